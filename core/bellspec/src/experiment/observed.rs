//! The inequality as it was written, on the observed frequencies, with its standard error.
//!
//! Each term is the mean over all the trials that measure it. These are the numbers that a laboratory
//! quotes. No claim rests on them.

use std::collections::BTreeMap;

use bellspec_exact::{Operator, Written};
use serde::Serialize;

use super::Counts;
use super::counts::Histogram;
use crate::{Error, Result, Setting};

/// One term of an inequality, and what the experiment found for it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ObservedTerm {
    /// The correlator or the probability, as a spec writes it.
    pub term: String,
    /// Its coefficient in the inequality, to the nearest float.
    pub coefficient: f64,
    /// Its observed mean.
    pub value: f64,
    /// One standard error of that mean, if it is known.
    pub error: Option<f64>,
    /// The trials that measure it, if they are known.
    pub trials: Option<u64>,
}

pub(super) struct Observed {
    /// The sum of the terms, without the constant.
    pub varying: f64,
    /// The constant as it was written.
    pub constant: crate::Surd,
    pub error: f64,
    pub terms: Vec<ObservedTerm>,
}

impl Observed {
    pub fn new(written: &Written, counts: &Counts) -> Result<Self> {
        let (mut observed, mut scores) = (
            Self { varying: 0.0, constant: Default::default(), error: 0.0, terms: Vec::new() },
            BTreeMap::<&[Setting], Vec<f64>>::new(),
        );
        for (product, exact) in written.terms() {
            if product.iter().all(|factor| *factor == Operator::Identity) {
                observed.constant = exact.clone();
                continue;
            }
            let (term, coefficient) = (Written::name(product), exact.to_f64());
            let Some(Mean { value, variance, trials }) = Mean::of(product, counts) else {
                return Err(Error::Invalid(format!("no trial measures the term {term}")));
            };
            for (settings, histogram) in measuring(product, counts) {
                let scores = scores.entry(settings).or_insert_with(|| vec![0.0; histogram.len()]);
                for (score, outcomes) in scores.iter_mut().zip(histogram.keys()) {
                    *score += coefficient * product_at(product, outcomes) / trials;
                }
            }
            observed.varying += coefficient * value;
            let error = Some((variance / trials).sqrt());
            observed.terms.push(ObservedTerm {
                term,
                coefficient,
                value,
                error,
                trials: Some(trials as u64),
            });
        }
        // Terms of the same settings share their trials, so the variance is taken of each trial's whole score.
        let spread = |(settings, scores): (&&[Setting], &Vec<f64>)| {
            let weighted = || counts.histograms()[*settings].values().map(|&count| count as f64).zip(scores);
            let mean =
                weighted().map(|(n, score)| n * score).sum::<f64>() / weighted().map(|(n, _)| n).sum::<f64>();
            weighted().map(|(n, score)| n * (score - mean).powi(2)).sum::<f64>()
        };
        observed.error = scores.iter().map(spread).sum::<f64>().sqrt();
        Ok(observed)
    }
}

/// A product's mean over the trials that measure it.
pub(super) struct Mean {
    pub value: f64,
    variance: f64,
    trials: f64,
}

impl Mean {
    /// `None` if no trial measures the product.
    pub fn of(product: &[Operator], counts: &Counts) -> Option<Self> {
        let (mut trials, mut sum, mut squares) = (0.0, 0.0, 0.0);
        for (outcomes, &count) in measuring(product, counts).into_iter().flat_map(|(_, histogram)| histogram)
        {
            let (count, value) = (count as f64, product_at(product, outcomes));
            (trials, sum, squares) = (trials + count, sum + count * value, squares + count * value * value);
        }
        let value = sum / trials;
        (trials > 0.0).then(|| Self { value, variance: (squares / trials - value * value).max(0.0), trials })
    }
}

/// The lists of settings that measure a product, with their outcomes.
fn measuring<'a>(product: &[Operator], counts: &'a Counts) -> Vec<(&'a [Setting], &'a Histogram)> {
    let as_slice = |(settings, histogram): (&'a Vec<Setting>, _)| (settings.as_slice(), histogram);
    let fits = |settings: &[Setting]| {
        product
            .iter()
            .zip(settings)
            .all(|(factor, &setting)| factor.setting().is_none_or(|own| own == setting))
    };
    match product.iter().map(|factor| factor.setting()).collect::<Option<Vec<_>>>() {
        Some(all) => counts.histograms().get_key_value(&all).map(as_slice).into_iter().collect(),
        None => counts.histograms().iter().filter(|(settings, _)| fits(settings)).map(as_slice).collect(),
    }
}

/// The value of a product in a trial with these outcomes.
pub(super) fn product_at(product: &[Operator], outcomes: &[u8]) -> f64 {
    let value = |(factor, &outcome): (&Operator, &u8)| match *factor {
        Operator::Identity => 1.0,
        Operator::Observable(_) => 1.0 - 2.0 * f64::from(outcome),
        Operator::Projector(_, wanted) => f64::from(outcome == wanted),
    };
    product.iter().zip(outcomes).map(value).product()
}

/// The decimals that show two digits of a standard error.
pub(crate) fn decimals_for(error: f64) -> usize {
    if error > 0.0 { (1.0 - error.log10().floor()).clamp(0.0, 15.0) as usize } else { 4 }
}

/// `2.523 ± 0.019`, or the value alone if it has no error.
pub(crate) fn with_error(value: f64, error: Option<f64>) -> String {
    // A sample in which nothing varies does not show that the error is 0.
    match error.filter(|&error| error > 0.0) {
        Some(error) => format!("{value:.0$} ± {error:.0$}", decimals_for(error)),
        None => format!("{}", (value * 1e9).round() / 1e9),
    }
}
