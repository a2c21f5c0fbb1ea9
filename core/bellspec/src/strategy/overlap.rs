//! How close states of little entanglement come to a pure state ψ.
//!
//! Product states reach max |⟨a₁ … a_N|ψ⟩|². States of Schmidt rank k or less across some cut, and their
//! mixtures, reach the largest sum of k squared Schmidt coefficients over all cuts.

use num_complex::Complex64;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::basis::inner;
use super::jacobi::{Matrix, eigenpairs};
use super::lanczos::top_eigenpair;
use super::register::{Register, bell_shaped};

const STARTS_PER_LEVEL: usize = 8;
/// This many of the best starts are followed to the end.
const FINALISTS: usize = 4;

type Qudit = Vec<Complex64>;

/// The largest fidelity of a product state, by improving one party at a time from many starts.
pub(super) fn with_product_states(state: &[Complex64], dimensions: &[usize]) -> f64 {
    if dimensions.len() == 2 {
        return schmidt_weights(state, dimensions, 1)[0].min(1.0);
    }
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let mut number = || Complex64::new(bell_shaped(&mut random), bell_shaped(&mut random));
    let mut starts: Vec<Vec<Qudit>> = (0..STARTS_PER_LEVEL * dimensions.iter().sum::<usize>())
        .map(|_| dimensions.iter().map(|&levels| unit((0..levels).map(|_| number()).collect())).collect())
        .collect();
    let heaviest = (0..state.len()).max_by(|&i, &j| state[i].norm_sqr().total_cmp(&state[j].norm_sqr()));
    let of_heaviest = |party: usize| {
        let digit = heaviest.unwrap_or(0) / stride(dimensions, party) % dimensions[party];
        (0..dimensions[party]).map(|level| f64::from(level == digit).into()).collect()
    };
    starts.push((0..dimensions.len()).map(of_heaviest).collect());
    let mut ranked: Vec<_> =
        starts.into_iter().map(|mut product| (climb(state, &mut product, 1e-6, 100), product)).collect();
    ranked.sort_by(|first, second| second.0.total_cmp(&first.0));
    let finalists = ranked.iter_mut().take(FINALISTS);
    finalists.map(|(_, product)| climb(state, product, 1e-16, 5000)).fold(0.0, f64::max).min(1.0)
}

fn climb(state: &[Complex64], product: &mut [Qudit], least_gain: f64, sweeps: usize) -> f64 {
    let (mut overlap, mut rest, mut scratch) = (0.0, Vec::new(), Vec::new());
    for _ in 0..sweeps {
        state.clone_into(&mut rest);
        for party in 0..product.len() {
            rest.clone_into(&mut scratch);
            for later in product[party + 1..].iter().rev() {
                let length = scratch.len() / later.len();
                (0..length).for_each(|index| scratch[index] = inner(later, &scratch[later.len() * index..]));
                scratch.truncate(length);
            }
            product[party] = unit(scratch.clone());
            let (own, length) = (&product[party], rest.len() / scratch.len());
            for index in 0..length {
                rest[index] =
                    own.iter().enumerate().map(|(level, x)| x.conj() * rest[level * length + index]).sum();
            }
            rest.truncate(length);
        }
        let gain = rest[0].norm_sqr() - overlap;
        overlap += gain;
        if gain < least_gain {
            break;
        }
    }
    overlap
}

fn unit(mut vector: Qudit) -> Qudit {
    match inner(&vector, &vector).re.sqrt() {
        0.0 => vector[0] = Complex64::ONE,
        length => vector.iter_mut().for_each(|entry| *entry /= length),
    }
    vector
}

fn stride(dimensions: &[usize], party: usize) -> usize {
    dimensions[party + 1..].iter().product()
}

/// Each cut once, as the mask of one side, in which party A is the lowest bit.
fn cuts(dimensions: &[usize]) -> impl Iterator<Item = usize> + use<> {
    1..1 << (dimensions.len() - 1)
}

