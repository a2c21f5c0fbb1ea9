//! The blocks of the problem and of the iterate. A diagonal block counts as so many blocks of order 1.
//!
//! Threads work on different blocks. What has to be summed over them is left in each block and collected in
//! order afterwards, so that the sums do not depend on the threads.

use rayon::prelude::*;

use super::coefficients::{Coefficients, CoefficientsBuilder};
use super::sparse::Term;
use crate::kernels::square::Square;
use crate::threads::start_threads;
use crate::{BlockShape, Entry, Problem};

/// Blocks that cost fewer processor cycles than this are not worth a second thread.
const THREADED_CYCLES: usize = 40_000;

pub(super) struct Cones {
    cones: Vec<Cone>,
    cost: usize,
}

impl Cones {
    /// The blocks of a problem, with its variables renumbered: `sequence[i]` becomes variable i.
    pub fn new(problem: &Problem, sequence: &[usize]) -> Self {
        let (mut orders, mut firsts) = (Vec::new(), Vec::new());
        for &shape in problem.blocks() {
            firsts.push(orders.len());
            match shape {
                BlockShape::Dense(order) => orders.push(order),
                BlockShape::Diagonal(order) => orders.resize(orders.len() + order, 1),
            }
        }
        let place = |&Entry { block, row, column, value, .. }: &Entry| {
            let (first, value) = (firsts[block as usize], if row == column { 0.5 * value } else { value });
            match problem.blocks()[block as usize] {
                BlockShape::Dense(_) => (first, Term { row, column, value }),
                BlockShape::Diagonal(_) => (first + row as usize, Term { row: 0, column: 0, value }),
            }
        };
        let mut counts = vec![0; orders.len()];
        problem.entries().for_each(|entry| counts[place(entry).0] += 1);
        let mut builders: Vec<_> = counts.into_iter().map(CoefficientsBuilder::with_capacity).collect();
        for (variable, &original) in sequence.iter().enumerate() {
            for (cone, term) in problem.matrix(original + 1).iter().map(place) {
                builders[cone].push(variable, term);
            }
        }
        let mut cones: Vec<_> = if problem.nonzeros() > THREADED_CYCLES {
            start_threads();
            builders.into_par_iter().zip(orders).map(Cone::new).collect()
        } else {
            builders.into_iter().zip(orders).map(Cone::new).collect()
        };
        for (cone, term) in problem.matrix(0).iter().map(place) {
            cones[cone].constant[(term.row as usize, term.column as usize)] = term.value;
        }
        cones.iter_mut().for_each(|cone| cone.constant.symmetrise(1.0));
        Self { cost: cones.iter().map(Cone::cost).sum(), cones }
    }

    pub fn iter(&self) -> std::slice::Iter<'_, Cone> {
        self.cones.iter()
    }

    pub fn rows(&self) -> usize {
        self.iter().map(|cone| cone.x.order()).sum()
    }

    /// Roughly the processor cycles of one direction and its steps.
    pub fn cost(&self) -> usize {
        self.cost
    }

    pub fn are_threaded(&self) -> bool {
        self.cost >= THREADED_CYCLES
    }

    pub fn each(&mut self, action: impl Fn(&mut Cone) + Sync) {
        self.all(|cone| {
            action(cone);
            true
        });
    }

    /// Whether `action` succeeds on every block.
    pub fn all(&mut self, action: impl Fn(&mut Cone) -> bool + Sync) -> bool {
        if self.are_threaded() {
            self.cones.par_iter_mut().all(&action)
        } else {
            self.cones.iter_mut().all(action)
        }
    }

    /// The products with the Fᵢ that the blocks took last, summed.
    pub fn collect_products(&self, sums: &mut [f64]) {
        sums.fill(0.0);
        self.iter().for_each(|cone| cone.coefficients.add_products(sums));
    }

    /// The traces that the blocks took last, summed.
    pub fn collect_traces(&self) -> [f64; 3] {
        [0, 1, 2].map(|index| self.iter().map(|cone| cone.traces[index]).sum())
    }
}

/// The terms of a direction that do not depend on Δx.
#[derive(Clone, Copy)]
pub(super) struct Aim {
    pub mu: f64,
    /// The weight of the product ΔX ΔY of the present direction.
    pub second_order: f64,
    /// Whether P is more than rounding.
    pub with_residual: bool,
}

