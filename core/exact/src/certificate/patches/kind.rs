//! A kind of patch: an inequality for a few parties with two observables each, and its sum of squares.

use num_bigint::BigInt;
use num_traits::{One, Zero};
use serde::{Deserialize, Serialize};

use crate::certificate::format::present;
use crate::certificate::{Channel, Fidelity, Number, Objective, Operator, Part, Relaxation};
use crate::moments::{
    Algebra, LetterMap, Monomial, Polynomial, ProofError, Quotient, Rows, Symmetry, require, within,
};
use crate::{Expression, Letter, Party, Scenario, Sense, Setting, Spec};

const MAX_PARTIES: usize = 8;
const MAX_TERMS: usize = 256;
const MAX_RELABELLINGS: usize = 32;

/// The two Pauli operators of the graph state that a channel puts out as σz and σx.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Axes {
    /// Z and X.
    Zx,
    /// Z and Y.
    Zy,
    /// X and Y.
    Xy,
}

/// How a party's qubit is extracted.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PatchQubit {
    /// The frame.
    pub axes: Axes,
    /// The channel.
    pub channel: Channel,
}

/// A proof that its [operator](PatchOperator) is at least slope·(the sum of the terms) + intercept.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PatchKind {
    /// The extraction at each party.
    pub qubits: Vec<PatchQubit>,
    /// The generators of Π: each is the party that has X, and then those that have Z.
    pub generators: Vec<Vec<usize>>,
    /// The parties whose A = {Z, X}²/4 it bounds too.
    pub anticommutators: Vec<usize>,
    /// The party whose 1 − A multiplies all that it bounds.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "present")]
    pub guard: Option<usize>,
    /// Each term's coefficient, and its letter at each party: 1, 2, or 0 for none.
    pub terms: Vec<(Number, Vec<u16>)>,
    /// The symmetry, whose alignment renames nothing.
    pub symmetry: Symmetry,
    /// The rows.
    pub rows: Rows,
    /// The line and the squares.
    pub part: Part,
}

/// The operator 1 − (1 − A_guard)·(1 − Π + Σ A) of a kind. Its channels are taken to be channels.
#[derive(Clone, Copy, Debug)]
pub struct PatchOperator<'a> {
    /// See [`PatchKind::qubits`].
    pub qubits: &'a [PatchQubit],
    /// See [`PatchKind::generators`].
    pub generators: &'a [Vec<usize>],
    /// See [`PatchKind::anticommutators`].
    pub anticommutators: &'a [usize],
    /// See [`PatchKind::guard`].
    pub guard: Option<usize>,
}

/// i^phase times, at each party, 1, σz, σx or σxσz: the bit 1 stands for σz and the bit 2 for σx.
#[derive(Clone)]
struct PauliProduct {
    phase: u32,
    factors: Vec<u32>,
}

impl Axes {
    /// The graph's X or Z in the channel's operators, as a power of i and the bits of a [`PauliProduct`].
    fn pauli(self, is_x: bool) -> (u32, u32) {
        match (self, is_x) {
            (Self::Zx | Self::Zy, false) | (Self::Xy, true) => (0, 1),
            (Self::Zx, true) => (0, 2),
            // X = −iYZ, and Z = iYX.
            (Self::Zy, true) => (3, 3),
            (Self::Xy, false) => (1, 3),
        }
    }

    /// Whether the graph's X or Z holds σz, and whether it holds σx.
    pub fn letters(self, is_x: bool) -> [bool; 2] {
        [1, 2].map(|bit| self.pauli(is_x).1 & bit != 0)
    }
}

impl PauliProduct {
    fn times(&self, right: &Self) -> Self {
        let pairs = || self.factors.iter().zip(&right.factors);
        // Each σz on the left passes each σx on the right.
        let passed: u32 = pairs().map(|(left, right)| left & (right >> 1)).sum();
        Self {
            phase: (self.phase + right.phase + 2 * passed) % 4,
            factors: pairs().map(|(left, right)| left ^ right).collect(),
        }
    }
}

