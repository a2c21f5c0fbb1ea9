//! How many trials, lists and shots bring the confidence bound of a noisy source to a wanted value.
//!
//! The losses are those that the source stays below with the wanted probability, by a Gaussian quantile. Where its
//! probabilities are too many to list, their variance comes from a short simulation, and their mean is exact.

use std::cell::RefCell;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use statrs::distribution::{ContinuousCDF, Normal};

use super::noisy::{self, NoisySource};
use super::sampling::Sampling;
use super::statistics::{Draws, LossModel, Scored, Tested, Weights};
use super::{Assumption, Counts};
use crate::{Result, Setting};

/// About so many shots are simulated, and at least the second number at each list of settings.
const PILOT: (usize, usize) = (8192, 32);

/// What the analysis must reach, and how surely.
#[derive(Clone, Copy)]
pub(super) struct Aim {
    /// The value of the oriented expression.
    pub value: f64,
    pub risk: f64,
    pub power: f64,
    pub assumption: Assumption,
}

impl Aim {
    fn deviations(self) -> f64 {
        Normal::standard().inverse_cdf(self.power)
    }
}

/// The scores of a source at lists of settings that measure every term.
pub(super) fn scored(source: NoisySource, lists: &[Vec<Setting>]) -> Result<Scored> {
    let (spec, weights): (_, Weights) = (source.spec, lists.iter().map(|list| (list.clone(), 1.0)).collect());
    if source.ideal.is_written_out() {
        return Scored::new(&spec.oriented(), &weights, &|settings, visit| {
            for (index, chance) in source.probabilities(settings).into_iter().flatten().enumerate() {
                visit(&noisy::outcomes(index, spec.scenario(), settings), chance);
            }
        });
    }
    // White noise is rare and loses much, so it gets shots of its own.
    let parts = [(1.0, source.visibility), (0.0, 1.0 - source.visibility)];
    let samplers = |list: &Vec<Setting>| {
        let sampler = |(visibility, weight)| Ok((source.with_visibility(visibility).shots(list)?, weight));
        parts.into_iter().map(sampler).collect::<Result<Vec<_>>>()
    };
    let samplers = lists.iter().map(samplers).collect::<Result<Vec<_>>>()?;
    let pilot = RefCell::new((samplers, ChaCha8Rng::seed_from_u64(0)));
    let mut scored = Scored::new(&spec.oriented(), &weights, &|settings, visit| {
        let (samplers, rng) = &mut *pilot.borrow_mut();
        for (shot, weight) in &mut samplers[lists.partition_point(|list| list[..] < *settings)] {
            (0..PILOT.1.max(PILOT.0 / lists.len())).for_each(|_| visit(&shot(rng), *weight));
        }
    })?;
    let exact = spec.sense().sign() * source.mean(spec.expression())?;
    let shift = (scored.value() - exact) / scored.blocks.len() as f64;
    scored.blocks.iter_mut().for_each(|block| block.mean_loss += shift);
    Ok(scored)
}

/// The trials that each of those lists needs, unless no number is enough.
pub(super) fn trials_at_each(scored: &Scored, aim: Aim) -> Option<u64> {
    let lists = scored.blocks.len() as u64;
    let mean = scored.best - scored.value();
    let mut variance: f64 = scored.blocks.iter().map(|block| block.variance).sum();
    if aim.assumption != Assumption::Blocks {
        variance +=
            scored.blocks.iter().map(|block| (block.mean_loss - mean / lists as f64).powi(2)).sum::<f64>();
    }
    least(Counts::MAX_TRIALS / lists, |each| {
        let model = LossModel::new(scored, (each * lists) as f64, aim.assumption);
        let losses = model.raised(
            model.losses(scored, |_| each as f64),
            aim.deviations() * (variance / each as f64).sqrt(),
        );
        model.excludes(losses, scored.best - scored.margin - aim.value, aim.risk)
    })
}

/// The losses of a source at sampled lists of settings, in units of the sampling's reach.
pub(super) struct SampledLosses<'a> {
    sampling: &'a Sampling,
    /// The constant of the oriented expression.
    constant: f64,
    mean: f64,
    /// The variance of the lists' own means, and that of the shots of one list.
    between: f64,
    within: f64,
}

impl<'a> SampledLosses<'a> {
    /// `sampling` is that of the oriented expression.
    pub fn new(source: NoisySource, sampling: &'a Sampling) -> Result<Self> {
        let (spec, mut rng) = (source.spec, ChaCha8Rng::seed_from_u64(0));
        let (draws, mut counts) =
            (sampling.draw(0, (PILOT.0 / PILOT.1) as u64), Counts::new(spec.scenario()));
        for (list, &count) in &draws {
            let mut shot = source.shots(list)?;
            (0..count * PILOT.1 as u64).try_for_each(|_| counts.add(list, &shot(&mut rng), 1))?;
        }
        let (sign, scores) = (spec.sense().sign(), sampling.scores(&counts.0));
        let constant = sign * spec.expression().constant().to_f64();
        let mean =
            (sampling.best() - (sign * source.mean(spec.expression())? - constant) / sampling.reach).max(0.0);
        let (mut between, mut within) = (0.0, 0.0);
        for own in scores {
            let (share, variance) =
                (own.trials / PILOT.0 as f64, own.variance * own.trials / (own.trials - 1.0));
            between += share * ((own.mean_loss - mean).powi(2) - variance / own.trials);
            within += share * variance;
        }
        let between = between.max(0.0);
        // In a game the mean fixes the whole variance, however rare a loss is.
        let within = if sampling.is_even { (mean * (2.0 - mean) - between).max(0.0) } else { within };
        Ok(Self { sampling, constant, mean, between, within })
    }

    /// The value of the oriented expression, less what the analysis gives up for rounding errors.
    pub fn value(&self) -> f64 {
        let tested = self.tested(1, 1.0, Assumption::Random);
        self.constant + tested.unit * (tested.value - tested.margin)
    }

    /// Whether so many draws of a list, with so many shots each, reach the aim.
    pub fn suffice(&self, draws: u64, shots: f64, aim: Aim) -> bool {
        let Tested { model, mut losses, unit, best, error, margin, .. } =
            self.tested(draws, shots, aim.assumption);
        losses.total += aim.deviations() * error;
        model.excludes(losses, best - margin - (aim.value - self.constant) / unit, aim.risk)
    }

    fn tested(&self, draws: u64, shots: f64, assumption: Assumption) -> Tested {
        let draws =
            Draws { count: draws as f64, mean: self.mean, variance: self.between + self.within / shots };
        Tested::of_sampled(self.sampling, &[draws], assumption)
    }
}

/// The least number, up to `most`, that suffices.
pub(super) fn least(most: u64, suffices: impl Fn(u64) -> bool) -> Option<u64> {
    let (mut too_few, mut enough) = (0, 1);
    while !suffices(enough) {
        (too_few, enough) = (enough, Some((2 * enough).min(most)).filter(|_| enough < most)?);
    }
    while enough - too_few > 1 {
        let middle = too_few.midpoint(enough);
        *(if suffices(middle) { &mut enough } else { &mut too_few }) = middle;
    }
    Some(enough)
}
