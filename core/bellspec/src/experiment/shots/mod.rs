//! Exact samples of the outcomes of a target of qubits, one party after another, without its 2^N probabilities.

mod graph;
mod symmetric;

use nalgebra::Vector3;
use num_complex::Complex64;
use rand::Rng;
use rand::distr::weighted::WeightedIndex;

use self::graph::GraphSampler;
use self::symmetric::SymmetricSampler;
use super::noisy;
use crate::strategy::structure::{Compact, Structure};
use crate::{Error, Ideal, Result, Scenario, Setting};

/// ⟨a|0⟩ and ⟨a|1⟩ for each outcome a of one qubit.
type Bras = [[Complex64; 2]; 2];

/// The ideal experiment at one list of settings.
pub(super) enum Sampler<'a> {
    WrittenOut(WeightedIndex<f64>, &'a Scenario, Vec<Setting>),
    Symmetric(SymmetricSampler),
    Graph(GraphSampler),
}

impl<'a> Sampler<'a> {
    pub fn new(scenario: &'a Scenario, ideal: &Ideal, settings: &[Setting]) -> Result<Self> {
        let Some(Structure { state, axes }) = ideal.structure() else {
            ideal.require_qubits("sampling the settings")?;
            let index = WeightedIndex::new(ideal.probabilities(settings));
            let index = index.map_err(|error| Error::Failed(error.to_string()))?;
            return Ok(Self::WrittenOut(index, scenario, settings.to_vec()));
        };
        let bras =
            axes.iter().zip(settings).map(|(own, setting)| bras(&own[usize::from(setting.0)])).collect();
        Ok(match state {
            Compact::Symmetric(state) => Self::Symmetric(SymmetricSampler::new(&state.amplitudes, bras)),
            Compact::Graph(graph) => Self::Graph(GraphSampler::new(&graph.neighbours, bras)?),
        })
    }

    pub fn draw(&mut self, rng: &mut impl Rng, outcomes: &mut [u8]) {
        match self {
            Self::WrittenOut(index, scenario, settings) => {
                outcomes.copy_from_slice(&noisy::outcomes(rng.sample(&*index), scenario, settings));
            }
            Self::Symmetric(sampler) => sampler.draw(rng, outcomes),
            Self::Graph(sampler) => sampler.draw(rng, outcomes),
        }
    }
}

/// Whether no exchange of parties changes the state or the measurements.
pub(super) fn is_symmetric(structure: &Structure) -> bool {
    matches!(structure.state, Compact::Symmetric(_))
        && structure.axes.iter().all(|own| *own == structure.axes[0])
}

/// Outcome 0 is the state along the axis, and outcome 1 that against it.
fn bras(axis: &Vector3<f64>) -> Bras {
    let (up, across) = (Complex64::from(1.0 + axis.z.abs()), Complex64::new(axis.x, axis.y));
    let [zero, one] = if axis.z >= 0.0 { [up, across] } else { [across.conj(), up] };
    let norm = (zero.norm_sqr() + one.norm_sqr()).sqrt();
    [[zero.conj() / norm, one.conj() / norm], [-one / norm, zero / norm]]
}

