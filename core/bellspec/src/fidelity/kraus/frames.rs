//! Bases in which the target is real.
//!
//! The complex conjugate of a strategy has the same statistics. A channel with real coefficients that is the
//! identity on the ideal measurements is the identity on their conjugates too, so it extracts the target from both
//! exactly if the target is real. A party whose measurements can all be made real has no choice of basis.
//! Any other party may make some of them real, or take the basis that the target leaves it.

use num_complex::Complex64;

use super::matrices::{
    NEAR, adjoint, after_each, conjugate, imaginary_length, inner, intertwiner, length, scaled, stride,
    turned_real, unitary_part,
};
use crate::irreducible::{pairs, product_of};
use crate::strategy::jacobi::Matrix;
use crate::{Ideal, Setting};

/// How far the target may be from real, or from symmetric. The bound pays for the distance.
pub(super) const NEAR_STATE: f64 = 1e-3;

/// The most combinations of bases that are tried, and that are kept.
const MOST_TRIED: usize = 2000;
const MOST_KEPT: usize = 24;

/// The ideal strategy in bases in which its state is real.
#[derive(Clone, Debug)]
pub(in crate::fidelity) struct RealIdeal {
    /// For each party, the unitary that takes the spec's basis to this one.
    pub frames: Vec<Matrix>,
    /// Its imaginary parts are 0.
    pub state: Vec<Complex64>,
    /// For each party, each setting that is in use and each outcome.
    pub projectors: Vec<Vec<Vec<Matrix>>>,
}

impl RealIdeal {
    /// The choices of bases that were found. There is none if the target has no real form that fits the
    /// measurements.
    pub fn candidates(ideal: &Ideal, settings: &[Vec<Setting>]) -> Vec<Self> {
        let used = |(all, own): (&Vec<Vec<Matrix>>, &Vec<Setting>)| -> Vec<_> {
            own.iter().map(|setting| all[usize::from(setting.0)].clone()).collect()
        };
        let projectors: Vec<_> = ideal.projectors().iter().zip(settings).map(used).collect();
        let forced: Vec<_> =
            projectors.iter().map(|own| making_real(&own.iter().collect::<Vec<_>>())).collect();
        let free: Vec<_> = (0..forced.len()).filter(|&party| forced[party].is_none()).collect();
        let mut lists: Vec<_> = forced
            .into_iter()
            .zip(&projectors)
            .map(|(frame, own)| frame.map_or_else(|| choices(own), |frame| vec![frame]))
            .collect();
        while lists.iter().map(|list| list.len() as f64).product::<f64>() > MOST_TRIED as f64 {
            lists.iter_mut().max_by_key(|list| list.len()).and_then(Vec::pop);
        }
        let state = ideal.state().as_slice();
        let mut found: Vec<Self> = Vec::new();
        for frames in product_of(lists) {
            let completed = free.iter().rev().filter_map(|&party| completed(&frames, party, state));
            for frames in [frames.clone()].into_iter().chain(completed) {
                let candidate = Self::in_frames(frames, state, &projectors);
                if let Some(new) =
                    candidate.filter(|new| !found.iter().any(|old| old.has_conjugation_of(new)))
                {
                    found.push(new);
                }
            }
        }
        found.truncate(MOST_KEPT);
        found
    }

    fn in_frames(frames: Vec<Matrix>, state: &[Complex64], projectors: &[Vec<Vec<Matrix>>]) -> Option<Self> {
        let state = turned_real(&after_each(&frames, state));
        (imaginary_length(&state) < NEAR_STATE).then_some(())?;
        let real: Vec<_> = state.iter().map(|amplitude| Complex64::from(amplitude.re)).collect();
        let turned = |(frame, own): (&Matrix, &Vec<Vec<Matrix>>)| {
            own.iter()
                .map(|setting| setting.iter().map(|projector| frame * projector * adjoint(frame)).collect())
                .collect()
        };
        let projectors = frames.iter().zip(projectors).map(turned).collect();
        Some(Self {
            state: real.iter().map(|amplitude| amplitude / length(&real)).collect(),
            frames,
            projectors,
        })
    }

    /// Whether the two differ only by real rotations.
    fn has_conjugation_of(&self, other: &Self) -> bool {
        let between = self.frames.iter().zip(&other.frames).map(|(own, other)| own * adjoint(other));
        between.into_iter().all(|matrix| imaginary_length(&turned_real(matrix.as_slice())) < NEAR)
    }

    pub fn dimensions(&self) -> Vec<usize> {
        self.frames.iter().map(Matrix::nrows).collect()
    }
}

/// The one basis, up to real rotations, in which these settings are real.
fn making_real(settings: &[&Vec<Matrix>]) -> Option<Matrix> {
    let pairs: Vec<_> =
        settings.iter().copied().flatten().map(|projector| (conjugate(projector), projector)).collect();
    fixed_by(&intertwiner(&pairs)?)
}

/// The bases that make two settings real, and the spec's own.
fn choices(settings: &[Vec<Matrix>]) -> Vec<Matrix> {
    let pairs = pairs(settings.len()).map(|pair| pair.map(|setting| &settings[setting]));
    let order = settings[0][0].nrows();
    [Matrix::identity(order, order)]
        .into_iter()
        .chain(pairs.take(MOST_KEPT).filter_map(|pair| making_real(&pair)))
        .collect()
}

/// The frames with that of one party replaced by the one that makes the state real, if there is one.
fn completed(frames: &[Matrix], party: usize, state: &[Complex64]) -> Option<Vec<Matrix>> {
    let (dimensions, turned): (Vec<_>, _) =
        (frames.iter().map(Matrix::nrows).collect(), after_each(frames, state));
    let (order, step) = (dimensions[party], stride(&dimensions, party));
    let rest = || (0..state.len()).filter(|index| (index / step).is_multiple_of(order));
    // If U·ψ* = ψ at this party, then ψψᵀ is U times a positive matrix.
    let entry =
        |a: usize, b: usize| rest().map(|index| turned[index + a * step] * turned[index + b * step]).sum();
    let mut frames = frames.to_vec();
    frames[party] = fixed_by(&unitary_part(&Matrix::from_fn(order, order, entry)))? * &frames[party];
    Some(frames)
}

/// The unitary whose rows are a basis of the vectors with U·v* = v, if they span the space.
fn fixed_by(unitary: &Matrix) -> Option<Matrix> {
    let order = unitary.nrows();
    let squared = unitary * conjugate(unitary) - Matrix::identity(order, order);
    (length(squared.as_slice()) < 10.0 * NEAR).then_some(())?;
    let fixed =
        |factor: Complex64| scaled(&Matrix::identity(order, order), factor) + scaled(unitary, factor.conj());
    let mut rest: Vec<Vec<_>> = [Complex64::ONE, Complex64::I]
        .map(fixed)
        .iter()
        .flat_map(|matrix| matrix.as_slice().chunks(order))
        .map(<[_]>::to_vec)
        .collect();
    let mut basis = Vec::new();
    for _ in 0..order {
        let longest = rest.iter().map(|vector| length(vector)).fold(0.0, f64::max);
        let pivot = rest.iter().find(|vector| length(vector) > 0.9 * longest)?;
        let unit: Vec<_> = pivot.iter().map(|entry| entry / length(pivot)).collect();
        for vector in &mut rest {
            let overlap = inner(&unit, vector).re;
            vector.iter_mut().zip(&unit).for_each(|(entry, own)| *entry -= own * overlap);
        }
        basis.extend(unit);
    }
    Some(adjoint(&unitary_part(&Matrix::from_column_slice(order, order, &basis))))
}
