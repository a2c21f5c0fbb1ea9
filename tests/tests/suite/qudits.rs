//! States and measurements of any dimension, from the text of a spec to simulated counts.

use bellspec::experiment::{AnalysisOptions, Counts, Evidence, Simulation, SimulationOptions};
use bellspec::jobs::{self, BoundsRequest, Only};
use bellspec::{
    Complex64, Ideal, Measurement, Party, Setting, Silent, Spec, State, bell, catalog, load_spec,
};

const CHSH: &str = "A1*B1 + A1*B2 + A2*B1 - A2*B2";

fn spec(source: &str) -> Spec {
    Spec::parse(source).unwrap_or_else(|error| panic!("{source}: {error}"))
}

fn bare(name: &str) -> Spec {
    let spec = load_spec(name).unwrap();
    Spec::new(spec.expression().clone(), spec.sense()).unwrap()
}

/// The Bell value from Kronecker products of the projectors, term by term.
fn value_by_definition(spec: &Spec, ideal: &Ideal) -> f64 {
    let term_value = |term: &[Option<bellspec::Letter>]| {
        let factors = term.iter().zip(ideal.projectors()).map(|(letter, own)| {
            let projectors = &own[letter.map_or(0, |letter| letter.setting.0.into())];
            match letter {
                None => projectors[1..].iter().fold(projectors[0].clone(), |sum, next| sum + next),
                Some(_) if projectors.len() == 2 => &projectors[0] - &projectors[1],
                Some(letter) => projectors[usize::from(letter.outcome)].clone(),
            }
        });
        let operator = factors.reduce(|product, next| product.kronecker(&next)).unwrap();
        ideal.state().dotc(&(operator * ideal.state())).re
    };
    spec.expression()
        .expanded_terms()
        .unwrap()
        .iter()
        .map(|(term, value)| value.to_f64() * term_value(term))
        .sum()
}

fn assert_projective(ideal: &Ideal) {
    for (own, &dimension) in ideal.projectors().iter().zip(ideal.dimensions()) {
        for projectors in own {
            let ranks: f64 = projectors.iter().map(|projector| projector.trace().re).sum();
            assert!((ranks - dimension as f64).abs() < 1e-13);
            for (a, first) in projectors.iter().enumerate() {
                for (b, second) in projectors.iter().enumerate() {
                    let error = first * second - first * Complex64::from(f64::from(a == b));
                    assert!(error.iter().all(|entry| entry.norm() < 4e-15), "{error}");
                }
            }
        }
    }
}

#[test]
fn states_are_indexed_in_mixed_radix() {
    let nonzero = |text: &str| {
        let state = State::parse(text).unwrap();
        assert_eq!(State::parse(&state.to_string()).unwrap(), state, "{state}");
        let amplitudes = state.amplitudes().unwrap().into_iter();
        (state.dimensions(), amplitudes.map(|(index, value)| (index, value.re.to_f64())).collect::<Vec<_>>())
    };
    assert_eq!(nonzero("|12> - 2*|01>"), (vec![2, 3], vec![(1, -2.0), (5, 1.0)]));
    assert_eq!(nonzero("|(10)1> + 0*|03>"), (vec![11, 4], vec![(41, 1.0)]));
    assert_eq!(nonzero("|10,11>").0, [2; 4]);
    assert_eq!(nonzero("ghz(3, 3)"), (vec![3; 3], vec![(0, 1.0), (13, 1.0), (26, 1.0)]));
    let signed = vec![(5, 1.0), (7, -1.0), (11, -1.0), (15, 1.0), (19, 1.0), (21, -1.0)];
    assert_eq!(nonzero("antisymmetric(3)"), (vec![3; 3], signed));
    assert_eq!(State::parse("|00> + omega(3)^2*|22>").unwrap().to_string(), "|00> + exp(-2*pi*i/3)*|22>");
    assert!(State::parse("antisymmetric(64)").unwrap().dense().is_err());
}

