//! A spec that has a state and no inequality. Data then take the place of the inequality.

use crate::{Constraint, Expression, Measurement, Scenario, Sense, Spec, SpecError, State};

/// What such a spec states.
#[derive(Clone, Debug)]
pub struct BareTarget {
    /// The target.
    pub state: State,
    /// The settings and outcomes, unless nothing in the spec speaks of them.
    pub scenario: Option<Scenario>,
    /// The ideal measurements of each party and setting.
    pub measurements: Option<Vec<Vec<Measurement>>>,
    /// The side constraints.
    pub constraints: Vec<Constraint>,
}

impl BareTarget {
    /// The spec that maximises an expression, with this target.
    ///
    /// # Errors
    /// If the expression is a constant, or of another scenario.
    pub fn with_expression(&self, expression: Expression) -> Result<Spec, SpecError> {
        let spec = Spec::new(expression, Sense::Maximise)?.with_constraints(self.constraints.clone())?;
        self.measurements
            .iter()
            .cloned()
            .try_fold(spec.with_state(self.state.clone())?, Spec::with_measurements)
    }
}
