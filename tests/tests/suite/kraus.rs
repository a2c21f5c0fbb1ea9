//! Self-tests with any measurements, in any dimension.

use bellspec::ExtractionChoice::{Best, Kraus, Mixed, Optimised, Swap};
use bellspec::{
    Certificate, Correlators, Error, FidelityBound, Ideal, SelfTest, Spec, Surd, load_spec, tailor,
};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::fidelity::{certify, options};
use crate::kraus_oracle::margin;
use crate::oracle;
use crate::truth::spec;

/// Never regenerate this file: every later release must still accept it.
const VERSION_2: &str = include_str!("../../certificates/version-2-kraus.json");

fn bound(name: &str, value: &str, effort: f64) -> FidelityBound {
    certify(&load_spec(name).unwrap(), value, options(Best).effort(effort))
}

fn verified(bound: &FidelityBound) -> f64 {
    let theorem = Certificate::from_json(&bound.certificate().unwrap().to_json()).unwrap().verify().unwrap();
    assert!((theorem.bound().0.to_f64() - bound.fidelity().to_f64()).abs() < 1e-12);
    bound.fidelity().to_f64()
}

fn refusal(file: &Value) -> String {
    Certificate::from_json(&file.to_string()).and_then(|own| own.verify()).unwrap_err().to_string()
}

#[test]
fn the_maximum_certifies_the_target() {
    for (name, value) in [
        ("chained(3)", "3*sqrt(3)"),
        ("chained(4)", "7.3910362"),
        ("chained(5)", "9.5105651"),
        ("elegant", "4*sqrt(3)"),
        ("satwap(3)", "4"),
        ("cglmp3", "1 + sqrt(11/3)"),
        ("ghz3-qutrit", "8"),
        ("magic-square", "9"),
    ] {
        let fidelity = verified(&bound(name, value, 0.0));
        assert!((0.99999..=1.0).contains(&fidelity), "{name}: {fidelity}");
    }
}

#[test]
fn optimised_channels_pass_those_of_a_separate_implementation() {
    for (name, value, effort, least) in [
        ("chained(3)", "5.1441", 0.5, 0.9156),
        ("satwap(3)", "3.9", 0.3, 0.80),
        ("cglmp3", "2.9", 0.3, 0.9),
        ("ghz3-qutrit", "7.92", 3.0, 0.7),
        ("cluster4-guhne", "15", 1.2, 0.71),
    ] {
        let spec = load_spec(name).unwrap();
        let self_test = SelfTest::new(&spec, &options(Best).effort(effort)).unwrap();
        let bound = self_test.bound(&crate::truth::number(value)).unwrap();
        let ceiling = self_test.try_ceiling(bound.value()).unwrap();
        assert!((least..ceiling).contains(&verified(&bound)), "{name}: {}", bound.fidelity());
        assert_eq!(bound.extraction(), "kraus");
    }
}

#[test]
fn kraus_channels_meet_those_that_jordans_lemma_finds() {
    let chsh = load_spec("chsh").unwrap();
    let [kraus, jordan] =
        [Kraus, Optimised].map(|choice| verified(&certify(&chsh, "2.57", options(choice).effort(2.0))));
    assert!((kraus - jordan).abs() < 2e-3, "{kraus} and {jordan}");
}

#[test]
fn no_explicit_strategy_passes_a_line() {
    let mut random = ChaCha8Rng::seed_from_u64(15);
    let pairs: [&[usize]; 7] = [&[3, 3], &[1, 2], &[2, 2], &[4, 3], &[4, 4], &[5, 6], &[6, 6]];
    let lopsided = "outcomes: 3; maximise: P(A1=0, B1=0) + 2*P(A1=1, B2=1) + P(A2=2, B1=2) - P(A2=0, B2=1) \
                    + P(A2=1, B1=0) - P(A1=2, B1=1); state: |00> + 2*|11> + |12> + 2*|22>; \
                    measurements: [basis(|0>, |1>, |2>), basis(|0> + |1> + |2>, |0> - |1>, |0> + |1> - 2*|2>)];";
    let mut specs: Vec<_> = ["chained(3)", "chained(4)", "elegant", "satwap(3)", "cglmp3"]
        .map(|name| load_spec(name).unwrap())
        .into();
    specs.extend([spec(lopsided), oracle::random_self_test(2, &mut random).0]);
    for spec in specs {
        let ideal = Ideal::of(&spec).unwrap();
        let value = Surd::from_f64(ideal.value() * random.random_range(0.96..0.999)).unwrap();
        let bound = SelfTest::new(&spec, &options(Kraus).effort(0.3)).unwrap().bound(&value).unwrap();
        let margin = margin(bound.certificate().unwrap(), &ideal, &pairs, &mut random);
        assert!(margin >= -1e-9, "{}: {margin}", spec.to_source());
        // A line that no strategy comes near would pass without showing anything.
        assert!(margin < 0.2 || bound.is_trivial(), "{}: {margin}", spec.to_source());
    }
}

