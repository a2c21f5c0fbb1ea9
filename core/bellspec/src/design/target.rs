//! The state to design for, as the real amplitude of one ket of each weight.

use bellspec_exact::{State, Surd};
use num_traits::Zero;

use super::Design;
use crate::linear::binomial;
use crate::{Error, Result};

pub(super) struct Target {
    /// Not normalised.
    pub exact_amplitudes: Vec<Surd>,
    /// Normalised.
    pub amplitudes: Vec<f64>,
}

impl Target {
    pub fn new(state: &State) -> Result<Self> {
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
        let unsupported = |need: &str| {
            Error::Unsupported(format!("design needs a state {need}, such as w(4) or dicke(4, 2)"))
        };
        let complex =
            state.dicke_amplitudes().ok_or_else(|| unsupported("that no exchange of qubits changes"))?;
        let phase = complex.iter().find(|a| !a.is_zero()).ok_or_else(|| unsupported("that is not 0"))?;
        if complex.iter().any(|a| &a.im * &phase.re != &a.re * &phase.im) {
            return Err(unsupported("whose amplitudes are real, up to a common phase"));
        }
        // With a common phase, the real parts are in the right proportions, and so are the imaginary ones.
        let parts: Vec<&Surd> =
            complex.iter().map(|a| if phase.re.is_zero() { &a.im } else { &a.re }).collect();
        let unit = parts
            .iter()
            .map(|part| part.abs())
            .max()
            .and_then(|largest| largest.inverse())
            .unwrap_or_default();
        let exact_amplitudes: Vec<Surd> = parts.into_iter().map(|part| part * &unit).collect();
        let floats: Vec<f64> = exact_amplitudes.iter().map(Surd::to_f64).collect();
        let norm =
            floats.iter().enumerate().map(|(weight, p)| binomial(qubits, weight) * p * p).sum::<f64>().sqrt();
        Ok(Self { exact_amplitudes, amplitudes: floats.iter().map(|p| p / norm).collect() })
    }
}
