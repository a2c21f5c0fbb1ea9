//! An ideal measurement: a qubit's ±1 observable x·X + y·Y + z·Z with x² + y² + z² = 1, or a basis of a qudit.

mod basis;

use std::fmt;

use num_complex::Complex64;
use num_traits::Zero;

use crate::surd::{signed_sum, sum_over_denominator};
use crate::{Amplitude, SpecError, State, Surd};
pub(crate) use basis::{Basis, Vector};

/// How far from 1 the length of a Bloch vector may be, so that 0.707·X + 0.707·Z is accepted.
const LENGTH_TOLERANCE: f64 = 1e-3;

/// A projective measurement of one party: a ±1 observable of a qubit, or a basis in any dimension.
///
/// ```
/// let measurement = bellspec_exact::Measurement::parse("basis(|0> + omega(3)*|2>, rest)")?;
/// let ranks: Vec<_> = measurement.eigenvectors(3)?.iter().map(Vec::len).collect();
/// assert_eq!(ranks, [1, 2]);
/// # Ok::<(), bellspec_exact::SpecError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Measurement(pub(crate) Form);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// From Z toward X, in units of π.
    Angle(Surd),
    Paulis([Surd; 3]),
    Basis(Basis),
    /// Kept by name, because its phases are seldom sums of square roots.
    Fourier {
        dimension: usize,
        shift: Surd,
        conjugate: bool,
    },
}

impl Measurement {
    /// cos θ·Z + sin θ·X, for θ = `over_pi`·π.
    pub fn angle(over_pi: Surd) -> Self {
        Self(Form::Angle(over_pi))
    }

