//! What `certify` is asked for.

use std::path::PathBuf;

use crate::experiment::{AnalysisOptions, ReadOptions};
use crate::jobs::{Analysing, BellValue, DataSource, Extracting, Solving, SpecSource};
use crate::{Error, Result};

/// What was observed, for [`certify`](super::certify). Give one of `value`, `data` and `correlators`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CertifyRequest {
    /// The inequality and its target. Without one, `data` or `correlators` are tried on the catalogue's families.
    pub spec: Option<SpecSource>,
    /// Whether to look for the relabelling of the spec's parties, settings and outcomes that fits the data.
    pub relabel: bool,
    /// Whether to fit the inequality and its score to a fifth of the trials, and to certify on the rest.
    pub tailor: bool,
    /// The seed of that split, or of the [`lists`](Analysing::lists) of settings.
    pub seed: u64,
    /// Whether to bound each party's measurements too.
    pub measurements: bool,
    /// The Bell value. Without an `error` it is taken as exact.
    pub value: Option<BellValue>,
    /// The value's standard error, for a Gaussian confidence bound.
    pub error: Option<f64>,
    /// An experiment's counts.
    pub data: Option<DataSource>,
    /// Correlators, or any linear data: sums, probabilities and intervals. Unless they have errors, the inequality
    /// that proves the most is found. With them, the spec may have a state and no inequality.
    pub correlators: Option<DataSource>,
    /// The file to write the spec to that was found or fitted.
    pub output: Option<PathBuf>,
    /// The confidence of a claim from counts or from standard errors.
    pub confidence: f64,
    /// The file to write the claim to, as a web page with its assumptions, its curve and its proof.
    pub report: Option<PathBuf>,
    /// The file to plot the Bell values of the groups to, if `reading` asks for groups.
    pub svg: Option<PathBuf>,
    /// The file to write the proof to. Groups get one each, with their number before the extension.
    pub certificate: Option<PathBuf>,
    /// CSDP's or SDPA's solution of the [export](crate::jobs::export) at `value`, to prove the bound from.
    pub solution: Option<PathBuf>,
    /// Which fidelity program to build.
    pub extracting: Extracting,
    /// How to solve it.
    pub solving: Solving,
    /// How the experiment was run.
    pub analysing: Analysing,
    /// What the file of `data` does not say for itself.
    pub reading: ReadOptions,
}

/// A request with no spec, which still needs its `data` or `correlators`.
impl Default for CertifyRequest {
    fn default() -> Self {
        Self {
            spec: None,
            relabel: false,
            tailor: false,
            seed: 0,
            measurements: false,
            svg: None,
            value: None,
            error: None,
            data: None,
            correlators: None,
            output: None,
            confidence: AnalysisOptions::default().confidence,
            report: None,
            certificate: None,
            solution: None,
            extracting: Extracting::default(),
            solving: Solving::default(),
            analysing: Analysing::default(),
            reading: ReadOptions::default(),
        }
    }
}

impl CertifyRequest {
    /// A request that still needs its `value`, `data` or `correlators`.
    pub fn new(spec: impl Into<SpecSource>) -> Self {
        Self { spec: Some(spec.into()), ..Self::default() }
    }

    pub(super) fn check(&self) -> Result<()> {
        let (value, data, correlators) =
            (self.value.is_some(), self.data.is_some(), self.correlators.is_some());
        let rules = [
            (
                "value",
                [value, data, correlators].into_iter().filter(|&given| given).count() != 1,
                "give exactly one of it, the option `data` and the option `correlators`",
            ),
            ("error", self.error.is_some() && !value, "it needs the option `value`"),
            (
                "value",
                value && self.spec.is_none(),
                "it needs a spec, since a number does not say what it is the value of",
            ),
            (
                "output",
                self.output.is_some() && value,
                "it needs the option `data` or the option `correlators`",
            ),
            ("relabel", self.relabel && value, "it needs the option `data` or the option `correlators`"),
            ("lists", self.analysing.lists.is_some() && !data, "it needs the option `data`"),
            ("tailor", self.tailor && !data, "it needs the option `data`"),
            ("by", self.reading.by.is_some() && !data, "it needs the option `data`"),
            ("where", !self.reading.r#where.is_empty() && !data, "it needs the option `data`"),
            ("svg", self.svg.is_some() && self.reading.by.is_none(), "it needs the option `by`"),
            (
                "solution",
                self.solution.is_some() && (!value || self.error.is_some()),
                "it needs the option `value` of the export, with no error",
            ),
        ];
        match rules.into_iter().find(|&(_, broken, _)| broken) {
            Some((name, _, problem)) => Err(Error::option(name, problem)),
            None => self.solving.check_certificate(self.certificate.as_deref()),
        }
    }
}
