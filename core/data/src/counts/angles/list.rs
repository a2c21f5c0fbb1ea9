//! A table with one row for each count: a column of angles for each party, the coincidences, and whatever else.

use bellspec_exact::Party;

use super::angle::{self, Dial};
use super::columns::{Sample, name, seconds};
use super::{Entries, Entry};
use crate::counts::layout::spellings;
use crate::counts::options::Options;
use crate::counts::runs::Runs;
use crate::error::quoted;
use crate::table::{Line, SEPARATORS, cells_of, commented, is_comment, is_total};
use crate::{Error, Result, listed, number};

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
        // A faulty row is no header.
        let is_faulty = |(_, line): &&Line| {
            let cells = cells_of(line, separator);
            let numbers = cells.iter().filter(|cell| number::approximate(cell).is_some()).count();
            !is_comment(line)
                && numbers > 0
                && 2 * numbers + 1 >= cells.len()
                && cells.len() + 1 >= first.len()
        };
        let place = place - lines[..place].iter().rev().take_while(is_faulty).count();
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
            let is_row = written > 0 && !cell(self.count).is_empty();
            let Some(angles) = angles.filter(|_| is_row && !is_comment(text)) else {
                let has_count = is_row && number::approximate(cell(self.count)).is_some();
                if (has_count || (written == self.angles.len() && cells.len() >= self.count))
                    && !is_total(cell(0))
                {
                    warnings.push(format!(
                        "line {line} looks like a row of counts, and cannot be used: {}",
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