#[test]
fn no_explicit_strategy_passes_a_line_for_three_qutrits() {
    let ghz = load_spec("ghz3-qutrit").unwrap();
    let bound = certify(&ghz, "7.92", options(Best));
    let dimensions: [&[usize]; 4] = [&[3, 3, 3], &[4, 3, 3], &[2, 3, 6], &[6, 1, 4]];
    let mut random = ChaCha8Rng::seed_from_u64(16);
    let margin = margin(bound.certificate().unwrap(), &Ideal::of(&ghz).unwrap(), &dimensions, &mut random);
    assert!((-1e-9..0.3).contains(&margin), "{margin}");
}

#[test]
fn a_map_that_gains_trace_is_refused() {
    let file: Value = serde_json::from_str(VERSION_2).unwrap();
    assert!(Certificate::from_json(VERSION_2).unwrap().verify().unwrap().bound().0.to_f64() > 0.95);
    let altered = |path: &str, change: &dyn Fn(&mut Value)| {
        let mut file = file.clone();
        change(file.pointer_mut(&format!("/claim/fidelity/extraction{path}")).unwrap());
        refusal(&file)
    };
    let larger = |level: &mut Value| {
        for entry in level.as_array_mut().unwrap() {
            *entry = json!(entry.as_i64().unwrap() + entry.as_i64().unwrap() / 1000);
        }
    };
    let repeated =
        |list: &mut Value| *list = json!([list.as_array().unwrap().clone(), vec![list[0].clone()]].concat());
    let doubled = |exponent: &mut Value| *exponent = json!(exponent.as_i64().unwrap() + 1);
    let all_larger = |kraus: &mut Value| {
        kraus.as_array_mut().unwrap().iter_mut().flat_map(|k| k.as_array_mut().unwrap()).for_each(larger)
    };
    for reason in [
        altered("/kraus/0/exponent", &doubled),
        altered("/kraus/1/sets/0/coefficients", &all_larger),
        altered("/kraus/1/sets", &repeated),
        altered("/frames/0/exponent", &doubled),
        altered("/frames/1/rows/0/0", &|entry| *entry = json!([1i64 << 52, 1i64 << 52])),
    ] {
        assert!(reason.contains("gain trace"), "{reason}");
    }
    assert!(
        altered("/kraus/0/sets/0/operators/0", &|own| *own = json!([[1, [1, 1]]])).contains("reduced word")
    );
    assert!(altered("/kraus/0/sets/0/coefficients/0", &repeated).contains("each level"));
    assert!(altered("/frames", &repeated).contains("a frame of its own"));
    assert!(altered("", &|own| own["rotations"] = json!([])).contains("either"));
    assert!(
        altered("/margin", &|own| *own = json!({"exponent": -3, "rows": [[[1, 0], [0, 0], [0, 0], [1, 0]]]}))
            .contains("does not prove")
    );
    let mut older = file.clone();
    older["version"] = json!(1);
    assert!(refusal(&older).contains("belongs to version 2"));
}

#[test]
fn unused_settings_change_nothing() {
    let chsh = verified(&certify(&load_spec("chsh").unwrap(), "2.7", options(Best).effort(1.0)));
    let pair = "(Z + X)/sqrt(2), (Z - X)/sqrt(2)";
    for text in [
        format!(
            "maximise: A1*B2 + A1*B3 + A2*B2 - A2*B3; state: ghz(2); measurements: A: [Z, X], B: [Z, {pair}];"
        ),
        format!(
            "maximise: A1*B2 + A1*B3 + A3*B2 - A3*B3; state: ghz(2); measurements: A: [Z, Y, X], B: [Y, {pair}];"
        ),
        "maximise: A2*B1 + A2*B4 + A3*B1 - A3*B4;".into(),
    ] {
        let bound = certify(&spec(&text), "2.7", options(Best).effort(1.0));
        assert!((verified(&bound) - chsh).abs() < 1e-4, "{text}: {}", bound.fidelity());
        let proof = bound.certificate().unwrap();
        assert_eq!(
            proof.verify().unwrap().spec().expression().to_string(),
            spec(&text).expression().to_string()
        );
        assert!(proof.to_json().contains("\"version\": 1"));
    }
    let chained = |text: &str| verified(&certify(&spec(text), "5.1", options(Best).effort(0.2)));
    let plain = chained("maximise: A1*B1 + A2*B1 + A2*B2 + A3*B2 + A3*B3 - A1*B3;");
    let padded = chained("maximise: A1*B2 + A2*B2 + A2*B3 + A3*B3 + A3*B5 - A1*B5;");
    assert!((plain - padded).abs() < 1e-5, "{plain} and {padded}");
}

