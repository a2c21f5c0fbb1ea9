//! Matrix products. A matrix that has outgrown the cache is packed and multiplied a panel of columns at a time.

use std::ops::Range;

use rayon::prelude::*;

use super::lanes::{Factors, LANES, Lanes, product};
use super::square::Square;

/// The product is made in squares of this many [`Lanes`] a side, whose operands stay in the cache.
const SIDE: usize = 12;

/// Above this order a product is made a panel of this many columns at a time.
const PANEL_WIDTH: usize = 192;

impl Square {
    /// Becomes `left rightᵀ`.
    pub fn set_product(&mut self, left: &Self, right: &Self) {
        let (order, height) = (self.order(), self.height());
        if order > PANEL_WIDTH {
            let [mut left_panel, mut right_panel] = [Packed::default(), Packed::default()];
            self.clear();
            for first in (0..order).step_by(PANEL_WIDTH) {
                left_panel.pack(left, 0, first..order.min(first + PANEL_WIDTH));
                right_panel.pack(right, 0, first..order.min(first + PANEL_WIDTH));
                left_panel.add_product_to(&right_panel, self);
            }
            return;
        }
        let factors = Factors {
            left: left.lanes(),
            left_steps: [1, height],
            right: right.lanes(),
            right_step: height,
            rows: height,
            columns: order,
            depth: order,
            add: None,
        };
        product(self.lanes_mut(), [1, height], factors);
    }
}

/// Some columns of a matrix from some row down, with the numbers of each eight rows together.
#[derive(Default)]
pub(super) struct Packed {
    lanes: Vec<Lanes>,
    first_line: usize,
    columns: Range<usize>,
}

impl Packed {
    pub fn pack(&mut self, matrix: &Square, first_line: usize, columns: Range<usize>) {
        self.lanes.clear();
        for line in first_line..matrix.height() {
            self.lanes.extend(columns.clone().map(|column| matrix.column(column)[line]));
        }
        (self.first_line, self.columns) = (first_line, columns);
    }

    pub fn unpack(&self, matrix: &mut Square) {
        for (line, lanes) in (self.first_line..).zip(self.lanes.chunks(self.columns.len())) {
            self.columns
                .clone()
                .zip(lanes)
                .for_each(|(column, lanes)| matrix.column_mut(column)[line] = *lanes);
        }
    }

    pub fn lanes_mut(&mut self) -> &mut [Lanes] {
        &mut self.lanes
    }

    /// Adds `self otherᵀ`, for two panels of full height.
    pub fn add_product_to(&self, other: &Self, matrix: &mut Square) {
        let height = matrix.height();
        for (index, band) in matrix.lanes_mut().chunks_mut(SIDE * LANES * height).enumerate() {
            self.add_to_band(other, 1.0, band, index * SIDE, |_| 0);
        }
    }

    /// Subtracts `self selfᵀ` from the lower triangle.
    pub fn subtract_square_from(&self, matrix: &mut Square, threaded: bool) {
        let height = matrix.height();
        let (rest, size) =
            (&mut matrix.lanes_mut()[self.first_line * LANES * height..], SIDE / 2 * LANES * height);
        let update = |(index, band)| self.add_to_band(self, -1.0, band, index * SIDE / 2, |across| across);
        if threaded {
            rest.par_chunks_mut(size).enumerate().with_max_len(1).for_each(update);
        } else {
            rest.chunks_mut(size).enumerate().for_each(update);
        }
    }

    /// Adds `weight × self otherᵀ` to the columns in `band`, which start at line `first` of `other`. The columns
    /// of line `across` are wanted from line `top(across)` down.
    fn add_to_band(
        &self,
        other: &Self,
        weight: f64,
        band: &mut [Lanes],
        first: usize,
        top: fn(usize) -> usize,
    ) {
        let depth = self.columns.len();
        let lines = self.lanes.len() / depth;
        let height = self.first_line + lines;
        for start in (top(first)..lines).step_by(SIDE) {
            for (across, columns) in (first..).zip(band.chunks_mut(LANES * height)) {
                let down = start.max(top(across));
                let factors = Factors {
                    left: &self.lanes[down * depth..],
                    left_steps: [depth, 1],
                    right: &other.lanes[across * depth..],
                    right_step: 1,
                    rows: lines.min(start + SIDE).saturating_sub(down),
                    columns: columns.len() / height,
                    depth,
                    add: Some(weight),
                };
                product(&mut columns[self.first_line + down..], [1, height], factors);
            }
        }
    }
}
