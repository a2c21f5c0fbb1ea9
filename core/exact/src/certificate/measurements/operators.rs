//! Polynomials in one party's letters, whose means say something about its measurements.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_complex::Complex;
use num_traits::{One, Signed, Zero};

use super::{AngleFunction, IdealMeasurement, MeasuringChannel};
use crate::certificate::kraus::Scaled;
use crate::certificate::objective::KRAUS_MOMENTS;
use crate::certificate::{Objective, Operator};
use crate::moments::{Alphabet, LetterMap, Lexicon, Polynomial, ProofError, Quotient, Word, require, within};
use crate::{Letter, Party, Scenario, Setting, Spec};

/// The ideal projectors and the errors are multiples of 2^−UNIT_BITS.
const UNIT_BITS: usize = 100;

/// Imaginary parts below 2^−COMPLEX_BITS are taken for rounding, and paid for.
const COMPLEX_BITS: usize = 30;

/// The operator `(terms ± error) / denominator` of one party.
#[derive(Clone, Debug)]
pub struct PartyOperator {
    /// The party.
    pub party: Party,
    /// The numerator of each word's coefficient.
    pub terms: BTreeMap<Word, BigInt>,
    /// The common denominator.
    pub denominator: BigInt,
    error: BigInt,
}

type Terms = Vec<(Word, BigInt)>;

impl PartyOperator {
    /// The most outcomes of all settings of a party together.
    pub const MAX_OUTCOMES: usize = 32;

    /// The Hermitian part of a sum of products, over a denominator.
    fn new(party: Party, sum: impl IntoIterator<Item = (Word, BigInt)>, denominator: BigInt) -> Self {
        let mut terms = BTreeMap::<Word, BigInt>::new();
        for (word, value) in sum {
            *terms.entry(word.iter().rev().copied().collect()).or_default() += &value;
            *terms.entry(word).or_default() += value;
        }
        terms.retain(|_, value| !value.is_zero());
        Self { party, terms, denominator: denominator * 2, error: BigInt::zero() }
    }

    /// The mean over all pairs of the settings of Σ |[P, Q]|² = 2 − 2·Re Σ PQPQ, where P and Q run over their
    /// projectors. For two observables that is |[Z, X]|²/4.
    pub fn incompatibility(scenario: &Scenario, party: Party, settings: &[Setting]) -> Self {
        let alphabet = Alphabet::new(scenario, party);
        let doubled: Vec<_> = settings.iter().map(|&own| doubled_projectors(scenario, party, own)).collect();
        let (mut sum, mut pairs) = (Terms::new(), 0);
        for (first, second) in
            (0..doubled.len()).flat_map(|second| (0..second).map(move |first| (first, second)))
        {
            for (left, right) in
                doubled[first].iter().flat_map(|left| doubled[second].iter().map(move |right| (left, right)))
            {
                let once = product(&alphabet, left, right);
                sum.extend(product(&alphabet, &once, &once).into_iter().map(|(word, value)| (word, -value)));
            }
            pairs += 1;
        }
        sum.push((Word::new(), (16 * pairs).into()));
        Self::new(party, sum, (8 * pairs).into())
    }

    /// A function of c = (ZX + XZ)/2, for two observables.
    pub fn of_angle(
        scenario: &Scenario,
        party: Party,
        settings: [Setting; 2],
        function: AngleFunction,
    ) -> Self {
        let [z, x] =
            settings.map(|setting| Alphabet::new(scenario, party).number(Letter::observable(setting)));
        match function {
            AngleFunction::Cosine => Self::new(party, [(vec![z, x], 1.into())], 1.into()),
            AngleFunction::MinusCosine => Self::new(party, [(vec![z, x], (-1).into())], 1.into()),
            AngleFunction::SineSquared => {
                Self::new(party, [(vec![], 1.into()), (vec![z, x, z, x], (-1).into())], 2.into())
            }
        }
    }

