//! How far the numbers of a file may be from those that were rounded to them.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::{LinearData, Row};
use crate::Surd;

/// Shorter decimals, such as 0.5, are meant exactly.
const FEWEST_DECIMALS: i32 = 2;
/// Only with so many is a broken relation put down to rounding.
const DECIMALS_THAT_EXCUSE: i32 = 3;
/// Floating-point arithmetic leaves the digits past this one in doubt.
const FLOAT_DECIMALS: i32 = 14;
const MOST_DECIMALS: i32 = 60;

/// For each row, a unit of the last digit that the file would show of it.
pub(crate) struct LastDigits {
    units: Vec<Surd>,
    decimals: i32,
}

fn power_of_ten(exponent: i32) -> BigRational {
    BigRational::from_integer(BigInt::from(10)).pow(exponent)
}

/// The decimals and the significant digits of an exact mean that is a decimal number.
fn digits(row: &Row) -> Option<(i32, i32)> {
    let mean = row.lower.to_rational().filter(|_| row.is_point() && row.error.is_none())?;
    let decimals = (0..=MOST_DECIMALS).find(|&decimals| (&mean * power_of_ten(decimals)).is_integer())?;
    let whole = (&mean * power_of_ten(decimals)).to_integer().abs();
    Some((decimals, if whole.is_zero() { -MOST_DECIMALS } else { whole.to_string().len() as i32 }))
}

impl LinearData {
    /// The warning that goes with [`within_last_digits`](Self::within_last_digits).
    pub const TAKEN_AS_ROUNDED: &str = "taken exactly, the numbers belong to no behaviour, but they miss one only \
        in their last digits. So each is taken for an interval, of one unit of its last digit to either side";

    /// Zeros at the end are lost in reading, so the longest numbers show how the file was printed: with a fixed
    /// number of decimals or of significant digits. `None` if no number looks rounded.
    pub fn last_digits(&self) -> Option<LastDigits> {
        let all: Vec<_> = self.rows.iter().map(digits).collect();
        let most_decimals = all.iter().flatten().map(|digits| digits.0).max()?;
        let most_significant = all.iter().flatten().map(|digits| digits.1).max()?;
        let unit = |&(decimals, significant): &(i32, i32)| {
            let shown = most_decimals.min(decimals + most_significant - significant);
            Surd::from(power_of_ten(-shown.min(FLOAT_DECIMALS)))
        };
        let units = all.iter().map(|digits| digits.as_ref().map(unit).unwrap_or_default()).collect();
        (most_decimals >= FEWEST_DECIMALS).then_some(LastDigits { units, decimals: most_decimals })
    }

    /// Each decimal number as the interval of one unit of its last digit to either side.
    pub fn within_last_digits(&self) -> Self {
        let Some(digits) = self.last_digits() else { return self.clone() };
        let mut widened = self.widened(digits.units);
        widened.rows.iter_mut().zip(&self.rows).for_each(|(row, old)| row.error = old.error);
        widened
    }
}

impl LastDigits {
    /// Whether the numbers are long enough for rounding to be the likely cause of a small disagreement.
    pub fn excuse_a_miss(&self) -> bool {
        self.decimals >= DECIMALS_THAT_EXCUSE
    }

    /// How far a unit in each last digit can move Σ yₖEₖ.
    pub fn effect_on(&self, weights: &[Surd]) -> Surd {
        weights.iter().zip(&self.units).map(|(weight, unit)| &weight.abs() * unit).sum()
    }
}
