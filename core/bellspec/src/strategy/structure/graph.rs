//! Mean values in a graph state, from its stabilisers.
//!
//! A product of Pauli matrices has the mean ±1 if it is ± the product of the generators X_v·∏ Z_u over the vertices v
//! at which it has X or Y, and the mean 0 otherwise.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use nalgebra::Vector3;

use super::Axes;
use crate::{Error, Expression, Party, Result};

/// The most factors of one product that lie neither along Z nor in the XY plane.
const MAX_TILTED: usize = 20;

/// Parties are measured out in turn until their terms have had so many factors.
const MOST_FACTORS: usize = 20_000;

#[derive(Clone, Debug)]
pub(crate) struct Graph {
    /// The neighbours of each vertex, in order.
    pub neighbours: Vec<Vec<usize>>,
}

impl Graph {
    pub fn new(vertices: usize, edges: &[(Party, Party)]) -> Self {
        let mut neighbours = vec![Vec::new(); vertices];
        for &(Party(one), Party(other)) in edges {
            neighbours[one].push(other);
            neighbours[other].push(one);
        }
        neighbours.iter_mut().for_each(|own| own.sort_unstable());
        Self { neighbours }
    }

    pub fn excess_of(&self, expression: &Expression, axes: &Axes) -> Result<f64> {
        let mut sum = 0.0;
        let mut add = |term: &crate::Term, coefficient: &crate::Surd| {
            let factors = term.iter().zip(axes).enumerate();
            let factors: Vec<_> = factors
                .filter_map(|(party, (letter, own))| {
                    Some((party, own[usize::from(letter.as_ref()?.setting.0)]))
                })
                .collect();
            if !factors.is_empty() {
                sum += coefficient.to_f64() * self.mean(&factors)?;
            }
            Ok::<_, Error>(())
        };
        match expression.is_symmetric() {
            true => expression.expanded_terms()?.iter().try_for_each(|(term, value)| add(term, value))?,
            false => expression.stored_terms().try_for_each(|(term, value)| add(term, value))?,
        }
        Ok(sum)
    }

    /// The mean of a product of observables at distinct vertices, each given by its Bloch vector.
    pub fn mean(&self, factors: &[(usize, Vector3<f64>)]) -> Result<f64> {
        let flipping = factors.iter().filter(|(_, axis)| axis.x != 0.0 || axis.y != 0.0);
        let (always, tilted): (Vec<_>, Vec<_>) = flipping.partition(|(_, axis)| axis.z == 0.0);
        if tilted.len() > MAX_TILTED {
            return Err(Error::TooLarge(format!(
                "a term has {} measurements that lie neither along Z nor in the XY plane, and the limit for a large \
                 graph state is {MAX_TILTED}",
                tilted.len()
            )));
        }
        let of_subset = |subset: u32| {
            let chosen =
                tilted.iter().enumerate().filter(|(place, _)| subset >> place & 1 == 1).map(|(_, own)| own);
            self.overlap(factors, &always.iter().chain(chosen).map(|&&(vertex, _)| vertex).collect())
        };
        Ok((0..1 << tilted.len()).map(of_subset).sum())
    }

    /// What the product of the generators of some vertices adds to a mean.
    fn overlap(&self, factors: &[(usize, Vector3<f64>)], generators: &BTreeSet<usize>) -> f64 {
        let (mut has_z, mut ends_inside) = (BTreeMap::<usize, bool>::new(), 0);
        for &neighbour in generators.iter().flat_map(|&vertex| &self.neighbours[vertex]) {
            *has_z.entry(neighbour).or_default() ^= true;
            ends_inside += usize::from(generators.contains(&neighbour));
        }
        let (mut product, mut ys) = (1.0, 0);
        for (vertex, axis) in factors {
            let paulis = (generators.contains(vertex), has_z.remove(vertex).unwrap_or(false));
            ys += usize::from(paulis == (true, true));
            product *= match paulis {
                (true, false) => axis.x,
                (true, true) => axis.y,
                (false, true) => axis.z,
                (false, false) => return 0.0,
            };
        }
        match has_z.values().any(|&left_over| left_over) {
            true => 0.0,
            false if (ends_inside / 2 + ys / 2) % 2 == 1 => -product,
            false => product,
        }
    }

