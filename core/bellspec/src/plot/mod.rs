//! Plots for papers, as SVG text.

mod canvas;
mod fidelity;
mod groups;
mod ratio;

pub use fidelity::{BellAxis, FidelityPlot};
pub(crate) use groups::GroupPlot;
pub use ratio::ratio_plot;
