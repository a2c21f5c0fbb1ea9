//! A Bell expression, Σ cₜ ⟨t⟩ over products t of at most one letter a party.
//!
//! The letters are a basis, so equal expressions have equal terms whatever notation they came from.
//! An expression that no exchange of parties changes keeps one term for each orbit, which is what
//! lets it have a thousand parties.

mod symmetric;

use std::borrow::Cow;
use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{One, Zero};

pub(crate) use self::symmetric::{check_row, row_settings};
use crate::{Letter, Party, Scenario, ScenarioError, Surd};

/// The most terms times parties that an expression is written out to.
const MAX_ENTRIES: usize = 100_000_000;

/// A product of letters: for each party its letter, or `None` for the identity.
pub type Term = Vec<Option<Letter>>;

/// A linear function of the probabilities of a Bell experiment, with exact coefficients.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expression {
    scenario: Scenario,
    /// If set, each term is sorted and stands for the sum of its distinct arrangements.
    symmetric: bool,
    terms: BTreeMap<Term, Surd>,
}

/// Why terms do not make an expression.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ExpressionError {
    /// A term of the wrong length.
    #[error("a term has {found} factors, but there are {parties} parties")]
    TermLength {
        /// The length of the term.
        found: usize,
        /// The number of parties.
        parties: usize,
    },
    /// A letter that the scenario lacks.
    #[error("party {0} has no setting {setting} with an operator for outcome {outcome}", setting = .1.setting, outcome = .1.outcome)]
    UnknownLetter(Party, Letter),
    /// A symmetric expression over parties that differ.
    #[error("a symmetric expression needs the same settings and outcomes at every party")]
    UnlikeParties,
    /// Too many terms to write out.
    #[error("written out, the expression has {count} terms, and the limit is {limit}", count = roughly(.0), limit = Expression::MAX_TERMS)]
    TooManyTerms(BigInt),
    /// Too many terms to write out with an entry for each of so many parties.
    #[error("written out, the expression has {terms} terms, and the limit for {parties} parties is {limit}", limit = MAX_ENTRIES / *.parties)]
    TooWide {
        /// The number of terms.
        terms: usize,
        /// The number of parties.
        parties: usize,
    },
    /// A row of the symmetric notation with the wrong length.
    #[error("row {row} of the symmetric notation holds the {row}-party correlators, so it needs {needed} coefficients, not {found}", needed = .row + 1)]
    SymmetricRow {
        /// The row, counted from 1.
        row: usize,
        /// Its length.
        found: usize,
    },
    /// A shape that is no scenario.
    #[error(transparent)]
    Scenario(#[from] ScenarioError),
}

impl Expression {
    /// The most terms that an expression is written out to.
    pub const MAX_TERMS: usize = 1_000_000;

    /// The sum of the given terms. A repeated term adds up.
    pub fn new(
        scenario: Scenario,
        terms: impl IntoIterator<Item = (Term, Surd)>,
    ) -> Result<Self, ExpressionError> {
        let terms = collect(&scenario, terms)?;
        Ok(match orbits_if_symmetric(&scenario, &terms) {
            Some(terms) => Self { scenario, symmetric: true, terms },
            None => Self { scenario, symmetric: false, terms },
        })
    }

    /// The expression in which each given term stands for the sum of its distinct arrangements.
    pub fn symmetric(
        scenario: Scenario,
        orbits: impl IntoIterator<Item = (Term, Surd)>,
    ) -> Result<Self, ExpressionError> {
        if !all_alike(&scenario) {
            return Err(ExpressionError::UnlikeParties);
        }
        let terms = collect(&scenario, orbits.into_iter().map(|(term, value)| (sorted(&term), value)))?;
        Ok(Self { scenario, symmetric: true, terms })
    }

    /// The experiment that the expression is about.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// Whether every exchange of parties leaves the expression as it is.
    pub fn is_symmetric(&self) -> bool {
        self.symmetric
    }

    /// The terms as they are kept: if the expression [is symmetric](Self::is_symmetric), one sorted
    /// term for each orbit, with the coefficient that each of its arrangements has.
    pub fn stored_terms(&self) -> impl ExactSizeIterator<Item = (&Term, &Surd)> + Clone {
        self.terms.iter()
    }

