//! Where and how to compute a curve.

use super::envelope::Line;
use crate::{Error, ExtractionChoice, FidelityBound, FidelityOptions, Progress, Result, Spec, Surd};

/// The options of [`Curve::new`](crate::Curve::new).
#[derive(Clone)]
pub struct CurveOptions<'a> {
    pub(super) fidelity: FidelityOptions<'a>,
    pub(super) points: usize,
    pub(super) searches: usize,
    pub(super) from: Option<Surd>,
    pub(super) to: Option<Surd>,
    pub(super) through: Vec<Surd>,
    pub(super) known: Vec<(Spec, Line)>,
    pub(super) measurements: bool,
}

impl Default for CurveOptions<'_> {
    fn default() -> Self {
        FidelityOptions::default().into()
    }
}

/// The default curve for a choice of extraction, solver and so on.
impl<'a> From<FidelityOptions<'a>> for CurveOptions<'a> {
    fn from(fidelity: FidelityOptions<'a>) -> Self {
        let (from, to, through, known) = Default::default();
        Self {
            fidelity,
            points: Self::DEFAULT_POINTS,
            searches: Self::DEFAULT_SEARCHES,
            from,
            to,
            through,
            known,
            measurements: false,
        }
    }
}

impl<'a> CurveOptions<'a> {
    /// The default number of [points](Self::points).
    pub const DEFAULT_POINTS: usize = 21;
    /// The default number of [searches](Self::searches).
    pub const DEFAULT_SEARCHES: usize = 3;
    /// The most points, and the most searches.
    pub const MAX_POINTS: usize = 10_000;

    /// The number of evenly spaced Bell values, both ends included.
    pub fn points(self, points: usize) -> Self {
        Self { points, ..self }
    }

    /// The first Bell value, instead of the local bound.
    pub fn starting_at(self, value: Surd) -> Self {
        Self { from: Some(value), ..self }
    }

    /// The last Bell value, instead of the target's.
    pub fn ending_at(self, value: Surd) -> Self {
        Self { to: Some(value), ..self }
    }

    /// Uses this extraction.
    pub fn extraction(self, extraction: ExtractionChoice) -> Self {
        Self { fidelity: self.fidelity.extraction(extraction), ..self }
    }

    /// For `Best` and `Optimised`, the number of Bell values at which the extraction is optimised.
    /// Each takes as long as one call of [`SelfTest::bound`](crate::SelfTest::bound).
    pub fn searches(self, searches: usize) -> Self {
        Self { searches, ..self }
    }

    /// Makes the curve as high at this value as a single bound there would be.
    pub fn through(mut self, value: Surd) -> Self {
        self.through.push(value);
        self
    }

    /// Adds the line of a bound that is already known. A bound for another spec is refused.
    pub fn including(mut self, bound: &FidelityBound) -> Self {
        self.known.push((bound.spec.clone(), bound.into()));
        self
    }

    /// Whether to bound each party's measurements too.
    pub fn measurements(self, measurements: bool) -> Self {
        Self { measurements, ..self }
    }

    /// Where to report progress.
    pub fn progress(self, progress: &'a dyn Progress) -> Self {
        Self { fidelity: self.fidelity.progress(progress), ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let limit = Self::MAX_POINTS;
        if !(2..=limit).contains(&self.points) {
            return Err(Error::option(
                "points",
                format!("a curve has from 2 to {limit} points, not {}", self.points),
            ));
        }
        if self.searches > limit {
            return Err(Error::option(
                "searches",
                format!("a curve has up to {limit} searches, not {}", self.searches),
            ));
        }
        Ok(())
    }
}
