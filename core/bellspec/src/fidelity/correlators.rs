//! A set of measured correlators, or of any linear data, and the files that hold one.

use std::collections::BTreeMap;
use std::path::Path;

use bellspec_data::correlators::Means;
use bellspec_exact::{MAX_SPEC_BYTES, text};
use num_traits::One;

use crate::bound::shortened;
use crate::linear_data::{Equations, LinearData, Row, Settled};
use crate::{Error, Expression, Progress, Result, Rounding, Scenario, Sense, Silent, Spec, Surd, Term};

/// Mean values of products such as A1·B2 or A1, taken as exact. A file may also give sums, probabilities and
/// intervals. [`tailor`](crate::tailor) finds the inequality that proves the most from them.
#[derive(Clone, Debug)]
pub struct Correlators {
    /// Each product whose mean is known, with that mean as the coefficient.
    pub(crate) means: Expression,
    /// Each of them with the coefficient 1, since a mean may be 0.
    pub(crate) known: Expression,
    /// The standard error of each mean, or of none.
    errors: BTreeMap<Term, f64>,
    /// All the data, if they are more than the means of products, and the equations of their centres.
    linear: Option<(LinearData, Equations)>,
    /// Whether the intervals only stand for the last digits of rounded numbers.
    is_rounded: bool,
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
        Self::from_means(scenario, all, &Silent)
    }

    /// Reads lines such as `A1*B2 = 0.69`, `A1*B1 + A2*B2 >= 1.3` or `P(A1=0, B1=1) in [0.06, 0.08]`, a table
    /// of the same, or JSON.
    ///
    /// # Errors
    /// [`Error::Invalid`] with the line that has no clear quantity or mean, if the means contradict one another
    /// or signal, or as for [`new`](Self::new).
    pub fn parse(text: &str, scenario: &Scenario) -> Result<Self> {
        let means = Means::read(text.as_bytes(), scenario).map_err(Error::invalid_contents)?;
        Self::from_means(scenario, means, &Silent)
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

    /// The exact means that are the coefficients of `means`, for the terms of `known`.
    pub(crate) fn of_expressions(means: Expression, known: Expression) -> Self {
        Self { means, known, errors: BTreeMap::new(), linear: None, is_rounded: false }
    }

    pub(crate) fn from_means(scenario: &Scenario, means: Means, progress: &dyn Progress) -> Result<Self> {
        if !means.others().is_empty() {
            return Self::from_data(&LinearData::of_means(scenario, means)?, progress);
        }
        let errors = means.errors().clone();
        Self::of_products(scenario, means.into_map(), errors)?.unless_all_zero()
    }

    fn of_products(
        scenario: &Scenario,
        means: BTreeMap<Term, Surd>,
        errors: BTreeMap<Term, f64>,
    ) -> Result<Self> {
        let known = Expression::new(scenario.clone(), means.keys().map(|term| (term.clone(), Surd::one())))?;
        Ok(Self {
            means: Expression::new(scenario.clone(), means)?,
            known,
            errors,
            linear: None,
            is_rounded: false,
        })
    }

    fn unless_all_zero(self) -> Result<Self> {
        match self.linear.is_none() && self.means.stored_terms().len() == 0 {
            true => Err(Error::Invalid("there is no correlator other than 0".into())),
            false => Ok(self),
        }
    }

    /// Whatever single means the data determine are worked out, so that their symmetry can be found.
    pub(crate) fn from_data(data: &LinearData, progress: &dyn Progress) -> Result<Self> {
        let scenario = &data.scenario;
        let with_error = |row: &Row| Some(((row.term()?, row.lower.clone()), (row.term()?, row.error?)));
        let products: Option<(BTreeMap<_, _>, _)> = data.rows.iter().map(with_error).collect();
        if let Some((means, errors)) = products.filter(|_| scenario.is_binary()) {
            return Self::of_products(scenario, means, errors)?.unless_all_zero();
        }
        let settled = data.settled(progress)?;
        let is_rounded = matches!(settled, Settled::Rounded(_));
        let data = match settled {
            Settled::Exact(_) => data.clone(),
            Settled::Rounded(intervals) => {
                progress.warning(LinearData::TAKEN_AS_ROUNDED);
                intervals.as_narrow_products(progress)?.unwrap_or(intervals)
            }
            Settled::Broken(weights) => {
                return Err(Error::Invalid(format!(
                    "no quantum strategy has these data, and nor has any other that does not signal: {}. \
                     Frequencies from an experiment need their errors, or better, give their counts",
                    data.contradiction_text(&weights)?
                )));
            }
        };
        let exact = Equations::of(&data, |row| row.is_point() && row.error.is_none(), progress)?;
        let with_mean = |term: &Term| {
            let product = Expression::new(scenario.clone(), [(term.clone(), Surd::one())]).ok()?;
            Some((term.clone(), exact.value_of(&data, &product)?))
        };
        let mut found =
            Self::of_products(scenario, exact.determined().filter_map(with_mean).collect(), BTreeMap::new())?;
        if data.rows.iter().any(|row| found.adds_to_the_means(row)) {
            // Exact rows come first, so that they are preferred where several give one value.
            let mut data = data;
            data.rows.sort_by_key(|row| !row.is_point());
            let centres = Equations::of(&data, |_| true, progress)?;
            (found.linear, found.is_rounded) = (Some((data, centres)), is_rounded);
        }
        found.unless_all_zero()
    }

    /// Whether a row says something that the known means do not.
    fn adds_to_the_means(&self, row: &Row) -> bool {
        let value = self.value_from_means(&row.expression);
        row.error.is_some() || value.is_none_or(|value| value < row.lower || value > row.upper)
    }

    /// The sums and the intervals that say more than the known means.
    pub(super) fn further_rows(&self) -> impl Iterator<Item = &Row> {
        self.linear_data().into_iter().flat_map(|data| &data.rows).filter(|row| self.adds_to_the_means(row))
    }

    /// All the data, unless they are only the means of products.
    pub(crate) fn linear_data(&self) -> Option<&LinearData> {
        self.linear.as_ref().map(|(data, _)| data)
    }

    /// Whether the means came with standard errors. [`jobs::certify`](crate::jobs::certify) uses those, and
    /// [`tailor`](crate::tailor) refuses to ignore them.
    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty() || self.linear_data().is_some_and(LinearData::has_errors)
    }

    pub(crate) fn has_intervals(&self) -> bool {
        self.linear_data().is_some_and(LinearData::has_intervals)
    }

    pub(crate) fn error(&self, term: &Term) -> Option<f64> {
        self.errors.get(term).copied()
    }

    /// Those of the data whose products all have an image in another scenario, under that name.
    pub(crate) fn mapped(&self, scenario: &Scenario, image: impl Fn(&Term) -> Option<Term>) -> Result<Self> {
        if let Some(data) = self.linear_data() {
            let mapped = |row: &Row| {
                let terms = row.expression.expanded_terms().ok()?.into_iter();
                let terms: Option<Vec<_>> =
                    terms.map(|(term, value)| Some((image(&term)?, value.clone()))).collect();
                Some(Row { expression: Expression::new(scenario.clone(), terms?).ok()?, ..row.clone() })
            };
            let rows = data.rows.iter().filter_map(mapped).collect();
            return Self::from_data(&LinearData { scenario: scenario.clone(), rows }, &Silent);
        }
        let means = self.all()?.into_iter().filter_map(|(term, mean)| Some((image(&term)?, mean)));
        let errors = self.errors.iter().filter_map(|(term, &error)| Some((image(term)?, error))).collect();
        Self::of_products(scenario, means.collect(), errors)?.unless_all_zero()
    }

    /// The means of products mixed with white noise, as much as so many times the largest error, and taken as exact.
    pub(crate) fn shrunk_by_errors(&self, times: f64) -> Result<Self> {
        let noise = (times * self.errors.values().copied().fold(0.0, f64::max)).min(0.5);
        let visibility = Surd::from_f64_decimal(1.0 - noise).unwrap_or_default();
        Self::new(
            self.known.scenario(),
            self.all()?.into_iter().map(|(term, mean)| (term, &mean * &visibility)),
        )
    }

    /// Each product whose mean is known, with that mean.
    pub(super) fn all(&self) -> Result<Vec<(Term, Surd)>> {
        let with_mean =
            |(term, _): (Term, _)| (term.clone(), self.means.coefficient(&term).cloned().unwrap_or_default());
        Ok(self.known.expanded_terms()?.into_iter().map(with_mean).collect())
    }

    /// The value of an expression, if the means determine it. An interval determines none.
    pub fn value_of(&self, expression: &Expression) -> Option<Surd> {
        let Some((data, centres)) = &self.linear else { return self.value_from_means(expression) };
        centres.value_from_points(data, expression)
    }

    /// The same with each interval at its centre: a guide to what the data are near, on which no bound rests.
    pub(crate) fn central_value(&self, expression: &Expression) -> Option<Surd> {
        let Some((data, centres)) = &self.linear else { return self.value_from_means(expression) };
        centres.value_of(data, expression)
    }

    /// The value to show beside a result, which rounding does not take away.
    pub(crate) fn observed_value(&self, expression: &Expression) -> Option<Surd> {
        if self.is_rounded { self.central_value(expression) } else { self.value_of(expression) }
    }

    /// A value of a spec's expression that every behaviour with these data reaches, on the side of its violation.
    pub(crate) fn assured_value(&self, spec: &Spec) -> Result<Option<Surd>> {
        let (None, Some(data)) = (self.value_of(spec.expression()), self.linear_data()) else {
            return Ok(self.value_of(spec.expression()));
        };
        let least = data.best_cover(&spec.oriented())?.map(|cover| data.least(&cover.weights) + cover.rest);
        let least = least.map(|least| shortened(&least, Rounding::Down));
        Ok(least.map(|least| if spec.sense() == Sense::Maximise { least } else { -least }))
    }

    fn value_from_means(&self, expression: &Expression) -> Option<Surd> {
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
