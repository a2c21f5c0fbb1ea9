//! The rotation of each party's qubit that takes its first two ideal measurements to σz and σx.
//!
//! If they are not orthogonal they are put in the σz–σx plane: the swap circuit gets setting 1 on σz, the
//! reversed one setting 2 on σx, and the others get them symmetrically about σz + σx. Each rotation is a
//! quaternion of integers, so it is exactly unitary however it was rounded.

use std::f64::consts::FRAC_PI_2;

use crate::certificate::Extraction;
use crate::moments::{LetterMap, Symmetry};
use num_complex::Complex64;

use super::extractions::FixedExtraction;
use crate::Party;

/// The length of a quaternion before it is rounded to integers.
const QUATERNION_SCALE: f64 = (1u64 << 50) as f64;

/// How far an exchange of two parties may move the target, and still count as a symmetry.
const TOLERANCE: f64 = 1e-9;

/// A Bloch vector (x, y, z).
type Axis = [f64; 3];

/// The frames in which an extraction sees an ideal experiment.
#[derive(Clone, Debug)]
pub struct Frames<'a> {
    /// The normalised target, party A the most significant bit. It is `None` for one that no exchange of parties
    /// changes, and whose parties are then alike only if they measure alike.
    pub state: Option<&'a [Complex64]>,
    /// The Bloch vector of each setting of each party. Each party has at least two.
    pub measurements: Vec<Vec<Axis>>,
    /// The extraction.
    pub extraction: FixedExtraction,
}

impl Frames<'_> {
    /// The Bloch vectors of a party's letters 1 and 2, after the letters are renamed.
    fn axes(&self, party: Party, renaming: &LetterMap) -> [Axis; 2] {
        [1, 2].map(|letter| {
            let (original, negated) = renaming.inverse().letter(letter);
            self.measurements[party.0][usize::from(original) - 1]
                .map(|part| if negated { -part } else { part })
        })
    }

    /// The angle between a party's first two measurements, after its letters are renamed.
    pub fn angle(&self, party: Party, renaming: &LetterMap) -> f64 {
        let [first, second] = self.axes(party, renaming);
        norm(cross(first, second)).atan2(dot(first, second))
    }

    /// The top row (u, v) of the unitary [[u, v], [−v*, u*]].
    fn unitary(&self, party: Party, renaming: &LetterMap) -> [Complex64; 2] {
        let [first, second] = self.axes(party, renaming);
        // Parallel measurements span no plane, and any one will do.
        let normals = [second, [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]].map(|other| cross(first, other));
        let normal = normals.into_iter().find(|&normal| norm(normal) > 1e-9).unwrap_or(normals[2]);
        let normal = normal.map(|part| part / norm(normal));
        let turn = (self.angle(party, renaming) - FRAC_PI_2) * self.extraction.reversed_halves() as f64 / 2.0;
        let across = cross(normal, first);
        let z = [0, 1, 2].map(|k| first[k] * turn.cos() + across[k] * turn.sin());
        let x = cross(normal, z);
        let (half_polar, azimuth) = (z[0].hypot(z[1]).atan2(z[2]) / 2.0, z[1].atan2(z[0]));
        let (u, v) = (Complex64::from(half_polar.cos()), Complex64::from_polar(half_polar.sin(), -azimuth));
        // That takes z to σz. A phase about σz then makes the top right entry of the rotated x·σ real.
        let corner =
            u * u * Complex64::new(x[0], -x[1]) - v * v * Complex64::new(x[0], x[1]) - 2.0 * u * v * x[2];
        [u, v].map(|entry| entry * Complex64::from_polar(1.0, -corner.arg() / 2.0))
    }

    /// The same unitary as a quaternion of integers.
    fn rotation(&self, party: Party, renaming: &LetterMap) -> [i64; 4] {
        let [u, v] = self.unitary(party, renaming);
        [u.re, u.im, v.re, v.im].map(|part| (part * QUATERNION_SCALE).round() as i64)
    }

    /// The channel of each class of a symmetry, and the rotation of each party under its alignment.
    pub fn extraction_for(&self, symmetry: &Symmetry) -> Extraction {
        let rotation = |party: usize| self.rotation(Party(party), &symmetry.alignment[party]);
        let mut rotations: Vec<_> = (0..symmetry.alignment.len()).map(rotation).collect();
        // The checker then wants them equal to the last digit.
        for class in symmetry.classes.iter().filter(|_| self.state.is_none()) {
            class.iter().for_each(|&party| rotations[party] = rotations[class[0]]);
        }
        Extraction { channels: vec![self.extraction.channel(); symmetry.classes.len()], rotations }
    }

    /// Whether exchanging two parties leaves the fidelity as it is, once the second one's letters are renamed.
    pub(super) fn may_exchange(&self, first: Party, second: Party, renaming: &LetterMap) -> bool {
        let images = [1, 2].map(|letter| renaming.letter(letter).0);
        if !(images == [1, 2] || (images == [2, 1] && self.extraction == FixedExtraction::Mixed)) {
            return false;
        }
        let Some(mut state) = self.state.map(<[_]>::to_vec) else {
            let (own, other) = (self.axes(first, &LetterMap(vec![1, 2])), self.axes(second, renaming));
            return own
                .as_flattened()
                .iter()
                .zip(other.as_flattened())
                .all(|(a, b)| (a - b).abs() <= TOLERANCE);
        };
        let [a, b] = [first, second].map(|party| state.len() >> (party.0 + 1));
        for (bit, [u, v]) in
            [(a, self.unitary(first, &LetterMap(vec![1, 2]))), (b, self.unitary(second, renaming))]
        {
            for low in (0..state.len()).filter(|index| index & bit == 0) {
                let (up, down) = (state[low], state[low | bit]);
                (state[low], state[low | bit]) = (u * up + v * down, u.conj() * down - v.conj() * up);
            }
        }
        let exchanged =
            |index: usize| state[if (index & a == 0) == (index & b == 0) { index } else { index ^ a ^ b }];
        (0..state.len()).all(|index| (state[index] - exchanged(index)).norm() <= TOLERANCE)
    }
}

fn dot(a: Axis, b: Axis) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Axis, b: Axis) -> Axis {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

fn norm(a: Axis) -> f64 {
    dot(a, a).sqrt()
}
