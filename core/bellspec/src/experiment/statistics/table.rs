//! The score at one list of settings, and its range: exact from a table of all outcomes where that is small, and
//! else by the triangle inequality, which can only widen it.

use std::collections::BTreeMap;

use super::score::{Letters, TOLERANCE};
use crate::experiment::products::Product;
use crate::{Party, Term};

/// A term, the same as a product, and the share of its coefficient that one list of settings has.
type SharedTerm<'a> = (&'a Term, &'a Product, f64);

/// The score sₓ at one list of settings.
pub(super) struct Score<'a> {
    terms: &'a [SharedTerm<'a>],
    /// The parties that some term involves, each with its number of outcomes.
    shape: Vec<(usize, usize)>,
    table: Option<Vec<f64>>,
    pub best: f64,
    pub worst: f64,
    pub all_or_nothing: bool,
}

impl<'a> Score<'a> {
    pub fn new(letters: Letters, terms: &'a [SharedTerm<'a>], max_table: f64) -> Self {
        let involved = terms.iter().flat_map(|(_, product, _)| &product.settings);
        let shape =
            involved.map(|&(party, setting)| (party, letters.scenario.outcomes(Party(party), setting)));
        let shape = Vec::from_iter(shape.collect::<BTreeMap<_, _>>());
        let size: f64 = terms.iter().map(|(.., value)| value.abs()).sum();
        let one_correlator = terms.len() == 1 && shape.iter().all(|&(_, outcomes)| outcomes == 2);
        if one_correlator || shape.iter().map(|&(_, outcomes)| outcomes as f64).product::<f64>() > max_table {
            return Self {
                terms,
                shape,
                table: None,
                best: size,
                worst: -size,
                all_or_nothing: one_correlator,
            };
        }
        let table = tabulate(letters, &shape, terms);
        let best = table.iter().copied().fold(f64::MIN, f64::max);
        let worst = table.iter().copied().fold(f64::MAX, f64::min);
        let all_or_nothing = table.iter().all(|score| (best - score).min(score - worst) <= TOLERANCE * size);
        Self { terms, shape, table: Some(table), best, worst, all_or_nothing }
    }

    pub fn is_tabulated(&self) -> bool {
        self.table.is_some()
    }

    pub fn of(&self, outcomes: &[u8]) -> f64 {
        match &self.table {
            Some(table) => {
                table[self
                    .shape
                    .iter()
                    .fold(0, |index, &(party, base)| index * base + usize::from(outcomes[party]))]
            }
            None => self.terms.iter().map(|(_, product, value)| value * product.at(outcomes)).sum(),
        }
    }
}

/// The score of every list of outcomes, party A the most significant digit. The table starts in the
/// basis of letters, the identity last, and changes to the basis of outcomes one party at a time.
fn tabulate(meaning: Letters, shape: &[(usize, usize)], terms: &[SharedTerm]) -> Vec<f64> {
    let mut table = vec![0.0; shape.iter().map(|(_, base)| base).product()];
    for (term, _, value) in terms {
        let digit = |party: usize, base: usize| term[party].map_or(base - 1, |letter| letter.outcome.into());
        table[shape.iter().fold(0, |index, &(party, base)| index * base + digit(party, base))] += value;
    }
    let mut stride = table.len();
    for &(_, base) in shape {
        stride /= base;
        for slab in table.chunks_mut(base * stride) {
            let (letters, identity) = slab.split_at_mut((base - 1) * stride);
            for (place, letter) in letters.iter().enumerate() {
                identity[place % stride] -= meaning.offset(base) * letter;
            }
            for (place, letter) in letters.iter_mut().enumerate() {
                let constant = identity[place % stride];
                if base == 2 {
                    identity[place] = constant - *letter;
                }
                *letter += constant;
            }
        }
    }
    table
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::{Letter, Scenario, Setting};

    #[test]
    fn the_table_of_scores_agrees_with_the_sum_of_terms() {
        let scenario = Scenario::new(&[vec![3], vec![2], vec![2], vec![4]]).unwrap();
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut letter = |outcomes: u8| {
            let outcome = rng.random_range(0..outcomes);
            (outcome + 1 < outcomes).then_some(Letter { setting: Setting(0), outcome })
        };
        let terms: Vec<_> = (0..20).map(|_| vec![letter(3), letter(2), None, letter(4)]).collect();
        for centred in [false, true] {
            let letters = Letters { scenario: &scenario, centred };
            let products: Vec<_> = terms.iter().map(|term| letters.product(term)).collect();
            let terms = terms.iter().zip(&products).zip(-7..);
            let terms: Vec<SharedTerm> =
                terms.map(|((term, product), value)| (term, product, value.into())).collect();
            let (table, direct) = (Score::new(letters, &terms, 1e6), Score::new(letters, &terms, 0.0));
            assert!(table.table.is_some() && direct.table.is_none());
            assert!(direct.worst <= table.worst && table.best <= direct.best);
            for index in 0..48u8 {
                let outcomes = [index / 16, index / 8 % 2, index / 4 % 2, index % 4];
                assert!((table.of(&outcomes) - direct.of(&outcomes)).abs() < 1e-12);
            }
        }
    }
}
