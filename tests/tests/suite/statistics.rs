//! The statistics against closed forms, and their coverage in seeded simulations.

use bellspec::experiment::{
    AnalysisOptions, Assumption, Counts, Evidence, SettingDistribution, Simulation, SimulationOptions,
};
use bellspec::{Ideal, Setting, Spec, Surd};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const CHSH: &str = "inequality: A1*B1 + A1*B2 + A2*B1 - A2*B2;";
/// With a marginal, a constant and unequal ranges, it is no game.
const TILTED: &str = "inequality: 1 + A1/2 + A1*B1 + A1*B2 + A2*B1 - A2*B2;";

fn settings(block: usize) -> [Setting; 2] {
    [Setting(block as u16 / 2), Setting(block as u16 % 2)]
}

/// CHSH counts from the wins and the trials at each list of settings.
fn game(spec: &Spec, blocks: [(u64, u64); 4]) -> Counts {
    let mut counts = Counts::new(spec.scenario());
    for (block, (wins, trials)) in blocks.into_iter().enumerate() {
        for (b, count) in [(u8::from(block == 3), wins), (u8::from(block != 3), trials - wins)] {
            counts.add(&settings(block), &[0, b], count / 2).unwrap();
            counts.add(&settings(block), &[1, 1 - b], count - count / 2).unwrap();
        }
    }
    counts
}

fn options(assumption: Option<Assumption>, confidence: f64) -> AnalysisOptions {
    let mut options = AnalysisOptions::default();
    (options.assumption, options.confidence) = (assumption, confidence);
    options
}

fn evidence(source: &str, blocks: [(u64, u64); 4], assumption: Option<Assumption>) -> Evidence {
    let spec = Spec::parse(source).unwrap();
    Evidence::from_counts(&spec, &game(&spec, blocks), &options(assumption, 0.99)).unwrap()
}

/// 196 wins of 245, the score of Hensen et al., Nature 526, 682 (2015).
const DELFT: [(u64, u64); 4] = [(46, 53), (63, 79), (46, 62), (41, 51)];

#[test]
fn a_game_gets_the_binomial_tail_however_it_is_written() {
    let as_probabilities =
        "inequality: P(A1=0,B1=0) + P(A1=0,B2=0) + P(A2=0,B1=0) - P(A2=0,B2=0) - P(A1=0) - P(B1=0) <= 0;";
    for source in
        [CHSH, as_probabilities, "inequality: 3 - sqrt(2)*(A1*B1 + A1*B2 + A2*B1 - A2*B2) >= 3 - 2*sqrt(2);"]
    {
        for assumption in [Some(Assumption::Random), Some(Assumption::Memory)] {
            assert_eq!(evidence(source, DELFT, assumption).p_value.to_string(), "0.039078", "{source}");
        }
    }
}

#[test]
fn a_perfect_score_has_closed_forms() {
    let found = evidence(CHSH, [(25, 25); 4], None);
    assert_eq!(found.assumption, Some(Assumption::Blocks));
    assert!((0.0..2e-8).contains(&(8.0 * 0.01f64.powf(0.01) - 4.0 - found.bound.to_f64())));
    assert!((0.0..1e-7).contains(&(found.p_value.log10() - 100.0 * 0.75f64.log10())));
}

#[test]
fn a_minimised_inequality_is_the_mirror_image() {
    let (up, down) = (
        evidence(CHSH, DELFT, None),
        evidence("inequality: -A1*B1 - A1*B2 - A2*B1 + A2*B2 >= -2;", DELFT, None),
    );
    assert_eq!((up.value, up.bound, up.p_value), (-down.value, -down.bound, down.p_value));
}

#[test]
fn a_local_strategy_that_loses_on_the_rarest_settings_shows_nothing() {
    for rare in [10, 900, 990] {
        let found = evidence(CHSH, [(1000, 1000), (1000, 1000), (1000, 1000), (0, rare)], None);
        assert!(found.bound.to_f64() < 2.0 && found.p_value.to_f64() == 1.0, "{found:?}");
    }
}

