//! From bounds on the Bell value at each angle to the best line for the measurement fidelity, in floats.
//!
//! Bell values here are oriented excesses: less the constant, and negated for a `>=` inequality.

use std::f64::consts::PI;

use bellspec_exact::certificate::AngleFunction;

use crate::golden_section::golden_minimum;

/// The number of steps into which the angles from 0 to π are divided.
const STEPS: usize = 2048;

/// The steepest line, in fidelity over the whole range of Bell values.
const STEEPEST: f64 = 1e3;

/// function(θ) ≥ slope·value + intercept, with a positive slope.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub function: AngleFunction,
    pub slope: f64,
    pub intercept: f64,
}

pub(super) struct Envelope {
    pub ideal_angle: f64,
    pub cuts: Vec<Cut>,
}

impl Cut {
    /// The highest value that this allows at an angle.
    pub fn limit(&self, angle: f64) -> f64 {
        let own = match self.function {
            AngleFunction::Cosine => angle.cos(),
            AngleFunction::MinusCosine => -angle.cos(),
            AngleFunction::SineSquared => angle.sin().powi(2),
        };
        (own - self.intercept) / self.slope
    }
}

fn angles() -> impl Iterator<Item = f64> + Clone {
    (0..=STEPS).map(|step| PI * step as f64 / STEPS as f64)
}

impl Envelope {
    pub fn limit(&self, angle: f64) -> f64 {
        self.cuts.iter().map(|cut| cut.limit(angle)).fold(f64::INFINITY, f64::min)
    }

    fn fidelity(&self, angle: f64) -> f64 {
        (1.0 + ((angle - self.ideal_angle) / 2.0).cos()) / 2.0
    }

    /// The slope of the line that is highest at a value. `size` is about the range of Bell values.
    pub fn best_slope(&self, value: f64, size: f64) -> f64 {
        if self.cuts.is_empty() {
            return 0.0;
        }
        let points: Vec<_> =
            angles().map(|angle| (self.fidelity(angle), self.limit(angle) - value)).collect();
        let loss = |slope: f64| {
            points.iter().map(|(own, beyond)| slope * beyond - own).fold(f64::NEG_INFINITY, f64::max)
        };
        let (slope, least) = golden_minimum(0.0, STEEPEST / size, 80, loss);
        if least < loss(0.0) { slope } else { 0.0 }
    }

    /// The angles at which a line of this slope is held down, each with the intercept that it allows, the lowest first.
    pub fn valleys(&self, slope: f64) -> Vec<(f64, f64)> {
        let height =
            |angle: f64| self.fidelity(angle) - if slope > 0.0 { slope * self.limit(angle) } else { 0.0 };
        let grid: Vec<_> = angles().map(|angle| (angle, height(angle))).collect();
        let valley = |step: usize| {
            let (left, own, right) = (grid[step.saturating_sub(1)], grid[step], grid[(step + 1).min(STEPS)]);
            let lowest = || golden_minimum(left.0, right.0, 30, height);
            (own.1 <= left.1 && own.1 <= right.1)
                .then(lowest)
                .map(|found| if found.1 < own.1 { found } else { own })
        };
        let mut valleys: Vec<_> = (0..=STEPS).filter_map(valley).collect();
        valleys.sort_by(|a, b| a.1.total_cmp(&b.1));
        valleys
    }

    /// For each cut, whether it is the tightest at some angle that matters.
    pub fn needed(&self, slope: f64) -> Vec<bool> {
        let mut needed = vec![false; self.cuts.len()];
        let beside = self
            .valleys(slope)
            .into_iter()
            .flat_map(|(angle, _)| [-1e-5, 0.0, 1e-5].map(|shift| angle + shift));
        for angle in angles().chain(beside).filter(|_| slope > 0.0) {
            let tightest = (0..self.cuts.len())
                .min_by(|&a, &b| self.cuts[a].limit(angle).total_cmp(&self.cuts[b].limit(angle)));
            tightest.into_iter().for_each(|cut| needed[cut] = true);
        }
        needed
    }
}
