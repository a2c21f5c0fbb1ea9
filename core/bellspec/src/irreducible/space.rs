//! A space of one party's operators: some words, perhaps with one projector in front of them all.
//!
//! The projectors of one setting are orthogonal, so their spaces give separate blocks. Together they hold all
//! words that are one letter longer and start with that setting.

use std::f64::consts::FRAC_1_SQRT_2;

use bellspec_exact::moments::{Operator, Word as LetterWord};
use num_complex::Complex64;

use super::group::Labels;
use super::words::{Action, Sum, Unitaries, Word, merged};

/// A vector of which only some entries are not 0.
pub(crate) type Sparse = Vec<(usize, Complex64)>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Space {
    pub party: usize,
    /// The setting and the outcome of the projector in front.
    pub projector: Option<(usize, usize)>,
    /// They are sorted, and none starts with the projector's setting.
    pub words: Vec<Word>,
}

impl Space {
    /// The spaces whose products u†w are all the words of up to `degree` letters, but for those of odd length
    /// at an even degree.
    pub fn of_degree(party: usize, letters: &Unitaries, degree: usize) -> Vec<Self> {
        let with = |projector: Option<(usize, usize)>| Self {
            party,
            projector,
            words: letters.words(degree / 2, projector.map(|(setting, _)| setting)),
        };
        if degree.is_multiple_of(2) {
            vec![with(None)]
        } else {
            letters.outcomes().map(Some).map(with).collect()
        }
    }

    pub fn place(&self, word: Word) -> Option<usize> {
        self.words.binary_search(&word).ok()
    }

    /// The space that a relabelling makes of this one, and each word's place and factor there.
    pub fn image(&self, labels: &Labels, action: &Action) -> (Self, Sparse) {
        let images: Vec<_> = self.words.iter().map(|&word| action.word(self.party, word)).collect();
        let projector = self
            .projector
            .map(|(setting, outcome)| labels.image(&action.element, (self.party, setting, outcome)));
        let mut image = Self {
            party: action.parties[self.party].0,
            projector: projector.map(|(_, setting, outcome)| (setting, outcome)),
            words: images.iter().map(|(word, _)| *word).collect(),
        };
        image.words.sort_unstable();
        let places = images.iter().map(|&(word, factor)| (image.place(word).unwrap_or(0), factor)).collect();
        (image, places)
    }

    /// The products u†w of all pairs of its operators, row by row.
    pub fn products(&self, letters: &Unitaries) -> Vec<Sum> {
        let middle =
            self.projector.map_or(vec![(Word::ONE, Complex64::ONE)], |outcome| letters.projector(outcome));
        let product = |left: Word, right: Word| {
            let term = |&(word, factor)| {
                (letters.product(letters.product(letters.adjoint(left), word), right), factor)
            };
            middle.iter().map(term).collect()
        };
        self.words
            .iter()
            .flat_map(|&left| self.words.iter().map(move |&right| product(left, right)))
            .collect()
    }

    /// The place of each word's conjugate.
    pub fn conjugates(&self, letters: &Unitaries) -> Vec<usize> {
        self.words.iter().map(|&word| self.place(letters.conjugate(word)).unwrap_or(0)).collect()
    }

    /// The operators with integer coefficients that stand for this space in a certificate, and each of its
    /// own in terms of those. `None` if they do not span the same space.
    pub fn in_letters(&self, letters: &Unitaries) -> Option<(Vec<Operator>, Vec<Sparse>)> {
        let (front, scale) = self.front(letters);
        let counterparts: Vec<_> = self.words.iter().map(|&word| letters.counterpart(word)).collect();
        let operator = |word: &LetterWord| {
            front.iter().map(|(factor, own)| (*factor, [own.as_slice(), word].concat())).collect()
        };
        let written = |&word: &Word| {
            let terms = self.written(letters, word).into_iter();
            terms
                .map(|(word, factor)| Some((self.place(letters.with_counterpart(&word)?)?, factor * scale)))
                .collect()
        };
        Some((
            counterparts.iter().map(operator).collect(),
            self.words.iter().map(written).collect::<Option<_>>()?,
        ))
    }

    /// The projector as a multiple of an integer operator.
    fn front(&self, letters: &Unitaries) -> (Operator, f64) {
        let Some((setting, outcome)) = self.projector else { return (vec![(1, Vec::new())], 1.0) };
        let (one, letter) = ((1, Vec::new()), |outcome| vec![letters.number((setting, outcome))]);
        match letters.alphabet.outcomes(letter(0)[0]) {
            2 => (vec![one, (1 - 2 * outcome as i64, letter(0))], 0.5),
            count if outcome + 1 < count => (vec![(1, letter(outcome))], 1.0),
            _ => ([one].into_iter().chain((0..outcome).map(|other| (-1, letter(other)))).collect(), 1.0),
        }
    }

    /// A word in the letters of a certificate, less what the projector absorbs.
    fn written(&self, letters: &Unitaries, word: Word) -> Vec<(LetterWord, Complex64)> {
        let mut sum = vec![(LetterWord::new(), Complex64::ONE)];
        for (setting, values) in letters.factors(word) {
            let last = values[values.len() - 1];
            let mut longer = Vec::new();
            for (word, factor) in sum {
                let mut add = |letter: Option<usize>, value: Complex64| {
                    let letter = letter.map(|outcome| letters.number((setting, outcome)));
                    let product = letters.alphabet.reduce(word.iter().copied().chain(letter));
                    longer.extend(product.map(|product| (product, factor * value)));
                };
                match self.projector {
                    Some((own, outcome)) if own == setting && word.is_empty() => add(None, values[outcome]),
                    _ if values.len() == 2 => add(Some(0), values[0]),
                    _ => {
                        add(None, last);
                        (0..values.len() - 1).for_each(|outcome| add(Some(outcome), values[outcome] - last));
                    }
                }
            }
            sum = merged(longer);
        }
        sum
    }
}

/// An orthonormal basis of the real polynomials among some operators, given the conjugate of each.
pub(crate) fn real_basis(members: impl Iterator<Item = usize>, conjugates: &[usize]) -> Vec<Sparse> {
    let (real, imaginary) = (Complex64::from(FRAC_1_SQRT_2), Complex64::I * FRAC_1_SQRT_2);
    let vectors = |own: usize| match conjugates[own] {
        other if other == own => vec![vec![(own, Complex64::ONE)]],
        other if other > own => {
            vec![vec![(own, real), (other, real)], vec![(own, imaginary), (other, -imaginary)]]
        }
        _ => Vec::new(),
    };
    members.flat_map(vectors).collect()
}
