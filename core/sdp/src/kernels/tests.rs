//! The kernels against their definitions, with each instruction set that this processor has.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::lanes::with_each_instruction_set;
use super::square::Square;
use super::{cholesky, eigen};
use crate::vector::{dot, largest};

/// The product, by its definition.
pub(crate) fn times(left: &Square, right: &Square) -> Square {
    let order = left.order();
    Square::from_fn(order, |row, column| (0..order).map(|t| left[(row, t)] * right[(t, column)]).sum())
}

/// A dense symmetric matrix with these eigenvalues: a diagonal one, turned by rotations that follow from `seed`.
pub(crate) fn with_spectrum(spectrum: &[f64], seed: u64) -> Square {
    let (order, mut random) = (spectrum.len(), ChaCha8Rng::seed_from_u64(seed));
    let mut matrix = Square::from_fn(order, |row, column| f64::from(row == column) * spectrum[row]);
    for second in (1..order).cycle().take(8 * order) {
        let (first, (sin, cos)) =
            (random.random_range(0..second), random.random_range(0.0..6.0f64).sin_cos());
        let rows = (0..order).map(|t| [(first, t), (second, t)]);
        for [one, other] in rows.chain((0..order).map(|t| [(t, first), (t, second)])) {
            let (a, b) = (matrix[one], matrix[other]);
            (matrix[one], matrix[other]) = (cos * a + sin * b, cos * b - sin * a);
        }
    }
    matrix.symmetrise(0.5);
    matrix
}

/// `order` eigenvalues from 1 up to 2.
pub(crate) fn spread(order: usize) -> Vec<f64> {
    (0..order).map(|index| 1.0 + index as f64 / order as f64).collect()
}

#[track_caller]
fn assert_entries(found: &Square, exact: impl Fn(usize, usize) -> f64) {
    let mut difference = Square::from_fn(found.order(), exact);
    difference.add(-1.0, found);
    assert!(
        difference.dot(&difference) < 1e-24,
        "order {}: off by {:e}",
        found.order(),
        difference.largest()
    );
}

#[test]
fn products_inverses_and_solves_match_their_definitions_at_every_order() {
    with_each_instruction_set(|| {
        for order in (1..=41).chain([96, 97, 128, 131, 193, 270]) {
            let [a, b] = [1, 2].map(|seed| with_spectrum(&spread(order), seed));
            let (mut result, mut work) = (Square::zeros(order), Square::zeros(order));
            result.set_product(&a, &b);
            result.symmetrise(2.0);
            let product = times(&a, &b);
            assert_entries(&result, |row, column| 2.0 * (product[(row, column)] + product[(column, row)]));
            assert!(result.set_inverse(&a, &mut work));
            assert_entries(&times(&result, &a), |row, column| f64::from(row == column));
            assert!((result.dot(&a) - order as f64).abs() < 1e-10);
            result.set_identity(-1.0);
            assert!(
                work.is_positive_at(&a, 0.999_999, &result) && !work.is_positive_at(&a, 1.000_001, &result)
            );

            work.copy_from(&a);
            assert!(work.cholesky());
            let mut column: Vec<_> = (0..order).map(|row| product[(row, 0)]).collect();
            cholesky::solve(&work, &mut column);
            assert!((0..order).all(|row| (column[row] - b[(row, 0)]).abs() < 1e-13), "order {order}");
        }
    });
}

#[test]
fn planted_eigenvalues_and_positive_parts_are_found() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for (seed, order) in (0..400).zip((1..=20).chain([57, 130]).cycle()) {
        // Spread out, repeated, graded over many powers of ten, and nearly of rank one.
        let eigenvalue = |index: usize| match seed % 5 {
            0 | 1 => random.random_range(-1.0..1.0),
            2 => f64::from(random.random_range(-1..=1)),
            3 => (-0.1f64).powi(index as i32),
            _ => f64::from(index == 0) + random.random_range(-1e-15..1e-15),
        };
        let mut spectrum: Vec<f64> = (0..order).map(eigenvalue).collect();
        let matrix = with_spectrum(&spectrum, seed);
        let rows: eigen::Rows =
            (0..order).map(|row| (0..order).map(|t| matrix[(row, t)]).collect()).collect();

        let root = eigen::root_of_positive_part(rows.clone()).unwrap();
        let column = |index: usize| root[..=index].iter().map(|row| row[index]).collect::<Vec<_>>();
        let positive: Vec<_> = spectrum.iter().map(|eigenvalue| eigenvalue.max(0.0)).collect();
        assert_entries(&with_spectrum(&positive, seed), |one, other| dot(&column(one), &column(other)));

        let mut found = eigen::eigenvalues(rows).unwrap();
        [&mut found, &mut spectrum].into_iter().for_each(|values| values.sort_by(f64::total_cmp));
        assert!(largest(found.iter().zip(&spectrum).map(|(a, b)| a - b)) < 1e-13, "seed {seed}");
    }
}
