//! The operator that a proof bounds from below by a line in the Bell value.

use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::{AnyExtraction, Extraction, Fidelity, KrausExtraction, Linear, MAX_QUBITS};
use crate::moments::{MAX_MOMENTS, ProofError, Quotient, require};
use crate::{Spec, State};

/// The most moments with Kraus channels, whose solver uses more symmetry than a certificate can hold.
pub(super) const KRAUS_MOMENTS: usize = 10 * MAX_MOMENTS;

/// The blocks for a large symmetric target are small, but each entry holds hundreds of moments.
const SYMMETRIC_ALLOWANCE: usize = 3;

/// An operator in the moments of a symmetry. In every strategy with that symmetry, its mean lies within
/// `error / denominator` of `numerators / denominator`.
#[derive(Clone, Debug)]
pub struct Operator {
    /// The numerator of each moment's coefficient.
    pub numerators: Linear<BigInt>,
    /// The numerator of the bound on all that was rounded or left out.
    pub error: BigInt,
    /// The common denominator, which is positive.
    pub denominator: BigInt,
}

/// What a relaxation is about, beside the Bell expression. Each kind of claim has its own.
pub trait Objective {
    /// The operator, once all that it rests on has been checked.
    fn operator(&self, spec: &Spec, quotient: &mut Quotient) -> Result<Operator, ProofError>;

    /// The most moments in its relaxation.
    fn max_moments(&self) -> usize {
        MAX_MOMENTS
    }

    /// The factor on the limits for writing out its blocks. It is 1 for all that version 1 can express.
    fn allowance(&self) -> usize {
        1
    }
}

/// The operator 0, which leaves a bound on the Bell value itself.
#[derive(Clone, Copy, Debug)]
pub struct BellValue;

impl Objective for BellValue {
    fn operator(&self, _: &Spec, _: &mut Quotient) -> Result<Operator, ProofError> {
        Ok(Operator { numerators: Linear::default(), error: BigInt::zero(), denominator: BigInt::one() })
    }
}

/// The fidelity with the spec's target after the extraction.
impl Objective for Extraction {
    fn operator(&self, spec: &Spec, quotient: &mut Quotient) -> Result<Operator, ProofError> {
        reduced(Fidelity::new(target(spec)?, self, &mut quotient.algebra)?, quotient)
    }

    fn allowance(&self) -> usize {
        if self.rotations.len() > MAX_QUBITS { SYMMETRIC_ALLOWANCE } else { 1 }
    }
}

/// An operator that is at most that fidelity.
impl Objective for KrausExtraction {
    fn operator(&self, spec: &Spec, quotient: &mut Quotient) -> Result<Operator, ProofError> {
        reduced(Fidelity::after_kraus(target(spec)?, self, &mut quotient.algebra)?, quotient)
    }

    fn max_moments(&self) -> usize {
        KRAUS_MOMENTS
    }
}

impl AnyExtraction {
    /// The fidelity after it.
    pub fn objective(&self) -> &dyn Objective {
        match self {
            Self::Qubits(extraction) => extraction,
            Self::Kraus(extraction) => extraction,
        }
    }
}

fn target(spec: &Spec) -> Result<&State, ProofError> {
    spec.state().ok_or_else(|| ProofError::Invalid("the spec states no target".into()))
}

fn reduced(fidelity: Fidelity, quotient: &mut Quotient) -> Result<Operator, ProofError> {
    let Fidelity { polynomial, denominator, error } = fidelity;
    let reduced = quotient.reduce(&polynomial)?;
    let error = error + reduced.asymmetry;
    // The proof pays for this distance in any case. Past rounding, it shows a symmetry that is false.
    require(&error * 100_000 <= denominator, "the fidelity is not real, or the symmetry changes it")?;
    Ok(Operator { numerators: reduced.coefficients, error, denominator })
}
