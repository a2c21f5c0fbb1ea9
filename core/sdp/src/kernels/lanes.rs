//! Vector arithmetic on eight numbers at a time, and the one matrix product built on it.
//!
//! A Bell problem has many blocks of order 4 to 100, where a general product spends more on packing and
//! dispatch than on arithmetic. Functions that take `simd` must be inlined into one that `pulp::with_simd`
//! compiles once for each instruction set.

use bytemuck::{Pod, Zeroable};
use pulp::Simd;

pub(crate) const LANES: usize = 8;
/// [`product`] writes columns in groups of this many.
pub(crate) const COLUMN_GROUP: usize = 4;

/// The widest vector instructions of this processor.
#[cfg(not(test))]
#[inline(always)]
pub(crate) fn instructions() -> pulp::Arch {
    pulp::Arch::new()
}

#[cfg(test)]
pub(crate) fn instructions() -> pulp::Arch {
    INSTRUCTIONS.get()
}

#[cfg(test)]
thread_local! {
    static INSTRUCTIONS: std::cell::Cell<pulp::Arch> = std::cell::Cell::new(pulp::Arch::new());
}

/// Runs a test with each instruction set of this processor, on a pool of one thread so that no work escapes to a
/// thread with other instructions.
#[cfg(test)]
pub(crate) fn with_each_instruction_set(test: impl Fn() + Sync) {
    #[allow(unused_mut)]
    let mut sets = vec![pulp::Arch::Scalar, pulp::Arch::new()];
    #[cfg(target_arch = "x86_64")]
    sets.extend(pulp::x86::V3::try_new().map(pulp::Arch::V3));
    for instructions in sets {
        rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| {
            INSTRUCTIONS.set(instructions);
            test();
        });
    }
}

/// One cache line of numbers.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Lanes(pub [f64; LANES]);

impl Lanes {
    pub const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    /// Adds `left × right`, lane by lane.
    #[inline(always)]
    pub fn add_product<S: Simd>(&mut self, simd: S, left: &Self, right: &Self) {
        let (left, right) = (S::as_simd_f64s(&left.0).0, S::as_simd_f64s(&right.0).0);
        let sum = S::as_mut_simd_f64s(&mut self.0).0;
        for part in 0..LANES / S::F64_LANES {
            sum[part] = simd.mul_add_e_f64s(left[part], right[part], sum[part]);
        }
    }

    /// Adds `factor × other`.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, factor: f64, other: &Self) {
        self.add_product(simd, &Self::splat(factor), other);
    }

    #[inline(always)]
    pub fn sum(&self) -> f64 {
        let [a, b, c, d, e, f, g, h] = self.0;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }
}

#[inline(always)]
pub(crate) fn flat(lanes: &[Lanes]) -> &[f64] {
    bytemuck::cast_slice(lanes)
}

#[inline(always)]
pub(crate) fn flat_mut(lanes: &mut [Lanes]) -> &mut [f64] {
    bytemuck::cast_slice_mut(lanes)
}

/// The first `length` items of a work buffer, which grows on first use and holds whatever was left in it.
pub(crate) fn reserve(buffer: &mut Vec<Lanes>, length: usize) -> &mut [Lanes] {
    if buffer.len() < length {
        *buffer = Vec::new();
        buffer.resize(length, Lanes::ZERO);
    }
    &mut buffer[..length]
}

/// Whether one register holds all the lanes. Such processors have 32 of them, room for larger tiles.
#[inline(always)]
pub(crate) fn is_wide<S: Simd>() -> bool {
    S::F64_LANES == LANES
}

/// The operands of the product Σₜ left(row, t) × right(column, t), where a row is one [`Lanes`].
#[derive(Clone, Copy)]
pub(crate) struct Factors<'a> {
    pub left: &'a [Lanes],
    /// The steps through `left` from one row to the next, and from one t to the next.
    pub left_steps: [usize; 2],
    pub right: &'a [Lanes],
    /// The step through `right` from one t to the next. Its columns are the lanes.
    pub right_step: usize,
    pub rows: usize,
    /// Rounded up to a multiple of [`COLUMN_GROUP`].
    pub columns: usize,
    /// The number of values of t.
    pub depth: usize,
    /// The weight with which the product is added to the output. Without one it replaces the output.
    pub add: Option<f64>,
}

/// Writes the product to `out`, whose steps from row to row and from column to column are `steps`.
#[pulp::with_simd(product = instructions())]
#[inline(always)]
pub(crate) fn product_with<'a, S: Simd>(
    simd: S,
    out: &'a mut [Lanes],
    steps: [usize; 2],
    factors: Factors<'a>,
) {
    let mut row = 0;
    while row < factors.rows {
        row += match if is_wide::<S>() { factors.rows - row } else { 1 } {
            1 => strip::<S, 1>(simd, out, steps, factors, row),
            2 | 4 => strip::<S, 2>(simd, out, steps, factors, row),
            _ => strip::<S, 3>(simd, out, steps, factors, row),
        };
    }
}