    /// Every term with a coefficient other than 0, the constant included.
    pub fn expanded_terms(&self) -> Result<Vec<(Term, &Surd)>, ExpressionError> {
        Ok(self.all_terms()?.into_iter().map(|(term, value)| (term.into_owned(), value)).collect())
    }

    /// The same as [`expanded_terms`](Self::expanded_terms), with no copy of a term that is stored.
    #[doc(hidden)]
    pub fn all_terms(&self) -> Result<Vec<(Cow<'_, Term>, &Surd)>, ExpressionError> {
        if self.symmetric {
            check_expansion(self.terms.keys().map(|term| arrangement_count(term)).sum(), &self.scenario)?;
        }
        let mut expanded = Vec::new();
        for (stored, value) in &self.terms {
            expanded.push((Cow::Borrowed(stored), value));
            if self.symmetric {
                let mut term = stored.clone();
                while next_arrangement(&mut term) {
                    expanded.push((Cow::Owned(term.clone()), value));
                }
            }
        }
        Ok(expanded)
    }

    /// The coefficient of a term, or `None` where it is 0.
    pub fn coefficient(&self, term: &[Option<Letter>]) -> Option<&Surd> {
        if self.symmetric { self.terms.get(&sorted(term)) } else { self.terms.get(term) }
    }

    /// How many terms one of the [stored terms](Self::stored_terms) stands for.
    pub fn multiplicity(&self, term: &[Option<Letter>]) -> BigInt {
        if self.symmetric { arrangement_count(&sorted(term)) } else { BigInt::one() }
    }

    /// The constant term.
    pub fn constant(&self) -> Surd {
        self.coefficient(&vec![None; self.scenario.party_count()]).cloned().unwrap_or_default()
    }

    /// The expression less its constant term.
    pub fn without_constant(&self) -> Self {
        let mut rest = self.clone();
        rest.terms.remove(&vec![None; self.scenario.party_count()]);
        rest
    }

    /// The sum of the sizes of all terms but the constant. No behaviour of any kind gives a value further
    /// than this from the constant.
    pub fn reach(&self) -> Surd {
        let varying = self.terms.iter().filter(|(term, _)| term.iter().any(Option::is_some));
        varying.map(|(term, value)| value.abs() * Surd::from(self.multiplicity(term))).sum()
    }

    /// Σ weight × expression, for expressions of one scenario.
    ///
    /// # Errors
    /// If a term is not of that scenario, or if a large symmetric expression would have to be written out.
    pub fn weighted_sum(scenario: &Scenario, parts: &[(Surd, &Self)]) -> Result<Self, ExpressionError> {
        let parts: Vec<_> = parts.iter().filter(|(weight, _)| !weight.is_zero()).collect();
        let symmetric = all_alike(scenario) && parts.iter().all(|(_, part)| part.symmetric);
        let mut terms = Vec::new();
        for (weight, part) in parts {
            let own = match symmetric {
                true => part.terms.iter().map(|(term, value)| (term.clone(), value)).collect(),
                false => part.expanded_terms()?,
            };
            terms.extend(own.into_iter().map(|(term, value)| (term, weight * value)));
        }
        if symmetric { Self::symmetric(scenario.clone(), terms) } else { Self::new(scenario.clone(), terms) }
    }

    /// The expression times a number.
    pub fn scaled(&self, factor: &Surd) -> Self {
        let terms = self.terms.iter().map(|(term, value)| (term.clone(), value * factor));
        Self {
            scenario: self.scenario.clone(),
            symmetric: self.symmetric || (factor.is_zero() && all_alike(&self.scenario)),
            terms: terms.filter(|(_, value)| !value.is_zero()).collect(),
        }
    }
}

