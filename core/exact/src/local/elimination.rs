//! The local bound of a sparse expression, such as a chain or a ring, by variable elimination.
//!
//! A setting is removed by tabulating, for each choice of outcomes of its neighbours (the settings that
//! share a term with it), the best that its terms can give. That table then acts as one more term. The
//! work is exponential only in the largest number of neighbours.

use std::collections::{BTreeMap, BTreeSet};

use super::Strategy;
use super::integers::{Number, Search};
use super::levels::letters;
use super::stop::Stop;
use crate::{Party, Scenario, Setting, Surd, Term};

/// The most entries in all tables together.
const MAX_ENTRIES: f64 = (1 << 23) as f64;
/// The most pairs of neighbours to look at while planning.
const MAX_PAIRS: usize = 2_000_000;
/// The steps that one term or table costs for each entry.
const STEPS_PER_READING: f64 = 16.0;

type Variable = (Party, Setting);

/// The removal of one setting.
struct Bucket {
    variable: Variable,
    neighbours: Vec<Variable>,
    /// The terms, and the earlier buckets, of which this is the first variable to go.
    terms: Vec<usize>,
    tables: Vec<usize>,
}

pub(super) struct Elimination<'a> {
    scenario: &'a Scenario,
    terms: &'a [(Term, &'a Surd)],
    buckets: Vec<Bucket>,
}

impl<'a> Elimination<'a> {
    /// Always removes a setting with the fewest neighbours. Gives up once the tables grow too large.
    pub fn plan(scenario: &'a Scenario, terms: &'a [(Term, &'a Surd)]) -> Option<Self> {
        let variables = |term| letters(term).map(|(party, letter)| (party, letter.setting));
        if terms.iter().map(|(term, _)| variables(term).count().pow(2)).sum::<usize>() > MAX_PAIRS {
            return None;
        }
        let mut graph = BTreeMap::<Variable, BTreeSet<Variable>>::new();
        for (term, _) in terms {
            variables(term)
                .for_each(|own| graph.entry(own).or_default().extend(variables(term).filter(|&v| v != own)));
        }
        let mut queue: BTreeSet<_> =
            graph.iter().map(|(&variable, others)| (others.len(), variable)).collect();
        let (mut plan, mut entries) = (Self { scenario, terms, buckets: Vec::new() }, 0.0);
        while let Some((_, variable)) = queue.pop_first() {
            let neighbours = Vec::from_iter(graph.remove(&variable)?);
            entries += plan.entries(&neighbours);
            if entries > MAX_ENTRIES {
                return None;
            }
            for &neighbour in &neighbours {
                let others = graph.get_mut(&neighbour)?;
                queue.remove(&(others.len(), neighbour));
                others.extend(&neighbours);
                others.retain(|&other| other != variable && other != neighbour);
                queue.insert((others.len(), neighbour));
            }
            plan.buckets.push(Bucket { variable, neighbours, terms: Vec::new(), tables: Vec::new() });
        }
        let turn: BTreeMap<_, _> =
            plan.buckets.iter().enumerate().map(|(turn, b)| (b.variable, turn)).collect();
        for (index, (term, _)) in terms.iter().enumerate() {
            if let Some(first) = variables(term).map(|variable| turn[&variable]).min() {
                plan.buckets[first].terms.push(index);
            }
        }
        for index in 0..plan.buckets.len() {
            if let Some(first) = plan.buckets[index].neighbours.iter().map(|variable| turn[variable]).min() {
                plan.buckets[first].tables.push(index);
            }
        }
        Some(plan)
    }

    pub fn steps(&self) -> f64 {
        let steps = |bucket: &Bucket| {
            let readings = (bucket.terms.len() + bucket.tables.len() + 1) * self.outcomes(bucket.variable);
            self.entries(&bucket.neighbours) * (readings * self.scenario.party_count()) as f64
        };
        STEPS_PER_READING * self.buckets.iter().map(steps).sum::<f64>()
    }

    fn outcomes(&self, (party, setting): Variable) -> usize {
        self.scenario.outcomes(party, setting)
    }

    fn entries(&self, variables: &[Variable]) -> f64 {
        variables.iter().map(|&variable| self.outcomes(variable) as f64).product()
    }

    /// Where a strategy falls in a bucket's table, the first neighbour being the fastest digit.
    fn place(&self, bucket: &Bucket, strategy: &Strategy) -> usize {
        let digit = |place, &variable: &Variable| {
            place * self.outcomes(variable) + strategy.outcome(variable.0, variable.1)
        };
        bucket.neighbours.iter().rfold(0, digit)
    }

    /// The best outcome of the bucket's setting and what it is worth, given the neighbours' outcomes.
    fn respond<T: Number>(
        &self,
        bucket: &Bucket,
        coefficients: &[T],
        tables: &[Vec<T>],
        strategy: &mut Strategy,
    ) -> (T, u8) {
        let worth = |outcome| {
            strategy.set(bucket.variable.0, bucket.variable.1, outcome);
            let mut sum = T::zero();
            bucket
                .terms
                .iter()
                .for_each(|&t| sum.add_signed(&coefficients[t], strategy.term_value(&self.terms[t].0)));
            bucket.tables.iter().for_each(|&b| sum += &tables[b][self.place(&self.buckets[b], strategy)]);
            (sum, outcome as u8)
        };
        (0..self.outcomes(bucket.variable)).map(worth).min_by(|a, b| b.0.cmp(&a.0)).unwrap_or((T::zero(), 0))
    }
}

impl Search for Elimination<'_> {
    type Found = Strategy;

    fn run<T: Number>(&self, coefficients: &[T], stop: Stop) -> Strategy {
        let mut strategy = Strategy::first(self.scenario);
        let (mut tables, mut answers) = (Vec::<Vec<T>>::new(), Vec::<Vec<u8>>::new());
        for bucket in &self.buckets {
            let entry = |mut place: usize| {
                for &neighbour in &bucket.neighbours {
                    strategy.set(neighbour.0, neighbour.1, place % self.outcomes(neighbour));
                    place /= self.outcomes(neighbour);
                }
                self.respond(bucket, coefficients, &tables, &mut strategy)
            };
            let size = self.entries(&bucket.neighbours) as usize;
            let (table, best): (Vec<_>, _) =
                (0..size).take_while(|_| !stop.is_requested()).map(entry).unzip();
            if table.len() < size {
                return strategy;
            }
            bucket.tables.iter().for_each(|&used| tables[used] = Vec::new());
            tables.push(table);
            answers.push(best);
        }
        for (bucket, best) in self.buckets.iter().zip(&answers).rev() {
            let outcome = best[self.place(bucket, &strategy)];
            strategy.set(bucket.variable.0, bucket.variable.1, outcome.into());
        }
        strategy
    }
}
