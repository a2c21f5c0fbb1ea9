//! The cells of a graph, and the tests that an inequality makes of them.
//!
//! A cell is a vertex c with its neighbours. Cells do not overlap, and each tests that its parties' observables
//! anticommute, in one of two ways. Every other vertex has its generator g = X·ΠZ as a term.
//!
//! - Baccari et al., PRL 124, 020402: c is *turned*, and measures cos μ·X ± sin μ·Z. Each neighbour b plays CHSH
//!   with it, in the generators g_c and g_b.
//! - Tóth et al., PRA 73, 022303: the terms of g_c·Π(1 + g_b) are Mermin's, if no two neighbours are adjacent.
//!   The centre measures X and Y, and its neighbours Z and Y.

use super::terms::{Product, odd_ones};

/// What a vertex is in the inequality.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    /// It lies in no cell.
    Free,
    /// The centre of a cell of CHSH tests, with the angle μ.
    Turned(f64),
    /// The centre of a cell of Mermin's terms.
    Mermin,
    /// A neighbour of this centre.
    Beside(usize),
}

/// An operator whose quantum maximum is 1, which the target reaches. Its *loss* is 1 less its mean.
#[derive(Clone, Debug)]
pub(crate) struct Test {
    /// The vertex that it is about: a free one, a turned vertex's neighbour, or the centre of Mermin's terms.
    pub vertex: usize,
    pub terms: Vec<(f64, Product)>,
}

/// A graph with the role of each vertex.
#[derive(Clone, Debug)]
pub(crate) struct Cells {
    /// The neighbours of each vertex, in increasing order.
    pub neighbours: Vec<Vec<usize>>,
    pub roles: Vec<Role>,
}

impl Cells {
    /// The product with these letters, and the letter 1 at each of `others` that is not among them.
    pub fn product(letters: &[(usize, u16)], others: &[usize]) -> Product {
        let others = others.iter().filter(|&&party| letters.iter().all(|own| own.0 != party));
        let mut product: Product = letters.iter().copied().chain(others.map(|&party| (party, 1))).collect();
        product.sort_unstable();
        product
    }

    /// The product of a centre's generator with those of the neighbours whose bits are set in `subset`.
    pub fn mermin_term(&self, centre: usize, subset: usize) -> (f64, Product) {
        let leaves = &self.neighbours[centre];
        let chosen: Vec<_> = (0..leaves.len()).filter(|k| subset >> k & 1 == 1).map(|k| leaves[k]).collect();
        let mut letters: Product = chosen.iter().map(|&leaf| (leaf, 2)).collect();
        letters.push((centre, 1 + chosen.len() as u16 % 2));
        let with_z = odd_ones(chosen.iter().flat_map(|&leaf| &self.neighbours[leaf]).chain(leaves).copied());
        (if chosen.len() % 4 < 2 { 1.0 } else { -1.0 }, Self::product(&letters, &with_z))
    }

    /// All tests, in the order of their vertices. Mermin's terms are in the order of their subsets.
    pub fn tests(&self) -> Vec<Test> {
        let mut tests = Vec::new();
        for (vertex, around) in self.neighbours.iter().enumerate() {
            match self.roles[vertex] {
                Role::Free => {
                    tests.push(Test { vertex, terms: vec![(1.0, Self::product(&[(vertex, 2)], around))] })
                }
                Role::Mermin => tests.extend(
                    (0..1 << around.len())
                        .map(|subset| Test { vertex, terms: vec![self.mermin_term(vertex, subset)] }),
                ),
                Role::Beside(centre) => {
                    let Role::Turned(angle) = self.roles[centre] else { continue };
                    let of_centre = |letter| {
                        (angle.cos() / 2.0, Self::product(&[(centre, letter)], &self.neighbours[centre]))
                    };
                    let of_leaf = |letter, sign: f64| {
                        (sign * angle.sin() / 2.0, Self::product(&[(centre, letter), (vertex, 2)], around))
                    };
                    tests.push(Test {
                        vertex,
                        terms: vec![of_centre(1), of_centre(2), of_leaf(1, 1.0), of_leaf(2, -1.0)],
                    });
                }
                Role::Turned(_) => {}
            }
        }
        tests
    }

    /// The Bloch vectors of a party's letters 1 and 2.
    pub fn axes(&self, party: usize) -> [[f64; 3]; 2] {
        let [x, y, z] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        match self.roles[party] {
            Role::Turned(angle) => [1.0, -1.0].map(|sign| [angle.cos(), 0.0, sign * angle.sin()]),
            Role::Mermin => [x, y],
            Role::Beside(centre) if self.roles[centre] == Role::Mermin => [z, y],
            Role::Beside(_) | Role::Free => [z, x],
        }
    }

    pub fn are_adjacent(&self, first: usize, second: usize) -> bool {
        self.neighbours[first].binary_search(&second).is_ok()
    }

    /// Whether no two neighbours of a vertex are adjacent.
    pub fn is_star(&self, centre: usize) -> bool {
        let leaves = &self.neighbours[centre];
        leaves.iter().all(|&first| leaves.iter().all(|&second| !self.are_adjacent(first, second)))
    }

    /// The number of edges from each vertex to the nearest centre, if there is a path.
    pub fn depths(&self) -> Vec<Option<usize>> {
        let is_centre = |role: &Role| matches!(role, Role::Turned(_) | Role::Mermin);
        let mut depths: Vec<_> = self.roles.iter().map(|role| is_centre(role).then_some(0)).collect();
        let mut queue: std::collections::VecDeque<_> =
            (0..depths.len()).filter(|&v| depths[v].is_some()).collect();
        while let Some(vertex) = queue.pop_front() {
            for &next in &self.neighbours[vertex] {
                if depths[next].is_none() {
                    depths[next] = depths[vertex].map(|depth| depth + 1);
                    queue.push_back(next);
                }
            }
        }
        depths
    }
}
