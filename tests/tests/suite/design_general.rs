//! Designs in which each party has its own measurements, against closed forms and explicit matrices.

use bellspec::nalgebra::{DMatrix, DVector};
use bellspec::{
    Amplitude, Complex64, Design, DesignOptions, ExtractionChoice, Ideal, Spec, State, Surd, Verdict,
};
use bellspec::{design, design_for_visibility, parse_angle, parse_number};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::fidelity::{certify, options};

const HYPERGRAPH: &str = "|000> + |001> + |010> + |011> + |100> + |101> + |110> - |111>";

fn parsed(state: &str) -> State {
    State::parse(state).unwrap()
}

fn designed(state: &State) -> Design {
    design(state, &DesignOptions::default()).unwrap()
}

fn with_amplitudes(amplitudes: &[Complex64], decimals: usize) -> State {
    let part = |part: f64| parse_number(&format!("{part:.decimals$}")).unwrap();
    State::new(amplitudes.iter().map(|a| Amplitude { re: part(a.re), im: part(a.im) }).collect()).unwrap()
}

fn random_real(qubits: usize, random: &mut ChaCha8Rng) -> State {
    let amplitudes: Vec<Complex64> =
        (0..1 << qubits).map(|_| random.random_range(-1.0..1.0).into()).collect();
    with_amplitudes(&amplitudes, 6)
}

/// The state after a random unitary at each party.
fn rotated(state: &State, decimals: usize, random: &mut ChaCha8Rng) -> State {
    let mut unitary = DMatrix::<Complex64>::identity(1, 1);
    for _ in 0..state.qubits() {
        let [angle, first, second]: [f64; 3] = [(); 3].map(|()| random.random_range(0.0..6.0));
        let (u, v) = (Complex64::from_polar(angle.cos(), first), Complex64::from_polar(angle.sin(), second));
        unitary = unitary.kronecker(&DMatrix::from_row_slice(2, 2, &[u, v, -v.conj(), u.conj()]));
    }
    with_amplitudes((unitary * DVector::from_vec(state.to_f64().unwrap())).as_slice(), decimals)
}

/// Asserts, of the text of the spec alone, that the bound is exact and that its state is on top with that ratio.
fn assert_true_as_written(design: &Design, state: &State) -> Spec {
    let spec = Spec::parse(&design.to_source().unwrap()).unwrap();
    let local = spec.local_bound().unwrap().value();
    assert_eq!(spec.declared_bound(), Some(local));
    let bare = Spec::new(spec.expression().clone(), spec.sense()).unwrap();
    let top = Ideal::of(&bare.with_measurements(spec.measurements().unwrap().to_vec()).unwrap()).unwrap();
    assert!((top.value() / local.to_f64() - design.ratio()).abs() < 1e-10, "{state}");
    assert!(top.state().dotc(&DVector::from_vec(state.to_f64().unwrap())).norm() > 1.0 - 1e-7, "{state}");
    assert!(!design.fails_a_check(), "{state}: {:?}", design.checks());
    spec
}

#[test]
fn the_known_inequalities_of_graph_states_come_out_exactly() {
    for (state, ratio) in [
        ("ghz(2)", "sqrt(2)"),
        ("ghz(3)", "2"),
        ("|000> + i*|111>", "2"),
        ("ghz(4)", "sqrt(8)"),
        ("cluster(4)", "2"),
    ] {
        let (state, ratio) = (parsed(state), parse_number(ratio).unwrap());
        let design = designed(&state);
        assert_eq!(design.exact_ratio(), Some(&ratio), "{state}");
        assert!(design.checks().iter().all(|check| check.verdict == Verdict::Passed));
        assert_eq!(assert_true_as_written(&design, &state).state(), Some(&state));
    }
}

#[test]
fn the_frame_does_not_matter() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let arbitrary = random_real(3, &mut random);
    let own = designed(&arbitrary).ratio();
    for (state, ratio) in
        [(parsed("w(3)"), 1.49177), (parsed("ghz(3)"), 2.0), (parsed("cluster(4)"), 2.0), (arbitrary, own)]
    {
        let state = rotated(&state, 15, &mut random);
        let design = designed(&state);
        assert!(
            design.ratio() > ratio - 1e-6 && design.ratio() < ratio + 1e-3,
            "{} for {ratio}",
            design.ratio()
        );
        let spec = assert_true_as_written(&design, &state);
        assert_eq!(spec.state(), Some(&state));
        let bound = certify(&spec, &design.ratio().to_string(), options(ExtractionChoice::Swap));
        assert!(bound.fidelity().to_f64() > 0.999, "{ratio}");
    }
}

