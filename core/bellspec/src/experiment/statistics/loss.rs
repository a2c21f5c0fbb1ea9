//! How unlikely a small total loss is, and how large its mean can be.
//!
//! A trial at settings x adds (loss)/(n πₓ) to the total S, so that E S = (best value) − B. Every bound
//! here is fixed by the design before any outcome is seen. docs/statistics.md has the proofs.

use super::Assumption;
use super::binomial::{Binomial, rounded_up};
use super::martingale::{Bets, prediction_errors};
use super::score::{Block, Scored, nearly_equal};
use crate::golden_section::golden_minimum;

/// What the design of an experiment says about its total loss.
#[derive(Clone, Debug)]
pub(in crate::experiment) struct LossModel {
    assumption: Assumption,
    trials: f64,
    /// The most that one trial can add to the total.
    unit: f64,
    /// Whether each trial adds either nothing or one unit.
    game: bool,
    /// Whether a trial can lose a part of its range, so that the variance may be far below the greatest.
    graded: bool,
    /// Whether a loss is a mean of many terms or of many shots, so that its variance is surely far below the
    /// greatest. A tail bound is then of no use, and the bet gets all the risk.
    averaged: bool,
    /// For blocks whose trials can add different amounts: each amount, in units, and its trials.
    strata: Vec<(f64, f64)>,
}

/// The losses of an experiment.
#[derive(Clone, Copy, Debug)]
pub(in crate::experiment) struct Losses {
    /// S.
    pub total: f64,
    /// The squared deviations that the model's bet needs.
    pub spread: f64,
}

impl LossModel {
    /// The model of `trials` trials, shared among the blocks by their weights: exactly if they were run
    /// in blocks, and else at random.
    pub fn new(scored: &Scored, trials: f64, assumption: Assumption) -> Self {
        let per_weight = trials / scored.blocks.iter().map(|block| block.weight).sum::<f64>();
        let sizes = scored.blocks.iter().map(|block| (block.range, block.weight * per_weight));
        let mut steps: Vec<(f64, f64)> = sizes.map(|(range, size)| (range / size, size)).collect();
        steps.sort_by(|first, second| second.0.total_cmp(&first.0));
        let unit = steps[0].0;
        let mut strata: Vec<(f64, f64)> = Vec::new();
        for (step, size) in steps {
            match strata.last_mut() {
                Some((last, trials)) if nearly_equal(*last, step / unit) => *trials += size,
                _ => strata.push((step / unit, size)),
            }
        }
        let graded = !scored.blocks.iter().all(|block| block.all_or_nothing);
        let game = strata.len() == 1 && !graded;
        if strata.len() == 1 || assumption != Assumption::Blocks {
            strata.clear();
        }
        let averaged = scored.blocks.iter().any(|block| block.has_many_terms);
        Self { assumption, trials, unit, game, graded, averaged, strata }
    }

    /// The model of so many random draws, whose losses lie between 0 and `range`, and are averaged.
    pub fn of_draws(trials: f64, range: f64, game: bool, graded: bool, assumption: Assumption) -> Self {
        Self {
            assumption,
            trials,
            unit: range / trials,
            game,
            graded,
            averaged: assumption == Assumption::Sampled,
            strata: Vec::new(),
        }
    }

    /// The same model for losses that are means of many terms.
    pub fn of_many_terms(self) -> Self {
        Self { averaged: true, ..self }
    }

    /// The losses that a forecast expects, with so much more in total. Where few terms lose, their spread grows alike.
    pub fn raised(&self, losses: Losses, more: f64) -> Losses {
        let growth = if self.averaged && losses.total > 0.0 { (more / losses.total).min(1.0) } else { 0.0 };
        Losses { total: losses.total + more, spread: losses.spread * (1.0 + growth) }
    }

    /// The losses, given the number of trials that each block had.
    pub fn losses(&self, scored: &Scored, size: impl Fn(&Block) -> f64) -> Losses {
        let per_weight = self.trials / scored.blocks.iter().map(|block| block.weight).sum::<f64>();
        let scaled =
            scored.blocks.iter().map(|block| (block, size(block), 1.0 / (block.weight * per_weight)));
        let total: f64 = scaled.clone().map(|(block, size, scale)| size * scale * block.mean_loss).sum();
        let spread = |(block, size, scale): (&Block, f64, f64)| {
            let variance = scale * scale * block.variance;
            match self.assumption {
                // The first loss is predicted to be 0, or else the middle of its range.
                Assumption::Blocks if self.averaged => {
                    prediction_errors(size, variance, variance + (scale * block.mean_loss).powi(2))
                }
                Assumption::Blocks => prediction_errors(size, variance, (scale * block.range).powi(2) / 4.0),
                _ => size * (variance + (scale * block.mean_loss - total / self.trials).powi(2)),
            }
        };
        Losses { total, spread: scaled.map(spread).sum() }
    }

