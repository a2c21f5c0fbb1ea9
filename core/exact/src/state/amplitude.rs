//! Exact complex numbers, and vectors of them as floats.

use num_bigint::BigInt;
use num_complex::Complex64;
use num_rational::BigRational;
use num_traits::Zero;

use crate::Surd;
use crate::surd::{half_root, signed_sum};

/// An exact complex number.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Amplitude {
    /// The real part.
    pub re: Surd,
    /// The imaginary part.
    pub im: Surd,
}

impl Amplitude {
    /// Whether both parts are 0.
    pub fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    /// exp(iπ·turn), rounded unless its parts are sums of square roots.
    pub(crate) fn phase(turn: &Surd) -> Self {
        let cosine = |turn: &Surd| turn.cos_pi().unwrap_or_else(|| turn.rounded_cos_pi());
        Self { re: cosine(turn), im: cosine(&(turn - &half_root(1))) }
    }

    /// `exp(2*pi*i/3)` and the like, if this is exactly such a phase and neither real nor imaginary.
    pub(super) fn phase_text(&self) -> Option<String> {
        let twelfths =
            (12.0 * self.im.to_f64().atan2(self.re.to_f64()) / std::f64::consts::PI).round() as i64;
        let turn =
            Surd::fraction(twelfths, 12).filter(|turn| twelfths % 6 != 0 && Self::phase(turn) == *self)?;
        let turn = turn.to_rational()?;
        Some(format!(
            "exp({}/{})",
            signed_sum([(&Surd::from(turn.numer().clone()), "pi*i".into())]),
            turn.denom()
        ))
    }
}

impl From<i64> for Amplitude {
    fn from(re: i64) -> Self {
        Self { re: re.into(), im: Surd::zero() }
    }
}

/// The unit vector of floats with these entries, unless they are too near 0.
pub(crate) fn normalised(entries: &[(usize, Amplitude)], length: usize) -> Option<Vec<Complex64>> {
    // Exact amplitudes can lie outside the range of floats.
    let exponent = entries.iter().filter_map(|(_, value)| value.re.exponent().max(value.im.exponent())).max();
    let scale = BigRational::from_integer(BigInt::from(2)).pow(-exponent.unwrap_or(0) as i32);
    let mut dense = vec![Complex64::zero(); length];
    for (index, Amplitude { re, im }) in entries {
        dense[*index] = Complex64::new(re.scaled(&scale).to_f64(), im.scaled(&scale).to_f64());
    }
    let squared_norm: f64 = dense.iter().map(Complex64::norm_sqr).sum();
    squared_norm
        .is_normal()
        .then(|| dense.into_iter().map(|amplitude| amplitude / squared_norm.sqrt()).collect())
}
