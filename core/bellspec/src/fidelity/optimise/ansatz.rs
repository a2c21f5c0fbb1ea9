//! The channels that are searched: real polynomials in Z and X that respect the problem's symmetry.
//!
//! A relabelling acts on Z and X as it does on σz and σx. Channels that commute with that action give a
//! fidelity with the same symmetry as `mixed` has, so their coefficients agree, up to sign, on orbits.

use std::f64::consts::PI;

use bellspec_exact::certificate::Channel;
use bellspec_exact::moments::{LetterMap, Symmetry, Word};
use bellspec_exact::reduction::FixedExtraction;
use nalgebra::{DMatrix, Matrix2};

use crate::reduction::path_words;
use crate::{Error, Result};

/// The coefficients are rounded to multiples of one over this.
const DENOMINATOR: i64 = 1 << 30;

/// Complete positivity is looked at on this many intervals of the angle.
const FINE_GRID: usize = 512;

/// σz, σx and σxσz, as words in which 1 is σz and 2 is σx.
const PAULIS: [&[u16]; 3] = [&[1], &[2], &[2, 1]];

/// The images of 1, σz, σx and σxσz in one Jordan block.
pub(super) type PullBacks = [Matrix2<f64>; 4];

/// One coefficient: of a word, in the pull-back of a Pauli, in the channel of a class.
#[derive(Clone, PartialEq)]
struct Slot {
    class: usize,
    pauli: usize,
    word: Word,
}

pub(super) struct Ansatz {
    classes: usize,
    /// For each parameter, the coefficients that equal it (1) or its negative (−1).
    orbits: Vec<Vec<(Slot, f64)>>,
}

impl Ansatz {
    pub fn new(symmetry: &Symmetry, word_length: usize) -> Self {
        let words: Vec<_> = path_words(2 * word_length + 1, 1).collect();
        let (mut orbits, mut seen) = (Vec::new(), Vec::new());
        for (class, pauli) in
            (0..symmetry.classes.len()).flat_map(|class| (0..3).map(move |pauli| (class, pauli)))
        {
            for slot in words.iter().map(|word| Slot { class, pauli, word: word.clone() }) {
                if !seen.contains(&slot) {
                    let (orbit, vanishes) = orbit(slot, symmetry);
                    seen.extend(orbit.iter().map(|(slot, _)| slot.clone()));
                    orbits.extend((!vanishes).then_some(orbit));
                }
            }
        }
        Self { classes: symmetry.classes.len(), orbits }
    }

    pub fn len(&self) -> usize {
        self.orbits.len()
    }

    /// The parameters of `mixed`.
    pub fn start(&self) -> Vec<f64> {
        let mixed = FixedExtraction::Mixed.channel();
        let pull_backs = mixed.pull_backs();
        let coefficient = |(slot, _): &(Slot, f64)| {
            let term = pull_backs[slot.pauli + 1].iter().find(|(_, word)| *word == slot.word);
            term.map_or(0.0, |(numerator, _)| *numerator as f64 / mixed.denominator as f64)
        };
        self.orbits.iter().map(|orbit| coefficient(&orbit[0])).collect()
    }

    /// The first class of each set that share their parameters. The others' channels are channels with theirs.
    pub fn leading_classes(&self) -> Vec<usize> {
        (0..self.classes).filter(|&class| self.orbits.iter().any(|orbit| orbit[0].0.class == class)).collect()
    }

    /// What each parameter adds to a class's pull-backs at an angle.
    pub fn directions(&self, class: usize, angle: f64) -> impl Iterator<Item = (usize, PullBacks)> {
        self.orbits.iter().enumerate().filter_map(move |(parameter, orbit)| {
            let mut direction = None;
            for (slot, sign) in orbit.iter().filter(|(slot, _)| slot.class == class) {
                direction.get_or_insert([Matrix2::zeros(); 4])[slot.pauli + 1] +=
                    word_matrix(&slot.word, angle) * *sign;
            }
            Some((parameter, direction?))
        })
    }

    pub fn pull_backs(&self, parameters: &[f64], class: usize, angle: f64) -> PullBacks {
        let mut sum = [Matrix2::identity(), Matrix2::zeros(), Matrix2::zeros(), Matrix2::zeros()];
        for (parameter, direction) in self.directions(class, angle) {
            sum.iter_mut().zip(direction).for_each(|(sum, term)| *sum += term * parameters[parameter]);
        }
        sum
    }

    /// The local minima over the angle of the Choi matrices' lowest eigenvalue, as (class, angle, eigenvalue).
    pub fn weakest_angles(&self, parameters: &[f64]) -> Vec<(usize, f64, f64)> {
        let angle = |k: usize| PI * k as f64 / FINE_GRID as f64;
        let of_class = |class: usize| {
            let lowest =
                |k| choi(&self.pull_backs(parameters, class, angle(k))).symmetric_eigenvalues().min();
            let depths: Vec<_> = (0..=FINE_GRID).map(|k| -lowest(k)).collect();
            crate::strategy::collective::local_maxima(&depths)
                .map(|k| (class, angle(k), -depths[k]))
                .collect::<Vec<_>>()
        };
        self.leading_classes().into_iter().flat_map(of_class).collect()
    }

