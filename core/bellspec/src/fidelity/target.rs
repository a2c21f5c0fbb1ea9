//! The target as a certificate needs it: written down exactly.

use bellspec_exact::Amplitude;
use bellspec_exact::certificate::MAX_QUBITS;

use crate::{Error, Ideal, Result, Spec, State, Surd};

/// A worked-out target is written down as integers of this size.
const AMPLITUDE_SCALE: f64 = 1e15;

/// The spec with its target written down exactly, and its ideal strategy.
pub(super) fn with_target(spec: &Spec) -> Result<(Spec, Ideal)> {
    let qubits = spec.scenario().party_count();
    if qubits > MAX_QUBITS {
        return Err(Error::TooLarge(format!(
            "the target has {qubits} qubits, and the limit for a fidelity is {MAX_QUBITS}"
        )));
    }
    let ideal = Ideal::of(spec)?;
    if spec.state().is_some() {
        return Ok((spec.clone(), ideal));
    }
    let integer = |part: f64| Surd::from((part * AMPLITUDE_SCALE).round() as i64);
    let amplitudes = ideal
        .state()
        .iter()
        .map(|amplitude| Amplitude { re: integer(amplitude.re), im: integer(amplitude.im) });
    Ok((spec.clone().with_state(State::of_qudits(ideal.dimensions(), amplitudes.collect())?)?, ideal))
}
