//! From counts to a Bell value, a confidence bound on it, and a p-value against local models.
//!
//! The bounds hold for any number of trials. The score of a trial is fixed by the inequality and the
//! design, never by the outcomes. docs/statistics.md gives the assumptions and the proofs.

mod algebraic;
mod assumption;
mod binomial;
mod design;
mod drawn;
mod evidence;
mod fitted;
mod given;
mod homogeneity;
mod loss;
mod martingale;
mod p_value;
mod parts;
mod plausibility;
mod score;
mod summary;
mod table;
mod tested;
mod trained;

pub use assumption::{Assumption, SettingDistribution};
pub use evidence::Evidence;
pub(crate) use homogeneity::signalling;
pub(super) use loss::LossModel;
pub use p_value::PValue;
pub use parts::PartEvidence;
pub(super) use score::{Scored, Weights, terms_of};
pub(super) use tested::{Draws, Tested};

pub(super) use trained::Forecast;

use std::sync::Arc;

use self::assumption::Chances;
use self::design::{Design, Draw};
use self::evidence::Statistic;
use super::Dataset;
use super::counts::Counts;
use super::observed::Observed;
use super::sampling::Sampling;
use crate::{Error, Expression, Result, Setting, Spec, Surd};

/// What every Bell test assumes.
pub(crate) const ISOLATION: &str = "No party's device learns another's setting, and no trial was discarded for its \
    outcome. Nothing is assumed about the measurements or the dimension.";

/// What a test on coincidences assumes besides.
const FAIR_SAMPLING: &str = "The coincidences are a fair sample of all the trials, detected or not.";

const ADVICE_ON_SIGNS: &str = "the value lies far on the other side of the local bound. Check the signs: the \
    option `outcome_names=1,0` exchanges every party's outcomes, and the option `outcome_names=1,0;0,1` only the \
    first of two";

/// How to analyse counts. All of it must be decided before the outcomes are seen.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AnalysisOptions {
    /// The least probability that the confidence bound holds: 0.99 by default.
    pub confidence: f64,
    /// By default [`Assumption::Blocks`], which holds whatever the order and the numbers of the settings.
    /// A `distribution` says that they were random, and makes the default [`Assumption::Random`].
    pub assumption: Option<Assumption>,
    /// What random settings were drawn from: by default, uniformly from those that occur.
    pub distribution: Option<SettingDistribution>,
    /// The number of analyses from which this one is picked after seeing the data: 1 by default. The error
    /// probability is divided by it and the p-value multiplied, so that they hold for all at once.
    pub choices: f64,
    /// The number of lists of settings that `seed` drew, for many shots each. It makes the default
    /// [`Assumption::Sampled`], and the counts must have all those lists.
    pub lists: Option<usize>,
    /// The seed of those lists.
    pub seed: u64,
    /// A uniform draw among a file's lists of settings, once some of those count as one.
    pub(crate) merged_uniform: Option<Weights>,
}

impl AnalysisOptions {
    /// The same options once the lists of settings of `file` are renamed, which may merge some.
    pub(crate) fn renumbered(self, file: &Counts, rename: impl Fn(&[Setting]) -> Vec<Setting>) -> Self {
        let merged = |weights: Weights| {
            let mut merged = Weights::new();
            weights
                .iter()
                .for_each(|(settings, weight)| *merged.entry(rename(settings)).or_default() += weight);
            merged
        };
        let uniform = file.sizes().into_keys().map(|settings| (settings, 1.0)).collect();
        Self {
            merged_uniform: Some(merged(uniform)),
            distribution: self.distribution.map(|stated| {
                stated.listed().map_or(stated, |weights| SettingDistribution(Chances::Lists(merged(weights))))
            }),
            ..self
        }
    }

    /// Refuses a sample of the settings, which is drawn for one inequality, where the inequality is to be chosen.
    pub(crate) fn check_not_sampled(&self) -> Result<()> {
        match self.model()? {
            Assumption::Sampled => Err(Error::option(
                if self.lists.is_some() { "lists" } else { "assume" },
                "a sample of the settings is drawn for one inequality: give `certify` that spec, to test as it stands",
            )),
            _ => self.distribution.iter().try_for_each(|stated| stated.listed().map(drop)),
        }
    }

