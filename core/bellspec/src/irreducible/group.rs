//! A group of relabellings, with every element listed as a permutation of all parties' outcomes.

use std::sync::Arc;

use bellspec_exact::reduction::{Outcome, outcome_permutations};
use rustc_hash::FxHashSet;

use crate::{Expression, Party, Result, Scenario, Setting};

/// Generators that would make the group larger than this are left out.
const MAX_ORDER: usize = 4096;

/// For each outcome by its number, the number of its image.
pub(crate) type Element = Vec<u16>;

/// The settings that are in use, and a number for each of their outcomes.
#[derive(Debug)]
pub(crate) struct Labels {
    pub scenario: Scenario,
    pub settings: Vec<Vec<Setting>>,
    outcomes: Vec<Outcome>,
    /// For each party and setting, the number of its first outcome.
    first: Vec<Vec<usize>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub labels: Arc<Labels>,
    /// The identity comes first.
    pub elements: Vec<Element>,
    pub generators: Vec<Element>,
}

impl Labels {
    pub fn new(scenario: &Scenario, settings: Vec<Vec<Setting>>) -> Self {
        let (mut outcomes, mut first) = (Vec::new(), vec![Vec::new(); settings.len()]);
        for (party, own) in settings.iter().enumerate() {
            for (index, &setting) in own.iter().enumerate() {
                first[party].push(outcomes.len());
                outcomes.extend((0..scenario.outcomes(Party(party), setting)).map(|a| (party, index, a)));
            }
        }
        Self { scenario: scenario.clone(), settings, outcomes, first }
    }

    /// The number of outcomes of a setting.
    pub fn outcomes(&self, party: usize, setting: usize) -> usize {
        self.scenario.outcomes(Party(party), self.settings[party][setting])
    }

    /// Every setting, as (party, setting).
    pub fn all_settings(&self) -> impl Iterator<Item = (usize, usize)> {
        self.outcomes.iter().filter(|outcome| outcome.2 == 0).map(|&(party, setting, _)| (party, setting))
    }

    pub fn image(&self, element: &Element, (party, setting, outcome): Outcome) -> Outcome {
        self.outcomes[usize::from(element[self.first[party][setting] + outcome])]
    }

    /// The party to which an element takes a party.
    pub fn party_image(&self, element: &Element, party: usize) -> usize {
        self.image(element, (party, 0, 0)).0
    }

    /// The setting to which an element takes a setting, and the image of each of its outcomes.
    pub fn setting_image(
        &self,
        element: &Element,
        party: usize,
        setting: usize,
    ) -> ((usize, usize), Vec<usize>) {
        let (to, image, _) = self.image(element, (party, setting, 0));
        let outcomes = (0..self.outcomes(party, setting)).map(|a| self.image(element, (party, setting, a)).2);
        ((to, image), outcomes.collect())
    }

    /// An element in words, such as `relabel A1 -> B2 (outcomes 1 2 0)`.
    pub fn describe(&self, element: &Element) -> String {
        let name =
            |(party, setting): (usize, usize)| format!("{}{}", Party(party), self.settings[party][setting]);
        let moves = self.all_settings().filter_map(|from| {
            let (to, outcomes) = self.setting_image(element, from.0, from.1);
            let texts: Vec<_> = outcomes.iter().map(usize::to_string).collect();
            match outcomes.as_slice() {
                [1, 0] => Some(format!("{} -> -{}", name(from), name(to))),
                _ if outcomes.is_sorted() => (from != to).then(|| format!("{} -> {}", name(from), name(to))),
                _ => Some(format!("{} -> {} (outcomes {})", name(from), name(to), texts.join(" "))),
            }
        });
        format!("relabel {}", moves.collect::<Vec<_>>().join(", "))
    }
}

impl Group {
    /// The group of the identity alone.
    pub fn trivial(labels: Arc<Labels>) -> Self {
        Self { elements: vec![(0..labels.outcomes.len() as u16).collect()], generators: Vec::new(), labels }
    }

    /// The relabellings that fix each expression.
    pub fn of(expressions: &[&Expression], labels: Arc<Labels>) -> Result<Self> {
        let number = |(party, setting, outcome): Outcome| labels.first[party][setting] + outcome;
        let mut group = Self::trivial(labels.clone());
        for moves in outcome_permutations(expressions, &labels.settings)? {
            let mut generator = group.elements[0].clone();
            moves.into_iter().for_each(|(from, to)| generator[number(from)] = number(to) as u16);
            group.extend(&generator, |_| true);
        }
        Ok(group)
    }

    /// The elements that pass a test. If they are no group, it is one of the groups among them.
    pub fn subgroup(&self, mut passes: impl FnMut(&Element) -> bool) -> Self {
        let passed: Vec<_> = self.elements.iter().filter(|element| passes(element)).collect();
        let allowed: FxHashSet<_> = passed.iter().copied().collect();
        let mut group = Self::trivial(self.labels.clone());
        for element in passed {
            if group.elements.len() < allowed.len() {
                group.extend(element, |element| allowed.contains(element));
            }
        }
        group
    }

    /// Adds a generator, unless it brings nothing, too much, or an element that is not allowed.
    fn extend(&mut self, generator: &Element, allowed: impl Fn(&Element) -> bool) {
        if self.elements.contains(generator) {
            return;
        }
        let generators = [self.generators.as_slice(), std::slice::from_ref(generator)].concat();
        let (mut elements, mut next) = (self.elements.clone(), 0);
        let mut seen: FxHashSet<_> = elements.iter().cloned().collect();
        while next < elements.len() {
            for generator in &generators {
                let product: Element =
                    elements[next].iter().map(|&point| generator[usize::from(point)]).collect();
                if seen.insert(product.clone()) {
                    if elements.len() == MAX_ORDER || !allowed(&product) {
                        return;
                    }
                    elements.push(product);
                }
            }
            next += 1;
        }
        (self.elements, self.generators) = (elements, generators);
    }

    /// The parties that the group exchanges with one another.
    pub fn party_orbits(&self) -> Vec<Vec<usize>> {
        let orbit = |party| {
            let mut orbit: Vec<_> = self.elements.iter().map(|g| self.labels.party_image(g, party)).collect();
            orbit.sort_unstable();
            orbit.dedup();
            (orbit[0] == party).then_some(orbit)
        };
        (0..self.labels.settings.len()).filter_map(orbit).collect()
    }
}