    /// The mean over the settings of Σₐ Re Pₐ·Λ*(M·Qₐ·M†), for the ideal projectors Q, with the real part of M·Q·M† in
    /// its place. The flag tells whether that is the mean over the ideal measurements and their conjugates.
    ///
    /// # Errors
    /// If the parts do not fit together, or if the channel or the frame may gain trace.
    pub fn fidelity(
        scenario: &Scenario,
        party: Party,
        settings: &[Setting],
        extraction: &MeasuringChannel,
    ) -> Result<(Self, bool), ProofError> {
        let MeasuringChannel { channel, frame, ideal } = extraction;
        let (order, alphabet) = (frame.rows.len(), Alphabet::new(scenario, party));
        within(order, Self::MAX_OUTCOMES, "levels in one party's measurements")?;
        let fits = |(own, &setting): (&IdealMeasurement, &Setting)| {
            let levels = own.ranks.iter().fold(0, |sum: usize, &rank| sum.saturating_add(rank));
            own.ranks.len() == scenario.outcomes(party, setting)
                && levels == order
                && own.vectors.rows.len() == order
        };
        let all_fit = order > 0 && ideal.len() == settings.len() && ideal.iter().zip(settings).all(fits);
        require(all_fit, "the ideal measurements do not fit the settings and the frame")?;
        let mut lexicon = Lexicon::new(alphabet.clone());
        let (pull_backs, turn) = (channel.pull_backs(order, &mut lexicon)?, frame.contraction(order)?);
        let (mut sum, mut imaginary, mut error) =
            (BTreeMap::<Word, BigInt>::new(), BigInt::zero(), BigInt::zero());
        for (measurement, &setting) in ideal.iter().zip(settings) {
            let vectors = measurement.vectors.integers(order)?;
            error += distance_from_unitary(&vectors) * (3 * measurement.ranks.len());
            let turned = |vector: &Vec<Complex<BigInt>>| -> Vec<Complex<BigInt>> {
                turn.0.iter().map(|row| row.iter().zip(vector).map(|(m, v)| m * v).sum()).collect()
            };
            let spans = measurement.by_outcome(vectors.0.iter().map(turned));
            for (own, span) in doubled_projectors(scenario, party, setting).iter().zip(spans) {
                let entry = |pair: usize| {
                    let exact: Complex<BigInt> =
                        span.iter().map(|v| &v[pair / order] * v[pair % order].conj()).sum();
                    let units = |part: BigInt| (part << UNIT_BITS) >> (2 * (vectors.1 + turn.1));
                    Complex::new(units(exact.re), units(exact.im))
                };
                let projector: Vec<_> = (0..order * order).map(entry).collect();
                imaginary += projector.iter().map(|entry| entry.im.abs()).sum::<BigInt>();
                error += 2 * order * order;
                let pulled = |(&word, matrix): (_, &Vec<BigInt>)| {
                    (
                        lexicon.word(word).to_vec(),
                        matrix.iter().zip(&projector).map(|(own, entry)| own * &entry.re).sum(),
                    )
                };
                let terms = product(&alphabet, own, &pull_backs.words.iter().map(pulled).collect());
                terms.into_iter().for_each(|(word, value)| *sum.entry(word).or_default() += value);
            }
        }
        let is_complex = imaginary.bits() as usize + COMPLEX_BITS > UNIT_BITS;
        error += if is_complex { BigInt::zero() } else { imaginary };
        // The weight that the map loses goes to some state, whose share of this mean may be negative.
        let traces = pull_backs.words.iter().map(|(&word, matrix)| {
            let trace: BigInt = matrix.iter().step_by(order + 1).sum();
            if word == 0 { -trace } else { trace.abs() }
        });
        let lost = (BigInt::one() << pull_backs.bits) + traces.sum::<BigInt>();
        error += ((lost << UNIT_BITS) >> pull_backs.bits) + 1 + distance_from_unitary(&turn);
        let operator =
            Self::new(party, sum, BigInt::from(2 * settings.len()) << (pull_backs.bits + UNIT_BITS));
        Ok((Self { error: (&operator.denominator >> UNIT_BITS) * error, ..operator }, is_complex))
    }

    /// The same in the names of an alignment.
    #[must_use]
    pub fn renamed(self, alignment: &LetterMap) -> Self {
        let term = |(word, value): (Word, BigInt)| match alignment.word(&word) {
            (word, true) => (word, -value),
            (word, false) => (word, value),
        };
        Self { terms: self.terms.into_iter().map(term).collect(), ..self }
    }
}

impl Objective for PartyOperator {
    fn operator(&self, _: &Spec, quotient: &mut Quotient) -> Result<Operator, ProofError> {
        let (one, mut polynomial) = (quotient.algebra.one(), Polynomial::default());
        let class = quotient.algebra.classes.iter_mut().find(|class| class.parties == [self.party]);
        let class = class.ok_or_else(|| {
            ProofError::Invalid("a party whose measurements are tested needs a class of its own".into())
        })?;
        for (word, value) in &self.terms {
            let mut monomial = one.clone();
            monomial[class.places.start] = class.lexicon.intern(word);
            polynomial.insert(monomial, value.clone());
        }
        let reduced = quotient.reduce(&polynomial)?;
        let error = &self.error + reduced.asymmetry;
        require(
            &error * 100_000 <= self.denominator,
            "the channel loses trace, an ideal basis is not orthonormal, or the symmetry changes what is claimed of the measurements",
        )?;
        Ok(Operator { numerators: reduced.coefficients, error, denominator: self.denominator.clone() })
    }

    fn max_moments(&self) -> usize {
        KRAUS_MOMENTS
    }
}

/// A bound on ‖M·M† − 1‖, in units.
fn distance_from_unitary((rows, bits): &Scaled) -> BigInt {
    let distance = |(row, column): (usize, usize)| {
        let entry: Complex<BigInt> = rows[row].iter().zip(&rows[column]).map(|(l, r)| l * r.conj()).sum();
        (entry.re - (BigInt::from(u8::from(row == column)) << (2 * bits))).abs() + entry.im.abs()
    };
    let sum: BigInt =
        (0..rows.len()).flat_map(|row| (0..rows.len()).map(move |column| (row, column))).map(distance).sum();
    ((sum << UNIT_BITS) >> (2 * bits)) + 1
}

/// Twice each projector of a setting.
fn doubled_projectors(scenario: &Scenario, party: Party, setting: Setting) -> Vec<Terms> {
    let (alphabet, count) = (Alphabet::new(scenario, party), scenario.outcomes(party, setting));
    let term = |outcome: usize, value: i32| {
        (vec![alphabet.number(Letter { setting, outcome: outcome as u8 })], value.into())
    };
    let projector = |outcome: usize| match count {
        2 => vec![(Word::new(), 1.into()), term(0, 1 - 2 * outcome as i32)],
        _ if outcome + 1 < count => vec![term(outcome, 2)],
        _ => (0..outcome).map(|other| term(other, -2)).chain([(Word::new(), 2.into())]).collect(),
    };
    (0..count).map(projector).collect()
}

fn product(alphabet: &Alphabet, left: &Terms, right: &Terms) -> Terms {
    let pairs = left.iter().flat_map(|left| right.iter().map(move |right| (left, right)));
    pairs.filter_map(|((u, p), (w, q))| Some((alphabet.reduce(u.iter().chain(w).copied())?, p * q))).collect()
}
