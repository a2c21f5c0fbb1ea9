//! The local frames in which a state is real.
//!
//! A frame is one plane of each party's Bloch sphere, which takes the place of the XZ plane. A state may have several
//! that are not alike: GHZ states are real in XZ and in XY, and only XY has Mermin's inequality. The planes of the
//! coordinate axes are tried first. Others are found by Gauss–Newton steps on the imaginary part, from random starts.

use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::cholesky::Cholesky;
use super::products::{PAULIS, correlators, digits, qubits};
use crate::strategy::lanczos::dot;

/// A state that is no further than this from a real one is real, as far as any later step can tell.
pub(super) const REAL: f64 = 1e-8;

const STARTS: usize = 200;
const MAX_STEPS: usize = 200;

/// A Bloch vector (x, y, z).
type Axis = [f64; 3];
const X: Axis = [1.0, 0.0, 0.0];
const Y: Axis = [0.0, 1.0, 0.0];
const Z: Axis = [0.0, 0.0, 1.0];

/// The axes that take the place of Z and of X at one party.
pub(super) type Plane = [Axis; 2];
pub(super) const COORDINATE_PLANES: [Plane; 3] = [[Z, X], [X, Y], [Z, Y]];

#[derive(Clone, Debug)]
pub(super) struct Frame {
    pub planes: Vec<Plane>,
    /// The nearest real state in this frame, normalised.
    pub state: Vec<f64>,
    /// The length of the imaginary part that this leaves out.
    pub distance: f64,
    /// The common phase that was taken off.
    phase: Complex64,
}

impl Frame {
    pub fn new(state: &[Complex64], planes: Vec<Plane>) -> Self {
        let (turned, phase) = nearly_real(state, &planes);
        let distance = turned.iter().map(|amplitude| amplitude.im.powi(2)).sum::<f64>().sqrt();
        let length = (1.0 - distance * distance).sqrt();
        Self {
            planes,
            state: turned.iter().map(|amplitude| amplitude.re / length).collect(),
            distance,
            phase,
        }
    }

    /// The unlike frames in which a state is real but for rounding, the most promising first, or else the nearest.
    pub fn all(state: &[Complex64], rounding: f64) -> Result<Vec<Self>, Self> {
        let (qubits, mut random) = (qubits(state), ChaCha8Rng::seed_from_u64(0));
        let coordinate = |number| digits(number, qubits).map(|digit| COORDINATE_PLANES[digit]).collect();
        let mut planes: Vec<Vec<Plane>> = (0..3usize.pow(qubits as u32)).map(coordinate).collect();
        // Where all parties can measure alike, they should.
        planes.sort_by_key(|planes| planes.iter().any(|plane| *plane != planes[0]));
        let mut frames: Vec<Self> = planes.into_iter().map(|planes| Self::new(state, planes)).collect();
        frames.retain(|frame| frame.distance <= REAL);
        for _ in 0..STARTS {
            let planes = (0..qubits).map(|_| plane_across([(); 3].map(|()| random.random_range(-1.0..1.0))));
            frames.push(Self::new(state, planes.collect()).improved(state));
        }
        let nearest = frames
            .iter()
            .fold(&frames[0], |best, next| if next.distance < best.distance { next } else { best });
        if nearest.distance > rounding {
            return Err(nearest.clone());
        }
        // Rounding moves a state further from some of its frames than from others.
        let limit = (1e3 * nearest.distance).clamp(REAL, rounding);
        let mut distinct: Vec<(Self, Vec<f64>)> = Vec::new();
        for frame in frames.into_iter().filter(|frame| frame.distance <= limit) {
            let weights = frame.weights();
            let alike = |known: &[f64]| known.iter().zip(&weights).all(|(x, y)| (x - y).abs() < 0.02);
            match distinct.iter_mut().find(|(_, known)| alike(known)) {
                Some((known, _)) if known.distance > frame.distance.max(REAL) => *known = frame,
                Some(_) => {}
                None => distinct.push((frame, weights)),
            }
        }
        // The more of the state's correlations among many parties lie in the planes, the more they promise.
        let promise = |weights: &[f64]| {
            (0u32..).zip(weights).map(|(set, w)| f64::from(set.count_ones()) * w).sum::<f64>()
        };
        distinct.sort_by_key(|(_, weights)| -(10.0 * promise(weights)).round() as i64);
        Ok(distinct.into_iter().map(|(frame, _)| frame).collect())
    }

