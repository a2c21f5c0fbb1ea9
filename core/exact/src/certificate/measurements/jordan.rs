//! The measurement fidelity of two observables, from lines that bound the angle between them.
//!
//! By Jordan's lemma the box is a sum of qubits, in each of which Z and X are at some angle θ. Let the channel keep
//! that qubit, turned so that the pair lies symmetrically about the ideal pair at the angle θ₀. The measurement
//! fidelity is then (1 + cos((θ − θ₀)/2))/2, whatever the state is.
//!
//! The operator cos θ = (ZX + XZ)/2 commutes with the Bell operator, provided that the party uses no other setting.
//! So a proven line g(θ) ≥ a·B + b holds at each angle by itself, and bounds B there. What remains is an inequality
//! in one variable, for which each angle may use another line. With u = tan(θ/4) it is polynomial.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use serde::{Deserialize, Serialize};

use super::{Part, PartyOperator, ProvenLine};
use crate::certificate::polynomial::{Poly, add_product, one_is_never_negative};
use crate::certificate::{Number, Relaxation};
use crate::moments::{ProofError, require, within};
use crate::{Party, Setting, Spec};

/// A bound on the measurement fidelity of two observables.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct JordanProof {
    /// tan(θ₀/4), for the angle θ₀ between the ideal observables.
    pub tangent: Number,
    /// The slope of the bound.
    pub slope: Number,
    /// Its value at B = 0.
    pub intercept: Number,
    /// The lines that it follows from.
    pub lines: Vec<AngleLine>,
}

/// A lower bound on a function of the angle.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AngleLine {
    /// The function.
    pub function: AngleFunction,
    /// The bound, which may not rest on side constraints.
    pub part: Part,
}

/// The functions of the angle θ between two observables that are short polynomials in them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AngleFunction {
    /// cos θ.
    Cosine,
    /// −cos θ.
    MinusCosine,
    /// sin²θ, which is the incompatibility.
    SineSquared,
}

impl AngleFunction {
    /// All three.
    pub const ALL: [Self; 3] = [Self::Cosine, Self::MinusCosine, Self::SineSquared];

    /// The function times (1 + u²)⁴.
    fn polynomial(self) -> Poly {
        let (cosine, sine, square) =
            (integers(&[1, 0, -6, 0, 1]), integers(&[0, 4, 0, -4]), integers(&[1, 0, 2, 0, 1]));
        match self {
            Self::Cosine => add_product(Poly::new(), &cosine, &square),
            Self::MinusCosine => Self::Cosine.polynomial().into_iter().map(|own| -own).collect(),
            Self::SineSquared => add_product(Poly::new(), &sine, &sine),
        }
    }
}

impl JordanProof {
    /// The most lines.
    pub const MAX_LINES: usize = 256;

    pub(super) fn check(
        &self,
        spec: &Spec,
        party: Party,
        settings: &[Setting],
        relaxation: &dyn Fn(PartyOperator) -> Result<Relaxation, ProofError>,
    ) -> Result<ProvenLine, ProofError> {
        const NEEDS: &str =
            "Jordan's lemma needs a party that has two observables in the inequality, and nothing else";
        let &[first, second] = settings else { return Err(ProofError::Invalid(NEEDS.into())) };
        let (scenario, expression) = (spec.scenario(), spec.expression());
        // A symmetric expression stores one term of each orbit, whose letters all come to this party.
        let places = if expression.is_symmetric() { 0..scenario.party_count() } else { party.0..party.0 + 1 };
        let mut letters =
            expression.stored_terms().flat_map(|(term, _)| term[places.clone()].iter().flatten());
        let is_binary = settings.iter().all(|&setting| scenario.outcomes(party, setting) == 2);
        require(is_binary && letters.all(|letter| settings.contains(&letter.setting)), NEEDS)?;
        within(self.lines.len(), Self::MAX_LINES, "lines for one angle")?;
        require(
            self.lines.iter().all(|line| line.part.multipliers.is_none()),
            "a line for the angle rests on side constraints",
        )?;
        for function in
            AngleFunction::ALL.into_iter().filter(|&own| self.lines.iter().any(|line| line.function == own))
        {
            let relaxation = relaxation(PartyOperator::of_angle(scenario, party, [first, second], function))?;
            let mut lines = self.lines.iter().filter(|line| line.function == function);
            lines.try_for_each(|line| line.part.check(&relaxation).map(drop))?;
        }
        self.check_angles()?;
        Ok(ProvenLine { slope: self.slope.0.clone(), intercept: self.intercept.0.clone() })
    }

    /// Shows that the bound follows from the lines, at every angle. The lines themselves are taken as given.
    pub fn check_angles(&self) -> Result<(), ProofError> {
        let rational = |number: &Number| {
            let short = |own: &BigRational| own.numer().bits().max(own.denom().bits()) <= 512;
            number
                .0
                .to_rational()
                .filter(short)
                .ok_or_else(|| ProofError::Invalid("a bound on an angle needs short fractions".into()))
        };
        let (tangent, slope, intercept) =
            (rational(&self.tangent)?, rational(&self.slope)?, rational(&self.intercept)?);
        let (one, half) = (BigRational::one(), BigRational::new(1.into(), 2.into()));
        require(!tangent.is_negative() && tangent <= one, "the ideal angle is not between 0 and π")?;
        let norm = (&one + &tangent * &tangent) * BigInt::from(2);
        let (cube, fourth) = (integers(&[1, 0, 3, 0, 3, 0, 1]), integers(&[1, 0, 4, 0, 6, 0, 4, 0, 1]));
        // The fidelity less the intercept, where cos(θ/2) = (1 − u²)/(1 + u²) and sin(θ/2) = 2u/(1 + u²).
        let excess = vec![
            (half - intercept, fourth.clone()),
            ((&one - &tangent * &tangent) / &norm, add_product(Poly::new(), &integers(&[1, 0, -1]), &cube)),
            (tangent * BigInt::from(2) / &norm, add_product(Poly::new(), &integers(&[0, 2]), &cube)),
        ];
        let mut choices = Vec::from_iter(slope.is_zero().then(|| in_integers(&excess)));
        for AngleLine { function, part } in &self.lines {
            let own = rational(&part.slope)?;
            if (&own * &slope).is_positive() {
                // The line gives slope·B ≤ weight·(g − b).
                let weight = &slope / own;
                let bound = [
                    (-&weight, function.polynomial()),
                    (weight * rational(&part.intercept)?, fourth.clone()),
                ];
                choices.push(in_integers(&[excess.as_slice(), &bound].concat()));
            }
        }
        require(
            one_is_never_negative(choices),
            "the lines do not prove the measurement fidelity at every angle",
        )
    }

    pub(super) fn ideal(&self) -> String {
        let degrees = 4.0
            * self.tangent.0.to_rational().and_then(|own| own.to_f64()).unwrap_or(0.0).atan().to_degrees();
        format!(
            "two observables of a qubit whose axes are about {} degrees apart",
            (degrees * 1e9).round() / 1e9
        )
    }
}

fn integers(coefficients: &[i32]) -> Poly {
    coefficients.iter().map(|&own| own.into()).collect()
}

/// A positive multiple of Σ weight·polynomial.
fn in_integers(terms: &[(BigRational, Poly)]) -> Poly {
    let common = terms.iter().fold(BigInt::one(), |common, (weight, _)| common.lcm(weight.denom()));
    terms
        .iter()
        .fold(Poly::new(), |sum, (weight, own)| add_product(sum, own, &[(weight * &common).to_integer()]))
}
