//! Which columns hold the angles, the coincidences and the counting times.

use super::angle::{self, Dial};
use crate::counts::transcript::speaks_of_coincidences;
use crate::error::quoted;
use crate::table::words_of;
use crate::{Error, Result, listed, number};

/// How the name of a column of angles may begin.
const ANGLE_WORDS: [&str; 15] = [
    "angle", "pol", "theta", "θ", "alpha", "α", "beta", "β", "phi", "φ", "hwp", "deg", "analy", "winkel",
    "plate",
];
/// Words for a party, or for its setting.
const PARTY_WORDS: [&str; 7] = ["a", "b", "x", "y", "alice", "bob", "setting"];
/// Names of the coincidences, with nothing but their letters and digits.
const COUNT_NAMES: [&str; 14] =
    ["n", "c", "count", "counts", "ab", "nab", "cab", "nc", "n12", "c12", "nαβ", "pairs", "anzahl", "events"];
/// How the words begin that mark a column of other numbers than the coincidences.
const OTHER_WORDS: [&str; 17] = [
    "single",
    "acc",
    "random",
    "zufäll",
    "dark",
    "background",
    "err",
    "σ",
    "sigma",
    "std",
    "unc",
    "δ",
    "expect",
    "theor",
    "window",
    "fit",
    "sqrt",
];
/// What marks numbers that were computed from the counts.
const DERIVED_WORDS: [&str; 14] = [
    "rate",
    "rates",
    "hz",
    "khz",
    "cps",
    "corrected",
    "corr",
    "net",
    "subtracted",
    "mean",
    "average",
    "avg",
    "normalised",
    "normalized",
];

/// The beginning of a table, by columns.
pub(super) struct Sample {
    pub names: Vec<String>,
    pub columns: Vec<Vec<String>>,
}

/// The columns of the angles, of the counts and of the counting times.
type Roles = (Vec<usize>, usize, Option<usize>);

impl Sample {
    /// The roles by the option `columns`, if it names angles and a count, and no outcomes.
    pub fn given(&self, given: &[String]) -> Option<Roles> {
        let place = |wanted: &[&str]| {
            given.iter().position(|name| wanted.iter().any(|own| name.trim().eq_ignore_ascii_case(own)))
        };
        let angles: Vec<usize> =
            [["x", "alpha"], ["y", "beta"], ["z", "gamma"]].iter().map_while(|names| place(names)).collect();
        let (count, time) = (place(&["count", "counts", "n", "coincidences"])?, place(&["time"]));
        let named = given.iter().filter(|name| name.trim() != "-").count();
        let is_whole = named == angles.len() + 1 + usize::from(time.is_some());
        (angles.len() > 1 && is_whole && angles.iter().all(|&column| column < self.names.len()))
            .then_some((angles, count, time))
    }

