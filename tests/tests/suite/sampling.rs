//! Experiments whose settings are too many to measure: closed forms, refusals, and coverage against devices that
//! are good at only some lists of settings.

use bellspec::experiment::{
    AnalysisOptions, Assumption, Counts, Evidence, SettingDistribution, Simulation, SimulationOptions,
};
use bellspec::jobs::{self, CertifyRequest, DataSource, PlanRequest, ScheduleRequest, SimulateRequest};
use bellspec::{Ideal, Setting, Silent, Spec, load_spec};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn assuming(assumption: Assumption) -> AnalysisOptions {
    let mut options = AnalysisOptions::default();
    options.assumption = Some(assumption);
    options
}

fn seeded(lists: usize, seed: u64) -> AnalysisOptions {
    let mut options = AnalysisOptions::default();
    (options.lists, options.seed) = (Some(lists), seed);
    options
}

fn simulated(spec: &Spec, ideal: &Ideal, trials: u64, lists: Option<usize>, seed: u64) -> Simulation {
    let mut options = SimulationOptions::default();
    (options.trials, options.lists, options.seed, options.random_settings) =
        (trials, lists, seed, lists.is_none());
    Simulation::new(spec, ideal, &options).unwrap()
}

/// Adds trials that win or lose Mermin's game at a list with an even number of second settings.
fn play(counts: &mut Counts, list: &[Setting], wins: bool, trials: u64) {
    let mut outcomes = vec![0; list.len()];
    outcomes[0] = u8::from((list.iter().filter(|setting| setting.0 == 1).count() % 4 == 0) != wins);
    counts.add(list, &outcomes, trials).unwrap();
}

fn any_list(parties: usize, rng: &mut impl Rng) -> Vec<Setting> {
    (0..parties).map(|_| Setting(rng.random_range(0..2))).collect()
}

fn refusal(spec: &Spec, counts: &Counts, options: &AnalysisOptions) -> String {
    Evidence::from_counts(spec, counts, options).map(|evidence| evidence.value).unwrap_err().to_string()
}

#[test]
fn twenty_thousand_trials_prove_that_32_ions_are_entangled() {
    let mut simulation = SimulateRequest::new("mermin(32)");
    (simulation.trials, simulation.visibility, simulation.random) = (20_000, 0.74, true);
    let mut request = CertifyRequest::new("mermin(32)");
    request.data = jobs::simulate(&simulation, &Silent).unwrap().csv.clone().map(DataSource::Text);
    assert!(jobs::certify(&request, &Silent).unwrap_err().to_string().contains("assume=random"));
    request.analysing.assume = Some(Assumption::Random);
    let text = jobs::certify(&request, &Silent).unwrap().to_string();
    assert!(
        text.contains("With 99% confidence") && text.contains("the state has genuine multipartite"),
        "{text}"
    );
}

/// With no loss in n draws, the chance of a win is at least α^(1/n). Many shots at a list are still one draw.
#[test]
fn a_perfect_score_of_a_thousand_parties_has_a_closed_form() {
    let spec = load_spec("mermin(1000)").unwrap();
    let (ideal, top) = (Ideal::of_any_size(&spec).unwrap(), 2f64.powi(999));
    let most = 2.0 * 0.01f64.powf(1.0 / 100.0) - 1.0;
    let afresh = simulated(&spec, &ideal, 100, None, 1);
    let evidence = Evidence::from_counts(&spec, afresh.counts(), &assuming(Assumption::Random)).unwrap();
    assert!((0.0..1e-6).contains(&(most - evidence.bound.to_f64() / top)));
    assert!((evidence.p_value.log10() - 100.0 * 0.5f64.log10()).abs() < 1e-4);
    assert!(evidence.summary().iter().all(|(_, row)| row.len() < 100), "{:?}", evidence.summary());

    let sample = simulated(&spec, &ideal, 500, Some(100), 1);
    let evidence = Evidence::from_counts(&spec, sample.counts(), &seeded(100, 1)).unwrap();
    assert!((0.0..0.02).contains(&(most - evidence.bound.to_f64() / top)));
}

