//! The ways to write one Bell expression, and the exact changes between them.

mod latex;
mod probability;
mod written;

use std::fmt;
use std::str::FromStr;

pub use probability::Event;
pub use written::Written;

use crate::language::operator::{Operator, product_text};
use crate::language::{Meter, Syntax};
use crate::surd::signed_sum;
use crate::{Budget, Expression, Spec, SpecError, Surd, Term};

/// A way to write a Bell expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    /// Mean values of products of ±1 observables. Every setting needs two outcomes.
    Correlator,
    /// Joint probabilities of all parties.
    Probability,
    /// Joint and marginal probabilities, without the last outcome of any setting.
    CollinsGisin,
    /// The brackets of Pál, Vértesi and Navascués, for symmetric parties with two ±1 observables each.
    Symmetric,
}

impl Notation {
    /// Every notation.
    pub const ALL: &[Self] = &[Self::Correlator, Self::Probability, Self::CollinsGisin, Self::Symmetric];

    /// The shortest notation that can state an expression.
    pub fn natural(expression: &Expression) -> Self {
        match expression.scenario() {
            scenario if scenario.party_count() > 2 && expression.fits_symmetric_notation() => Self::Symmetric,
            scenario if scenario.is_binary() => Self::Correlator,
            _ => Self::CollinsGisin,
        }
    }
}

impl fmt::Display for Notation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Correlator => "correlator",
            Self::Probability => "probability",
            Self::CollinsGisin => "collins-gisin",
            Self::Symmetric => "symmetric",
        })
    }
}

impl FromStr for Notation {
    type Err = SpecError;

    fn from_str(name: &str) -> Result<Self, SpecError> {
        let name = if name.eq_ignore_ascii_case("cg") { "collins-gisin" } else { name };
        let found =
            Self::ALL.iter().copied().find(|notation| notation.to_string().eq_ignore_ascii_case(name));
        found.ok_or_else(|| {
            SpecError::new("the notations are correlator, probability, collins-gisin and symmetric")
        })
    }
}

impl Expression {
    /// The expression in the spec language, in the given notation.
    ///
    /// # Errors
    /// If the notation cannot state the expression, or if it would have too many terms.
    pub fn to_text(&self, notation: Notation) -> Result<String, SpecError> {
        if notation == Notation::Symmetric {
            if let Some(row) = self.lone_wide_row() {
                return Ok(self.full_text(&row));
            }
            return Ok(self.bracket_text(&self.required_symmetric_rows()?));
        }
        Ok(signed_sum(self.terms_in(notation)?.iter().map(|(product, value)| (value, product_text(product)))))
    }

    /// The terms written out, with the symmetric notation as its correlators.
    fn terms_in(&self, notation: Notation) -> Result<Vec<(Vec<Operator>, Surd)>, SpecError> {
        let products = match notation {
            Notation::Probability => self.probability_products(),
            Notation::CollinsGisin => self.collins_gisin_products(),
            _ if self.scenario().is_binary() => self.letter_products(&mut Meter::new(Budget::RunTime)),
            _ => Err(SpecError::new("it has a setting with more than two outcomes")),
        };
        let refusal = |error| {
            SpecError::new(format!("the inequality cannot be written in {notation} notation: {error}"))
        };
        products.map(probability::in_reading_order).map_err(refusal)
    }

    /// The last row of the bracket notation, if there are too many others to write and they are all zeros.
    fn lone_wide_row(&self) -> Option<Vec<Surd>> {
        let is_full_or_constant =
            |term: &Term| term.first().map(Option::is_some) == term.last().map(Option::is_some);
        let is_wide = self.scenario().party_count() > Syntax::ORIGINAL_PARTIES;
        self.full_row().filter(|_| is_wide && self.stored_terms().all(|(term, _)| is_full_or_constant(term)))
    }

    fn required_symmetric_rows(&self) -> Result<Vec<Vec<Surd>>, SpecError> {
        self.symmetric_rows().ok_or_else(|| {
            SpecError::new(
                "the symmetric notation needs two ±1 observables at each party, and an inequality that no \
                 exchange of parties changes",
            )
        })
    }
}

impl Spec {
    /// Like [`to_source`](Self::to_source), with the inequality in the given notation.
    ///
    /// # Errors
    /// As [`Expression::to_text`].
    pub fn to_source_in(&self, notation: Notation) -> Result<String, SpecError> {
        Ok(self.source_with(&self.expression().to_text(notation)?, self.syntax()))
    }
}
