//! The linear program of locality, by the simplex method.
//!
//! With white noise at the origin, minimise t = Σ wₛ over weights wₛ ≥ 0 on the deterministic strategies, such
//! that Σ wₛ·Eₖ(s) lies in each row's interval. The data are local if t ≤ 1, since noise fills the rest, and
//! otherwise 1/t is their critical visibility. The prices of the rows are then a Bell inequality.
//!
//! The strategies are never listed: the one to bring into the basis is an optimum of that inequality.

use std::cmp::Ordering::{Equal, Greater, Less};

use super::arithmetic::{Inverse, Number, dot};
use super::table::{Numbers, Table};
use crate::{Error, Expression, Letter, LocalBound, Progress, Result, Scenario, Sense, Strategy, Term};

/// A float pivot that is smaller, beside the largest of its column, is not taken.
const SMALLEST_PIVOT: f64 = 1e-7;

/// Two steps in floats that differ by less than this are equally long.
const TIE: f64 = 1e-12;

/// So many strategies for each row are kept after they leave the basis.
const POOL_PER_ROW: usize = 2;

#[derive(Clone)]
pub(super) enum Variable {
    /// The value of a row.
    Row(usize),
    /// The weight of a strategy.
    Weight(Strategy),
}

/// A vertex of the program.
#[derive(Clone)]
pub(super) struct Basis {
    pub variables: Vec<Variable>,
    /// For each row outside the basis, the end of its interval that it is at.
    pub ends: Vec<Option<usize>>,
}

impl Basis {
    pub fn of_rows(count: usize) -> Self {
        Self { variables: (0..count).map(Variable::Row).collect(), ends: vec![None; count] }
    }
}

/// Where the method stopped.
pub(super) struct Solution<N> {
    /// False if no mixture meets the intervals at any visibility, or if the pivots ran out before one did.
    pub is_feasible: bool,
    /// Whether it stopped because no step gains.
    pub is_optimal: bool,
    pub prices: Vec<N>,
    pub mixture: Vec<(N, Strategy)>,
}

pub(super) struct Simplex<'a, N> {
    table: &'a Table,
    numbers: &'a Numbers<N>,
    inverse: Box<dyn Inverse<N>>,
    pub basis: Basis,
    /// The strategies that have left the basis, with their columns. They are cheap to try first.
    pool: Vec<(Strategy, Vec<N>)>,
    /// The gain of the last strategy that a search found. One of the pool must come near it.
    last_gain: f64,
}

/// A variable that enters the basis, and whether it falls from the upper end of its interval.
struct Entering<N> {
    variable: Variable,
    column: Vec<N>,
    falls: bool,
}

fn indivisible() -> Error {
    Error::TooLarge("the data hold too many different square roots for an exact local model".into())
}

impl<'a, N: Number> Simplex<'a, N> {
    /// Starts from as much of a basis as is independent.
    pub fn new(
        table: &'a Table,
        numbers: &'a Numbers<N>,
        inverse: Box<dyn Inverse<N>>,
        start: &Basis,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let basis = Basis::of_rows(table.rows.len());
        let mut simplex = Self { table, numbers, inverse, basis, pool: Vec::new(), last_gain: 0.0 };
        for variable in start.variables.iter().filter(|variable| matches!(variable, Variable::Weight(_))) {
            progress.proceed()?;
            let column = simplex.column(variable);
            let image = simplex.inverse.of_column(&column);
            let is_free = |&row: &usize| start.ends[row].is_some() && simplex.basis.ends[row].is_none();
            let place =
                (0..image.len()).filter(is_free).max_by(|&a, &b| image[a].size().total_cmp(&image[b].size()));
            if let Some(place) = place.filter(|&place| image[place].sign().is_ne()) {
                simplex.inverse.replace(place, &column, &image).ok_or_else(indivisible)?;
                (simplex.basis.variables[place], simplex.basis.ends[place]) =
                    (variable.clone(), start.ends[place]);
            }
        }
        Ok(simplex)
    }

