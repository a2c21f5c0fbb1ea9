//! From a Bell expression to the score of one trial.
//!
//! A term is shared among the lists of settings x that measure it, in proportion to their weights πₓ,
//! which are fixed by the design of the experiment. Then B = c + Σₓ E sₓ(a) for every behaviour that
//! does not signal. A trial's *loss* is how far its score falls short of the best at its settings.

use std::collections::BTreeMap;

use bellspec_data::counts::{Counts, Histogram, settings_name};

use crate::{Error, Expression, Letter, Party, Result, Scenario, Setting};

/// The most pairs of a marginal term and a list of settings that are compared.
const MAX_PAIRS: usize = 1 << 27;
/// Scores are tabulated up to this many outcomes of one list of settings, and this many in all.
/// Past that their range is bounded by the triangle inequality.
const MAX_TABLE: (f64, f64) = (1e6, 1e8);
/// Relative to the size of the coefficients: numbers this close count as equal.
const TOLERANCE: f64 = 1e-13;
/// Relative to the same: what the bounds give up for rounding errors and for [`TOLERANCE`].
const MARGIN: f64 = 1e-10;

/// Weights for lists of settings, in any unit.
pub(in crate::experiment) type Weights = BTreeMap<Vec<Setting>, f64>;

/// The scores at one list of settings, and how they fell.
#[derive(Clone, Debug)]
pub(in crate::experiment) struct Block {
    pub settings: Vec<Setting>,
    pub weight: f64,
    /// The greatest loss.
    pub range: f64,
    /// Whether every outcome loses either nothing or the whole range.
    pub all_or_nothing: bool,
    pub mean_loss: f64,
    pub variance: f64,
}

/// An experiment, scored.
#[derive(Clone, Debug)]
pub(in crate::experiment) struct Scored {
    /// The Bell value if no trial loses anything.
    pub best: f64,
    /// More than the rounding error of a Bell value.
    pub margin: f64,
    /// The lists of settings that measure some term.
    pub blocks: Vec<Block>,
}

type SharedTerm<'a> = (&'a [Option<Letter>], f64);

impl Scored {
    /// Scores counts. Every list of settings that has a weight and measures a term needs trials.
    pub fn of_counts(expression: &Expression, weights: &Weights, counts: &Counts) -> Result<Self> {
        Self::new(expression, weights, |settings| {
            let histogram: Option<&Histogram> = counts.histograms().get(settings);
            histogram.into_iter().flatten().map(|(outcomes, &n)| (outcomes.clone(), n as f64)).collect()
        })
    }

    /// Scores the outcomes, with their frequencies in any unit, that `outcomes_at` gives.
    pub fn new(
        expression: &Expression,
        weights: &Weights,
        outcomes_at: impl Fn(&[Setting]) -> Vec<(Vec<u8>, f64)>,
    ) -> Result<Self> {
        let scenario = expression.scenario();
        let terms = expression.expanded_terms()?;
        let terms: Vec<SharedTerm> = terms.iter().map(|(term, value)| (&term[..], value.to_f64())).collect();
        let size: f64 = terms.iter().map(|(_, value)| value.abs()).sum();
        if !(1e-100..1e100).contains(&size) {
            return Err(Error::Invalid("rescale the inequality: its coefficients are 0 or extreme".into()));
        }

        let mut best = expression.constant().to_f64();
        let mut blocks = Vec::new();
        for ((settings, &weight), terms) in weights.iter().zip(share_out(scenario, &terms, weights)?) {
            if terms.is_empty() {
                continue;
            }
            let score = Score::new(scenario, &terms, MAX_TABLE.0.min(MAX_TABLE.1 / weights.len() as f64));
            let outcomes = outcomes_at(settings);
            if outcomes.is_empty() {
                let name = settings_name(settings);
                return Err(Error::Invalid(format!("there is no trial with the settings {name}")));
            }
            let total: f64 = outcomes.iter().map(|(_, frequency)| frequency).sum();
            let (mut mean_loss, mut mean_square) = (0.0, 0.0);
            for (outcomes, frequency) in &outcomes {
                let loss = (score.best - score.of(outcomes)).max(0.0);
                mean_loss += loss * frequency / total;
                mean_square += loss * loss * frequency / total;
            }
            best += score.best;
            blocks.push(Block {
                settings: settings.clone(),
                weight,
                range: score.best - score.worst,
                all_or_nothing: score.all_or_nothing,
                mean_loss,
                variance: (mean_square - mean_loss * mean_loss).max(0.0),
            });
        }
        if blocks.is_empty() {
            return Err(Error::Invalid("the inequality is a constant: there is nothing to measure".into()));
        }
        Ok(Self { best, margin: MARGIN * size, blocks })
    }

