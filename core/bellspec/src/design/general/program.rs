//! The paper's linear program at given measurements, with a coefficient for each term.
//!
//! It maximises Q = ⟨ψ|B|ψ⟩ with every deterministic strategy at most 1, Bψ = Qψ, and ⟨B⟩ stationary when a party's
//! first measurement turns. Turning both leaves the eigenvalues alone, so the condition for the second follows.
//! These conditions do not make Q the quantum maximum. So each rival that is found, at the distance d from the
//! target, is then held to ⟨B⟩ ≤ Q − margin·(Q − 1)·d, which is linear too.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::ascent::{Point, gradient};
use super::interior::{Iterate, LocalProgram};
use super::products::{Strategy, images, turning_rates};
use super::rivals::{RivalSearch, distance};
use super::terms::Terms;
use crate::design::LEAST_VIOLATION;
use crate::design::equations::Equations;
use crate::strategy::lanczos::{add_scaled, dot};
use crate::{Progress, Result};

/// The margin that a known rival is held to,
const MARGIN: f64 = 0.02;
/// and the smaller one that every strategy must keep. The room between them ends the search for rivals.
const LEAST_MARGIN: f64 = 0.002;
/// The rounds of that search, its starts in each, and its starts before an inequality is accepted.
const MAX_ROUNDS: usize = 40;
const STARTS: usize = 8;
const LAST_STARTS: usize = 96;
const TOLERANCE: f64 = 1e-10;
/// Coefficients that are this close in size may be equal, but for the solver's noise.
const NOISE: f64 = 1e-6;

#[derive(Clone, Copy)]
pub(super) struct RatioProgram<'a> {
    pub terms: &'a Terms,
    /// The target, in a frame in which it is real.
    pub state: &'a [f64],
    pub progress: &'a dyn Progress,
}

/// A strategy that must stay below the target, with its value as a form in the free coefficients.
pub(super) struct Rival(Strategy, Vec<f64>);

/// The best inequality at some angles, with local bound 1.
#[derive(Clone)]
pub(super) struct Solution {
    pub angles: Vec<f64>,
    pub ratio: f64,
    /// The free coefficients.
    pub values: Vec<f64>,
    iterate: Iterate,
    /// The multiplier of each condition.
    of_conditions: Vec<f64>,
}

impl Solution {
    /// The strategies that bind every optimal inequality, with their multipliers, largest first.
    pub fn binding(&self, terms: &Terms) -> Vec<(usize, f64)> {
        let Iterate { slacks, multipliers, .. } = &self.iterate;
        let mut binding: Vec<_> = multipliers[..terms.strategies()].iter().copied().enumerate().collect();
        binding.retain(|&(strategy, multiplier)| multiplier > slacks[strategy]);
        binding.sort_by(|first, second| second.1.total_cmp(&first.1));
        binding
    }
}

/// The program's data, as forms in the free coefficients.
struct Rows {
    value: Vec<f64>,
    conditions: Vec<Vec<f64>>,
    cuts: Vec<(Vec<f64>, f64)>,
}

