//! A quantum strategy that has given data, by the Levenberg–Marquardt method. All of it is floating point.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::model::{Model, Part, Square, inner, spectral_sum, weight};
use super::table::{Numbers, Table};
use crate::{Letter, Party, Progress, Result, Scenario};

/// The descent stops once nothing is missed by more than this.
const CONVERGED: f64 = 1e-14;
/// It gives up when so many steps lower the squared misfit by less than this share.
const STALLED: (usize, f64) = (20, 0.05);
const MOST_STEPS: usize = 600;
/// A miss below this is worth more steps without damping:
const NEAR_MISS: f64 = 1e-3;
/// so many in all, and so many since the last that gained.
const FULL_STEPS: (usize, usize) = (3000, 300);
/// This much damping keeps rows that repeat one another from making a step infinite.
const LEAST_DAMPING: f64 = 1e-15;
/// It aims at intervals that are narrower by this share, so as to end inside them.
const INSIDE: f64 = 1e-3;

/// What the descent may change.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Freedom {
    All,
    /// The weight of the state.
    WeightOnly,
    /// That, and the angles of qubit measurements about the Y axis,
    AboutY,
    /// or about the Z axis.
    AboutZ,
}

pub(super) struct Fit<'a> {
    table: &'a Table,
    numbers: Numbers<f64>,
    freedom: Freedom,
}

impl<'a> Fit<'a> {
    pub fn new(table: &'a Table, freedom: Freedom) -> Self {
        Self { table, numbers: table.in_floats(), freedom }
    }

    /// The most by which a row's value lies outside its interval, in units of its largest coefficient.
    pub fn largest_miss(&self, model: &Model) -> f64 {
        let misses = self.misses(&self.terms(model, false).0, 0.0);
        misses
            .into_iter()
            .map(|miss| if miss.is_nan() { f64::INFINITY } else { miss.abs() })
            .fold(0.0, f64::max)
    }

    /// The sum of the squares of the misses.
    pub fn misfit(&self, model: &Model) -> f64 {
        self.misses(&self.terms(model, false).0, INSIDE).iter().map(|miss| miss * miss).sum()
    }

    /// The multiplications in one step, roughly.
    pub fn step_cost(&self, model: &Model) -> f64 {
        let (rows, parties) = (self.table.rows.len() as f64, self.table.scenario.party_count());
        let operators = self.table.terms.len()
            * model.parts.len()
            * model.parts[0].state.len()
            * parties
            * model.dimension;
        rows * rows * (model.parameters() as f64 + rows) + 40.0 * operators as f64
    }

    /// Descends from a start, and takes its multiplications from `budget`.
    pub fn descend(&self, mut model: Model, budget: &mut f64, progress: &dyn Progress) -> Result<Model> {
        let (mut damping, mut misfit) = (1.0, self.misfit(&model));
        let mut earlier = misfit;
        for step in 1..=MOST_STEPS {
            progress.proceed()?;
            *budget -= self.step_cost(&model);
            if *budget < 0.0 || self.largest_miss(&model) < CONVERGED {
                break;
            }
            let step_with = self.steps_from(&model);
            let trial = |damping: f64| {
                let next = step_with(damping * misfit.sqrt())?;
                Some((self.misfit(&next), next, damping)).filter(|next| next.0 < misfit)
            };
            let Some(next) = (0..12).find_map(|tries| trial(damping * 5f64.powi(tries))) else { break };
            drop(step_with);
            (misfit, model, damping) = (next.0, next.1, (next.2 / 4.0).max(1e-6));
            if step % STALLED.0 == 0 && std::mem::replace(&mut earlier, misfit) * (1.0 - STALLED.1) < misfit {
                break;
            }
        }
        Ok(model)
    }

    /// Goes on from a near miss with full steps, which may lose on the way. Where the data lie on the edge of the
    /// quantum set, as a probability of 0 puts them, steps that must gain become very short.
    pub fn finish(&self, mut model: Model, budget: &mut f64, progress: &dyn Progress) -> Result<Model> {
        let mut best = (self.largest_miss(&model), model.clone());
        let mut last_gain = 0;
        for step in 0..FULL_STEPS.0 {
            progress.proceed()?;
            if *budget < 0.0 || step > last_gain + FULL_STEPS.1 || !(CONVERGED..NEAR_MISS).contains(&best.0) {
                break;
            }
            *budget -= self.step_cost(&model);
            let Some(next) = self.steps_from(&model)(0.0) else { break };
            model = next;
            let miss = self.largest_miss(&model);
            if miss < best.0 {
                (best, last_gain) = ((miss, model.clone()), step);
            }
        }
        Ok(best.1)
    }

