//! The Schur complement Mᵢⱼ = Σ over the blocks of Fᵢ•(X⁻¹ Fⱼ Y), and its Cholesky factor.
//!
//! Each thread owns a band of columns and visits the blocks in order, so the sums do not depend on the threads.

use std::ops::{Range, RangeInclusive};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::columns::{Columns, Scratch};
use super::cone::Cones;
use crate::kernels::cholesky;
use crate::kernels::lanes::LANES;
use crate::kernels::square::Square;
use crate::threads::start_threads;
use crate::{Error, memory};

/// Less work than this many processor cycles is not worth a second thread.
const THREADED_CYCLES: usize = 100_000;
/// Nor is a factorisation below this order.
const THREADED_ORDER: usize = 250;
/// About the number of columns in a band of a large matrix.
const BAND_WIDTH: usize = 100;
/// The least and the most that is added to the unit diagonal.
const SHIFTS: RangeInclusive<f64> = 1e-15..=1e-7;
/// Stands for the diagonal entry of a variable that occurs nowhere.
const TINY: f64 = 1e-100;

pub(super) struct Schur {
    /// The lower triangle of M, and then of the factor of S M S + δI.
    matrix: Square,
    /// The diagonal of S, which gives S M S ones on its diagonal.
    scales: Vec<f64>,
    /// δ. It stays as high as it has had to go, since M only gets worse.
    shift: f64,
    cost: usize,
    bands: Vec<Range<usize>>,
    scratch: Mutex<Vec<Scratch>>,
}

impl Schur {
    pub fn new(variables: usize, cones: &Cones) -> Result<Self, Error> {
        let (mut costs, mut scratch_bytes) = (vec![1; variables], 0);
        for coefficients in cones.iter().map(|cone| &cone.coefficients) {
            scratch_bytes = coefficients.scratch_bytes().max(scratch_bytes);
            for (index, &variable) in coefficients.variables.iter().enumerate() {
                costs[variable] += coefficients.column_cost(index);
            }
        }
        let bands = bands(&costs);
        let threads = if bands.len() > 1 { bands.len().min(start_threads()) } else { 1 };
        memory::require((size_of::<f64>() * variables * variables + threads * scratch_bytes) as u64)?;
        Ok(Self {
            matrix: Square::zeros(variables),
            scales: vec![0.0; variables],
            shift: *SHIFTS.start(),
            cost: costs.iter().sum::<usize>() + variables * variables * (variables / 64 + 2),
            bands,
            scratch: Mutex::default(),
        })
    }

    /// Roughly the processor cycles that forming and factoring take.
    pub fn cost(&self) -> usize {
        self.cost
    }

    pub fn is_threaded(&self) -> bool {
        self.bands.len() > 1 || self.scales.len() >= THREADED_ORDER
    }

    /// Forms and factors M, with the least shift that works. Dependent Fᵢ make M singular, and so does rounding
    /// near a degenerate optimum; refinement undoes the shift.
    pub fn factor(&mut self, cones: &Cones) -> bool {
        while self.shift <= *SHIFTS.end() {
            self.form(cones);
            if self.cholesky() {
                return true;
            }
            self.shift *= 10.0;
        }
        self.shift = *SHIFTS.start();
        false
    }

    fn form(&mut self, cones: &Cones) {
        let (mut rest, stride) = self.matrix.values_mut();
        let split = |band: &Range<usize>| Some((band.clone(), rest.split_off_mut(..band.len() * stride)?));
        let tasks: Vec<_> = self.bands.iter().filter_map(split).collect();
        let pool = || self.scratch.lock().unwrap_or_else(PoisonError::into_inner);
        let form_band = |(band, values): (Range<usize>, &mut [f64])| {
            let mut scratch = pool().pop().unwrap_or_default();
            values.chunks_exact_mut(stride).for_each(|column| column[band.start..].fill(0.0));
            for cone in cones.iter() {
                let variables = &cone.coefficients.variables[..];
                let [start, end] =
                    [band.start, band.end].map(|limit| variables.partition_point(|&v| v < limit));
                if start < end {
                    let mut columns =
                        Columns { values, stride, first: band.start, variables, own: start..end };
                    cone.coefficients.add_columns(&cone.inverse, &cone.y, &mut columns, &mut scratch);
                }
            }
            pool().push(scratch);
        };
        if tasks.len() > 1 {
            tasks.into_par_iter().with_max_len(1).for_each(form_band);
        } else {
            tasks.into_iter().for_each(form_band);
        }
    }

    fn cholesky(&mut self) -> bool {
        let order = self.scales.len();
        for (index, scale) in self.scales.iter_mut().enumerate() {
            *scale = self.matrix[(index, index)].max(TINY).sqrt().recip();
        }
        let (values, stride) = self.matrix.values_mut();
        for (index, scale) in self.scales.iter().enumerate() {
            let column = &mut values[index * stride..][index..order];
            column.iter_mut().zip(&self.scales[index..]).for_each(|(value, other)| *value *= scale * other);
            column[0] = 1.0 + self.shift;
        }
        cholesky::factor(&mut self.matrix, order >= THREADED_ORDER)
    }

    /// Multiplies by the inverse of M, as far as the factor knows it.
    pub fn solve(&self, vector: &mut [f64]) {
        let scale =
            |vector: &mut [f64]| vector.iter_mut().zip(&self.scales).for_each(|(value, s)| *value *= s);
        scale(vector);
        cholesky::solve(&self.matrix, vector);
        scale(vector);
    }
}

/// Splits the columns into bands of equal cost, each of whole panels. Wide bands fill their lanes better.
fn bands(costs: &[usize]) -> Vec<Range<usize>> {
    let total: usize = costs.iter().sum();
    let count = if total < THREADED_CYCLES { 1 } else { 2 * (costs.len() / (2 * BAND_WIDTH) + 1) };
    let (mut bands, mut start, mut done) = (Vec::new(), 0, 0);
    for (panel, costs_of_panel) in costs.chunks(LANES).enumerate() {
        let (end, cost) = (panel * LANES + costs_of_panel.len(), costs_of_panel.iter().sum::<usize>());
        done += cost;
        if end == costs.len() || done + cost / 2 >= total / count * (bands.len() + 1) {
            bands.push(start..end);
            start = end;
        }
    }
    bands
}
