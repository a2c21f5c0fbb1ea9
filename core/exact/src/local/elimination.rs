//! The local bound of a sparse expression, such as one along a line or a lattice, by variable elimination.
//!
//! A setting is removed by tabulating, for each choice of outcomes of its neighbours, the best that its terms can
//! give. That table then acts as one more term. The work is exponential only in the largest number of neighbours,
//! which `ties` keeps small.

use super::Strategy;
use super::integers::{Number, Search};
use super::stop::Stop;
use super::ties::{Removal, Rule, Ties};

/// The most entries of short integers in the tables that are held at one time.
pub(super) const MAX_ENTRIES: f64 = (1 << 26) as f64;
/// The most best answers, of which each entry of each table has one until the end.
pub(super) const MAX_ANSWERS: f64 = (1 << 28) as f64;
/// The steps that one term or table costs for each entry.
const STEPS_PER_READING: f64 = 32.0;
/// An order that takes fewer steps than this is not worth improving.
const FEW_STEPS: f64 = 3e7;

/// The removal of one setting. In its table the first neighbour is the fastest digit.
struct Bucket {
    variable: usize,
    neighbours: Vec<usize>,
    /// The terms, and the earlier buckets, of which this is the first variable to go.
    terms: Vec<usize>,
    tables: Vec<usize>,
}

pub(super) struct Elimination<'a> {
    ties: &'a Ties<'a>,
    buckets: Vec<Bucket>,
}

impl<'a> Elimination<'a> {
    /// The quickest of the orders whose tables never hold more than `max_entries` together.
    pub fn plan(ties: &'a Ties<'a>, max_entries: f64) -> Option<Self> {
        let mut best: Option<Self> = None;
        for rule in Rule::ALL {
            let steps = best.as_ref().map_or(f64::INFINITY, Self::steps);
            if steps > FEW_STEPS {
                let plan = ties.order(rule).map(|order| Self::new(ties, order));
                best = plan.filter(|plan| plan.fits(max_entries) && plan.steps() < steps).or(best);
            }
        }
        best
    }

    pub fn new(ties: &'a Ties<'a>, order: Vec<Removal>) -> Self {
        let mut turns = vec![0; order.len()];
        order.iter().enumerate().for_each(|(turn, (variable, _))| turns[*variable] = turn);
        let bucket =
            |(variable, neighbours)| Bucket { variable, neighbours, terms: Vec::new(), tables: Vec::new() };
        let mut buckets: Vec<_> = order.into_iter().map(bucket).collect();
        for (index, term) in ties.terms.iter().enumerate() {
            if let Some(first) = term.iter().map(|&(variable, _)| turns[variable]).min() {
                buckets[first].terms.push(index);
            }
        }
        for index in 0..buckets.len() {
            if let Some(first) = buckets[index].neighbours.iter().map(|&variable| turns[variable]).min() {
                buckets[first].tables.push(index);
            }
        }
        Self { ties, buckets }
    }

    pub fn steps(&self) -> f64 {
        let readings = |bucket: &Bucket| {
            let each = (bucket.terms.len() + bucket.tables.len() + 1) * self.ties.outcomes(bucket.variable);
            self.entries(bucket) * each as f64
        };
        STEPS_PER_READING * self.buckets.iter().map(readings).sum::<f64>()
    }

    fn entries(&self, bucket: &Bucket) -> f64 {
        self.ties.entries(&bucket.neighbours)
    }

    fn fits(&self, max_entries: f64) -> bool {
        let (mut held, mut answers) = (0.0, 0.0);
        self.buckets.iter().all(|bucket| {
            // Beside its own table, a bucket needs one for the outcome that it tries.
            let peak = held + 2.0 * self.entries(bucket);
            let freed: f64 = bucket.tables.iter().map(|&used| self.entries(&self.buckets[used])).sum();
            held += self.entries(bucket) - freed;
            answers += self.entries(bucket);
            peak <= max_entries && answers <= MAX_ANSWERS
        })
    }

    /// For each choice of outcomes of the variables, the first being the fastest digit: `start`, changed by `step`
    /// for each variable and its outcome.
    fn spread<V: Copy>(&self, variables: &[usize], start: V, step: impl Fn(V, usize, usize) -> V) -> Vec<V> {
        variables.iter().fold(vec![start], |values, &variable| {
            let mut longer = Vec::new();
            for outcome in 0..self.ties.outcomes(variable) {
                longer.extend(values.iter().map(|&value| step(value, variable, outcome)));
            }
            longer
        })
    }

