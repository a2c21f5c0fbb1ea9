//! The Bell operator B = Σ cₜ Lₜ₁ ⊗ … ⊗ LₜN, applied to vectors without ever being formed.
//!
//! The terms are the paths through a layered graph with one layer of edges for each party. Terms that
//! begin or end alike share edges, so a symmetric expression has O(N³) edges for its 3^N terms.

use std::collections::BTreeMap;

use bellspec_exact::{Expression, Letter, Party, Scenario, Term};

use super::jacobi::Matrix;
use super::lanczos::add_scaled;
use super::register::Register;
use crate::{Error, Result};

/// The most edges of the graph.
const MAX_EDGES: usize = 2_000_000;

#[derive(Clone, Copy, Debug)]
struct Edge {
    from: usize,
    to: usize,
    /// The index among the party's letters, or `None` for the identity.
    letter: Option<usize>,
    weight: f64,
}

#[derive(Clone, Debug, Default)]
struct Layer {
    sources: usize,
    targets: usize,
    edges: Vec<Edge>,
}

/// A Bell expression as B = constant + scale × the sum over paths.
#[derive(Clone, Debug)]
pub(super) struct BellOperator {
    scenario: Scenario,
    symmetric: bool,
    constant: f64,
    scale: f64,
    layers: Vec<Layer>,
}

/// The matrix of each letter of each party.
pub(super) type Letters = [Vec<Matrix>];

impl BellOperator {
    pub fn new(expression: &Expression) -> Result<Self> {
        let (scenario, symmetric) = (expression.scenario().clone(), expression.is_symmetric());
        let varying = expression.stored_terms().filter(|(term, _)| term.iter().any(Option::is_some));
        let mut nodes: Vec<(Term, f64)> =
            varying.map(|(term, value)| (term.clone(), value.to_f64())).collect();
        let scale = nodes.iter().map(|(_, value)| value.abs()).fold(f64::MIN_POSITIVE, f64::max);
        let constant = expression.constant().to_f64();
        if !(scale + constant).is_finite() {
            return Err(Error::TooLarge("a coefficient is too large for floating point".into()));
        }
        // Each prefix of a term is a multiple of one node of the layer built last.
        let mut prefixes: BTreeMap<Term, (usize, f64)> =
            nodes.drain(..).map(|(term, value)| (term, (0, value / scale))).collect();
        let (mut layers, mut edges) = (Vec::<Layer>::new(), 0);
        for party in scenario.parties().rev() {
            let letters: Vec<Letter> = scenario.letters(party).collect();
            let mut layer =
                Layer { targets: layers.last().map_or(1, |next| next.sources), ..Layer::default() };
            prefixes = layer.join(&prefixes, &letters, symmetric, party == Party(0));
            edges += layer.edges.len();
            if edges > MAX_EDGES {
                let message = format!("the Bell operator has more than {MAX_EDGES} distinct factors");
                return Err(Error::TooLarge(message));
            }
            layers.push(layer);
        }
        layers.reverse();
        layers[0].sources = 1;
        Ok(Self { scenario, symmetric, constant, scale, layers })
    }

    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    pub fn is_symmetric(&self) -> bool {
        self.symmetric
    }

    /// The expression's value, from the mean of the sum over paths.
    pub fn bell_value(&self, mean: f64) -> f64 {
        self.constant + self.scale * mean
    }

    /// More than floating point can have added to a Bell value.
    pub fn rounding_allowance(&self) -> f64 {
        let mut sizes = vec![1.0];
        for layer in self.layers.iter().rev() {
            let mut sums = vec![0.0; layer.sources];
            layer.edges.iter().for_each(|edge| sums[edge.from] += edge.weight.abs() * sizes[edge.to]);
            sizes = sums;
        }
        f64::EPSILON * (self.constant.abs() + 8.0 * self.layers.len() as f64 * self.scale * sizes[0])
    }

    /// Roughly the multiplications of one application.
    pub fn cost(&self, register: &Register) -> f64 {
        let edges: usize = self.layers.iter().map(|layer| layer.edges.len()).sum();
        let dimension = register.largest_dimension() as f64;
        let products = dimension * if register.complex { 2.0 } else { 1.0 };
        edges as f64 * products * (register.floats() + 16.0 * dimension)
    }

    /// The floats that a sweep keeps at once.
    pub fn memory(&self, register: &Register) -> f64 {
        register.floats() * self.layers.iter().map(|layer| layer.sources as f64).sum::<f64>()
    }

