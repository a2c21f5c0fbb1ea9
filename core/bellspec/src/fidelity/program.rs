//! The program min ⟨F⟩ subject to ⟨B⟩ ≥ Q for one extraction, and the line that its dual proves.

use bellspec_exact::certificate::{Certificate, Claim, Number, Operator, Relaxation};
use bellspec_exact::reduction::ratio;
use bellspec_sdp::Solution;

use super::plan::FidelityPlan;
use super::result::Line;
use crate::bound::{decimal, shortened};
use crate::program::{Export, Form, Normalised, Program, SolveOptions};
use crate::{Error, Reduction, Result, Rounding, Spec, Surd};

/// Everything that does not depend on the Bell value, built once.
pub(super) struct FidelityProgram {
    pub plan: FidelityPlan,
    pub reduction: Reduction,
    pub relaxation: Relaxation,
    pub fidelity: Form,
    /// Oriented so that its form grows with the violation.
    bell: Normalised,
    spec: Spec,
}

impl FidelityProgram {
    pub fn new(spec: &Spec, plan: FidelityPlan, settings: &SolveOptions) -> Result<Self> {
        let relaxation = settings.relaxation(spec, &plan.layout, &plan.extraction)?;
        let length = relaxation.matrix_moments();
        let outside = || Error::Failed("the rows do not hold the fidelity and the inequality".into());
        let bell =
            Normalised::new(relaxation.bell(), length).ok_or_else(outside)?.oriented(spec.sense().sign());
        let Operator { numerators, denominator, .. } = relaxation.objective();
        let mut fidelity = vec![0.0; length];
        for (&moment, numerator) in numerators {
            *fidelity.get_mut(moment as usize).ok_or_else(outside)? = ratio(numerator, denominator);
        }
        let reduction = Reduction::new(spec.scenario(), &plan.rows, &plan.layout, &relaxation);
        Ok(Self { plan, reduction, relaxation, fidelity, bell, spec: spec.clone() })
    }

    pub fn at(&self, value: f64) -> Result<Program> {
        Program::new(self.relaxation.blocks(), self.fidelity.clone(), vec![self.bell.minus(value)], &[])
    }

    pub fn export(&self, value: f64) -> Result<Export> {
        let title = format!("bellspec: fidelity at the Bell value {value}, extraction {}", self.plan.choice);
        Ok(self.at(value)?.export(0.0, 1.0, vec![title, self.reduction.to_string()]))
    }

    /// The solver's own line, for the program at `value`.
    pub fn estimate(&self, program: &Program, solution: &Solution, value: f64) -> Line {
        let slope = decimal(program.inequality_multipliers(solution)[0] / self.bell.scale);
        let exactly = |float| Surd::from_f64(float).unwrap_or_default();
        Line {
            intercept: exactly(program.minimum(solution)) - &slope * &exactly(value),
            slope,
            proven: false,
        }
    }

    /// The line of the same slope that the solution proves, and its certificate.
    pub fn prove(
        &self,
        program: &Program,
        solution: &Solution,
        slope: Surd,
        value: &Surd,
    ) -> Result<(Line, Certificate)> {
        let factors = program.factors(solution, 1.0);
        let intercept = shortened(
            &self.relaxation.intercept(
                &slope,
                &vec![Surd::default(); self.spec.constraints().len()],
                &factors,
            )?,
            Rounding::Down,
        );
        let claim = Claim::Fidelity {
            slope: Number(slope.clone()),
            intercept: Number(intercept.clone()),
            value: Number(value.clone()),
            extraction: self.plan.extraction.clone(),
            multipliers: None,
        };
        let layout = &self.plan.layout;
        let certificate =
            Certificate::new(&self.spec, claim, layout.symmetry.clone(), layout.rows.clone(), factors);
        Ok((Line { slope, intercept, proven: true }, certificate))
    }
}
