//! Chooses among the patches for the vertices in no cell.
//!
//! The patches put a *load* on each test: the sum of their shares of its loss. The slope of the bound is the highest
//! ratio of a load to the test's weight in the inequality. Each test gets a price, each vertex takes its cheapest
//! patch, and the prices of the overloaded tests rise. The mean of the later choices is nearly the best mixture.

use super::placing::{Choices, Placed};

const ROUNDS: usize = 240;

/// The rounds that are averaged at a time.
const AVERAGED: usize = 40;

/// No price falls below this share of the highest.
const LEAST_PRICE: f64 = 1e-12;

/// For each vertex, the share of each of its patches.
type Mixture = Vec<Vec<f64>>;

/// All the patches on offer.
pub(crate) struct Offer {
    pub cells: Vec<Placed>,
    /// Every vertex comes after those that may guard its patches.
    pub choices: Vec<Choices>,
    pub parties: usize,
    pub tests: usize,
}

impl Offer {
    /// The patches, with their weights, that give nearly the least slope for tests of these weights.
    pub fn balanced(&self, weights: &[f64]) -> Vec<(&Placed, f64)> {
        let ratios = |mixture: &Mixture| -> Vec<f64> {
            self.loads(&self.weighted(mixture))
                .iter()
                .zip(weights)
                .map(|(load, weight)| load / weight)
                .collect()
        };
        let highest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
        let mut prices: Vec<_> = weights.iter().map(|weight| weight.recip()).collect();
        let mut mean = self.cheapest(&prices);
        let mut best = (highest(&ratios(&mean)), mean.clone());
        for round in 0..if self.choices.is_empty() { 0 } else { ROUNDS } {
            let (choice, pace) = (self.cheapest(&prices), 0.6 / (1 + round / AVERAGED) as f64);
            prices.iter_mut().zip(ratios(&choice)).for_each(|(price, ratio)| *price *= ratio.powf(pace));
            let top = highest(&prices);
            prices.iter_mut().for_each(|price| *price = (*price / top).max(LEAST_PRICE));
            let pairs = mean.iter_mut().flatten().zip(choice.iter().flatten());
            pairs.for_each(|(mean, new)| *mean += (new - *mean) / (1 + round % AVERAGED) as f64);
            let slope = highest(&ratios(&mean));
            if slope < best.0 {
                best = (slope, mean.clone());
            }
        }
        self.weighted(&best.1)
    }

    /// The patches, with their weights, whose loads have the least sum.
    pub fn lightest(&self) -> Vec<(&Placed, f64)> {
        self.weighted(&self.cheapest(&vec![1.0; self.tests]))
    }

    /// For each vertex in no cell: its lightest patch, that of this one's guard, and so on back to a cell.
    pub fn paths(&self) -> impl Iterator<Item = (usize, Vec<&Placed>)> {
        let mut lightest = vec![None; self.parties];
        self.choices.iter().map(move |own| {
            let load = |patch: &Placed| patch.losses.iter().map(|own| own.1).sum::<f64>();
            lightest[own.vertex] = own.patches.iter().min_by(|a, b| load(a).total_cmp(&load(b)));
            (
                own.vertex,
                std::iter::successors(lightest[own.vertex], |patch| lightest[patch.guard?]).collect(),
            )
        })
    }

    pub fn loads(&self, patches: &[(&Placed, f64)]) -> Vec<f64> {
        let mut loads = vec![0.0; self.tests];
        for (patch, weight) in patches {
            patch.losses.iter().for_each(|&(test, share)| loads[test] += weight * share);
        }
        loads
    }

    fn cheapest(&self, prices: &[f64]) -> Mixture {
        let cost =
            |patch: &Placed| patch.losses.iter().map(|&(test, share)| prices[test] * share).sum::<f64>();
        let choose = |Choices { patches, .. }: &Choices| {
            let best =
                patches.iter().map(cost).enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
            (0..patches.len()).map(|place| f64::from(place == best.0)).collect()
        };
        self.choices.iter().map(choose).collect()
    }

    fn weighted(&self, mixture: &Mixture) -> Vec<(&Placed, f64)> {
        let chosen = self.choices.iter().flat_map(|own| &own.patches).zip(mixture.iter().flatten().copied());
        self.cells.iter().map(|cell| (cell, 1.0)).chain(chosen.filter(|own| own.1 > 0.0)).collect()
    }
}
