//! What a command hands back, and how it reaches the user.

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use bellspec::jobs::Answer;
use serde_json::{Value, json};

/// A command's answer, in both of its forms.
pub struct Output {
    text: String,
    json: Value,
    warnings: Vec<String>,
    failed: bool,
}

impl Output {
    /// `json` is an object. It gains the key `warnings` when it is printed.
    pub fn new(text: impl Into<String>, json: Value) -> Self {
        Self { text: text.into(), json, warnings: Vec::new(), failed: false }
    }

    /// Adds lines for standard error.
    pub fn warn(mut self, warnings: impl IntoIterator<Item = impl ToString>) -> Self {
        self.warnings.extend(warnings.into_iter().map(|warning| warning.to_string()));
        self
    }

    /// Marks an answer that reports a failed check, for exit status 1.
    pub fn failed_if(mut self, failed: bool) -> Self {
        self.failed |= failed;
        self
    }
}

impl<T: std::fmt::Display + serde::Serialize> From<Answer<T>> for Output {
    fn from(answer: Answer<T>) -> Self {
        let json = serde_json::to_value(&*answer).unwrap_or_default();
        Self::new(answer.to_string(), json).warn(answer.warnings()).failed_if(!answer.passed())
    }
}

/// A library's message, with its options spelled as flags.
pub fn with_flags(message: &str) -> String {
    bellspec::spell_options(message, |name, value| {
        let flag = format!("--{}", name.replace('_', "-"));
        match value {
            Some(value) if value.contains([';', ' ', '*', '(']) => format!("{flag} \"{value}\""),
            Some(value) => format!("{flag} {value}"),
            None => flag,
        }
    })
}

fn with_flags_in_json(mut json: Value) -> String {
    fn respell(value: &mut Value) {
        match value {
            Value::String(text) => *text = with_flags(text),
            Value::Array(items) => items.iter_mut().for_each(respell),
            Value::Object(fields) => fields.values_mut().for_each(respell),
            _ => {}
        }
    }
    respell(&mut json);
    format!("{json:#}")
}

/// Prints an answer or an error, and gives the exit status that goes with it.
pub fn print(outcome: bellspec::Result<Output>, as_json: bool) -> ExitCode {
    let (text, status) = match outcome {
        Ok(Output { text, mut json, warnings, failed }) => {
            warnings.iter().for_each(|warning| to_stderr(&format!("warning: {}", with_flags(warning))));
            json["warnings"] = warnings.into();
            (if as_json { with_flags_in_json(json) } else { with_flags(&text) }, u8::from(failed))
        }
        Err(error) => {
            let message = with_flags(&error.to_string());
            let message = message.strip_prefix("error: ").unwrap_or(&message);
            to_stderr(&format!("error: {message}"));
            let text = if as_json { format!("{:#}", json!({ "error": message })) } else { String::new() };
            (text, if error.is_bad_input() { 2 } else { 1 })
        }
    };
    if !text.is_empty()
        && let Err(error) = writeln!(std::io::stdout(), "{}", text.trim_end())
        && error.kind() != ErrorKind::BrokenPipe
    {
        to_stderr(&format!("error: cannot write to standard output: {error}"));
        return ExitCode::FAILURE;
    }
    status.into()
}

/// Unlike `eprintln!`, does not panic when standard error is closed.
pub fn to_stderr(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}
