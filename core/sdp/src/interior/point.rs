//! The iterate (x, X, Y), and how far it is from a solution.

use super::cone::{Cone, Cones};
use crate::kernels::square::Square;
use crate::solution::{Scales, relative_gap};
use crate::vector::{add_scaled, dot, largest, norm};
use crate::{BlockMatrix, BlockShape, Iteration, Problem, Solution, Status};

/// A primal residual below this is rounding, and is dropped.
const ROUNDING: f64 = 1e-14;

pub(super) struct Point<'a> {
    pub problem: &'a Problem,
    /// The problem's number for each of our variables. Those with the most entries come first, since the column
    /// of a variable in the Schur complement visits all the later ones.
    sequence: Vec<usize>,
    objective: Vec<f64>,
    /// The largest entry of each Fᵢ.
    sizes: Vec<f64>,
    pub scales: Scales,
    pub cones: Cones,
    x: Vec<f64>,
    /// Fᵢ•Y − cᵢ.
    pub dual_residual: Vec<f64>,
    /// X•Y.
    pub complementarity: f64,
    pub measures: Iteration,
    kept: (Vec<f64>, Iteration),
}

impl<'a> Point<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let mut sequence: Vec<_> = (0..problem.variables()).collect();
        sequence.sort_by_cached_key(|variable| usize::MAX - problem.matrix(variable + 1).len());
        let size =
            |variable: &usize| or_one(largest(problem.matrix(variable + 1).iter().map(|entry| entry.value)));
        let zeros = vec![0.0; sequence.len()];
        Self {
            problem,
            objective: sequence.iter().map(|&variable| problem.objective()[variable]).collect(),
            sizes: sequence.iter().map(size).collect(),
            scales: Scales::of(problem),
            cones: Cones::new(problem, &sequence),
            sequence,
            x: zeros.clone(),
            dual_residual: zeros.clone(),
            complementarity: 0.0,
            measures: Iteration::default(),
            kept: (zeros, Iteration::default()),
        }
    }

    pub fn variables(&self) -> usize {
        self.x.len()
    }

    /// Moves to x = 0, with X and Y multiples of the identity: `size` times what the data suggest.
    pub fn restart(&mut self, size: f64) {
        let objective = or_one(largest(self.objective.iter().copied()));
        self.x.fill(0.0);
        self.cones.each(|cone| {
            let entries = or_one(cone.coefficients.largest.max(cone.constant.largest()));
            cone.x.set_identity(size * entries);
            cone.y.set_identity(size * objective / entries);
        });
        self.measure([0.0; 2]);
    }

    pub fn advance(&mut self, dx: &[f64], steps: [f64; 2]) {
        add_scaled(&mut self.x, steps[0], dx);
        self.measures.index += 1;
        self.measure(steps);
    }

    fn measure(&mut self, steps: [f64; 2]) {
        self.cones.each(|cone| cone.advance(&self.x, steps));
        self.cones.collect_products(&mut self.dual_residual);
        add_scaled(&mut self.dual_residual, -1.0, &self.objective);
        let [complementarity, dual_objective, residual_squared] = self.cones.collect_traces();
        let primal_objective = dot(&self.objective, &self.x);
        self.complementarity = complementarity;
        self.measures = Iteration {
            index: self.measures.index,
            primal_objective,
            dual_objective,
            gap: relative_gap(primal_objective, dual_objective),
            primal_infeasibility: residual_squared.sqrt() / self.scales.primal,
            dual_infeasibility: norm(&self.dual_residual) / self.scales.dual,
        };
    }

    pub fn is_primal_feasible(&self) -> bool {
        self.measures.primal_infeasibility < ROUNDING
    }

    /// What the gap is relative to.
    pub fn objective_scale(&self) -> f64 {
        self.measures.primal_objective.abs().min(self.measures.dual_objective.abs()).max(1.0)
    }

    /// How strongly Y suggests that the primal is infeasible, and x that the dual is. A divergence of q means that
    /// any feasible point is q times larger than the data suggest, and that this side's objective has run q times
    /// further than the other's.
    pub fn divergence(&self) -> [f64; 2] {
        let Iteration { primal_objective, dual_objective, primal_infeasibility, .. } = self.measures;
        let relative = |(value, size): (f64, &f64)| value / size;
        let products = self.dual_residual.iter().zip(&self.objective).map(|(residual, c)| residual + c);
        let products = largest(products.zip(&self.sizes).map(relative));
        let objective = largest(self.objective.iter().copied().zip(&self.sizes).map(relative));
        let constant = self.scales.primal;
        [
            dual_objective / (constant * products).max(primal_objective.abs()),
            -primal_objective
                / (constant * (1.0 + primal_infeasibility) * objective).max(dual_objective.abs()),
        ]
    }

    /// Makes this the point that [`kept_solution`](Self::kept_solution) gives.
    pub fn keep(&mut self) {
        self.kept.0.copy_from_slice(&self.x);
        self.kept.1 = self.measures;
        self.cones.each(|cone| cone.kept_y.copy_from(&cone.y));
    }

    pub fn kept_solution(&self, status: Status) -> Solution {
        self.solution(status, &self.kept.0, &self.kept.1, |cone| &cone.kept_y)
    }

    pub fn present_solution(&self) -> Solution {
        self.solution(Status::Inaccurate, &self.x, &self.measures, |cone| &cone.y)
    }

    fn solution(
        &self,
        status: Status,
        own_x: &[f64],
        measures: &Iteration,
        y: fn(&Cone) -> &Square,
    ) -> Solution {
        let mut x = vec![0.0; own_x.len()];
        self.sequence.iter().zip(own_x).for_each(|(&variable, &value)| x[variable] = value);
        let mut parts = self.cones.iter().map(y);
        let block = |&shape: &BlockShape| {
            let mut block = BlockMatrix::zeros(shape);
            let count = if let BlockShape::Diagonal(order) = shape { order } else { 1 };
            for (offset, y) in parts.by_ref().take(count).enumerate() {
                for column in 0..y.order() {
                    (0..=column).for_each(|row| block.set(offset + row, offset + column, y[(row, column)]));
                }
            }
            block
        };
        Solution {
            status,
            primal_objective: measures.primal_objective,
            dual_objective: measures.dual_objective,
            x,
            dual: self.problem.blocks().iter().map(block).collect(),
            iterations: self.measures.index,
            gap: measures.gap,
            primal_infeasibility: measures.primal_infeasibility,
            dual_infeasibility: measures.dual_infeasibility,
        }
    }
}

fn or_one(size: f64) -> f64 {
    if size > 0.0 { size } else { 1.0 }
}
