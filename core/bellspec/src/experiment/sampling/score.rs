//! The score of a trial at a sampled list of settings.
//!
//! A list measures those terms of an orbit that take kₛ of its nₛ parties at each setting s. Their mean in one
//! trial is Πₛ eₖ(a)/C(n, k), with eₖ the elementary symmetric polynomial of those parties' outcomes ±1.

use super::{Class, Sampling};
use crate::Setting;
use bellspec_data::counts::Counts;

/// The most multiplications for the exact ranges of all classes. Past that, the triangle inequality bounds them.
const MAX_WORK: f64 = 1e8;

/// How the trials at one list of settings scored. A loss is how far a score falls short of its class's best.
pub(in crate::experiment) struct ListScore<'a> {
    pub settings: &'a [Setting],
    pub trials: f64,
    pub mean_loss: f64,
    pub variance: f64,
}

impl ListScore<'_> {
    /// Whether the two lead to the same statistics.
    pub fn agree(&self, other: &Self) -> bool {
        let differences = [self.mean_loss - other.mean_loss, self.variance - other.variance];
        (self.settings, self.trials) == (other.settings, other.trials)
            && differences.iter().all(|own| own.abs() < 1e-12)
    }
}

impl Sampling {
    /// The scores at each list that measures a term.
    pub(in crate::experiment) fn scores<'a>(&self, counts: &'a Counts) -> Vec<ListScore<'a>> {
        let mut scores = Vec::new();
        for (settings, histogram) in counts.histograms() {
            let Some(place) = self.class_of(settings) else { continue };
            let class = &self.classes[place];
            let (mut trials, mut sum, mut squares) = (0.0, 0.0, 0.0);
            for (outcomes, &count) in histogram {
                let mut minuses = vec![0; class.sizes.len()];
                for (setting, &outcome) in settings.iter().zip(outcomes) {
                    minuses[usize::from(setting.0)] += usize::from(outcome);
                }
                let (count, loss) = (count as f64, (class.best - class.score(&minuses)).max(0.0));
                (trials, sum, squares) = (trials + count, sum + count * loss, squares + count * loss * loss);
            }
            let mean_loss = sum / trials;
            let variance = (squares / trials - mean_loss * mean_loss).max(0.0);
            scores.push(ListScore { settings, trials, mean_loss, variance });
        }
        scores
    }

    /// The mean score if no trial loses anything.
    pub(in crate::experiment) fn best(&self) -> f64 {
        let total: f64 = self.classes.iter().map(|class| class.ln_chance.exp()).sum();
        self.classes.iter().map(|class| class.ln_chance.exp() * class.best).sum::<f64>() / total
    }
}

impl Class {
    /// The score of a trial in which so many parties at each setting have the outcome −1.
    fn score(&self, minuses: &[usize]) -> f64 {
        let means = |setting: usize| {
            let signs =
                (0..self.sizes[setting]).map(|party| if party < minuses[setting] { -1.0 } else { 1.0 });
            symmetric_means(signs, self.highest_partial_order(setting))
        };
        let means: Vec<Vec<f64>> = (0..self.sizes.len()).map(means).collect();
        let mean = |(setting, &order): (usize, &usize)| match order == self.sizes[setting] {
            true => 1.0 - 2.0 * (minuses[setting] % 2) as f64,
            false => means[setting][order],
        };
        self.orbits
            .iter()
            .map(|(orders, factor)| factor * orders.iter().enumerate().map(mean).product::<f64>())
            .sum()
    }

    /// The most parties at a setting that a term takes, among the terms that do not take them all.
    fn highest_partial_order(&self, setting: usize) -> usize {
        let orders = self.orbits.iter().map(|(orders, _)| orders[setting]);
        orders.filter(|&order| order < self.sizes[setting]).max().unwrap_or(0)
    }

