//! Exact fractions that the compiler can work with.

use std::cmp::Ordering;
use std::fmt;

use num_rational::BigRational;

use crate::Surd;

/// A fraction of 128-bit integers in lowest terms, whose methods are all `const`.
///
/// [`StaticSpec::const_local_bound`](crate::StaticSpec::const_local_bound) gives one, for use in a constant or
/// in an assertion that the compiler checks. At run time, [`Surd`] holds any exact number.
///
/// ```
/// # use bellspec_exact::ConstFraction;
/// const BOUND: ConstFraction = ConstFraction::new(10, 4);
/// const _: () = assert!(BOUND.equals(5, 2) && BOUND.is_below(3, 1) && BOUND.numerator() == 5);
/// ```
///
/// # Panics
/// Every method that takes a denominator panics unless it is positive. In a constant, that is a compile error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ConstFraction {
    numerator: i128,
    denominator: i128,
}

impl ConstFraction {
    /// The fraction `numerator / denominator`.
    pub const fn new(numerator: i128, denominator: i128) -> Self {
        assert!(denominator > 0, "the denominator of a fraction must be positive");
        let common = gcd(denominator, numerator.rem_euclid(denominator));
        Self { numerator: numerator / common, denominator: denominator / common }
    }

    /// The numerator, which has the fraction's sign.
    pub const fn numerator(self) -> i128 {
        self.numerator
    }

    /// The denominator, which is positive.
    pub const fn denominator(self) -> i128 {
        self.denominator
    }

    /// The value as a float. It is rounded, and may lie on either side.
    pub const fn to_f64(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }

    /// The exact order of two fractions, such as the bounds of two specs.
    pub const fn compare(self, other: Self) -> Ordering {
        // Continued fractions are compared term by term, since cross products could overflow.
        let (mut a, mut b, mut c, mut d) =
            (self.numerator, self.denominator, other.numerator, other.denominator);
        loop {
            let (left, right) = (a.div_euclid(b), c.div_euclid(d));
            if left != right {
                return if left < right { Ordering::Less } else { Ordering::Greater };
            }
            match (a.rem_euclid(b), c.rem_euclid(d)) {
                (0, 0) => return Ordering::Equal,
                (0, _) => return Ordering::Less,
                (_, 0) => return Ordering::Greater,
                // r/b compares with s/d as d/s does with b/r.
                (r, s) => (a, b, c, d) = (d, s, b, r),
            }
        }
    }

    /// Whether it is `numerator / denominator`.
    pub const fn equals(self, numerator: i128, denominator: i128) -> bool {
        self.compare(Self::new(numerator, denominator)).is_eq()
    }

    /// Whether it is less than `numerator / denominator`.
    pub const fn is_below(self, numerator: i128, denominator: i128) -> bool {
        self.compare(Self::new(numerator, denominator)).is_lt()
    }

    /// Whether it is more than `numerator / denominator`.
    pub const fn is_above(self, numerator: i128, denominator: i128) -> bool {
        self.compare(Self::new(numerator, denominator)).is_gt()
    }

    /// Whether it is `numerator / denominator` or less.
    pub const fn is_at_most(self, numerator: i128, denominator: i128) -> bool {
        !self.is_above(numerator, denominator)
    }

    /// Whether it is `numerator / denominator` or more.
    pub const fn is_at_least(self, numerator: i128, denominator: i128) -> bool {
        !self.is_below(numerator, denominator)
    }

    /// A rational, if its numerator and denominator fit.
    #[doc(hidden)]
    pub fn of(rational: &BigRational) -> Option<Self> {
        Some(Self::new(rational.numer().try_into().ok()?, rational.denom().try_into().ok()?))
    }
}

/// The greatest common divisor of two numbers that are not negative.
pub(crate) const fn gcd(mut a: i128, mut b: i128) -> i128 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

impl Ord for ConstFraction {
    fn cmp(&self, other: &Self) -> Ordering {
        self.compare(*other)
    }
}

impl PartialOrd for ConstFraction {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Prints `2` or `5/2`.
impl fmt::Display for ConstFraction {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.denominator {
            1 => out.pad(&self.numerator.to_string()),
            denominator => out.pad(&format!("{}/{denominator}", self.numerator)),
        }
    }
}

impl From<ConstFraction> for Surd {
    fn from(fraction: ConstFraction) -> Self {
        BigRational::new_raw(fraction.numerator.into(), fraction.denominator.into()).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_is_that_of_big_rationals_even_where_products_overflow() {
        let numerators = [i128::MIN, 1 - i128::MAX, -7, -1, 0, 1, 2, 6, 1 << 100, i128::MAX - 1, i128::MAX];
        let denominators = [1, 2, 3, (1 << 100) + 1, i128::MAX - 2, i128::MAX - 1, i128::MAX];
        let all: Vec<_> = numerators.iter().flat_map(|&n| denominators.map(|d| (n, d))).collect();
        let big = |(n, d): (i128, i128)| BigRational::new(n.into(), d.into());
        for &(n, d) in &all {
            let fraction = ConstFraction::new(n, d);
            assert_eq!(Surd::from(fraction), big((n, d)).into());
            for &(p, q) in &all {
                assert_eq!(fraction.compare(ConstFraction::new(p, q)), big((n, d)).cmp(&big((p, q))));
            }
        }
    }
}
