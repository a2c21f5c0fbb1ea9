//! Targets in compact form, against the same targets written out.

use bellspec::jobs::{BoundsRequest, bounds};
use bellspec::{
    Expression, Ideal, Letter, Measurement, Party, Scenario, Sense, Setting, Silent, Spec, State, Surd,
};
use nalgebra::Vector3;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const QUBITS: usize = 11;

fn random_spec(state: &State, symmetric: bool, random: &mut ChaCha8Rng) -> Spec {
    let scenario = Scenario::uniform(QUBITS, 2, 2).unwrap();
    let mut term = |index: usize| {
        // Short terms on neighbours, and some of full length, so that graph states and GHZ states both show.
        let (start, length) =
            (random.random_range(0..QUBITS), if index.is_multiple_of(4) { QUBITS } else { 2 + index % 3 });
        let letter = |party| {
            ((party + QUBITS - start) % QUBITS < length)
                .then(|| Letter::observable(Setting(random.random_range(0..2))))
        };
        ((0..QUBITS).map(letter).collect(), Surd::from(index as i64 + 1))
    };
    let terms: Vec<_> = (0..if symmetric { 4 } else { 24 }).map(&mut term).collect();
    let expression =
        if symmetric { Expression::symmetric(scenario, terms) } else { Expression::new(scenario, terms) };
    let mut axis = |_| {
        Measurement::from_bloch(Vector3::from_fn(|_, _| random.random_range(-1.0..1.0)).normalize().into())
            .unwrap()
    };
    let measurements = (0..QUBITS).map(|_| (0..2).map(&mut axis).collect()).collect();
    let spec = Spec::new(expression.unwrap(), Sense::Maximise).unwrap();
    spec.with_state(state.clone()).unwrap().with_measurements(measurements).unwrap()
}

#[test]
fn values_and_thresholds_are_those_of_the_amplitudes() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let by_weight = |index: u32| bellspec::Amplitude {
        re: Surd::from([3, 0, 1, -1][index.count_ones() as usize % 4]),
        im: Surd::from(i64::from(index.count_ones() == 1) * 9),
    };
    let named = [
        "ghz(11)",
        "w(11)",
        "dicke(11, 4)",
        "|01101001011> + 2*i*|10010110100>",
        "cluster(11)",
        "graph(A-B-C-A, C-D-E-F-G-D, G-H-I-J-K-H, B-E)",
    ];
    let states = named.map(|text| State::parse(text).unwrap());
    for (index, state) in
        states.into_iter().chain(State::new((0..1 << QUBITS).map(by_weight).collect())).enumerate()
    {
        for symmetric in [false, true].into_iter().filter(|&symmetric| !symmetric || state.edges().is_none())
        {
            let spec = random_spec(&state, symmetric, &mut random);
            let (compact, dense) = (Ideal::of_any_size(&spec).unwrap(), Ideal::of(&spec).unwrap());
            assert!(!compact.is_written_out() && dense.is_written_out());
            assert!(
                dense.value().abs() > 1e-3 && (compact.value() - dense.value()).abs() < 1e-9,
                "state {index}"
            );
            assert!((compact.schmidt_weights(Party(2))[0] - dense.schmidt_weights(Party(2))[0]).abs() < 1e-9);
            if symmetric && index >= 2 {
                assert!(
                    (compact.trivial_fidelity() - dense.trivial_fidelity()).abs() < 1e-9,
                    "state {index}"
                );
                assert!(
                    (compact.entanglement_threshold() - dense.entanglement_threshold()).abs() < 1e-9,
                    "state {index}"
                );
            }
        }
    }
}

#[test]
fn large_targets_meet_their_closed_forms() {
    let ideal = |state: &str| {
        let text = format!("parties: 100; maximise: A2*B1 + A1*B1; state: {state}; measurements: [Z, X];");
        Ideal::of_any_size(&Spec::parse(&text).unwrap()).unwrap()
    };
    let figures = |ideal: Ideal| [ideal.value(), ideal.trivial_fidelity(), ideal.entanglement_threshold()];
    for (state, expected) in [
        ("w(100)", [0.96, 0.99f64.powi(99), 0.99]),
        ("ghz(100)", [1.0, 0.5, 0.5]),
        ("cluster(100)", [1.0, 0.5f64.powi(50), 0.5]),
    ] {
        for (found, expected) in figures(ideal(state)).into_iter().zip(expected) {
            assert!((found / expected - 1.0).abs() < 1e-9, "{state}: {found}");
        }
    }
}

#[test]
fn bounds_of_many_parties_come_from_the_target() {
    let found = bounds(&BoundsRequest::new("svetlichny(200)"), &Silent).unwrap();
    let maximum = 2f64.powf(199.5);
    assert_eq!(found.local, Some(2f64.powi(100)));
    assert!((1.0 - 1e-9..1.0).contains(&(found.quantum_lower.unwrap() / maximum)));
    assert!((1.0..1.0 + 1e-9).contains(&(found.quantum_upper.unwrap() / maximum)));
    assert!(found.omitted.is_empty() && found.to_string().contains("1.136"));
}

#[test]
fn no_product_state_passes_the_trivial_fidelity_of_a_graph_state() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for density in [0.2, 0.5, 1.0] {
        let pairs = (0..QUBITS).flat_map(|b| (0..b).map(move |a| (Party(a), Party(b))));
        let edges: Vec<_> = pairs.filter(|_| random.random_bool(density)).collect();
        let spec = random_spec(&State::graph(QUBITS, edges).unwrap(), false, &mut random);
        let [limit, found] = [Ideal::of_any_size, Ideal::of].map(|of| of(&spec).unwrap().trivial_fidelity());
        // The complete graph's state is a GHZ state.
        assert!(found <= limit + 1e-12 && (density < 1.0 || limit == 0.5), "{found} and {limit}");
    }
}
