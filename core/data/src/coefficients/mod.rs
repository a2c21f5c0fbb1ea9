//! Coefficient tables from CSV and JSON. What their axes mean is stated by the user and never guessed,
//! because a transposed table is just another inequality.

mod grid;
mod labels;
mod layout;
mod read;
mod separator;

use std::borrow::Cow;

use bellspec_exact::Surd;

pub(crate) use self::layout::{Index, parse_axis};
pub use self::layout::{Layout, Marginals};
use crate::{Error, Result};

/// An array of exact numbers with any number of axes. A [`Layout`] makes an expression of it.
#[derive(Clone, Debug, Default)]
pub struct Table {
    cells: Vec<Cell>,
    /// The labels that the file gives to the rows and to the columns.
    labels: [Vec<String>; 2],
    /// Whether the first row, and the first column, count up where labels would stand.
    numbering: [bool; 2],
    warnings: Vec<String>,
}

#[derive(Clone, Debug)]
struct Cell {
    /// Its place along every axis.
    index: Vec<usize>,
    /// An empty cell has no number.
    value: Option<Surd>,
    line: Option<u64>,
}

impl Table {
    /// The most numbers in a table.
    pub const MAX_ENTRIES: usize = 300_000;

    /// A table with two axes.
    pub fn from_rows(rows: Vec<Vec<Surd>>) -> Self {
        let cells = rows.into_iter().enumerate().flat_map(|(row, values)| {
            let cell =
                move |(column, value)| Cell { index: vec![row, column], value: Some(value), line: None };
            values.into_iter().enumerate().map(cell)
        });
        Self { cells: cells.collect(), ..Self::default() }
    }

    /// What in the file was passed over, or may have another meaning.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The table without a first row or column that only numbers the others. Marginals that stand first
    /// could look the same.
    fn without_numbering(&self, marginals: Marginals) -> Result<Cow<'_, Self>> {
        if self.numbering == [false; 2] {
            return Ok(Cow::Borrowed(self));
        }
        if marginals == Marginals::First {
            return Err(Error::ambiguous(
                "the first row or column counts up, and may number the others or hold the marginals: remove it if \
                 it numbers them, and else write 0 in the corner, or label it 1",
            ));
        }
        let mut table = self.clone();
        for axis in (0..2).filter(|&axis| self.numbering[axis]) {
            table.cells.retain(|cell| cell.index[axis] > 0);
            table.cells.iter_mut().for_each(|cell| cell.index[axis] -= 1);
            table.labels[axis].drain(..self.labels[axis].len().min(1));
        }
        Ok(Cow::Owned(table))
    }

    /// Moves each row or column to the place that `order` gives it.
    fn reorder(&mut self, axis: usize, order: &[usize]) {
        let labels = self.labels[axis].clone();
        labels.into_iter().zip(order).for_each(|(label, &place)| self.labels[axis][place] = label);
        for Cell { index, .. } in &mut self.cells {
            index[axis] = order.get(index[axis]).copied().unwrap_or(index[axis]);
        }
        self.cells.sort_by(|first, second| first.index.cmp(&second.index));
    }

    /// The length of each axis: the longest, where the table is ragged.
    fn extents(&self) -> Result<Vec<usize>> {
        let Cell { index: first, .. } =
            self.cells.first().ok_or_else(|| Error::malformed("the table has no numbers"))?;
        let mut extents = vec![0; first.len()];
        for Cell { index, .. } in &self.cells {
            if index.len() != first.len() {
                let (one, other) = (place(first), place(index));
                return Err(Error::malformed(format!(
                    "the table's lists are nested to different depths at {one} and {other}"
                )));
            }
            extents.iter_mut().zip(index).for_each(|(extent, &digit)| *extent = (digit + 1).max(*extent));
        }
        extents.iter_mut().zip(&self.labels).for_each(|(extent, labels)| *extent = labels.len().max(*extent));
        Ok(extents)
    }

    /// The first place of the full array that holds no cell.
    fn first_gap(&self, extents: &[usize]) -> Option<Vec<usize>> {
        let mut expected = vec![0; extents.len()];
        let mut more = true;
        for Cell { index, .. } in &self.cells {
            if *index != expected {
                break;
            }
            more = expected.iter_mut().zip(extents).rev().any(|(digit, extent)| {
                *digit = (*digit + 1) % extent;
                *digit != 0
            });
        }
        more.then_some(expected)
    }
}

fn too_many(limit: usize) -> Error {
    Error::too_large(format!("the table has more than the limit of {limit} entries"))
}

fn place(index: &[usize]) -> String {
    match index {
        [row, column] => format!("row {}, column {}", row + 1, column + 1),
        _ => index.iter().map(|digit| format!("[{digit}]")).collect(),
    }
}
