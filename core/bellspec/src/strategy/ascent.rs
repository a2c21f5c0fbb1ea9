//! The see-saw iteration: improve the state, then each party's measurements, with the rest held fixed.
//!
//! No step lowers the value. Where the steps get short, Anderson's method jumps ahead, and a jump that
//! loses value is taken back.

use std::sync::atomic::{AtomicU64, Ordering};

use num_complex::Complex64;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::anderson::Anderson;
use super::basis::{Basis, Ranks};
use super::jacobi::Matrix;
use super::lanczos::{dot, improved, normalise, top_eigenpair};
use super::operator::BellOperator;
use super::register::Register;
use crate::Progress;

/// When to stop: at a step of this length, or after this many.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    step: f64,
    sweeps: usize,
}

/// Enough to tell which maximum a start leads to.
pub(super) const ROUGH: Goal = Goal { step: 1e-4, sweeps: 60 };
/// Enough for every digit of the value, which is stationary.
pub(super) const EXACT_VALUE: Goal = Goal { step: 1e-9, sweeps: 1000 };
/// Enough for the state and the measurements themselves.
pub(super) const EXACT_STRATEGY: Goal = Goal { step: 3e-14, sweeps: 1000 };

/// A state and each party's measurements.
#[derive(Clone, Debug)]
pub(super) struct Strategy {
    pub state: Vec<f64>,
    pub bases: Vec<Vec<Basis>>,
    /// The mean of the operator's sum over paths.
    pub mean: f64,
}

/// The search for strategies in one space.
pub(super) struct Ascent<'a> {
    pub operator: &'a BellOperator,
    pub register: &'a Register,
    /// The state, if only the measurements are sought.
    pub fixed_state: Option<&'a [f64]>,
}

