//! The spec language: one lexer and one parser, for `.bell` files and the `bell!` macro alike.
//!
//! Text becomes tokens (`lexer`), tokens become formulas and statements (`arithmetic`, `target`,
//! `statements`), and these become a spec once the scenario is known (`assemble`). `print` goes back.

mod arithmetic;
mod assemble;
mod error;
mod formula;
mod functions;
mod lexer;
mod limits;
mod lines;
pub(crate) mod operator;
mod parser;
mod print;
mod prose;
mod statements;
mod symmetric;
mod target;
#[cfg(test)]
mod tests;

pub(crate) use error::{Span, counted};
pub use error::{SpecError, SpecWarning};
pub(crate) use limits::Meter;
pub use limits::{Budget, MAX_SPEC_BYTES};
pub(crate) use print::Syntax;

use crate::{BareTarget, Constraint, Expression, Measurement, Scenario, Spec, State, Surd};
use arithmetic::Context;
use parser::Parser;

impl Spec {
    /// Reads the text of a `.bell` file. The declared bound is not checked here:
    /// [`check_declared_bound`](Self::check_declared_bound) does that.
    ///
    /// ```
    /// let spec = bellspec_exact::Spec::parse("inequality: A1*(B1 + B2) + A2*(B1 - B2) <= 2")?;
    /// assert_eq!(spec.to_source(), "inequality: A1*B1 + A1*B2 + A2*B1 - A2*B2 <= 2;\n");
    /// # Ok::<(), bellspec_exact::SpecError>(())
    /// ```
    ///
    /// # Errors
    /// At the first mistake, or past a limit of the language. [`SpecError::position`] gives the place.
    pub fn parse(text: &str) -> Result<Self, SpecError> {
        Self::parse_within(text, Budget::RunTime)
    }

    /// Like [`parse`](Self::parse), with a choice of how much work it may take.
    #[doc(hidden)]
    pub fn parse_within(text: &str, budget: Budget) -> Result<Self, SpecError> {
        prose::parse(text, budget)
    }
}

impl BareTarget {
    /// Reads a spec that has a state and no inequality. `None` for any other text.
    ///
    /// # Errors
    /// If its statements do not fit together.
    pub fn parse(text: &str) -> Result<Option<Self>, SpecError> {
        Parser::new(text, Budget::RunTime).map_or(Ok(None), |mut parser| parser.bare_target())
    }
}

impl State {
    /// Reads a state as a spec writes it, such as `w(3)`, `ghz(3, 3)` or `|00> + i*|11>`.
    ///
    /// # Errors
    /// At the first mistake, or if the state is zero.
    pub fn parse(text: &str) -> Result<Self, SpecError> {
        Parser::whole(text, Parser::state)
    }
}

impl Measurement {
    /// Reads a measurement as a spec writes it, such as `-Y`, `angle(pi/8)` or `basis(|0>, |1>, |2>)`.
    ///
    /// # Errors
    /// At the first mistake, or if an observable's outcomes are not ±1, or a basis is not orthogonal.
    pub fn parse(text: &str) -> Result<Self, SpecError> {
        Parser::whole(text, Parser::measurement)
    }
}

/// Reads an exact number, such as `3.4`, `7/6` or `2*sqrt(2)`. A decimal means its digits.
///
/// # Errors
/// At the first mistake, or if the number is no sum of square roots, as `cos(pi/8)` is not.
pub fn parse_number(text: &str) -> Result<Surd, SpecError> {
    Parser::whole(text, Parser::real_number)
}

/// Reads many numbers, which share one limit on the work.
#[doc(hidden)]
pub fn parse_numbers<'a>(
    texts: impl Iterator<Item = &'a str>,
) -> impl Iterator<Item = Result<Surd, SpecError>> {
    let mut meter = Meter::new(Budget::RunTime);
    texts.map(move |text| {
        Parser::whole(text, |parser| {
            std::mem::swap(&mut parser.meter, &mut meter);
            let number = parser.real_number();
            std::mem::swap(&mut parser.meter, &mut meter);
            number
        })
    })
}

/// Reads an angle, such as `0.25*pi`, `pi/4` or `0.3` (radians), and returns it **in units of π**.
/// A multiple of `pi` is exact, and any other angle is rounded.
///
/// # Errors
/// At the first mistake.
pub fn parse_angle(text: &str) -> Result<Surd, SpecError> {
    Parser::whole(text, Parser::angle)
}

/// Reads a sum of correlators and probabilities of the given scenario.
///
/// # Errors
/// At the first mistake, or at a party, a setting or an outcome that the scenario lacks.
pub fn parse_expression(text: &str, scenario: &Scenario) -> Result<Expression, SpecError> {
    Parser::whole(text, |parser| {
        let formula = parser.sum(Context::Inequality)?;
        parser.expression(formula, scenario)
    })
}

/// Reads a side constraint of the given scenario, such as `P(A1=0, B1=0) = 0` or `A1*B1 >= 1/2`.
///
/// # Errors
/// As [`parse_expression`].
pub fn parse_constraint(text: &str, scenario: &Scenario) -> Result<Constraint, SpecError> {
    Parser::whole(text, |parser| {
        let (formula, relation) = parser.constraint()?;
        Ok(Constraint { expression: parser.expression(formula, scenario)?, relation })
    })
}

/// Reads an expression of the given scenario as the products that it is written with.
pub(crate) fn parse_products(text: &str, scenario: &Scenario) -> Result<operator::OperatorSum, SpecError> {
    Parser::whole(text, |parser| {
        let formula = parser.sum(Context::Inequality)?;
        parser.operator_sum(formula, scenario)
    })
}
