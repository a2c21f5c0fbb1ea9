//! The patches that an inequality offers.
//!
//! A cell is one patch, or several if it is large. Every other vertex v ends a shortest path from a centre. If that
//! has two or three edges, the path is v's patch. Otherwise its last three vertices t, u and v are, with t as the guard.
//! Their generators show that v's observables anticommute wherever t's do, so no error grows along the path.

use std::collections::{BTreeMap, BTreeSet};

use bellspec_exact::certificate::{Number, Patch};

use super::balance::Offer;
use super::cells::{Cells, Role, Test};
use super::channels::Extraction;
use super::kinds::{Kinds, Method, Shape, in_units};
use super::outside::Outside;
use crate::{Error, Result, Surd};

/// The most neighbours in one patch with their centre.
const MOST_LEAVES: usize = 4;

/// The most neighbours in a patch of Mermin's terms for which the longer channel is worth its time.
const MOST_CUBIC_LEAVES: usize = 2;

/// The most paths that a vertex is bounded along.
const MOST_PATHS: usize = 4;

/// The weights that are tried for the test of each vertex on a path, against 1 for the cell that it starts in.
const OWN_WEIGHTS: [f64; 3] = [0.25, 1.0, 4.0];

/// A patch with weight 1, and what it proves: its left side is at most gap + Σ share·loss.
#[derive(Clone)]
pub(crate) struct Placed {
    pub patch: Patch,
    /// Tests, each with its share.
    pub losses: Vec<(usize, f64)>,
    pub gap: f64,
    pub guard: Option<usize>,
}

/// The patches for a vertex in no cell.
pub(crate) struct Choices {
    pub vertex: usize,
    pub patches: Vec<Placed>,
}

/// What a patch is to prove.
struct Aim<'a> {
    parties: &'a [usize],
    /// The vertices whose generators it holds.
    generators: &'a [usize],
    /// The vertices whose anticommutators it bounds.
    anticommutators: &'a [usize],
    guard: Option<usize>,
    /// Tests, each with its weight.
    tests: &'a [(usize, f64)],
    method: Method,
}

pub(super) struct Placer<'a> {
    cells: &'a Cells,
    tests: &'a [Test],
    pub kinds: Kinds<'a>,
}

impl<'a> Placer<'a> {
    pub fn new(cells: &'a Cells, tests: &'a [Test], kinds: Kinds<'a>) -> Self {
        Self { cells, tests, kinds }
    }

    pub fn offer(&mut self) -> Result<Offer> {
        Ok(Offer {
            cells: self.cells()?,
            choices: self.choices()?,
            parties: self.cells.roles.len(),
            tests: self.tests.len(),
        })
    }

    /// The patches of all cells. Each holds the generators of all its parties.
    fn cells(&mut self) -> Result<Vec<Placed>> {
        let (cells, mut placed) = (self.cells, Vec::new());
        for centre in
            (0..cells.roles.len()).filter(|&v| matches!(cells.roles[v], Role::Turned(_) | Role::Mermin))
        {
            for leaves in self.groups(centre) {
                let (parties, tests) = ([&[centre], &leaves[..]].concat(), self.cell_tests(centre, &leaves));
                let aim = Aim {
                    parties: &parties,
                    generators: &parties,
                    anticommutators: &[],
                    guard: None,
                    tests: &tests,
                    method: Method::Star,
                };
                placed.push(self.place(&aim)?);
            }
        }
        Ok(placed)
    }

    /// The choices for the other vertices, those nearest to a cell first.
    fn choices(&mut self) -> Result<Vec<Choices>> {
        let (cells, depths) = (self.cells, self.cells.depths());
        let mut free: Vec<_> =
            (0..depths.len()).filter(|&vertex| cells.roles[vertex] == Role::Free).collect();
        free.sort_by_key(|&vertex| depths[vertex]);
        let parents = |vertex: usize| {
            let depths = &depths;
            cells.neighbours[vertex].iter().copied().filter(move |&next| depths[next] < depths[vertex])
        };
        let paths_to = |vertex: usize| {
            let paths = parents(vertex)
                .flat_map(move |near| parents(near).take(2).map(move |far| [far, near, vertex]));
            paths.take(MOST_PATHS)
        };
        let guards: BTreeSet<_> =
            free.iter().flat_map(|&vertex| paths_to(vertex)).map(|path| path[0]).collect();
        let mut all = Vec::new();
        for &vertex in &free {
            let mut patches = Vec::new();
            for path in paths_to(vertex) {
                patches.extend(self.along(path, guards.contains(&vertex))?);
            }
            all.push(Choices { vertex, patches });
        }
        Ok(all)
    }

    /// The patches for the last vertex of a path, which leads away from the nearest centre.
    fn along(&mut self, path: [usize; 3], is_guard: bool) -> Result<Vec<Placed>> {
        let cells = self.cells;
        let free: Vec<_> = path.into_iter().filter(|&party| cells.roles[party] == Role::Free).collect();
        let (mut parties, mut tests) = (Vec::new(), Vec::new());
        for leaf in path {
            let Role::Beside(centre) = cells.roles[leaf] else { continue };
            // Mermin's terms test anticommutation only with a second neighbour.
            let second = cells.neighbours[centre]
                .iter()
                .find(|&&own| own != leaf && cells.roles[centre] == Role::Mermin);
            parties.extend([centre, leaf].iter().chain(second));
            tests = self.cell_tests(centre, &parties[1..]);
        }
        let guard = parties.is_empty().then_some(path[0]);
        parties.extend(&free);
        let (generators, anticommutators) = (&path[2..], &path[if is_guard { 2 } else { 3 }..]);
        let with_weight = |&weight: &f64| {
            let tests: Vec<_> =
                tests.iter().copied().chain(free.iter().map(|&own| (self.first_test(own), weight))).collect();
            self.place(&Aim {
                parties: &parties,
                generators,
                anticommutators,
                guard,
                tests: &tests,
                method: Method::General,
            })
        };
        if guard.is_some() { &[1.0][..] } else { &OWN_WEIGHTS }.iter().map(with_weight).collect()
    }

