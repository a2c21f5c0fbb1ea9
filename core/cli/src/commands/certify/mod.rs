//! `bellspec certify`.

mod table;

use std::path::{Path, PathBuf};

use bellspec::experiment::{AnalysisOptions, Claim, Evidence};
use bellspec::{
    Correlators, Curve, CurveOptions, Error, FidelityBound, Ideal, Progress, Result, SelfTest, Spec, Surd,
    Tailored, load_spec_with, tailor, write_text,
};
use clap::ArgGroup;

use self::table::{details, keys, statistics_alone, with_statistics};
use crate::data_flags::{AnalysisFlags, ReadFlags};
use crate::flags::{ExtractionFlags, SolverFlags, bell_value};
use crate::output::Output;

/// The Bell values at which a report's curve is solved.
const REPORT_POINTS: usize = 9;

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
        let spec = load_spec_with(&self.spec, progress)?;
        let options = self.extraction.options(progress).solver(&self.solver.solver);
        let options = options.symmetry(!self.solver.no_symmetry).prove(!self.solver.no_proof);
        if let Some(path) = &self.correlators {
            return self.report_tailored(
                &tailor(&spec, &Correlators::read(path, spec.scenario())?, &options)?,
                &spec,
            );
        }
        let analysis = bellspec::jobs::Analysing::from(self.analysis).options(&spec, self.confidence)?;
        let dataset = self
            .data
            .as_ref()
            .map(|path| {
                bellspec::jobs::DataSource::from(path.as_path()).counts(&spec, &self.reading.into(), progress)
            })
            .transpose()?;
        let value = self.value.clone().unwrap_or_default();
        let evidence = match (&dataset, self.error) {
            (Some(dataset), _) => Some(Evidence::from_dataset(&spec, dataset, &analysis)?),
            (None, Some(error)) => Some(Evidence::gaussian(&spec, value.to_f64(), error, self.confidence)?),
            (None, None) => None,
        };

        let self_test = match (SelfTest::new(&spec, &options), &evidence) {
            (Err(Error::Unsupported(why)), Some(evidence))
                if self.report.is_none() && self.certificate.is_none() =>
            {
                return Ok(statistics_alone(evidence, dataset.as_ref(), &why));
            }
            (self_test, _) => self_test?,
        };
        let claim = match (evidence, &self.solution) {
            (Some(evidence), _) => Claim::from_evidence(&spec, &self_test, evidence)?,
            (None, Some(solution)) => {
                Claim::new(&spec, self_test.ideal(), self_test.import(&value, solution)?)
            }
            (None, None) => Claim::new(&spec, self_test.ideal(), self_test.bound(&value)?),
        };

        let (bound, ideal) = (claim.bound(), self_test.ideal());
        let ceiling = Some(self_test.ceiling(bound.value().to_f64()));
        let (mut table, mut json) = (
            details(&spec, ideal, ceiling, bound) + &save_certificate(self.certificate.as_deref(), bound)?,
            keys(ideal, ceiling, bound),
        );
        if let Some(path) = &self.report {
            let options = CurveOptions::from(options).points(REPORT_POINTS).searches(0).including(bound);
            let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let title = name(self.spec.as_ref())
                + &self.data.map(|data| format!(", {}", name(&data))).unwrap_or_default();
            write_text(path, &claim.to_html(&title, &Curve::new(&spec, &options)?, dataset.as_ref())?)?;
            table += &format!("\n  report            {}", path.display());
        }
        if let Some(evidence) = claim.evidence() {
            table = with_statistics(&table, &mut json, evidence, dataset.as_ref());
        }
        Ok(Output::new(format!("{}\n\n{table}", claim.verdict()), json).warn(claim.warnings()))
    }

    fn report_tailored(&self, tailored: &Tailored, original: &Spec) -> Result<Output> {
        // The ceiling belongs to a Bell value, and the correlators say more than their value.
        let (spec, bound, ideal) = (tailored.spec(), tailored.bound(), Ideal::of(original)?);
        let local = spec.local_bound()?.value();
        let mut text = format!(
            "The correlators give {:#} for the inequality\n    {} {} {local}\n{}\n\n{}",
            bound.value(),
            spec.expression(),
            spec.sense().relation(),
            Claim::new(spec, &ideal, bound.clone()).verdict(),
            details(spec, &ideal, None, bound) + &save_certificate(self.certificate.as_deref(), bound)?
        );
        if let Some(path) = &self.output {
            write_text(path, &spec.to_source())?;
            text += &format!("\n  inequality        {}", path.display());
        }
        let mut json = keys(&ideal, None, bound);
        json["inequality"] = spec.expression().to_string().into();
        json["local"] = local.to_f64().into();
        json["spec"] = spec.to_source().into();
        Ok(Output::new(text, json).warn(bound.warnings()))
    }
}

/// Writes the certificate if one is asked for, and gives the line that says so.
fn save_certificate(path: Option<&Path>, bound: &FidelityBound) -> Result<String> {
    let (Some(path), Some(certificate)) = (path, bound.certificate()) else { return Ok(String::new()) };
    write_text(path, &certificate.to_json())?;
    Ok(format!("\n  certificate       {}", path.display()))
}
