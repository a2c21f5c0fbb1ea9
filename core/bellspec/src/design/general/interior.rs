//! A linear program over the inequalities with local bound 1, by Mehrotra's interior-point method.
//!
//! The search solves thousands of these. Their rows are dense, but the Newton matrix of all 4^N strategies is one
//! Walsh–Hadamard transform, which a general solver cannot know.

use super::cholesky::Cholesky;
use super::terms::Terms;
use crate::strategy::lanczos::{add_scaled, dot};

const MAX_ITERATIONS: usize = 50;
/// A step goes this share of the way to the boundary.
const DAMPING: f64 = 0.995;

/// Maximise objective·b, with every strategy at most 1, equations·b = 0 and cut·b ≤ its limit.
pub(super) struct LocalProgram<'a> {
    pub terms: &'a Terms,
    pub objective: &'a [f64],
    /// Orthonormal rows.
    pub equations: &'a [&'a [f64]],
    /// Their limits are not negative, so that b = 0 is feasible.
    pub cuts: &'a [(Vec<f64>, f64)],
}

/// A primal and a dual point, or a step from one.
#[derive(Clone)]
pub(super) struct Iterate {
    pub values: Vec<f64>,
    pub of_equations: Vec<f64>,
    /// Those of the strategies, and then those of the cuts.
    pub slacks: Vec<f64>,
    pub multipliers: Vec<f64>,
}

/// The Newton system at an iterate, factored.
struct Newton {
    matrix: Cholesky,
    /// The equations, each times the inverse of that factor, and the factor of their products.
    equations: Vec<Vec<f64>>,
    products: Cholesky,
}

