//! The channels that patches use. Each is the identity on the ideal measurements.
//!
//! In a Jordan block, where a party's observables make the angle θ, each of them shrinks σz, σx and σxσz by
//! factors that are short Fourier series in θ. The terms of these series are words in the observables.

use std::f64::consts::{PI, SQRT_2};

use bellspec_exact::certificate::{Axes, Channel, PatchQubit};
use bellspec_exact::moments::{Operator, Word};
use bellspec_exact::reduction::FixedExtraction;

use crate::{Error, Result};

/// The coefficients are rounded to multiples of one over this.
const DENOMINATOR: i64 = 1 << 44;

/// The highest odd power in a turned vertex's channel. Two of them fill the longest word of a certificate.
const HIGHEST_POWER: usize = 15;

/// Enough angles to find those series exactly.
const ANGLES: usize = 64;

/// Angles are compared in these units.
const ANGLE_UNIT: f64 = 1e-11;

/// A party's channel and frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Extraction {
    /// Keeps Z, and shrinks the other axes by sin θ, as the swap circuit does.
    Swap { measures_y: bool },
    /// Keeps Z, and shrinks the other axes by sin θ·(3 − sin²θ)/2, which is 1 to fourth order at a right angle.
    Cubic { measures_y: bool },
    /// For a party that measures X and Y. It has the factors f of `mixed`, each flattened to f·(3 − f²)/2.
    Even,
    /// For a party that measures cos μ·X ± sin μ·Z, with μ in [`ANGLE_UNIT`]s.
    Turned(i64),
}

impl Extraction {
    pub fn turned(angle: f64) -> Self {
        Self::Turned((angle / ANGLE_UNIT).round() as i64)
    }

    /// Whether exchanging the two observables is a symmetry of the channel.
    pub fn is_even_handed(self) -> bool {
        matches!(self, Self::Even | Self::Turned(_))
    }

    pub fn axes(self) -> Axes {
        match self {
            Self::Swap { measures_y: true } | Self::Cubic { measures_y: true } => Axes::Zy,
            Self::Even => Axes::Xy,
            _ => Axes::Zx,
        }
    }

    pub fn qubit(self) -> Result<PatchQubit> {
        let channel = match self {
            Self::Swap { .. } => FixedExtraction::Swap.channel(),
            Self::Cubic { .. } => cubic(),
            Self::Even => even(),
            Self::Turned(angle) => turned(angle as f64 * ANGLE_UNIT)?,
        };
        Ok(PatchQubit { axes: self.axes(), channel })
    }
}

fn word(first: u16, length: usize) -> Word {
    [first, 3 - first].into_iter().cycle().take(length).collect()
}

/// The factor is (9·sin θ + sin 3θ)/8.
fn cubic() -> Channel {
    let series = |lengths: fn(usize) -> [usize; 2]| -> Operator {
        let pair =
            |(size, k): (i64, usize)| [(size, word(2, lengths(k)[0])), (-size, word(1, lengths(k)[1]))];
        [(9, 1), (1, 3)].into_iter().flat_map(pair).collect()
    };
    Channel {
        denominator: 16,
        z: vec![(16, vec![1])],
        x: series(|k| [2 * k - 1, 2 * k + 1]),
        xz: series(|k| [2 * k; 2]),
    }
}

/// The coefficient c in a factor's term 2c·wave(length·θ/2), times [`DENOMINATOR`].
fn coefficient(factor: impl Fn(f64) -> f64, wave: fn(f64) -> f64, length: usize) -> f64 {
    let angles = (0..ANGLES).map(|k| PI * (k as f64 + 0.5) / ANGLES as f64);
    angles.map(|angle| factor(angle) * wave(length as f64 * angle / 2.0)).sum::<f64>() / ANGLES as f64
        * DENOMINATOR as f64
}

/// The factors act along the sum of the observables and along their difference, where they mirror each other. The
/// coefficients are multiples of 2⁻¹⁶, so rounding makes them exact.
fn even() -> Channel {
    let flattened = |size: f64| size * (3.0 - size * size) / 2.0;
    let along_sum = |angle: f64| flattened(flattened(SQRT_2 * (angle / 2.0).cos())) / SQRT_2;
    let pull_back = |letter: u16| {
        let term = |length: usize| {
            let first = if length % 4 == 1 { letter } else { 3 - letter };
            (2 * coefficient(along_sum, f64::cos, length).round() as i64, word(first, length))
        };
        (1..=9).step_by(2).map(term).collect()
    };
    let xz = cubic().xz.into_iter().map(|(size, word)| (size * (DENOMINATOR / 16), word)).collect();
    Channel { denominator: DENOMINATOR, z: pull_back(1), x: pull_back(2), xz }
}

/// The sum of the observables is 2·cos(θ/2)·σx, and their difference 2·sin(θ/2)·σz. Each is mapped by the lowest
/// Chebyshev polynomial that can be scaled to have its first maximum at the ideal angle.
fn turned(ideal: f64) -> Result<Channel> {
    let flattened = |peak: f64| {
        let reaches = |power: &usize| (PI / (2 * power) as f64).sin() <= peak;
        let power = (3..=HIGHEST_POWER).step_by(2).find(reaches)?;
        let scale = (PI / (2 * power) as f64).sin() / peak;
        Some((power, move |size: f64| (power as f64 * (scale * size).asin()).sin()))
    };
    let Some(((x_power, x), (z_power, z))) = flattened(ideal.cos()).zip(flattened(ideal.sin())) else {
        return Err(Error::Unsupported(format!(
            "the weights make a turned party's best measurements nearly parallel, at {:.1} degrees, and patches need 12",
            2.0 * ideal.min(PI / 2.0 - ideal).to_degrees()
        )));
    };
    let (x, z) = (|angle: f64| x((angle / 2.0).cos()), |angle: f64| z((angle / 2.0).sin()));
    // The product is always a channel. At a right angle `mixed` does better.
    let is_orthogonal = (ideal - PI / 4.0).abs() < ANGLE_UNIT;
    let xz = |angle: f64| if is_orthogonal { angle.sin() } else { x(angle) * z(angle) };
    // Rounding could leave the set of channels, whose edge these touch.
    let with_noise = |noise: f64| {
        let series =
            |factor: &dyn Fn(f64) -> f64, wave: fn(f64) -> f64, lengths: [usize; 2], signs: [i64; 2]| {
                let pair = |length: usize| {
                    let size = (coefficient(factor, wave, length) * (1.0 - noise)).round() as i64;
                    [(signs[0] * size, word(1, length)), (signs[1] * size, word(2, length))]
                };
                (lengths[0]..=lengths[1]).step_by(2).flat_map(pair).filter(|term| term.0 != 0).collect()
            };
        let channel = Channel {
            denominator: DENOMINATOR,
            z: series(&z, f64::sin, [1, z_power], [1, -1]),
            x: series(&x, f64::cos, [1, x_power], [1, 1]),
            xz: series(&xz, f64::sin, [2, x_power + z_power], [-1, 1]),
        };
        channel.check().is_ok().then_some(channel)
    };
    [1e-10, 1e-8, 1e-6]
        .into_iter()
        .find_map(with_noise)
        .ok_or_else(|| Error::Failed("a turned party has no channel".into()))
}
