//! `bellspec show`.

use bellspec::jobs::{self, ShowRequest};
use bellspec::{Notation, NpaLevel, Progress, Result};

use crate::output::Output;

/// Print a spec in any notation, with its local bound, whether it is a facet, and its symmetry
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Show {
    /// A catalogue name, a family's member such as 'chained(5)', a .bell file, or a certificate
    spec: jobs::SpecSource,
    /// correlator, probability, collins-gisin or symmetric
    #[arg(long)]
    notation: Option<Notation>,
    /// Print only the inequality, as LaTeX
    #[arg(long)]
    latex: bool,
    /// The NPA level whose symmetry and size to show [default: a low one]
    #[arg(long, value_name = "L")]
    level: Option<NpaLevel>,
    /// List every term, side constraint and amplitude, even if the declared bound is false
    #[arg(long)]
    terms: bool,
}

const EXAMPLES: &str = "\
Examples:
  bellspec show w3-b2
  bellspec show i3322 --notation collins-gisin
  bellspec show chsh --notation probability --latex
  bellspec show mermin3 > mine.bell              the output is itself a spec
  bellspec show proof.json --json                what a checker of that certificate needs";

impl Show {
    pub fn run(self, progress: &dyn Progress) -> Result<Output> {
        let mut request = ShowRequest::new(self.spec);
        (request.notation, request.latex) = (self.notation, self.latex);
        (request.level, request.terms) = (self.level, self.terms);
        jobs::show(&request, progress).map(Output::from)
    }
}
