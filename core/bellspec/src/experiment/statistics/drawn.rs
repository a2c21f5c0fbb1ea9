//! The designs in which a file holds only a random few of the lists of settings.
//!
//! That the lists were random is what the user states, or what a seed shows. The file can only speak against it.

use std::collections::BTreeMap;

use bellspec_data::listed;

use super::assumption::Chances;
use super::design::{
    Design, Draw, FEWEST_TO_SHOW_LISTS, IMPOSSIBLE_SIZES, UNLIKELY_SIZES, has_marginals, no_chance,
};
use super::plausibility::{self, Doubt};
use super::score::Weights;
use super::{AnalysisOptions, Assumption, SettingDistribution};
use crate::experiment::counts::{OTHER_SETTING, settings_name};
use crate::experiment::sampling::{Sampling, not_sampled};
use crate::{Error, Expression, Result, Setting};

/// Up to this many parties, a marginal is shared among lists of settings that all need trials.
const MOST_LISTED_PARTIES: usize = 8;

impl Design {
    /// The design of settings that are drawn afresh in each trial, unless each list can have trials of its own.
    /// The choice rests on the number of trials, or else leads to the same test either way.
    pub(super) fn afresh(
        expression: &Expression,
        sizes: &Weights,
        assumption: Assumption,
        distribution: Option<&SettingDistribution>,
    ) -> Result<Option<Self>> {
        let (sampling, how) = match distribution.map(|stated| &stated.0) {
            Some(Chances::Lists(_)) => return Ok(None),
            Some(Chances::Weighted) => {
                let sampling = Sampling::weighted(expression).ok_or_else(|| not_sampled("probabilities"))?;
                let how = sampling.describe();
                (sampling, how)
            }
            Some(Chances::Parties(chances)) => return Self::by_party(expression, sizes, assumption, chances),
            None => {
                let settings = expression.scenario().shape()[0].len();
                let uniform = Sampling::independent(expression, &vec![1.0 / settings as f64; settings]);
                let Some(sampling) = uniform.filter(|sampling| sampling.is_full) else { return Ok(None) };
                let measured = sizes.keys().filter(|settings| sampling.class_of(settings).is_some()).count();
                if measured as f64 == sampling.lists() {
                    return Ok(None);
                }
                let how =
                    format!("uniformly from the {} combinations that measure a term", sampling.lists_text());
                (sampling, how)
            }
        };
        Self::of_sampling(sampling, sizes, assumption, &how).map(Some)
    }

    fn by_party(
        expression: &Expression,
        sizes: &Weights,
        assumption: Assumption,
        chances: &[Vec<f64>],
    ) -> Result<Option<Self>> {
        const HOW: &str = "by each party on its own, with the stated probabilities";
        let lists: f64 = chances.iter().map(|own| own.len() as f64).product();
        let is_alike = chances.iter().all(|own| *own == chances[0] && !own.contains(&0.0));
        let sampling = is_alike.then(|| Sampling::independent(expression, &chances[0])).flatten();
        let may_be_drawn = match has_marginals(expression) {
            true => chances.len() > MOST_LISTED_PARTIES,
            false => sampling.is_some(),
        };
        let is_sparse = sizes.values().sum::<f64>() < FEWEST_TO_SHOW_LISTS * lists;
        if lists <= SettingDistribution::MAX_LISTS as f64 && !(is_sparse && may_be_drawn) {
            return Ok(None);
        }
        if let Some(sampling) = sampling {
            return Self::of_sampling(sampling, sizes, assumption, HOW).map(Some);
        }
        if let Some(settings) = sizes.keys().find(|settings| settings.contains(&OTHER_SETTING)) {
            return Err(no_chance(&settings_name(settings)));
        }
        let warning = judged(plausibility::of_parties(chances, sizes), HOW, AFRESH_ADVICE)?;
        let (draw, description) = (Draw::ByParty(chances.to_vec()), assumption.describe(HOW));
        Ok(Some(Self { assumption, draw, description, warning }))
    }

