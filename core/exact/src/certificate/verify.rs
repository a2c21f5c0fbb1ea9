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
            Claim::Fidelity { multipliers: None, .. } => {
                spec.clone().with_constraints(Vec::new()).map_err(in_spec)?
            }
            _ => spec.clone(),
        };
        let relaxation = |objective: &dyn Objective| {
            Relaxation::new(&premises, &self.symmetry, &self.rows, objective, &|_| ())
        };
        let statement = match &self.claim {
            Claim::Fidelity { slope, intercept, value, extraction, multipliers } => {
                let multipliers = exact(multipliers.as_deref().unwrap_or_default());
                let proven =
                    relaxation(extraction.objective())?.intercept(&slope.0, &multipliers, &self.factors)?;
                require(intercept.0 <= proven, "the sum of squares does not prove the line")?;
                Statement::Fidelity {
                    slope: slope.0.clone(),
                    intercept: intercept.0.clone(),
                    value: value.0.clone(),
                }
            }
            Claim::QuantumBound { limit, multipliers } => {
                let proven = relaxation(&BellValue)?.quantum_limit(&exact(multipliers), &self.factors)?;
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
        Ok(Theorem { spec, conditions, statement, measurements })
    }
}

fn in_spec(error: SpecError) -> ProofError {
    ProofError::Invalid(format!("its spec: {error}"))
}

fn exact(numbers: &[Number]) -> Vec<Surd> {
    numbers.iter().map(|number| number.0.clone()).collect()
}
