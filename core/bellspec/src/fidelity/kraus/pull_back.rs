//! The pull-back of a witness as a form in the moments, and its derivative by one party's channel.

use num_complex::Complex64;
use rustc_hash::FxHashSet;

use super::channel::{Channel, PullBacks};
use super::cone::Gradient;
use super::witness::{Role, Term, Witness};
use crate::irreducible::{Decomposition, Word};
use crate::program::Form;

/// Coefficients whose squares are below this are what is left of a sum that cancels.
const NOISE: f64 = 1e-30;

/// A witness after some channels.
pub(super) struct PullBack<'a> {
    whole: &'a Decomposition,
    witness: &'a Witness,
    channels: Vec<(usize, PullBacks)>,
}

impl<'a> PullBack<'a> {
    pub fn new(whole: &'a Decomposition, witness: &'a Witness, channels: &[Channel]) -> Self {
        let own = channels.iter().zip(&whole.symmetries.unitaries);
        Self {
            whole,
            witness,
            channels: own
                .map(|(channel, letters)| (channel.dimension, channel.pull_backs(letters)))
                .collect(),
        }
    }

    /// The sum of the terms that pass a test.
    pub fn form(&self, passes: impl Fn(&Term) -> bool) -> Form {
        let mut form = vec![0.0; self.whole.variables()];
        for term in self.witness.terms.iter().filter(|term| passes(term)) {
            self.contract(term, None, &mut |words, left| {
                self.whole
                    .moments
                    .get(words)
                    .iter()
                    .for_each(|(variable, own)| form[*variable as usize] += (left[0] * own).re);
            });
        }
        form
    }

    /// `factor` times the terms that hold a party's channel, as a function of its coefficients at some words.
    pub fn gradient(&self, party: usize, own_words: FxHashSet<Word>, factor: f64) -> Gradient {
        let zeros = vec![vec![Complex64::ZERO; self.whole.variables()]; self.channels[party].0.pow(2)];
        let mut gradient: Gradient = own_words.into_iter().map(|word| (word, zeros.clone())).collect();
        for term in self.witness.terms.iter().filter(|term| term.holds(party)) {
            self.contract(term, Some(party), &mut |words, left| {
                for (&word, forms) in &mut gradient {
                    words[party] = word;
                    for (variable, own) in
                        self.whole.moments.get(words).into_iter().filter(|(_, own)| *own != Complex64::ZERO)
                    {
                        forms
                            .iter_mut()
                            .zip(left)
                            .for_each(|(form, entry)| form[variable as usize] += entry * own * factor);
                    }
                }
            });
        }
        gradient
    }

    /// Hands `visit` each product of words, with the matrix that is left on the levels of the party `open`.
    fn contract(&self, term: &Term, open: Option<usize>, visit: &mut dyn FnMut(&mut [Word], &[Complex64])) {
        let parties = self.channels.len();
        let dimension = |party: usize| if term.holds(party) { self.channels[party].0 } else { 1 };
        let order: Vec<_> = (0..parties).filter(|&party| Some(party) != open).collect();
        // Each party's pair of levels is one index, and the open party's comes last.
        let mut places = vec![(0, 0)];
        for &party in order.iter().chain(&open) {
            let (count, step) = (dimension(party), (party + 1..parties).map(dimension).product::<usize>());
            let pairs = |&(row, column): &(usize, usize)| {
                (0..count * count).map(move |k| (row + k / count * step, column + k % count * step))
            };
            places = places.iter().flat_map(pairs).collect();
        }
        let tensor: Vec<_> = places.iter().map(|&(i, j)| term.entry(i, j).into()).collect();
        let factor = |&party: &usize| match term.roles[party] {
            Role::Absent => (party, vec![(Word::ONE, vec![Complex64::ONE])]),
            Role::Held => (party, self.channels[party].1.clone()),
            Role::Measures(outcome) => {
                let projector = self.whole.symmetries.unitaries[party].projector(outcome);
                (party, projector.into_iter().map(|(word, own)| (word, vec![own])).collect())
            }
        };
        contract(
            &order.iter().map(factor).collect::<Vec<_>>(),
            &tensor,
            &mut vec![Word::ONE; parties],
            visit,
        );
    }
}

fn contract(
    factors: &[(usize, PullBacks)],
    tensor: &[Complex64],
    words: &mut [Word],
    visit: &mut dyn FnMut(&mut [Word], &[Complex64]),
) {
    let Some(((party, pull_backs), rest)) = factors.split_first() else { return visit(words, tensor) };
    let mut next = Vec::new();
    for (word, coefficients) in pull_backs {
        next.clear();
        next.resize(tensor.len() / coefficients.len(), Complex64::ZERO);
        for (slice, coefficient) in tensor.chunks(next.len()).zip(coefficients) {
            next.iter_mut().zip(slice).for_each(|(sum, entry)| *sum += entry * coefficient);
        }
        if next.iter().any(|entry| entry.norm_sqr() > NOISE) {
            words[*party] = *word;
            contract(rest, &next, words, visit);
        }
    }
}
