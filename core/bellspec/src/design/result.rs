//! A designed inequality, with what is known of it.

use bellspec_exact::{Expression, Measurement, Sense, Spec, State, Surd, Term};

use super::checks::{Check, Verdict};
use crate::{Error, Result};

/// The answer of [`design`](crate::design).
#[derive(Clone, Debug)]
pub struct Design {
    pub(super) is_symmetric: bool,
    pub(super) measurements: Vec<Vec<Measurement>>,
    pub(super) angle_over_pi: Surd,
    pub(super) ratio: f64,
    pub(super) exact_ratio: Option<Surd>,
    pub(super) coefficients: Vec<Vec<Surd>>,
    pub(super) terms: Option<Vec<Term>>,
    pub(super) spec: Option<Spec>,
    pub(super) checks: Vec<Check>,
    pub(super) scan: Vec<(f64, f64)>,
    pub(super) passed_over: Option<(f64, f64)>,
}

impl Design {
    /// The most qubits of a state to design for, if it is symmetric and real as it is written.
    pub const MAX_QUBITS: usize = 20;

    /// The most qubits of any other state, and of a search for each party's own measurements.
    pub const MAX_GENERAL_QUBITS: usize = 5;

    /// Whether this is a design by the paper's method: a symmetric inequality, with the measurements at the angle φ
    /// in the XZ plane at every party.
    pub fn is_symmetric(&self) -> bool {
        self.is_symmetric
    }

    /// The two measurements of each party, in the frame that the state was written in.
    pub fn measurements(&self) -> &[Vec<Measurement>] {
        &self.measurements
    }

    /// The angle φ of the first measurement, over π. Unless the design [is symmetric](Self::is_symmetric), that is
    /// party A's, within the plane of its two.
    pub fn angle_over_pi(&self) -> &Surd {
        &self.angle_over_pi
    }

    /// The target's value over the local bound. It is numerical unless there is an
    /// [`exact_ratio`](Self::exact_ratio).
    pub fn ratio(&self) -> f64 {
        self.ratio
    }

    /// The ratio exactly, if the coefficients are exact and proven optimal for these measurements.
    pub fn exact_ratio(&self) -> Option<&Surd> {
        self.exact_ratio.as_ref()
    }

    /// The coefficients for the local bound 1, with a row for each number of parties in a term. They are those of
    /// the `symmetric [...]` notation, unless there are [`terms`](Self::terms).
    pub fn coefficients(&self) -> &[Vec<Surd>] {
        &self.coefficients
    }

    /// The term of each coefficient, row after row, if an exchange of parties changes the inequality.
    pub fn terms(&self) -> Option<&[Term]> {
        self.terms.as_deref()
    }

    /// The inequality with its exact local bound, the state and the measurements. It is `None` if no
    /// inequality of the kind asked for is violated.
    pub fn spec(&self) -> Option<&Spec> {
        self.spec.as_ref()
    }

    /// The text of a `.bell` file for [`spec`](Self::spec), with the ratio and the checks as comments.
    pub fn to_source(&self) -> Option<String> {
        let kind = if self.exact_ratio.is_some() { "" } else { " (numerical)" };
        let mut text =
            format!("// Designed by bellspec for the state below: Q/L = {:.8}{kind}.\n", self.ratio);
        for check in &self.checks {
            text += &format!("// {check}\n");
        }
        Some(text + &self.spec.as_ref()?.to_source())
    }

    /// The tests of whether the target really gives the quantum maximum.
    pub fn checks(&self) -> &[Check] {
        &self.checks
    }

    /// Whether a check showed that the target is not the one state that gives the quantum maximum.
    pub fn fails_a_check(&self) -> bool {
        self.checks.iter().any(|check| check.verdict == Verdict::Failed)
    }

    /// The pairs (φ/π, Q/L) of the scan, in which all measurements turn together. There are none if the angle
    /// was given.
    pub fn scan(&self) -> &[(f64, f64)] {
        &self.scan
    }

    /// The highest (φ/π, Q/L), if it was passed over because another state does as well there.
    pub fn passed_over(&self) -> Option<(f64, f64)> {
        self.passed_over
    }
}

/// The spec of an inequality with its exact local bound.
pub(super) fn written_spec(
    expression: Expression,
    state: &State,
    measurements: &[Vec<Measurement>],
) -> Result<Spec> {
    let spec = Spec::new(expression, Sense::Maximise)?;
    let bound = spec.local_bound().map_err(not_a_spec)?.value().clone();
    Ok(spec
        .with_state(state.clone())?
        .with_measurements(measurements.to_vec())?
        .with_declared_bound(bound)?)
}

pub(super) fn not_a_spec(error: impl std::fmt::Display) -> Error {
    Error::Failed(format!("the design is not a valid spec: {error}"))
}

/// The coefficients of an inequality with two settings by the number of parties in a term, and their terms unless
/// they are those of the symmetric notation.
pub(crate) fn listed(expression: &Expression) -> (Vec<Vec<Surd>>, Option<Vec<Term>>) {
    if let Some(rows) = expression.symmetric_notation() {
        return (rows, None);
    }
    let bodies = |term: &Term| term.iter().flatten().count();
    let mut terms: Vec<_> = expression.stored_terms().collect();
    terms.sort_by_cached_key(|&(term, _)| {
        (bodies(term), term.iter().map(Option::is_none).collect::<Vec<_>>())
    });
    let mut rows = vec![Vec::new(); expression.scenario().party_count()];
    for &(term, value) in &terms {
        bodies(term).checked_sub(1).into_iter().for_each(|row| rows[row].push(value.clone()));
    }
    (rows, Some(terms.iter().map(|&(term, _)| term.clone()).collect()))
}
