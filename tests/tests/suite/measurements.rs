//! Bounds on the measurements, against closed forms and explicit strategies.

use bellspec::ExtractionChoice::{Best, Mixed};
use bellspec::jobs::{self, CertifyRequest, CurveRequest, DataSource, VerifyRequest};
use bellspec::{Certificate, Ideal, MeasurementBounds, MeasurementTest, Silent, Spec, Surd, load_spec};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::fidelity::{certify, options};
use crate::kraus_oracle::measurement_margin;
use crate::oracle;
use crate::truth::{CHSH, IDEAL, number, spec};

/// Never regenerate this file: every later release must still accept it.
const VERSION_2: &str = include_str!("../../certificates/version-2-measurements.json");

fn bounds(spec: &Spec, value: &Surd, effort: f64) -> MeasurementBounds {
    MeasurementTest::new(spec, &options(Best).effort(effort)).unwrap().bound(value).unwrap()
}

/// Each party's fidelity and incompatibility.
fn figures(spec: &Spec, value: &str) -> Vec<(f64, f64)> {
    let bounds = bounds(spec, &number(value), 10.0);
    bounds.parties().iter().map(|own| (own.fidelity().to_f64(), own.incompatibility().to_f64())).collect()
}

#[test]
fn two_observables_come_near_the_best_possible() {
    let chsh = |value: f64| ((4.0 + 2f64.sqrt() * value) / 8.0, (value * value / 4.0 - 1.0).powi(2));
    // The figures for the W state are from a separate implementation.
    for (name, value, (best, incompatibility), slack) in [
        ("chsh", "2.236", chsh(2.236), 2e-4),
        ("chsh", "2.57", chsh(2.57), 2e-4),
        ("chsh", "2*sqrt(2)", (1.0, 1.0), 2e-4),
        ("mermin3", "3.4", (0.925, 0.198025), 2e-4),
        ("w3-b1", "1.4", (0.95335, 0.526368), 0.008),
    ] {
        for (fidelity, proven) in figures(&load_spec(name).unwrap(), value) {
            assert!((best - slack..=best).contains(&fidelity), "{name}: {fidelity}");
            assert!((proven - incompatibility).abs() < 1e-5, "{name}: {proven}");
        }
    }
}

#[test]
fn without_a_violation_the_bounds_are_those_of_a_classical_device() {
    for own in bounds(&load_spec("chsh").unwrap(), &number("1.9"), 1.0).parties() {
        assert!((own.classical_fidelity() - (2.0 + 2f64.sqrt()) / 4.0).abs() < 1e-12);
        assert!((0.85..=own.classical_fidelity()).contains(&own.fidelity().to_f64()));
        assert!(own.incompatibility().to_f64() == 0.0 && (own.ideal_incompatibility() - 1.0).abs() < 1e-12);
    }
}

#[test]
fn notation_changes_nothing() {
    let plain = figures(&load_spec("chsh").unwrap(), "2.6")[0];
    for (text, value) in [
        (format!("minimise: 1e15 - 3*({CHSH}); {IDEAL}"), "1e15 - 7.8"),
        ("maximise: A1*B2 + A1*B4 + A3*B2 - A3*B4;".into(), "2.6"),
    ] {
        let spec = spec(&text);
        for (fidelity, incompatibility) in figures(&spec, value) {
            assert!((fidelity - plain.0).abs() < 2e-4 && (incompatibility - plain.1).abs() < 1e-6, "{text}");
        }
        let state = certify(&spec, value, options(Mixed));
        let theorem =
            bounds(&spec, &number(value), 1.0).added_to(state.certificate().unwrap()).verify().unwrap();
        assert_eq!(theorem.measurements().len(), 2);
    }
}

#[test]
fn the_maximum_certifies_any_measurements() {
    for (name, value, least) in [
        ("tilted-chsh(1)", "sqrt(10)", 0.999),
        ("mermin(6)", "32", 0.999),
        ("chained(3)", "3*sqrt(3)", 0.9999),
        ("satwap(3)", "4", 0.9999),
        // No channel can take σy to itself on a strategy and on its conjugate.
        ("elegant", "4*sqrt(3)", 0.83),
    ] {
        for own in bounds(&load_spec(name).unwrap(), &number(value), 3.0).parties() {
            assert!(own.fidelity().to_f64() > least, "{name}: {}", own.fidelity());
            let gap = own.ideal_incompatibility() - own.incompatibility().to_f64();
            assert!((-1e-9..5e-3).contains(&gap), "{name}: {gap}");
            assert_eq!(own.statement().up_to_conjugation, name == "elegant");
        }
    }
}

