//! From a laboratory's counts to a claim, and before that, from a wanted claim to an experiment.
//!
//! [`Dataset`] reads a file, [`Evidence`] bounds the Bell value, and [`Claim`] turns that bound into one
//! on the fidelity, and into a report. [`Plan`] says what to measure, and [`Simulation`] tries it out.

mod claim;
mod counts;
mod dataset;
mod noisy;
mod plan;
mod report;
mod simulate;
mod statistics;
pub(crate) mod watched;

pub use claim::Claim;
pub use counts::Counts;
pub use dataset::{Dataset, Order, ReadOptions};
pub(crate) use plan::six_decimals;
pub use plan::{Plan, PlanOptions};
pub use simulate::{Simulation, SimulationOptions};
pub use statistics::{AnalysisOptions, Assumption, Evidence, PValue, SettingDistribution};
