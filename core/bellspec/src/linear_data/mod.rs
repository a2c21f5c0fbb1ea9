//! Linear data about a behaviour: sums of correlators and probabilities Eₖ, each with lₖ ≤ ⟨Eₖ⟩ ≤ uₖ.
//!
//! All that is concluded from them goes through weights yₖ. Every behaviour that has the data gives Σ yₖEₖ at
//! least the value Σ yₖ·(lₖ or uₖ), with the end that the sign of yₖ picks, and that is exact.

mod equations;
mod rounding;
mod weights;

use bellspec_data::correlators::{Datum, Means};
use bellspec_exact::{Operator, Written};
use num_traits::{One, Zero};
use statrs::distribution::{ContinuousCDF, Normal};

pub(crate) use self::equations::{Equations, Settled};
use crate::bound::{decimal, significant};
use crate::{Constraint, Expression, Relation, Result, Rounding, Scenario, Surd, Term};

/// One quantity, and the interval that its mean lies in.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub name: String,
    pub expression: Expression,
    pub lower: Surd,
    pub upper: Surd,
    /// If there is one, the two ends are one estimate, and this is its standard error.
    pub error: Option<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct LinearData {
    pub scenario: Scenario,
    pub rows: Vec<Row>,
}

impl Row {
    /// An open end becomes one that no behaviour passes.
    fn new(Datum { name, expression, lower, upper, error }: Datum) -> Self {
        let (constant, reach) = (expression.constant(), expression.reach());
        let (least, most) = (&constant - &reach, &constant + &reach);
        let lower = lower.unwrap_or_else(|| upper.iter().cloned().fold(least, Surd::min));
        let upper = upper.unwrap_or_else(|| most.max(lower.clone()));
        Self { name, expression, lower, upper, error }
    }

    /// The mean of one product of letters.
    pub fn of_term(scenario: &Scenario, term: Term, mean: Surd, error: Option<f64>) -> Result<Self> {
        let name = Written::name(&Operator::of_term(scenario, &term));
        let expression = Expression::new(scenario.clone(), [(term, Surd::one())])?;
        Ok(Self { name, expression, lower: mean.clone(), upper: mean, error })
    }

    pub fn of_constraint(given: &Constraint) -> Self {
        let (expression, end) = (given.expression.without_constant(), -given.expression.constant());
        let upper = (given.relation == Relation::Zero).then(|| end.clone());
        Self::new(Datum { name: expression.to_string(), expression, lower: Some(end), upper, error: None })
    }

    pub fn is_point(&self) -> bool {
        self.lower == self.upper
    }

    pub fn centre(&self) -> Surd {
        (&self.lower + &self.upper) * Surd::fraction(1, 2).unwrap_or_default()
    }

    /// The least that `weight` times the mean can be.
    pub fn least(&self, weight: &Surd) -> Surd {
        weight * if weight.sign().is_lt() { &self.upper } else { &self.lower }
    }

    /// The same as a row about one product of letters, if the quantity is a multiple of one plus a constant.
    pub fn about_its_term(&self) -> Option<(Term, Self)> {
        let varying = self.expression.without_constant();
        let [(term, coefficient)] = &varying.expanded_terms().ok()?[..] else { return None };
        let inverse = coefficient.inverse()?;
        let mut ends = [&self.lower, &self.upper].map(|end| &(end - &self.expression.constant()) * &inverse);
        ends.sort();
        let [lower, upper] = ends;
        Some((term.clone(), Self { expression: varying.scaled(&inverse), lower, upper, ..self.clone() }))
    }

    /// The product of letters that the quantity is, if it is one.
    pub fn term(&self) -> Option<Term> {
        match self.expression.expanded_terms().ok()?.as_slice() {
            [(term, coefficient)] if coefficient.is_one() => Some(term.clone()),
            _ => None,
        }
    }
}

impl LinearData {
    pub fn of_means(scenario: &Scenario, means: Means) -> Result<Self> {
        let (errors, others) = (means.errors().clone(), means.others().to_vec());
        let row = |(term, mean)| {
            let error = errors.get(&term).copied();
            Row::of_term(scenario, term, mean, error)
        };
        let rows = means.into_map().into_iter().map(row).chain(others.into_iter().map(Row::new).map(Ok));
        Ok(Self { scenario: scenario.clone(), rows: rows.collect::<Result<_>>()? })
    }

