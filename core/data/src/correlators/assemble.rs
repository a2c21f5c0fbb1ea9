//! From the entries of a whole file to its means, sums and intervals.

use std::collections::BTreeMap;

use bellspec_exact::{Expression, Scenario, Surd, Term, parse_expression};

use super::interval::Interval;
use super::product::Product;
use super::rows::RowReader;
use super::{Datum, MAX_PARTIES, Means, NONE, numbering, shape};
use crate::error::quoted;
use crate::{Error, Result};

/// A number that lies no further than this outside its range is the end of the range.
const FLOAT_TRACE: f64 = 1e-14;

impl Means {
    pub(super) fn from_entries(reader: RowReader, scenario: Option<&Scenario>) -> Result<Self> {
        let RowReader { entries, warnings, outcomes, .. } = reader;
        if entries.is_empty() {
            return Err(Error::malformed(NONE));
        }
        let (names, conventions) = numbering::numbered(&entries, scenario.is_some())?;
        let mut found = Self { warnings: [warnings, conventions].concat(), ..Self::default() };
        let are_products = entries.iter().zip(&names).all(|(entry, name)| {
            entry.interval.is_none()
                && !matches!(entry.product, Product::Sum(_))
                && !name.contains(['+', '-', '−'])
        });
        if scenario.is_none() && !are_products {
            let implied = shape::least_scenario(&names, outcomes)?;
            found.warnings.extend(shape::doubt(&names, &implied).filter(|_| outcomes.is_none()));
            found.implied = Some(implied);
        }
        let scenario = match scenario.or(found.implied.as_ref()) {
            Some(known) => known.clone(),
            None => Scenario::uniform(MAX_PARTIES, Scenario::MAX_SETTINGS, 2).map_err(Error::malformed)?,
        };
        if let Some(stated) = outcomes.filter(|stated| !scenario.shape().concat().contains(stated)) {
            return Err(Error::malformed(format!(
                "the file states {stated} outcomes, which neither its terms nor the spec have"
            )));
        }
        let mut means: Vec<Mean> = Vec::new();
        let mut places = BTreeMap::new();
        for (entry, name) in entries.into_iter().zip(names) {
            let at_line = |error: Error| error.at_line(entry.line);
            let expression = quantity(&name, &scenario).map_err(at_line)?;
            if let Some(interval) = entry.interval {
                found.add_other(name, expression, interval, None).map_err(at_line)?;
                continue;
            }
            // Two sums may be one expression, as a marginal is under two settings of another party.
            let key = single_product(&name, &expression).ok_or_else(|| name.clone());
            let place = *places.entry(key).or_insert(means.len());
            if place == means.len() {
                means.push(Mean { name, expression, value: None, error: None, line: entry.line });
            }
            if entry.mean.is_some_and(|mean| means[place].value.replace(mean).is_some()) {
                return Err(at_line(Error::malformed("this correlator is given twice")));
            }
            if entry.error.is_some_and(|error| means[place].error.replace(error).is_some()) {
                return Err(at_line(Error::malformed("this mean has two errors")));
            }
        }
        let has_errors = means.iter().any(|mean| mean.error.is_some());
        for mean in means {
            let line = mean.line;
            found.add_mean(mean, has_errors).map_err(|error| error.at_line(line))?;
        }
        Ok(found)
    }

    fn add_mean(&mut self, mean: Mean, has_errors: bool) -> Result<()> {
        let Mean { name, expression, value, error, .. } = mean;
        let value = value.ok_or_else(|| Error::malformed("this error belongs to no mean"))?;
        if has_errors && error.is_none() {
            return Err(Error::malformed(
                "this mean has no error, and others have: give all of them one, or none",
            ));
        }
        match single_product(&name, &expression) {
            Some(term) => {
                self.errors.extend(error.map(|error| (term.clone(), error)));
                self.insert(term, value)
            }
            None => {
                let interval = Interval { lower: Some(value.clone()), upper: Some(value) };
                self.add_other(name, expression, interval, error)
            }
        }
    }

    fn add_other(
        &mut self,
        name: String,
        expression: Expression,
        ends: Interval,
        error: Option<f64>,
    ) -> Result<()> {
        let Interval { lower, upper } = ends;
        let is_probability = name.starts_with("P(") && name.find(')') == Some(name.len() - 1);
        let (least, most) = match is_probability {
            true => (Surd::from(0), Surd::from(1)),
            false => (expression.constant() - expression.reach(), expression.constant() + expression.reach()),
        };
        // A solver or a subtraction leaves such a trace where a probability is 0.
        let trace = Surd::from_f64(FLOAT_TRACE).unwrap_or_default();
        let too_high = lower.as_ref().filter(|lower| **lower > &most + &trace);
        if let Some(end) = too_high.or(upper.as_ref().filter(|upper| **upper < &least - &trace)) {
            return Err(Error::malformed(format!(
                "{name} lies between {least} and {most}, and {end:#} does not"
            )));
        }
        let [lower, upper] = [lower, upper].map(|end| Some(end?.clamp(least.clone(), most.clone())));
        self.others.push(Datum { name, expression, lower, upper, error });
        Ok(())
    }
}

/// A quantity with what the file says of it, which may stand in several places.
struct Mean {
    name: String,
    expression: Expression,
    value: Option<Surd>,
    error: Option<f64>,
    line: u64,
}

fn quantity(name: &str, scenario: &Scenario) -> Result<Expression> {
    let expression = parse_expression(name, scenario).map_err(Error::malformed)?;
    match expression.reach().sign().is_eq() {
        true => {
            Err(Error::malformed(format!("{} is a constant, and says nothing of the devices", quoted(name))))
        }
        false => Ok(expression),
    }
}

/// The product of observables that a quantity is, if it is one.
fn single_product(name: &str, expression: &Expression) -> Option<Term> {
    match expression.expanded_terms().ok()?.as_slice() {
        [(term, coefficient)] if **coefficient == Surd::from(1) && !name.contains('=') => Some(term.clone()),
        _ => None,
    }
}
