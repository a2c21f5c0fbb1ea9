//! The local bound of a symmetric expression, for which only the number of parties that play each
//! one-party strategy matters: C(N+3, 3) cases for two ±1 observables, in place of 4^N.
//!
//! An orbit of terms is a monomial xᵐ in the letters, and its sum is the coefficient of xᵐ in
//! ∏ₚ (1 + Σₗ vₚₗ xₗ), where vₚₗ is the value of letter l at party p. Fixing one party's strategy turns
//! the coefficients c into those of the other parties, c′ₘ = cₘ + Σₗ vₗ cₘ₊ₗ.

use std::collections::BTreeMap;

use super::Strategy;
use super::integers::{Coefficients, Number, Search};
use super::stop::Stop;
use crate::{Expression, Letter, Party, Sense, Surd, Term};

/// The most strategies of one party.
pub(super) const MAX_PARTY_STRATEGIES: usize = 1 << 12;
/// The most monomials that can divide the orbits.
const MAX_MONOMIALS: f64 = 2e5;
/// The steps that one addition costs here, where it is not done on vectors.
const STEPS_PER_ADDITION: f64 = 4.0;

/// A monomial as its letters with their powers, in the order of the letters.
type Powers = Vec<(Letter, u16)>;

/// Monomials by increasing degree, with every divisor of each.
pub(super) struct Monomials {
    index: BTreeMap<Powers, usize>,
    /// For each letter l, the pairs (m, m + l) of indices, by increasing degree.
    raisings: BTreeMap<Letter, Vec<(usize, usize)>>,
    degrees: Vec<usize>,
}

impl Monomials {
    /// The given sorted terms and all that divides them.
    pub fn below<'a>(orbits: impl Iterator<Item = &'a Term>) -> Self {
        let mut layers = vec![std::collections::BTreeSet::from([Powers::new()])];
        for orbit in orbits {
            let degree = orbit.iter().flatten().count();
            layers.resize_with(layers.len().max(degree + 1), Default::default);
            layers[degree].insert(powers(orbit));
        }
        for degree in (1..layers.len()).rev() {
            let lower: Vec<_> =
                layers[degree].iter().flat_map(divisors).map(|(_, divisor)| divisor).collect();
            layers[degree - 1].extend(lower);
        }
        let mut all = Self { index: BTreeMap::new(), raisings: BTreeMap::new(), degrees: Vec::new() };
        for (degree, layer) in layers.into_iter().enumerate() {
            for monomial in layer {
                for (letter, divisor) in divisors(&monomial) {
                    all.raisings.entry(letter).or_default().push((all.index[&divisor], all.degrees.len()));
                }
                all.index.insert(monomial, all.degrees.len());
                all.degrees.push(degree);
            }
        }
        all
    }

    pub fn index_of(&self, orbit: &Term) -> usize {
        self.index[&powers(orbit)]
    }

    /// The number of monomials of at most this degree.
    fn count(&self, degree: usize) -> usize {
        self.degrees.partition_point(|&other| other <= degree)
    }

    /// The sum of each orbit under a strategy.
    pub fn orbit_sums<T: Number>(&self, strategy: &Strategy) -> Vec<T> {
        let mut sums = vec![T::one()];
        for party in (0..strategy.outcomes.len()).map(Party) {
            sums = self.times_party(&sums, party.0 + 1, |letter| strategy.letter_value(party, letter));
        }
        sums
    }

    /// The orbit sums of `parties` parties from those of one fewer.
    pub fn times_party<T: Number>(&self, sums: &[T], parties: usize, value: impl Fn(Letter) -> i8) -> Vec<T> {
        let mut product = sums.to_vec();
        product.resize(self.count(parties), T::zero());
        for (&letter, pairs) in &self.raisings {
            let sign = value(letter);
            for &(low, high) in pairs.iter().take_while(|(low, _)| *low < sums.len()) {
                product[high].add_signed(&sums[low], sign);
            }
        }
        product
    }
}

fn powers(orbit: &Term) -> Powers {
    orbit.chunk_by(PartialEq::eq).filter_map(|run| Some((run[0]?, run.len() as u16))).collect()
}

fn divisors(monomial: &Powers) -> impl Iterator<Item = (Letter, Powers)> {
    (0..monomial.len()).map(|place| {
        let mut divisor = monomial.clone();
        divisor[place].1 -= 1;
        divisor.retain(|&(_, power)| power > 0);
        (monomial[place].0, divisor)
    })
}

pub(super) struct Multisets<'a> {
    expression: &'a Expression,
    monomials: Monomials,
    strategies: Vec<Vec<u8>>,
}

