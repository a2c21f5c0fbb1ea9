//! The bracket notation of Pál, Vértesi and Navascués for parties with two ±1 observables each.
//!
//! In `[α₁, α₂; α₁₁, α₁₂, α₂₂; ...]`, entry j (from 0) of row k multiplies the sum of all distinct
//! k-party correlators in which j parties use setting 2.

use num_traits::Zero;

use crate::{Expression, ExpressionError, Letter, Scenario, ScenarioError, Setting, Surd, Term};

impl Expression {
    /// The expression of the bracket notation, with one party for each row.
    pub fn from_symmetric_notation(rows: &[Vec<Surd>]) -> Result<Self, ExpressionError> {
        let scenario = Scenario::uniform(rows.len(), 2, 2)?;
        let mut orbits = Vec::new();
        for (order, row) in (1..).zip(rows) {
            check_row(order, row.len())?;
            let entries = row.iter().enumerate().filter(|(_, value)| !value.is_zero());
            orbits.extend(entries.map(|(twos, value)| (orbit(rows.len(), order, twos), value.clone())));
        }
        Self::symmetric(scenario, orbits)
    }

    /// The rows of the bracket notation, if the expression is symmetric, has two ±1 observables at each
    /// party, and has no constant term.
    pub fn symmetric_notation(&self) -> Option<Vec<Vec<Surd>>> {
        self.symmetric_rows().filter(|_| self.constant() == Surd::default())
    }

    pub(crate) fn fits_symmetric_notation(&self) -> bool {
        self.is_symmetric() && self.scenario().shape()[0] == [2, 2]
    }

    /// The rows of the bracket notation, which leave out the constant term.
    pub(crate) fn symmetric_rows(&self) -> Option<Vec<Vec<Surd>>> {
        let parties = self.scenario().party_count();
        self.fits_symmetric_notation().then(|| {
            let mut rows: Vec<_> = (1..=parties).map(|order| vec![Surd::default(); order + 1]).collect();
            for ((order, twos), value) in self.entries().filter(|((order, _), _)| *order > 0) {
                rows[order - 1][twos] = value.clone();
            }
            rows
        })
    }

    /// The last row of the bracket notation, which holds the correlators of all parties, if it is not all zeros.
    pub(crate) fn full_row(&self) -> Option<Vec<Surd>> {
        let parties = self.fits_symmetric_notation().then(|| self.scenario().party_count())?;
        let mut row = None;
        for ((_, twos), value) in self.entries().filter(|((order, _), _)| *order == parties) {
            row.get_or_insert_with(|| vec![Surd::default(); parties + 1])[twos] = value.clone();
        }
        row
    }

    /// For an expression that fits the notation: each coefficient, with its row and its place in the row.
    fn entries(&self) -> impl Iterator<Item = ((usize, usize), &Surd)> {
        let from = |term: &Term, setting| {
            term.len() - term.partition_point(|letter| *letter < Some(Letter::observable(Setting(setting))))
        };
        self.stored_terms().map(move |(term, value)| ((from(term, 0), from(term, 1)), value))
    }
}

pub(crate) fn check_row(row: usize, found: usize) -> Result<(), ExpressionError> {
    if row > Scenario::MAX_PARTIES {
        return Err(ScenarioError::Parties(row).into());
    }
    if found == row + 1 { Ok(()) } else { Err(ExpressionError::SymmetricRow { row, found }) }
}

/// The settings of the correlator that an entry of a row multiplies.
pub(crate) fn row_settings(order: usize, twos: usize) -> impl Iterator<Item = Setting> {
    (0..order).map(move |place| Setting((place + twos >= order).into()))
}

fn orbit(parties: usize, order: usize, twos: usize) -> Term {
    let letters = row_settings(order, twos).map(|setting| Some(Letter::observable(setting)));
    std::iter::repeat_n(None, parties - order).chain(letters).collect()
}