#[test]
fn mistakes_in_a_qudit_target_name_their_cause() {
    for (target, cause) in [
        ("state: |(64)0>", "limit of 64"),
        ("state: |(1>", "a ket holds"),
        ("state: ghz(2, 1)", "the dimension must be"),
        ("state: ghz(3, 3)", "3 qudits, but"),
        ("state: ghz(2, 3); measurements: [Z]", "A1 acts in dimension 2, but the state"),
        ("measurements: [basis(|0> + |1>, |1>)]", "outcomes 0 and 1 of this basis are not orthogonal"),
        ("measurements: [basis(|0> + i*|1>, i*|0> - |1>)]", "not orthogonal"),
        ("measurements: [basis(|0>, |2>)]", "only 2 of the 3 vectors"),
        ("measurements: [basis(span(|0>, |1>), |+>)]", "3 vectors in dimension 2"),
        ("measurements: [basis(span(|2>, 2*|2>), rest)]", "linearly dependent"),
        ("measurements: [basis(0*|0>, |1>)]", "is zero"),
        ("measurements: [basis(rest, rest)]", "only one outcome"),
        ("measurements: [basis(|00>, |11>)]", "one level"),
        ("measurements: [fourier(3)]", "A1 has 2 outcomes, but its measurement has 3"),
        ("measurements: [-fourier(2)]", "names a whole measurement"),
    ] {
        let error = Spec::parse(&format!("inequality: A1*B1; {target}")).unwrap_err().to_string();
        assert!(error.contains(cause), "{target}: {error}");
    }
}

const UNEVEN: &str = "outcomes: A: [2, 4], B: 3;
    maximise: A1*P(B1=0) + 2*P(A2=3, B2=2) - P(A2=0) + P(B1=1);
    state: |00> + i*|11> + 2*|12>;
    measurements: A: [basis(span(|0> + |3>, |0> + omega(5)*|1>), rest), basis(|1>, none, span(|2>, |3>), |0>)],
        B: [conj(fourier(3, 1/7)), basis(0.707*|0> + 0.7071*|2>, |1>, |0> - |2>)];";

bell! {
    COMPILED {
        outcomes: A: [2, 4], B: 3;
        maximise: A1*P(B1=0) + 2*P(A2=3, B2=2) - P(A2=0) + P(B1=1);
        state: |00> + i*|11> + 2*|12>;
        measurements: A: [basis(span(|0> + |3>, |0> + omega(5)*|1>), rest), basis(|1>, none, span(|2>, |3>), |0>)],
            B: [conj(fourier(3, 1/7)), basis(0.707*|0> + 0.7071*|2>, |1>, |0> - |2>)];
    }
    PACKED {
        inequality: A1*B1;
        state: (|0> + omega(7)*|1> + omega(7)^2*|(10)>)*(|0> + omega(11)*|1> + omega(13)*|2>);
        measurements: A: [basis(omega(7)*(|0> + |1> + |2> + |3> + |4> + |5> + |6> + |7> + |8> + |(10)>), rest)],
            B: [basis(rest, none)];
    }
}

#[test]
fn a_target_survives_printing_and_compiling() {
    let uneven = spec(UNEVEN);
    assert_eq!(uneven.state().unwrap().dimensions(), [4, 3]);
    assert_eq!(spec(&uneven.to_source()), uneven);
    assert_eq!(*COMPILED, uneven);
    assert_eq!(PACKED.dimensions(), Some(vec![11, 3]));
    assert_eq!(spec(&PACKED.to_source()), *PACKED);
}

#[test]
fn projectors_give_the_value_in_uneven_dimensions() {
    for spec in [
        spec(UNEVEN),
        catalog::GHZ3_QUTRIT.to_spec(),
        catalog::ELEGANT.to_spec(),
        load_spec("cglmp(5)").unwrap(),
    ] {
        let ideal = Ideal::of(&spec).unwrap();
        assert_projective(&ideal);
        assert!((value_by_definition(&spec, &ideal) - ideal.value()).abs() < 1e-12);
        assert_eq!(ideal.is_qubits(), spec == *catalog::ELEGANT);
    }
}

