//! The fidelity after [Kraus channels](super::kraus), as a polynomial in the boxes' letters.
//!
//! The witness W = |φ⟩⟨φ| − Σ |m⟩⟨m| is the target in the channels' frames, less the margin. The channels are
//! positive maps, so its pull-back is at most the fidelity. It is pulled back one party at a time, in fixed
//! point. A word times the pull-back of any |a′⟩⟨a| has norm at most 1, so whatever is rounded or left out on the
//! way is paid for by its size.

use num_bigint::BigInt;
use num_complex::Complex;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::target::{BITS, NOISE_BITS, written_out};
use super::{Fidelity, KrausExtraction};
use crate::State;
use crate::moments::{Algebra, MAX_ENTRIES, Monomial, Polynomial, ProofError, WordId, require, within};

/// The most amplitudes in the target of Kraus channels.
pub const MAX_AMPLITUDES: usize = 256;

/// Coefficients are multiples of 2^−UNIT_BITS.
const UNIT_BITS: usize = 48;

const OUT_OF_RANGE: ProofError = ProofError::TooLarge { what: "bits in a term of its fidelity", limit: 127 };

/// Stops a pull-back that would take minutes.
const MAX_MULTIPLICATIONS: usize = 2_000_000_000;

impl Fidelity {
    /// A lower bound on the fidelity with `target` after `extraction`, which is checked to be one.
    pub fn after_kraus(
        target: &State,
        extraction: &KrausExtraction,
        algebra: &mut Algebra,
    ) -> Result<Self, ProofError> {
        let parties = target.qubits();
        let counts = [
            algebra.party_count(),
            algebra.classes.len(),
            extraction.channels.len(),
            extraction.frames.len(),
        ];
        require(counts == [parties; 4], "each party needs a class, a Kraus channel and a frame of its own")?;
        let amplitudes = target.dimensions().into_iter().fold(1, usize::saturating_mul);
        within(amplitudes, MAX_AMPLITUDES, "amplitudes in the target of Kraus channels")?;
        let order: Vec<_> = algebra.classes.iter().map(|class| class.parties[0].0).collect();
        let (witness, error) = witness(target, &order, extraction)?;
        let mut channels = Vec::new();
        for (class, channel) in algebra.classes.iter_mut().zip(&extraction.channels) {
            let dimension = target.dimensions()[class.parties[0].0];
            let exact = channel.pull_backs(dimension, &mut class.lexicon)?;
            let rounded = |(word, matrix): (&WordId, &Vec<BigInt>)| {
                let entries = matrix.iter().map(|entry| ((entry << UNIT_BITS) >> exact.bits).to_i128());
                Ok((*word, entries.collect::<Option<_>>().ok_or(OUT_OF_RANGE)?))
            };
            channels.push((dimension, exact.words.iter().map(rounded).collect::<Result<_, ProofError>>()?));
        }
        let mut expansion = Expansion { polynomial: Polynomial::default(), error, multiplications: 0 };
        expansion.pull_back(&channels, &witness, &mut Monomial::new())?;
        let Expansion { polynomial, error, .. } = expansion;
        Ok(Self { polynomial, denominator: BigInt::one() << UNIT_BITS, error })
    }
}

