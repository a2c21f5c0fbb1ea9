//! The search for the measurements with the highest Q/L.
//!
//! Q/L has many local maxima, mostly at kinks. The best of many starts are climbed roughly, and the best of those to
//! the end. The maxima are then cleared of rivals from the highest down, until none that is left can win.

use std::f64::consts::FRAC_PI_4;

use super::ascent::{Ascent, Point};
use super::filter::Filter;
use super::program::{RatioProgram, Solution};
use super::starts::{self, Sample, climbed, distinct, ranked, sampled};
use crate::Result;
use crate::design::LEAST_VIOLATION;
use crate::design::options::DesignOptions;

/// A rough climb ends within this share of its maximum, nearly always.
const ROUGH: f64 = 0.005;
/// Two ratios that are this close differ by the solver's noise.
const TIE: f64 = 1e-8;
/// The most maxima that are cleared of rivals.
const MAX_CLEARED: usize = 8;

/// How much of each kind of work is done.
struct Effort {
    frames: usize,
    random_starts: usize,
    rough_climbs: usize,
    final_climbs: usize,
    /// The values in a final climb. A rough one has a quarter as many.
    evaluations: usize,
}

impl Effort {
    fn of(qubits: usize, non_orthogonal: bool) -> Self {
        let [frames, random_starts, rough_climbs, final_climbs, evaluations] = match qubits {
            ..=3 => [16, 256, 32, 4, 120],
            4 => [12, 128, 16, 4, 120],
            _ => [6, 40, 6, 2, 72],
        };
        Self {
            frames,
            random_starts,
            rough_climbs,
            final_climbs,
            evaluations: evaluations << usize::from(non_orthogonal),
        }
    }
}

pub(super) struct RatioSearch<'a> {
    /// One for each frame.
    pub programs: Vec<RatioProgram<'a>>,
    pub options: &'a DesignOptions<'a>,
}