    /// What an outcome of one variable adds to the place in a bucket's table.
    fn offset(&self, bucket: &Bucket, variable: usize, outcome: usize) -> usize {
        let digit = bucket.neighbours.iter().position(|&neighbour| neighbour == variable);
        digit.map_or(0, |digit| outcome * self.ties.entries(&bucket.neighbours[..digit]) as usize)
    }

    /// The value of a term's letter for a variable, or 1 if it has none.
    fn factor(&self, term: usize, variable: usize, outcome: usize) -> i8 {
        let letter = self.ties.terms[term].iter().find(|(own, _)| *own == variable);
        letter.map_or(1, |&(_, letter)| {
            self.ties.scenario.letter_value(self.ties.variables[variable].0, letter, outcome)
        })
    }

    /// What a bucket's terms and tables give for one outcome of its setting, for all outcomes of the neighbours.
    fn worth<T: Number>(
        &self,
        bucket: &Bucket,
        outcome: usize,
        coefficients: &[T],
        tables: &[Vec<T>],
        stop: Stop,
    ) -> Vec<T> {
        let mut sums = vec![T::zero(); self.entries(bucket) as usize];
        // Signs and places are listed for each half of the digits, which takes next to no time or memory.
        let (fast, slow) = bucket.neighbours.split_at(bucket.neighbours.len().div_ceil(2));
        for &term in bucket.terms.iter().take_while(|_| !stop.is_requested()) {
            let step = |sign, variable, outcome| sign * self.factor(term, variable, outcome);
            let (inner, outer) =
                (self.spread(fast, 1, step), self.spread(slow, step(1, bucket.variable, outcome), step));
            let mut values = [T::zero(), T::zero(), coefficients[term].clone()];
            values[0] -= &coefficients[term];
            for (row, sign) in sums.chunks_mut(inner.len()).zip(outer).filter(|(_, sign)| *sign != 0) {
                row.iter_mut().zip(&inner).for_each(|(sum, own)| *sum += &values[(1 + sign * own) as usize]);
            }
        }
        for &table in &bucket.tables {
            let step =
                |place, variable, outcome| place + self.offset(&self.buckets[table], variable, outcome);
            let (inner, outer) =
                (self.spread(fast, 0, step), self.spread(slow, step(0, bucket.variable, outcome), step));
            for (row, start) in sums.chunks_mut(inner.len()).zip(outer) {
                let source = &tables[table][start..];
                row.iter_mut().zip(&inner).for_each(|(sum, &place)| *sum += &source[place]);
            }
        }
        sums
    }
}

impl Search for Elimination<'_> {
    type Found = Strategy;

    fn run<T: Number>(&self, coefficients: &[T], stop: Stop) -> Strategy {
        let mut strategy = Strategy::first(self.ties.scenario);
        let (mut tables, mut answers) = (Vec::<Vec<T>>::new(), Vec::<Vec<u8>>::new());
        for bucket in &self.buckets {
            let mut table = self.worth(bucket, 0, coefficients, &tables, stop);
            let mut best = vec![0; table.len()];
            for outcome in 1..self.ties.outcomes(bucket.variable) {
                if stop.is_requested() {
                    return strategy;
                }
                let rivals = self.worth(bucket, outcome, coefficients, &tables, stop);
                for ((value, answer), rival) in table.iter_mut().zip(&mut best).zip(rivals) {
                    if rival > *value {
                        (*value, *answer) = (rival, outcome as u8);
                    }
                }
            }
            bucket.tables.iter().for_each(|&used| tables[used] = Vec::new());
            tables.push(table);
            answers.push(best);
        }
        let mut outcomes = vec![0; self.buckets.len()];
        for (bucket, best) in self.buckets.iter().zip(&answers).rev() {
            let place = bucket
                .neighbours
                .iter()
                .rfold(0, |place, &own| place * self.ties.outcomes(own) + outcomes[own]);
            outcomes[bucket.variable] = best[place].into();
        }
        for (&(party, setting), outcome) in self.ties.variables.iter().zip(outcomes) {
            strategy.set(party, setting, outcome);
        }
        strategy
    }
}