    /// The patch which shows that a test's loss is not negative, unless the test is a single product.
    pub fn maximum(&mut self, test: usize) -> Result<Option<Placed>> {
        let leaf = self.tests[test].vertex;
        let Role::Beside(centre) = self.cells.roles[leaf] else { return Ok(None) };
        let aim = Aim {
            parties: &[centre, leaf],
            generators: &[],
            anticommutators: &[],
            guard: None,
            tests: &[(test, 1.0)],
            method: Method::Maximum,
        };
        self.place(&aim).map(Some)
    }

    /// A centre's neighbours in groups of nearly equal size, with no edge inside a group.
    fn groups(&self, centre: usize) -> Vec<Vec<usize>> {
        let leaves = &self.cells.neighbours[centre];
        let mut groups = vec![Vec::new(); leaves.len().div_ceil(MOST_LEAVES)];
        for &leaf in leaves {
            let has_room = |group: &&mut Vec<usize>| {
                group.len() < MOST_LEAVES && group.iter().all(|&other| !self.cells.are_adjacent(leaf, other))
            };
            match groups.iter_mut().filter(has_room).min_by_key(|group| group.len()) {
                Some(group) => group.push(leaf),
                None => groups.push(vec![leaf]),
            }
        }
        groups
    }

    fn first_test(&self, vertex: usize) -> usize {
        self.tests.partition_point(|test| test.vertex < vertex)
    }

    /// The tests of a centre with some of its neighbours, with equal weights that add up to 1.
    fn cell_tests(&self, centre: usize, leaves: &[usize]) -> Vec<(usize, f64)> {
        let tests: Vec<_> = if self.cells.roles[centre] == Role::Mermin {
            let around = &self.cells.neighbours[centre];
            let mask: usize =
                (0..around.len()).filter(|&k| leaves.contains(&around[k])).map(|k| 1 << k).sum();
            (0..=mask)
                .filter(|subset| subset & !mask == 0)
                .map(|subset| self.first_test(centre) + subset)
                .collect()
        } else {
            leaves.iter().map(|&leaf| self.first_test(leaf)).collect()
        };
        tests.iter().map(|&test| (test, 1.0 / tests.len() as f64)).collect()
    }

    fn extraction(&self, party: usize) -> Extraction {
        match self.cells.roles[party] {
            Role::Turned(angle) => Extraction::turned(angle),
            Role::Mermin => Extraction::Even,
            Role::Beside(centre) if self.cells.roles[centre] != Role::Mermin => {
                Extraction::Swap { measures_y: false }
            }
            Role::Beside(centre) if self.cells.neighbours[centre].len() > MOST_CUBIC_LEAVES => {
                Extraction::Swap { measures_y: true }
            }
            Role::Beside(_) => Extraction::Cubic { measures_y: true },
            Role::Free => Extraction::Cubic { measures_y: false },
        }
    }

    fn place(&mut self, aim: &Aim) -> Result<Placed> {
        let place_of = |party: usize| aim.parties.iter().position(|&own| own == party);
        let extractions: Vec<_> = aim.parties.iter().map(|&party| self.extraction(party)).collect();
        let (mut terms, mut generators, mut outside) =
            (BTreeMap::<_, f64>::new(), Vec::new(), Outside::new(&extractions));
        for &(test, weight) in aim.tests {
            for (share, product) in &self.tests[test].terms {
                let mut letters = vec![0; aim.parties.len()];
                product.iter().for_each(|&(party, letter)| {
                    place_of(party).into_iter().for_each(|place| letters[place] = letter)
                });
                let held = letters.iter().map(|&letter| [letter == 1, letter == 2]).enumerate();
                outside.require(
                    held,
                    product.iter().map(|own| own.0).filter(|&party| place_of(party).is_none()),
                );
                *terms.entry(letters).or_default() += weight * share;
            }
        }
        for &vertex in aim.generators {
            let around = || self.cells.neighbours[vertex].iter().copied();
            let places: Vec<_> = [vertex].into_iter().chain(around()).filter_map(place_of).collect();
            let held = places
                .iter()
                .enumerate()
                .map(|(k, &place)| (place, extractions[place].axes().letters(k == 0)));
            outside.require(held, around().filter(|&party| place_of(party).is_none()));
            generators.push(places);
        }
        let outside =
            outside.solution().ok_or_else(|| Error::Failed("a patch does not fit the graph".into()))?;
        let kind = self.kinds.place(Shape {
            extractions,
            generators,
            anticommutators: aim.anticommutators.iter().copied().filter_map(place_of).collect(),
            guard: aim.guard.and_then(place_of),
            terms: terms.into_iter().map(|(letters, value)| (letters, in_units(value))).collect(),
            maximum: in_units(aim.tests.iter().map(|test| test.1).sum()),
            method: aim.method,
        })?;
        let solved = &self.kinds.solved[kind];
        Ok(Placed {
            patch: Patch { kind, weight: Number(Surd::from(1)), parties: aim.parties.to_vec(), outside },
            losses: aim.tests.iter().map(|&(test, weight)| (test, weight * solved.slope)).collect(),
            gap: solved.gap,
            guard: aim.guard,
        })
    }
}
