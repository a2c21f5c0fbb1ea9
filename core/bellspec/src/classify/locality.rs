//! Whether linear data are local. Floating point proposes a model or an inequality, and exact arithmetic checks it.

use num_bigint::BigInt;
use num_traits::{One, Zero};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::arithmetic::{Adjugate, Dense, Inverse, common_denominator};
use super::simplex::{Basis, Simplex, Solution, term_value};
use super::table::{Numbers, Table};
use super::witness::{Witness, roundings};
use crate::linear_data::{LinearData, Row, on_white_noise};
use crate::{Error, Expression, Progress, Result, Scenario, Strategy, Surd};

/// The most rows that do not follow from the others.
pub(super) const MAX_ROWS: usize = 1100;
/// The most rows for an exact model.
const MAX_EXACT_ROWS: usize = 400;
/// The most strategies of all parties but the one that has the most, as a power of 2.
const MAX_SEARCH_BITS: f64 = 22.0;

/// The most steps for each row, in floats and exactly.
const STEPS_PER_ROW: (usize, usize) = (400, 20);
/// The basis is inverted afresh after so many steps in floats, or as many as it has rows.
const FRESH_START: usize = 200;

/// Symmetric data make most steps of length 0, so the means are first moved by about this much.
const PERTURBATION: f64 = 1e-6;
/// An inequality with short coefficients is taken if its critical visibility is this close to the optimum.
const AS_GOOD: f64 = 1e-8;

pub(crate) enum Locality {
    /// With the inequality that the data come nearest to, if one is known.
    Local(Mixture, Option<Witness>),
    Nonlocal(Witness),
    /// With these weights the quantities add up to a constant, and the data to more.
    Contradictory(Vec<Surd>),
}

/// A local model: deterministic strategies with their weights, and white noise with the rest.
pub(crate) struct Mixture {
    pub strategies: Vec<(Surd, Strategy)>,
    pub noise: Surd,
}

impl Mixture {
    /// The mixture, if its weights are probabilities and it has the data exactly.
    pub(super) fn checked(strategies: Vec<(Surd, Strategy)>, data: &LinearData) -> Option<Self> {
        let noise = Surd::one() - strategies.iter().map(|(weight, _)| weight.clone()).sum();
        let mixture = Self { strategies, noise };
        let weights = mixture.strategies.iter().map(|(weight, _)| weight);
        let are_probabilities = weights.chain([&mixture.noise]).all(|weight| weight.sign().is_ge());
        let meets = |row: &Row| {
            mixture.value_of(&row.expression).is_some_and(|value| row.lower <= value && value <= row.upper)
        };
        (are_probabilities && data.rows.iter().all(meets)).then_some(mixture)
    }

    fn value_of(&self, expression: &Expression) -> Option<Surd> {
        let terms = expression.expanded_terms().ok()?;
        let share = |(weight, strategy): &(Surd, Strategy)| {
            let signed = terms.iter().filter_map(|(term, value)| {
                match term_value(expression.scenario(), strategy, term) {
                    0 => None,
                    sign => Some(if sign < 0 { -*value } else { (*value).clone() }),
                }
            });
            weight * &signed.sum()
        };
        Some(self.strategies.iter().map(share).sum::<Surd>() + &self.noise * &on_white_noise(expression))
    }
}

/// Decides whether a local model meets every row's interval.
///
/// # Errors
/// [`Error::TooLarge`] past the limits above, and [`Error::Failed`] if the steps run out.
pub(crate) fn locality(data: &LinearData, progress: &dyn Progress) -> Result<Locality> {
    check_size(&data.scenario, data.rows.len())?;
    let table = Table::of(data)?;
    progress.stage("looking for a local model", None);
    let (basis, floating) = in_floats(&table, progress)?;
    let prices: Vec<_> =
        floating.prices.iter().zip(table.scales()).map(|(price, scale)| price / scale).collect();
    let weight: f64 = floating.mixture.iter().map(|(weight, _)| weight).sum();
    let mut nearest = None;
    for weights in roundings(&prices) {
        match Witness::new(data, weights.clone())? {
            None if data.least(&weights) > data.combined(&weights)?.constant() => {
                return Ok(Locality::Contradictory(weights));
            }
            Some(witness) if floating.is_feasible => {
                let witness = witness.with_local_bound()?;
                let visibility = witness.critical_visibility(&witness.value(data)).map(|v| v.to_f64());
                if visibility.is_some_and(|visibility| (visibility * weight - 1.0).abs() < AS_GOOD) {
                    nearest = Some(witness);
                    break;
                }
            }
            _ => {}
        }
    }
    match nearest {
        Some(witness) if witness.is_violated_by(&witness.value(data)) => Ok(Locality::Nonlocal(witness)),
        nearest => exactly(data, &table, &basis, nearest, progress),
    }
}

