//! The target as a certificate needs it: written down exactly.

use bellspec_exact::Amplitude;
use bellspec_exact::certificate::{MAX_QUBITS, MAX_SYMMETRIC_QUBITS};

use crate::{Error, Ideal, Result, Spec, State, Surd};

/// A worked-out target is written down as integers of this size.
const AMPLITUDE_SCALE: f64 = 1e15;
/// Amplitudes of a worked-out target that differ by less than this are equal.
const SAME_AMPLITUDE: f64 = 1e-9;

/// Refuses a spec whose stated target is too large for a program about the whole state.
pub(super) fn check_size(spec: &Spec) -> Result<()> {
    match spec.scenario().party_count() {
        ..=MAX_QUBITS => Ok(()),
        ..=MAX_SYMMETRIC_QUBITS if spec.state().and_then(State::dicke_amplitudes).is_some() => Ok(()),
        qubits => Err(Error::TooLarge(format!(
            "the target has {qubits} qubits, and the limit for a fidelity is {MAX_QUBITS}, or {MAX_SYMMETRIC_QUBITS} \
             if no exchange of parties changes the target. That is for one program about the whole state, which the \
             extraction `best` does without for GHZ states and graph states"
        ))),
    }
}

/// The spec with its target written down exactly, and its ideal strategy with all amplitudes.
pub(super) fn with_target(spec: &Spec) -> Result<(Spec, Ideal)> {
    match spec.scenario().party_count() {
        ..=MAX_QUBITS => with_any_target(spec),
        qubits => Err(Error::TooLarge(format!(
            "the target has {qubits} qubits, and the limit for this method is {MAX_QUBITS}"
        ))),
    }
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
    // A large target must be symmetric to the last digit.
    let (state, dimensions) = (ideal.state(), ideal.dimensions());
    let of_weight = |ket: usize| state[(1 << ket.count_ones()) - 1];
    let is_symmetric = dimensions.len() > MAX_QUBITS
        && dimensions.iter().all(|&dimension| dimension == 2)
        && (0..state.len()).all(|ket| (state[ket] - of_weight(ket)).norm() < SAME_AMPLITUDE);
    let amplitudes = (0..state.len())
        .map(|ket| if is_symmetric { of_weight(ket) } else { state[ket] })
        .map(|amplitude| Amplitude { re: integer(amplitude.re), im: integer(amplitude.im) });
    Ok((spec.clone().with_state(State::of_qudits(ideal.dimensions(), amplitudes.collect())?)?, ideal))
}
