//! Q/L as a function of the angle φ, and the choice among its local maxima.

use std::sync::atomic::{AtomicU64, Ordering};

use bellspec_exact::Surd;
use num_rational::BigRational;
use rayon::prelude::*;

use super::program::{RatioProgram, Solution};
use super::{DesignOptions, LEAST_VIOLATION};
use crate::bound::nearest_decimal;
use crate::strategy::collective::local_maxima;
use crate::{Progress, Result};

/// The grid's step is π over this. It meets every multiple of π/12 and π/16.
const STEPS: usize = 240;
/// A maximum is located to this many decimals of φ/π.
const DECIMALS: u32 = 10;

/// The solution at each point of the grid.
pub(super) struct Scan(Vec<Solution>);

pub(super) struct Choice {
    pub angle_over_pi: Surd,
    pub solution: Solution,
    /// The highest (φ/π, Q/L), if that was not acceptable.
    pub passed_over: Option<(f64, f64)>,
}

type Sample = (Surd, Solution);

/// The last grid point that gives something new.
///
/// A quarter turn takes (M₁, M₂) to (M₂, −M₁), which is only a relabelling unless the two settings
/// must be exchangeable. A state that Z or X at every qubit leaves alone has φ and −φ alike.
fn last_index(amplitudes: &[f64], options: &DesignOptions) -> usize {
    let has_parity =
        |parity: usize| amplitudes.iter().skip(parity).step_by(2).all(|&amplitude| amplitude == 0.0);
    let flips_to = |sign: f64| amplitudes.iter().zip(amplitudes.iter().rev()).all(|(&x, &y)| x == sign * y);
    match (options.exchangeable, has_parity(0) || has_parity(1) || flips_to(1.0) || flips_to(-1.0)) {
        (true, _) => STEPS,
        (false, false) => STEPS / 2,
        (false, true) => STEPS / 4,
    }
}

fn angle(index: usize) -> f64 {
    index as f64 / STEPS as f64
}

impl Scan {
    pub fn new(program: &RatioProgram, amplitudes: &[f64], options: &DesignOptions) -> Result<Self> {
        let (count, done) = (last_index(amplitudes, options) + 1, AtomicU64::new(0));
        options.progress.stage("scanning the angle", Some(count as u64));
        bellspec_sdp::start_threads();
        let solutions = (0..count).into_par_iter().map(|index| {
            options.progress.reached(done.fetch_add(1, Ordering::Relaxed));
            program.solve(angle(index))
        });
        solutions.collect::<Result<_>>().map(Self)
    }

    /// The pairs (φ/π, Q/L).
    pub fn points(&self) -> Vec<(f64, f64)> {
        self.0.iter().enumerate().map(|(index, solution)| (angle(index), solution.ratio())).collect()
    }

    /// The highest accepted one among the maxima and the grid points, or else the highest of all.
    pub fn choose(
        &self,
        program: &RatioProgram,
        progress: &dyn Progress,
        accepted: &dyn Fn(f64, &Solution) -> Option<Solution>,
    ) -> Result<Choice> {
        progress.stage("refining the angle", None);
        let mut peaks = self.peaks();
        let mut pool: Vec<Sample> = (0..self.0.len()).rev().map(|index| self.sample(index)).collect();
        let mut highest: Option<Sample> = None;
        for step in 1.. {
            progress.proceed()?;
            progress.reached(step);
            // Ratios that differ by rounding alone stay in the order of the grid.
            pool.sort_by_key(|(_, solution)| (solution.ratio() * 1e10).round() as i64);
            let best = pool.last().map_or(1.0, |(_, solution)| solution.ratio());
            if let Some(peak) = peaks.pop_if(|peak| self.highest_nearby(*peak) >= best) {
                pool.extend(self.refine(program, peak)?);
                continue;
            }
            let Some((angle_over_pi, solution)) = pool.pop() else { break };
            if best > 1.0 + LEAST_VIOLATION
                && let Some(solution) = accepted(angle_over_pi.to_f64(), &solution)
            {
                let passed_over = highest.map(|(angle, solution)| (angle.to_f64(), solution.ratio()));
                let passed_over = passed_over.filter(|(_, ratio)| *ratio > best + LEAST_VIOLATION);
                return Ok(Choice { angle_over_pi, solution, passed_over });
            }
            highest.get_or_insert((angle_over_pi, solution));
        }
        let (angle_over_pi, solution) = highest.unwrap_or_else(|| self.sample(0));
        Ok(Choice { angle_over_pi, solution, passed_over: None })
    }

