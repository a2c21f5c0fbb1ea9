//! Target states and ideal measurements, against closed forms.

use std::f64::consts::SQRT_2;

use bellspec::{Ideal, Party, Setting, Spec, load_spec};

const CHSH: &str = "A1*B1 + A1*B2 + A2*B1 - A2*B2";
const ELEGANT: &str = "A1*(B1 + B2 - B3 - B4) + A2*(B1 - B2 + B3 - B4) + A3*(B1 - B2 - B3 + B4)";

fn ideal(source: &str) -> Ideal {
    Ideal::of(&Spec::parse(source).unwrap()).unwrap()
}

#[test]
fn an_inequality_alone_gives_its_top_eigenvector() {
    let mermin = ideal("inequality: symmetric [0, 0; 0, 0, 0; 1, 0, -1, 0];");
    assert!((mermin.value() - 4.0).abs() < 1e-13);
    for (ket, amplitude) in mermin.state().iter().enumerate() {
        let expected = [0.5, 0.0, -0.5, 0.0][ket.count_ones() as usize];
        assert!((amplitude - expected).norm() < 1e-13);
    }
    assert!((mermin.trivial_fidelity() - 0.5).abs() < 1e-12);
    assert!((mermin.entanglement_threshold() - 0.5).abs() < 1e-12);
}

#[test]
fn a_minimised_inequality_gives_its_bottom_eigenvector() {
    let bottom = ideal(&format!("inequality: 1 + {CHSH} >= -1; measurements: [X, Y];"));
    assert!((bottom.value() - (1.0 - 2.0 * SQRT_2)).abs() < 1e-13);
}

#[test]
fn an_inequality_that_singles_out_no_state_is_refused() {
    for source in
        ["inequality: A1*B1;", "inequality: A1*B1 + A2*B2 + 0*C1;", "inequality: A1*B1; measurements: [Y];"]
    {
        let error = Ideal::of(&Spec::parse(source).unwrap()).unwrap_err();
        assert!(
            error.is_bad_input() && error.to_string().contains("singles out no state"),
            "{source}: {error}"
        );
    }
}

#[test]
fn searched_measurements_are_converged() {
    // With the state cos θ|00⟩ + sin θ|11⟩, B's axes have tan μ = sin 2θ, which is 4/5 here.
    let tilted = ideal(&format!("inequality: 6*sqrt(1/41)*A1 + {CHSH}; state: 2*|00> + |11>;"));
    assert!((tilted.value() - (8.0 + 72.0 / 41.0_f64).sqrt()).abs() < 1e-13);
    let bob = &tilted.measurements()[1];
    assert!((bob[0].dot(&bob[1]) - 9.0 / 41.0).abs() < 1e-11);

    let elegant = ideal(&format!("inequality: {ELEGANT};"));
    assert!((elegant.value() - 48f64.sqrt()).abs() < 1e-13);
    let [alice, bob] = elegant.measurements() else { panic!("two parties") };
    assert!((alice[0].z * alice[1].x * alice[2].y.abs() - 1.0).abs() < 1e-11 && alice[1].z.abs() < 1e-11);
    assert!((bob[1].dot(&bob[3]) + 1.0 / 3.0).abs() < 1e-11);
}

#[test]
fn probabilities_follow_the_order_of_the_parties() {
    let product = ideal("inequality: A1*B1 + A2*B2; state: |10> + i*|11>; measurements: [Z, Y];");
    let probabilities = product.probabilities(&[Setting(0), Setting(1)]);
    assert!(probabilities.iter().zip([0.0, 0.0, 1.0, 0.0]).all(|(p, expected)| (p - expected).abs() < 1e-14));
}

#[test]
fn catalogue_targets_reach_their_closed_forms() {
    for (name, value) in [
        ("satwap(2)", 2.0),
        ("satwap(3)", 4.0),
        ("satwap(4)", 6.0),
        ("satwap(6)", 10.0),
        ("satwap(11)", 20.0),
        ("cglmp3", 1.0 + (11.0f64 / 3.0).sqrt()),
        ("elegant", 48f64.sqrt()),
        ("ghz3-qutrit", 8.0),
    ] {
        let spec = load_spec(name).unwrap();
        assert!((Ideal::of(&spec).unwrap().value() - value).abs() < 1e-11, "{name}");
        assert_eq!(Spec::parse(&spec.to_source()).unwrap(), spec, "{name}");
    }
}

#[test]
fn the_optimum_is_the_target_where_z_and_x_miss_it() {
    // The tilt α has the weights (1 ± √(2α²/(4 + α²)))/2.
    let tilted = ideal(&format!("inequality: A1 + {CHSH};"));
    assert!(tilted.is_qubits() && (tilted.value() - 10f64.sqrt()).abs() < 1e-13);
    assert!((tilted.state()[0] - ((1.0 + 0.4f64.sqrt()) / 2.0).sqrt()).norm() < 1e-11, "{tilted:?}");
    assert_eq!(tilted.state()[1], 0.0.into());

    let cglmp = load_spec("cglmp3").unwrap();
    let bare = Ideal::of(&Spec::new(cglmp.expression().clone(), cglmp.sense()).unwrap()).unwrap();
    let gamma = (11f64.sqrt() - 3f64.sqrt()) / 2.0;
    assert_eq!(bare.dimensions(), [3, 3]);
    assert!((bare.state()[8] / bare.state()[0] - gamma).norm() < 1e-10, "{bare:?}");
    assert!((bare.schmidt_weights(Party(1))[0] - 1.0 / (2.0 + gamma * gamma)).abs() < 1e-10);
}
