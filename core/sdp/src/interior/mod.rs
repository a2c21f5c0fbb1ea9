//! The built-in solver: an infeasible primal-dual interior-point method.
//!
//! It follows the central path X Y = μI towards μ = 0 along the HKM direction (Helmberg, Rendl, Vanderbei and
//! Wolkowicz; Kojima, Shindoh and Hara; Monteiro), with Mehrotra's predictor and corrector.

mod coefficients;
mod columns;
mod cone;
mod dense;
mod monitor;
mod newton;
mod panel;
mod point;
mod refine;
mod schur;
mod sparse;
mod step;
#[cfg(test)]
mod tests;

use crate::ray::SEARCH_TOLERANCE;
use crate::solver::proceed;
use crate::threads::start_threads;
use crate::{Cost, Error, Iteration, Problem, Solution, Solver, Status};
use monitor::Monitor;
use newton::Newton;
use point::Point;

/// The sizes of the starting points, relative to the data. A small start is quickest, and suits moment matrices,
/// whose entries are at most 1. It can jam when the solution is far larger, and then the next is tried.
const STARTS: [f64; 3] = [1.0, 1e4, 1e7];

/// The built-in solver, which suits every problem that fits in memory. Use it in the place of
/// [`Backend::Builtin`](crate::Backend::Builtin) to change its settings. Its results do not depend on the number of
/// threads.
#[derive(Clone, Copy, Debug)]
pub struct InteriorPoint {
    tolerance: f64,
    max_iterations: usize,
}

impl Default for InteriorPoint {
    fn default() -> Self {
        Self { tolerance: 1e-8, max_iterations: 200 }
    }
}

impl InteriorPoint {
    /// The relative gap and infeasibilities to reach: 1e-8 by default. The solver goes on until the dual
    /// infeasibility is a hundred times smaller, if it can. A solve refuses a tolerance that is not between 0 and 1.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The most iterations: 200 by default.
    #[must_use]
    pub fn with_max_iterations(self, max_iterations: usize) -> Self {
        Self { max_iterations, ..self }
    }

    fn run(&self, problem: &Problem, caller: Caller) -> Result<Solution, Error> {
        Cost::of(problem).check()?;
        proceed(caller.cancelled)?;
        let mut point = Point::new(problem);
        let mut newton = Newton::new(&point, self.tolerance)?;
        let threaded = point.cones.are_threaded() || newton.is_threaded();
        if threaded {
            start_threads();
        }
        let mut follow = || self.follow_path(&mut point, &mut newton, caller);
        // From a thread of the pool, work is handed out with no system call.
        let ending = if threaded { rayon::scope(|_| follow()) } else { follow() }?;
        drop(newton);
        Ok(match ending {
            Ending::Best(status) => point.kept_solution(status),
            Ending::Ray(verdict) => verdict,
        })
    }

    fn follow_path(&self, point: &mut Point, newton: &mut Newton, caller: Caller) -> Result<Ending, Error> {
        let mut monitor = Monitor::new(self.tolerance, newton.is_cheap());
        for start in STARTS {
            point.restart(start);
            loop {
                (caller.progress)(&point.measures);
                proceed(caller.cancelled)?;
                if monitor.is_optimal(point) {
                    return Ok(Ending::Best(Status::Optimal));
                }
                if let Some(side) = monitor.suspect(point)
                    && let Some(verdict) = side.verdict(point.problem, &point.present_solution())
                {
                    return Ok(Ending::Ray(verdict));
                }
                if point.measures.index >= self.max_iterations {
                    return Ok(Ending::Best(monitor.status_of_best()));
                }
                if monitor.has_stalled() || !newton.factor(point) {
                    break;
                }
                proceed(caller.cancelled)?;
                let prediction = newton.predict(point);
                let steps = newton.correct(point, prediction);
                point.advance(newton.dx(), steps);
            }
            if monitor.accepts_stall() {
                break;
            }
            if let Some(verdict) = self.search_for_ray(point, &mut monitor, caller)? {
                return Ok(Ending::Ray(verdict));
            }
        }
        Ok(Ending::Best(monitor.status_of_best()))
    }

    fn search_for_ray(
        &self,
        point: &Point,
        monitor: &mut Monitor,
        caller: Caller,
    ) -> Result<Option<Solution>, Error> {
        let solver = Self { tolerance: SEARCH_TOLERANCE, ..*self };
        while let Some(side) = monitor.next_search().filter(|_| !caller.is_search) {
            let caller = Caller { progress: &|_| {}, is_search: true, ..caller };
            let best =
                Solution { iterations: point.measures.index, ..point.kept_solution(Status::Inaccurate) };
            if let Some(verdict) = side.search(point.problem, &best, |shifted| solver.run(shifted, caller))? {
                return Ok(Some(verdict));
            }
        }
        Ok(None)
    }
}

/// Who wants a solve.
#[derive(Clone, Copy)]
struct Caller<'a> {
    progress: &'a (dyn Fn(&Iteration) + Sync),
    cancelled: &'a (dyn Fn() -> bool + Sync),
    /// A search for a ray starts no search of its own.
    is_search: bool,
}

enum Ending {
    /// The answer is the best point seen.
    Best(Status),
    Ray(Solution),
}

impl Solver for InteriorPoint {
    fn name(&self) -> &str {
        "builtin"
    }

    fn solve(&self, problem: &Problem, progress: &(dyn Fn(&Iteration) + Sync)) -> Result<Solution, Error> {
        self.solve_until(problem, progress, &|| false)
    }

    fn solve_until(
        &self,
        problem: &Problem,
        progress: &(dyn Fn(&Iteration) + Sync),
        cancelled: &(dyn Fn() -> bool + Sync),
    ) -> Result<Solution, Error> {
        if !(self.tolerance > 0.0 && self.tolerance < 1.0) {
            return Err(Error::Invalid(format!("the tolerance {} is not between 0 and 1", self.tolerance)));
        }
        self.run(problem, Caller { progress, cancelled, is_search: false })
    }
}
