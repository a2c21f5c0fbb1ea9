//! Optimised extractions, ceilings, and inequalities tailored to whole sets of correlators.

use bellspec::ExtractionChoice::{Best, Mixed, Optimised, Swap};
use bellspec::{
    Correlators, DesignOptions, RowChoice, SelfTest, Spec, State, design_for_visibility, load_spec,
    parse_number, tailor,
};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::fidelity::{certify, options};
use crate::oracle;

/// Kaniewski's bound, which is tight: Phys. Rev. Lett. 117, 070402 (2016).
fn mermin_line(value: f64) -> f64 {
    (2.0 + 2f64.sqrt()) * value / 8.0 - 0.5f64.sqrt()
}

#[test]
fn mermin_comes_within_reach_of_its_tight_line_however_it_is_labelled() {
    let relabelled = Spec::parse("inequality: A2*B1*C2 + A2*B2*C1 - A1*B1*C1 + A1*B2*C2;").unwrap();
    for (spec, value) in [(load_spec("mermin3").unwrap(), 3.0), (relabelled, 3.4)] {
        let self_test =
            SelfTest::new(&spec, &options(Optimised).effort(10.0).rows(RowChoice::Words(9))).unwrap();
        let fidelity =
            self_test.bound(&parse_number(&value.to_string()).unwrap()).unwrap().fidelity().to_f64();
        assert!((0.0..0.004).contains(&(mermin_line(value) - fidelity)), "{value}: {fidelity}");
        assert!((self_test.ceiling(value) - mermin_line(value)).abs() < 1e-6);
    }
}

#[test]
fn best_optimises_by_default_and_always_finds_the_same() {
    let [first, second] = [(); 2].map(|()| certify(&load_spec("chsh").unwrap(), "2.57", Default::default()));
    assert!(first.extraction() == "optimised" && first.fidelity().to_f64() > 0.818);
    assert_eq!(first.certificate(), second.certificate());
}

#[test]
fn a_partially_entangled_state_is_certified_at_the_maximum() {
    let spec = load_spec("tilted-chsh(1)").unwrap();
    let bound = certify(&spec, "sqrt(10)", options(Best).effort(10.0).rows(RowChoice::Words(8)));
    assert!(bound.fidelity().to_f64() > 0.99, "{}", bound.fidelity());
}

#[test]
fn the_w_state_gains_from_a_general_channel() {
    let bound = certify(
        &load_spec("w3-b1").unwrap(),
        "1.4",
        options(Optimised).effort(10.0).rows(RowChoice::Words(8)),
    );
    assert!(bound.fidelity().to_f64() > 0.83, "{}", bound.fidelity());
    assert!(oracle::margin(bound.certificate().unwrap(), &mut ChaCha8Rng::seed_from_u64(0)) >= 0.0);
}

#[test]
fn no_qubit_strategy_falls_below_an_optimised_line() {
    let mut random = ChaCha8Rng::seed_from_u64(5);
    let mut optimised = 0;
    while optimised < 5 {
        let (spec, value) = oracle::random_self_test(2, &mut random);
        let self_test = SelfTest::new(&spec, &options(Best).effort(1.0).rows(RowChoice::Words(7))).unwrap();
        let bound = self_test.bound(&value).unwrap();
        optimised += usize::from(bound.extraction() == "optimised");
        assert!(oracle::margin(bound.certificate().unwrap(), &mut random) >= -1e-12, "{}", spec.to_source());
        assert!(
            bound.fidelity().to_f64() <= self_test.ceiling(value.to_f64()) + 1e-9,
            "{}",
            spec.to_source()
        );
    }
}

#[test]
fn a_large_problem_falls_back_and_says_so() {
    let bound = certify(&load_spec("mermin4").unwrap(), "7.7", options(Best).effort(0.01));
    assert!(bound.extraction() == "mixed" && bound.warnings()[0].contains("only fixed extractions"));
}

#[test]
fn uneven_correlators_prove_more_than_their_bell_value() {
    let chsh = load_spec("chsh").unwrap();
    let read = |text| Correlators::parse(text, chsh.scenario()).unwrap();
    let even = read("A1*B1 = 0.6425 \n A1*B2 = 0.6425 \n A2*B1 = 0.6425 \n A2*B2 = -0.6425");
    let even = tailor(&chsh, &even, &options(Mixed)).unwrap();
    assert!((even.bound().fidelity().to_f64() - 0.7791017).abs() < 2e-6);
    let uneven = read("A1*B1 = 0.7 \n A1*B2 = 0.7 \n A2*B1 = 0.585 \n A2*B2 = -0.585 \n A1 = 0.1 \n B1 = 0");
    let tailored = tailor(&chsh, &uneven, &options(Swap)).unwrap();
    assert!(tailored.bound().fidelity().to_f64() > 0.6971974 + 0.01);
    assert_eq!(uneven.value_of(tailored.spec().expression()).as_ref(), Some(tailored.bound().value()));
    assert!(
        oracle::margin(tailored.bound().certificate().unwrap(), &mut ChaCha8Rng::seed_from_u64(0)) >= 0.0
    );
    let beyond =
        tailor(&chsh, &read("A1*B1 = 0.8 \n A1*B2 = 0.8 \n A2*B1 = 0.8 \n A2*B2 = -0.8"), &options(Swap));
    assert!(beyond.unwrap_err().to_string().contains("no quantum strategy"));
}

#[test]
fn a_design_for_noise_beats_the_best_ratio() {
    let (state, visibility) = (State::parse("w(3)").unwrap(), parse_number("0.97").unwrap());
    let found =
        design_for_visibility(&state, &visibility, &DesignOptions::default(), &options(Swap)).unwrap();
    let fidelity = found.bound().fidelity().to_f64();
    // The noisy state itself has no more than this.
    assert!(found.by_ratio_bound().unwrap().fidelity().to_f64() < fidelity && fidelity < 0.97 + 0.03 / 8.0);
    let again = certify(
        &Spec::parse(&found.spec().to_source()).unwrap(),
        &found.bound().value().to_string(),
        options(Swap),
    );
    assert!((again.fidelity().to_f64() - fidelity).abs() < 1e-7);
}
