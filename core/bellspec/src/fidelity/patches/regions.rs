//! Each patch's own bound: how likely its extracted qubits are to pass the checks of their stabilisers.
//!
//! The proofs give 1 − Π ≤ gap + Σ share·loss over a few tests. For a patch with a guard t, the patch of t is
//! added, since 1 − Π ≤ (1 − A_t)·(1 − Π) + A_t, and so on back to a cell.
//!
//! Counts bound that sum directly. A Bell value bounds
//! only the weighted sum of all losses, and all of that might lie in one patch.

use serde::Serialize;

use super::balance::Offer;
use super::placing::Placed;
use super::reading::Reading;
use crate::bound::float_toward;
use crate::{Expression, Letter, Party, Result, Rounding, Setting, Spec, Surd};

/// The rounding of the floats below is far less than this share of what is added up.
const MARGIN: f64 = 1e-11;

/// A vertex that lies more tests away from a cell is given no bound from counts.
const MOST_TESTS: usize = 40;

/// What is proven about one patch of a graph state.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PatchBound {
    /// The names of the parties whose stabilisers it holds.
    pub parties: Vec<String>,
    /// The least probability that the extracted qubits give +1 for all those stabilisers. It is never below 0.
    pub bound: f64,
    /// From counts: the observed value of the patch's share of the inequality, as a share of its maximum.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub observed: Option<f64>,
    /// The same parties, counted from 0.
    #[serde(skip)]
    pub vertices: Vec<usize>,
}

/// The patches that hold generators, each with the patches that bound its guards.
#[derive(Debug)]
pub(crate) struct Regions {
    spec: Spec,
    reading: Reading,
    regions: Vec<Region>,
    /// How far below 0 the weighted losses can lie in all, for all that is proven.
    slack: f64,
}

#[derive(Debug)]
struct Region {
    vertices: Vec<usize>,
    /// Tests, each with its share.
    losses: Vec<(usize, f64)>,
    gap: f64,
}

impl Region {
    fn new(mut vertices: Vec<usize>, patches: &[&Placed]) -> Self {
        vertices.sort_unstable();
        let mut all: Vec<_> = patches.iter().flat_map(|patch| &patch.losses).copied().collect();
        all.sort_by_key(|own| own.0);
        let sum = |run: &[(usize, f64)]| (run[0].0, run.iter().map(|own| own.1).sum());
        let losses: Vec<_> = all.chunk_by(|a, b| a.0 == b.0).map(sum).collect();
        let gap: f64 = patches.iter().map(|patch| patch.gap.max(0.0)).sum();
        let mut region = Self { vertices, losses, gap };
        region.gap += MARGIN * (1.0 + region.maximum());
        region
    }

    /// The quantum maximum of its share of the inequality.
    fn maximum(&self) -> f64 {
        self.losses.iter().map(|own| own.1).sum()
    }

    fn bound(&self, loss: f64, observed: Option<f64>) -> PatchBound {
        PatchBound {
            parties: self.vertices.iter().map(|&vertex| Party(vertex).to_string()).collect(),
            bound: (1.0 - self.gap - loss.max(0.0)).max(0.0),
            observed,
            vertices: self.vertices.clone(),
        }
    }
}

impl Regions {
    /// `maxima` holds, for each test that is no single product, the patch that bounds it.
    pub(super) fn new(spec: &Spec, reading: Reading, offer: &Offer, maxima: &[Option<Placed>]) -> Self {
        let cells = offer.cells.iter().map(|cell| Region::new(cell.patch.parties.clone(), &[cell]));
        let mut regions: Vec<_> =
            cells.chain(offer.paths().map(|(vertex, path)| Region::new(vec![vertex], &path))).collect();
        regions.sort_by(|a, b| a.vertices.cmp(&b.vertices));
        let gaps = maxima.iter().map(|own| own.as_ref().map_or(0.0, |patch| patch.gap.max(0.0)) + MARGIN);
        let slack = gaps.zip(&reading.weights).map(|(gap, weight)| gap * weight).sum();
        Self { spec: spec.clone(), reading, regions, slack }
    }

    /// The neighbours of each vertex.
    pub fn neighbours(&self) -> &[Vec<usize>] {
        &self.reading.cells.neighbours
    }

    /// A proven limit on the quantum value of the inequality, maximised and without its constant.
    pub fn limit(&self) -> f64 {
        self.reading.weights.iter().sum::<f64>() + self.reading.rest + self.slack
    }

    /// The bounds that follow from a Bell value, or any stronger violation.
    pub fn at_value(&self, value: &Surd) -> Vec<PatchBound> {
        let excess =
            (value - &self.spec.expression().constant()) * Surd::from(self.spec.sense().sign() as i64);
        let total = self.limit() - float_toward(&excess, Rounding::Down);
        let bound = |region: &Region| {
            let ratios = region.losses.iter().map(|&(test, share)| share / self.reading.weights[test]);
            region.bound(ratios.fold(0.0, f64::max) * total, None)
        };
        self.regions.iter().map(bound).collect()
    }

    /// The bounds from an experiment. `analyse` gives each of some expressions its observed value
    /// and a lower limit, such that all the limits hold at once.
    pub fn in_experiment(
        &self,

        analyse: impl FnOnce(&[Expression]) -> Result<Vec<(f64, Surd)>>,
    ) -> Result<Vec<PatchBound>> {
        let is_within_reach = |region: &Region| region.losses.len() <= MOST_TESTS;
        let shares = self.regions.iter().filter(|own| is_within_reach(own)).map(|own| self.share(own));
        let mut found = analyse(&shares.collect::<Result<Vec<_>>>()?)?.into_iter();
        let bound = |region: &Region| match is_within_reach(region).then(|| found.next()).flatten() {
            Some((observed, limit)) => region.bound(
                region.maximum() - float_toward(&limit, Rounding::Down),
                Some(observed / region.maximum()),
            ),
            None => region.bound(1.0, None),
        };
        Ok(self.regions.iter().map(bound).collect())
    }

    /// Σ share·test, in the spec's own names.
    fn share(&self, region: &Region) -> Result<Expression> {
        let (scenario, mut terms) = (self.spec.scenario(), Vec::new());
        for &(test, share) in &region.losses {
            for (coefficient, product) in &self.reading.tests[test].terms {
                let (mut term, mut value) = (vec![None; scenario.party_count()], share * coefficient);
                for &(party, letter) in product {
                    let (setting, sign) = self.reading.observables[party][usize::from(letter) - 1];
                    term[party] = Some(Letter::observable(Setting(setting as u16)));
                    value *= f64::from(sign);
                }
                terms.push((term, Surd::from_f64(value).unwrap_or_default()));
            }
        }
        Ok(Expression::new(scenario.clone(), terms)?)
    }
}