#[test]
fn random_settings_are_never_inferred() {
    let blocks = [(990, 1000), (990, 1000), (990, 1000), (28, 870)];
    let found = evidence(CHSH, blocks, None);
    assert_eq!(found.assumption, Some(Assumption::Blocks));
    assert!((found.value - 2.004).abs() < 1e-3 && (found.p_value.to_f64() - 0.97).abs() < 0.01, "{found:?}");
    assert!(found.violation().contains("not significant"));
    assert_eq!(evidence(CHSH, DELFT, None).assumption, Some(Assumption::Blocks));
    for (blocks, words) in
        [([(850, 1000); 4], "all equal"), ([(850, 1000), (850, 1000), (850, 1000), (700, 800)], "uneven")]
    {
        assert!(evidence(CHSH, blocks, Some(Assumption::Random)).warnings[0].contains(words));
    }
}

#[test]
fn a_large_constant_changes_nothing_else() {
    let blocks = [(850, 1000); 4];
    let (plain, shifted) =
        (evidence(CHSH, blocks, None), evidence(&CHSH.replace(": ", ": 1e17 + "), blocks, None));
    let difference = shifted.bound.clone() - Surd::from(100_000_000_000_000_000i64) - plain.bound.clone();
    assert!(difference.to_f64().abs() < 1e-6);
    assert_eq!((shifted.p_value, shifted.violation()), (plain.p_value, plain.violation()));
}

#[test]
fn a_value_that_the_expression_cannot_take_is_refused() {
    let clauser_horne =
        "inequality: P(A1=0,B1=0) + P(A1=0,B2=0) + P(A2=0,B1=0) - P(A2=0,B2=0) - P(A1=0) - P(B1=0);";
    for (spec, least, most) in [
        (Spec::parse(CHSH).unwrap(), -4.0, 4.0),
        (Spec::parse("inequality: 7 - A1*B1 - A1*B2 - A2*B1 + A2*B2 >= 5;").unwrap(), 3.0, 11.0),
        (Spec::parse(clauser_horne).unwrap(), -1.5, 0.5),
        (bellspec::load_spec("cglmp3").unwrap(), -4.0, 4.0),
    ] {
        for (limit, beyond) in [(least, least - 1e-3), (most, most + 1e-3)] {
            assert!(Evidence::gaussian(&spec, limit, 1.0, 0.99).is_ok());
            let refusal = Evidence::gaussian(&spec, beyond, 1.0, 0.99).unwrap_err();
            assert!(refusal.to_string().contains("algebraically impossible"));
        }
    }
}

#[test]
fn counts_and_simulations_that_break_a_side_constraint_are_warned_of() {
    let given = |constraint: &str| format!("{CHSH} given: {constraint};");
    let warnings = |constraint| evidence(&given(constraint), [(850, 1000); 4], None).warnings.concat();
    assert!(warnings("A1*B1 = 0.7").is_empty() && warnings("A1*B1 >= 0.5").is_empty());
    for broken in ["A1*B1 = 0.5", "A1*B1 >= 0.9", "P(A1=0, B1=1) = 0"] {
        assert!(warnings(broken).contains("break side constraint 1"), "{broken}");
    }
    let ideal = Ideal::of(&bellspec::load_spec("chsh").unwrap()).unwrap();
    for (visibility, warnings) in [(1.0, 0), (0.9, 1)] {
        let mut options = SimulationOptions::default();
        options.visibility = visibility;
        let spec = Spec::parse(&given("A1*B1 = 1/sqrt(2)")).unwrap();
        assert_eq!(Simulation::new(&spec, &ideal, &options).unwrap().warnings().len(), warnings);
    }
}

