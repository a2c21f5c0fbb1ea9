//! A quantum value that is attained: the best strategy that the see-saw finds from random starts.

use bellspec_exact::{Expression, Scenario, Spec};
use nalgebra::{DMatrix, DVector, Vector3};
use num_complex::Complex64;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::ascent::{Ascent, EXACT_VALUE, Strategy};
use super::basis::{Basis, Ranks};
use super::collective::Collective;
use super::operator::BellOperator;
use super::register::Register;
use crate::bound::{Side, float_toward};
use crate::{Error, Progress, Result, Silent};

/// The most multiplications in one application of the Bell operator.
const MAX_COST: f64 = 3e7;
/// The most floats that one start keeps.
const MAX_MEMORY: f64 = 3e7;
/// By default a space gets this many starts divided by its cost, within `DEFAULT_RESTARTS`.
const DEFAULT_EFFORT: f64 = 2e6;
const DEFAULT_RESTARTS: (usize, usize) = (4, 96);
/// Past qubits, the measurements cost more than the state, and the limit is this over the dimension squared.
const MEASUREMENT_EFFORT: usize = 384;
/// Dimensions past the smallest are tried by default up to this cost.
const MAX_OPTIONAL_COST: f64 = 5e5;
/// Up to this many parties, every start is random.
const MAX_PARTIES_UNAIDED: usize = 3;

/// How to run the see-saw.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct SeeSawOptions<'a> {
    dimension: Option<usize>,
    real: Option<bool>,
    restarts: Option<usize>,
    seed: u64,
    pub(super) progress: &'a dyn Progress,
}

impl Default for SeeSawOptions<'_> {
    fn default() -> Self {
        Self { dimension: None, real: None, restarts: None, seed: 0, progress: &Silent }
    }
}

impl<'a> SeeSawOptions<'a> {
    /// The largest dimension of one party.
    pub const MAX_DIMENSION: usize = 64;
    /// The most random starts.
    pub const MAX_RESTARTS: usize = 1_000_000;

    /// The dimension of each party. By default it is 2 for two settings with two outcomes, where
    /// qubits are enough. Otherwise a few are tried, from the number of outcomes up.
    pub fn dimension(self, dimension: usize) -> Self {
        Self { dimension: Some(dimension), ..self }
    }

    /// Whether to keep to real numbers. By default the search is real only where that loses nothing.
    pub fn real(self, real: bool) -> Self {
        Self { real: Some(real), ..self }
    }

    /// The number of random starts for each dimension. By default cheap problems get more.
    pub fn restarts(self, restarts: usize) -> Self {
        Self { restarts: Some(restarts), ..self }
    }

    /// The seed of the starts. The result does not depend on the number of threads.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Where to report progress.
    pub fn progress(self, progress: &'a dyn Progress) -> Self {
        Self { progress, ..self }
    }

    pub(super) fn check(&self) -> Result<()> {
        for (name, given, limit) in [
            ("dimension", self.dimension, Self::MAX_DIMENSION),
            ("number of restarts", self.restarts, Self::MAX_RESTARTS),
        ] {
            if let Some(given) = given.filter(|given| !(1..=limit).contains(given)) {
                return Err(Error::Invalid(format!(
                    "the see-saw's {name} is from 1 to {limit}, not {given}"
                )));
            }
        }
        Ok(())
    }

