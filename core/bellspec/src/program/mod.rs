//! A relaxation as a semidefinite program, and the program's dual as a sum of squares.
//!
//! Minimise f·y over moments y with Γ(y) ⪰ 0, gₖ·y ≥ 0 and eₖ·y = 0, where y₀ = 1. The dual matrix Y
//! and the multipliers give f·y = bound + Y•Γ(y) + Σ μₖ gₖ·y + Σ λₖ eₖ·y for all y.

mod equalities;
mod export;
mod form;
mod given;
mod options;

use std::path::Path;

use bellspec_exact::certificate::Factor;
use bellspec_exact::moments::Block;
use bellspec_sdp::{BlockMatrix, BlockShape, Cost, Entry, Problem, Solution, Status, sdpa};

use self::equalities::Equalities;
pub use self::export::Export;
pub(crate) use self::form::{Form, Normalised};
pub(crate) use self::given::Given;
pub(crate) use self::options::{SolveOptions, solve_options_methods};
use crate::{Bound, Error, Result, Surd};

/// A factor's largest entry gets this many bits.
const FACTOR_BITS: i32 = 52;

/// A solution file that misses the constraints or the optimum by more belongs to another problem.
const FOREIGN_ERROR: f64 = 5e-3;

/// The user hears of a larger error than this.
const NOTICEABLE_ERROR: f64 = 1e-5;

/// The user hears of a solve that will take longer than this many seconds.
const LONG_SOLVE: f64 = 10.0;

/// A block of a moment matrix in floats: its lower triangle, as (row, column, moment, coefficient).
#[derive(Clone, Debug)]
pub(crate) struct FloatBlock {
    pub order: usize,
    pub entries: Vec<(u32, u32, u32, f64)>,
}

pub(crate) struct Program {
    problem: Problem,
    /// The objective's constant, which the problem cannot hold.
    offset: f64,
    /// For each block, what its rows were multiplied by to bring its diagonal near 1.
    row_scales: Vec<Vec<f64>>,
    objective: Form,
    /// The program's own, and then those of the side constraints.
    inequalities: Vec<Form>,
    given: Given,
}

impl Program {
    pub fn new(blocks: &[Block], objective: Form, inequalities: Vec<Form>, given: &Given) -> Result<Self> {
        let row_scales: Vec<_> = blocks.iter().map(row_scales).collect();
        let scaled = |(block, scales): (&Block, &Vec<f64>)| {
            let entry = |entry: &bellspec_exact::moments::Entry| {
                let value =
                    entry.coefficient as f64 * scales[entry.row as usize] * scales[entry.column as usize];
                (entry.row, entry.column, entry.moment, value)
            };
            FloatBlock { order: block.order, entries: block.entries.iter().map(entry).collect() }
        };
        let blocks: Vec<_> = blocks.iter().zip(&row_scales).map(scaled).collect();
        Ok(Self {
            row_scales,
            ..Self::of_floats(&blocks.iter().collect::<Vec<_>>(), objective, inequalities, given)?
        })
    }

    /// The same for blocks that are not those of a certificate.
    pub fn of_floats(
        blocks: &[&FloatBlock],
        objective: Form,
        mut inequalities: Vec<Form>,
        given: &Given,
    ) -> Result<Self> {
        inequalities.extend(given.inequalities.iter().cloned());
        let equalities = &given.equalities;
        let row_scales = blocks.iter().map(|block| vec![1.0; block.order]).collect();
        let mut shapes: Vec<_> = blocks.iter().map(|block| BlockShape::Dense(block.order)).collect();
        shapes.extend((!inequalities.is_empty()).then_some(BlockShape::Diagonal(inequalities.len())));
        let mut entries = Vec::with_capacity(blocks.iter().map(|block| block.entries.len()).sum());
        let mut add = |block: usize, row: u32, column: u32, moment: usize, value: f64| {
            equalities.substitute(moment, |matrix, weight| {
                let value = if matrix == 0 { -value * weight } else { value * weight };
                entries.push(Entry { matrix, block: block as u32, row, column, value });
            });
        };
        for (index, block) in blocks.iter().enumerate() {
            block
                .entries
                .iter()
                .for_each(|&(row, column, moment, value)| add(index, column, row, moment as usize, value));
        }
        for (row, form) in (0..).zip(&inequalities) {
            let terms = form.iter().enumerate().filter(|(_, value)| **value != 0.0);
            terms.for_each(|(moment, &value)| add(blocks.len(), row, row, moment, value));
        }
        let mut costs = equalities.reduce(&objective);
        let offset = costs.remove(0);
        let problem = Problem::new(shapes, costs, entries)?;
        Ok(Self { problem, offset, row_scales, objective, inequalities, given: given.clone() })
    }

