//! What all fidelity programs share: min ⟨F⟩ subject to ⟨B⟩ ≥ Q and the side constraints, for one extraction,
//! and the line that its dual proves. A Bell value in floats is always an *excess*: the value less the
//! expression's constant.

use std::sync::Arc;

use bellspec_exact::certificate::{AnyExtraction, Certificate, Claim, Factor, Number, Relaxation};
use bellspec_exact::moments::{Rows, Symmetry};
use bellspec_sdp::Solution;

use super::ExtractionChoice;
use super::result::Line;
use crate::bound::{decimal, shortened};
use crate::program::{Export, Normalised, Program, SolveOptions};
use crate::{Reduction, Result, Rounding, Spec, Surd};

/// Side constraints that move the fidelity by less than this are left out of its proof.
const IDLE: f64 = 1e-8;

/// A fidelity program, with everything built that does not depend on the Bell value.
pub(super) trait Bounding: Send + Sync {
    fn choice(&self) -> ExtractionChoice;

    fn reduction(&self) -> &Reduction;

    /// The Bell expression, oriented so that its form grows with the violation, and its exact constant.
    fn bell(&self) -> (&Normalised, Surd);

    /// The program. Its first inequality is that on the Bell value.
    fn at(&self, excess: f64) -> Result<Program>;

    /// The line of a given slope that a solution proves, and its certificate.
    fn proof(
        &self,
        program: &Program,
        solution: &Solution,
        slope: Surd,
        value: &Surd,
    ) -> Result<(Line, Certificate)>;

    /// The same program with no symmetry used, unless it is that already.
    fn without_symmetry(&self, _settings: &SolveOptions) -> Result<Option<Arc<dyn Bounding>>> {
        Ok(None)
    }

    fn export(&self, excess: f64) -> Result<Export> {
        let value = self.bell().0.constant + excess;
        let title = format!("bellspec: fidelity at the Bell value {value}, extraction {}", self.choice());
        Ok(self.at(excess)?.export(0.0, 1.0, vec![title, self.reduction().to_string()]))
    }

    /// The solver's own line, for the program at `excess`.
    fn estimate(&self, program: &Program, solution: &Solution, excess: f64) -> Line {
        let (bell, constant) = self.bell();
        let slope = decimal(program.inequality_multipliers(solution)[0] / bell.scale);
        let exactly = |float| Surd::from_f64(float).unwrap_or_default();
        let value = constant + exactly(excess);
        Line {
            intercept: shortened(&(exactly(program.minimum(solution)) - &slope * &value), Rounding::Down),
            slope,
            proven: false,
        }
    }
}

/// What a proof takes from the solver.
pub(super) struct Dual {
    pub factors: Vec<Factor>,
    pub multipliers: Vec<Surd>,
}

/// A certificate but for its numbers.
pub(super) struct Premises<'a> {
    pub spec: &'a Spec,
    pub relaxation: &'a Relaxation,
    pub symmetry: &'a Symmetry,
    pub rows: &'a Rows,
    pub extraction: AnyExtraction,
}

impl Premises<'_> {
    /// The line of a given slope that a dual proves, and its certificate.
    pub fn prove(self, dual: Dual, slope: Surd, value: &Surd) -> Result<(Line, Certificate)> {
        let Dual { factors, mut multipliers } = dual;
        let effects = multipliers.iter().zip(self.spec.constraints()).map(|(multiplier, given)| {
            (multiplier.abs() * (given.expression.reach() + given.expression.constant().abs())).to_f64()
        });
        let idle = effects.sum::<f64>() < IDLE;
        if idle {
            multipliers.fill(Surd::default());
        }
        let intercept =
            shortened(&self.relaxation.intercept(&slope, &multipliers, &factors)?, Rounding::Down);
        let claim = Claim::Fidelity {
            slope: Number(slope.clone()),
            intercept: Number(intercept.clone()),
            value: Number(value.clone()),
            extraction: self.extraction,
            multipliers: (!idle).then(|| multipliers.into_iter().map(Number).collect()),
        };
        let certificate =
            Certificate::new(self.spec, claim, self.symmetry.clone(), self.rows.clone(), factors);
        Ok((Line { slope, intercept, proven: true }, certificate))
    }
}
