//! Extractions of any dimension, whose Kraus operators are polynomials in a box's letters.
//!
//! The operators Kₖ = Σₐ |a⟩ ⊗ Kₖₐ pull |a′⟩⟨a| back to Σₖ Kₖₐ′†Kₖₐ. Such a map is completely positive by its
//! form. It gains no trace if Σ K†K ≤ 1, and since every word has norm at most 1, it is enough that the
//! coefficients of Σ K†K add up to at most 1 in size. The weight that is missing goes to any fixed state, which
//! can only add fidelity.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_complex::Complex;
use num_traits::{One, Signed, Zero};
use serde::{Deserialize, Serialize};

use crate::moments::{Alphabet, Lexicon, MAX_ENTRIES, Operator, ProofError, WordId, require, within};

/// The most Kraus operators in a set. Their products then add up within 128 bits.
const MAX_KRAUS_OPERATORS: usize = 4096;

/// The most products of two coefficients in one channel.
const MAX_PRODUCTS: usize = 500_000_000;

/// The most words in a channel's pull-backs, times the square of its dimension.
const MAX_COEFFICIENTS: usize = 200_000;

/// The lowest exponent of a scale. The highest is 0.
const LOWEST_EXPONENT: i32 = -100;

/// What each box is put through, for a target of any dimension. All is in the order of the classes, each of
/// which is one party.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KrausExtraction {
    /// The channel from each box to a trusted system.
    pub channels: Vec<KrausChannel>,
    /// The matrix M, of norm at most 1, that takes each party's part of the target to its channel's basis. So M†
    /// is applied after the channel.
    pub frames: Vec<ComplexMatrix>,
    /// Vectors whose projectors are subtracted from the target's. What is left is a lower bound on the fidelity,
    /// and may have more symmetry or fewer terms.
    pub margin: ComplexMatrix,
}

/// A map from a box to a trusted system.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct KrausChannel {
    /// The power of two that scales every coefficient.
    pub exponent: i32,
    /// The Kraus operators.
    pub sets: Vec<KrausSet>,
}

/// Kraus operators that are combinations of the same few operators.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct KrausSet {
    /// The operators oᵢ.
    pub operators: Vec<Operator>,
    /// Kₖₐ = Σᵢ `coefficients[k][a][i]`·oᵢ.
    pub coefficients: Vec<Vec<Vec<i64>>>,
}

/// The matrix 2^exponent · rows, each entry as its real and imaginary part.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ComplexMatrix {
    /// The power of two that scales every entry.
    pub exponent: i32,
    /// The entries.
    pub rows: Vec<Vec<[i64; 2]>>,
}

/// For each word, its coefficient in the pull-back of each |a′⟩⟨a|, at a′·d + a, over 2^bits.
pub(super) struct PullBacks {
    pub words: BTreeMap<WordId, Vec<BigInt>>,
    pub bits: usize,
}

impl KrausChannel {
    /// Proves that the map to a system of this dimension gains no trace, whatever the measurements are.
    pub fn check(&self, dimension: usize, alphabet: Alphabet) -> Result<(), ProofError> {
        self.pull_backs(dimension, &mut Lexicon::new(alphabet)).map(drop)
    }

    /// The pull-backs, once that is proven.
    pub(super) fn pull_backs(
        &self,
        dimension: usize,
        lexicon: &mut Lexicon,
    ) -> Result<PullBacks, ProofError> {
        let mut pull_backs = PullBacks { words: BTreeMap::new(), bits: 2 * bits(self.exponent)? };
        let (mut products, mut terms) = (0usize, 0usize);
        for set in &self.sets {
            set.check(dimension, lexicon)?;
            let square = |count: usize| (dimension * count).saturating_mul(dimension * count);
            products =
                products.saturating_add(square(set.operators.len()).saturating_mul(set.coefficients.len()));
            terms = terms.saturating_add(square(set.operators.iter().map(Vec::len).sum()));
            within(products, MAX_PRODUCTS, "products in a channel")?;
            within(terms, MAX_ENTRIES, "terms in a channel")?;
            set.add_to(&mut pull_backs, dimension, lexicon)?;
        }
        let traced =
            pull_backs.words.values().map(|matrix| matrix.iter().step_by(dimension + 1).sum::<BigInt>());
        let norm: BigInt = traced.map(|coefficient| coefficient.abs()).sum();
        require(norm <= BigInt::one() << pull_backs.bits, "the extraction is no channel: it may gain trace")?;
        Ok(pull_backs)
    }
}

