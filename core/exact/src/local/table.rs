//! The deterministic strategies as a table of integers: the vertices of the local polytope.

use super::multisets::{MAX_PARTY_STRATEGIES, Monomials, multisets};
use super::{LocalBoundError, Strategy};
use crate::{Expression, Party, Scenario, Term};

/// Orbit sums are below 3^N or so, and must fit in 64 bits.
const MAX_SYMMETRIC_PARTIES: usize = 39;

/// One row for each deterministic strategy, holding the value that it gives to each column's term.
///
/// For a symmetric expression there is one row for each strategy up to permutation of the parties, and
/// one column for each orbit of terms, holding the orbit's sum.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StrategyTable {
    pub(crate) columns: Vec<Term>,
    pub(crate) entries: Vec<i64>,
}

impl StrategyTable {
    /// The most entries in a table.
    pub const MAX_ENTRIES: usize = 10_000_000;

    /// The C(N+3, 3) rows for N parties with two ±1 observables each. The columns are in the order of the
    /// `symmetric [...]` notation.
    ///
    /// # Errors
    /// Past 39 parties.
    pub fn symmetric(parties: usize) -> Result<Self, LocalBoundError> {
        let scenario = Scenario::uniform(parties, 2, 2).map_err(|_| LocalBoundError::TableTooLarge)?;
        Self::up_to_permutation(&scenario, Self::MAX_ENTRIES)
    }

    /// The table of an expression. If that is not symmetric, the columns are its terms but the constant.
    ///
    /// # Errors
    /// Past [`MAX_ENTRIES`](Self::MAX_ENTRIES).
    pub fn of(expression: &Expression) -> Result<Self, LocalBoundError> {
        Self::within(expression, Self::MAX_ENTRIES)
    }

    pub(crate) fn within(expression: &Expression, max_entries: usize) -> Result<Self, LocalBoundError> {
        let scenario = expression.scenario();
        if expression.is_symmetric() {
            return Self::up_to_permutation(scenario, max_entries);
        }
        let columns = Self::columns_of(expression);
        if columns.is_empty() || scenario.strategy_count() * columns.len() as f64 > max_entries as f64 {
            return Err(LocalBoundError::TableTooLarge);
        }
        let (mut strategy, mut entries) = (Strategy::first(scenario), Vec::new());
        loop {
            entries.extend(columns.iter().map(|term| i64::from(strategy.term_value(term))));
            if !strategy.advance() {
                return Ok(Self { columns, entries });
            }
        }
    }

    /// One party's strategies, the last setting fastest, with a column for each of its letters. Every
    /// vertex of the local polytope is a product of such rows.
    pub(super) fn of_party(scenario: &Scenario, party: Party, max_entries: usize) -> Option<Self> {
        let letters = scenario.letters(party);
        let strategies = scenario.party_strategies(party, max_entries / letters.clone().count())?;
        let entries = strategies.iter().flat_map(|answers| {
            letters.clone().map(|letter| i64::from(scenario.answer_value(party, answers, letter)))
        });
        Some(Self { entries: entries.collect(), columns: letters.map(|letter| vec![Some(letter)]).collect() })
    }

    pub(super) fn row(&self, index: usize) -> &[i64] {
        &self.entries[index * self.columns.len()..][..self.columns.len()]
    }

    /// The columns of the table of an expression that is known to have one.
    pub(crate) fn columns_of(expression: &Expression) -> Vec<Term> {
        if expression.is_symmetric() {
            return orbits(expression.scenario());
        }
        expression
            .stored_terms()
            .map(|(term, _)| term.clone())
            .filter(|term| term.iter().any(Option::is_some))
            .collect()
    }

    fn up_to_permutation(scenario: &Scenario, max_entries: usize) -> Result<Self, LocalBoundError> {
        let parties = scenario.party_count();
        let strategies = scenario
            .party_strategies(Party(0), MAX_PARTY_STRATEGIES)
            .ok_or(LocalBoundError::TableTooLarge)?;
        let width = multisets(scenario.letters(Party(0)).count() + 1, parties);
        if parties > MAX_SYMMETRIC_PARTIES
            || multisets(strategies.len(), parties) * width > max_entries as f64
        {
            return Err(LocalBoundError::TableTooLarge);
        }
        let columns = orbits(scenario);
        let monomials = Monomials::below(columns.iter());
        let places: Vec<_> = columns.iter().map(|orbit| monomials.index_of(orbit)).collect();
        let mut entries = Vec::new();
        // Depth first over non-decreasing lists of one-party strategies.
        let mut pending = vec![(0, 0, vec![1i64])];
        while let Some((fixed, least, sums)) = pending.pop() {
            if fixed == parties {
                entries.extend(places.iter().map(|&place| sums[place]));
                continue;
            }
            for (kind, answers) in strategies.iter().enumerate().skip(least).rev() {
                let value = |letter| scenario.answer_value(Party(0), answers, letter);
                pending.push((fixed + 1, kind, monomials.times_party(&sums, fixed + 1, value)));
            }
        }
        Ok(Self { columns, entries })
    }

    /// The term of each column; in a symmetric table, the sorted member of each orbit.
    pub fn columns(&self) -> &[Term] {
        &self.columns
    }

    /// The rows.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[i64]> + Clone {
        self.entries.chunks_exact(self.columns.len())
    }
}

/// Every sorted term but the constant, by degree and then in lexicographic order.
fn orbits(scenario: &Scenario) -> Vec<Term> {
    let parties = scenario.party_count();
    let (mut all, mut layer) = (Vec::new(), vec![vec![None; parties]]);
    for _ in 0..parties {
        let extended = |term: &Term| -> Vec<Term> {
            let letters = scenario.letters(Party(0)).map(Some).filter(|letter| *letter >= term[parties - 1]);
            letters.map(|letter| term[1..].iter().copied().chain([letter]).collect()).collect()
        };
        layer = layer.iter().flat_map(extended).collect();
        all.extend(layer.iter().cloned());
    }
    all
}
