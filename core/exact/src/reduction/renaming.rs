//! A certificate carried over to the same spec in other labels, with no new solve.

use crate::Spec;
use crate::certificate::{AnyExtraction, Certificate, Claim};
use crate::moments::{LetterMap, Symmetry};

impl Certificate {
    /// The same proof for a spec with more settings, whose symmetry in that spec's letters is given.
    #[doc(hidden)]
    pub fn extended(self, spec: &Spec, symmetry: Symmetry) -> Self {
        let (rows, factors) = (self.rows.unwrap_or_default(), self.factors.unwrap_or_default());
        Self::new(spec, self.claim, symmetry, rows, factors)
    }

    /// The same proof for `spec`, in which party p has become `images[p].0`, with its letters mapped by
    /// `images[p].1`. Like any certificate, it counts only once it is verified.
    #[doc(hidden)]
    pub fn renamed(&self, spec: &Spec, images: &[(usize, LetterMap)]) -> Self {
        let mut claim = self.claim.clone();
        // Kraus channels go by the classes, and need no change.
        let rotations = match &mut claim {
            Claim::Fidelity { extraction: AnyExtraction::Qubits(own), .. } => Some(&mut own.rotations),
            Claim::Ghz(own) => own.rotations.as_mut(),
            _ => None,
        };
        if let Some(rotations) = rotations {
            for (rotation, (image, _)) in rotations.clone().into_iter().zip(images) {
                rotations[*image] = rotation;
            }
        }
        let Ok((original, rows, factors)) = self.squares() else { return Self::of_claim(spec, claim) };
        let mut symmetry = original.clone();
        for ((image, letters), alignment) in images.iter().zip(&original.alignment) {
            // The new names go back to the old ones, and from there to those of the proof.
            let aligned = |&old: &i32| old.signum() * alignment.0[old.unsigned_abs() as usize - 1];
            symmetry.alignment[*image] = LetterMap(letters.inverse().0.iter().map(aligned).collect());
        }
        for class in &mut symmetry.classes {
            class.iter_mut().for_each(|party| *party = images[*party].0);
            class.sort_unstable();
        }
        symmetry.flips.iter_mut().flatten().for_each(|(party, _)| *party = images[*party].0);
        Self::new(spec, claim, symmetry, rows.clone(), factors.to_vec())
    }
}
