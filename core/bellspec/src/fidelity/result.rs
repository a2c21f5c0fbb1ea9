//! A fidelity bound, and the line that it was read from.

use std::sync::Arc;

use bellspec_exact::certificate::Certificate;

use super::patches::{PatchBound, Regions};
use crate::{Bound, Constraint, Ideal, Reduction, Rounding, Spec, Surd};

/// F ≥ slope·B + intercept.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub slope: Surd,
    pub intercept: Surd,
    pub proven: bool,
}

impl Line {
    pub fn at(&self, value: &Surd) -> Bound {
        let fidelity = &self.slope * value + self.intercept.clone();
        if self.proven { Bound::proven(fidelity, Rounding::Down) } else { Bound::Estimate(fidelity.to_f64()) }
    }

    /// Whether the line is above 1 at a value, by more than the rounding of a maximum explains.
    pub fn passes_one(&self, value: &Surd) -> bool {
        self.at(value).to_f64() > 1.0 + 1e-9
    }
}

/// A lower bound on the fidelity that local channels can extract from any state with a given Bell value.
#[derive(Clone, Debug)]
pub struct FidelityBound {
    /// The spec that it is about, with its target stated.
    pub(crate) spec: Spec,
    /// The same as it was given.
    pub(crate) given_spec: Spec,
    pub(crate) ideal: Arc<Ideal>,
    pub(crate) line: Line,
    pub(super) value: Surd,
    pub(super) numerical: f64,
    pub(super) extraction: &'static str,
    pub(super) certificate: Option<Certificate>,
    pub(super) reduction: Reduction,
    pub(super) warnings: Vec<String>,
    /// The patches of a graph state, whether or not they gave the line.
    pub(crate) regions: Option<Arc<Regions>>,
}

impl FidelityBound {
    /// The same bound for the spec in other labels.
    pub(crate) fn restated(&self, given_spec: Spec, spec: Spec, certificate: Option<Certificate>) -> Self {
        Self { given_spec, spec, certificate, ..self.clone() }
    }

    /// The bound. It is not clamped, and may be below the trivial fidelity.
    pub fn fidelity(&self) -> Bound {
        self.line.at(&self.value)
    }

    /// The Bell value that it is for: the one given, or the quantum maximum if that one was it rounded up.
    pub fn value(&self) -> &Surd {
        &self.value
    }

    /// The spec's side constraints. The bound holds for the strategies that meet them.
    pub fn conditions(&self) -> &[Constraint] {
        self.spec.constraints()
    }

    /// The solver's own result, which is not proven.
    pub fn numerical(&self) -> f64 {
        self.numerical
    }

    /// Whether the bound says no more than a product state would give, which is a numerical value.
    pub fn is_trivial(&self) -> bool {
        self.fidelity().to_f64() <= self.ideal.trivial_fidelity() + 1e-9
    }

    /// The name of the extraction that gave it.
    pub fn extraction(&self) -> &str {
        self.extraction
    }

    /// (a, b), to the nearest float, of the line F ≥ aB + b that holds at every Bell value.
    pub fn line(&self) -> (f64, f64) {
        (self.line.slope.to_f64(), self.line.intercept.to_f64())
    }

    /// The same (a, b), exactly.
    pub fn exact_line(&self) -> (&Surd, &Surd) {
        (&self.line.slope, &self.line.intercept)
    }

    /// What the same line gives at another Bell value.
    pub fn at(&self, value: &Surd) -> Bound {
        self.line.at(value)
    }

    /// What the Bell value proves about each patch of a graph state. It is empty for any other spec.
    pub fn patches(&self) -> Vec<PatchBound> {
        self.regions.iter().flat_map(|regions| regions.at_value(&self.value)).collect()
    }

    /// The proof, unless none was asked for.
    pub fn certificate(&self) -> Option<&Certificate> {
        self.certificate.as_ref()
    }

    /// The symmetry used, and the program's size.
    pub fn reduction(&self) -> &Reduction {
        &self.reduction
    }

    /// The number of variables of the program.
    pub fn moments(&self) -> usize {
        self.reduction.moments()
    }

    /// The sizes of the program's blocks, the largest first.
    pub fn blocks(&self) -> &[usize] {
        self.reduction.blocks()
    }

    /// What the user should know about the result.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
