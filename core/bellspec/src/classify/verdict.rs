//! What was found about a behaviour, with the grounds for it.

use super::locality::Mixture;
use super::quantum::Quantumness;
use super::witness::critical_visibility;
use crate::experiment::PValue;
use crate::{Spec, Surd};

pub(crate) struct Verdict {
    pub local: Local,
    pub quantum: Quantumness,
    /// For statistical data, the standard errors within which the model or the strategy has each mean.
    pub within_errors: Option<f64>,
    /// What a verdict on statistical data rests on, in sentences.
    pub assumptions: Vec<String>,
}

pub(crate) enum Local {
    Model(Mixture),
    Violated(Violation),
    /// No behaviour without signalling has the data. The text is the relation that they break.
    Contradictory {
        relation: String,
        signals: bool,
    },
    /// Neither is shown, for this reason. The inequality is the one that comes nearest.
    Open(Option<Violation>, String),
}

/// An inequality, and what the data give it.
#[derive(Clone, Debug)]
pub(crate) struct Violation {
    /// The inequality, with its exact local bound declared.
    pub spec: Spec,
    /// The value, or the least that the intervals allow, or an estimate.
    pub value: Surd,
    /// One standard error of an estimate.
    pub error: Option<f64>,
    /// The value that is reached for certain, or with the stated confidence.
    pub assured: Surd,
    pub p_value: Option<PValue>,
    pub critical_visibility: Option<Surd>,
    /// Whether, numerically, the assured value needs a negative probability.
    pub is_impossible: bool,
}

impl Violation {
    pub(super) fn new(spec: Spec, value: Surd) -> Self {
        let critical_visibility = critical_visibility(&spec, &value);
        Self {
            spec,
            assured: value.clone(),
            value,
            error: None,
            p_value: None,
            critical_visibility,
            is_impossible: false,
        }
    }

    pub(super) fn is_shown(&self) -> bool {
        self.spec.declared_bound().is_some_and(|bound| self.assured > *bound)
    }
}

impl Verdict {
    pub(super) fn new(local: Local, quantum: Quantumness) -> Self {
        Self { local, quantum, within_errors: None, assumptions: Vec::new() }
    }
}
