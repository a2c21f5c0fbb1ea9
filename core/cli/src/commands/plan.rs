//! `bellspec plan`.

use bellspec::experiment::{Assumption, PlanOptions};
use bellspec::jobs::{self, PlanRequest};
use bellspec::{Progress, Result};

use crate::flags::ExtractionFlags;
use crate::output::Output;

/// Say what to measure, and how many trials a wanted fidelity needs
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bellspec plan mermin3 --fidelity 0.8 --visibility 0.95
  bellspec plan chsh --fidelity 0.9 --visibility 0.99 --assume memory --confidence 0.999")]
pub struct PlanCommand {
    /// A catalogue name or a .bell file
    spec: jobs::SpecSource,
    /// The fidelity to certify
    #[arg(long, value_name = "F")]
    fidelity: f64,
    /// The weight of the target state against white noise
    #[arg(long, value_name = "V", default_value_t = PlanOptions::default().visibility)]
    visibility: f64,
    /// The confidence of the claim
    #[arg(long, value_name = "C", default_value_t = PlanOptions::default().confidence)]
    confidence: f64,
    /// The chance that the experiment reaches the claim
    #[arg(long, value_name = "P", default_value_t = PlanOptions::default().power)]
    power: f64,
    /// The model that `certify` will use: blocks, random or memory
    #[arg(long, value_name = "MODEL", default_value_t = PlanOptions::default().assumption)]
    assume: Assumption,
    #[command(flatten)]
    extraction: ExtractionFlags,
}

impl PlanCommand {
    pub fn run(self, progress: &dyn Progress) -> Result<Output> {
        let mut request = PlanRequest::new(self.spec, self.fidelity);
        (request.visibility, request.confidence, request.power) =
            (self.visibility, self.confidence, self.power);
        (request.assume, request.extracting) = (self.assume, self.extraction.into());
        jobs::plan(&request, progress).map(Output::from)
    }
}
