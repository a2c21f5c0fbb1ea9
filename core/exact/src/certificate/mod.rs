//! Certificates: bounds with a proof that exact arithmetic can check.
//!
//! A proof is an identity between operators, O − aB − Σ λₖCₖ = floor + Σ g†g + r. The objective O is
//! the fidelity, or 0 for a bound on the Bell value B, and the Cₖ are the side constraints. The squares are
//! positive and every word in the remainder r has norm at most 1. So O ≥ aB + floor − ‖r‖₁ in every quantum
//! strategy that meets the constraints, however the squares were found.

mod channel;
mod dicke;
mod format;
mod ghz;
mod kraus;
mod measurements;
mod objective;
mod patches;
mod polynomial;
mod relaxation;
mod target;
mod theorem;
mod verify;
mod witness;

pub use channel::{Channel, Extraction};
pub use dicke::MAX_SYMMETRIC_QUBITS;
pub use format::{AnyExtraction, Certificate, Claim, Factor, Number};
pub use ghz::{GhzClaim, GhzDistance};
pub use kraus::{ComplexMatrix, KrausChannel, KrausExtraction, KrausSet};
pub use measurements::{
    AngleFunction, AngleLine, FidelityProof, IdealMeasurement, JordanProof, MeasurementProofs,
    MeasurementStatement, MeasuringChannel, Part, PartyEntry, PartyOperator, PartyProof, ProvenLine,
};
pub use objective::{BellValue, Objective, Operator};
pub use patches::{Axes, Patch, PatchClaim, PatchGraph, PatchKind, PatchOperator, PatchQubit};
pub use relaxation::{Linear, Relaxation};
pub use target::{Fidelity, MAX_QUBITS, rotated_target};
pub use theorem::{Statement, Theorem};
pub use witness::MAX_AMPLITUDES;
