//! Symmetric Bell operators when all N qubits measure the same two axes in the XZ plane.
//!
//! Let G(j, k) be the sum of all products with M₁ at j qubits and M₂ at k others. Then
//! Σ uʲvᵏ G(j, k) = (1 + uM₁ + vM₂)^⊗N. With uM₁ + vM₂ = αZ + βX, the space splits into blocks of m
//! singlets and N − 2m symmetric qubits, on which that is (1 − α² − β²)^m (1 + αZ + βX)^⊗(N − 2m).

use std::f64::consts::PI;
use std::iter::Sum;
use std::ops::{Mul, Sub};

use bellspec_exact::{Expression, Party, Surd};
use num_traits::{One, Zero};

use super::jacobi::{Matrix, eigenpairs};
use crate::golden_section::golden_minimum;
use crate::linear::{binomial, sum_of_products};

/// The angles between the two axes that are tried, for each qubit.
const ANGLES_PER_QUBIT: usize = 12;
/// These steps narrow a best angle down to about 1e-7.
const GOLDEN_STEPS: usize = 30;

/// Floats, or exact numbers.
pub(crate) trait Number: Clone + Zero + One + Sum + Sub<Output = Self> + Mul<Output = Self> {
    /// A whole number that is held in a float.
    fn whole(number: f64) -> Self;
}

impl Number for f64 {
    fn whole(number: f64) -> Self {
        number
    }
}

impl Number for Surd {
    fn whole(number: f64) -> Self {
        (number as i64).into()
    }
}

/// The pairs (j, k) in the order of the `symmetric [...]` notation, after (0, 0) for the constant.
pub(crate) fn orbits(qubits: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..=qubits).flat_map(|bodies| (0..=bodies).map(move |second| (bodies - second, second)))
}

/// The position of (j, k) among the `orbits`.
pub(crate) fn orbit_index(first: usize, second: usize) -> usize {
    (first + second) * (first + second + 1) / 2 + second
}

/// The sum of all products of `z` Z's and `x` X's, on a symmetric state with amplitude pᵥ on each ket
/// of weight v: the pairs (v, factor) that make up the new amplitude of a ket of weight `weight`.
pub(crate) fn pauli_action(
    qubits: usize,
    z: usize,
    x: usize,
    weight: usize,
) -> impl Iterator<Item = (usize, f64)> {
    (x.saturating_sub(qubits - weight)..=x.min(weight)).map(move |ones| {
        let choices = binomial(weight, ones) * binomial(qubits - weight, x - ones);
        (weight + x - 2 * ones, choices * sum_of_products(qubits - x, weight - ones, z))
    })
}

/// For each orbit (z, x) of Paulis, its share of G(z + x − k, k) for each k. An axis is (Z part, X part).
pub(crate) fn pauli_shares<T: Number>(qubits: usize, [first, second]: &[[T; 2]; 2]) -> Vec<Vec<T>> {
    let mut shares = vec![vec![T::one()]];
    for (z, x) in orbits(qubits).skip(1) {
        let (lower, pauli) = if z > 0 { (orbit_index(z - 1, x), 0) } else { (orbit_index(0, x - 1), 1) };
        let part = |k: usize, axis: &[T; 2]| match shares[lower].get(k) {
            Some(share) => T::clone(share) * axis[pauli].clone(),
            None => T::zero(),
        };
        let next = (0..=z + x).map(|k| part(k, first) + part(k.wrapping_sub(1), second)).collect();
        shares.push(next);
    }
    shares
}

/// The axes cos·Z + sin·X at two angles.
pub(crate) fn axes(angles: [f64; 2]) -> [[f64; 2]; 2] {
    angles.map(|angle| [angle.cos(), angle.sin()])
}

/// The blocks of the symmetric operators on some number of qubits.
pub(crate) struct Collective {
    qubits: usize,
    /// For each number of singlets, the entries (Pauli orbit, row, column, value) among Dicke states.
    entries: Vec<Vec<(usize, usize, usize, f64)>>,
}

