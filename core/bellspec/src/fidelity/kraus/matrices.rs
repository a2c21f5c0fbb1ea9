//! Small dense matrices: intertwiners, and one party's matrix on a state of several.

use num_complex::Complex64;

use crate::strategy::jacobi::{Matrix, eigenpairs};

/// Measurements that are this close count as equal, so that three decimals are enough to show a symmetry.
pub(super) const NEAR: f64 = 5e-3;

pub(super) fn adjoint(matrix: &Matrix) -> Matrix {
    Matrix::from_fn(matrix.ncols(), matrix.nrows(), |row, column| matrix[(column, row)].conj())
}

pub(super) fn conjugate(matrix: &Matrix) -> Matrix {
    matrix.map(|entry| entry.conj())
}

pub(super) fn scaled(matrix: &Matrix, factor: Complex64) -> Matrix {
    matrix.map(|entry| entry * factor)
}

pub(super) fn length(entries: &[Complex64]) -> f64 {
    entries.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt()
}

pub(super) fn inner(left: &[Complex64], right: &[Complex64]) -> Complex64 {
    left.iter().zip(right).map(|(l, r)| l.conj() * r).sum()
}

/// S^(−1/2), for a Hermitian S near 1.
pub(super) fn inverse_root(matrix: &Matrix) -> Matrix {
    let pairs = eigenpairs(matrix);
    let entry = |i: usize, j: usize| {
        pairs.iter().map(|(value, v)| v[i] * v[j].conj() / value.max(1e-30).sqrt()).sum()
    };
    Matrix::from_fn(matrix.nrows(), matrix.nrows(), entry)
}

/// The nearest unitary.
pub(super) fn unitary_part(matrix: &Matrix) -> Matrix {
    matrix * inverse_root(&(adjoint(matrix) * matrix))
}

/// The unitary X with X·a = b·X for each pair (a, b), if there is one and, up to its phase, no other.
pub(super) fn intertwiner(pairs: &[(Matrix, &Matrix)]) -> Option<Matrix> {
    let order = pairs.first()?.0.nrows();
    if pairs[0].1.nrows() != order {
        return None;
    }
    // The sum of the squared errors, as a form in the entries of X, column by column.
    let mut form = Matrix::zeros(order * order, order * order);
    for (a, b) in pairs {
        let (aa, bb) = (a * a, *b * *b);
        form += Matrix::from_fn(order * order, order * order, |row, column| {
            let ((i, j), (k, l)) = ((row % order, row / order), (column % order, column / order));
            aa[(l, j)] * f64::from(i == k) + bb[(i, k)] * f64::from(j == l) - 2.0 * a[(l, j)] * b[(i, k)]
        });
    }
    let spectrum = eigenpairs(&form);
    let (error, vector) = &spectrum[0];
    let is_unique = spectrum.get(1).is_none_or(|(next, _)| *next > 100.0 * error.abs() + 1e-9);
    (*error < NEAR * NEAR && is_unique)
        .then(|| unitary_part(&Matrix::from_column_slice(order, order, vector)))
}

/// The numbers times the phase that makes them as real as they can be.
pub(super) fn turned_real(entries: &[Complex64]) -> Vec<Complex64> {
    let phase =
        Complex64::from_polar(1.0, -entries.iter().map(|entry| entry * entry).sum::<Complex64>().arg() / 2.0);
    entries.iter().map(|entry| entry * phase).collect()
}

/// The length of the imaginary parts.
pub(super) fn imaginary_length(entries: &[Complex64]) -> f64 {
    entries.iter().map(|entry| entry.im * entry.im).sum::<f64>().sqrt()
}

/// The distance between a party's levels in the index of a state, party A being the most significant.
pub(super) fn stride(dimensions: &[usize], party: usize) -> usize {
    dimensions[party + 1..].iter().product()
}

/// A state after each party has applied its matrix.
pub(super) fn after_each(matrices: &[Matrix], state: &[Complex64]) -> Vec<Complex64> {
    let dimensions: Vec<_> = matrices.iter().map(Matrix::nrows).collect();
    matrices.iter().enumerate().fold(state.to_vec(), |state, (party, matrix)| {
        let step = stride(&dimensions, party);
        let image = |index: usize| {
            let level = index / step % matrix.nrows();
            (0..matrix.nrows()).map(|a| matrix[(level, a)] * state[index - level * step + a * step]).sum()
        };
        (0..state.len()).map(image).collect()
    })
}
