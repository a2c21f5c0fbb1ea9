//! From a Bell expression to the score of one trial.
//!
//! A term is shared among the lists of settings x that measure it, in proportion to their weights πₓ,
//! which are fixed by the design of the experiment. Then B = c + Σₓ E sₓ(a) for every behaviour that
//! does not signal. A trial's *loss* is how far its score falls short of the best at its settings.
//!
//! With more than two outcomes, what counts as a marginal term is a choice. The letters leave out each last
//! outcome, which suits one such as "no click". *Centred* letters, Pₐ − 1/d, treat all outcomes alike. The choice
//! with the narrower scores is taken, which depends on no outcome.

use std::collections::BTreeMap;

use bellspec_data::counts::{Counts, Histogram, settings_name};

use crate::{Error, Expression, Letter, Party, Result, Scenario, Setting, Surd, Term};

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

/// The outcomes at a list of settings, with their frequencies.
type OutcomesAt<'a> = dyn Fn(&[Setting]) -> Vec<(Vec<u8>, f64)> + 'a;

/// What the letters of a term stand for.
#[derive(Clone, Copy)]
struct Letters<'a> {
    scenario: &'a Scenario,
    centred: bool,
}

impl Letters<'_> {
    /// What is taken off a letter of a setting with so many outcomes.
    fn offset(self, outcomes: usize) -> f64 {
        if self.centred && outcomes > 2 { 1.0 / outcomes as f64 } else { 0.0 }
    }

    fn value(self, party: Party, letter: Letter, outcome: u8) -> f64 {
        let plain = self.scenario.letter_value(party, letter, outcome.into());
        f64::from(plain) - self.offset(self.scenario.outcomes(party, letter.setting))
    }
}

/// The same sum in centred letters, by putting Pₐ = (Pₐ − 1/d) + 1/d at one party after another.
fn in_centred_letters(scenario: &Scenario, terms: Vec<(Term, &Surd)>) -> BTreeMap<Term, Surd> {
    let mut sum: BTreeMap<Term, Surd> =
        terms.into_iter().map(|(term, value)| (term, value.clone())).collect();
    for party in scenario.parties() {
        for (mut term, value) in sum.clone() {
            let outcomes = term[party.0].take().map_or(0, |letter| scenario.outcomes(party, letter.setting));
            if let Some(share) = Surd::fraction(1, outcomes as i64).filter(|_| outcomes > 2) {
                *sum.entry(term).or_default() += &(value * share);
            }
        }
        sum.retain(|_, value| value.sign().is_ne());
    }
    sum
}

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
        let (scenario, terms) = (expression.scenario(), expression.expanded_terms()?);
        let floats: Vec<SharedTerm> = terms.iter().map(|(term, value)| (&term[..], value.to_f64())).collect();
        let plain = Self::of_terms(Letters { scenario, centred: false }, &floats, weights, &outcomes_at)?;
        // Marginals ask more of the design of an experiment, so none are brought in where there were none.
        let is_marginal = |(term, _): &SharedTerm| term.contains(&None) && term.iter().any(Option::is_some);
        if scenario.is_binary() || !floats.iter().any(is_marginal) {
            return Ok(plain);
        }
        let terms = in_centred_letters(scenario, terms);
        let floats: Vec<SharedTerm> = terms.iter().map(|(term, value)| (&term[..], value.to_f64())).collect();
        // Each list of settings has one trial here, so that the counts cannot decide by failing.
        let letters = Letters { scenario, centred: true };
        let ranges =
            Self::of_terms(letters, &floats, weights, &|settings| vec![(vec![0; settings.len()], 1.0)]);
        let width = |scored: &Self| scored.blocks.iter().map(|block| block.range).sum::<f64>();
        let in_plain = |block: &Block| plain.blocks.iter().any(|own| own.settings == block.settings);
        match ranges.is_ok_and(|ranges| {
            width(&ranges) < width(&plain) - plain.margin && ranges.blocks.iter().all(in_plain)
        }) {
            true => Self::of_terms(letters, &floats, weights, &outcomes_at),
            false => Ok(plain),
        }
    }

    fn of_terms(
        letters: Letters,
        terms: &[SharedTerm],
        weights: &Weights,
        outcomes_at: &OutcomesAt,
    ) -> Result<Self> {
        let size: f64 = terms.iter().map(|(_, value)| value.abs()).sum();
        if !(1e-100..1e100).contains(&size) {
            return Err(Error::Invalid("rescale the inequality: its coefficients are 0 or extreme".into()));
        }

        let constants = terms.iter().filter(|(term, _)| term.iter().all(Option::is_none));
        let mut best: f64 = constants.map(|(_, value)| value).sum();
        let mut blocks = Vec::new();
        for ((settings, &weight), terms) in weights.iter().zip(share_out(letters.scenario, terms, weights)?) {
            if terms.is_empty() {
                continue;
            }
            let score = Score::new(letters, &terms, MAX_TABLE.0.min(MAX_TABLE.1 / weights.len() as f64));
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
    letters: Letters<'a>,
    terms: &'a [SharedTerm<'a>],
    /// The number of outcomes of each party, or 1 for a party that no term involves.
    shape: Vec<usize>,
    table: Option<Vec<f64>>,
    best: f64,
    worst: f64,
    all_or_nothing: bool,
}

