//! The symmetry of a program and its blocks: where they come from, what they will cost, and how to tell a
//! user about them. The search itself is in [`bellspec_exact::reduction`].

pub(crate) mod cost;
mod summary;

use bellspec_exact::Budget;
use bellspec_exact::moments::Symmetry;
use bellspec_exact::reduction::Invariants;
pub(crate) use bellspec_exact::reduction::{Layout, RowSet, monomial, path_words, term_words};

pub use self::summary::Reduction;
use crate::{Error, Result, Spec};

/// With more parties than this, the rows must be all words of up to so many letters.
const MANY_PARTIES: usize = 100;
const LONGEST_WORDS: usize = 2;

/// The layout of an NPA program on these rows: in blocks, or as one matrix if symmetry is not to be used.
pub(crate) fn npa_layout(spec: &Spec, rows: &RowSet, use_symmetry: bool) -> Result<Layout> {
    // Merely finding out that other rows do not fit would take minutes.
    let has_short_words =
        matches!(rows, RowSet::Level { length: ..=LONGEST_WORDS, extra } if extra.is_empty());
    let is_symmetric = use_symmetry && spec.expressions().iter().all(|own| own.is_symmetric());
    if spec.scenario().party_count() > MANY_PARTIES && !(has_short_words && is_symmetric) {
        return Err(Error::TooLarge(format!(
            "past {MANY_PARTIES} parties, the hierarchy needs the symmetry of all exchanges of parties, and a whole \
             level within the limit of {LONGEST_WORDS}"
        )));
    }
    if !use_symmetry {
        return Ok(Layout::plain(spec.scenario(), Symmetry::trivial(spec.scenario()), rows)?);
    }
    if let Some(compiled) = spec.compiled_npa_layout(rows) {
        return Ok(compiled.clone());
    }
    Ok(Layout::search(Invariants { expressions: &spec.expressions(), supports: &[], rows }, Budget::RunTime)?)
}
