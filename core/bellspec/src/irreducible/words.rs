//! Words in unitary letters: Uₖ = Σₐ χₖ(a)·Pₐ for each character χₖ ≠ 1 of a setting.
//!
//! The product of two words is one word, and a relabelling takes a word to a multiple of one word. For two
//! outcomes the letter is the observable.

use std::sync::Arc;

use bellspec_exact::moments::{Alphabet, Word as LetterWord};
use num_complex::Complex64;

use super::characters::Characters;
use super::group::{Element, Group, Labels};
use crate::{Error, Letter, Party, Result};

/// A word as one number: its letters, each a byte from 1 on, with the last letter lowest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Word(u128);

/// A sum of words.
pub(crate) type Sum = Vec<(Word, Complex64)>;

impl Word {
    pub const ONE: Self = Self(0);
    pub const MAX_LENGTH: usize = 16;

    pub fn len(self) -> usize {
        (128 - self.0.leading_zeros() as usize).div_ceil(8)
    }

    /// The letters from left to right, counted from 0.
    fn letters(self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.len()).rev().map(move |place| usize::from((self.0 >> (8 * place)) as u8) - 1)
    }

    fn then(self, letter: usize) -> Self {
        Self(self.0 << 8 | (letter as u128 + 1))
    }

    fn split_last(self) -> Option<(Self, usize)> {
        Some((Self(self.0 >> 8), usize::from(self.0 as u8).checked_sub(1)?))
    }
}

/// One party's unitary letters.
#[derive(Clone, Debug)]
pub(crate) struct Unitaries {
    party: usize,
    labels: Arc<Labels>,
    characters: Vec<Characters>,
    /// Each letter's setting and character.
    letters: Vec<(usize, usize)>,
    /// The first letter of each setting.
    first: Vec<usize>,
    pub alphabet: Alphabet,
}

/// What a relabelling does to words: for each party its image, and the image of each letter with its factor.
#[derive(Clone, Debug)]
pub(crate) struct Action {
    pub element: Element,
    pub parties: Vec<(usize, Vec<(usize, Complex64)>)>,
}

impl Unitaries {
    /// The letters of each party.
    pub fn for_group(group: &Group) -> Result<Vec<Self>> {
        let of_party = |(party, characters): (usize, Vec<Characters>)| {
            let (mut letters, mut first) = (Vec::new(), Vec::new());
            for (setting, own) in characters.iter().enumerate() {
                first.push(letters.len());
                letters.extend((1..own.count()).map(|power| (setting, power)));
            }
            if letters.len() > usize::from(u8::MAX) {
                return Err(Error::TooLarge(format!(
                    "party {} has more than 255 measurement operators",
                    Party(party)
                )));
            }
            let alphabet = Alphabet::new(&group.labels.scenario, Party(party));
            Ok(Self { party, labels: group.labels.clone(), characters, letters, first, alphabet })
        };
        Characters::for_group(group).into_iter().enumerate().map(of_party).collect()
    }

    /// Every outcome, as (setting, outcome).
    pub fn outcomes(&self) -> impl Iterator<Item = (usize, usize)> {
        let settings = self.characters.iter().enumerate();
        settings.flat_map(|(setting, own)| (0..own.count()).map(move |outcome| (setting, outcome)))
    }

    /// The word times one more character of a setting.
    fn times(&self, word: Word, setting: usize, power: usize) -> Word {
        let (rest, power) = match word.split_last() {
            Some((rest, last)) if self.letters[last].0 == setting => {
                (rest, self.characters[setting].product(self.letters[last].1, power))
            }
            _ => (word, power),
        };
        if power == 0 { rest } else { rest.then(self.first[setting] + power - 1) }
    }

    pub fn product(&self, left: Word, right: Word) -> Word {
        right
            .letters()
            .fold(left, |word, letter| self.times(word, self.letters[letter].0, self.letters[letter].1))
    }

    pub fn sum_product(&self, left: &Sum, right: &Sum) -> Sum {
        merged(
            left.iter()
                .flat_map(|&(u, p)| right.iter().map(move |&(w, q)| (self.product(u, w), p * q)))
                .collect(),
        )
    }

    fn inverted(&self, letters: impl Iterator<Item = usize>) -> Word {
        letters.fold(Word::ONE, |word, letter| {
            let (setting, power) = self.letters[letter];
            word.then(self.first[setting] + self.characters[setting].inverse(power) - 1)
        })
    }

    pub fn adjoint(&self, word: Word) -> Word {
        self.inverted(word.letters().rev())
    }

    /// The word whose coefficients, as a polynomial in the projectors, are the complex conjugates.
    pub fn conjugate(&self, word: Word) -> Word {
        self.inverted(word.letters())
    }

    pub fn projector(&self, (setting, outcome): (usize, usize)) -> Sum {
        let own = &self.characters[setting];
        let term = |power| {
            (self.times(Word::ONE, setting, power), own.value(power, outcome).conj() / own.count() as f64)
        };
        (0..own.count()).map(term).collect()
    }

