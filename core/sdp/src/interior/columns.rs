//! Where a block writes its share of the Schur complement.

use std::ops::Range;

use crate::kernels::lanes::{LANES, Lanes};

/// The work space of one thread.
#[derive(Default)]
pub(super) struct Scratch {
    pub buffers: [Vec<Lanes>; 3],
    pub queue: Vec<usize>,
    pub slots: Vec<usize>,
}

/// A band of columns of M, addressed by the places of the variables within one block.
pub(super) struct Columns<'a> {
    pub values: &'a mut [f64],
    pub stride: usize,
    /// The variable of the band's first column.
    pub first: usize,
    pub variables: &'a [usize],
    /// The places of the variables that the band holds.
    pub own: Range<usize>,
}

impl Columns<'_> {
    #[inline(always)]
    fn start(&self, index: usize) -> usize {
        (self.variables[index] - self.first) * self.stride
    }

    /// Where the columns of up to eight variables start.
    #[inline(always)]
    pub fn starts(&self, members: &[usize]) -> [usize; LANES] {
        std::array::from_fn(|lane| members.get(lane).map_or(0, |&index| self.start(index)))
    }

    /// Adds one lane to each of the columns at `starts`.
    #[inline(always)]
    pub fn add_row(&mut self, row: usize, starts: &[usize], lanes: &Lanes) {
        let values = &mut self.values[self.variables[row]..];
        for (&start, value) in starts.iter().zip(&lanes.0) {
            values[start] += value;
        }
    }

    /// Adds to one column, from `first_row` down.
    #[inline(always)]
    pub fn add_column(&mut self, index: usize, first_row: usize, values: &[f64]) {
        let (start, rows) = (self.start(index), &self.variables[first_row..]);
        let column = &mut self.values[start..];
        if rows[rows.len() - 1] - rows[0] < rows.len() {
            column[rows[0]..][..rows.len()].iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
        } else {
            rows.iter().zip(values).for_each(|(&row, value)| column[row] += value);
        }
    }
}