    /// The sum over paths, applied to a vector.
    pub fn apply(&self, register: &Register, letters: &Letters, vector: &[f64]) -> Vec<f64> {
        let layers = self.layers.iter().enumerate().rev();
        layers.fold(vector.to_vec(), |kets, (party, layer)| {
            layer.carry(register, party, &letters[party], &kets, Direction::Backward)
        })
    }

    /// Visits the parties in turn. `update` gets for each letter L the matrix H with which L adds
    /// Re Tr(L·H) to the mean, and changes the party's letters. Returns the mean at the end.
    pub fn sweep(
        &self,
        register: &Register,
        letters: &mut Letters,
        state: &[f64],
        update: &mut dyn FnMut(Party, &[Matrix]) -> Vec<Matrix>,
    ) -> f64 {
        let mut tails = vec![state.to_vec()];
        for (party, layer) in self.layers.iter().enumerate().skip(1).rev() {
            let kets = &tails[tails.len() - 1];
            tails.push(layer.carry(register, party, &letters[party], kets, Direction::Backward));
        }
        let (mut bras, length) = (state.to_vec(), state.len());
        for ((party, layer), kets) in self.layers.iter().enumerate().zip(tails.iter().rev()) {
            let mut gradients = vec![
                Matrix::zeros(register.dimensions[party], register.dimensions[party]);
                letters[party].len()
            ];
            for edge in &layer.edges {
                if let Some(letter) = edge.letter {
                    let (bra, ket) =
                        (&bras[edge.from * length..][..length], &kets[edge.to * length..][..length]);
                    register.add_reduced(&mut gradients[letter], edge.weight, party, bra, ket);
                }
            }
            letters[party] = update(Party(party), &gradients);
            bras = layer.carry(register, party, &letters[party], &bras, Direction::Forward);
        }
        super::lanczos::dot(&bras, state)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Forward,
    Backward,
}

impl Layer {
    /// Takes the last letter off each prefix. Shorter prefixes that go on alike share a node.
    fn join(
        &mut self,
        prefixes: &BTreeMap<Term, (usize, f64)>,
        letters: &[Letter],
        symmetric: bool,
        is_root: bool,
    ) -> BTreeMap<Term, (usize, f64)> {
        let mut fans = BTreeMap::<Term, Vec<(Option<usize>, usize, f64)>>::new();
        for (prefix, &(to, weight)) in prefixes {
            // A sorted prefix stands for all its arrangements, so any of its letters may be the last.
            let is_last = |&at: &usize| at + 1 == prefix.len() || (symmetric && prefix[at] != prefix[at + 1]);
            for at in (0..prefix.len()).filter(is_last) {
                let mut shorter = prefix.clone();
                let letter = shorter.remove(at).and_then(|letter| letters.binary_search(&letter).ok());
                fans.entry(shorter).or_default().push((letter, to, weight));
            }
        }
        let mut nodes = BTreeMap::new();
        let shared = fans.into_iter().map(|(prefix, mut fan)| {
            fan.sort_by_key(|&(letter, to, _)| (letter, to));
            let weights = fan.iter().map(|edge| edge.2);
            let largest =
                weights.fold(f64::MIN_POSITIVE, |best, w| if w.abs() > best.abs() { w } else { best });
            let factor = if is_root { 1.0 } else { largest };
            let key: Vec<_> =
                fan.iter().map(|&(letter, to, w)| (letter, to, (w / factor).to_bits())).collect();
            let node = *nodes.entry(key).or_insert_with(|| {
                let from = self.sources;
                self.sources += 1;
                self.edges.extend(fan.iter().map(|&(letter, to, w)| Edge {
                    from,
                    to,
                    letter,
                    weight: w / factor,
                }));
                from
            });
            (prefix, (node, factor))
        });
        shared.collect()
    }

    /// From one vector for each node on one side of the layer to one for each on the other.
    fn carry(
        &self,
        register: &Register,
        party: usize,
        letters: &[Matrix],
        vectors: &[f64],
        direction: Direction,
    ) -> Vec<f64> {
        let (length, forward) = (register.floats() as usize, direction == Direction::Forward);
        let mut images = vec![0.0; length * if forward { self.targets } else { self.sources }];
        for edge in &self.edges {
            let (from, to) = if forward { (edge.from, edge.to) } else { (edge.to, edge.from) };
            let (image, vector) = (&mut images[to * length..][..length], &vectors[from * length..][..length]);
            match edge.letter {
                Some(letter) => register.add_image(image, edge.weight, party, &letters[letter], vector),
                None => add_scaled(image, edge.weight, vector),
            }
        }
        images
    }
}
