//! Nested lists and maps, with the line of every value. Numbers stay text, so that they keep their digits.

use bellspec_text::Encoding;

/// The values of a file: usually one, or one for each line.
pub(crate) struct Tree {
    pub values: Vec<Value>,
    /// What stands before the first of them, such as a title or `counts =`.
    pub preamble: String,
    pub encoding: Encoding,
    /// What the file is, such as `JSON`.
    pub format: &'static str,
    /// Other words of the file that may say what the values are, such as the names of columns.
    pub names: Vec<String>,
    pub warnings: Vec<String>,
    /// Whether a library for quantum circuits wrote it.
    pub is_from_processor: bool,
}

impl Tree {
    pub fn new(values: Vec<Value>, format: &'static str) -> Self {
        let (preamble, names, warnings) = Default::default();
        Self { values, preamble, encoding: Encoding::Utf8, format, names, warnings, is_from_processor: false }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Value {
    pub line: u64,
    pub kind: Kind,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// A string, a number or a word.
    Text(String),
    List(Vec<Value>),
    Map(Vec<(String, Value)>),
}

impl Value {
    pub fn text(text: impl ToString, line: u64) -> Self {
        Self { line, kind: Kind::Text(text.to_string()) }
    }

    pub fn map(entries: Vec<(String, Self)>, line: u64) -> Self {
        Self { line, kind: Kind::Map(entries) }
    }

    /// The items of a list. Anything else has none.
    pub fn items(&self) -> &[Self] {
        if let Kind::List(items) = &self.kind { items } else { &[] }
    }

    /// The entries of a map. Anything else has none.
    pub fn entries(&self) -> &[(String, Self)] {
        if let Kind::Map(entries) = &self.kind { entries } else { &[] }
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        self.entries().iter().find(|(own, _)| own == key).map(|(_, value)| value)
    }

    /// A list of whole numbers, such as the shape of an array.
    pub fn as_numbers(&self) -> Option<Vec<usize>> {
        self.items().iter().map(|item| item.as_text()?.parse().ok()).collect()
    }

    pub fn holds_map(&self) -> bool {
        matches!(self.kind, Kind::Map(_)) || self.items().iter().any(Self::holds_map)
    }

    /// Whether there is a map from outcomes to numbers somewhere inside.
    pub fn holds_counts(&self) -> bool {
        let has_counts = |(key, value): &(String, Self)| {
            if value.holds_map() { value.holds_counts() } else { is_outcome(key) }
        };
        self.items().iter().any(Self::holds_counts) || self.entries().iter().any(has_counts)
    }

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

/// Whether a key spells outcomes, as `011`, `0x3`, `+-`, `(1, -1)` and `HV` do.
pub(crate) fn is_outcome(key: &str) -> bool {
    let key = key.trim();
    let is_of = |letters: &str| key.chars().all(|letter| letters.contains(letter));
    key.starts_with("0x")
        || key.starts_with("0b")
        || (!key.is_empty() && key.bytes().all(|byte| byte.is_ascii_digit()))
        || (!key.is_empty() && is_of("0123456789+-−,()[]|<>⟩ "))
        || (key.len() > 1 && is_of("HV"))
}
