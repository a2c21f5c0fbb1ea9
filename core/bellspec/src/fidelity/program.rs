//! The program min ⟨F⟩ subject to ⟨B⟩ ≥ Q and the side constraints, for one extraction, and the line that
//! its dual proves. A Bell value in floats is always an *excess*: the value less the expression's constant.

use bellspec_exact::certificate::{AnyExtraction, Certificate, Claim, Factor, Number, Operator, Relaxation};
use bellspec_exact::reduction::ratio;
use bellspec_sdp::Solution;

use super::plan::FidelityPlan;
use super::result::Line;
use crate::bound::{decimal, shortened};
use crate::program::{Export, Form, Given, Normalised, Program, SolveOptions};
use crate::{Error, Reduction, Result, Rounding, Spec, Surd};

/// Side constraints that move the fidelity by less than this are left out of its proof.
const IDLE: f64 = 1e-8;

/// Everything that does not depend on the Bell value, built once.
pub(super) struct FidelityProgram {
    pub plan: FidelityPlan,
    pub reduction: Reduction,
    pub relaxation: Relaxation,
    pub fidelity: Form,
    pub given: Given,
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
        let given = Given::new(spec, &relaxation, settings.progress)?.ok_or_else(outside)?;
        let reduction = Reduction::new(spec.scenario(), &plan.rows, &plan.layout, &relaxation);
        Ok(Self { plan, reduction, relaxation, fidelity, given, bell, spec: spec.clone() })
    }

    pub fn at(&self, excess: f64) -> Result<Program> {
        Program::new(
            self.relaxation.blocks(),
            self.fidelity.clone(),
            vec![self.bell.at_least(excess)],
            &self.given,
        )
    }

    pub fn export(&self, excess: f64) -> Result<Export> {
        let value = self.bell.constant + excess;
        let title = format!("bellspec: fidelity at the Bell value {value}, extraction {}", self.plan.choice);
        Ok(self.at(excess)?.export(0.0, 1.0, vec![title, self.reduction.to_string()]))
    }

    /// The solver's own line, for the program at `excess`.
    pub fn estimate(&self, program: &Program, solution: &Solution, excess: f64) -> Line {
        let slope = decimal(program.inequality_multipliers(solution)[0] / self.bell.scale);
        let exactly = |float| Surd::from_f64(float).unwrap_or_default();
        let value = self.spec.expression().constant() + exactly(excess);
        Line {
            intercept: shortened(&(exactly(program.minimum(solution)) - &slope * &value), Rounding::Down),
            slope,
            proven: false,
        }
    }

    /// The sum of squares and the side constraints' multipliers in a solution's dual.
    pub fn dual(&self, program: &Program, solution: &Solution) -> Dual {
        Dual {
            factors: program.factors(solution, 1.0),
            multipliers: program.given_multipliers(self.relaxation.blocks(), solution, 1.0),
        }
    }

    /// The line of a given slope that a dual proves, and its certificate.
    pub fn prove(&self, dual: Dual, slope: Surd, value: &Surd) -> Result<(Line, Certificate)> {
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
            extraction: AnyExtraction::Qubits(self.plan.extraction.clone()),
            multipliers: (!idle).then(|| multipliers.into_iter().map(Number).collect()),
        };
        let layout = &self.plan.layout;
        let certificate =
            Certificate::new(&self.spec, claim, layout.symmetry.clone(), layout.rows.clone(), factors);
        Ok((Line { slope, intercept, proven: true }, certificate))
    }
}

/// What a proof takes from the solver.
pub(super) struct Dual {
    factors: Vec<Factor>,
    pub multipliers: Vec<Surd>,
}
