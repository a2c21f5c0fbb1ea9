//! The grammar of sums that no exchange of parties changes.

use num_traits::Zero;

use super::SpecError;
use super::arithmetic::Context;
use super::formula::{Formula, Symbol};
use super::limits::MAX_FACTORS;
use super::operator::Operator;
use super::parser::{Parsed, Parser};
use crate::expression::{check_row, row_settings};
use crate::{Scenario, Surd};

impl Parser<'_> {
    /// The part after `symmetric`: terms in round brackets, all rows of coefficients, or `full` and the last row.
    pub fn symmetric_sum(&mut self) -> Parsed<Formula> {
        if self.at('(') {
            return self.orbits();
        }
        let start = self.span.start;
        let is_full = self.eat_name("full")?;
        let (sum, order) = if is_full { self.full_row()? } else { self.rows()? };
        self.symmetric_rows.push((order, self.since(start)));
        self.full_rows.extend(is_full.then(|| (order, self.since(start))));
        Ok(sum)
    }

    fn orbits(&mut self) -> Parsed<Formula> {
        let mut sum = Formula::default();
        for (monomial, value) in self.bracketed(Context::Inequality)?.terms {
            let Symbol::Product(factors) = monomial.symbol else {
                return Err(SpecError::new("symmetric(...) takes products of observables, or probabilities"));
            };
            let mut operators: Vec<_> = factors.into_iter().map(|(_, operator)| operator).collect();
            operators.sort();
            sum.add(Formula::term(Symbol::Orbit(operators), false, value), &mut self.meter)?;
        }
        Ok(sum)
    }

    /// The sum, and the number of rows.
    fn rows(&mut self) -> Parsed<(Formula, usize)> {
        self.expect('[', "`[`, as in symmetric [0, 0; 1, 1, -1]")?;
        let (mut sum, mut order, mut factors) = (Formula::default(), 0, 0);
        while order == 0 || (self.eat(';')? && !self.at(']')) {
            order += 1;
            let (row, span) = self.spanned(|parser| parser.list(Self::real_number))?;
            check_row(order, row.len()).map_err(|error| SpecError::at(span.clone(), error))?;
            factors += order * row.iter().filter(|value| !value.is_zero()).count();
            if factors > MAX_FACTORS {
                let message =
                    format!("the terms up to this row have more than the limit of {MAX_FACTORS} factors");
                return Err(SpecError::at(span, message));
            }
            self.add_row(&mut sum, row)?;
        }
        self.expect(']', "`,`, `;` or `]`")?;
        Ok((sum, order))
    }

    /// The sum, and the number of parties.
    fn full_row(&mut self) -> Parsed<(Formula, usize)> {
        self.expect('[', "`[`, as in symmetric full [1, 0, -1, 0]")?;
        let (row, span) = self.spanned(|parser| parser.list(Self::real_number))?;
        let (parties, limit) = (row.len() - 1, Scenario::MAX_PARTIES);
        if !(1..=limit).contains(&parties) {
            let rule = format!(
                "symmetric full [...] has n + 1 coefficients for n parties, from 1 to the limit of {limit}"
            );
            return Err(SpecError::at(span, rule));
        }
        self.expect(']', "`,` or `]`, since symmetric full [...] has only one row")?;
        let mut sum = Formula::default();
        self.add_row(&mut sum, row)?;
        Ok((sum, parties))
    }

    /// Zeros are left out, but for the first entry, so that a row of zeros is still no number.
    fn add_row(&mut self, sum: &mut Formula, row: Vec<Surd>) -> Parsed<()> {
        let order = row.len() - 1;
        for (twos, value) in
            row.into_iter().enumerate().filter(|(twos, value)| *twos == 0 || !value.is_zero())
        {
            let orbit = row_settings(order, twos).map(Operator::Observable).collect();
            sum.add(Formula::term(Symbol::Orbit(orbit), false, value), &mut self.meter)?;
        }
        Ok(())
    }
}
