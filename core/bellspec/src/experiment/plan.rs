//! What to measure, and how often, to certify a wanted fidelity.
//!
//! The fidelity bound is inverted for the Bell value that is needed. The number of trials is then the
//! least for which the confidence bound of the analysis reaches that value, at a total loss that the
//! noisy source stays below with the wanted probability. That quantile is Gaussian: a plan is a forecast,
//! and proves nothing.

use statrs::distribution::{ContinuousCDF, Normal};

use super::statistics::{LossModel, Scored, Weights, risk};
use super::{Assumption, Counts, noisy};
use crate::bound::decimal;
use crate::{Error, Result, Rounding, SelfTest, Setting, Spec, Surd};

/// Each step of Newton's method solves one fidelity program.
const NEWTON_STEPS: usize = 4;

/// What is expected of the experiment and of its analysis.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlanOptions {
    /// The weight of the target against white noise: 1 by default.
    pub visibility: f64,
    /// The confidence of the claim: 0.99 by default.
    pub confidence: f64,
    /// The chance that the experiment reaches the claim: 0.9 by default.
    pub power: f64,
    /// The model that the analysis will use: equal blocks by default.
    pub assumption: Assumption,
}

impl Default for PlanOptions {
    fn default() -> Self {
        Self { visibility: 1.0, confidence: 0.99, power: 0.9, assumption: Assumption::Blocks }
    }
}

/// An experiment that is expected to certify a fidelity.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The lists of settings to measure, equally often.
    pub settings: Vec<Vec<Setting>>,
    /// The Bell value of the noisy source.
    pub expected_value: f64,
    /// The fidelity that endless trials would certify, with the same extraction and rows.
    pub fidelity_limit: f64,
    /// The Bell value that the confidence bound must reach.
    pub needed_value: f64,
    /// The number of trials in all.
    pub trials: u64,
}

impl Plan {
    /// Plans for a fidelity, to be proven by `self_test`. A plan is a forecast, and proves nothing.
    ///
    /// # Errors
    /// [`Error::Invalid`] if an option is out of range, if the source is too noisy for any number of trials,
    /// or if it breaks a side constraint of the spec. Otherwise as for [`SelfTest::bound`].
    pub fn new(spec: &Spec, self_test: &SelfTest, fidelity: f64, options: &PlanOptions) -> Result<Self> {
        let risk = risk(options.confidence)?;
        let trivial = self_test.ideal().trivial_fidelity();
        if !(trivial - 1e-12..1.0).contains(&fidelity) {
            return Err(Error::Invalid(format!(
                "the wanted fidelity must lie below 1, and above that of a product state, about {}: {fidelity} does not",
                six_decimals(trivial - 1e-12, Rounding::Up)
            )));
        }
        if !(0.5..1.0).contains(&options.power) {
            return Err(Error::Invalid(format!(
                "the power is at least 0.5 and below 1, not {}",
                options.power
            )));
        }
        let blocks = noisy::probabilities(spec, self_test.ideal(), options.visibility)?;
        if let Some(broken) = noisy::broken_constraint(spec, self_test.ideal(), options.visibility)? {
            return Err(Error::Invalid(format!(
                "{broken}, and a fidelity bound holds only for a source that meets the constraints"
            )));
        }
        let weights: Weights = blocks.iter().map(|(settings, _)| (settings.clone(), 1.0)).collect();
        let scored = Scored::new(&spec.oriented(), &weights, |settings| {
            let probabilities = blocks.iter().filter(|block| block.0 == settings).flat_map(|block| &block.1);
            probabilities
                .enumerate()
                .map(|(index, &p)| (noisy::outcomes(index, spec.scenario(), settings), p))
                .collect()
        })?;

        let sign = spec.sense().sign();
        let expected_value = sign * (scored.value() - scored.margin);
        let mut bound = self_test.bound(&decimal(expected_value))?;
        let fidelity_limit = bound.fidelity().to_f64();
        if (bound.spec.expression(), bound.spec.sense()) != (spec.expression(), spec.sense()) {
            return Err(Error::Invalid("the self-test is that of another inequality".into()));
        }
        if fidelity_limit <= fidelity {
            return Err(Error::Invalid(format!(
                "at a visibility of {} the Bell value is about {expected_value:.6}. With this extraction and these \
                 rows that gives a fidelity bound of {}, so no number of trials reaches {fidelity}",
                options.visibility,
                six_decimals(fidelity_limit, Rounding::Down)
            )));
        }
        // Each line proves the fidelity at the next value, so the steps stay on the safe side.
        let mut needed_value = expected_value;
        for step in 1..=NEWTON_STEPS {
            let (slope, offset) = bound.line();
            let next = (fidelity - offset) / slope;
            let gain = sign * (needed_value - next);
            if gain > 0.0 && gain.is_finite() {
                needed_value = next;
            }
            if step == NEWTON_STEPS || gain < 0.005 * sign * (expected_value - needed_value) {
                break;
            }
            bound = self_test.bound(&decimal(needed_value))?;
        }
        let trials = trials_needed(&scored, sign * needed_value, risk, options).ok_or_else(|| {
            Error::Invalid(format!(
                "no number of trials up to the limit of 1e15 reaches {fidelity}: it is too close to the {} that \
                 endless trials would give",
                fidelity_limit
            ))
        })?;
        Ok(Self {
            settings: weights.into_keys().collect(),
            expected_value,
            fidelity_limit,
            needed_value,
            trials,
        })
    }
}

/// A number for a sentence, rounded so that the sentence stays true.
pub(crate) fn six_decimals(number: f64, side: Rounding) -> String {
    Surd::from_f64_decimal(number).unwrap_or_default().to_decimal(6, side)
}

fn trials_needed(scored: &Scored, needed_value: f64, risk: f64, options: &PlanOptions) -> Option<u64> {
    let lists = scored.blocks.len() as u64;
    let mean = scored.best - scored.value();
    let mut variance: f64 = scored.blocks.iter().map(|block| block.variance).sum();
    if options.assumption != Assumption::Blocks {
        variance +=
            scored.blocks.iter().map(|block| (block.mean_loss - mean / lists as f64).powi(2)).sum::<f64>();
    }
    let deviations = Normal::standard().inverse_cdf(options.power);
    let suffices = |each: u64| {
        let model = LossModel::new(scored, (each * lists) as f64, options.assumption);
        let mut losses = model.losses(scored, |_| each as f64);
        losses.total += deviations * (variance / each as f64).sqrt();
        model.excludes(losses, scored.best - scored.margin - needed_value, risk)
    };
    let (mut too_few, mut enough) = (0, 1);
    while !suffices(enough) {
        (too_few, enough) = (enough, Some(2 * enough).filter(|each| each * lists <= Counts::MAX_TRIALS)?);
    }
    while enough - too_few > 1 {
        let middle = too_few.midpoint(enough);
        *(if suffices(middle) { &mut enough } else { &mut too_few }) = middle;
    }
    Some(enough * lists)
}
