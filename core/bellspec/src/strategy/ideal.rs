//! The experiment that a spec has in mind: a target state of qubits and the measurements made on it.
//!
//! What the spec leaves out is worked out. The state is then the top eigenvector of the Bell operator.
//! The measurements are Z and X if there is no state and no third setting, and are searched for otherwise.

use std::sync::OnceLock;

use bellspec_exact::{Constraint, Expression, Relation, Sense, Setting, Spec};
use nalgebra::{DVector, Vector3};
use num_complex::Complex64;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::ascent::{Ascent, EXACT_STRATEGY, ROUGH};
use super::basis::{Basis, Ranks, observable};
use super::jacobi::Matrix;
use super::lanczos::{dot, top_eigenpair};
use super::operator::BellOperator;
use super::overlap;
use super::register::Register;
use crate::{Error, Result, Silent};

/// Two eigenvalues that are this close, relative to their size, count as one.
const LEAST_GAP: f64 = 1e-7;
/// What is left of a zero after an iteration has converged.
const NOISE: f64 = 1e-13;
/// A side constraint that the ideal strategy misses by this share of its size is met, but for rounding.
const MET: f64 = 1e-12;
/// A search gets this many starts divided by the cost of the Bell operator, within `RESTARTS`.
const SEARCH_EFFORT: f64 = 4e6;
const RESTARTS: (usize, usize) = (8, 32);
/// The most multiplications in one application of the Bell operator.
const MAX_COST: f64 = 2e8;

type Axes = Vec<Vec<Vector3<f64>>>;

/// A spec's target state and ideal measurements.
#[derive(Clone, Debug)]
pub struct Ideal {
    state: DVector<Complex64>,
    measurements: Axes,
    constant: f64,
    excess: f64,
    trivial_fidelity: OnceLock<f64>,
    entanglement_threshold: OnceLock<f64>,
}

impl Ideal {
    /// The most qubits of a target state.
    pub const MAX_QUBITS: usize = 12;

    /// The spec's state and measurements, with what it leaves out worked out.
    pub fn of(spec: &Spec) -> Result<Self> {
        let scenario = spec.scenario();
        let parties = scenario.party_count();
        if !scenario.is_binary() {
            let message =
                "a target state of qubits needs measurements with two outcomes, and this spec has more";
            return Err(Error::Unsupported(message.into()));
        }
        if parties > Self::MAX_QUBITS {
            let limit = Self::MAX_QUBITS;
            return Err(Error::TooLarge(format!(
                "the target has {parties} qubits, and the limit is {limit}"
            )));
        }
        let operator = BellOperator::new(&spec.oriented().without_constant())?;
        if operator.cost(&Register { parties, dimension: 2, complex: true }) > MAX_COST {
            return Err(Error::TooLarge(format!(
                "the Bell operator has too many terms for {parties} qubits"
            )));
        }
        let given = spec.state().map(|state| state.to_f64()).transpose()?;
        let counts = scenario.parties().map(|party| scenario.settings(party).len());
        let measurements: Axes = match spec.measurements() {
            Some(lists) => lists.iter().map(|list| list.iter().map(|m| m.bloch().into()).collect()).collect(),
            None if given.is_none() && counts.clone().all(|count| count <= 2) => {
                counts.map(|count| [Vector3::z(), Vector3::x()][..count].to_vec()).collect()
            }
            None => best_measurements(&operator, given.as_deref()),
        };
        let complex = measurements.iter().flatten().any(|axis| axis.y != 0.0) || is_complex(given.as_deref());
        let register = Register { parties, dimension: 2, complex };
        let letters: Vec<Vec<Matrix>> =
            measurements.iter().map(|list| list.iter().map(observable).collect()).collect();
        let map = |vector: &[f64]| operator.apply(&register, &letters, vector);
        let state = match given {
            Some(amplitudes) => DVector::from_vec(amplitudes),
            None => unique_top_eigenvector(&map, &register)?.ok_or_else(|| no_state(spec))?,
        };
        let vector = register.pack(state.as_slice());
        let excess = spec.sense().sign() * operator.bell_value(dot(&vector, &map(&vector)));
        Ok(Self {
            state,
            measurements,
            constant: spec.expression().constant().to_f64(),
            excess,
            trivial_fidelity: OnceLock::new(),
            entanglement_threshold: OnceLock::new(),
        })
    }

