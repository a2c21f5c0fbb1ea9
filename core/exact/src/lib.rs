//! The exact half of bellspec: numbers, the spec language, local bounds, symmetry, moment matrices and
//! the certificate checker. Nothing here depends on a solver.

mod bare_target;
#[doc(hidden)]
pub mod certificate;
#[doc(hidden)]
pub mod compiled;
mod expression;
mod fraction;
mod ghz_form;
mod language;
mod local;
mod measurement;
#[doc(hidden)]
pub mod moments;
mod notation;
#[doc(hidden)]
pub mod reduction;
mod scenario;
mod spec;
mod state;
mod surd;
#[doc(hidden)]
pub mod tables;
pub mod text;

#[doc(hidden)]
pub use bare_target::BareTarget;
pub use certificate::{Certificate, MeasurementStatement, ProvenLine, Statement, Theorem};
pub use compiled::StaticSpec;
pub use expression::{Expression, ExpressionError, Term};
pub use fraction::ConstFraction;
#[doc(hidden)]
pub use ghz_form::{GhzForm, ObservablePair};
#[doc(hidden)]
pub use language::operator::Operator;
pub use language::{
    Budget, MAX_SPEC_BYTES, SpecError, SpecWarning, parse_angle, parse_constraint, parse_expression,
    parse_number, parse_numbers,
};
pub use local::{Face, LocalBound, LocalBoundError, LocalModel, Strategy, StrategyTable};
pub use measurement::Measurement;
pub use moments::{IndexMap, ProofError};
#[doc(hidden)]
pub use notation::Written;
pub use notation::{Event, Notation};
pub use scenario::{Letter, Party, Scenario, ScenarioError, Setting};
pub use spec::{Constraint, Relation, Sense, Spec};
pub use state::{Amplitude, State};
pub use surd::{Rounding, Surd};
pub use tables::Tables;
