//! What kind of inequality to design.

use std::ops::RangeInclusive;

use bellspec_exact::Surd;

use crate::{Error, Progress, Silent};

/// The options of [`design`](crate::design).
#[derive(Clone)]
#[non_exhaustive]
pub struct DesignOptions<'a> {
    pub(super) angle_over_pi: Option<Surd>,
    pub(super) no_marginals: bool,
    pub(super) max_bodies: Option<usize>,
    pub(super) exchangeable: bool,
    pub(super) symmetric: bool,
    pub(super) non_orthogonal: bool,
    pub(super) progress: &'a dyn Progress,
}

impl Default for DesignOptions<'_> {
    fn default() -> Self {
        Self {
            angle_over_pi: None,
            no_marginals: false,
            max_bodies: None,
            exchangeable: false,
            symmetric: false,
            non_orthogonal: false,
            progress: &Silent,
        }
    }
}

impl<'a> DesignOptions<'a> {
    /// Fixes the angle φ of every party, in units of π, instead of searching for the measurements.
    pub fn angle_over_pi(self, angle_over_pi: Surd) -> Self {
        Self { angle_over_pi: Some(angle_over_pi), ..self }
    }

    /// Leaves out the terms of one party.
    pub fn no_marginals(self, no_marginals: bool) -> Self {
        Self { no_marginals, ..self }
    }

    /// Leaves out the terms of more than this many parties.
    pub fn max_bodies(self, bodies: usize) -> Self {
        Self { max_bodies: Some(bodies), ..self }
    }

    /// Asks that exchanging the two settings at every party leave the inequality as it is.
    pub fn exchangeable(self, exchangeable: bool) -> Self {
        Self { exchangeable, ..self }
    }

    /// Keeps to the paper's method: a symmetric inequality, with the same measurements in the XZ plane at every
    /// party. The state must then be symmetric and real as it is written.
    pub fn symmetric(self, symmetric: bool) -> Self {
        Self { symmetric, ..self }
    }

    /// Also searches the angle between each party's two measurements. That gives a higher Q/L, but the swap
    /// circuits then no longer certify the fidelity 1 at the maximum.
    pub fn non_orthogonal(self, non_orthogonal: bool) -> Self {
        Self { non_orthogonal, ..self }
    }

    /// Where to report progress.
    pub fn progress(self, progress: &'a dyn Progress) -> Self {
        Self { progress, ..self }
    }

    /// The numbers of parties that a term may have.
    pub(super) fn bodies(&self, qubits: usize) -> Result<RangeInclusive<usize>, Error> {
        let bodies = 1 + usize::from(self.no_marginals)..=self.max_bodies.unwrap_or(qubits).min(qubits);
        if bodies.is_empty() {
            return Err(Error::Invalid(
                "the limits on the number of parties in a term leave no term at all".into(),
            ));
        }
        Ok(bodies)
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let other =
            if self.symmetric { Some("symmetric") } else { self.angle_over_pi.as_ref().map(|_| "angle") };
        match other.filter(|_| self.non_orthogonal) {
            Some(other) => {
                Err(Error::option("non_orthogonal", format!("it does not go with the option `{other}`")))
            }
            None => Ok(()),
        }
    }
}
