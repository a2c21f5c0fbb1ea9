//! The memory and time of the built-in solver, from the sizes alone.

use std::fmt;

use crate::error::size;
use crate::{BlockShape, Error, Problem, memory};

/// Typical of the method, whatever the size.
const ITERATIONS: f64 = 15.0;
/// The processor cycles that two cores deliver in a second, allowing for what runs on one.
const CYCLES_A_SECOND: f64 = 5e9;

/// What a solve will take. The memory is good to a factor of two, and mostly generous; the time to three.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cost {
    /// The peak memory, the problem included.
    pub bytes: u64,
    /// The time on two cores.
    pub seconds: f64,
}

impl Cost {
    /// The cost of a problem that need not be built yet. `nonzeros` counts the upper triangles of all the Fᵢ.
    pub fn estimate(variables: usize, blocks: &[BlockShape], nonzeros: usize) -> Self {
        let (variables, nonzeros) = (variables as f64, nonzeros as f64);
        let stored: f64 = blocks.iter().map(|shape| shape.stored() as f64).sum();
        // The Schur complement with its factorisation, and the passes over the Fᵢ.
        let mut bytes = 8.0 * variables * (variables + 600.0) + 72.0 * nonzeros;
        let mut cycles = variables.powi(2) * (variables / 60.0 + 4.0) + nonzeros * (0.25 * variables + 25.0);
        let mut scratch: f64 = 0.0;
        for &shape in blocks {
            let (count, order) = match shape {
                BlockShape::Dense(order) => (1.0, order as f64),
                BlockShape::Diagonal(order) => (order as f64, 1.0),
            };
            // The entries are taken to be spread evenly.
            let entries = nonzeros * order * order / stored;
            let (users, rows) = (entries.min(variables), (2.0 * entries).min(variables * order));
            let schur = rows * order * (order / 10.0 + 4.0) + users * (users / 2.0 + 50.0);
            cycles += count * (schur + order * order * (3.0 * order + 60.0) + 5000.0);
            // Thirteen matrices, padded to whole cache lines.
            bytes += count * (1000.0 + 104.0 * (order + 7.0) * (order + 3.0));
            scratch = scratch.max(160.0 * order * order);
        }
        Self { bytes: (bytes + scratch) as u64, seconds: ITERATIONS * cycles / CYCLES_A_SECOND }
    }

    /// The cost of a problem.
    pub fn of(problem: &Problem) -> Self {
        Self::estimate(problem.variables(), problem.blocks(), problem.nonzeros())
    }

    /// Checks that the solve would fit, which is worth doing before a large problem is built.
    ///
    /// # Errors
    /// [`Error::TooLarge`] unless it fits in the [available memory](crate::available_memory).
    pub fn check(&self) -> Result<(), Error> {
        memory::require(self.bytes)
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (count, unit) = match self.seconds {
            ..120.0 => (self.seconds.max(1.0), "s"),
            ..7200.0 => (self.seconds / 60.0, "min"),
            _ => (self.seconds / 3600.0, "h"),
        };
        write!(formatter, "about {count:.0} {unit} and {} of memory", size(self.bytes))
    }
}
