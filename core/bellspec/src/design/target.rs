//! The state to design for, and a symmetric one as the real amplitude of one ket of each weight.

use bellspec_exact::{Amplitude, State, Surd};
use num_traits::Zero;

use super::result::Design;
use crate::linear::binomial;
use crate::{Error, Result};

/// Refuses a state that no method is for.
pub(super) fn check(state: &State) -> Result<()> {
    let (qubits, limit) = (state.qubits(), Design::MAX_QUBITS);
    if !state.is_qubits() {
        return Err(Error::Unsupported(format!(
            "design needs a state of qubits, and this one has the dimensions {:?}",
            state.dimensions()
        )));
    }
    if qubits < 2 {
        return Err(Error::Invalid("a Bell inequality needs a state of two qubits or more".into()));
    }
    if qubits > limit {
        return Err(Error::TooLarge(format!(
            "the state has {qubits} qubits, and the limit of design is {limit}"
        )));
    }
    Ok(())
}

pub(super) struct Target {
    /// Not normalised.
    pub exact_amplitudes: Vec<Surd>,
    /// Normalised.
    pub amplitudes: Vec<f64>,
}

impl Target {
    /// The error is the kind of state that it would take.
    pub fn new(state: &State) -> Result<Self, &'static str> {
        let complex = state.dicke_amplitudes().ok_or("that no exchange of qubits changes")?;
        let exact_amplitudes =
            without_phase(&complex).ok_or("whose amplitudes are real, up to a common phase")?;
        let floats: Vec<f64> = exact_amplitudes.iter().map(Surd::to_f64).collect();
        let squares = floats.iter().enumerate().map(|(weight, p)| binomial(state.qubits(), weight) * p * p);
        let norm = squares.sum::<f64>().sqrt();
        Ok(Self { exact_amplitudes, amplitudes: floats.iter().map(|p| p / norm).collect() })
    }
}

/// Amplitudes that have a common phase as real ones, the largest of size 1.
pub(super) fn without_phase(complex: &[Amplitude]) -> Option<Vec<Surd>> {
    let phase = complex.iter().find(|a| !a.is_zero())?;
    if complex.iter().any(|a| &a.im * &phase.re != &a.re * &phase.im) {
        return None;
    }
    // With a common phase, the real parts are in the right proportions, and so are the imaginary ones.
    let parts: Vec<&Surd> = complex.iter().map(|a| if phase.re.is_zero() { &a.im } else { &a.re }).collect();
    let unit =
        parts.iter().map(|part| part.abs()).max().and_then(|largest| largest.inverse()).unwrap_or_default();
    Some(parts.into_iter().map(|part| part * &unit).collect())
}
