//! The claim of a set of correlators: exact ones, or ones with standard errors.

use bellspec_exact::{Operator, Written};

use super::job::{Job, Tested, safe_float};
use super::{Certified, Observation, Relabelled};
use crate::experiment::{Claim, Evidence, Form, Forms, ObservedTerm};
use crate::fidelity::best_inequality;
use crate::jobs::DataSource;
use crate::{Constraint, Correlators, Error, Ideal, Letter, Result, Spec, Surd, Term, tailor};

/// A relabelling is pointed out if it is violated by so many standard errors.
const WORTH_POINTING_OUT: f64 = 2.0;

/// Means break a side constraint if they miss it by so many standard errors.
const BREAKS_A_CONSTRAINT: f64 = 3.3;

pub(super) fn certify(job: &Job, source: &DataSource) -> Result<Certified> {
    let as_read = source.correlators(job.fixed_spec().map(Spec::scenario), job.progress)?;
    let (tested, means, relabelled) = match job.fixed_spec() {
        Some(spec) => (Tested::as_given(spec), as_read.clone(), violated_relabelling(job, spec, &as_read)),
        None => {
            let (form, tried, means) = pick(job, &as_read)?;
            (Tested::as_found(form, tried), means, None)
        }
    };
    let relabelled = job.point_out(relabelled);
    let mut certified = match means.has_errors() {
        true => with_errors(job, tested, &means)?,
        false => exactly(job, tested, &means)?,
    };
    certified.relabelled = relabelled;
    Ok(certified)
}

/// The form that is violated most, the number of forms, and the means as that form numbers them.
fn pick(job: &Job, means: &Correlators) -> Result<(Form, f64, Correlators)> {
    let scenario = means.known.scenario();
    let mean = |product: &[Operator]| {
        let written = Written::new(scenario, [(product.to_vec(), Surd::from(1))]);
        means.value_of(&written.to_expression().ok()?).map(|value| value.to_f64())
    };
    let Forms { best, tried } = Forms::find(job.among(), scenario, &mean, job.progress)?;
    let mut picked: Option<(f64, Form, Correlators)> = None;
    for form in best {
        let place = form.settings();
        let renumbered = means.mapped(form.spec.scenario(), |term: &Term| {
            let letter = |(party, letter): (usize, &Option<Letter>)| match letter {
                Some(letter) => {
                    place(party, letter.setting).map(|setting| Some(Letter { setting, ..*letter }))
                }
                None => Some(None),
            };
            term.iter().enumerate().map(letter).collect()
        })?;
        let Some(value) = renumbered.value_of(form.spec.expression()) else { continue };
        let share = form.share_of_violation(value.to_f64())?;
        if picked.as_ref().is_none_or(|(highest, ..)| share > *highest + 1e-9) {
            picked = Some((share, form, renumbered));
        }
    }
    picked.map(|(_, form, means)| (form, tried, means)).ok_or_else(|| job.nothing_fits(scenario))
}

fn violated_relabelling(job: &Job, spec: &Spec, means: &Correlators) -> Option<Relabelled> {
    let violation = |spec: &Spec, means: &Correlators| {
        let value = means.value_of(spec.expression())?;
        Some((spec.sense().sign() * (&value - spec.local_bound().ok()?.value()).to_f64(), value.to_f64()))
    };
    if violation(spec, means).is_some_and(|(excess, _)| excess > 0.0) {
        return None;
    }
    let (form, _, means) = pick(job, means).ok()?;
    let (excess, value) = violation(&form.spec, &means)?;
    let error = means.has_errors().then(|| standard_error(&form.spec, &means, false));
    (excess > WORTH_POINTING_OUT * error.unwrap_or(0.0)).then(|| Relabelled::new(&form, value, error))
}

fn exactly(job: &Job, tested: Tested, means: &Correlators) -> Result<Certified> {
    let tailored = tailor(&tested.spec, means, &job.options())?;
    let claim = Claim::from(tailored.bound().clone());
    let no_ceiling = "a ceiling belongs to a Bell value, and the correlators say more than their value";
    let mut certified = job.with_claim(claim, Err(no_ceiling.into()));
    certified.observation = means.value_of(tested.spec.expression()).map(|value| Observation {
        bell_value: value.to_f64(),
        bell_error: None,
        terms: terms(&tested.spec, means),
    });
    certified.tailored_value = means.value_of(tailored.spec().expression());
    Ok(certified.about(tested).stating(tailored.spec(), true))
}

