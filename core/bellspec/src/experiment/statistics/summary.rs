//! The evidence in words and as a table.

use super::Evidence;
use crate::bound::{Side, nearest_text};
use crate::experiment::plan::scientific;
use crate::experiment::{decimals_for, with_error};
use crate::{Rounding, Sense, Surd};

impl Evidence {
    /// The numbers, each with its name, for a table.
    pub fn summary(&self) -> Vec<(&'static str, String)> {
        self.rows(false)
    }

    /// The same with only the digits that the standard error leaves a meaning.
    pub(crate) fn rounded_summary(&self) -> Vec<(&'static str, String)> {
        self.rows(true)
    }

    /// Whether the terms are so large or so many that values are written with an exponent.
    fn is_huge(&self) -> bool {
        self.value.abs().max(self.error.unwrap_or(0.0)) >= 1e15 && self.expression.reach().to_f64() >= 1e15
    }

    fn rows(&self, rounded: bool) -> Vec<(&'static str, String)> {
        let (side, beyond, end) = match self.sense {
            Sense::Maximise => ("at least", ["above", "below"], "quantum maximum"),
            Sense::Minimise => ("at most", ["below", "above"], "quantum minimum"),
        };
        let decimals = decimals_for(self.error.unwrap_or(0.0));
        let limit_decimals = if rounded { decimals } else { decimals.max(7) };
        let trials = self.trials.map(|trials| format!(" from {trials} trials")).unwrap_or_default();
        let mut local = self.local_bound.to_decimal(limit_decimals, self.sense.toward_violation());
        if local.contains('.')
            && self.local_bound.to_decimal(limit_decimals, Rounding::Down)
                == self.local_bound.to_decimal(limit_decimals, Rounding::Up)
        {
            local = local.trim_end_matches('0').trim_end_matches('.').into();
        }
        let is_huge = self.is_huge();
        let short = |number: &Surd, side| scientific(number, if rounded { 5 } else { 9 }, side);
        if is_huge {
            local = short(&self.local_bound, self.sense.toward_violation());
        }
        let (without, under) = if self.has_constraints {
            (" without the side constraints", ", under the side constraints")
        } else {
            ("", "")
        };
        local += without;
        if let Some(sigmas) = self.sigmas() {
            local += &format!(
                ", and the value lies {:.1} standard errors {} it",
                sigmas.abs(),
                beyond[usize::from(sigmas < 0.0)]
            );
        }
        let bound = match (is_huge, rounded) {
            (true, _) => short(&self.bound, self.sense.toward_local()),
            (_, true) => self.rounded_bound(),
            _ => format!("{:#}", self.bound),
        };
        let mut rows =
            vec![("Bell value", format!("{}{trials}", self.value_with_error())), ("local bound", local)];
        rows.extend(self.quantum.iter().map(|range| match is_huge {
            true => {
                let side = if self.sense == Sense::Maximise { "at most" } else { "at least" };
                (
                    end,
                    format!("{side} {} (proven){under}", short(&range.limit, self.sense.toward_violation())),
                )
            }
            false => (end, format!("{range:.limit_decimals$}{under}")),
        }));
        rows.extend(
            self.statistic
                .iter()
                .map(|s| ("test statistic", format!("{:.decimals$}: {}", s.value, s.reason))),
        );
        rows.extend([
            ("confidence bound", format!("{side} {bound}, with {}", self.confidence_level())),
            ("p-value", format!("{:.*} against local models", if rounded { 2 } else { 5 }, self.p_value)),
            ("method", self.method.clone()),
        ]);
        rows
    }

    /// `2.523 ± 0.019`.
    pub(crate) fn value_with_error(&self) -> String {
        match self.error.filter(|&error| error > 0.0) {
            Some(error) if self.is_huge() => {
                let decimals = (self.value.abs().log10().floor() - error.log10().floor() + 1.0)
                    .clamp(1.0, 15.0) as usize;
                format!("{:.decimals$e} ± {error:.1e}", self.value)
            }
            None if self.is_huge() => format!("{:.8e}", self.value),
            Some(error) => {
                let decimals = decimals_for(error);
                format!("{} ± {error:.decimals$}", nearest_text(&self.exact_value, decimals as u32))
            }
            None => with_error(self.value, None),
        }
    }

    /// The confidence bound with the value's decimals, rounded to its safe side. It gets more of them if that
    /// would hide a significant violation.
    pub(crate) fn rounded_bound(&self) -> String {
        if self.is_huge() {
            return scientific(&self.bound, 5, self.sense.toward_local());
        }
        let gap = (&self.bound - &self.local_bound).abs().to_f64();
        let needed = if self.is_significant() { (-gap.log10()).ceil().clamp(0.0, 30.0) as usize } else { 0 };
        self.bound.to_decimal(decimals_for(self.error.unwrap_or(0.0)).max(needed), self.sense.toward_local())
    }

    /// By how many standard errors the observed value lies beyond the local bound, unless the error is 0.
    /// It is a guide: the p-value is what holds for any number of trials.
    pub fn sigmas(&self) -> Option<f64> {
        self.error.filter(|&error| error > 0.0).map(|error| self.excess() / error)
    }

    /// How far the observed value lies beyond the local bound.
    pub(crate) fn excess(&self) -> f64 {
        self.sense.sign() * (&self.exact_value - &self.local_bound).to_f64()
    }

    /// Whether the confidence bound lies beyond the local bound.
    pub fn is_significant(&self) -> bool {
        match self.sense {
            Sense::Maximise => self.bound > self.local_bound,
            Sense::Minimise => self.bound < self.local_bound,
        }
    }

    /// Whether the inequality is violated, in a sentence.
    pub fn violation(&self) -> &'static str {
        match (self.violates || self.sigmas() > Some(1e-6), self.is_significant()) {
            (_, true) => "The inequality is violated significantly.",
            (true, false) => "The violation is not significant at this confidence.",
            (false, false) => "The inequality is not violated.",
        }
    }

    /// `99% confidence`.
    pub(crate) fn confidence_level(&self) -> String {
        let percent = (self.confidence * 1e14 + 0.1).floor() / 1e12;
        format!(
            "{percent}% confidence{}",
            if self.trials.is_none() { " (Gaussian approximation)" } else { "" }
        )
    }
}
