//! The index map of the paper's moment matrix: which moment stands in row i and column j.
//!
//! The rows are all products of {1, Z, X, ZX, XZ} at each party, with any further letters added. The
//! map is therefore a Kronecker product, and is kept as its factors: 25 entries a party, not 25^N.

use super::{Alphabet, Lexicon, Word, WordId};
use crate::{Party, Scenario};

/// A scenario in which a party has more letters than this has no map.
const MAX_LETTERS: usize = 8;

/// The moment-matrix index map of a spec, as one factor a party.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IndexMap {
    factors: Vec<Factor>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Factor {
    /// The rows come first.
    words: Vec<Word>,
    rows: usize,
    /// The word rowᵢ†·rowⱼ at i·rows + j, or `None` where it is 0.
    products: Vec<Option<WordId>>,
}

impl IndexMap {
    /// The map of a scenario in which every party's first two settings have two outcomes, and no party
    /// has more than eight letters.
    pub fn for_scenario(scenario: &Scenario) -> Option<Self> {
        let factor = |party| {
            let alphabet = Alphabet::new(scenario, party);
            let fits = alphabet.numbers().len() <= MAX_LETTERS;
            (fits && alphabet.is_observable(1) && alphabet.is_observable(2)).then(|| Factor::new(alphabet))
        };
        Some(Self { factors: scenario.parties().map(factor).collect::<Option<_>>()? })
    }

    /// A party's rows.
    pub fn rows(&self, party: Party) -> &[Word] {
        let factor = &self.factors[party.0];
        &factor.words[..factor.rows]
    }

    /// The number of rows of the whole matrix, as far as a `usize` goes.
    pub fn order(&self) -> usize {
        self.factors.iter().fold(1, |order, factor| order.saturating_mul(factor.rows))
    }

    /// The moment at a place of the matrix, as one word a party, or `None` where it is 0. Party A is the
    /// most significant digit of an index.
    pub fn moment(&self, mut row: usize, mut column: usize) -> Option<Vec<&[u16]>> {
        let mut words = Vec::new();
        for factor in self.factors.iter().rev() {
            let word = factor.products[row % factor.rows * factor.rows + column % factor.rows]?;
            words.insert(0, factor.words[word as usize].as_slice());
            (row, column) = (row / factor.rows, column / factor.rows);
        }
        Some(words)
    }

    /// Teaches a lexicon one party's products, so that a relaxation need not work them out.
    pub(super) fn teach(&self, party: Party, lexicon: &mut Lexicon) {
        let factor = &self.factors[party.0];
        let ids: Vec<_> = factor.words.iter().map(|word| lexicon.intern(word)).collect();
        for (place, product) in factor.products.iter().enumerate() {
            let product = product.map(|word| ids[word as usize]);
            lexicon.learn(ids[place / factor.rows], ids[place % factor.rows], product);
        }
    }
}

impl Factor {
    fn new(alphabet: Alphabet) -> Self {
        let rows: Vec<Word> =
            alphabet.numbers().map(|letter| vec![letter]).chain([vec![1, 2], vec![2, 1]]).collect();
        let mut lexicon = Lexicon::new(alphabet);
        let last_row = rows.iter().map(|row| lexicon.intern(row)).max().unwrap_or(0);
        let places = (0..=last_row).flat_map(|row| (0..=last_row).map(move |column| (row, column)));
        let products: Vec<_> = places.map(|(row, column)| lexicon.inner(row, column)).collect();
        let last_word = products.iter().flatten().copied().max().unwrap_or(0);
        let words = (0..=last_word).map(|id| lexicon.word(id).to_vec()).collect();
        Self { words, rows: last_row as usize + 1, products }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn three_parties_have_125_rows_and_426_moments() {
        let map = IndexMap::for_scenario(&Scenario::uniform(3, 2, 2).unwrap()).unwrap();
        assert_eq!(map.order(), 125);
        let places = (0..125).flat_map(|row| (0..125).map(move |column| (row, column)));
        let moments: BTreeSet<_> = places.map(|(i, j)| map.moment(i, j).min(map.moment(j, i))).collect();
        assert_eq!(moments.len(), 426 + 1);
    }
}
