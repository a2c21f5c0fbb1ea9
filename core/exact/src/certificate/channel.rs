//! Extractions: local channels from a box to a trusted qubit, given by what they pull the qubit's
//! operators back to, as polynomials in the box's first two observables Z and X.
//!
//! The identity goes to the identity, so the trace is preserved. The map is completely positive when its
//! Choi matrix 1⊗1 + σz⊗z + σx⊗x + σxσz⊗xz is positive for all Z and X. By Jordan's lemma it is enough
//! to take Z and X on a qubit, at any angle θ: a condition on polynomials in cos θ.

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

use super::polynomial::{Poly, add_product, one_is_never_negative};
use crate::moments::{MAX_WORD_LENGTH, Operator, ProofError, require};

/// What each box is put through before the fidelity is taken.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Extraction {
    /// One channel for each class of parties.
    pub channels: Vec<Channel>,
    /// For each party (a, b, c, d). The unitary U ∝ [[a + ib, c + id], [−c + id, a − ib]] takes the
    /// target's frame to the channel's, so U† is applied to the extracted qubit.
    pub rotations: Vec<[i64; 4]>,
}

/// A map from a box to a qubit. Each pull-back is its operator over `denominator`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Channel {
    /// The common denominator.
    pub denominator: i64,
    /// The pull-back of σz.
    pub z: Operator,
    /// The pull-back of σx.
    pub x: Operator,
    /// The pull-back of σxσz = −iσy.
    pub xz: Operator,
}

/// Its entries are polynomials in t = (1 + cos θ)/2.
type Matrix = Vec<Vec<Poly>>;

impl Channel {
    /// The pull-backs of 1, σz, σx and σxσz, each times the denominator.
    pub fn pull_backs(&self) -> [Operator; 4] {
        [vec![(self.denominator, Vec::new())], self.z.clone(), self.x.clone(), self.xz.clone()]
    }

    /// Proves that the map is a channel whatever the two observables are.
    pub fn check(&self) -> Result<(), ProofError> {
        require(self.denominator > 0, "a channel's denominator is not positive")?;
        for (operator, adjoint_sign) in [(&self.z, 1), (&self.x, 1), (&self.xz, -1)] {
            require(operator.len() <= 2 * MAX_WORD_LENGTH + 1, "a pull-back has too many words")?;
            for (index, (coefficient, word)) in operator.iter().enumerate() {
                let reduced = word.iter().all(|letter| [1, 2].contains(letter))
                    && word.windows(2).all(|pair| pair[0] != pair[1])
                    && word.len() <= MAX_WORD_LENGTH
                    && operator[..index].iter().all(|(_, earlier)| earlier != word);
                require(reduced, "a pull-back needs distinct reduced words in the letters 1 and 2")?;
                let adjoint = operator.iter().find(|(_, other)| other.iter().eq(word.iter().rev()));
                let mirrored = adjoint.map_or(0, |(other, _)| adjoint_sign * i128::from(*other));
                require(
                    i128::from(*coefficient) == mirrored,
                    "the extraction does not preserve Hermiticity",
                )?;
            }
        }
        // The Choi matrix is similar to a Hermitian one, so it is positive exactly when the elementary
        // symmetric functions of its eigenvalues are. They come from the Faddeev–LeVerrier recursion.
        let choi = self.choi();
        let mut power = choi.clone();
        for degree in 1..=4 {
            let trace = (0..4).fold(Poly::new(), |sum, i| add_product(sum, &power[i][i], &[1.into()]));
            let symmetric: Poly = trace.into_iter().map(|coefficient| coefficient / degree).collect();
            require(
                one_is_never_negative(vec![symmetric.clone()]),
                "the extraction is not completely positive",
            )?;
            for (i, row) in power.iter_mut().enumerate() {
                row.iter_mut().flatten().for_each(|coefficient| *coefficient = -&*coefficient);
                row[i] = add_product(std::mem::take(&mut row[i]), &symmetric, &[1.into()]);
            }
            power = product(&choi, &power);
        }
        Ok(())
    }

    /// The Choi matrix in a basis where Z and X need no sine: any two involutions with tr ZX = 2 cos θ do.
    fn choi(&self) -> Matrix {
        let matrix = |rows: [[&[i32]; 2]; 2]| -> Matrix {
            rows.map(|row| row.map(|entry| entry.iter().map(|&c| c.into()).collect()).to_vec()).to_vec()
        };
        let observables = [matrix([[&[], &[1]], [&[1], &[]]]), matrix([[&[1], &[]], [&[-2, 4], &[-1]]])];
        let qubit = [[[1, 0], [0, 1]], [[1, 0], [0, -1]], [[0, 1], [1, 0]], [[0, -1], [1, 0]]];
        let mut choi = vec![vec![Poly::new(); 4]; 4];
        for (pauli, operator) in qubit.iter().zip(self.pull_backs()) {
            for (coefficient, word) in operator {
                let one = matrix([[&[1], &[]], [&[], &[1]]]);
                let value = word
                    .iter()
                    .fold(one, |left, &letter| product(&left, &observables[usize::from(letter) - 1]));
                for (i, j) in (0..4).flat_map(|i| (0..4).map(move |j| (i, j))) {
                    let factor = [BigInt::from(coefficient) * pauli[i / 2][j / 2]];
                    choi[i][j] = add_product(std::mem::take(&mut choi[i][j]), &value[i % 2][j % 2], &factor);
                }
            }
        }
        choi
    }
}

fn product(left: &Matrix, right: &Matrix) -> Matrix {
    let entry = |row: &[Poly], j: usize| {
        row.iter().zip(right).fold(Poly::new(), |sum, (p, q)| add_product(sum, p, &q[j]))
    };
    left.iter().map(|row| (0..right.len()).map(|j| entry(row, j)).collect()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn swap() -> Channel {
        Channel {
            denominator: 2,
            z: vec![(2, vec![1])],
            x: vec![(1, vec![2]), (-1, vec![1, 2, 1])],
            xz: vec![(1, vec![2, 1]), (-1, vec![1, 2])],
        }
    }

    #[test]
    fn the_swap_circuit_is_a_channel() {
        assert_eq!(swap().check(), Ok(()));
    }

    #[test]
    fn the_transposed_swap_is_positive_but_not_completely() {
        let transposed = Channel { xz: vec![(-1, vec![2, 1]), (1, vec![1, 2])], ..swap() };
        assert!(transposed.check().unwrap_err().to_string().contains("completely positive"));
    }

    #[test]
    fn a_map_that_is_a_channel_at_a_right_angle_only_is_refused() {
        assert!(Channel { x: vec![(2, vec![2])], ..swap() }.check().is_err());
    }
}
