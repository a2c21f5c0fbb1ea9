//! Ways to a proven line that need no program for the whole state.

use std::sync::Arc;

use bellspec_exact::certificate::Certificate;

use super::ghz::GhzTheorem;
use super::maximum::Admitted;
use super::patches::{Patches, Regions};
use super::result::Line;
use super::{ExtractionChoice, FidelityOptions};
use crate::{Ideal, Reduction, Result, Spec};

/// An argument that fits one spec.
pub(super) trait Rule: Send + Sync {
    /// A proven limit on the quantum value less the constant, negated for a `>=` inequality.
    fn limit(&self) -> f64;

    /// Whether no program is to be tried beside it: none can prove more, or the options rule them out.
    fn is_tight(&self) -> bool;

    /// The best line for a Bell value.
    fn prove(&self, value: &Admitted, options: &FidelityOptions) -> Result<Proof>;

    /// The parts of the target that it bounds one by one.
    fn regions(&self) -> Option<Arc<Regions>> {
        None
    }
}

/// A proven line, and what is said of it.
pub(super) struct Proof {
    pub line: Line,
    pub certificate: Certificate,
    /// The name of the channels.
    pub extraction: &'static str,
    pub reduction: Reduction,
    pub warnings: Vec<String>,
}

/// The rule for a spec with its target stated, if one fits and the options leave the method open.
pub(super) fn find(spec: &Spec, ideal: &Ideal, options: &FidelityOptions) -> Result<Option<Box<dyn Rule>>> {
    let is_open = options.extraction == ExtractionChoice::Best && options.settings.symmetry;
    match is_open.then(|| GhzTheorem::for_spec(spec, ideal)).flatten() {
        Some(theorem) => Ok(Some(Box::new(theorem))),
        None => Ok(Patches::for_spec(spec, options)?.map(|rule| Box::new(rule) as _)),
    }
}
