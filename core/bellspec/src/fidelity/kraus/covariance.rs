//! The relabellings that the ideal strategy shares, each with the real rotations that undo it.
//!
//! If rotations O take each ideal measurement to its image, or to that image's conjugate, and fix the target, then
//! channels can be made *covariant*: relabelling the box is the same as rotating the extracted system. The fidelity
//! after such channels has the symmetry of the inequality.

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::frames::{NEAR_STATE, RealIdeal};
use super::matrices::{
    NEAR, adjoint, after_each, conjugate, imaginary_length, inner, intertwiner, inverse_root, length, scaled,
    stride, turned_real, unitary_part,
};
use crate::irreducible::{Action, Element, Labels, Symmetries};
use crate::strategy::jacobi::Matrix;

/// Each round of polishing squares the error of the symmetry.
const POLISHING_ROUNDS: usize = 4;

/// An ideal strategy with its symmetry, which holds to the last digit.
#[derive(Clone, Debug)]
pub(super) struct Covariance {
    pub ideal: RealIdeal,
    pub symmetries: Symmetries,
    /// For each element and party.
    rotations: FxHashMap<Element, Vec<Rotation>>,
}

#[derive(Clone, Debug)]
struct Rotation {
    matrix: Matrix,
    /// Whether it gives the conjugate of the image.
    conjugates: bool,
}

/// Where an element takes each setting of one party, and its outcomes.
type LocalImage = (usize, Vec<((usize, usize), Vec<usize>)>);

impl Covariance {
    /// Of several choices of bases, the one that keeps the most of the inequality's symmetry.
    pub fn best(candidates: Vec<RealIdeal>, all: &Symmetries) -> Option<Self> {
        let found = candidates.into_iter().map(|ideal| Self::new(ideal, all));
        let mut best = found.rev().max_by_key(|own| own.symmetries.actions.len())?;
        (0..POLISHING_ROUNDS).find(|_| best.polish() < 1e-9);
        best.ideal.state = best.symmetric_state();
        Some(best)
    }

    fn new(ideal: RealIdeal, all: &Symmetries) -> Self {
        let rotations = rotations(&ideal, all);
        let mut own = Self { ideal, symmetries: all.clone(), rotations };
        own.symmetries = all.subgroup(|action| {
            own.rotations.contains_key(&action.element) && own.moved_state(action).is_some()
        });
        own
    }

    /// The same with only some of the symmetry.
    pub fn subgroup(&self, passes: impl FnMut(&Action) -> bool) -> Self {
        Self { symmetries: self.symmetries.subgroup(passes), ..self.clone() }
    }

    /// The rotation from a party's levels to those of its image.
    pub fn rotation(&self, action: &Action, party: usize) -> &Matrix {
        &self.rotations[&action.element][party].matrix
    }

    /// The target after an element, with the sign that it had, if it is still the target.
    fn moved_state(&self, action: &Action) -> Option<Vec<Complex64>> {
        let (state, dimensions) = (&self.ideal.state, self.ideal.dimensions());
        let parties = 0..dimensions.len();
        let turned = after_each(
            &parties.clone().map(|party| self.rotation(action, party).clone()).collect::<Vec<_>>(),
            state,
        );
        let mut moved = turned.clone();
        for (index, amplitude) in turned.into_iter().enumerate() {
            let place = |party: usize| {
                index / stride(&dimensions, party) % dimensions[party]
                    * stride(&dimensions, action.parties[party].0)
            };
            moved[parties.clone().map(place).sum::<usize>()] = amplitude;
        }
        let overlap = inner(state, &moved).re;
        (2.0 - 2.0 * overlap.abs() < NEAR_STATE * NEAR_STATE)
            .then(|| moved.iter().map(|own| own * overlap.signum()).collect())
    }

    fn symmetric_state(&self) -> Vec<Complex64> {
        let mut sum = vec![Complex64::ZERO; self.ideal.state.len()];
        for moved in self.symmetries.actions.iter().filter_map(|action| self.moved_state(action)) {
            sum.iter_mut().zip(moved).for_each(|(sum, amplitude)| *sum += amplitude);
        }
        sum.iter().map(|amplitude| amplitude / length(&sum)).collect()
    }

