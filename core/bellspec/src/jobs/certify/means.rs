//! The claim of a set of correlators: exact ones, or ones with standard errors. Sums, probabilities and intervals
//! may be among them.

use bellspec_exact::{BareTarget, Operator, Written};

use super::job::{Job, Tested, safe_float};
use super::{Certified, Observation, Relabelled, target};
use crate::experiment::{Claim, Evidence, Form, Forms, ObservedTerm, risk};
use crate::fidelity::{best_inequality, fitted};
use crate::jobs::DataSource;
use crate::linear_data::{LinearData, Row};
use crate::{Constraint, Correlators, Error, Ideal, Letter, Party, Result, Sense, Spec, Surd, Term, tailor};

/// A relabelling is pointed out if it is violated by so many standard errors.
const WORTH_POINTING_OUT: f64 = 2.0;

/// Means break a side constraint if they miss it by so many standard errors.
const BREAKS_A_CONSTRAINT: f64 = 3.3;

/// The error of a value that rests on exact data alone.
const LEAST_ERROR: f64 = 1e-12;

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
        true => with_errors(job, tested, &means, true)?,
        false => exactly(job, tested, &means, true)?,
    };
    certified.relabelled = relabelled;
    Ok(certified)
}

/// The claim for a spec that has only a state, whose inequality is always fitted.
pub(super) fn certify_target(job: &Job, target: &BareTarget, source: &DataSource) -> Result<Certified> {
    if job.request.relabel {
        return Err(Error::option("relabel", "it needs a spec with an inequality"));
    }
    let (spec, means) = target::with_data(target, source, job.progress)?;
    let claim = if means.has_errors() { with_errors } else { exactly };
    claim(job, Tested::as_given(&spec), &means, false)
}

/// The form that is violated most, the number of forms, and the means as that form numbers them.
fn pick(job: &Job, means: &Correlators) -> Result<(Form, f64, Correlators)> {
    let scenario = means.known.scenario();
    let mean = |product: &[Operator]| {
        let written = Written::new(scenario, [(product.to_vec(), Surd::from(1))]);
        means.central_value(&written.to_expression().ok()?).map(|value| value.to_f64())
    };
    let Forms { best, tried } = Forms::find(job.among(), scenario, &mean, job.progress)?;
    let mut picked: Option<(f64, Form, Correlators)> = None;
    for form in best {
        let place = form.settings();
        let is_alike = |party: Party| {
            let outcomes =
                |own| place(party.0, own).map(|setting| form.spec.scenario().outcomes(party, setting));
            scenario
                .settings(party)
                .all(|own| outcomes(own).is_none_or(|count| count == scenario.outcomes(party, own)))
        };
        if !scenario.parties().all(is_alike) {
            continue;
        }
        let renumbered = means.mapped(form.spec.scenario(), |term: &Term| {
            let letter = |(party, letter): (usize, &Option<Letter>)| match letter {
                Some(letter) => {
                    place(party, letter.setting).map(|setting| Some(Letter { setting, ..*letter }))
                }
                None => Some(None),
            };
            term.iter().enumerate().map(letter).collect()
        })?;
        let Some(value) = renumbered.central_value(form.spec.expression()) else { continue };
        let share = form.share_of_violation(value.to_f64())?;
        if picked.as_ref().is_none_or(|(highest, ..)| share > *highest + 1e-9) {
            picked = Some((share, form, renumbered));
        }
    }
    picked.map(|(_, form, means)| (form, tried, means)).ok_or_else(|| job.nothing_fits(scenario))
}

fn violated_relabelling(job: &Job, spec: &Spec, means: &Correlators) -> Option<Relabelled> {
    let violation = |spec: &Spec, means: &Correlators| {
        let value = means.assured_value(spec).ok()??;
        Some((spec.sense().sign() * (&value - spec.local_bound().ok()?.value()).to_f64(), value.to_f64()))
    };
    if violation(spec, means).is_some_and(|(excess, _)| excess > 0.0) {
        return None;
    }
    let (form, _, means) = pick(job, means).ok()?;
    let (excess, value) = violation(&form.spec, &means)?;
    let error = means.has_errors().then(|| standard_error(&form.spec, &means));
    (excess > WORTH_POINTING_OUT * error.unwrap_or(0.0)).then(|| Relabelled::new(&form, value, error))
}

/// `has_own` is false where the spec's inequality only holds the place of one.
fn exactly(job: &Job, mut tested: Tested, means: &Correlators, has_own: bool) -> Result<Certified> {
    let tailored = if has_own { tailor } else { fitted }(&tested.spec, means, &job.options())?;
    let claim = Claim::from(tailored.bound().clone());
    let no_ceiling = "a ceiling belongs to a Bell value, and the correlators say more than their value";
    let mut certified = job.with_claim(claim, Err(no_ceiling.into()))?;
    certified.observation = means.observed_value(tested.spec.expression()).filter(|_| has_own).map(|value| {
        Observation { bell_value: value.to_f64(), bell_error: None, terms: terms(&tested.spec, means) }
    });
    let side = match (means.has_intervals(), tailored.spec().sense()) {
        (false, _) => "",
        (true, Sense::Maximise) => "at least ",
        (true, Sense::Minimise) => "at most ",
    };
    certified.tailored_value = Some(format!("{side}{:#}", tailored.value));
    if !has_own {
        tested.spec = tailored.spec().clone();
    }
    Ok(certified.about(tested).stating(tailored.spec(), true))
}