    /// The roles by the names and by the numbers, if there are angles at all.
    pub fn found(&self, title: Dial) -> Option<Result<Roles>> {
        let words: Vec<Vec<String>> = self.names.iter().map(|name| words_of(name)).collect();
        let begins = |column: usize, starts: &[&str]| {
            words[column].iter().any(|word| starts.iter().any(|start| word.starts_with(start)))
        };
        let is_other = |column: usize| begins(column, &OTHER_WORDS) || self.names[column].contains('±');
        let is_coincidence = |column: usize| {
            speaks_of_coincidences(&self.names[column]) || words[column].contains(&"cc".into())
        };
        let is_count = |column: usize| {
            let key: String =
                self.names[column].to_lowercase().chars().filter(|letter| letter.is_alphanumeric()).collect();
            let short =
                self.names[column].split(['(', '[', '/']).next().unwrap_or_default().trim().to_lowercase();
            COUNT_NAMES.contains(&key.as_str()) || COUNT_NAMES.contains(&short.as_str())
        };
        let all = || (0..self.names.len()).filter(|&column| !self.columns[column].is_empty());
        let may_be_angle = |&column: &usize| {
            !is_other(column)
                && !is_coincidence(column)
                && !is_count(column)
                && !is_duration(&words[column])
                && !begins(column, &["qwp", "quarter"])
        };
        let mut angles: Vec<usize> = all()
            .filter(may_be_angle)
            .filter(|&column| self.dial(column, title).pairs_up(&self.angles(column)))
            .collect();
        if angles.len() < 2 {
            let has_count = all().any(|column| is_coincidence(column) || is_count(column));
            let is_named = |column: usize| {
                begins(column, &ANGLE_WORDS)
                    || self.names[column].contains('°')
                    || Dial::named(&self.names[column]).is_plate
                    || self.columns[column][0].contains('°')
                    || Dial { is_plate: true, in_radians: false }.pairs_up(&self.angles(column))
                    || (has_count
                        && words[column].iter().any(|word| PARTY_WORDS.contains(&word.as_str()))
                        && self.looks_like_angles(column))
            };
            angles = all()
                .filter(may_be_angle)
                .filter(|&column| {
                    angles.contains(&column) || (is_named(column) && self.angles(column).len() > 1)
                })
                .collect();
        }
        if angles.len() < 2 {
            return None;
        }
        if let [first, second] = angles[..]
            && angle::is_second(&self.names[first])
            && !angle::is_second(&self.names[second])
        {
            angles.reverse();
        }

        let time = all().find(|&column| {
            !angles.contains(&column)
                && !is_coincidence(column)
                && !is_count(column)
                && !is_other(column)
                && self.holds_times(column, &words[column])
        });
        let rest =
            || all().filter(|&column| !angles.contains(&column) && Some(column) != time && !is_other(column));
        let is_raw = |column: usize| derived(&self.names[column]).is_none();
        let is_numeric = |column: usize| {
            self.columns[column].iter().all(|cell| number::is_meant_as_number(cell))
                && !is_duration(&words[column])
        };
        let tests: [&dyn Fn(usize) -> bool; 5] = [
            &|column| is_coincidence(column) && is_raw(column),
            &|column| is_count(column) && is_raw(column),
            &is_coincidence,
            &is_count,
            &is_numeric,
        ];
        let counts = tests
            .iter()
            .map(|test| rest().filter(|&column| test(column)).collect::<Vec<_>>())
            .find(|found| !found.is_empty())?;
        // Means at each pair of angles are correlators.
        let is_small = |cell: &String| number::approximate(cell).is_some_and(|number| number.abs() <= 1.0);
        if self.columns[counts[0]].iter().all(is_small) && !is_coincidence(counts[0]) && !is_count(counts[0])
        {
            return None;
        }
        Some(match (&counts[..], derived(&self.names[counts[0]])) {
            (_, Some(word)) => Err(not_raw(
                word,
                &format!(
                    "If they are raw counts after all, give the option `columns={}`",
                    self.spelled(&angles, counts[0], time)
                ),
            )),
            ([count], None) => Ok((angles, *count, time)),
            _ => Err(Error::ambiguous(format!(
                "each of {} may hold the coincidences: say which, as the option `columns={}` does for the last",
                listed(counts.iter().map(|&column| self.name(column))),
                self.spelled(&angles, counts[counts.len() - 1], time)
            ))),
        })
    }

    /// The distinct angles of a column, or none if it holds much else.
    fn angles(&self, column: usize) -> Vec<f64> {
        let cells = &self.columns[column];
        let mut angles: Vec<f64> = cells.iter().filter_map(|cell| angle::parse(cell)).collect();
        if 4 * angles.len() < 3 * cells.len() {
            angles.clear();
        }
        angles.sort_by(f64::total_cmp);
        angles.dedup();
        angles
    }

    /// Whether a column has a few numbers that come again, too large to number settings, and within a turn.
    fn looks_like_angles(&self, column: usize) -> bool {
        let angles = self.angles(column);
        2 * angles.len() <= self.columns[column].len()
            && angles.iter().any(|angle| angle.abs() > 10.0)
            && angles.iter().all(|angle| angle.abs() <= 360.0)
    }

