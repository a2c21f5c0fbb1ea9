//! Text as lines of cells: what every table has in common, whatever it holds.

mod cell;
mod line;

use std::io::Read;

use bellspec_text::{Encoding, Reader};

pub(crate) use self::cell::{SEPARATORS, cells_of, cleaned, is_plain, split, with_primes, words_of};
pub(crate) use self::line::{commented, is_blank, is_comment, is_rule, is_total, unwrapped, without_remark};
use crate::{Error, Result};

/// The longest line of a table that is read as a stream, in bytes.
pub(crate) const MAX_LINE: usize = 1 << 20;
/// A header is looked for in this many lines.
const MAX_HEAD_LINES: usize = 500;
/// The largest table that is held in memory, in bytes.
const MAX_HELD: usize = 16 << 20;

/// A line with its number in the file.
pub(crate) type Line = (u64, String);

/// The beginning of a table.
pub(crate) struct Head {
    /// The first lines that are not blank.
    pub lines: Vec<Line>,
    /// The number of rules such as `|---|---|`.
    pub rules: usize,
    /// Whether the text is short enough to have been seen whole.
    pub is_whole: bool,
}

impl Head {
    pub fn new(beginning: &str, is_whole: bool) -> Self {
        let rules = bellspec_text::lines(beginning).filter(|line| is_rule(line)).count();
        Self { lines: filled_lines(beginning).take(MAX_HEAD_LINES).collect(), rules, is_whole }
    }
}

/// A table that has not been read yet.
pub(crate) struct Table<'a> {
    pub head: Head,
    text: Reader<Box<dyn Read + 'a>>,
}

impl<'a> Table<'a> {
    pub fn new(head: Head, text: Reader<Box<dyn Read + 'a>>) -> Self {
        Self { head, text }
    }

    pub fn encoding(&self) -> Encoding {
        self.text.encoding()
    }

    /// Visits every line with its number, in constant memory.
    pub fn for_each_line(mut self, mut visit: impl FnMut(u64, &str) -> Result<()>) -> Result<()> {
        while let Some((number, line)) = self.text.next_line(MAX_LINE)? {
            visit(number, line)?;
        }
        Ok(())
    }

    /// The whole text of a table that is small enough to hold.
    pub fn into_text(self) -> Result<String> {
        Ok(self.text.into_string(MAX_HELD)?)
    }

    /// All the lines that are not blank, for a table that is small enough to look at as a whole.
    pub fn into_lines(self, limit: usize) -> Result<Vec<Line>> {
        let lines: Vec<_> = filled_lines(&self.into_text()?).take(limit + 1).collect();
        match lines.get(limit) {
            Some(_) => Err(Error::too_large(format!("the table has more than the limit of {limit} lines"))),
            None => Ok(lines),
        }
    }
}

/// The lines of a text that are not blank.
pub(crate) fn filled_lines(text: &str) -> impl Iterator<Item = Line> {
    let lines = (1..).zip(bellspec_text::lines(text)).filter(|(_, line)| !is_blank(line));
    lines.map(|(number, line)| (number, unwrapped(line).to_owned()))
}