    /// x·X + y·Y + z·Z, for a vector whose length is 1 to three decimals.
    ///
    /// # Errors
    /// If the vector has another length.
    pub fn from_paulis(components: [Surd; 3]) -> Result<Self, SpecError> {
        let length = length(components.each_ref().map(Surd::to_f64));
        if (length - 1.0).abs() <= LENGTH_TOLERANCE {
            return Ok(Self(Form::Paulis(components)));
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

    /// The measurement whose outcome a projects on the span of the vectors `outcomes[a]`. They need not be
    /// normalised, and an outcome without any never occurs.
    ///
    /// # Errors
    /// Unless the vectors are a basis, and those of different outcomes are orthogonal to three decimals.
    pub fn from_basis(outcomes: Vec<Vec<Vec<Amplitude>>>) -> Result<Self, SpecError> {
        if outcomes.iter().flatten().any(|vector| vector.len() > State::MAX_DIMENSION) {
            return Err(State::dimension_out_of_range());
        }
        let span = |vectors: Vec<Vec<Amplitude>>| {
            vectors.into_iter().map(|vector| (0..).zip(vector).collect()).collect()
        };
        Basis::new(outcomes.into_iter().map(span).map(Some).collect()).map(|basis| Self(Form::Basis(basis)))
    }

    /// The basis whose outcome a has the vector Σₖ exp(2πi·k·(a + shift)/d)|k⟩.
    ///
    /// # Errors
    /// Unless the dimension d is from 2 to [`State::MAX_DIMENSION`].
    pub fn fourier(dimension: usize, shift: Surd) -> Result<Self, SpecError> {
        basis::check_dimension(dimension)?;
        Ok(Self(Form::Fourier { dimension, shift, conjugate: false }))
    }

    /// The same measurement with outcomes 0 and 1 exchanged.
    #[must_use]
    pub fn negated(&self) -> Self {
        self.relabelled(&[1, 0].into_iter().chain(2..self.outcomes() as u8).collect::<Vec<_>>())
    }

    /// The same measurement with each outcome a renamed `images[a]`, which is a permutation.
    #[doc(hidden)]
    #[must_use]
    pub fn relabelled(&self, images: &[u8]) -> Self {
        Self(match &self.0 {
            same if images.is_sorted() => same.clone(),
            Form::Angle(over_pi) => {
                Form::Angle(over_pi + &Surd::from(if over_pi.sign().is_gt() { -1 } else { 1 }))
            }
            Form::Paulis(components) => Form::Paulis(components.each_ref().map(|component| -component)),
            Form::Basis(_) | Form::Fourier { .. } => {
                let mut outcomes: Vec<_> =
                    images.iter().zip(self.basis().into_iter().flat_map(|basis| basis.0)).collect();
                outcomes.sort_by_key(|(image, _)| **image);
                Form::Basis(Basis(outcomes.into_iter().map(|(_, span)| span).collect()))
            }
        })
    }

    /// The complex conjugate.
    #[must_use]
    pub fn conjugated(&self) -> Self {
        Self(match self.0.clone() {
            Form::Angle(over_pi) => Form::Angle(over_pi),
            Form::Paulis([x, y, z]) => Form::Paulis([x, -y, z]),
            Form::Basis(basis) => Form::Basis(basis.conjugated()),
            Form::Fourier { dimension, shift, conjugate } => {
                Form::Fourier { dimension, shift, conjugate: !conjugate }
            }
        })
    }

    /// The number of outcomes.
    pub fn outcomes(&self) -> usize {
        match &self.0 {
            Form::Angle(_) | Form::Paulis(_) => 2,
            Form::Basis(basis) => basis.0.len(),
            Form::Fourier { dimension, .. } => *dimension,
        }
    }

    /// The least dimension that it acts in. Only a basis with the outcome `rest` also acts in larger ones.
    pub fn dimension(&self) -> usize {
        if let Form::Basis(basis) = &self.0 { basis.least_dimension() } else { self.outcomes() }
    }

    /// Whether it can be made on a qudit of this dimension.
    pub(crate) fn fits(&self, dimension: usize) -> bool {
        let grows = matches!(&self.0, Form::Basis(basis) if basis.has_rest());
        dimension == self.dimension()
            || (grows && (self.dimension()..=State::MAX_DIMENSION).contains(&dimension))
    }

    /// For each outcome, orthonormal vectors that span its subspace in a qudit of this dimension.
    ///
    /// # Errors
    /// If the measurement does not act in that dimension.
    pub fn eigenvectors(&self, dimension: usize) -> Result<Vec<Vec<Vec<Complex64>>>, SpecError> {
        if !self.fits(dimension) {
            return Err(SpecError::new(format!(
                "this measurement acts in dimension {}, not {dimension}",
                self.dimension()
            )));
        }
        if let Some(basis) = self.basis() {
            return basis.eigenvectors(dimension);
        }
        let toward = |[x, y, z]: [f64; 3]| {
            // The longer column of the projector.
            let column = if z >= 0.0 {
                [(1.0 + z).into(), Complex64::new(x, y)]
            } else {
                [Complex64::new(x, -y), (1.0 - z).into()]
            };
            vec![column.map(|entry| entry / (2.0 + 2.0 * z.abs()).sqrt()).to_vec()]
        };
        Ok(vec![toward(self.bloch()), toward(self.bloch().map(|component| -component))])
    }

    /// The unit Bloch vector (x, y, z), if this is a qubit's measurement with two outcomes that both can occur.
    pub fn axis(&self) -> Option<[f64; 3]> {
        let vector = match &self.0 {
            Form::Paulis(components) => components.each_ref().map(Surd::to_f64),
            Form::Angle(over_pi) => {
                let cosine = |turn: &Surd| turn.cos_pi().map_or_else(|| turn.radians().cos(), |c| c.to_f64());
                [cosine(&(over_pi - &Surd::fraction(1, 2).unwrap_or_default())), 0.0, cosine(over_pi)]
            }
            Form::Basis(_) | Form::Fourier { .. } => {
                let outcomes = self.eigenvectors(2).ok()?;
                let [first, _] = outcomes.as_slice() else { return None };
                let [vector] = first.as_slice() else { return None };
                let corner = 2.0 * vector[0].conj() * vector[1];
                let components = [corner.re, corner.im, vector[0].norm_sqr() - vector[1].norm_sqr()];
                components.map(|component| if component.abs() < 2.0 * f64::EPSILON { 0.0 } else { component })
            }
        };
        Some(vector.map(|component| component / length(vector)))
    }

    /// The unit Bloch vector (x, y, z). Its components are NaN where [`axis`](Self::axis) has no answer.
    pub fn bloch(&self) -> [f64; 3] {
        self.axis().unwrap_or([f64::NAN; 3])
    }

    fn basis(&self) -> Option<Basis> {
        match &self.0 {
            Form::Angle(_) | Form::Paulis(_) => None,
            Form::Basis(basis) => Some(basis.clone()),
            Form::Fourier { dimension, shift, conjugate } => {
                let basis = Basis::fourier(*dimension, shift);
                Some(if *conjugate { basis.conjugated() } else { basis })
            }
        }
    }
}

fn length([x, y, z]: [f64; 3]) -> f64 {
    x.hypot(y).hypot(z)
}

/// Prints the measurement in the spec language, such as `(X + Z)/sqrt(2)`, `angle(pi/8)` or `fourier(3)`.
impl fmt::Display for Measurement {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Form::Angle(over_pi) => {
                let plain = over_pi.to_rational().filter(|_| over_pi.to_string().contains('/'));
                match plain.map(|fraction| (Surd::from(fraction.numer().clone()), fraction)) {
                    Some((above, fraction)) => {
                        write!(out, "angle({}/{})", signed_sum([(&above, "pi".into())]), fraction.denom())
                    }
                    None => write!(out, "angle({})", signed_sum([(over_pi, "pi".into())])),
                }
            }
            Form::Paulis([x, y, z]) => {
                out.write_str(&sum_over_denominator(&[(x, "X".into()), (y, "Y".into()), (z, "Z".into())]))
            }
            Form::Basis(basis) => basis.fmt(out),
            Form::Fourier { conjugate: true, .. } => write!(out, "conj({})", self.conjugated()),
            Form::Fourier { dimension, shift, .. } if shift.is_zero() => write!(out, "fourier({dimension})"),
            Form::Fourier { dimension, shift, .. } => write!(out, "fourier({dimension}, {shift})"),
        }
    }
}
