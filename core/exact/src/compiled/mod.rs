//! The work behind `bell!`, on both sides of the [`tables`](crate::tables) that it writes.
//!
//! - At compile time, `tabulate` finds the local bound, the strategies and the `programs`, each within a
//!   budget. The macro writes them out with the `names` of their products, or by `packing`. The compiler then
//!   runs `check` on the result.
//! - On first use, `read` turns the tables into a `Spec`, and `read_matrix` into a program's blocks. Neither
//!   searches for anything.

mod check;
pub mod names;
mod packing;
mod programs;
mod read;
mod read_matrix;
mod static_spec;
mod tabulate;

pub use packing::{Pack, pack};
pub use programs::CompiledPrograms;
pub use read_matrix::ReducedMatrix;
pub use static_spec::StaticSpec;
pub use tabulate::Tabulated;