impl RatioProgram<'_> {
    pub fn solve(&self, angles: &[f64], rivals: &[Rival]) -> Result<Solution> {
        self.progress.proceed()?;
        let (rows, width) = (self.rows(angles, rivals), self.terms.variables.len());
        let equations = orthonormal(&rows.conditions);
        let orthonormal: Vec<_> = equations.rows.iter().map(|row| &row[..width]).collect();
        let program = LocalProgram {
            terms: self.terms,
            objective: &rows.value,
            equations: &orthonormal,
            cuts: &rows.cuts,
        };
        let iterate = program.solve(TOLERANCE);
        let mut of_conditions = vec![0.0; rows.conditions.len()];
        for (row, &multiplier) in equations.rows.iter().zip(&iterate.of_equations) {
            add_scaled(&mut of_conditions, multiplier, &row[width + 1..]);
        }
        let values = iterate.values.clone();
        Ok(Solution {
            angles: angles.to_vec(),
            ratio: dot(&rows.value, &values),
            values,
            iterate,
            of_conditions,
        })
    }

    /// Q/L with no regard to rivals, and its gradient in the angles, which is that of the Lagrangian.
    pub fn point(&self, angles: &[f64]) -> Result<Point> {
        let Solution { ratio, values, of_conditions, .. } = self.solve(angles, &[])?;
        let lagrangian = |angles: &[f64]| {
            let Rows { value, conditions, .. } = self.rows(angles, &[]);
            let conditions = conditions.iter().zip(&of_conditions).map(|(row, y)| y * dot(row, &values));
            dot(&value, &values) - conditions.sum::<f64>()
        };
        Ok(Point { place: angles.to_vec(), value: ratio, gradient: gradient(angles, &lagrangian) })
    }

    /// The best inequality at these angles that leaves no rival to be found, unless its ratio falls to `floor`.
    pub fn without_rivals(&self, angles: &[f64], floor: f64) -> Result<Option<Solution>> {
        let (mut rivals, mut random) = (Vec::new(), ChaCha8Rng::seed_from_u64(0));
        for _ in 0..MAX_ROUNDS {
            let solution = self.solve(angles, &rivals)?;
            if solution.ratio <= floor + LEAST_VIOLATION {
                break;
            }
            let found = self.rivals(&solution, &mut random)?;
            if found.is_empty() {
                return Ok(Some(solution));
            }
            rivals.extend(found.into_iter().map(|rival| {
                let correlators = rival.correlators();
                Rival(rival, self.terms.form(|product| correlators[product]))
            }));
        }
        Ok(None)
    }

    /// Strategies that come nearer to an inequality's Q than the least margin allows.
    pub fn rivals(&self, solution: &Solution, random: &mut ChaCha8Rng) -> Result<Vec<Strategy>> {
        let (target, margin) =
            (Strategy::new(self.state, &solution.angles), LEAST_MARGIN * (solution.ratio - 1.0));
        let search = RivalSearch::new(&target, self.terms.coefficients(&solution.values), margin);
        let level = solution.ratio * (1.0 + 1e-9);
        let found = search.above(level, STARTS, random)?;
        if found.is_empty() { search.above(level, LAST_STARTS, random) } else { Ok(found) }
    }

    /// The coefficients with their last digits: those that are nearly 0 or nearly of one size are made exactly so,
    /// if that costs nothing. The symmetry that makes an inequality cheap to certify is found only in exact numbers.
    pub fn tidied(&self, solution: &Solution) -> Vec<f64> {
        let (values, rows) = (&solution.values, self.rows(&solution.angles, &[]));
        let like = |value: &f64| values.iter().position(|other| (other.abs() - value.abs()).abs() < NOISE);
        let models: Vec<_> =
            values.iter().map(|value| like(value).filter(|_| value.abs() >= NOISE)).collect();
        let sign = |index: usize, model: usize| (values[index] * values[model]).signum();
        let mut face = Equations { width: values.len(), rows: Vec::new() };
        let mut add = |row: Vec<f64>, right: f64| face.add([row, vec![right]].concat(), 1e4);
        for (index, model) in models.iter().enumerate() {
            let mut row: Vec<f64> = (0..values.len()).map(|other| f64::from(other == index)).collect();
            model.iter().for_each(|&model| row[model] -= sign(index, model));
            add(row, 0.0);
        }
        rows.conditions.iter().for_each(|row| add(row.clone(), 0.0));
        solution.binding(self.terms).iter().for_each(|&(strategy, _)| add(self.terms.factors(strategy), 1.0));
        let point = face.project(values);
        let copy = |(index, model): (usize, &Option<usize>)| {
            model.map_or(0.0, |model| sign(index, model) * point[model])
        };
        let tidy: Vec<f64> = models.iter().enumerate().map(copy).collect();
        let local = |values: &[f64]| self.terms.local_values(values).into_iter().fold(0.0, f64::max);
        let holds = dot(&rows.value, &tidy) >= (solution.ratio - 1e-9) * local(&tidy)
            && rows.conditions.iter().all(|row| dot(row, &tidy).abs() < 1e-10)
            && tidy.iter().zip(values).all(|(new, old)| (new - old).abs() < 10.0 * NOISE);
        let chosen = if holds { &tidy } else { values };
        // The conditions may allow no inequality but 0.
        let bound = Some(local(chosen)).filter(|&bound| bound > NOISE);
        chosen.iter().map(|value| bound.map_or(0.0, |bound| value / bound)).collect()
    }

    fn rows(&self, angles: &[f64], rivals: &[Rival]) -> Rows {
        let target = Strategy::new(self.state, angles);
        let (state, pairs) = (&target.state, target.pairs());
        let images = images(state, &pairs);
        let value = self.terms.form(|product| dot(&images[product * state.len()..][..state.len()], state));
        let eigenvector = state.iter().enumerate().map(|(ket, amplitude)| {
            let mut row = self.terms.form(|product| images[product * state.len() + ket]);
            add_scaled(&mut row, -amplitude, &value);
            row
        });
        let rates = turning_rates(state, &pairs);
        let stationary = rates.iter().map(|rates| self.terms.form(|product| rates[product]));
        let cut = |Rival(rival, form): &Rival| {
            let (share, mut row) = (MARGIN * distance(rival, &target), form.clone());
            add_scaled(&mut row, share - 1.0, &value);
            (row, share)
        };
        Rows {
            conditions: eigenvector.chain(stationary).collect(),
            cuts: rivals.iter().map(cut).collect(),
            value,
        }
    }
}

