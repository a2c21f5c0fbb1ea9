//! The compiler's own check of a local bound: the extreme of Σ coefficient × entry over the rows of the
//! strategy table. It shares nothing with the search that found the bound.

use crate::Sense;
use crate::fraction::{ConstFraction, gcd};
use crate::tables::{Constant, Expression, Name, Number, Table, Tables};

/// The most columns of a strategy table that the compiler checks.
pub(super) const MAX_COLUMNS: usize = 150;

/// An inequality in integers over one denominator.
struct Weights {
    /// One for each column of the strategy table, and then zeros.
    columns: [i128; MAX_COLUMNS],
    constant: i128,
    denominator: i128,
}

impl Tables {
    /// Whether the local bound is the best value that the inequality takes on a row of the strategy table, and
    /// the constant agrees with it. Side constraints can only make the constant less extreme.
    ///
    /// It is false too if a coefficient is irrational or a table is missing.
    pub const fn local_bound_matches_strategies(&self) -> bool {
        let (Some(best), Some(bound)) = (self.best_value(), &self.local_bound) else { return false };
        if !matches!(fraction(&bound.value), Some(value) if value.compare(best).is_eq()) {
            return false;
        }
        let constrained = !matches!(self.constraints, Table::Listed([]));
        match (self.constant, self.sense) {
            (Constant::Exactly(p, q), _) if !constrained => best.equals(p, q),
            (Constant::Exactly(p, q), Sense::Maximise) => best.is_at_least(p, q),
            (Constant::Exactly(p, q), Sense::Minimise) => best.is_at_most(p, q),
            _ => constrained,
        }
    }

    const fn best_value(&self) -> Option<ConstFraction> {
        let Table::Listed(Expression::Terms(terms) | Expression::SymmetricTerms(terms)) = self.inequality
        else {
            return None;
        };
        let Some(strategies) = &self.strategies else { return None };
        let Some(weights) = Weights::new(terms, strategies.columns) else { return None };
        let (columns, _) = weights.columns.split_at(strategies.columns.len());
        let sign = if matches!(self.sense, Sense::Maximise) { 1 } else { -1 };
        let largest = match strategies.rows {
            Table::Listed(rows) => largest_listed(rows, columns, sign),
            Table::Packed(bytes) => largest_packed(bytes, columns, sign),
        };
        Some(ConstFraction::new(weights.constant + sign * largest, weights.denominator))
    }
}

impl Weights {
    /// `None` unless the coefficients are rational, and the terms but the constant are columns, in order.
    const fn new(terms: &[(Name, Number)], columns: &[Name]) -> Option<Self> {
        let mut weights = Self { columns: [0; MAX_COLUMNS], constant: 0, denominator: 1 };
        let mut rest = terms;
        while let [(_, coefficient), later @ ..] = rest {
            let Some(value) = fraction(coefficient) else { return None };
            weights.denominator *= value.denominator() / gcd(weights.denominator, value.denominator());
            rest = later;
        }
        let (mut rest, mut column) = (terms, 0);
        while let [(name, coefficient), later @ ..] = rest {
            let Some(value) = fraction(coefficient) else { return None };
            let weight = value.numerator() * (weights.denominator / value.denominator());
            if name.eq_ignore_ascii_case("1") {
                weights.constant += weight;
            } else {
                while column < columns.len() && !columns[column].eq_ignore_ascii_case(name) {
                    column += 1;
                }
                if column == columns.len() {
                    return None;
                }
                weights.columns[column] += weight;
            }
            rest = later;
        }
        Some(weights)
    }
}

const fn fraction(number: &Number) -> Option<ConstFraction> {
    match *number {
        Number::Integer(integer) => Some(ConstFraction::new(integer, 1)),
        Number::Fraction(numerator, denominator) => Some(ConstFraction::new(numerator, denominator)),
        Number::Sum(_) | Number::Large(_) => None,
    }
}

/// The largest of `sign` × (row · weights).
const fn largest_listed(mut rows: &[&[i64]], weights: &[i128], sign: i128) -> i128 {
    let mut largest = -i128::MAX;
    while let [row, later @ ..] = rows {
        let (mut sum, mut column) = (0, 0);
        while column < weights.len() {
            sum += weights[column] * row[column] as i128;
            column += 1;
        }
        if sign * sum > largest {
            largest = sign * sum;
        }
        rows = later;
    }
    largest
}

/// The same for a packed list of entries. It decodes them in place, as a call is slow in the compiler.
const fn largest_packed(mut bytes: &[u8], weights: &[i128], sign: i128) -> i128 {
    // The list stands behind its length.
    while let [byte, later @ ..] = bytes {
        bytes = later;
        if *byte < 0x80 {
            break;
        }
    }
    let (mut largest, mut sum, mut column, width) = (-i128::MAX, 0, 0, weights.len());
    let (mut folded, mut shift) = (0, 0);
    while let [byte, later @ ..] = bytes {
        bytes = later;
        folded |= (*byte as i128 & 0x7F) << shift;
        if *byte >= 0x80 {
            shift += 7;
            continue;
        }
        sum += weights[column] * ((folded >> 1) ^ -(folded & 1));
        (folded, shift, column) = (0, 0, column + 1);
        if column == width {
            if sign * sum > largest {
                largest = sign * sum;
            }
            (sum, column) = (0, 0);
        }
    }
    largest
}
