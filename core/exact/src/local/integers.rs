//! Coefficients as the narrowest integers that rank all strategies exactly as the true ones do.
//!
//! Rationals are put over one denominator. Each √n then becomes ⌊2ᵏ√n⌋. This map is linear, so it keeps
//! ties. It keeps every other comparison too: a difference x = Σ aₙ√n ≠ 0 with integers aₙ and
//! Σ|aₙ|√n ≤ H is an algebraic integer of a field of some degree D, so its norm is at least 1 and
//! |x| ≥ H^(1−D), while the map errs by less than H·2⁻ᵏ. So 2ᵏ ≥ H^D is enough.
//!
//! Overflow is ruled out beforehand: no search forms a number above twice the sum of all sizes.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{AddAssign, Mul, SubAssign};

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::stop::Stop;
use crate::{Sense, Surd};

/// Past this length, integers are slower than comparing the sums of square roots themselves.
const MAX_BITS: u64 = 1 << 14;
/// The longest common denominator, and the most bits in all the integers together.
const MAX_DENOMINATOR_BITS: u64 = 1 << 18;
const MAX_TOTAL_BITS: u64 = 1 << 30;
/// How many times the sum of all sizes must fit in the integer type.
const HEADROOM: u8 = 2;

/// An exact number that a search can work with.
pub(super) trait Number:
    Clone
    + Ord
    + Zero
    + One
    + Send
    + Sync
    + Mul<Output = Self>
    + for<'a> AddAssign<&'a Self>
    + for<'a> SubAssign<&'a Self>
{
    /// Adds `sign`·`other`, for a sign of −1, 0 or 1.
    #[inline(always)]
    fn add_signed(&mut self, other: &Self, sign: i8) {
        match sign {
            1 => *self += other,
            -1 => *self -= other,
            _ => {}
        }
    }
}

impl Number for i16 {}
impl Number for i32 {}
impl Number for i64 {}
impl Number for i128 {}
impl Number for BigInt {}
impl Number for Surd {}

/// A search for the strategies of the largest value, in any type of number.
pub(super) trait Search {
    type Found;

    /// What it finds means nothing once `stop` is requested.
    fn run<T: Number>(&self, coefficients: &[T], stop: Stop) -> Self::Found;
}

pub(super) enum Coefficients {
    /// With the number of bits that any sum of them fits in.
    Integers(Vec<BigInt>, u64),
    Surds(Vec<Surd>),
}

impl Coefficients {
    /// Takes each coefficient with a bound on the size of what it multiplies. For a minimum they are negated.
    pub fn new<'a>(terms: impl Iterator<Item = (&'a Surd, f64)>, sense: Sense) -> Self {
        let oriented = |value: &Surd| if sense == Sense::Maximise { value.clone() } else { -value };
        let (values, sizes): (Vec<_>, Vec<_>) = terms.map(|(value, size)| (oriented(value), size)).unzip();
        // A size above 1 is a product of floats, so it gets a margin for their rounding.
        let power = |size: f64| if size == 1.0 { 0 } else { (size.log2() + 1e-6).ceil() as u32 };
        let sizes: Vec<BigInt> = sizes.into_iter().map(|size| BigInt::one() << power(size)).collect();
        let Some(integers) = embed(&values, &sizes) else { return Self::Surds(values) };
        let total: BigInt =
            integers.iter().zip(&sizes).map(|(value, size)| value.abs().max(One::one()) * size).sum();
        Self::Integers(integers, (total * HEADROOM).bits())
    }

    /// The time of one step, in units of a step on short integers.
    pub fn cost(&self) -> f64 {
        match self {
            Self::Integers(_, ..32) => 1.0,
            Self::Integers(_, ..64) => 2.0,
            Self::Integers(_, ..128) => 4.0,
            Self::Integers(_, bits) => 32.0 + *bits as f64 / 16.0,
            Self::Surds(values) => {
                // A sum can hold every root and every denominator, and reducing it is quadratic in its length.
                let roots: BTreeSet<_> = values.iter().flat_map(Surd::terms).map(|(n, _)| n).collect();
                let below: BTreeSet<_> =
                    values.iter().flat_map(Surd::terms).map(|(_, q)| q.denom()).collect();
                let bits = below.iter().map(|denominator| denominator.bits()).sum::<u64>()
                    + values.iter().map(Surd::bits).max().unwrap_or(0);
                roots.len() as f64 * (2000.0 + (bits as f64).powi(2))
            }
        }
    }

    pub fn run<S: Search>(&self, search: &S) -> S::Found {
        self.run_until(search, Stop::NEVER)
    }

    /// What this finds means nothing once `stop` is requested.
    pub fn run_until<S: Search>(&self, search: &S, stop: Stop) -> S::Found {
        fn narrowed<T: for<'a> TryFrom<&'a BigInt>>(integers: &[BigInt]) -> Vec<T> {
            integers.iter().filter_map(|integer| integer.try_into().ok()).collect()
        }
        match self {
            Self::Integers(integers, ..16) => search.run(&narrowed::<i16>(integers), stop),
            Self::Integers(integers, ..32) => search.run(&narrowed::<i32>(integers), stop),
            Self::Integers(integers, ..64) => search.run(&narrowed::<i64>(integers), stop),
            Self::Integers(integers, ..128) => search.run(&narrowed::<i128>(integers), stop),
            Self::Integers(integers, _) => search.run(integers, stop),
            Self::Surds(values) => search.run(values, stop),
        }
    }
}

