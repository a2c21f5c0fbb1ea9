//! The ascent: steps in a trust region, each against the angles at which recent candidates did worst.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use rayon::prelude::*;

use super::budget::Budget;
use super::jordan::Landscape;
use super::step::Candidate;
use crate::{Progress, Result};

/// At the maximum any slope is too small, so the search stays this share of the violation below it.
const BELOW_MAXIMUM: f64 = 2e-3;

const FIRST_RADIUS: f64 = 0.08;
/// The search ends when a step promises less fidelity than this.
const LEAST_GAIN: f64 = 2e-5;

/// Each candidate adds its worst points to those that the steps look at, where they stay for some steps
/// after they last mattered.
const WORST_POINTS: usize = 24;
const MEMORY: usize = 3;

/// The number of points from which a candidate's minima between the grid's points are sought.
const DESCENTS: usize = 16;

/// The parameters of the best channels found.
pub(super) fn climb(
    landscape: &Landscape,
    budget: &Budget,
    ideal: &[f64],
    value: f64,
    progress: &dyn Progress,
) -> Result<Vec<f64>> {
    progress.stage("optimising the extraction", Some(budget.steps as u64));
    bellspec_sdp::start_threads();
    let deficit = ((landscape.ideal_value - value) / landscape.violation).max(BELOW_MAXIMUM);
    let value = landscape.ideal_value - deficit * landscape.violation;
    let mut pool = Pool::new(landscape, budget.grid, ideal);
    let mut checks = Checks::new(landscape, budget.word_length);
    let mut best = Candidate { parameters: landscape.ansatz.start(), slope: 1.0, value };
    let mut heights = pool.survey(&best);
    let (mut radius, mut last_needed) = (FIRST_RADIUS, BTreeMap::new());
    for index in 0..budget.steps {
        progress.proceed()?;
        last_needed.extend(pool.worst(&heights).into_iter().map(|point| (point, index)));
        last_needed.retain(|_, needed| *needed + MEMORY >= index);
        let points: Vec<_> = last_needed.keys().map(|&point| pool.points[point].as_slice()).collect();
        let mut step = best.step(landscape, &points, &checks.angles(), radius)?;
        last_needed
            .values_mut()
            .zip(&step.multipliers)
            .filter(|(_, multiplier)| **multiplier > 1e-4)
            .for_each(|(needed, _)| *needed = index);
        checks.repair(&mut step.candidate.parameters);
        let trial = pool.survey(&step.candidate);
        last_needed.extend(pool.worst(&trial).into_iter().map(|point| (point, index)));
        heights.extend(pool.heights(&best, heights.len()));
        let (promised, gained) = (step.promise - lowest(&heights), lowest(&trial) - lowest(&heights));
        if gained > 0.0 {
            (best, heights) = (step.candidate, trial);
        }
        radius *= match gained / promised {
            0.6.. => 1.5,
            0.2.. => 1.0,
            _ => 0.6,
        };
        progress.reached(index as u64 + 1);
        if promised < LEAST_GAIN {
            break;
        }
    }
    Ok(best.parameters)
}

fn lowest(heights: &[f64]) -> f64 {
    heights.iter().copied().fold(f64::INFINITY, f64::min)
}

/// The angles at which candidates are judged: a grid, and the minima found between its points.
struct Pool<'a> {
    landscape: &'a Landscape,
    points: Vec<Vec<f64>>,
    spacing: f64,
}

impl<'a> Pool<'a> {
    fn new(landscape: &'a Landscape, grid: usize, ideal: &[f64]) -> Self {
        let spacing = PI / (grid - 1) as f64;
        let mut points = vec![Vec::new()];
        for (party, class) in landscape.class_of.iter().enumerate() {
            // Alike parties take their angles in order.
            let previous = landscape.class_of[..party].iter().rposition(|other| other == class);
            let longer = |point: &Vec<f64>| -> Vec<_> {
                let angles = (0..grid)
                    .map(|k| k as f64 * spacing)
                    .filter(|&angle| previous.is_none_or(|p| angle >= point[p]));
                angles.map(|angle| [point.as_slice(), &[angle]].concat()).collect()
            };
            points = points.iter().flat_map(longer).collect();
        }
        points.push(ideal.to_vec());
        Self { landscape, points, spacing }
    }