impl PatchKind {
    /// The inequality of terms such as a kind has.
    ///
    /// # Errors
    /// If the terms add up to a constant, or are not those of so many parties.
    pub fn spec(parties: usize, terms: &[(Number, Vec<u16>)]) -> Result<Spec, ProofError> {
        let invalid =
            |error: &dyn std::fmt::Display| ProofError::Invalid(format!("a patch's terms: {error}"));
        let scenario = Scenario::uniform(parties, 2, 2).map_err(|error| invalid(&error))?;
        let letter = |number: &u16| number.checked_sub(1).map(|setting| Letter::observable(Setting(setting)));
        let terms =
            terms.iter().map(|(value, letters)| (letters.iter().map(letter).collect(), value.0.clone()));
        Spec::new(Expression::new(scenario, terms)?, Sense::Maximise).map_err(|error| invalid(&error))
    }

    /// Checks all that the other steps index by.
    pub(super) fn check_shape(&self) -> Result<(), ProofError> {
        let parties = self.qubits.len();
        within(parties, MAX_PARTIES, "parties in a patch")?;
        within(self.generators.len(), parties, "generators in a patch")?;
        within(self.terms.len(), MAX_TERMS, "terms in a patch")?;
        within(self.symmetry.relabellings.len(), MAX_RELABELLINGS, "relabellings of a patch")?;
        let are_parties = |own: &[usize]| {
            own.iter().enumerate().all(|(k, party)| *party < parties && !own[..k].contains(party))
        };
        let lists = || self.generators.iter().chain([&self.anticommutators]);
        require(
            lists().all(|own| are_parties(own)) && !self.generators.iter().any(Vec::is_empty),
            "generators and anticommutators need distinct parties of their patch",
        )?;
        let is_apart = |guard| guard < parties && !lists().flatten().any(|&party| party == guard);
        require(
            self.guard.is_none_or(is_apart),
            "a guard is a party of its patch, but not of what that bounds",
        )?;
        let is_term = |letters: &[u16]| letters.len() == parties && letters.iter().all(|&letter| letter <= 2);
        require(
            self.terms.iter().all(|term| is_term(&term.1)),
            "a patch's term needs 0, 1 or 2 at each party",
        )?;

        require(self.part.multipliers.is_none(), "a patch has no side constraints")?;
        require(
            self.symmetry.alignment.iter().all(LetterMap::is_identity),
            "a patch's symmetry renames letters",
        )
    }

    /// A bound on the number of terms of Π.
    pub(super) fn most_terms(&self) -> usize {
        let longest = |qubit: &PatchQubit| qubit.channel.pull_backs().iter().map(Vec::len).max().unwrap_or(1);
        let held = |party: &usize| self.generators.iter().any(|own| own.contains(party));
        let sizes = (0..self.qubits.len()).filter(held).map(|party| longest(&self.qubits[party]));
        sizes.fold(1 << self.generators.len(), usize::saturating_mul)
    }

    /// Checks the sum of squares, and gives the number of products of words that it took.
    pub(super) fn check(&self, max_multiplications: usize) -> Result<usize, ProofError> {
        let spec = Self::spec(self.qubits.len(), &self.terms)?;
        let operator = PatchOperator {
            qubits: &self.qubits,
            generators: &self.generators,
            anticommutators: &self.anticommutators,
            guard: self.guard,
        };
        let relaxation =
            Relaxation::within(&spec, &self.symmetry, &self.rows, &operator, max_multiplications)?;
        let proven = relaxation.intercept(&self.part.slope.0, &[], &self.part.factors)?;
        require(self.part.intercept.0 <= proven, "the sum of squares does not prove a patch's line")?;
        Ok(relaxation.quotient().known().len())
    }
}