/// The integers of the module's opening comment, unless they would be too long.
fn embed(values: &[Surd], sizes: &[BigInt]) -> Option<Vec<BigInt>> {
    let parts = || values.iter().flat_map(Surd::terms);
    let longest = MAX_DENOMINATOR_BITS.min(MAX_TOTAL_BITS / values.len().max(1) as u64);
    let denominator = common_denominator(parts().map(|(_, q)| q.denom()), longest)?;
    let whole = |q: &num_rational::BigRational| q.numer() * (&denominator / q.denom());
    let mut roots: BTreeMap<_, _> = parts().map(|(radicand, _)| (radicand, BigInt::one())).collect();
    if roots.len() > 1 {
        let size = |value: &Surd| {
            value.terms().map(|(n, q)| whole(q).abs() * BigInt::from(n.sqrt() + 1u8)).sum::<BigInt>()
        };
        let height: BigInt = values.iter().zip(sizes).map(|(value, count)| size(value) * count * 2).sum();
        let bits = field_degree(roots.keys().copied())?
            .checked_mul(height.bits())
            .filter(|&bits| bits <= MAX_BITS.min(longest))?;
        roots.iter_mut().for_each(|(&radicand, root)| *root = (radicand << (2 * bits)).sqrt().into());
    }
    Some(values.iter().map(|value| value.terms().map(|(n, q)| whole(q) * &roots[n]).sum()).collect())
}

/// The least common multiple, unless it is longer than `max_bits`.
pub(super) fn common_denominator<'a>(
    denominators: impl Iterator<Item = &'a BigInt>,
    max_bits: u64,
) -> Option<BigInt> {
    denominators.collect::<BTreeSet<_>>().into_iter().try_fold(BigInt::one(), |common, other| {
        let missing = other / other.gcd(&(&common % other));
        Some(common * missing).filter(|common| common.bits() <= max_bits)
    })
}

/// The degree of the field that the roots generate: the number of square-free parts of their products.
pub(super) fn field_degree<'a>(radicands: impl Iterator<Item = &'a BigUint>) -> Option<u64> {
    let mut group = BTreeSet::from([BigUint::one()]);
    for radicand in radicands {
        if !group.contains(radicand) {
            let products: Vec<_> =
                group.iter().map(|member| member * radicand / member.gcd(radicand).pow(2)).collect();
            group.extend(products);
        }
        if group.len() as u64 > MAX_BITS / 4 {
            return None;
        }
    }
    Some(group.len() as u64)
}
