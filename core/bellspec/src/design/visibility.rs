//! The inequality that certifies the most for a target mixed with white noise.
//!
//! The best Q/L need not be the best self-test. Here all correlators of the noisy target are
//! given to the fidelity program, and the inequality is read off its dual.

use num_traits::{One, Zero};

use super::general::{Choice, General, MAX_FIDELITY_QUBITS};
use super::methods::Methods;
use super::noisy::{self, NoisyTarget};
use super::symmetric::measurements;
use super::{Design, DesignOptions};
use crate::fidelity::best_inequality;
use crate::progress::WithoutStages;
use crate::{
    Error, Expression, ExtractionChoice, FidelityBound, FidelityOptions, Ideal, Result, RowChoice, Spec,
    State, Surd, Tailored,
};

/// The angle is scanned over half a turn in this many steps, and the best step is then halved so often.
const ANGLES: i64 = 20;
const HALVINGS: u32 = 4;
/// A symmetric inequality is given up only for this much more fidelity.
const WORTHWHILE: f64 = 0.002;
/// A design fits an inequality, certifies it, and certifies the one with the best Q/L.
const SOLVES: u32 = 3;

/// The answer of [`design_for_visibility`].
#[derive(Clone, Debug)]
pub struct RobustDesign {
    is_symmetric: bool,
    angle_over_pi: Surd,
    ratio: f64,
    tailored: Tailored,
    by_ratio: Design,
    by_ratio_bound: Option<FidelityBound>,
}

/// Designs the inequality that proves the highest fidelity for V·|ψ⟩⟨ψ| + (1 − V)·(white noise), for the states
/// and the kinds of measurements of [`design`](crate::design). It proves at least as much as that function's inequality,
/// with the same options. Where the measurements were searched for and `mixed` would exceed the effort, the
/// extraction `Best` stands for `Swap`.
///
/// # Errors
/// As [`design`](crate::design) and [`SelfTest::bound`](crate::SelfTest::bound). Also [`Error::Invalid`] unless the visibility is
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
    if super::graph::is_for(state) {
        return Err(Error::option(
            "visibility",
            format!("it does not apply to a graph state of more than {} qubits", Design::MAX_GENERAL_QUBITS),
        ));
    }
    let methods = Methods::new(state, options)?;
    let (by_ratio, choice) = methods.for_ratio(state, options)?;
    let request = Request { state, visibility, options, fidelity };
    let own = |general: &General, choice: &Choice| request.fitted(general.noisy_target(choice, visibility)?);
    let searched =
        |general: &General| own(general, &general.best_fidelity(choice.as_ref(), visibility, fidelity)?);
    let best = match &methods {
        Methods::Symmetric(_) => request.symmetric(&by_ratio)?,
        Methods::General(general) => searched(general)?,
        Methods::Both(_, general) if choice.is_none() && !general.can_search_fidelity() => {
            request.symmetric(&by_ratio)?
        }
        Methods::Both(_, general) => match (request.symmetric(&by_ratio)?, searched(general)?) {
            (paper, other) if other.fidelity > paper.fidelity + WORTHWHILE => other,
            (paper, _) => paper,
        },
    };
    let mut tailored = request.certified(best.spec, &best.target)?;
    let (mut angle, mut is_symmetric) = (best.target.angle_over_pi, best.target.is_symmetric);
    let mut by_ratio_bound = None;
    // For the same measurements the fitted inequality is the best, and at this size the comparison takes long.
    let is_dominated = !is_symmetric && state.qubits() > MAX_FIDELITY_QUBITS;
    if let Some(spec) = by_ratio.spec().filter(|_| !is_dominated) {
        let target = match (&methods, &choice) {
            (Methods::General(general) | Methods::Both(_, general), Some(choice)) => {
                general.noisy_target(choice, visibility)?
            }
            _ => request.noisy_target(by_ratio.angle_over_pi())?,
        };
        let rival = request.certified(spec.clone(), &target)?;
        by_ratio_bound = Some(rival.bound().clone());
        if rival.bound().fidelity().to_f64() > tailored.bound().fidelity().to_f64() {
            (tailored, angle, is_symmetric) = (rival, target.angle_over_pi, target.is_symmetric);
        }
    }
    let ratio = Ideal::of(tailored.spec())?.value() / tailored.spec().local_bound()?.value().to_f64();
    Ok(RobustDesign { is_symmetric, angle_over_pi: angle, ratio, tailored, by_ratio, by_ratio_bound })
}

