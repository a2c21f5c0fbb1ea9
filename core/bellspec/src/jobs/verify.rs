//! Checks a certificate.

use std::fmt;
use std::path::PathBuf;

use serde::Serialize;

use super::{Answer, MeasuredParty};
use crate::{Certificate, Progress, ProvenBound, Result, Sense, Statement, Theorem, read_certificate};

/// The certificate that [`verify`] is to check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum VerifyRequest {
    /// A file that a job wrote.
    File(PathBuf),
    /// A certificate in memory.
    Certificate(Box<Certificate>),
}

/// Whether a certificate is valid, and what it proves.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Verification {
    /// Whether the proof holds.
    pub valid: bool,
    /// Why it does not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// What it proves, if it holds.
    #[serde(flatten)]
    pub proven: Option<Proven>,
}

/// What a valid certificate proves.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Proven {
    /// The theorem in words.
    pub statement: String,
    /// The Bell expression.
    pub inequality: String,
    /// The side constraints that the theorem rests on.
    pub given: Vec<String>,
    /// False if the limit lies past every value that the expression can take, so that no quantum strategy meets
    /// the side constraints. Otherwise it is left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quantum: Option<bool>,
    /// The bound.
    #[serde(flatten)]
    pub bound: ProvenValue,
    /// The bounds on each party's measurements at the same Bell value, if the certificate has any.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub measurements: Vec<MeasuredParty>,
    /// The theorem with its exact numbers.
    #[serde(skip)]
    pub theorem: Theorem,
}

/// The bound of a valid certificate, rounded to its safe side.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum ProvenValue {
    /// A lower bound on the fidelity, and the line F ≥ slope·B + intercept that it is read from.
    #[non_exhaustive]
    Fidelity {
        /// The bound at `value`.
        fidelity: f64,
        /// The Bell value, to the nearest float.
        value: f64,
        /// The Bell value, exactly.
        value_exact: String,
        /// The slope, to the nearest float.
        slope: f64,
        /// The slope, exactly.
        slope_exact: String,
        /// The intercept, to the nearest float.
        intercept: f64,
        /// The intercept, exactly.
        intercept_exact: String,
    },
    /// A limit on the quantum maximum.
    #[non_exhaustive]
    Upper {
        /// No quantum strategy has a higher value.
        quantum_upper: f64,
    },
    /// A limit on the quantum minimum of a `>=` inequality.
    #[non_exhaustive]
    Lower {
        /// No quantum strategy has a lower value.
        quantum_lower: f64,
    },
}

/// Checks a certificate in exact arithmetic, with no solver. A proof that does not hold is an answer, which
/// has not [passed](Answer::passed).
///
/// # Errors
/// If the file cannot be read, or is no certificate.
pub fn verify(request: &VerifyRequest, progress: &dyn Progress) -> Result<Answer<Verification>> {
    let answer = Answer::of(progress, |progress| {
        let read;
        let certificate = match request {
            VerifyRequest::File(path) => {
                read = read_certificate(path)?;
                &read
            }
            VerifyRequest::Certificate(certificate) => certificate,
        };
        progress.stage("checking the proof", None);
        Ok(match certificate.verify() {
            Ok(theorem) => Verification { valid: true, reason: None, proven: Some(Proven::new(theorem)) },
            Err(reason) => Verification { valid: false, reason: Some(reason.to_string()), proven: None },
        })
    });
    Ok(answer?.failed_if(|verification| !verification.valid))
}

impl Proven {
    fn new(theorem: Theorem) -> Self {
        let bound = ProvenBound::from(&theorem).to_f64();
        let bound = match theorem.statement() {
            Statement::Fidelity { slope, intercept, value, .. } => ProvenValue::Fidelity {
                fidelity: bound,
                value: value.to_f64(),
                value_exact: value.to_string(),
                slope: slope.to_f64(),
                slope_exact: slope.to_string(),
                intercept: intercept.to_f64(),
                intercept_exact: intercept.to_string(),
            },
            _ if theorem.spec().sense() == Sense::Maximise => ProvenValue::Upper { quantum_upper: bound },
            _ => ProvenValue::Lower { quantum_lower: bound },
        };
        let is_empty = leaves_no_value(&theorem);
        let conclusion =
            "\nThe terms of B cannot add up to that. So no quantum strategy meets the side constraints.";
        let measurements = match theorem.statement() {
            Statement::Fidelity { value, .. } => {
                theorem.measurements().iter().map(|own| MeasuredParty::stated(own, value)).collect()
            }
            _ => Vec::new(),
        };
        Self {
            measurements,
            statement: theorem.to_string() + if is_empty { conclusion } else { "" },
            quantum: is_empty.then_some(false),
            inequality: theorem.spec().expression().to_string(),
            given: theorem.conditions().iter().map(ToString::to_string).collect(),
            bound,
            theorem,
        }
    }
}

/// Whether a quantum bound excludes every value that its expression can take.
fn leaves_no_value(theorem: &Theorem) -> bool {
    let Statement::QuantumBound { limit, .. } = theorem.statement() else { return false };
    let (expression, sense) = (theorem.spec().expression(), theorem.spec().sense());
    let excess = limit - &expression.constant();
    expression.reach() < if sense == Sense::Maximise { -excess } else { excess }
}

impl fmt::Display for Verification {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.proven {
            Some(proven) => {
                write!(out, "The certificate is valid. It proves the following.\n\n{}", proven.statement)
            }
            None => {
                write!(out, "The certificate is not valid: {}.", self.reason.as_deref().unwrap_or_default())
            }
        }
    }
}
