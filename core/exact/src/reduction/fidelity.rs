//! The layout of a fidelity program, whose symmetry must also fix the fidelity.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::classes;
use super::frames::Frames;
use super::invariants::Invariants;
use super::layout::Layout;
use crate::certificate::Fidelity;
use crate::moments::{Algebra, ProofError};
use crate::{Budget, State};

/// A larger error than this in the fidelity is not from rounding.
const ROUNDING: f64 = 1e-6;

/// Why a fidelity program cannot be laid out.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FidelityError {
    /// The fidelity is no real polynomial in the observables.
    #[error(
        "in the frame of each party's first two measurements the target differs from its complex conjugate, \
         which gives the same statistics, so no extraction from those two can certify it: \
         check the state against the measurements"
    )]
    ComplexTarget,
    /// A limit is passed, or the parts do not fit together.
    #[error(transparent)]
    Proof(#[from] ProofError),
}

/// The layout of the program that bounds the fidelity with `target`, after the extraction of `frames`.
///
/// # Errors
/// If the target is complex in these frames, or for the reasons of [`Layout::search`].
pub fn fidelity_layout(
    invariants: Invariants,
    target: &State,
    frames: &Frames,
    budget: Budget,
) -> Result<Layout, FidelityError> {
    let scenario = invariants.scenario();
    let symmetry =
        classes::find(invariants, &|first, second, renaming| frames.may_exchange(first, second, renaming))?;
    let extraction = frames.extraction_for(&symmetry);
    let mut algebra = Algebra::new(scenario, &symmetry)?;
    let Fidelity { polynomial, denominator, error } = Fidelity::new(target, &extraction, &mut algebra)?;
    if ratio(&error, &denominator) > ROUNDING {
        return Err(FidelityError::ComplexTarget);
    }
    let rounded = polynomial.into_iter().map(|(monomial, value)| (monomial, ratio(&value, &denominator)));
    Ok(Layout::complete(invariants, symmetry, algebra, &rounded.collect(), budget)?)
}

/// A quotient of integers that may both be too large for a float.
pub fn ratio(numerator: &BigInt, denominator: &BigInt) -> f64 {
    let excess = denominator.bits().saturating_sub(200);
    let float = |integer: &BigInt| (integer >> excess).to_f64().unwrap_or(f64::NAN);
    float(numerator) / float(denominator)
}
