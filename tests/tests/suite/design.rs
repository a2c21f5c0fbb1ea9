//! Designed inequalities, against Table I of the paper and a separate implementation.

use bellspec::{Design, DesignOptions, Error, Ideal, SeeSawOptions, Spec, State, Verdict};
use bellspec::{design, parse_angle, parse_number, see_saw};

const B1: [f64; 9] = [
    -0.28155401,
    0.03986104,
    -0.18252567,
    -0.18252567,
    0.15080767,
    -0.47003882,
    -0.28751315,
    0.17656653,
    -0.04204495,
];

fn at(angle: &str) -> DesignOptions<'static> {
    DesignOptions::default().angle_over_pi(parse_angle(angle).unwrap())
}

fn designed(state: &str, options: &DesignOptions) -> Design {
    design(&State::parse(state).unwrap(), options).unwrap()
}

fn assert_exact(design: &Design, local: &str, quantum: &str, coefficients: &str) {
    let over_local = |number: &str| parse_number(&format!("({number}) / ({local})")).unwrap();
    assert_eq!(design.exact_ratio(), Some(&over_local(quantum)));
    assert_eq!(design.coefficients().concat(), coefficients.split(',').map(over_local).collect::<Vec<_>>());
}

fn table_one() -> [Design; 3] {
    [DesignOptions::default(), at("pi/4"), at("pi/4").no_marginals(true)]
        .map(|options| designed("w(3)", &options))
}

#[test]
fn table_one_is_reproduced() {
    let [b1, b2, b3] = table_one();
    assert!(
        (b1.ratio() - 1.49177284).abs() < 1e-8 && (b1.angle_over_pi().to_f64() - 0.09275644).abs() < 5e-9
    );
    assert!(
        b1.coefficients()
            .concat()
            .iter()
            .zip(B1)
            .all(|(found, printed)| (found.to_f64() - printed).abs() < 2e-8)
    );
    let half = "336 - 160*sqrt(2), 336 - 160*sqrt(2), -132 - 6*sqrt(2), -304 + 30*sqrt(2), -132 - 6*sqrt(2)";
    let rest = "30 + 89*sqrt(2), 102 - 83*sqrt(2), 102 - 83*sqrt(2), 30 + 89*sqrt(2)";
    assert_exact(&b2, "872 - 48*sqrt(2)", "964", &format!("{half}, {rest}"));
    assert_exact(&b3, "6", "7", "0, 0, -1, -2, -1, 3/sqrt(8), -1/sqrt(8), -1/sqrt(8), 3/sqrt(8)");
    assert!([b1, b2, b3].iter().flat_map(Design::checks).all(|check| check.verdict == Verdict::Passed));
}

#[test]
fn the_see_saw_finds_the_w_state_from_random_starts() {
    for design in table_one() {
        let found = see_saw(design.spec().unwrap(), &SeeSawOptions::default().real(false).seed(7)).unwrap();
        assert!((found.value() - design.ratio()).abs() < 1e-9);
        // Up to local unitaries W is the one state with no three-tangle and these one-qubit purities.
        let psi = found.state();
        for bit in [1, 2, 4] {
            let entry = |x: usize, y: usize| {
                (0..8)
                    .filter(|k| k & bit == 0)
                    .fold(psi[0] * 0.0, |sum, k| sum + psi[k | x] * psi[k | y].conj())
            };
            assert!(((entry(0, 0) * entry(bit, bit)).re - entry(0, bit).norm_sqr() - 2.0 / 9.0).abs() < 1e-7);
        }
        let mixed = psi[0] * psi[7] + psi[3] * psi[4] - psi[1] * psi[6] - psi[2] * psi[5];
        let tangle =
            mixed * mixed - (psi[0] * psi[3] - psi[1] * psi[2]) * (psi[4] * psi[7] - psi[5] * psi[6]) * 4.0;
        assert!(tangle.norm() < 1e-7);
    }
}

#[test]
fn larger_dicke_states_match_a_separate_implementation() {
    for (state, angle, ratio) in [
        ("w(4)", "0.075*pi", 1.6951080),
        ("dicke(4, 2)", "0.075*pi", 1.4733239),
        ("w(5)", "0.06*pi", 2.0355096),
        ("w(6)", "0.055*pi", 2.6531146),
    ] {
        let design = designed(state, &at(angle));
        assert!(
            (design.ratio() - ratio).abs() < 1e-6 && !design.fails_a_check(),
            "{state}: {}",
            design.ratio()
        );
    }
}