impl<'a> Multisets<'a> {
    /// The plan, if the expression is symmetric and has few letters or a low degree.
    pub fn plan(expression: &'a Expression) -> Option<Self> {
        let scenario = expression.scenario();
        let strategies = expression
            .is_symmetric()
            .then(|| scenario.party_strategies(Party(0), MAX_PARTY_STRATEGIES))??;
        let orbits = || expression.stored_terms().map(|(orbit, _)| orbit);
        let divisors =
            orbits().map(|orbit| powers(orbit).iter().map(|(_, n)| f64::from(n + 1)).product::<f64>());
        let all = multisets(scenario.letters(Party(0)).count() + 1, scenario.party_count());
        (all.min(divisors.sum()) <= MAX_MONOMIALS).then(|| Self {
            expression,
            monomials: Monomials::below(orbits()),
            strategies,
        })
    }

    /// The coefficients, in a type that also holds the orbit sum of every divisor.
    pub fn coefficients(&self, sense: Sense) -> Coefficients {
        let parties = self.expression.scenario().party_count();
        let size = |monomial: &Powers| {
            let steps = monomial.iter().flat_map(|&(_, power)| 1..=power).enumerate();
            steps.map(|(placed, within)| (parties - placed) as f64 / f64::from(within)).product::<f64>()
        };
        let largest = self.monomials.index.keys().map(size).fold(1.0, f64::max);
        let terms = self.expression.stored_terms().map(|(orbit, value)| (value, size(&powers(orbit))));
        Coefficients::new(terms.chain([(&Surd::default(), largest)]), sense)
    }

    pub fn steps(&self) -> f64 {
        let parties = self.expression.scenario().party_count();
        let per_monomial = STEPS_PER_ADDITION * (self.monomials.raisings.len() + 2) as f64;
        let at_depth = |fixed| {
            multisets(self.strategies.len() - 1, fixed) * (self.monomials.count(parties - fixed) + 4) as f64
        };
        per_monomial * (0..=parties).map(at_depth).sum::<f64>()
    }
}

/// The number of ways to choose `size` of `kinds` things with repetition.
pub(super) fn multisets(kinds: usize, size: usize) -> f64 {
    (1..=size).map(|step| (kinds - 1 + step) as f64 / step as f64).product()
}

impl Search for Multisets<'_> {
    type Found = Strategy;

    fn run<T: Number>(&self, coefficients: &[T], stop: Stop) -> Strategy {
        let scenario = self.expression.scenario();
        let parties = scenario.party_count();
        let mut values: Vec<_> =
            (0..=parties).map(|left| vec![T::zero(); self.monomials.count(left)]).collect();
        for ((orbit, _), value) in self.expression.stored_terms().zip(coefficients) {
            values[parties][self.monomials.index_of(orbit)] = value.clone();
        }
        let mut rest_sums = vec![vec![T::one()]];
        for left in 1..=parties {
            let value = |letter| scenario.answer_value(Party(0), &self.strategies[0], letter);
            rest_sums.push(self.monomials.times_party(&rest_sums[left - 1], left, value));
        }
        let mut walk = Walk { plan: self, values, rest_sums, chosen: Vec::new(), record: None, stop };
        walk.visit(parties, 1);
        let mut chosen = walk.record.map_or_else(Vec::new, |(_, chosen)| chosen);
        chosen.resize(parties, 0);
        chosen.sort_unstable();
        Strategy::new(scenario, chosen.into_iter().map(|kind| self.strategies[kind].clone()).collect())
    }
}

struct Walk<'a, T> {
    plan: &'a Multisets<'a>,
    /// The coefficients for each number of parties left.
    values: Vec<Vec<T>>,
    /// The orbit sums of each number of parties that all play strategy 0.
    rest_sums: Vec<Vec<T>>,
    chosen: Vec<usize>,
    record: Option<(T, Vec<usize>)>,
    stop: Stop<'a>,
}

impl<T: Number> Walk<'_, T> {
    /// Tries strategy 0 for all parties `left`, then gives one of them each strategy from `least` on.
    fn visit(&mut self, left: usize, least: usize) {
        let mut total = T::zero();
        for (value, sum) in self.values[left].iter().zip(&self.rest_sums[left]) {
            total += &(value.clone() * sum.clone());
        }
        if self.record.as_ref().is_none_or(|(record, _)| total > *record) {
            self.record = Some((total, self.chosen.clone()));
        }
        if left == 0 || self.stop.is_requested() {
            return;
        }
        let plan = self.plan;
        for (kind, answers) in plan.strategies.iter().enumerate().skip(least) {
            let (fewer, current) = self.values.split_at_mut(left);
            let (target, source) = (&mut fewer[left - 1], &current[0]);
            let count = target.len();
            target.clone_from_slice(&source[..count]);
            for (&letter, pairs) in &plan.monomials.raisings {
                let sign = plan.expression.scenario().answer_value(Party(0), answers, letter);
                for &(low, high) in pairs.iter().take_while(|(low, _)| *low < count) {
                    target[low].add_signed(&source[high], sign);
                }
            }
            self.chosen.push(kind);
            self.visit(left - 1, kind);
            self.chosen.pop();
        }
    }
}