#[test]
fn a_basis_of_a_qubit_is_an_observable() {
    assert_eq!(Measurement::parse("basis(|0> - i*|1>, rest)").unwrap().axis(), Some([0.0, -1.0, 0.0]));
    assert_eq!(Measurement::parse("fourier(2)").unwrap().negated().axis(), Some([-1.0, 0.0, 0.0]));
    assert_eq!(Measurement::parse("basis(rest, none)").unwrap().axis(), None);
    // The outcome `rest` makes this no measurement of a qubit.
    let qutrits = spec("inequality: A1*B1; state: ghz(2, 3); measurements: [basis(|0>, rest)]");
    assert!(!Ideal::of(&qutrits).unwrap().is_qubits());
}

#[test]
fn thresholds_meet_their_closed_forms() {
    let of = |state: &str| Ideal::of(&spec(&format!("inequality: A1*B1*C1; state: {state};"))).unwrap();
    for (state, trivial, thresholds) in [
        ("ghz(3, 4)", 0.25, &[0.25, 0.5, 0.75][..]),
        ("antisymmetric(3)", 1.0 / 6.0, &[1.0 / 3.0, 2.0 / 3.0]),
        ("|000> + |110> + |221>", 1.0 / 3.0, &[2.0 / 3.0]),
        ("|000> + |110> + |222>", 1.0 / 3.0, &[2.0 / 3.0, 1.0]),
    ] {
        let ideal = of(state);
        assert!((ideal.trivial_fidelity() - trivial).abs() < 1e-12, "{state}");
        assert_eq!(ideal.schmidt_thresholds().len(), thresholds.len(), "{state}");
        assert!(
            ideal.schmidt_thresholds().iter().zip(thresholds).all(|(x, y)| (x - y).abs() < 1e-12),
            "{state}"
        );
    }
}

#[test]
fn searched_qudit_measurements_are_converged() {
    // A's two SATWAP bases overlap by 1/(d·sin(π(k + 1/2)/d))², whatever the frame.
    let with_state = bare("satwap(3)").with_state(State::parse("ghz(2, 3)").unwrap()).unwrap();
    for spec in [with_state, bare("satwap(3)")] {
        let ideal = Ideal::of(&spec).unwrap();
        assert_projective(&ideal);
        assert!((value_by_definition(&spec, &ideal) - 4.0).abs() < 1e-12);
        assert!(ideal.schmidt_weights(Party(0)).iter().all(|weight| (weight - 1.0 / 3.0).abs() < 1e-10));
        let [first, second] = ideal.projectors()[0].as_slice() else { panic!("two settings") };
        for (p, q) in first.iter().flat_map(|p| second.iter().map(move |q| (p, q))) {
            let overlap = (p * q).trace().re;
            assert!((overlap - 4.0 / 9.0).abs().min((overlap - 1.0 / 9.0).abs()) < 1e-10, "{overlap}");
        }
    }
}

#[test]
fn the_least_dimension_is_taken_for_each_party() {
    let events = "P(A1=0, B1=0) + P(A1=0, B2=0) + P(A2=0, B1=0) - P(A2=0, B2=0) - P(A1=0) - P(B1=0)";
    let ideal = Ideal::of(&spec(&format!("outcomes: 4; maximise: {events}"))).unwrap();
    assert_eq!(ideal.dimensions(), [2, 2]);
    assert!((ideal.value() - (2f64.sqrt() - 1.0) / 2.0).abs() < 1e-12);

    let ideal =
        Ideal::of(&spec(&format!("maximise: {} + P(C1=0); outcomes: 3", catalog::CGLMP3.expression())))
            .unwrap();
    assert_eq!(ideal.dimensions(), [3, 3, 2]);
    assert!((ideal.value() - 2.0 - (11.0f64 / 3.0).sqrt()).abs() < 1e-12);
}

