//! A call from Python: a command line, some of whose words stand for inputs in memory.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::sync::Arc;

use bellspec::Certificate;
use bellspec::jobs::{DataSource, SpecSource, VerifyRequest};
use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{Arg, Command};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::errors;
use crate::keywords::holds;
use crate::task::{Done, Task};

/// The contents that some words stand for, in the place of a file.
type Memory = HashMap<OsString, PyBackedBytes>;

/// Starts a command. A word that is a key of `memory` stands for its value.
#[pyfunction]
pub fn start(command: &str, words: Vec<OsString>, memory: Memory) -> PyResult<Task> {
    let memory = Arc::new(memory);
    let mut grammar = bellspec_cli::grammar()
        .mut_subcommand(command, |own| own.mut_args(|argument| reading(&memory, argument)));
    let line = ["bellspec".into(), command.into()].into_iter().chain(words);
    let matches = grammar.try_get_matches_from_mut(line).map_err(|refusal| {
        errors::refused(grammar.find_subcommand(command).unwrap_or(&Command::default()), &refusal)
    })?;
    Task::start(move |progress| bellspec_cli::run(&matches, progress).map(Done::Answer))
}

/// An argument that also looks in `memory`, if it names an input.
fn reading(memory: &Arc<Memory>, argument: Arg) -> Arg {
    let (memory, word) = (Arc::clone(memory), OsStringValueParser::new());
    if holds::<SpecSource>(&argument) {
        argument.value_parser(word.map(move |word| match text(&memory, &word) {
            Some(text) => SpecSource::Text(text),
            None => SpecSource::Named(word.into()),
        }))
    } else if holds::<DataSource>(&argument) {
        argument.value_parser(word.map(move |word| match memory.get(&word) {
            Some(bytes) => DataSource::Bytes(bytes.to_vec()),
            None => PathBuf::from(word).into(),
        }))
    } else if holds::<VerifyRequest>(&argument) {
        argument.value_parser(word.try_map(move |word| match text(&memory, &word) {
            Some(text) => Certificate::from_json(&text).map(|read| VerifyRequest::Certificate(read.into())),
            None => Ok(VerifyRequest::File(word.into())),
        }))
    } else {
        argument
    }
}

fn text(memory: &Memory, word: &OsStr) -> Option<String> {
    memory.get(word).map(|bytes| String::from_utf8_lossy(bytes).into_owned())
}
