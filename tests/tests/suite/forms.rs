//! The search for the inequality that a file violates, and what the confidence level pays for choices.

use bellspec::ExtractionChoice::Swap;
use bellspec::jobs::{self, Answer, Certified, CertifyRequest, DataSource, SpecSource};
use bellspec::{Ideal, Letter, Setting, Silent, Spec, load_spec};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::fidelity::{certify, options};

/// A request for a table's counts, with the quickest extraction.
pub fn request(spec: Option<&str>, table: &str) -> CertifyRequest {
    let mut request = CertifyRequest::default();
    (request.spec, request.data) = (spec.map(SpecSource::from), Some(DataSource::Text(table.into())));
    request.extracting.extraction = Swap;
    request
}

pub fn run(request: &CertifyRequest) -> Answer<Certified> {
    jobs::certify(request, &Silent).unwrap()
}

pub fn value(answer: &Certified) -> f64 {
    answer.observation.as_ref().unwrap().bell_value
}

/// The expected counts of a spec's ideal experiment with a little noise, in labels that are shuffled.
fn shuffled_table(spec: &Spec, random: &mut ChaCha8Rng) -> String {
    let (ideal, scenario) = (Ideal::of(spec).unwrap(), spec.scenario());
    let (parties, settings) = (scenario.party_count(), scenario.settings(bellspec::Party(0)).len());
    let mut order: Vec<_> = (0..parties).collect();
    order.shuffle(random);
    let labels = |_| {
        let mut labels: Vec<_> = (0..settings).map(|setting| (setting, random.random_range(0..2))).collect();
        labels.shuffle(random);
        labels
    };
    let labels: Vec<Vec<(usize, usize)>> = (0..parties).map(labels).collect();
    let names = |kind: &str| {
        (0..parties).map(|p| format!("{kind} {}", bellspec::Party(p))).collect::<Vec<_>>().join(",")
    };
    let mut table = format!("{},{},count\n", names("setting"), names("outcome"));
    for list in 0..settings.pow(parties as u32) {
        let own: Vec<_> = (0..parties).map(|party| list / settings.pow(party as u32) % settings).collect();
        // A chained inequality measures few of its combinations, and the others would show CHSH.
        let term: Vec<_> = own.iter().map(|&s| Some(Letter::observable(Setting(s as u16)))).collect();
        if settings > 2 && spec.expression().coefficient(&term).is_none() {
            continue;
        }
        let chances = ideal.probabilities(&own.iter().map(|&s| Setting(s as u16)).collect::<Vec<_>>());
        for (outcomes, chance) in chances.iter().enumerate() {
            let setting = |&party: &usize| labels[party][own[party]].0;
            let outcome =
                |&party: &usize| (outcomes >> (parties - 1 - party) & 1) ^ labels[party][own[party]].1;
            let cells = order.iter().map(setting).chain(order.iter().map(outcome));
            let count = (1e8 * (0.999 * chance + 0.001 / chances.len() as f64)).round();
            table += &format!("{}{count}\n", cells.map(|cell| format!("{cell},")).collect::<String>());
        }
    }
    table
}

#[test]
fn each_family_is_found_in_any_labels() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for name in [
        "chsh",
        "tilted-chsh(1)",
        "chained(3)",
        "chained(6)",
        "mermin3",
        "svetlichny3",
        "w3-b1",
        "mabk4",
        "w4",
        "w5",
    ] {
        let spec = load_spec(name).unwrap();
        let table = shuffled_table(&spec, &mut random);
        let found = run(&request(None, &table));
        assert_eq!(found.choice.as_ref().unwrap().form_of, name);
        assert!((value(&found) - 0.999 * Ideal::of(&spec).unwrap().value()).abs() < 1e-5, "{name}");
        assert!(found.trivial == Some(false) || name == "chained(6)", "{name}");
        let theorem = found.claim.as_ref().unwrap().bound().certificate().unwrap().verify().unwrap();
        let printed = Spec::parse(&found.inequality.as_ref().unwrap().spec).unwrap();
        assert_eq!(theorem.spec().expression(), printed.expression());
        // The labels make no difference to the fidelity.
        let original =
            certify(&spec, &found.claim.as_ref().unwrap().bound().value().to_string(), options(Swap));
        assert_eq!(Some(original.fidelity().to_f64()), found.fidelity, "{name}");
        // The spec that is printed reads the same file to the same value, and has the same local bound.
        let mut again = request(None, &table);
        again.spec = Some(SpecSource::Text(found.inequality.as_ref().unwrap().spec.clone()));
        let again = run(&again);
        assert!((value(&again) - value(&found)).abs() < 1e-9, "{name}");
        assert!(!again.warnings().iter().any(|warning| warning.contains("attained")), "{name}");
    }
}