#[test]
fn the_order_of_the_settings_changes_nothing() {
    let fidelity = |order: [usize; 4]| {
        let links = (0..4).map(|k| {
            format!(
                "(A{} {} A{})*B{}",
                order[k],
                if k < 3 { '+' } else { '-' },
                order[(k + 1) % 4],
                order[3 - k]
            )
        });
        let text = format!("maximise: {};", links.collect::<Vec<_>>().join(" + "));
        verified(&certify(&spec(&text), "7.3", options(Best).effort(0.2)))
    };
    let [first, second] = [[1, 2, 3, 4], [3, 1, 4, 2]].map(fidelity);
    assert!(first > 0.9 && (first - second).abs() < 1e-5, "{first} and {second}");
}

#[test]
fn symmetry_does_not_change_the_bound() {
    for (name, value) in [("chained(3)", "5.1"), ("cglmp3", "2.88")] {
        let spec = load_spec(name).unwrap();
        let [with, without] =
            [true, false].map(|symmetry| certify(&spec, value, options(Kraus).symmetry(symmetry)));
        assert!((verified(&with) - verified(&without)).abs() < 1e-6, "{name}");
        assert!(with.reduction().group_order() == 24.0 && without.moments() > 10 * with.moments());
    }
}

#[test]
fn side_constraints_count_for_kraus_channels() {
    let chained: Spec = load_spec("chained(3)").unwrap();
    let whole = verified(&certify(&chained, "5.1", options(Kraus)));
    let target = chained
        .to_source()
        .lines()
        .filter(|line| line.starts_with("state") || line.starts_with("measurements") || line.starts_with(' '))
        .collect::<String>();
    for relation in [">=", "="] {
        let text = format!(
            "maximise: A1*B1 + A2*B1 + A2*B2; given: A3*B2 + A3*B3 - A1*B3 {relation} 2.55; {target}"
        );
        let bound = certify(&spec(&text), "2.55", options(Kraus));
        assert!((verified(&bound) - whole).abs() < 0.05, "{} and {whole}", bound.fidelity());
        assert_eq!(bound.certificate().unwrap().verify().unwrap().conditions().len(), 1);
    }
}

#[test]
fn what_cannot_be_certified_is_refused_with_the_cause() {
    let refused = |spec: &Spec, choice| match SelfTest::new(spec, &options(choice)) {
        Err(Error::Unsupported(reason) | Error::TooLarge(reason)) => reason,
        _ => panic!("{} is not refused", spec.to_source()),
    };
    for choice in [Swap, Mixed] {
        assert!(refused(&load_spec("cglmp3").unwrap(), choice).contains("needs qubits"));
    }
    let complex = spec(
        "maximise: A1*B1 + A2*B2 + A3*B3; state: |00> + (1 + i)*|11> + |01>; measurements: [Z, X, angle(1)];",
    );
    assert!(refused(&complex, Best).contains("complex conjugate"));
    assert!(refused(&load_spec("satwap(12)").unwrap(), Best).contains("moments"));
}

#[test]
fn the_order_of_the_settings_does_not_change_a_fitted_inequality() {
    let fitted = |[key, first, second]: [usize; 3], choice| {
        let mut axes = [""; 3];
        (axes[key - 1], axes[first - 1], axes[second - 1]) = ("Z", "angle(pi/4)", "angle(-pi/4)");
        let spec = spec(&format!(
            "settings: A: 2, B: 3; maximise: A1*(B{first} + B{second}) + A2*(B{first} - B{second}); state: ghz(2); \
             measurements: A: [Z, X], B: [{}];",
            axes.join(", ")
        ));
        let text = format!(
            "A1*B{key} = 0.98\nA1*B{first} = 0.69\nA1*B{second} = 0.68\nA2*B{first} = 0.67\nA2*B{second} = -0.66"
        );
        let means = Correlators::parse(&text, spec.scenario()).unwrap();
        let found = tailor(&spec, &means, &options(choice)).unwrap();
        assert_eq!(means.value_of(found.spec().expression()).as_ref(), Some(found.bound().value()));
        verified(found.bound())
    };
    let [last, first, middle] = [[3, 1, 2], [1, 2, 3], [2, 3, 1]].map(|order| fitted(order, Mixed));
    assert!(
        last > 0.88 && (last - first).abs() < 1e-6 && (last - middle).abs() < 1e-6,
        "{last}, {first}, {middle}"
    );
    assert!(fitted([1, 2, 3], Best) >= last - 1e-6);
}
