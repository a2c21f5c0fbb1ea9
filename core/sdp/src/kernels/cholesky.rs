//! Cholesky factors A = L Lᵀ, and division by them.

use pulp::Simd;
use rayon::prelude::*;

use super::lanes::{COLUMN_GROUP, LANES, Lanes, flat, flat_mut, instructions};
use super::packed::Packed;
use super::square::Square;

/// Up to this order a matrix is factored in one piece.
const SMALL_ORDER: usize = 96;

impl Square {
    /// Whether `point + step × direction` is positive definite. This matrix is the work space.
    pub fn is_positive_at(&mut self, point: &Self, step: f64, direction: &Self) -> bool {
        self.copy_from(point);
        self.add(step, direction);
        self.cholesky()
    }

    /// Becomes the inverse of `matrix`, unless that is not positive definite.
    pub fn set_inverse(&mut self, matrix: &Self, work: &mut Self) -> bool {
        self.copy_from(matrix);
        if !self.cholesky() {
            return false;
        }
        invert_transposed(work, self);
        self.set_product(work, work);
        true
    }

    /// Leaves L in the lower triangle, if the matrix is positive definite.
    pub fn cholesky(&mut self) -> bool {
        factor(self, false)
    }
}

/// Leaves L in the lower triangle, and nothing of use above it. Fails unless the matrix is positive definite.
pub(crate) fn factor(matrix: &mut Square, threaded: bool) -> bool {
    let order = matrix.order();
    if order <= SMALL_ORDER {
        return factor_small(matrix);
    }
    // Wider panels make fewer passes over a matrix that has outgrown the cache.
    let width = if order < 1500 { 64 } else { 128 };
    let mut panel = Packed::default();
    for first in (0..order).step_by(width) {
        let end = order.min(first + width);
        let mut corner = Square::zeros(end - first);
        let lines = first / LANES..end.div_ceil(LANES);
        (first..end)
            .for_each(|c| corner.column_mut(c - first).copy_from_slice(&matrix.column(c)[lines.clone()]));
        if !factor_small(&mut corner) {
            return false;
        }
        (first..end)
            .for_each(|c| matrix.column_mut(c)[lines.clone()].copy_from_slice(corner.column(c - first)));
        if end < order {
            panel.pack(matrix, lines.end, first..end);
            let divide_line = |line: &mut [Lanes]| divide(line, 1, 0, &corner);
            if threaded {
                panel.lanes_mut().par_chunks_mut(width).for_each(divide_line);
            } else {
                panel.lanes_mut().chunks_mut(width).for_each(divide_line);
            }
            panel.unpack(matrix);
            panel.subtract_square_from(matrix, threaded);
        }
    }
    true
}

/// Multiplies a vector by the inverse of L Lᵀ.
pub(crate) fn solve(factor: &Square, vector: &mut [f64]) {
    let mut padded = vec![Lanes::ZERO; factor.height()];
    flat_mut(&mut padded)[..vector.len()].copy_from_slice(vector);
    substitute(factor, &mut padded);
    vector.copy_from_slice(&flat(&padded)[..vector.len()]);
}

/// Substitutes forwards through L and backwards through Lᵀ, eight columns at a time.
#[pulp::with_simd(substitute = instructions())]
#[inline(always)]
fn substitute_with<'a, S: Simd>(simd: S, factor: &'a Square, vector: &'a mut [Lanes]) {
    let width = |line: usize| LANES.min(factor.order() - line * LANES);
    let corner = |line: usize, column: usize| &factor.column(line * LANES + column)[line].0;
    // Only the last line can lack columns, and nothing lies below it.
    let under_corner = |line: usize| -> [&[Lanes]; LANES] {
        std::array::from_fn(|column| &factor.column(line * LANES + column.min(width(line) - 1))[line + 1..])
    };
    for line in 0..factor.height() {
        let ([.., Lanes(own)], below) = vector.split_at_mut(line + 1) else { return };
        // A loop of fixed length is unrolled.
        for column in 0..LANES {
            if column < width(line) {
                let entries = corner(line, column);
                own[column] *= entries[column].recip();
                for row in column + 1..LANES {
                    own[row] -= own[column] * entries[row];
                }
            }
        }
        let (columns, weights) = (under_corner(line), own.map(|solved| -solved));
        for (row, lanes) in below.iter_mut().enumerate() {
            let mut rest = *lanes;
            for column in 0..LANES {
                rest.add(simd, weights[column], &columns[column][row]);
            }
            *lanes = rest;
        }
    }
    for line in (0..factor.height()).rev() {
        let ([.., Lanes(own)], below) = vector.split_at_mut(line + 1) else { return };
        let (columns, mut sums) = (under_corner(line), [Lanes::ZERO; LANES]);
        for (row, lanes) in below.iter().enumerate() {
            for column in 0..LANES {
                sums[column].add_product(simd, lanes, &columns[column][row]);
            }
        }
        for column in (0..LANES).rev() {
            if column < width(line) {
                let (entries, mut rest) = (corner(line, column), own[column] - sums[column].sum());
                for row in (column + 1..LANES).rev() {
                    rest -= entries[row] * own[row];
                }
                own[column] = rest * entries[column].recip();
            }
        }
    }
}

