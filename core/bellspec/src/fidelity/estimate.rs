//! How long a fidelity bound will take, for callers that need several of them.

use bellspec_exact::reduction::FixedExtraction;

use super::plan::Planner;
use super::target::with_target;
use super::{ExtractionChoice, FidelityOptions};
use crate::{Result, Spec};

impl FidelityOptions<'_> {
    /// These options, with `Swap` in the place of `Best` if so many solves with `mixed` would exceed the effort.
    pub(crate) fn for_solves(self, spec: &Spec, solves: u32) -> Result<Self> {
        if self.extraction != ExtractionChoice::Best {
            return Ok(self);
        }
        let (spec, ideal) = with_target(spec)?;
        let mixed =
            Planner { spec: &spec, ideal: &ideal, supports: &[] }.plan(FixedExtraction::Mixed, self.rows);
        let fits =
            mixed.is_ok_and(|plan| plan.seconds * f64::from(solves) <= self.effort.max(Self::DEFAULT_EFFORT));
        Ok(if fits { self } else { self.extraction(ExtractionChoice::Swap) })
    }
}