    /// The real state, in the frame that the target was written in.
    pub fn written_state(&self) -> Vec<Complex64> {
        let mut state: Vec<Complex64> = self.state.iter().map(|amplitude| self.phase * amplitude).collect();
        for (party, plane) in self.planes.iter().enumerate() {
            let [up, down] = kets(plane);
            apply(&mut state, party, [[up[0], down[0]], [up[1], down[1]]]);
        }
        state
    }

    /// For each set of parties, the sum of the squares of its correlators. No turn within the planes changes them.
    fn weights(&self) -> Vec<f64> {
        let mut weights = vec![0.0; self.state.len()];
        for (product, mean) in correlators(&self.state, &vec![PAULIS; self.planes.len()]).iter().enumerate() {
            weights[digits(product, self.planes.len()).fold(0, |set, digit| 2 * set + digit.min(1))] +=
                mean * mean;
        }
        weights
    }

    /// The nearest frame with a locally least distance, by the method of Levenberg and Marquardt.
    fn improved(mut self, state: &[Complex64]) -> Self {
        let mut damping = 0.1;
        for _ in 0..MAX_STEPS {
            let next = Self::new(state, self.tilted(state, damping * self.distance));
            if next.distance < self.distance {
                (self, damping) = (next, damping / 4.0);
            } else if damping < 1e4 && self.distance > 1e-15 {
                damping = 8.0 * damping.max(1e-3);
            } else {
                break;
            }
        }
        self
    }

    /// The planes after one step. To first order, exp(i·a·Z + i·b·X) adds (aZ + bX)·Re ψ to the imaginary part.
    fn tilted(&self, state: &[Complex64], damping: f64) -> Vec<Plane> {
        let imaginary: Vec<f64> =
            nearly_real(state, &self.planes).0.iter().map(|amplitude| amplitude.im).collect();
        let kets = 0..state.len();
        let mut changes = vec![self.state.clone()];
        for bit in (1..=self.planes.len()).map(|party| state.len() >> party) {
            changes.push(
                kets.clone()
                    .map(|ket| if ket & bit == 0 { self.state[ket] } else { -self.state[ket] })
                    .collect(),
            );
            changes.push(kets.clone().map(|ket| self.state[ket ^ bit]).collect());
        }
        let right = changes.iter().map(|change| -dot(change, &imaginary)).collect();
        let step = Cholesky::of_products(&changes, damping).solve(right);
        let tilted = |([z, x], step): (&Plane, &[f64])| {
            let y = cross(*z, *x);
            plane_across([0, 1, 2].map(|k| y[k] - 2.0 * step[0] * x[k] + 2.0 * step[1] * z[k]))
        };
        self.planes.iter().zip(step[1..].chunks(2)).map(tilted).collect()
    }
}

/// A state in a frame, less the common phase that leaves it most nearly real, and that phase.
fn nearly_real(state: &[Complex64], planes: &[Plane]) -> (Vec<Complex64>, Complex64) {
    let mut state = state.to_vec();
    for (party, plane) in planes.iter().enumerate() {
        apply(&mut state, party, kets(plane).map(|ket| ket.map(|entry| entry.conj())));
    }
    let phase =
        Complex64::cis(state.iter().map(|amplitude| amplitude * amplitude).sum::<Complex64>().arg() / 2.0);
    (state.iter().map(|amplitude| amplitude * phase.conj()).collect(), phase)
}

/// The kets that take the place of |0⟩ and |1⟩.
pub(super) fn kets([z, x]: &Plane) -> [[Complex64; 2]; 2] {
    let (polar, azimuth) = (z[0].hypot(z[1]).atan2(z[2]), z[1].atan2(z[0]));
    let up = [(polar / 2.0).cos().into(), Complex64::from_polar((polar / 2.0).sin(), azimuth)];
    let corner = Complex64::new(x[0], x[1]);
    [up, [x[2] * up[0] + corner.conj() * up[1], corner * up[0] - x[2] * up[1]]]
}

fn apply(state: &mut [Complex64], party: usize, rows: [[Complex64; 2]; 2]) {
    let bit = state.len() >> (party + 1);
    for low in (0..state.len()).filter(|ket| ket & bit == 0) {
        [state[low], state[low | bit]] =
            rows.map(|[first, second]| first * state[low] + second * state[low | bit]);
    }
}

/// The plane with this normal.
fn plane_across(normal: Axis) -> Plane {
    let unit = |axis: Axis| axis.map(|part| part / dot(&axis, &axis).sqrt());
    let y = unit(normal);
    let x = unit(cross(y, if y[2].abs() < 0.9 { Z } else { X }));
    [cross(x, y), x]
}

fn cross(a: Axis, b: Axis) -> Axis {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
