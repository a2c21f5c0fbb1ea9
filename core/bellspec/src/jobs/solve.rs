//! A semidefinite program from an SDPA file, solved.

use std::fmt;
use std::path::{Path, PathBuf};

use bellspec_sdp::{self as sdp, Backend, Cost, InteriorPoint, Solution, Solver, Status, sdpa};
use serde::{Serialize, Serializer};

use super::Answer;
use crate::{Error, Place, Progress, Result};

/// A solve that is expected to take longer than this is announced.
const LONG_SECONDS: f64 = 20.0;

/// What [`solve`] is asked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SolveRequest {
    /// An SDPA file, sparse or dense.
    pub file: PathBuf,
    /// The solver.
    pub solver: Backend,
    /// The relative gap for the built-in solver to reach, in the place of 1e-8.
    pub tolerance: Option<f64>,
}

impl SolveRequest {
    /// The request to solve a file with the built-in solver.
    pub fn new(file: impl Into<PathBuf>) -> Self {
        Self { file: file.into(), solver: Backend::default(), tolerance: None }
    }

    fn chosen_solver(&self) -> Result<Box<dyn Solver>> {
        match (self.solver, self.tolerance) {
            (backend, None) => Ok(Box::new(backend)),
            (Backend::Builtin, Some(tolerance)) if tolerance > 0.0 && tolerance < 1.0 => {
                Ok(Box::new(InteriorPoint::default().with_tolerance(tolerance)))
            }
            (Backend::Builtin, Some(tolerance)) => {
                Err(Error::option("tolerance", format!("{tolerance} is not between 0 and 1")))
            }
            (_, Some(_)) => Err(Error::option("tolerance", "it applies to the built-in solver only")),
        }
    }
}

/// What a solver found for the program: minimise c·x subject to Σ Fᵢxᵢ − F₀ ⪰ 0. The numbers are floating-point
/// estimates, and are measured as those of a [`Solution`] are.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Solved {
    /// c·x, unless the program or its dual is infeasible.
    pub objective: Option<f64>,
    /// How the solve ended.
    #[serde(serialize_with = "in_words")]
    pub status: Status,
    /// Whether the objectives estimate an optimum. If not, they are only where the solver stopped.
    pub usable: bool,
    /// F₀•Y, unless the program or its dual is infeasible.
    pub dual_objective: Option<f64>,
    /// The relative gap between the two objectives.
    pub gap: f64,
    /// How far x is from feasible, relative to F₀.
    pub primal_infeasibility: f64,
    /// How far Y is from feasible, relative to c.
    pub dual_infeasibility: f64,
    /// The number of iterations.
    pub iterations: usize,
    /// The solver's name.
    pub solver: String,
    /// Always false, since nothing here is checked in exact arithmetic.
    pub proven: bool,
    /// The variables. If the dual is infeasible, they are a direction along which c·x falls for ever.
    pub x: Vec<f64>,
}

