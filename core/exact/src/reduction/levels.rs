//! The levels of the NPA hierarchy that are used when none is asked for.

use std::fmt;

use super::row_set::{RowSet, path_rows, words_up_to};
use crate::moments::{Alphabet, ProofError};
use crate::{Expression, Spec};

/// The whole levels that are tried, beyond the lowest.
const FURTHER_LEVELS: usize = 3;

/// A level that one number describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// All words of up to this many letters.
    Words(usize),
    /// All products of words of up to this many letters at each party.
    Local(usize),
    /// All products of this many of each party's shortest words in its first two observables, and its
    /// other letters.
    Path(usize),
}

impl Level {
    /// The first whole level that contains every term of a spec.
    pub fn lowest_length(spec: &Spec) -> usize {
        let terms = spec.expressions().into_iter().flat_map(Expression::stored_terms);
        terms.map(|(term, _)| term.iter().flatten().count().div_ceil(2)).fold(1, usize::max)
    }

    /// A low level that contains every term of a spec.
    pub fn lowest(spec: &Spec) -> Self {
        match Self::lowest_length(spec) {
            length @ ..=2 => Self::Words(length),
            _ => Self::Local(1),
        }
    }

    /// Sequences of growing levels, each of which contains every term. A quantum bound tries them all, by
    /// the size of their blocks.
    pub fn families(spec: &Spec) -> [Vec<Self>; 3] {
        let lowest = Self::lowest_length(spec);
        [
            (lowest..=lowest + FURTHER_LEVELS).map(Self::Words).collect(),
            vec![Self::Local(1), Self::Local(2)],
            vec![Self::Path(4), Self::Path(6)],
        ]
    }

    /// The level's rows, or `None` for a path where a party's first two settings are not observables.
    ///
    /// # Errors
    /// If a party has too many words.
    pub fn rows(self, spec: &Spec) -> Result<Option<RowSet>, ProofError> {
        let scenario = spec.scenario();
        Ok(match self {
            Self::Words(length) => Some(RowSet::Level { length, extra: Vec::new() }),
            Self::Local(length) => {
                let words = |party| words_up_to(&Alphabet::new(scenario, party), length);
                Some(RowSet::Product(scenario.parties().map(words).collect::<Result<_, _>>()?))
            }
            Self::Path(count) => path_rows(spec, count, 2),
        })
    }
}

/// Prints `2`, `local1` or `path4`.
impl fmt::Display for Level {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Words(length) => write!(out, "{length}"),
            Self::Local(length) => write!(out, "local{length}"),
            Self::Path(count) => write!(out, "path{count}"),
        }
    }
}
