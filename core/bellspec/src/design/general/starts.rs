//! Where the searches over the measurements begin, and how they go on from many places at once.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};
use std::sync::atomic::{AtomicU64, Ordering};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::ascent::{Ascent, Point};
use super::products::{PAULIS, correlators, qubits};
use crate::design::options::DesignOptions;
use crate::{Progress, Result};

/// Every party's measurements: a frame, and angles within it as `Strategy::new` reads them.
#[derive(Clone, Debug)]
pub(in crate::design) struct Choice {
    pub(super) frame: usize,
    pub(super) angles: Vec<f64>,
}

/// A function of the angles in each frame.
pub(super) type Landscape<'a> = dyn Fn(usize, &[f64]) -> Result<Point> + Sync + 'a;

/// A frame, and a point in it.
pub(super) type Sample = (usize, Point);

/// The turn of a party's measurements that only relabels them, as far as Q/L is concerned.
pub(super) fn period(options: &DesignOptions, non_orthogonal: bool) -> f64 {
    if options.exchangeable || non_orthogonal { PI } else { FRAC_PI_2 }
}

/// The direction and the length of each party's Bloch vector.
pub(super) fn bloch_vectors(state: &[f64]) -> Vec<(f64, f64)> {
    let means = correlators(state, &vec![PAULIS; qubits(state)]);
    let polar = |stride: usize| match means[stride].hypot(means[2 * stride]) {
        length if length < 1e-7 => (0.0, 0.0),
        length => (means[2 * stride].atan2(means[stride]), length),
    };
    (0..qubits(state) as u32).rev().map(|place| polar(3usize.pow(place))).collect()
}

/// The choices in which each party measures along and across its Bloch vector, or halfway between. The known
/// inequalities for graph states are among them, and these come out exactly.
pub(super) fn regular(states: &[&[f64]], non_orthogonal: bool) -> Vec<Choice> {
    let mut choices = Vec::new();
    for halfway in 0..states[0].len() {
        for (frame, state) in states.iter().enumerate() {
            let turn = |(place, (direction, _)): (usize, &(f64, f64))| {
                direction + FRAC_PI_4 * (1 - (halfway >> place & 1)) as f64
            };
            let mut angles: Vec<f64> = bloch_vectors(state).iter().rev().enumerate().map(turn).collect();
            angles.reverse();
            angles.resize(angles.len() << usize::from(non_orthogonal), FRAC_PI_2);
            choices.push(Choice { frame, angles });
        }
    }
    choices
}

/// So many seeded choices, shared among the frames.
pub(super) fn random(count: usize, frames: usize, qubits: usize, non_orthogonal: bool) -> Vec<Choice> {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let choice = |index: usize| {
        let mut angles: Vec<f64> = (0..qubits).map(|_| random.random_range(0.0..PI)).collect();
        angles.extend(
            (0..qubits).filter(|_| non_orthogonal).map(|_| FRAC_PI_2 + random.random_range(-0.5..0.5)),
        );
        Choice { frame: index % frames, angles }
    };
    (0..count).map(choice).collect()
}

/// The landscape at each choice, the highest first.
pub(super) fn sampled(
    stage: &str,
    progress: &dyn Progress,
    choices: &[Choice],
    landscape: &Landscape,
) -> Result<Vec<Sample>> {
    in_parallel(stage, progress, choices, &|Choice { frame, angles }| {
        Ok((*frame, landscape(*frame, angles)?))
    })
    .map(ranked)
}

/// The maximum near each sample, the highest first.
pub(super) fn climbed(
    stage: &str,
    progress: &dyn Progress,
    samples: &[Sample],
    ascent: Ascent,
    landscape: &Landscape,
) -> Result<Vec<Sample>> {
    let climb = |(frame, start): &Sample| {
        Ok((*frame, ascent.climb(start.clone(), &|angles| landscape(*frame, angles))?))
    };
    in_parallel(stage, progress, samples, &climb).map(ranked)
}

/// The highest first. Values that differ by rounding alone keep their order.
pub(super) fn ranked(mut samples: Vec<Sample>) -> Vec<Sample> {
    samples.sort_by_key(|(_, point)| -(point.value * 1e9).round() as i64);
    samples
}

/// The first so many ranked samples whose values differ, since equal ones are mostly images under a symmetry.
pub(super) fn distinct(samples: &[Sample], count: usize) -> Vec<Sample> {
    let mut samples = samples.to_vec();
    samples.dedup_by(|next, kept| next.0 == kept.0 && (next.1.value - kept.1.value).abs() < 1e-6);
    samples.truncate(count);
    samples
}

pub(super) fn in_parallel<T: Sync, U: Send>(
    stage: &str,
    progress: &dyn Progress,
    items: &[T],
    work: &(dyn Fn(&T) -> Result<U> + Sync),
) -> Result<Vec<U>> {
    let done = AtomicU64::new(0);
    progress.stage(stage, Some(items.len() as u64));
    bellspec_sdp::start_threads();
    let counted = |item| work(item).inspect(|_| progress.reached(done.fetch_add(1, Ordering::Relaxed) + 1));
    items.par_iter().with_max_len(1).map(counted).collect()
}