/// Solves a semidefinite program in an SDPA file, such as an export or another tool's problem. To solve one that is
/// already in memory, use a [`Solver`].
///
/// The answer has not [passed](Answer::passed) unless an optimum was found, if only an inaccurate one.
///
/// ```
/// use bellspec::{Silent, jobs};
///
/// // Minimise x subject to x ≥ 3.
/// let file = std::env::temp_dir().join(format!("three-{}.dat-s", std::process::id()));
/// std::fs::write(&file, "1\n1\n1\n1.0\n0 1 1 1 3.0\n1 1 1 1 1.0\n")?;
/// let solved = jobs::solve(&jobs::SolveRequest::new(&file), &Silent)?;
/// assert!(solved.passed() && (solved.x[0] - 3.0).abs() < 1e-7);
/// # std::fs::remove_file(file)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// [`Error::File`] or [`Error::Contents`] for a file that cannot be read or understood, [`Error::BadOption`] for a
/// tolerance or a solver that cannot be had, [`Error::TooLarge`] for a program that does not fit in memory, and
/// [`Error::Failed`] if another solver gives no solution.
pub fn solve(request: &SolveRequest, progress: &dyn Progress) -> Result<Answer<Solved>> {
    let answer = Answer::of(progress, |progress| {
        let solver = request.chosen_solver()?;
        let explained = |error| explained(error, &request.file);
        let problem = sdpa::read_file(&request.file).map_err(explained)?;
        let cost = Cost::of(&problem);
        if request.solver == Backend::Builtin && cost.seconds > LONG_SECONDS && cost.check().is_ok() {
            progress.notice(&format!("this will take {cost}"));
        }
        progress.stage("solving", None);
        let reached = |iteration: &sdp::Iteration| progress.reached(iteration.index as u64);
        let solution =
            solver.solve_until(&problem, &reached, &|| progress.is_cancelled()).map_err(explained)?;
        if solution.status == Status::Inaccurate {
            let error = solution.gap.max(solution.primal_infeasibility).max(solution.dual_infeasibility);
            progress.warning(&format!(
                "the solver stopped short of its tolerance, at a relative error of {error:.0e}"
            ));
        }
        Ok(Solved::new(solution, solver.name()))
    })?;
    Ok(answer.failed_if(|solved| !solved.usable))
}

fn explained(error: sdp::Error, file: &Path) -> Error {
    let in_file = |line, cause: sdp::Error| {
        let place = Place { file: Some(file.display().to_string()), line, column: None };
        Error::Contents { place: Box::new(place), cause: Box::new(cause) }
    };
    match error {
        sdp::Error::Syntax { line, .. } => in_file(Some(line as u64), error),
        sdp::Error::Invalid(_) => in_file(None, error),
        sdp::Error::File { path, cause } => Error::File { path, source: cause },
        sdp::Error::Unavailable { .. } => Error::option("solver", error),
        // The usual message advises an export, and this file is one.
        sdp::Error::TooLarge { .. } => Error::TooLarge(error.to_string()),
        other => other.into(),
    }
}

impl Solved {
    fn new(solution: Solution, solver: &str) -> Self {
        let has_value = matches!(solution.status, Status::Optimal | Status::Inaccurate);
        Self {
            objective: has_value.then_some(solution.primal_objective),
            status: solution.status,
            usable: solution.is_usable(),
            dual_objective: has_value.then_some(solution.dual_objective),
            gap: solution.gap,
            primal_infeasibility: solution.primal_infeasibility,
            dual_infeasibility: solution.dual_infeasibility,
            iterations: solution.iterations,
            solver: solver.into(),
            proven: false,
            x: solution.x,
        }
    }
}

fn in_words<S: Serializer>(status: &Status, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(status)
}

impl fmt::Display for Solved {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        const RAY: &str = "This rests on a ray that was checked in floating point, not on an exact proof.";
        writeln!(out, "status:         {}, after {} iterations", self.status, self.iterations)?;
        match self.status {
            Status::PrimalInfeasible => return write!(out, "No x satisfies the constraints.\n{RAY}"),
            Status::DualInfeasible => {
                return write!(
                    out,
                    "The objective has no lower bound, if any x satisfies the constraints.\n{RAY}"
                );
            }
            _ => {}
        }
        if let (true, Some(primal), Some(dual)) = (self.usable, self.objective, self.dual_objective) {
            writeln!(out, "objective:      {primal:.10}\ndual objective: {dual:.10}")?;
        }
        writeln!(out, "relative gap:   {:.1e}", self.gap)?;
        writeln!(
            out,
            "infeasibility:  {:.1e} primal, {:.1e} dual",
            self.primal_infeasibility, self.dual_infeasibility
        )?;
        out.write_str(if self.usable {
            "These are floating-point estimates, not proven bounds."
        } else {
            "The solver found neither an optimum nor a ray to show that there is none. Another solver may do better."
        })
    }
}
