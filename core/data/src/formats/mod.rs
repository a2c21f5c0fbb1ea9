//! From bytes to a table or a tree.
//!
//! A format is a module here that recognises itself from the beginning of a text, and an entry of
//! [`FORMATS`]. A text that no format claims is a table with separators.

pub(crate) mod json;

use std::io::Read;

use crate::Result;
use crate::table::{Head, Table};
use crate::tree::Tree;

/// A format, and a table's header, are looked for within this many bytes.
const HEAD_BYTES: usize = 1 << 18;

const FORMATS: [Format; 1] = [Format { recognise: json::recognise, read: json::read }];

type Text<'a> = bellspec_text::Reader<Box<dyn Read + 'a>>;

struct Format {
    recognise: fn(&str) -> Match,
    read: fn(Text) -> Result<Document>,
}

/// How well a text fits a format.
#[derive(Clone, Copy, PartialEq)]
enum Match {
    No,
    /// It does, unless it is a table of what is wanted.
    Possible,
    Sure,
}

/// A file's contents, before they have a meaning.
pub(crate) enum Document<'a> {
    Table(Table<'a>),
    Tree(Tree),
}

impl<'a> Document<'a> {
    /// Finds the format. `is_wanted_table` is asked only about a text that could be a table or something else.
    pub fn open(bytes: impl Read + 'a, is_wanted_table: impl FnOnce(&Head) -> bool) -> Result<Self> {
        let mut text = Text::new(Box::new(bytes))?;
        let beginning = text.peek(HEAD_BYTES)?;
        let matching = |wanted| FORMATS.iter().find(|format| (format.recognise)(beginning) == wanted);
        let head = Head::new(beginning);
        match matching(Match::Sure).or_else(|| matching(Match::Possible).filter(|_| !is_wanted_table(&head)))
        {
            Some(format) => (format.read)(text),
            None => Ok(Self::Table(Table::new(head, text))),
        }
    }
}
