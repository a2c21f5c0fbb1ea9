//! The tight bound for GHZ states of five qubits or more, F ≥ λ·v − μ at the share v of the maximum.
//!
//! docs/ghz.md proves it. Here it is put into a line of short decimals, which the checker then confirms.

use bellspec_exact::GhzForm;
use bellspec_exact::certificate::{Certificate, Claim, GhzClaim, GhzDistance, Number};

use super::FidelityOptions;
use super::maximum::Admitted;
use super::result::Line;
use super::rule::{Proof, Rule};
use crate::bound::{decimal, float_toward, shortened, significant};
use crate::strategy::structure::plane_of;
use crate::{Ideal, Reduction, Result, Rounding, Spec, Surd};

/// A target that is this near to a GHZ state leaves a program nothing to gain.
const NEAR: f64 = 1e-7;

/// The rotations are written down as integers of this size.
const ROTATION_SCALE: f64 = 1e15;

pub(super) struct GhzTheorem {
    spec: Spec,
    /// The claim, but for its Bell value.
    claim: GhzClaim,
    limit: f64,
}

impl GhzTheorem {
    /// The theorem's line for a spec with its target stated, if the theorem applies.
    pub fn for_spec(spec: &Spec, ideal: &Ideal) -> Option<Self> {
        let form =
            GhzForm::of(spec.expression()).filter(|form| form.pairs().len() >= GhzClaim::MIN_PARTIES)?;
        let target = spec.state()?;
        let rotations = match target.complementary_kets() {
            Some(_) => None,
            None => Some(rotations(&form, ideal)?),
        };
        let GhzDistance { rounding, numerator, denominator } =
            GhzDistance::of(target, rotations.as_deref()).ok()?;
        let root = Surd::from_f64((numerator.to_f64() / denominator.to_f64()).sqrt() * (1.0 + 1e-12))?;
        let distance = significant(&(root + rounding), 10, Rounding::Up);

        // The maximum is a root that need not be exact, so the line is fitted under both ends of a bracket.
        let ((lambda, mu), maximum) = (GhzClaim::constants(), form.maximum());
        let [low, high] = [1.0 - 1e-14, 1.0 + 1e-14].map(|factor| Surd::from_f64(maximum * factor));
        let (low, high, steepness) = (low?, high?, decimal(lambda.to_f64() / maximum));
        let middle = (Surd::from(1) - &steepness * &high).min(&steepness * &low - lambda - mu);
        let slope = steepness * Surd::from(spec.sense().sign() as i64);
        let intercept = shortened(&(middle - &slope * form.constant() - distance.clone()), Rounding::Down);
        let [slope, intercept, distance, value] = [slope, intercept, distance, Surd::default()].map(Number);
        let claim = GhzClaim { slope, intercept, value, distance, rotations };
        let is_limit = &high * &high >= form.squared_maximum();
        (is_limit && claim.check(spec).is_ok()).then(|| Self {
            spec: spec.clone(),
            claim,
            limit: float_toward(&high, Rounding::Up),
        })
    }
}

impl Rule for GhzTheorem {
    fn limit(&self) -> f64 {
        self.limit
    }

    fn is_tight(&self) -> bool {
        self.claim.distance.0.to_f64() < NEAR && self.spec.constraints().is_empty()
    }

    fn prove(&self, value: &Admitted, _: &FidelityOptions) -> Result<Proof> {
        let claim = GhzClaim { value: Number(value.stated.clone()), ..self.claim.clone() };
        Ok(Proof {
            line: Line { slope: claim.slope.0.clone(), intercept: claim.intercept.0.clone(), proven: true },
            certificate: Certificate::of_claim(&self.spec, Claim::Ghz(claim)),
            extraction: "kaniewski",
            reduction: Reduction::described("none: the bound is the theorem for GHZ states"),
            warnings: Vec::new(),
        })
    }
}

/// For each party, the unitary that takes the normal of its measurements' plane to Z.
fn rotations(form: &GhzForm, ideal: &Ideal) -> Option<Vec<[i64; 4]>> {
    let of_party = |(axes, pair): (&Vec<_>, _)| {
        let [.., normal] = plane_of(axes, pair)?;
        // The bra of the normal is a row of its projector, and the longer row is the more exact.
        let row = match normal.z >= 0.0 {
            true => [1.0 + normal.z, 0.0, normal.x, -normal.y],
            false => [normal.x, normal.y, 1.0 - normal.z, 0.0],
        };
        Some(row.map(|part: f64| (part * ROTATION_SCALE).round() as i64))
    };
    ideal.is_qubits().then(|| ideal.measurements().iter().zip(form.pairs()).map(of_party).collect())?
}
