//! The inequality as it was written, on the observed frequencies, with its standard error.
//!
//! Each term is the mean over all the trials that measure it. These are the numbers that a laboratory
//! quotes. No claim rests on them.

use bellspec_exact::{Operator, Written};
use serde::Serialize;

use super::Counts;
use super::counts::Histogram;
use super::products::{Product, Products};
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
        let products = written.terms().iter().map(|(product, _)| Product::new(product));
        let products = Products::new(counts.scenario().party_count(), products);
        let coefficients: Vec<f64> = written.terms().iter().map(|(_, exact)| exact.to_f64()).collect();
        let mut trials = vec![0.0; coefficients.len()];
        for (settings, size) in counts.sizes() {
            products.measured_by(&settings).into_iter().for_each(|place| trials[place] += size);
        }
        // For each term, the sum of its values and of their squares.
        let (mut sums, mut variance) = (vec![(0.0, 0.0); trials.len()], 0.0);
        for (settings, histogram) in counts.histograms() {
            let measured = products.measured_by(settings);
            let score = |(outcomes, &count): (&Vec<u8>, &u64)| {
                let (count, mut score) = (count as f64, 0.0);
                for &place in &measured {
                    let (value, (sum, squares)) = (products.all[place].at(outcomes), &mut sums[place]);
                    (*sum, *squares) = (*sum + count * value, *squares + count * value * value);
                    score += coefficients[place] * value / trials[place];
                }
                (count, score)
            };
            // Terms of the same settings share their trials, so the variance is taken of each trial's whole score.
            let scores: Vec<(f64, f64)> = histogram.iter().map(score).collect();
            let mean = scores.iter().map(|(n, score)| n * score).sum::<f64>()
                / scores.iter().map(|(n, _)| n).sum::<f64>();
            variance += scores.iter().map(|(n, score)| n * (score - mean).powi(2)).sum::<f64>();
        }
        let mut observed =
            Self { varying: 0.0, constant: Default::default(), error: variance.sqrt(), terms: Vec::new() };
        for (place, (product, exact)) in written.terms().iter().enumerate() {
            if products.all[place].settings.is_empty() {
                observed.constant = exact.clone();
                continue;
            }
            let (term, coefficient, trials, (sum, squares)) =
                (Written::name(product), coefficients[place], trials[place], sums[place]);
            if trials == 0.0 {
                return Err(Error::Invalid(format!("no trial measures the term {term}")));
            }
            let value = sum / trials;
            observed.varying += coefficient * value;
            let error = Some(((squares / trials - value * value).max(0.0) / trials).sqrt());
            observed.terms.push(ObservedTerm {
                term,
                coefficient,
                value,
                error,
                trials: Some(trials as u64),
            });
        }
        Ok(observed)
    }
}

/// A product's mean over the trials that measure it, if any does.
pub(super) fn mean_of(product: &[Operator], counts: &Counts) -> Option<f64> {
    let (mut trials, mut sum) = (0.0, 0.0);
    for (outcomes, &count) in measuring(product, counts).into_iter().flat_map(|(_, histogram)| histogram) {
        (trials, sum) = (trials + count as f64, sum + count as f64 * product_at(product, outcomes));
    }
    (trials > 0.0).then_some(sum / trials)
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
