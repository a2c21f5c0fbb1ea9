//! Shots of a symmetric state. Measuring one qubit leaves a symmetric state of the others, since the Dicke state of
//! n qubits with k ones is √((n − k)/n) |0⟩|D(n − 1, k)⟩ + √(k/n) |1⟩|D(n − 1, k − 1)⟩.

use num_complex::Complex64;
use rand::Rng;

use super::{Bras, measure};

pub(in crate::experiment) struct SymmetricSampler {
    /// The numbers of ones that occur, in order, with their amplitudes. GHZ and W states never have more than two.
    start: Vec<(usize, Complex64)>,
    bras: Vec<Bras>,
}

impl SymmetricSampler {
    pub(super) fn new(amplitudes: &[Complex64], bras: Vec<Bras>) -> Self {
        let start =
            amplitudes.iter().copied().enumerate().filter(|(_, own)| *own != Complex64::ZERO).collect();
        Self { start, bras }
    }

    pub(super) fn draw(&self, rng: &mut impl Rng, outcomes: &mut [u8]) {
        let (mut state, mut pairs) = (self.start.clone(), Vec::<(usize, [Complex64; 2])>::new());
        for (done, (outcome, bras)) in outcomes.iter_mut().zip(&self.bras).enumerate() {
            let qubits = self.bras.len() - done;
            pairs.clear();
            for &(ones, amplitude) in &state {
                // The common factor 1/√n is left to the normalisation.
                let with_one = amplitude * (ones as f64).sqrt();
                match pairs.last_mut() {
                    Some((last, pair)) if *last + 1 == ones => pair[1] = with_one,
                    _ if ones > 0 => pairs.push((ones - 1, [Complex64::ZERO, with_one])),
                    _ => {}
                }
                if ones < qubits {
                    pairs.push((ones, [amplitude * ((qubits - ones) as f64).sqrt(), Complex64::ZERO]));
                }
            }
            let bra;
            (*outcome, bra) = measure(pairs.iter().map(|&(_, pair)| pair), bras, rng);
            state.clear();
            state.extend(pairs.iter().map(|&(ones, [zero, one])| (ones, bra[0] * zero + bra[1] * one)));
        }
    }
}
