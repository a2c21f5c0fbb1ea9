//! What `bounds` is asked for.

use std::path::PathBuf;

use crate::jobs::{Solving, SpecSource};
use crate::{Error, NpaLevel, Progress, Result, SeeSawOptions};

/// The inequality for [`bounds`](super::bounds), and how to bound it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BoundsRequest {
    /// The inequality.
    pub spec: SpecSource,
    /// The NPA level. By default levels are tried in turn, for a second or two.
    pub level: Option<NpaLevel>,
    /// The one bound to find, if not all are wanted.
    pub only: Option<Only>,
    /// The file to write the NPA bound's proof to.
    pub certificate: Option<PathBuf>,
    /// CSDP's or SDPA's solution of the [export](crate::jobs::export) at `level`, to prove the bound from.
    pub solution: Option<PathBuf>,
    /// Whether to give the moments at the NPA optimum.
    pub moments: bool,
    /// Whether to give the target and its measurements, worked out if the spec leaves them out.
    pub target: bool,
    /// How to solve the NPA program.
    pub solving: Solving,
    /// The see-saw's dimension for each party.
    pub dimension: Option<usize>,
    /// Whether the see-saw keeps to real numbers. By default it does where that loses nothing.
    pub real: Option<bool>,
    /// The see-saw's number of random starts.
    pub restarts: Option<usize>,
    /// The seed of those starts.
    pub seed: u64,
}

/// One of the four bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Only {
    /// The exact local bound.
    Local,
    /// The upper end of the quantum bracket: NPA, or the see-saw for a `>=` inequality.
    Upper,
    /// The lower end: the see-saw, or NPA for a `>=` inequality.
    Lower,
    /// The no-signalling bound.
    NoSignalling,
}

impl Only {
    /// The field of the result that holds this bound.
    pub(super) fn key(self) -> &'static str {
        match self {
            Self::Local => "local",
            Self::Upper => "quantum_upper",
            Self::Lower => "quantum_lower",
            Self::NoSignalling => "no_signalling",
        }
    }
}

impl BoundsRequest {
    /// A request for all four bounds.
    pub fn new(spec: impl Into<SpecSource>) -> Self {
        Self {
            spec: spec.into(),
            level: None,
            only: None,
            certificate: None,
            solution: None,
            moments: false,
            target: false,
            solving: Solving::default(),
            dimension: None,
            real: None,
            restarts: None,
            seed: 0,
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        if self.solution.is_some() && self.level.is_none() {
            return Err(Error::option("solution", "it needs the option `level` of the export"));
        }
        self.solving.check_certificate(self.certificate.as_deref())
    }

    pub(super) fn see_saw_options<'a>(&self, progress: &'a dyn Progress) -> SeeSawOptions<'a> {
        let mut options = SeeSawOptions::default().seed(self.seed).progress(progress);
        options = self.dimension.into_iter().fold(options, SeeSawOptions::dimension);
        options = self.restarts.into_iter().fold(options, SeeSawOptions::restarts);
        self.real.into_iter().fold(options, SeeSawOptions::real)
    }
}
