//! What a verified certificate proves, and its wording.

use std::fmt;

use num_traits::Zero;

use super::{MeasurementStatement, ProvenLine};
use crate::{Constraint, Rounding, Sense, Spec, Surd};

const DECIMALS: usize = 9;

const MEASUREMENTS: &str = "

Each party below also has a channel, which need not be that of the state, with the measurement fidelity M:
the mean over the listed settings of Re sum_a <P_a * Q_a>, where P are its own projectors,
and Q the ideal ones pulled back through the channel. T is its incompatibility: the mean over the pairs of those
settings of sum <|[P, P']|^2>, which for two observables is <|[Z, X]|^2>/4.";

const GHZ_THEOREM: &str = "

This rests on the theorem for GHZ states of five qubits or more, which the manual proves (docs/ghz.md). The form of the
inequality, the target and the numerical inequalities of that proof were checked here, and the proof's other steps were not.";

/// A statement about a spec that has been checked in exact arithmetic.
#[derive(Clone, Debug)]
pub struct Theorem {
    pub(super) spec: Spec,
    pub(super) conditions: Vec<Constraint>,
    pub(super) statement: Statement,
    pub(super) measurements: Vec<MeasurementStatement>,
    pub(super) rests_on_ghz_theorem: bool,
}

/// A statement about every quantum strategy, in any dimension, that meets the theorem's
/// [conditions](Theorem::conditions).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Statement {
    /// Local channels extract the target with fidelity F ≥ slope·B + intercept.
    #[non_exhaustive]
    Fidelity {
        /// The line's slope.
        slope: Surd,
        /// The line's value at B = 0.
        intercept: Surd,
        /// The Bell value that the certificate was made for.
        value: Surd,
    },
    /// B ≤ limit, or B ≥ limit for a `>=` inequality.
    #[non_exhaustive]
    QuantumBound {
        /// The bound.
        limit: Surd,
    },
}

impl Theorem {
    /// The spec. Only its expression, its target and the [conditions](Self::conditions) are part of the theorem.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// The side constraints that the statement rests on: all of the spec's, or none if the proof needs none.
    pub fn conditions(&self) -> &[Constraint] {
        &self.conditions
    }

    /// The statement.
    pub fn statement(&self) -> &Statement {
        &self.statement
    }

    /// What is proven about each party's measurements, under the same conditions. Most certificates have nothing.
    pub fn measurements(&self) -> &[MeasurementStatement] {
        &self.measurements
    }

    /// Whether the statement follows from the manual's theorem for GHZ states, whose hypotheses were checked, and
    /// not from sums of squares.
    pub fn rests_on_ghz_theorem(&self) -> bool {
        self.rests_on_ghz_theorem
    }

    /// The fidelity at the certificate's Bell value, or the quantum bound, with its safe side.
    pub fn bound(&self) -> (Surd, Rounding) {
        match &self.statement {
            Statement::Fidelity { slope, intercept, value } => {
                (slope * value + intercept.clone(), Rounding::Down)
            }
            Statement::QuantumBound { limit } if self.spec.sense() == Sense::Maximise => {
                (limit.clone(), Rounding::Up)
            }
            Statement::QuantumBound { limit } => (limit.clone(), Rounding::Down),
        }
    }
}

impl Theorem {
    fn write_measurements(&self, value: &Surd, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.measurements.is_empty() {
            out.write_str(MEASUREMENTS)?;
        }
        for own in &self.measurements {
            let settings: Vec<_> =
                own.settings.iter().map(|setting| format!("{}{setting}", own.party)).collect();
            let conjugates = if own.up_to_conjugation { ", or their complex conjugates" } else { "" };
            write!(out, "\nFor {}, against {}{conjugates}:", settings.join(", "), own.ideal)?;
            for (name, line) in [("M", &own.fidelity), ("T", &own.incompatibility)] {
                let (ProvenLine { slope, intercept }, bound) =
                    (line, line.at(value).to_decimal(DECIMALS, Rounding::Down));
                write!(
                    out,
                    "\n    {name} >= ({slope}) * B + ({intercept}), which at B = {value:#} is {bound}."
                )?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for Theorem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (bound, side) = self.bound();
        let bound = bound.to_decimal(DECIMALS, side);
        writeln!(out, "Let B be the mean value of\n    {}", self.spec.expression())?;
        writeln!(out, "in an experiment with {}.", self.spec.scenario())?;
        writeln!(out, "For every quantum state and all local measurements, in any dimension,")?;
        for constraint in &self.conditions {
            writeln!(out, "given {constraint},")?;
        }
        match (&self.statement, self.spec.state()) {
            (Statement::Fidelity { slope, intercept, value }, Some(target)) => {
                writeln!(out, "local channels take the state to one whose fidelity F with\n    {target}")?;
                writeln!(out, "(normalised) obeys\n    F >= ({slope}) * B + ({intercept}).")?;
                let relation = if *slope < Surd::zero() { "<=" } else { ">=" };
                write!(out, "In particular, B {relation} {value:#} gives F >= {bound}.")?;
                if self.rests_on_ghz_theorem {
                    out.write_str(GHZ_THEOREM)?;
                }
                self.write_measurements(value, out)
            }
            _ => write!(out, "    B {} {bound}.", self.spec.sense().relation()),
        }
    }
}