impl LocalProgram<'_> {
    /// The most accurate iterate. Among several optimal inequalities it is near the middle.
    pub fn solve(&self, tolerance: f64) -> Iterate {
        let rows = self.terms.strategies() + self.cuts.len();
        let mut here = Iterate {
            values: vec![0.0; self.objective.len()],
            of_equations: vec![0.0; self.equations.len()],
            slacks: vec![1.0; rows],
            multipliers: vec![2.0 / rows as f64; rows],
        };
        let mut best = (f64::INFINITY, here.clone());
        for _ in 0..MAX_ITERATIONS {
            let (primal, dual) = self.residuals(&here);
            let gap = dot(&here.slacks, &here.multipliers);
            let error = gap + dot(&primal, &primal).sqrt() + dot(&dual, &dual).sqrt();
            if error < best.0 {
                best = (error, here.clone());
            }
            // Rounding has taken over once the error no longer falls with the gap.
            if error < tolerance || gap < 1e-3 * best.0.min(1e-4) || error.is_nan() {
                break;
            }
            let newton = self.factor(&here);
            let step = |products: &[f64]| self.step(&newton, &here, &primal, &dual, products);
            let predictor = step(&vec![0.0; rows]);
            let predicted = here.advanced(&predictor, 1.0);
            let centre = (dot(&predicted.slacks, &predicted.multipliers) / gap).powi(3) * gap / rows as f64;
            let products = predictor.slacks.iter().zip(&predictor.multipliers).map(|(s, z)| centre - s * z);
            here = here.advanced(&step(&products.collect::<Vec<_>>()), DAMPING);
        }
        best.1
    }

    fn rows_times(&self, values: &[f64]) -> Vec<f64> {
        let mut sums = self.terms.local_values(values);
        sums.extend(self.cuts.iter().map(|(cut, _)| dot(cut, values)));
        sums
    }

    fn weighted_rows(&self, weights: &[f64]) -> Vec<f64> {
        let (of_strategies, of_cuts) = weights.split_at(self.terms.strategies());
        let mut sum = self.terms.weighted_factors(of_strategies);
        self.cuts.iter().zip(of_cuts).for_each(|((cut, _), &weight)| add_scaled(&mut sum, weight, cut));
        sum
    }

    fn residuals(&self, here: &Iterate) -> (Vec<f64>, Vec<f64>) {
        let mut primal = vec![1.0; self.terms.strategies()];
        primal.extend(self.cuts.iter().map(|(_, limit)| limit));
        add_scaled(&mut primal, -1.0, &self.rows_times(&here.values));
        add_scaled(&mut primal, -1.0, &here.slacks);
        let mut dual = self.objective.to_vec();
        add_scaled(&mut dual, -1.0, &self.weighted_rows(&here.multipliers));
        self.equations.iter().zip(&here.of_equations).for_each(|(row, y)| add_scaled(&mut dual, -y, row));
        (primal, dual)
    }

    fn factor(&self, here: &Iterate) -> Newton {
        let weights: Vec<f64> = here.multipliers.iter().zip(&here.slacks).map(|(z, s)| z / s).collect();
        let (of_strategies, of_cuts) = weights.split_at(self.terms.strategies());
        // The equations' own squares change no step, and keep the matrix definite where only they bind.
        let stiffness: f64 = of_strategies.iter().sum();
        let cuts = self.cuts.iter().zip(of_cuts).map(|((cut, _), &weight)| (&cut[..], weight));
        let squares: Vec<_> = self.equations.iter().map(|&row| (row, stiffness)).chain(cuts).collect();
        let mut rows = self.terms.weighted_squares(of_strategies);
        for (index, row) in rows.iter_mut().enumerate() {
            squares.iter().for_each(|(vector, weight)| add_scaled(row, weight * vector[index], vector));
        }
        let matrix = Cholesky::new(rows);
        let equations: Vec<_> = self.equations.iter().map(|row| matrix.forward(row.to_vec())).collect();
        Newton { products: Cholesky::of_products(&equations, 0.0), matrix, equations }
    }

    /// The step that removes the residuals and gives each slack and its multiplier the product asked for.
    fn step(
        &self,
        newton: &Newton,
        here: &Iterate,
        primal: &[f64],
        dual: &[f64],
        products: &[f64],
    ) -> Iterate {
        let multipliers_for = |slacks: &[f64]| -> Vec<f64> {
            let of_row = |k: usize| {
                (products[k] - here.multipliers[k] * (here.slacks[k] + slacks[k])) / here.slacks[k]
            };
            (0..slacks.len()).map(of_row).collect()
        };
        let mut right = dual.to_vec();
        add_scaled(&mut right, -1.0, &self.weighted_rows(&multipliers_for(primal)));
        let mut right = newton.matrix.forward(right);
        let of_equations =
            newton.products.solve(newton.equations.iter().map(|row| dot(row, &right)).collect());
        newton.equations.iter().zip(&of_equations).for_each(|(row, y)| add_scaled(&mut right, -y, row));
        let mut values = newton.matrix.backward(right);
        for row in self.equations {
            let drift = dot(row, &values);
            add_scaled(&mut values, -drift, row);
        }
        let mut slacks = primal.to_vec();
        add_scaled(&mut slacks, -1.0, &self.rows_times(&values));
        Iterate { values, of_equations, multipliers: multipliers_for(&slacks), slacks }
    }
}

impl Iterate {
    fn advanced(&self, step: &Self, damping: f64) -> Self {
        let length = |entries: &[f64], changes: &[f64]| {
            let fastest =
                entries.iter().zip(changes).map(|(entry, change)| -change / entry).fold(0.0, f64::max);
            (damping / fastest).min(1.0)
        };
        let (primal, dual) =
            (length(&self.slacks, &step.slacks), length(&self.multipliers, &step.multipliers));
        let mut next = self.clone();
        add_scaled(&mut next.values, primal, &step.values);
        add_scaled(&mut next.slacks, primal, &step.slacks);
        add_scaled(&mut next.of_equations, dual, &step.of_equations);
        add_scaled(&mut next.multipliers, dual, &step.multipliers);
        next
    }
}
