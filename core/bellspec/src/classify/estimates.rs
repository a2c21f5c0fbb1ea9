//! The verdict on means with standard errors, in the Gaussian approximation.
//!
//! The inequality is chosen from the data, so the test uses a region that holds all the true means at once. Every
//! inequality may then be tried on it. For full correlators, which have trials of their own, that is the χ²
//! ellipsoid. Otherwise it is a box, which assumes nothing of how the errors depend on each other.

use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::exact::of_contradiction;
use super::locality::{Locality, Mixture, locality};
use super::quantum::{Quantumness, Search};
use super::realisation::realise;
use super::verdict::{Local, Verdict, Violation};
use super::witness::Witness;
use crate::bound::{decimal, significant};
use crate::experiment::{ISOLATION, risk};
use crate::linear_data::{LinearData, Row};
use crate::{Error, NpaOptions, Progress, Result, Rounding, Surd};

/// The standard errors by which estimates are widened in turn, until they are those of some behaviour.
const WIDTHS: [f64; 5] = [0.0, 0.25, 0.5, 1.0, 2.0];

pub(super) const NOT_SIGNIFICANT: &str = "the estimates violate an inequality, but not significantly";

/// What the nearest behaviours to some estimates are.
pub(super) enum Nearest {
    /// Local, within so many standard errors.
    Local(Mixture, f64),
    /// Beyond an inequality that is more than the positivity of a probability.
    Nonlocal(Witness),
    /// There is none, since even the widest intervals need a negative probability,
    Negative(Witness),
    /// or break the relation with these weights.
    Contradictory(Vec<Surd>),
}

/// Noise makes estimates signal, or gives a rare outcome a negative probability. That must not pass for
/// nonlocality, so they are widened until it is gone, by `widest` standard errors at most.
pub(super) fn nearest(estimates: &LinearData, widest: f64, progress: &dyn Progress) -> Result<Nearest> {
    let mut widths = WIDTHS.into_iter().filter(|&width| width < widest);
    loop {
        let width = widths.next();
        match locality(&estimates.within_errors(width.unwrap_or(widest)), progress)? {
            Locality::Local(model, _) => return Ok(Nearest::Local(model, width.unwrap_or(widest))),
            Locality::Nonlocal(witness) if !witness.is_trivial() => return Ok(Nearest::Nonlocal(witness)),
            Locality::Nonlocal(witness) if width.is_none() => return Ok(Nearest::Negative(witness)),
            Locality::Contradictory(weights) if width.is_none() => {
                return Ok(Nearest::Contradictory(weights));
            }
            _ => {}
        }
    }
}

/// Where all the true means lie, with the stated confidence.
struct Region<'a> {
    estimates: &'a LinearData,
    is_ellipsoid: bool,
    /// In standard errors.
    radius: f64,
}

impl<'a> Region<'a> {
    fn new(estimates: &'a LinearData, confidence: f64) -> Result<Self> {
        let has_own_trials = |row: &Row| {
            row.error.is_none()
                || (estimates.scenario.is_binary() && row.term().is_some_and(|term| !term.contains(&None)))
        };
        let (risk, is_ellipsoid) = (risk(confidence)?, estimates.rows.iter().all(has_own_trials));
        if !is_ellipsoid {
            return Ok(Self { estimates, is_ellipsoid, radius: estimates.joint_errors(risk) });
        }
        let squares =
            ChiSquared::new(estimates.tails() / 2.0).map_err(|error| Error::Failed(error.to_string()))?;
        let radius = (1..)
            .map(|hundredths| f64::from(hundredths) / 100.0)
            .find(|radius| squares.sf(radius * radius) <= risk);
        Ok(Self { estimates, is_ellipsoid, radius: radius.unwrap_or(f64::INFINITY) })
    }

    /// The half-width of the largest box of equal sides inside the region.
    fn inner_width(&self) -> f64 {
        if self.is_ellipsoid { self.radius / (self.estimates.tails() / 2.0).sqrt() } else { self.radius }
    }