impl KrausSet {
    fn check(&self, dimension: usize, lexicon: &Lexicon) -> Result<(), ProofError> {
        within(self.coefficients.len(), MAX_KRAUS_OPERATORS, "Kraus operators in one set")?;
        let reduced = |operator: &Operator| {
            !operator.is_empty() && operator.iter().all(|(_, word)| lexicon.accepts(word))
        };
        require(
            self.operators.iter().all(reduced),
            "a Kraus operator holds something that is not a reduced word",
        )?;
        let fits = |levels: &Vec<Vec<i64>>| {
            levels.len() == dimension && levels.iter().all(|level| level.len() == self.operators.len())
        };
        require(
            self.coefficients.iter().all(fits),
            "a Kraus operator needs a coefficient for each level of the target and each operator",
        )?;
        require(
            self.coefficients.iter().flatten().flatten().all(is_small),
            "a Kraus coefficient is out of range",
        )
    }

    fn add_to(
        &self,
        pull_backs: &mut PullBacks,
        dimension: usize,
        lexicon: &mut Lexicon,
    ) -> Result<(), ProofError> {
        let mut interned = |operator: &Operator| -> Vec<_> {
            operator.iter().map(|(factor, word)| (i128::from(*factor), lexicon.intern(word))).collect()
        };
        let operators: Vec<_> = self.operators.iter().map(&mut interned).collect();
        for (i, left) in operators.iter().enumerate() {
            for (j, right) in operators.iter().enumerate() {
                let gram = |place: usize| {
                    let (row, column) = (place / dimension, place % dimension);
                    let products =
                        self.coefficients.iter().map(|k| i128::from(k[row][i]) * i128::from(k[column][j]));
                    BigInt::from(products.sum::<i128>())
                };
                let gram: Vec<_> = (0..dimension * dimension).map(gram).collect();
                for (&(p, u), &(q, w)) in left.iter().flat_map(|l| right.iter().map(move |r| (l, r))) {
                    if let Some(word) = lexicon.inner(u, w) {
                        let sums =
                            pull_backs.words.entry(word).or_insert_with(|| vec![BigInt::zero(); gram.len()]);
                        sums.iter_mut().zip(&gram).for_each(|(sum, entry)| *sum += entry * (p * q));
                        within(
                            pull_backs.words.len() * gram.len(),
                            MAX_COEFFICIENTS,
                            "coefficients in a channel's pull-backs",
                        )?;
                    }
                }
            }
        }
        Ok(())
    }
}

/// The rows of a matrix, and the number of bits by which they are too large.
pub(super) type Scaled = (Vec<Vec<Complex<BigInt>>>, usize);

impl ComplexMatrix {
    /// The matrix, if its rows have this length.
    pub(super) fn integers(&self, length: usize) -> Result<Scaled, ProofError> {
        require(
            self.rows.iter().all(|row| row.len() == length),
            "a frame or the margin does not fit the target",
        )?;
        require(self.rows.iter().flatten().flatten().all(is_small), "a frame or the margin is out of range")?;
        let row =
            |row: &Vec<[i64; 2]>| row.iter().map(|&[re, im]| Complex::new(re.into(), im.into())).collect();
        Ok((self.rows.iter().map(row).collect(), bits(self.exponent)?))
    }

    /// The same for a square matrix M, once Gershgorin's circles of M·M† show that its norm is at most 1.
    pub(super) fn contraction(&self, order: usize) -> Result<Scaled, ProofError> {
        require(self.rows.len() == order, "a frame or the margin does not fit the target")?;
        let (rows, bits) = self.integers(order)?;
        for left in &rows {
            let inner = |right: &Vec<Complex<BigInt>>| -> Complex<BigInt> {
                left.iter().zip(right).map(|(l, r)| l * r.conj()).sum()
            };
            let radius: BigInt = rows.iter().map(inner).map(|entry| entry.re.abs() + entry.im.abs()).sum();
            require(
                radius <= BigInt::one() << (2 * bits),
                "the extraction is no channel: a frame may gain trace",
            )?;
        }
        Ok((rows, bits))
    }
}

/// Every JSON reader keeps integers of this size exact.
fn is_small(integer: &i64) -> bool {
    integer.unsigned_abs() < 1 << 53
}

fn bits(exponent: i32) -> Result<usize, ProofError> {
    require((LOWEST_EXPONENT..=0).contains(&exponent), "an exponent of the extraction is out of range")?;
    Ok(exponent.unsigned_abs() as usize)
}