    /// The assumption that is stated, or that the other options imply.
    fn model(&self) -> Result<Assumption> {
        let contradiction = |option: &str, what: &str, assumption: Assumption| {
            Err(Error::Invalid(format!(
                "the option `{option}` is for {what}, and contradicts the option `assume={assumption}`"
            )))
        };
        let assumption = self.assumption.or(self.lists.map(|_| Assumption::Sampled));
        match (assumption, &self.distribution, self.lists) {
            (Some(stated @ (Assumption::Blocks | Assumption::Sampled)), Some(_), _) => {
                contradiction("probabilities", "random settings", stated)
            }
            (Some(stated), _, Some(_)) if stated != Assumption::Sampled => {
                contradiction("lists", "a few random lists with many shots each", stated)
            }
            (None, Some(_), _) => Ok(Assumption::Random),
            _ => Ok(assumption.unwrap_or(Assumption::Blocks)),
        }
    }

    /// The chance that this analysis may fail.
    fn risk(&self) -> Result<f64> {
        if !(1.0..1e200).contains(&self.choices) {
            return Err(Error::Invalid(format!("the number of choices is at least 1, not {}", self.choices)));
        }
        Ok(risk(self.confidence)? / self.choices)
    }
}

impl Default for AnalysisOptions {
    fn default() -> Self {
        Self {
            confidence: 0.99,
            assumption: None,
            distribution: None,
            choices: 1.0,
            lists: None,
            seed: 0,
            merged_uniform: None,
        }
    }
}

impl Evidence {
    /// Analyses the counts of a file, and adds what reading it gave cause to warn of.
    ///
    /// # Errors
    /// As for [`from_counts`](Self::from_counts).
    pub fn from_dataset(spec: &Spec, dataset: &Dataset, options: &AnalysisOptions) -> Result<Self> {
        let mut evidence = Self::analyse(spec, dataset.counts(), options)?;
        // Where the file has several readings with one answer, a wrong one may well show signalling.
        let signalling: Option<Vec<String>> =
            dataset.readings().iter().map(homogeneity::signalling).collect();
        evidence.warnings.extend(signalling.into_iter().flatten().take(1));
        evidence.warnings.extend(dataset.warnings().iter().cloned());
        for column in dataset.picked_by() {
            evidence
                .assumptions
                .push(format!("A trial's `{column}` depends on neither its settings nor its outcomes."));
            evidence.warnings.push(format!(
                "the trials are picked by `{column}`. That is sound only if it was fixed before the settings were \
                 chosen. If it tells whether a detector clicked, the claim assumes fair sampling"
            ));
        }
        if dataset.has_coincidences() {
            let warning = "the counts are coincidences, which leave out every trial with a missed detection. The \
                           claim then assumes fair sampling: the detection loophole stays open";
            evidence.warnings.push(warning.into());
            evidence.assumptions.push(FAIR_SAMPLING.into());
        }
        if dataset.is_sorted_log()
            && matches!(evidence.assumption, Some(Assumption::Random | Assumption::Memory))
        {
            let warning = "the trials stand sorted by their settings. If they were run in that order, the \
                           settings were not random: use the option `assume=blocks`";
            evidence.warnings.push(warning.into());
        }
        Ok(evidence)
    }

    /// Analyses counts that are already in memory.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the counts lack settings that the inequality needs, or if their numbers of trials
    /// contradict the options. [`Error::TooLarge`] if the local bound cannot be computed.
    pub fn from_counts(spec: &Spec, counts: &Counts, options: &AnalysisOptions) -> Result<Self> {
        let mut evidence = Self::analyse(spec, counts, options)?;
        evidence.warnings.extend(homogeneity::signalling(counts));
        Ok(evidence)
    }

    /// Takes the advice on signs out of the warnings, if it is among them, to be given with other advice.
    pub(crate) fn take_advice_on_signs(&mut self) -> Option<String> {
        self.warnings.extract_if(.., |warning| warning == ADVICE_ON_SIGNS).next()
    }

