//! The library's errors and the grammar's refusals as Python exceptions, which name keywords.

use std::error::Error as _;

use bellspec::Error;
use clap::Command;
use clap::error::{ContextKind, ContextValue, ErrorKind};
use pyo3::prelude::*;

use crate::keywords::{name, spelled};

pyo3::import_exception!(bellspec._errors, InputError);
pyo3::import_exception!(bellspec._errors, SpecError);
pyo3::import_exception!(bellspec._errors, ComputationError);

/// A library's message, with its options spelled as keywords.
pub fn with_keywords(message: &str) -> String {
    bellspec::spell_options(message, |name, value| match value {
        Some(value) if value.parse::<f64>().is_ok() => format!("`{}={value}`", spelled(name)),
        Some(value) => format!("`{}={value:?}`", spelled(name)),
        None => format!("`{}`", spelled(name)),
    })
}

/// The exception for a job's error.
pub fn raised(error: &Error) -> PyErr {
    let message = with_keywords(&error.to_string());
    let message = message.strip_prefix("error: ").unwrap_or(&message).to_owned();
    match error.place().cloned() {
        Some(place) if matches!(error, Error::Spec { .. }) => {
            SpecError::new_err((message, place.file, place.line, place.column))
        }
        Some(place) => InputError::new_err((message, place.file, place.line, place.column)),
        None if error.is_bad_input() => InputError::new_err(message),
        None => ComputationError::new_err(message),
    }
}

/// The exception for a call that a command's grammar does not take.
pub fn refused(command: &Command, refusal: &clap::Error) -> PyErr {
    let texts = |kind| match refusal.get(kind) {
        Some(ContextValue::String(one)) => vec![one.clone()],
        Some(ContextValue::Strings(many)) => many.clone(),
        _ => Vec::new(),
    };
    let named = |kind, joint| {
        texts(kind).iter().map(|usage| keywords_in(command, usage)).collect::<Vec<_>>().join(joint)
    };
    let culprit = named(ContextKind::InvalidArg, ", and ");
    InputError::new_err(match (refusal.kind(), refusal.source()) {
        (ErrorKind::ArgumentConflict, _) => {
            format!("{culprit} does not go with {}", named(ContextKind::PriorArg, " or "))
        }
        (ErrorKind::MissingRequiredArgument, _) => {
            format!("with these arguments, `{}` also needs {culprit}", command.get_name())
        }
        (_, Some(cause)) => format!("{culprit}: {}", with_keywords(&cause.to_string())),
        (ErrorKind::InvalidValue, _) if !texts(ContextKind::ValidValue).is_empty() => {
            format!("{culprit}: it is one of {:?}", texts(ContextKind::ValidValue))
        }
        (kind, _) => format!("{culprit}: {kind}"),
    })
}

/// The keywords for a piece of a usage line, such as `--bit-order <ORDER>` or `<--value <Q>|--data <FILE>>`.
fn keywords_in(command: &Command, usage: &str) -> String {
    let keyword = |choice: &str| {
        let word = choice.split(' ').next().unwrap_or(choice).trim_matches(['<', '>', '[', ']', '.']);
        let argument = command.get_arguments().find(|argument| match word.strip_prefix("--") {
            Some(long) => argument.get_long() == Some(long),
            None => argument.is_positional(),
        });
        format!("`{}`", argument.map_or_else(|| word.to_owned(), name))
    };
    usage.split('|').map(keyword).collect::<Vec<_>>().join(" or ")
}
