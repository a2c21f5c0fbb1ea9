//! The measurements, and perhaps the state, that a spec leaves out.
//!
//! With a state, the best measurements in its dimensions are searched for. Without one, qubits are measured
//! along Z and X, or along the best axes if they have a third setting. Where the see-saw finds more than that,
//! its optimum is taken, in the least dimension that reaches it. Unused settings play no part in the search.

use bellspec_exact::{Expression, Spec};
use nalgebra::Vector3;
use num_complex::Complex64;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::ascent::{Ascent, EXACT_STRATEGY, ROUGH, Strategy};
use super::basis::{Basis, Ranks};
use super::frame::Realisation;
use super::operator::BellOperator;
use super::register::Register;
use super::see_saw::{SeeSawOptions, best_in};
use super::used::{on_settings, used_settings};
use crate::{Error, Result, Silent};

/// A search gets this many starts divided by the cost of the Bell operator, within `RESTARTS`.
const SEARCH_EFFORT: f64 = 4e6;
const RESTARTS: (usize, usize) = (8, 32);
/// Two values that are this close, relative to their size, are a tie.
const TIE: f64 = 1e-11;
/// The see-saw must gain this much, relative to the value, to displace a simpler strategy.
const GAIN: f64 = 1e-9;

/// What was worked out.
pub(super) struct Optimum {
    pub dimensions: Vec<usize>,
    pub bases: Vec<Vec<Basis>>,
    /// The state, if it was searched for along with the measurements.
    pub state: Option<Vec<Complex64>>,
}

impl Optimum {
    /// For a spec without measurements, and its state if it has one.
    pub fn of(spec: &Spec, state: Option<&[Complex64]>, options: &SeeSawOptions) -> Result<Self> {
        let used = used_settings(spec);
        let expression = on_settings(&spec.oriented().without_constant(), &used)?;
        let operator = BellOperator::new(&expression)?;
        let mut found = match spec.dimensions().zip(state) {
            Some((dimensions, state)) => Self {
                bases: best_measurements(&operator, &dimensions, Some(state)),
                dimensions,
                state: None,
            },
            None => {
                Self::without_state(spec, &Search { expression: &expression, operator: &operator, options })?
            }
        };
        options.progress.proceed()?;
        for (party, own) in spec.scenario().parties().zip(&mut found.bases) {
            let basis = |setting| match used[party.0].binary_search(&setting) {
                Ok(place) => own[place].clone(),
                Err(_) => {
                    Basis::computational(found.dimensions[party.0], spec.scenario().outcomes(party, setting))
                }
            };
            *own = spec.scenario().settings(party).map(basis).collect();
        }
        Ok(found)
    }

    fn without_state(spec: &Spec, search: &Search) -> Result<Self> {
        let Search { expression, operator, .. } = search;
        let local = || {
            let value = spec.local_bound().ok()?.value() - &spec.expression().constant();
            Some(spec.sense().sign() * value.to_f64())
        };
        let violates = |value: f64| local().is_none_or(|local| exceeds(value, local));
        if !expression.scenario().is_binary() {
            let best = search.best()?;
            if !violates(best.value) {
                return Err(Error::Unsupported(
                    "the inequality singles out no state: no strategy was found that violates it. Name the target \
                     with `state:`"
                        .into(),
                ));
            }
            return Ok(search.tidy(best));
        }
        let (qubits, value) = Self::on_qubits(operator);
        // The see-saw cannot keep to side constraints, so its optimum says nothing of such a spec.
        if !spec.constraints().is_empty() || !exceeds(expression.reach().to_f64(), value) {
            return Ok(qubits);
        }
        let better = search.best().ok().filter(|best| exceeds(best.value, value) && violates(best.value));
        Ok(better.map_or(qubits, |best| search.tidy(best)))
    }

    /// Z and X, or the best axes if a party has a third setting, with the value of their best state.
    fn on_qubits(operator: &BellOperator) -> (Self, f64) {
        let counts: Vec<_> = operator.scenario().shape().iter().map(Vec::len).collect();
        let (dimensions, complex) = (vec![2; counts.len()], counts.iter().any(|&count| count > 2));
        let axes: Vec<Vec<_>> = if complex {
            let bases = best_measurements(operator, &dimensions, None);
            bases.iter().map(|own| in_standard_frame(own.iter().filter_map(Basis::axis).collect())).collect()
        } else {
            counts.iter().map(|&count| [Vector3::z(), Vector3::x()][..count].to_vec()).collect()
        };
        let bases: Vec<Vec<_>> = axes.iter().map(|own| own.iter().map(Basis::along).collect()).collect();
        let register = Register { dimensions: dimensions.clone(), complex };
        let ascent = Ascent { operator, register: &register, fixed_state: None };
        let best =
            ascent.evaluated(&ascent.start_from(bases.clone(), &mut ChaCha8Rng::seed_from_u64(0), 1e-10));
        (Self { dimensions, bases, state: None }, operator.bell_value(best.mean))
    }
}

fn exceeds(value: f64, other: f64) -> bool {
    value > other + GAIN * value.abs().max(other.abs())
}

