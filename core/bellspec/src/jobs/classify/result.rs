//! What `classify` found.

use std::collections::BTreeMap;

use num_traits::{One, Zero};
use serde::Serialize;

use crate::bound::float_toward;
use crate::classify::{Exclusion, Local, Mixture, Quantumness, Realisation, Verdict, Violation};
use crate::{Certificate, QuantumBound, Rounding, Scenario, Strategy, Surd};

/// Whether a behaviour is local and whether it is quantum, with the grounds for both.
///
/// For partial data or intervals, "true" means that some such behaviour has the data, and "false" that none has.
/// For statistical data, which have a [`confidence`](Self::confidence), "false" holds with that confidence.
/// "True" then says only that a model fits [within the errors](Self::within_errors), and not that the source is one.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Classification {
    /// Whether a local model has the data. Only statistical data may leave it open.
    pub local: Option<bool>,
    /// Whether a quantum strategy has them, unless neither is shown. For a nonlocal behaviour, "true" holds to
    /// the accuracy of the [`strategy`](Self::strategy).
    pub quantum: Option<bool>,
    /// False if the data signal, contradict one another or need a negative probability, and true if they are quantum.
    pub no_signalling: Option<bool>,
    /// The largest weight, up to 1, that the data can have in a local mixture with white noise. For statistical
    /// data it is an estimate.
    pub critical_visibility: Option<f64>,
    /// The Bell expression that the data violate, or whose violation is not significant.
    pub inequality: Option<String>,
    /// Its local bound, to the nearest float.
    pub local_bound: Option<f64>,
    /// Its local bound, exactly.
    pub local_bound_exact: Option<String>,
    /// The value that the data give it, or the least that their intervals allow.
    pub bell_value: Option<f64>,
    /// One standard error of that value.
    pub bell_error: Option<f64>,
    /// The true value is at least this, with the stated confidence if there is one.
    pub bell_lower: Option<f64>,
    /// For counts, the p-value against local models. It pays for the choice of the inequality.
    pub p_value: Option<f64>,
    /// The text of the inequality's spec.
    pub spec: Option<String>,
    /// The linear relation that the data break, although every behaviour without signalling obeys it.
    pub broken_relation: Option<String>,
    /// The local model.
    pub model: Option<Vec<LocalPart>>,
    /// The quantum strategy of a behaviour that has no local model.
    pub strategy: Option<Realisation>,
    /// The quantum limit that the data pass.
    pub quantum_limit: Option<QuantumLimit>,
    /// The NPA level that excludes the data, or where `quantum` is open, the last that they pass numerically.
    pub level: Option<String>,
    /// For statistical data, the confidence of a "false".
    pub confidence: Option<f64>,
    /// For statistical data, the standard errors within which the model or the strategy has each mean.
    pub within_errors: Option<f64>,
    /// The number of trials, if the data are counts.
    pub trials: Option<u64>,
    /// The parties, settings and outcomes, in words.
    pub scenario: String,
    /// What a verdict on statistical data rests on, in sentences.
    pub assumptions: Vec<String>,
    /// How a file of counts was read, in sentences.
    pub reading: Vec<String>,
    /// For each verdict that is open, its field's name and the reason.
    pub omitted: BTreeMap<&'static str, String>,
    /// The proof that the behaviour is not quantum.
    #[serde(skip)]
    pub certificate: Option<Certificate>,
    #[serde(skip)]
    pub(super) violation: Option<Violation>,
    #[serde(skip)]
    pub(super) signals: bool,
    /// What was written, and where.
    #[serde(skip)]
    pub(super) files: Vec<(&'static str, String)>,
}

/// One part of a local model.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LocalPart {
    /// Its weight, to the nearest float.
    pub weight: f64,
    /// Its weight, exactly.
    pub weight_exact: String,
    /// The outcome of each setting, or `white noise` for the part in which all outcomes are uniformly random.
    pub strategy: String,
    /// The same outcomes as a value, unless the part is white noise.
    #[serde(skip)]
    pub outcomes: Option<Strategy>,
}

