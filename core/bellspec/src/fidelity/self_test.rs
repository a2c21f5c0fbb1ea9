//! A spec made ready for any number of Bell values.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use bellspec_sdp::Solution;

use super::arrangement::bloch_vectors;
use super::bounding::Bounding;
use super::ceiling::Ceiling;
use super::kraus::Kraus;
use super::maximum::{Admitted, Maximum};
use super::qubits::Qubits;
use super::result::Line;
use super::target::with_target;
use super::{ExtractionChoice, FidelityBound, FidelityOptions};
use crate::program::{Export, Program, lost_accuracy};
use crate::strategy::used_settings;
use crate::{Error, Ideal, Reduction, Result, Spec, Surd};

/// No search is made for a fidelity this close to the ceiling.
const NEAR_CEILING: f64 = 1e-6;

/// Where solving below the maximum may cost more fidelity than this, the solver goes closer,
const STEEP_LOSS: f64 = 2e-5;
/// to this share of the distance, and at most so many times.
const CLOSER: (f64, usize) = (0.05, 3);

/// The seconds that a fixed extraction for qubits may take where exact Kraus channels exist.
const BESIDE_KRAUS: f64 = 2.0;

/// A spec with its fidelity programs, built once, to turn any number of Bell values into fidelity bounds.
///
/// The spec's side constraints are conditions of every bound.
pub struct SelfTest<'a> {
    spec: Spec,
    /// The spec, with its target stated.
    with_target: Spec,
    ideal: Arc<Ideal>,
    options: FidelityOptions<'a>,
    qubits: Option<Qubits>,
    kraus: Option<Kraus>,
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
    /// [`Error::Unsupported`] if the extraction does not suit the target, or if the target has no real form that
    /// fits its measurements. [`Error::TooLarge`] if no extraction's program fits.
    pub fn new(given_spec: &Spec, options: &FidelityOptions<'a>) -> Result<Self> {
        options.check()?;
        let (spec, ideal) = with_target(given_spec)?;
        let (qubits, kraus, omissions) = extractions(&spec, &ideal, options)?;
        Ok(Self {
            qubits,
            kraus,
            maximum: Maximum::new(&spec, &ideal, options.settings.progress)?,
            spec: given_spec.clone(),
            with_target: spec,
            ideal: Arc::new(ideal),
            options: *options,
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
        self.fixed().map(|program| (program.choice(), program.reduction()))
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
        bound.warnings.extend(
            self.omissions.iter().chain(self.kraus.iter().flat_map(|kraus| &kraus.omissions)).cloned(),
        );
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

    /// The program that proves the most, found without solving it where there is no choice.
    fn chosen(&self, value: &Admitted) -> Result<Arc<dyn Bounding>> {
        let winner = match (self.fixed().collect::<Vec<_>>().as_slice(), self.searches(value).as_slice()) {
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

    fn fixed(&self) -> impl Iterator<Item = &Arc<dyn Bounding>> {
        self.qubits.iter().flat_map(|qubits| &qubits.fixed).chain(self.kraus.iter().map(|kraus| &kraus.fixed))
    }

    /// The searches for an extraction that suits a value.
    fn searches<'s>(&'s self, value: &'s Admitted) -> Vec<Search<'s>> {
        let (settings, mut searches) = (&self.options.settings, Vec::<Search>::new());
        if let Some(qubits) = self.qubits.as_ref().filter(|qubits| qubits.optimises()) {
            searches.push(Box::new(move || qubits.optimised(value, settings)));
        }
        if let Some(kraus) = self.kraus.as_ref().filter(|kraus| kraus.optimises()) {
            searches.push(Box::new(move || kraus.optimised(value.interior, settings)));
        }
        searches
    }

    /// Solves with each fixed extraction, then with an optimised one if that can gain, and keeps the highest.
    fn best(&self, value: &Admitted) -> Result<(FidelityBound, Arc<dyn Bounding>)> {
        let solved = |program: Arc<dyn Bounding>| Ok((self.solve(&*program, value)?, program));
        let mut best = None;
        for program in self.fixed() {
            keep_higher(&mut best, solved(program.clone())?);
        }
        let at_ceiling = |(bound, _): &(FidelityBound, _)| {
            bound.fidelity().to_f64() >= self.try_ceiling(&value.stated).unwrap_or(1.0) - NEAR_CEILING
        };
        for search in self.searches(value) {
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
            extraction: chosen.choice(),
            certificate,
            reduction: chosen.reduction().clone(),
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

type Search<'a> = Box<dyn Fn() -> Result<Arc<dyn Bounding>> + 'a>;

/// The extractions that the options allow, and a line for each that `Best` has to leave out.
fn extractions(
    spec: &Spec,
    ideal: &Ideal,
    options: &FidelityOptions,
) -> Result<(Option<Qubits>, Option<Kraus>, Vec<String>)> {
    let used = used_settings(spec);
    let has_qubits = bloch_vectors(ideal, &used).is_some();
    // Jordan's lemma covers this case, and far more cheaply.
    let has_two_observables = has_qubits && used.iter().all(|own| own.len() <= 2);
    let qubits = |limit| Qubits::new(spec, ideal, &used, options, limit);
    let kraus = |optional| Kraus::new(spec, ideal, &used, options, optional);
    let only_qubits = || qubits(f64::INFINITY).map(|(qubits, omissions)| (Some(qubits), None, omissions));
    let only_kraus = || Ok((None, Some(kraus(false)?), Vec::new()));
    match options.extraction {
        ExtractionChoice::Optimised | ExtractionChoice::Best if has_two_observables => only_qubits(),
        ExtractionChoice::Best if has_qubits => match kraus(true) {
            Err(Error::Cancelled) => Err(Error::Cancelled),
            // Exact channels from all settings seldom lose to circuits on two, which are then not waited for.
            Ok(found) if found.is_exact => {
                Ok((qubits(BESIDE_KRAUS).ok().map(|(own, _)| own), Some(found), Vec::new()))
            }
            found => match (only_qubits(), found) {
                (Ok((qubits, _, omissions)), Ok(kraus)) => Ok((qubits, Some(kraus), omissions)),
                (Ok((qubits, _, mut omissions)), Err(reason)) => {
                    omissions.extend(
                        (options.effort > 0.0)
                            .then(|| format!("only fixed extractions were tried: {reason}")),
                    );
                    Ok((qubits, None, omissions))
                }
                (Err(_), _) => only_kraus(),
            },
        },
        ExtractionChoice::Optimised | ExtractionChoice::Best | ExtractionChoice::Kraus => only_kraus(),
        _ => only_qubits(),
    }
}

fn keep_higher<T>(best: &mut Option<(FidelityBound, T)>, next: (FidelityBound, T)) {
    if best.as_ref().is_none_or(|best| next.0.fidelity().to_f64() > best.0.fidelity().to_f64()) {
        *best = Some(next);
    }
}
