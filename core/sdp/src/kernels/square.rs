//! Square matrices, stored by columns that are padded with zeros to whole [`Lanes`].

use std::ops::{Index, IndexMut};

use pulp::Simd;

use super::lanes::{COLUMN_GROUP, LANES, Lanes, add_scaled, flat, flat_mut, instructions, transpose};

pub(crate) struct Square {
    order: usize,
    lanes: Vec<Lanes>,
}

impl Index<(usize, usize)> for Square {
    type Output = f64;

    #[inline(always)]
    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &flat(&self.lanes)[column * self.height() * LANES + row]
    }
}

impl IndexMut<(usize, usize)> for Square {
    #[inline(always)]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        let index = column * self.height() * LANES + row;
        &mut flat_mut(&mut self.lanes)[index]
    }
}

impl Square {
    pub fn zeros(order: usize) -> Self {
        Self { order, lanes: vec![Lanes::ZERO; order.div_ceil(LANES) * order.next_multiple_of(COLUMN_GROUP)] }
    }

    pub fn from_fn(order: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut square = Self::zeros(order);
        for column in 0..order {
            (0..order).for_each(|row| square[(row, column)] = entry(row, column));
        }
        square
    }

    #[inline(always)]
    pub fn order(&self) -> usize {
        self.order
    }

    /// The number of [`Lanes`] in a column.
    #[inline(always)]
    pub fn height(&self) -> usize {
        self.order.div_ceil(LANES)
    }

    #[inline(always)]
    pub fn lanes(&self) -> &[Lanes] {
        &self.lanes
    }

    #[inline(always)]
    pub fn column(&self, column: usize) -> &[Lanes] {
        &self.lanes[column * self.height()..][..self.height()]
    }

    #[inline(always)]
    pub fn lanes_mut(&mut self) -> &mut [Lanes] {
        &mut self.lanes
    }

    #[inline(always)]
    pub fn column_mut(&mut self, column: usize) -> &mut [Lanes] {
        let height = self.height();
        &mut self.lanes[column * height..][..height]
    }

    pub fn clear(&mut self) {
        self.lanes.fill(Lanes::ZERO);
    }

    pub fn set_identity(&mut self, factor: f64) {
        self.clear();
        (0..self.order).for_each(|index| self[(index, index)] = factor);
    }

    /// Becomes a copy of `other`, whatever its order.
    pub fn copy_from(&mut self, other: &Self) {
        self.order = other.order;
        self.lanes.clone_from(&other.lanes);
    }

    /// Adds `factor × other`.
    pub fn add(&mut self, factor: f64, other: &Self) {
        add(&mut self.lanes, factor, &other.lanes);
    }

    /// The trace of `selfᵀ other`.
    pub fn dot(&self, other: &Self) -> f64 {
        dot(&self.lanes, &other.lanes)
    }

    /// Becomes `factor × (self + selfᵀ)`.
    pub fn symmetrise(&mut self, factor: f64) {
        symmetrise(self, factor);
    }

    /// The largest magnitude of an entry.
    pub fn largest(&self) -> f64 {
        crate::vector::largest(flat(&self.lanes).iter().copied())
    }

    /// The numbers, column after column, and the length of a column with its padding.
    pub fn values_mut(&mut self) -> (&mut [f64], usize) {
        let stride = self.height() * LANES;
        (flat_mut(&mut self.lanes), stride)
    }
}

#[pulp::with_simd(add = instructions())]
#[inline(always)]
fn add_with<'a, S: Simd>(simd: S, sum: &'a mut [Lanes], factor: f64, other: &'a [Lanes]) {
    add_scaled(simd, sum, factor, other);
}

#[pulp::with_simd(dot = instructions())]
#[inline(always)]
fn dot_with<'a, S: Simd>(simd: S, left: &'a [Lanes], right: &'a [Lanes]) -> f64 {
    let mut sums = [Lanes::ZERO; COLUMN_GROUP];
    for (left, right) in left.as_chunks::<COLUMN_GROUP>().0.iter().zip(right.as_chunks::<COLUMN_GROUP>().0) {
        for index in 0..COLUMN_GROUP {
            sums[index].add_product(simd, &left[index], &right[index]);
        }
    }
    sums.iter().map(Lanes::sum).sum()
}

/// Works on tiles of eight by eight.
#[pulp::with_simd(symmetrise = instructions())]
#[inline(always)]
fn symmetrise_with<'a, S: Simd>(simd: S, matrix: &'a mut Square, factor: f64) {
    let (height, lanes) = (matrix.height(), &mut matrix.lanes[..]);
    for across in 0..height {
        for down in 0..=across {
            let (upper, lower) = (across * LANES * height + down, down * LANES * height + across);
            let mut sums = [Lanes::ZERO; LANES];
            let mirrored = transpose::<S>(tile_at(lanes, lower, height));
            for ((sum, own), mirrored) in
                sums.iter_mut().zip(&mut tile_at(lanes, upper, height)).zip(&mirrored)
            {
                own.add(simd, 1.0, mirrored);
                sum.add(simd, factor, own);
            }
            for (start, tile) in [(upper, sums), (lower, transpose::<S>(sums))] {
                for (column, line) in tile.into_iter().enumerate() {
                    if let Some(place) = lanes.get_mut(start + column * height) {
                        *place = line;
                    }
                }
            }
        }
    }
}

/// The same lanes of eight columns, with zeros beyond the last column.
#[inline(always)]
fn tile_at(lanes: &[Lanes], start: usize, height: usize) -> [Lanes; LANES] {
    let mut tile = [Lanes::ZERO; LANES];
    for (column, line) in tile.iter_mut().enumerate() {
        *line = *lanes.get(start + column * height).unwrap_or(&Lanes::ZERO);
    }
    tile
}
