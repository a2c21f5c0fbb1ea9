//! Targets of many qubits, kept without their 2^N amplitudes: symmetric states and graph states.

mod frames;
mod graph;
mod symmetric;

use nalgebra::Vector3;

pub(crate) use self::frames::plane_of;
pub(crate) use self::graph::Graph;
pub(crate) use self::symmetric::Symmetric;
use crate::{Expression, Result};

/// The Bloch vector of each setting of each party.
pub(crate) type Axes = Vec<Vec<Vector3<f64>>>;

/// A target and its measurements, in local frames in which the target is short to write down. They may differ from
/// the spec's frames, and give the same statistics.
#[derive(Clone, Debug)]
pub(crate) struct Structure {
    pub state: Compact,
    pub axes: Axes,
}

#[derive(Clone, Debug)]
pub(crate) enum Compact {
    Symmetric(Symmetric),
    Graph(Graph),
}

impl Structure {
    /// The value of an expression, less its constant.
    pub fn excess_of(&self, expression: &Expression) -> Result<f64> {
        match &self.state {
            Compact::Symmetric(state) => state.excess_of(expression, &self.axes),
            Compact::Graph(graph) => graph.excess_of(expression, &self.axes),
        }
    }

    /// The largest fidelity of a product state, or for a graph state a limit on it.
    pub fn trivial_fidelity(&self) -> f64 {
        match &self.state {
            Compact::Symmetric(state) => state.with_product_states(),
            Compact::Graph(graph) => graph.with_product_states()[1],
        }
    }

    /// Whether a product state is known that has that fidelity.
    pub fn is_trivial_fidelity_attained(&self) -> bool {
        let Compact::Graph(graph) = &self.state else { return true };
        let [attained, limit] = graph.with_product_states();
        attained == limit
    }

    /// The largest squared Schmidt coefficient over all cuts.
    pub fn entanglement_threshold(&self) -> f64 {
        match &self.state {
            Compact::Symmetric(state) => state.with_biseparable_states(),
            Compact::Graph(graph) if graph.is_connected() => 0.5,
            Compact::Graph(_) => 1.0,
        }
    }

    /// The larger squared Schmidt coefficient between one party and the others.
    pub fn top_weight(&self, party: usize) -> f64 {
        match &self.state {
            Compact::Symmetric(state) => state.top_schmidt_weight(1),
            Compact::Graph(graph) if graph.neighbours[party].is_empty() => 1.0,
            Compact::Graph(_) => 0.5,
        }
    }
}