/// The Gaussian claim. It is for the spec's own inequality if the means give that a value and the target
/// violates it. Otherwise one is fitted, which is sound only if all the means are near their true values.
fn with_errors(job: &Job, mut tested: Tested, means: &Correlators) -> Result<Certified> {
    let spec = &tested.spec;
    let local = spec.best_local_model()?.map(|model| model.value().to_f64());
    let useful = Ideal::of(spec)
        .ok()
        .zip(local)
        .is_none_or(|(ideal, local)| spec.sense().sign() * (ideal.value() - local) > 1e-9);
    let mut choices = tested.form.as_ref().map_or(1.0, |(form, _)| form.shares);
    if !useful || means.value_of(spec.expression()).is_none() {
        // Shrinking may take the means past a side constraint that they meet.
        let free = spec.clone().with_constraints(Vec::new())?;
        let fitted = best_inequality(&free, &means.shrunk_by_errors(3.0)?, &job.options())?.1;
        tested.spec = fitted.with_constraints(spec.constraints().to_vec())?;
        (tested.fitted, choices) = (true, 2.0 * means.known.expanded_terms()?.len() as f64);
    }
    let spec = tested.spec.clone();
    let value =
        means.value_of(spec.expression()).ok_or_else(|| Error::Failed("a correlator is missing".into()))?;
    let error = standard_error(&spec, means, tested.fitted);
    let value = safe_float(&spec, &value, error);
    let mut evidence = Evidence::gaussian_among(&spec, value, error, job.request.confidence, choices)?;
    evidence.terms = terms(&spec, means);
    evidence.broken_constraint = broken_constraint(&spec, means);
    evidence.assumptions.insert(
        1,
        match adds_in_quadrature(&spec, tested.fitted) {
            true => "The errors of the correlators are independent, as they are if each comes from trials of its own.",
            false => "Nothing is assumed about how the errors of the correlators depend on each other: they are added linearly.",
        }
        .into(),
    );
    job.with_evidence(tested, evidence, None)
}

/// Says so if the means miss a side constraint by more than their errors explain.
fn broken_constraint(spec: &Spec, means: &Correlators) -> Option<String> {
    let is_broken = |given: &&Constraint| {
        let Some(value) = means.value_of(&given.expression).filter(|value| !given.holds_at(value)) else {
            return false;
        };
        let error = Spec::new(given.expression.clone(), spec.sense())
            .map_or(0.0, |left| standard_error(&left, means, false));
        value.abs().to_f64() > BREAKS_A_CONSTRAINT * error
    };
    let broken = spec.constraints().iter().find(is_broken)?;
    Some(format!(
        "the correlators break the side constraint {broken}, so a fidelity bound that rests on it does not hold for them"
    ))
}

/// Full correlators have trials of their own. A marginal shares its trials, and a fit follows the noise.
fn adds_in_quadrature(spec: &Spec, fitted: bool) -> bool {
    let is_marginal = |term: &Term| term.contains(&None) && term.iter().any(Option::is_some);
    !fitted && !spec.expression().stored_terms().any(|(term, _)| is_marginal(term))
}

fn standard_error(spec: &Spec, means: &Correlators, fitted: bool) -> f64 {
    let terms = terms(spec, means).into_iter();
    let errors = terms.map(|term| (term.coefficient * term.error.unwrap_or(0.0)).abs());
    if adds_in_quadrature(spec, fitted) { errors.fold(0.0, f64::hypot) } else { errors.sum() }
}

/// The terms of an inequality, all of whose correlators are known.
fn terms(spec: &Spec, means: &Correlators) -> Vec<ObservedTerm> {
    let written = Written::of(spec.expression());
    let observed = |(product, coefficient): &(Vec<Operator>, Surd)| {
        let term: Term = product.iter().map(|factor| factor.letter()).collect();
        means.known.coefficient(&term)?;
        Some(ObservedTerm {
            term: Written::name(product),
            coefficient: coefficient.to_f64(),
            value: means.means.coefficient(&term).map_or(0.0, Surd::to_f64),
            error: means.error(&term),
            trials: None,
        })
    };
    written.iter().flat_map(Written::terms).filter_map(observed).collect()
}
