//! What `certify` found.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::experiment::{Claim, Dataset, Evidence};
use crate::{Spec, Surd};

/// A ceiling may lie below a proven bound by this much through rounding alone.
const ROUNDING: f64 = 1e-9;

/// A lower bound on the fidelity, with the numbers that show what it is worth.
///
/// Counts for a spec that has no self-test give the [statistics](Self::statistics) alone. Every field about
/// the fidelity is then `None`.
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
    /// The statistics, unless the value was taken as exact.
    #[serde(flatten)]
    pub statistics: Option<Statistics>,
    /// The inequality that was found for a set of correlators.
    #[serde(flatten)]
    pub tailored: Option<TailoredInequality>,
    /// For each result that is missing, its field's name and the reason.
    pub omitted: BTreeMap<&'static str, String>,
    /// The claim, with the exact bound and its certificate.
    #[serde(skip)]
    pub claim: Option<Claim>,
    /// What was written, and where.
    #[serde(skip)]
    pub(super) files: Vec<(&'static str, String)>,
}

/// What an experiment shows about the Bell value.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Statistics {
    /// The observed value.
    pub bell_value: f64,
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

/// The inequality whose value alone proves what a set of correlators does.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TailoredInequality {
    /// The Bell expression.
    pub inequality: String,
    /// Its local bound, unless no local model is known to meet the side constraints.
    pub local: Option<f64>,
    /// The text of its spec, with the target and the measurements.
    pub spec: String,
    /// What follows the expression where it is printed.
    #[serde(skip)]
    pub(super) relation: String,
    /// The value that the correlators give it.
    #[serde(skip)]
    pub(super) value: Surd,
}

impl Certified {
    pub(super) fn new(
        claim: Claim,
        ceiling: Result<f64, String>,
        dataset: Option<&Dataset>,
        files: Vec<(&'static str, String)>,
    ) -> Self {
        let (bound, fidelity) = (claim.bound(), claim.bound().fidelity());
        let ceiling = ceiling.and_then(|ceiling| match fidelity.to_f64() - ceiling {
            ROUNDING.. if fidelity.is_proven() => {
                Err("the numerical search for it fell short of the bound".into())
            }
            _ => Ok(ceiling.max(fidelity.to_f64()).min(1.0)),
        });
        Self {
            fidelity: Some(fidelity.to_f64()),
            proven: fidelity.is_proven(),
            numerical: Some(bound.numerical()),
            value: Some(bound.value().to_f64()),
            trivial_fidelity: Some(bound.ideal.trivial_fidelity()),
            trivial: Some(bound.is_trivial()),
            entanglement_threshold: Some(bound.ideal.entanglement_threshold()),
            ceiling: ceiling.as_ref().ok().copied(),
            extraction: Some(bound.extraction().into()),
            slope: Some(bound.line().0),
            intercept: Some(bound.line().1),
            moments: Some(bound.moments()),
            blocks: Some(bound.blocks().to_vec()),
            given: bound.conditions().iter().map(ToString::to_string).collect(),
            statistics: claim
                .evidence()
                .map(|evidence| Statistics::new(evidence, claim.assumptions(), dataset)),
            tailored: None,
            omitted: ceiling.err().map(|reason| ("ceiling", reason)).into_iter().collect(),
            claim: Some(claim),
            files,
        }
    }

    pub(super) fn without_fidelity(evidence: &Evidence, dataset: Option<&Dataset>, why: String) -> Self {
        let statistics = Some(Statistics::new(evidence, evidence.assumptions.clone(), dataset));
        Self { statistics, omitted: [("fidelity", why)].into(), ..Self::default() }
    }

    pub(super) fn tailored(mut self, spec: &Spec, value: Surd) -> Self {
        let local = match spec.best_local_model() {
            Ok(model) => model.ok_or_else(|| "no local model meets the side constraints".to_owned()),
            Err(error) => Err(error.to_string()),
        };
        let relation = local.as_ref().map(|model| format!(" {} {}", spec.sense().relation(), model.value()));
        self.tailored = Some(TailoredInequality {
            inequality: spec.expression().to_string(),
            local: local.as_ref().ok().map(|model| model.value().to_f64()),
            spec: spec.to_source(),
            relation: relation.unwrap_or_default(),
            value,
        });
        self.omitted.extend(local.err().map(|reason| ("local", reason)));
        self
    }
}

impl Statistics {
    fn new(evidence: &Evidence, assumptions: Vec<String>, dataset: Option<&Dataset>) -> Self {
        Self {
            bell_value: evidence.value,
            bell_lower: evidence.bound.to_f64(),
            p_value: evidence.p_value.to_f64(),
            log10_p_value: evidence.p_value.log10(),
            trials: evidence.trials,
            confidence: evidence.confidence,
            method: evidence.method.clone(),
            assumption: evidence.assumption.map_or("gaussian".into(), |model| model.to_string()),
            assumptions,
            reading: dataset.map_or(Vec::new(), |dataset| dataset.notes().to_vec()),
            evidence: evidence.clone(),
        }
    }
}
