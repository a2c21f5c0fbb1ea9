//! What `certify` found.

use std::collections::BTreeMap;

use serde::Serialize;

use super::job::Tested;
use crate::Spec;
use crate::bound::{Side, float_toward};
use crate::experiment::{Claim, Dataset, Evidence, Form, ObservedTerm};
use crate::jobs::{Answer, MeasuredParty};

/// A ceiling may lie below a proven bound by this much through rounding alone.
const ROUNDING: f64 = 1e-9;

/// A symmetric inequality of more terms is stated in its short notation.
const MOST_WRITTEN_OUT: usize = 16;

/// A lower bound on the fidelity, with the numbers that show what it is worth.
///
/// Counts for a spec that has no self-test give the [statistics](Self::statistics) alone. Every field about
/// the fidelity is then `None`. So it is for several experiments, whose results are in [`groups`](Self::groups).
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Certified {
    /// The bound, rounded down. It is not clamped, and may be below the trivial fidelity.
    pub fidelity: Option<f64>,
    /// Whether the bound is proven.
    pub proven: bool,
    /// The solver's own value.
    pub numerical: Option<f64>,
    /// The Bell value that the bound is for.
    pub value: Option<f64>,
    /// The fidelity of the best product state, which is numerical.
    pub trivial_fidelity: Option<f64>,
    /// Whether the bound is no better than that.
    pub trivial: Option<bool>,
    /// The fidelity above which a state has genuine multipartite entanglement, which is numerical.
    pub entanglement_threshold: Option<f64>,
    /// The least Schmidt rank across every cut that the bound proves, as [`Claim::schmidt_rank`] defines it.
    pub schmidt_rank: Option<usize>,
    /// The fidelities above which a state has the Schmidt rank 2, 3 and so on, which are numerical.
    pub schmidt_thresholds: Option<Vec<f64>>,
    /// The fidelity of an explicit strategy with this Bell value, which is numerical. No method proves more.
    pub ceiling: Option<f64>,
    /// The name of the local channels that gave the bound.
    pub extraction: Option<String>,
    /// The slope of the line F ≥ slope·B + intercept that holds at every Bell value, to the nearest float.
    pub slope: Option<f64>,
    /// That line's intercept, to the nearest float.
    pub intercept: Option<f64>,
    /// The number of variables of the program.
    pub moments: Option<usize>,
    /// The sizes of its blocks.
    pub blocks: Option<Vec<usize>>,
    /// The side constraints, which are conditions of the bound.
    pub given: Vec<String>,
    /// The bounds on each party's measurements, if they were asked for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub measurements: Vec<MeasuredParty>,
    /// The bound of each patch of a graph state.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub patches: Vec<crate::PatchBound>,
    /// What the counts or the correlators give the inequality.
    #[serde(flatten)]
    pub observation: Option<Observation>,
    /// The statistics, unless the value was taken as exact.
    #[serde(flatten)]
    pub statistics: Option<Statistics>,
    /// The inequality, if it was found or fitted and not given.
    #[serde(flatten)]
    pub inequality: Option<Inequality>,
    /// How a search picked it.
    #[serde(flatten)]
    pub choice: Option<Choice>,
    /// The trials that were set aside to fit the test.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub training_trials: Option<u64>,
    /// A relabelling that the data violate, where they miss the spec as it stands.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub relabelled: Option<Relabelled>,
    /// The column that tells the groups apart.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub by: Option<String>,
    /// The result of each group. The confidence holds for all of them at once.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub groups: Vec<Group>,
    /// For each result that is missing, its field's name and the reason.
    pub omitted: BTreeMap<&'static str, String>,
    /// The claim, with the exact bound and its certificate.
    #[serde(skip)]
    pub claim: Option<Claim>,
    /// The spec whose observed value is shown.
    #[serde(skip)]
    pub(super) tested: Option<Spec>,
    /// The value that exact correlators give the inequality that was fitted to them.
    #[serde(skip)]
    pub(super) tailored_value: Option<String>,
    #[serde(skip)]
    pub(super) dataset: Option<Dataset>,
    /// What was written, and where.
    #[serde(skip)]
    pub(super) files: Vec<(&'static str, String)>,
}

/// The inequality as it was written, on what was observed.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Observation {
    /// The observed value.
    pub bell_value: f64,
    /// One standard error of it, unless the correlators are exact.
    pub bell_error: Option<f64>,
    /// What was observed for each term.
    pub terms: Vec<ObservedTerm>,
}

