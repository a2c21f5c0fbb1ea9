//! From bytes to a table, a tree or several sheets.
//!
//! A format of text is a module here that recognises itself from the beginning of a text, and an entry of
//! [`FORMATS`]. A text that no format claims is a table with separators. A workbook is known by its contents,
//! and so are the results of [`qiskit`] and [`cirq`] within a tree.

mod binary;
mod cells;
mod cirq;
pub(crate) mod json;
pub(crate) mod markdown;
mod npy;
mod other;
mod prose;
mod qiskit;
mod shots;
mod workbook;

use std::io::{Cursor, Read};

use bellspec_text::BinaryFormat;

pub(crate) use self::binary::PAIR_THE_TAGS;
pub(crate) use self::other::other_text;
pub(crate) use self::shots::REGISTERS;
use crate::table::{Head, Table};
use crate::tree::{Tree, Value};
use crate::{Error, Result};

/// A format, and a table's header, are looked for within this many bytes.
const HEAD_BYTES: usize = 1 << 18;
/// A binary format is known by this many bytes.
const SIGNATURE_BYTES: u64 = 32;
/// The largest text that becomes a tree, in bytes. Unlike a table, it is held in memory.
const MAX_TREE: usize = 256 << 20;

const FORMATS: [Format; 3] = [
    Format { recognise: cells::recognise, read: cells::read },
    Format { recognise: prose::recognise, read: prose::read },
    Format { recognise: json::recognise, read: json::parse },
];

struct Format {
    recognise: fn(&str) -> Match,
    read: fn(&str) -> Result<Tree>,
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
    /// The sheets of a workbook that are not empty.
    Sheets(Vec<Sheet>),
}

/// One of several tables in a file, as text whose lines have the numbers that they have there.
pub(crate) struct Sheet {
    pub name: String,
    pub text: String,
}

impl<'a> Document<'a> {
    /// Finds the format. `is_wanted_table` is asked only about a text that could be a table or something else.
    pub fn open(mut bytes: impl Read + 'a, is_wanted_table: impl FnOnce(&Head) -> bool) -> Result<Self> {
        let mut start = Vec::new();
        bytes.by_ref().take(SIGNATURE_BYTES).read_to_end(&mut start)?;
        let format = BinaryFormat::of(&start);
        let bytes: Box<dyn Read + 'a> = Box::new(Cursor::new(start).chain(bytes));
        match format {
            Some(BinaryFormat::Zip) => return workbook::read(bytes).map(Self::Sheets),
            Some(format) => return Err(binary::refusal(format)),
            None => {}
        }
        let mut text = bellspec_text::Reader::new(bytes)?;
        let beginning = text.peek(HEAD_BYTES)?;
        let matching = |wanted| FORMATS.iter().find(|format| (format.recognise)(beginning) == wanted);
        let head = Head::new(beginning, beginning.len() < HEAD_BYTES);
        let Some(format) =
            matching(Match::Sure).or_else(|| matching(Match::Possible).filter(|_| !is_wanted_table(&head)))
        else {
            return Ok(Self::Table(Table::new(head, text)));
        };
        let encoding = text.encoding();
        let text = text.into_string(MAX_TREE).map_err(|error| match error.kind() {
            std::io::ErrorKind::FileTooLarge => Error::too_large(format!(
                "the limit for JSON is {} MiB. A table may have any size",
                MAX_TREE >> 20
            )),
            _ => error.into(),
        })?;
        let tree = Tree { encoding, ..(format.read)(&text)? };
        if tree.values.iter().any(|value| value.get("nbformat").is_some()) {
            return Err(Error::malformed(
                "this is a Jupyter notebook: save the data from it, as with `json.dump(counts, open(\"counts.json\", \
                 \"w\"))`, and give that file",
            ));
        }
        Ok(Self::Tree(tree))
    }
}

impl Sheet {
    /// The contents, which are a table or a tree.
    pub fn open(&self, is_wanted_table: impl FnOnce(&Head) -> bool) -> Result<Document<'_>> {
        Document::open(self.text.as_bytes(), is_wanted_table)
    }
}

/// A tree with plain maps from bit strings to counts, if it holds the results of a library for quantum circuits.
pub(crate) fn with_plain_counts(tree: Tree) -> Result<Tree> {
    let tree = shots::replace(tree, "Qiskit's results", qiskit::recognise, qiskit::read)?;
    shots::replace(tree, "Cirq's results", cirq::recognise, cirq::read)
}

/// Whether a value is such a result, or a list of them.
pub(crate) fn is_result(value: &Value) -> bool {
    let first = value.items().first().unwrap_or(value);
    qiskit::recognise(first) || cirq::recognise(first)
}
