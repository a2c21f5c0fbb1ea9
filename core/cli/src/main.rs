//! The `bellspec` command line: arguments and printing.

mod commands;
mod data_flags;
mod flags;
mod output;
mod progress;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::Command;
use crate::progress::Terminal;

/// Bell inequalities and device-independent self-testing, with proofs.
#[derive(Parser)]
#[command(name = "bellspec", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON object instead of text
    #[arg(long, global = true)]
    json: bool,
}

const EXAMPLES: &str = "\
Examples:
  bellspec certify mermin3 --value 3.4        what a Mermin value of 3.4 proves
  bellspec certify chsh --data counts.csv     the same from a laboratory's counts
  bellspec bounds my.bell                     local, quantum and no-signalling bounds

Exit status: 0 on success, 2 for bad input, 1 when a computation or a check fails.";

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    bellspec::sdp::start_threads();
    let terminal = Terminal::new();
    let outcome = arguments.command.run(&terminal);
    terminal.finish();
    output::print(outcome, arguments.json)
}
