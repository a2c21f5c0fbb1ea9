//! The inequality that certifies the most for a target mixed with white noise.
//!
//! The best Q/L need not be the best self-test. Here all symmetric correlators of the noisy target are
//! given to the fidelity program, and the inequality is read off its dual.

use num_traits::{One, Zero};

use super::{Design, DesignOptions, design, measurements, nearest_decimal};
use crate::fidelity::best_inequality;
use crate::progress::WithoutStages;
use crate::{
    Correlators, Error, Expression, ExtractionChoice, FidelityBound, FidelityOptions, Ideal, Result,
    RowChoice, Sense, Setting, Spec, State, Surd, Tailored, Term,
};

/// The angle is scanned over half a turn in this many steps, and the best step is then halved so often.
const ANGLES: i64 = 20;
const HALVINGS: u32 = 4;

/// The answer of [`design_for_visibility`].
#[derive(Clone, Debug)]
pub struct RobustDesign {
    angle_over_pi: Surd,
    ratio: f64,
    tailored: Tailored,
    by_ratio: Design,
    by_ratio_bound: Option<FidelityBound>,
}

/// Designs the inequality that proves the highest fidelity for V·|ψ⟩⟨ψ| + (1 − V)·(white noise), measured
/// as in [`design`]. It proves at least as much as that function's inequality, with the same options.
///
/// # Errors
/// As [`design`] and [`SelfTest::bound`](crate::SelfTest::bound). Also [`Error::Invalid`] unless the visibility is
/// above 0 and at most 1, and [`Error::Unsupported`] for exchangeable settings.
pub fn design_for_visibility(
    state: &State,
    visibility: &Surd,
    options: &DesignOptions,
    fidelity: &FidelityOptions,
) -> Result<RobustDesign> {
    if *visibility <= Surd::zero() || *visibility > Surd::one() {
        return Err(Error::Invalid(format!("a visibility is above 0 and at most 1, not {visibility}")));
    }
    if options.exchangeable {
        return Err(Error::Unsupported(
            "a design for a visibility cannot be made to have exchangeable settings".into(),
        ));
    }
    let by_ratio = design(state, options)?;
    let noisy = |angle: &Surd| noisy_target(state, visibility, angle, options);
    let mut angle = by_ratio.angle_over_pi().clone();
    if options.angle_over_pi.is_none() {
        // The scan covers both orders of the settings, so the cheapest extraction stands in for `Best`.
        let quiet = WithoutStages(options.progress);
        let quick = fidelity
            .extraction(fidelity.fixed_or(ExtractionChoice::Swap))
            .rows(RowChoice::Smallest)
            .progress(&quiet);
        angle = best_angle(angle, options, &|angle| {
            noisy(angle)
                .and_then(|(spec, correlators)| best_inequality(&spec, &correlators, &quick))
                .map_or(0.0, |best| best.0)
        })?;
    }
    let (spec, correlators) = noisy(&angle)?;
    let mut tailored =
        Tailored::certify(best_inequality(&spec, &correlators, fidelity)?.1, &correlators, fidelity)?;
    let mut by_ratio_bound = None;
    if let Some(spec) = by_ratio.spec() {
        let rival = Tailored::certify(spec.clone(), &noisy(by_ratio.angle_over_pi())?.1, fidelity)?;
        by_ratio_bound = Some(rival.bound().clone());
        if rival.bound().fidelity().to_f64() > tailored.bound().fidelity().to_f64() {
            (tailored, angle) = (rival, by_ratio.angle_over_pi().clone());
        }
    }
    let ratio = Ideal::of(tailored.spec())?.value() / tailored.spec().local_bound()?.value().to_f64();
    Ok(RobustDesign { angle_over_pi: angle, ratio, tailored, by_ratio, by_ratio_bound })
}

fn best_angle(first: Surd, options: &DesignOptions, score: &dyn Fn(&Surd) -> f64) -> Result<Surd> {
    options.progress.stage("scanning the angle", Some(ANGLES as u64 + u64::from(HALVINGS)));
    let mut best = (score(&first), first);
    for step in 0..ANGLES + i64::from(HALVINGS) {
        let share = |numerator, halvings| Surd::fraction(numerator, ANGLES << halvings).unwrap_or_default();
        let angles = match step - ANGLES {
            ..0 => vec![share(step, 0)],
            halvings => [1, -1].map(|side| &best.1 + &share(side, halvings + 1)).to_vec(),
        };
        for angle in angles {
            options.progress.proceed()?;
            let found = score(&angle);
            // Angles that are equivalent by symmetry differ by rounding, and the first one stays.
            if found > best.0 + 1e-7 {
                best = (found, angle);
            }
        }
        options.progress.reached(step as u64 + 1);
    }
    Ok(best.1)
}

/// A spec that holds the target and the measurements, and the noisy target's correlators that the options allow.
fn noisy_target(
    state: &State,
    visibility: &Surd,
    angle: &Surd,
    options: &DesignOptions,
) -> Result<(Spec, Correlators)> {
    let qubits = state.qubits();
    let allowed = |bodies: usize| {
        (bodies > 1 || !options.no_marginals) && options.max_bodies.is_none_or(|most| bodies <= most)
    };
    let ones: Vec<_> =
        (1..=qubits).map(|bodies| vec![Surd::from(i64::from(allowed(bodies))); bodies + 1]).collect();
    let known = Expression::from_symmetric_notation(&ones)?;
    let spec = Spec::new(known.clone(), Sense::Maximise)?
        .with_state(state.clone())?
        .with_measurements(measurements(angle, qubits))?;
    let ideal = Ideal::of(&spec)?;
    let mean = |term: &Term| {
        let settings: Vec<_> =
            term.iter().map(|letter| letter.map_or(Setting(0), |letter| letter.setting)).collect();
        let measured = term.iter().fold(0, |bits, letter| 2 * bits + usize::from(letter.is_some()));
        let signed = |(outcomes, chance): (usize, f64)| {
            if (outcomes & measured).count_ones() % 2 == 1 { -chance } else { chance }
        };
        visibility
            * &nearest_decimal(ideal.probabilities(&settings).into_iter().enumerate().map(signed).sum(), 12)
    };
    let means = Expression::symmetric(
        known.scenario().clone(),
        known.stored_terms().map(|(term, _)| (term.clone(), mean(term))),
    )?;
    Ok((spec, Correlators::of_expressions(means, known)))
}

impl RobustDesign {
    /// The angle φ of the first measurement, over π.
    pub fn angle_over_pi(&self) -> &Surd {
        &self.angle_over_pi
    }

    /// The value of the target without noise, over the local bound.
    pub fn ratio(&self) -> f64 {
        self.ratio
    }

    /// The inequality with its exact local bound, which is 1 to rounding, the state and the measurements.
    pub fn spec(&self) -> &Spec {
        self.tailored.spec()
    }

    /// What it proves for the noisy target.
    pub fn bound(&self) -> &FidelityBound {
        self.tailored.bound()
    }

    /// The design with the best Q/L, for comparison.
    pub fn by_ratio(&self) -> &Design {
        &self.by_ratio
    }

    /// What that design proves for the noisy target, if it has a violation.
    pub fn by_ratio_bound(&self) -> Option<&FidelityBound> {
        self.by_ratio_bound.as_ref()
    }
}