    /// Whether two scorings lead to the same statistics, under any assumption.
    pub fn gives_the_same_as(&self, other: &Self) -> bool {
        let close = |one: f64, other: f64| (one - other).abs() <= 1e-3 * self.margin;
        self.blocks.len() == other.blocks.len()
            && close(self.best, other.best)
            && self.blocks.iter().zip(&other.blocks).all(|(one, other)| {
                one.weight == other.weight
                    && close(one.range, other.range)
                    && close(one.mean_loss, other.mean_loss)
            })
    }

    /// The expression on the observed frequencies.
    pub fn value(&self) -> f64 {
        self.best - self.blocks.iter().map(|block| block.mean_loss).sum::<f64>()
    }
}

/// Whether two positive numbers differ by rounding errors only.
pub(super) fn nearly_equal(first: f64, second: f64) -> bool {
    (first - second).abs() <= TOLERANCE * first.max(second)
}

/// Whether trials with these settings measure the term.
pub(in crate::experiment) fn measures(settings: &[Setting], term: &[Option<Letter>]) -> bool {
    settings.iter().zip(term).all(|(&setting, letter)| letter.is_none_or(|letter| letter.setting == setting))
}

/// For each list of settings, its share of every term that it measures.
fn share_out<'a>(
    scenario: &Scenario,
    terms: &[SharedTerm<'a>],
    weights: &Weights,
) -> Result<Vec<Vec<SharedTerm<'a>>>> {
    let lists: Vec<(&Vec<Setting>, &f64)> = weights.iter().collect();
    let marginals = terms.iter().filter(|(term, _)| term.contains(&None)).count();
    if marginals.saturating_mul(lists.len()) > MAX_PAIRS {
        return Err(Error::TooLarge(format!(
            "{marginals} marginal terms at {} lists of settings are past the limit of {MAX_PAIRS} pairs",
            lists.len()
        )));
    }
    let mut shares = vec![Vec::new(); lists.len()];
    for &(term, value) in terms.iter().filter(|(term, _)| term.iter().any(Option::is_some)) {
        let full: Option<Vec<Setting>> = term.iter().map(|letter| Some(letter.as_ref()?.setting)).collect();
        let places: Vec<usize> = match full {
            Some(full) => lists.binary_search_by(|list| list.0.cmp(&full)).into_iter().collect(),
            None => (0..lists.len()).filter(|&place| measures(lists[place].0, term)).collect(),
        };
        if places.is_empty() {
            let named = |(party, letter): (Party, &Option<Letter>)| {
                Some(format!("{party}{}", letter.as_ref()?.setting))
            };
            let name = scenario.parties().zip(term).filter_map(named).collect::<Vec<_>>().join(" ");
            return Err(Error::Invalid(format!(
                "the inequality needs the settings {name}, and no trial has them"
            )));
        }
        let total: f64 = places.iter().map(|&place| lists[place].1).sum();
        for place in places {
            shares[place].push((term, value * (lists[place].1 / total)));
        }
    }
    Ok(shares)
}

/// The score sₓ at one list of settings.
struct Score<'a> {
    scenario: &'a Scenario,
    terms: &'a [SharedTerm<'a>],
    /// The number of outcomes of each party, or 1 for a party that no term involves.
    shape: Vec<usize>,
    table: Option<Vec<f64>>,
    best: f64,
    worst: f64,
    all_or_nothing: bool,
}

