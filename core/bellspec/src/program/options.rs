//! The options that fidelity bounds and quantum bounds share.

use bellspec_exact::certificate::{Objective, Relaxation};
use bellspec_sdp::{Backend, Solver};

use crate::reduction::Layout;
use crate::{Progress, Result, Silent, Spec};

#[derive(Clone, Copy)]
pub(crate) struct SolveOptions<'a> {
    pub solver: &'a dyn Solver,
    pub symmetry: bool,
    pub prove: bool,
    pub progress: &'a dyn Progress,
}

impl Default for SolveOptions<'_> {
    fn default() -> Self {
        Self { solver: &Backend::Builtin, symmetry: true, prove: true, progress: &Silent }
    }
}

impl SolveOptions<'_> {
    /// The relaxation that a layout describes. Its blocks are written out, unless `bell!` has done so.
    pub fn relaxation(&self, spec: &Spec, layout: &Layout, objective: &dyn Objective) -> Result<Relaxation> {
        if let Some(index_map) = spec.compiled_index_map(layout) {
            return Ok(Relaxation::from_index_map(spec, &layout.symmetry, index_map, objective)?);
        }
        self.progress.stage("building the relaxation", Some(layout.rows.blocks.len() as u64));
        let finished = |blocks: usize| self.progress.reached(blocks as u64);
        Ok(Relaxation::new(spec, &layout.symmetry, &layout.rows, objective, &finished)?)
    }
}

/// The builder methods of an options type that has a field `settings` and the given lifetime.
macro_rules! solve_options_methods {
    ($lifetime:lifetime) => {
        /// Solves with another solver, such as a [`Backend`](crate::Backend). The proof does not trust it.
        pub fn solver(mut self, solver: &$lifetime dyn crate::Solver) -> Self {
            self.settings.solver = solver;
            self
        }

        /// Whether to find and use the problem's symmetry, as is the default.
        pub fn symmetry(mut self, symmetry: bool) -> Self {
            self.settings.symmetry = symmetry;
            self
        }

        /// Whether to prove the bound, as is the default. Without, it is a [`Bound::Estimate`](crate::Bound).
        pub fn prove(mut self, prove: bool) -> Self {
            self.settings.prove = prove;
            self
        }

        /// Reports to a listener.
        pub fn progress(mut self, progress: &$lifetime dyn crate::Progress) -> Self {
            self.settings.progress = progress;
            self
        }
    };
}
pub(crate) use solve_options_methods;
