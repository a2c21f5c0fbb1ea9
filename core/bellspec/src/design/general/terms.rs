//! The terms that an inequality may have, and their values in the 4^N deterministic strategies.
//!
//! A strategy is a set of measurements that give −1, and a product is a set of measurements. The product's value
//! is −1 to the size of their intersection, so sums over all strategies are Walsh–Hadamard transforms.

use super::products::digits;
use crate::design::options::DesignOptions;
use crate::strategy::collective::Number;
use crate::{Letter, Result, Setting, Term};

pub(super) struct Terms {
    pub qubits: usize,
    /// For each free coefficient, the products that have it.
    pub variables: Vec<Vec<usize>>,
    /// The free coefficient and the set of measurements of each product.
    sets: Vec<(usize, usize)>,
}

impl Terms {
    pub fn new(qubits: usize, options: &DesignOptions) -> Result<Self> {
        let bodies = options.bodies(qubits)?;
        let variable = |product: usize| {
            let exchanged = digits(product, qubits).fold(0, |number, digit| 3 * number + (3 - digit) % 3);
            match bodies.contains(&digits(product, qubits).filter(|&digit| digit > 0).count()) {
                true if options.exchangeable => (product < exchanged).then(|| vec![product, exchanged]),
                allowed => allowed.then(|| vec![product]),
            }
        };
        let variables: Vec<_> = (1..3usize.pow(qubits as u32)).filter_map(variable).collect();
        let set = |product: usize| digits(product, qubits).fold(0, |set, digit| 4 * set + digit);
        let sets =
            variables.iter().enumerate().flat_map(|(index, own)| own.iter().map(move |&p| (index, set(p))));
        Ok(Self { qubits, sets: sets.collect(), variables })
    }

    /// The products that the inequality may have.
    pub fn products(&self) -> impl Iterator<Item = usize> {
        self.variables.iter().flatten().copied()
    }

    pub fn term(&self, product: usize) -> Term {
        let letter = |setting: usize| Letter { setting: Setting(setting as u16), outcome: 0 };
        digits(product, self.qubits).map(|digit| digit.checked_sub(1).map(letter)).collect()
    }

    pub fn strategies(&self) -> usize {
        1 << (2 * self.qubits)
    }

    /// A linear form in the coefficients of all products, as one in the free coefficients.
    pub fn form<T: Number>(&self, factor: impl Fn(usize) -> T) -> Vec<T> {
        self.variables.iter().map(|own| own.iter().map(|&product| factor(product)).sum()).collect()
    }

    /// The coefficient of every product.
    pub fn coefficients<T: Number>(&self, values: &[T]) -> Vec<T> {
        let mut coefficients = vec![T::zero(); 3usize.pow(self.qubits as u32)];
        for (own, value) in self.variables.iter().zip(values) {
            own.iter().for_each(|&product| coefficients[product] = value.clone());
        }
        coefficients
    }

    /// What each free coefficient is multiplied by in one strategy.
    pub fn factors(&self, strategy: usize) -> Vec<f64> {
        let mut weights = vec![0.0; self.strategies()];
        weights[strategy] = 1.0;
        self.weighted_factors(&weights)
    }

    /// The same, summed over the strategies with weights.
    pub fn weighted_factors(&self, weights: &[f64]) -> Vec<f64> {
        let (sums, mut factors) = (transformed(weights.to_vec()), vec![0.0; self.variables.len()]);
        self.sets.iter().for_each(|&(variable, set)| factors[variable] += sums[set]);
        factors
    }

    /// The lower triangle of the weighted sum of the products of two factors.
    pub fn weighted_squares(&self, weights: &[f64]) -> Vec<Vec<f64>> {
        let sums = transformed(weights.to_vec());
        let mut rows: Vec<_> = (1..=self.variables.len()).map(|length| vec![0.0; length]).collect();
        for &(variable, set) in &self.sets {
            let row = &mut rows[variable];
            for &(earlier, other) in self.sets.iter().take_while(|(earlier, _)| *earlier <= variable) {
                row[earlier] += sums[set ^ other];
            }
        }
        rows
    }

    /// The value of an inequality in every strategy.
    pub fn local_values(&self, values: &[f64]) -> Vec<f64> {
        let mut coefficients = vec![0.0; self.strategies()];
        self.sets.iter().for_each(|&(variable, set)| coefficients[set] = values[variable]);
        transformed(coefficients)
    }
}

fn transformed(mut entries: Vec<f64>) -> Vec<f64> {
    for half in (0..entries.len().ilog2()).map(|place| 1 << place) {
        for block in entries.chunks_mut(2 * half) {
            let (low, high) = block.split_at_mut(half);
            low.iter_mut().zip(high).for_each(|(x, y)| (*x, *y) = (*x + *y, *x - *y));
        }
    }
    entries
}
