//! The statistics of an experiment whose test was fitted to a part of its trials.

use super::design::{Design, Draw};
use super::evidence::{Statistic, on_the_safe_side};
use super::fitted::{Bet, FittedScore};
use super::{AnalysisOptions, Assumption, Evidence, PValue};
use crate::experiment::{Dataset, Split};
use crate::{Error, Result, Spec};

/// What the training trials let one expect of the others, and the bet to make if it promises more than the
/// usual tail bound does.
pub(in crate::experiment) struct Forecast {
    /// The confidence bound less the expression's constant, negated for a `>=` inequality.
    pub bound: f64,
    bet: Option<(FittedScore, Bet)>,
}

impl Forecast {
    /// Of the test trials, only the numbers for each list of settings are looked at.
    pub fn new(spec: &Spec, split: &Split, options: &AnalysisOptions) -> Result<Self> {
        if options.assumption == Some(Assumption::Memory) {
            return Err(Error::option(
                "tailor",
                "it does not go with the option `assume=memory`: a device with memory could make the training \
                 trials depend on the others",
            ));
        }
        options.check_not_sampled()?;
        let as_blocks = AnalysisOptions { assumption: None, distribution: None, ..options.clone() };
        let usual = Evidence::analyse(spec, &split.expected_test()?, &as_blocks)?.bound;
        let usual = spec.sense().sign() * (usual - spec.expression().constant()).to_f64();
        let Draw::Listed(weights) = Design::new(spec.expression(), &split.test.sizes(), options)?.draw else {
            return Err(Error::option(
                "tailor",
                "it needs many trials at every list of settings that can be drawn",
            ));
        };
        let score = FittedScore::new(&spec.oriented().without_constant(), &weights, &split.training);
        let (local, risk) = (local_excess(spec)?, options.risk()?);
        let bet = score.map(|score| (score.bet(split.test.trials() as f64, local, risk), score));
        Ok(match bet.filter(|(bet, _)| bet.forecast > usual) {
            Some((bet, score)) => Self { bound: bet.forecast, bet: Some((score, bet)) },
            None => Self { bound: usual, bet: None },
        })
    }
}

fn local_excess(spec: &Spec) -> Result<f64> {
    Ok(spec.sense().sign() * (spec.local_bound()?.value() - &spec.expression().constant()).to_f64())
}

impl Evidence {
    /// Analyses `dataset`, which holds the test trials of `split`, with the score that its training trials favour.
    pub(crate) fn after_training(
        spec: &Spec,
        dataset: &Dataset,
        split: &Split,
        options: &AnalysisOptions,
    ) -> Result<Self> {
        let forecast = Forecast::new(spec, split, options)?;
        let mut evidence = Self::from_dataset(spec, dataset, options)?;
        // The usual sentence covers devices with memory in the p-value, and a split does not.
        if evidence.assumption == Some(Assumption::Random) {
            evidence.assumptions[0] =
                "The settings were drawn afresh in each round, from the stated distribution or \
                else uniformly, unknown to the devices. The rounds are independent, and may drift."
                    .into();
        }
        evidence.assumptions.insert(
            1,
            format!(
                "The test was fitted to {} trials that a seeded coin set aside, and the claim is about the other {}. \
                 The seed was not chosen for its result.",
                split.training.trials(),
                split.test.trials()
            ),
        );
        let Some((score, bet)) = forecast.bet else { return Ok(evidence) };
        let local = local_excess(spec)?;
        let settled = score.settle(&bet, &split.test, local);
        evidence.bound = on_the_safe_side(settled.bound.min(settled.estimate), spec);
        evidence.violates = settled.estimate > local;
        evidence.p_value = if evidence.violates {
            PValue { ln: settled.ln_p }.among(options.choices)
        } else {
            PValue { ln: 0.0 }
        };
        evidence.trials = Some(split.test.trials());
        evidence.method = "a bet on a score that was fitted to the training trials".into();
        evidence.statistic = Some(Statistic {
            value: spec.expression().constant().to_f64() + spec.sense().sign() * settled.estimate,
            reason: "the fitted score adds differences of marginals, which average to 0 without signalling, to cut its variance",
        });
        Ok(evidence)
    }
}
