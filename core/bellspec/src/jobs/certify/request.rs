//! What `certify` is asked for.

use std::path::PathBuf;

use crate::experiment::{AnalysisOptions, ReadOptions};
use crate::jobs::{Analysing, DataSource, Extracting, Solving, SpecSource};
use crate::{Error, Result, Surd};

/// What was observed, for [`certify`](super::certify). Give one of `value`, `data` and `correlators`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CertifyRequest {
    /// The inequality and its target.
    pub spec: SpecSource,
    /// The Bell value. Without an `error` it is taken as exact.
    pub value: Option<Surd>,
    /// The value's standard error, for a Gaussian confidence bound.
    pub error: Option<f64>,
    /// An experiment's counts.
    pub data: Option<DataSource>,
    /// A set of correlators, for which the inequality that proves the most is found.
    pub correlators: Option<DataSource>,
    /// The file to write that inequality to.
    pub output: Option<PathBuf>,
    /// The confidence of a claim from `data` or from an `error`.
    pub confidence: f64,
    /// The file to write the claim to, as a web page with its assumptions, its curve and its proof.
    pub report: Option<PathBuf>,
    /// The file to write the proof to.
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

impl CertifyRequest {
    /// A request that still needs its `value`, `data` or `correlators`.
    pub fn new(spec: impl Into<SpecSource>) -> Self {
        Self {
            spec: spec.into(),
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
            ("output", self.output.is_some() && !correlators, "it needs the option `correlators`"),
            ("report", self.report.is_some() && correlators, "it does not go with the option `correlators`"),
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