#[test]
fn a_spec_without_symmetry_is_relabelled_with_its_target() {
    let spec = load_spec("cluster4-toth").unwrap();
    let mut request =
        request(Some("cluster4-toth"), &shuffled_table(&spec, &mut ChaCha8Rng::seed_from_u64(2)));
    let missed = run(&request);
    assert!(
        missed.trivial == Some(true) && (missed.relabelled.as_ref().unwrap().bell_value - 7.992).abs() < 1e-5
    );
    assert!(missed.to_string().starts_with("The data miss cluster4-toth"));
    request.relabel = true;
    let found = run(&request);
    assert!(found.claim.as_ref().unwrap().bound().certificate().unwrap().verify().is_ok());
    let relabelled = Spec::parse(&found.inequality.as_ref().unwrap().spec).unwrap();
    assert!((Ideal::of(&relabelled).unwrap().value() - 8.0).abs() < 1e-9 && found.fidelity > Some(0.98));
}

/// Counts of two parties with unbiased outcomes and these correlators, in the order 11, 12, 21, 22.
pub fn rows(prefix: &str, correlators: [f64; 4], trials: usize, random: &mut ChaCha8Rng) -> String {
    let row = |(list, correlator): (usize, f64)| {
        let mut counts = [0; 4];
        for _ in 0..trials {
            let (first, differ) =
                (random.random_range(0..2), usize::from(!random.random_bool((1.0 + correlator) / 2.0)));
            counts[2 * first + (first ^ differ)] += 1;
        }
        format!(
            "{prefix}{},{},{}\n",
            list / 2,
            list % 2,
            counts.map(|count: u32| count.to_string()).join(",")
        )
    };
    correlators.into_iter().enumerate().map(row).collect()
}

pub const HEADER: &str = "x,y,N++,N+-,N-+,N--\n";

/// Whether the confidence bound lies above the true value of the inequality that the result is about.
pub fn bound_fails(answer: &Certified, correlators: [f64; 4]) -> bool {
    let mean = |term: &str| {
        ["A1*B1", "A1*B2", "A2*B1", "A2*B2"].iter().position(|name| *name == term).map(|k| correlators[k])
    };
    let terms = answer.observation.as_ref().unwrap().terms.iter();
    let truth: f64 = terms.map(|term| term.coefficient * mean(&term.term).unwrap_or(0.0)).sum();
    answer.statistics.as_ref().unwrap().bell_lower > truth
}

/// On the local bound of one form, on that of two at once, far from all, and a quantum source.
pub const SOURCES: [([f64; 4], bool); 4] = [
    ([0.5, 0.5, -0.5, 0.5], true),
    ([1.0, 1.0, 0.0, 0.0], true),
    ([0.0; 4], true),
    ([-0.65, 0.65, 0.65, 0.65], false),
];

#[test]
fn the_confidence_holds_with_the_search_for_the_form() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for (correlators, is_local) in SOURCES {
        let (mut wrong_bounds, mut small_p_values) = (0, 0);
        for _ in 0..40 {
            let mut request = request(None, &(HEADER.to_owned() + &rows("", correlators, 200, &mut random)));
            request.confidence = 0.8;
            let found = run(&request);
            wrong_bounds += usize::from(bound_fails(&found, correlators));
            small_p_values += usize::from(is_local && found.statistics.as_ref().unwrap().p_value <= 0.2);
        }
        assert!(
            wrong_bounds <= 8 && small_p_values <= 8,
            "{correlators:?}: {wrong_bounds}, {small_p_values}"
        );
    }
}

#[test]
fn a_search_among_eight_forms_costs_an_eighth_of_the_risk() {
    let table = HEADER.to_owned() + &rows("", [0.6, 0.6, 0.6, -0.6], 500, &mut ChaCha8Rng::seed_from_u64(4));
    let (mut searched, mut plain) = (request(Some("chsh"), &table), request(Some("chsh"), &table));
    (searched.relabel, plain.confidence) = (true, 1.0 - 0.01 / 8.0);
    let [searched, plain] = [searched, plain].map(|request| run(&request).into_result());
    assert_eq!(searched.choice.unwrap().forms_tried, 8);
    let (searched, plain) = (searched.statistics.unwrap(), plain.statistics.unwrap());
    assert!(
        (searched.bell_lower - plain.bell_lower).abs() < 1e-7
            && (searched.p_value / plain.p_value - 8.0).abs() < 1e-6
    );
}

