//! The rows of a file, added up by their spelling before it is known what the spellings mean.
//!
//! This is what keeps memory constant, and lets a file be tried under several readings in one pass.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::runs::Group;
use crate::table::{cleaned, is_plain};
use crate::{Error, Result};

/// The most distinct combinations of settings and outcomes.
const MAX_ROWS: usize = 4_000_000;
/// The most bytes that they take together.
const MAX_BYTES: usize = 1_000_000_000;
/// Ends each cell of a key. No line of text holds it.
const CELL_END: u8 = b'\n';
/// Ends the settings of a key.
const SETTINGS_END: u8 = b'\r';

/// The cells of one combination of settings and outcomes.
#[derive(Default)]
pub(super) struct Key(Vec<u8>);

impl Key {
    /// Starts again with this group and these settings.
    pub fn set_settings<'a>(&mut self, group: Group, cells: impl Iterator<Item = &'a str>) {
        self.0.clear();
        self.0.extend(group.to_le_bytes());
        self.add_outcomes(cells);
        self.0.push(SETTINGS_END);
    }

    pub fn add_outcomes<'a>(&mut self, cells: impl Iterator<Item = &'a str>) {
        for cell in cells {
            // Most cells are one byte, for which a call to memcpy costs more than the copy.
            match cell.as_bytes() {
                &[byte] => self.0.push(byte),
                bytes => self.0.extend_from_slice(bytes),
            }
            self.0.push(CELL_END);
        }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }
}

/// The settings or the outcomes of a row: a cell for each party, or one for all.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Cells {
    /// The cells, parted by [`CELL_END`].
    text: Arc<str>,
    len: usize,
}

impl Cells {
    fn of_key(part: &[u8]) -> Self {
        let text = String::from_utf8_lossy(part.strip_suffix(&[CELL_END]).unwrap_or(part));
        let len = 1 + text.bytes().filter(|&byte| byte == CELL_END).count();
        let cells = Self { text: text.into(), len };
        let is_clean = cells.text.bytes().all(|byte| byte == CELL_END || is_plain(byte));
        if is_clean { cells } else { cells.iter().map(cleaned).collect() }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.text.split([char::from(CELL_END)])
    }

    /// The cell, if there is just one.
    pub fn only(&self) -> Option<&str> {
        (self.len == 1).then_some(&self.text)
    }

    /// The error for cells that are faulty for this reason. It says if they look like a word that became a number.
    pub fn refusal(&self, why: String) -> Error {
        let is_numeric = |byte: u8| byte.is_ascii_digit() || b".,Ee+".contains(&byte);
        let is_number = self.text.bytes().all(is_numeric)
            && (self.text.to_uppercase().contains("E+") || self.text.ends_with(".0"));
        let advice = ". A program may have taken it for a number, and rounded it: keep such a column as text";
        Error::malformed(why + if is_number { advice } else { "" })
    }

    /// The cells in quotes, for a message.
    pub fn quoted(&self) -> String {
        crate::error::quoted(&self.text.replace(char::from(CELL_END), ","))
    }
}

impl<S: AsRef<str>> FromIterator<S> for Cells {
    fn from_iter<I: IntoIterator<Item = S>>(cells: I) -> Self {
        let (mut text, mut len) = (String::new(), 0);
        for cell in cells {
            text.extend((len > 0).then_some(char::from(CELL_END)));
            text += cell.as_ref();
            len += 1;
        }
        Self { text: text.into(), len: len.max(1) }
    }
}

/// One combination, as text.
#[derive(Clone)]
pub(super) struct Row {
    pub settings: Cells,
    pub outcomes: Cells,
    pub count: u64,
    /// Where it first stands.
    pub line: u64,
    pub group: Group,
}

#[derive(Default)]
pub(super) struct Tally {
    /// The count and the first line of each key.
    entries: FxHashMap<Box<[u8]>, (u64, u64)>,
    bytes: usize,
    /// The number of calls to [`Tally::add`].
    pub additions: u64,
}

impl Tally {
    pub fn add(&mut self, key: &Key, count: u64, line: u64) -> Result<()> {
        self.additions += 1;
        if let Some((total, _)) = self.entries.get_mut(key.bytes()) {
            *total = total.saturating_add(count);
            return Ok(());
        }
        self.bytes += key.0.len();
        if self.entries.len() == MAX_ROWS || self.bytes > MAX_BYTES {
            return Err(Error::too_large(format!(
                    "the distinct combinations of settings and outcomes pass the limit of {MAX_ROWS}, or of \
                     {MAX_BYTES} bytes. If a column holds something else, name the columns with the option `columns`"
                )).at_line(line));
        }
        self.entries.insert(key.bytes().into(), (count, line));
        Ok(())
    }

    pub fn distinct(&self) -> u64 {
        self.entries.len() as u64
    }

    /// The combinations, in the order of the file.
    pub fn into_rows(self) -> Vec<Row> {
        let mut entries: Vec<_> =
            self.entries.into_iter().map(|(key, (count, line))| (line, key, count)).collect();
        entries.sort_unstable();
        // Rows with the same settings share them.
        let mut known = FxHashMap::<Box<[u8]>, Cells>::default();
        let row = |(line, key, count): (u64, Box<[u8]>, u64)| {
            let mut parts = key[size_of::<Group>()..].splitn(2, |&byte| byte == SETTINGS_END);
            let [settings, outcomes] = [(); 2].map(|()| parts.next().unwrap_or_default());
            Row {
                settings: known.get(settings).cloned().unwrap_or_else(|| {
                    known.entry(settings.into()).or_insert(Cells::of_key(settings)).clone()
                }),
                outcomes: Cells::of_key(outcomes),
                count,
                line,
                group: Group::from_le_bytes([key[0], key[1]]),
            }
        };
        entries.into_iter().map(row).collect()
    }
}
