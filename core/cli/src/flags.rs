//! Flags that several commands share.

use bellspec::jobs::{DataSource, Extracting, Solving};
use bellspec::{Backend, ExtractionChoice, FidelityOptions, RowChoice};
use clap::builder::{PathBufValueParser, TypedValueParser};

/// Which fidelity program to build.
#[derive(clap::Args)]
pub struct ExtractionFlags {
    /// The extraction: swap, swap-reversed, mixed, optimised, kraus, patches, or best for the highest of them
    #[arg(long, default_value = "best", value_name = "E")]
    extraction: ExtractionChoice,
    /// The rows: auto, smallest, paper, or a number of words a party (more may prove more)
    #[arg(long, default_value = "auto")]
    rows: RowChoice,
    /// The work to spend on optimising the extraction, in seconds; 0 keeps to the fixed ones
    #[arg(long, default_value_t = FidelityOptions::DEFAULT_EFFORT, value_name = "SECONDS")]
    effort: f64,
}

/// How to solve a program.
#[derive(clap::Args)]
pub struct SolverFlags {
    /// The solver: builtin, clarabel, csdp or sdpa
    #[arg(long, default_value = "builtin")]
    pub solver: Backend,
    /// Use no symmetry: one moment matrix with every moment in it
    #[arg(long)]
    pub no_symmetry: bool,
    /// Print the solver's result without proving it
    #[arg(long)]
    pub no_proof: bool,
}

impl From<SolverFlags> for Solving {
    fn from(flags: SolverFlags) -> Self {
        let mut solving = Self::default();
        (solving.solver, solving.no_symmetry, solving.no_proof) =
            (flags.solver, flags.no_symmetry, flags.no_proof);
        solving
    }
}

impl From<ExtractionFlags> for Extracting {
    fn from(flags: ExtractionFlags) -> Self {
        let mut extracting = Self::default();
        (extracting.extraction, extracting.rows, extracting.effort) =
            (flags.extraction, flags.rows, flags.effort);
        extracting
    }
}

/// Reads the name of a data file. A flag of this type takes data in memory from Python.
pub fn data_source() -> impl TypedValueParser<Value = DataSource> {
    PathBufValueParser::new().map(DataSource::from)
}
