//! What `classify` is asked for.

use std::path::PathBuf;

use crate::experiment::{AnalysisOptions, ReadOptions};
use crate::jobs::{Analysing, DataSource, Solving, SpecSource};
use crate::{Error, NpaLevel, Result};

/// The behaviour for [`classify`](super::classify). Give `correlators` or `data`, or a spec with side constraints.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ClassifyRequest {
    /// A spec that gives the parties, settings and outcomes. Its side constraints count as further correlators,
    /// and its inequality is among those that counts are tested on.
    pub spec: Option<SpecSource>,
    /// Linear data: correlators, sums or probabilities, as exact numbers, with errors or in intervals.
    pub correlators: Option<DataSource>,
    /// An experiment's counts.
    pub data: Option<DataSource>,
    /// The NPA level. By default levels are tried in turn, for a few seconds.
    pub level: Option<NpaLevel>,
    /// The confidence of a verdict from counts or from standard errors.
    pub confidence: f64,
    /// The file to write the violated inequality to, as a spec.
    pub output: Option<PathBuf>,
    /// The file to write the proof to, if the behaviour is not quantum.
    pub certificate: Option<PathBuf>,
    /// How to solve the NPA programs. A verdict always has its proof.
    pub solving: Solving,
    /// How the experiment was run.
    pub analysing: Analysing,
    /// What the file of `data` does not say for itself.
    pub reading: ReadOptions,
}

/// A request that still needs its `correlators`, `data` or `spec`.
impl Default for ClassifyRequest {
    fn default() -> Self {
        Self {
            spec: None,
            correlators: None,
            data: None,
            level: None,
            confidence: AnalysisOptions::default().confidence,
            output: None,
            certificate: None,
            solving: Solving::default(),
            analysing: Analysing::default(),
            reading: ReadOptions::default(),
        }
    }
}

impl ClassifyRequest {
    /// A request for these correlators, with no spec.
    pub fn new(correlators: impl Into<DataSource>) -> Self {
        Self { correlators: Some(correlators.into()), ..Self::default() }
    }

    pub(super) fn check(&self) -> Result<()> {
        let (data, correlators) = (self.data.is_some(), self.correlators.is_some());
        let needs_data = "it needs the option `data`";
        let rules = [
            ("correlators", data && correlators, "it does not go with the option `data`"),
            ("correlators", !data && !correlators && self.spec.is_none(), "give it, or the option `data`"),
            ("no_proof", self.solving.no_proof, "a behaviour is never called not quantum without a proof"),
            (
                "by",
                self.reading.by.is_some(),
                "one behaviour is classified at a time: use the option `where`",
            ),
            ("where", !self.reading.r#where.is_empty() && !data, needs_data),
            ("assume", self.analysing.assume.is_some() && !data, needs_data),
            ("probabilities", self.analysing.probabilities.is_some() && !data, needs_data),
        ];
        match rules.into_iter().find(|&(_, broken, _)| broken) {
            Some((name, _, problem)) => Err(Error::option(name, problem)),
            None => crate::experiment::risk(self.confidence)
                .map(drop)
                .map_err(|error| Error::option("confidence", error)),
        }
    }
}
