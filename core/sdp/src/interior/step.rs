//! How far a direction can be followed within the cones, found by trying Cholesky factorisations.
//!
//! A trial is far cheaper than a lowest eigenvalue, and all but a few blocks need only one.

use super::cone::{Cone, Cones};
use crate::kernels::square::Square;

/// A step shorter than this is no step.
const SHORTEST: f64 = 1e-10;

pub(super) struct StepSearch {
    sides: [Side; 2],
}

impl StepSearch {
    pub fn new() -> Self {
        let side = |line| Side { line, trial: Square::zeros(0), tightest: 0 };
        Self { sides: [side(|cone| [&cone.x, &cone.dx]), side(|cone| [&cone.y, &cone.dy])] }
    }

    /// The primal and the dual step: `fraction` of the way to the boundary, and at most 1. Each may fall short
    /// by `slack` times its distance from 0 or from 1.
    pub fn steps(&mut self, cones: &Cones, fraction: f64, slack: f64) -> [f64; 2] {
        let step = |side: &mut Side| {
            (fraction * side.longest(cones.iter().as_slice(), 1.0 / fraction, slack)).min(1.0)
        };
        let [primal, dual] = &mut self.sides;
        if cones.are_threaded() {
            rayon::join(|| step(primal), || step(dual)).into()
        } else {
            [step(primal), step(dual)]
        }
    }
}

struct Side {
    /// The point and the direction.
    line: fn(&Cone) -> [&Square; 2],
    trial: Square,
    /// The block that set the last limit. It is tried first, as it often sets the next.
    tightest: usize,
}

impl Side {
    fn longest(&mut self, cones: &[Cone], limit: f64, slack: f64) -> f64 {
        let mut longest = limit;
        for index in (self.tightest..cones.len()).chain(0..self.tightest) {
            let [point, direction] = (self.line)(&cones[index]);
            let mut fits = |step: f64| self.trial.is_positive_at(point, step, direction);
            if fits(longest) {
                continue;
            }
            // The answer is most often just below the present limit, so the search backs off gently at first.
            let (mut low, mut high, mut retreat) = (0.0, longest, 0.1);
            while high - low > slack * high.min(limit - low + 0.02) {
                if high < SHORTEST {
                    return 0.0;
                }
                let step = f64::max(high * (1.0 - retreat), 0.5 * (low + high));
                retreat *= 3.0;
                *(if fits(step) { &mut low } else { &mut high }) = step;
            }
            (longest, self.tightest) = (low, index);
        }
        longest
    }
}