#[test]
fn rounded_amplitudes_give_the_real_state_beside_them() {
    let state = rotated(&parsed("w(3)"), 4, &mut ChaCha8Rng::seed_from_u64(2));
    let design = designed(&state);
    let spec = assert_true_as_written(&design, &state);
    assert!(spec.state() != Some(&state) && (design.ratio() - 1.492).abs() < 1e-3);
    assert!(
        certify(&spec, &design.ratio().to_string(), options(ExtractionChoice::Swap)).fidelity().to_f64()
            > 0.999
    );
}

#[test]
fn random_real_states_are_singled_out() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for qubits in [2, 3, 3, 3, 3, 4] {
        let state = random_real(qubits, &mut random);
        assert_true_as_written(&designed(&state), &state);
    }
}

/// Acín, Massar and Pironio, Phys. Rev. Lett. 108, 100402 (2012).
#[test]
fn two_qubits_reach_the_tilted_chsh_inequality() {
    for (tangent, options) in
        [(0.5f64, DesignOptions::default().non_orthogonal(true)), (0.1, DesignOptions::default())]
    {
        let tilt = 2.0 / (1.0 + 2.0 * (2.0 * tangent.atan()).tan().powi(2)).sqrt();
        let violation = (8.0 + 2.0 * tilt * tilt).sqrt() / (2.0 + tilt) - 1.0;
        let state = parsed(&format!("|00> + {tangent}*|11>"));
        let design = design(&state, &options).unwrap();
        assert!((design.ratio() - 1.0) / violation > 0.999, "{} for {violation}", design.ratio());
        assert_true_as_written(&design, &state);
    }
}

#[test]
fn a_symmetric_state_never_does_worse_than_by_the_papers_method() {
    for state in ["w(3)", "ghz(3)", "2*|000> + |111>", "|00> + 2*|11>", HYPERGRAPH].map(parsed) {
        let (best, paper) =
            (designed(&state), design(&state, &DesignOptions::default().symmetric(true)).unwrap());
        assert!(paper.is_symmetric() && best.ratio() >= paper.ratio() && !best.fails_a_check(), "{state}");
        assert_eq!(best.is_symmetric(), best.ratio() == paper.ratio());
    }
}

#[test]
fn the_options_shape_an_inequality_without_symmetry() {
    let state = parsed("cluster(3)");
    let short = design(&state, &DesignOptions::default().no_marginals(true).exchangeable(true)).unwrap();
    let spec = assert_true_as_written(&short, &state);
    for (term, value) in spec.expression().expanded_terms().unwrap() {
        let mut exchanged = term.clone();
        exchanged.iter_mut().flatten().for_each(|letter| letter.setting.0 = 1 - letter.setting.0);
        assert!(
            term.iter().flatten().count() > 1 && spec.expression().coefficient(&exchanged) == Some(value)
        );
    }
    // Any two qubits of this state are separable.
    assert!(design(&state, &DesignOptions::default().max_bodies(2)).unwrap().spec().is_none());
    let singlet =
        design(&parsed("|01> - |10>"), &DesignOptions::default().angle_over_pi(parse_angle("0").unwrap()));
    assert_eq!(singlet.unwrap().exact_ratio(), Some(&Surd::from(1)));
}

#[test]
fn a_noisy_state_is_certified_in_any_frame() {
    let (visibility, mut random) = (parse_number("0.98").unwrap(), ChaCha8Rng::seed_from_u64(4));
    let hypergraph = rotated(&parsed(HYPERGRAPH), 15, &mut random);
    let arbitrary = parsed("3*|000> - |001> + 2*|011> + |100> - 2*|101> + 3*|110>");
    for (state, extraction, least) in
        [(hypergraph, ExtractionChoice::Mixed, 0.914), (arbitrary, ExtractionChoice::Swap, 0.85)]
    {
        let found =
            design_for_visibility(&state, &visibility, &DesignOptions::default(), &options(extraction))
                .unwrap();
        let (spec, fidelity) =
            (Spec::parse(&found.spec().to_source()).unwrap(), found.bound().fidelity().to_f64());
        // The noisy state itself has no more than the upper limit.
        assert!(least < fidelity && fidelity < 0.98 + 0.02 / 8.0, "{fidelity}");
        assert!((0.98 * Ideal::of(&spec).unwrap().value() - found.bound().value().to_f64()).abs() < 1e-9);
        let again = certify(&spec, &found.bound().value().to_string(), options(extraction));
        assert!((again.fidelity().to_f64() - fidelity).abs() < 1e-7);
    }
}