    /// The same class with its best score and its range. It is one of so many `classes`.
    pub(super) fn with_range(self, classes: usize) -> Self {
        let size: f64 = self.orbits.iter().map(|(_, factor)| factor.abs()).sum();
        let all_or_nothing = matches!(&self.orbits[..], [(orders, _)] if *orders == self.sizes);
        let outcomes: f64 = self.sizes.iter().map(|&size| size as f64 + 1.0).product();
        let each =
            |(setting, size): (usize, &usize)| size * self.highest_partial_order(setting) + self.orbits.len();
        let work = outcomes * (100 + self.sizes.iter().enumerate().map(each).sum::<usize>()) as f64;
        if all_or_nothing || work * classes as f64 > MAX_WORK {
            return Self { best: size, range: 2.0 * size, all_or_nothing, ..self };
        }
        let score = |mut index: usize| {
            let digit = |size: &usize| {
                let digit = index % (size + 1);
                index /= size + 1;
                digit
            };
            self.score(&self.sizes.iter().map(digit).collect::<Vec<_>>())
        };
        let scores = (0..outcomes as usize).map(score);
        let (worst, best) =
            scores.fold((size, -size), |(worst, best), score| (worst.min(score), best.max(score)));
        Self { best, range: best - worst, ..self }
    }
}

/// For k = 0, ..., `highest`: the mean product of k of the numbers. Each step is a convex combination, so that
/// rounding errors do not grow.
pub(in crate::experiment) fn symmetric_means(numbers: impl Iterator<Item = f64>, highest: usize) -> Vec<f64> {
    let mut means = vec![0.0; highest + 1];
    means[0] = 1.0;
    for (count, number) in (1..).zip(numbers).take_while(|_| highest > 0) {
        for order in (1..=highest.min(count)).rev() {
            let with_last = order as f64 / count as f64;
            means[order] = (1.0 - with_last) * means[order] + with_last * number * means[order - 1];
        }
    }
    means
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::{Expression, Letter, Scenario, Surd};

    /// Every list of settings is scored for a deterministic strategy, whose value is a plain sum over the terms.
    #[test]
    fn the_mean_score_is_the_expression_and_each_score_lies_in_its_range() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(3);
        for (parties, settings) in [(6usize, 2usize), (4, 3), (7, 2)].repeat(4) {
            let scenario = Scenario::uniform(parties, settings, 2).unwrap();
            let mut orbit = |_| {
                let (order, value) = (rng.random_range(1..=parties), Surd::from(rng.random_range(-9..9)));
                let letter = |party| {
                    Some(Letter::observable(Setting(rng.random_range(0..settings as u16))))
                        .filter(|_| party < order)
                };
                ((0..parties).map(letter).collect(), value)
            };
            let expression = Expression::symmetric(scenario.clone(), (0..8).map(&mut orbit)).unwrap();
            let answers: Vec<Vec<u8>> =
                (0..parties).map(|_| (0..settings).map(|_| rng.random_range(0..2)).collect()).collect();
            let value = |(term, value): (crate::Term, &Surd)| {
                let minuses = term
                    .iter()
                    .zip(&answers)
                    .filter_map(|(letter, own)| Some(own[usize::from((*letter)?.setting.0)]));
                value.to_f64() * (-1f64).powi(minuses.sum::<u8>().into())
            };
            let value: f64 = expression.expanded_terms().unwrap().into_iter().map(value).sum();

            let mut counts = Counts::new(&scenario);
            for index in 0..settings.pow(parties as u32) {
                let list: Vec<_> = (0..parties as u32)
                    .map(|party| Setting((index / settings.pow(party) % settings) as u16))
                    .collect();
                let outcomes: Vec<_> =
                    list.iter().zip(&answers).map(|(setting, own)| own[usize::from(setting.0)]).collect();
                counts.add(&list, &outcomes, 1).unwrap();
            }
            let uneven = if settings == 2 { &[0.7, 0.3][..] } else { &[0.5, 0.3, 0.2] };
            for sampling in [Sampling::weighted(&expression), Sampling::independent(&expression, uneven)] {
                let (sampling, mut mean) = (sampling.unwrap(), 0.0);
                for own in sampling.scores(&counts) {
                    let class = &sampling.classes[sampling.class_of(own.settings).unwrap()];
                    assert!(own.mean_loss <= class.range + 1e-12);
                    mean += (class.ln_chance - class.ln_lists).exp() * own.mean_loss;
                }
                assert!((sampling.best() - mean - value / sampling.reach).abs() < 1e-12, "{expression}");
            }
        }
    }
}
