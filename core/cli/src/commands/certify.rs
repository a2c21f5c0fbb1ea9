//! `bellspec certify`.

use std::path::PathBuf;

use bellspec::experiment::AnalysisOptions;
use bellspec::jobs::{self, BellValue, CertifyRequest, DataSource};
use bellspec::{Progress, Result};
use clap::{ArgGroup, ValueHint};

use crate::data_flags::{AnalysisFlags, ReadFlags};
use crate::flags::{ExtractionFlags, SolverFlags, data_source};
use crate::output::Output;

/// Prove a lower bound on the fidelity, from a Bell value or from an experiment's counts
#[derive(clap::Args)]
#[command(group = ArgGroup::new("source").args(["value", "data", "correlators"]).required(true))]
#[command(group = ArgGroup::new("statistics").args(["error", "data", "correlators"]))]
#[command(after_help = "Examples:
  bellspec certify --data counts.csv --report report.html     finds the inequality
  bellspec certify mermin3 --value 3.4
  bellspec certify my.bell --value 2.57 --extraction swap --certificate proof.json
  bellspec certify chsh --data trials.csv --assume memory --confidence 0.999
  bellspec certify chsh --data sweep.csv --by theta --svg sweep.svg
  bellspec certify mermin3 --value 3.4 --error 0.1
  bellspec certify w3-b1 --correlators means.txt -o tailored.bell")]
pub struct Certify {
    /// A catalogue name or a .bell file [default: the catalogue's inequality that fits the data]
    #[arg(required_unless_present_any = ["data", "correlators"])]
    spec: Option<jobs::SpecSource>,
    /// The observed Bell value, or its share of the ideal one, such as 98%
    #[arg(long, value_name = "Q", allow_hyphen_values = true)]
    value: Option<BellValue>,
    /// Its standard error, for a Gaussian confidence bound
    #[arg(long, value_name = "SIGMA", allow_negative_numbers = true)]
    error: Option<f64>,
    /// The experiment: a table or a workbook of counts, a log of trials, or JSON; - for standard input
    #[arg(long, value_name = "FILE", value_parser = data_source(), value_hint = ValueHint::AnyPath)]
    data: Option<DataSource>,
    /// A file of correlators, such as `A1*B2 = 0.69` or `A1*B2 = 0.69 ± 0.01` on each line, or of sums,
    /// probabilities and intervals. It finds the inequality that proves the most
    #[arg(long, value_name = "FILE", conflicts_with_all = ["error", "solution"])]
    #[arg(value_parser = data_source(), value_hint = ValueHint::AnyPath)]
    correlators: Option<DataSource>,
    /// auto: find the relabelling of SPEC's parties, settings and outcomes that fits the data
    #[arg(long, value_enum, value_name = "HOW", default_value = "none", conflicts_with = "value")]
    relabel: Relabel,
    /// Fit the inequality and its score to a fifth of the trials, and certify on the rest
    #[arg(long, group = "seeded", conflicts_with_all = ["value", "correlators"])]
    tailor: bool,
    /// The data have the K lists of settings that `plan` drew from --seed, with many shots each
    #[arg(long, value_name = "K", requires = "seed", group = "seeded", conflicts_with_all = ["value", "correlators"])]
    lists: Option<usize>,
    /// The seed of --lists, or the one that picks the trials of --tailor. Trying several voids the confidence
    #[arg(long, default_value_t = 0, requires = "seeded")]
    seed: u64,
    /// Self-test the measurements too: each party's measurement fidelity and incompatibility
    #[arg(long)]
    measurements: bool,
    /// Write the spec that was found or fitted to this file
    #[arg(short, long, value_name = "FILE.bell", conflicts_with = "value")]
    output: Option<PathBuf>,
    /// The confidence of the claim, from counts or from standard errors
    #[arg(long, value_name = "C", requires = "statistics", default_value_t = AnalysisOptions::default().confidence)]
    confidence: f64,
    /// Plot the Bell values of the groups of --by
    #[arg(long, value_name = "FILE.svg", requires = "by")]
    svg: Option<PathBuf>,
    /// Write the claim, its assumptions, the curve and the proof as one web page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Write the proof to this file, for `verify`
    #[arg(long, value_name = "FILE", conflicts_with = "no_proof")]
    certificate: Option<PathBuf>,
    /// Prove the bound from CSDP's or SDPA's solution of the same `export`
    #[arg(long, value_name = "FILE", conflicts_with_all = ["solver", "statistics"])]
    solution: Option<PathBuf>,
    #[command(flatten)]
    extraction: ExtractionFlags,
    #[command(flatten)]
    solver: SolverFlags,
    #[command(flatten)]
    analysis: AnalysisFlags,
    #[command(flatten)]
    reading: ReadFlags,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Relabel {
    /// Look for the relabelling, and pay for the search in the confidence level
    Auto,
    /// Take the spec as it stands
    None,
}

impl Certify {
    pub fn run(self, progress: &dyn Progress) -> Result<Output> {
        let mut request = CertifyRequest::default();
        request.spec = self.spec;
        request.relabel = self.relabel == Relabel::Auto;
        request.tailor = self.tailor;
        request.seed = self.seed;
        request.measurements = self.measurements;
        request.svg = self.svg;
        request.value = self.value;
        request.error = self.error;
        request.data = self.data;
        request.correlators = self.correlators;
        request.output = self.output;
        request.confidence = self.confidence;
        request.report = self.report;
        request.certificate = self.certificate;
        request.solution = self.solution;
        request.extracting = self.extraction.into();
        request.solving = self.solver.into();
        request.analysing = self.analysis.into();
        request.analysing.lists = self.lists;
        request.reading = self.reading.into();
        jobs::certify(&request, progress).map(|answer| Output::from(answer).answering(request))
    }
}
