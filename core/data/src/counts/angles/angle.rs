//! Angles as people write them, and when two belong to one setting.

use crate::number;
use crate::table::{cleaned, words_of};

/// What the angles of one party measure.
#[derive(Clone, Copy, Default)]
pub(super) struct Dial {
    /// Whether they are those of a half-wave plate, which turns the polarisation twice as far.
    pub is_plate: bool,
    pub in_radians: bool,
}

impl Dial {
    /// What a column's name, or a title, says.
    pub fn named(name: &str) -> Self {
        let (lower, words) = (name.to_lowercase(), words_of(name));
        Self {
            is_plate: ["hwp", "half-wave", "half wave", "halfwave", "half_wave", "λ/2", "lambda/2"]
                .iter()
                .any(|word| lower.contains(word)),
            in_radians: words.iter().any(|word| ["rad", "radian", "radians"].contains(&word.as_str())),
        }
    }

    /// The turn from one outcome to the other.
    fn quarter(self) -> f64 {
        (if self.in_radians { std::f64::consts::FRAC_PI_2 } else { 90.0 })
            / if self.is_plate { 2.0 } else { 1.0 }
    }

    /// If an angle belongs to the setting that is +1 at `plus`: whether it is −1. Rounded digits are allowed for.
    pub fn outcome(self, plus: f64, angle: f64) -> Option<bool> {
        let (turns, slack) = ((angle - plus) / self.quarter(), if self.in_radians { 0.011 } else { 0.11 });
        ((turns - turns.round()).abs() * self.quarter() < slack).then_some(turns.round() % 2.0 != 0.0)
    }

    pub fn turned(self, plus: f64, is_minus: bool) -> f64 {
        ((plus + if is_minus { self.quarter() } else { 0.0 }) * 1e4).round() / 1e4 + 0.0
    }

    /// Whether there are at least two settings, and every angle has its partner.
    pub fn pairs_up(self, angles: &[f64]) -> bool {
        let has_partner = |&one: &f64| angles.iter().any(|&other| self.outcome(one, other) == Some(true));
        angles.iter().any(|&other| self.outcome(angles[0], other).is_none()) && angles.iter().all(has_partner)
    }

    /// Where the other outcome is.
    pub fn describe(self) -> &'static str {
        if self.is_plate {
            "with the half-wave plate turned by 45°"
        } else {
            "with the polariser turned by 90°"
        }
    }
}

/// The angle in `22.5`, `22,5°`, `-45 deg`, `α = 0` or `Bob 90°`, or that of H, D, V or A.
pub(super) fn parse(cell: &str) -> Option<f64> {
    let cell = cleaned(cell);
    if let Some(place) = ["H", "D", "V", "A"].iter().position(|name| *name == cell) {
        return Some(45.0 * place as f64);
    }
    let units = ["°", "º", "˚", "degrees", "deg", "rad"];
    let unit = units.iter().find_map(|unit| cell.strip_suffix(unit));
    let bare = unit.unwrap_or(&cell).trim_end().trim_end_matches('Â');
    let bare = bare
        .rsplit(|letter| letter == '=' || (letter == ' ' && unit.is_some() && !bare.contains('=')))
        .next()?;
    number::approximate(bare.trim()).filter(|angle| angle.abs() <= 1080.0)
}

/// Whether a name is that of party B, as `Bob`, `β` and `Pol 2` are.
pub(super) fn is_second(name: &str) -> bool {
    let words = words_of(name.split(['(', '[']).next().unwrap_or(name));
    let is_own = |word: &String| {
        ["bob", "b", "beta", "β", "y", "polb", "hwpb", "thetab", "θb"].contains(&word.as_str())
    };
    words.iter().any(is_own) || (name.replace("λ/2", "").contains('2') && !name.contains(['=', '.']))
}
