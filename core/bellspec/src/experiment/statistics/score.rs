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

use bellspec_data::counts::{Counts, settings_name};
use bellspec_exact::Operator;

use super::table::Score;
use crate::experiment::products::{Product, Products};
use crate::experiment::sampling::count_terms;
use crate::{Error, Expression, Party, Result, Scenario, Setting, Surd, Term};

/// The most pairs of a marginal term and a list of settings that are compared.
const MAX_PAIRS: usize = 1 << 28;
/// Scores are tabulated up to this many outcomes of one list of settings, and a hundred times as many in all.
/// Past that their range is bounded by the triangle inequality.
pub(super) const MAX_TABLE: f64 = 1e6;
/// The most factors in the terms of a symmetric expression that is written out.
const MAX_FACTORS: f64 = 7e7;
/// So many terms at one list of settings are many.
const MANY_TERMS: usize = 8;
/// Up to this many terms, the one that no trial measures is looked for, to name it.
const FEW_TERMS: f64 = 4096.0;
/// Relative to the size of the coefficients: numbers this close count as equal.
pub(super) const TOLERANCE: f64 = 1e-13;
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
    /// Whether the score adds up many terms, over more outcomes than are tabulated.
    pub has_many_terms: bool,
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

/// Visits the outcomes at a list of settings, each with its frequency.
type OutcomesAt<'a> = dyn Fn(&[Setting], &mut dyn FnMut(&[u8], f64)) + 'a;

/// What the letters of a term stand for.
#[derive(Clone, Copy)]
pub(super) struct Letters<'a> {
    pub scenario: &'a Scenario,
    pub centred: bool,
}

impl Letters<'_> {
    /// What is taken off a letter of a setting with so many outcomes.
    pub fn offset(self, outcomes: usize) -> f64 {
        if self.centred && outcomes > 2 { 1.0 / outcomes as f64 } else { 0.0 }
    }

    pub fn product(self, term: &Term) -> Product {
        let offset = |party, setting| self.offset(self.scenario.outcomes(Party(party), setting));
        Product::centred(&Operator::of_term(self.scenario, term), offset)
    }
}

