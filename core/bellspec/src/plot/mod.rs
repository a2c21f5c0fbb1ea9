//! Plots for papers, as SVG text.

mod canvas;
mod fidelity;
mod graph;
mod groups;
mod ratio;

pub use fidelity::{BellAxis, FidelityPlot};
pub(crate) use graph::{graph_plot, rounded_down};
pub(crate) use groups::GroupPlot;
pub use ratio::ratio_plot;
