//! A deterministic strategy: one fixed outcome for every setting of every party.

use std::collections::BTreeMap;
use std::fmt;

use num_bigint::BigInt;

use super::integers::common_denominator;
use super::multisets::Monomials;
use crate::{Expression, Letter, Party, Scenario, Setting, Surd};

const MOST_PARTIES_LISTED: usize = 100;

/// An outcome for each setting of each party.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Strategy {
    scenario: Scenario,
    pub(crate) outcomes: Vec<Vec<u8>>,
}

impl Strategy {
    pub(crate) fn new(scenario: &Scenario, outcomes: Vec<Vec<u8>>) -> Self {
        Self { scenario: scenario.clone(), outcomes }
    }

    /// The strategy that gives outcome 0 everywhere.
    pub(crate) fn first(scenario: &Scenario) -> Self {
        Self::new(scenario, scenario.parties().map(|party| vec![0; scenario.settings(party).len()]).collect())
    }

    /// Steps to the next strategy of the scenario, and tells whether there was one.
    pub(crate) fn advance(&mut self) -> bool {
        self.scenario
            .parties()
            .rev()
            .any(|party| next_answers(&self.scenario, party, &mut self.outcomes[party.0]))
    }

    /// The outcome of a setting, counted from 0. Of two outcomes, 0 is +1.
    pub fn outcome(&self, party: Party, setting: Setting) -> usize {
        self.outcomes[party.0][usize::from(setting.0)].into()
    }

    pub(super) fn set(&mut self, party: Party, setting: Setting, outcome: usize) {
        self.outcomes[party.0][usize::from(setting.0)] = outcome as u8;
    }

    pub(crate) fn letter_value(&self, party: Party, letter: Letter) -> i8 {
        self.scenario.answer_value(party, &self.outcomes[party.0], letter)
    }

    pub(crate) fn term_value(&self, term: &[Option<Letter>]) -> i8 {
        let letters =
            self.scenario.parties().zip(term).filter_map(|(party, letter)| Some((party, (*letter)?)));
        letters.map(|(party, letter)| self.letter_value(party, letter)).product()
    }

    /// The exact value of an expression of the same scenario.
    pub(crate) fn value_of(&self, expression: &Expression) -> Surd {
        let terms = expression.stored_terms();
        let closure =
            expression.is_symmetric().then(|| Monomials::below(terms.clone().map(|(term, _)| term)));
        let weights: Vec<BigInt> = match closure {
            None => terms.clone().map(|(term, _)| self.term_value(term).into()).collect(),
            Some(monomials) => {
                let sums = monomials.orbit_sums::<BigInt>(self);
                terms.clone().map(|(term, _)| sums[monomials.index_of(term)].clone()).collect()
            }
        };
        // Over one denominator, the sum needs to be reduced only once.
        let parts = || {
            terms
                .clone()
                .zip(&weights)
                .flat_map(|((_, value), weight)| value.parts().map(move |part| (part, weight)))
        };
        let denominator =
            common_denominator(parts().map(|((_, q), _)| q.denom()), u64::MAX).unwrap_or_default();
        let mut numerators = BTreeMap::<_, BigInt>::new();
        for ((radicand, q), weight) in parts() {
            *numerators.entry(radicand.clone()).or_default() +=
                q.numer() * weight * (&denominator / q.denom());
        }
        Surd::from_parts(
            numerators.into_iter().map(|(radicand, sum)| (radicand, (sum, denominator.clone()).into())),
        )
    }
}

/// Steps one party's outcomes on, the last setting fastest. After the last they return to all 0.
fn next_answers(scenario: &Scenario, party: Party, answers: &mut [u8]) -> bool {
    answers.iter_mut().enumerate().rev().any(|(setting, outcome)| {
        *outcome = (*outcome + 1) % scenario.outcomes(party, Setting(setting as u16)) as u8;
        *outcome != 0
    })
}

impl Scenario {
    /// The number of deterministic strategies.
    pub(super) fn strategy_count(&self) -> f64 {
        self.shape().iter().flatten().map(|&outcomes| outcomes as f64).product()
    }

    /// All strategies of one party, unless there are more than `limit`.
    pub(super) fn party_strategies(&self, party: Party, limit: usize) -> Option<Vec<Vec<u8>>> {
        let first = vec![0; self.settings(party).len()];
        let next = |answers: &Vec<u8>| {
            let mut answers = answers.clone();
            next_answers(self, party, &mut answers).then_some(answers)
        };
        let all: Vec<_> = std::iter::successors(Some(first), next).take(limit + 1).collect();
        (all.len() <= limit).then_some(all)
    }

    /// The value of a letter under one party's strategy.
    pub(super) fn answer_value(&self, party: Party, answers: &[u8], letter: Letter) -> i8 {
        self.letter_value(party, letter, answers[usize::from(letter.setting.0)].into())
    }
}

/// Prints `A1=+1, A2=-1, ...`, or the outcomes counted from 0 where a setting has more than two. Past a hundred
/// parties it lists only the settings that do not give their first outcome.
impl fmt::Display for Strategy {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let binary = self.scenario.is_binary();
        let name = |outcome: usize| if binary { ["+1", "-1"][outcome].into() } else { outcome.to_string() };
        let lists_all = self.scenario.party_count() <= MOST_PARTIES_LISTED;
        let mut parts = Vec::new();
        for party in self.scenario.parties() {
            let answers =
                self.scenario.settings(party).map(|setting| (setting, self.outcome(party, setting)));
            let listed = answers.filter(|&(_, outcome)| lists_all || outcome != 0);
            parts.extend(listed.map(|(setting, outcome)| format!("{party}{setting}={}", name(outcome))));
        }
        if !lists_all {
            parts.push(format!(
                "{} for every {}setting",
                name(0),
                if parts.is_empty() { "" } else { "other " }
            ));
        }
        out.write_str(&parts.join(", "))
    }
}
