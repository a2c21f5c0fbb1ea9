//! The fidelity with the target as a polynomial F in the boxes' observables.
//!
//! Expand |ψ⟩⟨ψ| = 2^−N Σ ⟨M⟩*·M over the products M of 1, σz, σx and σxσz, and replace each factor by
//! its pull-back. A channel's pull-backs have norm at most 1, so whatever is rounded or left out on the
//! way is paid for by its size: `error` bounds the distance from the true fidelity in every strategy.
//!
//! Past ten qubits the target must be symmetric, and `dicke` expands it.

use num_bigint::BigInt;
use num_complex::Complex;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::{Channel, Extraction, dicke};
use crate::moments::{Algebra, Class, MAX_ENTRIES, Monomial, Polynomial, ProofError, require, within};
use crate::{Amplitude, State};

/// The most qubits in a target that is written out, and in any target of a version-1 certificate.
/// The integers below are sized for it.
pub const MAX_QUBITS: usize = 10;

/// The largest part of an amplitude is kept between 2^(BITS − 1) and 2^BITS.
pub(super) const BITS: u32 = 54;

/// Expectations below 2^−NOISE_BITS are taken for rounding noise and paid for, which keeps F sparse.
pub(super) const NOISE_BITS: u32 = 36;

type Amplitudes = Vec<Complex<i128>>;

/// The fidelity, as `(polynomial ± error) / denominator`.
#[derive(Clone, Debug)]
pub struct Fidelity {
    /// The numerators.
    pub polynomial: Polynomial<BigInt>,
    /// The common denominator.
    pub denominator: BigInt,
    /// The numerator of the bound on all that was rounded or left out.
    pub error: BigInt,
}

impl Fidelity {
    /// The fidelity with `target` after `extraction`, which is checked to be one.
    pub fn new(target: &State, extraction: &Extraction, algebra: &mut Algebra) -> Result<Self, ProofError> {
        let qubits = algebra.party_count();
        require(target.qubits() == qubits, "the target needs one qubit a party")?;
        require(extraction.channels.len() == algebra.classes.len(), "each class needs one channel")?;
        let mut fidelity = match qubits {
            ..=MAX_QUBITS => pauli_expansion(&rotated_target(target, &extraction.rotations)?, algebra),
            _ => dicke::pauli_expansion(target, &extraction.rotations, algebra)?,
        };
        for (index, (class, channel)) in algebra.classes.iter_mut().zip(&extraction.channels).enumerate() {
            let has_observables = [1, 2].iter().all(|&letter| class.lexicon.alphabet().is_observable(letter));
            require(has_observables, "an extraction needs two outcomes for each party's first two settings")?;
            if !extraction.channels[..index].contains(channel) {
                channel.check()?;
            }
            fidelity.pull_back(class, channel)?;
        }
        Ok(fidelity)
    }

    /// Replaces 1, σz, σx and σxσz by their pull-backs at the parties of a class.
    pub(super) fn pull_back(&mut self, class: &mut Class, channel: &Channel) -> Result<(), ProofError> {
        let pull_backs = channel.pull_backs();
        for place in class.places.clone() {
            let mut substituted = Polynomial::<BigInt>::default();
            for (monomial, coefficient) in &self.polynomial {
                for (factor, word) in &pull_backs[monomial[place] as usize] {
                    let mut image = monomial.clone();
                    image[place] = class.lexicon.intern(word);
                    image[class.places.start..=place].sort_unstable();
                    *substituted.entry(image).or_default() += coefficient * factor;
                }
                within(substituted.len(), MAX_ENTRIES / 10, "terms in its fidelity")?;
            }
            substituted.retain(|_, coefficient| !coefficient.is_zero());
            self.polynomial = substituted;
            self.denominator *= channel.denominator;
            self.error *= channel.denominator;
        }
        Ok(())
    }
}

/// The target in the channels' frames, in integers, after N + 1 roundings.
pub fn rotated_target(target: &State, rotations: &[[i64; 4]]) -> Result<Amplitudes, ProofError> {
    within(target.qubits(), MAX_QUBITS, "qubits")?;
    check_rotations(target, rotations)?;
    let mut state = written_out(target)?;
    for (party, rotation) in rotations.iter().enumerate() {
        let [a, b, c, d] = rotation.map(i128::from);
        let bit = state.len() >> (party + 1);
        for low in (0..state.len()).filter(|index| index & bit == 0) {
            let (up, down) = (state[low], state[low | bit]);
            state[low] = Complex::new(a, b) * up + Complex::new(c, d) * down;
            state[low | bit] = Complex::new(-c, d) * up + Complex::new(a, -b) * down;
        }
        let largest = state.iter().map(|amplitude| amplitude.re.abs().max(amplitude.im.abs())).max();
        let bits = i128::BITS - largest.unwrap_or(0).leading_zeros();
        let rescaled = |part: i128| if bits > BITS { part >> (bits - BITS) } else { part << (BITS - bits) };
        state
            .iter_mut()
            .for_each(|amplitude| *amplitude = Complex::new(rescaled(amplitude.re), rescaled(amplitude.im)));
    }
    Ok(state)
}

