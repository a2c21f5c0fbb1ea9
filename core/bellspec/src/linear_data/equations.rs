//! The means that are single numbers, as linear equations: what they determine, and whether they agree.
//!
//! A table of probabilities says more than is free to choose, since the letters have no-signalling and
//! normalisation built in. Its rows then obey relations, which signalling breaks, and so does rounding.

use std::collections::{BTreeMap, BTreeSet};

use num_traits::{One, Zero};

use super::{LinearData, Row};
use crate::echelon;
use crate::{Error, Expression, Progress, Result, Setting, Surd, Term};

/// An interval narrower than this is a float's rounding.
const NARROW: f64 = 1e-12;
/// The ends of such intervals are rounded outward to multiples of one over this.
const GRID: i64 = 100_000_000_000;

/// Each equation is solved for one term, which no other holds.
#[derive(Clone, Debug)]
pub(crate) struct Equations(BTreeMap<Term, Solved>);

#[derive(Clone, Debug)]
struct Solved {
    terms: echelon::Row<Term>,
    weights: echelon::Row<usize>,
}

/// Whether the rows of exact data agree.
pub(crate) enum Settled {
    /// They do, and these of them say it all.
    Exact(LinearData),
    /// They do only within their last digits, and so have become these intervals.
    Rounded(LinearData),
    /// With these weights the quantities add up to a constant, and the data to more.
    Broken(Vec<Surd>),
}

fn varying(expression: &Expression) -> Result<echelon::Row<Term>> {
    let terms = expression.expanded_terms()?.into_iter().filter(|(term, _)| term.iter().any(Option::is_some));
    Ok(terms.map(|(term, value)| (term, value.clone())).collect())
}

impl Equations {
    /// The equations of the rows that pass a test. Their means play no part yet.
    pub fn of(data: &LinearData, used: impl Fn(&Row) -> bool, progress: &dyn Progress) -> Result<Self> {
        let equation = |row: &Row| if used(row) { varying(&row.expression) } else { Ok(BTreeMap::new()) };
        let solved =
            echelon::solve(data.rows.iter().map(equation).collect::<Result<_>>()?, &Vec::new(), progress)?;
        let entry =
            |one: echelon::Solved<Term>| (one.unknown, Solved { terms: one.row, weights: one.weights });
        Ok(Self(solved.into_iter().map(entry).collect()))
    }

    /// The weights with which the rows add up to an expression, but for a constant, if there are any.
    fn weights_for(&self, expression: &Expression) -> Option<echelon::Row<usize>> {
        let wanted = varying(expression).ok()?;
        let (mut rest, mut weights) = (wanted.clone(), echelon::Row::new());
        for (solved, factor) in wanted.iter().filter_map(|(term, factor)| Some((self.0.get(term)?, factor))) {
            solved.terms.iter().for_each(|(term, x)| *rest.entry(term.clone()).or_default() -= &(factor * x));
            solved.weights.iter().for_each(|(&row, y)| *weights.entry(row).or_default() += &(factor * y));
        }
        rest.values().all(Surd::is_zero).then_some(weights)
    }

    /// The value that the centres of the rows give an expression, if they determine it.
    pub fn value_of(&self, data: &LinearData, expression: &Expression) -> Option<Surd> {
        let excess = |(row, weight): (usize, Surd)| {
            weight * (data.rows[row].centre() - data.rows[row].expression.constant())
        };
        Some(expression.constant() + self.weights_for(expression)?.into_iter().map(excess).sum())
    }

    /// The same, unless it takes a row that is an interval.
    pub fn value_from_points(&self, data: &LinearData, expression: &Expression) -> Option<Surd> {
        let is_sure = |(&row, weight): (&usize, &Surd)| weight.is_zero() || data.rows[row].is_point();
        self.weights_for(expression)?.iter().all(is_sure).then(|| self.value_of(data, expression))?
    }

    /// The terms that the rows determine one by one.
    pub fn determined(&self) -> impl Iterator<Item = &Term> {
        self.0.iter().filter(|(_, solved)| solved.terms.len() == 1).map(|(term, _)| term)
    }

    /// The rows that the equations were solved from. The others follow from them.
    fn independent(&self) -> BTreeSet<usize> {
        self.0.values().flat_map(|solved| solved.weights.keys().copied()).collect()
    }

    /// For each row that the others give another value: weights that show it, and by how much it is missed.
    fn broken(&self, data: &LinearData, used: impl Fn(&Row) -> bool) -> Vec<(Vec<Surd>, Surd)> {
        let relation = |(place, row): (usize, &Row)| {
            let miss =
                &row.lower - &self.value_of(data, &row.expression).filter(|value| *value != row.lower)?;
            let sign = if miss.sign().is_lt() { -Surd::one() } else { Surd::one() };
            let mut weights = vec![Surd::zero(); data.rows.len()];
            self.weights_for(&row.expression)?.iter().for_each(|(&other, y)| weights[other] = -(&sign * y));
            weights[place] += &sign;
            Some((weights, miss.abs()))
        };
        data.rows.iter().enumerate().filter(|(_, row)| used(row)).filter_map(relation).collect()
    }
}