/// The conditions as orthonormal rows, each followed by the combination of them that it is.
fn orthonormal(conditions: &[Vec<f64>]) -> Equations {
    let scale = conditions.iter().map(|row| dot(row, row).sqrt()).fold(1.0, f64::max);
    let mut equations = Equations { width: conditions[0].len(), rows: Vec::new() };
    for (index, row) in conditions.iter().enumerate() {
        let combination = (0..conditions.len()).map(|other| f64::from(other == index));
        equations.add(row.iter().copied().chain([0.0]).chain(combination).collect(), scale);
    }
    equations
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linear::LinearProgram;
    use crate::{DesignOptions, Silent};

    fn with_program(test: impl Fn(RatioProgram)) {
        let state = [3.0, -1.0, 0.0, 2.0, 1.0, -2.0, 3.0, 0.0].map(|amplitude: f64| amplitude / 28f64.sqrt());
        let terms = Terms::new(3, &DesignOptions::default()).unwrap();
        test(RatioProgram { terms: &terms, state: &state, progress: &Silent });
    }

    const ANGLES: [f64; 6] = [0.3, 1.0, 0.7, 1.5, 1.4, 1.7];

    #[test]
    fn the_optimum_is_clarabels() {
        with_program(|program| {
            let (rows, sparse) =
                (program.rows(&ANGLES, &[]), |row: Vec<f64>| row.into_iter().enumerate().collect());
            let mut plain = LinearProgram::maximising(rows.value.clone());
            plain.equalities = rows.conditions.into_iter().map(|row| (sparse(row), 0.0)).collect();
            plain.inequalities =
                (0..64).map(|strategy| (sparse(program.terms.factors(strategy)), 1.0)).collect();
            let expected = dot(&rows.value, &plain.solve().unwrap().unwrap().point);
            assert!((program.solve(&ANGLES, &[]).unwrap().ratio - expected).abs() < 1e-8);
        });
    }

    #[test]
    fn the_dual_gives_the_gradient() {
        with_program(|program| {
            let expected = gradient(&ANGLES, &|angles| program.solve(angles, &[]).unwrap().ratio);
            let found = program.point(&ANGLES).unwrap().gradient;
            assert!(
                dot(&found, &found) > 1e-4 && found.iter().zip(expected).all(|(x, y)| (x - y).abs() < 1e-4)
            );
        });
    }
}