#[test]
fn a_distribution_that_the_data_contradict_is_refused() {
    let spec = Spec::parse(CHSH).unwrap();
    let counts = game(&spec, [(5500, 6400), (1400, 1600), (1400, 1600), (350, 400)]);
    let mut options = options(Some(Assumption::Memory), 0.99);
    assert!(
        Evidence::from_counts(&spec, &counts, &options).unwrap_err().to_string().contains("`probabilities`")
    );
    let mut bound = |text| {
        options.distribution = Some(SettingDistribution::parse(text, spec.scenario()).unwrap());
        Evidence::from_counts(&spec, &counts, &options).map(|evidence| evidence.bound.to_f64())
    };
    assert!((bound("0.8,0.2").unwrap() - bound("11=16,12=4,21=4,22=1").unwrap()).abs() < 2e-8);
    assert!(bound("0.2,0.8;4/5,1/5").is_err() && bound("11=1,12=1,21=1").is_err());
}

#[test]
fn three_outcomes_are_scored() {
    let spec = Spec::parse("outcomes: 3; inequality: P(A1=0,B1=2) + 2*P(A2=2,B2=1) - P(B1=2);").unwrap();
    let mut counts = Counts::new(spec.scenario());
    for (block, outcomes, count) in
        [(0, [0, 2], 30), (0, [1, 2], 20), (0, [2, 0], 50), (3, [2, 1], 10), (3, [2, 2], 30)]
    {
        counts.add(&settings(block), &outcomes, count).unwrap();
    }
    let value = Evidence::from_counts(&spec, &counts, &AnalysisOptions::default()).unwrap().value;
    assert!((value - (0.3 + 2.0 * 0.25 - 0.5)).abs() < 1e-12);
}

#[test]
fn signalling_is_warned_of() {
    let spec = Spec::parse(CHSH).unwrap();
    let mut counts = game(&spec, [(850, 1000); 4]);
    let warnings =
        |counts: &Counts| Evidence::from_counts(&spec, counts, &AnalysisOptions::default()).unwrap().warnings;
    assert!(warnings(&counts).is_empty());
    counts.add(&settings(0), &[0, 0], 300).unwrap();
    assert!(warnings(&counts)[0].contains("signalling"));
}

#[test]
fn the_gaussian_version_is_labelled() {
    let found = Evidence::gaussian(&Spec::parse(CHSH).unwrap(), 2.3, 0.1, 0.99).unwrap();
    assert!(
        (found.bound.to_f64() - (2.3 - 0.232_634_787)).abs() < 2e-8
            && (found.p_value.to_f64() - 0.001_349_898).abs() < 1e-8
    );
    assert!(found.method.contains("Gaussian") && found.trials.is_none());
}

#[test]
fn the_bound_follows_the_variance_of_a_graded_score() {
    let spec = &bellspec::load_spec("w4").unwrap();
    let ideal = Ideal::of(spec).unwrap();
    let run = |seed| {
        let mut simulation = SimulationOptions::default();
        (simulation.trials, simulation.visibility, simulation.seed) = (160_000, 0.99, seed);
        let simulation = Simulation::new(spec, &ideal, &simulation).unwrap();
        let found = Evidence::from_counts(spec, simulation.counts(), &AnalysisOptions::default()).unwrap();
        (found.value - simulation.expected_value(), found.value - found.bound.to_f64())
    };
    let runs: Vec<(f64, f64)> = (0..100).map(run).collect();
    // The tail bound alone is more than six standard deviations wide here.
    let deviation = (runs.iter().map(|(error, _)| error * error).sum::<f64>() / 100.0).sqrt();
    assert!(
        runs.iter().all(|(_, width)| (2.33..5.0).contains(&(width / deviation))),
        "{deviation}: {:?}",
        runs[0]
    );
}

