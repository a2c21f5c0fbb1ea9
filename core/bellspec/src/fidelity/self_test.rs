//! A spec made ready for any number of Bell values.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use bellspec_exact::Amplitude;
use bellspec_exact::certificate::MAX_QUBITS;
use bellspec_sdp::{Solution, Status};

use super::ceiling::Ceiling;
use super::maximum::{Admitted, Maximum};
use super::optimise::Optimiser;
use super::plan::{FidelityPlan, Planner};
use super::program::FidelityProgram;
use super::{ExtractionChoice, FidelityBound, FidelityOptions};
use crate::program::{Export, Program, lost_accuracy};
use crate::{Error, Ideal, Reduction, Result, Spec, State, Surd};

/// No search is made for a fidelity this close to the ceiling.
const NEAR_CEILING: f64 = 1e-6;

/// A worked-out target is written down as integers of this size.
const AMPLITUDE_SCALE: f64 = 1e15;

/// A spec with its fidelity programs, built once.
pub struct SelfTest<'a> {
    /// The spec, with its target stated.
    spec: Spec,
    ideal: Ideal,
    options: FidelityOptions<'a>,
    fixed: Vec<Arc<FidelityProgram>>,
    optimiser: Option<Optimiser>,
    maximum: Maximum,
    ceiling: OnceLock<Ceiling>,
    /// What was left out for its size.
    omissions: Vec<String>,
}

impl<'a> SelfTest<'a> {
    /// Works out the target, finds the symmetry and builds the relaxations.
    pub fn new(spec: &Spec, options: &FidelityOptions<'a>) -> Result<Self> {
        options.check()?;
        let (spec, ideal) = with_target(spec)?;
        let (mut plans, mut omissions) =
            Planner { spec: &spec, ideal: &ideal, supports: &[] }.affordable_plans(options)?;
        let optimiser = || match plans.iter().find(|plan| plan.choice == ExtractionChoice::Mixed) {
            Some(mixed) => Optimiser::new(&spec, &ideal, mixed, options),
            None => Err(Error::TooLarge("the program for an optimised one is too large".into())),
        };
        let optimiser = match options.extraction {
            ExtractionChoice::Optimised => Some(optimiser()?),
            ExtractionChoice::Best if options.effort > 0.0 => optimiser()
                .map_err(|reason| omissions.push(format!("only fixed extractions were tried: {reason}")))
                .ok(),
            _ => None,
        };
        plans.retain(|_| options.extraction != ExtractionChoice::Optimised);
        // Among several, the choice is made with symmetry, and only the winner is written out plainly.
        if let ([only], None, false) = (plans.as_mut_slice(), &optimiser, options.settings.symmetry) {
            *only = only.plain(&spec)?;
        }
        let build = |plan| FidelityProgram::new(&spec, plan, &options.settings).map(Arc::new);
        let fixed = plans.into_iter().map(build).collect::<Result<_>>()?;
        let maximum = Maximum::new(&spec, ideal.value())?;
        Ok(Self {
            spec,
            ideal,
            options: *options,
            fixed,
            optimiser,
            maximum,
            ceiling: OnceLock::new(),
            omissions,
        })
    }

    /// The target and the ideal measurements.
    pub fn ideal(&self) -> &Ideal {
        &self.ideal
    }

    /// The symmetry and the size of the program for each fixed extraction in use.
    pub fn reductions(&self) -> impl Iterator<Item = (ExtractionChoice, &Reduction)> {
        self.fixed.iter().map(|program| (program.plan.choice, &program.reduction))
    }

    /// The fidelity of an explicit strategy with this Bell value: no method can prove more.
    pub fn ceiling(&self, value: f64) -> f64 {
        self.ceiling.get_or_init(|| Ceiling::new(&self.spec, &self.ideal)).at(value)
    }

    /// What a Bell value, or any stronger violation, proves about the fidelity.
    pub fn bound(&self, value: &Surd) -> Result<FidelityBound> {
        let mut bound = self.bound_for_any_target(value)?;
        let local = self.spec.local_bound().ok().filter(|_| bound.is_trivial());
        bound.warnings.extend(local.and_then(|local| self.maximum.sign_warning(value, local.value())));
        bound.warnings.extend(self.maximum.warning());
        Ok(bound)
    }

    /// The same, where the target is not expected to reach the maximum.
    pub(super) fn bound_for_any_target(&self, value: &Surd) -> Result<FidelityBound> {
        let value = self.maximum.admit(value)?;
        let mut bound = match self.options.settings.symmetry {
            true => self.best(&value)?.0,
            false => self.solve(&*self.chosen(&value)?, &value)?,
        };
        bound.warnings.extend(self.omissions.iter().cloned());
        Ok(bound)
    }

    /// The program at a Bell value, for another solver. Unless the extraction is a fixed one, finding out
    /// which to export takes as long as [`bound`](Self::bound).
    pub fn export(&self, value: &Surd) -> Result<Export> {
        let value = self.maximum.admit(value)?;
        self.chosen(&value)?.export(value.interior)
    }