impl LinearData {
    /// Checks the rows that are exact numbers against one another.
    ///
    /// # Errors
    /// [`Error::Invalid`] if those of one list of settings disagree, since they are then no probabilities.
    pub fn settled(&self, progress: &dyn Progress) -> Result<Settled> {
        let is_exact = |row: &Row| row.is_point() && row.error.is_none();
        let equations = Equations::of(self, is_exact, progress)?;
        let broken = equations.broken(self, is_exact);
        if broken.is_empty() {
            let independent = equations.independent();
            return Ok(Settled::Exact(
                self.filtered(|place, row| !is_exact(row) || independent.contains(&place)),
            ));
        }
        let units = self.last_digits().filter(|digits| digits.excuse_a_miss());
        let is_real = |(weights, miss): &(Vec<Surd>, Surd)| {
            units.as_ref().is_none_or(|digits| *miss > digits.effect_on(weights))
        };
        let Some((weights, _)) = broken.into_iter().filter(is_real).max_by(|a, b| a.1.cmp(&b.1)) else {
            return Ok(Settled::Rounded(self.within_last_digits()));
        };
        for settings in self.rows.iter().filter_map(settings_of).collect::<BTreeSet<_>>() {
            let used = |row: &Row| is_exact(row) && settings_of(row).as_ref() == Some(&settings);
            let own = Equations::of(self, used, progress)?.broken(self, used);
            if let Some((weights, _)) = own.into_iter().find(is_real) {
                return Err(Error::Invalid(format!(
                    "these are not the probabilities of any experiment: {}. If there are more outcomes than the \
                     file names, state their number in a line such as `outcomes: 3`",
                    self.contradiction_text(&weights)?
                )));
            }
        }
        Ok(Settled::Broken(weights))
    }

    /// The places of rows of whose quantities all others are combinations.
    pub fn independent_rows(&self, progress: &dyn Progress) -> Result<BTreeSet<usize>> {
        Ok(Equations::of(self, |_| true, progress)?.independent())
    }

    /// Intervals of single products that hold every behaviour with these data, if those are as good as the data.
    /// They are if the data fix every term to within rounding, and they then show the data's symmetry.
    pub fn as_narrow_products(&self, progress: &dyn Progress) -> Result<Option<Self>> {
        let is_narrow = |row: &Row| row.error.is_none() && (&row.upper - &row.lower).to_f64() < NARROW;
        let equations = Equations::of(self, |_| true, progress)?;
        if !self.rows.iter().all(is_narrow) || equations.determined().count() < equations.0.len() {
            return Ok(None);
        }
        let interval = |(term, solved): (&Term, &Solved)| {
            let end = |sign: Surd| {
                let part = |(&row, y): (&usize, &Surd)| {
                    let (row, weight) = (&self.rows[row], &sign * y);
                    row.least(&weight) - weight * row.expression.constant()
                };
                let units = (solved.weights.iter().map(part).sum::<Surd>() * Surd::from(GRID)).floor();
                sign * Surd::from(units) * Surd::fraction(1, GRID).unwrap_or_default()
            };
            let row = Row::of_term(&self.scenario, term.clone(), end(Surd::one()), None)?;
            Ok(Row { upper: end(-Surd::one()), ..row })
        };
        Ok(Some(Self {
            scenario: self.scenario.clone(),
            rows: equations.0.iter().map(interval).collect::<Result<_>>()?,
        }))
    }

    /// The relation that the data break, in words.
    pub fn contradiction_text(&self, weights: &[Surd]) -> Result<String> {
        let (constant, least) = (self.combined(weights)?.constant(), self.least(weights));
        let negated: Vec<_> = weights.iter().map(|weight| -weight).collect();
        let (sum, needed, found, side) = match constant.sign().is_lt() {
            true => (self.combination_text(&negated), -constant, -least, "at most "),
            false => (self.combination_text(weights), constant, least, "at least "),
        };
        let side = if self.has_intervals() { side } else { "" };
        Ok(format!("{sum} must be {needed:#}, and the data make it {side}{found:#}"))
    }

    /// Whether each row with a weight belongs to one list of settings, so that a device could signal them all.
    pub fn may_signal(&self, weights: &[Surd]) -> bool {
        let used = || self.rows.iter().zip(weights).filter(|(_, weight)| !weight.is_zero());
        let lists: Option<BTreeSet<_>> = used().map(|(row, _)| settings_of(row)).collect();
        lists.is_some_and(|lists| lists.len() > 1)
    }
}

/// The one list of settings that measures a row, if it names one setting of every party.
fn settings_of(row: &Row) -> Option<Vec<Setting>> {
    let terms = row.expression.expanded_terms().ok()?;
    let of_party = |party: usize| {
        let mut settings = terms.iter().filter_map(|(term, _)| Some(term[party]?.setting));
        settings.next().filter(|first| settings.all(|other| other == *first))
    };
    (0..row.expression.scenario().party_count()).map(of_party).collect()
}
