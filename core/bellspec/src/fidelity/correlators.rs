//! A set of measured correlators, and the files that hold one.

use std::collections::BTreeMap;
use std::path::Path;

use bellspec_data::correlators::Means;
use bellspec_exact::{MAX_SPEC_BYTES, text};
use num_traits::{One, Zero};

use crate::{Error, Expression, Result, Scenario, Surd, Term};

/// Mean values of products such as A1·B2 or A1, taken as exact. [`tailor`](crate::tailor) finds the inequality
/// that proves the most from them.
#[derive(Clone, Debug)]
pub struct Correlators {
    /// Each product with its mean as the coefficient.
    pub(crate) means: Expression,
    /// Each product with the coefficient 1, since a mean may be 0.
    pub(crate) known: Expression,
    /// The standard error of each mean, or of none.
    pub(crate) errors: BTreeMap<Term, f64>,
}

impl Correlators {
    /// The set of these products with these means.
    ///
    /// # Errors
    /// [`Error::Invalid`] if a product is empty, stands twice or is not of the scenario, if a mean lies outside
    /// −1 to 1, or if all are 0.
    pub fn new(scenario: &Scenario, means: impl IntoIterator<Item = (Term, Surd)>) -> Result<Self> {
        let mut all = Means::default();
        means
            .into_iter()
            .try_for_each(|(term, mean)| all.insert(term, mean))
            .map_err(Error::invalid_contents)?;
        Self::from_means(scenario, all)
    }

    /// Reads lines such as `A1*B2 = 0.69`, a table of those two columns, or the same in JSON.
    ///
    /// # Errors
    /// [`Error::Invalid`] with the line that has no clear product or mean, or as for [`new`](Self::new).
    pub fn parse(text: &str, scenario: &Scenario) -> Result<Self> {
        Self::from_means(scenario, Means::read(text.as_bytes(), scenario).map_err(Error::invalid_contents)?)
    }

    /// Reads a file, as [`parse`](Self::parse) does its text.
    ///
    /// # Errors
    /// [`Error::File`] if it cannot be read as text, or as for [`parse`](Self::parse).
    pub fn read(path: &Path, scenario: &Scenario) -> Result<Self> {
        let text = text::read_file(path, MAX_SPEC_BYTES)
            .map_err(|source| Error::File { path: path.into(), source })?;
        Self::parse(&text, scenario).map_err(|error| Error::Invalid(format!("{}: {error}", path.display())))
    }

    pub(crate) fn from_means(scenario: &Scenario, means: Means) -> Result<Self> {
        let errors = means.errors().clone();
        let all = means.into_map();
        if all.values().all(Surd::is_zero) {
            return Err(Error::Invalid("there is no correlator other than 0".into()));
        }
        let known = Expression::new(scenario.clone(), all.keys().map(|term| (term.clone(), Surd::one())))?;
        Ok(Self { means: Expression::new(scenario.clone(), all)?, known, errors })
    }

    /// Whether the means came with standard errors. [`jobs::certify`](crate::jobs::certify) uses those, and
    /// [`tailor`](crate::tailor) refuses to ignore them.
    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    pub(crate) fn error(&self, term: &Term) -> Option<f64> {
        self.errors.get(term).copied()
    }

    /// Those of the products that have an image in another scenario, under that name.
    pub(crate) fn mapped(&self, scenario: &Scenario, image: impl Fn(&Term) -> Option<Term>) -> Result<Self> {
        let means = self.all()?.into_iter().filter_map(|(term, mean)| Some((image(&term)?, mean)));
        let errors = self.errors.iter().filter_map(|(term, &error)| Some((image(term)?, error))).collect();
        Ok(Self { errors, ..Self::new(scenario, means)? })
    }

    /// The means mixed with white noise, as much as so many times the largest error, and taken as exact.
    pub(crate) fn shrunk_by_errors(&self, times: f64) -> Result<Self> {
        let noise = (times * self.errors.values().copied().fold(0.0, f64::max)).min(0.5);
        let visibility = Surd::from_f64_decimal(1.0 - noise).unwrap_or_default();
        Self::new(
            self.known.scenario(),
            self.all()?.into_iter().map(|(term, mean)| (term, &mean * &visibility)),
        )
    }

    fn all(&self) -> Result<Vec<(Term, Surd)>> {
        let with_mean =
            |(term, _): (Term, _)| (term.clone(), self.means.coefficient(&term).cloned().unwrap_or_default());
        Ok(self.known.expanded_terms()?.into_iter().map(with_mean).collect())
    }

    /// The value of an expression, if all of its terms are known.
    pub fn value_of(&self, expression: &Expression) -> Option<Surd> {
        let of_term = |(term, coefficient): (Term, &Surd)| match term.iter().all(Option::is_none) {
            true => Some(coefficient.clone()),
            false => self
                .known
                .coefficient(&term)
                .map(|_| coefficient * &self.means.coefficient(&term).cloned().unwrap_or_default()),
        };
        expression.expanded_terms().ok()?.into_iter().map(of_term).sum()
    }
}
