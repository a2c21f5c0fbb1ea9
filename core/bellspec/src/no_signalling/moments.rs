//! The no-signalling set in terms of moments, the means of all products of one letter or none a party.
//!
//! No-signalling is built into these variables, and each row says that one probability is not negative.

use bellspec_exact::{Expression, Letter, Party, Scenario};

use super::Polytope;
use crate::linear::{Form, LinearProgram};
use crate::{Error, Result};

/// The most moments that leave out a party. They are the dense part of the solver's work.
const MAX_MARGINALS: f64 = 1500.0;
/// The most entries of the program's matrix.
const MAX_ENTRIES: f64 = 2e6;

pub(super) struct Moments {
    letters: Vec<Vec<Letter>>,
    /// For each party, a multiple of each of its projectors, in the identity (0) and its letters (from 1).
    projectors: Vec<Vec<Form>>,
}

impl Moments {
    pub fn new(scenario: &Scenario) -> Result<Self> {
        let letters: Vec<Vec<Letter>> =
            scenario.parties().map(|party| scenario.letters(party).collect()).collect();
        let projectors: Vec<_> = scenario.parties().map(|party| projectors(scenario, party)).collect();
        let moments: f64 = letters.iter().map(|own| own.len() as f64 + 1.0).product();
        let marginals = moments - letters.iter().map(|own| own.len().max(1) as f64).product::<f64>();
        let entries: f64 =
            projectors.iter().map(|own| own.iter().map(Vec::len).sum::<usize>() as f64).product();
        if !entries.is_finite() {
            let parties = scenario.party_count();
            return Err(Error::TooLarge(format!(
                "the no-signalling program for {parties} parties is far past the limit of {MAX_ENTRIES:.0e} entries"
            )));
        }
        if marginals > MAX_MARGINALS || entries > MAX_ENTRIES {
            return Err(Error::TooLarge(format!(
                "the no-signalling program has {marginals:.3e} marginal moments and {entries:.3e} entries, \
                 and the limits are {MAX_MARGINALS} and {MAX_ENTRIES:.0e}"
            )));
        }
        Ok(Self { letters, projectors })
    }
}

fn projectors(scenario: &Scenario, party: Party) -> Vec<Form> {
    let (mut forms, mut first) = (Vec::new(), 1);
    for setting in scenario.settings(party) {
        let own = first..first + scenario.outcomes(party, setting) - 1;
        match own.len() {
            1 => forms.push(vec![(0, 1.0), (first, 1.0)]),
            _ => forms.extend(own.clone().map(|letter| vec![(letter, 1.0)])),
        }
        forms.push([(0, 1.0)].into_iter().chain(own.clone().map(|letter| (letter, -1.0))).collect());
        first = own.end;
    }
    if forms.is_empty() { vec![vec![(0, 1.0)]] } else { forms }
}

impl Polytope for Moments {
    fn program(&self) -> LinearProgram {
        let (mut rows, mut count): (Vec<Form>, usize) = (vec![vec![(0, -1.0)]], 1);
        for (letters, projectors) in self.letters.iter().zip(&self.projectors) {
            let radix = letters.len() + 1;
            let product = |row: &Form, projector: &Form| -> Form {
                row.iter()
                    .flat_map(|&(i, x)| projector.iter().map(move |&(j, y)| (i * radix + j, x * y)))
                    .collect()
            };
            rows = rows
                .iter()
                .flat_map(|row| projectors.iter().map(|projector| product(row, projector)))
                .collect();
            count *= radix;
        }
        let mut program = LinearProgram::maximising(vec![0.0; count]);
        program.equalities.push((vec![(0, 1.0)], 1.0));
        program.inequalities = rows.into_iter().map(|row| (row, 0.0)).collect();
        program
    }

    fn form(&self, expression: &Expression) -> Result<Form> {
        let terms = expression.expanded_terms().map_err(|error| Error::TooLarge(error.to_string()))?;
        let variable = |term: &[Option<Letter>]| {
            term.iter().zip(&self.letters).fold(0, |index, (letter, letters)| {
                let digit = letter.and_then(|letter| letters.binary_search(&letter).ok());
                index * (letters.len() + 1) + digit.map_or(0, |position| position + 1)
            })
        };
        let form = terms.iter().map(|(term, value)| (variable(term), value.to_f64()));
        Ok(form.filter(|&(variable, _)| variable != 0).collect())
    }
}
