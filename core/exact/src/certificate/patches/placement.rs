//! Checks that each patch lies on the graph as its kind says, and that all agree on each party's channel.
//!
//! A patch takes its kind's letter k to be the party's letter k times the letters 1 of some parties outside it.
//! These products are again observables, and those of different parties commute, so the kind's inequality holds
//! for them. In Π they bring in the Z of the generators' other neighbours.

use std::collections::BTreeSet;

use super::{Axes, Patch, PatchClaim, PatchKind, PatchQubit};
use crate::certificate::Channel;
use crate::moments::{MAX_ENTRIES, Operator, ProofError, require, within};
use crate::{Party, Spec, State};

/// The graph of a target.
#[derive(Clone, Debug)]
pub struct PatchGraph {
    /// The neighbours of each party, in increasing order.
    pub neighbours: Vec<Vec<usize>>,
}

impl PatchGraph {
    /// The graph of a spec's graph state, or the star around `hub` for a GHZ state, which differs from that star's
    /// state by a Hadamard gate at every other party.
    ///
    /// # Errors
    /// For any other target.
    pub fn of(spec: &Spec, hub: Option<usize>) -> Result<Self, ProofError> {
        let count = spec.scenario().party_count();
        let edges = match hub {
            None => spec.state().and_then(State::edges),
            Some(hub) => (hub < count
                && spec.state().is_some()
                && spec.state() == State::ghz(count).ok().as_ref())
            .then(|| {
                (0..count).filter(|&other| other != hub).map(|other| (Party(hub), Party(other))).collect()
            }),
        };
        let unfit = || ProofError::Invalid("patches need a graph state, or a GHZ state and a hub".into());
        let mut neighbours = vec![Vec::new(); count];
        for (Party(first), Party(second)) in edges.ok_or_else(unfit)? {
            neighbours[first].push(second);
            neighbours[second].push(first);
        }
        neighbours.iter_mut().for_each(|own| own.sort_unstable());
        Ok(Self { neighbours })
    }
}

pub(super) fn check(proof: &PatchClaim, graph: &PatchGraph) -> Result<(), ProofError> {
    let mut qubits: Vec<Option<&PatchQubit>> = vec![None; graph.neighbours.len()];
    let (mut outside, mut factors) = (BTreeSet::<usize>::new(), 0usize);
    for patch in &proof.patches {
        let kind =
            proof.kinds.get(patch.kind).ok_or_else(|| ProofError::Invalid("a patch has no kind".into()))?;
        let size = patch.parties.len() + patch.outside.iter().flatten().map(Vec::len).sum::<usize>();
        factors += size * (kind.terms.len() + kind.generators.len() + 1);
        within(factors, 5 * MAX_ENTRIES, "factors in the terms of its patches")?;
        check_parties(patch, kind, qubits.len())?;
        for (&party, qubit) in patch.parties.iter().zip(&kind.qubits) {
            if *qubits[party].get_or_insert(qubit) != qubit {
                let party = Party(party);
                return Err(ProofError::Invalid(format!(
                    "two patches disagree on the channel of party {party}"
                )));
            }
        }
        kind.generators.iter().try_for_each(|generator| check_generator(patch, kind, generator, graph))?;
        outside.extend(patch.outside.iter().flatten().flatten());
    }
    // A party that no patch holds has no generator either, which the sum finds.
    match outside.into_iter().find(|&party| qubits[party].is_some_and(|qubit| !keeps_z(qubit))) {
        Some(party) => Err(ProofError::Invalid(format!(
            "party {} lies beside a patch, but its channel does not pull Z back to its first letter",
            Party(party)
        ))),
        None => Ok(()),
    }
}

fn check_parties(patch: &Patch, kind: &PatchKind, count: usize) -> Result<(), ProofError> {
    let Patch { parties, outside, .. } = patch;
    let fits = parties.len() == kind.qubits.len() && outside.len() == parties.len();
    require(fits, "a patch has not as many parties as its kind")?;
    let distinct =
        parties.iter().enumerate().all(|(k, party)| *party < count && !parties[..k].contains(party));
    require(distinct, "a patch needs distinct parties of the spec")?;
    for (lists, qubit) in outside.iter().zip(&kind.qubits) {
        let is_outside = lists.iter().flatten().all(|party| *party < count && !parties.contains(party));
        require(is_outside, "a letter of a patch is multiplied by one that is not outside it")?;
        let is_plain = lists.iter().all(Vec::is_empty);
        require(
            is_plain || follows_signs(&qubit.channel),
            "a channel does not follow the signs of its letters",
        )?;
    }
    Ok(())
}

/// The generator's parties with Z, and those that their letters bring in, must be the neighbours of the one with X.
fn check_generator(
    patch: &Patch,
    kind: &PatchKind,
    generator: &[usize],
    graph: &PatchGraph,
) -> Result<(), ProofError> {
    let mut with_z: Vec<_> = generator[1..].iter().map(|&place| patch.parties[place]).collect();
    for (k, &place) in generator.iter().enumerate() {
        let held = patch.outside[place].iter().zip(kind.qubits[place].axes.letters(k == 0));
        with_z.extend(held.filter(|(_, is_held)| *is_held).flat_map(|(list, _)| list));
    }
    let vertex = patch.parties[generator[0]];
    match odd_ones(with_z) == graph.neighbours[vertex] {
        true => Ok(()),
        false => Err(ProofError::Invalid(format!(
            "a patch's stabiliser of party {} is not the target's",
            Party(vertex)
        ))),
    }
}

/// The parties that occur an odd number of times, in increasing order.
pub(super) fn odd_ones(mut parties: Vec<usize>) -> Vec<usize> {
    parties.sort_unstable();
    parties.chunk_by(PartialEq::eq).filter(|run| run.len() % 2 == 1).map(|run| run[0]).collect()
}

fn keeps_z(PatchQubit { axes, channel }: &PatchQubit) -> bool {
    *axes != Axes::Xy && channel.z == [(channel.denominator, vec![1])]
}

/// Whether negating the letter 1 or 2 negates the pull-backs that hold σz or σx, and no others.
fn follows_signs(channel: &Channel) -> bool {
    let has = |operator: &Operator, parities: [usize; 2]| {
        let parity = |word: &[u16], letter| word.iter().filter(|&&own| own == letter).count() % 2;
        operator.iter().all(|(_, word)| [parity(word, 1), parity(word, 2)] == parities)
    };
    has(&channel.z, [1, 0]) && has(&channel.x, [0, 1]) && has(&channel.xz, [1, 1])
}