/// What an experiment shows about the Bell value.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Statistics {
    /// The local bound that the p-value is against, to the nearest float.
    pub local_bound: f64,
    /// By how many standard errors the observed value lies beyond it.
    pub sigmas: Option<f64>,
    /// A proven limit on the quantum value.
    pub quantum_limit: Option<f64>,
    /// The mean score that the test is about, where it is not the observed value.
    pub statistic: Option<f64>,
    /// With the stated confidence the true value is at least this, or at most this for a `>=` inequality.
    pub bell_lower: f64,
    /// The p-value against local models.
    pub p_value: f64,
    /// Its decimal logarithm, which stays finite where the p-value underflows.
    pub log10_p_value: f64,
    /// The number of trials, unless only a value and its error were given.
    pub trials: Option<u64>,
    /// The least probability that `bell_lower` and the fidelity bound hold.
    pub confidence: f64,
    /// The name of the statistical method.
    pub method: String,
    /// The model of the rounds: `blocks`, `random`, `memory` or `gaussian`.
    pub assumption: String,
    /// All that the claim rests on, in sentences.
    pub assumptions: Vec<String>,
    /// How the file was read, in sentences.
    pub reading: Vec<String>,
    /// The same as the analysis gave it.
    #[serde(skip)]
    pub evidence: Evidence,
}

/// An inequality that was found or fitted.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Inequality {
    /// The Bell expression.
    pub inequality: String,
    /// Its local bound, unless no local model is known to meet the side constraints.
    pub local: Option<f64>,
    /// The text of its spec, with the target and the measurements.
    pub spec: String,
    /// What follows the expression where it is printed.
    #[serde(skip)]
    pub(super) relation: String,
    /// Whether its coefficients were fitted.
    #[serde(skip)]
    pub(super) fitted: bool,
}

/// How an inequality was picked after seeing the data.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Choice {
    /// The name of the inequality that it is a form of.
    pub form_of: String,
    /// The number of forms, of all inequalities, that could have been picked.
    pub forms_tried: u64,
    /// The share of the error probability that this form was given. The p-value is divided by it.
    pub risk_share: f64,
    /// Whether the form differs from the inequality as it is named.
    #[serde(skip)]
    pub(super) is_relabelled: bool,
}

/// A form of the spec that the data violate. It prints as a few sentences of advice.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Relabelled {
    /// The Bell expression.
    pub inequality: String,
    /// Its observed value.
    pub bell_value: f64,
    /// One standard error of that value.
    pub bell_error: Option<f64>,
    #[serde(skip)]
    pub(super) name: String,
    #[serde(skip)]
    pub(super) relation: String,
    #[serde(skip)]
    pub(super) is_relabelled: bool,
}

/// One of several experiments in a file.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Group {
    /// Its value in the column that tells them apart.
    pub group: String,
    /// Its result, unless it has none.
    #[serde(flatten)]
    pub answer: Option<Answer<Certified>>,
    /// Why it has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

impl Certified {
    pub(super) fn new(claim: Claim, ceiling: Result<f64, String>) -> Self {
        let (bound, fidelity) = (claim.bound(), claim.bound().fidelity());
        let ceiling = ceiling.and_then(|ceiling| match fidelity.to_f64() - ceiling {
            ROUNDING.. if fidelity.is_proven() => {
                Err("the numerical search for it fell short of the bound".into())
            }
            _ => Ok(ceiling.max(fidelity.to_f64()).min(1.0)),
        });
        let statistics = claim.evidence().map_or_else(Self::default, Self::of_evidence);
        Self {
            fidelity: Some(fidelity.to_f64()),
            proven: fidelity.is_proven(),
            numerical: Some(bound.numerical()),
            value: Some(bound.value().to_f64()),
            trivial_fidelity: Some(bound.ideal.trivial_fidelity()),
            trivial: Some(bound.is_trivial()),
            entanglement_threshold: Some(bound.ideal.entanglement_threshold()),
            schmidt_rank: claim.schmidt_rank(),
            schmidt_thresholds: Some(bound.ideal.schmidt_thresholds().to_vec()),
            ceiling: ceiling.as_ref().ok().copied(),
            extraction: Some(bound.extraction().into()),
            slope: Some(bound.line().0),
            intercept: Some(bound.line().1),
            moments: Some(bound.moments()),
            blocks: Some(bound.blocks().to_vec()),
            given: bound.conditions().iter().map(ToString::to_string).collect(),
            omitted: ceiling.err().map(|reason| ("ceiling", reason)).into_iter().collect(),
            measurements: claim
                .measurements()
                .iter()
                .flat_map(|own| own.parties())
                .map(MeasuredParty::of)
                .collect(),
            patches: bound.patches(),
            claim: Some(claim),
            ..statistics
        }
    }

