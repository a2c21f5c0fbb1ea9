//! Moment matrices, Γᵢⱼ = Re⟨vᵢ†vⱼ⟩, written out exactly in the moments that symmetry leaves distinct.
//!
//! The certificate checker rests on this module. It takes a symmetry and a list of rows from anyone,
//! and is sound whatever they are: how to choose them well is the solver's concern.

mod algebra;
mod block;
mod index_map;
mod quotient;
mod reduced_map;
mod symmetry;
mod tableau;
mod word;

pub use algebra::{Algebra, Class, Monomial, Polynomial};
pub use block::{Block, Entry, Row, Rows};
pub use index_map::IndexMap;
pub use quotient::{Quotient, Reduced};
pub use reduced_map::ReducedIndexMap;
pub use symmetry::{LetterMap, Relabelling, Symmetry};
pub use tableau::{Operator, Tableau};
pub use word::{Alphabet, Lexicon, Word, WordId};

/// The most distinct moments in one relaxation.
pub const MAX_MOMENTS: usize = 100_000;
/// The most coefficients in the upper triangles of one relaxation.
pub const MAX_ENTRIES: usize = 20_000_000;
/// The most letters in a row's word at one party.
pub const MAX_WORD_LENGTH: usize = 32;

/// Why a moment matrix or a proof does not stand.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ProofError {
    /// Data that do not fit together, or a claim that they do not prove.
    #[error("{0}")]
    Invalid(String),
    /// More of something than the limit allows.
    #[error("the relaxation has more than {limit} {what}, which is the limit")]
    TooLarge {
        /// What there is too much of.
        what: &'static str,
        /// The limit.
        limit: usize,
    },
}

pub(crate) fn require(holds: bool, otherwise: &str) -> Result<(), ProofError> {
    if holds { Ok(()) } else { Err(ProofError::Invalid(otherwise.to_owned())) }
}

/// Refuses a count above its limit.
pub fn within(count: usize, limit: usize, what: &'static str) -> Result<(), ProofError> {
    if count <= limit { Ok(()) } else { Err(ProofError::TooLarge { what, limit }) }
}
