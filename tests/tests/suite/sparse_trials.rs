//! Experiments on graph states, whose many short terms share a few lists of settings.

use bellspec::experiment::{
    AnalysisOptions, Counts, Evidence, SettingDistribution, Simulation, SimulationOptions,
};
use bellspec::jobs::{self, ScheduleRequest, SpecSource};
use bellspec::{Expression, Ideal, Party, Setting, Silent, Spec};
use rand::{Rng, SeedableRng};

/// The terms of Baccari et al. around the turned vertex 3·cell + 1 of a line. Setting 1 is Z, and setting 2 is X.
fn cell(cell: usize, parties: usize) -> String {
    let [b, c, d] = [0, 1, 2].map(|offset| Party(3 * cell + offset));
    let z = |party: Option<usize>| {
        party.filter(|&party| party < parties).map_or("1".into(), |own| format!("{}1", Party(own)))
    };
    let (before, after) = (z(b.0.checked_sub(1)), z(Some(d.0 + 1)));
    format!("2*{b}1*({c}1 + {c}2)*{d}1 + {before}*{b}2*({c}1 - {c}2) + ({c}1 - {c}2)*{d}2*{after}")
}

fn line(parties: usize) -> Spec {
    let sum = (0..parties / 3).map(|own| cell(own, parties)).collect::<Vec<_>>().join(" + ");
    let turned = (1..parties)
        .step_by(3)
        .map(|party| format!("{}: [(X + Z)/sqrt(2), (X - Z)/sqrt(2)], ", Party(party)));
    let edges: Vec<_> = (1..parties).map(|party| format!("{}-{}", Party(party - 1), Party(party))).collect();
    let source = format!(
        "inequality: {sum}; state: graph({}); measurements: {}rest: [Z, X];",
        edges.join(", "),
        turned.collect::<String>()
    );
    Spec::parse(&source).unwrap()
}

fn cells(spec: &Spec) -> Vec<Expression> {
    let parties = spec.scenario().party_count();
    let of = |own| {
        Spec::parse(&format!("parties: {parties}; settings: 2; inequality: {};", cell(own, parties))).unwrap()
    };
    (0..parties / 3).map(|own| of(own).expression().clone()).collect()
}

fn simulated(spec: &Spec, ideal: &Ideal, trials: u64, depolarising: Vec<f64>, seed: u64) -> Simulation {
    let mut options = SimulationOptions::default();
    (options.trials, options.depolarising, options.seed) = (trials, depolarising, seed);
    Simulation::new(spec, ideal, &options).unwrap()
}

const CELL: f64 = 4.0 * std::f64::consts::SQRT_2;

#[test]
fn a_line_needs_four_lists_and_its_bad_qubit_shows_in_one_cell() {
    let spec = line(99);
    let schedule = jobs::schedule(&ScheduleRequest::new(SpecSource::from(spec.clone())), &Silent).unwrap();
    assert_eq!(schedule.settings.len(), 4);
    let mut noise = vec![0.0; 99];
    noise[49] = 0.3;
    let simulation = simulated(&spec, &Ideal::of_any_size(&spec).unwrap(), 8000, noise, 1);
    // The turned vertex is in every term of its cell, and in no other.
    let truth = 32.7 * CELL;
    assert!((simulation.expected_value() - truth).abs() < 1e-9);
    let evidence = Evidence::from_counts(&spec, simulation.counts(), &AnalysisOptions::default()).unwrap();
    let error = evidence.error.unwrap();
    assert!((evidence.value - truth).abs() < 4.0 * error && evidence.warnings.is_empty());
    assert!((2.3..4.5).contains(&((evidence.value - evidence.bound.to_f64()) / error)));
    for (place, part) in evidence.of_parts(&cells(&spec), simulation.counts()).unwrap().iter().enumerate() {
        let truth = if place == 16 { 0.7 * CELL } else { CELL };
        assert!((0.0..9.0 * part.error).contains(&(truth - part.bound.to_f64())), "{place}: {part:?}");
    }
}