#[test]
fn the_confidence_holds_for_all_groups_at_once() {
    let (mut random, mut failures) = (ChaCha8Rng::seed_from_u64(5), 0);
    let (local, quantum) = ([0.5, 0.5, 0.5, -0.5], [0.65, 0.65, 0.65, -0.65]);
    let source = |group: usize| if group < 6 { local } else { quantum };
    for _ in 0..40 {
        let groups = (0..8).map(|group| rows(&format!("{group},"), source(group), 200, &mut random));
        let mut request = request(Some("chsh"), &format!("angle,{HEADER}{}", groups.collect::<String>()));
        (request.confidence, request.reading.by) = (0.8, Some("angle".into()));
        let answer = run(&request);
        let fails = |(index, group): (usize, &jobs::Group)| {
            let result = group.answer.as_ref().unwrap();
            bound_fails(result, source(index))
                || (index < 6 && result.statistics.as_ref().unwrap().p_value <= 0.2)
        };
        assert_eq!(answer.groups.len(), 8);
        failures += usize::from(answer.groups.iter().enumerate().any(fails));
    }
    // Without the correction, four runs in five would fail.
    assert!(failures <= 8, "{failures}");
}

#[test]
fn the_observed_value_is_the_inequality_as_written() {
    // A1 is +1 in 60% of the trials with B1, and in 40% of those with B2.
    let table = format!(
        "{HEADER}0,0,500,100,100,300\n0,1,300,100,100,500\n1,0,400,100,100,400\n1,1,100,400,400,100\n"
    );
    let with = |inequality: &str| {
        let mut request = request(None, &table);
        request.spec =
            Some(SpecSource::Text(format!("maximise: {inequality}; state: ghz(2); measurements: [Z, X]")));
        run(&request)
    };
    let (events, letters) = (with("P(A1=0, B1=0) + A2*B2"), with("(1 + A1 + B1 + A1*B1)/4 + A2*B2"));
    assert!((value(&events) + 0.1).abs() < 1e-12 && (value(&letters) + 0.175).abs() < 1e-12);
    assert!((events.statistics.as_ref().unwrap().statistic.unwrap() + 0.175).abs() < 1e-12);
    assert!(events.to_string().contains("test statistic") && !letters.to_string().contains("test statistic"));
    let error = events.observation.as_ref().unwrap().bell_error.unwrap();
    assert!((error - (0.25f64 / 1000.0 + 0.64 / 1000.0).sqrt()).abs() < 1e-12);
}

#[test]
fn trials_are_not_picked_by_their_outcomes_in_silence() {
    let row = |cell: usize| {
        format!("{},{},{},{},{},50\n", cell >> 4, cell >> 3 & 1, cell >> 2 & 1, cell >> 1 & 1, cell & 1)
    };
    let table = format!("detected,x,y,a,b,count\n{}", (0..32).map(row).collect::<String>());
    let picked = |column: &str| {
        let mut request = request(Some("chsh"), &table);
        request.reading.r#where = vec![(column.into(), "1".into())];
        jobs::certify(&request, &Silent)
    };
    assert!(picked("a").unwrap_err().to_string().contains("picked by their outcomes"));
    assert!(picked("detected").unwrap().warnings().iter().any(|warning| warning.contains("fair sampling")));
}

#[test]
fn random_settings_keep_their_distribution_where_a_form_leaves_some_out() {
    // Party B has two more settings, which are drawn three times as often and show nothing.
    let row = |(x, y): (usize, usize)| match y {
        0 | 1 if x + y == 2 => format!("{x},{y},80,420,420,80\n"),
        0 | 1 => format!("{x},{y},420,80,80,420\n"),
        _ => format!("{x},{y},750,750,750,750\n"),
    };
    let table = HEADER.to_owned() + &(0..8).map(|list| row((list / 4, list % 4))).collect::<String>();
    let mut stated = request(None, &table);
    stated.analysing.probabilities = Some("0.5,0.5;0.125,0.125,0.375,0.375".into());
    let mut uniform = request(None, &table.replace("750", "250"));
    uniform.analysing.assume = Some(bellspec::experiment::Assumption::Random);
    assert!([stated, uniform].iter().all(|request| (value(&run(request)) - 2.72).abs() < 1e-12));
}
