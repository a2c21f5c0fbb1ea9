//! What the search aims at.

use crate::{Error, Expression, Ideal, Result, Spec};

/// The expression whose value the channels are to make the most of. It has no constant.
pub(in crate::fidelity) struct Goal {
    pub expression: Expression,
    /// Its value on the target and the ideal measurements.
    pub ideal_value: f64,
    /// How far that lies beyond the local bound, negative for a `>=` inequality.
    pub violation: f64,
}

impl Goal {
    /// The goal for a spec's expression, without its side constraints.
    pub fn of(spec: &Spec, ideal: &Ideal) -> Result<Self> {
        let expression = spec.expression().without_constant();
        let ideal_value = ideal.excess_of(&expression)?;
        let violation = ideal_value - (spec.local_bound()?.value() - &spec.expression().constant()).to_f64();
        if spec.sense().sign() * violation <= 1e-9 * ideal_value.abs() {
            return Err(Error::Unsupported(
                "the target does not violate the inequality, so there is nothing to optimise".into(),
            ));
        }
        Ok(Self { expression, ideal_value, violation })
    }
}