    fn of_sampling(sampling: Sampling, sizes: &Weights, assumption: Assumption, how: &str) -> Result<Self> {
        check_some_term(&sampling, sizes)?;
        let warning = judged(plausibility::of_sampled(&sampling, sizes), how, AFRESH_ADVICE)?;
        Ok(Self { assumption, draw: Draw::Afresh(sampling), description: assumption.describe(how), warning })
    }

    /// The design of a few random lists with many shots each.
    pub(super) fn sample(
        expression: &Expression,
        sizes: &Weights,
        options: &AnalysisOptions,
    ) -> Result<Self> {
        let option = if options.lists.is_some() { "lists" } else { "assume" };
        let sampling = Sampling::weighted(expression).ok_or_else(|| not_sampled(option))?;
        check_some_term(&sampling, sizes)?;
        let (draws, how, warning) = match options.lists {
            Some(lists) => {
                let draws = sampling.sample(options.seed, lists)?;
                check_sample(&draws, sizes, options.seed, lists)?;
                let how = format!(
                    "The {lists} lists of settings are those that the seed {} draws, as was checked. That seed and that \
                     number were picked once, with no regard to the devices.",
                    options.seed
                );
                (draws, how, None)
            }
            None if sampling.is_even => {
                let used = || sizes.keys().filter(|settings| sampling.class_of(settings).is_some()).cloned();
                let how = sampling.describe();
                let doubt = plausibility::of_sampled(&sampling, &used().map(|list| (list, 1.0)).collect());
                let warning =
                    judged(doubt, &how, "Lists that were picked by hand prove nothing about the others")?;
                let how = format!(
                    "The {} lists of settings were drawn at random, {how}, with no regard to the devices, and none \
                     was dropped. That is as stated: no seed was given to check it.",
                    used().count()
                );
                (used().map(|list| (list, 1)).collect(), how, warning)
            }
            None => {
                return Err(Error::option(
                    "assume",
                    "the terms of this inequality differ in weight, and the file does not show how often each list was \
                     drawn: give the option `lists` and the option `seed` that `plan` had",
                ));
            }
        };
        let assumption = Assumption::Sampled;
        Ok(Self {
            assumption,
            draw: Draw::Sample(sampling, draws),
            description: assumption.describe(&how),
            warning,
        })
    }
}

const AFRESH_ADVICE: &str = "If `plan` drew a few lists for many shots each, give its option `lists` and its option \
    `seed`. Another distribution goes in the option `probabilities`";

fn judged(Doubt { chance, what }: Doubt, how: &str, advice: &str) -> Result<Option<String>> {
    let doubt = |fit: &str| format!("the lists of settings {fit} lists drawn {how}: {what}. {advice}");
    match chance {
        ..IMPOSSIBLE_SIZES => Err(Error::Invalid(doubt("are not"))),
        ..UNLIKELY_SIZES => Ok(Some(doubt("are unusual for"))),
        _ => Ok(None),
    }
}

fn check_some_term(sampling: &Sampling, sizes: &Weights) -> Result<()> {
    match sizes.keys().any(|settings| sampling.class_of(settings).is_some()) {
        true => Ok(()),
        false => Err(Error::Invalid("no trial measures a term of the inequality".into())),
    }
}

/// Every draw needs a trial, since leaving one out could hide a list at which the devices fail.
fn check_sample(draws: &BTreeMap<Vec<Setting>, u64>, sizes: &Weights, seed: u64, lists: usize) -> Result<()> {
    let missing: Vec<_> = draws.keys().filter(|settings| !sizes.contains_key(*settings)).collect();
    if !missing.is_empty() {
        return Err(Error::Invalid(format!(
            "the data lack {} of the {} lists of settings that the option `seed={seed}` and the option `lists={lists}` \
             draw: {}. Give the same spec, seed and number as to `plan`, and the counts of all its lists",
            missing.len(),
            draws.len(),
            listed(missing.iter().take(2).map(|settings| settings_name(settings)))
                + if missing.len() > 2 { " and more" } else { "" }
        )));
    }
    match draws.iter().find(|(settings, count)| sizes[*settings] < **count as f64) {
        Some((settings, count)) => Err(Error::Invalid(format!(
            "the settings {} were drawn {count} times, and need at least as many trials",
            settings_name(settings)
        ))),
        None => Ok(()),
    }
}
