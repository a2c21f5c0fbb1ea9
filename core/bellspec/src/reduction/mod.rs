//! The symmetry of a program and its blocks: where they come from, what they will cost, and how to tell a
//! user about them. The search itself is in [`bellspec_exact::reduction`].

pub(crate) mod cost;
mod summary;

use bellspec_exact::Budget;
use bellspec_exact::moments::Symmetry;
use bellspec_exact::reduction::Invariants;
pub(crate) use bellspec_exact::reduction::{Layout, RowSet, monomial, path_words, term_words};

pub use self::summary::Reduction;
use crate::{Result, Spec};

/// The layout of an NPA program on these rows: in blocks, or as one matrix if symmetry is not to be used.
pub(crate) fn npa_layout(spec: &Spec, rows: &RowSet, use_symmetry: bool) -> Result<Layout> {
    if !use_symmetry {
        return Ok(Layout::plain(spec.scenario(), Symmetry::trivial(spec.scenario()), rows)?);
    }
    if let Some(compiled) = spec.compiled_npa_layout(rows) {
        return Ok(compiled.clone());
    }
    Ok(Layout::search(Invariants { expressions: &spec.expressions(), supports: &[], rows }, Budget::RunTime)?)
}
