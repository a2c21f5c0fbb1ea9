//! Whether an inequality is a facet of the local polytope.
//!
//! The polytope has dimension D = ∏ₚ(1 + letters of p) − 1. The strategies that reach the local bound
//! span a face, whose dimension is D minus the number of independent linear functions that vanish on all
//! of them. Those functions are found exactly, in integers. A facet has only one: the inequality itself.

use std::fmt;

use num_integer::Integer;

use super::integers::{Coefficients, Number, Search};
use super::stop::Stop;
use super::{LocalBoundError, StrategyTable};
use crate::{Scenario, Spec, Surd, Term};

pub(super) const MAX_DIMENSION: usize = 2500;
pub(super) const MAX_STRATEGIES: usize = 1 << 22;
/// The most entries in the table of one party.
const MAX_PARTY_ENTRIES: usize = 1 << 26;
/// The most operations on integers, a few seconds' worth, in each half of the test.
const MAX_STEPS: usize = 1 << 31;

/// The part of the local polytope on which an inequality is tight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Face {
    /// The dimension of the face.
    pub dimension: usize,
    /// The dimension of the whole polytope.
    pub polytope_dimension: usize,
    /// The number of deterministic strategies that reach the local bound.
    pub vertices: usize,
}

impl Face {
    /// Whether the face has the largest dimension that a face can have.
    pub fn is_facet(&self) -> bool {
        self.dimension + 1 == self.polytope_dimension
    }
}

impl fmt::Display for Face {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = if self.is_facet() { "a facet" } else { "not a facet" };
        let vertices = crate::language::counted(self.vertices, "optimal strategy");
        write!(
            out,
            "{verdict}: a face of dimension {} in {}, with {vertices}",
            self.dimension, self.polytope_dimension
        )
    }
}

impl Spec {
    /// The face of the local polytope at the true local bound, which tells whether the inequality is a facet.
    /// It is about the expression alone, and side constraints play no part in it.
    ///
    /// # Errors
    /// [`LocalBoundError::PolytopeTooLarge`] if the test would take more than a few seconds.
    pub fn face(&self) -> Result<Face, LocalBoundError> {
        let polytope = Polytope::new(self.scenario()).ok_or(LocalBoundError::PolytopeTooLarge)?;
        let terms = self.expression().expanded_terms().map_err(|_| LocalBoundError::PolytopeTooLarge)?;
        let zero = Surd::default();
        let mut dense = vec![&zero; polytope.coordinates()];
        terms.iter().for_each(|(term, value)| dense[polytope.coordinate(term)] = value);
        let coefficients = Coefficients::new(dense.into_iter().map(|value| (value, 1.0)), self.sense());
        if coefficients.cost() * polytope.steps() > MAX_STEPS as f64 {
            return Err(LocalBoundError::PolytopeTooLarge);
        }
        let optimal = coefficients.run(&polytope);
        let vanishing = polytope.vanishing_functions(&optimal).ok_or(LocalBoundError::PolytopeTooLarge)?;
        let polytope_dimension = polytope.coordinates() - 1;
        Ok(Face { dimension: polytope_dimension - vanishing, polytope_dimension, vertices: optimal.len() })
    }
}

/// Coordinates and strategies are numbered with party A as the most significant digit.
struct Polytope {
    /// The strategies of each party alone. A party's digit of a coordinate is 0 for the identity, and else
    /// counts the columns of its table from 1.
    parties: Vec<StrategyTable>,
}

impl Polytope {
    fn new(scenario: &Scenario) -> Option<Self> {
        let coordinates: f64 =
            scenario.parties().map(|party| 1.0 + scenario.letters(party).count() as f64).product();
        if coordinates > MAX_DIMENSION as f64 || scenario.strategy_count() > MAX_STRATEGIES as f64 {
            return None;
        }
        let tables =
            scenario.parties().map(|party| StrategyTable::of_party(scenario, party, MAX_PARTY_ENTRIES));
        Some(Self { parties: tables.collect::<Option<_>>()? })
    }

    fn coordinates(&self) -> usize {
        self.parties.iter().map(digits).product()
    }

    fn coordinate(&self, term: &Term) -> usize {
        self.parties.iter().zip(term).fold(0, |index, (table, letter)| {
            index * digits(table) + table.columns().partition_point(|column| column[0] <= *letter)
        })
    }

    fn steps(&self) -> f64 {
        let (mut visits, mut size, mut steps) = (1, self.coordinates(), 0.0);
        for table in &self.parties {
            visits *= table.rows().len();
            steps += (visits * size) as f64;
            size /= digits(table);
        }
        steps
    }

