//! What the search for a symmetry is given.

use super::row_set::RowSet;
use crate::{Expression, Scenario};

/// What a symmetry must leave alone, apart from a fidelity.
#[derive(Clone, Copy)]
pub struct Invariants<'a> {
    /// The Bell expression, and then any side constraints.
    pub expressions: &'a [&'a Expression],
    /// Expressions of which only the set of terms counts.
    pub supports: &'a [&'a Expression],
    /// The rows of the moment matrix.
    pub rows: &'a RowSet,
}

impl Invariants<'_> {
    pub(super) fn scenario(&self) -> &Scenario {
        self.expressions[0].scenario()
    }
}
