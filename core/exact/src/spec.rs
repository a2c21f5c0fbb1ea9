//! A spec: a Bell inequality, and optionally the state and measurements that it is meant to test.

use std::sync::{Arc, OnceLock};

use crate::compiled::CompiledPrograms;
use crate::language::operator::OperatorSum;
use crate::language::{Span, Syntax, counted};
use crate::measurement::Form;
use crate::{
    Expression, IndexMap, LocalBound, LocalBoundError, LocalModel, Measurement, Party, Scenario, SpecError,
    SpecWarning, State, StrategyTable, Surd, state,
};

/// Coefficients are below 2 to this power, about 1e100, so that floats can hold their squares.
const MAX_COEFFICIENT_EXPONENT: i64 = 333;

/// The direction in which an inequality is violated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sense {
    /// Local models obey `<= L`.
    Maximise,
    /// Local models obey `>= L`.
    Minimise,
}

impl Sense {
    /// 1 for a maximum and −1 for a minimum: the factor that makes larger values the more nonlocal.
    pub fn sign(self) -> f64 {
        if self == Self::Maximise { 1.0 } else { -1.0 }
    }

    /// `<=` or `>=`: how the expression compares with its bounds.
    pub fn relation(self) -> &'static str {
        match self {
            Self::Maximise => "<=",
            Self::Minimise => ">=",
        }
    }
}

/// A side condition on the probabilities, with everything moved to the left.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constraint {
    /// The left side.
    pub expression: Expression,
    /// What is asked of it.
    pub relation: Relation,
}

impl Constraint {
    /// Whether the constraint is met when its left side has this value.
    pub fn holds_at(&self, value: &Surd) -> bool {
        match self.relation {
            Relation::Zero => value.sign().is_eq(),
            Relation::NonNegative => value.sign().is_ge(),
        }
    }
}

/// What a [`Constraint`] asks of its expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// `= 0`.
    Zero,
    /// `>= 0`.
    NonNegative,
}

/// A Bell inequality with its target. A clone shares the data and all that was computed from it.
///
/// Two specs are equal if they state the same, whatever their notation and their comments.
#[derive(Clone, Debug)]
pub struct Spec(pub(crate) Arc<Parts>);

#[derive(Clone, Debug)]
pub(crate) struct Parts {
    expression: Expression,
    sense: Sense,
    declared_bound: Option<Surd>,
    constraints: Vec<Constraint>,
    state: Option<State>,
    measurements: Option<Vec<Vec<Measurement>>>,
    description: String,
    /// The expression as it was written, if that was with probabilities.
    pub written: Option<Arc<OperatorSum>>,
    pub bound_span: Option<Span>,
    warnings: Vec<SpecWarning>,
    pub local_bound: OnceLock<Result<LocalBound, LocalBoundError>>,
    pub local_model: OnceLock<Result<Option<LocalModel>, LocalBoundError>>,
    pub strategy_table: OnceLock<Result<StrategyTable, LocalBoundError>>,
    index_map: OnceLock<Option<IndexMap>>,
    pub programs: CompiledPrograms,
}

impl Spec {
    /// The spec of an expression alone.
    pub fn new(expression: Expression, sense: Sense) -> Result<Self, SpecError> {
        if expression.stored_terms().all(|(term, _)| term.iter().all(Option::is_none)) {
            return Err(Self::constant_expression());
        }
        check_coefficients(&expression)?;
        Ok(Self(Arc::new(Parts {
            expression,
            sense,
            declared_bound: None,
            constraints: Vec::new(),
            state: None,
            measurements: None,
            description: String::new(),
            written: None,
            bound_span: None,
            warnings: Vec::new(),
            local_bound: OnceLock::new(),
            local_model: OnceLock::new(),
            strategy_table: OnceLock::new(),
            index_map: OnceLock::new(),
            programs: CompiledPrograms::default(),
        })))
    }

    /// Sets the target state, which needs one qubit or qudit for each party. It is embedded in larger spaces if
    /// the measurements need them.
    pub fn with_state(self, state: State) -> Result<Self, SpecError> {
        let parties = self.scenario().party_count();
        if state.qubits() != parties {
            let (qubits, parties) = (
                counted(state.qubits(), if state.is_qubits() { "qubit" } else { "qudit" }),
                counted(parties, "party"),
            );
            return Err(SpecError::new(format!("the state has {qubits}, but the inequality has {parties}")));
        }
        let state = match self.measurements() {
            Some(lists) => state.embedded(dimensions(lists, Some(&state))?)?,
            None => state,
        };
        if self.state() == Some(&state) {
            return Ok(self);
        }
        Ok(self.edit(|parts| {
            parts.state = Some(state);
            parts.programs.drop_swap();
        }))
    }

