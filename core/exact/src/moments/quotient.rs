//! The moments that stay distinct in a strategy with a given symmetry.
//!
//! With y(w) = Re⟨w⟩, always y(w†) = y(w), and y(gw) = y(w) for each generator g. The monomials thus
//! fall into orbits whose members agree up to sign. An orbit that meets its own negative is 0.

use std::ops::{Mul, Neg, Sub};

use num_traits::Zero;
use rustc_hash::FxHashMap;

use super::{
    Algebra, MAX_ENTRIES, MAX_MOMENTS, Monomial, Polynomial, ProofError, Relabelling, Symmetry, WordId,
    require, within,
};
use crate::{Expression, Spec, Surd};

/// The monomials of an algebra, sorted into orbits as they are met. Moment 0 is the identity.
#[derive(Clone, Debug)]
pub struct Quotient {
    /// The algebra.
    pub algebra: Algebra,
    /// For each place and letter, the set of flips that negate it.
    flips: Vec<Vec<u128>>,
    relabellings: Vec<Relabelling>,
    /// A monomial's moment and whether it is that moment's negative, or `None` if it is 0.
    known: FxHashMap<Monomial, Option<(u32, bool)>>,
    /// For each moment, the size of its orbit.
    orbits: Vec<usize>,
    /// The first member of each orbit, those that are 0 included.
    first_members: Vec<Monomial>,
    /// The most moments that it will hold.
    pub max_moments: usize,
    /// The factor on the usual limits for the coefficients of the blocks, and for the work of finding them.
    pub allowance: usize,
}

/// A polynomial averaged over the symmetry.
#[derive(Clone, Debug)]
pub struct Reduced<C> {
    /// The coefficient of each moment that occurs.
    pub coefficients: FxHashMap<u32, C>,
    /// A bound on the norm of what averaging changed: 0 exactly if the polynomial is invariant.
    pub asymmetry: C,
}

impl Quotient {
    /// The most flips among the generators.
    pub const MAX_FLIPS: usize = 128;

    /// The quotient by the symmetry whose classes the algebra has.
    pub fn new(algebra: Algebra, symmetry: &Symmetry) -> Result<Self, ProofError> {
        within(symmetry.flips.len(), Self::MAX_FLIPS, "flips")?;
        within(symmetry.relabellings.len(), 1000, "relabellings")?;
        symmetry.relabellings.iter().try_for_each(|relabelling| algebra.check(relabelling))?;
        let places = algebra
            .classes
            .iter()
            .flat_map(|class| class.parties.iter().map(|party| (party.0, class.lexicon.alphabet())));
        let places: Vec<_> = places.collect();
        let mut flips: Vec<_> =
            places.iter().map(|(_, letters)| vec![0; letters.numbers().len() + 1]).collect();
        for (bit, flip) in symmetry.flips.iter().enumerate() {
            for &(party, letter) in flip {
                let place = places
                    .iter()
                    .position(|(owner, letters)| *owner == party && letters.is_observable(letter));
                require(place.is_some(), "a flip negates something that is not an observable")?;
                flips[place.unwrap_or(0)][usize::from(letter)] ^= 1 << bit;
            }
        }
        let one = algebra.one();
        let relabellings = symmetry.relabellings.clone();
        let mut quotient = Self {
            algebra,
            flips,
            relabellings,
            known: FxHashMap::default(),
            orbits: Vec::new(),
            first_members: Vec::new(),
            max_moments: MAX_MOMENTS,
            allowance: 1,
        };
        quotient.moment(&one)?;
        Ok(quotient)
    }

    /// The quotient for a spec's scenario. It numbers the words of the paper's rows first.
    pub fn for_spec(spec: &Spec, symmetry: &Symmetry) -> Result<Self, ProofError> {
        let mut algebra = Algebra::new(spec.scenario(), symmetry)?;
        if let Some(index_map) = spec.index_map() {
            algebra.learn(index_map);
        }
        Self::new(algebra, symmetry)
    }

    /// The monomial by which each orbit was first met, in order.
    pub(super) fn first_members(&self) -> &[Monomial] {
        &self.first_members
    }

    /// The number of moments met so far, the identity included.
    pub fn moment_count(&self) -> usize {
        self.orbits.len()
    }

    /// What [`moment`](Self::moment) has answered for each monomial met so far.
    pub fn known(&self) -> &FxHashMap<Monomial, Option<(u32, bool)>> {
        &self.known
    }

