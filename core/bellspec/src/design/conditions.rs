//! What a symmetric inequality Σ b(j, k)·G(j, k) must satisfy to be maximal on a state ψ, with
//! M₁ = cos φ·Z + sin φ·X and M₂ = sin φ·Z − cos φ·X.
//!
//! ψ must be an eigenvector, Σ b·Gψ = Qψ, and ⟨B⟩ must be stationary when M₁ turns. As dM₁/dφ = −M₂,
//! that is Σ b(j, k)·(k + 1)·⟨G(j − 1, k + 1)⟩ = 0. Turning both axes leaves the eigenvalues alone, so
//! the condition for M₂ follows from these.

use std::collections::BTreeMap;

use bellspec_exact::StrategyTable;

use super::DesignOptions;
use crate::linear::binomial;
use crate::strategy::collective::{Number, orbit_index, orbits, pauli_action, pauli_shares};
use crate::{Error, Result};

/// The inequalities that the options allow, as combinations of a few free coefficients.
pub(super) struct Family {
    pub qubits: usize,
    /// For each free coefficient, the orbits (j, k) that have it.
    pub variables: Vec<Vec<(usize, usize)>>,
    table: StrategyTable,
    /// The table's rows that differ in the family's terms.
    distinct: Vec<usize>,
}

impl Family {
    pub fn new(qubits: usize, options: &DesignOptions) -> Result<Self> {
        let bodies = options.bodies(qubits)?;
        let allowed =
            orbits(qubits).filter(|&(j, k)| bodies.contains(&(j + k)) && (j >= k || !options.exchangeable));
        let variables: Vec<_> = allowed
            .map(|(j, k)| if options.exchangeable && j != k { vec![(j, k), (k, j)] } else { vec![(j, k)] })
            .collect();
        let table = StrategyTable::symmetric(qubits).map_err(|error| Error::TooLarge(error.to_string()))?;
        let mut family = Self { qubits, variables, table, distinct: Vec::new() };
        let rows: BTreeMap<_, _> = family.table.rows().map(|row| family.factors(row)).zip(0..).collect();
        family.distinct = rows.into_values().collect();
        Ok(family)
    }

    /// For each deterministic strategy that the family can tell from the others, what each free coefficient
    /// is multiplied by.
    pub fn strategies(&self) -> impl Iterator<Item = Vec<i64>> {
        let rows: Vec<_> = self.table.rows().collect();
        self.distinct.iter().map(move |&index| self.factors(rows[index]))
    }

    fn factors(&self, row: &[i64]) -> Vec<i64> {
        self.variables.iter().map(|own| own.iter().map(|&(j, k)| row[orbit_index(j, k) - 1]).sum()).collect()
    }

    /// The coefficient of every orbit, the constant's 0 first.
    pub fn coefficients<T: Number>(&self, values: &[T]) -> Vec<T> {
        let mut coefficients = vec![T::zero(); orbits(self.qubits).count()];
        for (own, value) in self.variables.iter().zip(values) {
            own.iter().for_each(|&(j, k)| coefficients[orbit_index(j, k)] = value.clone());
        }
        coefficients
    }

    /// The linear forms that must vanish, in the free coefficients and then Q: one for each weight of
    /// a ket, and last the stationarity. `amplitudes` are those of one ket of each weight.
    pub fn conditions<T: Number>(&self, amplitudes: &[T], cos: T, sin: T) -> Vec<Vec<T>> {
        let images = self.images(amplitudes, &[[cos.clone(), sin.clone()], [sin, T::zero() - cos]]);
        let mean = |orbit: usize| -> T {
            let terms = amplitudes.iter().zip(&images[orbit]).enumerate();
            terms
                .map(|(weight, (p, q))| T::whole(binomial(self.qubits, weight)) * p.clone() * q.clone())
                .sum()
        };
        let form = |factor: &dyn Fn(usize, usize) -> T, of_value: T| -> Vec<T> {
            self.variables
                .iter()
                .map(|own| own.iter().map(|&(j, k)| factor(j, k)).sum())
                .chain([of_value])
                .collect()
        };
        let eigenvector = amplitudes.iter().enumerate().map(|(weight, amplitude)| {
            form(&|j, k| images[orbit_index(j, k)][weight].clone(), T::zero() - amplitude.clone())
        });
        let turn = |j: usize, k: usize| match j {
            0 => T::zero(),
            _ => T::whole(k as f64 + 1.0) * mean(orbit_index(j - 1, k + 1)),
        };
        eigenvector.chain([form(&turn, T::zero())]).collect()
    }

    /// G(j, k)ψ for every orbit.
    fn images<T: Number>(&self, amplitudes: &[T], axes: &[[T; 2]; 2]) -> Vec<Vec<T>> {
        let mut images = vec![vec![T::zero(); amplitudes.len()]; orbits(self.qubits).count()];
        for ((z, x), shares) in orbits(self.qubits).zip(pauli_shares(self.qubits, axes)) {
            for weight in 0..amplitudes.len() {
                let sources = pauli_action(self.qubits, z, x, weight);
                let entry: T =
                    sources.map(|(source, factor)| T::whole(factor) * amplitudes[source].clone()).sum();
                if !entry.is_zero() {
                    for (image, share) in images[orbit_index(z + x, 0)..].iter_mut().zip(&shares) {
                        image[weight] = image[weight].clone() + share.clone() * entry.clone();
                    }
                }
            }
        }
        images
    }
}
