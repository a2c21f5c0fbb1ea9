//! The rows of a file, added up by their spelling before it is known what the spellings mean.
//!
//! This is what keeps memory constant, and lets a file be tried under several readings in one pass.

use rustc_hash::FxHashMap;

use super::runs::Group;
use crate::table::cleaned;
use crate::{Error, Result};

/// The most distinct combinations of settings and outcomes.
const MAX_ROWS: usize = 1_000_000;
/// The most bytes that they take together.
const MAX_BYTES: usize = 32_000_000;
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
            // Cells are a byte or two long, for which a call to memcpy costs more than this loop.
            for byte in cell.bytes() {
                self.0.push(byte);
            }
            self.0.push(CELL_END);
        }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }
}

/// One combination, as text.
#[derive(Clone)]
pub(super) struct Row {
    pub settings: Vec<String>,
    pub outcomes: Vec<String>,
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
        let row = |(line, key, count): (u64, Box<[u8]>, u64)| {
            let mut parts = key[size_of::<Group>()..].splitn(2, |&byte| byte == SETTINGS_END).map(|part| {
                let cells = part.strip_suffix(&[CELL_END]).unwrap_or(part).split(|&byte| byte == CELL_END);
                cells.map(|cell| cleaned(&String::from_utf8_lossy(cell))).collect()
            });
            Row {
                settings: parts.next().unwrap_or_default(),
                outcomes: parts.next().unwrap_or_default(),
                count,
                line,
                group: Group::from_le_bytes([key[0], key[1]]),
            }
        };
        entries.into_iter().map(row).collect()
    }
}
