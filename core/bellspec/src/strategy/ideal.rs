//! The experiment that a spec has in mind: a target state and the measurements made on it.
//!
//! What the spec leaves out is worked out. With measurements alone, the state is the top eigenvector of the Bell
//! operator. Without measurements, `optimum` chooses them.

use std::sync::OnceLock;

use bellspec_exact::{Constraint, Expression, Measurement, Party, Relation, Sense, Setting, Spec};
use nalgebra::{DMatrix, DVector, Vector3};
use num_complex::Complex64;

use super::ascent::all_letters;
use super::basis::{Basis, SEARCH_NOISE, observable};
use super::eigenvector::{unique_top_eigenvector, with_standard_phase};
use super::jacobi::Matrix;
use super::lanczos::dot;
use super::operator::BellOperator;
use super::optimum::Optimum;
use super::overlap;
use super::register::Register;
use super::see_saw::SeeSawOptions;
use super::structure::Structure;
use crate::{Error, Result};

/// A side constraint that the ideal strategy misses by this share of its size is met, but for rounding.
const MET: f64 = 1e-12;
/// The most multiplications in one application of the Bell operator.
const MAX_COST: f64 = 2e8;

/// Up to this many qubits, a target is always written out.
const FEW_QUBITS: usize = 10;

/// A spec's target state and ideal measurements.
#[derive(Clone, Debug)]
pub struct Ideal {
    dimensions: Vec<usize>,
    /// Empty if there is a structure in its place.
    state: DVector<Complex64>,
    structure: Option<Structure>,
    bases: Vec<Vec<Basis>>,
    projectors: Vec<Vec<Vec<Matrix>>>,
    /// Empty unless every measurement has a Bloch vector.
    axes: Vec<Vec<Vector3<f64>>>,
    constant: f64,
    excess: f64,
    trivial_fidelity: OnceLock<f64>,
    schmidt_thresholds: OnceLock<Vec<f64>>,
}

impl Ideal {
    /// The most qubits of a target state. A state of qudits may have as many amplitudes.
    pub const MAX_QUBITS: usize = 12;

    /// The spec's state and measurements, with what it leaves out worked out.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the spec names no state and its inequality singles out none, and
    /// [`Error::Unsupported`] if it has more than two outcomes and no violation is found. [`Error::TooLarge`]
    /// past [`MAX_QUBITS`](Self::MAX_QUBITS), or if the Bell operator is too costly to apply.
    pub fn of(spec: &Spec) -> Result<Self> {
        Self::searched(spec, &SeeSawOptions::default())
    }

    /// The same for up to 1,000 qubits. Past ten, a GHZ state, any other symmetric state or a graph state is kept in a
    /// compact form, and is not [written out](Self::is_written_out).
    ///
    /// # Errors
    /// As for [`of`](Self::of). Past [`MAX_QUBITS`](Self::MAX_QUBITS), the spec must state such a target and its
    /// measurements, unless its inequality is of Mermin's kind.
    pub fn of_any_size(spec: &Spec) -> Result<Self> {
        let parties = spec.scenario().party_count();
        let found = if parties > FEW_QUBITS { Structure::of(spec)? } else { None };
        let Some((structure, axes)) = found else {
            return Self::of(spec).map_err(|error| match error {
                Error::TooLarge(reason) if parties > Self::MAX_QUBITS => Error::TooLarge(format!(
                    "{reason}. A larger one must be a symmetric state or a graph state, and the spec must state both it \
                     and the measurements. An inequality of Mermin's kind needs neither, and one that splits into \
                     patches needs only the state"
                )),
                other => other,
            });
        };
        let bases: Vec<Vec<_>> = axes.iter().map(|own| own.iter().map(Basis::along).collect()).collect();
        Ok(Self {
            excess: structure.excess_of(spec.expression())?,
            structure: Some(structure),
            ..Self::without_state(spec, vec![2; parties], bases, axes)
        })
    }

    fn without_state(
        spec: &Spec,
        dimensions: Vec<usize>,
        bases: Vec<Vec<Basis>>,
        axes: Vec<Vec<Vector3<f64>>>,
    ) -> Self {
        Self {
            axes,
            projectors: bases.iter().map(|own| own.iter().map(Basis::projectors).collect()).collect(),
            bases,
            dimensions,
            state: DVector::zeros(0),
            structure: None,
            constant: spec.expression().constant().to_f64(),
            excess: 0.0,
            trivial_fidelity: OnceLock::new(),
            schmidt_thresholds: OnceLock::new(),
        }
    }