#[test]
fn no_explicit_strategy_passes_a_line_for_the_measurements() {
    let mut random = ChaCha8Rng::seed_from_u64(16);
    let given = format!("maximise: A1*B1 + A1*B2; given: A2*B1 - A2*B2 >= 1.3; {IDEAL}");
    let named = ["chsh", "tilted-chsh(0.7)", "w3-b1", "chained(3)", "elegant", "cglmp3"]
        .map(|name| load_spec(name).unwrap());
    let drawn = [2, 2, 2, 3].map(|parties| oracle::random_self_test(parties, &mut random).0);
    for spec in named.into_iter().chain(drawn).chain([spec(&given)]) {
        let ideal = Ideal::of(&spec).unwrap();
        let value = Surd::from_f64(0.97 * ideal.value()).unwrap();
        let state = certify(&spec, &value.to_string(), options(Best));
        let certificate = bounds(&spec, &value, 0.5).added_to(state.certificate().unwrap());
        let dimensions: &[&[usize]] = if ideal.dimensions().len() == 2 {
            &[&[3, 3], &[1, 2], &[2, 2], &[4, 6], &[6, 3]]
        } else {
            &[&[2, 2, 2], &[1, 2, 3], &[4, 2, 2]]
        };
        let margin = measurement_margin(&certificate, &ideal, dimensions, &mut random);
        assert!(margin >= -1e-9, "{}: {margin}", spec.to_source());
    }
}

#[test]
fn altered_proofs_are_refused() {
    let file: Value = serde_json::from_str(VERSION_2).unwrap();
    let theorem = Certificate::from_json(VERSION_2).unwrap().verify().unwrap();
    assert!(
        theorem
            .to_string()
            .contains("For B1, B2, against two observables of a qubit whose axes are about 90 degrees apart")
    );
    let refusal = |path: &str, change: &dyn Fn(&Value) -> Value| {
        let mut file = file.clone();
        let field = file.pointer_mut(path).unwrap();
        *field = change(field);
        Certificate::from_json(&file.to_string()).and_then(|own| own.verify()).unwrap_err().to_string()
    };
    let raised = |number: &Value| json!(format!("{} + 0.001", number.as_str().unwrap()));
    let replaced = |old: &'static str, new: &'static str| {
        move |text: &Value| json!(text.as_str().unwrap().replace(old, new))
    };
    let jordan = |field: &str| format!("/measurements/proofs/0/fidelity/jordan/{field}");
    for (path, change, cause) in [
        (jordan("intercept"), &raised as &dyn Fn(&Value) -> Value, "at every angle"),
        (jordan("tangent"), &|_| json!("0.3"), "at every angle"),
        (jordan("lines"), &|lines| json!([lines[0]]), "at every angle"),
        (jordan("lines/0/part/intercept"), &raised, "does not prove"),
        (jordan("lines/0/function"), &|_| json!("cosine"), "the symmetry changes"),
        ("/measurements/proofs/0/incompatibility/intercept".into(), &raised, "does not prove"),
        ("/measurements/spec".into(), &replaced("- A2*B2", "- 2*A2*B2"), "another inequality"),
        ("/measurements/parties/1/party".into(), &|_| json!(0), "not in order"),
        ("/measurements/parties/1/party".into(), &|_| json!(7), "a party's settings"),
        ("/measurements/parties/0/settings".into(), &|_| json!([0, 2]), "a party's settings"),
        ("/measurements/parties/0/proof".into(), &|_| json!(9), "missing"),
        ("/version".into(), &|_| json!(1), "belongs to version 2"),
    ] {
        assert!(refusal(&path, change).contains(cause), "{path}: {}", refusal(&path, change));
    }
}

