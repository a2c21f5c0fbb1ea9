//! Each command's flags, described so that Python can make its keywords of them.

use std::any::TypeId;
use std::collections::BTreeMap;
use std::path::PathBuf;

use bellspec::Surd;
use bellspec::jobs::{BellValue, DataSource, SpecSource, VerifyRequest};
use clap::{Arg, ArgAction};
use pyo3::prelude::*;
use serde::Serialize;

/// The fields of `Keyword` in `_keywords.py`.
#[derive(Serialize)]
struct Keyword {
    name: String,
    flag: Option<String>,
    kind: &'static str,
    required: bool,
    repeats: bool,
    delimiter: Option<char>,
    default: Option<String>,
    choices: Vec<String>,
    help: String,
}

/// JSON that maps each command to its arguments.
#[pyfunction]
pub fn keywords() -> String {
    let grammar = bellspec_cli::grammar();
    let commands = grammar.get_subcommands().map(|command| {
        let shown = command.get_arguments().filter(|argument| !argument.is_hide_set());
        (command.get_name(), shown.map(Keyword::of).collect::<Vec<_>>())
    });
    serde_json::to_string(&commands.collect::<BTreeMap<_, _>>()).unwrap_or_default()
}

impl Keyword {
    fn of(argument: &Arg) -> Self {
        Self {
            name: name(argument),
            flag: argument.get_long().map(|long| format!("--{long}")),
            kind: kind(argument),
            required: argument.is_required_set(),
            repeats: matches!(argument.get_action(), ArgAction::Append),
            delimiter: argument.get_value_delimiter(),
            default: argument.get_default_values().first().map(|text| text.to_string_lossy().into_owned()),
            choices: argument.get_possible_values().iter().map(|choice| choice.get_name().into()).collect(),
            help: argument.get_help().map(ToString::to_string).unwrap_or_default(),
        }
    }
}

/// The keyword that stands for a flag or a positional argument.
pub fn name(argument: &Arg) -> String {
    spelled(argument.get_long().unwrap_or(argument.get_id().as_str()))
}

/// A flag's name, or an option's, as Python can spell it.
pub fn spelled(name: &str) -> String {
    match name {
        "from" | "in" | "is" | "as" | "for" | "with" | "global" | "lambda" => format!("{name}_"),
        _ => name.replace('-', "_"),
    }
}

/// Whether an argument's value is read as a `T`.
pub fn holds<T: 'static>(argument: &Arg) -> bool {
    argument.get_value_parser().type_id() == TypeId::of::<T>()
}

fn kind(argument: &Arg) -> &'static str {
    let kinds = [
        ("switch", !argument.get_action().takes_values()),
        ("spec", holds::<SpecSource>(argument)),
        ("data", holds::<DataSource>(argument)),
        ("certificate", holds::<VerifyRequest>(argument)),
        ("path", holds::<PathBuf>(argument)),
        ("number", holds::<Surd>(argument) || holds::<BellValue>(argument)),
        ("float", holds::<f64>(argument)),
        ("int", holds::<usize>(argument) || holds::<u64>(argument)),
    ];
    kinds.into_iter().find(|&(_, fits)| fits).map_or("text", |(kind, _)| kind)
}
