//! Quantum bounds by the NPA hierarchy: the largest ⟨B⟩ over positive moment matrices.

mod feasibility;
mod ladder;
mod level;
mod moments;
mod outcomes;
mod program;

use bellspec_exact::certificate::Certificate;

pub(crate) use self::feasibility::{Feasibility, Refutation, Tested, linear_refutation, refute};
pub(crate) use self::ladder::quick_bound;
pub use self::level::NpaLevel;
pub use self::moments::Moments;
pub use self::program::NpaProgram;
use crate::program::{SolveOptions, solve_options_methods};
use crate::reduction::{cost, npa_layout};
use crate::{Bound, Reduction, Result, Spec};

/// How to bound a quantum value.
#[derive(Clone, Default)]
pub struct NpaOptions<'a> {
    pub(crate) level: Option<NpaLevel>,
    attained: Option<f64>,
    pub(crate) settings: SolveOptions<'a>,
}

impl<'a> NpaOptions<'a> {
    /// Uses this level. By default, levels are tried in turn while they take about a second.
    pub fn level(mut self, level: NpaLevel) -> Self {
        self.level = Some(level);
        self
    }

    /// A value that some strategy reaches. No higher level is tried once the bound meets it.
    pub fn attained(mut self, value: f64) -> Self {
        self.attained = Some(value);
        self
    }

    solve_options_methods!('a);
}

/// A limit on a spec's quantum value: from above, or from below for a `>=` inequality.
#[derive(Clone, Debug)]
pub struct QuantumBound {
    value: Bound,
    numerical: f64,
    level: NpaLevel,
    certificate: Option<Certificate>,
    reduction: Reduction,
    moments: Moments,
    warnings: Vec<String>,
}

/// Bounds the quantum value of a spec, under its side constraints.
pub fn quantum_upper_bound(spec: &Spec, options: &NpaOptions) -> Result<QuantumBound> {
    match &options.level {
        Some(level) => {
            let rows = level.rows(spec)?;
            let layout = npa_layout(spec, &rows, options.settings.symmetry)?;
            if !outcomes::may_apply(spec, &rows, &options.settings) {
                cost::check_memory(&layout, spec.scenario(), &rows)?;
            }
            NpaProgram::build(spec, level.clone(), &rows, layout, options.settings)?.solve()
        }
        None => ladder::climb(spec, options),
    }
}

impl QuantumBound {
    /// The bound.
    pub fn value(&self) -> Bound {
        self.value.clone()
    }

    /// The solver's own result, which is not proven.
    pub fn numerical(&self) -> f64 {
        self.numerical
    }

    /// The level that gave it.
    pub fn level(&self) -> &NpaLevel {
        &self.level
    }

    /// The proof, unless none was asked for.
    pub fn certificate(&self) -> Option<&Certificate> {
        self.certificate.as_ref()
    }

    /// The symmetry used, and the program's size.
    pub fn reduction(&self) -> &Reduction {
        &self.reduction
    }

    /// The moments at the solver's optimum.
    pub fn moments(&self) -> &Moments {
        &self.moments
    }

    /// What the user should know about the result.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
