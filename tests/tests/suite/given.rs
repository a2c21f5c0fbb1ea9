//! Side constraints bind every result.

use bellspec::ExtractionChoice::{Best, Mixed, Swap};
use bellspec::jobs::{self, Answer, Bounds, BoundsRequest, CertifyRequest, DataSource};
use bellspec::{
    Certificate, Correlators, Error, FidelityOptions, Result, SelfTest, Silent, load_spec,
    no_signalling_bound, tailor,
};
use serde_json::Value;

use crate::fidelity::{certify, options};
use crate::truth::{CHSH, IDEAL, number, spec};

/// One half of CHSH, with a condition on the other half.
fn half(relation: &str) -> bellspec::Spec {
    spec(&format!("maximise: A1*B1 + A1*B2; given: {relation}; {IDEAL}"))
}

fn bounds(text: &str) -> Result<Answer<Bounds>> {
    jobs::bounds(&BoundsRequest::new(spec(text)), &Silent)
}

#[test]
fn the_two_halves_of_chsh_prove_what_their_sum_does() {
    let whole = |options| certify(&load_spec("chsh").unwrap(), "2.82", options).fidelity().to_f64();
    let optimised = FidelityOptions::default().effort(2.0);
    for relation in ["A2*B1 - A2*B2 >= 1.41", "A2*B2 - A2*B1 <= -1.41", "1e9*(A2*B1 - A2*B2) = 1.41e9"] {
        let bound = certify(&half(relation), "1.41", options(Mixed));
        assert!((bound.fidelity().to_f64() - whole(options(Mixed))).abs() < 1e-6, "{relation}");
        let theorem = bound.certificate().unwrap().verify().unwrap();
        assert!(theorem.conditions().len() == 1 && theorem.to_string().contains("given "));
    }
    let best = certify(&half("A2*B1 - A2*B2 >= 1.41"), "1.41", optimised);
    assert!(best.extraction() == "optimised" && (best.fidelity().to_f64() - whole(optimised)).abs() < 1e-3);
    assert!(best.fidelity().to_f64() > 0.9925);
}

#[test]
fn a_certificate_rests_on_constraints_only_in_version_two() {
    let file = |relation| -> Value {
        serde_json::from_str(
            &certify(&half(relation), "1.41", options(Swap)).certificate().unwrap().to_json(),
        )
        .unwrap()
    };
    let valid =
        |file: &Value| Certificate::from_json(&file.to_string()).and_then(|read| read.verify()).is_ok();
    let (binding, idle) = (file("A2*B1 - A2*B2 >= 1.41"), file("A2*B1 - A2*B2 >= -3"));
    assert!(binding["version"] == 2 && idle["version"] == 1 && valid(&binding) && valid(&idle));
    let edits: [&dyn Fn(&mut Value); 6] = [
        &|file| file["version"] = 1.into(),
        &|file| file["version"] = 3.into(),
        &|file| file["claim"]["fidelity"]["multipliers"] = Value::Null,
        &|file| drop(file["claim"]["fidelity"].as_object_mut().unwrap().remove("multipliers")),
        &|file| file["spec"] = half("A2*B1 - A2*B2 >= 1.4").to_source().into(),
        // The same identity with the constraint turned round needs a negative multiplier.
        &|file| {
            file["spec"] = half("A2*B1 - A2*B2 <= 1.41").to_source().into();
            let multiplier = &mut file["claim"]["fidelity"]["multipliers"][0];
            *multiplier = format!("-{}", multiplier.as_str().unwrap()).into();
        },
    ];
    for (index, edit) in edits.into_iter().enumerate() {
        let mut forged = binding.clone();
        edit(&mut forged);
        assert!(!valid(&forged), "edit {index}");
    }
}

#[test]
fn the_ceiling_keeps_to_the_constraints_or_is_left_out() {
    let answer = |relation| {
        let mut request = CertifyRequest::new(half(relation));
        (request.value, request.extracting.effort) = (Some(number("1.41").into()), 0.0);
        jobs::certify(&request, &Silent).unwrap()
    };
    // The ideal strategy mixed with the best local model that meets the constraint, whose value is 0.59.
    let met = answer("A2*B1 - A2*B2 >= 1.41");
    assert!((met.ceiling.unwrap() - (1.0 - 0.5 * (2f64.sqrt() - 1.41) / (2f64.sqrt() - 0.59))).abs() < 1e-9);
    assert!(met.to_string().contains("provided that") && met.given.len() == 1);
    let missed = answer("A2*B1 - A2*B2 = 1.3");
    assert!(missed.ceiling.is_none() && missed.omitted["ceiling"].contains("do not meet"));
}

#[test]
fn a_value_that_the_constraints_exclude_is_refused() {
    let self_test = SelfTest::new(&half("A2*B1 - A2*B2 >= 1.6"), &options(Best)).unwrap();
    // The two halves lie within a circle of radius 2.
    assert!(self_test.bound(&number("1.2")).is_ok());
    assert!(self_test.bound(&number("1.21")).unwrap_err().to_string().contains("side constraints"));
}

