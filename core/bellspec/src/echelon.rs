//! Linear equations in reduced row echelon form, by Gauss–Jordan elimination in exact arithmetic.
//!
//! Floats cannot tell a dependent equation from a nearly dependent one, and would call constraints
//! contradictory that are not.

use std::collections::BTreeMap;

use num_traits::{One, Zero};

use crate::{Error, Progress, Result, Surd};

/// An equation that misses a combination of the others by less than this, relative to its coefficients,
/// is that combination with rounded numbers. Leaving it out can only weaken a bound.
const ROUNDED: f64 = 1e-11;

/// A sparse linear function.
pub(crate) type Row<K> = BTreeMap<K, Surd>;

/// An equation `row` = 0, in which `unknown` has the coefficient 1. No other equation holds that unknown.
pub(crate) struct Solved<K> {
    pub unknown: K,
    pub row: Row<K>,
    /// The weights of the given equations that add up to this one.
    pub weights: Row<usize>,
}

/// Solves each of the equations row = 0 for one unknown. The key `constant` stands for the number 1.
pub(crate) fn solve<K: Ord + Clone>(
    equations: Vec<Row<K>>,
    constant: &K,
    progress: &dyn Progress,
) -> Result<Vec<Solved<K>>> {
    let largest = |row: &Row<K>| {
        let sizes = row.iter().filter(|(key, _)| *key != constant).map(|(key, x)| (key, x.to_f64().abs()));
        sizes.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(key, size)| (key.clone(), size))
    };
    let mut solved: Vec<Solved<K>> = Vec::new();
    for (index, mut row) in equations.into_iter().enumerate() {
        progress.proceed()?;
        row.retain(|_, value| !value.is_zero());
        let size = largest(&row).map_or(0.0, |(_, size)| size);
        let mut weights = Row::from([(index, Surd::one())]);
        solved.iter().for_each(|known| known.eliminate(&mut row, &mut weights));
        let Some((unknown, _)) = largest(&row) else {
            if row.values().any(|rest| rest.to_f64().abs() > ROUNDED * size) {
                return Err(Error::Invalid(
                    "the side constraints contradict one another: no probabilities meet them all".into(),
                ));
            }
            continue;
        };
        let inverse = row[&unknown].inverse().ok_or_else(|| {
            Error::TooLarge("the side constraints hold too many different square roots".into())
        })?;
        row.values_mut().chain(weights.values_mut()).for_each(|value| *value = &*value * &inverse);
        let next = Solved { unknown, row, weights };
        solved.iter_mut().for_each(|known| next.eliminate(&mut known.row, &mut known.weights));
        solved.push(next);
    }
    Ok(solved)
}

impl<K: Ord + Clone> Solved<K> {
    fn eliminate(&self, row: &mut Row<K>, weights: &mut Row<usize>) {
        if let Some(factor) = row.get(&self.unknown).cloned() {
            subtract(row, &factor, &self.row);
            subtract(weights, &factor, &self.weights);
        }
    }
}

fn subtract<K: Ord + Clone>(row: &mut Row<K>, factor: &Surd, other: &Row<K>) {
    other.iter().for_each(|(key, value)| *row.entry(key.clone()).or_default() -= &(factor * value));
    row.retain(|_, value| !value.is_zero());
}
