//! How close unentangled states come to a pure state ψ of qubits.
//!
//! Product states reach max |⟨a₁ … a_N|ψ⟩|². States that are separable across some cut, and their
//! mixtures, reach the largest squared Schmidt coefficient over all cuts.

use num_complex::Complex64;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::lanczos::top_eigenpair;
use super::register::{Register, bell_shaped};

const STARTS_PER_QUBIT: usize = 16;
/// This many of the best starts are followed to the end.
const FINALISTS: usize = 4;

type Qubit = [Complex64; 2];

/// The largest fidelity of a product state, by improving one qubit at a time from many starts.
pub(super) fn with_product_states(state: &[Complex64]) -> f64 {
    let qubits = state.len().ilog2() as usize;
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let mut number = || Complex64::new(bell_shaped(&mut random), bell_shaped(&mut random));
    let mut starts: Vec<Vec<Qubit>> = (0..STARTS_PER_QUBIT * qubits)
        .map(|_| (0..qubits).map(|_| unit([number(), number()])).collect())
        .collect();
    let heaviest = (0..state.len()).max_by(|&i, &j| state[i].norm_sqr().total_cmp(&state[j].norm_sqr()));
    let bit = |place: usize| [0, 1].map(|bit| f64::from(heaviest.unwrap_or(0) >> place & 1 == bit).into());
    starts.push((0..qubits).rev().map(bit).collect());
    let mut ranked: Vec<_> =
        starts.into_iter().map(|mut product| (climb(state, &mut product, 1e-6, 100), product)).collect();
    ranked.sort_by(|first, second| second.0.total_cmp(&first.0));
    let finalists = ranked.iter_mut().take(FINALISTS);
    finalists.map(|(_, product)| climb(state, product, 1e-16, 5000)).fold(0.0, f64::max).min(1.0)
}

fn climb(state: &[Complex64], product: &mut [Qubit], least_gain: f64, sweeps: usize) -> f64 {
    let (mut overlap, mut rest, mut scratch) = (0.0, Vec::new(), Vec::new());
    for _ in 0..sweeps {
        state.clone_into(&mut rest);
        for qubit in 0..product.len() {
            rest.clone_into(&mut scratch);
            for (done, later) in product[qubit + 1..].iter().rev().enumerate() {
                for index in 0..rest.len() >> (done + 1) {
                    scratch[index] =
                        later[0].conj() * scratch[2 * index] + later[1].conj() * scratch[2 * index + 1];
                }
            }
            product[qubit] = unit([scratch[0], scratch[1]]);
            let ([zero, one], half) = (product[qubit], rest.len() / 2);
            (0..half)
                .for_each(|index| rest[index] = zero.conj() * rest[index] + one.conj() * rest[half + index]);
            rest.truncate(half);
        }
        let gain = rest[0].norm_sqr() - overlap;
        overlap += gain;
        if gain < least_gain {
            break;
        }
    }
    overlap
}

fn unit([zero, one]: Qubit) -> Qubit {
    let length = (zero.norm_sqr() + one.norm_sqr()).sqrt();
    if length > 0.0 { [zero / length, one / length] } else { [Complex64::ONE, Complex64::ZERO] }
}

/// The largest squared Schmidt coefficient over all cuts; 1 for a single qubit.
pub(super) fn with_biseparable_states(state: &[Complex64]) -> f64 {
    let qubits = state.len().ilog2();
    let smaller_sides = (1..state.len()).filter(|side| 2 * side.count_ones() <= qubits);
    smaller_sides.map(|side| top_schmidt_weight(state, side)).reduce(f64::max).unwrap_or(1.0)
}

/// The top eigenvalue of the reduced state of the qubits in the mask `side`.
pub(super) fn top_schmidt_weight(state: &[Complex64], side: usize) -> f64 {
    let subsets = |mask: usize| -> Vec<usize> { (0..=mask).filter(|index| index & !mask == 0).collect() };
    let (rows, columns) = (subsets(side), subsets((state.len() - 1) ^ side));
    let register = Register { parties: 1, dimension: rows.len(), complex: true };
    let reduced_state = |vector: &[f64]| {
        let (vector, mut image) = (register.unpack(vector), vec![Complex64::ZERO; rows.len()]);
        for column in &columns {
            let entries = rows.iter().map(|row| state[row | column]);
            let overlap: Complex64 = entries.clone().zip(vector.as_slice()).map(|(x, y)| x.conj() * y).sum();
            image.iter_mut().zip(entries).for_each(|(sum, entry)| *sum += entry * overlap);
        }
        register.pack(&image)
    };
    let start = register.random_state(&mut ChaCha8Rng::seed_from_u64(side as u64));
    top_eigenpair(&reduced_state, start, &[], 1e-10).value.min(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dicke(qubits: u32, ones: u32) -> Vec<Complex64> {
        let kets = (0..1u32 << qubits).map(|ket| f64::from(ket.count_ones() == ones));
        let norm = kets.clone().sum::<f64>().sqrt();
        kets.map(|amplitude| (amplitude / norm).into()).collect()
    }

    #[test]
    fn dicke_states_meet_their_closed_forms() {
        for qubits in 2..=7 {
            let rest = 1.0 - 1.0 / f64::from(qubits);
            assert!((with_product_states(&dicke(qubits, 1)) - rest.powi(qubits as i32 - 1)).abs() < 1e-12);
            assert!((with_biseparable_states(&dicke(qubits, 1)) - rest).abs() < 1e-12);
        }
        assert!((with_product_states(&dicke(4, 2)) - 3.0 / 8.0).abs() < 1e-12);
        assert!((with_biseparable_states(&dicke(4, 2)) - 2.0 / 3.0).abs() < 1e-12);
    }

    #[test]
    fn a_cut_between_distant_pairs_is_found() {
        // A is entangled with C, and B with D, with complex phases.
        let amplitude = |ket: u32| Complex64::cis(f64::from(ket)) * f64::from(ket >> 2 == ket & 3) / 2.0;
        let pairs: Vec<_> = (0..16).map(amplitude).collect();
        assert!((with_biseparable_states(&pairs) - 1.0).abs() < 1e-12);
        assert!((with_product_states(&pairs) - 0.25).abs() < 1e-12);
    }
}
