//! A spec made ready for any number of Bell values.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use bellspec_sdp::Solution;

use super::bounding::Bounding;
use super::ceiling::Ceiling;
use super::maximum::{Admitted, Maximum};
use super::programs::Programs;
use super::result::Line;
use super::rule::{self, Proof, Rule};
use super::target::{check_size, with_any_target};
use super::{ExtractionChoice, FidelityBound, FidelityOptions};
use crate::program::{Export, Program, lost_accuracy};
use crate::{Error, Ideal, Reduction, Result, Spec, Surd};

/// No search is made for a fidelity this close to the ceiling.
const NEAR_CEILING: f64 = 1e-6;

/// Where solving below the maximum may cost more fidelity than this, the solver goes closer,
const STEEP_LOSS: f64 = 2e-5;
/// to this share of the distance, and at most so many times.
const CLOSER: (f64, usize) = (0.05, 3);

const LEFT_OUT: &str = "only patches count: a program for the whole state may prove more, but would take longer than the \
                        effort. The option `extraction=swap` asks for one";

/// A spec with its fidelity programs, built once, to turn any number of Bell values into fidelity bounds.
///
/// The spec's side constraints are conditions of every bound.
pub struct SelfTest<'a> {
    spec: Spec,
    /// The spec, with its target stated.
    with_target: Spec,
    ideal: Arc<Ideal>,
    options: FidelityOptions<'a>,
    rule: Option<Box<dyn Rule>>,
    /// Beside a rule, they are built only when they are needed.
    programs: OnceLock<Programs>,
    maximum: Maximum<'a>,
    ceiling: OnceLock<Result<Ceiling, String>>,
    /// Whether to warn of a target that does not reach the maximum.
    expects_maximum: bool,
}

impl<'a> SelfTest<'a> {
    /// Works out the target, finds the symmetry and builds the relaxations.
    ///
    /// # Errors
    /// [`Error::Unsupported`] if the extraction does not suit the target, or if the target has no real form that
    /// fits its measurements. [`Error::TooLarge`] if no extraction's program fits.
    pub fn new(given_spec: &Spec, options: &FidelityOptions<'a>) -> Result<Self> {
        options.check()?;
        let (spec, ideal) = with_any_target(given_spec)?;
        let rule = rule::find(&spec, &ideal, options)?;
        let limit = rule.as_ref().map(|rule| rule.limit());
        let self_test = Self {
            rule,
            programs: OnceLock::new(),
            maximum: Maximum::new(&spec, &ideal, options.settings.progress)?.with_limit(limit),
            spec: given_spec.clone(),
            with_target: spec,
            ideal: Arc::new(ideal),
            options: *options,
            ceiling: OnceLock::new(),
            expects_maximum: true,
        };
        if self_test.rule.is_none() {
            self_test.programs()?;
        }
        Ok(self_test)
    }

    fn programs(&self) -> Result<&Programs> {
        if let Some(programs) = self.programs.get() {
            return Ok(programs);
        }
        // Beside a rule that gives a bound in any case, no long program is started.
        let seconds = match &self.rule {
            Some(rule) if !rule.is_tight() => self.options.effort.max(FidelityOptions::DEFAULT_EFFORT),
            _ => f64::INFINITY,
        };
        let built = Programs::new(&self.with_target, &self.ideal, &self.options, seconds)?;
        Ok(self.programs.get_or_init(|| built))
    }

    /// The same for an inequality that was fitted to data, whose maximum the target need not reach.
    pub(crate) fn for_any_target(self) -> Self {
        Self { expects_maximum: false, ..self }
    }

    pub(crate) fn quantum_range(&self) -> crate::experiment::QuantumRange {
        self.maximum.range()
    }

    /// Whether the target is bounded patch by patch too, which takes half of an experiment's error probability.
    pub(crate) fn has_patches(&self) -> bool {
        self.rule.as_ref().is_some_and(|rule| rule.regions().is_some())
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
        self.programs()
            .into_iter()
            .flat_map(Programs::fixed)
            .map(|program| (program.choice(), program.reduction()))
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
        let mut bound = match &self.rule {
            Some(rule) => self.by_rule_or_program(&**rule, &admitted)?,
            None => self.by_program(&admitted)?,
        };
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
        let mut bound = self.conclude(&*chosen, &program, &solution, &value.stated, value.interior)?;
        bound.warnings.extend(self.maximum.warning());
        Ok(bound)
    }

