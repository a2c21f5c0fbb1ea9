//! The Fᵢ of one block, in whichever storage makes the Schur complement cheaper.

use super::columns::{Columns, Scratch};
use super::dense::DenseMatrices;
use super::sparse::{SparseMatrices, Term};
use crate::kernels::lanes::{LANES, Lanes, flat, flat_mut};
use crate::kernels::square::Square;

/// Dense storage may take this many numbers for each one that is not zero, which bounds the memory.
const MAX_FILL: usize = 6;

enum Storage {
    Sparse(SparseMatrices),
    Dense(DenseMatrices),
}

/// Collects the terms of one block, variable after variable.
pub(super) struct CoefficientsBuilder {
    variables: Vec<usize>,
    starts: Vec<usize>,
    terms: Vec<Term>,
}

impl CoefficientsBuilder {
    pub fn with_capacity(terms: usize) -> Self {
        Self { variables: Vec::new(), starts: Vec::new(), terms: Vec::with_capacity(terms) }
    }

    pub fn push(&mut self, variable: usize, term: Term) {
        if self.variables.last() != Some(&variable) {
            self.variables.push(variable);
            self.starts.push(self.terms.len());
        }
        self.terms.push(term);
    }

    pub fn build(self, order: usize) -> Coefficients {
        let (count, nonzeros) = (self.variables.len(), self.terms.len());
        let magnitude = |term: &Term| term.value.abs() * if term.row == term.column { 2.0 } else { 1.0 };
        let largest = self.terms.iter().map(magnitude).fold(0.0, f64::max);
        let sparse = SparseMatrices::new(order, &self.starts, self.terms);
        let sparse_cost: usize = (0..count).map(|index| sparse.column_cost(index)).sum();
        let dense_cost = count.next_multiple_of(LANES) * DenseMatrices::column_cost(order, count / 2);
        let storage = if dense_cost < sparse_cost && count * order * order / 2 <= MAX_FILL * nonzeros {
            Storage::Dense(DenseMatrices::new(order, count, &sparse))
        } else {
            Storage::Sparse(sparse)
        };
        let local = vec![Lanes::ZERO; count.div_ceil(LANES)];
        Coefficients { variables: self.variables, largest, order, storage, local }
    }
}

pub(super) struct Coefficients {
    /// The variables that occur in the block, ascending.
    pub variables: Vec<usize>,
    /// The largest magnitude of an entry.
    pub largest: f64,
    order: usize,
    storage: Storage,
    /// One number for each of `variables`.
    local: Vec<Lanes>,
}

impl Coefficients {
    /// Sets `sum` to Σ Fᵢxᵢ.
    pub fn combine(&mut self, x: &[f64], sum: &mut Square) {
        self.local.last_mut().into_iter().for_each(|padding| *padding = Lanes::ZERO);
        for (weight, &variable) in flat_mut(&mut self.local).iter_mut().zip(&self.variables) {
            *weight = x[variable];
        }
        match &mut self.storage {
            Storage::Sparse(matrices) => matrices.combine(flat(&self.local), sum),
            Storage::Dense(matrices) => matrices.combine(&self.local, sum),
        }
    }

    /// Works out each Fᵢ•`symmetric`, for [`add_products`](Self::add_products).
    pub fn take_products(&mut self, symmetric: &Square) {
        match &mut self.storage {
            Storage::Sparse(matrices) => matrices.products(symmetric, flat_mut(&mut self.local)),
            Storage::Dense(matrices) => matrices.products(symmetric, &mut self.local),
        }
    }

    /// Adds the products just taken to a vector over all the variables.
    pub fn add_products(&self, sums: &mut [f64]) {
        for (product, &variable) in flat(&self.local).iter().zip(&self.variables) {
            sums[variable] += product;
        }
    }

    /// Adds this block's share to some columns of the Schur complement.
    pub fn add_columns(&self, inverse: &Square, y: &Square, columns: &mut Columns, scratch: &mut Scratch) {
        match &self.storage {
            Storage::Sparse(matrices) => matrices.add_columns(inverse, y, columns, scratch),
            Storage::Dense(matrices) => matrices.add_columns(inverse, y, columns, scratch),
        }
    }

    /// Roughly the processor cycles of the column of `variables[index]`.
    pub fn column_cost(&self, index: usize) -> usize {
        match &self.storage {
            Storage::Sparse(matrices) => matrices.column_cost(index),
            Storage::Dense(_) => DenseMatrices::column_cost(self.order, self.variables.len() - index),
        }
    }

    /// Roughly the processor cycles of one pass over all the Fᵢ.
    pub fn pass_cost(&self) -> usize {
        match &self.storage {
            Storage::Sparse(matrices) => 2 * matrices.nonzeros() + 10 * matrices.count(),
            Storage::Dense(_) => self.variables.len() * (self.order * self.order / LANES + 2),
        }
    }

    /// The scratch space that one thread needs for [`add_columns`](Self::add_columns).
    pub fn scratch_bytes(&self) -> usize {
        size_of::<Lanes>()
            * match &self.storage {
                Storage::Sparse(matrices) => matrices.scratch_length(),
                Storage::Dense(matrices) => matrices.scratch_length(),
            }
    }
}