#[inline(always)]
fn strip<S: Simd, const ROWS: usize>(
    simd: S,
    out: &mut [Lanes],
    steps: [usize; 2],
    factors: Factors,
    row: usize,
) -> usize {
    let mut column = 0;
    while column < factors.columns {
        column += if is_wide::<S>() && factors.columns - column > COLUMN_GROUP {
            tile::<S, ROWS, LANES>(simd, out, steps, factors, [row, column])
        } else {
            tile::<S, ROWS, COLUMN_GROUP>(simd, out, steps, factors, [row, column])
        };
    }
    ROWS
}

/// A piece of the product that fits in the registers.
#[inline(always)]
fn tile<S: Simd, const ROWS: usize, const COLUMNS: usize>(
    simd: S,
    out: &mut [Lanes],
    steps: [usize; 2],
    factors: Factors,
    [row, column]: [usize; 2],
) -> usize {
    let mut sums = [[Lanes::ZERO; ROWS]; COLUMNS];
    let [row_step, depth_step] = factors.left_steps;
    let (left, right) = (&factors.left[row * row_step..], &flat(factors.right)[column..]);
    for t in 0..factors.depth {
        let mut lefts = [Lanes::ZERO; ROWS];
        for (r, lanes) in lefts.iter_mut().enumerate() {
            *lanes = left[t * depth_step + r * row_step];
        }
        let rights = &right[t * factors.right_step * LANES..][..COLUMNS];
        for c in 0..COLUMNS {
            for (r, lanes) in lefts.iter().enumerate() {
                sums[c][r].add(simd, rights[c], lanes);
            }
        }
    }
    for (c, sums) in sums.iter().enumerate() {
        for (r, sum) in sums.iter().enumerate() {
            let place = &mut out[(row + r) * steps[0] + (column + c) * steps[1]];
            match factors.add {
                Some(weight) => place.add(simd, weight, sum),
                None => *place = *sum,
            }
        }
    }
    COLUMNS
}

/// `sum += factor × other`.
#[inline(always)]
pub(crate) fn add_scaled<S: Simd>(simd: S, sum: &mut [Lanes], factor: f64, other: &[Lanes]) {
    for (sum, other) in sum.iter_mut().zip(other) {
        sum.add(simd, factor, other);
    }
}

/// The sum of `count` weighted terms, in four sums that the processor can work on at once.
#[inline(always)]
pub(crate) fn weighted_sum<'a, S: Simd>(
    simd: S,
    count: usize,
    term: impl Fn(usize) -> (f64, &'a Lanes),
) -> Lanes {
    let mut sums = [Lanes::ZERO; 4];
    for group in 0..count / 4 {
        for (offset, sum) in sums.iter_mut().enumerate() {
            let (weight, lanes) = term(4 * group + offset);
            sum.add(simd, weight, lanes);
        }
    }
    let [mut first, second, mut third, fourth] = sums;
    for index in count / 4 * 4..count {
        let (weight, lanes) = term(index);
        first.add(simd, weight, lanes);
    }
    third.add(simd, 1.0, &fourth);
    first.add(simd, 1.0, &second);
    first.add(simd, 1.0, &third);
    first
}

/// Exchanges lanes and lines.
#[inline(always)]
pub(crate) fn transpose<S: Simd>(lines: [Lanes; LANES]) -> [Lanes; LANES] {
    // The compiler does not find these 24 shuffles, and would move the 64 numbers one by one.
    #[cfg(target_arch = "x86_64")]
    if is_wide::<S>()
        && let Some(pulp::x86::V4 { avx512f, .. }) = pulp::x86::V4::try_new()
    {
        let mut lines: [std::arch::x86_64::__m512d; LANES] = bytemuck::cast(lines);
        for line in [0, 2, 4, 6] {
            let (first, second) = (lines[line], lines[line + 1]);
            lines[line] = avx512f._mm512_unpacklo_pd(first, second);
            lines[line + 1] = avx512f._mm512_unpackhi_pd(first, second);
        }
        for (distance, firsts) in [(2, [0, 1, 4, 5]), (4, [0, 1, 2, 3])] {
            for line in firsts {
                let (first, second) = (lines[line], lines[line + distance]);
                lines[line] = avx512f._mm512_shuffle_f64x2::<0b10_00_10_00>(first, second);
                lines[line + distance] = avx512f._mm512_shuffle_f64x2::<0b11_01_11_01>(first, second);
            }
        }
        return bytemuck::cast(lines);
    }
    std::array::from_fn(|lane| Lanes(lines.map(|line| line.0[lane])))
}