/// White noise spoils all the terms of a trial at once, so that a short run may well show too small a variance.
#[test]
fn the_bounds_on_the_whole_and_on_all_parts_cover_the_truth() {
    let spec = line(36);
    let (ideal, cells) = (Ideal::of_any_size(&spec).unwrap(), cells(&spec));
    let (mut options, mut analysis) = (SimulationOptions::default(), AnalysisOptions::default());
    (options.trials, options.visibility, analysis.confidence) = (200, 0.98, 0.5);
    let mut failures = [0; 2];
    for seed in 0..100 {
        options.seed = seed;
        let simulation = Simulation::new(&spec, &ideal, &options).unwrap();
        let evidence = Evidence::from_counts(&spec, simulation.counts(), &analysis).unwrap();
        let parts = evidence.of_parts(&cells, simulation.counts()).unwrap();
        failures[0] += u32::from(evidence.bound.to_f64() > 12.0 * 0.98 * CELL);
        failures[1] += u32::from(parts.iter().any(|part| part.bound.to_f64() > 0.98 * CELL));
    }
    assert!(failures.iter().all(|&failures| failures <= 50), "{failures:?}");
}

/// The local strategy "always +1" has the value 4 in each cell.
#[test]
fn each_party_may_draw_its_own_setting() {
    let (spec, mut rng) = (line(30), rand_chacha::ChaCha8Rng::seed_from_u64(2));
    let mut counts = Counts::new(spec.scenario());
    for _ in 0..20_000 {
        let list: Vec<_> = (0..30).map(|_| Setting(rng.random_bool(0.4).into())).collect();
        counts.add(&list, &[0; 30], 1).unwrap();
    }
    let analysed = |probabilities: &str| {
        let mut options = AnalysisOptions::default();
        options.distribution = Some(SettingDistribution::parse(probabilities, spec.scenario()).unwrap());
        Evidence::from_counts(&spec, &counts, &options)
    };
    let evidence = analysed("0.6,0.4").unwrap();
    assert!((evidence.value - 40.0).abs() < 1e-9 && (38.0..40.0).contains(&evidence.bound.to_f64()));
    assert!(analysed("0.5,0.5").unwrap_err().to_string().contains("are not lists drawn"));
}

#[test]
fn depolarising_a_target_that_is_written_out_scales_each_term() {
    let spec = line(6);
    let simulation =
        simulated(&spec, &Ideal::of(&spec).unwrap(), 100_000_000, vec![0.2, 0.0, 0.0, 0.0, 0.1, 0.0], 1);
    // A is in three quarters of the first cell, and E in all of the second.
    let truth = (1.0 - 0.75 * 0.2 + 0.9) * CELL;
    let evidence = Evidence::from_counts(&spec, simulation.counts(), &AnalysisOptions::default()).unwrap();
    assert!(
        (simulation.expected_value() - truth).abs() < 1e-9
            && (evidence.value - truth).abs() < 4.0 * evidence.error.unwrap()
    );
}

/// The rotations of each program take the party's axis to Z.
#[test]
fn the_programs_measure_the_axes_of_the_schedule() {
    let folder = tempfile::tempdir().unwrap();
    let source = "inequality: A1*B1 + A1*B2 + A2*B1 - A2*B2; state: |00> + |11>; \
                  measurements: A: [-Z, -Y], B: [(X + 2*Y - 2*Z)/3, -X];";
    let mut request = ScheduleRequest::new(SpecSource::from(Spec::parse(source).unwrap()));
    request.qasm = Some(folder.path().into());
    let schedule = jobs::schedule(&request, &Silent).unwrap();
    assert_eq!(schedule.qasm.len(), 4);
    for (path, list) in schedule.qasm.iter().zip(&schedule.settings) {
        let program = std::fs::read_to_string(path).unwrap();
        assert!(
            program.contains(&format!("settings: {}{}\n", list[0], list[1]))
                && program.ends_with("c = measure q;\n")
        );
        for (party, setting) in list.iter().enumerate() {
            let [mut x, mut y, mut z] = schedule.axes.as_ref().unwrap()[party][usize::from(setting - 1)];
            for gate in program.lines().filter_map(|line| line.strip_suffix(&format!(") q[{party}];"))) {
                let (sine, cosine) = gate[3..].parse::<f64>().unwrap().sin_cos();
                let (one, other) = if gate.starts_with("rz") { (&mut x, &mut y) } else { (&mut z, &mut x) };
                (*one, *other) = (cosine * *one - sine * *other, sine * *one + cosine * *other);
            }
            assert!((z - 1.0).abs() < 1e-12, "{program}");
        }
    }
    std::fs::write(folder.path().join("settings-5.qasm"), "").unwrap();
    assert!(jobs::schedule(&request, &Silent).unwrap_err().to_string().contains("another plan"));
}
