//! Chooses the cells of a graph: vertices whose neighbourhoods do not overlap, and leave few vertices out.
//!
//! The vertices are taken in the order of a breadth-first search. Each is left out, or goes into a cell whose
//! vertices are all still to come. Choices that cover the same later vertices are compared, and the best are kept.
//! That is exact on a line or a ring, where few such sets exist.

use std::collections::{BTreeMap, VecDeque};
use std::f64::consts::FRAC_PI_4;
use std::rc::Rc;

use crate::fidelity::patches::{Cells, Role};
use crate::{Progress, Result};

/// The number of partial choices that are kept.
const BEAM: usize = 300;

/// Roughly what a vertex in no cell adds to the slope of the bound, beyond what one in a cell adds.
const LEFT_OUT: f64 = 8.0;

/// The centres that were chosen, the last first.
struct Chosen(usize, Option<Rc<Chosen>>);

/// What a choice costs, and its centres.
type Partial = (f64, Option<Rc<Chosen>>);

/// The cells for a graph with no lone vertex. No term will have more than `max_bodies` parties, if the generators do not.
pub(super) fn choose(
    neighbours: Vec<Vec<usize>>,
    max_bodies: usize,
    progress: &dyn Progress,
) -> Result<Cells> {
    let mut cells = Cells { roles: vec![Role::Free; neighbours.len()], neighbours };
    let count = cells.roles.len();
    let roles: Vec<_> = (0..count).map(|centre| role(&cells, centre, max_bodies)).collect();
    let order = search_order(&cells.neighbours);
    let mut places = vec![0; count];
    order.iter().enumerate().for_each(|(place, &vertex)| places[vertex] = place);
    // Each cell is offered at its first vertex, as the places that it covers.
    let mut offers = vec![Vec::new(); count];
    for centre in 0..count {
        let mut covered: Vec<_> =
            cells.neighbours[centre].iter().chain([&centre]).map(|&own| places[own]).collect();
        covered.sort_unstable();
        offers[covered[0]].push((centre, covered));
    }
    let mut beam: Vec<(Vec<usize>, Partial)> = vec![(Vec::new(), (0.0, None))];
    for (place, offers) in offers.iter().enumerate() {
        progress.proceed()?;
        let mut next = BTreeMap::<Vec<usize>, Partial>::new();
        let mut keep = |covered: Vec<usize>, partial: Partial| {
            let known = next.entry(covered).or_insert((f64::INFINITY, None));
            if partial.0 < known.0 - 1e-9 {
                *known = partial;
            }
        };
        for (covered, (cost, chosen)) in beam {
            if covered.first() == Some(&place) {
                keep(covered[1..].to_vec(), (cost, chosen));
                continue;
            }
            for (centre, own) in
                offers.iter().filter(|(_, own)| own.iter().all(|own| covered.binary_search(own).is_err()))
            {
                let mut both = [&covered, &own[1..]].concat();
                both.sort_unstable();
                keep(
                    both,
                    (
                        cost + surplus(roles[*centre], own.len()),
                        Some(Rc::new(Chosen(*centre, chosen.clone()))),
                    ),
                );
            }
            keep(covered, (cost + LEFT_OUT, chosen));
        }
        beam = next.into_iter().collect();
        beam.sort_by(|a, b| a.1.0.total_cmp(&b.1.0));
        beam.truncate(BEAM);
    }
    let best =
        std::iter::successors(beam[0].1.1.as_deref(), |chosen| chosen.1.as_deref()).map(|chosen| chosen.0);
    // Where there is still room for a cell it gets one, so that no vertex is more than two edges from a centre.
    for centre in best.chain(0..count) {
        if cells.neighbours[centre].iter().chain([&centre]).all(|&own| cells.roles[own] == Role::Free) {
            cells.neighbours[centre].iter().for_each(|&leaf| cells.roles[leaf] = Role::Beside(centre));
            cells.roles[centre] = roles[centre];
        }
    }
    Ok(cells)
}

/// Mermin's terms prove more, but with more than two neighbours they need many combinations of settings.
fn role(cells: &Cells, centre: usize, max_bodies: usize) -> Role {
    let is_short = || (0..4).all(|subset| cells.mermin_term(centre, subset).1.len() <= max_bodies);
    match cells.neighbours[centre].len() == 2 && cells.is_star(centre) && is_short() {
        true => Role::Mermin,
        false => Role::Turned(FRAC_PI_4),
    }
}

/// Roughly what a cell adds to the slope of the bound, beyond 1 for each of its vertices.
fn surplus(role: Role, vertices: usize) -> f64 {
    match (role, vertices) {
        (Role::Mermin, _) => -0.5,
        (_, 2) => 0.65,
        _ => 0.35,
    }
}

/// Each component from a vertex that is far from its others, so that few vertices are open at a time.
fn search_order(neighbours: &[Vec<usize>]) -> Vec<usize> {
    let from = |start: usize| {
        let (mut seen, mut order, mut queue) =
            (vec![false; neighbours.len()], Vec::new(), VecDeque::from([start]));
        seen[start] = true;
        while let Some(vertex) = queue.pop_front() {
            order.push(vertex);
            queue
                .extend(neighbours[vertex].iter().filter(|&&next| !std::mem::replace(&mut seen[next], true)));
        }
        order
    };
    let (mut order, mut placed) = (Vec::new(), vec![false; neighbours.len()]);
    while let Some(first) = placed.iter().position(|own| !own) {
        let component = from(from(first).last().copied().unwrap_or(first));
        component.iter().for_each(|&vertex| placed[vertex] = true);
        order.extend(component);
    }
    order
}
