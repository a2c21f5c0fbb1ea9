//! Quantum strategies that come too near the target's value.
//!
//! By Jordan's lemma it is enough to look at real qubits, with one angle between each party's measurements. With
//! d the distance from the target and its measurements, the search maximises ⟨B⟩ + margin·d over state and angles.

use std::f64::consts::PI;

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::ascent::{Ascent, Point};
use super::products::{PAULIS, Strategy, images};
use crate::Result;
use crate::strategy::lanczos::{add_scaled, dot};

const ASCENT: Ascent = Ascent { step: 0.2, tolerance: 1e-11, evaluations: 200 };
/// Two maxima that are nearer than this share of their distance from the target count as one.
const ALIKE: f64 = 0.05;

/// The mean of the states' infidelity and of the parties' sin²(δ/2), where δ is the difference of the openings.
pub(super) fn distance(one: &Strategy, other: &Strategy) -> f64 {
    let angles = one.openings.iter().zip(&other.openings).map(|(x, y)| 1.0 - (x - y).cos());
    (1.0 - dot(&one.state, &other.state).powi(2)) / 2.0
        + angles.sum::<f64>() / (4 * one.openings.len()) as f64
}

pub(super) struct RivalSearch<'a> {
    target: &'a Strategy,
    /// The inequality in the products of (M₁ + M₂)/2 and (M₁ − M₂)/2, which are multiples of Z and X.
    coefficients: Vec<f64>,
    margin: f64,
}

impl<'a> RivalSearch<'a> {
    pub fn new(target: &'a Strategy, mut coefficients: Vec<f64>, margin: f64) -> Self {
        for stride in (0..target.openings.len() as u32).map(|place| 3usize.pow(place)) {
            for index in (0..coefficients.len()).filter(|index| index / stride % 3 == 1) {
                let (first, second) = (coefficients[index], coefficients[index + stride]);
                (coefficients[index], coefficients[index + stride]) = (first + second, first - second);
            }
        }
        Self { target, coefficients, margin }
    }

    /// The distinct maxima above a level that so many random starts reach.
    pub fn above(&self, level: f64, starts: usize, random: &mut ChaCha8Rng) -> Result<Vec<Strategy>> {
        let mut rivals: Vec<Strategy> = Vec::new();
        for index in 0..starts {
            // Some rivals are the target slightly disturbed, and others have nothing in common with it.
            let (kept, spread) = [(1.0, 0.2), (0.0, 0.2), (0.0, 0.8), (0.0, 0.8)][index % 4];
            let size = (self.target.state.len() as f64).sqrt();
            let state = self.target.state.iter().map(|x| kept * x + random.random_range(-1.0..1.0) / size);
            let mut place: Vec<f64> = state.collect();
            let openings =
                self.target.openings.iter().map(|opening| (opening / PI).clamp(0.0, 1.0).sqrt().asin());
            place.extend(openings.map(|variable| variable + random.random_range(-spread..spread)));
            let top = ASCENT.climb(self.at(&place), &|place| Ok(self.at(place)))?;
            let rival = self.strategy(&top.place);
            let nearest = ALIKE * distance(&rival, self.target);
            if top.value > level && rivals.iter().all(|known| distance(known, &rival) > nearest) {
                rivals.push(rival);
            }
        }
        Ok(rivals)
    }

    /// A place is a state of any length, and for each party a u that gives the opening π·sin² u.
    fn strategy(&self, place: &[f64]) -> Strategy {
        let (state, variables) = place.split_at(self.target.state.len());
        let length = dot(state, state).sqrt();
        Strategy {
            state: state.iter().map(|amplitude| amplitude / length).collect(),
            openings: variables.iter().map(|variable| PI * variable.sin().powi(2)).collect(),
        }
    }

    fn at(&self, place: &[f64]) -> Point {
        let (strategy, target) = (self.strategy(place), self.target);
        let (Strategy { state, openings }, size) = (&strategy, target.state.len());
        let images = images(state, &vec![PAULIS; openings.len()]);
        let mut image = vec![0.0; size];
        let mut means = Vec::with_capacity(self.coefficients.len());
        let weights = self.coefficients.iter().zip(scales(openings, None));
        for ((coefficient, scale), product) in weights.zip(images.chunks(size)) {
            add_scaled(&mut image, coefficient * scale, product);
            means.push(coefficient * dot(product, state));
        }
        let value = dot(&image, state) + self.margin * distance(&strategy, target);

        add_scaled(&mut image, -0.5 * self.margin * dot(state, &target.state), &target.state);
        let along = dot(&image, state);
        add_scaled(&mut image, -along, state);
        let length = dot(&place[..size], state);
        let of_opening = |party: usize| {
            let apart = (openings[party] - target.openings[party]).sin() / (4 * openings.len()) as f64;
            let rate = dot(&means, &scales(openings, Some(party))) + self.margin * apart;
            rate * PI * (2.0 * place[size + party]).sin()
        };
        let gradient =
            image.iter().map(|entry| 2.0 * entry / length).chain((0..openings.len()).map(of_opening));
        Point { place: place.to_vec(), value, gradient: gradient.collect() }
    }
}

/// What each product of Z and X is multiplied by, or the derivative of that by one party's opening.
fn scales(openings: &[f64], varied: Option<usize>) -> Vec<f64> {
    let mut scales = vec![1.0];
    for (party, opening) in openings.iter().enumerate() {
        let (sin, cos) = (opening / 2.0).sin_cos();
        let own = if varied == Some(party) { [0.0, -sin / 2.0, cos / 2.0] } else { [1.0, cos, sin] };
        scales = scales.iter().flat_map(|scale| own.map(|factor| scale * factor)).collect();
    }
    scales
}
