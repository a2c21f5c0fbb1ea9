//! The one reader of bellspec's data files: counts, correlators and tables of coefficients.
//!
//! ```text
//! bytes → a table, a tree or several sheets → counts, correlators or coefficients
//! ```
//!
//! | step | module |
//! |---|---|
//! | encodings and line ends | the crate `bellspec-text` |
//! | which format a file has | `formats`, with one module for each |
//! | separators, quotes, comments, blank rows and totals | `table` |
//! | nested lists and maps | `tree` |
//! | numbers as people type them | `number` |
//! | what they mean | [`counts`], [`correlators`], [`coefficients`], [`edges`] |
//!
//! Nothing is guessed. Where a file has several meanings, the [`Error`] names the option that settles it,
//! as ``option `bit_order` ``. Programs should use the crate `bellspec`, whose interface is stable.

pub mod coefficients;
pub mod correlators;
pub mod counts;
pub mod edges;
mod error;
mod formats;
mod number;
mod table;
mod tree;

pub use error::{Error, ErrorKind, Result, listed};