    /// The same as [`of`](Self::of), with options for the see-saw that looks for a state and measurements if the spec has neither.
    pub(crate) fn searched(spec: &Spec, options: &SeeSawOptions) -> Result<Self> {
        options.check()?;
        let parties = spec.scenario().party_count();
        let least =
            Register { dimensions: spec.dimensions().unwrap_or_else(|| vec![2; parties]), complex: true };
        check_size(&least.dimensions)?;
        let operator = BellOperator::new(&spec.oriented().without_constant())?;
        // With both stated, the operator is applied only once.
        let stated = spec.state().is_some() && spec.measurements().is_some();
        if operator.cost(&least) > if stated { 20.0 * MAX_COST } else { MAX_COST } {
            return Err(Error::TooLarge(format!(
                "the Bell operator has too many terms for the dimensions {:?}",
                least.dimensions
            )));
        }
        let given = spec.state().map(|state| state.to_f64()).transpose()?;
        let Optimum { dimensions, bases, state: found } = match spec.measurements() {
            Some(lists) => {
                Optimum { bases: bases(lists, &least.dimensions)?, dimensions: least.dimensions, state: None }
            }
            None => Optimum::of(spec, given.as_deref(), options)?,
        };
        check_size(&dimensions)?;
        let axis = |party: usize, setting: usize| {
            let worked_out = bases[party][setting].axis()?;
            spec.measurements().map_or(Some(worked_out), |lists| lists[party][setting].axis().map(Into::into))
        };
        let axes =
            (0..parties).map(|party| (0..bases[party].len()).map(|setting| axis(party, setting)).collect());
        let axes = axes.collect::<Option<_>>().unwrap_or_default();
        let mut ideal = Self::without_state(spec, dimensions, bases, axes);
        ideal.state = DVector::from_vec(match (given, found) {
            (Some(given), _) => given,
            (None, Some(found)) => with_standard_phase(&found, SEARCH_NOISE),
            (None, None) => ideal.top_eigenvector(&operator)?.ok_or_else(|| no_state(spec))?,
        });
        ideal.excess = spec.sense().sign() * ideal.mean(&operator);
        Ok(ideal)
    }

    /// The dimension of each party.
    pub fn dimensions(&self) -> &[usize] {
        &self.dimensions
    }

    /// Whether the target's amplitudes are at hand. They always are after [`of`](Self::of).
    pub fn is_written_out(&self) -> bool {
        self.structure.is_none()
    }

    /// The compact form of a target that is not written out.
    pub(crate) fn structure(&self) -> Option<&Structure> {
        self.structure.as_ref()
    }

    /// The normalised target, party A the most significant digit. It is empty unless it is
    /// [written out](Self::is_written_out).
    pub fn state(&self) -> &DVector<Complex64> {
        &self.state
    }

    /// The projectors: for each party, each of its settings, and each outcome.
    pub fn projectors(&self) -> &[Vec<Vec<DMatrix<Complex64>>>] {
        &self.projectors
    }

    /// Whether every party holds a qubit, and every setting has two outcomes with one level each.
    pub fn is_qubits(&self) -> bool {
        !self.axes.is_empty()
    }

    /// The Bloch vector (x, y, z) of each setting of each party. It is empty unless
    /// [`is_qubits`](Self::is_qubits), and [`projectors`](Self::projectors) serves in any dimension.
    pub fn measurements(&self) -> &[Vec<Vector3<f64>>] {
        &self.axes
    }

    /// Refuses a strategy without Bloch vectors. `what` names the method that needs them.
    pub(crate) fn require_qubits(&self, what: &str) -> Result<()> {
        if self.is_qubits() {
            return Ok(());
        }
        Err(Error::Unsupported(format!(
            "{what} needs qubits and measurements with two outcomes of one level each, and this target has the \
             dimensions {:?}",
            self.dimensions
        )))
    }

