//! The last two parties: branch and bound over the outcomes of one, while the other responds.
//!
//! Facing coefficients v, the responder's best answer is worth
//! f(v) = v₀ + Σ |vₛ| over two-outcome settings + Σ max(0, vₛ,₀, vₛ,₁, ...) over the others.
//! Each choice of the other party adds a row to v. As f is subadditive, a branch is worth at most f of
//! the rows so far plus the best f of the remaining rows alone, which is the same problem, only smaller.

use super::integers::Number;
use super::levels::{Level, Transfer};
use super::stop::Stop;

/// The most choices at the end whose own optimum is found in order to prune.
const MAX_TAIL_BOUNDS: usize = 12;
/// Long rows are padded with zeros to a multiple of this, to fill whole vector registers.
const PADDING: usize = 16;

/// The best value so far, with the outcomes of the last level's choices and what the responder then faces.
pub(super) struct Lead<T> {
    pub value: T,
    pub outcomes: Vec<u8>,
    pub faced: Vec<T>,
}

pub(super) struct Endgame<'a, T> {
    level: &'a Level,
    /// The number of outcomes of each of the responder's settings, unless it is always 2.
    responses: Option<&'a [usize]>,
    /// The coefficients that the rows and the bounds on their tails were made from.
    source: Vec<T>,
    /// What each outcome of each choice adds.
    rows: Vec<Vec<Vec<T>>>,
    /// The most that the choices from each one on can add, where it is known.
    tail_bounds: Vec<Option<T>>,
    /// v before each choice, and after the last.
    faced: Vec<Vec<T>>,
    outcomes: Vec<u8>,
    pub lead: Option<Lead<T>>,
    pub stop: Stop<'a>,
}

impl<'a, T: Number> Endgame<'a, T> {
    pub fn new(level: &'a Level, responses: &'a [usize], stop: Stop<'a>) -> Self {
        let settings = level.size - 1;
        let zeros = vec![
            T::zero();
            1 + if settings > PADDING { settings.next_multiple_of(PADDING) } else { settings }
        ];
        let choices = level.choices.len();
        Self {
            level,
            responses: responses.iter().any(|&outcomes| outcomes > 2).then_some(responses),
            source: Vec::new(),
            rows: level.choices.iter().map(|choice| vec![zeros.clone(); choice.outcomes.len()]).collect(),
            tail_bounds: vec![None; choices],
            faced: vec![zeros; choices + 1],
            outcomes: vec![0; choices],
            lead: None,
            stop,
        }
    }

    /// Searches the task's share of the level for these coefficients, and tells whether the lead changed.
    pub fn play(&mut self, source: &[T], task: Task) -> bool {
        if self.source != source {
            self.prepare(source);
        }
        fill(&mut self.faced[0], &self.level.always, source);
        self.branch(0, task)
    }

    fn prepare(&mut self, source: &[T]) {
        source.clone_into(&mut self.source);
        for (rows, choice) in self.rows.iter_mut().zip(&self.level.choices) {
            rows.iter_mut().zip(&choice.outcomes).for_each(|(row, transfers)| fill(row, transfers, source));
        }
        let (choices, lead) = (self.rows.len(), self.lead.take());
        for first in (0..choices).rev().take(MAX_TAIL_BOUNDS.min(choices.saturating_sub(2) / 2)) {
            self.faced[first].fill(T::zero());
            self.tail_bounds[first] = None;
            self.branch(first, Task::WHOLE);
            self.tail_bounds[first] = self.lead.take().map(|lead| lead.value);
        }
        self.lead = lead;
    }

    fn branch(&mut self, choice: usize, task: Task) -> bool {
        let last = choice == self.rows.len();
        if last || (self.lead.is_some() && self.tail_bounds[choice].is_some()) {
            let mut value = worth(self.responses, &self.faced[choice]);
            self.tail_bounds.get(choice).into_iter().flatten().for_each(|bound| value += bound);
            if self.lead.as_ref().is_some_and(|lead| value <= lead.value) {
                return false;
            }
            if last {
                self.lead =
                    Some(Lead { value, outcomes: self.outcomes.clone(), faced: self.faced[choice].clone() });
                return true;
            }
        }
        if self.stop.is_requested() {
            return false;
        }
        let (outcomes, task) = task.split(self.rows[choice].len());
        let mut improved = false;
        for outcome in outcomes {
            self.outcomes[choice] = outcome as u8;
            let (before, after) = self.faced.split_at_mut(choice + 1);
            add(&mut after[0], &before[choice], &self.rows[choice][outcome]);
            improved |= self.branch(choice + 1, task);
        }
        improved
    }
}

/// One of `count` equal shares of a search, which fixes the outcomes of the first few choices.
#[derive(Clone, Copy)]
pub(super) struct Task {
    pub number: usize,
    pub count: usize,
}

impl Task {
    const WHOLE: Self = Self { number: 0, count: 1 };

    /// The outcomes to try at a choice, and the task below it.
    pub fn split(self, outcomes: usize) -> (std::ops::Range<usize>, Self) {
        if self.count == 1 {
            return (0..outcomes, self);
        }
        let count = self.count / outcomes;
        (self.number / count..self.number / count + 1, Self { number: self.number % count, count })
    }
}

pub(super) fn fill<T: Number>(target: &mut [T], transfers: &[Transfer], source: &[T]) {
    target.fill(T::zero());
    transfer(target, transfers, source, 1);
}

pub(super) fn transfer<T: Number>(target: &mut [T], transfers: &[Transfer], source: &[T], direction: i8) {
    for Transfer { from, to, sign } in transfers {
        target[*to as usize].add_signed(&source[*from as usize], sign * direction);
    }
}

fn add<T: Number>(sums: &mut [T], left: &[T], right: &[T]) {
    for (sum, (left, right)) in sums.iter_mut().zip(left.iter().zip(right)) {
        sum.clone_from(left);
        *sum += right;
    }
}

/// f(v).
fn worth<T: Number>(responses: Option<&[usize]>, faced: &[T]) -> T {
    let mut total = faced[0].clone();
    match responses {
        None => faced[1..].iter().for_each(|value| total += &value.clone().max(negated(value))),
        Some(responses) => best_answers(responses, faced).for_each(|(_, gain)| total += &gain),
    }
    total
}

/// The responder's best outcome of each setting, with what it gains.
pub(super) fn best_answers<'a, T: Number>(
    responses: &'a [usize],
    faced: &'a [T],
) -> impl Iterator<Item = (usize, T)> {
    let mut rest = &faced[1..];
    responses.iter().map(move |&outcomes| {
        let own;
        (own, rest) = rest.split_at(outcomes - 1);
        let last = if outcomes == 2 { negated(&own[0]) } else { T::zero() };
        let better = |best: (usize, T), (outcome, gain): (usize, &T)| {
            if *gain >= best.1 { (outcome, gain.clone()) } else { best }
        };
        own.iter().enumerate().rfold((outcomes - 1, last), better)
    })
}

fn negated<T: Number>(value: &T) -> T {
    let mut negated = T::zero();
    negated -= value;
    negated
}
