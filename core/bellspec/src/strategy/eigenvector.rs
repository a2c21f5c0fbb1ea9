//! The state that a Bell operator singles out, if it singles out one.

use num_complex::Complex64;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::basis::denoised;
use super::lanczos::top_eigenpair;
use super::register::Register;
use crate::{Error, Result};

/// Two eigenvalues that are this close, relative to their size, count as one.
const LEAST_GAP: f64 = 1e-7;
/// What is left of a zero after an iteration has converged.
const NOISE: f64 = 1e-13;

/// The top eigenvector with its first large amplitude positive, or `None` if it is not unique.
pub(super) fn unique_top_eigenvector(
    map: &dyn Fn(&[f64]) -> Vec<f64>,
    register: &Register,
) -> Result<Option<Vec<Complex64>>> {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let top = top_eigenpair(map, register.random_state(&mut random), &[], 1e-15);
    let state = register.unpack(&top.vector);
    let mut found = vec![top.vector];
    if register.complex {
        found.push(register.pack(&state.as_slice().iter().map(|x| x * Complex64::I).collect::<Vec<_>>()));
    }
    let second = top_eigenpair(map, register.random_state(&mut random), &found, 0.01 * LEAST_GAP);
    if top.value - second.value <= LEAST_GAP * top.value.abs().max(1.0) {
        return Ok(None);
    }
    if top.residual > NOISE {
        return Err(Error::Failed("the top eigenvector of the Bell operator did not converge".into()));
    }
    Ok(Some(with_standard_phase(state.as_slice(), NOISE)))
}

/// The vector with its first large entry positive, and without the parts that are below `noise`.
pub(super) fn with_standard_phase(vector: &[Complex64], noise: f64) -> Vec<Complex64> {
    let large = 0.5 * vector.iter().map(Complex64::norm_sqr).fold(0.0, f64::max);
    let anchor = vector.iter().copied().find(|x| x.norm_sqr() > large).unwrap_or(Complex64::ONE);
    let turned = vector.iter().map(|entry| entry * anchor.conj() / anchor.norm());
    turned.map(|entry| Complex64::new(denoised(entry.re, noise), denoised(entry.im, noise))).collect()
}
