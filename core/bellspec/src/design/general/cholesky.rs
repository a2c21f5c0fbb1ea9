//! Small positive definite linear systems.

use crate::strategy::lanczos::{add_scaled, dot};

/// A pivot below this share of its diagonal entry is rounding noise, and its unknown is left at 0.
const NOISE: f64 = 1e-15;

/// The rows of the lower triangle L of a matrix L·Lᵀ.
pub(super) struct Cholesky(Vec<Vec<f64>>);

impl Cholesky {
    /// Factors a matrix that is given by the rows of its lower triangle.
    pub fn new(mut rows: Vec<Vec<f64>>) -> Self {
        for index in 0..rows.len() {
            let (done, rest) = rows.split_at_mut(index);
            let row = &mut rest[0];
            substitute(done, row);
            let pivot = row[index] - dot(&row[..index], &row[..index]);
            row[index] = if pivot > NOISE * row[index] { pivot.sqrt() } else { f64::INFINITY };
        }
        Self(rows)
    }

    /// The factor of the matrix of the vectors' scalar products, with `shift` added to its diagonal.
    pub fn of_products(vectors: &[Vec<f64>], shift: f64) -> Self {
        let entry = |i: usize, j: usize| dot(&vectors[i], &vectors[j]) + if i == j { shift } else { 0.0 };
        Self::new((0..vectors.len()).map(|i| (0..=i).map(|j| entry(i, j)).collect()).collect())
    }

    /// L⁻¹·vector.
    pub fn forward(&self, mut vector: Vec<f64>) -> Vec<f64> {
        substitute(&self.0, &mut vector);
        vector
    }

    /// L⁻ᵀ·vector.
    pub fn backward(&self, mut vector: Vec<f64>) -> Vec<f64> {
        for (index, row) in self.0.iter().enumerate().rev() {
            let entry = vector[index] / row[index];
            vector[index] = entry;
            add_scaled(&mut vector[..index], -entry, row);
        }
        vector
    }

    pub fn solve(&self, vector: Vec<f64>) -> Vec<f64> {
        self.backward(self.forward(vector))
    }
}

fn substitute(rows: &[Vec<f64>], vector: &mut [f64]) {
    for (index, row) in rows.iter().enumerate() {
        vector[index] = (vector[index] - dot(&row[..index], &vector[..index])) / row[index];
    }
}
