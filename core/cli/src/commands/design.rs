//! `bellspec design`.

use std::path::PathBuf;

use bellspec::jobs::{self, DesignRequest};
use bellspec::{Progress, Result, parse_number};

use crate::flags::ExtractionFlags;
use crate::output::Output;

/// Design a Bell inequality for a state of qubits that is real in some local frame
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bellspec design \"w(4)\" -o w4.bell
  bellspec design \"cluster(4)\" -o cluster.bell
  bellspec design \"grid(7, 7)\" -o grid.bell
  bellspec design edges.csv -o chip.bell
  bellspec design \"|000> + i*|111>\"
  bellspec design \"w(3)\" --angle pi/4 --no-marginals
  bellspec design \"w(4)\" --visibility 0.97 -o robust.bell
  bellspec design \"dicke(4, 2)\" --svg scan.svg")]
pub struct Design {
    /// The state, such as "w(4)", "cluster(4)" or "|000> + 2*|011> - |110>", or a file with the edges of a graph
    #[arg(allow_hyphen_values = true)]
    state: String,
    /// The angle of every party's first measurement from Z toward X, such as 0.25*pi [default: a search]
    #[arg(long, allow_hyphen_values = true)]
    angle: Option<String>,
    /// Leave out the terms of one party
    #[arg(long)]
    no_marginals: bool,
    /// Leave out the terms of more than K parties
    #[arg(long, value_name = "K", visible_alias = "max-body")]
    max_bodies: Option<usize>,
    /// Make the inequality symmetric under exchanging the two settings
    #[arg(long)]
    exchangeable: bool,
    /// Keep to a symmetric inequality, with the same measurements in the XZ plane at every party
    #[arg(long)]
    symmetric: bool,
    /// Also search the angle between each party's two measurements
    #[arg(long, conflicts_with_all = ["angle", "symmetric"])]
    non_orthogonal: bool,
    /// Design for the highest proven fidelity at this visibility, instead of the highest Q/L
    #[arg(long, value_name = "V", conflicts_with_all = ["exchangeable", "svg"])]
    visibility: Option<String>,
    #[command(flatten)]
    extraction: ExtractionFlags,
    /// Write the spec to this file
    #[arg(short, long, value_name = "FILE.bell")]
    output: Option<PathBuf>,
    /// Plot Q/L against the angle
    #[arg(long, value_name = "FILE.svg", conflicts_with = "angle")]
    svg: Option<PathBuf>,
}

impl Design {
    pub fn run(self, progress: &dyn Progress) -> Result<Output> {
        let mut request = DesignRequest::new(self.state);
        (request.angle, request.max_bodies) = (self.angle, self.max_bodies);
        (request.no_marginals, request.exchangeable) = (self.no_marginals, self.exchangeable);
        (request.symmetric, request.non_orthogonal) = (self.symmetric, self.non_orthogonal);
        request.visibility = self.visibility.as_deref().map(parse_number).transpose()?;
        (request.extracting, request.output, request.svg) = (self.extraction.into(), self.output, self.svg);
        jobs::design(&request, progress).map(Output::from)
    }
}