    /// The words of up to `length` letters that do not start with the setting `after`, the shorter ones first.
    pub fn words(&self, length: usize, after: Option<usize>) -> Vec<Word> {
        let (mut words, mut next) = (vec![Word::ONE], 0);
        while let Some(&word) = words.get(next).filter(|word| word.len() < length) {
            next += 1;
            let last = word.split_last().map_or(after, |(_, letter)| Some(self.letters[letter].0));
            words.extend(
                (0..self.letters.len()).filter(|&k| Some(self.letters[k].0) != last).map(|k| word.then(k)),
            );
        }
        words
    }

    /// The number of such words, with no setting left out.
    pub fn word_count(&self, length: usize) -> f64 {
        let (mut total, mut all, mut by_last) = (1.0, 1.0, vec![0.0; self.characters.len()]);
        for _ in 0..length {
            by_last
                .iter_mut()
                .zip(&self.characters)
                .for_each(|(ending, own)| *ending = (all - *ending) * (own.count() - 1) as f64);
            all = by_last.iter().sum();
            total += all;
        }
        total
    }

    /// A word's letters, each as its setting and its value on each outcome.
    pub fn factors(&self, word: Word) -> impl Iterator<Item = (usize, Vec<Complex64>)> {
        word.letters().map(|letter| {
            let (setting, power) = self.letters[letter];
            let own = &self.characters[setting];
            (setting, (0..own.count()).map(|outcome| own.value(power, outcome)).collect())
        })
    }

    /// The number that a certificate has for the letter of an outcome.
    pub fn number(&self, (setting, outcome): (usize, usize)) -> u16 {
        self.alphabet
            .number(Letter { setting: self.labels.settings[self.party][setting], outcome: outcome as u8 })
    }

    /// The setting and the outcome of a certificate's letter, if its setting is in use.
    fn outcome(&self, number: u16) -> Option<(usize, usize)> {
        let letter = self.alphabet.letter(number);
        let setting = self.labels.settings[self.party].iter().position(|&own| own == letter.setting)?;
        Some((setting, letter.outcome.into()))
    }

    /// The word of a certificate that has a projector or an observable for each of this word's letters. Those
    /// of a list that is closed under leaving letters out span the same space.
    pub fn counterpart(&self, word: Word) -> LetterWord {
        word.letters()
            .map(|letter| self.number((self.letters[letter].0, self.letters[letter].1 - 1)))
            .collect()
    }

    /// The word that has this counterpart.
    pub fn with_counterpart(&self, word: &[u16]) -> Option<Word> {
        word.iter().take(Word::MAX_LENGTH).try_fold(Word::ONE, |word, &number| {
            self.outcome(number).map(|(setting, outcome)| word.then(self.first[setting] + outcome))
        })
    }

    /// A word of a certificate as a sum of unitary words.
    pub fn expanded(&self, word: &[u16]) -> Option<Sum> {
        word.iter().try_fold(vec![(Word::ONE, Complex64::ONE)], |sum, &number| {
            let outcome = self.outcome(number)?;
            let letter = match self.alphabet.is_observable(number) {
                true => vec![(self.times(Word::ONE, outcome.0, 1), Complex64::ONE)],
                false => self.projector(outcome),
            };
            Some(self.sum_product(&sum, &letter))
        })
    }
}

/// Adds up the coefficients of equal keys, and leaves out those that cancel.
pub(crate) fn merged<K: Ord + Clone>(mut terms: Vec<(K, Complex64)>) -> Vec<(K, Complex64)> {
    terms.sort_by(|a, b| a.0.cmp(&b.0));
    let sums =
        terms.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0.clone(), run.iter().map(|term| term.1).sum()));
    sums.filter(|(_, sum): &(K, Complex64)| sum.norm_sqr() > 1e-28).collect()
}

impl Action {
    /// `None` if the element does not permute the characters.
    pub fn new(unitaries: &[Unitaries], element: &Element) -> Option<Self> {
        let of_party = |own: &Unitaries| {
            let to = &unitaries[own.labels.party_image(element, own.party)];
            let letter = |&(setting, power): &(usize, usize)| {
                let ((_, image), outcomes) = own.labels.setting_image(element, own.party, setting);
                let (power, factor) =
                    own.characters[setting].image(power, &outcomes, &to.characters[image])?;
                Some((to.first[image] + power - 1, factor))
            };
            Some((to.party, own.letters.iter().map(letter).collect::<Option<_>>()?))
        };
        Some(Self {
            element: element.clone(),
            parties: unitaries.iter().map(of_party).collect::<Option<_>>()?,
        })
    }

    /// The image of one party's word, and its factor.
    pub fn word(&self, party: usize, word: Word) -> (Word, Complex64) {
        word.letters().fold((Word::ONE, Complex64::ONE), |(image, factor), letter| {
            let (letter, own) = self.parties[party].1[letter];
            (image.then(letter), factor * own)
        })
    }

    /// The image of a product of one word from each party, and its factor.
    pub fn product(&self, words: &[Word]) -> (Vec<Word>, Complex64) {
        let (mut image, mut factor) = (words.to_vec(), Complex64::ONE);
        for (party, &word) in words.iter().enumerate() {
            let (word, own) = self.word(party, word);
            (image[self.parties[party].0], factor) = (word, factor * own);
        }
        (image, factor)
    }
}