#[test]
fn unused_settings_leave_the_target_alone() {
    for tilt in ["0", "1"] {
        let plain = Ideal::of(&spec(&format!("inequality: {tilt}*A1 + {CHSH}"))).unwrap();
        let spread =
            format!("{tilt}*A1 + {CHSH}").replace("A2", "A4").replace("A1", "A2").replace("B2", "B3");
        let spread = Ideal::of(&spec(&format!("settings: 5; inequality: {spread}"))).unwrap();
        assert!((plain.state() - spread.state()).norm() < 1e-12);
        assert_eq!(plain.measurements()[0][1], spread.measurements()[0][3]);
        assert_eq!(plain.measurements()[1][1], spread.measurements()[1][2]);
    }
}

#[test]
fn a_printed_target_reads_back() {
    for (spec, maximum) in
        [(bare("cglmp3"), 1.0 + (11.0f64 / 3.0).sqrt()), (bare("tilted-chsh(1)"), 10f64.sqrt())]
    {
        let mut request = BoundsRequest::new(spec.clone());
        (request.only, request.target) = (Some(Only::Local), true);
        let answer = jobs::bounds(&request, &Silent).unwrap();
        let target = answer.target.as_ref().unwrap();
        let stated = self::spec(&format!("{}{target}", spec.to_source()));
        assert_eq!(stated, self::spec(&target.spec));
        assert!((Ideal::of(&stated).unwrap().value() - maximum).abs() < 1e-12);
    }
}

#[test]
fn white_noise_weighs_outcomes_by_their_rank() {
    let spec = spec(UNEVEN);
    let (ideal, mut options) = (Ideal::of(&spec).unwrap(), SimulationOptions::default());
    (options.visibility, options.trials) = (0.25, 2_000_000_000);
    let simulation = Simulation::new(&spec, &ideal, &options).unwrap();
    let noise = 2.0 / 12.0 - 1.0 / 4.0 + 1.0 / 3.0;
    assert!((simulation.expected_value() - 0.25 * ideal.value() - 0.75 * noise).abs() < 1e-13);
    let second = simulation.counts().iter().filter(|(settings, ..)| *settings == [Setting(1); 2]);
    let mut shares = [0.0; 4];
    second.for_each(|(_, outcomes, count)| shares[usize::from(outcomes[0])] += count as f64 / 1e9);
    let expected = [0.25 * 5.0 / 6.0 + 0.75 / 4.0, 0.0, 0.75 / 2.0, 0.25 / 6.0 + 0.75 / 4.0];
    assert!(
        shares.iter().zip(expected).all(|(share, expected)| (share - expected).abs() < 1e-4),
        "{shares:?}"
    );
}

#[test]
fn satwap_has_its_published_local_bound() {
    for outcomes in 2..=8 {
        let cot = |quarters: f64| (quarters * std::f64::consts::FRAC_PI_4 / outcomes as f64).tan().recip();
        let spec = catalog::satwap(outcomes).unwrap();
        let local = spec.local_bound().unwrap().value();
        assert!((local.to_f64() - (3.0 * cot(1.0) - cot(3.0)) / 2.0 + 2.0).abs() < 1e-12);
        assert_eq!(spec.declared_bound(), Some(local).filter(|_| 6 % outcomes == 0));
        assert_eq!(spec.description().contains("rounded"), 6 % outcomes != 0);
    }
}

#[test]
fn the_statistics_do_not_depend_on_which_outcome_is_the_last() {
    let (spec, options) = (load_spec("satwap(3)").unwrap(), SimulationOptions::default());
    let simulation = Simulation::new(&spec, &Ideal::of(&spec).unwrap(), &options).unwrap();
    // Adding 1 to every outcome leaves the inequality as it is.
    let mut shifted = Counts::new(spec.scenario());
    for (settings, outcomes, count) in simulation.counts().iter() {
        shifted.add(settings, &[(outcomes[0] + 1) % 3, (outcomes[1] + 1) % 3], count).unwrap();
    }
    let [first, second] = [simulation.counts(), &shifted]
        .map(|counts| Evidence::from_counts(&spec, counts, &AnalysisOptions::default()).unwrap());
    assert!((first.bound.to_f64() - second.bound.to_f64()).abs() < 1e-7);
    assert!((3.8..first.value).contains(&first.bound.to_f64()));
}
