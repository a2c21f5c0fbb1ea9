//! Eight columns of the Schur complement at once, from the sparse Fᵢ of one block.
//!
//! An Fⱼ with k rows that are not zero gives X⁻¹ Fⱼ Y = Σₜ pₜ qₜᵀ over k terms, where pₜ is a column of X⁻¹ and qₜ
//! the same row of Fⱼ Y. Each lane holds one j. The sum is either formed in full, or only at the entries that
//! the remaining Fᵢ ask for, whichever is less work.

use pulp::Simd;

use super::columns::{Columns, Scratch};
use super::sparse::{SparseMatrices, Term};
use crate::kernels::lanes::{
    LANES, Lanes, add_scaled, instructions, is_wide, reserve, transpose, weighted_sum,
};
use crate::kernels::square::Square;

/// This many [`Lanes`] stay in the second-level cache.
const CACHED_LANES: usize = 6000;

impl SparseMatrices {
    /// Adds Fᵢ•(X⁻¹ Fⱼ Y) to the columns j, for all i ≥ j at least.
    pub fn add_columns(&self, inverse: &Square, y: &Square, columns: &mut Columns, scratch: &mut Scratch) {
        // A panel takes as long as its variable with the most rows, so like goes with like.
        let mut queue = std::mem::take(&mut scratch.queue);
        queue.clear();
        queue.extend(columns.own.clone());
        queue.sort_unstable_by_key(|&index| (usize::MAX - self.rows(index).len(), index));
        for members in queue.chunks(LANES) {
            let first = members.iter().copied().min().unwrap_or(0);
            let panel =
                Panel { matrices: self, inverse, y, members, first, depth: self.rows(members[0]).len() };
            add_panel(&panel, columns, scratch);
        }
        scratch.queue = queue;
    }
}

/// Up to eight variables, one to a lane.
struct Panel<'a> {
    matrices: &'a SparseMatrices,
    inverse: &'a Square,
    y: &'a Square,
    members: &'a [usize],
    /// The earliest member.
    first: usize,
    /// The most rows of any member.
    depth: usize,
}

/// Adds Fᵢ•(X⁻¹ Fⱼ Y) to the columns of the members j, for all i from the earliest member on.
#[pulp::with_simd(add_panel = instructions())]
#[inline(always)]
fn add_panel_with<'a, 'b, S: Simd>(
    simd: S,
    panel: &'a Panel<'a>,
    columns: &'a mut Columns<'b>,
    scratch: &'a mut Scratch,
) {
    if is_wide::<S>() {
        panel.add::<S, 4>(simd, columns, scratch);
    } else {
        panel.add::<S, 2>(simd, columns, scratch);
    }
}

/// `TILE` neighbouring components of pₜ, and the same of qₜ.
type Pieces<const TILE: usize> = [[Lanes; TILE]; 2];

