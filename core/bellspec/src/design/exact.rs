//! The design program's exact optimum, where the sine and cosine of the angle are sums of square roots.
//!
//! The numerical solution says which strategies bind. Solving those equations exactly gives an
//! inequality, and solving their transpose gives multipliers y. If the inequality holds, y ≥ 0 and
//! Σ y = Q, then no inequality of the family does better, by the duality of linear programs.

use bellspec_exact::Surd;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};

use crate::Progress;

/// Exact elimination is tried only with this many distinct square roots in the conditions.
const MAX_ROOTS: usize = 4;

/// What the numerical solution says.
pub(super) struct Numerical<'a> {
    /// The free coefficients, and then Q.
    pub values: &'a [f64],
    /// The strategies that bind, with their multipliers, largest first.
    pub binding: &'a [(usize, f64)],
}

/// The free coefficients and then Q, proven optimal, or `None` if no proof was found. Of several
/// optimal inequalities it gives one that `suits`.
pub(super) fn optimum(
    strategies: impl Iterator<Item = Vec<i64>>,
    conditions: &[Vec<Surd>],
    numerical: Numerical,
    suits: &dyn Fn(&[Surd]) -> bool,
    progress: &dyn Progress,
) -> Option<Vec<Surd>> {
    let mut roots: Vec<_> = conditions.iter().flatten().flat_map(Surd::terms).map(|(root, _)| root).collect();
    roots.sort_unstable();
    roots.dedup();
    if roots.len() > MAX_ROOTS {
        return None;
    }
    let width = numerical.values.len();
    let strategy = |row: Vec<i64>| row.into_iter().chain([0]).map(Surd::from).collect();
    let strategies: Vec<Vec<Surd>> = strategies.map(strategy).collect();
    let binding = || numerical.binding.iter().map(|&(index, _)| &strategies[index]);

    let equation = |row: &Vec<Surd>, right: i64| [&row[..], &[right.into()]].concat();
    let primal = binding().map(|row| equation(row, 1)).chain(conditions.iter().map(|row| equation(row, 0)));
    let holds =
        |values: &[Surd]| strategies.iter().all(|row| product(row, values) <= Surd::one()) && suits(values);
    let values = Echelon::new(primal, progress)?.solution_near(numerical.values, &holds)?;

    // The conditions' multipliers come first, so that those left free are redundant and may be 0.
    let rows: Vec<&Vec<Surd>> = conditions.iter().chain(binding()).collect();
    let column = |at: usize| {
        rows.iter().map(|row| row[at].clone()).chain([i64::from(at + 1 == width).into()]).collect()
    };
    let guess = conditions.iter().map(|_| 0.0).chain(numerical.binding.iter().map(|&(_, y)| y));
    let proves = |multipliers: &[Surd]| {
        let weights = &multipliers[conditions.len()..];
        weights.iter().all(|y| *y >= Surd::zero())
            && weights.iter().cloned().sum::<Surd>() == values[width - 1]
    };
    Echelon::new((0..width).map(column), progress)?.solution_near(&guess.collect::<Vec<_>>(), &proves)?;
    Some(values)
}

fn product(row: &[Surd], values: &[Surd]) -> Surd {
    row.iter().zip(values).map(|(x, y)| x * y).sum()
}

/// Linear equations, each with a leading 1 in a column where the later ones have 0.
struct Echelon(Vec<(usize, Vec<Surd>)>);

impl Echelon {
    /// Each equation ends with its right-hand side. `None` if they contradict one another, or if the work
    /// is cancelled.
    fn new(equations: impl Iterator<Item = Vec<Surd>>, progress: &dyn Progress) -> Option<Self> {
        let mut rows = Vec::<(usize, Vec<Surd>)>::new();
        for mut equation in equations {
            progress.proceed().ok()?;
            for (pivot, row) in &rows {
                let factor = -&equation[*pivot];
                if !factor.is_zero() {
                    equation.iter_mut().zip(row).for_each(|(entry, other)| *entry += &(&factor * other));
                }
            }
            match equation.iter().position(|entry| !entry.is_zero()) {
                None => {}
                Some(pivot) if pivot + 1 == equation.len() => return None,
                Some(pivot) => {
                    let inverse = equation[pivot].inverse()?;
                    rows.push((pivot, equation.iter().map(|entry| entry * &inverse).collect()));
                }
            }
        }
        Some(Self(rows))
    }

    /// An acceptable solution whose free unknowns are `guess`, rounded as coarsely as will do.
    fn solution_near(&self, guess: &[f64], acceptable: &dyn Fn(&[Surd]) -> bool) -> Option<Vec<Surd>> {
        let with_denominator = |denominator: i64| {
            let round = |x: &f64| {
                BigRational::new(BigInt::from((x * denominator as f64).round() as i64), denominator.into())
            };
            let mut values: Vec<Surd> = guess.iter().map(|x| round(x).into()).collect();
            for (pivot, row) in self.0.iter().rev() {
                values[*pivot] = Surd::zero();
                values[*pivot] = &row[guess.len()] - &product(row, &values);
            }
            values
        };
        [120, 120_000, 120_000_000_000].into_iter().map(with_denominator).find(|values| acceptable(values))
    }
}