    /// A title may speak of another plate, so it counts only for angles that do not pair up as a polariser's.
    pub fn dial(&self, column: usize, title: Dial) -> Dial {
        let (own, angles) = (Dial::named(&self.names[column]), self.angles(column));
        let in_radians = Dial { in_radians: true, ..own };
        [own, title, in_radians]
            .into_iter()
            .find(|dial| {
                dial.pairs_up(&angles)
                    && (!dial.in_radians
                        || own.in_radians
                        || angles
                            .iter()
                            .all(|angle| angle.abs() < 6.3 && angle.fract() != 0.0 || *angle == 0.0))
            })
            .unwrap_or(own)
    }

    /// Whether a column holds durations: by its name, unless it is a clock that only grows, or by their unit.
    fn holds_times(&self, column: usize, words: &[String]) -> bool {
        let cells = &self.columns[column];
        let Some(times) = cells.iter().map(|cell| seconds(cell)).collect::<Option<Vec<f64>>>() else {
            return is_duration(words) && seconds(&cells[0]).is_some();
        };
        let is_clock = times.len() > 3 && times.windows(2).all(|pair| pair[0] < pair[1]);
        !is_clock && (is_duration(words) || cells.iter().all(|cell| cell.contains(char::is_alphabetic)))
    }

    pub fn name(&self, column: usize) -> String {
        name(&self.names, column)
    }

    /// The value of the option `columns` for these roles.
    fn spelled(&self, angles: &[usize], count: usize, time: Option<usize>) -> String {
        let role = |column: usize| match angles.iter().position(|&own| own == column) {
            Some(party) => ["x", "y", "z"].get(party).copied().unwrap_or("-"),
            None if column == count => "count",
            None if Some(column) == time => "time",
            None => "-",
        };
        (0..self.names.len()).map(role).collect::<Vec<_>>().join(",")
    }
}

pub(super) fn name(names: &[String], column: usize) -> String {
    names
        .get(column)
        .filter(|name| !name.is_empty())
        .map_or(format!("column {}", column + 1), |name| quoted(name))
}

/// Whether the words of a name are those of a counting time.
pub(super) fn is_duration(words: &[String]) -> bool {
    let names = [
        "t",
        "dt",
        "δt",
        "time",
        "duration",
        "seconds",
        "sec",
        "secs",
        "exposure",
        "integration",
        "acquisition",
        "dwell",
        "zeit",
        "messzeit",
        "dauer",
    ];
    words.iter().any(|word| names.contains(&word.as_str()))
        && !words
            .iter()
            .any(|word| ["window", "stamp", "dead", "delay", "start", "end"].contains(&word.as_str()))
}

/// A duration such as `10`, `10 s` or `2 min each`. A bare number keeps its unit.
pub(super) fn seconds(cell: &str) -> Option<f64> {
    if let [hours, minutes, seconds] =
        cell.split(':').map(number::approximate).collect::<Option<Vec<_>>>().unwrap_or_default()[..]
    {
        return Some(3600.0 * hours + 60.0 * minutes + seconds);
    }
    let (size, rest) = cell.split_at(cell.find(char::is_alphabetic).unwrap_or(cell.len()));
    let unit = match words_of(rest).first().map_or("s", String::as_str) {
        "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
        "ms" => 1e-3,
        "min" | "minutes" => 60.0,
        _ => return number::approximate(cell),
    };
    Some(number::approximate(size.trim())? * unit)
}

/// The word of a name or a title that says that its numbers were computed from the counts.
pub(super) fn derived(name: &str) -> Option<&'static str> {
    let (lower, words) = (name.to_lowercase(), words_of(name));
    let per_second =
        ["/s)", "/s]", "/ s", "/sec", "per s", "s^-1", "s⁻¹"].iter().any(|mark| lower.contains(mark))
            || lower.trim_end().ends_with("/s");
    let is_denied = words.iter().any(|word| ["raw", "not", "no"].contains(&word.as_str()));
    DERIVED_WORDS
        .into_iter()
        .find(|own| words.iter().any(|word| word == own))
        .or((per_second && !lower.contains("per set")).then_some("per second"))
        .filter(|_| !is_denied)
}

pub(super) fn not_raw(word: &str, otherwise: &str) -> Error {
    Error::malformed(format!(
        "the coincidences are marked `{word}`, and rates, means or corrected counts are no trials: give the raw counts. {otherwise}"
    ))
}