    /// The spaces to search, smallest first.
    pub(super) fn registers(&self, operator: &BellOperator) -> Result<Vec<Register>> {
        let scenario = operator.scenario();
        let settings = scenario.parties().map(|party| scenario.settings(party).len()).max().unwrap_or(0);
        // Jordan's lemma splits any such strategy into strategies on real qubits.
        let real_qubits_suffice = scenario.is_binary() && settings <= 2;
        let complex = !self.real.unwrap_or(real_qubits_suffice);
        let register = |dimension| Register::uniform(scenario.party_count(), dimension, complex);
        let least = self.dimension.unwrap_or_else(|| most_outcomes(scenario));
        let first = register(least);
        if !fits(operator, &first) {
            return Err(too_large(scenario.party_count(), least));
        }
        let mut larger = vec![least + 1, 2 * least];
        larger.extend((settings > 5).then_some(4 * least));
        larger.retain(|_| self.dimension.is_none() && !real_qubits_suffice);
        let affordable = |space: &Register| operator.cost(space).max(space.floats()) <= MAX_OPTIONAL_COST;
        Ok([first].into_iter().chain(larger.into_iter().map(register).filter(affordable)).collect())
    }
}

/// A pure state and projective measurements, with the Bell value that they attain.
#[derive(Clone, Debug)]
pub struct SeeSaw {
    value: f64,
    dimension: usize,
    state: DVector<Complex64>,
    measurements: Vec<Vec<Vec<DMatrix<Complex64>>>>,
}

impl SeeSaw {
    /// The value of the spec's expression, moved toward the local side by more than its rounding error.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The dimension of each party.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The normalised state, party A the most significant digit.
    pub fn state(&self) -> &DVector<Complex64> {
        &self.state
    }

    /// The projectors: for each party, each of its settings, and each outcome.
    pub fn measurements(&self) -> &[Vec<Vec<DMatrix<Complex64>>>] {
        &self.measurements
    }

    fn new(register: &Register, strategy: &Strategy, value: f64) -> Self {
        let parties = strategy.bases.iter().map(|own| own.iter().map(Basis::projectors).collect());
        let state = register.unpack(&strategy.state);
        Self { value, dimension: register.largest_dimension(), state, measurements: parties.collect() }
    }
}

/// The best strategy that the see-saw finds: a lower bound on the quantum maximum, or an upper bound
/// on the minimum of a `>=` inequality. It is never worse than the best deterministic strategy.
pub fn see_saw(spec: &Spec, options: &SeeSawOptions) -> Result<SeeSaw> {
    options.check()?;
    if !spec.constraints().is_empty() {
        let message = "the see-saw cannot keep to side constraints (`given:`)";
        return Err(Error::Unsupported(message.into()));
    }
    // Merely writing down the operator of so many parties takes long.
    let (parties, least) = (spec.scenario().party_count(), options.dimension.unwrap_or(2));
    if (least as f64).powi(parties as i32) > MAX_MEMORY {
        return Err(too_large(parties, least));
    }
    let expression = spec.oriented();
    let operator = BellOperator::new(&expression)?;
    let registers = options.registers(&operator)?;
    let sign = spec.sense().sign();
    let allowance = operator.rounding_allowance();
    let mut best = deterministic(spec, &registers[0]);
    for register in registers {
        let strategy = best_in(&register, &expression, &operator, options);
        options.progress.proceed()?;
        let value = operator.bell_value(strategy.mean) - allowance;
        if best.as_ref().is_none_or(|best| value > sign * best.value + allowance) {
            best = Some(SeeSaw::new(&register, &strategy, sign * value));
        }
    }
    best.ok_or_else(|| Error::Failed("the see-saw found no strategy".into()))
}

fn too_large(parties: usize, dimension: usize) -> Error {
    Error::TooLarge(format!(
        "the see-saw for {parties} parties of dimension {dimension} is too large: its limits are {MAX_COST:.0e} \
         multiplications for one use of the Bell operator and {MAX_MEMORY:.0e} numbers in memory"
    ))
}

/// A value that an explicit strategy attains with these dimensions, unless the search is too large.
pub(crate) fn value_in_dimensions(
    expression: &Expression,
    dimensions: Vec<usize>,
    restarts: usize,
) -> Option<f64> {
    let (operator, register) = (BellOperator::new(expression).ok()?, Register { dimensions, complex: true });
    let options = SeeSawOptions::default().restarts(restarts);
    let found = fits(&operator, &register).then(|| best_in(&register, expression, &operator, &options))?;
    Some(operator.bell_value(found.mean) - operator.rounding_allowance())
}

