//! A spec made ready for any number of Bell values.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use bellspec_sdp::Solution;

use super::ceiling::Ceiling;
use super::maximum::{Admitted, Maximum};
use super::optimise::{Goal, Optimiser};
use super::plan::{FidelityPlan, Planner};
use super::program::FidelityProgram;
use super::result::Line;
use super::target::with_target;
use super::{ExtractionChoice, FidelityBound, FidelityOptions};
use crate::program::{Export, Program, lost_accuracy};
use crate::{Error, Expression, Ideal, Reduction, Result, Sense, Spec, Surd};

/// No search is made for a fidelity this close to the ceiling.
const NEAR_CEILING: f64 = 1e-6;

/// Where solving below the maximum may cost more fidelity than this, the solver goes closer,
const STEEP_LOSS: f64 = 2e-5;
/// to this share of the distance, and at most so many times.
const CLOSER: (f64, usize) = (0.05, 3);

/// A spec with its fidelity programs, built once, to turn any number of Bell values into fidelity bounds.
///
/// The spec's side constraints are conditions of every bound.
pub struct SelfTest<'a> {
    spec: Spec,
    /// The spec, with its target stated.
    with_target: Spec,
    ideal: Arc<Ideal>,
    options: FidelityOptions<'a>,
    fixed: Vec<Arc<FidelityProgram>>,
    /// The search for an extraction, and the program of `mixed`, from which it starts.
    optimiser: Option<(Optimiser, FidelityPlan)>,
    maximum: Maximum<'a>,
    ceiling: OnceLock<Result<Ceiling, String>>,
    /// What was left out for its size.
    omissions: Vec<String>,
    /// Whether to warn of a target that does not reach the maximum.
    expects_maximum: bool,
}

impl<'a> SelfTest<'a> {
    /// Works out the target, finds the symmetry and builds the relaxations.
    ///
    /// # Errors
    /// [`Error::Unsupported`] unless each party has two settings or more, all with two outcomes, and the
    /// target is real in their frame. [`Error::TooLarge`] if no extraction's program fits.
    pub fn new(given_spec: &Spec, options: &FidelityOptions<'a>) -> Result<Self> {
        options.check()?;
        let (spec, ideal) = with_target(given_spec)?;
        let (mut plans, mut omissions) =
            Planner { spec: &spec, ideal: &ideal, supports: &[] }.affordable_plans(options)?;
        let optimiser = match options.may_optimise().then(|| optimiser(&spec, &ideal, &plans, options)) {
            Some(Err(reason)) if options.extraction == ExtractionChoice::Best => {
                omissions.push(format!("only fixed extractions were tried: {reason}"));
                None
            }
            found => found.transpose()?,
        };
        if options.extraction == ExtractionChoice::Optimised {
            plans.clear();
        }
        // Among several, the choice is made with symmetry, and only the winner is written out plainly.
        if let ([only], None, false) = (plans.as_mut_slice(), &optimiser, options.settings.symmetry) {
            *only = only.plain(&spec)?;
        }
        let build = |plan| FidelityProgram::new(&spec, plan, &options.settings).map(Arc::new);
        Ok(Self {
            fixed: plans.into_iter().map(build).collect::<Result<_>>()?,
            maximum: Maximum::new(&spec, &ideal, options.settings.progress)?,
            spec: given_spec.clone(),
            with_target: spec,
            ideal: Arc::new(ideal),
            options: *options,
            optimiser,
            ceiling: OnceLock::new(),
            omissions,
            expects_maximum: true,
        })
    }

    /// The same for an inequality that was fitted to data, whose maximum the target need not reach.
    pub(crate) fn for_any_target(self) -> Self {
        Self { expects_maximum: false, ..self }
    }

    pub(crate) fn quantum_range(&self) -> crate::experiment::QuantumRange {
        self.maximum.range()
    }

    /// The spec, as it was given.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// The target and the ideal measurements.
    pub fn ideal(&self) -> &Ideal {
        &self.ideal
    }

    /// The symmetry and the size of the program for each fixed extraction in use.
    pub fn reductions(&self) -> impl Iterator<Item = (ExtractionChoice, &Reduction)> {
        self.fixed.iter().map(|program| (program.plan.choice, &program.reduction))
    }

    /// The [ceiling](Self::try_ceiling) at a Bell value, or 1 where none is known.
    pub fn ceiling(&self, value: f64) -> f64 {
        Surd::from_f64(value).and_then(|value| self.try_ceiling(&value).ok()).unwrap_or(1.0)
    }

