//! `bellspec certify`.

use std::path::PathBuf;

use bellspec::experiment::AnalysisOptions;
use bellspec::jobs::{self, CertifyRequest, DataSource};
use bellspec::{Progress, Result, Surd};
use clap::ArgGroup;

use crate::data_flags::{AnalysisFlags, ReadFlags};
use crate::flags::{ExtractionFlags, SolverFlags, bell_value};
use crate::output::Output;

/// Prove a lower bound on the fidelity, from a Bell value or from an experiment's counts
#[derive(clap::Args)]
#[command(group = ArgGroup::new("source").args(["value", "data", "correlators"]).required(true))]
#[command(group = ArgGroup::new("statistics").args(["error", "data"]))]
#[command(after_help = "Examples:
  bellspec certify mermin3 --value 3.4
  bellspec certify my.bell --value 2.57 --extraction swap --certificate proof.json
  bellspec certify chsh --data counts.csv --report report.html
  bellspec certify chsh --data trials.csv --assume memory --confidence 0.999
  bellspec certify mermin3 --value 3.4 --error 0.1
  bellspec certify w3-b1 --correlators means.txt -o tailored.bell")]
pub struct Certify {
    /// A catalogue name or a .bell file
    spec: String,
    /// The observed Bell value
    #[arg(long, value_name = "Q", allow_hyphen_values = true, value_parser = bell_value)]
    value: Option<Surd>,
    /// Its standard error, for a Gaussian confidence bound
    #[arg(long, value_name = "SIGMA", allow_negative_numbers = true)]
    error: Option<f64>,
    /// The experiment: a table of counts, a log of trials, or JSON; - for standard input
    #[arg(long, value_name = "FILE")]
    data: Option<PathBuf>,
    /// A file of exact correlators, one `A1*B2 = 0.69` a line: finds the inequality that proves the most
    #[arg(long, value_name = "FILE", conflicts_with_all = ["error", "solution", "report"])]
    correlators: Option<PathBuf>,
    /// Write that inequality to this file
    #[arg(short, long, value_name = "FILE.bell", conflicts_with_all = ["value", "data"])]
    output: Option<PathBuf>,
    /// The confidence of the claim, with --data or --error
    #[arg(long, value_name = "C", requires = "statistics", default_value_t = AnalysisOptions::default().confidence)]
    confidence: f64,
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

impl Certify {
    pub fn run(self, progress: &dyn Progress) -> Result<Output> {
        let mut request = CertifyRequest::new(self.spec);
        request.value = self.value;
        request.error = self.error;
        request.data = self.data.map(DataSource::from);
        request.correlators = self.correlators.map(DataSource::from);
        request.output = self.output;
        request.confidence = self.confidence;
        request.report = self.report;
        request.certificate = self.certificate;
        request.solution = self.solution;
        request.extracting = self.extraction.into();
        request.solving = self.solver.into();
        request.analysing = self.analysis.into();
        request.reading = self.reading.into();
        jobs::certify(&request, progress).map(Output::from)
    }
}
