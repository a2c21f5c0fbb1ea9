//! Conversions, arithmetic and order for sums of square roots, with √m·√n = g·√(mn/g²) for g = gcd(m, n).

use std::cmp::Ordering;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::{Radicand, Surd, times};

impl From<BigRational> for Surd {
    fn from(rational: BigRational) -> Self {
        let mut result = Self::zero();
        result.add_term(Radicand::new(BigUint::one()), rational);
        result
    }
}

impl From<BigInt> for Surd {
    fn from(integer: BigInt) -> Self {
        BigRational::from_integer(integer).into()
    }
}

impl From<i64> for Surd {
    fn from(integer: i64) -> Self {
        BigInt::from(integer).into()
    }
}

impl Zero for Surd {
    fn zero() -> Self {
        Self::default()
    }

    fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }
}

impl One for Surd {
    fn one() -> Self {
        1.into()
    }
}

impl AddAssign<&Surd> for Surd {
    fn add_assign(&mut self, other: &Surd) {
        for (radicand, coefficient) in &other.terms {
            self.add_term(radicand.clone(), coefficient.clone());
        }
    }
}

impl SubAssign<&Surd> for Surd {
    fn sub_assign(&mut self, other: &Surd) {
        *self += &-other;
    }
}

impl Add for &Surd {
    type Output = Surd;

    fn add(self, other: Self) -> Surd {
        let mut sum = self.clone();
        sum += other;
        sum
    }
}

impl Sub for &Surd {
    type Output = Surd;

    fn sub(self, other: Self) -> Surd {
        self + &-other
    }
}

impl Mul for &Surd {
    type Output = Surd;

    fn mul(self, other: Self) -> Surd {
        let mut product = Surd::zero();
        for (m, p) in &self.terms {
            for (n, q) in &other.terms {
                if m.is_one() || n.is_one() {
                    product.add_term(if m.is_one() { n } else { m }.clone(), times(p, q));
                } else {
                    let (common, radicand) = m.times(n);
                    product.add_term(radicand, p * q * BigInt::from(common));
                }
            }
        }
        product
    }
}

impl Neg for &Surd {
    type Output = Surd;

    fn neg(self) -> Surd {
        Surd { terms: self.terms.iter().map(|(n, q)| (n.clone(), -q)).collect() }
    }
}

impl Neg for Surd {
    type Output = Surd;

    fn neg(self) -> Surd {
        -&self
    }
}

macro_rules! by_value {
    ($($operation:ident $method:ident),*) => {$(
        impl $operation for Surd {
            type Output = Surd;

            fn $method(self, other: Self) -> Surd {
                (&self).$method(&other)
            }
        }
    )*};
}
by_value!(Add add, Sub sub, Mul mul);

impl Sum for Surd {
    fn sum<I: Iterator<Item = Surd>>(terms: I) -> Self {
        terms.fold(Self::zero(), |mut sum, term| {
            sum += &term;
            sum
        })
    }
}

impl Ord for Surd {
    fn cmp(&self, other: &Self) -> Ordering {
        (self - other).sign()
    }
}

impl PartialOrd for Surd {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
