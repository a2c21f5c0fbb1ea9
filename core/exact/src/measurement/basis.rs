//! A projective measurement of a qudit, given by the vectors that span each outcome's subspace.

use std::collections::BTreeMap;
use std::fmt;

use num_complex::Complex64;
use num_traits::Zero;

use crate::state::{ket_sum, normalised};
use crate::{Amplitude, SpecError, State, Surd};

/// The largest overlap between unit vectors that counts as none, so that three decimals are accepted.
const OVERLAP_TOLERANCE: f64 = 1e-3;

/// The amplitudes that are not 0, by level.
pub(crate) type Vector = BTreeMap<u8, Amplitude>;

/// Orthonormal vectors for each outcome.
pub(super) type Eigenvectors = Vec<Vec<Vec<Complex64>>>;

/// For each outcome the vectors that span its subspace, or `None` for all that the other outcomes leave.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Basis(pub Vec<Option<Vec<Vector>>>);

impl Basis {
    pub fn new(mut outcomes: Vec<Option<Vec<Vector>>>) -> Result<Self, SpecError> {
        outcomes.iter_mut().flatten().flatten().for_each(|vector| vector.retain(|_, value| !value.is_zero()));
        if outcomes.len() < 2 {
            return Err(SpecError::new("a basis needs two outcomes or more, as in basis(|0>, |1>)"));
        }
        if outcomes.iter().filter(|outcome| outcome.is_none()).count() > 1 {
            return Err(SpecError::new("only one outcome of a basis can be `rest`"));
        }
        let basis = Self(outcomes);
        let (count, dimension) = (basis.vectors().count(), basis.least_dimension());
        if count > dimension {
            return Err(SpecError::new(format!(
                "this basis has {count} vectors in dimension {dimension}, so they cannot be orthogonal"
            )));
        }
        basis.eigenvectors(dimension)?;
        if count < dimension && !basis.has_rest() {
            return Err(SpecError::new(format!(
                "this basis has only {count} of the {dimension} vectors that its kets need: add the others, or \
                 make one outcome `rest`"
            )));
        }
        Ok(basis)
    }

    /// Outcome a has the vector Σₖ exp(2πi·k·(a + shift)/d)|k⟩.
    pub fn fourier(dimension: usize, shift: &Surd) -> Self {
        let vector = |outcome: usize| {
            let step = (&Surd::from(outcome as i64) + shift)
                * Surd::fraction(2, dimension as i64).unwrap_or_default();
            (0..dimension)
                .map(|level| (level as u8, Amplitude::phase(&(&Surd::from(level as i64) * &step))))
                .collect()
        };
        Self((0..dimension).map(|outcome| Some(vec![vector(outcome)])).collect())
    }

    pub fn conjugated(mut self) -> Self {
        for amplitude in self.0.iter_mut().flatten().flatten().flat_map(BTreeMap::values_mut) {
            amplitude.im = -&amplitude.im;
        }
        self
    }

    pub fn has_rest(&self) -> bool {
        self.0.contains(&None)
    }

    pub fn least_dimension(&self) -> usize {
        self.vectors().flat_map(BTreeMap::keys).map(|&level| usize::from(level) + 1).fold(2, usize::max)
    }

    fn vectors(&self) -> impl Iterator<Item = &Vector> {
        self.0.iter().flatten().flatten()
    }

    /// Gram–Schmidt removes what overlap there is, so the result is a projective measurement to rounding.
    pub(super) fn eigenvectors(&self, dimension: usize) -> Result<Eigenvectors, SpecError> {
        let mut found: Eigenvectors = vec![Vec::new(); self.0.len()];
        for (outcome, vectors) in self.0.iter().enumerate() {
            for vector in vectors.iter().flatten() {
                let entries: Vec<_> =
                    vector.iter().map(|(&level, value)| (level.into(), value.clone())).collect();
                let unit = normalised(&entries, dimension).ok_or_else(|| {
                    SpecError::new(format!(
                        "a vector of outcome {outcome} is zero: an outcome that never occurs is written `none`"
                    ))
                })?;
                for (other, earlier) in found[..outcome].iter().enumerate() {
                    let overlap =
                        earlier.iter().map(|known| inner(known, &unit).norm_sqr()).sum::<f64>().sqrt();
                    if overlap > OVERLAP_TOLERANCE {
                        return Err(SpecError::new(format!(
                            "outcomes {other} and {outcome} of this basis are not orthogonal: their unit vectors \
                             overlap by {overlap:.4}"
                        )));
                    }
                }
                let (length, new) = complement(unit, &found);
                if length < 10.0 * OVERLAP_TOLERANCE {
                    return Err(SpecError::new(format!(
                        "the vectors of outcome {outcome} are linearly dependent, or nearly so"
                    )));
                }
                found[outcome].push(new);
            }
        }
        if let Some(rest) = self.0.iter().position(Option::is_none) {
            for _ in self.vectors().count()..dimension {
                let unit = |level| (0..dimension).map(|row| f64::from(row == level).into()).collect();
                let candidates = (0..dimension).map(|level| complement(unit(level), &found));
                let longest = candidates.max_by(|first, second| first.0.total_cmp(&second.0));
                found[rest].extend(longest.map(|(_, vector)| vector));
            }
        }
        Ok(found)
    }
}

/// Checks the dimension of a named basis.
pub(super) fn check_dimension(dimension: usize) -> Result<(), SpecError> {
    if (2..=State::MAX_DIMENSION).contains(&dimension) {
        Ok(())
    } else {
        Err(State::dimension_out_of_range())
    }
}

fn inner(bra: &[Complex64], ket: &[Complex64]) -> Complex64 {
    bra.iter().zip(ket).map(|(x, y)| x.conj() * y).sum()
}

/// The length and the direction of the part of a vector that is orthogonal to all that are known.
fn complement(mut vector: Vec<Complex64>, known: &Eigenvectors) -> (f64, Vec<Complex64>) {
    for other in known.iter().chain(known).flatten() {
        let overlap = inner(other, &vector);
        vector.iter_mut().zip(other).for_each(|(entry, part)| *entry -= overlap * part);
    }
    let length = inner(&vector, &vector).re.sqrt();
    (
        length,
        vector
            .into_iter()
            .map(|entry| if length > 0.0 { entry / length } else { Complex64::zero() })
            .collect(),
    )
}

impl fmt::Display for Basis {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |vector: &Vector| {
            ket_sum(vector.iter().map(|(level, value)| (std::slice::from_ref(level), value)), true)
        };
        let outcomes = self.0.iter().map(|outcome| match outcome.as_deref() {
            None => "rest".into(),
            Some([]) => "none".into(),
            Some([only]) => text(only),
            Some(vectors) => format!("span({})", vectors.iter().map(text).collect::<Vec<_>>().join(", ")),
        });
        write!(out, "basis({})", outcomes.collect::<Vec<_>>().join(", "))
    }
}