    /// The normalised target, party A the most significant bit.
    pub fn state(&self) -> &DVector<Complex64> {
        &self.state
    }

    /// The Bloch vector (x, y, z) of each setting of each party.
    pub fn measurements(&self) -> &[Vec<Vector3<f64>>] {
        &self.measurements
    }

    /// The value of the spec's expression on this state and these measurements.
    pub fn value(&self) -> f64 {
        self.constant + self.excess
    }

    /// That value less the expression's constant, which may be too large for a float to hold both.
    pub(crate) fn excess(&self) -> f64 {
        self.excess
    }

    /// The value of any expression of the scenario, less its constant.
    pub(crate) fn excess_of(&self, expression: &Expression) -> Result<f64> {
        let operator = BellOperator::new(&expression.without_constant())?;
        let register = Register { parties: self.measurements.len(), dimension: 2, complex: true };
        let letters: Vec<Vec<Matrix>> =
            self.measurements.iter().map(|list| list.iter().map(observable).collect()).collect();
        let vector = register.pack(self.state.as_slice());
        Ok(operator.bell_value(dot(&vector, &operator.apply(&register, &letters, &vector))))
    }

    /// The first of a spec's side constraints that this strategy does not meet.
    pub(crate) fn first_missed<'a>(&self, spec: &'a Spec) -> Result<Option<&'a Constraint>> {
        for given in spec.constraints() {
            let reach = given.expression.reach().to_f64();
            let excess = if reach > 0.0 { self.excess_of(&given.expression)? } else { 0.0 };
            let value = given.expression.constant().to_f64() + excess;
            if (if given.relation == Relation::Zero { value.abs() } else { -value }) > MET * reach {
                return Ok(Some(given));
            }
        }
        Ok(None)
    }

    /// The target's larger squared Schmidt coefficient between one party and the others.
    pub(crate) fn schmidt_weight(&self, party: crate::Party) -> f64 {
        overlap::top_schmidt_weight(self.state.as_slice(), self.state.len() >> (party.0 + 1))
    }

    /// The largest fidelity of a product state with the target, found by a seeded search.
    pub fn trivial_fidelity(&self) -> f64 {
        *self.trivial_fidelity.get_or_init(|| overlap::with_product_states(self.state.as_slice()))
    }

    /// The fidelity above which a state has genuine multipartite entanglement: the target's largest
    /// squared Schmidt coefficient over all cuts.
    pub fn entanglement_threshold(&self) -> f64 {
        *self.entanglement_threshold.get_or_init(|| overlap::with_biseparable_states(self.state.as_slice()))
    }

    /// The probabilities of the 2^N joint outcomes under one setting for each party. Party A's outcome
    /// is the most significant bit, and outcome 0 is +1.
    ///
    /// # Panics
    /// If `settings` is not one of its settings for each party.
    pub fn probabilities(&self, settings: &[Setting]) -> Vec<f64> {
        assert_eq!(settings.len(), self.measurements.len(), "one setting for each party");
        let register = Register { parties: settings.len(), dimension: 2, complex: true };
        let mut vector = register.pack(self.state.as_slice());
        for (party, setting) in settings.iter().enumerate() {
            let rotation = Basis::along(&self.measurements[party][usize::from(setting.0)]).bras();
            let mut rotated = vec![0.0; vector.len()];
            register.add_image(&mut rotated, 1.0, party, &rotation, &vector);
            vector = rotated;
        }
        register.unpack(&vector).as_slice().iter().map(Complex64::norm_sqr).collect()
    }
}

fn is_complex(state: Option<&[Complex64]>) -> bool {
    state.is_some_and(|amplitudes| amplitudes.iter().any(|amplitude| amplitude.im != 0.0))
}

