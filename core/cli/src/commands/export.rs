//! `bellspec export`.

use std::path::PathBuf;

use bellspec::jobs::{self, BellValue, ExportRequest};
use bellspec::{NpaLevel, Progress, Result};

use crate::flags::ExtractionFlags;
use crate::output::Output;

/// Write a fidelity program or an NPA program as an SDPA file
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("program").required(true), after_help = "Examples:
  bellspec export mermin3 --value 3.4 --extraction mixed -o mermin.dat-s
  bellspec export i3322 --level 3 --no-symmetry -o i3322.dat-s")]
pub struct Export {
    /// A catalogue name or a .bell file
    spec: jobs::SpecSource,
    /// Export the fidelity program at this Bell value, or at a share of the ideal one, such as 98%
    #[arg(long, value_name = "Q", group = "program", allow_hyphen_values = true)]
    value: Option<BellValue>,
    /// Export the quantum bound at this level, such as 2 or 1+AB
    #[arg(long, value_name = "L", group = "program", conflicts_with_all = ["extraction", "rows", "effort"])]
    level: Option<NpaLevel>,
    #[command(flatten)]
    extraction: ExtractionFlags,
    /// Use no symmetry: one moment matrix with every moment in it
    #[arg(long)]
    no_symmetry: bool,
    /// The file to write; SDPA needs its name to end in .dat-s
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

impl Export {
    pub fn run(self, progress: &dyn Progress) -> Result<Output> {
        let mut request = ExportRequest::new(self.spec, self.output);
        request.value = self.value;
        request.level = self.level;
        request.extracting = self.extraction.into();
        request.no_symmetry = self.no_symmetry;
        jobs::export(&request, progress).map(Output::from)
    }
}
