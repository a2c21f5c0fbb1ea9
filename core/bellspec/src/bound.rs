//! Bounds that are proven, and numbers that are not, as different types.

use std::fmt;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::FromPrimitive;

use crate::huge::HUGE;
use crate::{Rounding, Sense, Spec, Surd, Theorem};

const DECIMALS: usize = 7;

/// The digits that are shown of a huge number.
const HUGE_DIGITS: i32 = 13;

/// A bound on a fidelity or on a Bell value.
#[derive(Clone, Debug, PartialEq)]
pub enum Bound {
    /// It has been checked in exact arithmetic.
    Proven(ProvenBound),
    /// It is a solver's floating-point result, and may lie on the wrong side.
    Estimate(f64),
}

/// An exact number that a quantity is proven not to pass.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProvenBound {
    exact: Surd,
    safe_side: Rounding,
}

impl Bound {
    pub(crate) fn proven(exact: Surd, safe_side: Rounding) -> Self {
        Self::Proven(ProvenBound { exact, safe_side })
    }

    /// Whether the bound is proven.
    pub fn is_proven(&self) -> bool {
        matches!(self, Self::Proven(_))
    }

    /// The bound as a float. A proven one is rounded toward its safe side.
    pub fn to_f64(&self) -> f64 {
        match self {
            Self::Proven(bound) => bound.to_f64(),
            Self::Estimate(value) => *value,
        }
    }
}

impl ProvenBound {
    /// The number itself.
    pub fn exact(&self) -> &Surd {
        &self.exact
    }

    /// The side toward which it may be rounded: down for a lower bound.
    pub fn safe_side(&self) -> Rounding {
        self.safe_side
    }

    /// A float on the safe side, whose shortest decimal form is on the safe side too.
    pub fn to_f64(&self) -> f64 {
        float_toward(&self.exact, self.safe_side)
    }
}

/// The two sides to which a Bell value can be rounded.
pub(crate) trait Side {
    /// The safe side for a value that is attained.
    fn toward_local(self) -> Rounding;
    /// The safe side for a limit.
    fn toward_violation(self) -> Rounding;
}

impl Side for Sense {
    fn toward_local(self) -> Rounding {
        if self == Self::Maximise { Rounding::Down } else { Rounding::Up }
    }

    fn toward_violation(self) -> Rounding {
        if self == Self::Maximise { Rounding::Up } else { Rounding::Down }
    }
}

/// A float on one side of a number, whose shortest decimal form is on that side too.
pub(crate) fn float_toward(exact: &Surd, side: Rounding) -> f64 {
    let rounded = significant(exact, 15, side).to_f64();
    match (Surd::from_f64(rounded), side) {
        (Some(float), Rounding::Down) if float > *exact => rounded.next_down(),
        (Some(float), Rounding::Up) if float < *exact => rounded.next_up(),
        _ => rounded,
    }
}

/// The spec's expression less its constant, with the same direction and side constraints.
pub(crate) fn without_constant(spec: &Spec) -> crate::Result<Spec> {
    if spec.expression().constant().sign().is_eq() {
        return Ok(spec.clone());
    }
    let rest = Spec::new(spec.expression().without_constant(), spec.sense())?;
    Ok(rest.with_constraints(spec.constraints().to_vec())?)
}

impl From<&Theorem> for ProvenBound {
    fn from(theorem: &Theorem) -> Self {
        let (exact, safe_side) = theorem.bound();
        Self { exact, safe_side }
    }
}

/// Seven decimals unless a precision is given, rounded toward the safe side.
impl fmt::Display for ProvenBound {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.exact.to_decimal(out.precision().unwrap_or(DECIMALS), self.safe_side))
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Proven(bound) => bound.fmt(out),
            Self::Estimate(value) => {
                write!(out, "{value:.*} (not proven)", out.precision().unwrap_or(DECIMALS))
            }
        }
    }
}

/// A number rounded to about `digits` significant digits.
pub(crate) fn significant(number: &Surd, digits: i32, side: Rounding) -> Surd {
    let magnitude = number.to_f64().abs().log10().ceil().clamp(-300.0, 300.0) as i32;
    let shift = BigRational::from_integer(BigInt::from(10)).pow(digits - magnitude);
    let units = match side {
        Rounding::Down => number.scaled(&shift).floor(),
        Rounding::Up => -(-number).scaled(&shift).floor(),
    };
    Surd::from(units).scaled(&shift.recip())
}

/// The nearest number with about `digits` significant digits.
pub(crate) fn nearest_significant(number: &Surd, digits: i32) -> Surd {
    let [low, high] = [Rounding::Down, Rounding::Up].map(|side| significant(number, digits, side));
    if number - &low <= &high - number { low } else { high }
}

/// A proven number, short enough to print. It keeps its decimals even if a constant term makes it large.
pub(crate) fn shortened(number: &Surd, side: Rounding) -> Surd {
    significant(number, 13 + number.to_f64().abs().log10().clamp(0.0, 100.0) as i32, side)
}

/// The nearest number with so many decimals.
pub(crate) fn nearest_decimal(value: f64, decimals: u32) -> Surd {
    let units = BigInt::from_f64((value * 10f64.powi(decimals as i32)).round()).unwrap_or_default();
    BigRational::new(units, BigInt::from(10).pow(decimals)).into()
}

/// A number as text with so many decimals, or with a power of ten if it is huge.
pub(crate) fn rounded_text(number: &Surd, decimals: usize, side: Rounding) -> String {
    match number.to_f64().abs() < HUGE {
        true => number.to_decimal(decimals, side),
        false => significant(number, HUGE_DIGITS, side).to_string(),
    }
}

/// A number as text with so many decimals, rounded to the nearest.
pub(crate) fn nearest_text(number: &Surd, decimals: u32) -> String {
    if number.to_f64().abs() >= HUGE {
        return nearest_significant(number, HUGE_DIGITS).to_string();
    }
    let half_a_unit = BigRational::new(1.into(), BigInt::from(10).pow(decimals) * 2);
    (number + &Surd::from(half_a_unit)).to_decimal(decimals as usize, Rounding::Down)
}

/// A short decimal near a float, or 0 if it is not finite.
pub(crate) fn decimal(value: f64) -> Surd {
    let side = if value < 0.0 { Rounding::Up } else { Rounding::Down };
    significant(&Surd::from_f64(value).unwrap_or_default(), 14, side)
}

/// A numerical ceiling or threshold as it is shown. It is rounded up, so that no bound seems to pass it that
/// does not. The last bits of a float are noise, and do not turn 1/2 into 0.5000001.
pub(crate) fn rounded_up(fidelity: f64, decimals: usize) -> f64 {
    let scale = 10f64.powi(decimals as i32);
    // Adding 0 turns −0 into 0.
    ((fidelity - 1e-13) * scale).ceil() / scale + 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_and_text_stay_on_the_safe_side() {
        for numerator in -40..40 {
            let exact = Surd::fraction(numerator, 30).unwrap();
            let [low, high] = [Rounding::Down, Rounding::Up].map(|side| Bound::proven(exact.clone(), side));
            assert!(
                Surd::from_f64(low.to_f64()).unwrap() <= exact
                    && exact <= Surd::from_f64(high.to_f64()).unwrap()
            );
            assert!(high.to_f64() - low.to_f64() < 2e-12);
        }
        let two_thirds = Surd::fraction(2, 3).unwrap();
        assert_eq!(format!("{:.3}", Bound::proven(two_thirds, Rounding::Down)), "0.666");
        assert_eq!(Bound::Estimate(0.5).to_string(), "0.5000000 (not proven)");
    }
}
