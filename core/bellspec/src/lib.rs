//! Bell inequalities and device-independent self-testing, with proofs.
//!
//! ```
//! use bellspec::{ExtractionChoice, FidelityOptions, SelfTest, bell, parse_number};
//!
//! bell! {
//!     MERMIN {
//!         // A false bound here would not compile.
//!         inequality: A1*B1*C1 - A1*B2*C2 - A2*B1*C2 - A2*B2*C1 <= 2;
//!         state: ghz(3);
//!         measurements: [X, Y];
//!     }
//! }
//!
//! let options = FidelityOptions::default().extraction(ExtractionChoice::Mixed);
//! let bound = SelfTest::new(&MERMIN, &options)?.bound(&parse_number("3.4")?)?;
//! assert_eq!(format!("{:.4}", bound.fidelity()), "0.6673");
//! # Ok::<(), bellspec::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | write or load a spec | [`bell!`], [`Spec`], [`load_spec`], [`catalog`] |
//! | bound an inequality | [`Spec::local_bound`], `quantum_upper_bound`, `see_saw`, `no_signalling_bound` |
//! | bound a fidelity | `SelfTest`, `Curve`, `tailor`, and `experiment` for counts |
//! | bound the measurements | `MeasurementTest` |
//! | design an inequality | `design`, `design_for_visibility` |
//! | check a proof | [`Certificate::verify`] |
//!
//! # Jobs
//!
//! Each command of the command line is one function of the module `jobs`, from a request to a result that
//! can be printed or serialised. Start there to do what a command does, and use the table for its parts.
//!
//! # Cargo features
//!
//! - `solvers`, on by default: all that needs floating-point optimisation. Without it there remain specs,
//!   local bounds and the certificate checker, which build much faster.
//! - `clarabel`: Clarabel as a second solver of semidefinite programs. It links the system's OpenBLAS.

#[cfg(feature = "solvers")]
mod bound;
#[cfg(feature = "solvers")]
mod classify;
#[cfg(feature = "solvers")]
mod curve;
#[cfg(feature = "solvers")]
mod design;
#[cfg(feature = "solvers")]
mod echelon;
mod error;
#[cfg(feature = "solvers")]
pub mod experiment;
#[cfg(feature = "solvers")]
mod fidelity;
mod files;
#[cfg(feature = "solvers")]
mod golden_section;
mod huge;
#[cfg(feature = "solvers")]
mod irreducible;
#[cfg(feature = "solvers")]
pub mod jobs;
#[cfg(feature = "solvers")]
mod linear;
#[cfg(feature = "solvers")]
mod linear_data;
mod load;
mod local;
#[cfg(feature = "solvers")]
mod no_signalling;
#[cfg(feature = "solvers")]
mod npa;
#[cfg(feature = "solvers")]
mod plot;
#[cfg(feature = "solvers")]
mod program;
mod progress;
#[cfg(feature = "solvers")]
mod reduction;
mod spelling;
#[cfg(feature = "solvers")]
mod strategy;
mod table;

pub use bellspec_catalog as catalog;
#[doc(hidden)]
pub use bellspec_exact::tables;
pub use bellspec_exact::{
    Amplitude, Certificate, ConstFraction, Constraint, Event, Expression, ExpressionError, Face, IndexMap,
    Letter, LocalBound, LocalBoundError, LocalModel, Measurement, MeasurementStatement, Notation, Party,
    ProofError, ProvenLine, Relation, Rounding, Scenario, ScenarioError, Sense, Setting, Spec, SpecError,
    SpecWarning, State, Statement, StaticSpec, Strategy, StrategyTable, Surd, Tables, Term, Theorem,
    parse_angle, parse_constraint, parse_expression, parse_number,
};
pub use bellspec_macros::bell;
#[cfg(feature = "solvers")]
pub use bellspec_sdp::{self as sdp, Backend, Solver};
pub use error::{Error, Place, Result};
pub use files::read_certificate;
pub use load::{load_spec, load_spec_with};
pub use local::local_bound;
pub use progress::{Progress, Silent};
pub use spelling::spell_options;
pub use table::{CoefficientTable, Marginals, TableLayout};

#[cfg(feature = "solvers")]
pub use self::{
    bound::{Bound, ProvenBound},
    curve::{Curve, CurveOptions, CurvePoint, Threshold, curves_to_csv},
    design::{Check, Design, DesignOptions, RobustDesign, Verdict, design, design_for_visibility},
    fidelity::{
        Correlators, ExtractionChoice, FidelityBound, FidelityOptions, MeasurementBound, MeasurementBounds,
        MeasurementTest, PatchBound, RowChoice, SelfTest, Tailored, tailor,
    },
    files::write_text,
    no_signalling::no_signalling_bound,
    npa::{Moments, NpaLevel, NpaOptions, NpaProgram, QuantumBound, quantum_upper_bound},
    plot::{BellAxis, FidelityPlot, ratio_plot},
    program::Export,
    reduction::Reduction,
    strategy::{Ideal, SeeSaw, SeeSawOptions, see_saw},
};
#[cfg(feature = "solvers")]
pub use {nalgebra, num_complex::Complex64};