impl Collective {
    pub fn new(qubits: usize) -> Self {
        let block = |size: usize| {
            let mut entries = Vec::new();
            for (orbit, (z, x)) in orbits(size).enumerate() {
                for row in 0..=size {
                    entries.extend(pauli_action(size, z, x, row).map(|(column, factor)| {
                        (orbit, row, column, factor * (binomial(size, row) / binomial(size, column)).sqrt())
                    }));
                }
            }
            entries
        };
        Self { qubits, entries: (0..=qubits / 2).map(|singlets| block(qubits - 2 * singlets)).collect() }
    }

    /// The coefficient of each orbit, if the expression is symmetric with two settings of two outcomes.
    pub fn coefficients(expression: &Expression) -> Option<Vec<f64>> {
        let scenario = expression.scenario();
        if !(expression.is_symmetric() && scenario.is_binary() && scenario.settings(Party(0)).len() == 2) {
            return None;
        }
        let mut coefficients = vec![0.0; orbits(scenario.party_count()).count()];
        for (term, value) in expression.stored_terms() {
            let count = |setting| term.iter().flatten().filter(|letter| letter.setting.0 == setting).count();
            coefficients[orbit_index(count(0), count(1))] = value.to_f64();
        }
        Some(coefficients)
    }

    /// The blocks of Σ b(j, k)·G(j, k), the symmetric subspace first.
    pub fn blocks(&self, coefficients: &[f64], angles: [f64; 2]) -> Vec<Matrix> {
        let shares = pauli_shares(self.qubits, &axes(angles));
        let weight = |((z, x), shares): ((usize, usize), &Vec<f64>)| -> f64 {
            shares.iter().zip(&coefficients[orbit_index(z + x, 0)..]).map(|(share, b)| share * b).sum()
        };
        let mut paulis: Vec<f64> = orbits(self.qubits).zip(&shares).map(weight).collect();
        let mut blocks = Vec::new();
        for (singlets, entries) in self.entries.iter().enumerate() {
            let size = self.qubits - 2 * singlets;
            if singlets > 0 {
                let at = |z, x| paulis[orbit_index(z, x)];
                paulis = orbits(size).map(|(z, x)| at(z, x) - at(z + 2, x) - at(z, x + 2)).collect();
            }
            let mut block = Matrix::zeros(size + 1, size + 1);
            entries
                .iter()
                .for_each(|&(orbit, row, column, value)| block[(row, column)].re += paulis[orbit] * value);
            blocks.push(block);
        }
        blocks
    }

    /// The highest eigenvalue over all angles between the two axes, and the angle that gives it.
    pub fn best_common_angle(&self, coefficients: &[f64]) -> (f64, f64) {
        let top = |angle: f64| {
            let blocks = self.blocks(coefficients, [0.0, angle]);
            blocks.iter().flat_map(eigenpairs).map(|(value, _)| value).fold(f64::NEG_INFINITY, f64::max)
        };
        let steps = ANGLES_PER_QUBIT * self.qubits;
        let step = PI / steps as f64;
        let values: Vec<f64> = (0..=steps).map(|index| top(index as f64 * step)).collect();
        let mut peaks: Vec<usize> = local_maxima(&values).collect();
        peaks.sort_by(|&first, &second| values[second].total_cmp(&values[first]));
        let refined = peaks.iter().take(4).map(|&peak| {
            let centre = peak as f64 * step;
            let (angle, negated) =
                golden_minimum(centre - step, centre + step, GOLDEN_STEPS, |angle| -top(angle));
            if -negated > values[peak] { (-negated, angle) } else { (values[peak], centre) }
        });
        refined.max_by(|first, second| first.0.total_cmp(&second.0)).unwrap_or((values[0], 0.0))
    }
}

/// The positions that are above the one before and not below the one after.
pub(crate) fn local_maxima(values: &[f64]) -> impl Iterator<Item = usize> {
    (0..values.len()).filter(|&at| {
        (at == 0 || values[at] > values[at - 1]) && values.get(at + 1).is_none_or(|next| values[at] >= *next)
    })
}
