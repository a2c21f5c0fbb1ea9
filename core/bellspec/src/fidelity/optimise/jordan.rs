//! The fidelity and the Bell operator as matrices on qubits, at one angle a party.
//!
//! Both are Σ t_M ⊗ₚ (an image of Mₚ) over four operators a party, so both come from a tensor of 4^N
//! numbers, contracted one party at a time.

use bellspec_exact::certificate::rotated_target;
use nalgebra::{DMatrix, Matrix2};

use super::super::plan::FidelityPlan;
use super::ansatz::{Ansatz, PullBacks, paulis, word_matrix};
use super::goal::Goal;
use crate::{Result, State};

/// The operators of one spec, for any channels and angles.
pub(super) struct Landscape {
    pub ansatz: Ansatz,
    /// The class of each party.
    pub class_of: Vec<usize>,
    /// The target's projector over 1, σz, σx and σxσz.
    target: Vec<f64>,
    /// The Bell expression over 1, Z and X, in units of `violation`.
    bell: Vec<f64>,
    /// How far the ideal value lies beyond the local bound, negative for a `>=` inequality.
    pub violation: f64,
    pub ideal_value: f64,
    /// For each place of a contracted tensor, its place in the matrix.
    places: Vec<(usize, usize)>,
}

impl Landscape {
    pub fn new(state: &State, goal: &Goal, plan: &FidelityPlan, ansatz: Ansatz) -> Result<Self> {
        let (parties, symmetry) = (state.qubits(), &plan.layout.symmetry);
        let Goal { ref expression, ideal_value, violation } = *goal;
        let bits = |index: usize, shift: usize| {
            (0..parties).map(|party| (index >> (2 * party + shift) & 1) << party).sum()
        };
        let places: Vec<(usize, usize)> =
            (0..1 << (2 * parties)).map(|index| (bits(index, 1), bits(index, 0))).collect();
        let state = rotated_target(state, &plan.extraction.rotations)?;
        let norm: f64 = state.iter().map(|amplitude| amplitude.norm_sqr() as f64).sum();
        let projector = places
            .iter()
            .map(|&(row, column)| (state[row] * state[column].conj()).re as f64 / norm)
            .collect();
        let into_paulis = std::array::from_fn(|entry| {
            Matrix2::from_fn(|i, j| paulis()[2 * i + j][(entry / 2, entry % 2)] / 2.0)
        });
        let mut bell = vec![0.0; places.len()];
        for (term, coefficient) in symmetry.aligned(expression)?.expanded_terms()? {
            let index = term
                .iter()
                .fold(0, |index, letter| 4 * index + letter.map_or(0, |l| usize::from(l.setting.0) + 1));
            bell[index] = coefficient.to_f64() / violation;
        }
        let target = contract(projector, &vec![into_paulis; parties]);
        Ok(Self {
            ansatz,
            class_of: plan.layout.class_of_each().collect(),
            target,
            bell,
            violation,
            ideal_value,
            places,
        })
    }

    pub fn pull_backs(&self, parameters: &[f64], angles: &[f64]) -> Vec<PullBacks> {
        self.class_of
            .iter()
            .zip(angles)
            .map(|(&class, &angle)| self.ansatz.pull_backs(parameters, class, angle))
            .collect()
    }

    pub fn fidelity(&self, pull_backs: &[PullBacks]) -> DMatrix<f64> {
        self.matrix(&self.target, pull_backs)
    }

    /// (B − value) / violation.
    pub fn excess(&self, angles: &[f64], value: f64) -> DMatrix<f64> {
        let letters = |&angle: &f64| {
            [Matrix2::identity(), word_matrix(&[1], angle), word_matrix(&[2], angle), Matrix2::zeros()]
        };
        let mut matrix = self.matrix(&self.bell, &angles.iter().map(letters).collect::<Vec<_>>());
        (0..matrix.nrows()).for_each(|i| matrix[(i, i)] -= value / self.violation);
        matrix
    }

    /// The derivative of the fidelity by each parameter.
    pub fn gradient(&self, pull_backs: &[PullBacks], angles: &[f64]) -> Vec<DMatrix<f64>> {
        let order = 1 << angles.len();
        let mut gradient = vec![DMatrix::zeros(order, order); self.ansatz.len()];
        for (party, (&class, &angle)) in self.class_of.iter().zip(angles).enumerate() {
            let mut varied = pull_backs.to_vec();
            for (parameter, direction) in self.ansatz.directions(class, angle) {
                varied[party] = direction;
                gradient[parameter] += self.fidelity(&varied);
            }
        }
        gradient
    }

    fn matrix(&self, tensor: &[f64], images: &[PullBacks]) -> DMatrix<f64> {
        let mut matrix = DMatrix::zeros(1 << images.len(), 1 << images.len());
        self.places
            .iter()
            .zip(contract(tensor.to_vec(), images))
            .for_each(|(&place, entry)| matrix[place] = entry);
        matrix
    }
}

/// Replaces each party's index M, party A the most significant, by the entries (i, j) of its image, as 2i + j.
fn contract(mut tensor: Vec<f64>, images: &[PullBacks]) -> Vec<f64> {
    let (mut next, quarter) = (tensor.clone(), tensor.len() / 4);
    // The first index is consumed and the new one appended, so that N passes restore the order.
    for images in images {
        let entries = images.map(|image| [image.m11, image.m12, image.m21, image.m22]);
        for (rest, out) in next.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let weights: [f64; 4] = std::array::from_fn(|operator| tensor[operator * quarter + rest]);
            *out = std::array::from_fn(|entry| {
                (0..4).map(|operator| weights[operator] * entries[operator][entry]).sum()
            });
        }
        std::mem::swap(&mut tensor, &mut next);
    }
    tensor
}
