//! The `bellspec` binary.

use std::process::ExitCode;

fn main() -> ExitCode {
    bellspec_cli::main(&std::env::args_os().collect::<Vec<_>>()).into()
}