    pub(super) fn without_fidelity(evidence: Evidence, why: String) -> Self {
        Self { omitted: [("fidelity", why)].into(), ..Self::of_evidence(&evidence) }
    }

    pub(super) fn of_groups(column: &str, groups: Vec<Group>) -> Self {
        let mut claims = groups.iter().filter_map(|group| group.answer.as_ref()?.claim.as_ref()).peekable();
        let proven = claims.peek().is_some() && claims.all(|claim| claim.bound().fidelity().is_proven());
        Self { by: Some(column.into()), proven, groups, ..Self::default() }
    }

    fn of_evidence(evidence: &Evidence) -> Self {
        let observation = Observation {
            bell_value: evidence.value,
            bell_error: evidence.error,
            terms: evidence.terms.clone(),
        };
        let limit =
            evidence.quantum.as_ref().map(|range| float_toward(&range.limit, range.sense.toward_violation()));
        let statistics = Statistics {
            local_bound: evidence.local_bound.to_f64(),
            sigmas: evidence.sigmas(),
            quantum_limit: limit,
            statistic: evidence.statistic.as_ref().map(|statistic| statistic.value),
            bell_lower: evidence.bound.to_f64(),
            p_value: evidence.p_value.to_f64(),
            log10_p_value: evidence.p_value.log10(),
            trials: evidence.trials,
            confidence: evidence.confidence,
            method: evidence.method.clone(),
            assumption: evidence.assumption.map_or("gaussian".into(), |model| model.to_string()),
            assumptions: evidence.assumptions.clone(),
            reading: Vec::new(),
            evidence: evidence.clone(),
        };
        Self { observation: Some(observation), statistics: Some(statistics), ..Self::default() }
    }

    /// Records what was tested, and states it if it was not given.
    pub(super) fn about(mut self, Tested { spec, form, fitted }: Tested) -> Self {
        self.choice = form.map(|(form, tried)| Choice {
            is_relabelled: form.is_relabelled(),
            form_of: form.name,
            forms_tried: tried as u64,
            risk_share: form.shares.recip(),
        });
        self.tested = Some(spec.clone());
        if self.choice.is_some() || fitted { self.stating(&spec, fitted) } else { self }
    }

    /// States the inequality that the claim is about.
    pub(super) fn stating(mut self, spec: &Spec, fitted: bool) -> Self {
        let local = match spec.best_local_model() {
            Ok(model) => model.ok_or_else(|| "no local model meets the side constraints".to_owned()),
            Err(error) => Err(error.to_string()),
        };
        self.inequality = Some(Inequality {
            inequality: expression_text(spec),
            local: local.as_ref().ok().map(|model| model.value().to_f64()),
            spec: spec.to_written_source(),
            relation: relation(spec),
            fitted,
        });
        self.omitted.extend(local.err().map(|reason| ("local", reason)));
        self
    }

    pub(super) fn with_dataset(mut self, dataset: Option<Dataset>) -> Self {
        if let (Some(statistics), Some(dataset)) = (&mut self.statistics, &dataset) {
            statistics.reading = dataset.notes().to_vec();
        }
        Self { dataset, ..self }
    }
}

impl Relabelled {
    pub(super) fn new(form: &Form, bell_value: f64, bell_error: Option<f64>) -> Self {
        let (inequality, relation) = (expression_text(&form.spec), relation(&form.spec));
        Self {
            inequality,
            bell_value,
            bell_error,
            name: form.name.clone(),
            relation,
            is_relabelled: form.is_relabelled(),
        }
    }
}

/// The expression term by term, as a laboratory would check it, unless a symmetric form is far shorter.
fn expression_text(spec: &Spec) -> String {
    let written = spec
        .written()
        .ok()
        .filter(|written| written.terms().len() <= MOST_WRITTEN_OUT)
        .map(|w| w.to_string());
    written.or_else(|| spec.written_text()).unwrap_or_else(|| spec.expression().to_string())
}

/// ` <= 2`, or nothing if there is no local bound.
fn relation(spec: &Spec) -> String {
    let model = spec.best_local_model().ok().flatten();
    let under = if spec.constraints().is_empty() { "" } else { ", under the side constraints" };
    model.map(|model| format!(" {} {}{under}", spec.sense().relation(), model.value())).unwrap_or_default()
}
