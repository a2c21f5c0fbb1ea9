//! Words in one party's letters, under A² = 1 for an observable and PₐP_b = δₐ_b Pₐ for the projectors
//! of one setting. Every word has norm at most 1.

use rustc_hash::FxHashMap;

use crate::{Letter, Party, Scenario};

/// A product of one party's letters, each by its number from 1. With two outcomes that is the setting.
pub type Word = Vec<u16>;

/// A word's place in a [`Lexicon`]. The empty word is 0.
pub type WordId = u32;

/// One party's letters, numbered from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alphabet {
    /// Each letter with the number of outcomes of its setting.
    letters: Vec<(Letter, usize)>,
}

impl Alphabet {
    /// The letters of a party.
    pub fn new(scenario: &Scenario, party: Party) -> Self {
        let with_outcomes = |letter: Letter| (letter, scenario.outcomes(party, letter.setting));
        Self { letters: scenario.letters(party).map(with_outcomes).collect() }
    }

    /// The letters' numbers, in order.
    pub fn numbers(&self) -> std::ops::RangeInclusive<u16> {
        1..=self.letters.len() as u16
    }

    /// The letter with a number.
    pub fn letter(&self, number: u16) -> Letter {
        self.letters[usize::from(number) - 1].0
    }

    /// The number of a letter, which must be in the alphabet.
    pub fn number(&self, letter: Letter) -> u16 {
        self.letters.partition_point(|&(other, _)| other <= letter) as u16
    }

    /// The number of outcomes of a letter's setting.
    pub fn outcomes(&self, number: u16) -> usize {
        self.letters[usize::from(number) - 1].1
    }

    /// Whether there is such a letter and it is a ±1 observable.
    pub fn is_observable(&self, number: u16) -> bool {
        self.numbers().contains(&number) && self.outcomes(number) == 2
    }

    /// Whether two letters belong to one setting.
    pub fn same_setting(&self, first: u16, second: u16) -> bool {
        self.letter(first).setting == self.letter(second).setting
    }

    /// The shortest form of a product of letters, or `None` if it is 0.
    pub fn reduce(&self, letters: impl IntoIterator<Item = u16>) -> Option<Word> {
        let mut word = Word::new();
        for letter in letters {
            match word.last() {
                Some(&last) if last == letter && self.is_observable(letter) => drop(word.pop()),
                Some(&last) if last == letter => {}
                Some(&last) if self.same_setting(last, letter) => return None,
                _ => word.push(letter),
            }
        }
        Some(word)
    }
}

/// The reduced words met so far, numbered, with the products already known.
#[derive(Clone, Debug)]
pub struct Lexicon {
    alphabet: Alphabet,
    words: Vec<Word>,
    ids: FxHashMap<Word, WordId>,
    products: FxHashMap<(WordId, WordId), Option<WordId>>,
}

impl Lexicon {
    /// A lexicon of the empty word alone.
    pub fn new(alphabet: Alphabet) -> Self {
        let ids = [(Word::new(), 0)].into_iter().collect();
        Self { alphabet, words: vec![Word::new()], ids, products: FxHashMap::default() }
    }

    /// The letters.
    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// The word with an id.
    pub fn word(&self, id: WordId) -> &[u16] {
        &self.words[id as usize]
    }

    /// All the words, by their ids.
    pub fn words(&self) -> &[Word] {
        &self.words
    }

    /// The id of a reduced word, if it has been met.
    pub fn find(&self, word: &[u16]) -> Option<WordId> {
        self.ids.get(word).copied()
    }

    /// The id of a reduced word.
    pub fn intern(&mut self, word: &[u16]) -> WordId {
        self.find(word).unwrap_or_else(|| {
            let id = self.words.len() as WordId;
            self.words.push(word.to_vec());
            self.ids.insert(word.to_vec(), id);
            id
        })
    }

    /// Whether a word from outside has known letters only, and is reduced.
    pub fn accepts(&self, word: &[u16]) -> bool {
        word.len() <= super::MAX_WORD_LENGTH
            && word.iter().all(|letter| self.alphabet.numbers().contains(letter))
            && self.alphabet.reduce(word.iter().copied()).is_some_and(|reduced| reduced == word)
    }

    /// The word left†·right, or `None` if it is 0.
    pub fn inner(&mut self, left: WordId, right: WordId) -> Option<WordId> {
        if let Some(&known) = self.products.get(&(left, right)) {
            return known;
        }
        let letters = self.word(left).iter().rev().chain(self.word(right)).copied();
        let product = self.alphabet.reduce(letters).map(|word| self.intern(&word));
        self.products.insert((left, right), product);
        product
    }

    /// The word read backwards.
    pub fn adjoint(&mut self, word: WordId) -> WordId {
        // A reduced word is not 0, and nor is its adjoint.
        self.inner(word, 0).unwrap_or(word)
    }

    pub(super) fn learn(&mut self, left: WordId, right: WordId, product: Option<WordId>) {
        self.products.insert((left, right), product);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn observables_square_to_one_and_projectors_are_orthogonal() {
        // Letter 1 is an observable; 2 and 3 are projectors of one setting.
        let alphabet = Alphabet::new(&Scenario::new(&[vec![2, 3]]).unwrap(), Party(0));
        assert_eq!(alphabet.reduce([2, 1, 1, 2]), Some(vec![2]));
        assert_eq!(alphabet.reduce([2, 1, 1, 3]), None);
        assert_eq!(alphabet.reduce([2, 1, 3]), Some(vec![2, 1, 3]));
    }
}
