//! The quantum strategies that are fitted to data.
//!
//! The strategy is a mixture of white noise and of a few parts, each a pure state with projective measurements
//! of its own. A shared random number picks the part, so the whole is a quantum strategy too. The weight of a
//! part is the squared norm of its state, and a measurement moves by a unitary.

use num_complex::Complex64;
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use crate::Scenario;

/// A matrix or a basis of one party, by rows. The vectors of a basis are its rows.
pub(super) type Square = Vec<Vec<Complex64>>;

#[derive(Clone)]
pub(super) struct Part {
    pub state: Vec<Complex64>,
    /// For each party and setting. Vector j belongs to outcome j modulo the number of outcomes.
    pub bases: Vec<Vec<Square>>,
}

#[derive(Clone)]
pub(super) struct Model {
    pub dimension: usize,
    pub parts: Vec<Part>,
    /// The square root of the weight of white noise.
    pub noise: f64,
}

pub(super) fn inner(first: &[Complex64], second: &[Complex64]) -> Complex64 {
    first.iter().zip(second).map(|(a, b)| a.conj() * b).sum()
}

pub(super) fn weight(state: &[Complex64]) -> f64 {
    inner(state, state).re
}

fn orthonormalise(basis: &mut Square) {
    // The second pass removes what rounding leaves after the first.
    for place in (0..basis.len()).flat_map(|place| [place, place]) {
        let (earlier, rest) = basis.split_at_mut(place);
        for other in earlier {
            let overlap = inner(other, &rest[0]);
            rest[0].iter_mut().zip(other).for_each(|(entry, other)| *entry -= overlap * *other);
        }
        let norm = weight(&rest[0]).sqrt();
        rest[0].iter_mut().for_each(|entry| *entry /= norm);
    }
}

/// Σⱼ value(j)·|vⱼ⟩⟨vⱼ|.
pub(super) fn spectral_sum(basis: &Square, value: impl Fn(usize) -> f64) -> Square {
    let entry = |row: usize, column: usize| {
        basis.iter().enumerate().map(|(j, v)| v[row] * v[column].conj() * value(j)).sum()
    };
    (0..basis.len()).map(|row| (0..basis.len()).map(|column| entry(row, column)).collect()).collect()
}

impl Model {
    pub fn random(scenario: &Scenario, dimension: usize, parts: usize, random: &mut ChaCha8Rng) -> Self {
        let mut vector = |length: usize| -> Vec<_> {
            (0..length)
                .map(|_| Complex64::new(random.random_range(-1.0..1.0), random.random_range(-1.0..1.0)))
                .collect()
        };
        let mut part = || {
            let mut basis = || {
                let mut basis = (0..dimension).map(|_| vector(dimension)).collect();
                orthonormalise(&mut basis);
                basis
            };
            let bases =
                scenario.parties().map(|party| scenario.settings(party).map(|_| basis()).collect()).collect();
            Part { bases, state: vector(dimension.pow(scenario.party_count() as u32)) }
        };
        let parts: Vec<Part> = (0..parts).map(|_| part()).collect();
        let noise = 0.3 * parts.iter().map(|part| weight(&part.state)).sum::<f64>().sqrt();
        Self { dimension, parts, noise }.normalised()
    }

    pub fn normalised(mut self) -> Self {
        let norm = self.total_weight().sqrt();
        self.parts.iter_mut().flat_map(|part| &mut part.state).for_each(|amplitude| *amplitude /= norm);
        Self { noise: self.noise / norm, ..self }
    }

    fn total_weight(&self) -> f64 {
        self.noise.powi(2) + self.parts.iter().map(|part| weight(&part.state)).sum::<f64>()
    }

    /// The complex parameters of a part: its amplitudes, and then a generator for each setting.
    pub fn part_size(&self) -> usize {
        let part = &self.parts[0];
        part.state.len() + part.bases.iter().flatten().count() * self.dimension.pow(2)
    }

    pub fn parameters(&self) -> usize {
        2 * self.parts.len() * self.part_size() + 1
    }

    pub fn moved(&self, step: &[f64]) -> Self {
        let mut next = self.clone();
        let mut steps = step.chunks_exact(2).map(|pair| Complex64::new(pair[0], pair[1]));
        for part in &mut next.parts {
            part.state.iter_mut().zip(steps.by_ref()).for_each(|(amplitude, step)| *amplitude += step);
            for basis in part.bases.iter_mut().flatten() {
                let generator: Vec<_> = steps.by_ref().take(self.dimension.pow(2)).collect();
                for vector in basis.iter_mut() {
                    let turn =
                        |row: &[Complex64]| row.iter().zip(&*vector).map(|(g, v)| g * v).sum::<Complex64>();
                    *vector = generator
                        .chunks(self.dimension)
                        .zip(&*vector)
                        .map(|(row, v)| v + turn(row))
                        .collect();
                }
                orthonormalise(basis);
            }
        }
        next.noise += step[step.len() - 1];
        next.normalised()
    }
}