#[test]
fn a_channel_for_the_measurements_is_checked_with_its_ideal() {
    let (chained, value) = (load_spec("chained(3)").unwrap(), "5.1");
    let state = certify(&chained, value, options(Best));
    let certificate = bounds(&chained, &number(value), 0.0).added_to(state.certificate().unwrap());
    let theorem = certificate.verify().unwrap().to_string();
    assert!(
        theorem.contains("against about [Z, 0.866025*X + 1/2*Z, 0.866025*X - 1/2*Z] in dimension 2"),
        "{theorem}"
    );
    let refusal = |path: &str, new: Value| {
        let mut file: Value = serde_json::from_str(&certificate.to_json()).unwrap();
        *file.pointer_mut(&format!("/measurements/proofs/0/fidelity/kraus/extraction{path}")).unwrap() = new;
        Certificate::from_json(&file.to_string()).unwrap().verify().unwrap_err().to_string()
    };
    let parallel = json!({"exponent": 0, "rows": [[[1, 0], [0, 0]], [[1, 0], [0, 0]]]});
    assert!(refusal("/ideal/0/vectors", parallel).contains("is not orthonormal"));
    assert!(refusal("/ideal/0/ranks", json!([2, 1])).contains("do not fit"));
    assert!(refusal("/channel/exponent", json!(-90)).contains("loses trace"));
    let mut words = vec![vec![1]];
    (0..9).for_each(|_| {
        words = words
            .iter()
            .flat_map(|w| [1, 2].map(|step| [&w[..], &[(w[w.len() - 1] + step - 1) % 3 + 1]].concat()))
            .collect()
    });
    let many = json!([{"operators": [words.iter().map(|word| json!([1, word])).collect::<Vec<_>>()], "coefficients": []}]);
    assert!(refusal("/channel/sets", many).contains("which is the limit"));
}

#[test]
fn jordans_lemma_is_refused_for_a_party_with_a_third_setting() {
    let mut file: Value = serde_json::from_str(VERSION_2).unwrap();
    let text = format!("maximise: {CHSH} + 0.000000000001*(A3*B3); state: ghz(2);");
    let honest = certify(&spec(&text), "2.57", options(Mixed));
    let mut forged: Value = serde_json::from_str(&honest.certificate().unwrap().to_json()).unwrap();
    file["measurements"]["spec"] = json!(text);
    file["measurements"]["proofs"][0]["incompatibility"]["intercept"] = json!("-1000");
    for party in file["measurements"]["parties"].as_array_mut().unwrap() {
        party["symmetry"] = json!({"alignment": [[1, 2, 3], [1, 2, 3]], "classes": [[0], [1]], "flips": [], "relabellings": []});
    }
    (forged["measurements"], forged["version"]) = (file["measurements"].take(), json!(2));
    let reason = Certificate::from_json(&forged.to_string()).unwrap().verify().unwrap_err().to_string();
    assert!(reason.contains("Jordan's lemma needs"), "{reason}");
}

#[test]
fn the_jobs_report_what_the_certificate_proves() {
    let table = "x,y,N++,N+-,N-+,N--\n0,0,700,4300,4300,700\n0,1,4300,700,700,4300\n1,0,4300,700,700,4300\n1,1,4300,700,700,4300";
    let table = table.replace("700", "800");
    let means = "A1*B1 = 0.7\nA1*B2 = 0.7\nA2*B1 = 0.65\nA2*B2 = -0.65";
    let (mut counts, mut correlators) = (CertifyRequest::default(), CertifyRequest::new("chsh"));
    (counts.data, correlators.correlators) =
        (Some(DataSource::Text(table)), Some(DataSource::Text(means.into())));
    for mut request in [counts, correlators] {
        (request.measurements, request.extracting.effort) = (true, 0.0);
        let answer = jobs::certify(&request, &Silent).unwrap();
        let certificate = answer.claim.as_ref().unwrap().bound().certificate().unwrap().clone();
        let verified = jobs::verify(&VerifyRequest::Certificate(certificate.into()), &Silent).unwrap();
        let proven = &verified.proven.as_ref().unwrap().measurements;
        assert_eq!((answer.measurements.len(), proven.len()), (2, 2));
        for (own, proven) in answer.measurements.iter().zip(proven) {
            assert!(
                own.fidelity > 0.95
                    && (own.fidelity, own.incompatibility) == (proven.fidelity, proven.incompatibility)
            );
        }
        assert!(answer.to_string().contains("need not be the one that extracts the state"));
    }
    let mut request = CurveRequest::new("mermin3");
    (request.measurements, request.points, request.effort) = (true, 5, 0.0);
    for point in &jobs::curve(&request, &Silent).unwrap().first.points {
        let best = ((1.0 + point.value / 4.0) / 2.0).max((2.0 + 2f64.sqrt()) / 4.0);
        assert!(
            point.measurements.len() == 3 && (best - 1e-3..=best).contains(&point.measurements[2].fidelity),
            "{point:?}"
        );
    }
}