impl<'a> Score<'a> {
    fn new(scenario: &'a Scenario, terms: &'a [SharedTerm<'a>], max_table: f64) -> Self {
        let outcomes = |party: Party| {
            let letter = terms.iter().find_map(|(term, _)| term[party.0]);
            letter.map_or(1, |letter| scenario.outcomes(party, letter.setting))
        };
        let shape: Vec<usize> = scenario.parties().map(outcomes).collect();
        let size: f64 = terms.iter().map(|(_, value)| value.abs()).sum();
        let one_correlator = terms.len() == 1 && shape.iter().all(|&outcomes| outcomes <= 2);
        if one_correlator || shape.iter().map(|&outcomes| outcomes as f64).product::<f64>() > max_table {
            return Self {
                scenario,
                terms,
                shape,
                table: None,
                best: size,
                worst: -size,
                all_or_nothing: one_correlator,
            };
        }
        let table = tabulate(&shape, terms);
        let best = table.iter().copied().fold(f64::MIN, f64::max);
        let worst = table.iter().copied().fold(f64::MAX, f64::min);
        let all_or_nothing = table.iter().all(|score| (best - score).min(score - worst) <= TOLERANCE * size);
        Self { scenario, terms, shape, table: Some(table), best, worst, all_or_nothing }
    }

    fn of(&self, outcomes: &[u8]) -> f64 {
        if let Some(table) = &self.table {
            let digits = self.shape.iter().zip(outcomes);
            return table
                [digits.fold(0, |index, (&base, &outcome)| index * base + usize::from(outcome) % base)];
        }
        let value_of = |&(term, value): &SharedTerm| {
            let factors = self.scenario.parties().zip(term).zip(outcomes);
            factors.fold(value, |product, ((party, letter), &outcome)| match *letter {
                Some(letter) => {
                    product * f64::from(self.scenario.letter_value(party, letter, outcome.into()))
                }
                None => product,
            })
        };
        self.terms.iter().map(value_of).sum()
    }
}

/// The score of every list of outcomes, party A the most significant digit. The table starts in the
/// basis of letters, the identity last, and changes to the basis of outcomes one party at a time.
fn tabulate(shape: &[usize], terms: &[SharedTerm]) -> Vec<f64> {
    let mut table = vec![0.0; shape.iter().product()];
    for (term, value) in terms {
        let digit =
            |base: usize, letter: &Option<Letter>| letter.map_or(base - 1, |letter| letter.outcome.into());
        table
            [shape.iter().zip(*term).fold(0, |index, (&base, letter)| index * base + digit(base, letter))] +=
            value;
    }
    let mut stride = table.len();
    for &base in shape {
        stride /= base;
        for slab in table.chunks_mut(base * stride) {
            let (letters, identity) = slab.split_at_mut((base - 1) * stride);
            for (place, letter) in letters.iter_mut().enumerate() {
                let constant = identity[place % stride];
                if base == 2 {
                    identity[place] = constant - *letter;
                }
                *letter += constant;
            }
        }
    }
    table
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn the_table_of_scores_agrees_with_the_sum_of_terms() {
        let scenario = Scenario::new(&[vec![3], vec![2], vec![2], vec![4]]).unwrap();
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut letter = |outcomes: u8| {
            let outcome = rng.random_range(0..outcomes);
            (outcome + 1 < outcomes).then_some(Letter { setting: Setting(0), outcome })
        };
        let terms: Vec<_> = (0..20).map(|_| [letter(3), letter(2), None, letter(4)]).collect();
        let terms: Vec<SharedTerm> =
            terms.iter().zip(-7..).map(|(term, value)| (&term[..], value.into())).collect();
        let (table, direct) = (Score::new(&scenario, &terms, 1e6), Score::new(&scenario, &terms, 0.0));
        assert!(table.table.is_some() && direct.table.is_none());
        assert!(direct.worst <= table.worst && table.best <= direct.best);
        for index in 0..48u8 {
            let outcomes = [index / 16, index / 8 % 2, index / 4 % 2, index % 4];
            assert_eq!(table.of(&outcomes), direct.of(&outcomes));
        }
    }
}
