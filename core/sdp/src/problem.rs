//! The data of a program: minimise c·x subject to Σ Fᵢxᵢ − F₀ ⪰ 0, with block-diagonal Fᵢ.

use std::sync::Arc;

use crate::Error;

/// The most variables in a problem.
pub const MAX_VARIABLES: usize = 10_000_000;
/// The most blocks in a problem.
pub const MAX_BLOCKS: usize = 1_000_000;
/// The largest order of a block.
pub const MAX_ORDER: usize = 10_000_000;

/// The order and kind of one block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockShape {
    /// A symmetric matrix of this order.
    Dense(usize),
    /// This many linear inequalities.
    Diagonal(usize),
}

impl BlockShape {
    /// The number of rows.
    pub fn order(self) -> usize {
        let (Self::Dense(order) | Self::Diagonal(order)) = self;
        order
    }

    /// The row and column of the `index`-th stored number, row after row.
    pub(crate) fn position(self, index: usize) -> (usize, usize) {
        match self {
            Self::Dense(order) => (index / order, index % order),
            Self::Diagonal(_) => (index, index),
        }
    }

    /// How many numbers a matrix of this shape holds.
    pub(crate) fn stored(self) -> usize {
        match self {
            Self::Dense(order) => order.saturating_mul(order),
            Self::Diagonal(order) => order,
        }
    }
}

/// One entry of one Fᵢ, which stands for its mirror image too. Repeated entries add up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry {
    /// 0 for F₀, and i for the matrix that multiplies `x[i - 1]`.
    pub matrix: u32,
    /// The block, counted from 0.
    pub block: u32,
    /// The row within the block, counted from 0.
    pub row: u32,
    /// The column within the block, counted from 0.
    pub column: u32,
    /// The value.
    pub value: f64,
}

impl Entry {
    /// The matrix, the block, the row and the column.
    pub(crate) fn indices(&self) -> [usize; 4] {
        [self.matrix, self.block, self.row, self.column].map(|index| index as usize)
    }

    fn place(&self) -> (u32, u32, u32, u32) {
        (self.matrix, self.block, self.row, self.column)
    }

    /// Why this entry has no place in a problem of this shape. The message counts from 1, as files do.
    pub(crate) fn check(&self, blocks: &[BlockShape], variables: usize) -> Result<(), String> {
        let [block, row, column] = [self.block, self.row, self.column].map(|index| index as usize + 1);
        if self.matrix as usize > variables {
            return Err(format!("there is no matrix {}: the last is {variables}", self.matrix));
        }
        match blocks.get(block - 1) {
            None => Err(format!("there is no block {block}: the last is {}", blocks.len())),
            Some(shape) if row.max(column) > shape.order() => {
                Err(format!("entry ({row}, {column}) lies outside block {block}, of order {}", shape.order()))
            }
            Some(BlockShape::Diagonal(_)) if row != column => {
                Err(format!("entry ({row}, {column}) lies off the diagonal of the diagonal block {block}"))
            }
            Some(_) if !self.value.is_finite() => {
                Err(format!("entry ({row}, {column}) of block {block} is not a finite number"))
            }
            Some(_) => Ok(()),
        }
    }
}

/// A checked semidefinite program, to hand to a [`Solver`](crate::Solver). Build one with [`new`](Self::new), or
/// read one with [`sdpa::read_file`](crate::sdpa::read_file). Clones share its entries.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    blocks: Vec<BlockShape>,
    objective: Vec<f64>,
    entries: Arc<Vec<Entry>>,
}

impl Problem {
    /// Checks the data. `objective` is c, and its length is the number of variables. Give each entry in one triangle
    /// only: an entry and its mirror image add up.
    ///
    /// # Errors
    /// [`Error::Invalid`] for an entry outside its block, a number that is not finite, or a size past
    /// [`MAX_VARIABLES`], [`MAX_BLOCKS`] or [`MAX_ORDER`].
    pub fn new(blocks: Vec<BlockShape>, objective: Vec<f64>, mut entries: Vec<Entry>) -> Result<Self, Error> {
        check_shape(&blocks, &objective).map_err(Error::Invalid)?;
        for entry in &mut entries {
            entry.check(&blocks, objective.len()).map_err(Error::Invalid)?;
            (entry.row, entry.column) = (entry.row.min(entry.column), entry.row.max(entry.column));
        }
        if !entries.is_sorted_by_key(Entry::place) {
            entries.sort_by_key(Entry::place);
        }
        entries.dedup_by(|next, kept| {
            let repeated = next.place() == kept.place();
            if repeated {
                kept.value += next.value;
            }
            repeated
        });
        entries.retain(|entry| entry.value != 0.0);
        if entries.iter().any(|entry| entry.value.is_infinite()) {
            return Err(Error::Invalid("repeated entries add up to infinity".into()));
        }
        Ok(Self { blocks, objective, entries: entries.into() })
    }

    /// The number of variables.
    pub fn variables(&self) -> usize {
        self.objective.len()
    }

    /// The shapes of the blocks.
    pub fn blocks(&self) -> &[BlockShape] {
        &self.blocks
    }

    /// The vector c.
    pub fn objective(&self) -> &[f64] {
        &self.objective
    }

    /// The nonzero entries of the upper triangles, each once, sorted by matrix, block, row and column.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter()
    }

    /// The entries of F₀ or of one Fᵢ.
    pub(crate) fn matrix(&self, index: usize) -> &[Entry] {
        let start = |index: usize| self.entries.partition_point(|entry| (entry.matrix as usize) < index);
        &self.entries[start(index)..start(index + 1)]
    }

    /// The number of [`entries`](Self::entries).
    pub fn nonzeros(&self) -> usize {
        self.entries.len()
    }
}

fn check_shape(blocks: &[BlockShape], objective: &[f64]) -> Result<(), String> {
    if objective.len() > MAX_VARIABLES {
        return Err(format!("{} variables are more than the limit of {MAX_VARIABLES}", objective.len()));
    }
    if !(1..=MAX_BLOCKS).contains(&blocks.len()) {
        return Err(format!("there must be 1 to {MAX_BLOCKS} blocks, not {}", blocks.len()));
    }
    if let Some(index) = blocks.iter().position(|shape| !(1..=MAX_ORDER).contains(&shape.order())) {
        let order = blocks[index].order();
        return Err(format!("block {} must have 1 to {MAX_ORDER} rows, not {order}", index + 1));
    }
    match objective.iter().position(|value| !value.is_finite()) {
        Some(index) => Err(format!("coefficient {} of the objective is not a finite number", index + 1)),
        None => Ok(()),
    }
}