    /// Exact channels near the parameters: mixed with as little white noise as lets them be proven.
    pub fn channels(&self, parameters: &[f64]) -> Result<Vec<Channel>> {
        let with_noise = |noise: f64| {
            let mut channels =
                vec![
                    Channel { denominator: DENOMINATOR, z: Vec::new(), x: Vec::new(), xz: Vec::new() };
                    self.classes
                ];
            for (orbit, parameter) in self.orbits.iter().zip(parameters) {
                let numerator = (parameter * (1.0 - noise) * DENOMINATOR as f64).round() as i64;
                for (slot, sign) in orbit.iter().filter(|_| numerator != 0) {
                    let Channel { z, x, xz, .. } = &mut channels[slot.class];
                    [z, x, xz][slot.pauli].push((numerator * *sign as i64, slot.word.clone()));
                }
            }
            self.leading_classes().iter().all(|&class| channels[class].check().is_ok()).then_some(channels)
        };
        let noises = (0..12).map(|attempt| 1e-7 * 3f64.powi(attempt));
        noises
            .into_iter()
            .find_map(with_noise)
            .ok_or_else(|| Error::Failed("the search found no channel".into()))
    }
}

/// A coefficient's orbit with signs, and whether it meets its own negative.
fn orbit(slot: Slot, symmetry: &Symmetry) -> (Vec<(Slot, f64)>, bool) {
    let (mut orbit, mut next, mut vanishes) = (vec![(slot, 1.0)], 0, false);
    while let Some((member, sign)) = orbit.get(next).cloned() {
        next += 1;
        let adjoint = Slot { word: member.word.iter().rev().copied().collect(), ..member.clone() };
        let mut images = vec![(adjoint, member.pauli == 2)];
        for (flip, &party) in symmetry
            .flips
            .iter()
            .flat_map(|flip| symmetry.classes[member.class].iter().map(move |p| (flip, p)))
        {
            let signed =
                [1, 2].map(|letter| i32::from(letter) * if flip.contains(&(party, letter)) { -1 } else { 1 });
            images.push(relabelled(&member, member.class, &LetterMap(signed.to_vec())));
        }
        images.extend(
            symmetry.relabellings.iter().map(|g| relabelled(&member, g[member.class].0, &g[member.class].1)),
        );
        for (image, negated) in images {
            let sign = if negated { -sign } else { sign };
            match orbit.iter().find(|(known, _)| *known == image) {
                Some((_, known_sign)) => vanishes |= *known_sign != sign,
                None => orbit.push((image, sign)),
            }
        }
    }
    (orbit, vanishes)
}

fn relabelled(slot: &Slot, class: usize, letters: &LetterMap) -> (Slot, bool) {
    let ((word, word_negated), (image, pauli_negated)) =
        (letters.word(&slot.word), letters.word(PAULIS[slot.pauli]));
    // The one image that is not in the list is σzσx = −σxσz.
    let pauli = PAULIS.iter().position(|pauli| *pauli == image);
    (Slot { class, pauli: pauli.unwrap_or(2), word }, word_negated ^ pauli_negated ^ pauli.is_none())
}

/// A reduced word with Z = σz and X at `angle` from it. Each pair of letters is a rotation by the angle.
pub(super) fn word_matrix(word: &[u16], angle: f64) -> Matrix2<f64> {
    let turns = (word.len() / 2) as f64 * if word.first() == Some(&1) { -angle } else { angle };
    let (sin, cos) = (turns + if word.len() % 2 == 1 && word[0] == 2 { angle } else { 0.0 }).sin_cos();
    if word.len().is_multiple_of(2) {
        Matrix2::new(cos, -sin, sin, cos)
    } else {
        Matrix2::new(cos, sin, sin, -cos)
    }
}

/// 1, σz, σx and σxσz.
pub(super) fn paulis() -> PullBacks {
    [[1., 0., 0., 1.], [1., 0., 0., -1.], [0., 1., 1., 0.], [0., -1., 1., 0.]]
        .map(|entries| Matrix2::from_row_slice(&entries))
}

/// Σ σ ⊗ its pull-back, which is positive for a channel.
pub(super) fn choi(pull_backs: &PullBacks) -> DMatrix<f64> {
    let paulis = paulis();
    DMatrix::from_fn(4, 4, |i, j| {
        (0..4).map(|k| paulis[k][(i / 2, j / 2)] * pull_backs[k][(i % 2, j % 2)]).sum()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_is_the_product_of_its_letters() {
        for word in
            [[1, 2, 1, 2, 1], [2, 1, 2, 1, 2]].iter().flat_map(|word| (0..=5).map(|length| &word[..length]))
        {
            let product: Matrix2<f64> = word.iter().map(|&letter| word_matrix(&[letter], 0.7)).product();
            assert!((product - word_matrix(word, 0.7)).norm() < 1e-14, "{word:?}");
        }
    }
}