/// The real part of W, row by row with the parties in this order, and a bound on the norm of what is lost.
fn witness(
    target: &State,
    order: &[usize],
    extraction: &KrausExtraction,
) -> Result<(Vec<i128>, BigInt), ProofError> {
    let (dimensions, rounded) = (target.dimensions(), written_out(target)?);
    let size = rounded.len();
    let stride = |party: usize| dimensions[party + 1..].iter().product::<usize>();
    let places = order.iter().fold(vec![0], |places, &party| {
        places
            .iter()
            .flat_map(|place| (0..dimensions[party]).map(move |a| place + a * stride(party)))
            .collect()
    });
    let mut state: Vec<Complex<BigInt>> = places
        .iter()
        .map(|&place| Complex::new(rounded[place].re.into(), rounded[place].im.into()))
        .collect();
    let mut norm: BigInt = state.iter().map(Complex::norm_sqr).sum();
    let mut step = size;
    for (&party, frame) in order.iter().zip(&extraction.frames) {
        let (matrix, bits) = frame.contraction(dimensions[party])?;
        step /= matrix.len();
        let image = |index: usize| {
            let level = index / step % matrix.len();
            matrix[level]
                .iter()
                .enumerate()
                .map(|(a, entry)| entry * &state[index - level * step + a * step])
                .sum()
        };
        state = (0..size).map(image).collect();
        norm <<= 2 * bits;
    }
    within(extraction.margin.rows.len(), MAX_AMPLITUDES, "vectors in the margin")?;
    let (margin, bits) = extraction.margin.integers(size)?;
    // Rounding moved 2·size parts by less than 1 each, in a vector at least 2^(BITS − 1) long.
    let mut error = BigInt::from((2 * size) >> (BITS as usize - 1 - UNIT_BITS)) + 1;
    let mut witness = Vec::new();
    for (row, column) in (0..size).flat_map(|row| (0..size).map(move |column| (row, column))) {
        let own = &state[row] * state[column].conj();
        let less: Complex<BigInt> = margin.iter().map(|vector| &vector[row] * vector[column].conj()).sum();
        // Each of the four quotients is off by less than 1.
        let units =
            |own: BigInt, less: BigInt| (own << UNIT_BITS) / &norm - ((less << UNIT_BITS) >> (2 * bits));
        error += units(own.im, less.im).abs() + 4;
        witness.push(units(own.re, less.re).to_i128().ok_or(OUT_OF_RANGE)?);
    }
    Ok((witness, error))
}

/// A channel's dimension, and for each word its coefficients in the pull-backs, each rounded by less than 1.
type Rounded = (usize, Vec<(WordId, Vec<i128>)>);

struct Expansion {
    polynomial: Polynomial<BigInt>,
    error: BigInt,
    multiplications: usize,
}

impl Expansion {
    /// Adds `words` times the pull-back of a matrix on the parties that are left.
    fn pull_back(
        &mut self,
        channels: &[Rounded],
        matrix: &[i128],
        words: &mut Monomial,
    ) -> Result<(), ProofError> {
        let Some(((dimension, pull_backs), rest)) = channels.split_first() else {
            self.polynomial.insert(words.clone(), matrix[0].into());
            return within(self.polynomial.len(), MAX_ENTRIES / 10, "terms in its fidelity");
        };
        let (order, smaller) = (matrix.len().isqrt(), matrix.len().isqrt() / dimension);
        self.multiplications += matrix.len() * pull_backs.len();
        within(self.multiplications, MAX_MULTIPLICATIONS, "steps in its fidelity")?;
        let size: BigInt = matrix.iter().map(|entry| BigInt::from(entry.unsigned_abs())).sum();
        // For the rounding of the pull-backs, and of each sum below.
        self.error += ((size >> UNIT_BITS) + 1 + smaller * smaller) * pull_backs.len();
        let (mut next, mut dropped) = (vec![0; smaller * smaller], 0u128);
        for (word, coefficients) in pull_backs {
            for (place, entry) in next.iter_mut().enumerate() {
                let mut products = coefficients.iter().enumerate().map(|(levels, coefficient)| {
                    let row = levels / dimension * smaller + place / smaller;
                    coefficient
                        .checked_mul(matrix[row * order + levels % dimension * smaller + place % smaller])
                });
                let sum = products.try_fold(0i128, |sum, product| sum.checked_add(product?));
                *entry = sum.ok_or(OUT_OF_RANGE)? >> UNIT_BITS;
                if entry.unsigned_abs() < 1 << (UNIT_BITS - NOISE_BITS as usize) {
                    dropped += std::mem::take(entry).unsigned_abs();
                }
            }
            if !next.iter().all(Zero::is_zero) {
                words.push(*word);
                self.pull_back(rest, &next, words)?;
                words.pop();
            }
        }
        self.error += dropped;
        Ok(())
    }
}
