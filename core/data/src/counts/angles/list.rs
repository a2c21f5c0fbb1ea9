//! A table with one row for each count: a column of angles for each party, the coincidences, and whatever else.

use bellspec_exact::Party;

use super::angle::{self, Dial};
use super::{Entries, Entry};
use crate::counts::layout::spellings;
use crate::counts::options::Options;
use crate::counts::runs::Runs;
use crate::counts::transcript::speaks_of_coincidences;
use crate::error::quoted;
use crate::table::{Line, SEPARATORS, cells_of, commented, is_comment, is_total, words_of};
use crate::{Error, Result, listed, number};

/// How the name of a column of angles may begin.
const ANGLE_WORDS: [&str; 15] = [
    "angle", "pol", "theta", "θ", "alpha", "α", "beta", "β", "phi", "φ", "hwp", "deg", "analy", "winkel",
    "plate",
];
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
const NAME_THE_COLUMNS: &str = "Say what the columns hold with the option `columns`, such as `x,y,-,count`";

pub(in crate::counts) struct List {
    /// The line of the first row.
    start: u64,
    separator: u8,
    names: Vec<String>,
    angles: Vec<(usize, Dial)>,
    count: usize,
    time: Option<usize>,
}

/// The beginning of a table, by columns.
struct Sample {
    names: Vec<String>,
    columns: Vec<Vec<String>>,
}

impl List {
    pub fn find(lines: &[Line], parties: Option<usize>, options: &Options) -> Option<Result<Self>> {
        let is_row = |cells: &[String]| {
            let numbers = cells
                .iter()
                .filter(|cell| angle::parse(cell).or(number::approximate(cell)).is_some())
                .count();
            numbers >= 3 && cells.iter().any(|cell| number::approximate(cell).is_some())
        };
        let rows_from = |place: usize, separator| {
            lines[place..]
                .iter()
                .filter(|(_, line)| !is_comment(line))
                .map(move |(_, line)| cells_of(line, separator))
        };
        let (place, separator) =
            (0..lines.len().min(60)).filter(|&place| !is_comment(&lines[place].1)).find_map(|place| {
                let begins = |separator| {
                    rows_from(place, separator)
                        .take(3)
                        .enumerate()
                        .filter(|(row, cells)| {
                            is_row(cells)
                                || (*row > 0
                                    && cells.len() > 2
                                    && cells.contains(&String::new())
                                    && cells
                                        .iter()
                                        .filter(|cell| number::approximate(cell).is_some())
                                        .count()
                                        > 1)
                        })
                        .count()
                        == 3
                };
                Some((
                    place,
                    SEPARATORS
                        .iter()
                        .map(|&(separator, _)| separator)
                        .find(|&separator| begins(separator))?,
                ))
            })?;
        let first = cells_of(&lines[place].1, separator);
        let mut names = header(&lines[..place], separator, &first);
        names.resize(names.len().max(first.len()).min(200), String::new());
        let rows: Vec<Vec<String>> = rows_from(place, separator)
            .filter(|cells| is_row(cells) || cells.first().is_some_and(String::is_empty))
            .collect();
        let column = |column: usize| {
            rows.iter().filter_map(|row| row.get(column).filter(|cell| !cell.is_empty()).cloned()).collect()
        };
        let sample = Sample { columns: (0..names.len()).map(column).collect(), names };
        let title: String = lines[..place].iter().map(|(_, line)| format!("{line}\n")).collect();

        let roles = match options.columns {
            Some(given) => sample.given(given)?,
            None => match sample.found(Dial::named(&title))? {
                Ok(roles) => roles,
                Err(error) => return Some(Err(error.at_line(lines[place.saturating_sub(1)].0))),
            },
        };
        let (angles, count, time) = roles;
        if let Some(parties) = parties.filter(|&parties| parties != angles.len()) {
            let found = listed(angles.iter().map(|&column| sample.name(column)));
            return Some(Err(Error::malformed(format!(
                "the experiment has {parties} parties, but the columns of angles are {found}. {NAME_THE_COLUMNS}"
            ))));
        }
        let angles =
            angles.into_iter().map(|column| (column, sample.dial(column, Dial::named(&title)))).collect();
        Some(Ok(Self { start: lines[place].0, separator, names: sample.names, angles, count, time }))
    }