fn no_state(spec: &Spec) -> Error {
    let end = if spec.sense() == Sense::Minimise { "lowest" } else { "highest" };
    Error::Invalid(format!(
        "the inequality singles out no state: the {end} eigenvalue of its Bell operator belongs to more than \
         one. Name the target with `state:`, or give other `measurements:`"
    ))
}

/// The top eigenvector with its first large amplitude positive, or `None` if it is not unique.
fn unique_top_eigenvector(
    map: &dyn Fn(&[f64]) -> Vec<f64>,
    register: &Register,
) -> Result<Option<DVector<Complex64>>> {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let top = top_eigenpair(map, register.random_state(&mut random), &[], 1e-15);
    let mut state = register.unpack(&top.vector);
    let mut found = vec![top.vector];
    if register.complex {
        found.push(register.pack(&state.as_slice().iter().map(|x| x * Complex64::I).collect::<Vec<_>>()));
    }
    let second = top_eigenpair(map, register.random_state(&mut random), &found, 0.01 * LEAST_GAP);
    if top.value - second.value <= LEAST_GAP * top.value.abs().max(1.0) {
        return Ok(None);
    }
    if top.residual > NOISE {
        return Err(Error::Failed("the top eigenvector of the Bell operator did not converge".into()));
    }
    let large = 0.5 * state.as_slice().iter().map(Complex64::norm_sqr).fold(0.0, f64::max);
    let anchor = state.as_slice().iter().copied().find(|x| x.norm_sqr() > large).unwrap_or(Complex64::ONE);
    for amplitude in state.as_mut_slice() {
        let turned = *amplitude * anchor.conj() / anchor.norm();
        *amplitude = Complex64::new(denoised(turned.re), denoised(turned.im));
    }
    Ok(Some(state))
}

fn denoised(number: f64) -> f64 {
    if number.abs() < NOISE { 0.0 } else { number }
}

/// The qubit measurements with the highest value, on `state` or on the best state. Those in the XZ
/// plane win a tie, since they keep the fidelity program real.
fn best_measurements(operator: &BellOperator, state: Option<&[Complex64]>) -> Axes {
    let mut best: Option<(f64, Axes)> = None;
    for complex in [false, true].into_iter().filter(|&complex| complex || !is_complex(state)) {
        let register = Register { parties: operator.scenario().party_count(), dimension: 2, complex };
        let fixed = state.map(|amplitudes| register.pack(amplitudes));
        let ascent = Ascent { operator, register, fixed_state: fixed.as_deref() };
        let restarts = ((SEARCH_EFFORT / operator.cost(&register)) as usize).clamp(RESTARTS.0, RESTARTS.1);
        let ranked =
            ascent.restarts(restarts, 0, &Silent, &|_, start| ascent.climb(start, Ranks::Kept, ROUGH));
        for rough in ranked.into_iter().take(2) {
            let found = ascent.climb(rough, Ranks::Kept, EXACT_STRATEGY);
            if best.as_ref().is_none_or(|(mean, _)| found.mean > mean + 1e-11 * mean.abs().max(1.0)) {
                let axes = found.bases.iter().map(|party| party.iter().map(Basis::bloch).collect());
                best = Some((found.mean, axes.collect()));
            }
        }
    }
    let mut axes = best.map(|(_, axes)| axes).unwrap_or_default();
    if state.is_none() {
        axes.iter_mut().for_each(|party| turn_to_standard_frame(party));
    }
    axes.iter_mut().flatten().for_each(|axis| *axis = axis.map(denoised).normalize());
    axes
}

/// Rotates a party's axes so that the first is Z, and the first that is not parallel to it leans toward X.
fn turn_to_standard_frame(axes: &mut [Vector3<f64>]) {
    let Some(&z) = axes.first() else { return };
    let candidates = axes.iter().copied().chain([Vector3::x(), Vector3::y()]);
    let y = candidates.map(|axis| z.cross(&axis)).find(|normal| normal.norm() > 1e-4);
    let y = y.map_or_else(Vector3::y, |normal| normal.normalize());
    let x = y.cross(&z);
    axes.iter_mut().for_each(|axis| *axis = Vector3::new(axis.dot(&x), axis.dot(&y), axis.dot(&z)));
}
