//! A design for any real state of a few qubits, in which each party has its own measurements.
//!
//! `frames` finds the planes in which the state is real. Within them `search` climbs Q/L, which `program` gives with
//! its gradient, or `fidelity` climbs the fidelity of a noisy target. `written` takes the result back to the frame
//! that the state was written in.

mod ascent;
mod cholesky;
mod fidelity;
mod filter;
mod frames;
mod interior;
mod products;
mod program;
mod proof;
mod rivals;
mod search;
mod starts;
mod terms;
mod written;

use std::f64::consts::{FRAC_PI_4, PI};

pub(super) use self::fidelity::MAX_QUBITS as MAX_FIDELITY_QUBITS;
use self::frames::{COORDINATE_PLANES, Frame};
use self::program::{RatioProgram, Solution};
use self::search::RatioSearch;
pub(super) use self::starts::Choice;
use self::terms::Terms;
use self::written::Written;
use super::noisy::{self, NoisyTarget};
use super::result::{Design, listed, not_a_spec, written_spec};
use super::symmetric::within_one_turn;
use super::{DesignOptions, LEAST_VIOLATION, checks};
use crate::bound::nearest_decimal;
use crate::{Error, Expression, FidelityOptions, Ideal, Result, Scenario, State, Surd};

/// The decimals of a coefficient that is not exact.
const DECIMALS: u32 = 13;
/// The scan takes this many steps for a quarter turn.
const SCAN_STEPS: usize = 30;

/// A state with the frames in which it is real, and the terms that the options allow.
pub(super) struct General<'a> {
    state: &'a State,
    options: &'a DesignOptions<'a>,
    frames: Vec<Frame>,
    terms: Terms,
}

/// The best inequality that the search found.
pub(super) struct Found {
    frame: usize,
    solution: Solution,
}

impl Found {
    pub fn ratio(&self) -> f64 {
        self.solution.ratio
    }

    pub fn choice(&self) -> Choice {
        Choice { frame: self.frame, angles: self.solution.angles.clone() }
    }
}

impl<'a> General<'a> {
    pub fn new(state: &'a State, options: &'a DesignOptions<'a>) -> Result<Self> {
        let (terms, amplitudes) = (Terms::new(state.qubits(), options)?, state.to_f64()?);
        let rounding = written::rounding(state)?;
        let mut frames = Frame::all(&amplitudes, rounding).map_err(|nearest| {
            Error::Unsupported(format!(
                "design needs a state that local unitaries make real, and no such frame was found for this one: at \
                 best, its imaginary part has the length {:.1e} (numerical). With two settings a party a real state \
                 reaches the maximum of every inequality, so none singles out a state with no real form",
                nearest.distance
            ))
        })?;
        if options.angle_over_pi.is_some() {
            frames = vec![Frame::new(&amplitudes, vec![COORDINATE_PLANES[0]; state.qubits()])];
            if frames[0].distance > rounding {
                return Err(Error::Unsupported(
                    "the option `angle` puts all measurements in the XZ plane, which needs a state whose amplitudes \
                     are real, up to a common phase. Leave it out, and the right planes are found"
                        .into(),
                ));
            }
        }
        Ok(Self { state, options, frames, terms })
    }

    /// The best inequality. Once it is clear that none has a ratio above `floor`, any other may stand for it.
    pub fn best_ratio(&self, floor: f64) -> Result<Found> {
        if let Some(angle) = &self.options.angle_over_pi {
            let (program, angles) =
                (self.program(0), vec![within_one_turn(angle) * PI - FRAC_PI_4; self.terms.qubits]);
            let solution =
                program.without_rivals(&angles, 1.0)?.map_or_else(|| program.solve(&angles, &[]), Ok)?;
            return Ok(Found { frame: 0, solution });
        }
        let programs = (0..self.frames.len()).map(|frame| self.program(frame)).collect();
        let (frame, solution) = RatioSearch { programs, options: self.options }.best(floor)?;
        Ok(Found { frame, solution })
    }

