//! The extractions that take a qubit out of two observables: the fixed ones, and the search by Jordan's lemma.

use std::sync::Arc;

use bellspec_exact::certificate::Certificate;
use bellspec_sdp::Solution;

use super::arrangement::Arrangement;
use super::bounding::Bounding;
use super::maximum::Admitted;
use super::optimise::{Goal, Optimiser};
use super::plan::{FidelityPlan, Planner};
use super::program::FidelityProgram;
use super::result::Line;
use super::{ExtractionChoice, FidelityOptions};
use crate::program::{Normalised, Program, SolveOptions};
use crate::{Error, Expression, Ideal, Reduction, Result, Sense, Setting, Spec, Surd};

pub(super) struct Qubits {
    pub fixed: Vec<Arc<dyn Bounding>>,
    /// The search for an extraction, and the program of `mixed`, from which it starts.
    optimiser: Option<(Optimiser, FidelityPlan)>,
    arrangement: Arc<Arrangement>,
}

/// A program for the arranged spec, whose results are for the spec as it was given.
struct QubitProgram {
    program: FidelityProgram,
    arrangement: Arc<Arrangement>,
    reduction: Reduction,
    is_plain: bool,
}

impl Qubits {
    /// The extractions that the options ask for, and a line for each that `Best` cannot afford. Those that take more
    /// seconds than `limit` are left out without a word.
    pub fn new(
        spec: &Spec,
        ideal: &Ideal,
        used: &[Vec<Setting>],
        options: &FidelityOptions,
        limit: f64,
    ) -> Result<(Self, Vec<String>)> {
        let arrangement = Arc::new(Arrangement::new(spec, ideal, used, options.extraction)?);
        let Arrangement { spec, ideal, .. } = &*arrangement;
        let (mut plans, mut omissions) = Planner { spec, ideal, supports: &[] }.affordable_plans(options)?;
        plans.retain(|plan| plan.seconds <= limit);
        let searches = options.may_optimise() && used.iter().all(|own| own.len() <= 2);
        let optimiser = match searches.then(|| optimiser(spec, ideal, &plans, options)) {
            Some(Err(reason)) if options.extraction == ExtractionChoice::Best => {
                omissions.push(format!("only fixed extractions were tried: {reason}"));
                None
            }
            found => found.transpose()?,
        };
        if options.extraction == ExtractionChoice::Optimised {
            plans.clear();
        }
        // Among several, the choice is made with symmetry.
        let is_plain = plans.len() == 1 && optimiser.is_none() && !options.settings.symmetry;
        let build = |plan| QubitProgram::build(&arrangement, plan, is_plain, &options.settings);
        let fixed = plans.into_iter().map(build).collect::<Result<_>>()?;
        Ok((Self { fixed, optimiser, arrangement }, omissions))
    }

    pub fn optimises(&self) -> bool {
        self.optimiser.is_some()
    }

    /// The program with the best channels found for a value.
    pub fn optimised(&self, value: &Admitted, settings: &SolveOptions) -> Result<Arc<dyn Bounding>> {
        let Arrangement { spec, ideal, .. } = &*self.arrangement;
        let (Some((optimiser, mixed)), Some(target)) = (&self.optimiser, spec.state()) else {
            return Err(Error::Failed("no extraction is searched for".into()));
        };
        let (goal, at) = match spec.constraints() {
            [] => (Goal::of(spec, ideal)?, value.interior),
            _ => self.goal_with_constraints(mixed, value, settings)?,
        };
        let plan = optimiser.plan(target, &goal, at, settings.progress)?;
        QubitProgram::build(&self.arrangement, plan, false, settings)
    }

    /// The search knows one expression only. So it gets slope·B + Σ λₖCₖ, with the weights that the side
    /// constraints have for `mixed`, and the least value that this can take.
    fn goal_with_constraints(
        &self,
        mixed: &FidelityPlan,
        value: &Admitted,
        settings: &SolveOptions,
    ) -> Result<(Goal, f64)> {
        let Arrangement { spec, ideal, .. } = &*self.arrangement;
        let mixed = FidelityProgram::new(spec, mixed.clone(), settings)?;
        let program = mixed.at(value.interior)?;
        let solution = program.solve("for the weights of the side constraints", settings)?;
        let slope = mixed.estimate(&program, &solution, value.interior).slope;
        let weights = [slope.clone()].into_iter().chain(mixed.dual(&program, &solution).multipliers);
        let parts: Vec<_> = weights.zip(spec.expressions()).collect();
        let sum = Expression::weighted_sum(spec.scenario(), &parts)?;
        let least = (slope * value.stated.clone() - sum.constant()).to_f64();
        let sum = Spec::new(sum, Sense::Maximise).map_err(|error| Error::Failed(error.to_string()))?;
        Ok((Goal::of(&sum, ideal)?, least))
    }
}

/// The search for an extraction, with the program that it starts from.
fn optimiser(
    spec: &Spec,
    ideal: &Ideal,
    plans: &[FidelityPlan],
    options: &FidelityOptions,
) -> Result<(Optimiser, FidelityPlan)> {
    let mixed = plans.iter().find(|plan| plan.choice == ExtractionChoice::Mixed);
    let mixed =
        mixed.ok_or_else(|| Error::TooLarge("the program for an optimised one is too large".into()))?;
    let optimiser = Optimiser::new(spec, ideal, mixed, options)?;
    if spec.constraints().is_empty() {
        Goal::of(spec, ideal)?;
    }
    Ok((optimiser, mixed.clone()))
}

impl QubitProgram {
    fn build(
        arrangement: &Arc<Arrangement>,
        plan: FidelityPlan,
        is_plain: bool,
        settings: &SolveOptions,
    ) -> Result<Arc<dyn Bounding>> {
        let plan = if is_plain { plan.plain(&arrangement.spec)? } else { plan };
        let program = FidelityProgram::new(&arrangement.spec, plan, settings)?;
        let reduction = match arrangement.restored(&program.plan.layout.symmetry)? {
            Some((spec, symmetry)) => program.reduction.renamed(spec.scenario(), &symmetry),
            None => program.reduction.clone(),
        };
        Ok(Arc::new(Self { program, arrangement: arrangement.clone(), reduction, is_plain }))
    }
}

impl Bounding for QubitProgram {
    fn choice(&self) -> ExtractionChoice {
        self.program.choice()
    }

    fn reduction(&self) -> &Reduction {
        &self.reduction
    }

    fn bell(&self) -> (&Normalised, Surd) {
        self.program.bell()
    }

    fn at(&self, excess: f64) -> Result<Program> {
        self.program.at(excess)
    }

    fn proof(
        &self,
        program: &Program,
        solution: &Solution,
        slope: Surd,
        value: &Surd,
    ) -> Result<(Line, Certificate)> {
        let (line, certificate) = self.program.proof(program, solution, slope, value)?;
        Ok(match self.arrangement.restored(&self.program.plan.layout.symmetry)? {
            Some((spec, symmetry)) => (line, certificate.extended(&spec, symmetry)),
            None => (line, certificate),
        })
    }

    fn without_symmetry(&self, settings: &SolveOptions) -> Result<Option<Arc<dyn Bounding>>> {
        let plain = || Self::build(&self.arrangement, self.program.plan.clone(), true, settings);
        (!self.is_plain).then(plain).transpose()
    }
}