    fn by_program(&self, value: &Admitted) -> Result<FidelityBound> {
        let mut bound = match self.options.settings.symmetry {
            true => self.best(value)?.0,
            false => self.solve(&*self.chosen(value)?, value)?,
        };
        bound.warnings.extend(self.programs()?.omissions().cloned());
        Ok(bound)
    }

    /// The rule's bound, unless a program for the whole state is affordable and proves more.
    fn by_rule_or_program(&self, rule: &dyn Rule, value: &Admitted) -> Result<FidelityBound> {
        let Proof { line, certificate, extraction, reduction, warnings } =
            rule.prove(value, &self.options)?;
        if line.passes_one(&value.stated) {
            return Err(self.impossible(&line, &value.stated));
        }
        let proven = self.options.settings.prove;
        let mut by_rule = FidelityBound {
            warnings,
            spec: self.with_target.clone(),
            given_spec: self.spec.clone(),
            ideal: self.ideal.clone(),
            numerical: line.at(&value.stated).to_f64(),
            line: Line { proven, ..line },
            value: value.stated.clone(),
            extraction,
            certificate: proven.then_some(certificate),
            reduction,
            regions: rule.regions(),
        };
        match (!rule.is_tight()).then(|| self.by_program(value)) {
            Some(Ok(whole)) if whole.fidelity().to_f64() > by_rule.fidelity().to_f64() => {
                Ok(FidelityBound { regions: by_rule.regions, ..whole })
            }
            None | Some(Ok(_)) => Ok(by_rule),
            Some(Err(Error::Failed(_) | Error::TooLarge(_) | Error::Unsupported(_))) => {
                let is_within_reach = by_rule.regions.is_some() && check_size(&self.with_target).is_ok();
                by_rule.warnings.extend(is_within_reach.then(|| LEFT_OUT.into()));
                Ok(by_rule)
            }
            Some(Err(error)) => Err(error),
        }
    }

    /// The program that proves the most, found without solving it where there is no choice.
    fn chosen(&self, value: &Admitted) -> Result<Arc<dyn Bounding>> {
        let programs = self.programs()?;
        let (fixed, searches) =
            (programs.fixed().collect::<Vec<_>>(), programs.searches(value, &self.options.settings));
        let winner = match (fixed.as_slice(), searches.as_slice()) {
            ([only], []) => Arc::clone(only),
            ([], [search]) => search()?,
            _ => self.best(value)?.1,
        };
        if self.options.settings.symmetry {
            return Ok(winner);
        }
        // The choice is made with symmetry, and only the winner is written out plainly.
        Ok(winner.without_symmetry(&self.options.settings)?.unwrap_or(winner))
    }

    /// Solves with each fixed extraction, then with an optimised one if that can gain, and keeps the highest.
    fn best(&self, value: &Admitted) -> Result<(FidelityBound, Arc<dyn Bounding>)> {
        let solved = |program: Arc<dyn Bounding>| Ok((self.solve(&*program, value)?, program));
        let (programs, mut best) = (self.programs()?, None);
        for program in programs.fixed() {
            keep_higher(&mut best, solved(program.clone())?);
        }
        let at_ceiling = |(bound, _): &(FidelityBound, _)| {
            bound.fidelity().to_f64() >= self.try_ceiling(&value.stated).unwrap_or(1.0) - NEAR_CEILING
        };
        for search in programs.searches(value, &self.options.settings) {
            if best.as_ref().is_some_and(at_ceiling) {
                break;
            }
            match (search().and_then(solved), &mut best) {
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

    fn solve(&self, chosen: &dyn Bounding, value: &Admitted) -> Result<FidelityBound> {
        let solve_at = |interior| {
            let program = chosen.at(interior)?;
            let what = format!("the fidelity with `{}`", chosen.choice());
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
        chosen: &dyn Bounding,
        program: &Program,
        solution: &Solution,
        value: &Surd,
        interior: f64,
    ) -> Result<FidelityBound> {
        let estimate = chosen.estimate(program, solution, interior);
        let numerical = estimate.at(value).to_f64();
        // Only a proof can show that a value is impossible, even where none was asked for.
        let proof = (self.options.settings.prove || estimate.passes_one(value))
            .then(|| chosen.proof(program, solution, estimate.slope.clone(), value))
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
            extraction: chosen.choice().name(),
            certificate,
            reduction: chosen.reduction().clone(),
            regions: None,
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

fn keep_higher<T>(best: &mut Option<(FidelityBound, T)>, next: (FidelityBound, T)) {
    if best.as_ref().is_none_or(|best| next.0.fidelity().to_f64() > best.0.fidelity().to_f64()) {
        *best = Some(next);
    }
}
