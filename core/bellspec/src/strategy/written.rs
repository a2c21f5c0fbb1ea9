//! An ideal strategy in the spec language, so that what was worked out can be stated.

use bellspec_exact::{Amplitude, Measurement, State};
use num_complex::Complex64;

use super::Ideal;
use super::eigenvector::with_standard_phase;
use crate::Result;
use crate::bound::nearest_decimal;

/// A search settles about so many decimals.
const DECIMALS: u32 = 12;

impl Ideal {
    /// The target as a spec states one, with its amplitudes rounded to twelve decimals.
    ///
    /// # Errors
    /// If the target is not [written out](Self::is_written_out).
    pub fn to_state(&self) -> Result<State> {
        Ok(State::of_qudits(self.dimensions(), rounded(self.state().as_slice()))?)
    }

    /// Each party's measurements as a spec states them, rounded to twelve decimals. They are observables if
    /// [`is_qubits`](Self::is_qubits), and else bases.
    ///
    /// # Errors
    /// None is expected, since the measurements are projective.
    pub fn to_measurements(&self) -> Result<Vec<Vec<Measurement>>> {
        let one = |party: usize, setting: usize| {
            Ok(if self.is_qubits() {
                let axis: [f64; 3] = self.measurements()[party][setting].into();
                Measurement::from_paulis(axis.map(|component| nearest_decimal(component, DECIMALS)))?
            } else {
                let basis = &self.bases()[party][setting];
                let span =
                    |outcome| basis.span(outcome).map(|v| rounded(&with_standard_phase(v, 0.0))).collect();
                Measurement::from_basis((0..=basis.letter_count()).map(span).collect())?
            })
        };
        let lists = self.bases().iter().enumerate();
        lists.map(|(party, own)| (0..own.len()).map(|setting| one(party, setting)).collect()).collect()
    }
}

fn rounded(vector: &[Complex64]) -> Vec<Amplitude> {
    let part = |part| nearest_decimal(part, DECIMALS);
    vector.iter().map(|entry| Amplitude { re: part(entry.re), im: part(entry.im) }).collect()
}
