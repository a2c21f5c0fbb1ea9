//! The `bellspec` command line: arguments and printing.
//!
//! It is a library so that the Python package can offer the same command, and read its keywords by the same
//! [`grammar`]. It serves those two alone, and may change. Other programs should call `bellspec::jobs`.

mod commands;
mod data_flags;
mod flags;
mod output;
mod progress;

use std::ffi::OsString;

use bellspec::{Error, Progress, Result};
use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser};

use crate::commands::Command;
pub use crate::output::Output;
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

/// Runs a command line, whose first word is the program's name, and gives its exit status.
pub fn main(words: &[OsString]) -> u8 {
    let arguments = match Arguments::try_parse_from(words) {
        Ok(arguments) => arguments,
        Err(refusal) => {
            let _ = refusal.print();
            return if refusal.use_stderr() { 2 } else { 0 };
        }
    };
    bellspec::sdp::start_threads();
    let terminal = Terminal::new();
    let outcome = arguments.command.run(&terminal);
    terminal.finish();
    output::print(outcome, arguments.json, words)
}

/// The commands with their flags, defaults and help.
pub fn grammar() -> clap::Command {
    Arguments::command()
}

/// Runs the command that the [`grammar`] has matched, and prints nothing.
///
/// # Errors
/// Those of the command's job.
pub fn run(matches: &ArgMatches, progress: &dyn Progress) -> Result<Output> {
    Command::from_arg_matches(matches).map_err(|refusal| Error::Invalid(refusal.to_string()))?.run(progress)
}
