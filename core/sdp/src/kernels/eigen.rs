//! The eigenvalues of a symmetric matrix, and the factor of its positive part.
//!
//! Householder reflections make the matrix tridiagonal, and QR steps with Wilkinson's shift make it diagonal. This
//! serves only matrices that have no Cholesky factor, so it is plain. The entries must be at most 1 in size, and
//! the results are good to the rounding error of 1.

use crate::vector::{add_scaled, dot, largest, norm};

/// A matrix, row after row.
pub(crate) type Rows = Vec<Vec<f64>>;

/// Wilkinson's shift takes about two steps for each eigenvalue.
const MAX_STEPS: usize = 60;

/// The eigenvalues, in no order, unless the method fails to converge.
pub(crate) fn eigenvalues(matrix: Rows) -> Option<Vec<f64>> {
    let mut no_vectors = vec![Vec::new(); matrix.len()];
    diagonalise(matrix, &mut no_vectors)
}

/// An upper-triangular R such that Rᵀ R is the matrix without its negative eigenvalues. For the matrix U Λ Uᵀ it
/// comes from √Λ₊ Uᵀ = Q R. What lies below its diagonal means nothing.
pub(crate) fn root_of_positive_part(matrix: Rows) -> Option<Rows> {
    let order = matrix.len();
    let mut root: Rows =
        (0..order).map(|row| (0..order).map(|column| f64::from(row == column)).collect()).collect();
    for (index, eigenvalue) in diagonalise(matrix, &mut root)?.into_iter().enumerate() {
        let weight = eigenvalue.max(0.0).sqrt();
        root[index].iter_mut().for_each(|entry| *entry *= weight);
    }
    for first in 0..order {
        let column: Vec<_> = root[first..].iter().map(|row| row[first]).collect();
        reflect(&mut root[first..], first, &reflection(&column).0);
    }
    Some(root)
}

/// Gives the eigenvalues, and multiplies `vectors` from the left by the matrix whose rows are the eigenvectors.
fn diagonalise(matrix: Rows, vectors: &mut [Vec<f64>]) -> Option<Vec<f64>> {
    let (mut diagonal, mut beside) = tridiagonalise(matrix, vectors);
    for last in (1..diagonal.len()).rev() {
        let mut steps = 0..MAX_STEPS;
        loop {
            let is_negligible = |&index: &usize| {
                let neighbours = diagonal[index].abs() + diagonal[index + 1].abs();
                beside[index].abs() <= f64::EPSILON * neighbours.max(0.25)
            };
            let first = (0..last).rfind(is_negligible).map_or(0, |index| index + 1);
            if first == last {
                break;
            }
            steps.next()?;
            qr_step(&mut diagonal[first..=last], &mut beside[first..last], &mut vectors[first..=last]);
        }
    }
    Some(diagonal)
}

/// The diagonal and the entries beside it.
fn tridiagonalise(mut matrix: Rows, vectors: &mut [Vec<f64>]) -> (Vec<f64>, Vec<f64>) {
    let mut beside = Vec::new();
    for first in 1..matrix.len() {
        let (normal, image) = reflection(&matrix[first - 1][first..]);
        beside.push(image);
        reflect(&mut vectors[first..], 0, &normal);
        // H A H = A − v wᵀ − w vᵀ, where w = A v − (vᵀ A v / 2) v.
        let mut partner = combination(&matrix[first..], first, &normal);
        let overlap = dot(&normal, &partner);
        add_scaled(&mut partner, -0.5 * overlap, &normal);
        for (index, row) in matrix[first..].iter_mut().enumerate() {
            for ((entry, v), w) in row[first..].iter_mut().zip(&normal).zip(&partner) {
                *entry -= normal[index] * w + partner[index] * v;
            }
        }
    }
    (matrix.iter().enumerate().map(|(index, row)| row[index]).collect(), beside)
}

/// One implicit step: a rotation that the shift decides, whose bulge is then chased down the diagonal.
fn qr_step(diagonal: &mut [f64], beside: &mut [f64], vectors: &mut [Vec<f64>]) {
    let last = beside.len();
    let (half_gap, corner) = (0.5 * (diagonal[last - 1] - diagonal[last]), beside[last - 1]);
    let shift = diagonal[last] - corner * corner / (half_gap + half_gap.hypot(corner).copysign(half_gap));
    let (mut kept, mut bulge) = (diagonal[0] - shift, beside[0]);
    for index in 0..last {
        let length = kept.hypot(bulge);
        let (cos, sin) = if length > 0.0 { (kept / length, bulge / length) } else { (1.0, 0.0) };
        if index > 0 {
            beside[index - 1] = length;
        }
        let mixed = sin * (diagonal[index + 1] - diagonal[index]) + 2.0 * cos * beside[index];
        diagonal[index] += sin * mixed;
        diagonal[index + 1] -= sin * mixed;
        beside[index] = cos * mixed - beside[index];
        if index + 1 < last {
            (kept, bulge) = (beside[index], sin * beside[index + 1]);
            beside[index + 1] *= cos;
        }
        let (above, below) = vectors.split_at_mut(index + 1);
        for (upper, lower) in above[index].iter_mut().zip(&mut below[0]) {
            (*upper, *lower) = (cos * *upper + sin * *lower, cos * *lower - sin * *upper);
        }
    }
}

/// The v for which H = I − v vᵀ turns `vector` onto the first axis, and the component that it has there.
fn reflection(vector: &[f64]) -> (Vec<f64>, f64) {
    let scale = largest(vector.iter().copied());
    if scale == 0.0 {
        return (vector.to_vec(), 0.0);
    }
    let mut normal: Vec<_> = vector.iter().map(|entry| entry / scale).collect();
    let length = norm(&normal).copysign(normal[0]);
    normal[0] += length;
    let weight = (length * normal[0]).sqrt().recip();
    normal.iter_mut().for_each(|entry| *entry *= weight);
    (normal, -length * scale)
}

/// Multiplies the columns from `first` on by I − v vᵀ.
fn reflect(rows: &mut [Vec<f64>], first: usize, normal: &[f64]) {
    let sum = combination(rows, first, normal);
    rows.iter_mut().zip(normal).for_each(|(row, weight)| add_scaled(&mut row[first..], -weight, &sum));
}

/// The weighted sum of the rows, from column `first` on.
fn combination(rows: &[Vec<f64>], first: usize, weights: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; rows[0].len() - first];
    rows.iter().zip(weights).for_each(|(row, &weight)| add_scaled(&mut sum, weight, &row[first..]));
    sum
}