/// The best strategy that the see-saw finds in one space.
struct Best {
    register: Register,
    strategy: Strategy,
    value: f64,
}

/// The see-saw for one expression.
struct Search<'a> {
    expression: &'a Expression,
    operator: &'a BellOperator,
    options: &'a SeeSawOptions<'a>,
}

impl Search<'_> {
    /// The best over the dimensions that the options name.
    fn best(&self) -> Result<Best> {
        let found = self.options.registers(self.operator)?.into_iter().map(|register| self.within(register));
        found
            .reduce(|best, larger| if exceeds(larger.value, best.value) { larger } else { best })
            .ok_or_else(|| Error::Failed("the see-saw found no strategy".into()))
    }

    fn within(&self, register: Register) -> Best {
        let strategy = best_in(&register, self.expression, self.operator, self.options);
        Best { value: self.operator.bell_value(strategy.mean), register, strategy }
    }

    /// The same value in the least dimension, with real numbers if they reach it, converged and in a tidy frame.
    fn tidy(&self, mut best: Best) -> Optimum {
        let (operator, value, parties) = (self.operator, best.value, best.register.dimensions.len());
        let as_good = |dimension, complex| {
            Some(self.within(Register::uniform(parties, dimension, complex)))
                .filter(|found| !exceeds(value, found.value))
        };
        while let dimension @ 3.. = best.register.largest_dimension()
            && let Some(smaller) = as_good(dimension - 1, best.register.complex)
        {
            best = smaller;
        }
        if best.register.complex {
            best = as_good(best.register.largest_dimension(), false).unwrap_or(best);
        }
        let converged = |register: &Register, start| {
            let ascent = Ascent { operator, register, fixed_state: None };
            let Strategy { state, bases, mean } =
                ascent.evaluated(&ascent.climb(start, Ranks::Kept, EXACT_STRATEGY));
            let state = register.unpack(&state).as_slice().to_vec();
            (Realisation { dimensions: register.dimensions.clone(), state, bases }, operator.bell_value(mean))
        };
        let (whole, _) = converged(&best.register, best.strategy);
        let Realisation { dimensions, state, bases } = whole.clone().cut();
        let register = Register { dimensions, complex: best.register.complex };
        let (cut, kept) =
            converged(&register, Strategy { state: register.pack(&state), bases, mean: f64::NEG_INFINITY });
        let Realisation { dimensions, state, bases } = if exceeds(value, kept) { whole } else { cut }.tidy();
        Optimum { dimensions, bases, state: Some(state) }
    }
}

/// The measurements with the highest value, on `state` or on the best state. Real ones win a tie, since they
/// keep the fidelity program real. Two outcomes on a qubit always get one level each.
fn best_measurements(
    operator: &BellOperator,
    dimensions: &[usize],
    state: Option<&[Complex64]>,
) -> Vec<Vec<Basis>> {
    let qubits = operator.scenario().is_binary() && dimensions.iter().all(|&dimension| dimension == 2);
    let is_real = state.is_none_or(|amplitudes| amplitudes.iter().all(|amplitude| amplitude.im == 0.0));
    let mut best: Option<Strategy> = None;
    for complex in [false, true].into_iter().filter(|&complex| complex || is_real) {
        let register = Register { dimensions: dimensions.to_vec(), complex };
        let fixed = state.map(|amplitudes| register.pack(amplitudes));
        let ascent = Ascent { operator, register: &register, fixed_state: fixed.as_deref() };
        let most = if qubits { RESTARTS.1 } else { 4 * RESTARTS.1 };
        let restarts = ((SEARCH_EFFORT / operator.cost(&register)) as usize).clamp(RESTARTS.0, most);
        let ranked = ascent.restarts(restarts, 0, &Silent, &|index, start| match qubits {
            true => ascent.climb(start, Ranks::Kept, ROUGH),
            false => ascent.climb_roughly(index, start),
        });
        for rough in ranked.into_iter().take(2) {
            let found = ascent.climb(rough, Ranks::Kept, EXACT_STRATEGY);
            if best.as_ref().is_none_or(|best| found.mean > best.mean + TIE * best.mean.abs().max(1.0)) {
                best = Some(found);
            }
        }
    }
    let clean = |own: &Vec<Basis>| own.iter().map(|basis| basis.with_outcomes_of(&basis.pointer())).collect();
    best.iter().flat_map(|best| &best.bases).map(clean).collect()
}

/// A party's axes, turned so that the first is Z, and the first that is not parallel to it leans toward X.
fn in_standard_frame(axes: Vec<Vector3<f64>>) -> Vec<Vector3<f64>> {
    let Some(&z) = axes.first() else { return axes };
    let candidates = axes.iter().copied().chain([Vector3::x(), Vector3::y()]);
    let y = candidates.map(|axis| z.cross(&axis)).find(|normal| normal.norm() > 1e-4);
    let y = y.map_or_else(Vector3::y, |normal| normal.normalize());
    let x = y.cross(&z);
    axes.iter().map(|axis| Vector3::new(axis.dot(&x), axis.dot(&y), axis.dot(&z))).collect()
}
