//! Self-testing: from a Bell value to a lower bound on the fidelity.
//!
//! An extraction turns the fidelity into a polynomial F in the observables. Minimising ⟨F⟩ over positive
//! moment matrices with ⟨B⟩ ≥ Q gives, as its dual, a line F ≥ aB + b that holds in every strategy.

mod arrangement;
mod bounding;
mod ceiling;
mod correlators;
mod estimate;
mod ghz;
mod kraus;
mod maximum;
mod means_program;
mod measurements;
mod optimise;
mod options;
pub(crate) mod patches;
mod plan;
mod program;
mod programs;
mod qubits;
mod region;
mod result;
mod rule;
mod self_test;
mod tailor;
mod target;

pub use self::correlators::Correlators;
pub use self::measurements::{MeasurementBound, MeasurementBounds, MeasurementTest};
pub use self::options::{ExtractionChoice, FidelityOptions, RowChoice};
pub use self::patches::PatchBound;
pub use self::result::FidelityBound;
pub(crate) use self::result::Line as ExactLine;
pub use self::self_test::SelfTest;
pub use self::tailor::{Tailored, tailor};
pub(crate) use self::tailor::{best_inequality, fitted};
