//! What is wrong with a spec, and where.

use std::fmt;
use std::ops::Range;

use super::lines::{ends_line, lines};

/// A range of bytes in the text of a spec.
pub(crate) type Span = Range<usize>;

/// A mistake in a spec.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SpecError {
    message: String,
    span: Option<Span>,
}

/// Something in a spec that is allowed, but may not be what its author meant.
pub type SpecWarning = SpecError;

impl SpecError {
    pub(crate) fn new(message: impl fmt::Display) -> Self {
        Self { message: message.to_string(), span: None }
    }

    pub(crate) fn at(span: Span, message: impl fmt::Display) -> Self {
        Self::new(message).or_at(Some(span))
    }

    /// Gives the error a place, unless it has one.
    pub(crate) fn or_at(self, span: Option<Span>) -> Self {
        Self { span: self.span.or(span), ..self }
    }

    /// The bytes of the text that the error is about, if it came from text.
    pub fn span(&self) -> Option<Range<usize>> {
        self.span.clone()
    }

    /// The line and column, counted from 1, at which the error starts in the text that was parsed.
    pub fn position(&self, text: &str) -> Option<(usize, usize)> {
        let before = text.get(..self.span.as_ref()?.start)?;
        let (line, start) = lines(before).enumerate().last()?;
        Some((line + 1, start.chars().count() + 1))
    }

    /// The bytes of the line on which the error starts, without its line end. Use it to show the mistake.
    pub fn line_span(&self, text: &str) -> Option<Range<usize>> {
        let start = self.span.as_ref()?.start;
        let (before, after) = text.split_at_checked(start)?;
        Some(start - lines(before).last()?.len()..start + after.find(ends_line).unwrap_or(after.len()))
    }
}

impl fmt::Display for SpecError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for SpecError {}

/// A piece of the user's text in backticks, cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((cut, _)) => format!("`{}...`", &text[..cut]),
        None => format!("`{text}`"),
    }
}

/// A count with its noun: "1 qubit", "3 parties".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    match (count, noun.strip_suffix('y')) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{count} {stem}ies"),
        (_, None) => format!("{count} {noun}s"),
    }
}
