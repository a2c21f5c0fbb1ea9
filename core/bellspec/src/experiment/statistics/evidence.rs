//! The result of the statistics, and its Gaussian approximation.

use statrs::distribution::{ContinuousCDF, Normal};

use super::binomial::rounded_up;
use super::{Assumption, ISOLATION, PValue, risk};
use crate::bound::{reach, significant};
use crate::{Error, Expression, Result, Rounding, Sense, Spec, Surd};

/// The significant digits of a confidence bound.
const DIGITS: i32 = 9;

/// What an experiment shows about the Bell value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evidence {
    /// The expression on the observed frequencies.
    pub value: f64,
    /// With the stated confidence the true average value is at least this, or at most this for a `>=`
    /// inequality.
    pub bound: Surd,
    /// The least probability that `bound` holds.
    pub confidence: f64,
    /// Against every local model.
    pub p_value: PValue,
    /// The trials that measure a term of the inequality, unless only a value and its error were given.
    pub trials: Option<u64>,
    /// The model of the rounds, unless only a value and its error were given.
    pub assumption: Option<Assumption>,
    /// The name of the method.
    pub method: String,
    /// What the bound and the p-value rest on, in sentences.
    pub assumptions: Vec<String>,
    /// What the data say against that, and which trials were set aside.
    pub warnings: Vec<String>,
    /// The expression that the numbers are about.
    pub(super) expression: Expression,
    pub(super) sense: Sense,
    pub(super) local_bound: Surd,
}

impl Evidence {
    /// The Gaussian approximation, from a Bell value and its standard error.
    pub fn gaussian(spec: &Spec, value: f64, error: f64, confidence: f64) -> Result<Self> {
        let risk = risk(confidence)?;
        if !(value.abs() < 1e100 && (1e-100..1e100).contains(&error)) {
            return Err(Error::Invalid(format!(
                "{value} ± {error} is not a value with a positive standard error"
            )));
        }
        let sign = spec.sense().sign();
        let excess = (sign * (value - spec.local_bound()?.value().to_f64()) / error).min(1e100);
        // Past 30 standard errors the tail underflows. It lies just below the density over the excess.
        let ln_tail = match excess {
            30.0.. => -excess * excess / 2.0 - (excess * std::f64::consts::TAU.sqrt()).ln(),
            _ => Normal::standard().sf(excess).ln(),
        };
        let assumption = "The error is Gaussian, with the stated standard deviation. That is an approximation: \
                          it holds for no finite number of trials, and covers neither drift nor memory.";
        Ok(Self {
            value,
            bound: on_the_safe_side(sign * value + error * Normal::standard().inverse_cdf(risk), spec),
            confidence,
            p_value: PValue { ln: rounded_up(ln_tail) },
            trials: None,
            assumption: None,
            method: "Gaussian approximation".into(),
            assumptions: vec![assumption.into(), ISOLATION.into()],
            warnings: Vec::new(),
            expression: spec.expression().clone(),
            sense: spec.sense(),
            local_bound: spec.local_bound()?.value().clone(),
        })
    }

    /// Whether this was computed for the expression of `spec`, in its direction.
    pub(crate) fn is_about(&self, spec: &Spec) -> bool {
        self.sense == spec.sense() && self.expression == *spec.expression()
    }

    /// The numbers, each with its name, for a table.
    pub fn summary(&self) -> Vec<(&'static str, String)> {
        let side = if self.sense == Sense::Maximise { "at least" } else { "at most" };
        let trials = self.trials.map(|trials| format!(" from {trials} trials")).unwrap_or_default();
        vec![
            ("Bell value", format!("{:.7}{trials}", self.value)),
            ("local bound", format!("{:.7}", self.local_bound.to_f64())),
            ("confidence bound", format!("{side} {}, with {}", self.bound.to_f64(), self.confidence_level())),
            ("p-value", format!("{} against local models", self.p_value)),
            ("method", self.method.clone()),
        ]
    }

    /// Whether the inequality is violated, in a sentence.
    pub fn violation(&self) -> &'static str {
        let beyond = |value: f64| self.sense.sign() * (value - self.local_bound.to_f64()) > 0.0;
        match (beyond(self.value), beyond(self.bound.to_f64())) {
            (false, _) => "The inequality is not violated.",
            (true, false) => "The violation is not significant at this confidence.",
            (true, true) => "The inequality is violated significantly.",
        }
    }

    /// `99% confidence`.
    pub(in crate::experiment) fn confidence_level(&self) -> String {
        let percent = (self.confidence * 1e14 + 0.1).floor() / 1e12;
        format!(
            "{percent}% confidence{}",
            if self.trials.is_none() { " (Gaussian approximation)" } else { "" }
        )
    }
}

/// A lower bound on the oriented expression, as a short decimal bound on the spec's own. It is never
/// below what the terms can add up to.
pub(super) fn on_the_safe_side(oriented: f64, spec: &Spec) -> Surd {
    let (expression, sense) = (spec.oriented(), spec.sense());
    let constant = expression.constant().to_f64();
    let size = reach(&expression) + constant.abs();
    let oriented = oriented.max(constant + constant.abs() - size * (1.0 + 1e-9));
    let bound = significant(&Surd::from_f64(oriented).unwrap_or_default(), DIGITS, Rounding::Down);
    if sense == Sense::Maximise { bound } else { -bound }
}
