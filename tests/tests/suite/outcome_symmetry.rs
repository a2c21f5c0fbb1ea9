//! Quantum bounds under relabellings that move a setting's last outcome.

use bellspec::{NpaOptions, QuantumBound, Spec, load_spec, quantum_upper_bound};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::truth::spec;

fn bound(spec: &Spec, level: &str, symmetry: bool) -> QuantumBound {
    quantum_upper_bound(spec, &NpaOptions::default().level(level.parse().unwrap()).symmetry(symmetry))
        .unwrap()
}

/// The game that is won if a − b = x·y modulo the number of outcomes, with each setting's outcomes shuffled.
fn shuffled_game(outcomes: usize, random: &mut ChaCha8Rng) -> Spec {
    let mut names = vec![(0..outcomes).collect::<Vec<_>>(); 4];
    names.iter_mut().for_each(|own| own.shuffle(random));
    let win = |k: usize| {
        let (x, y, b) = (k % 2, k / 2 % 2, k / 4);
        format!("P(A{}={}, B{}={})", x + 1, names[x][(b + x * y) % outcomes], y + 1, names[2 + y][b])
    };
    spec(&format!(
        "outcomes: {outcomes}; maximise: {};",
        (0..4 * outcomes).map(win).collect::<Vec<_>>().join(" + ")
    ))
}

#[test]
fn the_whole_group_is_found_and_changes_no_bound() {
    let mut random = ChaCha8Rng::seed_from_u64(4);
    let cglmp = |outcomes: usize| (load_spec(format!("cglmp({outcomes})")).unwrap(), outcomes);
    let games = [3, 4, 5, 7].map(|outcomes| (shuffled_game(outcomes, &mut random), outcomes));
    for (spec, outcomes) in [cglmp(3), cglmp(4), cglmp(5)].into_iter().chain(games) {
        let level = if outcomes > 4 { "1" } else { "2" };
        let (with, without) = (bound(&spec, level, true), bound(&spec, level, false));
        assert!((with.value().to_f64() - without.value().to_f64()).abs() < 1e-6, "{}", spec.to_source());
        // The dihedral group of the cycle A1, B1, A2, B2, A1 + 1, ...
        assert_eq!(with.reduction().group_order(), 8.0 * outcomes as f64, "{}", spec.to_source());
        let proof = with.certificate().unwrap();
        assert!(proof.verify().is_ok() && proof.to_json().contains("\"version\": 1"));
    }
}

#[test]
fn settings_with_two_and_three_outcomes_may_be_mixed() {
    let mixed = spec(
        "outcomes: A: [2, 2, 2], B: [3, 3]; maximise: A1*(P(B1=0) + P(B2=1)) + A2*(P(B1=1) + P(B2=2)) \
         + A3*(P(B1=2) + P(B2=0)) - (A1 + A2 + A3)*2/3;",
    );
    for level in ["2", "1+AB", "1+AB+ABB", "A1,B,A2,A3,A1*B1"] {
        let (with, without) = (bound(&mixed, level, true), bound(&mixed, level, false));
        assert!((with.value().to_f64() - without.value().to_f64()).abs() < 1e-6, "{level}");
        assert!(with.certificate().unwrap().verify().is_ok());
    }
    assert!(bound(&mixed, "2", true).reduction().group_order() >= 6.0);
}

#[test]
fn the_moments_are_those_of_the_projectors() {
    let cglmp = load_spec("cglmp3").unwrap();
    let bound = bound(&cglmp, "2", true);
    let value = bound.moments().expectation(cglmp.expression()).unwrap();
    assert!((value - 1.0 - (11f64 / 3.0).sqrt()).abs() < 1e-6, "{value}");
    let marginals: Vec<_> =
        bound.moments().all().into_iter().filter(|(name, _)| name != "1" && !name.contains('*')).collect();
    assert!(
        marginals.len() == 8 && marginals.iter().all(|(_, mean)| (mean - 1.0 / 3.0).abs() < 1e-9),
        "{marginals:?}"
    );
}

#[test]
fn a_certificate_of_version_1_holds_no_target_of_qudits() {
    let text = bound(&load_spec("cglmp3").unwrap(), "1", true).certificate().unwrap().to_json();
    assert!(!text.contains("state:") && !text.contains("measurements:"));
}
