//! Real qubits with two measurements each, and the 3^N products of at most one measurement a party.
//!
//! A product is numbered in base 3, party A first, with the digit 0 for a party that is left out.

use std::f64::consts::FRAC_PI_2;

use crate::strategy::collective::Number;
use crate::strategy::lanczos::dot;

/// A party's two measurements, each as the (z, x) of z·Z + x·X.
pub(super) type Pair<T = f64> = [[T; 2]; 2];

/// The pair Z and X.
pub(super) const PAULIS: Pair = [[1.0, 0.0], [0.0, 1.0]];

/// A state and its measurements, with each qubit turned so that Z lies halfway between its two.
#[derive(Clone, Debug)]
pub(super) struct Strategy {
    pub state: Vec<f64>,
    /// The angle between each party's measurements.
    pub openings: Vec<f64>,
}

impl Strategy {
    /// `angles` has the direction halfway between each party's measurements, from Z toward X. The angles between
    /// them follow, unless they are right angles.
    pub fn new(state: &[f64], angles: &[f64]) -> Self {
        let (turns, openings) = angles.split_at(qubits(state));
        let openings = if openings.is_empty() { vec![FRAC_PI_2; turns.len()] } else { openings.to_vec() };
        Self { state: turned(state, turns), openings }
    }

    pub fn pairs(&self) -> Vec<Pair> {
        let pair = |(sin, cos): (f64, f64)| [[cos, sin], [cos, -sin]];
        self.openings.iter().map(|opening| pair((opening / 2.0).sin_cos())).collect()
    }

    /// The mean of every product.
    pub fn correlators(&self) -> Vec<f64> {
        correlators(&self.state, &self.pairs())
    }
}

pub(super) fn qubits<T>(state: &[T]) -> usize {
    state.len().ilog2() as usize
}

/// The state in the frame whose Z axis, at each party, is turned so far toward X.
pub(super) fn turned(state: &[f64], turns: &[f64]) -> Vec<f64> {
    let mut state = state.to_vec();
    for (party, turn) in turns.iter().enumerate() {
        let (bit, (sin, cos)) = (state.len() >> (party + 1), (turn / 2.0).sin_cos());
        for low in (0..state.len()).filter(|ket| ket & bit == 0) {
            let (up, down) = (state[low], state[low | bit]);
            (state[low], state[low | bit]) = (cos * up + sin * down, cos * down - sin * up);
        }
    }
    state
}

/// Each party's digit in a product.
pub(super) fn digits(product: usize, qubits: usize) -> impl Iterator<Item = usize> {
    (0..qubits as u32).rev().map(move |place| product / 3usize.pow(place) % 3)
}

/// Every product applied to a state, one after another.
pub(super) fn images<T: Number>(state: &[T], pairs: &[Pair<T>]) -> Vec<T> {
    let mut images = Vec::with_capacity(state.len() * 3usize.pow(pairs.len() as u32));
    images.extend_from_slice(state);
    for (place, pair) in pairs.iter().rev().enumerate() {
        let (bit, known) = (1 << place, images.len());
        for [z, x] in pair {
            for index in 0..known {
                let (kept, flipped) =
                    (z.clone() * images[index].clone(), x.clone() * images[index ^ bit].clone());
                images.push(if index & bit == 0 { flipped + kept } else { flipped - kept });
            }
        }
    }
    images
}

/// The mean of every product in a normalised state.
pub(super) fn correlators(state: &[f64], pairs: &[Pair]) -> Vec<f64> {
    images(state, pairs).chunks(state.len()).map(|image| dot(image, state)).collect()
}

/// For each party, how fast ⟨ψ|product|ψ⟩ changes when its first measurement turns.
pub(super) fn turning_rates<T: Number>(state: &[T], pairs: &[Pair<T>]) -> Vec<Vec<T>> {
    let rates = |party: usize| {
        let mut pairs = pairs.to_vec();
        let [z, x] = pairs[party][0].clone();
        pairs[party][0] = [T::zero() - x, z];
        let stride = 3usize.pow((pairs.len() - 1 - party) as u32);
        let rate = |(product, image): (usize, &[T])| match product / stride % 3 {
            1 => image.iter().zip(state).map(|(x, y)| x.clone() * y.clone()).sum(),
            _ => T::zero(),
        };
        images(state, &pairs).chunks(state.len()).enumerate().map(rate).collect()
    };
    (0..pairs.len()).map(rates).collect()
}
