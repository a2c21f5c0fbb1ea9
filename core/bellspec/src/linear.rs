//! Linear programs, max c·x subject to rows a·x = b and a·x ≤ b, solved by Clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use crate::{Error, Result};

/// The pairs (tolerance, regularisation) that are tried in turn. Clarabel may stop at 100 times the
/// tolerance, and degenerate programs make it give up unless its linear systems are regularised more.
const ATTEMPTS: [(f64, f64); 4] = [(1e-12, 1e-7), (1e-11, 1e-8), (1e-10, 1e-6), (1e-8, 1e-5)];

/// The pairs (variable, factor) of a linear form.
pub(crate) type Form = Vec<(usize, f64)>;

#[derive(Clone, Debug)]
pub(crate) struct LinearProgram {
    pub objective: Vec<f64>,
    pub equalities: Vec<(Form, f64)>,
    pub inequalities: Vec<(Form, f64)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Optimum {
    pub point: Vec<f64>,
    /// The y with c = Σ yᵣ·aᵣ: those of the equalities, and then those of the inequalities.
    pub multipliers: Vec<f64>,
}

impl LinearProgram {
    pub fn maximising(objective: Vec<f64>) -> Self {
        Self { objective, equalities: Vec::new(), inequalities: Vec::new() }
    }

    fn rows(&self) -> impl Iterator<Item = &(Form, f64)> {
        self.equalities.iter().chain(&self.inequalities)
    }

    /// The optimum, or `None` if Clarabel takes the rows to be contradictory, which is no proof that they are.
    pub fn solve(&self) -> Result<Option<Optimum>> {
        let failed = |reason: String| Error::Failed(format!("the linear program was not solved: {reason}"));
        let (mut rows, mut columns, mut factors) = (Vec::new(), Vec::new(), Vec::new());
        for (row, (form, _)) in self.rows().enumerate() {
            for &(column, factor) in form.iter().filter(|(_, factor)| *factor != 0.0) {
                rows.push(row);
                columns.push(column);
                factors.push(factor);
            }
        }
        let limits: Vec<f64> = self.rows().map(|(_, limit)| *limit).collect();
        let variables = self.objective.len();
        let matrix = CscMatrix::new_from_triplets(limits.len(), variables, rows, columns, factors);
        let cones = [
            SupportedConeT::ZeroConeT(self.equalities.len()),
            SupportedConeT::NonnegativeConeT(self.inequalities.len()),
        ];
        let cost: Vec<f64> = self.objective.iter().map(|gain| -gain).collect();
        let quadratic = CscMatrix::zeros((variables, variables));
        let mut status = SolverStatus::Unsolved;
        for (tolerance, regularisation) in ATTEMPTS {
            let settings = DefaultSettings {
                verbose: false,
                presolve_enable: false,
                static_regularization_constant: regularisation,
                tol_gap_abs: tolerance,
                tol_gap_rel: tolerance,
                tol_feas: tolerance,
                reduced_tol_gap_abs: 100.0 * tolerance,
                reduced_tol_gap_rel: 100.0 * tolerance,
                reduced_tol_feas: 100.0 * tolerance,
                ..DefaultSettings::default()
            };
            let mut solver = DefaultSolver::new(&quadratic, &cost, &matrix, &limits, &cones, settings)
                .map_err(|error| failed(error.to_string()))?;
            solver.solve();
            status = solver.solution.status;
            match status {
                SolverStatus::Solved | SolverStatus::AlmostSolved => {
                    return Ok(Some(Optimum { point: solver.solution.x, multipliers: solver.solution.z }));
                }
                SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => return Ok(None),
                _ => {}
            }
        }
        Err(failed(format!("Clarabel stopped with {status}")))
    }

    /// What the multipliers prove of every feasible point whose entries are at most 1 in size:
    /// c·x ≤ y·b + ‖c − Σ yᵣ·aᵣ‖₁.
    pub fn upper_bound(&self, optimum: &Optimum) -> f64 {
        let (mut residual, mut bound) = (self.objective.clone(), 0.0);
        for (row, ((form, limit), &multiplier)) in self.rows().zip(&optimum.multipliers).enumerate() {
            let multiplier = if row < self.equalities.len() { multiplier } else { multiplier.max(0.0) };
            form.iter().for_each(|&(column, factor)| residual[column] -= multiplier * factor);
            bound += multiplier * limit;
        }
        bound + residual.iter().map(|entry| entry.abs()).sum::<f64>()
    }
}

/// n choose k, which is 0 for k > n. It is exact below 2^53.
pub(crate) fn binomial(n: usize, k: usize) -> f64 {
    if k > n {
        0.0
    } else {
        (0..k.min(n - k)).fold(1.0, |count, i| (count * (n - i) as f64 / (i + 1) as f64).round())
    }
}

/// The sum of all products of `k` among `n` signs, of which `minus` are −1: a Krawtchouk polynomial.
pub(crate) fn sum_of_products(n: usize, minus: usize, k: usize) -> f64 {
    (0..=k.min(minus)).map(|j| (-1f64).powi(j as i32) * binomial(minus, j) * binomial(n - minus, k - j)).sum()
}
