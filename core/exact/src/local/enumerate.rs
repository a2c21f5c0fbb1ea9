//! The search over the [`Levels`] of an expression, depth first and on all cores.
//! A change of one outcome updates the coefficients in place, and the last level is an [`Endgame`].

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use super::Strategy;
use super::integers::{Number, Search};
use super::levels::{Choice, Levels};
use super::respond::{Endgame, Task, best_answers, fill, transfer};
use super::stop::Stop;

/// A search of fewer steps than this stays on one thread.
const STEPS_WORTH_THREADS: f64 = 4e6;
/// The work is cut into about this many tasks for each thread.
const TASKS_PER_THREAD: usize = 32;

impl Search for Levels<'_> {
    type Found = Strategy;

    fn run<T: Number>(&self, coefficients: &[T], stop: Stop) -> Strategy {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let threads = if self.steps() < STEPS_WORTH_THREADS { 1 } else { cores };
        let mut tasks = 1;
        for choice in self.levels.iter().flat_map(|level| &level.choices) {
            if threads > 1 && tasks < TASKS_PER_THREAD * threads {
                tasks *= choice.outcomes.len();
            }
        }
        let next = AtomicUsize::new(0);
        let responses = self.scenario.shape().swap_remove(self.responder.0);
        let work = || {
            let mut walk = Walk::new(self, &responses, coefficients, stop);
            let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            for number in numbers.take_while(|&number| number < tasks) {
                walk.task = number;
                walk.enter(0, Task { number, count: tasks });
            }
            walk.record
        };
        let records: Vec<_> = thread::scope(|scope| {
            // Where no thread can be started, this one does all the tasks.
            let others: Vec<_> =
                (1..threads).flat_map(|_| thread::Builder::new().spawn_scoped(scope, work)).collect();
            let own = work();
            let joined = others
                .into_iter()
                .map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            joined.chain([own]).flatten().collect()
        });
        // The earliest task wins a tie, so that the answer does not depend on the threads.
        let best = records.into_iter().max_by(|a, b| a.value.cmp(&b.value).then(b.task.cmp(&a.task)));
        best.map_or_else(|| Strategy::first(self.scenario), |record| record.strategy)
    }
}

struct Record<T> {
    value: T,
    task: usize,
    strategy: Strategy,
}

struct Walk<'a, T> {
    plan: &'a Levels<'a>,
    /// The number of outcomes of each of the responder's settings.
    responses: &'a [usize],
    /// The coefficients before each level.
    values: Vec<Vec<T>>,
    endgame: Endgame<'a, T>,
    strategy: Strategy,
    task: usize,
    record: Option<Record<T>>,
}

impl<'a, T: Number> Walk<'a, T> {
    fn new(plan: &'a Levels<'a>, responses: &'a [usize], coefficients: &[T], stop: Stop<'a>) -> Self {
        let later = plan.levels.iter().map(|level| vec![T::zero(); level.size]);
        Self {
            plan,
            responses,
            values: [coefficients.to_vec()].into_iter().chain(later).collect(),
            endgame: Endgame::new(&plan.levels[plan.levels.len() - 1], responses, stop),
            strategy: Strategy::first(plan.scenario),
            task: 0,
            record: None,
        }
    }

    fn enter(&mut self, depth: usize, task: Task) {
        let level = &self.plan.levels[depth];
        if depth + 1 < self.plan.levels.len() {
            let (before, after) = self.values.split_at_mut(depth + 1);
            fill(&mut after[0], &level.always, &before[depth]);
            self.choose(depth, &level.choices, task);
        } else if self.endgame.play(&self.values[depth], task) {
            self.record = self.endgame.lead.as_ref().map(|lead| {
                let mut strategy = self.strategy.clone();
                for (choice, &outcome) in level.choices.iter().zip(&lead.outcomes) {
                    strategy.set(level.party, choice.setting, outcome.into());
                }
                let answers = best_answers(self.responses, &lead.faced).map(|(outcome, _)| outcome as u8);
                strategy.outcomes[self.plan.responder.0] = answers.collect();
                Record { value: lead.value.clone(), task: self.task, strategy }
            });
        }
    }

    fn choose(&mut self, depth: usize, choices: &[Choice], task: Task) {
        if self.endgame.stop.is_requested() {
            return;
        }
        let Some((choice, rest)) = choices.split_first() else { return self.enter(depth + 1, task) };
        let (outcomes, task) = task.split(choice.outcomes.len());
        for outcome in outcomes {
            let apply = |values: &mut [Vec<T>], direction| {
                let (before, after) = values.split_at_mut(depth + 1);
                transfer(&mut after[0], &choice.outcomes[outcome], &before[depth], direction);
            };
            self.strategy.set(self.plan.levels[depth].party, choice.setting, outcome);
            apply(&mut self.values, 1);
            self.choose(depth, rest, task);
            apply(&mut self.values, -1);
        }
    }
}
