//! An expression term by term as its author wrote it.
//!
//! P(A1=0, B1=0) and (1 + A1 + B1 + A1·B1)/4 are one expression. On finite data they differ all the same:
//! the first uses the trials of one pair of settings, and the second takes its marginals from all of them.

use std::fmt;

use num_traits::Zero;

use super::probability::{from_operators, in_reading_order};
use crate::expression::{arrangement_count, check_expansion, next_arrangement, sorted};
use crate::language::operator::{Operator, OperatorSum, Products, product_text};
use crate::surd::signed_sum;
use crate::{Expression, ExpressionError, Scenario, Sense, Spec, SpecError, Surd};

/// Products of observables and of events, one factor for each party, with their coefficients.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Written {
    scenario: Scenario,
    terms: Vec<(Vec<Operator>, Surd)>,
}

impl Written {
    /// The sum of these terms, in the order in which papers list them. A repeated term adds up.
    pub fn new(scenario: &Scenario, terms: impl IntoIterator<Item = (Vec<Operator>, Surd)>) -> Self {
        let mut products = Products::new();
        terms.into_iter().for_each(|(product, value)| *products.entry(product).or_default() += &value);
        products.retain(|_, value| !value.is_zero());
        Self { scenario: scenario.clone(), terms: in_reading_order(products) }
    }

    /// An expression in its letters.
    ///
    /// # Errors
    /// If it has too many terms to write out.
    pub fn of(expression: &Expression) -> Result<Self, ExpressionError> {
        let (scenario, terms) = (expression.scenario(), expression.all_terms()?.into_iter());
        Ok(Self::new(
            scenario,
            terms.map(|(term, value)| (Operator::of_term(scenario, &term), value.clone())),
        ))
    }

    /// The parties, settings and outcomes.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// The terms. The constant, if there is one, is the last.
    pub fn terms(&self) -> &[(Vec<Operator>, Surd)] {
        &self.terms
    }

    /// A product as a spec writes it, such as `A1*B2` or `P(A1=0, B2=1)`. The constant's name is empty.
    pub fn name(product: &[Operator]) -> String {
        product_text(product)
    }

    /// The same expression in the basis of letters.
    ///
    /// # Errors
    /// If a term is not of the scenario, or if there are too many.
    pub fn to_expression(&self) -> Result<Expression, SpecError> {
        from_operators(&self.scenario, self.terms.iter().cloned())
    }
}

/// Prints the sum in the spec language.
impl fmt::Display for Written {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&signed_sum(self.terms.iter().map(|(product, value)| (value, product_text(product)))))
    }
}

impl Spec {
    /// A spec that remembers how its expression was written.
    #[doc(hidden)]
    pub fn from_written(written: &Written, sense: Sense) -> Result<Self, SpecError> {
        let sum = OperatorSum { products: written.terms.iter().cloned().collect(), orbits: Products::new() };
        Ok(Self::new(written.to_expression()?, sense)?.with_written(sum.if_it_has_events()))
    }

    /// The expression as it was written, or in its letters if it was not written with probabilities.
    #[doc(hidden)]
    pub fn written(&self) -> Result<Written, ExpressionError> {
        let Some(sum) = &self.0.written else { return Written::of(self.expression()) };
        let count = sum.orbits.keys().map(|orbit| arrangement_count(&sorted(orbit))).sum();
        check_expansion(count, self.scenario())?;
        let arrangements = sum.orbits.iter().flat_map(|(orbit, value)| {
            let next = |last: &Vec<Operator>| {
                let mut next = last.clone();
                next_arrangement(&mut next).then_some(next)
            };
            std::iter::successors(Some(sorted(orbit)), next).map(|product| (product, value.clone()))
        });
        Ok(Written::new(self.scenario(), sum.products.clone().into_iter().chain(arrangements)))
    }

    /// Like [`to_source`](Self::to_source), but probabilities stay as they were written.
    #[doc(hidden)]
    pub fn to_written_source(&self) -> String {
        let source = self.written_text().map(|text| self.source_with(&text, self.syntax()));
        // The statements of the scenario are chosen for the letters, and may not do for other products.
        source.filter(|source| Self::parse(source).as_ref() == Ok(self)).unwrap_or_else(|| self.to_source())
    }

    /// The expression as it was written, if that was with probabilities.
    #[doc(hidden)]
    pub fn written_text(&self) -> Option<String> {
        let sum = self.0.written.as_ref()?;
        let orbits = sum.orbits.iter().map(|(orbit, value)| {
            let active: Vec<_> =
                orbit.iter().copied().filter(|&factor| factor != Operator::Identity).collect();
            (value, format!("symmetric({})", product_text(&active)))
        });
        let products = in_reading_order(sum.products.clone());
        Some(signed_sum(orbits.chain(products.iter().map(|(product, value)| (value, product_text(product))))))
    }
}