pub(super) struct Cone {
    pub coefficients: Coefficients,
    /// F₀.
    pub constant: Square,
    pub x: Square,
    pub y: Square,
    /// X⁻¹.
    pub inverse: Square,
    /// P = Σ Fᵢxᵢ − F₀ − X.
    residual: Square,
    pub dx: Square,
    pub dy: Square,
    /// ΔX and ΔY before the last [`aim`](Self::aim).
    previous: [Square; 2],
    /// The Y of the best point so far.
    pub kept_y: Square,
    work: [Square; 3],
    traces: [f64; 3],
}

impl Cone {
    fn new((builder, order): (CoefficientsBuilder, usize)) -> Self {
        let zeros = || Square::zeros(order);
        Self {
            coefficients: builder.build(order),
            constant: zeros(),
            x: zeros(),
            y: zeros(),
            inverse: zeros(),
            residual: zeros(),
            dx: zeros(),
            dy: zeros(),
            previous: [zeros(), zeros()],
            kept_y: zeros(),
            work: [zeros(), zeros(), zeros()],
            traces: [0.0; 3],
        }
    }

    fn cost(&self) -> usize {
        let order = self.x.order();
        1000 + order * order * (order / 2 + 16) + 3 * self.coefficients.pass_cost()
    }

    /// Steps along the direction, to the point with this `x`. Takes the products Fᵢ•Y, and the traces X•Y, F₀•Y
    /// and P•P.
    pub fn advance(&mut self, x: &[f64], [primal, dual]: [f64; 2]) {
        for (point, step, direction) in [(&mut self.x, primal, &self.dx), (&mut self.y, dual, &self.dy)] {
            // A direction that allows no step may not be finite.
            if step > 0.0 {
                point.add(step, direction);
            }
        }
        self.coefficients.combine(x, &mut self.residual);
        self.residual.add(-1.0, &self.constant);
        self.residual.add(-1.0, &self.x);
        self.coefficients.take_products(&self.y);
        self.traces = [self.x.dot(&self.y), self.constant.dot(&self.y), self.residual.dot(&self.residual)];
    }

    /// Takes the traces ΔX•Y, X•ΔY and ΔX•ΔY.
    pub fn take_cross_traces(&mut self) {
        self.traces = [self.dx.dot(&self.y), self.x.dot(&self.dy), self.dx.dot(&self.dy)];
    }

    pub fn invert(&mut self) -> bool {
        self.inverse.set_inverse(&self.x, &mut self.work[0])
    }

    pub fn swap_directions(&mut self) {
        std::mem::swap(&mut self.dx, &mut self.previous[0]);
        std::mem::swap(&mut self.dy, &mut self.previous[1]);
    }

    /// Sets the direction that Δx = 0 would give, and takes the products Fᵢ•ΔY.
    pub fn aim(&mut self, Aim { mu, second_order, with_residual }: Aim) {
        self.swap_directions();
        // The transpose of P Y + C.
        let [known, product, _] = &mut self.work;
        if with_residual {
            self.dx.copy_from(&self.residual);
            known.set_product(&self.y, &self.residual);
        } else {
            self.dx.clear();
            known.clear();
        }
        if second_order > 0.0 {
            product.set_product(&self.previous[1], &self.previous[0]);
            known.add(second_order, product);
        }
        if with_residual || second_order > 0.0 {
            self.dy.set_product(&self.inverse, known);
            self.dy.symmetrise(-0.5);
        } else {
            self.dy.clear();
        }
        self.dy.add(mu, &self.inverse);
        self.dy.add(-1.0, &self.y);
        self.coefficients.take_products(&self.dy);
    }

    /// Works out what a change δ of Δx adds to ΔX, which is D = Σ Fᵢδᵢ, and what it takes from ΔY, which is
    /// X⁻¹ D Y symmetrised.
    pub fn respond(&mut self, change: &[f64]) {
        let [sum, half, response] = &mut self.work;
        self.coefficients.combine(change, sum);
        half.set_product(&self.y, sum);
        response.set_product(&self.inverse, half);
        response.symmetrise(0.5);
    }

    /// Takes the products of the Fᵢ with the last response. They add up to M δ.
    pub fn take_response_products(&mut self) {
        self.coefficients.take_products(&self.work[2]);
    }

    /// Makes a multiple of the change last passed to [`respond`](Self::respond).
    pub fn accept(&mut self, weight: f64) {
        self.dx.add(weight, &self.work[0]);
        self.dy.add(-weight, &self.work[2]);
    }
}
