//! The result of the statistics, and its Gaussian approximation.

use std::sync::Arc;

use statrs::distribution::{ContinuousCDF, Normal};

use super::algebraic;
use super::binomial::rounded_up;
use super::design::Design;
use super::{Assumption, ISOLATION, PValue, given, risk};
use crate::bound::significant;
use crate::experiment::{ObservedTerm, QuantumRange};
use crate::{Error, Expression, Result, Rounding, Sense, Spec, Surd};

/// The significant digits of a confidence bound.
const DIGITS: i32 = 9;

/// What an experiment shows about the Bell value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evidence {
    /// The inequality as it was written, on the observed frequencies.
    pub value: f64,
    /// One standard error of that value. The bound and the p-value of counts do not rest on it.
    pub error: Option<f64>,
    /// What was observed for each term.
    pub terms: Vec<ObservedTerm>,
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
    /// The observed value, with a constant that a float could not hold beside it.
    pub(in crate::experiment) exact_value: Surd,
    /// What the test is about, where that is not the observed value.
    pub(crate) statistic: Option<Statistic>,
    /// Whether the spec has side constraints, which the local bound ignores and the quantum range does not.
    pub(super) has_constraints: bool,
    pub(crate) quantum: Option<QuantumRange>,
    /// Why no claim may rest on the side constraints, if the counts speak against one.
    pub(crate) broken_constraint: Option<String>,
    /// The expression that the numbers are about.
    pub(super) expression: Expression,
    pub(super) sense: Sense,
    pub(crate) local_bound: Surd,
    /// Whether the value lies beyond the local bound by more than a rounding error.
    pub(super) violates: bool,
    /// The design and the error probability, if the evidence is from counts.
    pub(super) analysis: Option<Arc<(Design, f64)>>,
}

/// The mean score of the trials, and why it differs from the observed value.
#[derive(Clone, Debug)]
pub(crate) struct Statistic {
    pub value: f64,
    pub reason: &'static str,
}

impl Evidence {
    /// The Gaussian approximation, from a Bell value and its standard error. Prefer
    /// [`from_counts`](Self::from_counts), which needs no approximation.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the error is not positive, or if the expression cannot take the value.
    pub fn gaussian(spec: &Spec, value: f64, error: f64, confidence: f64) -> Result<Self> {
        Self::gaussian_among(spec, value, error, confidence, 1.0)
    }

    /// The same for one of so many `choices`, which share the error probability.
    pub(crate) fn gaussian_among(
        spec: &Spec,
        value: f64,
        error: f64,
        confidence: f64,
        choices: f64,
    ) -> Result<Self> {
        let risk = risk(confidence)? / choices;
        if !(value.abs() < 1e305 && (1e-100..1e305).contains(&error)) {
            return Err(Error::Invalid(format!(
                "{value} ± {error} is not a value with a positive standard error"
            )));
        }
        let (sign, constant) = (spec.sense().sign(), spec.expression().constant());
        let local_bound = spec.local_bound()?.value();
        let varying = (Surd::from_f64(value).unwrap_or_default() - constant.clone()).to_f64();
        // The float may be the rounded form of another value, which matters beside a large constant.
        let rounding = value.abs() * f64::EPSILON;
        check_possible(spec, value, varying, rounding)?;
        let least = sign * varying - rounding;
        let excess = ((least - sign * (local_bound - &constant).to_f64()) / error).min(1e100);
        // Past 30 standard errors the tail underflows. It lies just below the density over the excess.
        let ln_tail = match excess {
            30.0.. => -excess * excess / 2.0 - (excess * std::f64::consts::TAU.sqrt()).ln(),
            _ => Normal::standard().sf(excess).ln(),
        };
        let assumption = "The error is Gaussian, with the stated standard deviation. That is an approximation: \
                          it holds for no finite number of trials, and covers neither drift nor memory.";
        Ok(Self {
            value,
            exact_value: Surd::from_f64(value).unwrap_or_default(),
            error: Some(error),
            terms: Vec::new(),
            statistic: None,
            has_constraints: !spec.constraints().is_empty(),
            quantum: None,
            bound: on_the_safe_side(least + error * Normal::standard().inverse_cdf(risk), spec),
            confidence,
            p_value: PValue { ln: rounded_up(ln_tail) }.among(choices),
            trials: None,
            assumption: None,
            method: "Gaussian approximation".into(),
            assumptions: [assumption.into(), ISOLATION.into()]
                .into_iter()
                .chain(given::assumption(spec))
                .collect(),
            warnings: Vec::new(),
            broken_constraint: None,
            expression: spec.expression().clone(),
            sense: spec.sense(),
            local_bound: local_bound.clone(),
            violates: excess > 0.0,
            analysis: None,
        })
    }

    /// Whether this was computed for the expression of `spec`, in its direction.
    pub(crate) fn is_about(&self, spec: &Spec) -> bool {
        self.sense == spec.sense() && self.expression == *spec.expression()
    }
}

/// Refuses a value that the expression cannot take. `varying` is the value less the constant.
fn check_possible(spec: &Spec, value: f64, varying: f64, rounding: f64) -> Result<()> {
    let range = algebraic::range(&spec.expression().without_constant());
    let (side, limit) = match varying {
        _ if varying - rounding > *range.end() => ("above", range.end()),
        _ if varying + rounding < *range.start() => ("below", range.start()),
        _ => return Ok(()),
    };
    // To the nearest, and with the digits that show the value to be beyond it.
    let limit = spec.expression().constant().to_f64() + limit;
    let decimals = (1.0 - (value - limit).abs().log10()).clamp(4.0, 17.0) as usize;
    Err(Error::Invalid(format!(
        "the Bell value {value} is algebraically impossible: no behaviour, quantum or not, takes this \
         expression {side} about {limit:.decimals$}. Check its form and its normalisation"
    )))
}

/// A lower bound on the oriented expression less its constant, as a short decimal bound on the spec's own
/// expression. It is never below what the terms can add up to.
pub(super) fn on_the_safe_side(varying: f64, spec: &Spec) -> Surd {
    let bound = below(varying, &spec.oriented());
    if spec.sense() == Sense::Maximise { bound } else { -bound }
}

/// A lower bound on an expression less its constant, as a short decimal bound on the expression.
pub(super) fn below(varying: f64, expression: &Expression) -> Surd {
    let reach = expression.reach().to_f64();
    let varying = Surd::from_f64(varying.max(-reach * (1.0 + 1e-9))).unwrap_or_else(|| -expression.reach());
    let bound = expression.constant() + varying;
    let for_the_constant = (bound.to_f64().abs() / reach).log10().max(0.0) as i32;
    significant(&bound, DIGITS + for_the_constant, Rounding::Down)
}