    /// Sets the ideal measurements: for each party, one for each setting.
    pub fn with_measurements(self, measurements: Vec<Vec<Measurement>>) -> Result<Self, SpecError> {
        let parties = self.scenario().party_count();
        if measurements.len() != parties {
            let listed = counted(measurements.len(), "party");
            return Err(SpecError::new(format!(
                "there are measurements for {listed}, but the inequality has {parties}"
            )));
        }
        for (party, list) in self.scenario().parties().zip(&measurements) {
            Self::check_measurements(self.scenario(), party, list)?;
        }
        if self.measurements() == Some(&measurements) {
            return Ok(self);
        }
        let dimensions = dimensions(&measurements, self.state())?;
        let state = self.state().map(|state| state.embedded(dimensions)).transpose()?;
        Ok(self.edit(|parts| {
            parts.state = state;
            parts.measurements = Some(measurements);
            parts.programs.drop_swap();
        }))
    }

    /// Declares the local bound, which [`check_declared_bound`](Self::check_declared_bound) checks.
    pub fn with_declared_bound(self, bound: Surd) -> Result<Self, SpecError> {
        Ok(self.edit(|parts| (parts.declared_bound, parts.bound_span) = (Some(bound), None)))
    }

    /// Sets the side constraints, which are conditions of every bound on the spec.
    pub fn with_constraints(self, constraints: Vec<Constraint>) -> Result<Self, SpecError> {
        for constraint in &constraints {
            if constraint.expression.scenario() != self.scenario() {
                return Err(SpecError::new(
                    "a constraint needs the same parties, settings and outcomes as the inequality",
                ));
            }
            check_coefficients(&constraint.expression)?;
        }
        if self.constraints() == constraints {
            return Ok(self);
        }
        Ok(self.edit(|parts| {
            parts.constraints = constraints;
            // Every symmetry must fix the constraints, so no program still fits.
            (parts.local_model, parts.programs) = Default::default();
        }))
    }

    /// Sets the text that [`to_source`](Self::to_source) writes as the leading comment.
    pub fn with_description(self, description: &str) -> Self {
        self.edit(|parts| parts.description = description.trim().replace("\r\n", "\n").replace('\r', "\n"))
    }

    /// The text for a certificate of version 1. It leaves out any target or measurements that are not written as
    /// those of qubits, and a sum of Dicke states: such a certificate needs neither, and its checkers cannot read them.
    pub(crate) fn to_version_1_source(&self) -> String {
        let is_axis = |own: &Measurement| matches!(own.0, Form::Angle(_) | Form::Paulis(_));
        let has_qubits = self.state().is_none_or(State::is_qubits);
        let has_axes = self.measurements().is_none_or(|lists| lists.iter().flatten().all(is_axis));
        let spec = self.clone().edit(|parts| {
            parts.state.take_if(|state| !has_qubits || matches!(state.form, state::Form::DickeSum(_)));
            parts.measurements.take_if(|_| !(has_qubits && has_axes));
        });
        spec.to_source_using(Syntax::Original)
    }

    pub(crate) fn with_written(self, written: Option<Arc<OperatorSum>>) -> Self {
        self.edit(|parts| parts.written = written)
    }

    pub(crate) fn with_origin(self, bound_span: Option<Span>, warnings: Vec<SpecWarning>) -> Self {
        self.edit(|parts| (parts.bound_span, parts.warnings) = (bound_span, warnings))
    }

    pub(crate) fn with_programs(self, programs: CompiledPrograms) -> Self {
        self.edit(|parts| parts.programs = programs)
    }

    fn edit(mut self, change: impl FnOnce(&mut Parts)) -> Self {
        change(Arc::make_mut(&mut self.0));
        self
    }

    /// The left side of the inequality.
    pub fn expression(&self) -> &Expression {
        &self.0.expression
    }

    /// The parties, settings and outcomes.
    pub fn scenario(&self) -> &Scenario {
        self.0.expression.scenario()
    }

    /// Whether the expression is maximised or minimised.
    pub fn sense(&self) -> Sense {
        self.0.sense
    }

    /// The expression, negated if it is minimised, so that a larger value is always more nonlocal.
    pub fn oriented(&self) -> Expression {
        match self.sense() {
            Sense::Maximise => self.expression().clone(),
            Sense::Minimise => self.expression().scaled(&Surd::from(-1)),
        }
    }

    /// The spec that maximises the [oriented](Self::oriented) expression less its constant, under the same
    /// side constraints. It has the same symmetry, and so keeps the compiled NPA programs.
    #[doc(hidden)]
    pub fn oriented_excess(&self) -> Result<Self, SpecError> {
        let excess = Self::new(self.oriented().without_constant(), Sense::Maximise)?;
        let mut programs = self.0.programs.clone();
        programs.drop_swap();
        Ok(excess.with_constraints(self.constraints().to_vec())?.with_programs(programs))
    }