/// How often a 90% bound lies above the true average value, over seeded runs of 200 trials. `visibility`
/// gives that of each trial from its number and the luck so far: wins less their expectation.
fn failure_rate(
    source: &str,
    assumption: Assumption,
    block_of: fn(usize, &mut ChaCha8Rng) -> usize,
    visibility: fn(usize, f64) -> f64,
) -> f64 {
    const RUNS: usize = 1500;
    const TRIALS: usize = 200;
    let spec = Spec::parse(source).unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(2015);
    let run = |_: &usize| {
        let (mut counts, mut truth, mut luck) =
            (Counts::new(spec.scenario()), spec.expression().constant().to_f64(), 0.0);
        for trial in 0..TRIALS {
            let correlation = visibility(trial, luck) * 0.5f64.sqrt();
            let block = block_of(trial, &mut rng);
            let (a, won) = (rng.random_bool(0.5), rng.random_bool((1.0 + correlation) / 2.0));
            counts.add(&settings(block), &[a.into(), (a ^ !won ^ (block == 3)).into()], 1).unwrap();
            truth += 4.0 * correlation / TRIALS as f64;
            luck += f64::from(won) - (1.0 + correlation) / 2.0;
        }
        Evidence::from_counts(&spec, &counts, &options(Some(assumption), 0.9)).unwrap().bound.to_f64() > truth
    };
    (0..RUNS).filter(run).count() as f64 / RUNS as f64
}

#[test]
fn the_confidence_bound_covers_the_true_value() {
    let equal_blocks = |trial, _: &mut _| trial / 50;
    let unequal_blocks = |trial: usize, _: &mut _| (trial / 30).min(3);
    let random = |_, rng: &mut ChaCha8Rng| rng.random_range(0..4);
    let steady = |_, _| 0.9;
    let drifting = |trial, _| 1.0 - trial as f64 / 300.0;
    let gambling = |_, luck| if luck < 6.0 { 0.0 } else { 1.0 };
    let rates = [
        failure_rate(CHSH, Assumption::Blocks, equal_blocks, steady),
        failure_rate(CHSH, Assumption::Blocks, unequal_blocks, steady),
        failure_rate(TILTED, Assumption::Blocks, unequal_blocks, steady),
        failure_rate(CHSH, Assumption::Random, random, drifting),
        failure_rate(TILTED, Assumption::Random, random, drifting),
        failure_rate(CHSH, Assumption::Memory, random, drifting),
        failure_rate(CHSH, Assumption::Memory, random, gambling),
        failure_rate(TILTED, Assumption::Memory, random, gambling),
    ];
    println!("{rates:?}");
    assert!(rates.iter().all(|&rate| rate <= 0.1), "{rates:?}");
    assert!(rates[0] > 0.05 && rates[3] > 0.05, "the bound for a game is nearly tight: {rates:?}");
}

#[test]
fn equal_blocks_fail_no_more_often_than_stated_by_the_exact_distribution() {
    const EACH: u64 = 250;
    let spec = Spec::parse(CHSH).unwrap();
    let with_wins = |wins: u64| {
        let blocks = [0, 1, 2, 3].map(|block| ((wins + block) / 4, EACH));
        Evidence::from_counts(&spec, &game(&spec, blocks), &AnalysisOptions::default()).unwrap()
    };
    let results: Vec<Evidence> = (0..=4 * EACH).map(with_wins).collect();
    // The chance of a win at each list of settings: two local sources, and a quantum one.
    for rates in [[0.75; 4], [0.9, 0.8, 0.8, 0.5], [0.84; 4]] {
        let one_more = |old: Vec<f64>, trial: u64| {
            let (rate, at) = (rates[trial as usize % 4], |wins: usize| old.get(wins).copied().unwrap_or(0.0));
            (0..=old.len()).map(|wins| at(wins) * (1.0 - rate) + at(wins.wrapping_sub(1)) * rate).collect()
        };
        let chances = (0..4 * EACH).fold(vec![1.0], one_more);
        let chance = |fails: &dyn Fn(&Evidence) -> bool| -> f64 {
            results.iter().zip(&chances).filter(|(result, _)| fails(result)).map(|(_, chance)| chance).sum()
        };
        let truth = 2.0 * rates.iter().sum::<f64>() - 4.0;
        assert!((0.002..=0.01).contains(&chance(&|result| result.bound.to_f64() > truth)), "{rates:?}");
        assert!(truth > 2.1 || chance(&|result| result.p_value.to_f64() <= 0.01) <= 0.01, "{rates:?}");
    }
}

/// The outcomes of one trial at a list of settings.
type Source = fn(usize, &mut ChaCha8Rng) -> [u8; 2];

