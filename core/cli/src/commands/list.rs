//! `bellspec list`.

use bellspec::{Progress, Result, jobs};

use crate::output::Output;

/// List the catalogue's inequalities and families
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  bellspec list\n  bellspec list --json")]
pub struct List {}

impl List {
    pub fn run(self, progress: &dyn Progress) -> Result<Output> {
        jobs::list(progress).map(Output::from)
    }
}
