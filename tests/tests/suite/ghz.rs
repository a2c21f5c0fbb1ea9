//! The theorem for GHZ states, against explicit matrices, and the recognition of its inequalities.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, FRAC_PI_4};

use bellspec::jobs::BellValue;
use bellspec::{
    Certificate, Expression, FidelityBound, FidelityOptions, Letter, Party, Scenario, SelfTest, Sense,
    Setting, Spec, State, Surd, load_spec,
};
use nalgebra::{Complex, DMatrix};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

type Matrix = DMatrix<Complex<f64>>;

/// Never regenerate this file: every later release must still accept it.
const STORED: &str = include_str!("../../certificates/version-2-ghz.json");

fn at_share(spec: &Spec, share: &str) -> FidelityBound {
    let value = share.parse::<BellValue>().unwrap().in_spec(spec).unwrap();
    SelfTest::new(spec, &FidelityOptions::default().effort(0.0)).unwrap().bound(&value).unwrap()
}

fn tight(share: f64) -> f64 {
    (1.0 + FRAC_1_SQRT_2) * share - FRAC_1_SQRT_2
}

/// Re[(re + i·im)·∏ (A1 + i·A2)].
fn form(parties: usize, re: i64, im: i64) -> Expression {
    let entry =
        |order, twos: usize| Surd::from(if order == parties { [re, -im, -re, im][twos % 4] } else { 0 });
    let rows: Vec<Vec<_>> =
        (1..=parties).map(|order| (0..=order).map(|twos| entry(order, twos)).collect()).collect();
    Expression::from_symmetric_notation(&rows).unwrap()
}

fn for_ghz(expression: Expression, sense: Sense) -> Spec {
    let state = State::ghz(expression.scenario().party_count()).unwrap();
    Spec::new(expression, sense).unwrap().with_state(state).unwrap()
}

fn verified(bound: &FidelityBound) -> bellspec::Theorem {
    Certificate::from_json(&bound.certificate().unwrap().to_json()).unwrap().verify().unwrap()
}

#[test]
fn the_families_reach_the_ceiling_at_any_size() {
    for name in
        ["mermin(5)", "mermin(6)", "svetlichny(7)", "mabk(10)", "mabk(11)", "svetlichny(20)", "mermin(101)"]
    {
        let spec = load_spec(name).unwrap();
        let bound = at_share(&spec, "93%");
        assert!((bound.fidelity().to_f64() - tight(0.93)).abs() < 1e-9, "{name}");
        let ceiling =
            SelfTest::new(&spec, &FidelityOptions::default()).unwrap().try_ceiling(bound.value()).unwrap();
        assert!((ceiling - tight(0.93)).abs() < 1e-9, "{name}");
        let theorem = verified(&bound);
        assert!(theorem.rests_on_ghz_theorem() && theorem.to_string().contains("rests on the theorem"));
    }
    assert!(!verified(&at_share(&load_spec("mermin4").unwrap(), "93%")).rests_on_ghz_theorem());
    assert!((at_share(&load_spec("mermin(20)").unwrap(), "100%").fidelity().to_f64() - 1.0).abs() < 1e-9);
}

fn paulis() -> [Matrix; 2] {
    let (o, l, i) = (Complex::ZERO, Complex::ONE, Complex::I);
    [Matrix::from_row_slice(2, 2, &[o, l, l, o]), Matrix::from_row_slice(2, 2, &[o, -i, i, o])]
}

fn product(factors: impl Iterator<Item = Matrix>) -> Matrix {
    factors.fold(Matrix::identity(1, 1), |left, right| left.kronecker(&right))
}

/// The Bell operator if each party's observables lie at ± its angle from σx.
fn bell_operator(weight: Complex<f64>, angles: &[f64]) -> Matrix {
    let [x, y] = paulis();
    let at = |angle: f64| x.scale(angle.cos()) + y.scale(angle.sin());
    let whole = product(angles.iter().map(|&angle| at(-angle) + at(angle) * Complex::I)) * weight;
    (whole.adjoint() + whole).scale(0.5)
}

/// The projector, pulled back through each party's channel: with some probability, a flip about the nearer bisector.
fn pulled_back(mut projector: Matrix, angles: &[f64]) -> Matrix {
    for (party, &angle) in angles.iter().enumerate() {
        let (flip, bit) = (&paulis()[usize::from(angle > FRAC_PI_4)], 1 << (angles.len() - 1 - party));
        let entry = |index: usize| flip[(usize::from(index & bit != 0), usize::from(index & bit == 0))];
        let flipped = Matrix::from_fn(projector.nrows(), projector.ncols(), |i, j| {
            entry(i) * projector[(i ^ bit, j ^ bit)] * entry(j).conj()
        });
        let kept = tight((angle - FRAC_PI_4).cos());
        projector = projector.scale(kept) + flipped.scale(1.0 - kept);
    }
    projector
}

