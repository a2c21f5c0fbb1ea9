//! Splits a sector into one block for each irreducible representation of its stabiliser.
//!
//! A random symmetric element A of the group algebra commutes with the moment matrix, so each eigenspace of A
//! is a block. Eigenspaces that the group connects give the same block, and one of them is enough. A is
//! diagonalised orbit by orbit, so each row of a block lies in one orbit and the entries stay sparse.

use nalgebra::DMatrix;
use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::space::{Sparse, real_basis};
use super::words::merged;

/// Eigenvalues this close are one.
const EQUAL: f64 = 1e-10;

/// A row of a block: the unit vector Π·`seed`, where Π projects on the eigenspace. Since Π commutes with the
/// moment matrix, the short seed may stand for the whole vector on one side of an entry.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub seed: Sparse,
    pub vector: Sparse,
}

/// The eigenvectors of one orbit, in its real basis.
struct Orbit {
    basis: Vec<Sparse>,
    eigenvectors: DMatrix<f64>,
    /// Another random element, between the eigenvectors.
    links: DMatrix<f64>,
}

/// The rows of each block. `permutations` holds the action of every element of the stabiliser.
pub(super) fn blocks(permutations: &[Sparse], conjugates: &[usize]) -> Vec<Vec<Row>> {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let scale = (permutations.len() as f64).sqrt().recip();
    let weights = [(); 2]
        .map(|()| permutations.iter().map(|_| scale * random.random_range(-1.0..1.0)).collect::<Vec<_>>());
    let (mut orbits, mut eigenvalues, mut done) = (Vec::new(), Vec::new(), vec![false; conjugates.len()]);
    for first in 0..conjugates.len() {
        let images = permutations.iter().flat_map(|images| [images[first].0, conjugates[images[first].0]]);
        let mut members: Vec<_> = images.filter(|&row| !std::mem::replace(&mut done[row], true)).collect();
        members.sort_unstable();
        if !members.is_empty() {
            let basis = real_basis(members.iter().copied(), conjugates);
            let [own, other] =
                weights.each_ref().map(|weights| matrix(permutations, weights, &members, &basis));
            let eigen = (&own + own.transpose()).symmetric_eigen();
            eigenvalues
                .extend(eigen.eigenvalues.iter().enumerate().map(|(k, &value)| (value, orbits.len(), k)));
            let links = eigen.eigenvectors.transpose() * other * &eigen.eigenvectors;
            orbits.push(Orbit { basis, eigenvectors: eigen.eigenvectors, links });
        }
    }
    eigenvalues.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut kept: Vec<Vec<usize>> = vec![Vec::new(); orbits.len()];
    let mut blocks = Vec::new();
    for eigenspace in eigenvalues.chunk_by_mut(|a, b| b.0 - a.0 < EQUAL) {
        let is_linked = |&(_, orbit, own): &(f64, usize, usize)| {
            kept[orbit].iter().any(|&other| orbits[orbit].links[(own, other)].abs() > 1e-7)
        };
        if eigenspace.iter().all(is_linked) {
            continue;
        }
        eigenspace.sort_by_key(|&(_, orbit, own)| (orbit, own));
        let mut rows = Vec::new();
        for run in eigenspace.chunk_by(|a, b| a.1 == b.1) {
            let own: Vec<_> = run.iter().map(|&(_, _, own)| own).collect();
            rows.extend(orbits[run[0].1].rows(&own));
            kept[run[0].1].extend(own);
        }
        blocks.push(rows);
    }
    blocks
}

/// Σ weight·element on one orbit, in its real basis.
fn matrix(permutations: &[Sparse], weights: &[f64], members: &[usize], basis: &[Sparse]) -> DMatrix<f64> {
    let place = |row: usize| members.binary_search(&row).unwrap_or(0);
    let mut sum = vec![Complex64::ZERO; members.len().pow(2)];
    for (images, weight) in permutations.iter().zip(weights) {
        for (column, &member) in members.iter().enumerate() {
            sum[place(images[member].0) * members.len() + column] += images[member].1 * weight;
        }
    }
    DMatrix::from_fn(basis.len(), basis.len(), |row, column| {
        let pairs = basis[row].iter().flat_map(|left| basis[column].iter().map(move |right| (left, right)));
        pairs.map(|(&(u, p), &(w, q))| (p.conj() * sum[place(u) * members.len() + place(w)] * q).re).sum()
    })
}

impl Orbit {
    /// Rows that span these eigenvectors. Pivoting picks the seeds, which keeps them far from dependent.
    fn rows(&self, eigenvectors: &[usize]) -> Vec<Row> {
        let order = self.basis.len();
        let entry =
            |i, j| eigenvectors.iter().map(|&k| self.eigenvectors[(i, k)] * self.eigenvectors[(j, k)]).sum();
        let projector: DMatrix<f64> = DMatrix::from_fn(order, order, entry);
        let mut rest = projector.clone();
        let row = |_| {
            // Rounding must not decide between equal pivots, or results would differ between machines.
            let largest = rest.diagonal().max();
            let pivot = (0..order).find(|&k| rest[(k, k)] > 0.999 * largest).unwrap_or(0);
            let column: Vec<_> = rest.column(pivot).iter().copied().collect();
            rest =
                DMatrix::from_fn(order, order, |i, j| rest[(i, j)] - column[i] * column[j] / column[pivot]);
            let scale = projector[(pivot, pivot)].sqrt().recip();
            let scaled = |k: usize, weight: f64| {
                self.basis[k].iter().map(move |&(row, factor)| (row, factor * weight * scale))
            };
            let vector = merged((0..order).flat_map(|k| scaled(k, projector[(k, pivot)])).collect());
            Row { seed: scaled(pivot, 1.0).collect(), vector }
        };
        eigenvectors.iter().map(row).collect()
    }
}
