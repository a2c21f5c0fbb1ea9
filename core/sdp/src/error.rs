//! What can go wrong. A numerical outcome, such as infeasibility, is a [`Status`](crate::Status) instead.

use std::io;
use std::path::{Path, PathBuf};

/// A problem, file or solver that cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The data do not describe a semidefinite program within the limits.
    #[error("invalid semidefinite program: {0}")]
    Invalid(String),
    /// A problem file or a solution file cannot be understood.
    #[error("line {line}: {message}")]
    Syntax {
        /// The line, counted from 1.
        line: usize,
        /// What is wrong there.
        message: String,
    },
    /// A solution does not have the problem's shape.
    #[error("the solution belongs to another problem: {0}")]
    Mismatch(String),
    /// The work would not fit in memory.
    #[error("the problem needs about {} of memory, and {} is available", size(*needed), size(*available))]
    TooLarge {
        /// The estimated need, in bytes.
        needed: u64,
        /// What this process may use, in bytes.
        available: u64,
    },
    /// No solver has this name.
    #[error("unknown solver `{0}`: choose builtin, clarabel, csdp or sdpa")]
    UnknownSolver(String),
    /// The solver is not installed, or not compiled in.
    #[error("the solver `{solver}` is not available: {remedy}")]
    Unavailable {
        /// The solver's name.
        solver: &'static str,
        /// How to get it.
        remedy: &'static str,
    },
    /// Another solver ran and gave no solution.
    #[error("{solver} failed: {message}")]
    SolverFailed {
        /// The solver's name.
        solver: &'static str,
        /// What it said.
        message: String,
    },
    /// A file cannot be read or written.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// The operating system's reason.
        cause: io::Error,
    },
    /// The caller stopped [`Solver::solve_until`](crate::Solver::solve_until).
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    /// Whether the caller's input is at fault, and not a computation.
    pub fn is_bad_input(&self) -> bool {
        !matches!(self, Self::SolverFailed { .. } | Self::Cancelled)
    }

    pub(crate) fn file(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::File { path: path.to_owned(), cause }
    }
}

/// A number of bytes, for people.
pub(crate) fn size(bytes: u64) -> String {
    match bytes as f64 {
        bytes if bytes < 1e9 => format!("{:.0} MB", bytes / 1e6),
        bytes if bytes < 1e12 => format!("{:.1} GB", bytes / 1e9),
        bytes => format!("{:.1} TB", bytes / 1e12),
    }
}
