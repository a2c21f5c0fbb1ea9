//! One step of the ascent: a small semidefinite program in which the fidelity is linearised.
//!
//! Maximise f subject to F(θ) + Σ δₖ ∂ₖF(θ) − a(B(θ) − Q) ⪰ f at the chosen angles, positive Choi matrices
//! at some others, and a box around the present point.

use bellspec_sdp::{BlockShape, Entry, InteriorPoint, Problem, Solver};
use nalgebra::DMatrix;
use rayon::prelude::*;

use super::ansatz::choi;
use super::jordan::Landscape;
use crate::Result;

/// Each matrix is kept on this many of its lowest eigenvectors. The others do not bind in a short step.
const KEPT_EIGENVECTORS: usize = 4;

/// The slope's box is this many times as wide, relatively, as the parameters'.
const SLOPE_FREEDOM: f64 = 4.0;

/// Channels and a slope, at a Bell value.
#[derive(Clone)]
pub(super) struct Candidate {
    pub parameters: Vec<f64>,
    pub slope: f64,
    pub value: f64,
}

pub(super) struct Step {
    pub candidate: Candidate,
    /// The fidelity that the linear model promises.
    pub promise: f64,
    /// How hard each of the angles pressed against the step.
    pub multipliers: Vec<f64>,
}

/// A matrix inequality: the constant, then the matrix of each variable that occurs.
type Inequality = (DMatrix<f64>, Vec<(usize, DMatrix<f64>)>);

impl Candidate {
    /// F − a(B − Q).
    pub fn matrix(&self, landscape: &Landscape, angles: &[f64]) -> DMatrix<f64> {
        landscape.fidelity(&landscape.pull_backs(&self.parameters, angles))
            - landscape.excess(angles, self.value) * self.slope
    }

    /// The best step within `radius`, for the fidelity at `points` and positivity at (class, angle) in `checks`.
    pub fn step(
        &self,
        landscape: &Landscape,
        points: &[&[f64]],
        checks: &[(usize, f64)],
        radius: f64,
    ) -> Result<Step> {
        let count = self.parameters.len();
        let mut inequalities: Vec<_> =
            points.par_iter().map(|angles| self.linearised(landscape, angles)).collect();
        inequalities.extend(checks.iter().map(|&(class, angle)| {
            let directions =
                landscape.ansatz.directions(class, angle).map(|(k, direction)| (k, choi(&direction)));
            (choi(&landscape.ansatz.pull_backs(&self.parameters, class, angle)), directions.collect())
        }));
        let mut shapes: Vec<_> =
            inequalities.iter().map(|(constant, _)| BlockShape::Dense(constant.nrows())).collect();
        let mut entries = Vec::new();
        for (block, (constant, terms)) in (0..).zip(&inequalities) {
            let matrices = terms.iter().map(|(variable, matrix)| (*variable as u32 + 1, matrix, 1.0));
            for (matrix, values, sign) in matrices.chain([(0, constant, -1.0)]) {
                let triangle =
                    (0..values.nrows()).flat_map(|column| (0..=column).map(move |row| (row, column)));
                let entry = |(i, j)| Entry {
                    matrix,
                    block,
                    row: i as u32,
                    column: j as u32,
                    value: sign * values[(i, j)],
                };
                entries.extend(triangle.map(entry).filter(|entry| entry.value.abs() > 1e-14));
            }
        }
        let reach = SLOPE_FREEDOM * radius * (self.slope + 0.1);
        let widths = (0..count).map(|_| [radius, radius]).chain([[reach.min(self.slope), reach]]);
        for (variable, sides) in (0..).zip(widths) {
            for (row, sign, width) in [(2 * variable, 1.0, sides[0]), (2 * variable + 1, -1.0, sides[1])] {
                let entry = |matrix, value| Entry {
                    matrix,
                    block: inequalities.len() as u32,
                    row,
                    column: row,
                    value,
                };
                entries.extend([entry(variable + 1, sign), entry(0, -width)]);
            }
        }
        shapes.push(BlockShape::Diagonal(2 * count + 2));
        let problem = Problem::new(shapes, [vec![0.0; count + 1], vec![-1.0]].concat(), entries)?;
        let solution = InteriorPoint::default().with_tolerance(1e-6).solve(&problem, &|_| ())?;
        let parameters = self.parameters.iter().zip(&solution.x).map(|(old, change)| old + change).collect();
        let traces = solution.dual.iter().map(|block| (0..block.order()).map(|i| block.get(i, i)).sum());
        Ok(Step {
            candidate: Self {
                parameters,
                slope: (self.slope + solution.x[count]).max(0.0),
                value: self.value,
            },
            promise: solution.x[count + 1],
            multipliers: traces.take(points.len()).collect(),
        })
    }

    /// The variables are the changes of the parameters, the change of the slope, and f.
    fn linearised(&self, landscape: &Landscape, angles: &[f64]) -> Inequality {
        let present = self.matrix(landscape, angles);
        let eigen = present.clone().symmetric_eigen();
        let mut lowest: Vec<_> = (0..present.nrows()).collect();
        lowest.sort_by(|&i, &j| eigen.eigenvalues[i].total_cmp(&eigen.eigenvalues[j]));
        let basis = eigen.eigenvectors.select_columns(lowest.iter().take(KEPT_EIGENVECTORS));
        let kept = |matrix: &DMatrix<f64>| basis.tr_mul(&(matrix * &basis));
        let mut terms = landscape.gradient(&landscape.pull_backs(&self.parameters, angles), angles);
        terms.extend([
            -landscape.excess(angles, self.value),
            -DMatrix::identity(present.nrows(), present.nrows()),
        ]);
        (kept(&present), terms.iter().map(kept).enumerate().collect())
    }
}