    /// Takes up to so many steps. With `until_local` it stops at the first mixture whose weight is at most 1.
    pub fn solve(
        &mut self,
        mut steps: usize,
        until_local: bool,
        progress: &dyn Progress,
    ) -> Result<Solution<N>> {
        loop {
            progress.proceed()?;
            let values = self.values();
            let misses: Vec<_> =
                self.basis.variables.iter().zip(&values).map(|(v, x)| self.miss(v, x)).collect();
            let is_feasible = misses.iter().all(|&miss| miss == 0);
            let cost = |(variable, &miss): (&Variable, &i8)| {
                N::of(if is_feasible { matches!(variable, Variable::Weight(_)).into() } else { miss })
            };
            let costs: Vec<_> = self.basis.variables.iter().zip(&misses).map(cost).collect();
            let prices = self.inverse.of_row(&costs);
            let is_done = steps == 0 || (until_local && is_feasible && dot(&costs, &values) <= N::one());
            let entering = if is_done { None } else { self.entering(&prices, N::of(is_feasible.into()))? };
            let Some(entering) = entering else {
                let weighted =
                    self.basis.variables.iter().zip(values).filter_map(|(variable, weight)| match variable {
                        Variable::Weight(strategy) if !weight.is_zero() => Some((weight, strategy.clone())),
                        _ => None,
                    });
                return Ok(Solution {
                    is_feasible,
                    is_optimal: !is_done,
                    prices,
                    mixture: weighted.collect(),
                });
            };
            self.step(entering, &values, &misses)?;
            steps -= 1;
        }
    }

    /// Hands the strategies that were tried on to a fresh start from the same basis.
    pub fn inherit(&mut self, earlier: Self) {
        self.pool = earlier.pool;
    }

    fn column(&self, variable: &Variable) -> Vec<N> {
        let strategy = match variable {
            Variable::Row(row) => {
                return (0..self.table.rows.len()).map(|k| N::of(-i8::from(k == *row))).collect();
            }
            Variable::Weight(strategy) => strategy,
        };
        let terms = self.table.terms.iter().zip(&self.numbers.noise);
        let means: Vec<_> = terms
            .map(|(term, noise)| N::of(term_value(&self.table.scenario, strategy, term)).minus(noise))
            .collect();
        let value = |row: &Vec<(usize, N)>| {
            let mut sum = N::zero();
            row.iter().for_each(|(term, coefficient)| sum.add_product(coefficient, &means[*term]));
            sum
        };
        self.numbers.rows.iter().map(value).collect()
    }

    fn values(&self) -> Vec<N> {
        let at_end =
            |(end, ends): (&Option<usize>, &[N; 2])| end.map_or_else(N::zero, |end| ends[end].clone());
        self.inverse
            .of_column(&self.basis.ends.iter().zip(&self.numbers.ends).map(at_end).collect::<Vec<_>>())
    }

    fn limits(&self, variable: &Variable) -> [Option<N>; 2] {
        match variable {
            Variable::Row(row) => self.numbers.ends[*row].clone().map(Some),
            Variable::Weight(_) => [Some(N::zero()), None],
        }
    }

    /// −1 for a value below its limits, 1 for one above, and otherwise 0.
    fn miss(&self, variable: &Variable, value: &N) -> i8 {
        let [lower, upper] = self.limits(variable).map(|limit| limit.map(|limit| value.minus(&limit).sign()));
        i8::from(upper == Some(Greater)) - i8::from(lower == Some(Less))
    }