    pub fn cost(&self) -> Cost {
        Cost::of(&self.problem)
    }

    pub fn solve(&self, what: &str, settings: &SolveOptions) -> Result<Solution> {
        settings.progress.proceed()?;
        let cost = self.cost();
        if cost.seconds > LONG_SOLVE && cost.check().is_ok() {
            settings
                .progress
                .notice(&format!("{what} will take {cost}; `export` writes it out for another solver"));
        }
        settings.progress.stage(&format!("solving {what}"), None);
        let solution = settings.solver.solve_until(
            &self.problem,
            &|iteration| settings.progress.reached(iteration.index as u64),
            &|| settings.progress.is_cancelled(),
        )?;
        let orders = self.problem.blocks().iter().map(|shape| shape.order());
        if solution.x.len() != self.problem.variables()
            || !orders.eq(solution.dual.iter().map(BlockMatrix::order))
        {
            return Err(Error::Failed(format!(
                "the solver `{}` gave a solution of the wrong shape",
                settings.solver.name()
            )));
        }
        Ok(solution)
    }

    /// Reads the solution that CSDP or SDPA found for this program's export.
    pub fn read_solution(&self, path: &Path) -> Result<Solution> {
        let solution = sdpa::read_solution_file(&self.problem, path).map_err(|error| match error {
            bellspec_sdp::Error::Syntax { .. } | bellspec_sdp::Error::Mismatch(_) => {
                Error::Invalid(format!("{}: {error}", path.display()))
            }
            other => other.into(),
        })?;
        let errors = [solution.gap, solution.primal_infeasibility, solution.dual_infeasibility];
        if solution.status != Status::PrimalInfeasible && errors.iter().all(|error| *error <= FOREIGN_ERROR) {
            return Ok(solution);
        }
        Err(Error::Invalid(format!(
            "{}: the solution belongs to another problem, or its solver did not converge (gap {:.1e}, \
             infeasibilities {:.1e} and {:.1e}); give the same spec, value and options as to `export`",
            path.display(),
            errors[0],
            errors[1],
            errors[2]
        )))
    }

    /// The export, for an answer of `constant` + `scale` × the minimum.
    pub fn export(self, constant: f64, scale: f64, comments: Vec<String>) -> Export {
        Export::new(self.problem, constant + scale * self.offset, scale, comments)
    }

    /// The minimum, as the dual has it.
    pub fn minimum(&self, solution: &Solution) -> f64 {
        self.offset + solution.dual_objective
    }

    /// All the moments, the constant first.
    pub fn moments(&self, solution: &Solution) -> Vec<f64> {
        let value = |moment| {
            let mut sum = 0.0;
            self.given.equalities.substitute(moment, |variable, weight| {
                sum += weight * variable.checked_sub(1).map_or(1.0, |k| solution.x[k as usize]);
            });
            sum
        };
        (0..self.objective.len()).map(value).collect()
    }

    /// The multipliers μ, which are never negative.
    pub fn inequality_multipliers(&self, solution: &Solution) -> Vec<f64> {
        let multiplier = |k| solution.dual[self.row_scales.len()].get(k, k).max(0.0);
        (0..self.inequalities.len()).map(multiplier).collect()
    }

    /// What the squares must add up to, but for a constant, where there are no equalities.
    pub fn squares_target(&self, solution: &Solution) -> Form {
        self.less_inequalities(self.objective.clone(), solution)
    }

    fn less_inequalities(&self, mut rest: Form, solution: &Solution) -> Form {
        for (form, multiplier) in self.inequalities.iter().zip(self.inequality_multipliers(solution)) {
            rest.iter_mut().zip(form).for_each(|(rest, value)| *rest -= multiplier * value);
        }
        rest
    }

    /// The side constraints' multipliers in a proof about `weight` × the objective.
    pub fn given_multipliers(&self, blocks: &[Block], solution: &Solution, weight: f64) -> Vec<Surd> {
        self.multipliers_for(self.objective.clone(), blocks, solution, weight)
    }

