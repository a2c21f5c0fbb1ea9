//! `bellspec completions`.

use clap::CommandFactory;
use clap_complete::Shell;
use serde::Serialize;

use crate::Arguments;
use crate::output::Output;

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  bellspec completions bash > ~/.local/share/bash-completion/completions/bellspec"
)]
pub struct Completions {
    /// The shell to complete for
    shell: Shell,
}

#[derive(Serialize)]
struct Script<'a> {
    script: &'a str,
    warnings: [String; 0],
}

impl Completions {
    pub fn run(self) -> Output {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "bellspec", &mut script);
        let script = String::from_utf8_lossy(&script);
        Output::new(script.to_string(), &Script { script: &script, warnings: [] })
    }
}
