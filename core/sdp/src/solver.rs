//! The interface that every solver offers.

use crate::{Error, Problem, Solution};

/// The state of a solver after one iteration. The measures are those of [`Solution`].
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Iteration {
    /// The number of steps taken.
    pub index: usize,
    /// c·x.
    pub primal_objective: f64,
    /// F₀•Y.
    pub dual_objective: f64,
    /// The relative gap.
    pub gap: f64,
    /// The relative primal infeasibility.
    pub primal_infeasibility: f64,
    /// The relative dual infeasibility.
    pub dual_infeasibility: f64,
}

/// A way to solve semidefinite programs. Implement it to put a solver of your own in the place of the built-in one.
pub trait Solver: Sync {
    /// The name to show.
    fn name(&self) -> &str;

    /// Solves the problem. A solver that can tell its progress calls `progress` once in each iteration.
    ///
    /// # Errors
    /// [`Error::TooLarge`] for a problem that does not fit in memory, and [`Error::Unavailable`] or
    /// [`Error::SolverFailed`] for another solver that is missing or gives no answer. An infeasible problem or an
    /// inaccurate answer is no error: see [`Solution::status`].
    fn solve(&self, problem: &Problem, progress: &(dyn Fn(&Iteration) + Sync)) -> Result<Solution, Error>;

    /// Solves the problem, unless `cancelled` says to stop first. It may be asked from any thread.
    ///
    /// The built-in solver asks several times in each iteration, and the programs `csdp` and `sdpa` are killed. By
    /// default it is asked only before and after [`solve`](Self::solve).
    ///
    /// # Errors
    /// [`Error::Cancelled`], and those of [`solve`](Self::solve).
    fn solve_until(
        &self,
        problem: &Problem,
        progress: &(dyn Fn(&Iteration) + Sync),
        cancelled: &(dyn Fn() -> bool + Sync),
    ) -> Result<Solution, Error> {
        proceed(cancelled)?;
        let solution = self.solve(problem, progress)?;
        proceed(cancelled).map(|()| solution)
    }
}

/// Fails if the work has been cancelled.
pub(crate) fn proceed(cancelled: &dyn Fn() -> bool) -> Result<(), Error> {
    if cancelled() { Err(Error::Cancelled) } else { Ok(()) }
}
