//! Exact numbers to and from decimal text.

use std::fmt;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::{Rounding, Surd};

/// A rational that needs more decimals than this is printed as a fraction.
const MAX_DECIMALS: usize = 100;

/// A number with more zeros than this before or after its digits is printed with a power of ten.
const MAX_ZEROS: usize = 20;

/// The language reads such a power, even with all those decimals.
const MAX_POWER: i64 = 800;

impl Surd {
    /// The shortest decimal that rounds to the float, or `None` for NaN and the infinities.
    pub fn from_f64_decimal(value: f64) -> Option<Self> {
        let text = format!("{value:e}");
        let (mantissa, exponent) = text.split_once('e')?;
        let decimals = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
        Some(Self::decimal(mantissa.replace('.', "").parse().ok()?, exponent.parse::<i32>().ok()? - decimals))
    }

    /// digits · 10^exponent.
    pub(crate) fn decimal(digits: BigInt, exponent: i32) -> Self {
        let power = BigInt::from(10).pow(exponent.unsigned_abs());
        if exponent < 0 { BigRational::new(digits, power).into() } else { (digits * power).into() }
    }

    /// The number with `decimals` digits after the point, rounded exactly toward the given side.
    pub fn to_decimal(&self, decimals: usize, rounding: Rounding) -> String {
        let shifted = self.scaled(&num_traits::pow(BigInt::from(10), decimals).into());
        let units = match rounding {
            Rounding::Down => shifted.floor(),
            Rounding::Up => -(-shifted).floor(),
        };
        let digits = format!("{:0>width$}", units.abs().to_string(), width = decimals + 1);
        let (whole, fraction) = digits.split_at(digits.len() - decimals);
        let sign = if units.is_negative() { "-" } else { "" };
        format!("{sign}{whole}{}{fraction}", if decimals == 0 { "" } else { "." })
    }
}

/// Prints the spec language's own form, such as `872 - 48*sqrt(2)`, `7/6` or `1.00000004`. With
/// `{:#}`, halves and quarters are decimals too, as suits a measured value.
impl fmt::Display for Surd {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        for (radicand, coefficient) in &self.terms {
            text += match (text.is_empty(), coefficient.is_negative()) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            let size = coefficient.abs();
            text += &match (radicand.is_one(), size.is_one()) {
                (true, _) => rational_text(&size, out.alternate()),
                (false, true) => radicand.to_string(),
                (false, false) => format!("{}*{radicand}", rational_text(&size, out.alternate())),
            };
        }
        out.pad(if text.is_empty() { "0" } else { &text })
    }
}

/// A decimal where the number was most likely typed as one (it ends, and 5 divides the denominator).
fn rational_text(rational: &BigRational, halves_too: bool) -> String {
    let twos = rational.denom().trailing_zeros().unwrap_or(0) as usize;
    let (mut rest, mut fives) = (rational.denom() >> twos, 0);
    while (&rest % 5u8).is_zero() {
        rest /= 5u8;
        fives += 1;
    }
    let decimals = twos.max(fives);
    if !(rest.is_one() && (fives > 0 || halves_too || twos == 0)) {
        return rational.to_string();
    }
    let units = (rational.numer() * BigInt::from(10).pow(decimals as u32) / rational.denom()).to_string();
    let (digits, exponent) = (units.trim_end_matches('0'), units.len() as i64 - 1 - decimals as i64);
    let has_many_zeros = units.len() - digits.len() > MAX_ZEROS || exponent < -(MAX_ZEROS as i64);
    match digits.split_at_checked(1) {
        Some((first, others))
            if has_many_zeros && others.len() <= MAX_DECIMALS && exponent.abs() <= MAX_POWER =>
        {
            format!("{first}{}{others}e{exponent}", if others.is_empty() { "" } else { "." })
        }
        _ if (1..=MAX_DECIMALS).contains(&decimals) => {
            Surd::from(rational.clone()).to_decimal(decimals, Rounding::Down)
        }
        _ => rational.to_string(),
    }
}
