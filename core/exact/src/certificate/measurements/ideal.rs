//! An ideal measurement as a certificate holds it: vectors of integers that are orthonormal but for rounding.
//!
//! The theorem is about the nearest basis that is exactly orthonormal. If the Gram matrix of the vectors is within
//! δ ≤ 1 of the identity, then that basis is within δ of them, and each of its projectors within 3δ of theirs.

use num_complex::Complex;
use serde::{Deserialize, Serialize};

use crate::certificate::ComplexMatrix;
use crate::{Amplitude, Measurement, Surd};

/// The decimals with which a measurement is named in a theorem.
const DECIMALS: i32 = 6;

/// A projective measurement.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct IdealMeasurement {
    /// How many of the vectors belong to each outcome, in turn.
    pub ranks: Vec<usize>,
    /// The vectors, as rows.
    pub vectors: ComplexMatrix,
}

impl IdealMeasurement {
    /// Some items, one for each vector, sorted by outcome. The ranks must add up to their number.
    pub(super) fn by_outcome<T>(&self, items: impl IntoIterator<Item = T>) -> Vec<Vec<T>> {
        let mut items = items.into_iter();
        self.ranks.iter().map(|&rank| items.by_ref().take(rank).collect()).collect()
    }

    /// The measurement in the spec language, to a few decimals.
    pub(super) fn text(&self) -> String {
        let rounded = |part: f64| {
            Surd::from_f64_decimal((part * 10f64.powi(DECIMALS)).round() / 10f64.powi(DECIMALS))
                .unwrap_or_default()
        };
        let entry =
            |&[re, im]: &[i64; 2]| Complex::new(re as f64, im as f64) * 2f64.powi(self.vectors.exponent);
        let vectors: Vec<Vec<_>> =
            self.vectors.rows.iter().map(|row| row.iter().map(entry).collect()).collect();
        let named = if self.ranks == [1, 1] {
            let (up, down) = (vectors[0][0], vectors[0][1]);
            let corner = up.conj() * down * 2.0;
            Measurement::from_paulis([corner.re, corner.im, up.norm_sqr() - down.norm_sqr()].map(rounded))
        } else {
            let amplitude = |entry: &Complex<f64>| Amplitude { re: rounded(entry.re), im: rounded(entry.im) };
            Measurement::from_basis(
                self.by_outcome(vectors.iter().map(|own| own.iter().map(amplitude).collect())),
            )
        };
        named.map_or_else(|_| "a basis in the file".into(), |measurement| measurement.to_string())
    }
}
