//! Shots of a graph state, with any axis at any vertex.
//!
//! At a vertex v, |G⟩ = (|0⟩|G′⟩ + |1⟩ Z_N(v) |G′⟩)/√2, where G′ is the graph without v. So Z at v gives a fair coin,
//! and at most puts a Z on each neighbour. After any other measurements, what is left is Σ ψ(u) Z_u |G′⟩ over the
//! subsets u in a linear space, whose dimension is the rank of the cut between the measured vertices and the rest.
//! Those states are orthonormal. So a shot costs 2^rank steps for each vertex, in an order that keeps the rank low.

use std::collections::BTreeSet;

use num_complex::Complex64;
use rand::Rng;

use super::{Bras, measure};
use crate::{Error, Result};

/// The highest rank of a cut.
const MAX_RANK: usize = 14;

/// A set of vertices, as a vector over the field of two elements.
type Subset = BTreeSet<usize>;

pub(in crate::experiment) struct GraphSampler {
    /// The vertices that measure ±Z, each with the bit that gives its outcome 0, and its neighbours.
    coins: Vec<(usize, bool, Vec<usize>)>,
    steps: Vec<Step>,
    bras: Vec<Bras>,
    state: Vec<Complex64>,
    pairs: Vec<[Complex64; 2]>,
}

/// The measurement of one vertex. A subset is numbered by its coordinates in a basis, before and after.
struct Step {
    vertex: usize,
    /// For each subset, its number once it loses the vertex, and whether it had the vertex.
    images: Vec<(u16, bool)>,
    /// The number of the vertex's neighbours, as a subset.
    neighbours: u16,
    /// The number of subsets afterwards.
    size: usize,
}

impl GraphSampler {
    pub(super) fn new(neighbours: &[Vec<usize>], bras: Vec<Bras>) -> Result<Self> {
        let is_z = |vertex: usize| bras[vertex][0].iter().any(|entry| entry.norm_sqr() < 1e-30);
        let coin = |vertex: usize| (vertex, bras[vertex][0][0].norm_sqr() < 0.5, neighbours[vertex].clone());
        let coins = (0..bras.len()).filter(|&vertex| is_z(vertex)).map(coin).collect();
        let others = |own: &Vec<usize>| own.iter().copied().filter(|&other| !is_z(other)).collect();
        let graph: Vec<Vec<usize>> = neighbours.iter().map(others).collect();
        let (mut rest, mut steps) =
            (Subset::from_iter((0..bras.len()).filter(|&vertex| !is_z(vertex))), Vec::new());
        while let Some(&first) = rest.first() {
            let component = greedy_order(&graph, first);
            let end = component[component.len() - 1];
            component.iter().for_each(|vertex| _ = rest.remove(vertex));
            let orders =
                [Vec::from_iter(Subset::from_iter(component.clone())), greedy_order(&graph, end), component];
            let cost = |steps: &Vec<Step>| steps.iter().map(|step| step.size).sum::<usize>();
            let cheapest = orders.iter().filter_map(|order| along(&graph, order)).min_by_key(cost);
            steps.extend(cheapest.ok_or_else(|| {
                Error::TooLarge(format!(
                    "the graph state cannot be simulated exactly at these settings: {} connected vertices do not measure \
                     Z, and a cut through them passes the limit of 2^{MAX_RANK} amplitudes",
                    orders[0].len()
                ))
            })?);
        }
        Ok(Self { coins, steps, bras, state: Vec::new(), pairs: Vec::new() })
    }

    pub(super) fn draw(&mut self, rng: &mut impl Rng, outcomes: &mut [u8]) {
        let mut has_z = vec![false; outcomes.len()];
        for (vertex, first, neighbours) in &self.coins {
            let bit: bool = rng.random();
            outcomes[*vertex] = u8::from(bit != *first);
            neighbours.iter().for_each(|&other| has_z[other] ^= bit);
        }
        let Self { state, pairs, .. } = self;
        state.clear();
        state.push(Complex64::ONE);
        for Step { vertex, images, neighbours, size } in &self.steps {
            pairs.clear();
            pairs.resize(*size, [Complex64::ZERO; 2]);
            for (&amplitude, &(image, had_vertex)) in state.iter().zip(images) {
                pairs[usize::from(image)][0] += amplitude;
                pairs[usize::from(image ^ neighbours)][1] +=
                    if had_vertex == has_z[*vertex] { amplitude } else { -amplitude };
            }
            let bra;
            (outcomes[*vertex], bra) = measure(pairs.iter().copied(), &self.bras[*vertex], rng);
            state.clear();
            state.extend(pairs.iter().map(|[zero, one]| bra[0] * zero + bra[1] * one));
        }
    }
}

/// The component of a vertex. Next comes the vertex of the boundary that adds the fewest to it, the oldest first.
fn greedy_order(graph: &[Vec<usize>], first: usize) -> Vec<usize> {
    let (mut order, mut boundary, mut seen) = (Vec::new(), vec![first], Subset::from([first]));
    let unseen =
        |vertex: usize, seen: &Subset| graph[vertex].iter().filter(|other| !seen.contains(other)).count();
    while let Some(place) = (0..boundary.len()).min_by_key(|&place| unseen(boundary[place], &seen)) {
        let vertex = boundary.remove(place);
        boundary.extend(graph[vertex].iter().filter(|&&other| seen.insert(other)));
        order.push(vertex);
    }
    order
}

/// The steps that measure a component in this order, unless a cut has too high a rank.
fn along(graph: &[Vec<usize>], order: &[usize]) -> Option<Vec<Step>> {
    let (mut basis, mut measured, mut steps) = (Vec::<Subset>::new(), Subset::new(), Vec::new());
    for &vertex in order {
        measured.insert(vertex);
        let (mut next, mut images) = (Vec::new(), vec![(0, false)]);
        for mut subset in basis {
            let had_vertex = subset.remove(&vertex);
            let own = coordinates(subset, &mut next);
            images.extend(images.clone().into_iter().map(|(image, had)| (image ^ own, had ^ had_vertex)));
        }
        let neighbours = graph[vertex].iter().copied().filter(|other| !measured.contains(other));
        let neighbours = coordinates(neighbours.collect(), &mut next);
        if next.len() > MAX_RANK {
            return None;
        }
        steps.push(Step { vertex, images, neighbours, size: 1 << next.len() });
        basis = next;
    }
    Some(steps)
}

/// A subset's coordinates in a basis, which grows if it must. No member has the first vertex of an earlier one.
fn coordinates(mut subset: Subset, basis: &mut Vec<Subset>) -> u16 {
    let mut coordinates = 0;
    for (place, member) in basis.iter().enumerate() {
        if member.first().is_some_and(|pivot| subset.contains(pivot)) {
            (subset, coordinates) = (&subset ^ member, coordinates | 1 << place);
        }
    }
    if !subset.is_empty() {
        coordinates |= 1 << basis.len();
        basis.push(subset);
    }
    coordinates
}