    pub fn has_errors(&self) -> bool {
        self.rows.iter().any(|row| row.error.is_some())
    }

    pub fn has_intervals(&self) -> bool {
        !self.rows.iter().all(Row::is_point)
    }

    /// Σ yₖEₖ.
    pub fn combined(&self, weights: &[Surd]) -> Result<Expression> {
        let parts: Vec<_> =
            weights.iter().cloned().zip(self.rows.iter().map(|row| &row.expression)).collect();
        Ok(Expression::weighted_sum(&self.scenario, &parts)?)
    }

    /// The least value of Σ yₖEₖ that the data allow, with any errors left out.
    pub fn least(&self, weights: &[Surd]) -> Surd {
        self.rows.iter().zip(weights).map(|(row, weight)| row.least(weight)).sum()
    }

    /// |yₖ|·σₖ for each row.
    pub fn weighted_errors<'a>(&'a self, weights: &'a [Surd]) -> impl Iterator<Item = f64> + 'a {
        self.rows.iter().zip(weights).map(|(row, weight)| weight.to_f64().abs() * row.error.unwrap_or(0.0))
    }

    /// The number of one-sided statements that hold all the true means within their errors.
    pub fn tails(&self) -> f64 {
        2.0 * self.rows.iter().filter(|row| row.error.is_some()).count().max(1) as f64
    }

    /// Within so many standard errors all Gaussian means lie at once, but for the chance `risk`.
    pub fn joint_errors(&self, risk: f64) -> f64 {
        -Normal::standard().inverse_cdf(risk / self.tails())
    }

    /// Intervals of so many standard errors to either side, in the place of the errors.
    pub fn within_errors(&self, times: f64) -> Self {
        let margin = |row: &Row| significant(&decimal(times * row.error.unwrap_or(0.0)), 6, Rounding::Up);
        self.widened(self.rows.iter().map(margin))
    }

    fn widened(&self, margins: impl IntoIterator<Item = Surd>) -> Self {
        let widen = |(row, margin): (&Row, Surd)| Row {
            lower: &row.lower - &margin,
            upper: &row.upper + &margin,
            error: None,
            ..row.clone()
        };
        Self { scenario: self.scenario.clone(), rows: self.rows.iter().zip(margins).map(widen).collect() }
    }

    /// Each interval as its centre.
    pub fn at_centres(mut self) -> Self {
        self.rows.iter_mut().for_each(|row| (row.lower, row.upper) = (row.centre(), row.centre()));
        self
    }

    /// The rows that pass a test.
    pub fn filtered(&self, keep: impl Fn(usize, &Row) -> bool) -> Self {
        let rows = self.rows.iter().enumerate().filter(|(place, row)| keep(*place, row));
        Self { scenario: self.scenario.clone(), rows: rows.map(|(_, row)| row.clone()).collect() }
    }

    /// Σ yₖEₖ with the quantities named as the file has them.
    pub fn combination_text(&self, weights: &[Surd]) -> String {
        let mut text = String::new();
        for (row, weight) in self.rows.iter().zip(weights).filter(|(_, weight)| !weight.is_zero()) {
            text += match (text.is_empty(), weight.sign().is_lt()) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            let size = weight.abs();
            text += &match size.terms().len() {
                _ if size.is_one() => String::new(),
                1 => format!("{size}*"),
                _ => format!("({size})*"),
            };
            text += &if row.name.contains(['+', '-']) { format!("({})", row.name) } else { row.name.clone() };
        }
        text
    }
}

/// The value of an expression if every outcome is uniformly random, whatever the others are.
pub(crate) fn on_white_noise(expression: &Expression) -> Surd {
    let scenario = expression.scenario();
    let mean = |term: &Term| {
        let outcomes = scenario
            .parties()
            .zip(term)
            .filter_map(|(party, letter)| Some(scenario.outcomes(party, letter.as_ref()?.setting) as i64));
        outcomes.fold(Surd::from(expression.multiplicity(term)), |mean, outcomes| {
            mean * Surd::fraction(i64::from(outcomes > 2), outcomes).unwrap_or_default()
        })
    };
    expression.stored_terms().map(|(term, coefficient)| coefficient * &mean(term)).sum()
}
