//! What a command hands back, and how it reaches the user.

use std::any::Any;
use std::ffi::OsString;
use std::io::{ErrorKind, Write};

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
    /// The job's typed answer, and for some jobs its request.
    parts: Vec<Box<dyn Any + Send>>,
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
    pub(crate) fn new(text: String, json: &impl Serialize) -> Self {
        Self {
            text,
            json: serde_json::to_value(json).unwrap_or_default(),
            warnings: Vec::new(),
            passed: true,
            parts: Vec::new(),
        }
    }

    /// Keeps the request, from which a report or a plot can be made later.
    pub(crate) fn answering(mut self, request: impl Any + Send) -> Self {
        self.parts.push(Box::new(request));
        self
    }

    /// The text, with its options as the library names them.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The JSON, with the options in its sentences rewritten by `spell`.
    pub fn json_spelled(&self, spell: fn(&str) -> String) -> Value {
        fn respell(value: &mut Value, spell: fn(&str) -> String) {
            match value {
                Value::String(text) => *text = spell(text),
                Value::Array(items) => items.iter_mut().for_each(|item| respell(item, spell)),
                Value::Object(fields) => fields.values_mut().for_each(|field| respell(field, spell)),
                _ => {}
            }
        }
        let mut json = self.json.clone();
        respell(&mut json, spell);
        json
    }

    /// The JSON that the command prints.
    pub fn json(&self) -> Value {
        self.json_spelled(with_flags)
    }

    /// False if the answer is that a check failed.
    pub fn passed(&self) -> bool {
        self.passed
    }

    /// The job's [`Answer`], or the request that was kept, if it has this type.
    pub fn part<T: Any>(&self) -> Option<&T> {
        self.parts.iter().find_map(|part| part.downcast_ref())
    }
}

impl<T: std::fmt::Display + Serialize + Any + Send> From<Answer<T>> for Output {
    fn from(answer: Answer<T>) -> Self {
        let shown = Self::new(answer.to_string(), &answer);
        let (warnings, passed) = (answer.warnings().to_vec(), answer.passed());
        Self { warnings, passed, parts: vec![Box::new(answer)], ..shown }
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
fn with_command(text: String, words: &[OsString]) -> String {
    const ADVICE: &str = "use --relabel auto.";
    let is_plain = |character: char| character.is_alphanumeric() || "-_./:=,+@%".contains(character);
    let quoted = |word: String| {
        if word.chars().all(is_plain) { word } else { format!("'{}'", word.replace('\'', "'\\''")) }
    };
    let words = words.iter().skip(1).map(|word| quoted(word.to_string_lossy().into_owned()));
    let command =
        words.collect::<Vec<_>>().join(" ").replace(" --relabel none", "").replace(" --relabel=none", "");
    text.replacen(ADVICE, &format!("run\n    bellspec {command} --relabel auto"), 1)
}

/// Prints an answer or an error, and gives the exit status that goes with it.
pub fn print(outcome: bellspec::Result<Output>, as_json: bool, words: &[OsString]) -> u8 {
    let (text, status) = match outcome {
        Ok(output) => {
            output
                .warnings
                .iter()
                .for_each(|warning| to_stderr(&format!("warning: {}", with_flags(warning))));
            (
                if as_json {
                    format!("{:#}", output.json())
                } else {
                    with_command(with_flags(&output.text), words)
                },
                u8::from(!output.passed),
            )
        }
        Err(error) => {
            let message = with_command(with_flags(&error.to_string()), words);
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
        return 1;
    }
    status
}

/// Unlike `eprintln!`, does not panic when standard error is closed.
pub fn to_stderr(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}