#[test]
fn constraints_join_the_correlators() {
    let spec = half("A2*B1 - A2*B2 >= 1.41");
    let with = |text| tailor(&spec, &Correlators::parse(text, spec.scenario()).unwrap(), &options(Mixed));
    let found = with("A1*B1 = 0.705\nA1*B2 = 0.705").unwrap();
    assert!(found.bound().fidelity().to_f64() > 0.9925 && found.spec().constraints() == spec.constraints());
    assert!(with("A2*B1 = 0.7\nA2*B2 = -0.7").unwrap_err().to_string().contains("do not meet"));
}

#[test]
fn no_claim_rests_on_a_constraint_that_its_data_refute() {
    let with = |second_half: u32| {
        let mut table = "x,y,a,b,count\n".to_owned();
        for (x, y, alike) in [(0, 0, 4260), (0, 1, 4260), (1, 0, second_half), (1, 1, 5000 - second_half)] {
            for (a, b) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                table += &format!("{x},{y},{a},{b},{}\n", if a == b { alike } else { 5000 - alike });
            }
        }
        let mut request = CertifyRequest::new(half("A2*B1 - A2*B2 >= 1.41"));
        (request.data, request.extracting.effort) = (Some(DataSource::Text(table)), 0.0);
        jobs::certify(&request, &Silent)
    };
    let close = with(4260).unwrap();
    assert!(close.fidelity > Some(0.9) && close.to_string().contains("provided that"));
    let far = with(3500).unwrap();
    assert!(far.fidelity.is_none() && far.omitted["fidelity"].contains("break side constraint"));
}

#[test]
fn every_bound_keeps_to_the_constraints_or_is_left_out_with_the_reason() {
    let opposite = bounds("maximise: A1 + B1; given: A1*B1 = -1").unwrap();
    assert_eq!(
        (opposite.local, opposite.no_signalling, opposite.quantum_lower),
        (Some(0.0), Some(0.0), None)
    );
    assert!(
        opposite.omitted["quantum_lower"].contains("side constraints") && opposite.quantum_upper < Some(1e-4)
    );
    let nonlocal = bounds(&format!("maximise: A1; given: {CHSH} = 2.5")).unwrap();
    assert!(nonlocal.local.is_none() && nonlocal.omitted["local"].contains("no local model"));
    assert!((nonlocal.quantum_upper.unwrap() - (2.0 - 2.5 * 2.5 / 4.0f64).sqrt()).abs() < 1e-6);
}

#[test]
fn nearly_dependent_constraints_are_solved_exactly() {
    for tiny in ["1e-11", "1e-30"] {
        let given = |sum| format!("given: A1 = 1, A1 + {tiny}*(B1 + B2 + B3)/2 = 1 + {tiny}*{sum}/2");
        let all = bounds(&format!("maximise: A1*B1; {}", given("3"))).unwrap();
        assert!(all.local == Some(1.0) && (1.0..1.0 + 1e-6).contains(&all.quantum_upper.unwrap()));
        // B1 = 2.5 − B2 − B3 is at least 1/2.
        let least = bounds(&format!("minimise: B1; {}", given("2.5"))).unwrap();
        assert_eq!((least.local, least.no_signalling), (Some(0.5), Some(0.5)));
        assert!((0.5 - 1e-6..=0.5).contains(&least.quantum_lower.unwrap()));
        assert!(least.npa.as_ref().unwrap().bound.certificate().unwrap().verify().is_ok());
    }
}

#[test]
fn impossible_constraints_are_refused_on_a_proof() {
    let post_quantum = "maximise: A1*B1; given: A1*B1 = 0.72, A1*B2 = 0.72, A2*B1 = 0.72, A2*B2 = -0.72";
    assert!(bounds(post_quantum).unwrap().not_quantum.is_some());
    let refusal = bellspec::quantum_upper_bound(&spec(post_quantum), &Default::default());
    assert!(matches!(refusal, Err(Error::Invalid(why)) if why.contains("proves")));
    for given in ["A1 + B1 >= 2.001", "P(A1=0, B1=0) = 0.6, P(A1=1) >= 0.5"] {
        let refusal = no_signalling_bound(&spec(&format!("maximise: {CHSH}; given: {given}")));
        assert!(matches!(refusal, Err(Error::Invalid(_))), "{given}");
    }
}

#[test]
fn means_with_errors_are_held_against_the_constraints() {
    let with = |second_half: &str| {
        let text = format!(
            "A1*B1 = 0.705(1)\nA1*B2 = 0.705(1)\nA2*B1 = {second_half}(1)\nA2*B2 = -{second_half}(1)"
        );
        let mut request = CertifyRequest::new(half("A2*B1 - A2*B2 >= 1.41"));
        (request.correlators, request.extracting.effort) = (Some(DataSource::Text(text)), 0.0);
        jobs::certify(&request, &Silent).unwrap()
    };
    assert!(with("0.706").fidelity > Some(0.98) && with("0.704").fidelity.is_some());
    assert!(with("0.400").omitted["fidelity"].contains("break the side constraint"));
}
