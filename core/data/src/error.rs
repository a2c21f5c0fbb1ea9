//! Why a file was not read, and where.

use std::{fmt, io};

/// A result whose error is the reader's.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A fault in a file, with its place. It prints as `file: line 3: cause`.
#[derive(Clone, Debug)]
pub struct Error(Box<Fault>);

#[derive(Clone, Debug)]
struct Fault {
    kind: ErrorKind,
    cause: String,
    file: Option<String>,
    line: Option<u64>,
    cell: Option<u64>,
}

/// What kind of fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The bytes could not be had, or are no text.
    Unreadable,
    /// The text does not hold what was asked for, or does not fit the inequality or the options.
    Malformed,
    /// The text has several meanings.
    Ambiguous,
    /// The file is past a stated limit.
    TooLarge,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, cause: impl fmt::Display) -> Self {
        Self(Box::new(Fault { kind, cause: cause.to_string(), file: None, line: None, cell: None }))
    }

    pub(crate) fn malformed(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Malformed, cause)
    }

    pub(crate) fn ambiguous(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Ambiguous, cause)
    }

    pub(crate) fn too_large(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::TooLarge, cause)
    }

    pub(crate) fn at_line(mut self, line: impl Into<Option<u64>>) -> Self {
        self.0.line = line.into();
        self
    }

    /// Gives the fault a line, unless it has one.
    pub(crate) fn or_at_line(self, line: u64) -> Self {
        let line = self.line().unwrap_or(line);
        self.at_line(line)
    }

    /// The same for a table that was made from JSON, whose header is its first row.
    pub(crate) fn in_rows(mut self) -> Self {
        if let Some(row) = self.0.line.take() {
            (self.0.cause, self.0.cell) = (format!("in row {row} of the table, {}", self.0.cause), None);
        }
        self
    }

    /// Adds a sentence.
    pub(crate) fn advising(mut self, advice: &str) -> Self {
        self.0.cause = format!("{}. {advice}", self.0.cause);
        self
    }

    /// Names the part of the file, such as a sheet, that the fault stands in.
    pub(crate) fn within(mut self, part: &str, name: &str) -> Self {
        self.0.cause = format!("in the {part} {}, {}", quoted(name), self.0.cause);
        self
    }

    /// `index` counts from 0.
    pub(crate) fn at_cell(mut self, index: usize) -> Self {
        self.0.cell = Some(index as u64 + 1);
        self
    }

    /// Names the file that the bytes came from.
    pub fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file = Some(file.to_string());
        self
    }

    /// The kind of fault.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What is wrong, without the place.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// The file, if it has been named.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The line, counted from 1, if the fault stands in one.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// The cell of that line, counted from 1, if the fault stands in one.
    pub fn cell(&self) -> Option<u64> {
        self.0.cell
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.file().map_or(Ok(()), |file| write!(out, "{file}: "))?;
        self.line().map_or(Ok(()), |line| write!(out, "line {line}: "))?;
        out.write_str(self.cause())
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::FileTooLarge => Self::too_large(error),
            io::ErrorKind::InvalidData => Self::new(ErrorKind::Unreadable, error),
            _ => Self::new(ErrorKind::Unreadable, format!("cannot be read: {error}")),
        }
    }
}

/// A piece of the file for a message: short, and with nothing that a terminal would obey.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown: String =
        text.chars().take(LONGEST).map(|letter| if letter.is_control() { ' ' } else { letter }).collect();
    format!("`{shown}{}`", if text.chars().nth(LONGEST).is_some() { "..." } else { "" })
}

/// The first few of some names, for a message.
pub fn listed(names: impl ExactSizeIterator<Item = String>) -> String {
    const SHOWN: usize = 8;
    let more = names.len().saturating_sub(SHOWN);
    let shown = names.take(SHOWN).collect::<Vec<_>>().join(", ");
    if more > 0 { format!("{shown} and {more} more") } else { shown }
}