/// The state as a matrix, whose entry is at the sum of a row and a column. The rows are the smaller side.
fn rows_and_columns(dimensions: &[usize], side: usize) -> [Vec<usize>; 2] {
    let mut sides = [side, !side].map(|mask| {
        let own = (0..dimensions.len()).filter(|party| mask >> party & 1 == 1);
        own.fold(vec![0], |offsets: Vec<usize>, party| {
            let levels = (0..dimensions[party]).map(|level| level * stride(dimensions, party));
            offsets.iter().flat_map(|offset| levels.clone().map(move |level| offset + level)).collect()
        })
    });
    sides.sort_by_key(Vec::len);
    sides
}

/// The squared Schmidt coefficients across the cut with the mask `side`, largest first.
pub(super) fn schmidt_weights(state: &[Complex64], dimensions: &[usize], side: usize) -> Vec<f64> {
    let [rows, columns] = rows_and_columns(dimensions, side);
    let entry =
        |i: usize, j: usize| columns.iter().map(|c| state[rows[i] + c] * state[rows[j] + c].conj()).sum();
    let pairs = eigenpairs(&Matrix::from_fn(rows.len(), rows.len(), entry));
    pairs.iter().rev().map(|(weight, _)| weight.max(0.0)).collect()
}

/// For k = 2, 3, ... below the least dimension: the largest sum of k squared Schmidt coefficients over all cuts.
pub(super) fn with_higher_ranks(state: &[Complex64], dimensions: &[usize]) -> Vec<f64> {
    let least = dimensions.iter().copied().min().filter(|&least| least > 2 && dimensions.len() > 1);
    let Some(least) = least else { return Vec::new() };
    let weights: Vec<_> = cuts(dimensions).map(|side| schmidt_weights(state, dimensions, side)).collect();
    let largest =
        |rank: usize| weights.iter().map(|own| own[..rank].iter().sum()).fold(0.0, f64::max).min(1.0);
    (2..least).map(largest).collect()
}

/// The largest squared Schmidt coefficient over all cuts; 1 for a single party.
pub(super) fn with_biseparable_states(state: &[Complex64], dimensions: &[usize]) -> f64 {
    cuts(dimensions).map(|side| top_schmidt_weight(state, dimensions, side)).reduce(f64::max).unwrap_or(1.0)
}

/// The first of the [`schmidt_weights`] alone, which is much quicker for the many cuts of many qubits.
fn top_schmidt_weight(state: &[Complex64], dimensions: &[usize], side: usize) -> f64 {
    let [rows, columns] = rows_and_columns(dimensions, side);
    let register = Register::uniform(1, rows.len(), true);
    let reduced_state = |vector: &[f64]| {
        let (vector, mut image) = (register.unpack(vector), vec![Complex64::ZERO; rows.len()]);
        for column in &columns {
            let entries = rows.iter().map(|row| state[row + column]);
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
            assert!(
                (with_product_states(&dicke(qubits, 1), &vec![2; qubits as usize])
                    - rest.powi(qubits as i32 - 1))
                .abs()
                    < 1e-12
            );
            assert!(
                (with_biseparable_states(&dicke(qubits, 1), &vec![2; qubits as usize]) - rest).abs() < 1e-12
            );
        }
        assert!((with_product_states(&dicke(4, 2), &[2; 4]) - 3.0 / 8.0).abs() < 1e-12);
        assert!((with_biseparable_states(&dicke(4, 2), &[2; 4]) - 2.0 / 3.0).abs() < 1e-12);
    }

    #[test]
    fn a_cut_between_distant_pairs_is_found() {
        // A is entangled with C, and B with D, with complex phases.
        let amplitude = |ket: u32| Complex64::cis(f64::from(ket)) * f64::from(ket >> 2 == ket & 3) / 2.0;
        let pairs: Vec<_> = (0..16).map(amplitude).collect();
        assert!((with_biseparable_states(&pairs, &[2; 4]) - 1.0).abs() < 1e-12);
        assert!((with_product_states(&pairs, &[2; 4]) - 0.25).abs() < 1e-12);
    }
}
