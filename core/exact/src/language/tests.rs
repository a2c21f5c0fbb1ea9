//! What is printed reads back, lines end alike everywhere, and nothing inexact passes for exact.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::{Amplitude, Relation, Sense};

const CHSH: &str = "maximise: A1*B1 + A1*B2 + A2*B1 - A2*B2";
const LINE_ENDS: [&str; 8] = ["\n", "\r", "\r\n", "\u{B}", "\u{C}", "\u{85}", "\u{2028}", "\u{2029}"];

fn number(text: &str) -> Surd {
    parse_number(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn reads_back(spec: &Spec) {
    let source = spec.to_source();
    let again = Spec::parse(&source).unwrap_or_else(|error| panic!("{error} in {source:.2000}"));
    assert!(again == *spec, "{source:.2000}");
}

/// A sum of products of the roots, with coefficients that are plain, long, tiny or decimal.
fn random_number(rng: &mut ChaCha8Rng, roots: &[Surd]) -> Surd {
    let mut sum = Surd::zero();
    for _ in 0..rng.random_range(1..3) {
        let power = |rng: &mut ChaCha8Rng, base: u32, most| BigInt::from(base).pow(rng.random_range(0..most));
        let below = match rng.random_range(0..8) {
            0 => power(rng, 10, 120),
            1 => power(rng, 7, 400),
            2 => power(rng, 2, 101) * 5,
            _ => rng.random_range(1..5).into(),
        };
        let above = if rng.random_bool(0.3) { &below + 1 } else { rng.random_range(-4..5).into() };
        let chosen = roots.iter().filter(|_| rng.random_bool(0.25));
        sum += &chosen.fold(Surd::from(BigRational::new(above, below)), |product, root| &product * root);
    }
    sum
}

#[test]
fn random_numbers_and_specs_read_back() {
    let rng = &mut ChaCha8Rng::seed_from_u64(12);
    let radicands =
        [2u64, 3, 6, 100_003, 1_000_000_007, 998_244_353, 999_999_999_999_989, 999_999_999_999_947];
    let roots = radicands.map(|n| number(&format!("sqrt({n})")));
    for round in 0..40 {
        let roots = &roots[..[2, 6, 8][round % 3]];
        let value = random_number(rng, roots);
        assert_eq!((number(&value.to_string()), number(&format!("{value:#}"))), (value.clone(), value));
        let parties = rng.random_range(1..4);
        let scenario = Scenario::uniform(parties, 2, 2 + round % 2).unwrap();
        let letters: Vec<_> = scenario.letters(crate::Party(0)).map(Some).chain([None]).collect();
        let mut expression = || {
            let mut terms = vec![(vec![letters[0]; parties], Surd::from(1000))];
            for _ in 0..4 {
                let term = (0..parties).map(|_| letters[rng.random_range(0..letters.len())]).collect();
                terms.push((term, random_number(rng, roots)));
            }
            let build = if round % 5 < 2 { Expression::symmetric } else { Expression::new };
            build(scenario.clone(), terms).unwrap()
        };
        let given = Constraint { expression: expression(), relation: Relation::NonNegative };
        let spec = Spec::new(expression(), Sense::Minimise).unwrap().with_constraints(vec![given]).unwrap();
        let bound = spec.local_bound().unwrap().value().clone();
        let mut amplitudes = vec![Amplitude::from(1); 1 << parties];
        amplitudes[0] = Amplitude { re: random_number(rng, roots), im: random_number(rng, roots) };
        let mut spec =
            spec.with_declared_bound(bound).unwrap().with_state(State::new(amplitudes).unwrap()).unwrap();
        if scenario.is_binary() {
            let list = [0, 1].map(|_| Measurement::angle(random_number(rng, roots))).to_vec();
            spec = spec.with_measurements(vec![list; parties]).unwrap();
        }
        reads_back(&spec.with_description(&format!("one{}two", LINE_ENDS[round % LINE_ENDS.len()])));
    }
}

#[test]
fn what_a_short_text_grows_into_reads_back() {
    let sum = |party: char, count| (1..=count).map(|x| format!("{party}{x}")).collect::<Vec<_>>().join("+");
    let roots: Vec<_> = (2..200).map(|n| format!("sqrt({n})*A{n}")).collect();
    let fractions: Vec<_> = (1..20).map(|n| format!("A{n}/(2^900 + {n})")).collect();
    for text in [
        format!("sqrt(999999999999999989)*sqrt(999999999999999967)*({})*B1", sum('A', 50)),
        format!("({})*({})/(3^1000*3^1000)*7^1000", sum('A', 30), sum('B', 30)),
        roots.join(" + "),
        format!("B1 + {}", fractions.join(" + ")),
    ] {
        let spec = Spec::parse(&format!("maximise: {text} + A1")).unwrap();
        let at_ones = spec.expression().stored_terms().map(|(_, value)| value.clone()).sum();
        reads_back(&spec.with_declared_bound(at_ones).unwrap());
    }
}

#[test]
fn targets_print_as_physicists_write_them() {
    for text in [
        "(|00> + |11>)/sqrt(2)",
        "(|001> - i*|010> + |100>)/sqrt(3)",
        "(|00> + |01> + |10> - |11>)/2",
        "(sqrt(2)*|00> + |11>)/sqrt(3)",
        "(2*|00> + |11>)/sqrt(5)",
        "0.6*|00> + 0.8*|11>",
        "|00> + 2*|11>",
    ] {
        assert_eq!(State::parse(text).unwrap().to_string(), text);
    }
    for text in [
        "-Y",
        "(-X + Z)/sqrt(2)",
        "(X + Y + Z)/sqrt(3)",
        "(X + sqrt(3)*Z)/2",
        "angle(-3*pi/4)",
        "angle(0.1*pi)",
    ] {
        assert_eq!(Measurement::parse(text).unwrap().to_string(), text);
    }
}

#[test]
fn every_line_end_ends_a_comment_and_counts_as_one_line() {
    for end in LINE_ENDS {
        let text = format!("// one{end}# two{end}maximise: A1*B1 + A1*B2 // row{end} + A2*B1 - A2*B2{end};");
        let spec = Spec::parse(&text).unwrap();
        assert_eq!((&spec, spec.description()), (&Spec::parse(CHSH).unwrap(), "one\ntwo"), "{end:?}");
        let wrong = text.replace("A2*B2", "A2*B0");
        let error = Spec::parse(&wrong).unwrap_err();
        assert_eq!(error.position(&wrong), Some((4, 15)));
        assert_eq!(&wrong[error.line_span(&wrong).unwrap()], " + A2*B1 - A2*B0");
    }
}

#[test]
fn prose_after_an_unusual_line_end_stays_a_comment_with_a_warning() {
    let spec =
        Spec::parse(&format!("// Clauser\u{2028}and Horne\u{B}(1969)\n{CHSH} // as\u{2029}usual\n")).unwrap();
    assert_eq!((&spec, spec.warnings().len()), (&Spec::parse(CHSH).unwrap(), 3));
    for mistake in ["gvien: A1 = 0", "+ A1*b1", "A3*B0", "2*A3*B0", "a1*b1;"] {
        assert!(Spec::parse(&format!("{CHSH} // note\u{2028}{mistake}")).is_err(), "{mistake}");
    }
}

#[test]
fn a_number_near_an_exact_one_is_not_taken_for_it() {
    for text in [
        "cos(1.5707963267948966)",
        "sin(3.141592653589793)",
        "tan(0.7853981633974483)",
        "cos(1e-400)",
        "cos(pi*sqrt(1 + 1e-30*sqrt(2)))",
        "cos(pi*cos(1e-10*pi))",
        "cos(acos(0.5 + 1e-30))",
    ] {
        assert!(parse_number(text).unwrap_err().to_string().contains("cannot be kept exact"), "{text}");
    }
    assert!(parse_angle("0.7853981633974483").unwrap() < number("1/4"));
    for (text, expected) in [
        ("1e20*cos(1.5707963267948966)", 1_923.132_169_163_975),
        ("1e30*sin(1e-30)", 1.0),
        ("1e400*sin(1e-400)", 1.0),
        ("1e30*cos(pi/2 + 1e-30*pi)", -std::f64::consts::PI),
        ("1e30*cos(-pi/2 + 1e-30*pi)", std::f64::consts::PI),
        ("sin(1e22)", -0.852_200_849_767_188_8),
        ("1e200*sqrt(2e-400)", std::f64::consts::SQRT_2),
        ("tan(1)", 1f64.tan()),
        ("cos(atan(2))", 0.2f64.sqrt()),
    ] {
        let state = State::parse(&format!("{text}*|0>")).unwrap();
        assert!((state.dense().unwrap()[0].re.to_f64() / expected - 1.0).abs() < 1e-14, "{text}: {state}");
    }
}

#[test]
fn the_other_circular_functions_are_exact_where_they_can_be() {
    assert_eq!(number("cot(pi/12)"), number("2 + sqrt(3)"));
    assert_eq!(number("tan(pi/8)"), number("sqrt(2) - 1"));
    assert_eq!(number("sec(pi/4) + csc(pi/6) + cosec(-pi/2)"), number("sqrt(2) + 1"));
    for step in (-30..30).filter(|step| step % 12 != 0) {
        let tangent = (f64::from(step) * std::f64::consts::PI / 24.0).tan();
        let [tan, cot] = ["tan", "cot"].map(|name| number(&format!("{name}({step}*pi/24)")));
        assert!((tan.to_f64() / tangent - 1.0).abs() < 1e-13 && tan * cot == 1.into());
    }
    assert_eq!(number("tan(0) + cot(pi/2)"), Surd::zero());
    for text in ["tan(pi/2)", "cot(0)", "sec(-pi/2)", "csc(pi)"] {
        assert!(parse_number(text).unwrap_err().to_string().contains("infinite"), "{text}");
    }
    for (text, over_pi) in [("acos(-1/2)", "2/3"), ("arcsin(-1)", "-1/2"), ("atan(sqrt(2) - 1)", "1/8")] {
        assert_eq!(parse_angle(text).unwrap(), number(over_pi));
    }
    assert!(parse_angle("atan(1e30)").unwrap() < number("1/2"));
    assert!(parse_angle("acos(2)").is_err());
}

#[test]
fn a_full_row_is_the_last_row_of_the_brackets() {
    let parsed = |text: &str| Spec::parse(&format!("maximise: {text}"));
    assert_eq!(parsed("symmetric full [1, 0, -1, 0]"), parsed("A1*B1*C1 - A1*B2*C2 - A2*B1*C2 - A2*B2*C1"));
    assert_eq!(parsed("2*symmetric full [1, 2, 3] + symmetric [4, 5]"), parsed("symmetric [4, 5; 2, 4, 6]"));
    for (text, cause) in [
        ("symmetric [1, 0, -1, 0]", "needs 2 coefficients"),
        ("symmetric full [1]", "n + 1 coefficients"),
        ("symmetric full [0, 0; 1, 1, -1]", "only one row"),
        ("symmetric full [1, 0, -1]; parties: 3", "needs 4 coefficients, not 3"),
        ("symmetric full [1, 0, -1, 0] + symmetric full [1, 1, 1]", "needs 4 coefficients, not 3"),
        ("A1*B1; measurements: rest: [X], rest: [Y]", "listed twice"),
    ] {
        assert!(parsed(text).unwrap_err().to_string().contains(cause), "{text}");
    }
}

#[test]
fn the_compact_syntax_is_printed_only_past_the_original_one() {
    let spec = |parties: usize, state: &str| {
        let row: Vec<_> = (0..=parties).map(|twos| ["1", "0", "-1", "0"][twos % 4]).collect();
        Spec::parse(&format!(
            "maximise: symmetric full [{}] + 3*symmetric(A1*B2) - 1; given: symmetric(A2) >= 0;
             state: {state}({parties}); measurements: B: [Y, X], rest: [X, Y]",
            row.join(", ")
        ))
        .unwrap()
    };
    let newer = |text: String| ["full", "rest", "ring"].map(|word| text.contains(word));
    assert_eq!(newer(spec(100, "ghz").to_source()), [false; 3]);
    assert_eq!(newer(spec(20, "ring").to_source()), [true; 3]);
    assert_eq!(newer(spec(20, "ring").to_version_1_source()), [false; 3]);
    assert_eq!(Spec::parse(&spec(20, "ring").to_version_1_source()), Ok(spec(20, "ring")));
    let wide = spec(1000, "ghz");
    assert!(wide.to_source().len() < 5000 && wide.to_source().lines().all(|line| line.len() <= 101));
    assert_eq!(wide.measurements().unwrap()[999][1].to_string(), "Y");
    [wide, spec(100, "ghz"), spec(101, "ring")].iter().for_each(reads_back);
}

#[test]
fn a_thousand_parties_read_back_or_are_refused() {
    let term = |first: usize| {
        (0..6).map(|k| format!("{}{}", crate::Party((first + k) % 1000), 1 + k % 2)).collect::<Vec<_>>()
    };
    let terms: Vec<_> =
        (0..1000).map(|first| format!("sqrt({})*{}", 1 + first % 3, term(first).join("*"))).collect();
    let spec = Spec::parse(&format!("maximise: {}; state: ring(1000)", terms.join(" - "))).unwrap();
    assert_eq!(spec.expression().stored_terms().len(), 1000);
    reads_back(&spec);
    let pairs = Spec::parse("parties: 1000; maximise: symmetric(A1*B1)").unwrap();
    assert!(pairs.expression().expanded_terms().unwrap_err().to_string().contains("limit for 1000 parties"));
    reads_back(&pairs);
}