    /// The method, in words.
    pub fn describe(&self, losses: Losses) -> String {
        let tail = match self.game {
            true => format!(
                "binomial tail, {} wins of {}",
                self.trials - self.in_units(losses.total),
                self.trials
            ),
            false => "Bentkus-type tail bound".to_owned(),
        };
        match (self.assumption, self.graded) {
            (Assumption::Sampled, _) => {
                format!("{tail} and a martingale, on the mean scores of {} lists of settings", self.trials)
            }
            (Assumption::Memory, _) => tail + "; a martingale for the confidence bound",
            (_, true) => tail + "; with a martingale for the confidence bound",
            (_, false) => tail,
        }
    }

    /// A total loss in units of the greatest loss of one trial: for a game, the trials lost.
    fn in_units(&self, loss: f64) -> f64 {
        if self.game { (loss / self.unit).round() } else { loss / self.unit }
    }

    /// ln of a bound on P(S ≤ `loss`), given that the mean of S is at least `mean`. With random
    /// settings it also holds if each trial, whatever the past, has at least its share of that mean.
    pub fn ln_tail(&self, loss: f64, mean: f64) -> f64 {
        let (loss, mean) = (self.in_units(loss), mean / self.unit);
        let binomial = Binomial { trials: self.trials, rate: (mean / self.trials).min(1.0) };
        if self.game {
            binomial.ln_tail(loss)
        } else if self.strata.is_empty() || loss >= mean {
            binomial.ln_hinge_tail(loss)
        } else {
            binomial.ln_hinge_tail(loss).min(self.ln_stratified_tail(loss, mean))
        }
    }

    /// Whether the losses rule out a mean of S of `mean` or more, at this risk of being wrong.
    pub fn excludes(&self, losses: Losses, mean: f64, risk: f64) -> bool {
        let by_tail = |risk: f64| self.ln_tail(losses.total, mean) <= risk.ln();
        let by_bet = |risk: f64| {
            let (total, spread) = (self.in_units(losses.total), losses.spread / (self.unit * self.unit));
            let bets = Bets { trials: self.trials, total, spread, risk, evenly: self.averaged };
            match self.assumption {
                Assumption::Blocks => bets.exclude_in_blocks(mean / self.unit),
                _ => bets.exclude_with_memory(mean / self.unit),
            }
        };
        match (self.assumption, self.graded) {
            _ if self.averaged => by_bet(risk),
            (Assumption::Memory, _) => by_bet(risk),
            // Which of the two is better depends on the data, so they share the risk.
            (_, true) => by_bet(risk / 2.0) || by_tail(risk / 2.0),
            (_, false) => by_tail(risk),
        }
    }

    /// A number that the mean of S exceeds with probability at most `risk`.
    pub fn mean_at_most(&self, losses: Losses, risk: f64) -> f64 {
        let most = self.unit * self.trials;
        bisect(losses.total.min(most), most, |mean| self.excludes(losses, mean, risk))
    }

    /// Chernoff's bound exp(λs) Π (1 − q + q e^(−λc))ⁿ over the strata, at the worst rates q that give
    /// the mean. The multiplier ν frees them from that constraint, and every λ, ν ≥ 0 gives a bound.
    fn ln_stratified_tail(&self, loss: f64, mean: f64) -> f64 {
        let at_rate = |ln_lambda: f64| {
            let lambda = ln_lambda.exp();
            let gains: Vec<f64> = self.strata.iter().map(|(step, _)| -(-lambda * step).exp_m1()).collect();
            let worst_rates = |nu: f64| {
                let strata = self.strata.iter().zip(&gains);
                strata.map(move |(&(step, size), &gain)| {
                    (step, size, gain, ((nu * step - gain) / (gain * nu * step)).clamp(0.0, 1.0))
                })
            };
            let reached =
                |nu| worst_rates(nu).map(|(step, size, _, rate)| size * step * rate).sum::<f64>() >= mean;
            let nu = bisect(0.0, lambda.exp_m1(), reached);
            let terms = worst_rates(nu)
                .map(|(step, size, gain, rate)| size * ((-rate * gain).ln_1p() + nu * step * rate));
            let rounding = 1e-13 * nu * (mean + self.trials);
            rounded_up(lambda * loss - nu * mean + terms.sum::<f64>() + rounding)
        };
        golden_minimum(-18.0, 3.0, 24, at_rate).1
    }
}

