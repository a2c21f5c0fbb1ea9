//! A score that is fitted to training trials, and the bet on it that bounds the Bell value.
//!
//! A marginal may be shared among the lists of settings that measure it in any way, and one that is not in
//! the inequality may be added to one list and taken from another. Without signalling the mean stays B. The
//! shares are chosen for the least variance, which matters where nearly every trial is "no click".
//!
//! With y the centred score of a trial and m its centre, the n trials have E Π(1 + g·y) ≤ (1 + g·(B − m))ⁿ
//! for any fixed stake g that keeps the factors positive. docs/statistics.md has the proof.

use std::collections::BTreeMap;

use bellspec_exact::Operator;

use super::score::Weights;
use crate::experiment::Counts;
use crate::experiment::counts::OTHER_SETTING;
use crate::experiment::observed::product_at;
use crate::{Expression, Letter, Party, Scenario, Setting, Term};

/// The most entries in the tables of all terms at all lists of settings, and the most to visit in the fit.
const MOST_ENTRIES: usize = 5_000_000;
const MOST_WORK: usize = 200_000_000;
const MOST_SWEEPS: usize = 2000;

/// Each list of settings gets so many imagined trials, spread evenly, so that no outcome counts as impossible.
const IMAGINED_TRIALS: f64 = 2.0;

/// Relative to the size of the scores: what the bound gives up for rounding errors.
const MARGIN: f64 = 1e-10;

/// A score for each outcome of each list of settings.
pub(super) struct FittedScore {
    lists: Vec<List>,
    /// The Bell value on the training trials, around which the scores are centred.
    centre: f64,
    margin: f64,
}

struct List {
    settings: Vec<Setting>,
    /// The number of outcomes of each party, or 1 where its setting is not the spec's.
    shape: Vec<usize>,
    /// The share of the trials.
    weight: f64,
    /// The training frequencies of the outcomes.
    chances: Vec<f64>,
    scores: Vec<f64>,
}

/// Two stakes, for the confidence bound and for the p-value, each with half the risk.
pub(super) struct Bet {
    stakes: [f64; 2],
    risk: f64,
    /// The confidence bound that the training trials let one expect.
    pub forecast: f64,
}

/// What a bet shows.
pub(super) struct Settled {
    /// The mean score, which estimates the Bell value.
    pub estimate: f64,
    pub bound: f64,
    pub ln_p: f64,
}

impl FittedScore {
    /// The score of least variance for an expression without a constant. `None` if its tables are too large.
    /// Every term must be measured by a list that has a weight.
    pub fn new(expression: &Expression, weights: &Weights, training: &Counts) -> Option<Self> {
        let (scenario, total) = (expression.scenario(), weights.values().sum::<f64>());
        let cells =
            |settings: &Vec<Setting>| shape(scenario, settings).iter().map(|&n| n as f64).product::<f64>();
        let entries: f64 = weights.keys().map(|settings| cells(settings).powi(2)).sum();
        if entries > MOST_ENTRIES as f64 {
            return None;
        }
        let list = |(settings, weight): (&Vec<Setting>, &f64)| {
            List::new(scenario, settings, weight / total, training)
        };
        let mut lists: Vec<_> = weights.iter().filter(|(_, weight)| **weight > 0.0).map(list).collect();
        // For each term, the lists that measure it, with its value at each of their outcomes.
        let mut tables = BTreeMap::<Term, Vec<(usize, Vec<f64>)>>::new();
        for (place, list) in lists.iter().enumerate() {
            list.terms(scenario)
                .for_each(|(term, table)| tables.entry(term).or_default().push((place, table)));
        }
        if expression.expanded_terms().ok()?.iter().any(|(term, _)| !tables.contains_key(term)) {
            return None;
        }
        for (term, uses) in &tables {
            let weight: f64 = uses.iter().map(|(place, _)| lists[*place].weight).sum();
            let coefficient = expression.coefficient(term).map_or(0.0, |value| value.to_f64()) / weight;
            for (place, table) in uses {
                let share = coefficient * lists[*place].weight;
                lists[*place].add(share, table);
            }
        }
        for _ in 0..(MOST_WORK / entries as usize).min(MOST_SWEEPS) {
            let gain: f64 =
                tables.values().filter(|uses| uses.len() > 1).map(|uses| reshare(&mut lists, uses)).sum();
            let variance = lists.iter().map(|list| list.covariance(&list.scores, &list.scores) / list.weight);
            if gain <= 1e-7 * variance.sum::<f64>() {
                break;
            }
        }
        let size: f64 =
            lists.iter().map(|list| list.scores.iter().fold(0.0, |most, x| x.abs().max(most))).sum();
        let mut centre = 0.0;
        for list in &mut lists {
            let (mean, weight) = (list.mean(&list.scores), list.weight);
            list.scores.iter_mut().for_each(|score| *score = (*score - mean) / weight);
            centre += mean;
        }
        Some(Self { lists, centre, margin: MARGIN * (size + expression.reach().to_f64()) })
    }