    pub(super) fn bases(&self) -> &[Vec<Basis>] {
        &self.bases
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
        if let Some(structure) = self.structure() {
            return structure.excess_of(expression);
        }
        if !expression.reach().sign().is_gt() {
            return Ok(0.0);
        }
        Ok(self.mean(&BellOperator::new(&expression.without_constant())?))
    }

    /// The same if the measurements are made on white noise, where each letter counts as its mean eigenvalue.
    pub(crate) fn excess_on_noise(&self, expression: &Expression) -> Result<f64> {
        if self.is_qubits() || !expression.reach().sign().is_gt() {
            return Ok(0.0);
        }
        let operator = BellOperator::new(&expression.without_constant())?;
        let mean = |letter: &Matrix| Matrix::from_element(1, 1, letter.trace() / letter.nrows() as f64);
        let means: Vec<Vec<_>> = self.letters().iter().map(|own| own.iter().map(mean).collect()).collect();
        Ok(operator.bell_value(operator.apply(&Register::uniform(means.len(), 1, false), &means, &[1.0])[0]))
    }

    /// The first of a spec's side constraints that this strategy does not meet.
    pub(crate) fn first_missed<'a>(&self, spec: &'a Spec) -> Result<Option<&'a Constraint>> {
        for given in spec.constraints() {
            let reach = given.expression.reach().to_f64();
            let value = given.expression.constant().to_f64() + self.excess_of(&given.expression)?;
            if (if given.relation == Relation::Zero { value.abs() } else { -value }) > MET * reach {
                return Ok(Some(given));
            }
        }
        Ok(None)
    }

    /// The target's squared Schmidt coefficients between one party and the others, largest first.
    pub fn schmidt_weights(&self, party: Party) -> Vec<f64> {
        match self.structure.as_ref().map(|structure| structure.top_weight(party.0)) {
            Some(weight) => vec![weight, 1.0 - weight],
            None => overlap::schmidt_weights(self.state.as_slice(), &self.dimensions, 1 << party.0),
        }
    }

    /// The largest fidelity of a product state with the target, found by a seeded search. For a graph state that is
    /// not written out it is a limit, which no product state passes.
    pub fn trivial_fidelity(&self) -> f64 {
        *self.trivial_fidelity.get_or_init(|| match &self.structure {
            Some(structure) => structure.trivial_fidelity(),
            None => overlap::with_product_states(self.state.as_slice(), &self.dimensions),
        })
    }

    /// What the trivial fidelity is, as a clause.
    pub(crate) fn trivial_clause(&self) -> &'static str {
        match self.structure.as_ref().is_none_or(Structure::is_trivial_fidelity_attained) {
            true => "which a product state has",
            false => "which no product state passes",
        }
    }

    /// The fidelity above which a state has genuine multipartite entanglement: the target's largest
    /// squared Schmidt coefficient over all cuts.
    pub fn entanglement_threshold(&self) -> f64 {
        self.schmidt_thresholds()[0]
    }

    /// For k = 1, 2, ... below the least dimension, the fidelity above which a state has a Schmidt rank above k:
    /// it is no mixture of pure states that each have rank k or less across some cut. That fidelity is the largest
    /// sum of k squared Schmidt coefficients of the target over all cuts.
    pub fn schmidt_thresholds(&self) -> &[f64] {
        self.schmidt_thresholds.get_or_init(|| {
            if let Some(structure) = &self.structure {
                return vec![structure.entanglement_threshold()];
            }
            let (state, dimensions) = (self.state.as_slice(), &self.dimensions);
            [
                vec![overlap::with_biseparable_states(state, dimensions)],
                overlap::with_higher_ranks(state, dimensions),
            ]
            .concat()
        })
    }

    /// The Schmidt rank that a fidelity shows, if it must lie above a threshold by `margin`.
    pub(crate) fn schmidt_rank(&self, fidelity: f64, margin: f64) -> usize {
        1 + self.schmidt_thresholds().iter().take_while(|&threshold| fidelity >= threshold + margin).count()
    }

    /// The probabilities of the joint outcomes under one setting for each party. Party A's outcome is the most
    /// significant digit, and of two outcomes 0 is +1.
    ///
    /// # Panics
    /// If `settings` is not one of its settings for each party, or if the target is not
    /// [written out](Self::is_written_out).
    pub fn probabilities(&self, settings: &[Setting]) -> Vec<f64> {
        assert!(self.is_written_out(), "the target has too many outcomes to list");
        let (bases, register) = (self.chosen(settings), self.register(true));
        let mut vector = register.pack(self.state.as_slice());
        for (party, basis) in bases.iter().enumerate() {
            let mut rotated = vec![0.0; vector.len()];
            register.add_image(&mut rotated, 1.0, party, &basis.bras(), &vector);
            vector = rotated;
        }
        by_outcomes(&bases, register.unpack(&vector).as_slice().iter().map(Complex64::norm_sqr))
    }

    /// The same on white noise.
    pub(crate) fn probabilities_on_noise(&self, settings: &[Setting]) -> Vec<f64> {
        by_outcomes(&self.chosen(settings), std::iter::repeat(1.0 / self.state.len() as f64))
    }

    fn chosen(&self, settings: &[Setting]) -> Vec<&Basis> {
        assert_eq!(settings.len(), self.bases.len(), "one setting for each party");
        self.bases.iter().zip(settings).map(|(own, setting)| &own[usize::from(setting.0)]).collect()
    }

    fn register(&self, complex: bool) -> Register {
        Register { dimensions: self.dimensions.clone(), complex }
    }

    fn letters(&self) -> Vec<Vec<Matrix>> {
        match self.is_qubits() {
            true => self.axes.iter().map(|own| own.iter().map(observable).collect()).collect(),
            false => all_letters(&self.bases),
        }
    }

    fn mean(&self, operator: &BellOperator) -> f64 {
        let letters = self.letters();
        let register = self.register(has_complex(&letters) || self.state.iter().any(|entry| entry.im != 0.0));
        let vector = register.pack(self.state.as_slice());
        operator.bell_value(dot(&vector, &operator.apply(&register, &letters, &vector)))
    }

    fn top_eigenvector(&self, operator: &BellOperator) -> Result<Option<Vec<Complex64>>> {
        let letters = self.letters();
        let register = self.register(has_complex(&letters));
        unique_top_eigenvector(&|vector| operator.apply(&register, &letters, vector), &register)
    }
}