    /// Averages the measurements over the group, makes them projective again, and finds the rotations anew. It
    /// returns how far they moved.
    fn polish(&mut self) -> f64 {
        let (labels, mut polished) = (self.symmetries.labels(), self.ideal.projectors.clone());
        for (party, setting) in labels.all_settings() {
            let order = self.ideal.frames[party].nrows();
            let squared_mean = |outcome: usize| {
                let mut sum = Matrix::zeros(order, order);
                for action in &self.symmetries.actions {
                    let (to, image, moved) = labels.image(&action.element, (party, setting, outcome));
                    let Rotation { matrix, conjugates } = &self.rotations[&action.element][party];
                    let back = adjoint(matrix) * &self.ideal.projectors[to][image][moved] * matrix;
                    sum += if *conjugates { conjugate(&back) } else { back };
                }
                scaled(&(&sum * &sum), (self.symmetries.actions.len() as f64).powi(-2).into())
            };
            let squares: Vec<_> = (0..labels.outcomes(party, setting)).map(squared_mean).collect();
            let root =
                inverse_root(&squares.iter().fold(Matrix::zeros(order, order), |sum, square| sum + square));
            polished[party][setting] = squares.iter().map(|square| &root * square * &root).collect();
        }
        for own in &mut polished {
            if own.iter().flatten().all(|projector| imaginary_length(projector.as_slice()) < NEAR) {
                own.iter_mut()
                    .flatten()
                    .for_each(|projector| *projector = projector.map(|entry| entry.re.into()));
            }
        }
        let before = std::mem::replace(&mut self.ideal.projectors, polished);
        self.rotations.extend(rotations(&self.ideal, &self.symmetries));
        let moves = before.iter().flatten().flatten().zip(self.ideal.projectors.iter().flatten().flatten());
        moves.map(|(before, after)| length((before - after).as_slice())).fold(0.0, f64::max)
    }
}

/// The rotations of each element that has them.
fn rotations(ideal: &RealIdeal, symmetries: &Symmetries) -> FxHashMap<Element, Vec<Rotation>> {
    let (labels, mut known) = (symmetries.labels(), FxHashMap::default());
    let of_element = |element: &Element| {
        let of_party = |party| {
            known
                .entry(local_image(labels, element, party))
                .or_insert_with_key(|key| rotation(ideal, key))
                .clone()
        };
        Some((element.clone(), (0..ideal.frames.len()).map(of_party).collect::<Option<_>>()?))
    };
    symmetries.group.elements.iter().filter_map(of_element).collect()
}

fn local_image(labels: &Labels, element: &Element, party: usize) -> LocalImage {
    (
        party,
        (0..labels.settings[party].len())
            .map(|setting| labels.setting_image(element, party, setting))
            .collect(),
    )
}

fn rotation(ideal: &RealIdeal, (party, images): &LocalImage) -> Option<Rotation> {
    let order = ideal.frames[*party].nrows();
    if images
        .iter()
        .enumerate()
        .all(|(setting, (to, outcomes))| *to == (*party, setting) && outcomes.is_sorted())
    {
        return Some(Rotation { matrix: Matrix::identity(order, order), conjugates: false });
    }
    [false, true].into_iter().find_map(|conjugates| {
        let mut pairs = Vec::new();
        for (own, ((to, image), outcomes)) in ideal.projectors[*party].iter().zip(images) {
            let own =
                own.iter().map(|projector| if conjugates { conjugate(projector) } else { projector.clone() });
            pairs.extend(own.zip(outcomes.iter().map(|&outcome| &ideal.projectors[*to][*image][outcome])));
        }
        let entries = turned_real(intertwiner(&pairs)?.as_slice());
        let real = Matrix::from_fn(order, order, |row, column| entries[column * order + row].re.into());
        (imaginary_length(&entries) < 10.0 * NEAR)
            .then(|| Rotation { matrix: unitary_part(&real), conjugates })
    })
}
