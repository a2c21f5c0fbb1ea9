//! Reads an inequality for a graph state as a weighted sum of [tests](super::cells), from its terms alone.
//!
//! A party's Z is the combination of its observables that the other parties' terms hold, and its X or Y is the
//! other one. Signs are chosen to make the weights positive. Local Pauli operators would absorb any other choice,
//! so the spec's own measurements make no difference.

use std::collections::BTreeMap;

use bellspec_exact::certificate::PatchGraph;

use super::cells::{Cells, Role, Test};
use super::terms::{Combination, Product, TOLERANCE, Terms};
use crate::{Party, Spec};

/// The most neighbours in a cell of Mermin's terms, of which there are 2 to this power.
const MOST_MERMIN_NEIGHBOURS: usize = 12;

/// An inequality as Σ weight·test, and other terms.
#[derive(Clone, Debug)]
pub(super) struct Reading {
    /// The centre of the star, for a GHZ target.
    pub hub: Option<usize>,
    pub cells: Cells,
    /// For each party, the settings that are its letters 1 and 2, each with its sign.
    pub observables: Vec<[(usize, i32); 2]>,
    pub tests: Vec<Test>,
    pub weights: Vec<f64>,
    /// The most that the other terms can add.
    pub rest: f64,
}

impl Reading {
    /// The error says why the spec cannot be read so.
    pub fn of(spec: &Spec) -> Result<Self, String> {
        let is_graph = PatchGraph::of(spec, None).is_ok();
        if !is_graph && PatchGraph::of(spec, Some(0)).is_err() {
            return Err("the spec's `state` is not written as a graph state or as `ghz(n)`".into());
        }
        if spec.expression().is_symmetric() {
            return Err("the inequality treats all parties alike, and so singles out no cell".into());
        }
        let mut terms = Terms::of(spec)?;
        let parties = 0..spec.scenario().party_count();
        let hub = parties.clone().max_by_key(|&party| terms.holding(party).len()).filter(|_| !is_graph);
        let neighbours = PatchGraph::of(spec, hub).map_err(|error| error.to_string())?.neighbours;
        let mut cells = Cells { roles: vec![Role::Free; neighbours.len()], neighbours };
        for centre in
            parties.clone().filter(|&centre| is_mermin_centre(&cells, &terms, centre)).collect::<Vec<_>>()
        {
            add_cell(&mut cells, centre, Role::Mermin)?;
        }
        for party in parties.clone() {
            name_z(&mut cells, &mut terms, party)?;
        }
        parties.for_each(|party| choose_signs(&mut cells, &mut terms, party));
        if let Some(party) = cells.depths().iter().position(Option::is_none) {
            return Err(format!("no term tests that the observables of party {} anticommute", Party(party)));
        }
        let tests = cells.tests();
        let (weights, rest) = weigh(&tests, &terms)?;
        Ok(Self { hub, cells, observables: terms.observables(), tests, weights, rest })
    }

    /// The Bloch vector of each setting that gives the target its highest value. A setting that no term holds gets Z.
    pub fn axes(&self, spec: &Spec) -> Vec<Vec<[f64; 3]>> {
        let of_party = |party: Party| {
            let mut axes = vec![[0.0, 0.0, 1.0]; spec.scenario().settings(party).len()];
            for ([x, y, z], (setting, sign)) in
                self.cells.axes(party.0).into_iter().zip(self.observables[party.0])
            {
                let has_hadamard = self.hub.is_some_and(|hub| hub != party.0);
                axes[setting] =
                    if has_hadamard { [z, -y, x] } else { [x, y, z] }.map(|own| own * f64::from(sign) + 0.0);
            }
            axes
        };
        spec.scenario().parties().map(of_party).collect()
    }
}

fn holds(term: &Product, party: usize) -> bool {
    term.binary_search_by_key(&party, |own| own.0).is_ok()
}

/// Whether a term holds a vertex, its neighbours and no more, as its generator does.
fn is_like_generator(cells: &Cells, term: &Product, vertex: usize) -> bool {
    let around = &cells.neighbours[vertex];
    term.len() == around.len() + 1 && holds(term, vertex) && around.iter().all(|&party| holds(term, party))
}

fn is_mermin_centre(cells: &Cells, terms: &Terms, centre: usize) -> bool {
    let leaves = &cells.neighbours[centre];
    (2..=MOST_MERMIN_NEIGHBOURS).contains(&leaves.len())
        && terms.holding(centre).len() == 1 << leaves.len()
        && terms.holding(centre).all(|term| leaves.iter().all(|&leaf| holds(term, leaf)))
        && cells.is_star(centre)
}

