//! What a spec states, and its states and measurements as numbers.

use std::path::PathBuf;

use bellspec::jobs::SpecSource;
use bellspec::{Complex64, Measurement, Scenario, Spec, SpecError, State};
use bellspec_exact::BareTarget;
use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::errors::raised;
use crate::task::{Done, Task};

/// A vector, with each entry as its real and its imaginary part.
type Vector = Vec<(f64, f64)>;

/// Starts to read a spec from its `text`, or else from a name or a file. That comes to JSON with the keys of the
/// job `show` that take no work.
#[pyfunction]
pub fn describe(name: PathBuf, text: Option<String>) -> PyResult<Task> {
    Task::start(move |progress| {
        let described = match text {
            Some(text) => match BareTarget::parse(&text) {
                Ok(Some(target)) => of_target(&text, &target),
                _ => of_spec(&text, &SpecSource::Text(text.clone()).load(progress)?),
            },
            None => {
                let spec = SpecSource::Named(name).load(progress)?;
                of_spec(&spec.to_written_source(), &spec)
            }
        };
        Ok(Done::Text(described.to_string()))
    })
}

fn of_spec(source: &str, spec: &Spec) -> Value {
    json!({
        "source": source,
        "parties": spec.scenario().party_count(),
        "outcomes": spec.scenario().shape(),
        "state": spec.state().map(ToString::to_string),
        "measurements": spec.measurements().map(written),
        "dimensions": spec.dimensions(),
    })
}

fn of_target(source: &str, target: &BareTarget) -> Value {
    json!({
        "source": source,
        "parties": target.state.qubits(),
        "outcomes": target.scenario.as_ref().map(Scenario::shape),
        "state": target.state.to_string(),
        "measurements": target.measurements.as_deref().map(written),
        "dimensions": target.state.dimensions(),
    })
}

fn written(measurements: &[Vec<Measurement>]) -> Vec<Vec<String>> {
    measurements.iter().map(|own| own.iter().map(ToString::to_string).collect()).collect()
}

/// The normalised vector of a state in the spec language, and the dimension of each party.
#[pyfunction]
pub fn amplitudes(py: Python<'_>, state: &str) -> PyResult<(Vector, Vec<usize>)> {
    let read = || State::parse(state).and_then(|state| Ok((pairs(&state.to_f64()?), state.dimensions())));
    py.detach(read).map_err(refusal)
}

/// For each outcome of a measurement in the spec language, orthonormal vectors that span its subspace.
#[pyfunction]
pub fn eigenvectors(measurement: &str, dimension: Option<usize>) -> PyResult<Vec<Vec<Vector>>> {
    let measurement = Measurement::parse(measurement).map_err(refusal)?;
    let outcomes = measurement.eigenvectors(dimension.unwrap_or(measurement.dimension())).map_err(refusal)?;
    Ok(outcomes.iter().map(|vectors| vectors.iter().map(|vector| pairs(vector)).collect()).collect())
}

fn pairs(vector: &[Complex64]) -> Vector {
    vector.iter().map(|entry| (entry.re, entry.im)).collect()
}

fn refusal(mistake: SpecError) -> PyErr {
    raised(&mistake.into())
}
