//! The projector on a symmetric target in products of Paulis, from its N + 1 amplitudes in the Dicke basis.
//!
//! Let aₖ be the amplitude of each ket with k ones, and T(j, k) = aⱼ*·aₖ. Taking the mean of a matrix m at one
//! party leaves the table T′(j, k) = Σ m(x, y)·T(j + x, k + y) for the others, over the bits x and y. After the last
//! party, T(0, 0) is the expectation of the product. Here m = U†σU, with the party's rotation U.
//!
//! The parties of a class have one rotation, so all arrangements of a product within the classes have one
//! expectation. The tables are exact. Only the amplitudes and the results are rounded.

use num_bigint::BigInt;
use num_complex::Complex;
use num_traits::{One, Signed, Zero};

use super::target::{BITS, Fidelity, check_rotations, in_integers};
use crate::State;
use crate::moments::{Algebra, Monomial, Polynomial, ProofError, require, within};

/// The most qubits in a symmetric target. Past it, the coefficients of a block outgrow their 63 bits.
pub const MAX_SYMMETRIC_QUBITS: usize = 20;
/// The most products of Paulis, up to permutations within the classes.
const MAX_PRODUCTS: usize = 20_000;
/// The coefficients are rounded to multiples of 2^−UNIT_BITS.
const UNIT_BITS: usize = 80;
/// A coefficient below 2^−NOISE_BITS is taken for rounding noise and paid for, which keeps F sparse.
const NOISE_BITS: usize = 44;

/// The row and the column of each entry of a 2 × 2 matrix.
const ENTRIES: [(usize, usize); 4] = [(0, 0), (0, 1), (1, 0), (1, 1)];

type Table = Vec<Vec<Complex<BigInt>>>;

/// The projector on the rotated target, as a polynomial whose "words" 0 to 3 are 1, σz, σx and σxσz.
pub(super) fn pauli_expansion(
    target: &State,
    rotations: &[[i64; 4]],
    algebra: &Algebra,
) -> Result<Fidelity, ProofError> {
    let qubits = target.qubits();
    check_rotations(target, rotations)?;
    within(qubits, MAX_SYMMETRIC_QUBITS, "qubits")?;
    let exact = target.dicke_amplitudes().ok_or_else(|| {
        ProofError::Invalid(format!(
            "a target of {qubits} qubits must be one that no exchange of parties changes"
        ))
    })?;
    let (mut places, mut products) = (Vec::new(), 1);
    for class in &algebra.classes {
        let (size, rotation) = (class.parties.len(), rotations[class.parties[0].0]);
        let is_shared = class.parties.iter().all(|party| rotations[party.0] == rotation);
        require(is_shared, "with a target of so many qubits, the parties of a class need the same rotation")?;
        products *= (size + 1) * (size + 2) * (size + 3) / 6;
        within(products, MAX_PRODUCTS, "Pauli products that no exchange of alike parties relates")?;
        places.extend(
            (0..size).map(|place| Place { opens_class: place == 0, paulis: rotated_paulis(rotation) }),
        );
    }
    let amplitudes: Vec<_> =
        in_integers(&exact)?.iter().map(|a| Complex::<BigInt>::new(a.re.into(), a.im.into())).collect();
    let table =
        amplitudes.iter().map(|bra| amplitudes.iter().map(|ket| bra.conj() * ket).collect()).collect();
    let mut expectations = Vec::new();
    contract(&table, &places, &mut Monomial::new(), &mut expectations);

    // The first product is the identity.
    let (divisor, denominator) = (&expectations[0].1.re << qubits, BigInt::one() << UNIT_BITS);
    // Rounding moves the 2^(N+1) parts of all kets by less than 1 each, in a vector at least 2^(BITS − 1) long. That
    // turns the vector, and moves its projector, by less than 2^((N + 1)/2 + 1 − BITS).
    let mut error = &denominator >> (BITS as usize - qubits / 2 - 2);
    let mut polynomial = Polynomial::default();
    for (paulis, expectation) in expectations {
        let weight = algebra.arrangements(&paulis) << UNIT_BITS;
        let [re, im] = [expectation.re, expectation.im].map(|part| part * &weight / &divisor);
        // Each of the two divisions errs by less than 1.
        error += im.abs() + 2;
        if re.abs() > &denominator >> NOISE_BITS {
            polynomial.insert(paulis, re);
        } else {
            error += re.abs();
        }
    }
    Ok(Fidelity { polynomial, denominator, error })
}

struct Place {
    opens_class: bool,
    paulis: [Table; 4],
}