impl RatioSearch<'_> {
    /// The frame and the inequality with the highest ratio above `floor` that has no rival. Failing that, it is the
    /// highest of all.
    pub fn best(&self, floor: f64) -> Result<(usize, Solution)> {
        let mut highest: Option<(usize, Solution)> = None;
        // Orthogonal measurements are the ones to certify with, so others are a last resort unless they are asked for.
        for non_orthogonal in [false, true].into_iter().skip(usize::from(self.options.non_orthogonal)) {
            let mut maxima = self.maxima(floor, non_orthogonal)?;
            if !is_violation(&maxima[0].1) {
                maxima = ranked([maxima, self.maxima_by_filtering(non_orthogonal)?].concat());
            }
            if let Some(best) = self.best_without_rivals(&maxima, floor)? {
                return Ok(best);
            }
            let (frame, top) = &maxima[0];
            if highest
                .as_ref()
                .is_none_or(|(_, known)| known.ratio <= 1.0 + LEAST_VIOLATION && is_violation(top))
            {
                highest = Some((*frame, self.programs[*frame].solve(&self.reduced(&top.place), &[])?));
            }
            if floor > 1.0 {
                break;
            }
        }
        Ok(highest.expect("there is at least one search"))
    }

    /// Local maxima and regular choices, the highest first.
    fn maxima(&self, floor: f64, non_orthogonal: bool) -> Result<Vec<Sample>> {
        let (qubits, progress) = (self.programs[0].terms.qubits, self.options.progress);
        let effort = Effort::of(qubits, non_orthogonal);
        let states: Vec<_> = self.programs.iter().take(effort.frames).map(|program| program.state).collect();
        let landscape = |frame: usize, angles: &[f64]| self.programs[frame].point(angles);
        let sample = |choices: &[_]| sampled("trying measurements", progress, choices, &landscape);
        let regular = sample(&starts::regular(&states, non_orthogonal))?;
        let random = sample(&starts::random(effort.random_starts, states.len(), qubits, non_orthogonal))?;

        // A regular choice is often a saddle, where the gradient is 0, so most climbs start elsewhere.
        let few = effort.rough_climbs / 3;
        let chosen = [distinct(&regular, few), distinct(&random, effort.rough_climbs - few)].concat();
        let ascent = Ascent { step: 0.1, tolerance: 1e-6, evaluations: effort.evaluations / 4 };
        let rough = climbed("improving the measurements", progress, &chosen, ascent, &landscape)?;
        let mut finalists = distinct(&rough, effort.final_climbs);
        finalists.retain(|(_, point)| is_violation(point) && point.value * (1.0 + ROUGH) > floor);
        let ascent = Ascent { step: 0.01, tolerance: 1e-11, evaluations: effort.evaluations };
        let finished = climbed("refining the measurements", progress, &finalists, ascent, &landscape)?;
        // A regular choice may be written exactly, so it wins a tie.
        let mut all = [regular.clone(), finished, rough].concat();
        all[..regular.len()].iter_mut().for_each(|(_, point)| point.value += TIE);
        Ok(ranked(all))
    }

    fn best_without_rivals(&self, maxima: &[Sample], mut floor: f64) -> Result<Option<(usize, Solution)>> {
        self.options.progress.stage("looking for rival strategies", None);
        let (mut best, mut tried) = (None, Vec::<f64>::new());
        for (frame, point) in maxima {
            if point.value <= floor + LEAST_VIOLATION || tried.len() == MAX_CLEARED {
                break;
            }
            // Of choices with one value, some may have a rival and others none. A few are worth trying.
            if tried.iter().filter(|&value| (value - point.value).abs() < 1e-6).count() < MAX_CLEARED / 2 {
                tried.push(point.value);
                if let Some(solution) =
                    self.programs[*frame].without_rivals(&self.reduced(&point.place), floor)?
                {
                    floor = solution.ratio;
                    best = Some((*frame, solution));
                }
            }
        }
        Ok(best)
    }

    /// The same measurements but for their labels, with openings up to π and each first angle within one period.
    fn reduced(&self, angles: &[f64]) -> Vec<f64> {
        let qubits = self.programs[0].terms.qubits;
        let (mut angles, period) = (angles.to_vec(), starts::period(self.options, angles.len() > qubits));
        for party in 0..qubits {
            let half = angles.get_mut(qubits + party).map_or(FRAC_PI_4, |opening| {
                *opening = opening.cos().acos();
                *opening / 2.0
            });
            angles[party] = (angles[party] + half + 1e-12).rem_euclid(period) - half - 1e-12;
        }
        angles
    }

    /// Maxima for a weakly entangled state, which violates so little that nearly every start has Q/L = 1 and no
    /// slope. Local filters make it more entangled, and the maxima of that state are followed as they are taken off.
    fn maxima_by_filtering(&self, non_orthogonal: bool) -> Result<Vec<Sample>> {
        let filters: Vec<_> = self.programs.iter().map(|program| Filter::new(program.state)).collect();
        if filters[0].steps == 0 {
            return Ok(Vec::new());
        }
        let states: Vec<_> = filters.iter().map(|filter| filter.state(1.0)).collect();
        let programs =
            self.programs.iter().zip(&states).map(|(&program, state)| RatioProgram { state, ..program });
        let effort = Effort::of(self.programs[0].terms.qubits, non_orthogonal);
        let maxima = RatioSearch { programs: programs.collect(), options: self.options }
            .maxima(1.0, non_orthogonal)?;
        let follow = |(frame, top): &Sample| {
            let (filter, mut top) = (&filters[*frame], top.clone());
            for step in (0..filter.steps.max(1)).rev() {
                let state = filter.state(step as f64 / filter.steps.max(1) as f64);
                let program = RatioProgram { state: &state, ..self.programs[*frame] };
                if step == 0 || is_violation(&top) {
                    let evaluations = effort.evaluations / if step == 0 { 1 } else { 6 };
                    let ascent = Ascent { step: 0.03, tolerance: 1e-11, evaluations };
                    top = ascent.climb(program.point(&top.place)?, &|angles| program.point(angles))?;
                }
            }
            Ok((*frame, top))
        };
        let chosen = distinct(&maxima, 2 * effort.final_climbs);
        starts::in_parallel("following a more entangled state", self.options.progress, &chosen, &follow)
    }
}

fn is_violation(point: &Point) -> bool {
    point.value > 1.0 + LEAST_VIOLATION
}
