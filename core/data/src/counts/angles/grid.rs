//! A matrix of coincidences, with one party's angles above it and the other's on its left.

use super::angle::{self, Dial};
use super::columns::{derived, is_duration, not_raw, seconds};
use super::{Entries, Entry};
use crate::counts::options::Options;
use crate::counts::runs::Runs;
use crate::error::quoted;
use crate::table::{Line, SEPARATORS, cells_of, is_comment, is_total, words_of};
use crate::{Error, Result, number};

/// A grid's header is looked for in this many lines.
const HEADER_LINES: usize = 40;

pub(in crate::counts) struct Grid {
    header: u64,
    separator: u8,
    /// The angles of the columns, and the place of the first in a row.
    columns: Vec<f64>,
    first: usize,
    dial: Dial,
    /// Whether the rows are party B's.
    is_transposed: bool,
    /// What stands above the counts and beside them.
    title: String,
}

impl Grid {
    pub fn find(lines: &[Line], end: u64) -> Option<Self> {
        let places = (0..lines.len().min(HEADER_LINES))
            .filter(|&place| lines[place].0 < end && !is_comment(&lines[place].1));
        places
            .into_iter()
            .find_map(|place| SEPARATORS.iter().find_map(|&(separator, _)| Self::at(lines, place, separator)))
    }

    fn at(lines: &[Line], place: usize, separator: u8) -> Option<Self> {
        let cells = cells_of(&lines[place].1, separator);
        let angles = |start: usize| {
            cells[start..].iter().map_while(|cell| angle::parse(cell)).take(400).collect::<Vec<_>>()
        };
        let start = (0..cells.len().min(20)).find(|&start| angles(start).len() >= 4)?;
        let title: String = lines[..=place].iter().map(|(_, line)| format!("{line}\n")).collect();
        let (corner, said) = (cells[..start].join(" "), Dial::named(&title));
        let in_corner = Dial::named(&lines[place].1);
        let dials = [Dial { is_plate: in_corner.is_plate, ..said }, said];
        let rows: Vec<Vec<String>> =
            lines[place + 1..].iter().take(HEADER_LINES).map(|(_, line)| cells_of(line, separator)).collect();
        // A corner may hold a number, and a printed table has none at all.
        let (columns, first, dial) =
            [(start, 0), (start, 1), (start + 1, 0)].into_iter().find_map(|(start, shift)| {
                let (columns, first) = (angles(start), start + shift);
                let is_row = |row: &&Vec<String>| row.len() >= first + columns.len();
                let side: Vec<f64> = rows
                    .iter()
                    .filter(is_row)
                    .map_while(|row| angle::parse(&row[first.checked_sub(1)?]))
                    .collect();
                let as_plate = Dial { is_plate: true, ..said };
                let has_names = lines[place].1.contains('°')
                    || (corner.contains(['\\', '/']) && !number::is_meant_as_number(&corner));
                let fits = |dial: &Dial| {
                    side.len() >= 2
                        && dial.pairs_up(&columns)
                        && (dial.pairs_up(&side) || side.iter().any(|&angle| angle > 9.0))
                };
                // Plates that are not called so are read as polarisers, and the refusal says what to write.
                let of_plates = (as_plate.pairs_up(&columns) && as_plate.pairs_up(&side)).then_some(dials[0]);
                let dial = dials.into_iter().find(fits).or(of_plates).or(Some(dials[0]).filter(|_| {
                    has_names
                        && side.len() >= 4
                        && !corner.contains(char::is_numeric)
                        && start > 0
                        && angle::parse(&cells[start - 1]).is_none()
                }))?;
                // A row of a list may happen to pair up, but its numbers stand under names or under other numbers.
                let is_list_row =
                    start > 0 && number::approximate(&cells[start - 1]).is_some() && !dial.pairs_up(&side);
                (!is_list_row && columns.len() >= 4).then_some((columns, first, dial))
            })?;
        let beside = rows
            .iter()
            .take(5)
            .flat_map(|row| row.iter().take(first))
            .filter(|cell| cell.contains(char::is_alphabetic));
        let beside: Vec<&str> = beside.map(String::as_str).collect();
        let of_rows = match corner.split_once(['\\', '/']) {
            Some((rows, _)) => rows.to_owned(),
            None if beside.is_empty() => corner,
            None => beside[0].split('=').next().unwrap_or_default().to_owned(),
        };
        Some(Self {
            header: lines[place].0,
            separator,
            columns,
            first,
            dial,
            is_transposed: angle::is_second(&of_rows),
            title,
        })
    }

    pub(super) fn read<'a>(&self, lines: &[Line], options: &Options<'a>) -> Result<Entries<'a>> {
        if let Some(word) = derived(&self.title) {
            return Err(not_raw(word, "If they are raw counts after all, take that out of the title")
                .at_line(self.header));
        }
        let (mut entries, mut notes, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        let header = lines
            .iter()
            .find(|(line, _)| *line == self.header)
            .map(|(_, text)| cells_of(text, self.separator))
            .unwrap_or_default();
        let time = header.iter().position(|name| is_duration(&words_of(name)));
        let mut end = None;
        for (line, text) in lines.iter().filter(|(line, _)| *line > self.header) {
            let cells = cells_of(text, self.separator);
            let side =
                cells.get(self.first - 1).filter(|_| !is_comment(text)).and_then(|cell| angle::parse(cell));
            let numbers = cells
                .iter()
                .filter(|cell| angle::parse(cell).or(number::approximate(cell)).is_some())
                .count();
            let Some(side) = side.filter(|_| end.is_none()) else {
                if is_comment(text) && numbers < self.columns.len() {
                    continue;
                }
                if side.is_some() && numbers > self.columns.len() {
                    return Err(Error::ambiguous(format!(
                        "the grid ends at line {}, and more rows of angles follow: keep each grid in a file or a sheet of its own",
                        end.unwrap_or(*line)
                    ))
                    .at_line(*line));
                }
                if numbers >= self.columns.len() && !cells.iter().any(|cell| is_total(cell)) {
                    warnings.push(format!(
                        "line {line} is no row of the grid, and is not read: {}",
                        quoted(text)
                    ));
                }
                end = end.or((!entries.is_empty() && !is_comment(text)).then_some(*line));
                continue;
            };
            for (column, &top) in (self.first..).zip(&self.columns) {
                let thousands = options.thousands.or((self.separator == b',').then_some(','));
                let count = number::count(cells.get(column).map_or("", String::as_str), thousands);
                entries.push(Entry {
                    angles: if self.is_transposed { vec![top, side] } else { vec![side, top] },
                    count: count.map_err(|error| error.at_line(*line).at_cell(column))?,
                    time: time.and_then(|time| seconds(cells.get(time)?)),
                    line: *line,
                    group: 0,
                });
            }
        }
        let (rows, columns) = if self.is_transposed { ("B", "A") } else { ("A", "B") };
        notes.push(format!("a grid of {} coincidences, with the angles of {rows} in the rows and of {columns} in the columns", entries.len()));
        notes.extend(end.map(|line| format!("not read: what follows from line {line}")));
        Ok(Entries {
            dials: vec![self.dial; 2],
            entries,
            runs: Runs::new(&[], 0..0, true, options)?,
            notes,
            warnings,
        })
    }
}
