//! `bellspec solve`.

use std::path::PathBuf;

use bellspec::jobs::{self, SolveRequest};
use bellspec::{Backend, Progress, Result};

use crate::output::Output;

/// Solve a semidefinite program in SDPA format
#[derive(clap::Args)]
#[command(after_help = "\
The program is: minimise c·x subject to x₁F₁ + x₂F₂ + ... − F₀ ⪰ 0.
The exit status is 1 when no optimum, even an inaccurate one, is found.

Examples:
  bellspec solve problem.dat-s
  bellspec solve problem.dat-s --solver csdp --json")]
pub struct Solve {
    /// An SDPA file, sparse or dense
    file: PathBuf,
    /// builtin, clarabel, csdp or sdpa
    #[arg(long, default_value_t)]
    solver: Backend,
    /// The relative gap for the built-in solver to reach [default: 1e-8]
    #[arg(long)]
    tolerance: Option<f64>,
}

impl Solve {
    pub fn run(self, progress: &dyn Progress) -> Result<Output> {
        let mut request = SolveRequest::new(self.file);
        request.solver = self.solver;
        request.tolerance = self.tolerance;
        jobs::solve(&request, progress).map(Output::from)
    }
}