/// Lists the expectation of every sorted product that starts with `product`, whose parties `table` has absorbed.
fn contract(
    table: &Table,
    places: &[Place],
    product: &mut Monomial,
    found: &mut Vec<(Monomial, Complex<BigInt>)>,
) {
    let Some((place, later)) = places.split_first() else {
        return found.push((product.clone(), table[0][0].clone()));
    };
    let least = product.last().copied().filter(|_| !place.opens_class).unwrap_or(0);
    for (pauli, matrix) in (0..).zip(&place.paulis).skip(least as usize) {
        let entry =
            |j: usize, k: usize| ENTRIES.iter().map(|&(x, y)| &matrix[x][y] * &table[j + x][k + y]).sum();
        let smaller = (0..=later.len()).map(|j| (0..=later.len()).map(|k| entry(j, k)).collect()).collect();
        product.push(pauli);
        contract(&smaller, later, product, found);
        product.pop();
    }
}

/// U†σU for 1, σz, σx and σxσz, with U = [[a + ib, c + id], [−c + id, a − ib]].
fn rotated_paulis(rotation: [i64; 4]) -> [Table; 4] {
    let [a, b, c, d] = rotation.map(BigInt::from);
    let (u, v) = (Complex::new(a, b), Complex::new(c, d));
    let unitary = [[u.clone(), v.clone()], [-v.conj(), u.conj()]];
    [[[1, 0], [0, 1]], [[1, 0], [0, -1]], [[0, 1], [1, 0]], [[0, -1], [1, 0]]].map(|pauli: [[i32; 2]; 2]| {
        let entry = |j: usize, k: usize| {
            let term =
                |&(x, y): &(usize, usize)| unitary[x][j].conj() * &unitary[y][k] * BigInt::from(pauli[x][y]);
            ENTRIES.iter().map(term).fold(Complex::zero(), |sum, term| sum + term)
        };
        (0..2).map(|j| (0..2).map(|k| entry(j, k)).collect()).collect()
    })
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::super::target;
    use super::*;
    use crate::moments::Symmetry;
    use crate::reduction::ratio;
    use crate::{Amplitude, Scenario};

    fn algebra(classes: Vec<Vec<usize>>) -> Algebra {
        let scenario = Scenario::uniform(classes.concat().len(), 2, 2).unwrap();
        Algebra::new(&scenario, &Symmetry { classes, ..Symmetry::trivial(&scenario) }).unwrap()
    }

    #[test]
    fn the_expansion_is_that_of_the_state_written_out() {
        let rng = &mut ChaCha8Rng::seed_from_u64(7);
        for round in 0..24 {
            let (qubits, is_real) = (2 + round % 6, round % 4 < 2);
            let mut part =
                |imaginary: bool| if imaginary && is_real { 0 } else { rng.random_range(1..1000) - 500 };
            let by_weight: Vec<_> =
                (0..=qubits).map(|_| Amplitude { re: part(false).into(), im: part(true).into() }).collect();
            let state = State::new(
                (0..1usize << qubits).map(|ket| by_weight[ket.count_ones() as usize].clone()).collect(),
            )
            .unwrap();
            let kinds = 1 + round / 12;
            let shared: Vec<_> = (0..kinds).map(|_| [false, true, false, true].map(&mut part)).collect();
            let rotations: Vec<_> = (0..qubits).map(|party| shared[party % kinds]).collect();
            let algebra = algebra((0..kinds).map(|kind| (kind..qubits).step_by(kinds).collect()).collect());
            let found = pauli_expansion(&state, &rotations, &algebra).unwrap();
            let dense =
                target::pauli_expansion(&target::rotated_target(&state, &rotations).unwrap(), &algebra);
            let value = |of: &Fidelity, paulis| {
                of.polynomial.get(paulis).map_or(0.0, |own| ratio(own, &of.denominator))
            };
            for paulis in found.polynomial.keys().chain(dense.polynomial.keys()) {
                assert!((value(&found, paulis) - value(&dense, paulis)).abs() < 1e-10, "{state}: {paulis:?}");
            }
            // For a complex state, both pay for the same imaginary parts.
            let [error, expected] = [&found, &dense].map(|of| ratio(&of.error, &of.denominator));
            assert!((error - expected).abs() < 1e-9 && (error < 1e-12) == is_real, "{state}: {error}");
        }
    }

    #[test]
    fn only_a_symmetric_target_with_one_rotation_for_a_class_is_taken() {
        let (one_class, mut rotations) = (algebra(vec![(0..12).collect()]), vec![[3, 0, 4, 0]; 12]);
        let refusal = |state: &str, rotations: &[_], algebra| {
            pauli_expansion(&State::parse(state).unwrap(), rotations, algebra).unwrap_err().to_string()
        };
        assert!(refusal("cluster(12)", &rotations, &one_class).contains("no exchange"));
        let apart = algebra((0..12).map(|party| vec![party]).collect());
        assert!(refusal("w(12)", &rotations, &apart).contains("limit"));
        assert!(refusal("w(12)", &[[0; 4]; 12], &one_class).contains("zero"));
        rotations[7][2] = -4;
        assert!(refusal("w(12)", &rotations, &one_class).contains("same rotation"));
    }
}
