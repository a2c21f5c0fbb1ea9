//! Means that are known only to lie in an interval: `A1*B1 in [0.6, 0.7]`, `0.6 <= A1*B1 <= 0.7` or `A1*B1 >= 0.6`.

use bellspec_exact::{Surd, parse_number};

use super::sum::with_plain_brackets;
use super::uncertainty::exact;
use crate::error::quoted;
use crate::table::words_of;
use crate::{Error, Result, number};

/// The ends of an interval. One of them may be open.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Interval {
    pub lower: Option<Surd>,
    pub upper: Option<Surd>,
}

impl Interval {
    /// The interval between two cells, of which one may be empty.
    pub fn between(lower: &str, upper: &str) -> Result<Self> {
        let end = |cell: &str| Some(cell.trim()).filter(|cell| !cell.is_empty()).map(exact).transpose();
        match (end(lower)?, end(upper)?) {
            (None, None) => Err(Error::malformed("this interval has no ends")),
            (Some(low), Some(high)) if low > high => Err(Error::malformed(format!(
                "the interval from {} to {} is empty: write the lower end first",
                quoted(lower.trim()),
                quoted(upper.trim())
            ))),
            (lower, upper) => Ok(Self { lower, upper }),
        }
    }

    /// The quantity that a line bounds, with its interval, if the line has such a form.
    pub fn in_line(line: &str) -> Option<(String, Result<Self>)> {
        let plain = with_plain_brackets(line).replace("<=", "≤").replace(">=", "≥");
        // No experiment tells an open end from a closed one.
        let plain = plain.replace(" < ", " ≤ ").replace(" > ", " ≥ ");
        let plain = match plain.split_once(" in ") {
            Some((quantity, ends)) => format!("{quantity} in {}", closed(ends)),
            None => plain,
        };
        let plain = plain.trim().trim_end_matches([';', ',']);
        let is_number = |text: &str| number::is_meant_as_number(text.trim()) && exact(text.trim()).is_ok();
        let (mut sides, other): (Vec<_>, _) = match plain.contains('≤') {
            true => (plain.split('≤').collect(), '≥'),
            false => (plain.rsplit('≥').collect(), '≤'),
        };
        match sides[..] {
            _ if plain.contains(other) => return None,
            [_] => return Self::after_quantity(plain),
            [first, _] if is_number(first) => sides.push(""),
            [_, _] => sides.insert(0, ""),
            _ => {}
        }
        let [lower, quantity, upper] = sides[..] else { return None };
        Some((quantity.trim().into(), Self::between(lower, upper)))
    }

    /// `A1*B1 in [0.6, 0.7]`, with any separator in the place of `in`, or `A1*B1 = 0.6..0.7`.
    fn after_quantity(line: &str) -> Option<(String, Result<Self>)> {
        let (quantity, lower, upper) = match line.trim_end_matches('"').strip_suffix(']') {
            Some(rest) => {
                let (quantity, ends) = rest.rsplit_once('[')?;
                let (lower, upper) = ends.split_once(if ends.contains(';') { ';' } else { ',' })?;
                (quantity, lower, upper)
            }
            None => {
                let (rest, upper) = line.split_once("...").or(line.split_once(".."))?;
                let (quantity, lower) = rest.rsplit_once(['=', ':', '∈']).or(rest.rsplit_once(" in "))?;
                (quantity, lower, Some(upper).filter(|upper| parse_number(upper).is_ok())?)
            }
        };
        let quantity = quantity.trim_end_matches([' ', '\t', '=', ':', '∈', ',', ';', '"']);
        Some((quantity.trim_end_matches(" in").trim_matches('"').into(), Self::between(lower, upper)))
    }

    /// The places of the names of an interval's two ends, if both are there.
    pub fn columns(names: &[String]) -> Option<(usize, usize)> {
        let place = |wanted: [&str; 5]| {
            names.iter().position(|name| words_of(name).iter().any(|word| wanted.contains(&word.as_str())))
        };
        place(["lower", "low", "lo", "min", "minimum"]).zip(place(["upper", "high", "hi", "max", "maximum"]))
    }
}

/// `[a, b]` for `(a, b)` and for the half-open forms.
fn closed(ends: &str) -> String {
    let ends = ends.trim();
    let inside = ends.strip_prefix(['(', '[']).and_then(|rest| rest.strip_suffix([')', ']']));
    inside.map_or(ends.into(), |inside| format!("[{inside}]"))
}
