//! Nested lists and maps, with the line of every value. Numbers stay text, so that they keep their digits.

use bellspec_text::Encoding;

/// The values of a file: usually one, or one for each line.
pub(crate) struct Tree {
    pub values: Vec<Value>,
    /// What stands before the first of them, such as a title or `counts =`.
    pub preamble: String,
    pub encoding: Encoding,
}

#[derive(Debug)]
pub(crate) struct Value {
    pub line: u64,
    pub kind: Kind,
}

#[derive(Debug)]
pub(crate) enum Kind {
    /// A string, a number or a word.
    Text(String),
    List(Vec<Value>),
    Map(Vec<(String, Value)>),
}

impl Value {
    /// Text, or a list of texts joined by commas.
    pub fn as_label(&self) -> Option<String> {
        match &self.kind {
            Kind::Text(text) => Some(text.clone()),
            Kind::List(items) => Some(items.iter().map(Self::as_text).collect::<Option<Vec<_>>>()?.join(",")),
            Kind::Map(_) => None,
        }
    }

    pub fn as_text(&self) -> Option<&str> {
        if let Kind::Text(text) = &self.kind { Some(text) } else { None }
    }

    /// What a path of keys and numbers leads to, such as `0/table`. It is written as a JSON pointer is.
    pub fn at(&self, path: &str) -> Option<&Self> {
        path.trim_start_matches('/').split('/').try_fold(self, |value, step| match &value.kind {
            Kind::Text(_) => None,
            Kind::List(items) => items.get(step.parse::<usize>().ok()?),
            Kind::Map(entries) => {
                let step = step.replace("~1", "/").replace("~0", "~");
                entries.iter().find(|(key, _)| *key == step).map(|(_, value)| value)
            }
        })
    }
}
