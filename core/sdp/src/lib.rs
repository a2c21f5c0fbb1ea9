//! Block semidefinite programs: an interior-point solver, and SDPA files in and out.
//!
//! The convention is SDPA's. The primal program minimises c·x subject to X = Σ Fᵢxᵢ − F₀ ⪰ 0; the dual
//! maximises F₀•Y subject to Fᵢ•Y = cᵢ and Y ⪰ 0.
//!
//! ```
//! use bellspec_sdp::{BlockShape, Entry, InteriorPoint, Problem, Solver, Status};
//!
//! // Minimise x subject to [[x, 1], [1, x]] ⪰ 0.
//! let entry = |matrix, row, column, value| Entry { matrix, block: 0, row, column, value };
//! let entries = vec![entry(0, 0, 1, -1.0), entry(1, 0, 0, 1.0), entry(1, 1, 1, 1.0)];
//! let problem = Problem::new(vec![BlockShape::Dense(2)], vec![1.0], entries)?;
//! let solution = InteriorPoint::default().solve(&problem, &|_| {})?;
//! assert_eq!(solution.status, Status::Optimal);
//! assert!((solution.primal_objective - 1.0).abs() < 1e-7);
//! # Ok::<(), bellspec_sdp::Error>(())
//! ```

mod atomic;
mod backend;
mod block_matrix;
#[cfg(feature = "clarabel")]
mod clarabel;
mod cost;
mod error;
mod external;
mod interior;
mod kernels;
mod memory;
mod problem;
mod ray;
pub mod sdpa;
mod solution;
mod solver;
mod threads;
mod vector;

pub use atomic::write_atomically;
pub use backend::Backend;
pub use block_matrix::BlockMatrix;
#[cfg(feature = "clarabel")]
pub use clarabel::Clarabel;
pub use cost::Cost;
pub use error::Error;
pub use external::{Csdp, Sdpa};
pub use interior::InteriorPoint;
pub use memory::available_memory;
pub use problem::{BlockShape, Entry, MAX_BLOCKS, MAX_ORDER, MAX_VARIABLES, Problem};
pub use solution::{Solution, Status};
pub use solver::{Iteration, Solver};
#[doc(hidden)]
pub use threads::start_threads;
