//! A sum of squares Σ Yᵤᵥ u†v as its Hermitian matrix Y, and what can be done to it without changing that sum.

use num_complex::Complex64;

use super::space::Sparse;

/// The most steps of the conjugate gradients.
const MOST_STEPS: usize = 300;

#[derive(Clone, Debug)]
pub(crate) struct Gram {
    pub order: usize,
    /// Row by row.
    pub entries: Vec<Complex64>,
}

impl Gram {
    pub fn zeros(order: usize) -> Self {
        Self { order, entries: vec![Complex64::ZERO; order * order] }
    }

    pub fn identity(order: usize) -> Self {
        let mut gram = Self::zeros(order);
        gram.entries.iter_mut().step_by(order + 1).for_each(|entry| *entry = Complex64::ONE);
        gram
    }

    /// The real symmetric matrix with these entries.
    pub fn real(order: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        Self {
            order,
            entries: (0..order * order).map(|place| entry(place / order, place % order).into()).collect(),
        }
    }

    pub fn at(&self, row: usize, column: usize) -> Complex64 {
        self.entries[row * self.order + column]
    }

    /// Adds `weight` times another sum of squares, whose operator u is `images[u]` in terms of this one's.
    pub fn add(&mut self, weight: f64, other: &Self, images: &[Sparse]) {
        let mut line = vec![Complex64::ZERO; self.order];
        for (row, left) in other.entries.chunks(other.order).zip(images) {
            line.fill(Complex64::ZERO);
            for (entry, right) in row.iter().zip(images).filter(|(entry, _)| **entry != Complex64::ZERO) {
                right.iter().for_each(|&(place, factor)| line[place] += entry * factor);
            }
            for &(place, factor) in left {
                let (factor, own) = (factor.conj() * weight, &mut self.entries[place * self.order..]);
                own.iter_mut().zip(&line).for_each(|(sum, entry)| *sum += factor * entry);
            }
        }
    }

    /// The same sum in terms of as many other operators.
    pub fn rewritten(&self, images: &[Sparse]) -> Self {
        let mut gram = Self::zeros(self.order);
        gram.add(1.0, self, images);
        gram
    }
}

/// Changes `values` as little as it can, so that Σ coefficient·value meets each target. `terms` holds
/// (equation, value, coefficient). It returns the length of the change.
///
/// A solver leaves errors of 10⁻¹⁰ in these sums, and a certificate's letters can magnify them a million times.
pub(crate) fn meet_targets(terms: &[(u32, u32, f64)], values: &mut [f64], targets: &[f64]) -> f64 {
    let forward = |values: &[f64]| {
        let mut sums = vec![0.0; targets.len()];
        terms.iter().for_each(|&(row, place, factor)| sums[row as usize] += factor * values[place as usize]);
        sums
    };
    let count = values.len();
    let backward = |weights: &[f64]| {
        let mut change = vec![0.0; count];
        terms
            .iter()
            .for_each(|&(row, place, factor)| change[place as usize] += factor * weights[row as usize]);
        change
    };
    let dot = |left: &[f64], right: &[f64]| left.iter().zip(right).map(|(l, r)| l * r).sum::<f64>();
    let mut sizes = vec![0.0; targets.len()];
    terms.iter().for_each(|&(row, _, factor)| sizes[row as usize] += factor * factor);
    let scaled = |residual: &[f64]| -> Vec<f64> {
        residual
            .iter()
            .zip(&sizes)
            .map(|(entry, &size)| if size > 1e-20 { entry / size } else { 0.0 })
            .collect()
    };
    let mut residual: Vec<_> =
        targets.iter().zip(forward(values)).map(|(target, sum)| target - sum).collect();
    let (mut direction, mut total) = (scaled(&residual), vec![0.0; count]);
    let mut size = dot(&residual, &direction);
    // Below this the residual is the rounding of the sums, which no change can remove.
    let floor = 1e-32 * dot(values, values);
    let (mut best, mut least) = (total.clone(), size);
    for _ in 0..MOST_STEPS {
        let change = backward(&direction);
        let length = size / dot(&change, &change);
        if size <= floor || size > 1e4 * least || !length.is_finite() {
            break;
        }
        total.iter_mut().zip(&change).for_each(|(sum, entry)| *sum += length * entry);
        residual.iter_mut().zip(forward(&change)).for_each(|(rest, entry)| *rest -= length * entry);
        let next = scaled(&residual);
        let before = std::mem::replace(&mut size, dot(&residual, &next));
        direction.iter_mut().zip(next).for_each(|(old, new)| *old = new + *old * size / before);
        if size < least {
            least = size;
            best.copy_from_slice(&total);
        }
    }
    values.iter_mut().zip(&best).for_each(|(value, change)| *value += change);
    dot(&best, &best).sqrt()
}
