//! The exact optimum of the program, where the state and the measurements are short sums of square roots.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::frames::{COORDINATE_PLANES, Frame, kets};
use super::products::{Pair, images, turning_rates};
use super::program::{RatioProgram, Solution};
use super::written::Written;
use crate::design::exact::{self, Numerical};
use crate::design::target::without_phase;
use crate::{Amplitude, Complex64, Result, State, Surd};

/// Exact elimination is tried up to this many free coefficients, which is four qubits with no constraint,
const MAX_VARIABLES: usize = 80;
/// and only for amplitudes whose fractions have no more bits than this.
const MAX_BITS: u64 = 6;

/// The free coefficients and then Q, if they are proven optimal for these measurements.
pub(super) fn exact_optimum(
    program: &RatioProgram,
    numerical: &Solution,
    target: &State,
    frame: &Frame,
    written: &Written,
) -> Result<Option<Vec<Surd>>> {
    let (terms, progress) = (program.terms, program.progress);
    let pair = |[first, second]: &[Surd; 2]| {
        Some([[first.cos_pi()?, first.sin_pi()?], [second.cos_pi()?, second.sin_pi()?]])
    };
    let pairs: Option<Vec<Pair<Surd>>> = written.angles_over_pi.iter().map(pair).collect();
    let Some((pairs, state)) =
        pairs.zip(real_amplitudes(target, frame)).filter(|_| terms.variables.len() <= MAX_VARIABLES)
    else {
        return Ok(None);
    };
    progress.stage("proving the optimum exactly", None);
    let images = images(&state, &pairs);
    let eigenvector = state.iter().enumerate().map(|(ket, amplitude)| {
        [terms.form(|product| images[product * state.len() + ket].clone()), vec![-amplitude]].concat()
    });
    let stationary =
        |rates: Vec<Surd>| [terms.form(|product| rates[product].clone()), vec![Surd::default()]].concat();
    let conditions: Vec<_> =
        eigenvector.chain(turning_rates(&state, &pairs).into_iter().map(stationary)).collect();

    let has_no_rival = |solution: &Solution| {
        program.rivals(solution, &mut ChaCha8Rng::seed_from_u64(0)).is_ok_and(|rivals| rivals.is_empty())
    };
    // Where there is a choice, rounding it must not let a rival in.
    let must_suit = numerical.ratio > 1.0 && has_no_rival(numerical);
    let suits = |values: &[Surd]| {
        let mut rounded = numerical.clone();
        rounded.values.iter_mut().zip(values).for_each(|(value, exact)| *value = exact.to_f64());
        !must_suit || has_no_rival(&rounded)
    };
    let strategies =
        (0..terms.strategies()).map(|strategy| terms.factors(strategy).iter().map(|&x| x as i64).collect());
    let values = [&numerical.values[..], &[numerical.ratio]].concat();
    let numerical = Numerical { values: &values, binding: &numerical.binding(terms) };
    let optimum = exact::optimum(strategies, &conditions, numerical, &suits, progress);
    progress.proceed().map(|()| optimum)
}

/// The target's amplitudes in a frame of coordinate planes, if they are exactly real there, and short.
fn real_amplitudes(target: &State, frame: &Frame) -> Option<Vec<Surd>> {
    let mut state = target.dense().ok()?;
    for (party, plane) in frame.planes.iter().enumerate() {
        COORDINATE_PLANES.contains(plane).then_some(())?;
        let bit = state.len() >> (party + 1);
        for low in (0..state.len()).filter(|ket| ket & bit == 0) {
            [state[low], state[low | bit]] =
                kets(plane).map(|ket| overlap(ket, [&state[low], &state[low | bit]]));
        }
    }
    let is_short = |amplitude: &Surd| {
        amplitude.terms().all(|(_, share)| share.numer().bits().max(share.denom().bits()) <= MAX_BITS)
    };
    without_phase(&state).filter(|amplitudes| amplitudes.iter().all(is_short))
}

/// ⟨ket|amplitudes⟩, without the factor 1/√2 that both kets of a coordinate plane may have.
fn overlap(ket: [Complex64; 2], amplitudes: [&Amplitude; 2]) -> Amplitude {
    let mut sum = Amplitude::default();
    for (entry, Amplitude { re, im }) in ket.into_iter().zip(amplitudes) {
        let [a, b] = [entry.re, entry.im].map(|part| Surd::from(part.round() as i64));
        sum.re += &(&a * re + &b * im);
        sum.im += &(&a * im - &b * re);
    }
    sum
}
