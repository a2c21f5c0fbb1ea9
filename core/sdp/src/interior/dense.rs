//! The Fᵢ of one block stored in full, and their share of the Schur complement.
//!
//! This pays when most entries hold most variables. Each lane is one variable, so X⁻¹ Fⱼ Y for eight j, and its
//! products with all the Fᵢ, are three matrix products without a gap in them.

use pulp::Simd;

use super::columns::{Columns, Scratch};
use super::sparse::SparseMatrices;
use crate::kernels::lanes::{
    COLUMN_GROUP, Factors, LANES, Lanes, flat, flat_mut, instructions, product, reserve, weighted_sum,
};
use crate::kernels::square::Square;

/// The number of panels whose products with the Fᵢ are taken in one pass over them.
const BATCH: usize = 4;

pub(super) struct DenseMatrices {
    order: usize,
    count: usize,
    /// For each panel of eight variables, the upper triangle of T by columns, where F = T + Tᵀ.
    panels: Vec<Lanes>,
    packed: Vec<Lanes>,
}

fn triangle(order: usize) -> usize {
    order * (order + 1) / 2
}

impl DenseMatrices {
    pub fn new(order: usize, count: usize, sparse: &SparseMatrices) -> Self {
        let mut panels = vec![Lanes::ZERO; count.div_ceil(LANES) * triangle(order)];
        for index in 0..count {
            let panel = &mut panels[index / LANES * triangle(order)..];
            for term in sparse.terms(index) {
                panel[triangle(term.column as usize) + term.row as usize].0[index % LANES] = term.value;
            }
        }
        Self { order, count, panels, packed: vec![Lanes::ZERO; triangle(order)] }
    }

    /// Roughly the processor cycles that a column takes, with `rest` variables from its own on.
    pub fn column_cost(order: usize, rest: usize) -> usize {
        20 + (order * order * (3 * order + 8) + (3 * triangle(order) / 2 + 8) * rest) / (2 * LANES)
    }

    /// The [`Lanes`] of scratch space that the columns need.
    pub fn scratch_length(&self) -> usize {
        5 * (self.order + COLUMN_GROUP).pow(2) + BATCH * (self.count + LANES)
    }

    /// Sets `sum` to Σ `weights[i]` Fᵢ.
    pub fn combine(&mut self, weights: &[Lanes], sum: &mut Square) {
        combine(self, weights, sum);
    }

    /// Sets `products[i]` to Fᵢ•`symmetric`.
    pub fn products(&mut self, symmetric: &Square, out: &mut [Lanes]) {
        products(self, symmetric, out);
    }

    /// Adds Fᵢ•(X⁻¹ Fⱼ Y) to the columns j, for all i ≥ j at least.
    pub fn add_columns(&self, inverse: &Square, y: &Square, columns: &mut Columns, scratch: &mut Scratch) {
        add_columns(self, inverse, y, columns, scratch);
    }

    /// Writes U + Uᵀ, with U = X⁻¹ F Y for each F of one panel, to every `BATCH`-th place of `images`.
    #[inline(always)]
    fn image<S: Simd>(
        &self,
        simd: S,
        panel: usize,
        [inverse, y]: [&Square; 2],
        work: &mut [Lanes],
        images: &mut [Lanes],
    ) {
        let (order, side) = (self.order, self.order.next_multiple_of(COLUMN_GROUP));
        let (full, half) = work.split_at_mut(side * side);
        let mut upper = self.panels[panel * triangle(order)..].iter();
        for column in 0..order {
            for (row, lanes) in (0..=column).zip(&mut upper) {
                full[column * side + row] = *lanes;
                full[row * side + column] = *lanes;
            }
            let diagonal = full[column * side + column];
            full[column * side + column].add(simd, 1.0, &diagonal);
        }
        product(half, [side, 1], self.times(full, y));
        product(full, [side, 1], self.times(half, inverse));
        let mut upper = images.iter_mut().step_by(BATCH);
        for column in 0..order {
            for (row, lanes) in (0..=column).zip(&mut upper) {
                *lanes = full[column * side + row];
                lanes.add(simd, 1.0, &full[row * side + column]);
            }
        }
    }

