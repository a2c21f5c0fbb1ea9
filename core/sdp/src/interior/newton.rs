//! The direction and the length of one step.
//!
//! With the primal residual P, the direction towards X Y = μI is
//!
//! ```text
//! ΔX = P + Σ Fᵢ Δxᵢ,    ΔY = μX⁻¹ − Y − X⁻¹(ΔX Y + C), symmetrised,
//! ```
//!
//! where Δx solves the Schur system that makes Y + ΔY feasible. The predictor has μ = 0 and C = 0; a corrector
//! takes for C the product ΔX ΔY of the direction before it.

use std::ops::Range;

use super::cone::{Aim, Cone};
use super::monitor::DUAL_WEIGHT;
use super::point::Point;
use super::refine::Refinement;
use super::schur::Schur;
use super::step::StepSearch;
use crate::Error;
use crate::vector::{add_scaled, norm};

/// After a shorter step than this, the product ΔX ΔY says little about the path, and is scaled down.
const TRUSTED_STEP: f64 = 0.3;
/// A corrector is repeated while its shorter step is in this range. Below it, a repeat is mostly worse.
const WORTH_REPEATING: Range<f64> = 0.5..0.99;
const MAX_REPEATS: usize = 3;
/// How roughly the steps are measured: see [`StepSearch::steps`].
const PREDICTOR_SLACK: f64 = 0.2;
const CORRECTOR_SLACK: f64 = 0.05;
/// About a millisecond.
const CHEAP_CYCLES: usize = 2_000_000;

/// What the predictor tells the corrector.
pub(super) struct Prediction {
    /// The μ to aim at.
    mu: f64,
    /// The shorter of its two steps.
    step: f64,
}

pub(super) struct Newton {
    tolerance: f64,
    schur: Schur,
    /// How often a corrector may be repeated.
    repeats: usize,
    refinement: Refinement,
    search: StepSearch,
    direction: Direction,
    /// The direction to return to if a repeated corrector is worse.
    fallback: Direction,
    products: Vec<f64>,
}

/// The part of a direction that the cones do not hold.
#[derive(Clone)]
struct Direction {
    dx: Vec<f64>,
    /// Fᵢ•(Y + ΔY) − cᵢ, which only rounding keeps from 0.
    residual: Vec<f64>,
}

impl Newton {
    pub fn new(point: &Point, tolerance: f64) -> Result<Self, Error> {
        let zeros = vec![0.0; point.variables()];
        let schur = Schur::new(point.variables(), &point.cones)?;
        let direction = Direction { dx: zeros.clone(), residual: zeros.clone() };
        Ok(Self {
            tolerance,
            // A corrector reuses the factor, so more of them pay where the factorisation takes most of the time.
            repeats: (schur.cost() / (2 * point.cones.cost())).min(MAX_REPEATS),
            schur,
            refinement: Refinement::default(),
            search: StepSearch::new(),
            fallback: direction.clone(),
            direction,
            products: zeros,
        })
    }

    pub fn is_threaded(&self) -> bool {
        self.schur.is_threaded()
    }

    /// Whether another whole solve would hardly be noticed.
    pub fn is_cheap(&self) -> bool {
        self.schur.cost() < CHEAP_CYCLES
    }

    pub fn dx(&self) -> &[f64] {
        &self.direction.dx
    }

    /// Prepares the Schur system, unless the arithmetic has broken down.
    pub fn factor(&mut self, point: &mut Point) -> bool {
        point.cones.all(Cone::invert) && self.schur.factor(&point.cones)
    }

    /// Heads for μ = 0. The further that gets, the lower the corrector may aim.
    pub fn predict(&mut self, point: &mut Point) -> Prediction {
        self.find_direction(point, 0.0, 0.0);
        let [primal, dual] = self.search.steps(&point.cones, 1.0, PREDICTOR_SLACK);
        point.cones.each(Cone::take_cross_traces);
        let [of_dx, of_dy, of_both] = point.cones.collect_traces();
        let reduction =
            1.0 + (primal * of_dx + dual * of_dy + primal * dual * of_both) / point.complementarity;
        let step = primal.min(dual);
        let centring = reduction.clamp(0.0, 1.0).powf((3.0 * step * step).max(2.0));
        // A short step means that the point is near the boundary, and must be centred whatever it promises.
        let centring = centring.max(0.5 * (1.0 - step / TRUSTED_STEP));
        // To aim far below the tolerance would only spoil the condition of the last steps.
        let floor = (0.3 * self.tolerance * point.objective_scale() / point.complementarity).min(0.3);
        Prediction { mu: centring.max(floor) * point.complementarity / point.cones.rows() as f64, step }
    }

    /// Finds the direction to take, and gives the primal and the dual step along it.
    pub fn correct(&mut self, point: &mut Point, Prediction { mu, step }: Prediction) -> [f64; 2] {
        // The easier the path, the closer to the boundary we dare go.
        let fraction = 0.9 + 0.09 * step;
        self.find_direction(point, mu, (step / TRUSTED_STEP).min(1.0));
        let mut steps = self.search.steps(&point.cones, fraction, CORRECTOR_SLACK);
        for _ in 0..self.repeats {
            if !WORTH_REPEATING.contains(&steps[0].min(steps[1])) {
                break;
            }
            std::mem::swap(&mut self.direction, &mut self.fallback);
            self.find_direction(point, mu, 1.0);
            let new_steps = self.search.steps(&point.cones, fraction, CORRECTOR_SLACK);
            if new_steps[0] * new_steps[1] < steps[0] * steps[1] {
                std::mem::swap(&mut self.direction, &mut self.fallback);
                point.cones.each(Cone::swap_directions);
                break;
            }
            steps = new_steps;
        }
        let goal = 0.1 * self.tolerance / DUAL_WEIGHT * point.scales.dual;
        let goal = goal.max(0.01 * norm(&point.dual_residual));
        let Direction { dx, residual } = &mut self.direction;
        if norm(residual) > goal {
            self.refinement.reduce(residual, goal, dx, &self.schur, &mut point.cones);
            steps = self.search.steps(&point.cones, fraction, CORRECTOR_SLACK);
        }
        steps
    }

    /// `second_order` multiplies C.
    fn find_direction(&mut self, point: &mut Point, mu: f64, second_order: f64) {
        let Direction { dx, residual } = &mut self.direction;
        let aim = Aim { mu, second_order, with_residual: !point.is_primal_feasible() };
        point.cones.each(|cone| cone.aim(aim));
        point.cones.collect_products(residual);
        add_scaled(residual, 1.0, &point.dual_residual);
        dx.copy_from_slice(residual);
        self.schur.solve(dx);
        // Nothing is built on the predictor's residual.
        let is_corrector = mu > 0.0;
        point.cones.each(|cone| {
            cone.respond(dx);
            cone.accept(1.0);
            if is_corrector {
                cone.take_response_products();
            }
        });
        if is_corrector {
            point.cones.collect_products(&mut self.products);
            add_scaled(residual, -1.0, &self.products);
        }
    }
}
