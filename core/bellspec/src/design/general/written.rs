//! Measurements and their state as a spec has them: in exact numbers, in the frame that the state was written in.

use std::f64::consts::{FRAC_PI_2, PI};

use super::frames::{COORDINATE_PLANES, Frame, Plane, REAL};
use crate::bound::nearest_decimal;
use crate::{Amplitude, Measurement, Result, State, Surd};

/// The decimals of an angle over π, of a Bloch vector and of an amplitude.
const DECIMALS: u32 = 14;
/// The least and the most that rounding is taken to have moved a state.
const ROUNDING: (f64, f64) = (1e-6, 2e-3);

pub(super) struct Written {
    /// The target, or the real state that it is a rounding of.
    pub state: State,
    pub measurements: Vec<Vec<Measurement>>,
    /// The angles of each party's two measurements within its plane.
    pub angles_over_pi: Vec<[Surd; 2]>,
}

impl Written {
    /// `given` is the exact first angle of every party, if the angles come from that.
    pub fn new(target: &State, frame: &Frame, angles: &[f64], given: Option<&Surd>) -> Result<Self> {
        let (turns, openings) = angles.split_at(frame.planes.len());
        let pair = |(party, turn): (usize, &f64)| {
            let opening = openings.get(party).copied().unwrap_or(FRAC_PI_2);
            let first = given.cloned().unwrap_or_else(|| over_pi(turn + opening / 2.0));
            [first.clone(), first - over_pi(opening)]
        };
        let angles_over_pi: Vec<_> = turns.iter().enumerate().map(pair).collect();
        let own = |(plane, pair): (&Plane, &[Surd; 2])| {
            pair.iter().map(|angle| measurement(plane, angle)).collect()
        };
        let measurements = frame.planes.iter().zip(&angles_over_pi).map(own).collect::<Result<_>>()?;
        let state = match frame.distance <= REAL {
            true => target.clone(),
            false => {
                let part = |part: f64| nearest_decimal(part, DECIMALS);
                State::new(
                    frame
                        .written_state()
                        .iter()
                        .map(|a| Amplitude { re: part(a.re), im: part(a.im) })
                        .collect(),
                )?
            }
        };
        Ok(Self { state, measurements, angles_over_pi })
    }
}

/// How far the rounding of its amplitudes may have moved a state, judged by the decimals of the large ones.
pub(super) fn rounding(state: &State) -> Result<f64> {
    let parts: Vec<Surd> = state.dense()?.into_iter().flat_map(|Amplitude { re, im }| [re, im]).collect();
    let largest = parts.iter().map(|part| part.to_f64().abs()).fold(0.0, f64::max);
    let large = || parts.iter().filter(|part| part.to_f64().abs() >= 0.1 * largest);
    let suffice = |decimals: &u32| {
        large().all(|part| {
            (part * &Surd::from(10i64.pow(*decimals))).to_rational().is_some_and(|units| units.is_integer())
        })
    };
    // Numbers with a single decimal, or none, are meant as they stand.
    let decimals = (0..=9).find(suffice).filter(|&decimals| decimals >= 2);
    let error =
        decimals.map_or(0.0, |decimals| 0.1f64.powi(decimals as i32) * (parts.len() as f64).sqrt() / largest);
    Ok(error.clamp(ROUNDING.0, ROUNDING.1))
}

/// An angle over π, as a multiple of 1/12 if it is one but for rounding.
fn over_pi(angle: f64) -> Surd {
    let twelfths = 12.0 * angle / PI;
    let exact =
        Surd::fraction(twelfths.round() as i64, 12).filter(|_| (twelfths - twelfths.round()).abs() < 1e-10);
    exact.unwrap_or_else(|| nearest_decimal(angle / PI, DECIMALS))
}

fn measurement(plane: &Plane, over_pi: &Surd) -> Result<Measurement> {
    let [z, x] = plane;
    let components = match over_pi.cos_pi().zip(over_pi.sin_pi()) {
        Some((cos, sin)) if COORDINATE_PLANES.contains(plane) => {
            [0, 1, 2].map(|k| &cos * &Surd::from(z[k] as i64) + &sin * &Surd::from(x[k] as i64))
        }
        _ if *plane == COORDINATE_PLANES[0] => return Ok(Measurement::angle(over_pi.clone())),
        _ => {
            let (sin, cos) = (over_pi.to_f64() * PI).sin_cos();
            [0, 1, 2].map(|k| nearest_decimal(cos * z[k] + sin * x[k], DECIMALS))
        }
    };
    Ok(Measurement::from_paulis(components)?)
}
