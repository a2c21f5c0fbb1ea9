//! What a solver found, and how good it is.

use std::fmt;

use crate::vector::{dot, largest, norm};
use crate::{BlockMatrix, Problem};

/// The largest gap or infeasibility at which a solution found elsewhere counts as optimal.
const ACCEPTED_ERROR: f64 = 1e-6;
const USABLE_ERROR: f64 = 1e-3;

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The gap and both infeasibilities are within the tolerance.
    Optimal,
    /// The tolerance was not reached; the solution is the best point seen. It may be far from any optimum, and
    /// there may be none: see [`Solution::is_usable`].
    Inaccurate,
    /// No x makes Σ Fᵢxᵢ − F₀ positive. Y is a ray that shows it: Y ⪰ 0, Fᵢ•Y = 0 and F₀•Y > 0, as checked in
    /// floating point to eleven digits.
    PrimalInfeasible,
    /// No Y is feasible, so c·x has no lower bound if any x is feasible. x is a ray that shows it: Σ Fᵢxᵢ ⪰ 0 and
    /// c·x < 0, as checked in floating point to eleven digits.
    DualInfeasible,
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Optimal => "optimal",
            Self::Inaccurate => "inaccurate",
            Self::PrimalInfeasible => "primal infeasible",
            Self::DualInfeasible => "dual infeasible",
        })
    }
}

/// A primal and a dual point. These are floating-point estimates, not proofs. Ask [`is_usable`](Self::is_usable)
/// before you take an objective for the optimum.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// How the solve ended.
    pub status: Status,
    /// c·x.
    pub primal_objective: f64,
    /// F₀•Y.
    pub dual_objective: f64,
    /// The primal variables.
    pub x: Vec<f64>,
    /// The blocks of Y.
    pub dual: Vec<BlockMatrix>,
    /// The number of iterations, or 0 where it is not known.
    pub iterations: usize,
    /// |c·x − F₀•Y| / max(1, the mean of |c·x| and |F₀•Y|).
    pub gap: f64,
    /// The distance of Σ Fᵢxᵢ − F₀ from a positive matrix, over 1 + the largest entry of F₀.
    pub primal_infeasibility: f64,
    /// The length of the vector Fᵢ•Y − cᵢ, plus any negative eigenvalue of Y, over 1 + the largest cᵢ.
    pub dual_infeasibility: f64,
}

impl Solution {
    /// Whether the objectives estimate an optimum: the gap and both infeasibilities are within 1e-3.
    pub fn is_usable(&self) -> bool {
        let errors = [self.gap, self.primal_infeasibility, self.dual_infeasibility];
        match self.status {
            Status::Optimal => true,
            Status::Inaccurate => errors.iter().all(|&error| error <= USABLE_ERROR),
            Status::PrimalInfeasible | Status::DualInfeasible => false,
        }
    }

    /// Measures a point that was found elsewhere, whose shapes are the problem's.
    pub(crate) fn measure(problem: &Problem, x: Vec<f64>, dual: Vec<BlockMatrix>, iterations: usize) -> Self {
        let slack = combination(problem, -1.0, &x);
        let mut products = vec![0.0; problem.variables() + 1];
        for entry in problem.entries() {
            let [matrix, block, row, column] = entry.indices();
            let copies = if row == column { 1.0 } else { 2.0 };
            products[matrix] += copies * entry.value * dual[block].get(row, column);
        }
        let negativity =
            |blocks: &[BlockMatrix]| blocks.iter().map(BlockMatrix::negativity).fold(0.0, f64::max);
        let residual: Vec<_> = products[1..].iter().zip(problem.objective()).map(|(a, c)| a - c).collect();
        let scales = Scales::of(problem);
        let (primal_objective, dual_objective) = (dot(problem.objective(), &x), products[0]);
        let gap = relative_gap(primal_objective, dual_objective);
        let primal_infeasibility = negativity(&slack) / scales.primal;
        let dual_infeasibility = (norm(&residual) + negativity(&dual)) / scales.dual;
        let errors = [gap, primal_infeasibility, dual_infeasibility];
        let optimal = errors.iter().all(|&error| error <= ACCEPTED_ERROR);
        Self {
            status: if optimal { Status::Optimal } else { Status::Inaccurate },
            primal_objective,
            dual_objective,
            x,
            dual,
            iterations,
            gap,
            primal_infeasibility,
            dual_infeasibility,
        }
    }
}

/// The blocks of `constant` × F₀ + Σ Fᵢxᵢ.
pub(crate) fn combination(problem: &Problem, constant: f64, x: &[f64]) -> Vec<BlockMatrix> {
    let mut blocks: Vec<_> = problem.blocks().iter().map(|&shape| BlockMatrix::zeros(shape)).collect();
    for entry in problem.entries() {
        let [matrix, block, row, column] = entry.indices();
        let weight = if matrix == 0 { constant } else { x[matrix - 1] };
        let sum = blocks[block].get(row, column) + weight * entry.value;
        blocks[block].set(row, column, sum);
    }
    blocks
}

/// What the two infeasibilities are relative to.
pub(crate) struct Scales {
    pub primal: f64,
    pub dual: f64,
}

impl Scales {
    pub fn of(problem: &Problem) -> Self {
        Self {
            primal: 1.0 + largest(problem.matrix(0).iter().map(|entry| entry.value)),
            dual: 1.0 + largest(problem.objective().iter().copied()),
        }
    }
}

pub(crate) fn relative_gap(primal: f64, dual: f64) -> f64 {
    (primal - dual).abs() / (0.5 * (primal.abs() + dual.abs())).max(1.0)
}