    /// The product of a matrix in each lane with one that all share.
    #[inline(always)]
    fn times<'a>(&self, left: &'a [Lanes], right: &'a Square) -> Factors<'a> {
        let order = self.order;
        Factors {
            left,
            left_steps: [1, order.next_multiple_of(COLUMN_GROUP)],
            right: right.lanes(),
            right_step: right.height(),
            rows: order,
            columns: order,
            depth: order,
            add: None,
        }
    }
}

#[pulp::with_simd(add_columns = instructions())]
#[inline(always)]
fn add_columns_with<'a, 'b, S: Simd>(
    simd: S,
    matrices: &'a DenseMatrices,
    inverse: &'a Square,
    y: &'a Square,
    columns: &'a mut Columns<'b>,
    scratch: &'a mut Scratch,
) {
    let (entries, own) = (triangle(matrices.order), columns.own.clone());
    let [work, images, results] = &mut scratch.buffers;
    let work = reserve(work, 2 * matrices.order.next_multiple_of(COLUMN_GROUP).pow(2));
    let images = reserve(images, BATCH * entries);
    let end = own.end.div_ceil(LANES);
    for first in (own.start / LANES..end).step_by(BATCH) {
        let width = BATCH.min(end - first);
        for offset in 0..width {
            matrices.image(simd, first + offset, [inverse, y], work, &mut images[offset..]);
        }
        let rows = matrices.count.div_ceil(LANES) - first;
        let factors = Factors {
            left: &matrices.panels[first * entries..],
            left_steps: [entries, 1],
            right: images,
            right_step: BATCH,
            rows,
            columns: width * LANES,
            depth: entries,
            add: None,
        };
        let results = reserve(results, rows * width * LANES);
        product(results, [1, rows], factors);
        for (index, result) in (first * LANES..).zip(results.chunks_exact(rows)) {
            if own.contains(&index) {
                columns.add_column(index, first * LANES, flat(result));
            }
        }
    }
}

#[pulp::with_simd(combine = instructions())]
#[inline(always)]
fn combine_with<'a, S: Simd>(
    simd: S,
    matrices: &'a mut DenseMatrices,
    weights: &'a [Lanes],
    sum: &'a mut Square,
) {
    let packed = &mut matrices.packed;
    packed.fill(Lanes::ZERO);
    for (panel, weights) in matrices.panels.chunks_exact(packed.len()).zip(weights) {
        for (sum, lanes) in packed.iter_mut().zip(panel) {
            sum.add_product(simd, weights, lanes);
        }
    }
    let (mut upper, (values, stride)) = (packed.iter(), sum.values_mut());
    for column in 0..matrices.order {
        for (row, lanes) in (0..column + 1).zip(&mut upper) {
            let value = lanes.sum();
            values[column * stride + row] = value;
            values[row * stride + column] = value;
        }
        values[column * stride + column] *= 2.0;
    }
}

#[pulp::with_simd(products = instructions())]
#[inline(always)]
fn products_with<'a, S: Simd>(
    simd: S,
    matrices: &'a mut DenseMatrices,
    symmetric: &'a Square,
    out: &'a mut [Lanes],
) {
    let packed = &mut flat_mut(&mut matrices.packed)[..triangle(matrices.order)];
    for column in 0..matrices.order {
        for (twice, value) in
            packed[triangle(column)..][..=column].iter_mut().zip(flat(symmetric.column(column)))
        {
            *twice = 2.0 * value;
        }
    }
    for (panel, out) in matrices.panels.chunks_exact(packed.len()).zip(out) {
        *out = weighted_sum(simd, packed.len(), |t| (packed[t], &panel[t]));
    }
}
