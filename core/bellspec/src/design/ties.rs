//! The choice among inequalities that are all optimal.
//!
//! Clarabel returns one near the middle of them. If a rival strategy does as well as the target there,
//! its value, which is linear in the coefficients, is required to stay a margin below Q, and the margin
//! is maximised over the optimal inequalities. That is repeated with each new rival.

use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;

use super::checks::passes_quick_checks;
use super::program::{RatioProgram, Rival, Solution};
use crate::linear::binomial;
use crate::strategy::collective::Collective;
use crate::strategy::jacobi::eigenpairs;

const MAX_RIVALS: usize = 40;

/// An optimal inequality that passes the quick checks, if there is one to be found.
pub(super) fn favouring_target(
    program: &RatioProgram,
    collective: &Collective,
    angle_over_pi: f64,
    solution: &Solution,
) -> Option<Solution> {
    let (mut solution, mut rivals) = (solution.clone(), Vec::new());
    loop {
        let coefficients = program.family.coefficients(&solution.values);
        if passes_quick_checks(collective, &coefficients, angle_over_pi, solution.ratio()) {
            return Some(solution);
        }
        if solution.is_unique() || program.progress.is_cancelled() || rivals.len() >= MAX_RIVALS {
            return None;
        }
        let own = [angle_over_pi * PI, angle_over_pi * PI - FRAC_PI_2];
        rivals.push(Rival { means: best_state(program, collective, &coefficients, own, true), share: 1.0 });
        let (value, angle) = collective.best_common_angle(&coefficients);
        if value > solution.ratio() {
            // Near the target's own angle a rival may be the target itself, slightly disturbed.
            let share = 0.1 * (angle - FRAC_PI_2).powi(2);
            rivals.push(Rival {
                means: best_state(program, collective, &coefficients, [0.0, angle], false),
                share,
            });
        }
        solution = program.with_widest_margin(&solution, &rivals)?;
    }
}

/// The mean of each free coefficient's operator in the top eigenvector at some angles.
fn best_state(
    program: &RatioProgram,
    collective: &Collective,
    coefficients: &[f64],
    angles: [f64; 2],
    without_target: bool,
) -> Vec<f64> {
    let mut blocks = collective.blocks(coefficients, angles);
    if without_target {
        let qubits = program.family.qubits;
        let dicke = |weight: usize| program.amplitudes[weight] * binomial(qubits, weight).sqrt();
        let penalty: f64 = 2.0 * blocks[0].as_slice().iter().map(|entry| entry.re.abs()).sum::<f64>();
        for (index, entry) in blocks[0].as_mut_slice().iter_mut().enumerate() {
            entry.re -= penalty * dicke(index % (qubits + 1)) * dicke(index / (qubits + 1));
        }
    }
    let tops = blocks.iter().filter_map(|block| eigenpairs(block).pop()).enumerate();
    let (block, (_, state)) =
        tops.max_by(|first, second| first.1.0.total_cmp(&second.1.0)).unwrap_or_default();
    let count = program.family.variables.len();
    let mean = |variable: usize| {
        let unit: Vec<f64> = (0..count).map(|other| f64::from(other == variable)).collect();
        let operator = &collective.blocks(&program.family.coefficients(&unit), angles)[block];
        let products = state.iter().flat_map(|ket| state.iter().map(move |bra| bra.conj() * ket));
        products.zip(operator.as_slice()).map(|(product, entry)| product * entry).sum::<Complex64>().re
    };
    (0..count).map(mean).collect()
}

#[cfg(test)]
mod tests {
    use super::super::{DesignOptions, conditions::Family};
    use super::*;

    #[test]
    fn a_tie_is_resolved_in_favour_of_the_target() {
        let (ghz, angle) = ([1.0, 0.0, 0.0, 0.0, 1.0].map(|amplitude| amplitude / 2f64.sqrt()), 1.0 / 24.0);
        let family = Family::new(4, &DesignOptions::default()).unwrap();
        let (program, collective) = (RatioProgram::new(&family, &ghz, &crate::Silent), Collective::new(4));
        let passes = |found: &Solution| {
            passes_quick_checks(&collective, &family.coefficients(&found.values), angle, found.ratio())
        };
        let middle = program.solve(angle).unwrap();
        let resolved = favouring_target(&program, &collective, angle, &middle).unwrap();
        assert!(!passes(&middle) && passes(&resolved) && (resolved.ratio() - middle.ratio()).abs() < 1e-9);
    }
}