    /// The fidelity of an explicit strategy with this Bell value, which shows how much more any method could
    /// prove. It is a numerical result.
    ///
    /// # Errors
    /// The reason in words, if no strategies are known that meet the side constraints.
    pub fn try_ceiling(&self, value: &Surd) -> Result<f64, String> {
        let ceiling = self.ceiling.get_or_init(|| Ceiling::new(&self.with_target, &self.ideal));
        let excess = (value - &self.with_target.expression().constant()).to_f64();
        ceiling.as_ref().map(|ceiling| ceiling.at(excess)).map_err(Clone::clone)
    }

    /// What a Bell value, or any stronger violation, proves about the fidelity.
    ///
    /// # Errors
    /// [`Error::AboveQuantumMaximum`] or [`Error::Invalid`] for a value that is proven to be impossible.
    pub fn bound(&self, value: &Surd) -> Result<FidelityBound> {
        let admitted = self.maximum.admit(value)?;
        let mut bound = match self.options.settings.symmetry {
            true => self.best(&admitted)?.0,
            false => self.solve(&*self.chosen(&admitted)?, &admitted)?,
        };
        bound.warnings.extend(self.omissions.iter().cloned());
        let from_value = (bound.line.slope.abs() * self.with_target.expression().reach()).to_f64();
        if from_value < NEAR_CEILING && !bound.is_trivial() {
            bound
                .warnings
                .push("the bound comes from the side constraints alone, and not from the Bell value".into());
        }
        if self.expects_maximum {
            let local = self.with_target.local_bound().ok().filter(|_| bound.is_trivial());
            bound.warnings.extend(local.and_then(|local| self.maximum.sign_warning(value, local.value())));
            bound.warnings.extend(self.maximum.warning());
        }
        Ok(bound)
    }

    /// The program at a Bell value, for another solver. Unless the extraction is a fixed one, finding out
    /// which to export takes as long as [`bound`](Self::bound).
    ///
    /// # Errors
    /// As for [`bound`](Self::bound).
    pub fn export(&self, value: &Surd) -> Result<Export> {
        let value = self.maximum.admit(value)?;
        self.chosen(&value)?.export(value.interior)
    }

    /// Proves the bound from the solution that CSDP or SDPA wrote for the [export](Self::export).
    ///
    /// # Errors
    /// As for [`bound`](Self::bound), and [`Error::Invalid`] if the file solves another program.
    pub fn import(&self, value: &Surd, solution: impl AsRef<Path>) -> Result<FidelityBound> {
        let value = self.maximum.admit(value)?;
        let chosen = self.chosen(&value)?;
        let program = chosen.at(value.interior)?;
        let solution = program.read_solution(solution.as_ref())?;
        let mut bound = self.conclude(&chosen, &program, &solution, &value.stated, value.interior)?;
        bound.warnings.extend(self.maximum.warning());
        Ok(bound)
    }

    /// The program that proves the most, found without solving it where there is no choice.
    fn chosen(&self, value: &Admitted) -> Result<Arc<FidelityProgram>> {
        let winner = match (self.fixed.as_slice(), &self.optimiser) {
            ([only], None) => return Ok(only.clone()),
            ([], Some(optimiser)) => self.optimised(optimiser, value)?,
            _ => self.best(value)?.1,
        };
        if self.options.settings.symmetry {
            Ok(winner)
        } else {
            self.build(winner.plan.plain(&self.with_target)?)
        }
    }

    fn build(&self, plan: FidelityPlan) -> Result<Arc<FidelityProgram>> {
        FidelityProgram::new(&self.with_target, plan, &self.options.settings).map(Arc::new)
    }

    /// Solves with each fixed extraction, then with an optimised one if that can gain, and keeps the highest.
    fn best(&self, value: &Admitted) -> Result<(FidelityBound, Arc<FidelityProgram>)> {
        let solved = |program: Arc<FidelityProgram>| Ok((self.solve(&program, value)?, program));
        let mut best = None;
        for program in &self.fixed {
            keep_higher(&mut best, solved(program.clone())?);
        }
        let at_ceiling = |(bound, _): &(FidelityBound, _)| {
            bound.fidelity().to_f64() >= self.try_ceiling(&value.stated).unwrap_or(1.0) - NEAR_CEILING
        };
        if let Some(optimiser) = &self.optimiser
            && !best.as_ref().is_some_and(at_ceiling)
        {
            match (self.optimised(optimiser, value).and_then(solved), &mut best) {
                (Ok(optimised), best) => keep_higher(best, optimised),
                (
                    Err(error @ (Error::Failed(_) | Error::TooLarge(_) | Error::Unsupported(_))),
                    Some(best),
                ) => {
                    best.0.warnings.push(format!("only fixed extractions count: {error}"));
                }
                (Err(error), _) => return Err(error),
            }
        }
        best.ok_or_else(|| Error::Failed("no extraction is left".into()))
    }