pub(super) fn check_size(scenario: &Scenario, rows: usize) -> Result<()> {
    let bits = |outcomes: &Vec<usize>| outcomes.iter().map(|&count| (count as f64).log2()).sum();
    let bits: Vec<f64> = scenario.shape().iter().map(bits).collect();
    let search = bits.iter().sum::<f64>() - bits.iter().copied().fold(0.0, f64::max);
    match () {
        () if rows > MAX_ROWS => Err(Error::TooLarge(format!(
            "the data are {rows} independent numbers or intervals, and the limit for a test of locality is {MAX_ROWS}"
        ))),
        () if search > MAX_SEARCH_BITS => Err(Error::TooLarge(format!(
            "all parties but the largest have about 2^{search:.0} deterministic strategies, and the limit for a test \
             of locality is 2^{MAX_SEARCH_BITS}"
        ))),
        () => Ok(()),
    }
}

/// The optimum in floats, first for perturbed means and from there for the true ones.
fn in_floats(table: &Table, progress: &dyn Progress) -> Result<(Basis, Solution<f64>)> {
    let (plain, mut moved) = (table.in_floats(), table.in_floats());
    let mut random = ChaCha8Rng::seed_from_u64(0);
    // Moving the terms, and not the rows, keeps every relation among the rows.
    let shifts: Vec<f64> =
        table.terms.iter().map(|_| PERTURBATION * random.random_range(-1.0..1.0)).collect();
    for (row, ends) in moved.rows.iter().zip(&mut moved.ends) {
        let shift: f64 = row.iter().map(|(term, coefficient)| coefficient * shifts[*term]).sum();
        let widening = if ends[0] < ends[1] { PERTURBATION * random.random_range(0.5..1.0) } else { 0.0 };
        *ends = [ends[0] + shift - widening, ends[1] + shift + widening];
    }
    let (basis, _) = descend(table, &moved, Basis::of_rows(table.rows.len()), progress)?;
    descend(table, &plain, basis, progress)
}

fn descend(
    table: &Table,
    numbers: &Numbers<f64>,
    start: Basis,
    progress: &dyn Progress,
) -> Result<(Basis, Solution<f64>)> {
    let rows = table.rows.len();
    let fresh = |basis: &Basis| Simplex::new(table, numbers, Box::new(Dense::new(rows)), basis, progress);
    let (mut simplex, stretch) = (fresh(&start)?, FRESH_START.max(rows));
    for round in 1..=(STEPS_PER_ROW.0 * rows).div_ceil(stretch) {
        let solution = simplex.solve(stretch, false, progress)?;
        if solution.is_optimal {
            return Ok((simplex.basis, solution));
        }
        progress.reached((round * stretch) as u64);
        let earlier = simplex;
        simplex = fresh(&earlier.basis)?;
        simplex.inherit(earlier);
    }
    Err(out_of_steps())
}

fn out_of_steps() -> Error {
    Error::Failed("the linear program of locality did not finish within its limit of steps".into())
}

/// Goes on from the basis that the floats found, which as a rule needs no further step.
fn exactly(
    data: &LinearData,
    table: &Table,
    basis: &Basis,
    nearest: Option<Witness>,
    progress: &dyn Progress,
) -> Result<Locality> {
    let rows = table.rows.len();
    if rows > MAX_EXACT_ROWS {
        return Err(Error::TooLarge(format!(
            "no violated inequality was found, but the data are {rows} independent numbers or intervals, and the \
             limit for an exact local model is {MAX_EXACT_ROWS}"
        )));
    }
    progress.stage("making the local model exact", None);
    let numbers = table.exactly();
    let inverse: Box<dyn Inverse<Surd>> = match whole_scales(table) {
        Some(scales) => Box::new(Adjugate::new(scales)),
        None => Box::new(Dense::new(rows)),
    };
    let solution = Simplex::new(table, &numbers, inverse, basis, progress)?.solve(
        STEPS_PER_ROW.1 * rows + FRESH_START,
        true,
        progress,
    )?;
    if let Some(mixture) = Mixture::checked(solution.mixture, data).filter(|_| solution.is_feasible) {
        return Ok(Locality::Local(mixture, nearest));
    }
    match Witness::new(data, solution.prices.clone())?.map(Witness::with_local_bound).transpose()? {
        Some(witness) if witness.is_violated_by(&witness.value(data)) => Ok(Locality::Nonlocal(witness)),
        None if data.least(&solution.prices) > data.combined(&solution.prices)?.constant() => {
            Ok(Locality::Contradictory(solution.prices))
        }
        _ => Err(out_of_steps()),
    }
}

/// For each row, a number that makes its value whole for every strategy, unless a coefficient is irrational.
fn whole_scales(table: &Table) -> Option<Vec<BigInt>> {
    let scale = |row: &Vec<(usize, Surd)>| {
        let noise =
            row.iter().fold(Surd::zero(), |sum, (term, coefficient)| sum + coefficient * &table.noise[*term]);
        let numbers = row.iter().map(|(_, coefficient)| coefficient).chain([&noise]).map(Surd::to_rational);
        Some(common_denominator(&numbers.collect::<Option<Vec<_>>>()?))
    };
    table.rows.iter().map(scale).collect()
}