    fn analyse(spec: &Spec, counts: &Counts, options: &AnalysisOptions) -> Result<Self> {
        let risk = options.risk()?;
        if counts.scenario() != spec.scenario() {
            return Err(Error::Invalid(
                "the counts and the inequality have different settings or outcomes".into(),
            ));
        }
        let sizes = counts.sizes();
        // The constant is added exactly, at the end: in floating point a large one would swamp the rest.
        let varying = spec.oriented().without_constant();
        let design = Design::new(&varying, &sizes, options)?;
        let tested = Tested::new(&varying, &design, counts, score::MAX_TABLE)
            .map_err(|error| with_advice_on_sampling(error, &varying))?;

        let (constant, local_bound) = (spec.expression().constant(), spec.local_bound()?.value());
        let (sign, scored_value, margin) =
            (spec.sense().sign(), tested.unit * tested.value, tested.unit * tested.margin);
        // A sample measures few of the terms, so its mean score is all that is observed.
        let observed = match design.draw {
            Draw::Listed(_) | Draw::ByParty(_) => Observed::new(&spec.written()?, counts)?,
            Draw::Afresh(_) | Draw::Sample(..) => Observed {
                varying: sign * scored_value,
                constant: constant.clone(),
                error: tested.unit * tested.error,
                terms: Vec::new(),
            },
        };
        let as_written = sign * ((&observed.constant - &constant).to_f64() + observed.varying);
        let statistic = ((scored_value - as_written).abs() > 10.0 * margin).then(|| Statistic {
            value: constant.to_f64() + sign * scored_value,
            reason: match design.draw {
                Draw::ByParty(_) => "the test's score weighs each term by the chance of its settings, and not by their frequency",
                _ => "the test's score shares each marginal among all the settings that measure it, which changes \
                     nothing on average without signalling",
            },
        });
        // Luck in drawing the settings can put the score above the value. Claiming less is always safe.
        let value = if statistic.is_some() { scored_value.min(as_written) } else { scored_value };
        let bound = (tested.unit * tested.bound(risk)).min(value - margin);
        let local = sign * (local_bound - &constant).to_f64() + margin;
        let local_loss = tested.best - local / tested.unit;
        let ln_p = if value > local { tested.model.ln_tail(tested.losses.total, local_loss) } else { 0.0 };

        let fixed = "The number of trials and the analysis were fixed before the outcomes were seen.";
        let assumptions = [design.description.clone(), fixed.into(), ISOLATION.into()];
        let mirrored = (-value > local).then(|| ADVICE_ON_SIGNS.to_owned());
        let warnings = [tested.unused, mirrored, design.warning.clone()].into_iter().flatten();
        let broken = given::broken(spec, counts, &sizes);
        Ok(Self {
            value: observed.constant.to_f64() + observed.varying,
            exact_value: observed.constant + Surd::from_f64(observed.varying).unwrap_or_default(),
            error: Some(observed.error),
            terms: observed.terms,
            statistic,
            has_constraints: !spec.constraints().is_empty(),
            quantum: None,
            bound: evidence::on_the_safe_side(bound, spec),
            confidence: options.confidence,
            p_value: PValue { ln: ln_p }.among(options.choices),
            trials: Some(tested.trials as u64),
            assumption: Some(design.assumption),
            method: tested.model.describe(tested.losses),
            assumptions: assumptions.into_iter().chain(given::assumption(spec)).collect(),
            warnings: warnings.chain(broken.iter().cloned()).collect(),
            broken_constraint: broken.into_iter().next(),
            expression: spec.expression().clone(),
            sense: spec.sense(),
            local_bound: local_bound.clone(),
            violates: value > local,
            analysis: Some(Arc::new((design, risk))),
        })
    }
}

/// The chance that a bound may fail.
pub(crate) fn risk(confidence: f64) -> Result<f64> {
    if (0.5..1.0).contains(&confidence) {
        return Ok((1.0 - confidence) * (1.0 - 1e-12));
    }
    Err(Error::Invalid(format!("the confidence is at least 0.5 and below 1, such as 0.99, not {confidence}")))
}

/// Says how to declare a sample, if the counts lack lists of an inequality that can be sampled.
fn with_advice_on_sampling(error: Error, expression: &Expression) -> Error {
    let Some(sampling) = Sampling::weighted(expression) else { return error };
    let afresh = if sampling.is_even { "assume=random" } else { "probabilities=weighted" };
    let advice = format!(
        "If the settings are a random sample, say so: with the option `{afresh}` if each trial drew its own, or with \
         the option `lists` and the option `seed` of `plan`"
    );
    match error {
        Error::Invalid(why) | Error::TooLarge(why) => Error::Invalid(format!("{why}. {advice}")),
        other => other,
    }
}