fn check_size(dimensions: &[usize]) -> Result<()> {
    let limit = Ideal::MAX_QUBITS;
    if dimensions.iter().fold(1usize, |size, &dimension| size.saturating_mul(dimension)) <= 1 << limit {
        return Ok(());
    }
    Err(Error::TooLarge(match dimensions.iter().all(|&dimension| dimension == 2) {
        true => format!("the target has {} qubits, and the limit is {limit}", dimensions.len()),
        false => format!(
            "the target has the dimensions {dimensions:?}, and the limit for their product is {}",
            1 << limit
        ),
    }))
}

fn bases(lists: &[Vec<Measurement>], dimensions: &[usize]) -> Result<Vec<Vec<Basis>>> {
    let of_party = |(list, &dimension): (&Vec<Measurement>, &usize)| {
        list.iter().map(|measurement| Ok(Basis::spanned_by(measurement.eigenvectors(dimension)?))).collect()
    };
    lists.iter().zip(dimensions).map(of_party).collect()
}

/// Adds up the weights of the products of basis vectors by their joint outcome.
fn by_outcomes(bases: &[&Basis], weights: impl Iterator<Item = f64>) -> Vec<f64> {
    let outcomes = bases.iter().fold(vec![0], |joint: Vec<usize>, basis| {
        let own = (0..basis.dimension()).map(|vector| basis.outcome(vector));
        joint
            .iter()
            .flat_map(|high| own.clone().map(move |low| high * (basis.letter_count() + 1) + low))
            .collect()
    });
    let mut sums = vec![0.0; bases.iter().map(|basis| basis.letter_count() + 1).product()];
    outcomes.into_iter().zip(weights).for_each(|(outcome, weight)| sums[outcome] += weight);
    sums
}

fn has_complex(letters: &[Vec<Matrix>]) -> bool {
    letters.iter().flatten().flatten().any(|entry| entry.im != 0.0)
}

fn no_state(spec: &Spec) -> Error {
    let end = if spec.sense() == Sense::Minimise { "lowest" } else { "highest" };
    Error::Invalid(format!(
        "the inequality singles out no state: the {end} eigenvalue of its Bell operator belongs to more than \
         one. Name the target with `state:`, or give other `measurements:`"
    ))
}
