//! A projective measurement, kept as an orthonormal basis with an outcome for each vector.
//!
//! To raise Σₐ Tr(Pₐ·Hₐ), take two outcomes a and b, diagonalise Hₐ − H_b on the range of Pₐ + P_b, and
//! give a its positive part. With two outcomes that is the exact optimum.

use nalgebra::Vector3;
use num_complex::Complex64;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::jacobi::{Matrix, eigenpairs};
use super::register::bell_shaped;

/// What a converged search leaves of a zero.
pub(super) const SEARCH_NOISE: f64 = 1e-11;

/// Whether an improvement may change the ranks of the projectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ranks {
    Kept,
    Free,
}

#[derive(Clone, Debug)]
pub(super) struct Basis {
    outcome_count: usize,
    vectors: Vec<(usize, Vec<Complex64>)>,
}

impl Basis {
    /// A random basis, shared out among the outcomes as evenly as it can be.
    pub fn random(dimension: usize, complex: bool, outcome_count: usize, random: &mut ChaCha8Rng) -> Self {
        let imaginary = if complex { 1.0 } else { 0.0 };
        let entry = |_, _| Complex64::new(bell_shaped(random), imaginary * bell_shaped(random));
        let matrix = hermitian_part(&Matrix::from_fn(dimension, dimension, entry));
        let mut outcomes: Vec<usize> = (0..outcome_count).collect();
        outcomes.shuffle(random);
        let vectors = eigenpairs(&matrix).into_iter().map(|(_, vector)| vector);
        Self { outcome_count, vectors: outcomes.into_iter().cycle().zip(vectors).collect() }
    }

    /// The measurement with these orthonormal vectors for each outcome.
    pub fn spanned_by(outcomes: Vec<Vec<Vec<Complex64>>>) -> Self {
        let labelled =
            |(outcome, span): (usize, Vec<_>)| span.into_iter().map(move |vector| (outcome, vector));
        Self {
            outcome_count: outcomes.len(),
            vectors: outcomes.into_iter().enumerate().flat_map(labelled).collect(),
        }
    }

    /// The measurement that always gives one outcome.
    pub fn certain(dimension: usize, outcome_count: usize, outcome: usize) -> Self {
        Self::diagonal(dimension, outcome_count, &|_| outcome)
    }

    /// The measurement of the level. The last outcome takes any levels that are left.
    pub fn computational(dimension: usize, outcome_count: usize) -> Self {
        Self::diagonal(dimension, outcome_count, &|level| level.min(outcome_count - 1))
    }

    /// A measurement in dimension 1 as one of a qubit, whose second level gives another outcome.
    pub fn with_second_level(&self) -> Self {
        Self::diagonal(2, self.outcome_count, &|level| (self.vectors[0].0 + level) % self.outcome_count)
    }

    fn diagonal(dimension: usize, outcome_count: usize, outcome: &dyn Fn(usize) -> usize) -> Self {
        let unit = |level| (0..dimension).map(|row| f64::from(row == level).into()).collect();
        Self { outcome_count, vectors: (0..dimension).map(|level| (outcome(level), unit(level))).collect() }
    }

    /// The qubit measurement along a Bloch vector.
    pub fn along(bloch: &Vector3<f64>) -> Self {
        let pairs = eigenpairs(&observable(bloch)).into_iter().rev();
        Self { outcome_count: 2, vectors: pairs.map(|(_, vector)| vector).enumerate().collect() }
    }

    /// The Bloch vector, if this is a qubit's measurement with one level for each of two outcomes.
    pub fn axis(&self) -> Option<Vector3<f64>> {
        if (self.outcome_count, self.dimension(), self.span(0).count()) != (2, 2, 1) {
            return None;
        }
        let projector = self.projector(0);
        let (above, below, corner) = (projector[(0, 0)].re, projector[(1, 1)].re, projector[(1, 0)]);
        let axis = Vector3::new(2.0 * corner.re, 2.0 * corner.im, above - below);
        Some(axis.map(|component| denoised(component, SEARCH_NOISE)).normalize())
    }

    pub fn dimension(&self) -> usize {
        self.vectors.len()
    }

    /// The outcome of each basis vector.
    pub fn outcome(&self, vector: usize) -> usize {
        self.vectors[vector].0
    }

    /// The basis vectors of an outcome.
    pub fn span(&self, outcome: usize) -> impl Iterator<Item = &[Complex64]> {
        self.vectors.iter().filter(move |(own, _)| *own == outcome).map(|(_, vector)| vector.as_slice())
    }

    pub fn projectors(&self) -> Vec<Matrix> {
        (0..self.outcome_count).map(|outcome| self.projector(outcome)).collect()
    }

    /// The unitary whose rows are the basis vectors' bras.
    pub fn bras(&self) -> Matrix {
        Matrix::from_fn(self.vectors.len(), self.vectors.len(), |row, column| {
            self.vectors[row].1[column].conj()
        })
    }

    fn projector(&self, outcome: usize) -> Matrix {
        self.operator(&|other| f64::from(other == outcome))
    }

