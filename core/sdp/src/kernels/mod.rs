//! Dense linear algebra for the solver: products, Cholesky factors and eigenvalues.
//!
//! The blocks of a Bell problem are many and small, which is where a general library is slowest.

#![expect(clippy::needless_lifetimes, reason = "`pulp::with_simd` puts the arguments in a struct")]

pub(crate) mod cholesky;
pub(crate) mod eigen;
pub(crate) mod lanes;
mod packed;
pub(crate) mod square;
#[cfg(test)]
pub(crate) mod tests;
