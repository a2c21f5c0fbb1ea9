//! Angles, which are kept in units of π, and their cosines.

use std::f64::consts::PI;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use super::Surd;

/// Nearer to 0 than this, a cosine that was computed in floats has lost more than two digits.
const NEAR_ZERO: f64 = 0.01;

impl Surd {
    /// The cosine of this multiple of π, if the angle is a multiple of π/12. There it is a sum of square
    /// roots, and elsewhere the answer is `None`.
    pub fn cos_pi(&self) -> Option<Self> {
        let twelfths = self.to_rational()? * BigInt::from(12);
        let twelfths = twelfths.is_integer().then(|| twelfths.numer().mod_floor(&24.into()))?.to_i64()?;
        let twelfths = twelfths.min(24 - twelfths);
        let size = match twelfths.min(12 - twelfths) {
            1 => (half_root(6) + half_root(2)) * half_root(1),
            5 => (half_root(6) - half_root(2)) * half_root(1),
            0 => half_root(4),
            6 => half_root(0),
            other => half_root(5 - other),
        };
        Some(if twelfths > 6 { -size } else { size })
    }

    /// The sine of this multiple of π, where [`cos_pi`](Self::cos_pi) has an answer.
    pub fn sin_pi(&self) -> Option<Self> {
        (self - &half_root(1)).cos_pi()
    }

    /// The cosine of this multiple of π to the digits of a float, however small it is.
    pub(crate) fn rounded_cos_pi(&self) -> Self {
        let cosine = self.radians().cos();
        if cosine.abs() > NEAR_ZERO {
            return Self::from_f64_decimal(cosine).unwrap_or_default();
        }
        // cos((k + 1/2 + d)π) = ±sin(dπ), and d is found exactly.
        let half_turns = self.floor();
        let distance = self - &(Self::from(half_turns.clone()) + half_root(1));
        let (leading, scale) = distance.scientific();
        let angle = distance.to_f64() * PI;
        let sine = leading * PI * if angle.is_normal() { angle.sin() / angle } else { 1.0 };
        Self::from_f64_decimal(if half_turns.is_even() { -sine } else { sine }).unwrap_or_default() * scale
    }

    /// This multiple of π in [0, 2π], reduced exactly so that a large one keeps its digits.
    pub(crate) fn radians(&self) -> f64 {
        let whole_turns = self.floor().div_floor(&2.into());
        (self - &Self::from(whole_turns * BigInt::from(2))).to_f64() * PI
    }

    /// This number over π, with twice as many decimals as it has digits, and 20 more. That tells it from
    /// every simple multiple of π that it may resemble.
    pub(crate) fn over_pi(&self) -> Self {
        let decimals = 20 + (self.bits() * 3 / 5) as u32;
        let unit = BigInt::from(10).pow(2 * decimals);
        let pi = 16 * arccotangent(5, &unit) - 4 * arccotangent(239, &unit);
        let shifted = self.scaled(&BigRational::new(unit * BigInt::from(10).pow(decimals), pi));
        Self::decimal(shifted.floor(), -(decimals as i32))
    }

    /// (x, 10^2k) whose product is the number, with x in the range of floats and k = 0 if the number is.
    pub(crate) fn scientific(&self) -> (f64, Self) {
        let float = self.to_f64();
        if self.is_zero() || (1e-290..1e290).contains(&float.abs()) {
            return (float, 1.into());
        }
        // Terms that nearly cancel are far larger than their sum, so the size is found in steps.
        let step = if float.abs() < 1.0 { -200 } else { 200 };
        let (leading, scale) = (self * &Self::decimal(1.into(), -step)).scientific();
        (leading, scale * Self::decimal(1.into(), step))
    }
}

/// `unit`·arctan(1/n), by its series, for Machin's formula.
fn arccotangent(n: u32, unit: &BigInt) -> BigInt {
    let (mut power, mut sum, mut odd) = (unit / n, BigInt::zero(), 1u32);
    while !power.is_zero() {
        sum += &power / odd;
        (power, odd) = (-power / (n * n), odd + 2);
    }
    sum
}

/// √n/2.
pub(crate) fn half_root(n: i64) -> Surd {
    Surd::sqrt(&BigRational::new(n.into(), 4.into())).unwrap_or_default()
}
