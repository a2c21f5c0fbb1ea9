//! The joint Hilbert space of the parties, and one party's operators acting on it.
//!
//! A vector is a list of floats, party A the most significant digit: all real parts, followed in a
//! complex space by all imaginary parts. A Hermitian operator is then a real symmetric map.

use nalgebra::DVector;
use num_complex::Complex64;
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::jacobi::Matrix;
use super::lanczos::{add_scaled, dot, normalise};

/// Below this distance between a party's digits, a plain loop beats slices.
const SHORT_STRIDE: usize = 4;

/// The dimension of each party, and whether the amplitudes are complex.
#[derive(Clone, Debug)]
pub(super) struct Register {
    pub dimensions: Vec<usize>,
    pub complex: bool,
}

/// A number from a bell-shaped distribution, which is near enough to Gaussian for random starts.
pub(super) fn bell_shaped(random: &mut ChaCha8Rng) -> f64 {
    (0..3).map(|_| random.random::<f64>() - 0.5).sum()
}

impl Register {
    pub fn uniform(parties: usize, dimension: usize, complex: bool) -> Self {
        Self { dimensions: vec![dimension; parties], complex }
    }

    pub fn largest_dimension(&self) -> usize {
        self.dimensions.iter().copied().max().unwrap_or(1)
    }

    /// The number of floats in a vector. It is a float because it may be too large for anything else.
    pub fn floats(&self) -> f64 {
        self.dimensions.iter().map(|&dimension| dimension as f64).product::<f64>()
            * if self.complex { 2.0 } else { 1.0 }
    }

    fn amplitudes(&self) -> usize {
        self.dimensions.iter().product()
    }

    fn stride(&self, party: usize) -> usize {
        self.dimensions[party + 1..].iter().product()
    }

    pub fn random_state(&self, random: &mut ChaCha8Rng) -> Vec<f64> {
        let mut state: Vec<f64> = (0..self.floats() as usize).map(|_| bell_shaped(random)).collect();
        normalise(&mut state);
        state
    }

    pub fn pack(&self, amplitudes: &[Complex64]) -> Vec<f64> {
        let imaginary = amplitudes.iter().filter(|_| self.complex).map(|amplitude| amplitude.im);
        amplitudes.iter().map(|amplitude| amplitude.re).chain(imaginary).collect()
    }

    pub fn unpack(&self, vector: &[f64]) -> DVector<Complex64> {
        let (real, imaginary) = vector.split_at(self.amplitudes());
        let amplitude = |(index, &re)| Complex64::new(re, imaginary.get(index).copied().unwrap_or(0.0));
        DVector::from_vec(real.iter().enumerate().map(amplitude).collect())
    }

    /// target += weight · (a party's `operator`) source.
    pub fn add_image(
        &self,
        target: &mut [f64],
        weight: f64,
        party: usize,
        operator: &Matrix,
        source: &[f64],
    ) {
        let (dimension, stride, half) = (self.dimensions[party], self.stride(party), self.amplitudes());
        let block = stride * dimension;
        for (index, entry) in operator.as_slice().iter().enumerate() {
            let (to, from) = (index % dimension * stride, index / dimension * stride);
            add_strided(&mut target[to..], weight * entry.re, &source[from..], stride, block);
            if self.complex {
                let (real, imaginary) = target.split_at_mut(half);
                add_strided(&mut real[to..], -weight * entry.im, &source[half + from..], stride, block);
                add_strided(&mut imaginary[to..], weight * entry.im, &source[from..half], stride, block);
            }
        }
    }

    /// Adds to `sum` the matrix H with Tr(L·H) = weight · ⟨bra|L|ket⟩ for each operator L of the party.
    pub fn add_reduced(&self, sum: &mut Matrix, weight: f64, party: usize, bra: &[f64], ket: &[f64]) {
        let (dimension, stride, half) = (self.dimensions[party], self.stride(party), self.amplitudes());
        let product = |bra: &[f64], ket: &[f64]| weight * dot_strided(bra, ket, stride, stride * dimension);
        for (index, entry) in sum.as_mut_slice().iter_mut().enumerate() {
            let (row, column) = (index % dimension * stride, index / dimension * stride);
            entry.re += product(&bra[column..], &ket[row..]);
            if self.complex {
                entry.im += product(&bra[column..half], &ket[half + row..])
                    - product(&bra[half + column..], &ket[row..half]);
            }
        }
    }
}

/// target += factor · source, on the first `run` entries of every `block`.
fn add_strided(target: &mut [f64], factor: f64, source: &[f64], run: usize, block: usize) {
    if factor == 0.0 {
        return;
    }
    let length = target.len().min(source.len());
    if run < SHORT_STRIDE {
        for mut index in 0..run {
            while index < length {
                target[index] += factor * source[index];
                index += block;
            }
        }
    } else {
        for start in (0..length).step_by(block) {
            add_scaled(&mut target[start..start + run], factor, &source[start..start + run]);
        }
    }
}

fn dot_strided(first: &[f64], second: &[f64], run: usize, block: usize) -> f64 {
    let (length, mut sum) = (first.len().min(second.len()), 0.0);
    if run < SHORT_STRIDE {
        for mut index in 0..run {
            while index < length {
                sum += first[index] * second[index];
                index += block;
            }
        }
    } else {
        for start in (0..length).step_by(block) {
            sum += dot(&first[start..start + run], &second[start..start + run]);
        }
    }
    sum
}