    /// Hands `found` the value of every strategy of the parties from `party` on, in order.
    fn evaluate<T: Number>(&self, party: usize, coefficients: &[T], found: &mut impl FnMut(&T)) {
        let Some(table) = self.parties.get(party) else { return found(&coefficients[0]) };
        let (of_identity, of_letters) = coefficients.split_at(coefficients.len() / digits(table));
        let mut rest = of_identity.to_vec();
        for row in table.rows() {
            rest.clone_from_slice(of_identity);
            for (&sign, block) in row.iter().zip(of_letters.chunks(rest.len())) {
                rest.iter_mut().zip(block).for_each(|(sum, value)| sum.add_signed(value, sign as i8));
            }
            self.evaluate(party + 1, &rest, found);
        }
    }

    /// The coordinates at which a strategy is 1 in the Collins–Gisin basis. It is 0 at the others.
    fn support(&self, mut strategy: usize) -> Vec<usize> {
        let (mut support, mut stride) = (vec![0], 1);
        for table in self.parties.iter().rev() {
            // A letter is 1 exactly when its outcome happens.
            let row = [&1].into_iter().chain(table.row(strategy % table.rows().len()));
            let ones = row.enumerate().filter(|(_, value)| **value == 1);
            support =
                ones.flat_map(|(digit, _)| support.iter().map(move |low| digit * stride + low)).collect();
            (strategy, stride) = (strategy / table.rows().len(), stride * digits(table));
        }
        support
    }

    /// The number of independent functions that vanish on the strategies, or `None` past the budget.
    fn vanishing_functions(&self, strategies: &[usize]) -> Option<usize> {
        let size = self.coordinates();
        let mut basis: Vec<Vec<i64>> =
            (0..size).map(|one| (0..size).map(|place| (place == one).into()).collect()).collect();
        let mut steps = 0;
        // The last strategies have the fewest ones, so starting with them keeps the integers small.
        for &strategy in strategies.iter().rev() {
            if basis.len() == 1 {
                break;
            }
            let support = self.support(strategy);
            let value = |function: &Vec<i64>| support.iter().map(|&place| i128::from(function[place])).sum();
            let mut values: Vec<i64> =
                basis.iter().map(|f| i128::try_into(value(f)).ok()).collect::<Option<_>>()?;
            steps +=
                basis.len() * support.len() + 8 * size * values.iter().filter(|&&value| value != 0).count();
            if steps > MAX_STEPS {
                return None;
            }
            let pivot =
                (0..basis.len()).filter(|&f| values[f] != 0).min_by_key(|&f| values[f].unsigned_abs());
            let Some(pivot) = pivot else { continue };
            let (lost, lost_value) = (basis.swap_remove(pivot), values.swap_remove(pivot));
            for (function, value) in basis.iter_mut().zip(values).filter(|(_, value)| *value != 0) {
                *function = eliminate(function, value, &lost, lost_value)?;
            }
        }
        Some(basis.len())
    }
}

/// The identity and a party's letters.
fn digits(table: &StrategyTable) -> usize {
    1 + table.columns().len()
}

/// b·f − a·g in lowest terms, where f has the value a and g the value b. `None` if it overflows.
fn eliminate(f: &[i64], a: i64, g: &[i64], b: i64) -> Option<Vec<i64>> {
    let wide = f
        .iter()
        .zip(g)
        .map(|(&f, &g)| (i128::from(b) * i128::from(f)).checked_sub(i128::from(a) * i128::from(g)));
    let wide: Vec<_> = wide.collect::<Option<_>>()?;
    let common = wide.iter().fold(0, |common: i128, entry| if common == 1 { 1 } else { common.gcd(entry) });
    wide.into_iter().map(|entry| if common > 1 { entry / common } else { entry }.try_into().ok()).collect()
}

impl Search for Polytope {
    /// The numbers of all optimal strategies.
    type Found = Vec<usize>;

    fn run<T: Number>(&self, coefficients: &[T], _: Stop) -> Vec<usize> {
        let (mut best, mut optimal, mut number) = (None, Vec::new(), 0);
        self.evaluate(0, coefficients, &mut |value| {
            if best.as_ref().is_none_or(|best| value > best) {
                best = Some(value.clone());
                optimal.clear();
            }
            optimal.extend((best.as_ref() == Some(value)).then_some(number));
            number += 1;
        });
        optimal
    }
}