#[test]
fn the_written_spec_has_a_true_bound_and_the_target_on_top() {
    let design = designed("|0000> - 2*|1111>", &at("0.11*pi"));
    let spec = Spec::parse(&design.to_source().unwrap()).unwrap();
    assert_eq!(spec.declared_bound(), Some(spec.local_bound().unwrap().value()));
    let bare = Spec::new(spec.expression().clone(), spec.sense()).unwrap();
    let top = Ideal::of(&bare.with_measurements(spec.measurements().unwrap().to_vec()).unwrap()).unwrap();
    let target = Ideal::of(&spec).unwrap();
    assert!((top.state() * top.state().dotc(target.state()) - target.state()).norm() < 1e-10);
    assert!((target.value() - design.ratio()).abs() < 1e-12);
}

#[test]
fn structural_constraints_shape_the_inequality() {
    let zero = parse_number("0").unwrap();
    let short = designed("w(4)", &at("0.1*pi").max_bodies(3).no_marginals(true));
    assert!([0, 3].iter().all(|&row| short.coefficients()[row].iter().all(|value| *value == zero)));
    let exchangeable = designed("w(3)", &DesignOptions::default().exchangeable(true));
    assert!(exchangeable.coefficients().iter().all(|row| row.iter().eq(row.iter().rev())));
    assert!(exchangeable.ratio() > 1.1988 && !exchangeable.fails_a_check());
}

#[test]
fn no_violation_is_an_answer() {
    for design in [designed("w(3)", &at("0")), designed("|000>", &DesignOptions::default())] {
        assert!(design.spec().is_none() && (design.ratio() - 1.0).abs() < 1e-9);
    }
}

#[test]
fn states_outside_the_method_are_refused() {
    let refusal = |state| design(&State::parse(state).unwrap(), &DesignOptions::default()).unwrap_err();
    for (state, reason) in [
        ("|000000> + |000111>", "more than 5 qubits"),
        ("|000000> + i*|111111>", "are real"),
        ("|00> + |11> + |22>", "state of qubits"),
        ("|000> + i*|100> + |101> + |110> + |111>", "no real form"),
    ] {
        assert!(matches!(refusal(state), Error::Unsupported(text) if text.contains(reason)), "{state}");
    }
    assert!(matches!(refusal("w(40)"), Error::TooLarge(_)));
}

#[test]
fn a_design_is_cancelled_in_any_stage() {
    use std::sync::OnceLock;
    struct CancelIn(&'static str, OnceLock<()>);
    impl bellspec::Progress for CancelIn {
        fn stage(&self, name: &str, _: Option<u64>) {
            if name == self.0 {
                self.1.get_or_init(|| ());
            }
        }

        fn is_cancelled(&self) -> bool {
            self.1.get().is_some()
        }
    }
    for (stage, options) in [
        ("scanning the angle", DesignOptions::default()),
        ("refining the angle", DesignOptions::default()),
        ("proving the optimum exactly", at("pi/4")),
        ("trying measurements", DesignOptions::default()),
        ("improving the measurements", DesignOptions::default()),
    ] {
        let progress = CancelIn(stage, OnceLock::new());
        let found = design(&State::parse("w(3)").unwrap(), &options.progress(&progress));
        assert!(matches!(found, Err(Error::Cancelled)), "{stage}");
    }
}

#[test]
fn the_job_refuses_options_that_conflict_and_places_a_mistake() {
    use bellspec::jobs::{self, DesignRequest};
    let mut request = DesignRequest::new("w(3)");
    (request.angle, request.svg) = (Some("pi/4".into()), Some("scan.svg".into()));
    assert!(matches!(jobs::design(&request, &bellspec::Silent), Err(Error::BadOption { name: "svg", .. })));
    let error = jobs::design(&DesignRequest::new("|00> + |1x>"), &bellspec::Silent).unwrap_err();
    assert_eq!(error.place().unwrap().column, Some(8));
}