/// Measures a qubit. Each pair has one amplitude of the other qubits beside its |0⟩ and beside its |1⟩. Gives the
/// outcome, and the bra that takes each pair to the normalised amplitude that is left.
fn measure(
    pairs: impl Iterator<Item = [Complex64; 2]>,
    bras: &Bras,
    rng: &mut impl Rng,
) -> (u8, [Complex64; 2]) {
    let mut weights = [0.0; 2];
    for [zero, one] in pairs {
        for (weight, bra) in weights.iter_mut().zip(bras) {
            *weight += (bra[0] * zero + bra[1] * one).norm_sqr();
        }
    }
    let outcome =
        usize::from(rng.random::<f64>() * (weights[0] + weights[1]) >= weights[0] && weights[1] > 0.0);
    let scale = weights[outcome].sqrt().recip();
    (outcome as u8, [bras[outcome][0] * scale, bras[outcome][1] * scale])
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;

    const SHOTS: usize = 20_000;

    /// Axes along ±Z, X and Y, and anywhere.
    fn random_axes(qubits: usize, rng: &mut ChaCha8Rng) -> Vec<Vector3<f64>> {
        let axis = |_| match rng.random_range(0..6) {
            0 => Vector3::z(),
            1 => -Vector3::z(),
            2 => Vector3::x(),
            3 => Vector3::y(),
            _ => Vector3::from_fn(|_, _| rng.random_range(-1.0..1.0)).normalize(),
        };
        (0..qubits).map(axis).collect()
    }

    /// Compares shots with ‖∏ (1 ± n·σ)/2 ψ‖², where qubit q is bit q.
    fn assert_drawn_from(state: &[Complex64], axes: &[Vector3<f64>], mut draw: impl FnMut(&mut [u8])) {
        let (mut counts, mut outcomes) = (vec![0.0; state.len()], vec![0; axes.len()]);
        for _ in 0..SHOTS {
            draw(&mut outcomes);
            counts[outcomes.iter().rev().fold(0, |index, &bit| 2 * index + usize::from(bit))] += 1.0;
        }
        let norm: f64 = state.iter().map(Complex64::norm_sqr).sum();
        for (seen, count) in counts.into_iter().enumerate() {
            let mut projected = state.to_vec();
            for (qubit, axis) in axes.iter().enumerate() {
                let axis = if seen >> qubit & 1 == 0 { *axis } else { -axis };
                let entry = |index: usize| {
                    let sign = if index >> qubit & 1 == 0 { 1.0 } else { -1.0 };
                    let across = Complex64::new(axis.x, -sign * axis.y) * projected[index ^ 1 << qubit];
                    ((1.0 + sign * axis.z) * projected[index] + across) / 2.0
                };
                projected = (0..state.len()).map(entry).collect();
            }
            let expected = SHOTS as f64 * projected.iter().map(Complex64::norm_sqr).sum::<f64>() / norm;
            let room = if expected < 1e-9 { 1e-9 } else { 4.5 * expected.sqrt() + 3.0 };
            assert!((count - expected).abs() <= room, "{seen:b} at {axes:?}: {count} for {expected}");
        }
    }

    #[test]
    fn shots_of_graph_states_follow_their_amplitudes() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for round in 0..30 {
            let (qubits, mut neighbours) = (6, vec![Vec::new(); 6]);
            let pairs = (0..qubits).flat_map(|one| (0..one).map(move |other| (one, other)));
            let edges: Vec<_> = pairs.filter(|_| rng.random_bool([0.3, 0.5, 0.9][round % 3])).collect();
            for &(one, other) in &edges {
                neighbours[one].push(other);
                neighbours[other].push(one);
            }
            let sign = |index: usize| {
                edges.iter().filter(|&&(one, other)| index >> one & index >> other & 1 == 1).count()
            };
            let state: Vec<_> =
                (0..1 << qubits).map(|index| Complex64::from((-1f64).powi(sign(index) as i32))).collect();
            let axes = random_axes(qubits, &mut rng);
            let mut sampler = GraphSampler::new(&neighbours, axes.iter().map(bras).collect()).unwrap();
            assert_drawn_from(&state, &axes, |outcomes| sampler.draw(&mut rng, outcomes));
        }
    }

    #[test]
    fn shots_of_symmetric_states_follow_their_amplitudes() {
        let mut rng = ChaCha8Rng::seed_from_u64(2);
        for ones in [&[0, 5][..], &[1], &[2, 3], &[0, 2, 5], &[0, 1, 2, 3, 4, 5]].repeat(3) {
            let mut amplitudes = [Complex64::ZERO; 6];
            ones.iter().for_each(|&ones| {
                amplitudes[ones] =
                    Complex64::from_polar(rng.random_range(0.5..1.0), rng.random_range(0.0..6.0))
            });
            let ket = |ones: usize| amplitudes[ones] / f64::sqrt([1.0, 5.0, 10.0, 10.0, 5.0, 1.0][ones]);
            let state: Vec<_> = (0..32u32).map(|index| ket(index.count_ones() as usize)).collect();
            let axes = random_axes(5, &mut rng);
            let sampler = SymmetricSampler::new(&amplitudes, axes.iter().map(bras).collect());
            assert_drawn_from(&state, &axes, |outcomes| sampler.draw(&mut rng, outcomes));
        }
    }

    #[test]
    fn a_wide_grid_is_refused_unless_z_cuts_it_up() {
        let side = 20;
        let near = |one: usize, other: usize| {
            (one / side).abs_diff(other / side) + (one % side).abs_diff(other % side) == 1
        };
        let grid: Vec<Vec<_>> = (0..side * side)
            .map(|one| (0..side * side).filter(|&other| near(one, other)).collect())
            .collect();
        let with_z = |is_z: fn(usize) -> bool| {
            let axis = |vertex| if is_z(vertex) { Vector3::z() } else { Vector3::new(0.6, 0.0, 0.8) };
            GraphSampler::new(&grid, (0..side * side).map(|vertex| bras(&axis(vertex))).collect())
        };
        assert!(matches!(with_z(|_| false), Err(Error::TooLarge(_))));
        assert!(with_z(|vertex| vertex / 20 % 4 == 0).is_ok());
    }
}
