//! The Fᵢ of one block as lists of entries.

use std::ops::Range;

use crate::kernels::lanes::{LANES, flat};
use crate::kernels::square::Square;

/// An entry on demand costs as much as this many entries formed in full.
const ON_DEMAND_COST: usize = 3;

/// An entry of the upper triangle of T, where F = T + Tᵀ.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub row: u32,
    pub column: u32,
    pub value: f64,
}

/// One Fᵢ: its places in the lists of terms and of rows.
struct Matrix {
    terms: Range<usize>,
    rows: Range<usize>,
}

pub(super) struct SparseMatrices {
    order: usize,
    matrices: Vec<Matrix>,
    terms: Vec<Term>,
    /// The rows of each matrix that are not zero.
    rows: Vec<u32>,
}

impl SparseMatrices {
    /// Matrix i has the terms from `starts[i]` up to the next start.
    pub fn new(order: usize, starts: &[usize], terms: Vec<Term>) -> Self {
        let (mut matrices, mut rows) = (Vec::with_capacity(starts.len()), Vec::new());
        let mut last_user = vec![usize::MAX; order];
        for (index, &start) in starts.iter().enumerate() {
            let (range, first_row) =
                (start..starts.get(index + 1).copied().unwrap_or(terms.len()), rows.len());
            for row in terms[range.clone()].iter().flat_map(|term| [term.row, term.column]) {
                if std::mem::replace(&mut last_user[row as usize], index) != index {
                    rows.push(row);
                }
            }
            matrices.push(Matrix { terms: range, rows: first_row..rows.len() });
        }
        Self { order, matrices, terms, rows }
    }

    #[inline(always)]
    pub fn terms(&self, index: usize) -> &[Term] {
        &self.terms[self.matrices[index].terms.clone()]
    }

    #[inline(always)]
    pub fn rows(&self, index: usize) -> &[u32] {
        &self.rows[self.matrices[index].rows.clone()]
    }

    pub fn count(&self) -> usize {
        self.matrices.len()
    }

    pub fn nonzeros(&self) -> usize {
        self.terms.len()
    }

    fn terms_from(&self, index: usize) -> usize {
        self.terms.len() - self.matrices[index].terms.start
    }

    /// Whether X⁻¹ Fⱼ Y is cheaper to form in full than entry by entry.
    pub fn is_formed_in_full(&self, index: usize) -> bool {
        ON_DEMAND_COST * self.terms_from(index) > self.order * self.order / 2
    }

    /// Roughly the processor cycles that the column of one variable takes.
    pub fn column_cost(&self, index: usize) -> usize {
        let (order, depth) = (self.order, self.rows(index).len());
        let entries = (order * order / 2).min(ON_DEMAND_COST * self.terms_from(index));
        let contraction = 5 * self.terms_from(index) / 2 + 24 * (self.matrices.len() - index);
        100 + 2 * order * depth
            + (3 * self.terms(index).len() * order + entries * depth + contraction) / LANES
    }

    /// The cache lines of scratch space that the columns need.
    pub fn scratch_length(&self) -> usize {
        let side = self.order.next_multiple_of(LANES);
        let depth = self.matrices.iter().map(|matrix| matrix.rows.len()).max().unwrap_or(0);
        3 * side * depth + if depth > 0 && self.is_formed_in_full(0) { side * side } else { 0 }
    }

    /// Sets `sum` to Σ `weights[i]` Fᵢ.
    pub fn combine(&self, weights: &[f64], sum: &mut Square) {
        sum.clear();
        let (values, stride) = sum.values_mut();
        for (index, weight) in weights[..self.matrices.len()].iter().enumerate() {
            for term in self.terms(index) {
                values[term.row as usize * stride + term.column as usize] += weight * term.value;
            }
        }
        sum.symmetrise(1.0);
    }

    /// Sets `products[i]` to Fᵢ•`symmetric`.
    pub fn products(&self, symmetric: &Square, products: &mut [f64]) {
        let (values, stride) = (flat(symmetric.lanes()), symmetric.height() * LANES);
        let product = |term: &Term| term.value * values[term.row as usize * stride + term.column as usize];
        for (index, result) in products[..self.matrices.len()].iter_mut().enumerate() {
            let (pairs, rest) = self.terms(index).as_chunks();
            let start = (rest.first().map_or(0.0, product), 0.0);
            let (even, odd) =
                pairs.iter().fold(start, |(even, odd), [a, b]| (even + product(a), odd + product(b)));
            *result = 2.0 * (even + odd);
        }
    }
}