#[test]
fn trials_at_lists_without_a_term_are_left_out() {
    let (spec, mut rng) = (load_spec("mermin(24)").unwrap(), ChaCha8Rng::seed_from_u64(4));
    let (mut all, mut even) = (Counts::new(spec.scenario()), Counts::new(spec.scenario()));
    for _ in 0..2000 {
        let (list, wins) = (any_list(24, &mut rng), rng.random_bool(0.9));
        play(&mut all, &list, wins, 1);
        play(&mut even, &list, wins, (1 + list.iter().map(|setting| u64::from(setting.0)).sum::<u64>()) % 2);
    }
    let mut stated = AnalysisOptions::default();
    stated.distribution = Some(SettingDistribution::parse("0.5,0.5", spec.scenario()).unwrap());
    let without = Evidence::from_counts(&spec, &even, &assuming(Assumption::Random)).unwrap();
    for options in [assuming(Assumption::Random), stated] {
        let evidence = Evidence::from_counts(&spec, &all, &options).unwrap();
        assert_eq!((&evidence.bound, evidence.trials), (&without.bound, Some(even.trials())));
        assert!(evidence.warnings[0].contains("measure no term"));
    }
}

#[test]
fn lists_that_are_no_random_draw_are_refused() {
    let spec = load_spec("mermin(32)").unwrap();
    let ideal = Ideal::of_any_size(&spec).unwrap();
    // All X, and then each list with two Y.
    let mut picked = Counts::new(spec.scenario());
    play(&mut picked, &[Setting(0); 32], true, 1000);
    assert!(refusal(&spec, &picked, &assuming(Assumption::Random)).contains("are not lists drawn"));
    assert!(!Evidence::from_counts(&spec, &picked, &assuming(Assumption::Sampled)).unwrap().is_significant());
    for second in 1..32 {
        let list: Vec<_> = (0..32).map(|party| Setting(u16::from(party == 0 || party == second))).collect();
        play(&mut picked, &list, true, 1000);
    }
    assert!(refusal(&spec, &picked, &assuming(Assumption::Sampled)).contains("picked by hand"));
    assert!(refusal(&spec, &picked, &seeded(32, 0)).contains("lack 32 of the 32"));
    assert!(refusal(&spec, &picked, &AnalysisOptions::default()).contains("random sample"));

    let sample = simulated(&spec, &ideal, 4000, Some(200), 7);
    assert!(refusal(&spec, sample.counts(), &assuming(Assumption::Random)).contains("come back too often"));
    assert!(refusal(&spec, sample.counts(), &seeded(200, 8)).contains("seed=8"));
    assert!(refusal(&spec, sample.counts(), &seeded(201, 7)).contains("lack 1 of the 201"));
    let checked = Evidence::from_counts(&spec, sample.counts(), &seeded(200, 7)).unwrap();
    let stated = Evidence::from_counts(&spec, sample.counts(), &assuming(Assumption::Sampled)).unwrap();
    assert_eq!(checked.bound, stated.bound);
    assert!(checked.assumptions[0].contains("seed 7") && stated.assumptions[0].contains("no seed"));
}

#[test]
fn a_list_that_was_dropped_from_many_trials_is_missed() {
    let spec = load_spec("mermin(8)").unwrap();
    let (all, mut kept) =
        (simulated(&spec, &Ideal::of(&spec).unwrap(), 12_800, None, 1), Counts::new(spec.scenario()));
    let dropped = [0, 1, 0, 1, 0, 1, 0, 1].map(Setting);
    for (list, outcomes, count) in all.counts().iter().filter(|(list, ..)| *list != dropped) {
        kept.add(list, outcomes, count).unwrap();
    }
    assert!(refusal(&spec, &kept, &assuming(Assumption::Random)).contains("some list is missing"));
}

/// Laboratories keep data that were taken at the lists of a seed.
#[test]
fn a_seed_keeps_its_lists() {
    let mut request = ScheduleRequest::new("mermin(10)");
    (request.lists, request.seed) = (Some(2), Some(7));
    assert_eq!(
        jobs::schedule(&request, &Silent).unwrap().settings,
        [[1, 1, 1, 1, 1, 1, 1, 2, 2, 1], [1, 1, 2, 1, 1, 2, 2, 2, 2, 2]]
    );
}

