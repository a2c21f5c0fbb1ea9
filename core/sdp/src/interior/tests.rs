//! The Schur complement against its definition, with each instruction set that this processor has.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::cone::{Cone, Cones};
use super::schur::Schur;
use crate::kernels::lanes::with_each_instruction_set;
use crate::kernels::square::Square;
use crate::kernels::tests::{spread, times, with_spectrum};
use crate::{BlockShape, Entry, Problem};

/// Dense storage, and sparse storage with its products formed in full or on demand, all occur.
#[test]
fn the_schur_factor_inverts_the_definition() {
    with_each_instruction_set(|| {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        for (variables, order, density) in [(9, 5, 1.0), (70, 13, 0.9), (45, 27, 0.05), (20, 45, 0.002)] {
            let mut entries = Vec::new();
            let mut matrices = Vec::from_iter((0..variables).map(|_| Square::zeros(2 * order)));
            // The second block lacks some variables.
            for (variable, block) in
                (0..variables).flat_map(|v| [(v, 0), (v, 1)]).filter(|(v, b)| v % 3 >= *b)
            {
                for (row, column) in (0..order).flat_map(|row| (row..order).map(move |column| (row, column)))
                {
                    if random.random_bool(density) || (row, column) == (0, variable % order) {
                        let (value, offset) = (random.random_range(0.5..1.0), block * order);
                        matrices[variable][(offset + row, offset + column)] = value;
                        matrices[variable][(offset + column, offset + row)] = value;
                        let [matrix, block, row, column] =
                            [variable + 1, block, row, column].map(|i| i as u32);
                        entries.push(Entry { matrix, block, row, column, value });
                    }
                }
            }
            let problem =
                Problem::new(vec![BlockShape::Dense(order); 2], vec![0.0; variables], entries).unwrap();
            let mut cones = Cones::new(&problem, &Vec::from_iter(0..variables));
            let [x, y] = [1, 2].map(|seed| with_spectrum(&spread(order), seed));
            cones.each(|cone| {
                [(&mut cone.x, &x), (&mut cone.y, &y)].into_iter().for_each(|(to, from)| to.copy_from(from))
            });
            let mut schur = Schur::new(variables, &cones).unwrap();
            assert!(cones.all(Cone::invert) && schur.factor(&cones));

            let twice = |block: &Square| {
                Square::from_fn(2 * order, |r, c| {
                    f64::from(r / order == c / order) * block[(r % order, c % order)]
                })
            };
            let change: Vec<f64> = (0..variables).map(|_| random.random_range(-1.0..1.0)).collect();
            let mut sum = Square::zeros(2 * order);
            matrices.iter().zip(&change).for_each(|(matrix, &weight)| sum.add(weight, matrix));
            let inverse = with_spectrum(&Vec::from_iter(spread(order).into_iter().map(f64::recip)), 1);
            let response = times(&times(&twice(&inverse), &sum), &twice(&y));
            let mut image: Vec<f64> = matrices.iter().map(|matrix| matrix.dot(&response)).collect();
            schur.solve(&mut image);
            assert!(
                image.iter().zip(&change).all(|(found, exact)| (found - exact).abs() < 1e-8),
                "order {order}"
            );
        }
    });
}
