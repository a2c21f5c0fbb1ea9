//! From counts to a Bell value, a confidence bound on it, and a p-value against local models.
//!
//! The bounds hold for any number of trials. The score of a trial is fixed by the inequality and the
//! design, never by the outcomes. docs/statistics.md gives the assumptions and the proofs.

mod assumption;
mod binomial;
mod evidence;
mod homogeneity;
mod loss;
mod martingale;
mod p_value;
mod score;

pub use assumption::{Assumption, SettingDistribution};
pub use evidence::Evidence;
pub(super) use loss::LossModel;
pub use p_value::PValue;
pub(super) use score::{Scored, Weights, measures};

use super::counts::{Counts, settings_name};
use super::{Dataset, listed};
use crate::{Error, Result, Spec};

/// What every Bell test assumes.
pub(super) const ISOLATION: &str = "No party's device learns another's setting, and no trial was discarded for its \
    outcome. Nothing is assumed about the measurements or the dimension.";

/// Block sizes that a uniform draw gives less often than this are taken for blocks.
const UNLIKELY_SIZES: f64 = 1e-3;
/// A stated distribution that gives the block sizes less often than this is refused.
const IMPOSSIBLE_SIZES: f64 = 1e-9;
/// With fewer trials for each list of settings, the counts do not show which lists could be drawn.
const FEWEST_TO_INFER: f64 = 20.0;

/// How to analyse counts. All of it must be decided before the outcomes are seen.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AnalysisOptions {
    /// The least probability that the confidence bound holds: 0.99 by default.
    pub confidence: f64,
    /// By default [`Assumption::Random`] if there is a distribution, or if the numbers of trials of the
    /// settings look like a uniform draw, and else [`Assumption::Blocks`].
    pub assumption: Option<Assumption>,
    /// What random settings were drawn from: by default, uniformly from those that occur.
    pub distribution: Option<SettingDistribution>,
}

impl Default for AnalysisOptions {
    fn default() -> Self {
        Self { confidence: 0.99, assumption: None, distribution: None }
    }
}

impl Evidence {
    /// Analyses the counts of a file.
    pub fn from_dataset(spec: &Spec, dataset: &Dataset, options: &AnalysisOptions) -> Result<Self> {
        let mut evidence = Self::analyse(spec, dataset.counts(), options)?;
        // Where the file has several readings with one answer, a wrong one may well show signalling.
        let signalling: Option<Vec<String>> =
            dataset.readings().iter().map(homogeneity::signalling).collect();
        evidence.warnings.extend(signalling.into_iter().flatten().take(1));
        evidence.warnings.extend(dataset.warnings().iter().cloned());
        if dataset.is_sorted_log() && evidence.assumption != Some(Assumption::Blocks) {
            let warning = "the trials stand sorted by their settings. If they were run in that order, the \
                           settings were not random: pass --assume blocks";
            evidence.warnings.push(warning.into());
        }
        Ok(evidence)
    }

    /// Analyses counts.
    pub fn from_counts(spec: &Spec, counts: &Counts, options: &AnalysisOptions) -> Result<Self> {
        let mut evidence = Self::analyse(spec, counts, options)?;
        evidence.warnings.extend(homogeneity::signalling(counts));
        Ok(evidence)
    }

