//! How the settings were chosen: what the user stated, checked against the numbers of trials.
//!
//! Counts cannot show that settings were random, so they never add an assumption. They can only speak
//! against one. No outcome is looked at here.

use super::score::Weights;
use super::{AnalysisOptions, Assumption, homogeneity};
use crate::{Error, Expression, Result};

/// Numbers of trials that the stated draw gives less often than this are warned of.
const UNLIKELY_SIZES: f64 = 1e-3;
/// Numbers of trials that it gives less often than this are refused.
const IMPOSSIBLE_SIZES: f64 = 1e-9;
/// With fewer trials for each list of settings, the counts do not show which lists could be drawn.
const FEWEST_TO_SHOW_LISTS: f64 = 20.0;

/// The model under which counts are analysed.
pub(super) struct Design {
    pub assumption: Assumption,
    /// The weight of each list of settings.
    pub weights: Weights,
    /// The assumption, in sentences.
    pub description: String,
    /// What the numbers of trials say against it.
    pub warning: Option<String>,
}

impl Design {
    /// `sizes` has the number of trials of each list of settings that was used.
    pub fn new(expression: &Expression, sizes: &Weights, options: &AnalysisOptions) -> Result<Self> {
        if sizes.is_empty() {
            return Err(Error::Invalid("there are no trials".into()));
        }
        match (options.assumption, &options.distribution) {
            (None | Some(Assumption::Blocks), None) => Ok(Self {
                assumption: Assumption::Blocks,
                weights: sizes.clone(),
                description: Assumption::Blocks.describe(""),
                warning: None,
            }),
            (Some(Assumption::Blocks), Some(_)) => Err(Error::Invalid(
                "the option `probabilities` is for random settings, and contradicts the option `assume=blocks`"
                    .into(),
            )),
            (assumption, Some(distribution)) => {
                let assumption = assumption.unwrap_or(Assumption::Random);
                Self::drawn(assumption, sizes, distribution.0.clone(), "from the stated distribution")
            }
            (Some(assumption), None) => {
                check_that_lists_are_known(expression, sizes)?;
                let each_once = || sizes.keys().map(|settings| (settings.clone(), 1.0)).collect();
                let uniform: Weights = options.merged_uniform.clone().map_or_else(each_once, |merged| merged.0);
                let how = format!("uniformly from the {} combinations in the data", uniform.values().sum::<f64>());
                Self::drawn(assumption, sizes, uniform, &how)
            }
        }
    }

    fn drawn(assumption: Assumption, sizes: &Weights, weights: Weights, how: &str) -> Result<Self> {
        if let Some(name) = homogeneity::first_impossible(sizes, &weights) {
            return Err(Error::Invalid(format!(
                "the data have the settings {name}, to which the option `probabilities` gives no chance"
            )));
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
        Ok(Self { assumption, weights, description: assumption.describe(how), warning })
    }
}

/// A marginal is shared among the lists of settings that could be drawn, so a list that is missing by
/// chance would change the score.
fn check_that_lists_are_known(expression: &Expression, sizes: &Weights) -> Result<()> {
    let scenario = expression.scenario();
    let all: f64 = scenario.parties().map(|party| scenario.settings(party).len() as f64).product();
    let (used, trials) = (sizes.len() as f64, sizes.values().sum::<f64>());
    let has_marginals =
        expression.stored_terms().any(|(term, _)| term.contains(&None) && term.iter().any(Option::is_some));
    if has_marginals && used < all && trials < FEWEST_TO_SHOW_LISTS * used {
        return Err(Error::Invalid(format!(
            "{trials} trials are too few to show which combinations of settings could be drawn: state them \
             with the option `probabilities`, or use the option `assume=blocks`"
        )));
    }
    Ok(())
}

/// Whether all k lists have the same number m of trials, although a uniform draw rarely does that: by
/// Stirling's formula its chance is below √k (2πm)^((1 − k)/2).
fn are_suspiciously_equal(sizes: &Weights) -> bool {
    let (lists, each) = (sizes.len() as f64, sizes.values().copied().fold(0.0, f64::max));
    let chance = lists.sqrt() * (std::f64::consts::TAU * each).powf((1.0 - lists) / 2.0);
    sizes.values().all(|&size| size == each) && chance < UNLIKELY_SIZES
}
