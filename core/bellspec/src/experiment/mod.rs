//! From a laboratory's counts to a claim, and before that, from a wanted claim to an experiment.
//!
//! [`Dataset`] reads a file, [`Evidence`] bounds the Bell value, and [`Claim`] turns that bound into one
//! on the fidelity, and into a report. [`Plan`] says what to measure, and [`Simulation`] tries it out.

mod claim;
mod counts;
mod noisy;
mod plan;
mod read;
mod report;
mod simulate;
mod statistics;

pub use claim::Claim;
pub use counts::Counts;
pub(crate) use plan::six_decimals;
pub use plan::{Plan, PlanOptions};
pub use read::{Dataset, Order, ReadOptions};
pub use simulate::{Simulation, SimulationOptions};
pub use statistics::{AnalysisOptions, Assumption, Evidence, PValue, SettingDistribution};

/// The first few of some names, for a message.
fn listed(names: impl ExactSizeIterator<Item = String>) -> String {
    const SHOWN: usize = 8;
    let more = names.len().saturating_sub(SHOWN);
    let shown = names.take(SHOWN).collect::<Vec<_>>().join(", ");
    if more > 0 { format!("{shown} and {more} more") } else { shown }
}
