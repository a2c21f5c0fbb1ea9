//! The range of Bell values of a curve.
//!
//! A constant term can be too large for a float to hold a value's digits beside it. So values are exact, and
//! each float is an *excess*: the value less the expression's constant.

use super::CurveOptions;
use crate::bound::{Side, float_toward, significant};
use crate::local::best_local_model;
use crate::{Error, FidelityBound, Ideal, Result, Rounding, Spec, Surd};

/// The significant digits of the excess of a Bell value that the curve chooses itself.
const DIGITS: i32 = 11;

/// The Bell values from the weakest violation to the strongest, and the two that frame any curve.
#[derive(Clone, Debug)]
pub(super) struct Span {
    pub sign: f64,
    pub toward_violation: Rounding,
    pub constant: Surd,
    pub from: Surd,
    pub to: Surd,
    /// The local bound under the side constraints, if there is one.
    pub local: Option<Surd>,
    /// That bound, or else a value that every behaviour reaches.
    pub weakest: Surd,
    /// The target's value, rounded toward the local side.
    pub ideal: Surd,
    /// No behaviour has a larger excess than this, of either sign.
    pub reach: f64,
    /// The digits that the constant adds in front.
    constant_digits: i32,
}

impl Span {
    pub fn new(spec: &Spec, target: &Ideal, options: &CurveOptions) -> Result<Self> {
        let (sense, constant, excess) = (spec.sense(), spec.expression().constant(), target.excess());
        let sign = sense.sign();
        let local = match best_local_model(spec, options.fidelity.settings.progress) {
            Err(Error::TooLarge(_)) if !spec.constraints().is_empty() => None,
            found => found?.map(|model| model.value().clone()),
        };
        let lowest = || &constant - &(spec.expression().reach() * Surd::from(sign as i64));
        let weakest = local.clone().unwrap_or_else(lowest);
        let weakest_excess = (&weakest - &constant).to_f64();
        if sign * (excess - weakest_excess) <= 1e-9 * excess.abs() {
            let value = &constant + &Surd::from_f64(excess).unwrap_or_default();
            return Err(Error::Invalid(format!(
                "there is no curve to draw: the target and its measurements give {} (numerical), which does not \
                 violate the local bound {weakest} by more than rounding",
                value.to_decimal(7, sense.toward_local())
            )));
        }
        let size = excess.abs().max(weakest_excess.abs());
        let constant_digits = (constant.to_f64().abs() / size).log10().floor().max(0.0) as i32;
        // The nudge lets a value such as 4 survive having been computed as 3.9999999999999996.
        let nudged = Surd::from_f64(excess + sign * 1e-14 * excess.abs()).unwrap_or_default();
        let ideal = significant(&(&constant + &nudged), DIGITS + constant_digits, sense.toward_local());
        let from = options.from.clone().unwrap_or_else(|| weakest.clone());
        let to = options.to.clone().unwrap_or_else(|| ideal.clone());
        if sign * (&to - &from).to_f64() <= 0.0 {
            return Err(Error::Invalid(format!(
                "a curve runs from a weaker violation to a stronger one, and not from {from:#} to {to:#}"
            )));
        }
        let reach = float_toward(&spec.expression().reach(), Rounding::Down);
        let toward_violation = sense.toward_violation();
        Ok(Self { sign, toward_violation, constant, from, to, local, weakest, ideal, reach, constant_digits })
    }

    /// Starts a little before a line rises above 0, or at the weakest of some values that must be shown. The line of
    /// a large graph state does so only in the last few percent of the range.
    pub fn narrow_to(&mut self, line: &FidelityBound, shown: &[Surd]) {
        let top = self.excess(&self.ideal);
        let width = (1.25 * line.line().0.recip()).abs();
        let start =
            shown.iter().map(|value| self.sign * self.excess(value)).fold(self.sign * top - width, f64::min);
        let range = [&self.from, &self.to].map(|end| self.sign * self.excess(end));
        if range[0] < start && start < range[1] {
            self.from =
                self.value_near(self.sign * start, Rounding::Down).unwrap_or_else(|| self.from.clone());
        }
    }

    pub fn excess(&self, value: &Surd) -> f64 {
        (value - &self.constant).to_f64()
    }

    /// The distance from the local bound to the target's value.
    pub fn width(&self) -> f64 {
        (&self.ideal - &self.weakest).to_f64().abs()
    }

    /// A short Bell value with about this excess, if that is finite.
    pub fn value_near(&self, excess: f64, side: Rounding) -> Option<Surd> {
        Some(significant(&(&self.constant + &Surd::from_f64(excess)?), DIGITS + self.constant_digits, side))
    }

    /// The Bell value of an excess, rounded toward the stronger violation at the seventh digit of the width.
    pub fn crossing_at(&self, excess: f64) -> Option<Surd> {
        let size = self.weakest.to_f64().abs().max(self.ideal.to_f64().abs());
        let digits = 8 + (size / self.width()).log10().floor().max(0.0) as i32;
        Some(significant(&(&self.constant + &Surd::from_f64(excess)?), digits, self.toward_violation))
    }

    /// A value as a decimal, rounded toward the stronger violation, where a bound at the value holds too.
    pub fn decimal(&self, value: &Surd) -> Surd {
        significant(value, 15 + self.constant_digits, self.toward_violation)
    }

    pub fn evenly(&self, count: usize) -> Vec<Surd> {
        let share = |index: usize| Surd::fraction(index as i64, count as i64 - 1).unwrap_or_default();
        let inner = (1..count - 1).map(|index| &self.from + &(&(&self.to - &self.from) * &share(index)));
        let inner = inner.map(|value| significant(&value, DIGITS + 2 + self.constant_digits, Rounding::Down));
        [self.from.clone()].into_iter().chain(inner).chain([self.to.clone()]).collect()
    }

    pub fn up_to_target(&self, value: &Surd) -> bool {
        self.sign * (value - &self.ideal).to_f64() <= 0.0
    }
}