/// A deterministic strategy at the local bound of both inequalities, which loses only at the settings `lost`.
fn losing_at(lost: usize, block: usize) -> [u8; 2] {
    let [a2, b1, b2] = [[1, 1, 0], [0, 0, 1], [1, 0, 0], [0, 0, 0]][lost];
    [[0, a2][block / 2], [b1, b2][block % 2]]
}

/// The number of events in a time in which `mean` of them are expected.
fn poisson(mean: f64, rng: &mut ChaCha8Rng) -> usize {
    let mut time = 0.0;
    let in_time = |_: &usize| {
        time -= (1.0 - rng.random::<f64>()).ln();
        time < mean
    };
    (0..).take_while(in_time).count()
}

#[test]
fn the_default_holds_for_equal_unequal_and_poisson_blocks() {
    const RUNS: usize = 300;
    let sizes: [fn(usize, &mut ChaCha8Rng) -> usize; 4] = [
        |_, _| 250,
        |block, _| [1000, 1000, 1000, 870][block],
        |_, rng| poisson(250.0, rng),
        |block, rng| poisson([300.0, 300.0, 300.0, 240.0][block], rng),
    ];
    // Each with its CHSH value and its mean of A1. The first loses where the trials are fewest.
    let sources: [(Source, f64, f64); 3] = [
        (
            |block, rng| losing_at(if rng.random_bool(0.97) { 3 } else { rng.random_range(0..3) }, block),
            2.0,
            1.0,
        ),
        (|block, rng| losing_at(rng.random_range(0..4), block), 2.0, 1.0),
        (
            |block, rng| {
                let (a, won) = (rng.random_bool(0.5), rng.random_bool(0.84));
                [a.into(), (a ^ !won ^ (block == 3)).into()]
            },
            2.72,
            0.0,
        ),
    ];
    let specs = [CHSH, TILTED].map(|source| Spec::parse(source).unwrap());
    let mut rng = ChaCha8Rng::seed_from_u64(12);
    for (design, size) in sizes.iter().enumerate() {
        for (source, chsh, marginal) in sources {
            // Failures of the default bound, of a 90% bound, and p-values of at most 0.01 and 0.1.
            let mut failures = [[0; 4]; 2];
            for _ in 0..RUNS {
                let mut counts = Counts::new(specs[0].scenario());
                for block in 0..4 {
                    let mut seen = [0; 4];
                    for _ in 0..size(block, &mut rng) {
                        let [a, b] = source(block, &mut rng);
                        seen[usize::from(2 * a + b)] += 1;
                    }
                    for (cell, count) in (0..).zip(seen) {
                        counts.add(&settings(block), &[cell / 2, cell % 2], count).unwrap();
                    }
                }
                for ((spec, truth), failures) in
                    specs.iter().zip([chsh, 1.0 + marginal / 2.0 + chsh]).zip(&mut failures)
                {
                    let [default, loose] = [AnalysisOptions::default(), options(None, 0.9)]
                        .map(|options| Evidence::from_counts(spec, &counts, &options).unwrap());
                    let p = if chsh == 2.0 { default.p_value.to_f64() } else { 1.0 };
                    let failed =
                        [default.bound.to_f64() > truth, loose.bound.to_f64() > truth, p <= 0.01, p <= 0.1];
                    failures.iter_mut().zip(failed).for_each(|(total, failed)| *total += usize::from(failed));
                }
            }
            println!("design {design}, CHSH {chsh}: {failures:?} of {RUNS}");
            // Equal blocks make the bound nearly tight, so the count may pass its mean by chance: 3 σ is allowed.
            let allowed = |risk: f64| risk * RUNS as f64 + 3.0 * (risk * (1.0 - risk) * RUNS as f64).sqrt();
            let slack = |risk: f64| if design == 0 { allowed(risk) } else { risk * RUNS as f64 };
            for failures in failures {
                assert!(
                    failures
                        .iter()
                        .zip([0.01, 0.1, 0.01, 0.1])
                        .all(|(&count, risk)| count as f64 <= slack(risk))
                );
            }
        }
    }
}
