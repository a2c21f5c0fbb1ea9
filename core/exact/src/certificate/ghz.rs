//! The theorem for GHZ states: F ≥ λ·v − μ at the share v of the maximum, with μ = 1/√2 and λ = 1 + μ.
//!
//! It holds for every [`GhzForm`] of five parties or more, and docs/ghz.md proves it. The checker does not repeat
//! that proof. It checks the hypotheses, and the inequalities between numbers that the proof uses.

use num_bigint::BigInt;
use num_traits::{One, Zero};
use serde::{Deserialize, Serialize};

use super::format::present;
use super::polynomial::{Poly, add_product, one_is_never_negative};
use super::target::BITS;
use super::{Number, rotated_target};
use crate::moments::{ProofError, require};
use crate::surd::half_root;
use crate::{Amplitude, GhzForm, Spec, State, Surd};

/// A line F ≥ slope·B + intercept that follows from the theorem.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GhzClaim {
    /// The line's slope.
    pub slope: Number,
    /// The line's value at B = 0.
    pub intercept: Number,
    /// The Bell value at which the line is read off.
    pub value: Number,
    /// A bound on the norm of the difference between the projectors on the target and on a GHZ state.
    pub distance: Number,
    /// For a target that is not a sum of two complementary kets: the rotations that make it one.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "present")]
    pub rotations: Option<Vec<[i64; 4]>>,
}

/// How far a target is from a GHZ state: at most `rounding` + √(`numerator` / `denominator`).
pub struct GhzDistance {
    /// What rounding the rotated target may have added.
    pub rounding: Surd,
    /// The numerator of the square of the rest.
    pub numerator: Surd,
    /// Its denominator, which is positive.
    pub denominator: Surd,
}

impl GhzClaim {
    /// The fewest parties for which the theorem holds.
    pub const MIN_PARTIES: usize = 5;

    /// λ and μ.
    pub fn constants() -> (Surd, Surd) {
        (Surd::one() + half_root(2), half_root(2))
    }

    /// Checks that the theorem applies to the spec, and that it gives the line.
    pub fn check(&self, spec: &Spec) -> Result<(), ProofError> {
        require(
            spec.scenario().party_count() >= Self::MIN_PARTIES,
            "the GHZ theorem needs five parties or more",
        )?;
        let form = GhzForm::of(spec.expression()).ok_or_else(|| {
            ProofError::Invalid("the inequality does not have the form of the GHZ theorem".into())
        })?;
        let target = spec.state().ok_or_else(|| ProofError::Invalid("the spec states no target".into()))?;
        let GhzDistance { rounding, numerator, denominator } =
            GhzDistance::of(target, self.rotations.as_deref())?;
        let rest = &self.distance.0 - &rounding;
        require(
            rest.sign().is_ge() && &rest * &rest * denominator >= numerator,
            "the target is further from a GHZ state than the claim says",
        )?;
        require(numbers_of_the_proof_hold(), "an inequality that the GHZ theorem uses is false")?;

        // The theorem holds for either sign of B. A line lies below its line if it does so at both ends, v = ±1.
        let (lambda, mu) = Self::constants();
        let middle = &self.slope.0 * form.constant() + self.intercept.0.clone() + self.distance.0.clone();
        let squared_rise = &self.slope.0 * &self.slope.0 * form.squared_maximum();
        let (most, least) = (Surd::one() - middle.clone(), middle + lambda + mu);
        let below_at_top = most.sign().is_ge() && squared_rise <= &most * &most;
        let below_at_bottom = least.sign().is_le() || squared_rise >= &least * &least;
        require(below_at_top && below_at_bottom, "the GHZ theorem does not give the line")
    }
}

impl GhzDistance {
    /// The distance of a target that is a sum of two complementary kets, or that is near one after the rotations.
    pub fn of(target: &State, rotations: Option<&[[i64; 4]]>) -> Result<Self, ProofError> {
        let Some(rotations) = rotations else {
            let (_, amplitudes) = target.complementary_kets().ok_or_else(|| {
                ProofError::Invalid(
                    "the target is no sum of two kets of qubits that differ at every party".into(),
                )
            })?;
            let [first, last] = amplitudes.map(|Amplitude { re, im }| &re * &re + &im * &im);
            return Ok(Self::from_weights(first, last, Surd::zero(), Surd::zero()));
        };
        let state = rotated_target(target, rotations)?;
        let mut weights = state.iter().map(|amplitude| Surd::from(BigInt::from(amplitude.norm_sqr())));
        let (first, last) = (weights.next().unwrap_or_default(), weights.next_back().unwrap_or_default());
        require(!(&first + &last).is_zero(), "the rotated target is orthogonal to the GHZ states")?;
        // Each of the N + 1 roundings moves the projector by less than 2^(N + 2 − BITS).
        let qubits = target.qubits();
        let rounding =
            num_rational::BigRational::new(BigInt::from(qubits + 1) << (qubits + 2), BigInt::one() << BITS);
        Ok(Self::from_weights(first, last, weights.sum(), rounding.into()))
    }

    /// With the weights a and b on the two kets and r elsewhere, the nearest GHZ state has the fidelity
    /// f = (√a + √b)²/2(a + b + r). The distance is √(1 − f), and (√a − √b)² ≤ (a − b)²/(a + b).
    fn from_weights(a: Surd, b: Surd, rest: Surd, rounding: Surd) -> Self {
        let (twice_both, difference) = (Surd::from(2) * (&a + &b), &a - &b);
        Self {
            rounding,
            numerator: &twice_both * &rest + &difference * &difference,
            denominator: twice_both * (a + b + rest),
        }
    }
}

/// The facts (N1) to (N5) of docs/ghz.md.
fn numbers_of_the_proof_hold() -> bool {
    let ((lambda, mu), number) = (GhzClaim::constants(), |n: i64| Surd::from(n));
    let power = |base: &Poly, exponent| {
        (0..exponent).fold(vec![BigInt::one()], |all, _| add_product(Poly::new(), &all, base))
    };
    let minus = |constant: i64, other: &Poly| add_product(vec![constant.into()], other, &[(-1).into()]);
    // 7t, as t runs from 4/7 to 1.
    let s: Poly = vec![4.into(), 3.into()];
    let (squares, cubes) = (minus(49, &power(&s, 2)), minus(343, &power(&s, 3)));
    let hoelder = add_product(power(&cubes, 2), &power(&squares, 3), &[(-2).into()]);
    let root_of_two = &mu + &mu;
    &lambda - &mu == number(1)
        && &root_of_two * &mu == number(1)
        && &root_of_two * &lambda == &number(1) + &root_of_two
        && root_of_two < lambda
        && number(2 * 64) * lambda < number(343) * mu
        && one_is_never_negative(vec![hoelder])
}