    /// The step from a model for any damping.
    fn steps_from<'m>(&self, model: &'m Model) -> impl Fn(f64) -> Option<Model> + use<'m> {
        let (jacobian, misses) = self.linearised(model);
        let gram = &jacobian * jacobian.transpose();
        move |damping| {
            let damped = &gram + DMatrix::identity(gram.nrows(), gram.nrows()) * (damping + LEAST_DAMPING);
            Some(model.moved((-jacobian.tr_mul(&damped.cholesky()?.solve(&misses))).as_slice()))
        }
    }

    fn misses(&self, means: &[f64], inside: f64) -> Vec<f64> {
        let miss = |(row, &[lower, upper]): (&Vec<(usize, f64)>, &[f64; 2])| {
            let value: f64 = row.iter().map(|&(term, coefficient)| coefficient * means[term]).sum();
            let margin = inside * (upper - lower);
            value - value.max(lower + margin).min(upper - margin)
        };
        self.numbers.rows.iter().zip(&self.numbers.ends).map(miss).collect()
    }

    /// The derivatives and the misses of the rows that bind, and last of the total weight, which must stay 1.
    fn linearised(&self, model: &Model) -> (DMatrix<f64>, DVector<f64>) {
        let (means, gradients) = self.terms(model, true);
        let misses = self.misses(&means, INSIDE);
        let binds =
            |&row: &usize| misses[row] != 0.0 || self.numbers.ends[row][0] == self.numbers.ends[row][1];
        let binding: Vec<usize> = (0..misses.len()).filter(binds).collect();
        let mut columns = DMatrix::zeros(model.parameters(), binding.len() + 1);
        for (place, &row) in binding.iter().enumerate() {
            for &(term, coefficient) in &self.numbers.rows[row] {
                for (k, slope) in gradients[term].iter().enumerate() {
                    columns[(2 * k, place)] += coefficient * slope.re;
                    columns[(2 * k + 1, place)] += coefficient * slope.im;
                }
            }
        }
        for (first, part) in (0..).step_by(2 * model.part_size()).zip(&model.parts) {
            let slopes = part.state.iter().flat_map(|amplitude| [2.0 * amplitude.re, 2.0 * amplitude.im]);
            slopes.enumerate().for_each(|(k, slope)| columns[(first + k, binding.len())] = slope);
        }
        columns[(model.parameters() - 1, binding.len())] = 2.0 * model.noise;
        let misses = binding.iter().map(|&row| misses[row]).chain([0.0]);
        (columns.transpose(), DVector::from_iterator(binding.len() + 1, misses))
    }

    /// Each term's mean less that of white noise, and if wanted its gradient.
    fn terms(&self, model: &Model, with_gradients: bool) -> (Vec<f64>, Vec<Vec<Complex64>>) {
        let (scenario, dimension) = (&self.table.scenario, model.dimension);
        let mut means = vec![0.0; self.table.terms.len()];
        let length = if with_gradients { model.parts.len() * model.part_size() } else { 0 };
        let mut gradients = vec![vec![Complex64::ZERO; length]; means.len()];
        for (first, part) in (0..).step_by(model.part_size()).zip(&model.parts) {
            let letters: Vec<_> =
                scenario.parties().map(|party| letter_matrices(scenario, party, part)).collect();
            for (place, term) in self.table.terms.iter().enumerate() {
                let factors =
                    || term.iter().enumerate().filter_map(|(party, letter)| Some((party, (*letter)?)));
                let stride = |party: usize| dimension.pow((term.len() - 1 - party) as u32);
                let mut image = part.state.clone();
                for (party, letter) in factors() {
                    image = apply(&letters[party][&letter], stride(party), &image);
                }
                image
                    .iter_mut()
                    .zip(&part.state)
                    .for_each(|(x, amplitude)| *x -= amplitude * self.numbers.noise[place]);
                let mean = inner(&part.state, &image).re;
                means[place] += mean;
                if !with_gradients {
                    continue;
                }
                let (on_state, on_bases) = gradients[place][first..].split_at_mut(part.state.len());
                let along = mean / weight(&part.state);
                for (slope, (x, amplitude)) in on_state.iter_mut().zip(image.iter().zip(&part.state)) {
                    *slope = 2.0 * if self.freedom == Freedom::All { *x } else { amplitude * along };
                }
                for (party, letter) in factors() {
                    let setting = part.bases[..party].iter().map(Vec::len).sum::<usize>()
                        + usize::from(letter.setting.0);
                    let slopes = &mut on_bases[setting * dimension.pow(2)..][..dimension.pow(2)];
                    self.turning_slopes(&part.state, &image, stride(party), dimension, slopes);
                }
            }
        }
        (means, gradients)
    }

    /// A generator X changes ⟨T⟩ by 2·Re ⟨ψ|X·T|ψ⟩. This is its gradient among the anti-Hermitian X.
    fn turning_slopes(
        &self,
        state: &[Complex64],
        image: &[Complex64],
        stride: usize,
        dimension: usize,
        slopes: &mut [Complex64],
    ) {
        for (index, (amplitude, x)) in state.iter().zip(image).enumerate() {
            let row = index / stride % dimension;
            for column in 0..dimension {
                let other = index - row * stride + column * stride;
                let slope = amplitude * image[other].conj() - x * state[other].conj();
                slopes[row * dimension + column] += match self.freedom {
                    Freedom::WeightOnly => Complex64::ZERO,
                    Freedom::AboutY => slope.re.into(),
                    Freedom::AboutZ if row != column => Complex64::ZERO,
                    _ => slope,
                };
            }
        }
    }
}

fn letter_matrices(scenario: &Scenario, party: Party, part: &Part) -> BTreeMap<Letter, Square> {
    let matrix = |letter: Letter| {
        let value = |j: usize| {
            scenario.letter_value(party, letter, j % scenario.outcomes(party, letter.setting)).into()
        };
        (letter, spectral_sum(&part.bases[party.0][usize::from(letter.setting.0)], value))
    };
    scenario.letters(party).map(matrix).collect()
}

/// A matrix on the party whose digit has this stride.
fn apply(matrix: &Square, stride: usize, vector: &[Complex64]) -> Vec<Complex64> {
    let entry = |index: usize| {
        let row = index / stride % matrix.len();
        matrix[row]
            .iter()
            .zip(vector[index - row * stride..].iter().step_by(stride))
            .map(|(m, x)| m * x)
            .sum()
    };
    (0..vector.len()).map(entry).collect()
}