impl Panel<'_> {
    #[inline(always)]
    fn add<S: Simd, const TILE: usize>(&self, simd: S, columns: &mut Columns, scratch: &mut Scratch) {
        let (side, depth) = (self.y.height() * LANES, self.depth);
        let [staged, vectors, image] = &mut scratch.buffers;
        let staged = reserve(staged, side * depth);
        self.multiply_by_y(simd, staged, &mut scratch.slots);
        let vectors = reserve(vectors, 2 * side * depth).as_chunks_mut::<TILE>().0.as_chunks_mut::<2>().0;
        self.interleave::<S, TILE>(staged, vectors);
        let starts = columns.starts(self.members);
        let rest = self.first..self.matrices.count();
        if self.matrices.is_formed_in_full(self.first) {
            let image = reserve(image, side * side);
            self.form_in_full(simd, vectors, image);
            for index in rest {
                let terms = self.matrices.terms(index);
                let term = |t: usize| {
                    (terms[t].value, &image[terms[t].row as usize * side + terms[t].column as usize])
                };
                columns.add_row(index, &starts[..self.members.len()], &weighted_sum(simd, terms.len(), term));
            }
        } else {
            for index in rest {
                let mut sum = Lanes::ZERO;
                for term in self.matrices.terms(index) {
                    sum.add(simd, term.value, &self.entry(simd, vectors, term));
                }
                columns.add_row(index, &starts[..self.members.len()], &sum);
            }
        }
    }

    /// Writes the qₜ of each member, ordered by t and then by member.
    #[inline(always)]
    fn multiply_by_y<S: Simd>(&self, simd: S, staged: &mut [Lanes], slots: &mut Vec<usize>) {
        let height = self.y.height();
        staged.fill(Lanes::ZERO);
        slots.resize(slots.len().max(self.y.order()), 0);
        for (lane, &member) in self.members.iter().enumerate() {
            for (t, &row) in self.matrices.rows(member).iter().enumerate() {
                slots[row as usize] = (t * LANES + lane) * height;
            }
            for term in self.matrices.terms(member) {
                let (row, column) = (term.row as usize, term.column as usize);
                add_scaled(simd, &mut staged[slots[row]..], term.value, self.y.column(column));
                add_scaled(simd, &mut staged[slots[column]..], term.value, self.y.column(row));
            }
        }
    }

    /// Puts each member's pₜ and qₜ in its lane, ordered by tile and then by t. A lane that has run out of
    /// rows has qₜ = 0.
    #[inline(always)]
    fn interleave<S: Simd, const TILE: usize>(&self, staged: &[Lanes], vectors: &mut [Pieces<TILE>]) {
        let height = self.y.height();
        for t in 0..self.depth {
            let mut sources = [[self.inverse.column(0); LANES]; 2];
            for (lane, &member) in self.members.iter().enumerate() {
                let row = self.matrices.rows(member).get(t).copied().unwrap_or(0);
                sources[0][lane] = self.inverse.column(row as usize);
            }
            for (lane, source) in sources[1].iter_mut().enumerate() {
                *source = &staged[(t * LANES + lane) * height..][..height];
            }
            for (half, sources) in sources.iter().enumerate() {
                for line in 0..height {
                    let mut lines = [Lanes::ZERO; LANES];
                    for lane in 0..LANES {
                        lines[lane] = sources[lane][line];
                    }
                    let components = transpose::<S>(lines);
                    for (part, pieces) in components.as_chunks::<TILE>().0.iter().enumerate() {
                        vectors[(line * (LANES / TILE) + part) * self.depth + t][half] = *pieces;
                    }
                }
            }
        }
    }

    /// Writes the upper triangle of Σₜ pₜqₜᵀ + qₜpₜᵀ, row after row.
    #[inline(always)]
    fn form_in_full<S: Simd, const TILE: usize>(
        &self,
        simd: S,
        vectors: &[Pieces<TILE>],
        image: &mut [Lanes],
    ) {
        let (side, tiles, depth) = (self.y.height() * LANES, self.y.order().div_ceil(TILE), self.depth);
        let band = (CACHED_LANES / (2 * TILE * depth)).max(1);
        for start in (0..tiles).step_by(band) {
            let end = tiles.min(start + band);
            for down in 0..end {
                for across in start.max(down)..end {
                    let mut sums = [[Lanes::ZERO; TILE]; TILE];
                    for (left, right) in
                        vectors[down * depth..][..depth].iter().zip(&vectors[across * depth..])
                    {
                        for half in 0..2 {
                            for (sums, left) in sums.iter_mut().zip(&left[half]) {
                                for (sum, right) in sums.iter_mut().zip(&right[1 - half]) {
                                    sum.add_product(simd, left, right);
                                }
                            }
                        }
                    }
                    for (row, sums) in sums.iter().enumerate() {
                        image[(down * TILE + row) * side + across * TILE..][..TILE].copy_from_slice(sums);
                    }
                }
            }
        }
    }

    /// One entry of Σₜ pₜqₜᵀ + qₜpₜᵀ.
    #[inline(always)]
    fn entry<S: Simd, const TILE: usize>(&self, simd: S, vectors: &[Pieces<TILE>], term: &Term) -> Lanes {
        let (row, column) = (term.row as usize, term.column as usize);
        let lefts = &vectors[row / TILE * self.depth..][..self.depth];
        let [mut sum, mut mirrored] = [Lanes::ZERO; 2];
        for (left, right) in lefts.iter().zip(&vectors[column / TILE * self.depth..]) {
            sum.add_product(simd, &left[0][row % TILE], &right[1][column % TILE]);
            mirrored.add_product(simd, &left[1][row % TILE], &right[0][column % TILE]);
        }
        sum.add(simd, 1.0, &mirrored);
        sum
    }
}