    /// The same in a proof that no moments meet the constraints, where the dual is a ray.
    pub fn ray_multipliers(&self, blocks: &[Block], solution: &Solution) -> Vec<Surd> {
        self.multipliers_for(vec![0.0; self.objective.len()], blocks, solution, 1.0)
    }

    fn multipliers_for(
        &self,
        objective: Form,
        blocks: &[Block],
        solution: &Solution,
        weight: f64,
    ) -> Vec<Surd> {
        let own = self.inequalities.len() - self.given.inequalities.len();
        let free = self.equality_multipliers(objective, blocks, solution);
        self.given.multipliers(&self.inequality_multipliers(solution)[own..], free, weight)
    }

    /// The multipliers λ, which take up what the squares and the inequalities leave of the objective.
    fn equality_multipliers(&self, objective: Form, blocks: &[Block], solution: &Solution) -> Vec<Surd> {
        if self.given.equalities.is_empty() {
            return Vec::new();
        }
        let mut rest = self.less_inequalities(objective, solution);
        for ((block, scales), dual) in blocks.iter().zip(&self.row_scales).zip(&solution.dual) {
            for entry in &block.entries {
                let (row, column) = (entry.row as usize, entry.column as usize);
                let copies = if row == column { 1.0 } else { 2.0 };
                let weight = copies * scales[row] * scales[column] * dual.get(row, column);
                rest[entry.moment as usize] -= weight * entry.coefficient as f64;
            }
        }
        self.given.equalities.multipliers(&rest)
    }

    /// Integer factors of `weight`·Y, in the relaxation's own rows.
    pub fn factors(&self, solution: &Solution, weight: f64) -> Vec<Factor> {
        let factor = |(scales, dual): (&Vec<f64>, &BlockMatrix)| {
            let mut rows = dual.factor();
            for (row, scale) in rows.iter_mut().zip(scales) {
                row.iter_mut().for_each(|entry| *entry *= scale * weight.sqrt());
            }
            integer_factor(&rows)
        };
        self.row_scales.iter().zip(&solution.dual).map(factor).collect()
    }
}

/// A triangle of floats as a factor of a certificate.
pub(crate) fn integer_factor(rows: &[Vec<f64>]) -> Factor {
    let largest = rows.iter().flatten().fold(0.0, |largest, entry| entry.abs().max(largest));
    let limit = f64::from(Factor::MAX_EXPONENT);
    let exponent = (largest.log2().ceil() - f64::from(FACTOR_BITS)).clamp(-limit, limit) as i32;
    let (unit, most) = (2f64.powi(-exponent), 1 << FACTOR_BITS);
    let integers =
        |row: &Vec<f64>| row.iter().map(|entry| ((entry * unit).round() as i64).clamp(-most, most)).collect();
    Factor { exponent: if largest > 0.0 { exponent } else { 0 }, rows: rows.iter().map(integers).collect() }
}

/// One over each row's length: in the tracial state for observables, and else as large as it can be.
fn row_scales(block: &Block) -> Vec<f64> {
    let mut sizes = vec![(0.0, 0.0); block.order];
    for entry in block.entries.iter().filter(|entry| entry.row == entry.column) {
        let (constant, total) = &mut sizes[entry.row as usize];
        *constant += if entry.moment == 0 { entry.coefficient as f64 } else { 0.0 };
        *total += (entry.coefficient as f64).abs();
    }
    sizes
        .into_iter()
        .map(|(constant, total)| if constant > 0.0 { constant } else { total.max(1.0) }.sqrt().recip())
        .collect()
}

/// A warning if the solver or the proof, which lost `loss`, fell short. Without a proof that is an error.
pub(crate) fn lost_accuracy(solution: &Solution, loss: f64, bound: &Bound) -> Result<Vec<String>> {
    let errors = [solution.gap, solution.primal_infeasibility, solution.dual_infeasibility, loss.abs()];
    let worst = errors.into_iter().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
    let converged = matches!(solution.status, Status::Optimal | Status::Inaccurate);
    match bound {
        _ if converged && worst <= NOTICEABLE_ERROR => Ok(Vec::new()),
        Bound::Proven(_) => Ok(vec![format!(
            "the solution is accurate to about {worst:.0e} only; the bound is proven all the same, but a better one may exist"
        )]),
        Bound::Estimate(_) => {
            Err(Error::Failed(format!("the solver lost accuracy ({}, error {worst:.0e})", solution.status)))
        }
    }
}
