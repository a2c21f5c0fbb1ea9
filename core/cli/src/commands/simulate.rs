//! `bellspec simulate`.

use std::path::PathBuf;

use bellspec::jobs::{self, SimulateRequest};
use bellspec::{Progress, Result};

use crate::output::Output;

/// Write seeded counts of the ideal experiment with noise
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bellspec simulate mermin3 --visibility 0.95 --trials 4000 -o counts.csv
  bellspec simulate chsh --random --log --seed 7 -o trials.csv
  bellspec simulate 'mermin(32)' --visibility 0.74 --lists 300 --trials 30000 -o counts.csv")]
pub struct Simulate {
    /// A catalogue name or a .bell file
    spec: jobs::SpecSource,
    /// The number of trials in all, such as 4000 or 1e8
    #[arg(long, default_value = "10000", value_parser = whole_number)]
    trials: u64,
    /// The weight of the target state against white noise
    #[arg(long, default_value_t = 1.0)]
    visibility: f64,
    /// The chance that a qubit is replaced by white noise: 0.001 for each, or 0.001,50=0.3 with another for qubit
    /// 50, counted from 1. A party's name will do for its number
    #[arg(long, value_name = "CHANCES")]
    depolarising: Option<String>,
    /// The same seed gives the same file
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Draw the settings uniformly at random, instead of running them in equal blocks
    #[arg(long)]
    random: bool,
    /// Run the K lists of settings that `plan` draws from the same seed
    #[arg(long, value_name = "K", conflicts_with = "random")]
    lists: Option<usize>,
    /// Write one row for each trial, instead of a table of counts
    #[arg(long, requires = "output")]
    log: bool,
    /// The CSV file to write, instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Simulate {
    pub fn run(self, progress: &dyn Progress) -> Result<Output> {
        let mut request = SimulateRequest::new(self.spec);
        (request.trials, request.visibility, request.seed) = (self.trials, self.visibility, self.seed);
        (request.random, request.log, request.output) = (self.random, self.log, self.output);
        (request.lists, request.depolarising) = (self.lists, self.depolarising);
        jobs::simulate(&request, progress).map(Output::from)
    }
}

fn whole_number(text: &str) -> Result<u64, String> {
    // A float would round a long number, or one with a tiny fraction, to another whole one.
    let exact = bellspec::parse_number(&text.replace('E', "e")).ok();
    let whole = exact.and_then(|number| number.to_string().parse().ok());
    whole.ok_or_else(|| "expected a whole number, such as 4000 or 1e8".into())
}