/// The device wins at a list with a chance that depends on its first settings. Mermin's game for 6 parties has 32
/// lists, so that most are drawn twice.
#[test]
fn the_bound_covers_a_device_that_is_good_at_only_some_lists() {
    const RUNS: u64 = 300;
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    for (parties, good, bad, shots) in
        [(20, 1.0, 0.0, 50), (6, 1.0, 0.0, 50), (6, 0.9, 0.5, 2), (20, 0.9, 0.5, 0)]
    {
        let spec = load_spec(format!("mermin({parties})")).unwrap();
        let (ideal, top) = (Ideal::of_any_size(&spec).unwrap(), 2f64.powi(parties - 1));
        let (truth, mut failures, mut slack) = (2.0 * (15.0 * good + bad) / 16.0 - 1.0, 0, 0.0);
        for seed in 0..RUNS {
            let lists = (shots > 0).then_some(40);
            let (drawn, mut counts) =
                (simulated(&spec, &ideal, 40, lists, seed), Counts::new(spec.scenario()));
            for (list, _, draws) in drawn.counts().iter() {
                let chance = if list[..4] == [Setting(1); 4] { bad } else { good };
                (0..draws * shots.max(1)).for_each(|_| play(&mut counts, list, rng.random_bool(chance), 1));
            }
            let mut options = lists.map_or(assuming(Assumption::Random), |lists| seeded(lists, seed));
            options.confidence = 0.8;
            let bound = Evidence::from_counts(&spec, &counts, &options).unwrap().bound.to_f64() / top;
            (failures, slack) = (failures + u64::from(bound > truth), slack + (truth - bound) / RUNS as f64);
        }
        assert!(failures <= RUNS / 5 && slack < 0.25, "{parties}, {shots}: {failures} failures, {slack}");
        // A perfect sample has the chance (15/16)^40 = 7.6%, and passes the truth.
        assert!(good < 1.0 || failures > 5, "{failures}");
    }
}

#[test]
fn an_inequality_with_marginals_is_sampled_by_weight() {
    let spec = load_spec("w7").unwrap();
    let sample = simulated(&spec, &Ideal::of(&spec).unwrap(), 400_000, Some(20_000), 3);
    let evidence = Evidence::from_counts(&spec, sample.counts(), &seeded(20_000, 3)).unwrap();
    let (truth, error) = (sample.expected_value(), evidence.error.unwrap());
    assert!((evidence.value - truth).abs() < 4.0 * error);
    assert!((0.0..10.0 * error).contains(&(truth - evidence.bound.to_f64())));
    assert!(refusal(&spec, sample.counts(), &assuming(Assumption::Sampled)).contains("option `seed`"));
}

#[test]
fn a_plan_for_sampled_settings_reaches_its_fidelity_about_as_often_as_it_says() {
    let spec = load_spec("mermin(16)").unwrap();
    let ideal = Ideal::of_any_size(&spec).unwrap();
    for assume in [Assumption::Blocks, Assumption::Random] {
        let mut request = PlanRequest::new("mermin(16)", 0.6);
        (request.visibility, request.assume, request.power) = (0.9, assume, 0.7);
        let plan = jobs::plan(&request, &Silent).unwrap();
        let lists = plan.schedule.analysis.lists;
        let reaches = |&seed: &u64| {
            let mut options = SimulationOptions::default();
            (options.trials, options.visibility, options.lists, options.seed) =
                (plan.trials, 0.9, lists, seed);
            let simulation = Simulation::new(&spec, &ideal, &options).unwrap();
            let analysis = lists.map_or(assuming(assume), |lists| seeded(lists, seed));
            Evidence::from_counts(&spec, simulation.counts(), &analysis).unwrap().bound.to_f64()
                >= plan.needed_value
        };
        let successes = (0..100).filter(reaches).count();
        assert!((55..=85).contains(&successes), "{assume}: {successes} with {} trials", plan.trials);
    }
}
