//! `classify` against closed forms, brute force, and its own grounds checked afresh.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use bellspec::jobs::{
    self, Answer, BoundsRequest, Classification, ClassifyRequest, DataSource, Realisation, VerifyRequest,
};
use bellspec::nalgebra::{DMatrix, DVector};
use bellspec::{Certificate, Complex64, Party, Setting, Silent, Spec, Surd};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::truth::{CHSH, number, spec};

const PAIRS: [(usize, usize); 4] = [(1, 1), (1, 2), (2, 1), (2, 2)];

fn attempt(text: &str) -> bellspec::Result<Answer<Classification>> {
    jobs::classify(&ClassifyRequest::new(DataSource::Text(text.into())), &Silent)
}

fn classify(text: &str) -> Answer<Classification> {
    attempt(text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn verdict(answer: &Classification) -> (Option<bool>, Option<bool>) {
    (answer.local, answer.quantum)
}

/// The four correlators of CHSH, with what follows the sign of each.
fn chsh(mean: &str) -> String {
    PAIRS.map(|(x, y)| format!("A{x}*B{y} = {}{mean}\n", if x * y == 4 { "-" } else { "" })).concat()
}

/// A table of probabilities for two settings a party.
fn table(outcomes: usize, probability: impl Fn(usize, usize, usize, usize) -> String) -> String {
    let rows = PAIRS
        .into_iter()
        .flat_map(|pair| (0..outcomes * outcomes).map(move |k| (pair, k / outcomes, k % outcomes)));
    rows.fold("x,y,a,b,p\n".into(), |text, ((x, y), a, b)| {
        text + &format!("{x},{y},{a},{b},{}\n", probability(x, y, a, b))
    })
}

fn is_valid(certificate: &Option<Certificate>) -> bool {
    let stored = Certificate::from_json(&certificate.as_ref().unwrap().to_json()).unwrap();
    assert!(stored.to_json().contains("\"version\": 1"));
    jobs::verify(&VerifyRequest::Certificate(Box::new(stored)), &Silent).unwrap().valid
}

/// The mean that a local model gives a product of observables.
fn model_mean(answer: &Classification, settings: &[usize]) -> Surd {
    let share = |part: &jobs::LocalPart| {
        let strategy = part.outcomes.as_ref()?;
        let measured = settings.iter().enumerate().filter(|(_, x)| **x > 0);
        let minus: usize =
            measured.map(|(party, x)| strategy.outcome(Party(party), Setting(*x as u16 - 1))).sum();
        Some(number(&part.weight_exact) * Surd::from(1 - 2 * (minus % 2) as i64))
    };
    let model = answer.model.as_ref().unwrap();
    assert!(model.iter().all(|part| part.weight > 0.0));
    assert_eq!(model.iter().map(|part| number(&part.weight_exact)).sum::<Surd>(), Surd::from(1));
    model.iter().filter_map(share).sum()
}

/// The correlator of two settings in a quantum strategy, from its matrices.
fn strategy_mean(strategy: &Realisation, x: usize, y: usize) -> f64 {
    let complex = |&[re, im]: &[f64; 2]| Complex64::new(re, im);
    let mean = |part: &jobs::PureStrategy| {
        let observable = |party: usize, setting: usize| {
            let projectors = &part.measurements[party][setting - 1];
            let matrix = |a: usize| {
                DMatrix::from_fn(strategy.dimension, strategy.dimension, |i, j| complex(&projectors[a][i][j]))
            };
            assert!((matrix(0) * matrix(0) - matrix(0)).norm() < 1e-12);
            matrix(0) - matrix(1)
        };
        let state = DVector::from_iterator(part.state.len(), part.state.iter().map(complex));
        part.weight * state.dotc(&(observable(0, x).kronecker(&observable(1, y)) * &state)).re
    };
    assert!(
        (strategy.noise + strategy.parts.iter().map(|part| part.weight).sum::<f64>() - 1.0).abs() < 1e-12
    );
    strategy.parts.iter().map(mean).sum()
}

#[test]
fn critical_visibilities_have_their_closed_forms() {
    let cglmp = |x: usize, y: usize, a: usize, b: usize| {
        let shift = a as f64 - b as f64 + [0.0, 0.5][x - 1] + [0.25, -0.25][y - 1];
        (1.0 / (54.0 * (PI * shift / 3.0).sin().powi(2))).to_string()
    };
    let mermin = "A1*B1*C1 = 1\nA1*B2*C2 = -1\nA2*B1*C2 = -1\nA2*B2*C1 = -1";
    for (text, visibility, quantum) in [
        (chsh("1/sqrt(2)"), FRAC_1_SQRT_2, true),
        (chsh("1"), 0.5, false),
        (mermin.into(), 0.5, true),
        (format!("{CHSH} >= 2.5"), 0.8, true),
        (table(3, cglmp), (6.0 * 3f64.sqrt() - 9.0) / 2.0, true),
    ] {
        let answer = classify(&text);
        assert_eq!(verdict(&answer), (Some(false), Some(quantum)), "{text}");
        assert!((answer.critical_visibility.unwrap() - visibility).abs() < 1e-9, "{text}");
        let violated = Spec::parse(answer.spec.as_ref().unwrap()).unwrap();
        assert_eq!(Some(violated.local_bound().unwrap().value()), violated.declared_bound());
        assert!(answer.bell_value > answer.local_bound && (quantum || is_valid(&answer.certificate)));
    }
}

/// Four correlators are local if they obey every form of CHSH, and quantum if their arcsines do.
#[test]
fn four_correlators_follow_the_theorems_of_fine_and_landau() {
    let (mut random, mut seen) = (ChaCha8Rng::seed_from_u64(1), [0; 3]);
    for _ in 0..30 {
        let thousandths = [1, 1, 1, -1].map(|sign| sign * random.random_range(150..1000));
        let means = thousandths.map(|mean| mean as f64 / 1000.0);
        let most = |x: [f64; 4]| {
            x.map(|one| (x.iter().sum::<f64>() - 2.0 * one).abs()).into_iter().fold(0.0, f64::max)
        };
        let (local, quantum) = (most(means) <= 2.0 + 1e-9, most(means.map(f64::asin)) <= PI);
        let text: String =
            PAIRS.iter().zip(means).map(|((x, y), mean)| format!("A{x}*B{y} = {mean}\n")).collect();
        let answer = classify(&text);
        assert_eq!(verdict(&answer), (Some(local), Some(quantum)), "{text}");
        assert!((answer.critical_visibility.unwrap() - (2.0 / most(means)).min(1.0)).abs() < 1e-12);
        for ((x, y), mean) in PAIRS.into_iter().zip(thousandths) {
            match (local, &answer.strategy) {
                (true, _) => assert_eq!(Some(model_mean(&answer, &[x, y])), Surd::fraction(mean, 1000)),
                (_, Some(found)) => {
                    assert!((strategy_mean(found, x, y) - mean as f64 / 1000.0).abs() <= found.accuracy)
                }
                _ => assert!(is_valid(&answer.certificate)),
            }
        }
        seen[usize::from(local) + usize::from(quantum)] += 1;
    }
    assert!(seen.iter().all(|&count| count >= 3), "{seen:?}");
}

#[test]
fn the_edge_of_the_local_set_is_decided_exactly() {
    for (mean, local) in
        [("1/2", true), ("0.50000000000000000001", false), ("0.49999999999999999999", true), ("0", true)]
    {
        assert_eq!(classify(&chsh(mean)).local, Some(local), "{mean}");
    }
    let roots =
        classify("A1*B1 = sqrt(2)/2\nA1*B2 = 1 - sqrt(2)/2\nA2*B1 = sqrt(3)/2\nA2*B2 = sqrt(3)/2 - 1");
    assert_eq!(model_mean(&roots, &[2, 2]), number("sqrt(3)/2 - 1"));
    let tilted = |value: &str| classify(&format!("sqrt(2)/2*A1 + {CHSH} = {value}")).local;
    assert_eq!([tilted("2 + sqrt(2)/2"), tilted("2.70710678118654753")], [Some(true), Some(false)]);
}

#[test]
fn mixtures_of_deterministic_strategies_of_three_parties_get_an_exact_model() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for parts in [1, 2, 5, 40] {
        let strategies: Vec<(i64, u8)> =
            (0..parts).map(|_| (random.random_range(1..50), random.random())).collect();
        let total: i64 = strategies.iter().map(|part| part.0).sum();
        let terms: Vec<[usize; 3]> = (1..27).map(|k| [k / 9, k / 3 % 3, k % 3]).collect();
        let measured =
            |term: &[usize; 3]| term.iter().copied().enumerate().filter(|(_, x)| *x > 0).collect::<Vec<_>>();
        let mean = |term: &[usize; 3]| {
            let sign = |bits: u8| {
                measured(term)
                    .iter()
                    .map(|(p, x)| 1 - 2 * i64::from(bits >> (2 * p + x - 1) & 1))
                    .product::<i64>()
            };
            Surd::fraction(strategies.iter().map(|(weight, bits)| weight * sign(*bits)).sum(), total).unwrap()
        };
        let name = |term| {
            measured(term).iter().map(|(p, x)| format!("{}{x}", Party(*p))).collect::<Vec<_>>().join("*")
        };
        let answer = classify(
            &terms.iter().map(|term| format!("{} = {}\n", name(term), mean(term))).collect::<String>(),
        );
        assert!(terms.iter().all(|term| model_mean(&answer, term) == mean(term)));
    }
}

/// The most that quantum theory allows Hardy's probability is (5√5 − 11)/2 = 0.090170.
#[test]
fn the_paradox_of_hardy_is_quantum_up_to_its_maximum() {
    let zeros = "P(A1=1, B2=1) = 0\nP(A2=1, B1=1) = 0\nP(A2=0, B2=0) = 0";
    let verdicts =
        ["0", "0.09", "0.0905"].map(|p| verdict(&classify(&format!("P(A1=1, B1=1) = {p}\n{zeros}"))));
    assert_eq!(verdicts, [(Some(true), Some(true)), (Some(false), Some(true)), (Some(false), Some(false))]);
}

/// With X and Y on a GHZ state of four qubits, Mermin's inequality has the value 8 and the local bound 4.
#[test]
fn a_large_table_of_floats_is_classified_by_the_rows_that_it_needs() {
    for (visibility, local) in [(1.0 / 3.0, true), (2.0 / 3.0, false)] {
        let line = |k: u32| {
            let (settings, outcomes) = (k >> 4, k & 15);
            let phase = PI * (f64::from(settings.count_ones()) / 2.0 + f64::from(outcomes.count_ones()));
            format!("P({outcomes:04b}|{settings:04b}) = {}\n", (1.0 + visibility * phase.cos()) / 16.0)
        };
        let answer = classify(&(0..256).map(line).collect::<String>());
        assert_eq!(verdict(&answer), (Some(local), Some(true)));
        assert!((answer.critical_visibility.unwrap() - (0.5 / visibility).min(1.0)).abs() < 1e-9);
    }
}

#[test]
fn intervals_are_nonlocal_only_if_all_of_them_is() {
    let within = |low: f64, high: f64| {
        let line = |(x, y)| {
            if x * y == 4 {
                format!("-{high} <= A2*B2 <= -{low}\n")
            } else {
                format!("A{x}*B{y} in [{low}, {high}]\n")
            }
        };
        verdict(&classify(&PAIRS.map(line).concat()))
    };
    assert_eq!(within(0.5, 0.9), (Some(true), Some(true)));
    assert_eq!(within(0.501, 0.9), (Some(false), Some(true)));
    assert_eq!(within(0.708, 0.9), (Some(false), Some(false)));
    let empty = classify("A1*B1 >= 0.5\nA1*B1 + A2*B1 <= 0.2\nA2*B1 >= 0");
    assert!(empty.no_signalling == Some(false) && is_valid(&empty.certificate));
}

#[test]
fn signalling_is_an_answer_and_rounding_is_not_signalling() {
    let signals = classify(&table(2, |_, y, a, b| u8::from(a == y - 1 && b == 0).to_string()));
    assert_eq!((verdict(&signals), signals.no_signalling), ((Some(false), Some(false)), Some(false)));
    assert!(signals.to_string().starts_with("The data signal") && is_valid(&signals.certificate));
    let product = |x: usize, y: usize, a: usize, b: usize| {
        let chance = |setting: usize, outcome: usize| (outcome as f64 - 1.0 / (setting as f64 + 1.7)).abs();
        chance(x, a) * chance(y, b)
    };
    for decimals in [3, 4, 17] {
        let rounded = classify(&table(2, |x, y, a, b| format!("{:.decimals$}", product(x, y, a, b))));
        assert_eq!(verdict(&rounded), (Some(true), Some(true)));
    }
    assert!(
        attempt(&table(2, |_, _, _, _| "0.3".into()))
            .unwrap_err()
            .to_string()
            .contains("not the probabilities")
    );
    assert_eq!(classify("A1 = 1\nB1 = 1\nA1*B1 = 0.5").no_signalling, Some(false));
}

#[test]
fn a_verdict_that_rounding_could_change_says_so() {
    let near = |mean| classify(&chsh(mean)).warnings().iter().any(|warning| warning.contains("last digit"));
    assert_eq!(["0.71", "0.70711", "0.72", "0.65"].map(near), [true, true, false, false]);
    assert_eq!(classify(&chsh("0.70711")).quantum, Some(false));
}

#[test]
fn errors_make_a_verdict_need_significance() {
    for (mean, expected) in [
        ("0.4 ± 0.01", (Some(true), Some(true))),
        ("0.51 ± 0.01", (None, Some(true))),
        ("0.53 ± 0.01", (Some(false), Some(true))),
        ("0.715 ± 0.01", (Some(false), Some(true))),
        ("0.73 ± 0.01", (Some(false), Some(false))),
    ] {
        assert_eq!(verdict(&classify(&chsh(mean))), expected, "{mean}");
    }
    // The 99% point of χ² with four degrees of freedom is 13.277.
    let lower = classify(&chsh("0.6 ± 0.01")).bell_lower.unwrap();
    assert!((0.0..2e-4).contains(&(2.4 - 0.02 * 13.277f64.sqrt() - lower)));
}

/// Seeded counts of two parties with these four correlators, and a bias of A's outcomes that depends on B's setting.
fn counted(means: [f64; 4], bias: f64, trials: usize, seed: u64, confidence: f64) -> Answer<Classification> {
    let (mut random, mut text) = (ChaCha8Rng::seed_from_u64(seed), "x,y,N++,N+-,N-+,N--\n".to_owned());
    for ((x, y), mean) in PAIRS.into_iter().zip(means) {
        let mut counts = [0; 4];
        for _ in 0..trials {
            let a = random.random_bool(0.5 + bias * (y - 1) as f64);
            counts[2 * usize::from(a) + usize::from(a ^ random.random_bool((1.0 - mean) / 2.0))] += 1;
        }
        text += &format!("{x},{y},{}\n", counts.map(|count| count.to_string()).join(","));
    }
    let mut request = ClassifyRequest::default();
    (request.data, request.confidence) = (Some(DataSource::Text(text)), confidence);
    jobs::classify(&request, &Silent).unwrap()
}

#[test]
fn counts_are_classified_despite_their_signalling_noise() {
    let of = |means| counted(means, 0.0, 20_000, 0, 0.99);
    let local = of([0.4, 0.4, 0.4, -0.4]);
    assert!(verdict(&local) == (Some(true), Some(true)) && local.to_string().contains("does not show"));
    // Perfect correlations put the pooled means just outside the probabilities.
    assert_eq!(verdict(&of([1.0, 0.2, 0.2, 1.0])), (Some(true), Some(true)));
    let ideal = of([-FRAC_1_SQRT_2, FRAC_1_SQRT_2, FRAC_1_SQRT_2, FRAC_1_SQRT_2]);
    assert_eq!(verdict(&ideal), (Some(false), Some(true)));
    assert!((ideal.critical_visibility.unwrap() - FRAC_1_SQRT_2).abs() < 0.01);
    // The second lies below Tsirelson's bound, and outside the quantum set all the same.
    for means in [[0.8, 0.8, 0.8, -0.8], [0.97, 0.97, 0.8, 0.0]] {
        let beyond = of(means);
        assert!(verdict(&beyond) == (Some(false), Some(false)) && is_valid(&beyond.certificate), "{means:?}");
    }
    let signals = counted([0.2; 4], 0.1, 20_000, 0, 0.99);
    assert!(verdict(&signals) == (None, None) && signals.omitted["local"].contains("signalling"));
}

#[test]
fn a_source_on_the_edge_of_the_local_set_is_seldom_called_nonlocal() {
    let wrong =
        (0..30).filter(|&seed| counted([0.5, 0.5, 0.5, -0.5], 0.0, 300, seed, 0.9).local == Some(false));
    assert!(wrong.count() <= 3);
}

#[test]
fn side_constraints_that_are_not_quantum_are_an_answer_of_bounds() {
    let given = |mean| chsh(mean).trim().replace('\n', ", ");
    let bounds =
        |text: String| jobs::bounds(&BoundsRequest::new(spec(&text)), &Silent).unwrap().into_result();
    for (text, no_signalling) in [
        (format!("maximise: A1*B1; given: {}", given("0.72")), Some(0.72)),
        (
            format!("minimise: 1000*A1 + 7; given: {CHSH} >= 2.8285"),
            Some(7.0 - 1000.0 * (2.0 - 2.8285 / 2.0)),
        ),
        ("maximise: A1*B1; given: A1 = 0.3, A1 = 0.4".into(), None),
        ("maximise: A1*B1; given: A1 = 1, B1 = 1, A1*B1 <= 0".into(), None),
    ] {
        let found = bounds(text.clone());
        assert!(found.quantum_upper.is_none() && found.quantum_lower.is_none(), "{text}");
        assert_eq!(
            found.no_signalling.map(|x| (x * 1e4).round()),
            no_signalling.map(|x: f64| (x * 1e4).round())
        );
        let request = VerifyRequest::Certificate(Box::new(found.not_quantum.unwrap().certificate));
        assert_eq!(jobs::verify(&request, &Silent).unwrap().proven.as_ref().unwrap().quantum, Some(false));
    }
    for mean in ["0.7", "1/sqrt(2)"] {
        assert!(bounds(format!("maximise: A1; given: {}", given(mean))).not_quantum.is_none());
    }
}
