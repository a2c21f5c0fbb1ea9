//! `bellspec classify`.

use std::path::PathBuf;

use bellspec::experiment::AnalysisOptions;
use bellspec::jobs::{self, ClassifyRequest, DataSource};
use bellspec::{Backend, NpaLevel, Progress, Result};
use clap::ValueHint;

use crate::data_flags::{AnalysisFlags, ReadFlags};
use crate::flags::data_source;
use crate::output::Output;

/// Decide whether a behaviour is local, and whether it is quantum
#[derive(clap::Args)]
// The flags for counts conflict with a Bell value, which this command does not take.
#[command(group = clap::ArgGroup::new("value").arg("correlators"))]
#[command(after_help = "Examples:
  bellspec classify --correlators means.txt -o violated.bell
  bellspec classify --correlators box.txt --level 1+AB --certificate proof.json
  bellspec classify --data counts.csv --confidence 0.999")]
pub struct Classify {
    /// A catalogue name or a .bell file, for the settings and outcomes. Its `given:` constraints count as data
    #[arg(required_unless_present_any = ["data", "correlators"])]
    spec: Option<jobs::SpecSource>,
    /// A file of correlators, sums or probabilities, each exact, with an error or in an interval
    #[arg(long, value_name = "FILE", conflicts_with = "data")]
    #[arg(value_parser = data_source(), value_hint = ValueHint::AnyPath)]
    correlators: Option<DataSource>,
    /// The experiment: a table or a workbook of counts, a log of trials, or JSON; - for standard input
    #[arg(long, value_name = "FILE", value_parser = data_source(), value_hint = ValueHint::AnyPath)]
    data: Option<DataSource>,
    /// The NPA level: 2, 1+AB, local1, or words such as A1,B1,A1*B2 [default: as high as takes a few seconds]
    #[arg(long, value_name = "L")]
    level: Option<NpaLevel>,
    /// The confidence of a verdict from counts or from standard errors
    #[arg(long, value_name = "C", default_value_t = AnalysisOptions::default().confidence)]
    confidence: f64,
    /// Write the violated inequality to this file
    #[arg(short, long, value_name = "FILE.bell")]
    output: Option<PathBuf>,
    /// Write the proof that the behaviour is not quantum to this file, for `verify`
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// The solver: builtin, clarabel, csdp or sdpa
    #[arg(long, default_value = "builtin")]
    solver: Backend,
    /// Use no symmetry: one moment matrix with every moment in it
    #[arg(long)]
    no_symmetry: bool,
    #[command(flatten)]
    analysis: AnalysisFlags,
    #[command(flatten)]
    reading: ReadFlags,
}

impl Classify {
    pub fn run(self, progress: &dyn Progress) -> Result<Output> {
        let mut request = ClassifyRequest::default();
        request.spec = self.spec;
        request.correlators = self.correlators;
        request.data = self.data;
        request.level = self.level;
        request.confidence = self.confidence;
        request.output = self.output;
        request.certificate = self.certificate;
        (request.solving.solver, request.solving.no_symmetry) = (self.solver, self.no_symmetry);
        request.analysing = self.analysis.into();
        request.reading = self.reading.into();
        jobs::classify(&request, progress).map(Output::from)
    }
}
