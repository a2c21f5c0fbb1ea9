//! From a laboratory's counts to a claim, and before that, from a wanted claim to an experiment.
//!
//! [`Dataset`] reads a file, [`Evidence`] bounds the Bell value, and [`Claim`] turns that bound into one
//! on the fidelity, and into a report. [`Plan`] says what to measure, and [`Simulation`] tries it out.

mod claim;
mod counts;
mod dataset;
mod forms;
mod measured;
mod noisy;
mod observed;
mod plan;
mod quantum_range;
mod recording;
mod report;
mod simulate;
mod statistics;
mod training;
pub(crate) mod watched;

pub use claim::Claim;
pub use counts::Counts;
pub use dataset::{Dataset, Order, ReadOptions};
pub use observed::ObservedTerm;
pub(crate) use plan::six_decimals;
pub use plan::{Plan, PlanOptions};
pub use simulate::{Simulation, SimulationOptions};
pub use statistics::{AnalysisOptions, Assumption, Evidence, PValue, SettingDistribution};
pub(crate) use {
    forms::{Among, Form, Forms},
    observed::{decimals_for, with_error},
    quantum_range::QuantumRange,
    recording::Recording,
    report::{FIDELITY_DECIMALS, Page},
    statistics::{ISOLATION, risk, signalling},
    training::Split,
};