pub(super) fn check_rotations(target: &State, rotations: &[[i64; 4]]) -> Result<(), ProofError> {
    require(target.is_qubits(), "the target needs one qubit a party")?;
    require(rotations.len() == target.qubits(), "each party needs one rotation")?;
    require(!rotations.contains(&[0; 4]), "a rotation is zero")
}

/// All amplitudes of the target, [in integers](in_integers).
pub(super) fn written_out(target: &State) -> Result<Amplitudes, ProofError> {
    in_integers(&target.dense().map_err(|error| ProofError::Invalid(error.to_string()))?)
}

/// The amplitudes times a common factor, rounded down.
pub(super) fn in_integers(exact: &[Amplitude]) -> Result<Amplitudes, ProofError> {
    let parts = || exact.iter().flat_map(|amplitude| [&amplitude.re, &amplitude.im]);
    let size = parts().map(|part| part.to_f64().abs()).fold(0.0, f64::max);
    // The float only proposes a scale. What the error bound needs of it is checked below.
    let scale = BigRational::from_float(0.75 * 2f64.powi(BITS as i32) / size).unwrap_or_default();
    let parts: Vec<_> =
        parts().map(|part| i128::try_from(part.scaled(&scale).floor()).unwrap_or(i128::MAX)).collect();
    let largest = parts.iter().map(|part| part.unsigned_abs()).max().unwrap_or(0);
    require(largest >> (BITS - 1) == 1, "the target's amplitudes are out of range")?;
    Ok(parts.chunks(2).map(|pair| Complex::new(pair[0], pair[1])).collect())
}

/// The projector on a state, as a polynomial whose "words" 0 to 3 are 1, σz, σx and σxσz.
pub(super) fn pauli_expansion(state: &Amplitudes, algebra: &Algebra) -> Fidelity {
    let (size, qubits) = (state.len(), algebra.party_count());
    let expectations: Vec<_> = (0..size).map(|flipped| expectations(state, flipped)).collect();
    let norm = expectations[0][0].re;
    let denominator = BigInt::from(norm) << qubits;
    // A rounding moves 2^(N+1) parts by less than 1 each, in a vector at least 2^(BITS − 1) long. That
    // turns the vector, and moves its projector, by less than 2^(N + 2 − BITS).
    let mut error = ((&denominator * (qubits + 1)) >> (BITS as usize - qubits - 2)) + BigInt::one();
    let bits: Vec<_> =
        algebra.classes.iter().flat_map(|class| &class.parties).map(|party| size >> (party.0 + 1)).collect();
    let mask = |paulis: &Monomial, kind: u32| -> usize {
        paulis.iter().zip(&bits).map(|(pauli, bit)| if pauli & kind == 0 { 0 } else { *bit }).sum()
    };
    let mut polynomial = Polynomial::<BigInt>::default();
    for (x, z) in (0..size).flat_map(|x| (0..size).map(move |z| (x, z))) {
        let mut paulis: Monomial =
            bits.iter().map(|bit| 2 * u32::from(x & bit != 0) + u32::from(z & bit != 0)).collect();
        algebra.sort(&mut paulis);
        // All arrangements get the real part of the sorted one, and the difference is paid for.
        let sorted = expectations[mask(&paulis, 2)][mask(&paulis, 1)].re;
        let kept = if sorted.abs() > norm >> NOISE_BITS { sorted } else { 0 };
        error += (expectations[x][z].re - kept).abs() + expectations[x][z].im.abs();
        if kept != 0 {
            *polynomial.entry(paulis).or_default() += kept;
        }
    }
    Fidelity { polynomial, denominator, error }
}

/// ⟨ψ|σx^flipped σz^z|ψ⟩ for every z, by a Walsh–Hadamard transform.
fn expectations(state: &Amplitudes, flipped: usize) -> Amplitudes {
    let mut sums: Amplitudes = (0..state.len()).map(|ket| state[ket ^ flipped].conj() * state[ket]).collect();
    for bit in (0..state.len().ilog2()).map(|qubit| 1 << qubit) {
        for low in (0..state.len()).filter(|index| index & bit == 0) {
            (sums[low], sums[low | bit]) = (sums[low] + sums[low | bit], sums[low] - sums[low | bit]);
        }
    }
    sums
}
