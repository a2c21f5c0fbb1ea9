//! The fidelity program for channels to qubits, in the blocks that its certificate has.

use bellspec_exact::certificate::{AnyExtraction, Certificate, Operator, Relaxation};
use bellspec_exact::reduction::ratio;
use bellspec_sdp::Solution;

use super::ExtractionChoice;
use super::bounding::{Bounding, Dual, Premises};
use super::plan::FidelityPlan;
use super::result::Line;
use crate::program::{Form, Given, Normalised, Program, SolveOptions};
use crate::{Error, Reduction, Result, Spec, Surd};

pub(super) struct FidelityProgram {
    pub plan: FidelityPlan,
    pub reduction: Reduction,
    pub relaxation: Relaxation,
    pub fidelity: Form,
    pub given: Given,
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
        let fidelity = objective_form(&relaxation).ok_or_else(outside)?;
        let given = Given::new(spec, &relaxation, settings.progress)?.ok_or_else(outside)?;
        let reduction = Reduction::new(spec.scenario(), &plan.rows, &plan.layout, &relaxation);
        Ok(Self { plan, reduction, relaxation, fidelity, given, bell, spec: spec.clone() })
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
        let (layout, extraction) = (&self.plan.layout, AnyExtraction::Qubits(self.plan.extraction.clone()));
        let (spec, relaxation) = (&self.spec, &self.relaxation);
        Premises { spec, relaxation, symmetry: &layout.symmetry, rows: &layout.rows, extraction }
            .prove(dual, slope, value)
    }
}

impl Bounding for FidelityProgram {
    fn choice(&self) -> ExtractionChoice {
        self.plan.choice
    }

    fn reduction(&self) -> &Reduction {
        &self.reduction
    }

    fn bell(&self) -> (&Normalised, Surd) {
        (&self.bell, self.spec.expression().constant())
    }

    fn at(&self, excess: f64) -> Result<Program> {
        let bell = vec![self.bell.at_least(excess)];
        Program::new(self.relaxation.blocks(), self.fidelity.clone(), bell, &self.given)
    }

    fn proof(
        &self,
        program: &Program,
        solution: &Solution,
        slope: Surd,
        value: &Surd,
    ) -> Result<(Line, Certificate)> {
        self.prove(self.dual(program, solution), slope, value)
    }
}

/// A relaxation's objective in floats, unless it holds a moment that the blocks do not.
pub(super) fn objective_form(relaxation: &Relaxation) -> Option<Form> {
    let (Operator { numerators, denominator, .. }, mut form) =
        (relaxation.objective(), vec![0.0; relaxation.matrix_moments()]);
    for (&moment, numerator) in numerators {
        *form.get_mut(moment as usize)? = ratio(numerator, denominator);
    }
    Some(form)
}