/// The Gaussian claim. It is for the spec's own inequality if the means give that a value and the target
/// violates it. Otherwise one is fitted, which is sound only if all the means are near their true values.
fn with_errors(job: &Job, mut tested: Tested, means: &Correlators, has_own: bool) -> Result<Certified> {
    let (spec, confidence) = (&tested.spec, job.request.confidence);
    let local = spec.best_local_model()?.map(|model| model.value().to_f64());
    let useful = has_own
        && Ideal::of(spec)
            .ok()
            .zip(local)
            .is_none_or(|(ideal, local)| spec.sense().sign() * (ideal.value() - local) > 1e-9);
    let mut choices = tested.form.as_ref().map_or(1.0, |(form, _)| form.shares);
    if !useful || Estimate::of(spec, means, None)?.is_none() {
        // Shrinking may take the means past a side constraint that they meet.
        let free = spec.clone().with_constraints(Vec::new())?;
        let (inside, tails) = match means.linear_data() {
            Some(data) => (
                Correlators::from_data(
                    &data.within_errors(data.joint_errors(risk(confidence)?)),
                    job.progress,
                )?,
                data.tails(),
            ),
            None => (means.shrunk_by_errors(3.0)?, 2.0 * means.known.expanded_terms()?.len() as f64),
        };
        let fitted = best_inequality(&free, &inside, &job.options())?.1;
        tested.spec = fitted.with_constraints(spec.constraints().to_vec())?;
        (tested.fitted, choices) = (true, tails);
    }
    let spec = tested.spec.clone();
    let estimate = Estimate::of(&spec, means, tested.fitted.then_some(risk(confidence)?))?;
    let Estimate { value, error, terms, in_quadrature } =
        estimate.ok_or_else(|| Error::Failed("a correlator is missing".into()))?;
    let mut evidence =
        Evidence::gaussian_among(&spec, safe_float(&spec, &value, error), error, confidence, choices)?;
    evidence.terms = terms;
    evidence.broken_constraint = broken_constraint(&spec, means);
    let dependence = match in_quadrature {
        true => {
            "The errors of the correlators are independent, as they are if each comes from trials of its own."
        }
        false => {
            "Nothing is assumed about how the errors of the correlators depend on each other: they are added linearly."
        }
    };
    evidence.assumptions.insert(1, dependence.into());
    if means.has_intervals() {
        evidence
            .assumptions
            .insert(2, "The intervals hold for certain, and each is taken at its worst end.".into());
    }
    job.with_evidence(tested, evidence, None)
}

/// The value that means with errors give an inequality.
struct Estimate {
    value: Surd,
    error: f64,
    terms: Vec<ObservedTerm>,
    in_quadrature: bool,
}

impl Estimate {
    /// `None` if the data do not determine the value. `fitted` is the risk that a fitted inequality was made for.
    fn of(spec: &Spec, means: &Correlators, fitted: Option<f64>) -> Result<Option<Self>> {
        if let Some(data) = means.linear_data() {
            return Self::of_linear_data(spec, data, fitted);
        }
        // Full correlators have trials of their own. A marginal shares its trials, and a fit follows the noise.
        let is_marginal = |term: &Term| term.contains(&None) && term.iter().any(Option::is_some);
        let in_quadrature =
            fitted.is_none() && !spec.expression().stored_terms().any(|(term, _)| is_marginal(term));
        let terms = terms(spec, means);
        let errors = terms.iter().map(|term| (term.coefficient * term.error.unwrap_or(0.0)).abs());
        let error = if in_quadrature { errors.fold(0.0, f64::hypot) } else { errors.sum() };
        Ok(means.value_of(spec.expression()).map(|value| Self { value, error, terms, in_quadrature }))
    }

    /// Sums may add up to the inequality in several ways. Only a fit, which pays for it, may choose by the means.
    fn of_linear_data(spec: &Spec, data: &LinearData, fitted: Option<f64>) -> Result<Option<Self>> {
        let cover = match fitted {
            Some(risk) => data.within_errors(data.joint_errors(risk)).best_cover(&spec.oriented())?,
            None => data.surest_cover(&spec.oriented())?,
        };
        let Some(cover) = cover else { return Ok(None) };
        let (least, sign) = (data.least(&cover.weights) + cover.rest, spec.sense().sign());
        let term = |(row, weight): (&Row, &Surd)| ObservedTerm {
            term: row.name.clone(),
            coefficient: sign * weight.to_f64(),
            value: row.least(weight).to_f64() / weight.to_f64(),
            error: row.error,
            trials: None,
        };
        Ok(Some(Self {
            value: if spec.sense() == Sense::Maximise { least } else { -least },
            error: data.weighted_errors(&cover.weights).sum::<f64>().max(LEAST_ERROR),
            terms: data
                .rows
                .iter()
                .zip(&cover.weights)
                .filter(|(_, weight)| weight.sign().is_ne())
                .map(term)
                .collect(),
            in_quadrature: false,
        }))
    }
}

fn standard_error(spec: &Spec, means: &Correlators) -> f64 {
    Estimate::of(spec, means, None).ok().flatten().map_or(0.0, |estimate| estimate.error)
}

/// Says so if the means miss a side constraint by more than their errors explain.
fn broken_constraint(spec: &Spec, means: &Correlators) -> Option<String> {
    let is_broken = |given: &&Constraint| {
        let Some(value) = means.value_of(&given.expression).filter(|value| !given.holds_at(value)) else {
            return false;
        };
        let error = Spec::new(given.expression.clone(), spec.sense())
            .map_or(0.0, |left| standard_error(&left, means));
        value.abs().to_f64() > BREAKS_A_CONSTRAINT * error
    };
    let broken = spec.constraints().iter().find(is_broken)?;
    Some(format!(
        "the correlators break the side constraint {broken}, so a fidelity bound that rests on it does not hold for them"
    ))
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