    pub(super) fn read<'a>(&self, lines: &[Line], options: &Options<'a>) -> Result<Entries<'a>> {
        let is_used = |column: usize| {
            column == self.count
                || self.time == Some(column)
                || self.angles.iter().any(|(own, _)| *own == column)
        };
        let others = || (0..self.names.len()).filter(|&column| !is_used(column));
        let mut runs = Runs::new(&self.names, others(), true, options)?;
        let (mut entries, mut warnings, mut skipped) = (Vec::new(), Vec::new(), Vec::new());
        let (mut above, mut time) = (vec![None; self.angles.len()], None);
        let thousands = options.thousands.or((self.separator == b',').then_some(','));
        for (line, text) in lines.iter().filter(|(line, _)| *line >= self.start) {
            let cells = cells_of(if is_comment(text) { commented(text) } else { text }, self.separator);
            let cell = |column: usize| cells.get(column).map_or("", String::as_str);
            // An angle that is left out is the one above, as in merged cells.
            let angle = |(&(column, _), above): (&(usize, Dial), &Option<f64>)| {
                if cell(column).is_empty() { *above } else { angle::parse(cell(column)) }
            };
            let angles: Option<Vec<f64>> = self.angles.iter().zip(&above).map(angle).collect();
            let written =
                self.angles.iter().filter(|(column, _)| angle::parse(cell(*column)).is_some()).count();
            let is_row = written == self.angles.len() || (written > 0 && !cell(self.count).is_empty());
            let Some(angles) = angles.filter(|_| is_row && !is_comment(text)) else {
                if is_row && !is_total(cell(0)) && number::approximate(cell(self.count)).is_some() {
                    warnings.push(format!(
                        "line {line} looks like a row of counts, and is not used: {}",
                        quoted(text)
                    ));
                } else {
                    skipped.push(line);
                }
                continue;
            };
            if cells.len() > self.names.len()
                && self.separator == b','
                && number::approximate(cell(self.names.len())).is_some()
            {
                return Err(Error::malformed(format!(
                    "{} has more numbers than the table has columns",
                    quoted(text)
                ))
                .at_line(*line));
            }
            above = angles.iter().copied().map(Some).collect();
            if let Some(column) = self.time.filter(|&column| !cell(column).is_empty()) {
                let why = || {
                    Error::malformed(format!("{} is no counting time", quoted(cell(column))))
                        .at_line(*line)
                        .at_cell(column)
                };
                time = Some(seconds(cell(column)).ok_or_else(why)?);
            }
            let Some(group) = runs.group(cell)? else { continue };
            runs.observe(cell, format!("{group} {angles:?}").as_bytes());
            let count = number::count(cell(self.count), thousands)
                .map_err(|error| error.at_line(*line).at_cell(self.count))?;
            entries.push(Entry { angles, count, time, line: *line, group });
        }

        let name = |column: usize| name(&self.names, column);
        let angles = self
            .angles
            .iter()
            .enumerate()
            .map(|(party, (column, _))| format!("{} ({})", name(*column), Party(party)));
        let mut columns = format!("angles in {}; coincidences in {}", listed(angles), name(self.count));
        columns += &self.time.map_or("; all counting times are taken to be equal".into(), |column| {
            format!("; counting times in {}", name(column))
        });
        let unread: Vec<String> =
            others().filter(|&column| !self.names[column].is_empty()).map(name).collect();
        if !unread.is_empty() {
            columns += &format!("; not read: {}", listed(unread.into_iter()));
        }
        let mut notes = vec![format!("a table of {} coincidences behind polarisers", entries.len()), columns];
        notes.extend(skipped.first().map(|first| {
            format!("{} line(s) with no angles skipped, the first at line {first}", skipped.len())
        }));
        Ok(Entries {
            dials: self.angles.iter().map(|(_, dial)| *dial).collect(),
            entries,
            runs,
            notes,
            warnings,
        })
    }
}

/// The columns of the angles, of the counts and of the counting times.
type Roles = (Vec<usize>, usize, Option<usize>);

impl Sample {
    /// The roles by the option `columns`, if it names angles and a count, and no outcomes.
    fn given(&self, given: &[String]) -> Option<Roles> {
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
    fn found(&self, title: Dial) -> Option<Result<Roles>> {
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
            let is_named = |column: usize| {
                begins(column, &ANGLE_WORDS)
                    || self.names[column].contains('°')
                    || Dial::named(&self.names[column]).is_plate
                    || self.columns[column][0].contains('°')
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

    /// A title may speak of another plate, so it counts only for angles that do not pair up as a polariser's.
    fn dial(&self, column: usize, title: Dial) -> Dial {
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

    fn name(&self, column: usize) -> String {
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

/// The names above a first row. A line of units, or a second line of names, is joined to the one above it.
fn header(above: &[Line], separator: u8, row: &[String]) -> Vec<String> {
    let filled = |cells: &[String]| cells.iter().filter(|cell| !cell.is_empty()).count();
    let names = |(_, line): &Line| {
        let is_own = |own: u8| own == separator || is_comment(line);
        let fits = |own: u8, names: &[String]| {
            if own == b' ' { names.len() == row.len() } else { filled(names) > 1 }
        };
        spellings(line).find(|(own, names)| is_own(*own) && fits(*own, names)).map(|(_, names)| names)
    };
    let mut lines = above.iter().rev().take(2).map_while(names);
    let (last, upper) = (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
    if filled(&upper) < filled(row).min(filled(&last)).max(3) {
        return last;
    }
    let cell = |names: &[String], column: usize| names.get(column).cloned().unwrap_or_default();
    (0..last.len().max(upper.len()))
        .map(|column| format!("{} {}", cell(&upper, column), cell(&last, column)).trim().to_owned())
        .collect()
}

fn name(names: &[String], column: usize) -> String {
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
