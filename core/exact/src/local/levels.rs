//! The plan for enumerating strategies one party at a time.
//!
//! Once a party's outcomes are fixed, the expression is one of the remaining parties. Each *level* lists
//! how the coefficients of one such expression add up to those of the next. The party with the most
//! strategies comes last and is never enumerated: it answers each of its settings as best it can.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::redundant::{letters, redundant_settings};
use crate::{Letter, Party, Scenario, Setting, Surd, Term};

/// The steps that a visit to one node of the search costs, beside its arithmetic.
const NODE_STEPS: f64 = 50.0;
/// The same for a leaf, most of which are pruned.
const LEAF_STEPS: f64 = 4.0;

/// `to += sign · from`, between the coefficients of one level and the next.
#[derive(Clone, Copy)]
pub(super) struct Transfer {
    pub from: u32,
    pub to: u32,
    pub sign: i8,
}

/// A setting to enumerate, with the transfers of each of its outcomes.
pub(super) struct Choice {
    pub setting: Setting,
    pub outcomes: Vec<Vec<Transfer>>,
}

pub(super) struct Level {
    pub party: Party,
    /// The number of coefficients that are left after this party.
    pub size: usize,
    /// The transfers of the identity, and of the settings that are held at outcome 0.
    pub always: Vec<Transfer>,
    pub choices: Vec<Choice>,
}

pub(super) struct Levels<'a> {
    pub scenario: &'a Scenario,
    /// Never empty. The last leaves the constant, and then one coefficient for each letter of the responder.
    pub levels: Vec<Level>,
    pub responder: Party,
}

impl<'a> Levels<'a> {
    /// The binary logarithm of the steps of an enumeration, from the scenario alone.
    pub fn rough_bits(scenario: &Scenario) -> f64 {
        let all: f64 = scenario.parties().map(|party| strategy_bits(scenario, party)).sum();
        NODE_STEPS.log2() + all - Self::most_bits_of_a_party(scenario)
    }

    /// The binary logarithm of the largest number of strategies that one party has.
    pub fn most_bits_of_a_party(scenario: &Scenario) -> f64 {
        scenario.parties().map(|party| strategy_bits(scenario, party)).fold(0.0, f64::max)
    }

    pub fn plan(scenario: &'a Scenario, terms: &[(Cow<Term>, &Surd)]) -> Self {
        let mut used: Vec<_> =
            scenario.parties().map(|party| vec![false; scenario.settings(party).len()]).collect();
        for (party, letter) in terms.iter().flat_map(|(term, _)| letters(term)) {
            used[party.0][usize::from(letter.setting.0)] = true;
        }
        let bits = |party: Party| -> f64 {
            let settings = scenario.settings(party).filter(|setting| used[party.0][usize::from(setting.0)]);
            settings.map(|setting| (scenario.outcomes(party, setting) as f64).log2()).sum()
        };
        let mut order: Vec<_> = scenario.parties().collect();
        order.sort_by(|&left, &right| bits(left).total_cmp(&bits(right)));
        let settings =
            order.iter().rev().flat_map(|&party| scenario.settings(party).map(move |own| (party, own)));
        let settings: Vec<_> =
            settings.filter(|(party, setting)| used[party.0][usize::from(setting.0)]).collect();
        for (party, held) in
            redundant_settings(scenario, terms.iter().map(|(term, _)| letters(term)), &settings)
        {
            used[party.0][usize::from(held.0)] = false;
        }
        let responder = order.pop().unwrap_or(Party(0));

        // Built from the responder backwards: `places` has each term's index among the coefficients.
        let columns: Vec<_> = scenario.letters(responder).collect();
        let column =
            |term: &Term| term[responder.0].and_then(|l| columns.binary_search(&l).ok()).map_or(0, |c| c + 1);
        let mut places: Vec<_> = terms.iter().map(|(term, _)| column(term) as u32).collect();
        let mut size = columns.len() + 1;
        let mut levels = Vec::new();
        for (depth, &party) in order.iter().enumerate().rev() {
            let mut sources = FxHashMap::default();
            let mut links = Vec::new();
            for ((term, _), place) in terms.iter().zip(&mut places) {
                let key = (term[party.0], *place);
                // The first level reads the coefficients in the order of the terms, which are distinct.
                debug_assert!(depth > 0 || !sources.contains_key(&key));
                *place = *sources.entry(key).or_insert_with(|| {
                    links.push(key);
                    links.len() as u32 - 1
                });
            }
            levels.push(Level::new(scenario, party, size, &links, &used[party.0]));
            size = links.len();
        }
        if levels.is_empty() {
            let links: Vec<_> = places.iter().map(|&place| (None, place)).collect();
            levels.push(Level::new(scenario, responder, size, &links, &[]));
        }
        levels.reverse();
        Self { scenario, levels, responder }
    }

    /// The additions that the enumeration takes if nothing is pruned.
    pub fn steps(&self) -> f64 {
        let (mut nodes, mut steps) = (1.0, 0.0);
        for (depth, level) in self.levels.iter().enumerate() {
            steps += nodes * (NODE_STEPS + (level.size + level.always.len()) as f64);
            for choice in &level.choices {
                nodes *= choice.outcomes.len() as f64;
                if depth + 1 < self.levels.len() {
                    steps += nodes * (NODE_STEPS + 4.0 * choice.outcomes[0].len() as f64);
                }
            }
        }
        steps + nodes * (LEAF_STEPS + self.levels.last().map_or(0, |level| level.size) as f64)
    }
}

impl Level {
    /// `links` has the letter and the destination of each source; `free` tells which settings to enumerate.
    fn new(
        scenario: &Scenario,
        party: Party,
        size: usize,
        links: &[(Option<Letter>, u32)],
        free: &[bool],
    ) -> Self {
        let choice =
            |setting| Choice { setting, outcomes: vec![Vec::new(); scenario.outcomes(party, setting)] };
        let mut choices: Vec<_> = scenario.settings(party).take(free.len()).map(choice).collect();
        let mut always = Vec::new();
        for (from, &(letter, to)) in (0..).zip(links) {
            let Some(letter) = letter else {
                always.push(Transfer { from, to, sign: 1 });
                continue;
            };
            for (outcome, transfers) in choices[usize::from(letter.setting.0)].outcomes.iter_mut().enumerate()
            {
                let sign = scenario.letter_value(party, letter, outcome);
                transfers.extend((sign != 0).then_some(Transfer { from, to, sign }));
            }
        }
        for held in choices.extract_if(.., |choice| !free[usize::from(choice.setting.0)]) {
            always.extend(&held.outcomes[0]);
        }
        Self { party, size, always, choices }
    }
}

fn strategy_bits(scenario: &Scenario, party: Party) -> f64 {
    scenario.settings(party).map(|setting| (scenario.outcomes(party, setting) as f64).log2()).sum()
}
