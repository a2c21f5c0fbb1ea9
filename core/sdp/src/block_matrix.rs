//! One block of a solution, and its factor L with L Lᵀ ≈ Y.

use crate::BlockShape;
use crate::kernels::eigen::{self, Rows};
use crate::kernels::square::Square;
use crate::vector::largest;

/// One symmetric block of a block-diagonal matrix.
#[derive(Clone, Debug, PartialEq)]
pub struct BlockMatrix {
    shape: BlockShape,
    values: Vec<f64>,
}

impl BlockMatrix {
    /// The matrix with these entries, which are asked for in the upper triangle.
    pub(crate) fn from_fn(shape: BlockShape, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut matrix = Self::zeros(shape);
        let upper =
            (0..shape.stored()).map(|index| shape.position(index)).filter(|(row, column)| row <= column);
        upper.for_each(|(row, column)| matrix.set(row, column, entry(row, column)));
        matrix
    }

    /// The zero matrix.
    pub fn zeros(shape: BlockShape) -> Self {
        Self { shape, values: vec![0.0; shape.stored()] }
    }

    /// The shape.
    pub fn shape(&self) -> BlockShape {
        self.shape
    }

    /// The number of rows.
    pub fn order(&self) -> usize {
        self.shape.order()
    }

    /// One entry. Panics outside the matrix.
    pub fn get(&self, row: usize, column: usize) -> f64 {
        self.index(row, column).map_or(0.0, |index| self.values[index])
    }

    /// Replaces one entry and its mirror image. Panics outside the matrix, and does nothing off the diagonal
    /// of a diagonal block.
    pub fn set(&mut self, row: usize, column: usize, value: f64) {
        for index in [self.index(row, column), self.index(column, row)].into_iter().flatten() {
            self.values[index] = value;
        }
    }

    fn index(&self, row: usize, column: usize) -> Option<usize> {
        assert!(row.max(column) < self.order(), "entry ({row}, {column}) lies outside the block");
        match self.shape {
            BlockShape::Dense(order) => Some(column * order + row),
            BlockShape::Diagonal(_) => (row == column).then_some(row),
        }
    }

    /// The rows of a lower-triangular L, row i with i + 1 entries, such that L Lᵀ is the positive semidefinite
    /// matrix nearest to this one. It never fails: a matrix that is not finite gives zeros.
    pub fn factor(&self) -> Vec<Vec<f64>> {
        let rows = |entry: &dyn Fn(usize, usize) -> f64| -> Vec<Vec<f64>> {
            (0..self.order()).map(|row| (0..=row).map(|column| entry(row, column)).collect()).collect()
        };
        if !self.is_finite() {
            return rows(&|_, _| 0.0);
        }
        if let BlockShape::Diagonal(_) = self.shape {
            return rows(&|row, column| self.get(row, column).max(0.0).sqrt());
        }
        let factor = self.definite_factor().or_else(|| {
            let (scale, scaled) = self.normalised();
            let (upper, weight) = (eigen::root_of_positive_part(scaled)?, scale.sqrt());
            Some(rows(&|row, column| weight * upper[column][row]))
        });
        let is_finite = |factor: &Rows| factor.iter().flatten().all(|entry| entry.is_finite());
        factor.filter(is_finite).unwrap_or_else(|| rows(&|_, _| 0.0))
    }

    /// The rows of the Cholesky factor, if the matrix is positive definite.
    pub fn definite_factor(&self) -> Option<Vec<Vec<f64>>> {
        let lower = self.cholesky().filter(|_| self.is_finite())?;
        Some((0..self.order()).map(|row| (0..=row).map(|column| lower[(row, column)]).collect()).collect())
    }

    fn cholesky(&self) -> Option<Square> {
        let mut square = Square::from_fn(self.order(), |row, column| self.get(row, column));
        square.cholesky().then_some(square)
    }

    /// How far the lowest eigenvalue lies below zero.
    pub(crate) fn negativity(&self) -> f64 {
        let lowest = match self.shape {
            _ if !self.is_finite() => f64::NEG_INFINITY,
            BlockShape::Diagonal(_) => self.values.iter().copied().fold(0.0, f64::min),
            BlockShape::Dense(_) if self.cholesky().is_some() => 0.0,
            BlockShape::Dense(_) => {
                let (scale, scaled) = self.normalised();
                let lowest = |eigenvalues: Vec<f64>| scale * eigenvalues.into_iter().fold(0.0, f64::min);
                eigen::eigenvalues(scaled).map_or(f64::NEG_INFINITY, lowest)
            }
        };
        if lowest < 0.0 { -lowest } else { 0.0 }
    }

    /// The largest entry and the matrix divided by it, whose squares cannot overflow.
    fn normalised(&self) -> (f64, Rows) {
        let scale = largest(self.values.iter().copied()).max(f64::MIN_POSITIVE);
        let scaled = |row: &[f64]| row.iter().map(|entry| entry / scale).collect();
        (scale, self.values.chunks(self.order()).map(scaled).collect())
    }

    fn is_finite(&self) -> bool {
        self.values.iter().all(|value| value.is_finite())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// L Lᵀ, for the matrix with this lower triangle.
    fn rebuilt(lower: [f64; 6]) -> [f64; 6] {
        let places = [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1), (2, 2)];
        let mut matrix = BlockMatrix::zeros(BlockShape::Dense(3));
        places.iter().zip(lower).for_each(|(&(row, column), value)| matrix.set(row, column, value));
        let factor = matrix.factor();
        assert_eq!(factor.iter().map(Vec::len).collect::<Vec<_>>(), [1, 2, 3]);
        places.map(|(row, column)| crate::vector::dot(&factor[row], &factor[column]))
    }

    #[test]
    fn the_factor_gives_the_nearest_positive_matrix() {
        let cases = [
            ([4.0, 2.0, 3.0, 0.0, 1.0, 5.0], [4.0, 2.0, 3.0, 0.0, 1.0, 5.0]),
            ([0.0, 0.0, 1.0, 0.0, 2.0, 4.0], [0.0, 0.0, 1.0, 0.0, 2.0, 4.0]),
            ([0.0, 2.0, 0.0, 0.0, 0.0, -1.0], [1.0, 1.0, 1.0, 0.0, 0.0, 0.0]),
            // A plain Cholesky factor would put 1e4 in place of the 1.
            ([1e-20, 1e-8, 1.0, 0.0, 0.0, 1.0], [0.0, 1e-8, 1.0, 0.0, 0.0, 1.0]),
            ([0.0; 6], [0.0; 6]),
            ([1.0, f64::NAN, 1.0, 0.0, 0.0, f64::INFINITY], [0.0; 6]),
        ];
        for (lower, nearest) in cases {
            let found = rebuilt(lower);
            assert!(
                found.iter().zip(nearest).all(|(a, b)| (a - b).abs() < 1e-14),
                "{lower:?} gave {found:?}"
            );
        }
    }
}
