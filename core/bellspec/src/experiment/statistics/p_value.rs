//! A p-value, kept as its logarithm.

use std::f64::consts::LN_10;
use std::fmt;

/// An upper bound on the chance that a local model does as well as the experiment did.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct PValue {
    pub(super) ln: f64,
}

impl PValue {
    /// The p-value of the best of so many tests, by the union bound.
    pub(super) fn among(self, tests: f64) -> Self {
        if tests > 1.0 {
            Self { ln: super::binomial::rounded_up(self.ln + tests.ln()).min(0.0) }
        } else {
            self
        }
    }

    /// The p-value, or the least normal double if it is smaller: never 0.
    pub fn to_f64(self) -> f64 {
        self.ln.exp().max(f64::MIN_POSITIVE)
    }

    /// Its logarithm to base 10, which has no such floor.
    pub fn log10(self) -> f64 {
        self.ln / LN_10
    }
}

/// Five digits unless a precision gives their number, rounded up.
impl fmt::Display for PValue {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (exponent, decimals) = (self.log10().floor(), out.precision().unwrap_or(5).max(1) - 1);
        let unit = 10f64.powi(decimals as i32);
        let digits = (10f64.powf(self.log10() - exponent) * unit).ceil() / unit;
        let (digits, exponent) = if digits < 10.0 { (digits, exponent) } else { (1.0, exponent + 1.0) };
        if exponent >= 0.0 {
            out.write_str("1")
        } else if exponent >= -3.0 {
            write!(out, "{:.*}", (decimals as f64 - exponent) as usize, digits * 10f64.powf(exponent))
        } else {
            write!(out, "{digits:.decimals$}e{exponent}")
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn printing_rounds_up_at_any_size() {
        assert_eq!(PValue { ln: 0.039_077_1f64.ln() }.to_string(), "0.039078");
        assert_eq!(PValue { ln: -1e6 }.to_string(), "3.2969e-434295");
        assert_eq!(PValue { ln: 9.999_99e-5f64.ln() }.to_string(), "1.0000e-4");
        assert!(PValue { ln: -1e6 }.to_f64() > 0.0);
    }
}