    /// What a candidate proves if only these angles existed.
    fn height(&self, candidate: &Candidate, angles: &[f64]) -> f64 {
        candidate.matrix(self.landscape, angles).symmetric_eigenvalues().min()
    }

    fn heights(&self, candidate: &Candidate, first: usize) -> Vec<f64> {
        self.points[first..].par_iter().map(|angles| self.height(candidate, angles)).collect()
    }

    /// A candidate's heights at all points, after its own minima have been added.
    fn survey(&mut self, candidate: &Candidate) -> Vec<f64> {
        let mut heights = self.heights(candidate, 0);
        let starts = self.spread(&heights, DESCENTS, 1.5 * self.spacing);
        let minima: Vec<_> =
            starts.par_iter().map(|&start| self.descend(candidate, start, heights[start])).collect();
        for (angles, height) in minima.into_iter().flatten() {
            self.points.push(angles);
            heights.push(height);
        }
        heights
    }

    /// The points that a step must look at: the very lowest, and low ones far from those.
    fn worst(&self, heights: &[f64]) -> Vec<usize> {
        [0.1, 1.5]
            .into_iter()
            .flat_map(|apart| self.spread(heights, WORST_POINTS, apart * self.spacing))
            .collect()
    }

    /// The lowest points that are some distance apart.
    fn spread(&self, heights: &[f64], count: usize, apart: f64) -> Vec<usize> {
        let mut order: Vec<_> = (0..heights.len()).collect();
        order.sort_by(|&i, &j| heights[i].total_cmp(&heights[j]));
        let mut chosen: Vec<usize> = Vec::new();
        for point in order {
            let far = |&other: &usize| {
                self.points[point].iter().zip(&self.points[other]).any(|(a, b)| (a - b).abs() > apart)
            };
            if chosen.len() < count && chosen.iter().all(far) {
                chosen.push(point);
            }
        }
        chosen
    }

    /// A lower point near a given one, by a search along each angle with shrinking strides.
    fn descend(&self, candidate: &Candidate, start: usize, height: f64) -> Option<(Vec<f64>, f64)> {
        let mut lowest = (self.points[start].clone(), height);
        for stride in [0.5, 0.25, 0.25, 0.12, 0.06, 0.03].map(|share| share * self.spacing) {
            for party in 0..lowest.0.len() {
                let moves = [stride, -stride].into_iter().map(|change| lowest.0[party] + change);
                let mut trials = moves.filter(|angle| (0.0..=PI).contains(angle)).map(|angle| {
                    let angles = [&lowest.0[..party], &[angle], &lowest.0[party + 1..]].concat();
                    let height = self.height(candidate, &angles);
                    (angles, height)
                });
                if let Some(lower) = trials.find(|(_, height)| *height < lowest.1) {
                    lowest = lower;
                }
            }
        }
        (lowest.1 < height - 1e-7).then_some(lowest)
    }
}

/// The angles at which steps keep the Choi matrices positive: a grid, and where they recently were not.
struct Checks<'a> {
    landscape: &'a Landscape,
    grid: Vec<(usize, f64)>,
    recent: Vec<Vec<(usize, f64)>>,
}

impl<'a> Checks<'a> {
    fn new(landscape: &'a Landscape, word_length: usize) -> Self {
        let intervals = 4 * (word_length + 1);
        let of_class = |class| (0..=intervals).map(move |k| (class, PI * k as f64 / intervals as f64));
        Self {
            landscape,
            grid: landscape.ansatz.leading_classes().into_iter().flat_map(of_class).collect(),
            recent: Vec::new(),
        }
    }

    fn angles(&self) -> Vec<(usize, f64)> {
        self.grid.iter().chain(self.recent.iter().rev().take(2 * MEMORY).flatten()).copied().collect()
    }

    /// Mixes in the white noise that makes up for any dip between the angles, and remembers the dips.
    fn repair(&mut self, parameters: &mut [f64]) {
        let mut dips = self.landscape.ansatz.weakest_angles(parameters);
        dips.retain(|(.., eigenvalue)| *eigenvalue < -1e-7);
        let deepest = dips.iter().map(|(.., eigenvalue)| -eigenvalue).fold(0.0, f64::max);
        parameters.iter_mut().for_each(|parameter| *parameter /= 1.0 + deepest);
        self.recent.push(dips.into_iter().map(|(class, angle, _)| (class, angle)).collect());
    }
}
