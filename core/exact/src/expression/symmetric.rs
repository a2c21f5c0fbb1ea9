//! The bracket notation of Pál, Vértesi and Navascués for parties with two ±1 observables each.
//!
//! In `[α₁, α₂; α₁₁, α₁₂, α₂₂; ...]`, entry j (from 0) of row k multiplies the sum of all distinct
//! k-party correlators in which j parties use setting 2.

use crate::{Expression, ExpressionError, Letter, Scenario, ScenarioError, Setting, Surd, Term};

impl Expression {
    /// The expression of the bracket notation, with one party for each row.
    pub fn from_symmetric_notation(rows: &[Vec<Surd>]) -> Result<Self, ExpressionError> {
        let scenario = Scenario::uniform(rows.len(), 2, 2)?;
        let mut orbits = Vec::new();
        for (order, row) in (1..).zip(rows) {
            check_row(order, row.len())?;
            orbits.extend(
                row.iter().enumerate().map(|(twos, value)| (orbit(rows.len(), order, twos), value.clone())),
            );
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
        let entry = |order, twos| self.coefficient(&orbit(parties, order, twos)).cloned().unwrap_or_default();
        let row = |order| (0..=order).map(|twos| entry(order, twos)).collect();
        self.fits_symmetric_notation().then(|| (1..=parties).map(row).collect())
    }
}

fn check_row(row: usize, found: usize) -> Result<(), ExpressionError> {
    if row > Scenario::MAX_PARTIES {
        return Err(ScenarioError::Parties(row).into());
    }
    if found == row + 1 { Ok(()) } else { Err(ExpressionError::SymmetricRow { row, found }) }
}

fn settings(order: usize, twos: usize) -> impl Iterator<Item = Setting> {
    (0..order).map(move |place| Setting((place + twos >= order).into()))
}

fn orbit(parties: usize, order: usize, twos: usize) -> Term {
    let letters = settings(order, twos).map(|setting| Some(Letter::observable(setting)));
    std::iter::repeat_n(None, parties - order).chain(letters).collect()
}

/// The settings of the correlator that each entry of a row multiplies, if the row has the right length.
pub(crate) fn symmetric_row(
    order: usize,
    length: usize,
) -> Result<impl Iterator<Item = Vec<Setting>>, ExpressionError> {
    check_row(order, length)?;
    Ok((0..length).map(move |twos| settings(order, twos).collect()))
}
