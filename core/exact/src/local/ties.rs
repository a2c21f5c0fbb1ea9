//! The graph of a sparse expression, in which two settings are neighbours if a term holds both, and orders in
//! which to remove its settings. Removing one makes neighbours of all its neighbours.
//!
//! The best order is hard to find, so several rules each propose one.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use super::redundant::{Variable, letters, redundant_settings};
use crate::{Letter, Scenario, Surd, Term};

/// The most pairs of neighbours to look at in making the graph.
const MAX_PAIRS: usize = 2_000_000;
/// No table fits with more neighbours than this.
const MAX_NEIGHBOURS: usize = 26;

type Graph = Vec<BTreeSet<usize>>;

/// The terms of an expression in the settings that are not redundant, which are numbered in the order of the parties.
pub(super) struct Ties<'a> {
    pub scenario: &'a Scenario,
    pub variables: Vec<Variable>,
    pub terms: Vec<Vec<(usize, Letter)>>,
}

/// A setting, and its neighbours at the time when it is removed.
pub(super) type Removal = (usize, Vec<usize>);

/// Which setting to remove next.
#[derive(Clone, Copy, Debug)]
pub(super) enum Rule {
    FewestNeighbours,
    FewestNewTies,
    /// In the order of the parties, which suits a lattice that is numbered row by row.
    PartyByParty,
    /// By the distance from one end of the graph, which suits a lattice however it is numbered.
    Outwards,
}

impl Rule {
    /// The quickest is the first.
    pub const ALL: [Self; 4] =
        [Self::FewestNeighbours, Self::FewestNewTies, Self::PartyByParty, Self::Outwards];
}

impl<'a> Ties<'a> {
    pub fn new(scenario: &'a Scenario, terms: &[(Cow<Term>, &Surd)]) -> Self {
        let terms: Vec<Vec<_>> = terms.iter().map(|(term, _)| letters(term).collect()).collect();
        let mut uses = BTreeMap::<Variable, usize>::new();
        terms
            .iter()
            .flatten()
            .for_each(|&(party, letter)| *uses.entry((party, letter.setting)).or_default() += 1);
        // The settings in many terms are the ones to hold, since they tie the most together.
        let mut order = Vec::from_iter(uses.keys().copied());
        order.sort_by_key(|variable| uses[variable]);
        for held in redundant_settings(scenario, terms.iter().map(|term| term.iter().copied()), &order) {
            uses.remove(&held);
        }
        let variables = Vec::from_iter(uses.into_keys());
        let free = |term: Vec<(_, Letter)>| {
            let numbered = |(party, letter): (_, Letter)| {
                Some((variables.binary_search(&(party, letter.setting)).ok()?, letter))
            };
            term.into_iter().filter_map(numbered).collect()
        };
        Self { scenario, terms: terms.into_iter().map(free).collect(), variables }
    }

    pub fn outcomes(&self, variable: usize) -> usize {
        let (party, setting) = self.variables[variable];
        self.scenario.outcomes(party, setting)
    }

    /// The number of ways to choose the outcomes of these settings.
    pub fn entries(&self, variables: &[usize]) -> f64 {
        variables.iter().map(|&variable| self.outcomes(variable) as f64).product()
    }

    /// The binary logarithm of the number of strategies that differ in the settings that are not redundant.
    pub fn strategy_bits(&self) -> f64 {
        (0..self.variables.len()).map(|variable| (self.outcomes(variable) as f64).log2()).sum()
    }

    /// The order that a rule gives, unless a setting has too many neighbours in it.
    pub fn order(&self, rule: Rule) -> Option<Vec<Removal>> {
        let mut graph = self.graph()?;
        let turns =
            if let Rule::Outwards = rule { outward_turns(&graph) } else { Vec::from_iter(0..graph.len()) };
        let rank = |graph: &Graph, variable: usize| match (rule, graph[variable].len()) {
            (Rule::FewestNeighbours, count) => (0, count),
            (Rule::FewestNewTies, count) => (new_ties(graph, variable), count),
            // These never make a later table larger.
            (_, count) if count <= 2 || new_ties(graph, variable) == 0 => (0, count),
            _ => (1, turns[variable]),
        };
        let mut ranks: Vec<_> = (0..graph.len()).map(|variable| rank(&graph, variable)).collect();
        let mut queue: BTreeSet<_> = ranks.iter().copied().zip(0..).collect();
        let mut order = Vec::new();
        while let Some((_, variable)) = queue.pop_first() {
            let neighbours = Vec::from_iter(std::mem::take(&mut graph[variable]));
            if neighbours.len() > MAX_NEIGHBOURS {
                return None;
            }
            for &neighbour in &neighbours {
                graph[neighbour].extend(neighbours.iter().filter(|&&other| other != neighbour));
                graph[neighbour].remove(&variable);
            }
            for &neighbour in &neighbours {
                queue.remove(&(ranks[neighbour], neighbour));
                ranks[neighbour] = rank(&graph, neighbour);
                queue.insert((ranks[neighbour], neighbour));
            }
            order.push((variable, neighbours));
        }
        Some(order)
    }

    fn graph(&self) -> Option<Graph> {
        let pairs: usize = self.terms.iter().map(|term| term.len().pow(2)).sum();
        (pairs <= MAX_PAIRS).then(|| {
            let mut graph = vec![BTreeSet::new(); self.variables.len()];
            for term in &self.terms {
                for &(own, _) in term {
                    graph[own].extend(term.iter().map(|&(other, _)| other).filter(|&other| other != own));
                }
            }
            graph
        })
    }
}

/// The pairs of a setting's neighbours that are not yet neighbours themselves.
fn new_ties(graph: &Graph, variable: usize) -> usize {
    let own = &graph[variable];
    if own.len() > MAX_NEIGHBOURS {
        return usize::MAX;
    }
    own.iter().map(|&first| own.range(..first).filter(|second| !graph[first].contains(second)).count()).sum()
}

/// Each setting's turn in a breadth-first walk, which starts where another such walk ends.
fn outward_turns(graph: &Graph) -> Vec<usize> {
    let walk = |start: usize| {
        let (mut found, mut seen, mut next) = (vec![start], BTreeSet::from([start]), 0);
        while let Some(&variable) = found.get(next) {
            found.extend(graph[variable].iter().filter(|&&neighbour| seen.insert(neighbour)));
            next += 1;
        }
        found
    };
    let (mut turns, mut count) = (vec![0; graph.len()], 0);
    for start in 0..graph.len() {
        if turns[start] == 0 {
            for variable in walk(walk(start).pop().unwrap_or(start)) {
                count += 1;
                turns[variable] = count;
            }
        }
    }
    turns
}
