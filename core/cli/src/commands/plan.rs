//! `bellspec plan`.

use std::path::PathBuf;

use bellspec::experiment::{Assumption, PlanOptions};
use bellspec::jobs::{self, PlanRequest, ScheduleRequest};
use bellspec::{Progress, Result};

use crate::flags::ExtractionFlags;
use crate::output::Output;

/// Say what to measure, and how many trials a wanted fidelity needs
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bellspec plan mermin3 --fidelity 0.8 --visibility 0.95
  bellspec plan chsh --fidelity 0.9 --visibility 0.99 --assume memory --confidence 0.999
  bellspec plan 'mermin(32)' --lists 300 --seed 7 --qasm programs")]
pub struct PlanCommand {
    /// A catalogue name or a .bell file
    spec: jobs::SpecSource,
    /// The fidelity to certify. Without it, only the measurements are listed
    #[arg(long, value_name = "F")]
    fidelity: Option<f64>,
    /// The weight of the target state against white noise
    #[arg(long, value_name = "V", requires = "fidelity", default_value_t = PlanOptions::default().visibility)]
    visibility: f64,
    /// The chance that a qubit is replaced by white noise: 0.001 for each, or 0.001,50=0.3 with another for qubit 50
    #[arg(long, value_name = "CHANCES", requires = "fidelity")]
    depolarising: Option<String>,
    /// The confidence of the claim
    #[arg(long, value_name = "C", requires = "fidelity", default_value_t = PlanOptions::default().confidence)]
    confidence: f64,
    /// The chance that the experiment reaches the claim
    #[arg(long, value_name = "P", requires = "fidelity", default_value_t = PlanOptions::default().power)]
    power: f64,
    /// The model that `certify` will use: blocks, random, memory or sampled. Blocks that are too many are sampled
    #[arg(long, value_name = "MODEL", default_value_t = PlanOptions::default().assumption)]
    assume: Assumption,
    /// Draw K lists of settings at random, for many shots each
    #[arg(long, value_name = "K")]
    lists: Option<usize>,
    /// The seed of those lists. Trying several voids the confidence [default: a random one]
    #[arg(long)]
    seed: Option<u64>,
    /// Write the measurements into this folder as OpenQASM 3, one program for each list of settings
    #[arg(long, value_name = "FOLDER")]
    qasm: Option<PathBuf>,
    #[command(flatten)]
    extraction: ExtractionFlags,
}

impl PlanCommand {
    pub fn run(self, progress: &dyn Progress) -> Result<Output> {
        let Some(fidelity) = self.fidelity else {
            let mut request = ScheduleRequest::new(self.spec);
            (request.assume, request.lists, request.seed, request.qasm) =
                (self.assume, self.lists, self.seed, self.qasm);
            return jobs::schedule(&request, progress).map(Output::from);
        };
        let mut request = PlanRequest::new(self.spec, fidelity);
        (request.lists, request.seed, request.qasm) = (self.lists, self.seed, self.qasm);
        request.depolarising = self.depolarising;
        (request.visibility, request.confidence, request.power) =
            (self.visibility, self.confidence, self.power);
        (request.assume, request.extracting) = (self.assume, self.extraction.into());
        jobs::plan(&request, progress).map(Output::from)
    }
}