#[test]
fn explicit_matrices_never_fall_below_the_line() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for (parties, samples) in [(5, 150), (6, 60), (7, 12), (8, 4)] {
        for (re, im) in [(1, 0), (1, -1), (3, 2)] {
            let (slope, intercept) = at_share(&for_ghz(form(parties, re, im), Sense::Maximise), "90%").line();
            let weight = Complex::new(re as f64, im as f64);
            // At right angles the Bell operator has only the eigenvalues 0 and ±Q, and the target belongs to Q.
            let ideal = bell_operator(weight, &vec![FRAC_PI_4; parties])
                .unscale(weight.norm() * 2f64.powi(parties as i32 - 1));
            let target = (&ideal * &ideal + &ideal).scale(0.5);
            assert!((target.trace().re - 1.0).abs() < 1e-12);
            let lowest = |angles: &[f64]| {
                let difference =
                    pulled_back(target.clone(), angles) - bell_operator(weight, angles).scale(slope);
                difference.symmetric_eigenvalues().min() - intercept
            };
            for sample in 0..samples {
                let spread = [0.15, 0.4, 0.8, 3.0][sample % 4];
                let angle = |_| (FRAC_PI_4 + random.random_range(-spread..spread)).clamp(0.0, FRAC_PI_2);
                let angles: Vec<_> = (0..parties).map(angle).collect();
                assert!(lowest(&angles) >= -1e-12, "{angles:?}");
            }
            let one_classical = [vec![0.0], vec![FRAC_PI_4; parties - 1]].concat();
            assert!(parties > 6 || lowest(&one_classical).abs() < 1e-9);
        }
    }
}

/// The terms with each party's settings moved among three, and its outcomes negated at random.
fn relabelled(expression: &Expression, random: &mut ChaCha8Rng) -> Vec<(bellspec::Term, Surd)> {
    let mut of_party = |_| {
        let mut images = [0, 1, 2].map(|setting| (Setting(setting), if random.random() { 1 } else { -1 }));
        images.shuffle(random);
        images
    };
    let images: Vec<_> = expression.scenario().parties().map(&mut of_party).collect();
    let moved = |(term, value): (bellspec::Term, &Surd)| {
        let factors =
            term.iter().zip(&images).map(|(letter, own)| own[usize::from(letter.unwrap().setting.0)]);
        let sign = Surd::from(factors.clone().map(|(_, sign)| sign).product::<i64>());
        (factors.map(|(setting, _)| Some(Letter::observable(setting))).collect(), value * &sign)
    };
    expression.expanded_terms().unwrap().into_iter().map(moved).collect()
}

#[test]
fn every_relabelling_is_recognised_and_no_wrong_term_is() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for (parties, re, im) in [(5, 1, 0), (5, 0, 2), (6, 1, 1), (5, -2, 5), (11, 1, 0)] {
        let scenario = Scenario::uniform(parties, 3, 2).unwrap();
        let sense = if random.random() { Sense::Maximise } else { Sense::Minimise };
        let mut terms = relabelled(&form(parties, re, im), &mut random);
        let spec_of =
            |terms: &[_]| for_ghz(Expression::new(scenario.clone(), terms.to_vec()).unwrap(), sense);
        let spec = spec_of(&terms);
        let bound = at_share(&spec, "95%");
        assert!((bound.fidelity().to_f64() - tight(0.95)).abs() < 1e-8);
        assert!(verified(&bound).rests_on_ghz_theorem());

        let symmetric = Spec::new(form(parties, re, im), sense).unwrap();
        let local = spec.local_bound().unwrap();
        assert_eq!(local.value(), symmetric.local_bound().unwrap().value());
        let value = |(term, value): &(bellspec::Term, Surd)| {
            let outcomes = term
                .iter()
                .enumerate()
                .map(|(party, own)| local.strategy().outcome(Party(party), own.unwrap().setting));
            if outcomes.sum::<usize>() % 2 == 0 { value.clone() } else { -value }
        };
        assert_eq!(terms.iter().map(value).sum::<Surd>(), *local.value());

        let mut file: Value = serde_json::from_str(&bound.certificate().unwrap().to_json()).unwrap();
        let mut refuses = |terms: &[_]| {
            file["spec"] = spec_of(terms).to_source().into();
            refusal(&file).contains("does not have the form")
        };
        for place in
            [0, 1, terms.len() / 2, terms.len() - 1].into_iter().take(if parties > 6 { 1 } else { 4 })
        {
            let right = terms[place].1.clone();
            for wrong in [-&right, Surd::from(0), &right + &Surd::fraction(1, 1 << 60).unwrap()] {
                terms[place].1 = wrong;
                assert!(refuses(&terms));
            }
            terms[place].1 = right;
        }
        terms[0].0[0] = None;
        assert!(refuses(&terms));
    }
}

