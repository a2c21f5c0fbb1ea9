//! The moments of unitary words in a strategy that a group and complex conjugation leave alone.
//!
//! Such moments are complex. Those of one orbit are fixed by the real and the imaginary part of its first
//! member, and the stabiliser leaves two, one or none of these free.

use bellspec_exact::moments::{MAX_ENTRIES, within};
use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::words::{Action, Sum, Unitaries, Word};
use crate::Result;

/// A moment as Σ coefficient·variable. Variable 0 is the moment of the identity.
pub(crate) type Value = [(u32, Complex64); 2];

const ZERO: Value = [(0, Complex64::ZERO); 2];

/// The products of words met so far, sorted into orbits.
#[derive(Clone, Debug)]
pub(crate) struct Moments {
    unitaries: Vec<Unitaries>,
    generators: Vec<Action>,
    known: FxHashMap<Vec<Word>, Value>,
    variables: usize,
}

impl Moments {
    pub fn new(unitaries: &[Unitaries], generators: Vec<Action>) -> Self {
        let one = (vec![Word::ONE; unitaries.len()], [(0, Complex64::ONE), ZERO[0]]);
        Self { unitaries: unitaries.to_vec(), generators, known: [one].into_iter().collect(), variables: 1 }
    }

    /// The number of real variables, that of the identity included.
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// The moment of a product, if it has been met.
    pub fn find(&self, words: &[Word]) -> Option<Value> {
        self.known.get(words).copied()
    }

    /// The moment of an entry of the matrix. Those that were never met are 0 by symmetry.
    pub fn get(&self, words: &[Word]) -> Value {
        self.find(words).unwrap_or(ZERO)
    }

    /// The moment of a product, with new variables if its orbit is new.
    pub fn meet(&mut self, words: &[Word]) -> Result<Value> {
        if let Some(&known) = self.known.get(words) {
            return Ok(known);
        }
        // Each member's moment is u·Re y + v·Im y, where y is the first member's.
        let mut orbit = vec![(words.to_vec(), [Complex64::ONE, Complex64::I])];
        let mut places: FxHashMap<_, _> = [(words.to_vec(), 0)].into_iter().collect();
        let (mut next, mut clash) = (0, [0.0; 3]);
        while let Some((member, own)) = orbit.get(next).cloned() {
            next += 1;
            let each = |change: fn(&Unitaries, Word) -> Word| {
                let words = self.unitaries.iter().zip(&member).map(|(letters, &word)| change(letters, word));
                (words.collect::<Vec<_>>(), own.map(|part| part.conj()))
            };
            let moved = self.generators.iter().map(|generator| {
                let (image, factor) = generator.product(&member);
                (image, own.map(|part| part * factor.conj()))
            });
            for (image, value) in
                [each(Unitaries::adjoint), each(Unitaries::conjugate)].into_iter().chain(moved)
            {
                let place = *places.entry(image).or_insert_with_key(|image| {
                    orbit.push((image.clone(), value));
                    orbit.len() - 1
                });
                let [u, v] = [0, 1].map(|part| value[part] - orbit[place].1[part]);
                clash = [clash[0] + u.norm_sqr(), clash[1] + (u * v.conj()).re, clash[2] + v.norm_sqr()];
            }
        }
        let free = free_directions(clash);
        for (member, [u, v]) in orbit {
            let mut value = ZERO;
            for (index, direction) in free.iter().enumerate() {
                value[index] = ((self.variables + index) as u32, u * direction[0] + v * direction[1]);
            }
            self.known.insert(member, value);
        }
        self.variables += free.len();
        within(self.known.len(), MAX_ENTRIES / 4, "products of words")?;
        Ok(self.get(words))
    }
}

/// The kernel of the positive matrix [[a, b], [b, c]].
fn free_directions([a, b, c]: [f64; 3]) -> Vec<[f64; 2]> {
    let [x, y] = if a > c { [-b, a] } else { [c, -b] };
    match () {
        () if a + c < 1e-12 => vec![[1.0, 0.0], [0.0, 1.0]],
        () if a * c - b * b < 1e-9 * (a + c).powi(2) => vec![[x / x.hypot(y), y / x.hypot(y)]],
        () => Vec::new(),
    }
}

/// Hands each term of a product of one sum from each party to `visit`.
pub(crate) fn multiply_out(
    sums: &[&Sum],
    factor: Complex64,
    words: &mut Vec<Word>,
    visit: &mut dyn FnMut(&[Word], Complex64),
) {
    let Some((first, rest)) = sums.split_first() else { return visit(words, factor) };
    for &(word, coefficient) in *first {
        words.push(word);
        multiply_out(rest, factor * coefficient, words, visit);
        words.pop();
    }
}