    /// The ±1 observable of two outcomes, or else the projectors on all outcomes but the last.
    pub fn letters(&self) -> Vec<Matrix> {
        match self.outcome_count {
            2 => vec![self.operator(&|outcome| 1.0 - 2.0 * outcome as f64)],
            count => (0..count - 1).map(|outcome| self.projector(outcome)).collect(),
        }
    }

    pub fn letter_count(&self) -> usize {
        self.outcome_count - 1
    }

    /// Σ a·Pₐ, which determines the measurement.
    pub fn pointer(&self) -> Matrix {
        self.operator(&|outcome| outcome as f64)
    }

    /// The measurement of the same ranks whose pointer is nearest to a Hermitian matrix.
    pub fn with_pointer(&self, pointer: &Matrix) -> Self {
        let mut outcomes: Vec<usize> = self.vectors.iter().map(|(outcome, _)| *outcome).collect();
        outcomes.sort_unstable();
        let vectors = eigenpairs(pointer).into_iter().map(|(_, vector)| vector);
        Self { outcome_count: self.outcome_count, vectors: outcomes.into_iter().zip(vectors).collect() }
    }

    /// The measurement of any dimension whose outcomes are a pointer's eigenvalues, without a search's noise.
    pub fn with_outcomes_of(&self, pointer: &Matrix) -> Self {
        let clean = hermitian_part(pointer)
            .map(|x| Complex64::new(denoised(x.re, SEARCH_NOISE), denoised(x.im, SEARCH_NOISE)));
        let labelled =
            |(value, vector): (f64, _)| ((value.round() as usize).min(self.outcome_count - 1), vector);
        Self {
            outcome_count: self.outcome_count,
            vectors: eigenpairs(&clean).into_iter().map(labelled).collect(),
        }
    }

    /// Raises Σ Re Tr(L·H) over the measurement's letters L and their `gradients` H.
    pub fn improve(&mut self, gradients: &[Matrix], ranks: Ranks) {
        let gradients: Vec<Matrix> = gradients.iter().map(hermitian_part).collect();
        let dimension = self.vectors.len();
        for (a, b) in (0..self.outcome_count).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let difference = |row, column| {
                gradients[a][(row, column)] - gradients.get(b).map_or(Complex64::ZERO, |h| h[(row, column)])
            };
            self.share(a, b, &Matrix::from_fn(dimension, dimension, difference), ranks);
        }
    }

    /// Shares the range of two projectors anew, by what outcome `a` gains over outcome `b`.
    fn share(&mut self, a: usize, b: usize, gain: &Matrix, ranks: Ranks) {
        let (old, others): (Vec<_>, _) =
            self.vectors.drain(..).partition(|(label, _)| [a, b].contains(label));
        self.vectors = others;
        // A slight preference for the present choice keeps rounding noise from deciding ties.
        let inertia = if ranks == Ranks::Kept { 1e-5 } else { 1e-11 };
        let images: Vec<Vec<Complex64>> = old.iter().map(|(_, vector)| image(gain, vector)).collect();
        let restricted = Matrix::from_fn(old.len(), old.len(), |row, column| {
            let preference = if old[row].0 == a { inertia } else { -inertia };
            inner(&old[row].1, &images[column]) + if row == column { preference } else { 0.0 }
        });
        let rank_of_b = old.iter().filter(|(label, _)| *label == b).count();
        for (position, (value, weights)) in eigenpairs(&restricted).into_iter().enumerate() {
            let goes_to_b = if ranks == Ranks::Kept { position < rank_of_b } else { value < 0.0 };
            let entry = |row: usize| old.iter().zip(&weights).map(|((_, v), weight)| v[row] * weight).sum();
            self.vectors.push((if goes_to_b { b } else { a }, (0..gain.nrows()).map(entry).collect()));
        }
    }

    fn operator(&self, eigenvalue: &dyn Fn(usize) -> f64) -> Matrix {
        Matrix::from_fn(self.vectors.len(), self.vectors.len(), |row, column| {
            self.vectors.iter().map(|(outcome, v)| v[row] * v[column].conj() * eigenvalue(*outcome)).sum()
        })
    }
}

/// x·X + y·Y + z·Z.
pub(super) fn observable(bloch: &Vector3<f64>) -> Matrix {
    let corner = Complex64::new(bloch.x, bloch.y);
    Matrix::from_vec(2, 2, vec![bloch.z.into(), corner, corner.conj(), (-bloch.z).into()])
}

fn hermitian_part(matrix: &Matrix) -> Matrix {
    Matrix::from_fn(matrix.nrows(), matrix.nrows(), |i, j| (matrix[(i, j)] + matrix[(j, i)].conj()) / 2.0)
}

pub(super) fn denoised(number: f64, noise: f64) -> f64 {
    if number.abs() < noise { 0.0 } else { number }
}

pub(super) fn inner(bra: &[Complex64], ket: &[Complex64]) -> Complex64 {
    bra.iter().zip(ket).map(|(x, y)| x.conj() * y).sum()
}

pub(super) fn image(matrix: &Matrix, vector: &[Complex64]) -> Vec<Complex64> {
    let entry = |row| vector.iter().enumerate().map(|(column, x)| matrix[(row, column)] * x).sum();
    (0..vector.len()).map(entry).collect()
}