    fn sample(&self, index: usize) -> Sample {
        (BigRational::new(index.into(), STEPS.into()).into(), self.0[index].clone())
    }

    /// How high Q/L can be within a step of a grid point, with a margin for its curvature.
    fn highest_nearby(&self, index: usize) -> f64 {
        self.0[index].ratio() + 2.0 * self.0[index].slope.abs() * angle(1)
    }

    /// The grid points beside which a maximum lies, the one that may be highest last.
    fn peaks(&self) -> Vec<usize> {
        let ratios: Vec<f64> = self.0.iter().map(Solution::ratio).collect();
        let turns =
            (1..ratios.len()).filter(|&index| self.0[index - 1].slope > 0.0 && self.0[index].slope < 0.0);
        let higher_end = |index: usize| index - usize::from(ratios[index - 1] >= ratios[index]);
        let mut peaks: Vec<usize> = local_maxima(&ratios).chain(turns.map(higher_end)).collect();
        peaks.retain(|&index| ratios[index] > 1.0 + LEAST_VIOLATION && self.0[index].slope.abs() > 1e-6);
        peaks.sort_by(|&first, &second| self.highest_nearby(first).total_cmp(&self.highest_nearby(second)));
        peaks.dedup();
        peaks
    }

    /// The maximum beside a grid point, if it is higher.
    ///
    /// The search follows the slope, since values alone place a smooth maximum to half the digits only.
    fn refine(&self, program: &RatioProgram, peak: usize) -> Result<Option<Sample>> {
        let direction = self.0[peak].slope.signum();
        let Some(beyond) = peak.checked_add_signed(direction as isize).filter(|&index| index < self.0.len())
        else {
            return Ok(None);
        };
        let (mut rising, mut past) = (self.sample(peak), self.sample(beyond));
        for round in 0.. {
            let Some(angle) = next_angle(&rising, &past, round) else { break };
            let solution = program.solve(angle.to_f64())?;
            let still_rising =
                solution.slope * direction > 0.0 && solution.ratio() >= rising.1.ratio() * (1.0 - 1e-9);
            *if still_rising { &mut rising } else { &mut past } = (angle, solution);
        }
        Ok(Some(rising).filter(|(_, solution)| solution.ratio() > self.0[peak].ratio() * (1.0 + 1e-9)))
    }
}

/// The next angle between two, if one is left. It is in turn where the tangents cross, which finds a
/// kink, where the slope's secant is 0, which finds a smooth maximum, and halfway, which is sure to gain.
fn next_angle((start, rising): &Sample, (end, past): &Sample, round: usize) -> Option<Surd> {
    let width = (end - start).to_f64();
    let least_share = 10f64.powi(-(DECIMALS as i32)) / width.abs();
    let share = match round % 3 {
        _ if least_share > 0.5 => return None,
        0 if rising.slope * past.slope < 0.0 => {
            (past.ratio() - rising.ratio() - past.slope * width) / ((rising.slope - past.slope) * width)
        }
        1 if rising.slope * past.slope < 0.0 => rising.slope / (rising.slope - past.slope),
        _ => 0.5,
    };
    Some(nearest_decimal(start.to_f64() + width * share.clamp(least_share, 1.0 - least_share), DECIMALS))
}
