//! An ideal measurement of one qubit: the ±1 observable x·X + y·Y + z·Z with x² + y² + z² = 1.

use std::fmt;

use crate::surd::{signed_sum, sum_over_denominator};
use crate::{SpecError, Surd};

/// How far from 1 the length of a Bloch vector may be, so that 0.707·X + 0.707·Z is accepted.
const LENGTH_TOLERANCE: f64 = 1e-3;

/// A ±1 observable of one qubit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Measurement(pub(crate) Axis);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Axis {
    /// From Z toward X, in units of π.
    Angle(Surd),
    Paulis([Surd; 3]),
}

impl Measurement {
    /// cos θ·Z + sin θ·X, for θ = `over_pi`·π.
    pub fn angle(over_pi: Surd) -> Self {
        Self(Axis::Angle(over_pi))
    }

    /// x·X + y·Y + z·Z, for a vector whose length is 1 to three decimals.
    ///
    /// # Errors
    /// If the vector has another length.
    pub fn from_paulis(components: [Surd; 3]) -> Result<Self, SpecError> {
        let length = length(components.each_ref().map(Surd::to_f64));
        if (length - 1.0).abs() <= LENGTH_TOLERANCE {
            return Ok(Self(Axis::Paulis(components)));
        }
        Err(SpecError::new(format!(
            "a measurement has the outcomes ±1, but this one has ±{length:.4}: normalise it, as in (X + Z)/sqrt(2)"
        )))
    }

    /// The measurement along a unit Bloch vector (x, y, z), kept to the digits of its floats.
    ///
    /// # Errors
    /// If a component is not finite, or if the length is not 1 to three decimals.
    pub fn from_bloch(vector: [f64; 3]) -> Result<Self, SpecError> {
        match vector.map(Surd::from_f64_decimal) {
            [Some(x), Some(y), Some(z)] => Self::from_paulis([x, y, z]),
            _ => Err(SpecError::new("a Bloch vector needs finite components")),
        }
    }

    /// The same measurement with its two outcomes exchanged.
    #[must_use]
    pub fn negated(&self) -> Self {
        Self(match &self.0 {
            Axis::Angle(over_pi) => {
                Axis::Angle(over_pi + &Surd::from(if over_pi.sign().is_gt() { -1 } else { 1 }))
            }
            Axis::Paulis(components) => Axis::Paulis(components.each_ref().map(|component| -component)),
        })
    }

    /// The unit Bloch vector (x, y, z).
    pub fn bloch(&self) -> [f64; 3] {
        let vector = match &self.0 {
            Axis::Paulis(components) => components.each_ref().map(Surd::to_f64),
            Axis::Angle(over_pi) => {
                let cosine = |turn: &Surd| turn.cos_pi().map_or_else(|| turn.radians().cos(), |c| c.to_f64());
                [cosine(&(over_pi - &Surd::fraction(1, 2).unwrap_or_default())), 0.0, cosine(over_pi)]
            }
        };
        vector.map(|component| component / length(vector))
    }
}

fn length([x, y, z]: [f64; 3]) -> f64 {
    x.hypot(y).hypot(z)
}

/// Prints the measurement in the spec language, such as `(X + Z)/sqrt(2)` or `angle(pi/8)`.
impl fmt::Display for Measurement {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Axis::Angle(over_pi) => {
                let plain = over_pi.to_rational().filter(|_| over_pi.to_string().contains('/'));
                match plain.map(|fraction| (Surd::from(fraction.numer().clone()), fraction)) {
                    Some((above, fraction)) => {
                        write!(out, "angle({}/{})", signed_sum([(&above, "pi".into())]), fraction.denom())
                    }
                    None => write!(out, "angle({})", signed_sum([(over_pi, "pi".into())])),
                }
            }
            Axis::Paulis([x, y, z]) => {
                out.write_str(&sum_over_denominator(&[(x, "X".into()), (y, "Y".into()), (z, "Z".into())]))
            }
        }
    }
}
