//! `bellspec curve`.

use std::path::PathBuf;

use bellspec::jobs::{self, BellValue, CurveRequest};
use bellspec::{BellAxis, CurveOptions, ExtractionChoice, FidelityOptions, Progress, Result, RowChoice};

use crate::flags::SolverFlags;
use crate::output::Output;

/// Bound the fidelity over a range of Bell values, as a table and a plot
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bellspec curve mermin3 --csv mermin.csv --svg mermin.svg
  bellspec curve mermin3 --extraction swap,best --ceiling --mark 3.4 --svg mermin.svg
  bellspec curve w3-b1 w3-b2 w3-b3 --extraction swap --svg w.svg")]
pub struct Curve {
    /// Catalogue names or .bell files
    #[arg(required = true, value_name = "SPEC")]
    specs: Vec<jobs::SpecSource>,
    /// One curve for each of these: swap, swap-reversed, mixed, optimised, best
    #[arg(long, default_value = "best", value_name = "E,...", value_delimiter = ',')]
    extraction: Vec<ExtractionChoice>,
    /// The number of evenly spaced Bell values
    #[arg(long, default_value_t = CurveOptions::DEFAULT_POINTS, value_name = "N")]
    points: usize,
    /// The first Bell value, or a share of the ideal one such as 90% [default: the local bound]
    #[arg(long, value_name = "Q", allow_hyphen_values = true)]
    from: Option<BellValue>,
    /// The last Bell value [default: the target's]
    #[arg(long, value_name = "Q", allow_hyphen_values = true)]
    to: Option<BellValue>,
    /// Write the points to this file
    #[arg(long, value_name = "FILE.csv")]
    csv: Option<PathBuf>,
    /// Write the plot to this file
    #[arg(long, value_name = "FILE.svg")]
    svg: Option<PathBuf>,
    /// Plot the ceiling: the numerical fidelity of an explicit strategy, which limits any method
    #[arg(long)]
    ceiling: bool,
    /// Bound each party's measurement fidelity and incompatibility too
    #[arg(long)]
    measurements: bool,
    /// The plot's horizontal axis: value, ratio (over the local bound) or relative (from 0 to 1)
    #[arg(long)]
    axis: Option<BellAxis>,
    /// The name of each curve in turn, for the legend and the table
    #[arg(long, value_name = "TEXT")]
    label: Vec<String>,
    /// Mark an experiment with this value of the first spec
    #[arg(long, value_name = "Q", allow_hyphen_values = true)]
    mark: Option<BellValue>,
    /// The name of the marked experiment [default: experiment]
    #[arg(long, value_name = "TEXT", requires = "mark")]
    mark_label: Option<String>,
    /// For best and optimised, the number of values at which to optimise the extraction
    #[arg(long, default_value_t = CurveOptions::DEFAULT_SEARCHES, value_name = "N")]
    searches: usize,
    /// The work to spend on each of those, in seconds; 0 keeps to the fixed extractions
    #[arg(long, default_value_t = FidelityOptions::DEFAULT_EFFORT, value_name = "SECONDS")]
    effort: f64,
    /// The rows: auto, smallest, paper, or a number of words a party (more may prove more)
    #[arg(long, default_value = "auto")]
    rows: RowChoice,
    #[command(flatten)]
    solving: SolverFlags,
}

impl Curve {
    pub fn run(self, progress: &dyn Progress) -> Result<Output> {
        let mut request = CurveRequest::new("");
        request.specs = self.specs;
        (request.extraction, request.points, request.label) = (self.extraction, self.points, self.label);
        (request.from, request.to) = (self.from, self.to);
        (request.csv, request.svg) = (self.csv, self.svg);
        (request.ceiling, request.axis) = (self.ceiling, self.axis);
        (request.mark, request.mark_label) = (self.mark, self.mark_label);
        (request.searches, request.effort, request.rows) = (self.searches, self.effort, self.rows);
        request.measurements = self.measurements;
        request.solving = self.solving.into();
        jobs::curve(&request, progress).map(|answer| Output::from(answer).answering(request))
    }
}
