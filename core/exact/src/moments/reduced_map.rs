//! The index map of a moment matrix after its symmetry is used: from the entries of its blocks to moments.

use super::{Algebra, Block, Monomial, ProofError, Quotient, Symmetry, Word};
use crate::Scenario;

/// Blocks that are written out, with the moments that they number, as plain data that can be stored.
///
/// It follows from a scenario, a symmetry and rows alone, and so holds for every spec of that scenario.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReducedIndexMap {
    /// For each class, the words that monomials refer to by their place in this list.
    pub words: Vec<Vec<Word>>,
    /// A monomial for each moment, the identity first.
    pub moments: Vec<Monomial>,
    /// A monomial for each orbit that was met, and that the symmetry makes 0.
    pub zeros: Vec<Monomial>,
    /// The blocks.
    pub blocks: Vec<Block>,
}

impl ReducedIndexMap {
    /// The map of blocks that were just [expanded](super::Rows::expand) in `quotient`.
    pub fn new(quotient: &Quotient, blocks: Vec<Block>) -> Self {
        let words = quotient.algebra.classes.iter().map(|class| class.lexicon.words().to_vec()).collect();
        let firsts = quotient.first_members().iter().cloned();
        let (moments, zeros) = firsts.partition(|monomial| quotient.known()[monomial].is_some());
        Self { words, moments, zeros, blocks }
    }

    /// The quotient as the expansion left it, so that an expression finds its moments under the same numbers.
    ///
    /// # Errors
    /// If the symmetry is not one of the scenario.
    pub fn quotient(&self, scenario: &Scenario, symmetry: &Symmetry) -> Result<Quotient, ProofError> {
        let mut algebra = Algebra::new(scenario, symmetry)?;
        for (class, words) in algebra.classes.iter_mut().zip(&self.words) {
            for word in words {
                class.lexicon.intern(word);
            }
        }
        let mut quotient = Quotient::new(algebra, symmetry)?;
        for monomial in self.moments.iter().chain(&self.zeros) {
            quotient.moment(monomial)?;
        }
        Ok(quotient)
    }
}
