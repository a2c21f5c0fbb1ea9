//! Sums of square roots, Σ qᵢ√nᵢ with rational qᵢ and distinct square-free nᵢ.
//!
//! Such roots are linearly independent over the rationals, so the form is unique and equality is
//! equality of terms. A sign is found by narrowing an interval, which ends because the sum is not 0.

mod angle;
mod decimal;
mod operators;
mod radicand;
mod sums;

use std::cmp::Ordering;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

pub(crate) use angle::half_root;
use radicand::Radicand;
pub(crate) use sums::{signed_sum, signed_sum_with, sum_over_denominator};

/// An exact real number: a rational combination of square roots, such as 872 − 48√2.
///
/// Sums, products and comparisons are exact. [`parse_number`](crate::parse_number) makes one from text, and
/// reads back what one prints.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Surd {
    /// Square-free radicands in increasing order, each with its coefficient, which is never 0.
    terms: Vec<(Radicand, BigRational)>,
}

/// The side toward which a number is rounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    /// Toward −∞: safe for a lower bound.
    Down,
    /// Toward +∞: safe for an upper bound.
    Up,
}

impl Surd {
    /// The fraction `numerator / denominator`, or `None` for a zero denominator.
    pub fn fraction(numerator: i64, denominator: i64) -> Option<Self> {
        (denominator != 0).then(|| BigRational::new(numerator.into(), denominator.into()).into())
    }

    /// The exact value of a float, or `None` for NaN and the infinities.
    pub fn from_f64(value: f64) -> Option<Self> {
        BigRational::from_float(value).map(Self::from)
    }

    /// The square root of a rational, or `None` if it is negative or too large to factor.
    pub fn sqrt(square: &BigRational) -> Option<Self> {
        let product = (square.numer() * square.denom()).to_biguint()?;
        let mut result = Self::zero();
        if !product.is_zero() {
            let (root, radicand) = Radicand::of(product)?;
            result.add_term(radicand, BigRational::new(root.into(), square.denom().clone()));
        }
        Some(result)
    }

    /// The pairs (n, q) of the terms q√n, by increasing n.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&BigUint, &BigRational)> {
        self.parts().map(|(radicand, coefficient)| (radicand.value(), coefficient))
    }

    /// The same, with all that is known of each radicand.
    pub(crate) fn parts(&self) -> impl ExactSizeIterator<Item = (&Radicand, &BigRational)> {
        self.terms.iter().map(|(radicand, coefficient)| (radicand, coefficient))
    }

    /// The inverse of [`terms`](Self::terms), for radicands that are known to be square-free.
    pub(crate) fn from_terms(terms: impl IntoIterator<Item = (BigUint, BigRational)>) -> Self {
        Self::from_parts(
            terms.into_iter().map(|(radicand, coefficient)| (Radicand::new(radicand), coefficient)),
        )
    }

    /// The inverse of [`parts`](Self::parts).
    pub(crate) fn from_parts(terms: impl IntoIterator<Item = (Radicand, BigRational)>) -> Self {
        let mut sum = Self::zero();
        terms.into_iter().for_each(|(radicand, coefficient)| sum.add_term(radicand, coefficient));
        sum
    }

    /// The number as a rational, if it holds no root.
    pub fn to_rational(&self) -> Option<BigRational> {
        match self.terms.last() {
            None => Some(BigRational::zero()),
            Some((radicand, coefficient)) => radicand.is_one().then(|| coefficient.clone()),
        }
    }

    /// The reciprocal, or `None` for 0. With k independent roots it can have 2^k terms.
    pub fn inverse(&self) -> Option<Self> {
        let (mut numerator, mut denominator) = (Self::one(), self.clone());
        while let Some(conjugate) = denominator.conjugate() {
            numerator = &numerator * &conjugate;
            denominator = &denominator * &conjugate;
        }
        let divisor = denominator.to_rational().filter(|divisor| !divisor.is_zero())?;
        Some(numerator.scaled(&divisor.recip()))
    }

    /// The product with a rational.
    pub fn scaled(&self, factor: &BigRational) -> Self {
        if factor.is_zero() {
            return Self::zero();
        }
        Self { terms: self.terms.iter().map(|(n, q)| (n.clone(), times(q, factor))).collect() }
    }

    /// How the number compares with 0.
    pub fn sign(&self) -> Ordering {
        if self.terms().all(|(_, q)| q.is_positive()) {
            return self.terms.len().cmp(&0);
        }
        if self.terms().all(|(_, q)| q.is_negative()) {
            return Ordering::Less;
        }
        self.narrow(|low, high| (low.is_positive() || high.is_negative()).then(|| low.cmp(&BigInt::zero())))
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        if self.sign() == Ordering::Less { -self } else { self.clone() }
    }

    /// The largest integer that is not above the number.
    pub fn floor(&self) -> BigInt {
        if let Some(rational) = self.to_rational() {
            return rational.floor().to_integer();
        }
        let mut bits = 32;
        loop {
            let (low, high) = self.enclosure(bits);
            if &low >> bits == high >> bits {
                return low >> bits;
            }
            bits *= 2;
        }
    }

    /// The nearest float, to within an ulp or two even where the terms nearly cancel.
    pub fn to_f64(&self) -> f64 {
        if let Some(rational) = self.to_rational() {
            return rational.to_f64().unwrap_or(f64::NAN);
        }
        let mut bits = 96;
        loop {
            let (low, high) = self.enclosure(bits);
            if low.bits() > (&high - &low).bits() + 64 {
                return BigRational::new_raw(low, BigInt::one() << bits).to_f64().unwrap_or(f64::NAN);
            }
            bits *= 2;
        }
    }

    /// The length of the longest integer that the number is written with.
    pub(crate) fn bits(&self) -> u64 {
        self.terms().map(|(n, q)| n.bits().max(q.numer().bits()).max(q.denom().bits())).max().unwrap_or(0)
    }

    /// The binary exponent of the largest term, give or take 2, or `None` for 0.
    pub(crate) fn exponent(&self) -> Option<i64> {
        self.terms().map(|(n, q)| (n.bits() / 2 + q.numer().bits()) as i64 - q.denom().bits() as i64).max()
    }

    /// Integers with low ≤ 2^bits · self ≤ high.
    fn enclosure(&self, bits: usize) -> (BigInt, BigInt) {
        let (mut low, mut high) = (BigInt::zero(), BigInt::zero());
        for (radicand, coefficient) in self.terms() {
            let numerator = coefficient.numer().magnitude();
            let root = ((numerator * numerator * radicand) << (2 * bits)).sqrt();
            let below = BigInt::from(root / coefficient.denom().magnitude());
            let start = if coefficient.is_positive() { below } else { -below - 1 };
            high += &start + 1;
            low += start;
        }
        (low, high)
    }

    fn narrow<T>(&self, decide: impl Fn(&BigInt, &BigInt) -> Option<T>) -> T {
        let mut bits = 64;
        loop {
            let (low, high) = self.enclosure(bits);
            if let Some(answer) = decide(&low, &high) {
                return answer;
            }
            bits *= 2;
        }
    }

    /// The number with one root negated, so that the product of the two lacks that root.
    fn conjugate(&self) -> Option<Self> {
        // Shrink the root until it divides each radicand or is prime to it.
        let mut root = self.terms().find(|(radicand, _)| !radicand.is_one())?.0.clone();
        for (radicand, _) in self.terms() {
            let common = root.gcd(radicand);
            if !common.is_one() {
                root = common;
            }
        }
        let negated = |(n, q): (&Radicand, &BigRational)| {
            (n.clone(), if n.value().is_multiple_of(&root) { -q } else { q.clone() })
        };
        Some(Self { terms: self.parts().map(negated).collect() })
    }

    fn add_term(&mut self, radicand: Radicand, coefficient: BigRational) {
        match self.terms.binary_search_by(|(present, _)| present.cmp(&radicand)) {
            Ok(place) => {
                let present = &mut self.terms[place].1;
                *present = if present.is_integer() && coefficient.is_integer() {
                    BigRational::from_integer(present.numer() + coefficient.numer())
                } else {
                    &*present + coefficient
                };
                if present.is_zero() {
                    self.terms.remove(place);
                }
            }
            Err(_) if coefficient.is_zero() => {}
            Err(place) => {
                self.terms.reserve_exact(1);
                self.terms.insert(place, (radicand, coefficient));
            }
        }
    }
}

