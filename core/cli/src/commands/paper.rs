//! `bellspec paper`.

use std::path::PathBuf;

use bellspec::jobs::{self, PaperRequest};
use bellspec::{CurveOptions, Progress, Result};

use crate::output::Output;

/// Recompute Table I and the four figures of Pál, Vértesi and Navascués (2014)
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bellspec paper -o paper")]
pub struct Paper {
    /// The folder to write to, which is created if need be
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The number of Bell values of each curve
    #[arg(long, default_value_t = CurveOptions::DEFAULT_POINTS, value_name = "N")]
    points: usize,
    /// Also plot the best extraction and the ceiling, which takes about a minute
    #[arg(long)]
    compare: bool,
}

impl Paper {
    pub fn run(self, progress: &dyn Progress) -> Result<Output> {
        let mut request = PaperRequest::new(self.output);
        (request.points, request.compare) = (self.points, self.compare);
        jobs::paper(&request, progress).map(Output::from)
    }
}