    /// The inequality as a spec in the state's own frame, with its checks.
    pub fn design(&self, found: &Found) -> Result<Design> {
        let (program, solution) = (self.program(found.frame), &found.solution);
        let written = self.written(&found.choice())?;
        let exact =
            proof::exact_optimum(&program, solution, self.state, &self.frames[found.frame], &written)?;
        let exact_ratio = exact.as_ref().and_then(|values| values.last().cloned());
        let rounded =
            || program.tidied(solution).into_iter().map(|value| nearest_decimal(value, DECIMALS)).collect();
        let expression = self.expression(&exact.unwrap_or_else(rounded))?;
        let (coefficients, terms) = listed(&expression);
        let mut design = Design {
            is_symmetric: false,
            ratio: exact_ratio.as_ref().map_or(solution.ratio.max(0.0), Surd::to_f64),
            exact_ratio,
            coefficients,
            terms,
            spec: None,
            checks: Vec::new(),
            scan: self.scan(&program, &solution.angles)?,
            passed_over: None,
            angle_over_pi: written.angles_over_pi[0][0].clone(),
            measurements: written.measurements,
        };
        if design.ratio > 1.0 + LEAST_VIOLATION {
            let spec = written_spec(expression, &written.state, &design.measurements)?;
            if design.exact_ratio.is_none() {
                let ratio = Ideal::of(&spec)?.value() / spec.local_bound()?.value().to_f64();
                design.ratio = nearest_decimal(ratio, DECIMALS - 1).to_f64();
            }
            design.checks = checks::of_spec(&spec, design.ratio, self.options)?;
            design.spec = Some(spec);
        }
        Ok(design)
    }

    pub fn can_search_fidelity(&self) -> bool {
        self.terms.qubits <= MAX_FIDELITY_QUBITS && self.options.angle_over_pi.is_none()
    }

    /// The measurements that prove the highest fidelity, or those `by_ratio` where there is no search for them.
    pub fn best_fidelity(
        &self,
        by_ratio: Option<&Choice>,
        visibility: &Surd,
        fidelity: &FidelityOptions,
    ) -> Result<Choice> {
        match by_ratio {
            Some(choice) if !self.can_search_fidelity() => Ok(choice.clone()),
            _ => fidelity::best(
                &self.terms,
                &self.frames,
                by_ratio,
                visibility.to_f64(),
                self.options,
                fidelity,
            ),
        }
    }

    pub fn noisy_target(&self, choice: &Choice, visibility: &Surd) -> Result<NoisyTarget> {
        let Written { state, measurements, angles_over_pi } = self.written(choice)?;
        let known = self.expression(&vec![Surd::from(1); self.terms.variables.len()])?;
        let (spec, correlators) = noisy::correlators(known, &state, measurements, visibility)?;
        Ok(NoisyTarget {
            spec,
            correlators,
            angle_over_pi: angles_over_pi[0][0].clone(),
            is_symmetric: false,
        })
    }

    fn program(&self, frame: usize) -> RatioProgram<'_> {
        RatioProgram { terms: &self.terms, state: &self.frames[frame].state, progress: self.options.progress }
    }

    fn written(&self, choice: &Choice) -> Result<Written> {
        Written::new(
            self.state,
            &self.frames[choice.frame],
            &choice.angles,
            self.options.angle_over_pi.as_ref(),
        )
    }

    fn expression(&self, values: &[Surd]) -> Result<Expression> {
        let coefficients = self.terms.coefficients(values);
        let terms =
            self.terms.products().map(|product| (self.terms.term(product), coefficients[product].clone()));
        Expression::new(Scenario::uniform(self.terms.qubits, 2, 2).map_err(not_a_spec)?, terms)
            .map_err(not_a_spec)
    }

    /// Q/L against the angle of party A's first measurement, as all measurements turn together.
    fn scan(&self, program: &RatioProgram, angles: &[f64]) -> Result<Vec<(f64, f64)>> {
        if self.options.angle_over_pi.is_some() {
            return Ok(Vec::new());
        }
        let (qubits, period) =
            (self.terms.qubits, starts::period(self.options, angles.len() > self.terms.qubits));
        let first = angles[0] + angles.get(qubits).map_or(FRAC_PI_4, |opening| opening / 2.0);
        let places: Vec<f64> =
            (0..=SCAN_STEPS).map(|step| period * step as f64 / SCAN_STEPS as f64).collect();
        starts::in_parallel("turning the measurements", self.options.progress, &places, &|place| {
            let mut angles = angles.to_vec();
            angles[..qubits].iter_mut().for_each(|turn| *turn += place - first);
            Ok((place / PI, program.solve(&angles, &[])?.ratio.max(0.0)))
        })
    }
}
