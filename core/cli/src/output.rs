//! What a command hands back, and how it reaches the user.

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use bellspec::Place;
use bellspec::jobs::Answer;
use serde::Serialize;
use serde_json::Value;

/// A command's answer, in both of its forms.
pub struct Output {
    text: String,
    json: Value,
    warnings: Vec<String>,
    passed: bool,
}

/// What is printed as JSON in place of an answer.
#[derive(Serialize)]
struct Failure<'a> {
    error: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    place: Option<&'a Place>,
}

impl Output {
    /// An answer that no job of the library gives.
    pub fn new(text: String, json: &impl Serialize) -> Self {
        Self {
            text,
            json: serde_json::to_value(json).unwrap_or_default(),
            warnings: Vec::new(),
            passed: true,
        }
    }
}

impl<T: std::fmt::Display + Serialize> From<Answer<T>> for Output {
    fn from(answer: Answer<T>) -> Self {
        Self {
            warnings: answer.warnings().to_vec(),
            passed: answer.passed(),
            ..Self::new(answer.to_string(), &answer)
        }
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

/// Turns the advice to relabel into the whole command, which only the command line knows.
fn with_command(text: String) -> String {
    const ADVICE: &str = "use --relabel auto.";
    let is_plain = |character: char| character.is_alphanumeric() || "-_./:=,+@%".contains(character);
    let quoted = |word: String| {
        if word.chars().all(is_plain) { word } else { format!("'{}'", word.replace('\'', "'\\''")) }
    };
    let words = std::env::args_os().skip(1).map(|word| quoted(word.to_string_lossy().into_owned()));
    let command =
        words.collect::<Vec<_>>().join(" ").replace(" --relabel none", "").replace(" --relabel=none", "");
    text.replacen(ADVICE, &format!("run\n    bellspec {command} --relabel auto"), 1)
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
        Ok(Output { text, json, warnings, passed }) => {
            warnings.iter().for_each(|warning| to_stderr(&format!("warning: {}", with_flags(warning))));
            (
                if as_json { with_flags_in_json(json) } else { with_command(with_flags(&text)) },
                u8::from(!passed),
            )
        }
        Err(error) => {
            let message = with_command(with_flags(&error.to_string()));
            let message = message.strip_prefix("error: ").unwrap_or(&message);
            to_stderr(&format!("error: {message}"));
            let failure = as_json.then(|| Failure { error: message, place: error.place() });
            let text =
                failure.and_then(|failure| serde_json::to_string_pretty(&failure).ok()).unwrap_or_default();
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