fn add_cell(cells: &mut Cells, centre: usize, role: Role) -> Result<(), String> {
    let leaves = cells.neighbours[centre].iter().map(|&leaf| (leaf, Role::Beside(centre)));
    for (party, role) in leaves.chain([(centre, role)]) {
        let other = match std::mem::replace(&mut cells.roles[party], role) {
            Role::Free => continue,
            Role::Beside(other) => other,
            Role::Turned(_) | Role::Mermin => party,
        };
        return Err(format!(
            "the parties {} and {} do not measure Z, and are fewer than three edges apart",
            Party(other.min(centre)),
            Party(other.max(centre))
        ));
    }
    Ok(())
}

/// Renames a party's observables so that Z is its letter 1, or for a turned party the first less the second.
fn name_z(cells: &mut Cells, terms: &mut Terms, party: usize) -> Result<(), String> {
    let around = &cells.neighbours[party];
    let z = match cells.roles[party] {
        Role::Mermin => return Ok(()),
        // With no other neighbour, either observable may be called Z.
        Role::Beside(centre) if cells.roles[centre] == Role::Mermin => terms
            .commonest(party, terms.holding(party).filter(|term| !holds(term, centre)))
            .or(Some(Combination::First)),
        Role::Beside(centre) if around.len() == 1 && cells.neighbours[centre].len() == 1 => {
            Some(Combination::First)
        }
        // In a complete graph every term looks like the party's own, but most are the others'.
        _ => terms
            .commonest(party, terms.holding(party).filter(|term| !is_like_generator(cells, term, party)))
            .or_else(|| terms.commonest(party, terms.holding(party))),
    };
    let unclear =
        || format!("party {}'s Z is neither a setting, nor the sum or difference of two", Party(party));
    let z = z.ok_or_else(unclear)?;
    terms.names[party] = match z {
        Combination::First | Combination::Difference => [1, 2],
        Combination::Second => [2, 1],
        Combination::Sum => [1, -2],
    };
    match z {
        Combination::Sum | Combination::Difference => add_cell(cells, party, Role::Turned(0.0)),
        Combination::First | Combination::Second => Ok(()),
    }
}

/// Gives the generators of a free vertex or of a cell positive weights, and finds a turned vertex's angle.
fn choose_signs(cells: &mut Cells, terms: &mut Terms, vertex: usize) {
    let around = &cells.neighbours[vertex];
    let generator = |party: usize| Cells::product(&[(party, 2)], &cells.neighbours[party]);
    let negate_second = |[first, second]: [i32; 2]| [first, -second];
    match cells.roles[vertex] {
        Role::Free => _ = terms.make_positive(&generator(vertex), vertex, negate_second),
        Role::Turned(_) => {
            let own = Cells::product(&[(vertex, 1)], around);
            let own = terms.make_positive(&own, vertex, |[first, second]| [-second, -first]);
            let others: f64 =
                around.iter().map(|&leaf| terms.make_positive(&generator(leaf), leaf, negate_second)).sum();
            cells.roles[vertex] = Role::Turned(others.atan2(own));
        }
        Role::Mermin => {
            let own = cells.mermin_term(vertex, 0).1;
            if terms.coefficient(&own) == 0.0 {
                terms.names[vertex].reverse();
            }
            terms.make_positive(&own, vertex, |[first, second]| [-first, second]);
            for (k, &leaf) in around.iter().enumerate() {
                terms.make_positive(&cells.mermin_term(vertex, 1 << k).1, leaf, negate_second);
            }
        }
        Role::Beside(_) => {}
    }
}

/// Each test's weight, and the sum of the sizes of the other terms.
fn weigh(tests: &[Test], terms: &Terms) -> Result<(Vec<f64>, f64), String> {
    let mut weights = Vec::new();
    let mut sums = BTreeMap::<&Product, (f64, usize)>::new();
    let missing = |vertex| {
        format!("the terms for the stabiliser of party {} are missing, or have other signs", Party(vertex))
    };
    for test in tests {
        // The last term of a test is in no other.
        let weight = test.terms.last().map_or(0.0, |(share, product)| terms.coefficient(product) / share);
        if weight.is_nan() || weight <= 0.0 {
            return Err(missing(test.vertex));
        }
        for (share, product) in &test.terms {
            sums.entry(product).or_insert((0.0, test.vertex)).0 += weight * share;
        }
        weights.push(weight);
    }
    let mut rest = terms.reach() * (1.0 + 1e-12);
    for (product, (sum, vertex)) in sums {
        let coefficient = terms.coefficient(product);
        if (coefficient - sum).abs() > 10.0 * TOLERANCE * sum.abs() {
            return Err(missing(vertex));
        }
        rest += (coefficient - sum).abs() - coefficient.abs();
    }
    Ok((weights, rest))
}