    fn error(&self, witness: &Witness) -> f64 {
        let errors = self.estimates.weighted_errors(&witness.weights);
        if self.is_ellipsoid { errors.fold(0.0, f64::hypot) } else { errors.sum() }
    }

    fn assured(&self, witness: &Witness) -> Surd {
        witness.value(self.estimates)
            - significant(&decimal(self.radius * self.error(witness)), 6, Rounding::Up)
    }

    fn violation(&self, witness: &Witness) -> Violation {
        let violation = Violation::new(witness.spec.clone(), witness.value(self.estimates));
        Violation { error: Some(self.error(witness)), assured: self.assured(witness), ..violation }
    }

    fn assumptions(&self) -> Vec<String> {
        let gaussian = "The errors are Gaussian, with the stated standard deviations. That is an approximation: it \
                        holds for no finite number of trials, and covers neither drift nor memory.";
        let joint = match self.is_ellipsoid {
            true => {
                "The errors are independent, as they are if each correlator comes from trials of its own."
            }
            false => "Nothing is assumed about how the errors depend on each other: they are added linearly.",
        };
        let choice = format!(
            "The inequality was chosen from the data, so its value is lowered by {:.2} errors, which covers every \
             inequality at once.",
            self.radius
        );
        vec![gaussian.into(), joint.into(), choice, ISOLATION.into()]
    }
}

pub(crate) fn of_estimates(estimates: &LinearData, confidence: f64, options: &NpaOptions) -> Result<Verdict> {
    let (region, progress) = (Region::new(estimates, confidence)?, options.settings.progress);
    let inner = estimates.within_errors(region.inner_width());
    let first = match nearest(estimates, region.inner_width(), progress)? {
        Nearest::Local(model, width) => {
            let verdict = Verdict::new(Local::Model(model), Quantumness::Local);
            return Ok(Verdict { within_errors: Some(width), ..verdict });
        }
        Nearest::Contradictory(weights) => return of_broken_relation(&region, &inner, &weights),
        Nearest::Nonlocal(witness) | Nearest::Negative(witness) => witness,
    };
    // The inequality that the estimates violate most may not be the one that their errors matter least for.
    let witness = match region.violation(&first).is_shown() {
        true => first,
        false => match locality(&inner, progress)? {
            Locality::Nonlocal(other) if region.violation(&other).is_shown() => other,
            Locality::Contradictory(weights) => return of_broken_relation(&region, &inner, &weights),
            _ => first,
        },
    };
    let mut violation = region.violation(&witness);
    violation.is_impossible =
        violation.is_shown() && witness.needs_negative_probabilities(&violation.assured);
    // A strategy inside the region rules out that any level excludes all of it.
    let width = region.inner_width().min(2.0);
    let realise = &|| realise(&estimates.within_errors(width), progress);
    let quantum =
        Search { data: &inner, hint: Some(&witness), assured: &|w| region.assured(w), realise, options }
            .run()?;
    let within_errors = matches!(quantum, Quantumness::Realised(_)).then_some(width);
    let local = match violation.is_shown() {
        true => Local::Violated(violation),
        false => Local::Open(Some(violation), NOT_SIGNIFICANT.into()),
    };
    Ok(Verdict { local, quantum, within_errors, assumptions: region.assumptions() })
}

/// The verdict where even the intervals of the inner box break a relation.
fn of_broken_relation(region: &Region, inner: &LinearData, weights: &[Surd]) -> Result<Verdict> {
    if !region.is_ellipsoid {
        let mut assumptions = region.assumptions();
        assumptions.truncate(2);
        return Ok(Verdict { assumptions, ..of_contradiction(inner, weights)? });
    }
    Err(Error::Invalid(format!(
        "the means disagree with the exact data by more than {:.1} standard errors each: {}",
        region.inner_width(),
        inner.contradiction_text(weights)?
    )))
}
