//! Outcome flips. A set of observables may be negated together when every term holds an even number of
//! them, so the flips are a null space over GF(2).

use crate::moments::{Algebra, Quotient};
use rustc_hash::FxHashSet;

use super::labels::LabelledTerms;

/// A basis of the flips, each as a list of (party, letter).
pub(super) fn find(algebra: &Algebra, labels: &LabelledTerms) -> Vec<Vec<(usize, u16)>> {
    let (mut unknowns, mut first_unknown) = (Vec::new(), Vec::new());
    for class in &algebra.classes {
        for party in &class.parties {
            first_unknown.push(unknowns.len());
            unknowns.extend(class.lexicon.alphabet().numbers().map(|letter| (party.0, letter)));
        }
    }
    let held = |place: usize, word: &[u16]| {
        word.iter().map(|&letter| first_unknown[place] + usize::from(letter) - 1).collect::<Vec<_>>()
    };
    let mut system = System::new(unknowns.len());
    for class in &algebra.classes {
        let alphabet = class.lexicon.alphabet();
        for projector in alphabet.numbers().filter(|&letter| !alphabet.is_observable(letter)) {
            class.places.clone().for_each(|place| system.add(held(place, &[projector])));
        }
    }
    let mut exchanged = FxHashSet::default();
    for (_, monomial, _) in labels.terms().filter(|(_, _, label)| label.negative.is_some()) {
        let mut equation = Vec::new();
        for class in &algebra.classes {
            let first = class.places.start;
            for place in class.places.clone() {
                equation.extend(held(place, class.lexicon.word(monomial[place])));
                // The other arrangements differ by exchanges of two words between two places.
                if monomial[place] != monomial[first]
                    && exchanged.insert((first, monomial[first], monomial[place]))
                {
                    let both =
                        [class.lexicon.word(monomial[first]), class.lexicon.word(monomial[place])].concat();
                    class
                        .places
                        .clone()
                        .for_each(|other| system.add([held(first, &both), held(other, &both)].concat()));
                }
            }
        }
        system.add(equation);
    }
    let basis = system.null_space().take(Quotient::MAX_FLIPS);
    basis.map(|flip| flip.into_iter().map(|unknown| unknowns[unknown]).collect()).collect()
}

/// Homogeneous equations over GF(2) in echelon form: for each unknown, the equation that starts with it.
struct System(Vec<Option<Vec<u64>>>);

impl System {
    fn new(unknowns: usize) -> Self {
        Self(vec![None; unknowns])
    }

    fn add(&mut self, unknowns: Vec<usize>) {
        let mut equation = vec![0u64; self.0.len().div_ceil(64)];
        unknowns.into_iter().for_each(|unknown| equation[unknown / 64] ^= 1 << (unknown % 64));
        while let Some(limb) = equation.iter().position(|&limb| limb != 0) {
            match &mut self.0[64 * limb + equation[limb].trailing_zeros() as usize] {
                Some(known) => equation.iter_mut().zip(known).for_each(|(own, other)| *own ^= *other),
                vacant => return *vacant = Some(equation),
            }
        }
    }

    fn null_space(&self) -> impl Iterator<Item = Vec<usize>> {
        (0..self.0.len()).filter(|&free| self.0[free].is_none()).map(|free| {
            let mut solution = vec![free];
            for (pivot, equation) in self.0[..free].iter().enumerate().rev() {
                let holds =
                    |equation: &[u64], unknown: usize| equation[unknown / 64] >> (unknown % 64) & 1 == 1;
                if equation
                    .as_ref()
                    .is_some_and(|e| solution.iter().filter(|&&k| holds(e, k)).count() % 2 == 1)
                {
                    solution.push(pivot);
                }
            }
            solution.reverse();
            solution
        })
    }
}
