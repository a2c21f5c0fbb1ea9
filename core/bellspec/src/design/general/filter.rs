//! Local filters that make a state more entangled, by raising the smaller Schmidt coefficient of each party.

use super::products::turned;
use super::starts::bloch_vectors;

/// A step takes this much off the sum of the gains, unless that needs more than so many steps.
const STEP: f64 = 0.08;
const MAX_STEPS: usize = 60;

pub(super) struct Filter {
    /// The direction of each party's Bloch vector, and the state with all of those along Z.
    directions: Vec<f64>,
    aligned: Vec<f64>,
    /// The logarithm of the factor on each party's |1⟩.
    gains: Vec<f64>,
    /// So many steps take the filters off gently.
    pub steps: usize,
}

impl Filter {
    pub fn new(state: &[f64]) -> Self {
        let (directions, lengths): (Vec<f64>, Vec<f64>) = bloch_vectors(state).into_iter().unzip();
        let gains =
            lengths.iter().map(|&length| if length < 1.0 - 1e-12 { length.atanh() } else { 0.0 }).collect();
        let mut filter = Self { aligned: turned(state, &directions), directions, gains, steps: 0 };
        // Each filter alone would make its party maximally mixed, so together they need less strength.
        let purity =
            |strength: &f64| bloch_vectors(&filter.state(*strength)).iter().map(|(_, r)| r * r).sum::<f64>();
        let strengths = (0..=20).map(|step| f64::from(step) / 20.0);
        let strength =
            strengths.min_by(|first, second| purity(first).total_cmp(&purity(second))).unwrap_or(0.0);
        filter.gains.iter_mut().for_each(|gain| *gain *= strength);
        filter.steps = ((filter.gains.iter().sum::<f64>() / STEP).ceil() as usize).min(MAX_STEPS);
        filter
    }

    /// The state under this share of the filters.
    pub fn state(&self, share: f64) -> Vec<f64> {
        let gain = |ket: usize| {
            self.gains
                .iter()
                .rev()
                .enumerate()
                .map(|(place, gain)| gain * (ket >> place & 1) as f64)
                .sum::<f64>()
        };
        let state: Vec<f64> = self
            .aligned
            .iter()
            .enumerate()
            .map(|(ket, amplitude)| amplitude * (share * gain(ket)).exp())
            .collect();
        let length = state.iter().map(|amplitude| amplitude * amplitude).sum::<f64>().sqrt();
        let back: Vec<f64> = self.directions.iter().map(|direction| -direction).collect();
        turned(&state, &back).iter().map(|amplitude| amplitude / length).collect()
    }
}