    /// Proves the bound from the solution that CSDP or SDPA wrote for the [export](Self::export).
    pub fn import(&self, value: &Surd, solution: impl AsRef<Path>) -> Result<FidelityBound> {
        let value = self.maximum.admit(value)?;
        let chosen = self.chosen(&value)?;
        let program = chosen.at(value.interior)?;
        let mut bound =
            self.conclude(&chosen, &program, &program.read_solution(solution.as_ref())?, &value)?;
        bound.warnings.extend(self.maximum.warning());
        Ok(bound)
    }

    /// The program that proves the most, found without solving it where there is no choice.
    fn chosen(&self, value: &Admitted) -> Result<Arc<FidelityProgram>> {
        let winner = match (self.fixed.as_slice(), &self.optimiser) {
            ([only], None) => return Ok(only.clone()),
            ([], Some(optimiser)) => {
                self.build(optimiser.plan(value.interior, self.options.settings.progress)?)?
            }
            _ => self.best(value)?.1,
        };
        if self.options.settings.symmetry { Ok(winner) } else { self.build(winner.plan.plain(&self.spec)?) }
    }

    fn build(&self, plan: FidelityPlan) -> Result<Arc<FidelityProgram>> {
        FidelityProgram::new(&self.spec, plan, &self.options.settings).map(Arc::new)
    }

    fn best(&self, value: &Admitted) -> Result<(FidelityBound, Arc<FidelityProgram>)> {
        let solved = |program: Arc<FidelityProgram>| Ok((self.solve(&program, value)?, program));
        let mut results = self.fixed.iter().cloned().map(solved).collect::<Result<Vec<_>>>()?;
        let fidelity = |result: &(FidelityBound, _)| result.0.fidelity().to_f64();
        if let Some(optimiser) = &self.optimiser
            && results
                .iter()
                .all(|result| fidelity(result) < self.ceiling(value.stated.to_f64()) - NEAR_CEILING)
        {
            let plan = optimiser.plan(value.interior, self.options.settings.progress);
            match plan.and_then(|plan| self.build(plan)).and_then(solved) {
                Ok(result) => results.push(result),
                Err(error @ (Error::Failed(_) | Error::TooLarge(_))) if !results.is_empty() => {
                    results.iter_mut().for_each(|result| {
                        result.0.warnings.push(format!("only fixed extractions count: {error}"))
                    });
                }
                Err(error) => return Err(error),
            }
        }
        let best = results
            .into_iter()
            .reduce(|best, next| if fidelity(&next) > fidelity(&best) { next } else { best });
        best.ok_or_else(|| Error::Failed("no extraction is left".into()))
    }

    fn solve(&self, chosen: &FidelityProgram, value: &Admitted) -> Result<FidelityBound> {
        let program = chosen.at(value.interior)?;
        let solution =
            program.solve(&format!("the fidelity with `{}`", chosen.plan.choice), &self.options.settings)?;
        self.conclude(chosen, &program, &solution, value)
    }

    fn conclude(
        &self,
        chosen: &FidelityProgram,
        program: &Program,
        solution: &Solution,
        value: &Admitted,
    ) -> Result<FidelityBound> {
        let mut line = chosen.estimate(program, solution, value.interior);
        let numerical = line.at(&value.stated).to_f64();
        let mut certificate = None;
        if self.options.settings.prove {
            (line, certificate) =
                chosen.prove(program, solution, line.slope, &value.stated).map(|(l, c)| (l, Some(c)))?;
        }
        let fidelity = line.at(&value.stated);
        // A fidelity is at most 1, so a line above 1 shows that no strategy has this value.
        if fidelity.to_f64() > 1.0 + 1e-9 && (line.proven || solution.status == Status::PrimalInfeasible) {
            let limit = (1.0 - line.intercept.to_f64()) / line.slope.to_f64();
            return Err(self.maximum.beyond(&value.stated, self.spec.sense().sign() * limit));
        }
        Ok(FidelityBound {
            warnings: lost_accuracy(solution, numerical - fidelity.to_f64(), &fidelity)?,
            spec: self.spec.clone(),
            line,
            value: value.stated.clone(),
            numerical,
            trivial_fidelity: self.ideal.trivial_fidelity(),
            extraction: chosen.plan.choice,
            certificate,
            reduction: chosen.reduction.clone(),
        })
    }
}

/// The spec with its target written down exactly, and its ideal strategy.
pub(super) fn with_target(spec: &Spec) -> Result<(Spec, Ideal)> {
    let qubits = spec.scenario().party_count();
    if qubits > MAX_QUBITS {
        return Err(Error::TooLarge(format!(
            "the target has {qubits} qubits, and the limit for a fidelity is {MAX_QUBITS}"
        )));
    }
    let ideal = Ideal::of(spec)?;
    if spec.state().is_some() {
        return Ok((spec.clone(), ideal));
    }
    let integer = |part: f64| Surd::from((part * AMPLITUDE_SCALE).round() as i64);
    let amplitudes = ideal
        .state()
        .iter()
        .map(|amplitude| Amplitude { re: integer(amplitude.re), im: integer(amplitude.im) });
    Ok((spec.clone().with_state(State::new(amplitudes.collect())?)?, ideal))
}