    /// The set of flips that negate a word at a place.
    pub fn parity(&self, place: usize, word: &[u16]) -> u128 {
        word.iter().fold(0, |odd, &letter| odd ^ self.flips[place][usize::from(letter)])
    }

    /// The moment of a sorted monomial and whether it is negated, or `None` if symmetry makes it 0.
    pub fn moment(&mut self, monomial: &Monomial) -> Result<Option<(u32, bool)>, ProofError> {
        if let Some(&known) = self.known.get(monomial) {
            return Ok(known);
        }
        let id = self.orbits.len() as u32;
        self.first_members.push(monomial.clone());
        self.known.insert(monomial.clone(), Some((id, false)));
        let (mut orbit, mut next, mut vanishes) = (vec![(monomial.clone(), false)], 0, false);
        while let Some((member, odd)) = orbit.get(next).cloned() {
            next += 1;
            vanishes |= self.is_flipped(&member);
            let mut images = vec![(self.algebra.adjoint(&member), false)];
            images.extend(self.relabellings.iter().map(|g| self.algebra.relabel(&member, g)));
            for (image, negated) in images {
                let expected = Some((id, odd ^ negated));
                vanishes |= expected
                    != *self.known.entry(image).or_insert_with_key(|image| {
                        orbit.push((image.clone(), odd ^ negated));
                        expected
                    });
            }
            within(self.known.len(), MAX_ENTRIES, "products of words")?;
        }
        if vanishes {
            self.known.extend(orbit.into_iter().map(|(member, _)| (member, None)));
            return Ok(None);
        }
        self.orbits.push(orbit.len());
        within(self.orbits.len() - 1, self.max_moments, "moments")?;
        Ok(Some((id, false)))
    }

    /// Whether some flip negates some arrangement of the monomial.
    fn is_flipped(&self, monomial: &[WordId]) -> bool {
        let mut total = 0;
        for class in &self.algebra.classes {
            let parity = |place, holder: usize| self.parity(place, class.lexicon.word(monomial[holder]));
            let first = class.places.start;
            for holder in class.places.clone() {
                total ^= parity(holder, holder);
                // Every arrangement has one parity if moving any word changes its parity alike.
                let moved = |holder, place| parity(place, holder) ^ parity(first, holder);
                let new_word = holder > first && monomial[holder] != monomial[holder - 1];
                if new_word && class.places.clone().any(|place| moved(holder, place) != moved(first, place)) {
                    return true;
                }
            }
        }
        total != 0
    }

    /// Averages a polynomial over the symmetry.
    pub fn reduce<C>(&mut self, polynomial: &Polynomial<C>) -> Result<Reduced<C>, ProofError>
    where
        C: Clone + Ord + Zero + From<i64> + Neg<Output = C> + Sub<Output = C> + Mul<Output = C>,
    {
        let mut asymmetry = C::zero();
        let mut members = FxHashMap::<u32, Vec<C>>::default();
        for (monomial, coefficient) in polynomial {
            let signed = |negated| if negated { -coefficient.clone() } else { coefficient.clone() };
            match self.moment(monomial)? {
                Some((moment, negated)) => members.entry(moment).or_default().push(signed(negated)),
                None => asymmetry = asymmetry + signed(false).max(signed(true)),
            }
        }
        let mut coefficients = FxHashMap::default();
        for (moment, mut values) in members {
            let size = self.orbits[moment as usize];
            if values.len() < size {
                values.push(C::zero());
            }
            // Averaging moves each member by no more than the spread of the orbit.
            if let (Some(low), Some(high)) = (values.iter().min(), values.iter().max()) {
                asymmetry = asymmetry + (high.clone() - low.clone()) * C::from(size as i64);
            }
            coefficients.insert(moment, values.into_iter().fold(C::zero(), |sum, value| sum + value));
        }
        Ok(Reduced { coefficients, asymmetry })
    }

    /// The coefficients of an aligned Bell expression, which must be exactly invariant.
    pub fn invariant(&mut self, expression: &Expression) -> Result<FxHashMap<u32, Surd>, ProofError> {
        let polynomial = self.algebra.polynomial(expression)?;
        let reduced = self.reduce(&polynomial)?;
        require(reduced.asymmetry.is_zero(), "the symmetry changes the inequality")?;
        Ok(reduced.coefficients)
    }
}