    fn analyse(spec: &Spec, counts: &Counts, options: &AnalysisOptions) -> Result<Self> {
        let risk = risk(options.confidence)?;
        if counts.scenario() != spec.scenario() {
            return Err(Error::Invalid(
                "the counts and the inequality have different settings or outcomes".into(),
            ));
        }
        let sizes = counts.sizes();
        let (assumption, weights) = design(counts, &sizes, options)?;
        let scored = Scored::of_counts(&spec.oriented(), &weights, counts)?;
        let trials: f64 = scored.blocks.iter().map(|block| sizes[&block.settings]).sum();
        let model = LossModel::new(&scored, trials, assumption);
        let losses = model.losses(&scored, |block| sizes[&block.settings]);

        // Luck in drawing the settings can put the score above the value. Claiming less is always safe.
        let (sign, value) = (spec.sense().sign(), scored.value());
        let bound = (scored.best - model.mean_at_most(losses, risk)).min(value) - scored.margin;
        let local = sign * spec.local_bound()?.value().to_f64() + scored.margin;
        let ln_p = if value > local { model.ln_tail(losses.total, scored.best - local) } else { 0.0 };

        let distribution = match options.distribution {
            Some(_) => "from the stated distribution".to_owned(),
            None => format!("uniformly from the {} combinations in the data", weights.len()),
        };
        let mut assumptions = vec![assumption.describe(&distribution)];
        if options.assumption.is_none() && options.distribution.is_none() {
            assumptions[0] += " This was inferred from the numbers of trials alone: state it with --assume.";
        }
        assumptions
            .push("The number of trials and the analysis were fixed before the outcomes were seen.".into());
        assumptions.push(ISOLATION.into());
        let mirrored = (2.0 * sign * spec.expression().constant().to_f64() - value > local).then(|| {
            "the value lies far on the other side of the local bound. Check the signs: --outcome-names 1,0 \
             exchanges every party's outcomes, and --outcome-names \"1,0;0,1\" only the first of two"
                .to_owned()
        });
        Ok(Self {
            value: sign * value,
            bound: evidence::on_the_safe_side(bound, spec),
            confidence: options.confidence,
            p_value: PValue { ln: ln_p },
            trials: Some(trials as u64),
            assumption: Some(assumption),
            method: model.describe(losses),
            assumptions,
            warnings: unused_trials(&sizes, &scored).into_iter().chain(mirrored).collect(),
            expression: spec.expression().clone(),
            sense: spec.sense(),
            local_bound: spec.local_bound()?.value().clone(),
        })
    }
}

/// The chance that a bound may fail.
pub(super) fn risk(confidence: f64) -> Result<f64> {
    if (0.5..1.0).contains(&confidence) {
        return Ok((1.0 - confidence) * (1.0 - 1e-12));
    }
    Err(Error::Invalid(format!("the confidence is at least 0.5 and below 1, such as 0.99, not {confidence}")))
}

/// The assumption, and the weights of the lists of settings under it. No outcome is looked at.
fn design(counts: &Counts, sizes: &Weights, options: &AnalysisOptions) -> Result<(Assumption, Weights)> {
    let Some(first) = sizes.values().next() else { return Err(Error::Invalid("there are no trials".into())) };
    let weights = match &options.distribution {
        Some(distribution) => distribution.0.clone(),
        None => sizes.keys().map(|settings| (settings.clone(), 1.0)).collect(),
    };
    let chance = homogeneity::chance_of_sizes(sizes, &weights);
    let scenario = counts.scenario();
    let lists: f64 = scenario.parties().map(|party| scenario.settings(party).len() as f64).product();
    let looks_random = chance >= UNLIKELY_SIZES
        && sizes.values().any(|size| size != first)
        && (sizes.len() as f64 == lists || counts.trials() as f64 >= FEWEST_TO_INFER * sizes.len() as f64);
    let stated = options.distribution.is_some();
    let assumption = options.assumption.unwrap_or(if stated || looks_random {
        Assumption::Random
    } else {
        Assumption::Blocks
    });

    let refusal = match (assumption, homogeneity::first_impossible(sizes, &weights)) {
        (Assumption::Blocks, _) if !stated => return Ok((assumption, sizes.clone())),
        (Assumption::Blocks, _) => {
            "--probabilities is for random settings, and contradicts --assume blocks".to_owned()
        }
        (_, Some(name)) => {
            format!("the data have the settings {name}, to which --probabilities gives no chance")
        }
        _ if chance < IMPOSSIBLE_SIZES => format!(
            "the numbers of trials of the settings cannot come from {}: give the true one with \
             --probabilities, or pass --assume blocks",
            if stated { "the stated distribution" } else { "a uniform distribution" }
        ),
        _ => return Ok((assumption, weights)),
    };
    Err(Error::Invalid(refusal))
}

fn unused_trials(sizes: &Weights, scored: &Scored) -> Option<String> {
    let mut unused = sizes.clone();
    for block in &scored.blocks {
        unused.remove(&block.settings);
    }
    let names = listed(unused.keys().map(|settings| settings_name(settings)));
    let trials: f64 = unused.values().sum();
    (trials > 0.0)
        .then(|| format!("{trials} trials measure no term of the inequality and are not used: {names}"))
}
