//! A local maximum of a function whose gradient is known, by the BFGS method.
//!
//! The line search asks only for Wolfe's weak conditions, with which the method also reaches a maximum at a kink.

use crate::Result;
use crate::strategy::lanczos::{add_scaled, dot};

/// A step must gain this share of what the gradient promises,
const GAIN: f64 = 1e-4;
/// and is long enough once the slope has fallen to this share.
const FLATTENED: f64 = 0.9;
/// The most trials along one line.
const MAX_TRIALS: usize = 12;

/// A function's value and gradient at a place.
#[derive(Clone, Debug)]
pub(super) struct Point {
    pub place: Vec<f64>,
    pub value: f64,
    pub gradient: Vec<f64>,
}

#[derive(Clone, Copy)]
pub(super) struct Ascent {
    /// The length of the first step.
    pub step: f64,
    /// The ascent ends when a step promises less than this,
    pub tolerance: f64,
    /// or after so many values.
    pub evaluations: usize,
}

impl Ascent {
    pub fn climb(self, mut here: Point, function: &dyn Fn(&[f64]) -> Result<Point>) -> Result<Point> {
        let (size, mut left) = (here.place.len(), self.evaluations);
        let scale = self.step / dot(&here.gradient, &here.gradient).sqrt().max(1e-6);
        let mut inverse: Vec<Vec<f64>> =
            (0..size).map(|i| (0..size).map(|j| if i == j { scale } else { 0.0 }).collect()).collect();
        loop {
            let direction: Vec<f64> = inverse.iter().map(|row| dot(row, &here.gradient)).collect();
            if dot(&direction, &here.gradient) <= self.tolerance {
                return Ok(here);
            }
            let Some(next) = along(&here, &direction, &mut left, function)? else { return Ok(here) };
            update(&mut inverse, &here, &next);
            here = next;
        }
    }
}

/// A higher point along a direction, if one is found with the evaluations that are left.
fn along(
    here: &Point,
    direction: &[f64],
    left: &mut usize,
    function: &dyn Fn(&[f64]) -> Result<Point>,
) -> Result<Option<Point>> {
    let slope = dot(direction, &here.gradient);
    // The variables are angles and amplitudes, so a step longer than 1 is no longer local.
    let longest = dot(direction, direction).sqrt().recip();
    let (mut short, mut long, mut length, mut higher) = (0.0, None, longest.min(1.0), None);
    for _ in 0..MAX_TRIALS.min(*left) {
        *left -= 1;
        let mut place = here.place.clone();
        add_scaled(&mut place, length, direction);
        let point = function(&place)?;
        if point.value < here.value + GAIN * length * slope || point.value.is_nan() {
            long = Some(length);
        } else if dot(direction, &point.gradient) > FLATTENED * slope && length < longest {
            (short, higher) = (length, Some(point));
        } else {
            return Ok(Some(point));
        }
        length = long.map_or(2.0 * length, |long| 0.5 * (short + long));
    }
    Ok(higher)
}

/// The BFGS update of the inverse of the negated Hessian.
fn update(inverse: &mut [Vec<f64>], from: &Point, to: &Point) {
    let step: Vec<f64> = to.place.iter().zip(&from.place).map(|(x, y)| x - y).collect();
    let change: Vec<f64> = from.gradient.iter().zip(&to.gradient).map(|(x, y)| x - y).collect();
    let curvature = dot(&step, &change);
    if curvature > 0.0 {
        let image: Vec<f64> = inverse.iter().map(|row| dot(row, &change)).collect();
        let weight = 1.0 + dot(&change, &image) / curvature;
        for (index, row) in inverse.iter_mut().enumerate() {
            add_scaled(row, (weight * step[index] - image[index]) / curvature, &step);
            add_scaled(row, -step[index] / curvature, &image);
        }
    }
}

/// The gradient of a smooth function that is cheap, by central differences.
pub(super) fn gradient(place: &[f64], function: &dyn Fn(&[f64]) -> f64) -> Vec<f64> {
    const STEP: f64 = 1e-5;
    let shifted = |index: usize, shift: f64| {
        let mut place = place.to_vec();
        place[index] += shift;
        function(&place)
    };
    (0..place.len()).map(|index| (shifted(index, STEP) - shifted(index, -STEP)) / (2.0 * STEP)).collect()
}