struct Request<'a> {
    state: &'a State,
    visibility: &'a Surd,
    options: &'a DesignOptions<'a>,
    fidelity: &'a FidelityOptions<'a>,
}

/// The best inequality for some measurements, and its numerical fidelity with a fixed extraction.
struct Fitted {
    target: NoisyTarget,
    spec: Spec,
    fidelity: f64,
}

impl<'a> Request<'a> {
    fn fitted(&self, target: NoisyTarget) -> Result<Fitted> {
        let options = self.affordable(&target, &target.spec)?;
        let (fidelity, spec) = best_inequality(&target.spec, &target.correlators, &options)?;
        Ok(Fitted { target, spec, fidelity })
    }

    fn certified(&self, spec: Spec, target: &NoisyTarget) -> Result<Tailored> {
        let options = self.affordable(target, &spec)?;
        Tailored::certify(spec, &target.correlators, &options)
    }

    /// Without symmetry, `mixed` takes a hundred times as long as `swap` for four qubits.
    fn affordable(&self, target: &NoisyTarget, spec: &Spec) -> Result<FidelityOptions<'a>> {
        if target.is_symmetric { Ok(*self.fidelity) } else { self.fidelity.for_solves(spec, SOLVES) }
    }

    /// The best symmetric inequality, with the same measurements at every party.
    fn symmetric(&self, by_ratio: &Design) -> Result<Fitted> {
        if let Some(angle) = &self.options.angle_over_pi {
            return self.fitted(self.noisy_target(angle)?);
        }
        // The scan covers both orders of the settings, so the cheapest extraction stands in for `Best`.
        let (quiet, extraction) =
            (WithoutStages(self.options.progress), self.fidelity.fixed_or(ExtractionChoice::Swap));
        let quick = self.fidelity.extraction(extraction).rows(RowChoice::Smallest).progress(&quiet);
        let angle = best_angle(by_ratio.angle_over_pi().clone(), self.options, &|angle| {
            self.noisy_target(angle)
                .and_then(|target| best_inequality(&target.spec, &target.correlators, &quick))
                .map_or(0.0, |best| best.0)
        })?;
        self.fitted(self.noisy_target(&angle)?)
    }

    fn noisy_target(&self, angle: &Surd) -> Result<NoisyTarget> {
        let qubits = self.state.qubits();
        let allowed = self.options.bodies(qubits)?;
        let ones: Vec<_> = (1..=qubits)
            .map(|bodies| vec![Surd::from(i64::from(allowed.contains(&bodies))); bodies + 1])
            .collect();
        let known = Expression::from_symmetric_notation(&ones)?;
        noisy::correlators(known, self.state, measurements(angle, qubits), self.visibility).map(
            |(spec, correlators)| NoisyTarget {
                spec,
                correlators,
                angle_over_pi: angle.clone(),
                is_symmetric: true,
            },
        )
    }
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

impl RobustDesign {
    /// Whether it is a symmetric inequality, with the measurements at the angle φ in the XZ plane at every party.
    pub fn is_symmetric(&self) -> bool {
        self.is_symmetric
    }

    /// The angle φ of the first measurement, over π, as in [`Design::angle_over_pi`].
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

    /// What that design proves for the noisy target, if it has a violation. For five qubits it is left out unless
    /// this design [is symmetric](Self::is_symmetric).
    pub fn by_ratio_bound(&self) -> Option<&FidelityBound> {
        self.by_ratio_bound.as_ref()
    }
}
