//! The losses of an experiment with the model that bounds their mean, under each way to choose the settings.

use std::collections::BTreeMap;

use bellspec_data::listed;
use bellspec_exact::Operator;

use super::Assumption;
use super::design::{Design, Draw};
use super::loss::{LossModel, Losses};
use super::score::{Scored, Weights, nearly_equal, terms_of};
use crate::experiment::counts::{Counts, settings_name};
use crate::experiment::products::{Product, Products};
use crate::experiment::sampling::{ListScore, Sampling};
use crate::{Error, Expression, Result, Setting, Surd};

/// Relative to the range of a drawn list's score: more than the rounding errors of its chance.
const MARGIN: f64 = 1e-8;

/// An expression without a constant, tested on counts. All but `unit` is in units of `unit`.
pub(in crate::experiment) struct Tested {
    pub model: LossModel,
    pub losses: Losses,
    pub unit: f64,
    /// The value if no trial loses anything.
    pub best: f64,
    /// The mean score.
    pub value: f64,
    /// One standard error of that mean.
    pub error: f64,
    /// More than the rounding error of a value.
    pub margin: f64,
    /// The trials that are used.
    pub trials: f64,
    /// A warning of the others.
    pub unused: Option<String>,
}

impl Tested {
    /// A score is tabulated for its exact range if it has at most `max_table` outcomes.
    pub(super) fn new(
        expression: &Expression,
        design: &Design,
        counts: &Counts,
        max_table: f64,
    ) -> Result<Self> {
        match &design.draw {
            Draw::Listed(weights) => {
                Self::of_lists(expression, weights, design.assumption, counts, max_table)
            }
            Draw::ByParty(chances) => Self::by_party(expression, chances, design.assumption, counts),
            Draw::Afresh(sampling) => Ok(Self::afresh(sampling, design.assumption, counts)),
            Draw::Sample(sampling, draws) => Ok(Self::of_sample(sampling, draws, counts)),
        }
    }

    /// A number that the true mean score is at least, but for the `risk`.
    pub fn bound(&self, risk: f64) -> f64 {
        self.best - self.model.mean_at_most(self.losses, risk) - self.margin
    }

    fn of_lists(
        expression: &Expression,
        weights: &Weights,
        assumption: Assumption,
        counts: &Counts,
        max_table: f64,
    ) -> Result<Self> {
        let (scored, sizes) =
            (Scored::tabulated_to(max_table, expression, weights, &counts.0)?, counts.sizes());
        let trials: f64 = scored.blocks.iter().map(|block| sizes[&block.settings]).sum();
        let model = LossModel::new(&scored, trials, assumption);
        Ok(Self {
            losses: model.losses(&scored, |block| sizes[&block.settings]),
            model,
            unit: 1.0,
            best: scored.best,
            value: scored.value(),
            error: scored
                .blocks
                .iter()
                .map(|block| block.variance / sizes[&block.settings])
                .sum::<f64>()
                .sqrt(),
            margin: scored.margin,
            trials,
            unused: unused(sizes, scored.blocks.iter().map(|block| &block.settings[..]), NO_TERM),
        })
    }

    /// Each party draws its own setting. A term adds its coefficient over its chance to the score of a trial that
    /// measures it, so no list has to be known in advance.
    fn by_party(
        expression: &Expression,
        chances: &[Vec<f64>],
        assumption: Assumption,
        counts: &Counts,
    ) -> Result<Self> {
        let (scenario, terms) = (expression.scenario(), terms_of(expression, f64::INFINITY)?);
        let products = terms.iter().map(|(term, _)| Product::new(&Operator::of_term(scenario, term)));
        let products = Products::new(scenario.party_count(), products);
        let unit = expression.reach().to_f64();
        let factor = |(product, (_, value)): (&Product, &(_, &Surd))| {
            let chance =
                product.settings.iter().map(|&(party, setting)| chances[party][usize::from(setting.0)]);
            value.to_f64() / unit / chance.product::<f64>()
        };
        let factors: Vec<f64> = products.all.iter().zip(&terms).map(factor).collect();
        let range = 2.0 * factors.iter().map(|factor| factor.abs()).sum::<f64>();
        if range >= 1e100 {
            return Err(Error::option(
                "probabilities",
                "they give some term of the inequality next to no chance",
            ));
        }
        let mut sample = Vec::new();
        for (settings, histogram) in counts.histograms() {
            let measured = products.measured_by(settings);
            for (outcomes, &count) in histogram {
                let loss =
                    |&place: &usize| factors[place].abs() - factors[place] * products.all[place].at(outcomes);
                sample.push(Draws {
                    count: count as f64,
                    mean: measured.iter().map(loss).sum(),
                    variance: 0.0,
                });
            }
        }
        let model =
            LossModel::of_draws(counts.trials() as f64, range, false, true, assumption).of_many_terms();
        Ok(Self::of_draws(model, &sample, unit, 1.0, range))
    }

