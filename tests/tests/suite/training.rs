//! Tests that are fitted to a part of the trials.

use bellspec::experiment::Assumption;
use bellspec::{Error, Ideal, Setting, Silent, jobs};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::forms::{HEADER, SOURCES, bound_fails, request, rows, run};
use crate::truth::spec;

#[test]
fn the_confidence_holds_after_training() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for ((correlators, is_local), runs) in SOURCES.into_iter().zip([100, 20, 20, 40]) {
        let (mut wrong_bounds, mut small_p_values) = (0, 0);
        for _ in 0..runs {
            let mut request = request(None, &(HEADER.to_owned() + &rows("", correlators, 500, &mut random)));
            (request.confidence, request.tailor) = (0.8, true);
            let found = run(&request);
            wrong_bounds += usize::from(bound_fails(&found, correlators));
            small_p_values += usize::from(is_local && found.statistics.as_ref().unwrap().p_value <= 0.2);
        }
        assert!(
            wrong_bounds <= runs / 5 && small_p_values <= runs / 5,
            "{correlators:?}: {wrong_bounds}, {small_p_values}"
        );
    }
}

/// A million trials for each pair of settings, nearly all without a click. A source emits in one trial of a
/// thousand, and `clicks` draws what the detectors then do, with outcome 0 for a click.
fn sparse(random: &mut ChaCha8Rng, clicks: impl Fn(usize, usize, &mut ChaCha8Rng) -> usize) -> String {
    let row = |list: usize| {
        let mut counts = [0, 0, 0, 1_000_000];
        // The number of emissions is binomial, here by the waiting times between them.
        let mut trial = 0.0;
        loop {
            trial += (random.random::<f64>().ln() / 0.999f64.ln()).floor() + 1.0;
            if trial > 1e6 {
                break format!(
                    "{},{},{}\n",
                    list / 2,
                    list % 2,
                    counts.map(|count: u32| count.to_string()).join(",")
                );
            }
            counts[3] -= 1;
            counts[clicks(list / 2, list % 2, random)] += 1;
        }
    };
    HEADER.to_owned() + &(0..4).map(row).collect::<String>()
}

#[test]
fn the_bet_on_sparse_counts_holds_for_a_local_source_on_the_bound() {
    // Each of these lists the settings that click, and has the CHSH value 2.
    let strategies = [[0b01, 0b01], [0b11, 0b01], [0b01, 0b11], [0b10, 0b00], [0b00, 0b10], [0b11, 0b11]];
    let strategies =
        strategies.map(|[a, b]: [usize; 2]| move |x: usize, y: usize| 2 * (!a >> x & 1) + (!b >> y & 1));
    let chsh = |strategy: &dyn Fn(usize, usize) -> usize| -> i32 {
        (0..4).map(|k| if (strategy(k / 2, k % 2).count_ones() == 1) == (k == 3) { 1 } else { -1 }).sum()
    };
    let on_bound: Vec<_> = strategies.iter().filter(|strategy| chsh(strategy) == 2).collect();
    assert!(on_bound.len() >= 3);
    let (mut random, mut failures, mut bets) = (ChaCha8Rng::seed_from_u64(2), 0, 0);
    for _ in 0..40 {
        let table =
            sparse(&mut random, |x, y, random| on_bound[random.random_range(0..on_bound.len())](x, y));
        let mut request = request(Some("chsh"), &table);
        (request.confidence, request.tailor) = (0.6, true);
        let statistics = run(&request).into_result().statistics.unwrap();
        bets += usize::from(statistics.method.contains("bet"));
        failures += usize::from(statistics.bell_lower > 2.0 || statistics.p_value <= 0.4);
    }
    assert!(bets >= 30 && failures <= 16, "{bets} bets, {failures} failures");
}

/// The counts of Shalm et al., Phys. Rev. Lett. 115, 250402 (2015), as toqito's tutorials tabulate them.
#[test]
fn the_loophole_free_photonic_test_is_significant_with_a_fitted_score() {
    let table = format!(
        "{HEADER}0,0,6378,3289,3147,44336240\n0,1,6794,2825,23230,44311018\n\
         1,0,6486,21358,2818,44302570\n1,1,106,27562,30000,44274530\n"
    );
    let mut request = request(Some("chsh"), &table);
    assert!(run(&request).statistics.as_ref().unwrap().p_value > 0.01);
    request.tailor = true;
    let fitted = run(&request);
    assert!(fitted.statistics.as_ref().unwrap().p_value < 1e-3 && fitted.trivial == Some(true));
    assert!(
        fitted.training_trials.unwrap() + fitted.statistics.as_ref().unwrap().trials.unwrap() == 177_358_351
    );
    request.analysing.assume = Some(Assumption::Memory);
    assert!(matches!(jobs::certify(&request, &Silent), Err(Error::BadOption { name: "tailor", .. })));
}

#[test]
fn a_state_that_misses_the_ideal_gains_from_its_own_inequality() {
    let source = spec(
        "settings: 2; maximise: A1*B1; state: |00> + 0.8*|11>; measurements: A: [Z, X], B: [angle(0.5), angle(-0.6)]",
    );
    let ideal = Ideal::of(&source).unwrap();
    let row = |list: u16| {
        let counts = ideal.probabilities(&[Setting(list / 2), Setting(list % 2)]).into_iter();
        let counts: Vec<_> =
            counts.map(|chance| (1e7 * (0.995 * chance + 0.00125)).round().to_string()).collect();
        format!("{},{},{}\n", list / 2, list % 2, counts.join(","))
    };
    let mut request = request(Some("chsh"), &(HEADER.to_owned() + &(0..4).map(row).collect::<String>()));
    let plain = run(&request);
    request.tailor = true;
    let fitted = run(&request);
    assert!(fitted.fidelity.unwrap() > plain.fidelity.unwrap() + 0.03, "{plain}\n{fitted}");
    // No local operation gets more from this state than its overlap with the target.
    assert!(fitted.fidelity.unwrap() < 1.8f64.powi(2) / (2.0 * 1.64) && fitted.inequality.is_some());
}
