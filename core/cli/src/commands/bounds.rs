//! `bellspec bounds`.

use std::path::PathBuf;

use bellspec::jobs::{self, BoundsRequest};
use bellspec::{NpaLevel, Progress, Result};

use crate::flags::SolverFlags;
use crate::output::Output;

/// Find the local, quantum and no-signalling bounds of an inequality
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bellspec bounds w3-b2
  bellspec bounds sliwa4 --target
  bellspec bounds i3322 --level 3 --only upper --certificate proof.json")]
pub struct Bounds {
    /// A catalogue name or a .bell file
    spec: jobs::SpecSource,
    /// The NPA level: 2, 1+AB, local1, path4, or words such as A1,B1,A1*B2 [default: as high as takes a second or two]
    #[arg(long, value_name = "L")]
    level: Option<NpaLevel>,
    /// Find one bound only
    #[arg(long, value_enum)]
    only: Option<Only>,
    /// Write the proof of the NPA bound to this file, for `verify`
    #[arg(long, value_name = "FILE", conflicts_with = "no_proof")]
    certificate: Option<PathBuf>,
    /// Prove the NPA bound from CSDP's or SDPA's solution of the same `export`
    #[arg(long, value_name = "FILE", requires = "level", conflicts_with = "solver")]
    solution: Option<PathBuf>,
    /// Print the moments at the NPA optimum
    #[arg(long)]
    moments: bool,
    /// Print the target and its measurements as spec text; what the spec leaves out is searched for
    #[arg(long)]
    target: bool,
    #[command(flatten)]
    solver: SolverFlags,
    /// See-saw: the dimension of each party
    #[arg(long, value_name = "D")]
    dimension: Option<usize>,
    /// See-saw: keep to real numbers
    #[arg(long, conflicts_with = "complex")]
    real: bool,
    /// See-saw: use complex numbers even where real ones suffice
    #[arg(long)]
    complex: bool,
    /// See-saw: the number of random starts
    #[arg(long, value_name = "N")]
    restarts: Option<usize>,
    /// See-saw: the seed of the starts
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Only {
    /// The exact local bound
    Local,
    /// The upper end of the quantum bracket: NPA, or the see-saw for a >= inequality
    Upper,
    /// The lower end: the see-saw, or NPA for a >= inequality
    Lower,
    /// The no-signalling bound
    NoSignalling,
}

impl From<Only> for jobs::Only {
    fn from(only: Only) -> Self {
        match only {
            Only::Local => Self::Local,
            Only::Upper => Self::Upper,
            Only::Lower => Self::Lower,
            Only::NoSignalling => Self::NoSignalling,
        }
    }
}

impl Bounds {
    pub fn run(self, progress: &dyn Progress) -> Result<Output> {
        let mut request = BoundsRequest::new(self.spec);
        request.level = self.level;
        request.only = self.only.map(Into::into);
        request.certificate = self.certificate;
        request.solution = self.solution;
        request.moments = self.moments;
        request.target = self.target;
        request.solving = self.solver.into();
        request.dimension = self.dimension;
        request.real = (self.real || self.complex).then_some(self.real);
        request.restarts = self.restarts;
        request.seed = self.seed;
        jobs::bounds(&request, progress).map(Output::from)
    }
}