/// A Bell expression with a proven quantum limit that the data pass.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct QuantumLimit {
    /// The expression.
    pub inequality: String,
    /// No quantum strategy gives it more than this.
    pub quantum_upper: f64,
    /// The data give it at least this, with the stated confidence if there is one.
    pub bell_lower: f64,
    #[serde(skip)]
    pub(super) bound: QuantumBound,
    #[serde(skip)]
    pub(super) value: Surd,
}

impl Classification {
    pub(super) fn new(scenario: &Scenario, verdict: Verdict, confidence: Option<f64>) -> Self {
        let mut found = Self {
            scenario: scenario.to_string(),
            confidence,
            within_errors: verdict.within_errors,
            ..Self::default()
        };
        for assumption in verdict.assumptions {
            if !found.assumptions.contains(&assumption) {
                found.assumptions.push(assumption);
            }
        }
        found.set_local(verdict.local);
        found.set_quantum(verdict.quantum);
        found
    }

    fn set_local(&mut self, local: Local) {
        match local {
            Local::Model(Mixture { mut strategies, noise }) => {
                strategies.sort_by(|a, b| b.0.cmp(&a.0));
                let parts = strategies.into_iter().map(|(weight, strategy)| (weight, Some(strategy)));
                let parts = parts.chain([(noise, None)]).filter(|(weight, _)| !weight.is_zero());
                let part = |(weight, outcomes): (Surd, Option<Strategy>)| LocalPart {
                    weight: weight.to_f64(),
                    weight_exact: weight.to_string(),
                    strategy: outcomes.as_ref().map_or("white noise".into(), ToString::to_string),
                    outcomes,
                };
                (self.local, self.critical_visibility, self.model) =
                    (Some(true), Some(1.0), Some(parts.map(part).collect()));
            }
            Local::Violated(violation) => {
                (self.local, self.no_signalling) = (Some(false), violation.is_impossible.then_some(false));
                self.set_violation(violation);
            }
            Local::Contradictory { relation, signals } => {
                (self.local, self.no_signalling) = (Some(false), Some(false));
                (self.broken_relation, self.signals) = (Some(relation), signals);
            }
            Local::Open(violation, why) => {
                self.omitted.insert("local", why);
                violation.into_iter().for_each(|violation| self.set_violation(violation));
            }
        }
    }

    fn set_violation(&mut self, mut violation: Violation) {
        violation.critical_visibility =
            violation.critical_visibility.map(|visibility| visibility.min(Surd::one()));
        let bound = violation.spec.declared_bound();
        self.inequality = Some(violation.spec.expression().to_string());
        self.spec = Some(violation.spec.to_source());
        (self.local_bound, self.local_bound_exact) =
            (bound.map(Surd::to_f64), bound.map(ToString::to_string));
        (self.bell_value, self.bell_error) = (Some(violation.value.to_f64()), violation.error);
        self.bell_lower = Some(float_toward(&violation.assured, Rounding::Down));
        self.p_value = violation.p_value.map(|p_value| p_value.to_f64());
        self.critical_visibility = violation.critical_visibility.as_ref().map(Surd::to_f64);
        self.violation = Some(violation);
    }

    fn set_quantum(&mut self, quantum: Quantumness) {
        match quantum {
            Quantumness::Local => (self.quantum, self.no_signalling) = (Some(true), Some(true)),
            Quantumness::Realised(strategy) => {
                (self.quantum, self.no_signalling, self.strategy) = (Some(true), Some(true), Some(strategy));
            }
            Quantumness::Excluded(exclusion) => {
                let Exclusion { spec, bound, value, .. } = *exclusion;
                (self.quantum, self.level) = (Some(false), Some(bound.level().to_string()));
                self.certificate = bound.certificate().cloned();
                self.quantum_limit = Some(QuantumLimit {
                    inequality: spec.expression().to_string(),
                    quantum_upper: bound.value().to_f64(),
                    bell_lower: float_toward(&value, Rounding::Down),
                    bound,
                    value,
                });
            }
            Quantumness::Contradictory(certificate) => {
                (self.quantum, self.certificate) = (Some(false), Some(*certificate))
            }
            Quantumness::Open { level, why } => {
                self.level = level.map(|level| level.to_string());
                self.omitted.insert("quantum", why);
            }
        }
    }
}
