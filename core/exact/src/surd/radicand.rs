//! The square-free integer under a root, and how the square factors of an integer are found.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, Zero};

/// Trial division stops here, which settles the square part of any number below its cube.
const LARGEST_TRIAL_DIVISOR: u64 = 1 << 20;
/// A radicand of up to this many bits is quick to factor again.
pub(super) const SHORT_BITS: u64 = 32;
/// Pollard's method gets this many steps, which finds most factors of ten digits.
const POLLARD_STEPS: u32 = 1 << 18;
/// It is tried on numbers of up to this many bits.
const POLLARD_BITS: u64 = 256;

/// A square-free integer.
///
/// A product of roots can be too long to factor again, and could then not be read back as one root. So it
/// remembers its factors, and prints as the product of their roots. They play no part in comparisons.
#[derive(Clone, Debug)]
pub(crate) struct Radicand {
    value: BigUint,
    factors: Option<Arc<Vec<BigUint>>>,
}

impl Radicand {
    /// An integer that is known to be square-free.
    pub(super) fn new(value: BigUint) -> Self {
        Self { value, factors: None }
    }

    pub(super) fn value(&self) -> &BigUint {
        &self.value
    }

    pub(super) fn is_one(&self) -> bool {
        self.value.is_one()
    }

    /// (g, mn/g²) for g = gcd(m, n), so that √m·√n = g·√(mn/g²).
    pub(super) fn times(&self, other: &Self) -> (BigUint, Self) {
        let common = self.value.gcd(&other.value);
        let value = (&self.value / &common) * (&other.value / &common);
        let factors = (value.bits() > SHORT_BITS).then(|| {
            let all = self.factors().iter().chain(other.factors());
            let mut factors: Vec<_> = all.map(|factor| factor / factor.gcd(&common)).collect();
            factors.retain(|factor| !factor.is_one());
            factors.sort();
            Arc::new(factors)
        });
        (common, Self { value, factors })
    }

    /// Writes a positive n as r²·s with s square-free, and returns (r, s), unless n is too hard to factor.
    pub(super) fn of(n: BigUint) -> Option<(BigUint, Self)> {
        let (mut root, small, rest) = trial_division(n);
        let mut radicand = Self::new(small);
        let mut pending = Vec::from_iter(rest);
        while let Some(part) = pending.pop() {
            let whole_root = part.sqrt();
            if &whole_root * &whole_root == part {
                root *= whole_root;
            } else if part < LARGEST_TRIAL_DIVISOR.pow(3).into() {
                let (common, product) = radicand.times(&Self::new(part));
                (root, radicand) = (root * common, product);
            } else {
                let factor = pollard_factor(&part)?;
                pending.extend([part / &factor, factor]);
            }
        }
        Some((root, radicand))
    }

    fn factors(&self) -> &[BigUint] {
        self.factors.as_deref().map_or(std::slice::from_ref(&self.value), Vec::as_slice)
    }
}

/// (r, s, t) with n = r²·s·t and s square-free. If t is not 1, it has no factor among the trial divisors.
fn trial_division(mut rest: BigUint) -> (BigUint, BigUint, Option<BigUint>) {
    let (mut root, mut radicand) = (BigUint::one(), BigUint::one());
    for divisor in 2..=LARGEST_TRIAL_DIVISOR {
        // With no factor below its cube root, the rest is 1, p, pq or p².
        let settled = rest < BigUint::from(divisor.pow(3));
        if settled || divisor.is_power_of_two() {
            let candidate = rest.sqrt();
            if &candidate * &candidate == rest {
                return (root * candidate, radicand, None);
            }
        }
        if settled {
            return (root, radicand * rest, None);
        }
        while (&rest % divisor).is_zero() {
            rest /= divisor;
            if (&rest % divisor).is_zero() {
                rest /= divisor;
                root *= divisor;
            } else {
                radicand *= divisor;
            }
        }
    }
    (root, radicand, Some(rest))
}

/// A proper factor, by Pollard's rho method with Brent's search for a cycle.
fn pollard_factor(n: &BigUint) -> Option<BigUint> {
    if n.bits() > POLLARD_BITS {
        return None;
    }
    let (mut anchor, mut walker, mut product) = (BigUint::from(2u8), BigUint::from(2u8), BigUint::one());
    for step in 1..=POLLARD_STEPS {
        walker = (&walker * &walker + 1u8) % n;
        product = product * (&walker + n - &anchor) % n;
        if step % 64 == 0 {
            let factor = product.gcd(n);
            if !factor.is_one() {
                return Some(factor).filter(|factor| factor != n);
            }
        }
        if step.is_power_of_two() {
            anchor.clone_from(&walker);
        }
    }
    None
}

/// Prints the root, as `sqrt(6)` or `sqrt(998244353)*sqrt(1000000007)`.
impl fmt::Display for Radicand {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let roots: Vec<_> = self.factors().iter().map(|factor| format!("sqrt({factor})")).collect();
        out.write_str(&roots.join("*"))
    }
}

impl PartialEq for Radicand {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

impl Eq for Radicand {}

impl Ord for Radicand {
    fn cmp(&self, other: &Self) -> Ordering {
        self.value.cmp(&other.value)
    }
}

impl PartialOrd for Radicand {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Radicand {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.value.hash(state);
    }
}