#[test]
fn local_bounds_follow_their_closed_forms() {
    for parties in 9..15 {
        let bound = |re, im| {
            Spec::new(form(parties, re, im), Sense::Maximise).unwrap().local_bound().unwrap().value().clone()
        };
        assert_eq!(bound(1, 0), Surd::from(1 << (parties / 2)));
        assert_eq!(bound(1, -1), Surd::from(1 << parties.div_ceil(2)));
    }
}

#[test]
fn a_target_counts_up_to_local_unitaries_and_pays_for_its_distance() {
    let with = |parties, rest: &str| {
        Spec::parse(&format!("parties: {parties}; maximise: {} + 7; {rest}", form(parties, 1, 0))).unwrap()
    };
    let fidelity = |spec: &Spec| {
        let value = Surd::from(7) + Surd::from(15 << (spec.scenario().party_count() - 5));
        let bound =
            SelfTest::new(spec, &FidelityOptions::default().effort(0.0)).unwrap().bound(&value).unwrap();
        assert!(verified(&bound).rests_on_ghz_theorem());
        bound.fidelity().to_f64()
    };
    for (parties, rest) in [
        (5, ""),
        (5, "state: graph(A-B, A-C, A-D, A-E);"),
        (6, "measurements: [Z, (X + Y)/sqrt(2)];"),
        (13, ""),
        (13, "measurements: [Z, X];"),
        (13, "state: |0110100101110> + exp(0.3*i)*|1001011010001>;"),
    ] {
        assert!((fidelity(&with(parties, rest)) - tight(15.0 / 16.0)).abs() < 1e-6, "{rest}");
    }
    // The ideal device has exactly the fidelity (1 + 0.9)²/(2·1.81) with this target, at most.
    let uneven = with(13, "state: |0000000000000> + 0.9*|1111111111111>;");
    let distance = (1.0 - 1.9f64.powi(2) / 3.62).sqrt();
    assert!((0.0..0.03).contains(&(tight(15.0 / 16.0) - distance - fidelity(&uneven))));
}

fn refusal(file: &Value) -> String {
    Certificate::from_json(&file.to_string()).and_then(|own| own.verify()).unwrap_err().to_string()
}

#[test]
fn altered_claims_are_refused() {
    let stored: Value = serde_json::from_str(STORED).unwrap();
    let theorem = Certificate::from_json(STORED).unwrap().verify().unwrap();
    assert!((theorem.bound().0.to_f64() - tight(0.9)).abs() < 1e-9);
    let altered = |path: &str, change: &dyn Fn(&str) -> String| {
        let mut file = stored.clone();
        let field = file.pointer_mut(path).unwrap();
        *field = change(field.as_str().unwrap()).into();
        refusal(&file)
    };
    assert!(
        altered("/claim/ghz/intercept", &|old| format!("{old} + 1e-9")).contains("does not give the line")
    );
    assert!(
        altered("/claim/ghz/slope", &|old| format!("{old} * 1.000001")).contains("does not give the line")
    );
    assert!(altered("/claim/ghz/distance", &|_| "-0.1".into()).contains("further from a GHZ state"));
    for target in ["w(5)", "|00000> + |11110>", "ghz(5, 3)"] {
        let spec = format!("maximise: {}; state: {target};", form(5, 1, 0));
        assert!(altered("/spec", &|_| spec.clone()).contains("two kets"));
    }
    assert!(altered("/spec", &|old| old.replace("ghz(5)", "|00000> + 0.99*|11111>")).contains("further"));
    assert!(altered("/spec", &|_| load_spec("mermin4").unwrap().to_source()).contains("five parties"));

    // A flatter line through the top would pass the theorem's line at weak violations.
    let mut file = stored.clone();
    (file["claim"]["ghz"]["slope"], file["claim"]["ghz"]["intercept"]) = (json!("1/32"), json!("1/2"));
    assert!(refusal(&file).contains("does not give the line"));
    let mut file = stored.clone();
    file["version"] = json!(1);
    assert!(refusal(&file).contains("belongs to version 2"));
    let mut file = stored;
    file["factors"] = json!([]);
    assert!(refusal(&file).contains("has no use for"));
}