fn fits(operator: &BellOperator, register: &Register) -> bool {
    operator.cost(register) <= MAX_COST && operator.memory(register).max(register.floats()) <= MAX_MEMORY
}

/// The best strategy that the see-saw finds in one space.
pub(super) fn best_in(
    register: &Register,
    expression: &Expression,
    operator: &BellOperator,
    options: &SeeSawOptions,
) -> Strategy {
    let ascent = Ascent { operator, register, fixed_state: None };
    search(&ascent, common_angle_start(&ascent, expression), options)
}

/// For symmetric inequalities of many qubits, whose maximum random starts seldom reach: the best
/// strategy in which all parties measure alike.
fn common_angle_start(ascent: &Ascent, expression: &Expression) -> Option<Strategy> {
    let parties = ascent.register.dimensions.len();
    let many_qubits =
        parties > MAX_PARTIES_UNAIDED && ascent.register.dimensions.iter().all(|&dimension| dimension == 2);
    let coefficients = Collective::coefficients(expression).filter(|_| many_qubits)?;
    let (_, angle) = Collective::new(parties).best_common_angle(&coefficients);
    let axes = [Vector3::z(), Vector3::new(angle.sin(), 0.0, angle.cos())];
    let bases = vec![axes.iter().map(Basis::along).collect(); parties];
    Some(ascent.start_from(bases, &mut ChaCha8Rng::seed_from_u64(0), 1e-8))
}

fn search(ascent: &Ascent, informed: Option<Strategy>, options: &SeeSawOptions) -> Strategy {
    let affordable = (DEFAULT_EFFORT / ascent.operator.cost(ascent.register)) as usize;
    let affordable = affordable.min(MEASUREMENT_EFFORT / ascent.register.largest_dimension().pow(2));
    let restarts = options.restarts.unwrap_or(affordable.clamp(DEFAULT_RESTARTS.0, DEFAULT_RESTARTS.1));
    options.progress.stage(
        &format!("see-saw in dimension {}", ascent.register.largest_dimension()),
        Some(restarts as u64),
    );
    let ranked = ascent.restarts(restarts, options.seed, options.progress, &|index, start| {
        ascent.climb_roughly(index, start)
    });
    let wanted = if options.progress.is_cancelled() { 1 } else { restarts.div_ceil(16) };
    let finalists = ranked.into_iter().take(wanted).chain(informed);
    let finished =
        finalists.map(|strategy| ascent.evaluated(&ascent.climb(strategy, Ranks::Free, EXACT_VALUE)));
    finished.max_by(|first, second| first.mean.total_cmp(&second.mean)).expect("there is at least one start")
}

/// The best deterministic strategy as a quantum one, unless the local bound is out of reach.
fn deterministic(spec: &Spec, register: &Register) -> Option<SeeSaw> {
    let (local, scenario) = (spec.local_bound().ok()?, spec.scenario());
    let certain = |party, setting| {
        let outcome = local.strategy().outcome(party, setting);
        Basis::certain(register.largest_dimension(), scenario.outcomes(party, setting), outcome)
    };
    let bases = scenario.parties().map(|party| scenario.settings(party).map(|s| certain(party, s)).collect());
    let state = (0..register.floats() as usize).map(|index| f64::from(index == 0)).collect();
    let strategy = Strategy { state, bases: bases.collect(), mean: 0.0 };
    Some(SeeSaw::new(register, &strategy, float_toward(local.value(), spec.sense().toward_local())))
}

fn most_outcomes(scenario: &Scenario) -> usize {
    let counts = scenario
        .parties()
        .flat_map(|party| scenario.settings(party).map(move |s| scenario.outcomes(party, s)));
    counts.max().unwrap_or(2)
}
