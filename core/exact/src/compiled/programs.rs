//! The programs that a spec has from the macro, and the questions that the library asks of them.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::read_matrix::ReducedMatrix;
use crate::Spec;
use crate::moments::ReducedIndexMap;
use crate::reduction::{Layout, PAPER_WORDS, RowSet, path_rows};
use crate::tables::{List, Program, Purpose};

/// The tables of a spec's programs, each read when it is first needed.
#[derive(Clone, Default)]
pub struct CompiledPrograms(Vec<(&'static Program, Arc<OnceLock<Option<ReducedMatrix>>>)>);

impl CompiledPrograms {
    pub(super) fn new(programs: List<Program>) -> Self {
        Self(programs.iter().map(|program| (program, Arc::default())).collect())
    }

    /// Drops the swap program, whose symmetry depends on the target and the measurements.
    pub(crate) fn drop_swap(&mut self) {
        self.0.retain(|(program, _)| program.purpose != Purpose::Swap);
    }
}

impl fmt::Debug for CompiledPrograms {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_list().entries(self.0.iter().map(|(program, _)| program.purpose)).finish()
    }
}

impl Purpose {
    /// The rows of a spec's program, if it has this one.
    pub(super) fn rows(self, spec: &Spec) -> Option<RowSet> {
        match self {
            Self::Npa(level) => level.rows(spec).ok()?,
            Self::Swap => path_rows(spec, PAPER_WORDS, 2),
        }
    }
}

#[doc(hidden)]
impl Spec {
    /// The layout that the macro found for the NPA program on these rows.
    pub fn compiled_npa_layout(&self, rows: &RowSet) -> Option<&Layout> {
        self.compiled_layout(rows, |purpose| purpose != Purpose::Swap)
    }

    /// The layout that the macro found for the swap program on these rows.
    pub fn compiled_swap_layout(&self, rows: &RowSet) -> Option<&Layout> {
        self.compiled_layout(rows, |purpose| purpose == Purpose::Swap)
    }

    /// The macro's index map for exactly this layout, wherever the layout comes from.
    pub fn compiled_index_map(&self, layout: &Layout) -> Option<&ReducedIndexMap> {
        let matrix = self.compiled_matrices(|_| true).find(|matrix| matrix.layout == *layout)?;
        Some(&matrix.index_map)
    }

    fn compiled_layout(&self, rows: &RowSet, is_of_kind: fn(Purpose) -> bool) -> Option<&Layout> {
        let fits = |purpose: Purpose| is_of_kind(purpose) && purpose.rows(self).as_ref() == Some(rows);
        let matrix = self.compiled_matrices(fits).next()?;
        Some(&matrix.layout)
    }

    fn compiled_matrices(&self, wanted: impl Fn(Purpose) -> bool) -> impl Iterator<Item = &ReducedMatrix> {
        let programs = self.0.programs.0.iter().filter(move |(program, _)| wanted(program.purpose));
        programs.filter_map(|(program, cell)| {
            cell.get_or_init(|| ReducedMatrix::from_table(self.scenario(), program.matrix)).as_ref()
        })
    }
}
