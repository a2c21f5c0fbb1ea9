//! `sqrt`, the circular functions and their inverses.
//!
//! A coefficient of an inequality must come out exact, and so must every step on the way to it. In a state or
//! a measurement, a value that is no sum of square roots is rounded to the 16 digits of a float.

use std::f64::consts::PI;

use num_rational::BigRational;
use num_traits::{One, Zero};

use super::SpecError;
use super::arithmetic::Context;
use super::formula::{Formula, Symbol};
use super::parser::{Parsed, Parser};
use crate::Surd;
use crate::surd::half_root;

/// The functions that every formula may hold.
pub(super) const FUNCTIONS: [&str; 8] = ["sqrt", "cos", "sin", "tan", "cot", "sec", "csc", "cosec"];
/// In a state, the root of a fraction with more bits than this is rounded and not factored.
const MAX_FRACTION_BITS: u64 = 48;
const EXACT_ANGLES: &str =
    "cos and sin are sums of square roots at multiples of pi/12, and tan and cot at multiples of pi/24";

impl Parser<'_> {
    pub fn square_root(&mut self, context: Context) -> Parsed<Formula> {
        let inner = if context.is_exact() { Context::Number } else { Context::Angle };
        let square =
            self.nested(|parser| parser.atom(inner))?.to_real().filter(|square| square.sign().is_ge());
        let square =
            square.ok_or_else(|| SpecError::new("a square root needs a real number that is not negative"))?;
        if let Some(rational) = square.to_rational()
            && let Some(root) = self.exact_root(rational, context)?
        {
            return Ok(Formula::number(root));
        }
        context.may_round(
            "sqrt takes a rational number whose numerator and denominator have about 18 digits between them",
        )?;
        let (leading, scale) = square.scientific();
        let scale = scale.to_rational().and_then(|scale| Surd::sqrt(&scale)).unwrap_or_default();
        Ok(Formula::number(self.meter.multiply(&decimal(leading.sqrt())?, &scale)?))
    }

    fn exact_root(&mut self, square: BigRational, context: Context) -> Parsed<Option<Surd>> {
        let bits = square.numer().bits() + square.denom().bits();
        let wanted = context.is_exact() || bits <= MAX_FRACTION_BITS;
        // The printer writes roots of integers, so a state keeps those exact if it can.
        if !wanted && !square.is_integer() {
            return Ok(None);
        }
        if let Some(known) = self.roots.get(&square) {
            return Ok(known.clone());
        }
        // Finding the square factors takes trial divisions up to the cube root.
        let steps = ((1 << (bits / 3).min(20)) / 16) * (1 + bits / 256);
        if !wanted && !self.meter.can_spare(steps) {
            return Ok(None);
        }
        self.meter.spend(steps)?;
        Ok(self.roots.entry(square).or_insert_with_key(Surd::sqrt).clone())
    }

    /// `cos(angle)` and its siblings, or `exp(i*angle)`.
    pub fn circular_function(&mut self, name: &str, context: Context) -> Parsed<Formula> {
        let inner = if context.is_exact() { Context::ExactAngle } else { Context::Angle };
        let angle = self.bracketed(inner)?;
        let turn = self.over_pi(&angle, name == "exp", inner)?;
        self.meter.spend(40 * (1 + turn.bits() / 32) * turn.terms().len() as u64)?;
        let cosine = |turn: &Surd| match turn.cos_pi() {
            Some(exact) => Ok(exact),
            None => context.may_round(EXACT_ANGLES).map(|()| turn.rounded_cos_pi()),
        };
        let sine = |turn: &Surd| cosine(&(turn - &half_root(1)));
        let double = &turn + &turn;
        let (above, below) = match (name, double.sin_pi().zip(double.cos_pi())) {
            ("cos", _) => return cosine(&turn).map(Formula::number),
            ("sin", _) => return sine(&turn).map(Formula::number),
            ("exp", _) => {
                let mut value = Formula::number(cosine(&turn)?);
                value.add(Formula::term(Symbol::One, true, sine(&turn)?), &mut self.meter)?;
                return Ok(value);
            }
            // tan θ = sin 2θ/(1 + cos 2θ), which is exact at twice as many angles as the cosine.
            ("tan", Some((sin, cos))) => (sin, Surd::one() + cos),
            ("cot", Some((sin, cos))) => (sin, Surd::one() - cos),
            ("tan", None) => (sine(&turn)?, cosine(&turn)?),
            ("cot", None) => (cosine(&turn)?, sine(&turn)?),
            ("sec", _) => (Surd::one(), cosine(&turn)?),
            _ => (Surd::one(), sine(&turn)?),
        };
        let inverse =
            below.inverse().ok_or_else(|| SpecError::new(format!("{name} is infinite at this angle")))?;
        let quotient = self.meter.multiply(&above, &inverse)?;
        let exact = if matches!(name, "tan" | "cot") { &double } else { &turn }.cos_pi().is_some();
        let (leading, scale) = quotient.scientific();
        Ok(Formula::number(if exact { quotient } else { decimal(leading)? * scale }))
    }

    /// `acos(x)`, `asin(x)` or `atan(x)`, also spelled with `arc`.
    pub fn inverse_function(&mut self, name: &str, context: Context) -> Parsed<Formula> {
        let value = self.bracketed(context)?.to_real();
        let value = value.ok_or_else(|| SpecError::new(format!("{name} takes a real number")))?;
        let complement = Surd::one() - self.meter.multiply(&value, &value)?;
        if !name.ends_with("tan") && complement.sign().is_lt() {
            return Err(SpecError::new(format!("{name} takes a number from -1 to 1")));
        }
        self.meter.spend(1000 * value.terms().len() as u64)?;
        let (x, other_side) = (value.to_f64(), complement.to_f64().sqrt());
        let radians = match name {
            "acos" | "arccos" => other_side.atan2(x),
            "asin" | "arcsin" => x.atan2(other_side),
            _ => x.atan(),
        };
        // The float only proposes a multiple of π/24, which is then checked exactly.
        let turn = Surd::fraction((24.0 * radians / PI).round() as i64, 24).unwrap_or_default();
        let double = &turn + &turn;
        let exact = match name {
            "acos" | "arccos" => turn.cos_pi() == Some(value),
            "asin" | "arcsin" => turn.sin_pi() == Some(value),
            _ => double
                .sin_pi()
                .zip(double.cos_pi())
                .is_some_and(|(sin, cos)| cos != (-1).into() && sin == value * (Surd::one() + cos)),
        };
        if exact {
            return Ok(Formula::term(Symbol::Pi, false, turn));
        }
        context.may_round(EXACT_ANGLES)?;
        decimal(radians).map(Formula::number)
    }

    /// An angle in units of π.
    pub fn angle(&mut self) -> Parsed<Surd> {
        let over_pi = |parser: &mut Self| {
            let angle = parser.sum(Context::Angle)?;
            parser.over_pi(&angle, false, Context::Angle)
        };
        Ok(self.spanned(over_pi)?.0)
    }

    /// θ/π for the formula θ, or for iθ.
    fn over_pi(&mut self, angle: &Formula, imaginary: bool, context: Context) -> Parsed<Surd> {
        if angle.terms.iter().any(|(monomial, value)| monomial.imaginary != imaginary && !value.is_zero()) {
            let rule = if imaginary { "exp takes i times an angle" } else { "an angle is real" };
            return Err(SpecError::new(rule));
        }
        let [mut turn, radians] =
            [Symbol::Pi, Symbol::One].map(|symbol| angle.coefficient(symbol, imaginary));
        if radians.is_zero() {
            return Ok(turn);
        }
        context.may_round(EXACT_ANGLES)?;
        // A float will not do for a large angle, nor where it could pass for a simple multiple of π.
        let quotient = radians.to_f64() / PI;
        let near_simple = |multiple: f64| (multiple - multiple.round()).abs() < 1e-9;
        let total = quotient + turn.to_f64();
        let near_axis = (2.0 * total - (2.0 * total).round()).abs() < 1e-3;
        let share = if quotient.abs() > 10.0 || near_axis || near_simple(5040.0 * total) {
            self.meter.spend(100 + (radians.bits() / 16).pow(2))?;
            radians.over_pi()
        } else {
            decimal(quotient)?
        };
        self.meter.add(&mut turn, &share)?;
        Ok(turn)
    }
}

impl Context {
    fn is_exact(self) -> bool {
        matches!(self, Self::Number | Self::ExactAngle | Self::Inequality)
    }

    /// Refuses where a number must be exact. `rule` says which numbers are.
    fn may_round(self, rule: &str) -> Parsed<()> {
        if self.is_exact() {
            return Err(SpecError::new(format!(
                "this number cannot be kept exact, so write it as a decimal: {rule}"
            )));
        }
        Ok(())
    }
}

fn decimal(value: f64) -> Parsed<Surd> {
    Surd::from_f64_decimal(value).ok_or_else(|| SpecError::new("this number is too large"))
}
