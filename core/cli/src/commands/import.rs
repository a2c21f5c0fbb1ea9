//! `bellspec import`.

use std::path::PathBuf;

use bellspec::jobs::{self, ImportRequest};
use bellspec::{Marginals, Notation, Progress, Result, Surd};
use clap::ValueHint;

use crate::flags::data_source;
use crate::output::Output;

/// Turn a CSV or JSON table of coefficients into a spec, with its local bound
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Import {
    /// The table; - for standard input
    #[arg(value_parser = data_source(), value_hint = ValueHint::AnyPath)]
    file: jobs::DataSource,
    /// What the numbers multiply: correlator, collins-gisin or probability
    #[arg(long)]
    notation: Notation,
    /// What each axis runs over, rows first: parties (A,B), or for probabilities the settings x, y, z and
    /// the outcomes a, b, c (x,y,a,b or xa,yb)
    #[arg(long)]
    axes: String,
    /// Where each axis has the terms without its party: first, last or none
    #[arg(long)]
    marginals: Option<Marginals>,
    /// The number of outcomes, for all parties or for each (3,2)
    #[arg(long, value_delimiter = ',')]
    outcomes: Vec<usize>,
    /// The number of settings, for all parties or for each
    #[arg(long, value_delimiter = ',')]
    settings: Vec<usize>,
    /// Where the table stands in a JSON document, such as table or 0/table
    #[arg(long)]
    key: Option<String>,
    /// A factor for all coefficients, such as 1/3
    #[arg(long, default_value = "1", value_parser = bellspec::parse_number, allow_hyphen_values = true)]
    scale: Surd,
    /// Local models obey a lower bound, not an upper one
    #[arg(long)]
    minimise: bool,
    /// Write the spec to this .bell file
    #[arg(short, long)]
    output: Option<PathBuf>,
}

const EXAMPLES: &str = "\
Examples:
  bellspec import chsh.csv --notation correlator --axes A,B --marginals none -o chsh.bell
  bellspec import i3322.csv --notation collins-gisin --axes B,A --marginals first --outcomes 2
  bellspec import cglmp.json --notation probability --axes x,y,a,b --key table --scale 1/3";

impl Import {
    pub fn run(self, progress: &dyn Progress) -> Result<Output> {
        let mut request = ImportRequest::new(self.file, self.notation, &self.axes);
        (request.marginals, request.outcomes, request.settings) =
            (self.marginals, self.outcomes, self.settings);
        (request.key, request.scale) = (self.key, self.scale);
        (request.minimise, request.output) = (self.minimise, self.output);
        jobs::import(&request, progress).map(Output::from)
    }
}