/// The terms of an expression, written out, unless they are too many to hold or for so many `lists` of settings.
pub(in crate::experiment) fn terms_of(expression: &Expression, lists: f64) -> Result<Vec<(Term, &Surd)>> {
    let (scenario, (full, all)) = (expression.scenario(), count_terms(expression));
    if expression.is_symmetric() && scenario.is_binary() && full > lists.max(FEW_TERMS) {
        return Err(Error::Invalid(format!(
            "the inequality needs {} combinations of settings, and the trials have {lists}",
            if full < 1e7 { full.to_string() } else { format!("about {full:.1e}") }
        )));
    }
    if expression.is_symmetric() && all * scenario.party_count() as f64 > MAX_FACTORS {
        return Err(Error::TooLarge(format!(
            "the inequality has about {all:.1e} terms, too many to take one by one"
        )));
    }
    Ok(expression.expanded_terms()?)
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
        Self::tabulated_to(MAX_TABLE, expression, weights, counts)
    }

    /// The same, with another limit than [`MAX_TABLE`].
    pub fn tabulated_to(
        max_table: f64,
        expression: &Expression,
        weights: &Weights,
        counts: &Counts,
    ) -> Result<Self> {
        Self::with(max_table, expression, weights, &|settings, visit| {
            let histogram = counts.histograms().get(settings);
            histogram.into_iter().flatten().for_each(|(outcomes, &count)| visit(outcomes, count as f64));
        })
    }

    /// Scores the outcomes, with their frequencies in any unit, that `outcomes_at` gives.
    pub fn new(expression: &Expression, weights: &Weights, outcomes_at: &OutcomesAt) -> Result<Self> {
        Self::with(MAX_TABLE, expression, weights, outcomes_at)
    }

    /// Fails as scoring would, if these lists of settings do not measure the expression.
    pub fn check(expression: &Expression, weights: &Weights) -> Result<()> {
        Self::with(0.0, expression, weights, &one_trial).map(drop)
    }

    fn with(
        max_table: f64,
        expression: &Expression,
        weights: &Weights,
        outcomes_at: &OutcomesAt,
    ) -> Result<Self> {
        let (scenario, terms) = (expression.scenario(), terms_of(expression, weights.len() as f64)?);
        let max_table = max_table * (100.0 / weights.len() as f64).min(1.0);
        let score = |centred: bool, terms: &[(&Term, f64)], outcomes_at: &OutcomesAt| {
            Self::of_terms(Letters { scenario, centred }, terms, weights, max_table, outcomes_at)
        };
        let floats: Vec<_> = terms.iter().map(|(term, value)| (term, value.to_f64())).collect();
        let plain = score(false, &floats, outcomes_at)?;
        // Marginals ask more of the design of an experiment, so none are brought in where there were none.
        if scenario.is_binary() || !super::design::has_marginals(expression) {
            return Ok(plain);
        }
        let terms = in_centred_letters(scenario, terms);
        let floats: Vec<_> = terms.iter().map(|(term, value)| (term, value.to_f64())).collect();
        // Each list of settings has one trial here, so that the counts cannot decide by failing.
        let ranges = score(true, &floats, &one_trial);
        let width = |scored: &Self| scored.blocks.iter().map(|block| block.range).sum::<f64>();
        let in_plain = |block: &Block| plain.blocks.iter().any(|own| own.settings == block.settings);
        match ranges.is_ok_and(|ranges| {
            width(&ranges) < width(&plain) - plain.margin && ranges.blocks.iter().all(in_plain)
        }) {
            true => score(true, &floats, outcomes_at),
            false => Ok(plain),
        }
    }

    fn of_terms(
        letters: Letters,
        terms: &[(&Term, f64)],
        weights: &Weights,
        max_table: f64,
        outcomes_at: &OutcomesAt,
    ) -> Result<Self> {
        let size: f64 = terms.iter().map(|(_, value)| value.abs()).sum();
        if !(1e-100..1e100).contains(&size) {
            return Err(Error::Invalid("rescale the inequality: its coefficients are 0 or extreme".into()));
        }
        let products = terms.iter().map(|(term, _)| letters.product(term));
        let products = Products::new(letters.scenario.party_count(), products);
        let totals = total_weights(&products, weights)?;

        let constants = terms.iter().filter(|(term, _)| term.iter().all(Option::is_none));
        let mut best: f64 = constants.map(|(_, value)| value).sum();
        let mut blocks = Vec::new();
        for (settings, &weight) in weights {
            let share = |place: usize| {
                let (term, value) = terms[place];
                (term, &products.all[place], value * (weight / totals[place]))
            };
            let shares: Vec<_> = products.measured_by(settings).into_iter().map(share).collect();
            if shares.is_empty() {
                continue;
            }
            let score = Score::new(letters, &shares, max_table);
            let (mut total, mut sum, mut squares) = (0.0, 0.0, 0.0);
            outcomes_at(settings, &mut |outcomes, frequency| {
                let loss = (score.best - score.of(outcomes)).max(0.0);
                (total, sum, squares) =
                    (total + frequency, sum + frequency * loss, squares + frequency * loss * loss);
            });
            if total == 0.0 {
                let name = settings_name(settings);
                return Err(Error::Invalid(format!("there is no trial with the settings {name}")));
            }
            let mean_loss = sum / total;
            best += score.best;
            blocks.push(Block {
                settings: settings.clone(),
                weight,
                range: score.best - score.worst,
                all_or_nothing: score.all_or_nothing,
                has_many_terms: !score.is_tabulated() && shares.len() >= MANY_TERMS,
                mean_loss,
                variance: (squares / total - mean_loss * mean_loss).max(0.0),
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

fn one_trial(settings: &[Setting], visit: &mut dyn FnMut(&[u8], f64)) {
    visit(&vec![0; settings.len()], 1.0);
}

/// For each term, the weight of all the lists of settings that measure it.
fn total_weights(products: &Products, weights: &Weights) -> Result<Vec<f64>> {
    let (marginals, lists) = (products.marginals.len(), weights.len());
    if marginals.saturating_mul(lists) > MAX_PAIRS {
        return Err(Error::TooLarge(format!(
            "{marginals} marginal terms at {lists} lists of settings are past the limit of {MAX_PAIRS} pairs"
        )));
    }
    let mut totals = vec![0.0; products.all.len()];
    for (settings, weight) in weights {
        products.measured_by(settings).into_iter().for_each(|place| totals[place] += weight);
    }
    let missed = products
        .all
        .iter()
        .zip(&totals)
        .find(|(product, total)| **total == 0.0 && !product.settings.is_empty());
    let Some((Product { settings, .. }, _)) = missed else { return Ok(totals) };
    let name = match weights.keys().next().is_some_and(|list| list.len() == settings.len()) {
        true => settings_name(&settings.iter().map(|&(_, setting)| setting).collect::<Vec<_>>()),
        false => {
            let names = settings.iter().map(|&(party, setting)| format!("{}{setting}", Party(party)));
            names.collect::<Vec<_>>().join(" ")
        }
    };
    Err(Error::Invalid(format!("the inequality needs the settings {name}, and no trial has them")))
}