    /// The stakes for so many trials, chosen from the training frequencies alone.
    pub fn bet(&self, trials: f64, local: f64, risk: f64) -> Bet {
        let lowest = self.lists.iter().flat_map(|list| &list.scores).fold(-self.margin, |low, y| y.min(low));
        let growth = |stake: f64| -> f64 {
            let expected =
                |list: &List| list.mean(&list.scores.iter().map(|y| (stake * y).ln_1p()).collect::<Vec<_>>());
            trials * self.lists.iter().map(|list| list.weight * expected(list)).sum::<f64>()
        };
        let stakes = (0..120).map(|step| 0.95 / -lowest * 0.8f64.powi(step));
        let payoffs: Vec<_> = stakes.map(|stake| (stake, growth(stake))).collect();
        let best = |worth: &dyn Fn(f64, f64) -> f64| {
            let all = payoffs.iter().map(|&(stake, payoff)| (stake, worth(stake, payoff)));
            all.fold(
                (payoffs[0].0, f64::NEG_INFINITY),
                |best, next| if next.1 > best.1 { next } else { best },
            )
        };
        let (for_bound, forecast) = best(&|stake, payoff| self.bound(stake, payoff, trials, risk));
        let (for_p, _) = best(&|stake, payoff| -self.ln_p(stake, payoff, trials, local));
        Bet { stakes: [for_bound, for_p], risk, forecast }
    }

    /// Settles a bet on trials that had no part in the fit. Each of their lists of settings has a weight.
    pub fn settle(&self, bet: &Bet, counts: &Counts, local: f64) -> Settled {
        let trials = counts.trials() as f64;
        let scored: Vec<(f64, f64)> = self.lists.iter().flat_map(|list| list.scored(counts)).collect();
        let mean = scored.iter().map(|(count, y)| count * y).sum::<f64>() / trials;
        let mut settled = Settled { estimate: self.centre + mean, bound: f64::NEG_INFINITY, ln_p: 0.0 };
        for stake in bet.stakes {
            let logs = scored.iter().map(|(count, y)| count * (stake * y).ln_1p());
            let payoff = logs.map(|log| log - 1e-11 * log.abs()).sum();
            settled.bound = settled.bound.max(self.bound(stake, payoff, trials, bet.risk));
            settled.ln_p = settled.ln_p.min(self.ln_p(stake, payoff, trials, local));
        }
        settled
    }

    /// The Bell value below which the logarithm of the payoff is this high with a chance under half the risk.
    fn bound(&self, stake: f64, payoff: f64, trials: f64, risk: f64) -> f64 {
        self.centre + ((payoff + (risk / 2.0).ln()) / trials).exp_m1() / stake - self.margin
    }

    fn ln_p(&self, stake: f64, payoff: f64, trials: f64, local: f64) -> f64 {
        2f64.ln() + trials * (stake * (local + self.margin - self.centre)).ln_1p() - payoff
    }
}