fn collect(
    scenario: &Scenario,
    terms: impl IntoIterator<Item = (Term, Surd)>,
) -> Result<BTreeMap<Term, Surd>, ExpressionError> {
    let mut terms = Vec::from_iter(terms);
    for (term, _) in &terms {
        if term.len() != scenario.party_count() {
            return Err(ExpressionError::TermLength { found: term.len(), parties: scenario.party_count() });
        }
        for (party, letter) in scenario.parties().zip(term) {
            if let Some(letter) = letter.filter(|&letter| !scenario.has_letter(party, letter)) {
                return Err(ExpressionError::UnknownLetter(party, letter));
            }
        }
    }
    // Wide terms are slow to compare, and they mostly come in order, which a sort notices.
    terms.sort_by(|(first, _), (second, _)| first.cmp(second));
    terms.dedup_by(|(term, value), (kept, sum)| {
        let is_repeated = term == kept;
        if is_repeated {
            *sum += value;
        }
        is_repeated
    });
    Ok(terms.into_iter().filter(|(_, value)| !value.is_zero()).collect())
}

/// Whether so many terms of a scenario may be written out.
pub(crate) fn check_expansion(count: BigInt, scenario: &Scenario) -> Result<(), ExpressionError> {
    let parties = scenario.party_count();
    match usize::try_from(&count).ok().filter(|&terms| terms <= Expression::MAX_TERMS) {
        None => Err(ExpressionError::TooManyTerms(count)),
        Some(terms) if terms * parties > MAX_ENTRIES => Err(ExpressionError::TooWide { terms, parties }),
        Some(_) => Ok(()),
    }
}

fn roughly(count: &BigInt) -> String {
    if count.bits() <= 64 { count.to_string() } else { format!("at least 2^{}", count.bits() - 1) }
}

pub(crate) fn all_alike(scenario: &Scenario) -> bool {
    scenario.parties().all(|party| scenario.alike(Party(0), party))
}

fn orbits_if_symmetric(scenario: &Scenario, terms: &BTreeMap<Term, Surd>) -> Option<BTreeMap<Term, Surd>> {
    if !all_alike(scenario) || terms.iter().any(|(term, value)| terms.get(&sorted(term)) != Some(value)) {
        return None;
    }
    let orbits = terms.iter().filter(|(term, _)| term.is_sorted());
    let orbits: BTreeMap<_, _> = orbits.map(|(term, value)| (term.clone(), value.clone())).collect();
    let complete = orbits.keys().map(|term| arrangement_count(term)).sum::<BigInt>() == terms.len().into();
    complete.then_some(orbits)
}

pub(crate) fn sorted<T: Ord + Clone>(term: &[T]) -> Vec<T> {
    let mut term = term.to_vec();
    term.sort_unstable();
    term
}

/// The number of distinct arrangements of a sorted list.
pub(crate) fn arrangement_count<T: PartialEq>(sorted: &[T]) -> BigInt {
    let mut runs: Vec<_> = sorted.chunk_by(PartialEq::eq).map(<[T]>::len).collect();
    runs.sort_unstable();
    let (mut count, mut placed) = (BigInt::one(), runs.pop().unwrap_or(0));
    for run in runs {
        for within in 1..=run {
            placed += 1;
            count = count * placed / within;
        }
    }
    count
}

/// Steps to the next arrangement in lexicographic order, and tells whether there was one.
pub(crate) fn next_arrangement<T: Ord>(items: &mut [T]) -> bool {
    let Some(pivot) = items.windows(2).rposition(|pair| pair[0] < pair[1]) else { return false };
    let successor = items.iter().rposition(|item| *item > items[pivot]).unwrap_or(pivot);
    items.swap(pivot, successor);
    items[pivot + 1..].reverse();
    true
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Setting;

    fn term(settings: [u16; 3]) -> Term {
        settings.iter().map(|&s| s.checked_sub(1).map(|s| Letter::observable(Setting(s)))).collect()
    }

    #[test]
    fn a_symmetric_sum_is_recognised_and_a_partial_one_is_not() {
        let scenario = Scenario::uniform(3, 2, 2).unwrap();
        let terms = [[1, 2, 2], [2, 1, 2], [2, 2, 1]].map(|settings| (term(settings), Surd::one()));
        let whole = Expression::new(scenario.clone(), terms.clone()).unwrap();
        assert_eq!(whole, Expression::symmetric(scenario.clone(), [terms[1].clone()]).unwrap());
        assert_eq!(whole.expanded_terms().unwrap().len(), 3);
        assert!(!Expression::new(scenario, terms[..2].to_vec()).unwrap().is_symmetric());
    }
}
