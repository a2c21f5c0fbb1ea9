//! The design program at one angle: maximise Q subject to the conditions, with every deterministic
//! strategy at most 1.
//!
//! Clarabel's answer is then moved onto the conditions and onto the strategies that bind, which gives
//! it the last digits. Its multipliers give dQ/dφ.

use std::f64::consts::PI;

use super::LEAST_VIOLATION;
use super::conditions::Family;
use super::equations::Equations;
use crate::linear::{LinearProgram, binomial};
use crate::strategy::lanczos::dot;
use crate::{Error, Progress, Result};

/// The step of the central difference for the conditions' derivative, in units of π.
const STEP: f64 = 1e-6;

/// The best inequality at one angle, with local bound 1.
#[derive(Clone, Debug)]
pub(super) struct Solution {
    /// The free coefficients, and then Q.
    pub values: Vec<f64>,
    /// dQ/d(φ/π).
    pub slope: f64,
    /// The strategies that bind every optimal inequality, with their multipliers, largest first.
    pub binding: Vec<(usize, f64)>,
    /// The equations that all optimal inequalities satisfy, if there is more than one.
    ties: Option<Equations>,
}

impl Solution {
    pub fn is_unique(&self) -> bool {
        self.ties.is_none()
    }

    pub fn ratio(&self) -> f64 {
        self.values[self.values.len() - 1]
    }
}

/// A state that competes with the target.
pub(super) struct Rival {
    /// Its Bell value is the sum of these times the free coefficients.
    pub means: Vec<f64>,
    /// The share of the margin by which it must stay below Q.
    pub share: f64,
}

pub(super) struct RatioProgram<'a> {
    pub family: &'a Family,
    pub amplitudes: &'a [f64],
    pub progress: &'a dyn Progress,
    /// The unit of each variable. In these units all have the same mean square over the strategies.
    units: Vec<f64>,
    /// The rows of the linear program: the family's strategies in those units.
    strategies: Vec<Vec<f64>>,
}

impl<'a> RatioProgram<'a> {
    /// `amplitudes` are those of one ket of each weight, in a normalised state.
    pub fn new(family: &'a Family, amplitudes: &'a [f64], progress: &'a dyn Progress) -> Self {
        let terms = |&(j, k): &(usize, usize)| binomial(family.qubits, j) * binomial(family.qubits - j, k);
        let units = family.variables.iter().map(|own| own.iter().map(terms).sum::<f64>().sqrt().recip());
        let units: Vec<f64> = units.chain([1.0]).collect();
        let scaled =
            |row: Vec<i64>| row.into_iter().chain([0]).zip(&units).map(|(x, unit)| x as f64 * unit).collect();
        Self { family, amplitudes, progress, strategies: family.strategies().map(scaled).collect(), units }
    }

    pub fn solve(&self, angle_over_pi: f64) -> Result<Solution> {
        self.progress.proceed()?;
        let width = self.units.len();
        let (conditions, derivatives) = self.orthonormal_conditions(angle_over_pi);
        let program = self.with_equations(&conditions, width);
        let optimum =
            program.solve()?.ok_or_else(|| Error::Failed("the design program was not solved".into()))?;

        let (of_conditions, of_strategies) = optimum.multipliers.split_at(derivatives.len());
        let slope =
            -of_conditions.iter().zip(&derivatives).map(|(y, row)| y * dot(row, &optimum.point)).sum::<f64>();
        let mut binding: Vec<_> = of_strategies.iter().copied().enumerate().collect();
        binding.retain(|&(index, y)| y > 1.0 - dot(&self.strategies[index], &optimum.point));
        binding.sort_by(|first, second| second.1.total_cmp(&first.1));

        let near = self.with_local_bound_one(conditions.project(&optimum.point));
        let mut face = conditions;
        for &(index, _) in &binding {
            let row = &self.strategies[index];
            face.add([row, &[1.0][..]].concat(), 100.0 * dot(row, row).sqrt());
        }
        let on_face = self.with_local_bound_one(face.project(&optimum.point));
        let best = if on_face[width - 1] >= near[width - 1] * (1.0 - 1e-12) { on_face } else { near };
        Ok(Solution {
            values: self.times_units(&best),
            slope,
            binding,
            ties: Some(face).filter(|face| face.rows.len() < width),
        })
    }

    /// The optimal inequality that keeps the rivals furthest below Q, if any keeps them below it.
    pub fn with_widest_margin(&self, solution: &Solution, rivals: &[Rival]) -> Option<Solution> {
        let (face, width) = (solution.ties.as_ref()?, self.units.len());
        let mut program = self.with_equations(face, width + 1);
        for rival in rivals {
            let excess = self.times_units(&[&rival.means[..], &[-1.0]].concat());
            program.inequalities.push((excess.into_iter().chain([rival.share]).enumerate().collect(), 0.0));
        }
        let point = program.solve().ok()??.point;
        let values = self.times_units(&self.with_local_bound_one(face.project(&point[..width])));
        (point[width] > LEAST_VIOLATION).then(|| Solution { values, ..solution.clone() })
    }

    /// The program that maximises the last of so many variables under the equations and the local bound.
    fn with_equations(&self, equations: &Equations, variables: usize) -> LinearProgram {
        let sparse = |row: &[f64]| row.iter().copied().enumerate().collect();
        LinearProgram {
            objective: (1..=variables).map(|index| f64::from(index == variables)).collect(),
            equalities: equations
                .rows
                .iter()
                .map(|row| (sparse(&row[..equations.width]), row[equations.width]))
                .collect(),
            inequalities: self.strategies.iter().map(|row| (sparse(row), 1.0)).collect(),
        }
    }

    fn times_units(&self, point: &[f64]) -> Vec<f64> {
        point.iter().zip(&self.units).map(|(x, unit)| x * unit).collect()
    }

    /// The conditions as orthonormal rows, and the same combinations of their derivatives.
    fn orthonormal_conditions(&self, angle_over_pi: f64) -> (Equations, Vec<Vec<f64>>) {
        let [before, rows, after] = [-STEP, 0.0, STEP].map(|shift| self.conditions(angle_over_pi + shift));
        let scale = rows.iter().map(|row| dot(row, row).sqrt()).fold(0.0, f64::max);
        let mut equations = Equations { width: self.units.len(), rows: Vec::new() };
        for ((row, before), after) in rows.into_iter().zip(before).zip(after) {
            let derivative = after.iter().zip(&before).map(|(x, y)| (x - y) / (2.0 * STEP));
            equations.add(row.into_iter().chain([0.0]).chain(derivative).collect(), scale);
        }
        let derivatives = equations.rows.iter_mut().map(|row| row.split_off(self.units.len() + 1)).collect();
        (equations, derivatives)
    }

    fn conditions(&self, angle_over_pi: f64) -> Vec<Vec<f64>> {
        let (sin, cos) = (angle_over_pi * PI).sin_cos();
        let mut rows = self.family.conditions(self.amplitudes, cos, sin);
        for (weight, row) in rows.iter_mut().enumerate() {
            let kets = binomial(self.family.qubits, weight).max(1.0);
            row.iter_mut().zip(&self.units).for_each(|(entry, unit)| *entry *= unit * kets.sqrt());
        }
        rows
    }

    /// The conditions are homogeneous, so a point may be rescaled. If they allow only 0, it stays 0.
    fn with_local_bound_one(&self, point: Vec<f64>) -> Vec<f64> {
        let local = self.strategies.iter().map(|row| dot(row, &point)).fold(0.0, f64::max);
        point.into_iter().map(|entry| if local > 1e-6 { entry / local } else { 0.0 }).collect()
    }
}
