//! States and kets in the spec language.

use std::fmt;

use num_traits::One;

use super::{Amplitude, Form, State, needed_dimensions, superposition};
use crate::surd::sum_over_denominator;
use crate::{Party, Surd};

pub(super) fn label(digits: &[u8]) -> String {
    digits.iter().map(|digit| if *digit < 10 { digit.to_string() } else { format!("({digit})") }).collect()
}

pub(super) fn ket_text(digits: &[u8]) -> String {
    format!("|{}>", label(digits))
}

/// A sum of kets in the spec language. With `phases`, roots of unity are written with `exp`.
pub(crate) fn ket_sum<'a>(kets: impl Iterator<Item = (&'a [u8], &'a Amplitude)>, phases: bool) -> String {
    let (one, mut terms) = (Surd::one(), Vec::new());
    for (digits, amplitude) in kets {
        let ket = ket_text(digits);
        match phases.then(|| amplitude.phase_text()).flatten() {
            Some(phase) => terms.push((&one, format!("{phase}*{ket}"))),
            None => terms.extend([(&amplitude.re, ket.clone()), (&amplitude.im, format!("i*{ket}"))]),
        }
    }
    sum_over_denominator(&terms)
}

/// Prints the state in the spec language, such as `w(3)` or `(|00> + |11>)/sqrt(2)`. With `{:#}`, a
/// ring, a grid or heavy hexagons print as their edges.
impl fmt::Display for State {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let n = self.qubits();
        match &self.form {
            Form::Ghz if self.is_qubits() => write!(out, "ghz({n})"),
            Form::Ghz => write!(out, "ghz({n}, {})", self.dimensions[0]),
            Form::Antisymmetric => write!(out, "antisymmetric({n})"),
            Form::Dicke(1) => write!(out, "w({n})"),
            Form::Dicke(ones) => write!(out, "dicke({n}, {ones})"),
            Form::DickeSum(coefficients) => out.write_str(&superposition::text(coefficients)),
            Form::Graph(edges) => {
                if let Some(lattice) = self.lattice().filter(|_| !(out.alternate() && self.has_newer_name()))
                {
                    return lattice.fmt(out);
                }
                let mut parts: Vec<_> =
                    edges.iter().map(|&(a, b)| format!("{}-{}", Party(a), Party(b))).collect();
                if edges.iter().all(|&(_, b)| b != n - 1) {
                    parts.push(Party(n - 1).to_string());
                }
                write!(out, "graph({})", parts.join(", "))
            }
            Form::Kets(kets) => {
                out.write_str(&ket_sum(
                    kets.iter().map(|(ket, value)| (ket.as_slice(), value)),
                    !self.is_qubits(),
                ))?;
                if needed_dimensions(kets) != self.dimensions {
                    let last: Vec<_> = self.dimensions.iter().map(|&dimension| dimension as u8 - 1).collect();
                    write!(out, " + 0*{}", ket_text(&last))?;
                }
                Ok(())
            }
        }
    }
}
