//! How the settings were chosen: what the user stated, checked against the numbers of trials.
//!
//! Counts cannot show that settings were random, so they never add an assumption. They can only speak
//! against one. No outcome is looked at here.

use std::collections::BTreeMap;

use super::score::Weights;
use super::{AnalysisOptions, Assumption, homogeneity};
use crate::experiment::sampling::Sampling;
use crate::{Error, Expression, Result, Setting};

/// Numbers of trials that the stated draw gives less often than this are warned of.
pub(super) const UNLIKELY_SIZES: f64 = 1e-3;
/// Numbers of trials that it gives less often than this are refused.
pub(super) const IMPOSSIBLE_SIZES: f64 = 1e-9;
/// With fewer trials for each list of settings, the counts do not show which lists could be drawn.
pub(super) const FEWEST_TO_SHOW_LISTS: f64 = 20.0;

/// The model under which counts are analysed.
#[derive(Debug)]
pub(super) struct Design {
    pub assumption: Assumption,
    pub draw: Draw,
    /// The assumption, in sentences.
    pub description: String,
    /// What the numbers of trials say against it.
    pub warning: Option<String>,
}

/// Where the lists of settings come from.
#[derive(Debug)]
pub(super) enum Draw {
    /// Each of these has its weight, and trials of its own.
    Listed(Weights),
    /// In each trial, each party draws its setting with its own chances.
    ByParty(Vec<Vec<f64>>),
    /// Each trial draws a list.
    Afresh(Sampling),
    /// Each of these was drawn so many times, and then run for many trials.
    Sample(Sampling, BTreeMap<Vec<Setting>, u64>),
}

impl Design {
    /// `sizes` has the number of trials of each list of settings that was used.
    pub fn new(expression: &Expression, sizes: &Weights, options: &AnalysisOptions) -> Result<Self> {
        if sizes.is_empty() {
            return Err(Error::Invalid("there are no trials".into()));
        }
        let (assumption, distribution) = (options.model()?, options.distribution.as_ref());
        match assumption {
            Assumption::Sampled => Self::sample(expression, sizes, options),
            Assumption::Blocks => {
                let (draw, description) = (Draw::Listed(sizes.clone()), assumption.describe(""));
                Ok(Self { assumption, draw, description, warning: None })
            }
            _ if let Some(design) = Self::afresh(expression, sizes, assumption, distribution)? => Ok(design),
            _ if let Some(distribution) = distribution => {
                Self::drawn(assumption, sizes, distribution.listed()?, "from the stated distribution")
            }
            _ => {
                check_that_lists_are_known(expression, sizes)?;
                let each_once = || sizes.keys().map(|settings| (settings.clone(), 1.0)).collect();
                let uniform: Weights = options.merged_uniform.clone().unwrap_or_else(each_once);
                let how =
                    format!("uniformly from the {} combinations in the data", uniform.values().sum::<f64>());
                Self::drawn(assumption, sizes, uniform, &how)
            }
        }
    }

    fn drawn(assumption: Assumption, sizes: &Weights, weights: Weights, how: &str) -> Result<Self> {
        if let Some(name) = homogeneity::first_impossible(sizes, &weights) {
            return Err(no_chance(&name));
        }
        let chance = homogeneity::chance_of_sizes(sizes, &weights);
        let doubt = |how_they_fit: &str| {
            format!(
                "the numbers of trials of the settings {how_they_fit} settings drawn {how}: give the true \
                 distribution with the option `probabilities`, or use the option `assume=blocks`"
            )
        };
        if chance < IMPOSSIBLE_SIZES {
            return Err(Error::Invalid(doubt("are far too uneven for")));
        }
        let warning = match chance {
            ..UNLIKELY_SIZES => Some(doubt("are unusually uneven for")),
            _ if are_suspiciously_equal(sizes) => {
                Some(doubt("are all equal, as in blocks, which is rare for"))
            }
            _ => None,
        };
        Ok(Self { assumption, draw: Draw::Listed(weights), description: assumption.describe(how), warning })
    }
}

/// The error for trials at a list of settings that cannot be drawn.
pub(super) fn no_chance(name: &str) -> Error {
    Error::Invalid(format!(
        "the data have the settings {name}, to which the option `probabilities` gives no chance"
    ))
}

/// A marginal is shared among the lists of settings that could be drawn, so a list that is missing by
/// chance would change the score.
fn check_that_lists_are_known(expression: &Expression, sizes: &Weights) -> Result<()> {
    let scenario = expression.scenario();
    let all: f64 = scenario.parties().map(|party| scenario.settings(party).len() as f64).product();
    let (used, trials) = (sizes.len() as f64, sizes.values().sum::<f64>());
    if has_marginals(expression) && used < all && trials < FEWEST_TO_SHOW_LISTS * used {
        return Err(Error::Invalid(format!(
            "{trials} trials are too few to show which combinations of settings could be drawn: state them \
             with the option `probabilities`, or use the option `assume=blocks`"
        )));
    }
    Ok(())
}

/// Whether some term, other than the constant, leaves a party out.
pub(super) fn has_marginals(expression: &Expression) -> bool {
    expression.stored_terms().any(|(term, _)| term.contains(&None) && term.iter().any(Option::is_some))
}

/// Whether all k lists have the same number m of trials, although a uniform draw rarely does that: by
/// Stirling's formula its chance is below √k (2πm)^((1 − k)/2).
fn are_suspiciously_equal(sizes: &Weights) -> bool {
    let (lists, each) = (sizes.len() as f64, sizes.values().copied().fold(0.0, f64::max));
    let chance = lists.sqrt() * (std::f64::consts::TAU * each).powf((1.0 - lists) / 2.0);
    sizes.values().all(|&size| size == each) && chance < UNLIKELY_SIZES
}