impl<'a> Score<'a> {
    fn new(letters: Letters<'a>, terms: &'a [SharedTerm<'a>], max_table: f64) -> Self {
        let scenario = letters.scenario;
        let outcomes = |party: Party| {
            let letter = terms.iter().find_map(|(term, _)| term[party.0]);
            letter.map_or(1, |letter| scenario.outcomes(party, letter.setting))
        };
        let shape: Vec<usize> = scenario.parties().map(outcomes).collect();
        let size: f64 = terms.iter().map(|(_, value)| value.abs()).sum();
        let one_correlator = terms.len() == 1 && shape.iter().all(|&outcomes| outcomes <= 2);
        if one_correlator || shape.iter().map(|&outcomes| outcomes as f64).product::<f64>() > max_table {
            return Self {
                letters,
                terms,
                shape,
                table: None,
                best: size,
                worst: -size,
                all_or_nothing: one_correlator,
            };
        }
        let table = tabulate(letters, &shape, terms);
        let best = table.iter().copied().fold(f64::MIN, f64::max);
        let worst = table.iter().copied().fold(f64::MAX, f64::min);
        let all_or_nothing = table.iter().all(|score| (best - score).min(score - worst) <= TOLERANCE * size);
        Self { letters, terms, shape, table: Some(table), best, worst, all_or_nothing }
    }

    fn of(&self, outcomes: &[u8]) -> f64 {
        if let Some(table) = &self.table {
            let digits = self.shape.iter().zip(outcomes);
            return table
                [digits.fold(0, |index, (&base, &outcome)| index * base + usize::from(outcome) % base)];
        }
        let value_of = |&(term, value): &SharedTerm| {
            let factors = self.letters.scenario.parties().zip(term).zip(outcomes);
            factors.fold(value, |product, ((party, letter), &outcome)| match *letter {
                Some(letter) => product * self.letters.value(party, letter, outcome),
                None => product,
            })
        };
        self.terms.iter().map(value_of).sum()
    }
}

/// The score of every list of outcomes, party A the most significant digit. The table starts in the
/// basis of letters, the identity last, and changes to the basis of outcomes one party at a time.
fn tabulate(meaning: Letters, shape: &[usize], terms: &[SharedTerm]) -> Vec<f64> {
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
            for (place, letter) in letters.iter().enumerate() {
                identity[place % stride] -= meaning.offset(base) * letter;
            }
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
        for centred in [false, true] {
            let letters = Letters { scenario: &scenario, centred };
            let (table, direct) = (Score::new(letters, &terms, 1e6), Score::new(letters, &terms, 0.0));
            assert!(table.table.is_some() && direct.table.is_none());
            assert!(direct.worst <= table.worst && table.best <= direct.best);
            for index in 0..48u8 {
                let outcomes = [index / 16, index / 8 % 2, index / 4 % 2, index % 4];
                assert!((table.of(&outcomes) - direct.of(&outcomes)).abs() < 1e-12);
            }
        }
    }
}
