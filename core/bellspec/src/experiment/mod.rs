//! From a laboratory's counts to a claim, and before that, from a wanted claim to an experiment.
//!
//! [`Dataset`] reads a file, [`Evidence`] bounds the Bell value, and [`Claim`] turns that bound into one
//! on the fidelity, and into a report. [`Plan`] says what to measure, and [`Simulation`] tries it out.

mod claim;
mod counts;
mod dataset;
mod forecast;
mod forms;
mod lists;
mod measured;
mod noisy;
mod observed;
mod plan;
mod products;
mod qasm;
mod quantum_range;
mod recording;
mod report;
mod sampling;
mod shots;
mod simulate;
mod statistics;
mod training;
pub(crate) mod watched;

pub use claim::Claim;
pub use counts::Counts;
pub use dataset::{Dataset, Order, ReadOptions};
pub use observed::ObservedTerm;
pub use plan::{Plan, PlanOptions};
pub(crate) use plan::{six_decimals, value_text};
pub use simulate::{Simulation, SimulationOptions};
pub use statistics::{AnalysisOptions, Assumption, Evidence, PValue, PartEvidence, SettingDistribution};
pub(crate) use {
    forms::{Among, Form, Forms},
    lists::Lists,
    noisy::parse_depolarising,
    observed::{decimals_for, with_error},
    qasm::write_programs,
    quantum_range::QuantumRange,
    recording::Recording,
    report::{FIDELITY_DECIMALS, Page},
    statistics::{ISOLATION, risk, signalling},
    training::Split,
};