/// Sets `inverse` to the inverse of Lᵀ.
fn invert_transposed(inverse: &mut Square, factor: &Square) {
    inverse.set_identity(1.0);
    let height = inverse.height();
    for line in 0..height {
        divide(&mut inverse.lanes_mut()[line..], height, line * LANES, factor);
    }
}

/// Works on a group of columns at a time: first what the earlier groups take from it, then within the group.
#[pulp::with_simd(factor_small = instructions())]
#[inline(always)]
fn factor_small_with<'a, S: Simd>(simd: S, matrix: &'a mut Square) -> bool {
    let (order, height) = (matrix.order(), matrix.height());
    for first in (0..order).step_by(COLUMN_GROUP) {
        let (done, group) = matrix.lanes_mut().split_at_mut(first * height);
        let (top, lane) = (first / LANES, first % LANES / COLUMN_GROUP * COLUMN_GROUP);
        let mut scales = [0.0; COLUMN_GROUP];
        let mut corner = [Lanes::ZERO; COLUMN_GROUP];
        for row in top..height {
            let mut sums = [Lanes::ZERO; COLUMN_GROUP];
            for earlier in done.chunks_exact(height) {
                for (c, sum) in sums.iter_mut().enumerate() {
                    sum.add(simd, earlier[top].0[lane + c], &earlier[row]);
                }
            }
            for c in 0..COLUMN_GROUP {
                let mut rest = group[c * height + row];
                rest.add(simd, -1.0, &sums[c]);
                for before in 0..c {
                    rest.add(simd, -corner[before].0[lane + c], &sums[before]);
                }
                if row == top && first + c < order {
                    let pivot = rest.0[lane + c];
                    if !(pivot > 0.0 && pivot < f64::INFINITY) {
                        return false;
                    }
                    scales[c] = pivot.sqrt() * pivot.recip();
                }
                sums[c] = Lanes::ZERO;
                sums[c].add(simd, scales[c], &rest);
                group[c * height + row] = sums[c];
                if row == top {
                    corner[c] = sums[c];
                }
            }
        }
    }
    true
}

/// Multiplies eight rows by the inverse of Lᵀ. Their columns lie `step` apart, and are zero before `start`.
#[pulp::with_simd(divide = instructions())]
#[inline(always)]
fn divide_with<'a, S: Simd>(simd: S, rows: &'a mut [Lanes], step: usize, start: usize, factor: &'a Square) {
    let (lanes, height) = (factor.lanes(), factor.height());
    for first in (start..factor.order()).step_by(COLUMN_GROUP) {
        let (top, lane) = (first / LANES, first % LANES / COLUMN_GROUP * COLUMN_GROUP);
        let mut sums = [Lanes::ZERO; COLUMN_GROUP];
        for earlier in start..first {
            for (c, sum) in sums.iter_mut().enumerate() {
                sum.add(simd, lanes[earlier * height + top].0[lane + c], &rows[earlier * step]);
            }
        }
        for c in 0..COLUMN_GROUP {
            if first + c < factor.order() {
                let (column, mut rest) = (&lanes[(first + c) * height + top].0, rows[(first + c) * step]);
                rest.add(simd, -1.0, &sums[c]);
                let mut solved = Lanes::ZERO;
                solved.add(simd, column[lane + c].recip(), &rest);
                rows[(first + c) * step] = solved;
                for later in c + 1..COLUMN_GROUP {
                    sums[later].add(simd, column[lane + later], &solved);
                }
            }
        }
    }
}
