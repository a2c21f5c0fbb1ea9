//! The choice between the solvers.

use std::fmt;
use std::str::FromStr;

use crate::{Csdp, Error, InteriorPoint, Iteration, Problem, Sdpa, Solution, Solver};

/// A solver chosen by name, with its default settings. Use it where the choice comes from a user: it parses
/// from `builtin`, `clarabel`, `csdp` or `sdpa`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// [`InteriorPoint`].
    #[default]
    Builtin,
    /// Clarabel, which needs the cargo feature `clarabel`.
    Clarabel,
    /// [`Csdp`].
    Csdp,
    /// [`Sdpa`].
    Sdpa,
}

impl Backend {
    /// Every back end, available or not.
    pub const ALL: [Self; 4] = [Self::Builtin, Self::Clarabel, Self::Csdp, Self::Sdpa];

    /// Whether it is compiled in, or its program is on the `PATH`.
    pub fn is_available(self) -> bool {
        match self {
            Self::Builtin => true,
            Self::Clarabel => cfg!(feature = "clarabel"),
            Self::Csdp | Self::Sdpa => crate::external::find_program(self.name()).is_some(),
        }
    }
}

impl Solver for Backend {
    fn name(&self) -> &str {
        match self {
            Self::Builtin => "builtin",
            Self::Clarabel => "clarabel",
            Self::Csdp => "csdp",
            Self::Sdpa => "sdpa",
        }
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
        match self {
            Self::Builtin => InteriorPoint::default().solve_until(problem, progress, cancelled),
            #[cfg(feature = "clarabel")]
            Self::Clarabel => crate::Clarabel.solve_until(problem, progress, cancelled),
            #[cfg(not(feature = "clarabel"))]
            Self::Clarabel => Err(Error::Unavailable {
                solver: "clarabel",
                remedy: "install OpenBLAS and build with the cargo feature `clarabel` (`--features clarabel`)",
            }),
            Self::Csdp => Csdp.solve_until(problem, progress, cancelled),
            Self::Sdpa => Sdpa.solve_until(problem, progress, cancelled),
        }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Backend {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = Self::ALL.into_iter().find(|backend| backend.name().eq_ignore_ascii_case(name));
        known.ok_or_else(|| Error::UnknownSolver(name.to_owned()))
    }
}
