//! `bellspec._native`, the half of the Python package that is written in Rust.
//!
//! Python spells a call as a command line, whose inputs may be in memory. The command line's own grammar reads it,
//! so a keyword means what its flag means, and a result is the command's result.
#![cfg(feature = "module")]

mod answer;
mod call;
mod errors;
mod keywords;
mod spec;
mod task;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the `bellspec` command, and gives its exit status.
#[pyfunction]
fn main(py: Python<'_>, words: Vec<OsString>) -> u8 {
    py.detach(|| bellspec_cli::main(&words))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<answer::Answer>()?;
    module.add_class::<task::Task>()?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(call::start, module)?)?;
    module.add_function(wrap_pyfunction!(keywords::keywords, module)?)?;
    module.add_function(wrap_pyfunction!(spec::describe, module)?)?;
    module.add_function(wrap_pyfunction!(spec::amplitudes, module)?)?;
    module.add_function(wrap_pyfunction!(spec::eigenvectors, module)?)
}