impl PatchOperator<'_> {
    /// The operator, exactly.
    ///
    /// # Errors
    /// If it is not real, or if permuting the parties of a class changes it.
    pub fn polynomial(&self, algebra: &mut Algebra) -> Result<Fidelity, ProofError> {
        for class in &algebra.classes {
            let own = |party: usize| {
                (&self.qubits[party], self.anticommutators.contains(&party), self.guard == Some(party))
            };
            let alike = class.parties.iter().all(|party| own(party.0) == own(class.parties[0].0));
            require(alike, "a patch's symmetry permutes parties that differ")?;
        }
        let mut sum = self.projector(algebra)?;
        for class in &mut algebra.classes {
            sum.pull_back(class, &self.qubits[class.parties[0].0].channel)?;
        }
        let (one, unit) = (algebra.one(), sum.denominator.clone());
        // These are the terms of 4·(Π − 1 − Σ A), and then of that times 4·(1 − A).
        let mut terms: Vec<_> =
            sum.polynomial.drain().map(|(monomial, value)| (monomial, value * 4)).collect();
        terms.push((one.clone(), &unit * -4));
        for &party in self.anticommutators {
            terms.extend(with_anticommutator(algebra, party, &[(one.clone(), -&unit)]));
        }
        let mut guarded = self.guard.map_or(Vec::new(), |guard| with_anticommutator(algebra, guard, &terms));
        guarded.iter_mut().for_each(|(_, value)| *value *= -1);
        let terms = terms.into_iter().map(|(monomial, value)| (monomial, value * 4));
        sum.denominator *= 16;
        for (monomial, value) in terms.chain(guarded).chain([(one, sum.denominator.clone())]) {
            *sum.polynomial.entry(monomial).or_default() += value;
        }
        sum.polynomial.retain(|_, value| !value.is_zero());
        Ok(sum)
    }

    /// Π as a polynomial whose "words" 0 to 3 are 1, σz, σx and σxσz: the mean of all products of generators.
    fn projector(&self, algebra: &Algebra) -> Result<Fidelity, ProofError> {
        let one = PauliProduct { phase: 0, factors: vec![0; self.qubits.len()] };
        let mut group = vec![one.clone()];
        for parties in self.generators {
            let mut generator = one.clone();
            for (place, &party) in parties.iter().enumerate() {
                let (phase, factor) = self.qubits[party].axes.pauli(place == 0);
                (generator.phase, generator.factors[party]) = (generator.phase + phase, factor);
            }
            require(generator.phase.is_multiple_of(2), "a generator is not real in its parties' axes")?;
            group.extend(group.iter().map(|element| element.times(&generator)).collect::<Vec<_>>());
        }
        let order: Vec<_> = algebra.classes.iter().flat_map(|class| &class.parties).collect();
        let mut elements = Polynomial::<i64>::default();
        for PauliProduct { phase, factors } in group {
            let paulis = order.iter().map(|party| factors[party.0]).collect();
            *elements.entry(paulis).or_default() += 1 - i64::from(phase);
        }
        // Exchanges of neighbours generate the permutations of a class.
        let neighbours = || algebra.classes.iter().flat_map(|class| class.places.start + 1..class.places.end);
        let mut polynomial = Polynomial::<BigInt>::default();
        for (paulis, &value) in &elements {
            for place in neighbours() {
                let mut exchanged: Monomial = paulis.clone();
                exchanged.swap(place - 1, place);
                require(
                    elements.get(&exchanged) == Some(&value),
                    "a patch's symmetry changes its generators",
                )?;
            }
            let mut sorted = paulis.clone();
            algebra.sort(&mut sorted);
            *polynomial.entry(sorted).or_default() += value;
        }
        Ok(Fidelity {
            polynomial,
            denominator: BigInt::one() << self.generators.len(),
            error: BigInt::zero(),
        })
    }
}

/// Terms that hold no word of a party's class, times that party's 4A = 2 + ZXZX + XZXZ.
fn with_anticommutator(
    algebra: &mut Algebra,
    party: usize,
    terms: &[(Monomial, BigInt)],
) -> Vec<(Monomial, BigInt)> {
    let mut products = Vec::new();
    for class in algebra.classes.iter_mut().filter(|class| class.parties.contains(&Party(party))) {
        for (word, copies) in [(&[][..], 2), (&[1, 2, 1, 2], 1), (&[2, 1, 2, 1], 1)] {
            for (monomial, value) in terms {
                let mut product = monomial.clone();
                product[class.places.end - 1] = class.lexicon.intern(word);
                products.push((product, value * copies));
            }
        }
    }
    products
}

impl Objective for PatchOperator<'_> {
    fn operator(&self, _: &Spec, quotient: &mut Quotient) -> Result<Operator, ProofError> {
        let Fidelity { polynomial, denominator, .. } = self.polynomial(&mut quotient.algebra)?;
        let reduced = quotient.reduce(&polynomial)?;
        require(reduced.asymmetry.is_zero(), "a patch's symmetry changes its projector")?;
        Ok(Operator { numerators: reduced.coefficients, error: BigInt::zero(), denominator })
    }
}
