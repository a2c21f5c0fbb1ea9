//! Observables that can be held at +1 with no loss.
//!
//! If the set of terms that hold an observable is, over GF(2), a sum of such sets of other observables, then
//! flipping it together with them changes no term. One observable of a pure correlation inequality is like that, and
//! so is nearly every Z of an inequality that is made of stabilisers.

use rustc_hash::FxHashMap;

use crate::{Letter, Party, Scenario, Setting};

/// The most words in all sets together, and the most operations on words.
const MAX_WORDS: usize = 1 << 24;
const MAX_STEPS: usize = 1 << 28;

/// A setting whose outcome a strategy chooses.
pub(super) type Variable = (Party, Setting);

pub(super) fn letters(term: &[Option<Letter>]) -> impl Iterator<Item = (Party, Letter)> + Clone {
    term.iter().enumerate().filter_map(|(party, letter)| Some((Party(party), (*letter)?)))
}

/// The observables whose flip is undone by flipping earlier ones in `order` that are not redundant themselves.
/// Past its limits the search finds only some, or none.
pub(super) fn redundant_settings(
    scenario: &Scenario,
    terms: impl ExactSizeIterator<Item = impl Iterator<Item = (Party, Letter)>>,
    order: &[Variable],
) -> Vec<Variable> {
    let (words, mut redundant) = (terms.len().div_ceil(64), Vec::new());
    if words.saturating_mul(order.len()) > MAX_WORDS {
        return redundant;
    }
    let mut holders = FxHashMap::<_, Vec<u64>>::default();
    for (index, term) in terms.enumerate() {
        for (party, letter) in term.filter(|&(party, letter)| scenario.outcomes(party, letter.setting) == 2) {
            holders.entry((party, letter.setting)).or_insert_with(|| vec![0; words])[index / 64] |=
                1 << (index % 64);
        }
    }
    // Each set of the basis stands under its first term.
    let (mut basis, mut steps) = (FxHashMap::<_, Vec<u64>>::default(), 0);
    for variable in order {
        let Some(mut set) = holders.remove(variable).filter(|_| steps <= MAX_STEPS) else { continue };
        let mut word = 0;
        while word < words {
            if set[word] == 0 {
                word += 1;
            } else if let Some(other) = basis.get(&(word, set[word].trailing_zeros())) {
                set[word..].iter_mut().zip(&other[word..]).for_each(|(own, other)| *own ^= other);
                steps += words - word;
            } else {
                break;
            }
        }
        match set.get(word) {
            Some(first) => drop(basis.insert((word, first.trailing_zeros()), set)),
            None => redundant.push(*variable),
        }
    }
    redundant
}
