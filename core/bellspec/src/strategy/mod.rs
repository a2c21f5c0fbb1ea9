//! Explicit quantum strategies, a state and projective measurements, and the search for good ones.
//!
//! Everything here is floating point and approaches the quantum set from inside.

mod anderson;
mod ascent;
mod basis;
pub(crate) mod collective;
mod eigenvector;
mod frame;
mod ideal;
pub(crate) mod jacobi;
pub(crate) mod lanczos;
mod operator;
mod optimum;
mod overlap;
mod register;
mod see_saw;
pub(crate) mod structure;
mod used;
mod written;

pub use ideal::Ideal;
pub(crate) use see_saw::value_in_dimensions;
pub use see_saw::{SeeSaw, SeeSawOptions, see_saw};
pub(crate) use used::used_settings;
