//! A certificate carried over to the same spec in other labels, with no new solve.

use crate::Spec;
use crate::certificate::{AnyExtraction, Certificate, Claim};
use crate::moments::{LetterMap, Symmetry};

impl Certificate {
    /// The same proof for a spec with more settings, whose symmetry in that spec's letters is given.
    #[doc(hidden)]
    pub fn extended(self, spec: &Spec, symmetry: Symmetry) -> Self {
        Self::new(spec, self.claim, symmetry, self.rows, self.factors)
    }

    /// The same proof for `spec`, in which party p has become `images[p].0`, with its letters mapped by
    /// `images[p].1`. Like any certificate, it counts only once it is verified.
    #[doc(hidden)]
    pub fn renamed(&self, spec: &Spec, images: &[(usize, LetterMap)]) -> Self {
        let (mut symmetry, mut claim) = (self.symmetry.clone(), self.claim.clone());
        for ((image, letters), alignment) in images.iter().zip(&self.symmetry.alignment) {
            // The new names go back to the old ones, and from there to those of the proof.
            let aligned = |&old: &i32| old.signum() * alignment.0[old.unsigned_abs() as usize - 1];
            symmetry.alignment[*image] = LetterMap(letters.inverse().0.iter().map(aligned).collect());
        }
        for class in &mut symmetry.classes {
            class.iter_mut().for_each(|party| *party = images[*party].0);
            class.sort_unstable();
        }
        symmetry.flips.iter_mut().flatten().for_each(|(party, _)| *party = images[*party].0);
        // Kraus channels go by the classes, and need no change.
        if let Claim::Fidelity { extraction: AnyExtraction::Qubits(extraction), .. } = &mut claim {
            for (rotation, (image, _)) in extraction.rotations.clone().into_iter().zip(images) {
                extraction.rotations[*image] = rotation;
            }
        }
        Self::new(spec, claim, symmetry, self.rows.clone(), self.factors.clone())
    }
}