    /// The best value that was found for a strategy in which one party's qubit is measured along one axis whatever its
    /// setting, and the others stay ideal. Its state is a product across that cut.
    pub fn with_one_party_measured(&self, expression: &Expression, axes: &Axes) -> Result<f64> {
        let mut holding = vec![Vec::new(); axes.len()];
        let terms = expression.all_terms()?;
        for (term, value) in &terms {
            let held = term
                .iter()
                .enumerate()
                .filter_map(|(party, letter)| Some((party, usize::from(letter.as_ref()?.setting.0))));
            let factors: Rc<[_]> =
                held.clone().map(|(party, setting)| (party, axes[party][setting])).collect();
            held.for_each(|(party, setting)| holding[party].push((setting, value.to_f64(), factors.clone())));
        }
        let weight = |party: usize| holding[party].iter().map(|term| term.1.abs()).sum::<f64>();
        let mut parties: Vec<_> =
            (0..axes.len()).filter(|&party| !self.neighbours[party].is_empty()).collect();
        parties.sort_by(|&a, &b| weight(a).total_cmp(&weight(b)));
        let (mut least_loss, mut work) = (f64::INFINITY, 0);
        for party in parties {
            work += holding[party].iter().map(|term| term.2.len()).sum::<usize>();
            if work > MOST_FACTORS {
                break;
            }
            for axis in [Vector3::x(), Vector3::y(), Vector3::z()] {
                // For each setting: its ideal value, that of a constant answer, and that of the measured outcome.
                let mut sums = vec![[0.0; 3]; axes[party].len()];
                for (setting, value, factors) in &holding[party] {
                    let others: Vec<_> = factors.iter().copied().filter(|own| own.0 != party).collect();
                    let products = [factors.to_vec(), others.clone(), [others, vec![(party, axis)]].concat()];
                    for (sum, product) in sums[*setting].iter_mut().zip(products) {
                        *sum += value * self.mean(&product)?;
                    }
                }
                least_loss =
                    least_loss.min(sums.iter().map(|own| own[0] - own[1].abs().max(own[2].abs())).sum());
            }
        }
        Ok(self.excess_of(expression, axes)? - least_loss)
    }

    pub fn is_connected(&self) -> bool {
        let (mut reached, mut open) = (BTreeSet::from([0]), vec![0]);
        while let Some(vertex) = open.pop() {
            open.extend(self.neighbours[vertex].iter().filter(|&&neighbour| reached.insert(neighbour)));
        }
        reached.len() == self.neighbours.len()
    }

    /// Two limits on the largest fidelity of a product state, which is hard to find. The lower is that of |+⟩ on
    /// vertices of which no two are joined, and |0⟩ on the others. The upper is the largest squared Schmidt
    /// coefficient between these two sets: 2^−r, where r is the rank over GF(2) of the edges between them.
    pub fn with_product_states(&self) -> [f64; 2] {
        let (apart, mut basis) = (self.independent_set(), BTreeMap::<usize, BTreeSet<usize>>::new());
        for &vertex in &apart {
            let mut row = BTreeSet::from_iter(self.neighbours[vertex].iter().copied());
            while let Some(other) = row.first().and_then(|first| basis.get(first)) {
                row = &row ^ other;
            }
            basis.extend(row.first().copied().map(|first| (first, row)));
        }
        [self.neighbours.len() - apart.len(), basis.len()].map(|halvings| 0.5f64.powi(halvings as i32))
    }

    /// Many vertices of which no two are joined, picked greedily.
    fn independent_set(&self) -> Vec<usize> {
        let (mut left, mut chosen) = (BTreeSet::from_iter(0..self.neighbours.len()), Vec::new());
        let degree = |vertex: usize, left: &BTreeSet<_>| {
            self.neighbours[vertex].iter().filter(|&own| left.contains(own)).count()
        };
        while let Some(vertex) = left.iter().copied().min_by_key(|&vertex| degree(vertex, &left)) {
            left.retain(|own| *own != vertex && self.neighbours[vertex].binary_search(own).is_err());
            chosen.push(vertex);
        }
        chosen
    }
}
