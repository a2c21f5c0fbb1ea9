//! When to stop, and with what verdict.

use super::point::Point;
use crate::Status;
use crate::ray::Side;

/// A proof made from Y loses the sum of all its residuals, so they count for more than the gap.
pub(super) const DUAL_WEIGHT: f64 = 100.0;
/// Below this error, a stall is the limit of the arithmetic.
const NEARLY_SOLVED: f64 = 1e-4;
/// The iterations without progress that make a stall, when nearly solved and before.
const PATIENCE: [usize; 2] = [4, 20];
/// A point that has diverged this far (see [`Point::divergence`]) is checked for a ray at once.
const CLEAR_DIVERGENCE: f64 = 1e8;
/// Rounding stops the point early if the problem is only just infeasible. After a stall this is enough for a search.
const FAINT_DIVERGENCE: f64 = 1e3;

pub(super) struct Monitor {
    tolerance: f64,
    /// The error at which a stall is not worth another start.
    acceptable: f64,
    /// The error of the best point, with the dual residual weighted.
    best_error: f64,
    /// The same without the weight.
    best_plain_error: f64,
    /// The error when progress was last made from this start, and the iterations since.
    milestone: (f64, usize),
    /// Whether a primal, and a dual, feasible point has been seen.
    was_feasible: [bool; 2],
    /// The greatest divergence on each side.
    divergence: [f64; 2],
    /// Whether a search for a ray has been made on each side.
    was_searched: [bool; 2],
}

impl Monitor {
    pub fn new(tolerance: f64, is_cheap: bool) -> Self {
        let acceptable = if is_cheap { 100.0 * tolerance } else { NEARLY_SOLVED.max(tolerance) };
        let unknown = f64::INFINITY;
        Self {
            tolerance,
            acceptable,
            best_error: unknown,
            best_plain_error: unknown,
            milestone: (unknown, 0),
            was_feasible: [false; 2],
            divergence: [0.0; 2],
            was_searched: [false; 2],
        }
    }

    /// Takes note of a point, has it kept if it is the best, and says whether it is optimal.
    pub fn is_optimal(&mut self, point: &mut Point) -> bool {
        let now = point.measures;
        let plain_error = worst([now.gap, now.primal_infeasibility, now.dual_infeasibility]);
        // At an infeasible point the two objectives can agree by chance, while X•Y is still large.
        let complementarity = point.complementarity / point.objective_scale();
        let error = worst([plain_error, complementarity, DUAL_WEIGHT * now.dual_infeasibility]);
        if error < self.best_error || now.index == 0 {
            (self.best_error, self.best_plain_error) = (error, plain_error.max(complementarity));
            point.keep();
        }
        self.milestone.1 += 1;
        if error < 0.9 * self.milestone.0 {
            self.milestone = (error, 0);
        }
        self.was_feasible[0] |= now.primal_infeasibility <= 1e-4 * self.tolerance;
        self.was_feasible[1] |= now.dual_infeasibility <= 1e-4 * self.tolerance;
        error <= self.tolerance
    }

    /// The side that this point suggests is infeasible.
    pub fn suspect(&mut self, point: &Point) -> Option<Side> {
        let now = point.divergence();
        self.divergence = [0, 1].map(|side| self.divergence[side].max(now[side]));
        let side = (0..2).find(|&side| now[side] > CLEAR_DIVERGENCE && !self.was_feasible[side])?;
        Some(Side::BOTH[side])
    }

    /// After a stall, a side on which a search for a ray is worth making. Each is given once.
    pub fn next_search(&mut self) -> Option<Side> {
        let is_open = |side: usize| !self.was_feasible[side] && !self.was_searched[side];
        let side = (0..2).find(|&side| self.divergence[side] > FAINT_DIVERGENCE && is_open(side))?;
        self.was_searched[side] = true;
        Some(Side::BOTH[side])
    }

    pub fn has_stalled(&self) -> bool {
        let (error, iterations) = self.milestone;
        iterations >= if error < NEARLY_SOLVED { PATIENCE[0] } else { PATIENCE[1] }
    }

    /// Takes note of a stall, and says whether the best point is too good for another start to be worth trying.
    pub fn accepts_stall(&mut self) -> bool {
        self.milestone = (f64::INFINITY, 0);
        self.best_plain_error <= self.acceptable
    }

    pub fn status_of_best(&self) -> Status {
        if self.best_plain_error <= self.tolerance { Status::Optimal } else { Status::Inaccurate }
    }
}

fn worst(errors: [f64; 3]) -> f64 {
    errors.into_iter().map(|error| if error.is_nan() { f64::INFINITY } else { error }).fold(0.0, f64::max)
}