    /// Each trial has its own random list.
    fn afresh(sampling: &Sampling, assumption: Assumption, counts: &Counts) -> Self {
        let scores = sampling.scores(&counts.0);
        let draws =
            |own: &ListScore| Draws { count: own.trials, mean: own.mean_loss, variance: own.variance };
        Self {
            unused: unused(counts.sizes(), scores.iter().map(|own| own.settings), NO_TERM),
            ..Self::of_sampled(sampling, &scores.iter().map(draws).collect::<Vec<_>>(), assumption)
        }
    }

    /// Each list was drawn so many times, and its trials are shared among those draws. The loss of a draw is the
    /// mean of its share, whose variance over all the ways to share follows from that of the trials.
    fn of_sample(sampling: &Sampling, draws: &BTreeMap<Vec<Setting>, u64>, counts: &Counts) -> Self {
        let mut scores = sampling.scores(&counts.0);
        scores.retain(|own| draws.contains_key(own.settings));
        let shared = |own: &ListScore| {
            let count = draws[own.settings] as f64;
            let share = (own.trials / count).floor();
            let variance = own.variance * (own.trials - share) / (share * (own.trials - 1.0).max(1.0));
            Draws { count, mean: own.mean_loss, variance }
        };
        Self {
            trials: scores.iter().map(|own| own.trials).sum(),
            unused: unused(
                counts.sizes(),
                scores.iter().map(|own| own.settings),
                "are at no list of the sample",
            ),
            ..Self::of_sampled(sampling, &scores.iter().map(shared).collect::<Vec<_>>(), Assumption::Sampled)
        }
    }

    /// Draws from a sampling, which are trials or whole lists as the assumption has it.
    pub fn of_sampled(sampling: &Sampling, sample: &[Draws], assumption: Assumption) -> Self {
        let range = sampling.classes.iter().map(|class| class.range).fold(0.0, f64::max);
        let graded =
            assumption == Assumption::Sampled || !sampling.classes.iter().all(|class| class.all_or_nothing);
        let game = !graded && sampling.classes.iter().all(|class| nearly_equal(class.range, range));
        let model =
            LossModel::of_draws(sample.iter().map(|own| own.count).sum(), range, game, graded, assumption);
        Self::of_draws(model, sample, sampling.reach, sampling.best(), range)
    }

    fn of_draws(model: LossModel, sample: &[Draws], unit: f64, best: f64, range: f64) -> Self {
        let trials: f64 = sample.iter().map(|own| own.count).sum();
        let total = sample.iter().map(|own| own.count * own.mean).sum::<f64>() / trials;
        let deviations = sample.iter().map(|own| own.count * (own.variance + (own.mean - total).powi(2)));
        let spread = deviations.sum::<f64>() / (trials * trials);
        let (losses, margin) = (Losses { total, spread }, MARGIN * range.max(1.0));
        Self {
            model,
            losses,
            unit,
            best,
            value: best - total,
            error: spread.sqrt(),
            margin,
            trials,
            unused: None,
        }
    }
}

/// So many independent draws, with the mean and the variance of their losses.
#[derive(Clone, Copy)]
pub(in crate::experiment) struct Draws {
    pub count: f64,
    pub mean: f64,
    pub variance: f64,
}

const NO_TERM: &str = "measure no term of the inequality";

/// A warning of the trials at other lists than the `used` ones.
fn unused<'a>(mut sizes: Weights, used: impl Iterator<Item = &'a [Setting]>, why: &str) -> Option<String> {
    for settings in used {
        sizes.remove(settings);
    }
    let names = listed(sizes.keys().map(|settings| settings_name(settings)));
    let trials: f64 = sizes.values().sum();
    (trials > 0.0).then(|| format!("{trials} trials {why} and are not used: {names}"))
}
