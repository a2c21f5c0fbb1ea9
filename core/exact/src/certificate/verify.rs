//! The checker. It rebuilds the operators from the spec, and believes nothing else in the file.

use super::{BellValue, Certificate, Claim, Number, Objective, Relaxation, Statement, Theorem};
use crate::moments::{ProofError, require};
use crate::{Sense, Spec, SpecError, Surd};

impl Certificate {
    /// Checks the proof in exact arithmetic, and returns what it proves.
    ///
    /// # Errors
    /// If the proof does not hold, or is past one of the checker's limits.
    pub fn verify(&self) -> Result<Theorem, ProofError> {
        self.check_version()?;
        let spec = Spec::parse(&self.spec).map_err(in_spec)?;
        let premises = match self.claim {
            Claim::Fidelity { multipliers: Some(_), .. } | Claim::QuantumBound { .. } => spec.clone(),
            _ => spec.clone().with_constraints(Vec::new()).map_err(in_spec)?,
        };
        let relaxation = |objective: &dyn Objective| {
            let (symmetry, rows, factors) = self.squares()?;
            Ok::<_, ProofError>((Relaxation::new(&premises, symmetry, rows, objective, &|_| ())?, factors))
        };
        let line = |slope: &Number, intercept: &Number, value: &Number| Statement::Fidelity {
            slope: slope.0.clone(),
            intercept: intercept.0.clone(),
            value: value.0.clone(),
        };
        let statement = match &self.claim {
            Claim::Fidelity { slope, intercept, value, extraction, multipliers } => {
                let multipliers = exact(multipliers.as_deref().unwrap_or_default());
                let (relaxation, factors) = relaxation(extraction.objective())?;
                let proven = relaxation.intercept(&slope.0, &multipliers, factors)?;
                require(intercept.0 <= proven, "the sum of squares does not prove the line")?;
                line(slope, intercept, value)
            }
            Claim::Ghz(claim) => {
                claim.check(&spec)?;
                line(&claim.slope, &claim.intercept, &claim.value)
            }
            Claim::Patches(claim) => {
                claim.check(&spec)?;
                line(&claim.slope, &claim.intercept, &claim.value)
            }
            Claim::QuantumBound { limit, multipliers } => {
                let (relaxation, factors) = relaxation(&BellValue)?;
                let proven = relaxation.quantum_limit(&exact(multipliers), factors)?;
                let holds =
                    if spec.sense() == Sense::Maximise { proven <= limit.0 } else { proven >= limit.0 };
                require(holds, "the sum of squares does not prove the bound")?;
                Statement::QuantumBound { limit: limit.0.clone() }
            }
        };
        let (mut conditions, mut measurements) = (premises.constraints().to_vec(), Vec::new());
        if let Some(proofs) = &self.measurements {
            require(
                matches!(statement, Statement::Fidelity { .. }),
                "only a fidelity can have proofs about the measurements",
            )?;
            measurements = proofs.verify(&spec)?;
            if proofs.has_multipliers() {
                conditions = spec.constraints().to_vec();
            }
        }
        let rests_on_ghz_theorem = matches!(self.claim, Claim::Ghz(_));
        Ok(Theorem { spec, conditions, statement, measurements, rests_on_ghz_theorem })
    }
}

fn in_spec(error: SpecError) -> ProofError {
    ProofError::Invalid(format!("its spec: {error}"))
}

fn exact(numbers: &[Number]) -> Vec<Surd> {
    numbers.iter().map(|number| number.0.clone()).collect()
}