/// p·q, with no greatest common divisor taken where the product is already in lowest terms.
fn times(p: &BigRational, q: &BigRational) -> BigRational {
    let is_unit = |r: &BigRational| r.is_integer() && r.numer().magnitude().is_one();
    if (p.is_integer() && q.is_integer()) || is_unit(p) || is_unit(q) {
        BigRational::new_raw(p.numer() * q.numer(), p.denom() * q.denom())
    } else {
        p * q
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn root(n: i64) -> Surd {
        Surd::sqrt(&BigRational::from_integer(n.into())).unwrap()
    }

    #[test]
    fn roots_are_reduced() {
        assert_eq!(root(72), Surd::from(6) * root(2));
        assert_eq!(root(6) * root(10), Surd::from(2) * root(15));
        assert_eq!(root(1_000_003 * 1_000_003 * 3), Surd::from(1_000_003) * root(3));
        let (p, q) = (1_000_000_007i64, 998_244_353i64);
        assert_eq!(
            Surd::sqrt(&BigRational::from_integer(BigInt::from(p) * p * q * 12i64)),
            Some(Surd::from(2 * p) * root(3 * q))
        );
        assert_eq!(Surd::sqrt(&BigRational::from_integer((-1).into())), None);
    }

    #[test]
    fn a_number_times_its_inverse_is_one() {
        let number = Surd::from(3) + root(6) - root(10) + root(15) + root(7);
        assert_eq!(&number * &number.inverse().unwrap(), Surd::one());
        assert_eq!(Surd::zero().inverse(), None);
    }

    #[test]
    fn comparison_sees_past_floating_point() {
        // (√2 − 1)^60 is 1e-23, the difference of two numbers near 5e22.
        let tiny = (0..60).fold(Surd::one(), |power, _| power * (root(2) - Surd::one()));
        assert!(tiny > Surd::zero() && -&tiny < Surd::zero());
        assert!((tiny.to_f64() / (2f64.sqrt() - 1.0).powi(60) - 1.0).abs() < 1e-12);
    }

    #[test]
    fn decimals_round_toward_the_side_asked_for() {
        assert_eq!(root(2).to_decimal(4, Rounding::Down), "1.4142");
        assert_eq!(root(2).to_decimal(4, Rounding::Up), "1.4143");
        assert_eq!((Surd::one() - root(2)).to_decimal(2, Rounding::Down), "-0.42");
        assert_eq!(Surd::from(3).to_decimal(1, Rounding::Up), "3.0");
    }

    #[test]
    fn printing_follows_the_spec_language() {
        assert_eq!((Surd::from(872) - Surd::from(48) * root(2)).to_string(), "872 - 48*sqrt(2)");
        assert_eq!(Surd::fraction(100_000_004, 100_000_000).unwrap().to_string(), "1.00000004");
        assert_eq!(Surd::fraction(-7, 6).unwrap().to_string(), "-7/6");
    }
}