    /// The bound that the spec states, if it states one.
    pub fn declared_bound(&self) -> Option<&Surd> {
        self.0.declared_bound.as_ref()
    }

    /// The side constraints.
    pub fn constraints(&self) -> &[Constraint] {
        &self.0.constraints
    }

    /// The Bell expression, and then the left side of each side constraint.
    pub fn expressions(&self) -> Vec<&Expression> {
        [self.expression()]
            .into_iter()
            .chain(self.constraints().iter().map(|given| &given.expression))
            .collect()
    }

    /// The target state, if the spec states one.
    pub fn state(&self) -> Option<&State> {
        self.0.state.as_ref()
    }

    /// The ideal measurements of each party and setting, if the spec states them.
    pub fn measurements(&self) -> Option<&[Vec<Measurement>]> {
        self.0.measurements.as_deref()
    }

    /// The dimension of each party, if the spec states a target or measurements.
    pub fn dimensions(&self) -> Option<Vec<usize>> {
        self.state().map(State::dimensions).or_else(|| dimensions(self.measurements()?, None).ok())
    }

    /// The comment lines at the top of the spec.
    pub fn description(&self) -> &str {
        &self.0.description
    }

    /// What the parser accepted but found doubtful.
    pub fn warnings(&self) -> &[SpecWarning] {
        &self.0.warnings
    }

    /// The index map of the paper's moment matrix before any symmetry is used, if the scenario has one.
    pub fn index_map(&self) -> Option<&IndexMap> {
        self.0.index_map.get_or_init(|| IndexMap::for_scenario(self.scenario())).as_ref()
    }

    pub(crate) fn constant_expression() -> SpecError {
        SpecError::new("the inequality is a constant: it needs a term such as A1*B1 that does not cancel")
    }

    pub(crate) fn check_measurements(
        scenario: &Scenario,
        party: Party,
        list: &[Measurement],
    ) -> Result<(), SpecError> {
        for (setting, measurement) in scenario.settings(party).zip(list) {
            let (needed, given) = (scenario.outcomes(party, setting), measurement.outcomes());
            if needed != given {
                let advice = match needed > given {
                    true => "write it as a basis, with `none` for an outcome that never occurs",
                    false => "state `outcomes`, or join vectors into one outcome with span(...)",
                };
                return Err(SpecError::new(format!(
                    "{party}{setting} has {needed} outcomes, but its measurement has {given}: {advice}"
                )));
            }
        }
        let settings = scenario.settings(party).len();
        if list.len() != settings {
            let (settings, listed) = (counted(settings, "setting"), counted(list.len(), "measurement"));
            return Err(SpecError::new(format!(
                "party {party} has {settings} in the inequality, but {listed}"
            )));
        }
        Ok(())
    }
}

/// The dimension of each party: the least that holds its part of the state and all of its measurements.
fn dimensions(measurements: &[Vec<Measurement>], state: Option<&State>) -> Result<Vec<usize>, SpecError> {
    let of_party = |(party, list): (Party, &Vec<Measurement>)| {
        let of_state = state.map_or(2, |state| state.dimensions[party.0]);
        let dimension = list.iter().map(Measurement::dimension).fold(of_state, usize::max);
        let Some(misfit) = list.iter().position(|measurement| !measurement.fits(dimension)) else {
            return Ok(dimension);
        };
        let source = if dimension == of_state { "the state" } else { "another measurement" };
        Err(SpecError::new(format!(
            "{party}{} acts in dimension {}, but {source} gives party {party} the dimension {dimension}",
            misfit + 1,
            list[misfit].dimension()
        )))
    };
    (0..).map(Party).zip(measurements).map(of_party).collect()
}

fn check_coefficients(expression: &Expression) -> Result<(), SpecError> {
    let largest = expression.stored_terms().filter_map(|(_, value)| value.exponent()).max().unwrap_or(0);
    if largest.abs() > MAX_COEFFICIENT_EXPONENT {
        let fault = if largest > 0 { "too large" } else { "too small" };
        return Err(SpecError::new(format!(
            "the coefficients are {fault}: rescale them, so that the largest is within the limits of 1e-100 and 1e100"
        )));
    }
    Ok(())
}

impl PartialEq for Spec {
    fn eq(&self, other: &Self) -> bool {
        (self.expression(), self.sense(), self.declared_bound())
            == (other.expression(), other.sense(), other.declared_bound())
            && (self.constraints(), self.state(), self.measurements())
                == (other.constraints(), other.state(), other.measurements())
    }
}

impl Eq for Spec {}

impl std::str::FromStr for Spec {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        Self::parse(text)
    }
}