    /// A variable whose entry gains, if there is one. A strategy costs `cost`.
    fn entering(&mut self, prices: &[N], cost: N) -> Result<Option<Entering<N>>> {
        let may_move = |&row: &usize| {
            let [lower, upper] = &self.numbers.ends[row];
            upper.minus(lower).sign().is_gt()
                && matches!((self.basis.ends[row], prices[row].sign()), (Some(0), Less) | (Some(1), Greater))
        };
        if let Some(row) =
            (0..prices.len()).filter(may_move).max_by(|&a, &b| prices[a].size().total_cmp(&prices[b].size()))
        {
            let variable = Variable::Row(row);
            return Ok(Some(Entering {
                column: self.column(&variable),
                variable,
                falls: self.basis.ends[row] == Some(1),
            }));
        }
        let gain = |column: &[N]| Some(dot(prices, column).minus(&cost)).filter(|gain| gain.sign().is_gt());
        let gains = self
            .pool
            .iter()
            .enumerate()
            .filter_map(|(place, (_, column))| Some((place, gain(column)?.size())));
        if let Some((place, _)) =
            gains.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|best| best.1 > self.last_gain / 2.0)
        {
            let (strategy, column) = self.pool.swap_remove(place);
            return Ok(Some(Entering { variable: Variable::Weight(strategy), column, falls: false }));
        }
        let mut coefficients = vec![N::zero(); self.table.terms.len()];
        for (row, price) in self.numbers.rows.iter().zip(prices) {
            row.iter().for_each(|(term, coefficient)| coefficients[*term].add_product(price, coefficient));
        }
        let terms = self.table.terms.iter().cloned().zip(N::as_coefficients(coefficients));
        let best = LocalBound::of(&Expression::new(self.table.scenario.clone(), terms)?, Sense::Maximise)?;
        let variable = Variable::Weight(best.strategy().clone());
        let column = self.column(&variable);
        let found = gain(&column);
        self.last_gain = found.as_ref().map_or(0.0, N::size);
        Ok(found.map(|_| Entering { variable, column, falls: false }))
    }

    /// Moves the entering variable until a basic one reaches a limit, or it reaches its own other end.
    fn step(&mut self, entering: Entering<N>, values: &[N], misses: &[i8]) -> Result<()> {
        let Entering { variable, column, falls } = entering;
        let image = self.inverse.of_column(&column);
        let smallest =
            if N::IS_ROUNDED { SMALLEST_PIVOT * image.iter().map(N::size).fold(0.0, f64::max) } else { 0.0 };
        let mut nearest: Option<(N, usize, usize)> = None;
        for (place, pivot) in
            image.iter().enumerate().filter(|(_, x)| x.sign().is_ne() && x.size() >= smallest)
        {
            let rate = if falls { pivot.clone() } else { N::zero().minus(pivot) };
            let end = match (rate.sign(), misses[place]) {
                (Greater, -1) | (Less, 0) => 0,
                (Greater, 0) | (Less, 1) => 1,
                _ => continue,
            };
            let Some(limit) = &self.limits(&self.basis.variables[place])[end] else { continue };
            let length = limit.minus(&values[place]).times(&rate.inverse().ok_or_else(indivisible)?);
            let is_nearer = nearest.as_ref().is_none_or(|(least, other, _)| {
                let gap = length.minus(least);
                // Among equal steps the largest pivot is the most accurate.
                match if N::IS_ROUNDED && gap.size() < TIE {
                    Equal
                } else {
                    gap.partial_cmp(&N::zero()).unwrap_or(Equal)
                } {
                    Equal => pivot.size() > image[*other].size(),
                    order => order == Less,
                }
            });
            if is_nearer {
                nearest = Some((length, place, end));
            }
        }
        if let Variable::Row(row) = variable {
            let [lower, upper] = &self.numbers.ends[row];
            let crosses = nearest.as_ref().is_none_or(|(length, ..)| upper.minus(lower) <= *length);
            self.basis.ends[row] = crosses.then_some(usize::from(!falls));
            if crosses {
                return Ok(());
            }
        }
        let (_, place, end) =
            nearest.ok_or_else(|| Error::Failed("the linear program of locality lost accuracy".into()))?;
        self.inverse.replace(place, &column, &image).ok_or_else(indivisible)?;
        match std::mem::replace(&mut self.basis.variables[place], variable) {
            Variable::Row(row) => self.basis.ends[row] = Some(end),
            Variable::Weight(strategy) => {
                let column = self.column(&Variable::Weight(strategy.clone()));
                if self.pool.len() >= POOL_PER_ROW * image.len() {
                    self.pool.remove(0);
                }
                self.pool.push((strategy, column));
            }
        }
        Ok(())
    }
}

/// The value that a deterministic strategy gives a product of letters.
pub(super) fn term_value(scenario: &Scenario, strategy: &Strategy, term: &Term) -> i8 {
    let value = |(party, letter): (_, &Option<Letter>)| {
        letter
            .map_or(1, |letter| scenario.letter_value(party, letter, strategy.outcome(party, letter.setting)))
    };
    scenario.parties().zip(term).map(value).product()
}