/// A point just past where a condition starts to hold: one at which it was seen to hold, or `high`.
fn bisect(mut low: f64, mut high: f64, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..48 {
        let middle = (low + high) / 2.0;
        *(if holds(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}

#[cfg(test)]
mod tests {
    use super::*;

    fn game(trials: usize, assumption: Assumption) -> LossModel {
        LossModel {
            assumption,
            trials: trials as f64,
            unit: 1.0,
            game: true,
            graded: false,
            averaged: false,
            strata: Vec::new(),
        }
    }

    /// The greatest chance that the bound fails, over all devices that choose each trial's rate of loss
    /// from 0, 1/8, ..., 1 after seeing the past, by backward induction.
    fn worst_failure(model: &LossModel, risk: f64) -> f64 {
        let trials = model.trials as usize;
        let failures = |lost: usize| {
            let total = lost as f64;
            let bound =
                model.mean_at_most(Losses { total, spread: total * (1.0 - total / model.trials) }, risk);
            (0..=8 * trials).map(|eighths| f64::from(eighths as f64 / 8.0 > bound)).collect()
        };
        let mut chance: Vec<Vec<f64>> = (0..=trials).map(failures).collect();
        for done in (0..trials).rev() {
            let best = |lost: usize, spent: usize| {
                let after = |rate: usize| {
                    (rate as f64 * chance[lost + 1][spent + rate]
                        + (8 - rate) as f64 * chance[lost][spent + rate])
                        / 8.0
                };
                (0..=8).map(after).fold(0.0, f64::max)
            };
            chance = (0..=done).map(|lost| (0..=8 * done).map(|spent| best(lost, spent)).collect()).collect();
        }
        chance[0][0]
    }

    #[test]
    fn the_best_device_with_memory_beats_the_binomial_bound_but_not_the_martingale() {
        assert!(worst_failure(&game(100, Assumption::Random), 0.05) > 0.1);
        let failure = worst_failure(&game(100, Assumption::Memory), 0.05);
        assert!((0.005..0.05).contains(&failure), "{failure}");
    }

    /// Losses of 0, 0.1 and 1: a sample may well miss the rare large one, and show too small a variance.
    #[test]
    fn the_bets_hold_exactly_where_the_variance_misleads() {
        const TRIALS: u32 = 150;
        let n = f64::from(TRIALS);
        let ln_factorial = |k: u32| statrs::function::factorial::ln_factorial(k.into());
        let models = [Assumption::Blocks, Assumption::Memory].map(|own| [(own, false), (own, true)]);
        for (assumption, has_many_terms) in models.concat() {
            let bound = |small: u32, large: u32| {
                let [mean_loss, square] =
                    [0.1, 0.01].map(|size| (size * f64::from(small) + f64::from(large)) / n);
                let variance = square - mean_loss * mean_loss;
                let block = Block {
                    settings: Vec::new(),
                    weight: 1.0,
                    range: 1.0,
                    all_or_nothing: false,
                    has_many_terms,
                    mean_loss,
                    variance,
                };
                let scored = Scored { best: 0.0, margin: 0.0, blocks: vec![block] };
                let model = LossModel::new(&scored, n, assumption);
                model.mean_at_most(model.losses(&scored, |_| n), 0.1)
            };
            let samples = (0..20).flat_map(|large| (0..=TRIALS - large).map(move |small| (small, large)));
            let bounds: Vec<_> = samples.map(|(small, large)| (small, large, bound(small, large))).collect();
            let failure = |(p, q): (f64, f64)| {
                let chance = |&(small, large, _): &(u32, u32, f64)| {
                    let cells = [(small, p), (large, q), (TRIALS - small - large, 1.0 - p - q)];
                    let terms = cells.map(|(count, rate)| f64::from(count) * rate.ln() - ln_factorial(count));
                    (ln_factorial(TRIALS) + terms.iter().sum::<f64>()).exp()
                };
                bounds.iter().filter(|sample| sample.2 < 0.1 * p + q).map(chance).sum::<f64>()
            };
            let rates =
                [0.01, 0.5, 0.9].into_iter().flat_map(|p| (1..40).map(move |q| (p, f64::from(q) / 500.0)));
            let worst = rates.map(failure).fold(0.0, f64::max);
            assert!((0.005..0.1).contains(&worst), "{assumption}: {worst}");
        }
    }

    #[test]
    fn the_bound_for_unequal_blocks_lies_above_the_exact_tail_at_every_split_of_the_mean() {
        let strata = vec![(1.0, 10.0), (0.05, 200.0)];
        let model = LossModel { game: false, strata, ..game(210, Assumption::Blocks) };
        let masses = |trials: usize, rate: f64| {
            let step = |old: Vec<f64>, _| {
                let at = |k: usize| old.get(k).copied().unwrap_or(0.0);
                (0..=old.len()).map(|k| at(k) * (1.0 - rate) + at(k.wrapping_sub(1)) * rate).collect()
            };
            (0..trials).fold(vec![1.0], step)
        };
        for (loss, mean) in [(1.0, 5.0), (3.0, 8.0), (0.0, 2.0)] {
            let tail = |share: f64| {
                let (few, many) = (masses(10, share * mean / 10.0), masses(200, (1.0 - share) * mean / 10.0));
                let within = |k: usize| many[..=20 * (loss as usize - k)].iter().sum::<f64>();
                (0..=loss as usize).map(|k| few[k] * within(k)).sum::<f64>()
            };
            let worst = (0..=20).map(|share| tail(f64::from(share) / 20.0)).fold(0.0, f64::max);
            let bound = model.ln_stratified_tail(loss, mean).exp();
            assert!(worst <= bound && bound < 10.0 * worst, "{loss} of {mean}: {worst} against {bound}");
        }
    }
}