/// Moves a term's coefficient between the lists that measure it, for the least variance. Returns the gain.
fn reshare(lists: &mut [List], uses: &[(usize, Vec<f64>)]) -> f64 {
    let slope_and_curvature = |(place, table): &(usize, Vec<f64>)| {
        let list = &lists[*place];
        (list.covariance(&list.scores, table) / list.weight, list.covariance(table, table) / list.weight)
    };
    let parts: Vec<_> = uses.iter().map(slope_and_curvature).collect();
    let level =
        parts.iter().map(|(g, h)| g / h).sum::<f64>() / parts.iter().map(|(_, h)| 1.0 / h).sum::<f64>();
    let mut changes: Vec<_> = parts.iter().map(|(g, h)| (level - g) / h).collect();
    // The changes must add up to 0, however badly the division went.
    changes[0] = -changes[1..].iter().sum::<f64>();
    if !changes.iter().all(|change| change.is_finite()) {
        return 0.0;
    }
    uses.iter().zip(&changes).for_each(|((place, table), &change)| lists[*place].add(change, table));
    changes.iter().zip(&parts).map(|(change, (_, h))| h * change * change).sum()
}

fn shape(scenario: &Scenario, settings: &[Setting]) -> Vec<usize> {
    let outcomes = |(party, &setting): (Party, &Setting)| match setting {
        OTHER_SETTING => 1,
        _ => scenario.outcomes(party, setting),
    };
    scenario.parties().zip(settings).map(outcomes).collect()
}

impl List {
    fn new(scenario: &Scenario, settings: &[Setting], weight: f64, training: &Counts) -> Self {
        let shape = shape(scenario, settings);
        let cells = shape.iter().product();
        let (mut chances, scores) = (vec![IMAGINED_TRIALS / cells as f64; cells], vec![0.0; cells]);
        let mut list = Self { settings: settings.to_vec(), shape, weight, chances: Vec::new(), scores };
        for (outcomes, &count) in training.histograms().get(settings).into_iter().flatten() {
            chances[list.cell(outcomes)] += count as f64;
        }
        let total: f64 = chances.iter().sum();
        list.chances = chances.iter().map(|count| count / total).collect();
        list
    }

    fn cell(&self, outcomes: &[u8]) -> usize {
        self.shape
            .iter()
            .zip(outcomes)
            .fold(0, |cell, (&base, &outcome)| cell * base + usize::from(outcome) % base)
    }

    fn outcomes(&self, mut cell: usize) -> Vec<u8> {
        let mut outcomes = vec![0; self.shape.len()];
        for (outcome, base) in outcomes.iter_mut().zip(&self.shape).rev() {
            (*outcome, cell) = ((cell % base) as u8, cell / base);
        }
        outcomes
    }

    /// Every term but the constant that the list measures, with its value at each outcome. A party's last
    /// outcome has no letter, and so stands for the identity.
    fn terms(&self, scenario: &Scenario) -> impl Iterator<Item = (Term, Vec<f64>)> {
        let all: Vec<_> = (0..self.scores.len()).map(|cell| self.outcomes(cell)).collect();
        (0..all.len() - 1).map(move |cell| {
            let letter = |((&outcome, &base), &setting): ((&u8, &usize), &Setting)| {
                (usize::from(outcome) + 1 < base).then_some(Letter { setting, outcome })
            };
            let term: Term = all[cell].iter().zip(&self.shape).zip(&self.settings).map(letter).collect();
            let product = Operator::of_term(scenario, &term);
            (term, all.iter().map(|outcomes| product_at(&product, outcomes)).collect())
        })
    }

    /// The count and the score of each outcome that was seen.
    fn scored(&self, counts: &Counts) -> Vec<(f64, f64)> {
        let seen = counts.histograms().get(&self.settings).into_iter().flatten();
        seen.map(|(outcomes, &count)| (count as f64, self.scores[self.cell(outcomes)])).collect()
    }

    fn add(&mut self, factor: f64, table: &[f64]) {
        self.scores.iter_mut().zip(table).for_each(|(score, value)| *score += factor * value);
    }

    fn mean(&self, table: &[f64]) -> f64 {
        self.chances.iter().zip(table).map(|(chance, value)| chance * value).sum()
    }

    fn covariance(&self, first: &[f64], second: &[f64]) -> f64 {
        let (a, b) = (self.mean(first), self.mean(second));
        self.chances
            .iter()
            .zip(first.iter().zip(second))
            .map(|(chance, (x, y))| chance * (x - a) * (y - b))
            .sum()
    }
}