impl Ascent<'_> {
    /// Runs `climb` from seeded random starts in parallel, and returns the results, best first.
    pub fn restarts(
        &self,
        count: usize,
        seed: u64,
        progress: &dyn Progress,
        climb: &(dyn Fn(usize, Strategy) -> Strategy + Sync),
    ) -> Vec<Strategy> {
        /// Results are thinned out after this many, so that memory does not grow with the count.
        const BATCH: usize = 32;
        let (done, mut best) = (AtomicU64::new(0), Vec::new());
        bellspec_sdp::start_threads();
        // The first batch always runs, so that there is a result. The caller asks again whether to go on.
        for first in (0..count).step_by(BATCH).take_while(|&first| first == 0 || !progress.is_cancelled()) {
            best.truncate(BATCH);
            best.par_extend((first..count.min(first + BATCH)).into_par_iter().map(|index| {
                let strategy = climb(index, self.random_start(seed, index));
                progress.reached(done.fetch_add(1, Ordering::Relaxed) + 1);
                strategy
            }));
            best.sort_by(|first: &Strategy, second| second.mean.total_cmp(&first.mean));
        }
        best
    }

    fn random_start(&self, seed: u64, index: usize) -> Strategy {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(index as u64);
        let scenario = self.operator.scenario();
        let mut bases: Vec<Vec<Basis>> = Vec::new();
        for party in scenario.parties() {
            // Many parties rarely find their way to a common choice, so half the starts begin with one.
            let (dimension, complex) = (self.register.dimensions[party.0], self.register.complex);
            let alike = self.operator.is_symmetric() && dimension == self.register.dimensions[0];
            let common = bases.first().filter(|_| alike && index.is_multiple_of(2));
            let fresh =
                |setting| Basis::random(dimension, complex, scenario.outcomes(party, setting), &mut random);
            bases.push(common.cloned().unwrap_or_else(|| scenario.settings(party).map(fresh).collect()));
        }
        self.start_from(bases, &mut random, 1e-2)
    }

    /// The measurements with the state that suits them, to a relative residual.
    pub fn start_from(&self, bases: Vec<Vec<Basis>>, random: &mut ChaCha8Rng, tolerance: f64) -> Strategy {
        let state = self.fixed_state.map(<[f64]>::to_vec).unwrap_or_else(|| {
            let letters = all_letters(&bases);
            let map = |vector: &[f64]| self.operator.apply(self.register, &letters, vector);
            top_eigenpair(&map, self.register.random_state(random), &[], tolerance).vector
        });
        Strategy { state, bases, mean: f64::NEG_INFINITY }
    }

    pub fn climb(&self, start: Strategy, ranks: Ranks, goal: Goal) -> Strategy {
        let (mut best, mut history, mut jump) = (start, Anderson::default(), None::<Strategy>);
        for _ in 0..goal.sweeps {
            let point = jump.as_ref().unwrap_or(&best);
            let next = self.step(point, ranks);
            if jump.is_some() && next.mean < best.mean - 1e-14 * best.mean.abs() {
                history.restart();
                jump = None;
                continue;
            }
            let step = history.record(&coordinates(point), coordinates(&next));
            best = next;
            if step <= goal.step {
                break;
            }
            jump = history.extrapolate().map(|estimate| self.nearest(&best, &estimate));
        }
        best
    }

    /// A rough climb that may change the ranks. Free ranks soon fall into a deterministic strategy, but some
    /// maxima need them from the start, so every fourth start has them at once.
    pub fn climb_roughly(&self, index: usize, start: Strategy) -> Strategy {
        let start = if index % 4 == 3 { start } else { self.climb(start, Ranks::Kept, ROUGH) };
        self.climb(start, Ranks::Free, ROUGH)
    }

    /// The strategy with rounding errors removed from its norm and its bases, and its mean recomputed.
    pub fn evaluated(&self, strategy: &Strategy) -> Strategy {
        let mut clean = self.nearest(strategy, &coordinates(strategy));
        let image = self.operator.apply(self.register, &all_letters(&clean.bases), &clean.state);
        clean.mean = dot(&clean.state, &image);
        clean
    }

    fn step(&self, from: &Strategy, ranks: Ranks) -> Strategy {
        let (mut state, mut bases) = (from.state.clone(), from.bases.clone());
        let mut letters = all_letters(&bases);
        if self.fixed_state.is_none() {
            state = improved(&|vector| self.operator.apply(self.register, &letters, vector), state).vector;
        }
        let mean = self.operator.sweep(self.register, &mut letters, &state, &mut |party, mut gradients| {
            for basis in &mut bases[party.0] {
                let (own, rest) = gradients.split_at(basis.letter_count());
                basis.improve(own, ranks);
                gradients = rest;
            }
            bases[party.0].iter().flat_map(Basis::letters).collect()
        });
        Strategy { state, bases, mean }
    }

    /// The valid strategy near some coordinates, with the ranks of `like`.
    fn nearest(&self, like: &Strategy, coordinates: &[f64]) -> Strategy {
        let (state, mut pointers) = coordinates.split_at(like.state.len());
        let mut state = state.to_vec();
        normalise(&mut state);
        let mut bases = like.bases.clone();
        for basis in bases.iter_mut().flatten() {
            let dimension = basis.dimension();
            let (pointer, rest) = pointers.split_at(2 * dimension * dimension);
            pointers = rest;
            let entries = pointer.chunks(2).map(|parts| Complex64::new(parts[0], parts[1])).collect();
            *basis = basis.with_pointer(&Matrix::from_vec(dimension, dimension, entries));
        }
        Strategy { state, bases, mean: f64::NEG_INFINITY }
    }
}

pub(super) fn all_letters(bases: &[Vec<Basis>]) -> Vec<Vec<Matrix>> {
    bases.iter().map(|party| party.iter().flat_map(Basis::letters).collect()).collect()
}

fn coordinates(strategy: &Strategy) -> Vec<f64> {
    let mut coordinates = strategy.state.clone();
    for basis in strategy.bases.iter().flatten() {
        coordinates.extend(basis.pointer().as_slice().iter().flat_map(|entry| [entry.re, entry.im]));
    }
    coordinates
}
