//! Numbers that are too long to write out, as the Bell values of over a hundred qubits are.

/// From here on a number is shown by its first digits and a power of ten.
pub(crate) const HUGE: f64 = 1e35;

/// The shortest text of a float.
pub(crate) fn float_text(value: f64) -> String {
    if value.abs() < HUGE { value.to_string() } else { format!("{value:e}") }
}