    /// The program with the best channels found for a value.
    fn optimised(
        &self,
        (optimiser, mixed): &(Optimiser, FidelityPlan),
        value: &Admitted,
    ) -> Result<Arc<FidelityProgram>> {
        let (goal, at) = match self.with_target.constraints() {
            [] => (Goal::of(&self.with_target, &self.ideal)?, value.interior),
            _ => self.goal_with_constraints(mixed, value)?,
        };
        let target =
            self.with_target.state().ok_or_else(|| Error::Invalid("the spec states no target".into()))?;
        self.build(optimiser.plan(target, &goal, at, self.options.settings.progress)?)
    }

    /// The search knows one expression only. So it gets slope·B + Σ λₖCₖ, with the weights that the side
    /// constraints have for `mixed`, and the least value that this can take.
    fn goal_with_constraints(&self, mixed: &FidelityPlan, value: &Admitted) -> Result<(Goal, f64)> {
        let mixed = self.build(mixed.clone())?;
        let program = mixed.at(value.interior)?;
        let solution = program.solve("for the weights of the side constraints", &self.options.settings)?;
        let slope = mixed.estimate(&program, &solution, value.interior).slope;
        let weights = [slope.clone()].into_iter().chain(mixed.dual(&program, &solution).multipliers);
        let parts: Vec<_> = weights.zip(self.with_target.expressions()).collect();
        let sum = Expression::weighted_sum(self.with_target.scenario(), &parts)?;
        let least = (slope * value.stated.clone() - sum.constant()).to_f64();
        let sum = Spec::new(sum, Sense::Maximise).map_err(|error| Error::Failed(error.to_string()))?;
        Ok((Goal::of(&sum, &self.ideal)?, least))
    }

    fn solve(&self, chosen: &FidelityProgram, value: &Admitted) -> Result<FidelityBound> {
        let solve_at = |interior| {
            let program = chosen.at(interior)?;
            let what = format!("the fidelity with `{}`", chosen.plan.choice);
            let solution = program.solve(&what, &self.options.settings)?;
            self.conclude(chosen, &program, &solution, &value.stated, interior)
        };
        let (mut best, mut distance) = (solve_at(value.interior)?, value.excess - value.interior);
        for _ in 0..CLOSER.1 {
            if (best.line().0 * distance).abs() <= STEEP_LOSS {
                break;
            }
            distance *= CLOSER.0;
            match solve_at(value.excess - distance) {
                Ok(closer) if closer.fidelity().to_f64() > best.fidelity().to_f64() => best = closer,
                Ok(_) | Err(Error::Failed(_)) => break,
                Err(error) => return Err(error),
            }
        }
        Ok(best)
    }

    /// The bound at `value` from the solution of the program at the excess `interior`.
    fn conclude(
        &self,
        chosen: &FidelityProgram,
        program: &Program,
        solution: &Solution,
        value: &Surd,
        interior: f64,
    ) -> Result<FidelityBound> {
        let estimate = chosen.estimate(program, solution, interior);
        let numerical = estimate.at(value).to_f64();
        // Only a proof can show that a value is impossible, even where none was asked for.
        let proof = (self.options.settings.prove || estimate.passes_one(value))
            .then(|| chosen.prove(chosen.dual(program, solution), estimate.slope.clone(), value))
            .transpose()?;
        if let Some((line, _)) = proof.as_ref().filter(|(line, _)| line.passes_one(value)) {
            return Err(self.impossible(line, value));
        }
        let (line, certificate) = match proof.filter(|_| self.options.settings.prove) {
            Some((line, certificate)) => (line, Some(certificate)),
            None => (estimate, None),
        };
        let fidelity = line.at(value);
        Ok(FidelityBound {
            warnings: lost_accuracy(solution, numerical - fidelity.to_f64(), &fidelity)?,
            spec: self.with_target.clone(),
            given_spec: self.spec.clone(),
            ideal: self.ideal.clone(),
            line,
            value: value.clone(),
            numerical,
            extraction: chosen.plan.choice,
            certificate,
            reduction: chosen.reduction.clone(),
        })
    }

    /// A fidelity is at most 1, so no strategy has a value at which a proven line is higher.
    fn impossible(&self, line: &Line, value: &Surd) -> Error {
        match line.slope.inverse().filter(|_| self.with_target.constraints().is_empty()) {
            Some(inverse) => self.maximum.past(value, &((Surd::from(1) - line.intercept.clone()) * inverse)),
            None => Error::Invalid(format!(
                "no quantum strategy that meets the side constraints reaches the Bell value {value:#}"
            )),
        }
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

fn keep_higher<T>(best: &mut Option<(FidelityBound, T)>, next: (FidelityBound, T)) {
    if best.as_ref().is_none_or(|best| next.0.fidelity().to_f64() > best.0.fidelity().to_f64()) {
        *best = Some(next);
    }
}
