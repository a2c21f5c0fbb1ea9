//! Rows of settings or of outcomes as numbers, with each column's few spellings kept once.
//!
//! A convention is then tried on the spellings, and not on the hundred million cells of a wide experiment.

use rustc_hash::FxHashMap;

use crate::{Error, Result};

/// Stands for a character that a column has not had.
const UNSEEN: u16 = u16::MAX;

/// One spelling in a column.
pub(super) struct Token {
    pub text: String,
    /// The first row that has it.
    pub row: usize,
    pub uses: usize,
}

pub(super) struct Tokens {
    pub columns: Vec<Vec<Token>>,
    /// The place of each cell among its column's tokens, row after row.
    cells: Vec<u16>,
    /// The same places by spelling: for single ASCII characters, which nearly all cells are, and for the rest.
    places: Vec<([u16; 128], FxHashMap<String, u16>)>,
}

impl Tokens {
    pub fn new(width: usize, rows: usize) -> Self {
        Self {
            columns: (0..width).map(|_| Vec::new()).collect(),
            cells: Vec::with_capacity(width * rows),
            places: vec![([UNSEEN; 128], FxHashMap::default()); width],
        }
    }

    /// Adds one cell for each column. They are of the file's row number `row`, which stands on `line`.
    pub fn push<'a>(&mut self, row: usize, line: u64, cells: impl Iterator<Item = &'a str>) -> Result<()> {
        for ((cell, tokens), (characters, words)) in cells.zip(&mut self.columns).zip(&mut self.places) {
            let place = match cell.as_bytes() {
                &[character] => &mut characters[usize::from(character)],
                _ => match words.get_mut(cell) {
                    Some(place) => place,
                    None => words.entry(cell.to_owned()).or_insert(UNSEEN),
                },
            };
            if *place == UNSEEN {
                if tokens.len() == usize::from(UNSEEN) {
                    return Err(too_many_spellings().at_line(line));
                }
                *place = tokens.len() as u16;
                tokens.push(Token { text: cell.to_owned(), row, uses: 0 });
            }
            tokens[usize::from(*place)].uses += 1;
            self.cells.push(*place);
        }
        Ok(())
    }

    /// The places of the cells that the call number `pushed` to [`push`](Self::push) added.
    pub fn row(&self, pushed: usize) -> &[u16] {
        &self.cells[pushed * self.columns.len()..][..self.columns.len()]
    }
}

fn too_many_spellings() -> Error {
    Error::too_large(format!(
        "a party's settings or outcomes pass the limit of {UNSEEN} names. If a column holds something else, name \
         the columns with the option `columns`"
    ))
}
