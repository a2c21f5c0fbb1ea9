//! The spec language as people type it, and as they mistype it.

use bellspec::{Amplitude, Expression, Measurement, Scenario, Sense, Setting, Spec, State, Surd};
use bellspec::{parse_angle, parse_constraint, parse_number};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn spec(text: &str) -> Spec {
    Spec::parse(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn number(text: &str) -> Surd {
    parse_number(text).unwrap()
}

const CHSH: &str = "inequality: A1*B1 + A1*B2 + A2*B1 - A2*B2 <= 2; state: (|00> + |11>)/sqrt(2);";

#[test]
fn variants_of_one_spec_are_equal() {
    for variant in [
        "inequality: A₁×B₁ + A₁·B₂ + A₂B₁ − A₂B₂ ≤ 2; state: (|00⟩ + |11⟩)/√2",
        "\u{FEFF}# CHSH\r\ninequality:\u{A0}A1 (B1 + B2)\u{2009}+ A2 (B1 – B2) ⩽ 2;\r\nstate: 1/√2 (∣00〉 + ∣11〉);;\r\n",
        "State: (|0>|0> + |1>⊗|1>)/sqrt 2; /* any order */ Inequality: 2 >= ⟨𝐴₁𝐵₁⟩ + <A1 B2> + ⟨B_1 A_{2}⟩ - <A2*B2>",
        "inequality: symmetric [0, 0; 1, 1, -1] <= sqrt(4); state: sqrt(1/2)*|00> + cos(pi/4)*|11>",
        "inequality: 0.5A1*2B1 + 1e-3*1_000*A1*B2 + 10^-1*1E+1*A2*B1 <= 2 + A2*B2; state: (|++> + |-->)/sqrt(2)",
        "inequality: 2(P(A1=0, B1=0) + P(B1=1, A1=1)) - 1 + A1*B2 + A2*(4P(B1=0) - 2)/2 - A2*B2 <= 2;
         state: exp(i*pi/2)*(|00> + |11>)/(i*sqrt(2))",
    ] {
        assert_eq!(spec(variant), spec(CHSH), "{variant}");
    }
}

#[test]
fn the_specs_of_the_manual_attain_their_bounds() {
    let blocks = include_str!("../../../docs/language.md").split("```bell\n").skip(1);
    assert!(blocks.clone().count() > 5);
    for example in blocks.flat_map(|block| block.split("```").next()).map(spec) {
        assert_eq!((example.check_declared_bound(), example.warnings()), (Ok(None), &[][..]));
    }
}

#[test]
fn numbers_are_exact() {
    assert_eq!(number("3/(2*sqrt(2))"), number("0.75*sqrt(2)"));
    assert_eq!(number("0.1 + 0.2"), number("3/10"));
    assert_eq!(number("1/(1 + sqrt(2))"), number("sqrt(2) - 1"));
    assert_eq!(number("-2^2"), Surd::from(-4));
    assert_eq!(number("½ + ¾"), number("1.25"));
    let tiny = number("1e-1000/2^1000/2^1000/2^1000");
    assert_eq!(number(&tiny.to_string()), tiny);
    assert_eq!(number("2e1"), Surd::from(20));
    assert_eq!(number("4*cos(pi/12)"), number("sqrt(6) + sqrt(2)"));
    for twelfths in -30..30 {
        let sine = number(&format!("sin({twelfths}*pi/12)")).to_f64();
        assert!((sine - (f64::from(twelfths) * std::f64::consts::PI / 12.0).sin()).abs() < 1e-14);
    }
    assert_eq!(parse_angle("π/4").unwrap(), number("1/4"));
    assert!((parse_angle("1").unwrap().to_f64() - std::f64::consts::FRAC_1_PI).abs() < 1e-16);
}

#[test]
fn a_capital_e_is_the_fifth_party() {
    let five = spec("inequality: A1*B1*C1*D1*E1 + 2E1");
    assert_eq!(five, spec("inequality: A1*B1*C1*D1*E1 + 2*E1"));
    assert!(five.warnings().is_empty());
    assert!(spec("inequality: A1*B1*C1*D1 + 2E1").warnings()[0].to_string().contains("write 2e1"));
}

/// The mistake is marked «so».
#[test]
fn a_mistake_is_named_at_its_place() {
    for (marked, words) in [
        ("inequality: «A0»*B0 + A1*B1", "count from 1"),
        ("inequality: A1*B1 + «2E1»", "write 2e1"),
        ("inequality: A1*B1 <= «2E1»", "write 2e1"),
        ("inequality: A1*B1 «A2»*B2", "party A stands twice"),
        ("inequality: A1*«C1»", "no party B"),
        ("inequality: «a1»*b1", "write `A1`"),
        ("inequality: «A»*B1", "needs a setting"),
        ("inequality: A1*B1 «<» 2", "`<=`"),
        ("inequality: -2 <= A1*B1 «<=» 2", "one bound"),
        ("inequality: A1*B1 <= 2 «state»: ghz(2)", "`;` is missing"),
        ("inequality: A1*«(»B1 + B2 <= 2", "no closing"),
        ("inequality: A1*B1 «+»", "the text ends"),
        ("inequality: A1/«B1»", "divisor"),
        ("inequality: A1*B1/«(sqrt(8) - 2*sqrt(2))»", "division by zero"),
        ("inequality: 3/2«sqrt(2)»*A1", "unclear"),
        ("inequality: «sqrt(2 + sqrt(2))»*A1", "exact"),
        ("inequality: «sqrt(-1)»*A1", "negative"),
        ("inequality: «sqtr»(2)*A1", "did you mean `sqrt`"),
        ("inequality: «A1 - A1 <= 2»", "constant"),
        ("inequality: P(A1=0)*«P(B1=0)»", "not linear"),
        ("inequality: P(«A1=2», B1=0)", "outcomes: 3"),
        ("inequality: P(A1=«-»1)", "write 0 for +1"),
        ("outcomes: 3; inequality: «A1»*P(B1=0)", "no ±1 observable"),
        ("settings: 2; inequality: A1*«B3»", "party B has 2 settings"),
        ("inequality: symmetric [0, 0; «1, -1»]", "needs 3 coefficients"),
        ("inequality: symmetric [0 «0»; 1 1 -1]", "comma"),
        ("«inequalty»: A1*B1", "did you mean `inequality`"),
        ("inequality: A1*B1; «inequality»: A2*B2", "twice"),
        ("inequality: A1*B1; state: «ghz(3)»", "3 qubits, but the inequality has 2 parties"),
        ("inequality: A1*B1; state: «gzh»(2)", "did you mean `ghz`"),
        ("inequality: A1*B1; state: «|00> + |1>»", "same number of qubits"),
        ("inequality: A1*B1; state: «|00> - |00>»", "zero"),
        ("inequality: A1*B1; state: «|0a>»", "0, 1"),
        ("inequality: A1*B1; state: «graph(A-A)»", "itself"),
        ("inequality: A1*B2; measurements: «[Z]»", "party B has 2 settings"),
        ("inequality: A1*B2; measurements: [Z, «X + Z»]", "normalise"),
        ("inequality: A1*B1; measurements: «A: [Z]»", "party B are missing"),
        ("inequality: «1e999999999»*A1", "limit"),
        ("inequality: A1*B1; state: w(«4000»)", "limit"),
        ("inequality: «A1001»", "limit"),
    ] {
        let text = marked.replace(['«', '»'], "");
        let error = Spec::parse(&text).expect_err(marked);
        let span = error.span().expect(marked);
        assert_eq!(format!("{}«{}»{}", &text[..span.start], &text[span.clone()], &text[span.end..]), marked);
        assert!(error.to_string().contains(words), "{marked}: {error}");
    }
}

#[test]
fn input_past_a_limit_is_refused() {
    let factors = |factor: &dyn Fn(bellspec::Party) -> String| {
        (0..60).map(bellspec::Party).map(factor).collect::<String>()
    };
    for formula in [
        format!("{}A1{}", "(".repeat(200_000), ")".repeat(200_000)),
        format!("{}2*A1", "√".repeat(200_000)),
        format!("{}2*A1", "2^".repeat(200_000)),
        format!("{}*A1", "9".repeat(3000)),
        "((10^1000)^1000)^1000*A1".into(),
        "1e200*A1".into(),
        factors(&|party| format!("({party}1 + {party}2)")),
        format!("P({})", factors(&|party| format!("{party}1=0,"))),
        format!("A1*{}", factors(&|party| format!("(1 + sqrt({}))", party.0 + 2))),
        format!("A1; given: {}", "A1 = 0,".repeat(10_001)),
        format!("A1; state: |{}>", "+".repeat(90)),
    ] {
        let error = Spec::parse(&format!("inequality: {formula}")).expect_err(&formula);
        assert!(error.to_string().contains("limit"), "{error}");
    }
}

#[test]
fn a_declared_bound_is_false_slack_or_attained() {
    let check = |bound: &str| {
        spec(&format!("inequality: A1*B1 + A1*B2 + A2*B1 - A2*B2 + 1 {bound}")).check_declared_bound()
    };
    assert_eq!((check("<= 3"), check(">= -1")), (Ok(None), Ok(None)));
    for slack in ["<= 3 + 1e-40", ">= -sqrt(2)"] {
        assert!(check(slack).unwrap().unwrap().to_string().contains("not attained"));
    }
    assert!(check("<= 3 - 1e-40").unwrap_err().to_string().contains("is 3, reached by the strategy A1=+1"));
    assert!(check(">= 0").unwrap_err().to_string().contains("is -1, reached"));
}

#[test]
fn named_states_have_their_kets() {
    let vector = |text| State::parse(text).unwrap().to_f64().unwrap();
    for (name, kets) in [
        ("ghz(3)", "|000> + |111>"),
        ("w(3)", "|100> + |010> + |001>"),
        ("dicke(3, 2)", "1e900*(|110> + |101> + |011>)"),
        ("cluster(3)", "|+0+> + |-1->"),
        ("graph(A-C, A-B)", "|0++> + |1-->"),
        ("graph(A-B-C-A)", "|000> + |001> + |010> + |100> - |011> - |101> - |110> - |111>"),
    ] {
        assert!(
            vector(name).iter().zip(vector(kets)).all(|(left, right)| (left - right).norm() < 1e-15),
            "{name}"
        );
        let named = State::parse(name).unwrap();
        assert_eq!(named.dicke_amplitudes(), State::new(named.dense().unwrap()).unwrap().dicke_amplitudes());
    }
    assert_eq!(vector("i*|10>")[2].im, 1.0);
    assert_eq!(State::parse("|001> + |010>").unwrap().dicke_amplitudes(), None);
    assert_eq!(State::parse("dicke(50, 25)").unwrap().dicke_amplitudes().unwrap()[25], 1.into());
}

#[test]
fn measurements_point_where_they_say() {
    let half = std::f64::consts::FRAC_1_SQRT_2;
    for (text, expected) in [
        ("-Y", [0.0, -1.0, 0.0]),
        ("(X - Y)/sqrt(2)", [half, -half, 0.0]),
        ("0.707 X + 0.707 Z", [half, 0.0, half]),
        ("-angle(pi/2)", [-1.0, 0.0, 0.0]),
        ("angle(0.3)", [0.3f64.sin(), 0.0, 0.3f64.cos()]),
        ("cos(1)*X + sin(1)*Y", [1f64.cos(), 1f64.sin(), 0.0]),
    ] {
        let measurement = Measurement::parse(text).unwrap();
        assert!(
            measurement
                .bloch()
                .iter()
                .zip(expected)
                .all(|(found, expected)| (found - expected).abs() < 1e-15),
            "{text}"
        );
        assert_eq!(Measurement::parse(&measurement.to_string()).unwrap(), measurement);
    }
}

#[test]
fn a_spec_is_built_from_values_as_from_text() {
    let scenario = Scenario::uniform(2, 2, 2).unwrap();
    let terms = [(0, 0, 1), (0, 1, 1), (1, 0, 1), (1, 1, -1)]
        .map(|(x, y, c)| (vec![Some(Setting(x)), Some(Setting(y))], c.into()));
    let built = Spec::new(Expression::from_correlators(&scenario, terms).unwrap(), Sense::Maximise).unwrap();
    let built = built.with_constraints(vec![parse_constraint("P(A1=0) <= 1/4", &scenario).unwrap()]).unwrap();
    assert_eq!(built, spec("inequality: A1*B1 + A1*B2 + A2*B1 - A2*B2; given: -A1/2 >= 1/4"));
    assert!(parse_constraint("C1 = 0", &scenario).is_err());
    assert!(Expression::from_correlators(&scenario, [(vec![Some(Setting(2)), None], 1.into())]).is_err());
}

#[test]
fn ten_qubits_with_long_coefficients_survive_printing() {
    let rng = &mut ChaCha8Rng::seed_from_u64(3);
    let mut long = || {
        let mut digits = || (0..50).map(|_| char::from(rng.random_range(b'1'..=b'9'))).collect::<String>();
        number(&format!("{}/{}", digits(), digits()))
    };
    let state = State::new((0..1024).map(|_| Amplitude { re: long(), im: -long() }).collect()).unwrap();
    let rows: Vec<Vec<_>> = (1..=10).map(|order| (0..=order).map(|_| long()).collect()).collect();
    let large = Spec::new(Expression::from_symmetric_notation(&rows).unwrap(), Sense::Maximise).unwrap();
    let bound = large.local_bound().unwrap().value().clone();
    let large = large.with_state(state).unwrap();
    assert_eq!(spec(&large.to_source()), large);
    assert!(bound > Surd::from(0));
}

/// Whatever a mutation gives, it is an error with a valid place or a spec that survives printing.
#[test]
fn fuzzed_specs_never_panic() {
    const SEEDS: [&str; 6] = [
        CHSH,
        "// note\ninequality: symmetric [ 0 , 1/2 ; 1 , 0 , -1 ; 1 , 0 , sqrt ( 2 ) , 0 ] + A1 >= -9 ; state: w ( 3 ) ; measurements: [ angle ( pi / 7 ) , - Y ] ;",
        "outcomes: A: [ 2 , 3 ] , B: 4 ; minimise: A1 * P ( B1 = 3 ) - P ( A2 = 2 , B2 = 0 ) ; given: P ( A1 = 0 ) = 0 , A1 <= 1 / 3 ;",
        "parties: 4 ; outcomes: 3 ; inequality: symmetric ( P ( A1 = 2 , B2 = 0 ) ) - 2 ^ 3 * symmetric ( P ( A1 = 0 ) ) ;",
        "settings: A: 2 , C: 3 ; parties: 3 ; inequality: ⟨ A₁ C₂ ⟩ − √ 2 A2 ≤ 4 ; state: graph ( A - C ) ; given: symmetric ( A1 ) = 0",
        "inequality: A1 B1 + A2 B2 ; state: |0+> + exp ( i * 0.3 ) |1-> ; measurements: A: [ Z , X ] , B: [ ( X - Z ) / sqrt ( 2 ) , Y ]",
    ];
    let words: Vec<_> = SEEDS
        .iter()
        .flat_map(|seed| seed.split(' '))
        .chain(["0", "1e99", "2E1", "D7", "/*", "|", "é", "\r", "100"])
        .collect();
    let rng = &mut ChaCha8Rng::seed_from_u64(4);
    let rounds = std::env::var("BELLSPEC_FUZZ_ROUNDS").map_or(20_000, |rounds| rounds.parse().unwrap());
    let mut accepted = 0;
    for round in 0..rounds {
        let mut parts: Vec<_> = SEEDS[round % SEEDS.len()].split(' ').collect();
        for _ in 0..rng.random_range(1..4) {
            let place = rng.random_range(0..parts.len());
            let end = place + rng.random_range(0..2);
            let word = rng.random_bool(0.7).then(|| words[rng.random_range(0..words.len())]);
            parts.splice(place..end, word);
        }
        let text = parts.join(if rng.random_bool(0.8) { " " } else { "" });
        match Spec::parse(&text) {
            Ok(parsed) => {
                assert_eq!(Spec::parse(&parsed.to_source()).as_ref(), Ok(&parsed), "{text}");
                if parsed.scenario().party_count() < 6 {
                    assert_eq!(
                        parsed.local_bound().unwrap().strategy(),
                        spec(&text).local_bound().unwrap().strategy()
                    );
                }
                accepted += 1;
            }
            Err(error) => assert!(error.span().is_none_or(|span| text.get(span).is_some()), "{text}"),
        }
    }
    assert!(accepted > rounds / 100);
}
