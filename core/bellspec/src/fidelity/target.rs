//! The target as a certificate needs it: written down exactly.

use bellspec_exact::Amplitude;
use bellspec_exact::certificate::MAX_QUBITS;

use crate::{Error, Ideal, Result, Spec, State, Surd};

/// A worked-out target is written down as integers of this size.
const AMPLITUDE_SCALE: f64 = 1e15;

/// Refuses a spec whose target is too large for a program about the whole state.
pub(super) fn check_size(spec: &Spec) -> Result<()> {
    match spec.scenario().party_count() {
        ..=MAX_QUBITS => Ok(()),
        qubits => Err(Error::TooLarge(format!(
            "the target has {qubits} qubits, and the limit for a fidelity is {MAX_QUBITS}"
        ))),
    }
}

/// The spec with its target written down exactly, and its ideal strategy.
pub(super) fn with_target(spec: &Spec) -> Result<(Spec, Ideal)> {
    check_size(spec)?;
    with_any_target(spec)
}

/// The same for a target of any size.
pub(super) fn with_any_target(spec: &Spec) -> Result<(Spec, Ideal)> {
    let ideal = Ideal::of_any_size(spec)?;
    if spec.state().is_some() {
        return Ok((spec.clone(), ideal));
    }
    // The only compact target that is worked out is a GHZ state, and local unitaries change no fidelity.
    if !ideal.is_written_out() {
        return Ok((spec.clone().with_state(State::ghz(spec.scenario().party_count())?)?, ideal));
    }
    let integer = |part: f64| Surd::from((part * AMPLITUDE_SCALE).round() as i64);
    let amplitudes = ideal
        .state()
        .iter()
        .map(|amplitude| Amplitude { re: integer(amplitude.re), im: integer(amplitude.im) });
    Ok((spec.clone().with_state(State::of_qudits(ideal.dimensions(), amplitudes.collect())?)?, ideal))
}
