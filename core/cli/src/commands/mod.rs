//! The commands, one module each.

mod bounds;
mod certify;
mod classify;
mod completions;
mod curve;
mod design;
mod export;
mod import;
mod list;
mod paper;
mod plan;
mod show;
mod simulate;
mod solve;
mod verify;

use bellspec::{Progress, Result};

use crate::output::Output;

#[derive(clap::Subcommand)]
pub enum Command {
    List(list::List),
    Show(show::Show),
    Import(import::Import),
    Bounds(bounds::Bounds),
    Certify(Box<certify::Certify>),
    Classify(Box<classify::Classify>),
    Verify(verify::Verify),
    Export(export::Export),
    Curve(curve::Curve),
    Solve(solve::Solve),
    Design(design::Design),
    Paper(paper::Paper),
    Plan(plan::PlanCommand),
    Simulate(simulate::Simulate),
    Completions(completions::Completions),
}

impl Command {
    pub fn run(self, progress: &dyn Progress) -> Result<Output> {
        match self {
            Self::List(command) => command.run(progress),
            Self::Show(command) => command.run(progress),
            Self::Import(command) => command.run(progress),
            Self::Bounds(command) => command.run(progress),
            Self::Certify(command) => command.run(progress),
            Self::Classify(command) => command.run(progress),
            Self::Verify(command) => command.run(progress),
            Self::Export(command) => command.run(progress),
            Self::Curve(command) => command.run(progress),
            Self::Paper(command) => command.run(progress),
            Self::Solve(command) => command.run(progress),
            Self::Design(command) => command.run(progress),
            Self::Plan(command) => command.run(progress),
            Self::Simulate(command) => command.run(progress),
            Self::Completions(command) => Ok(command.run()),
        }
    }
}
