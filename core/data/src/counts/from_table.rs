//! The rows of a table, as a stream.

use std::ops::Range;

use super::diagnosis::{PROBABILITIES, is_probability};
use super::header::lacks_outcomes;
use super::layout::Layout;
use super::options::Options;
use super::runs::Runs;
use super::tally::{Key, Tally};
use super::transcript::{Transcript, speaks_of_coincidences};
use crate::error::quoted;
use crate::table::{self, MAX_LINE, SEPARATORS, Table, is_blank, is_comment, unwrapped};
use crate::{Error, Result, listed, number};

/// A log counts as sorted if its settings change less than once in this many rows.
const SORTED_RUN: u64 = 10;

/// With more parties, the rows of a log are not expected to repeat.
const MOST_REPEATING: usize = 12;

/// Names of columns that surely hold no counts.
const NOT_COUNTS: [&str; 8] = ["-", "trial", "round", "shot", "index", "id", "time", "timestamp"];

const STACKED: &str = "comments or headers part the rows, whose settings repeat, and all are added up as one experiment: if \
    they are of several runs, add a column that names each, for the option `by`";

/// Reads every row.
pub(super) fn read(table: Table, layout: &Layout, options: &Options) -> Result<Transcript> {
    let mut above = table.head.lines.iter().take_while(|(number, _)| *number < layout.start);
    // `C+-` is the usual name of a column of coincidences.
    let names = &layout.columns.names;
    let has_coincidences = above.any(|(_, line)| speaks_of_coincidences(line))
        || names.iter().any(|name| speaks_of_coincidences(name))
        || layout.columns.wide.iter().any(|(column, _)| {
            names[*column].strip_prefix(['c', 'C']).is_some_and(|rest| !rest.starts_with(['o', 'O']))
        });
    let (names, used) = (layout.file_names(), layout.columns.used().collect::<Vec<_>>());
    let mut rows = RowReader {
        runs: Runs::new(&names, (0..names.len()).filter(|column| !used.contains(column)), true, options)?
            .apart_from(|column| used.contains(&column))?,
        layout,
        // Between commas, a comma inside a quoted number is not a decimal mark.
        thousands: options.thousands.or((layout.separator == b',').then_some(',')),
        width: layout.columns.used().max().unwrap_or(0) + 1,
        tally: Tally::default(),
        key: Key::default(),
        cells: Vec::new(),
        rows: 0,
        last_settings: Vec::new(),
        stretches: 0,
        last_count: None,
        counts_step_by_one: true,
        first_rounded: None,
        first_row: Vec::new(),
        skipped: Default::default(),
    };
    let (mut unfinished, mut began) = (String::new(), 0);
    table.for_each_line(|number, line| {
        if number < layout.start {
            return Ok(());
        }
        if unfinished.is_empty() {
            if !rows.row(number, unwrapped(line))? {
                (unfinished, began) = (line.to_owned(), number);
            }
            return Ok(());
        }
        // A quoted cell may hold line breaks. A stray quote must not swallow rows on that account.
        unfinished.push(' ');
        unfinished.push_str(line);
        if unfinished.len() > MAX_LINE || rows.looks_like_row(line) {
            return Err(open_quote(began));
        }
        if line.contains('"') && rows.row(began, &unfinished)? {
            unfinished.clear();
        }
        Ok(())
    })?;
    if unfinished.is_empty() { rows.finish(has_coincidences) } else { Err(open_quote(began)) }
}

fn open_quote(line: u64) -> Error {
    Error::malformed("a quotation mark is not closed").at_line(line)
}

struct RowReader<'a> {
    layout: &'a Layout,
    runs: Runs<'a>,
    thousands: Option<char>,
    /// The cells that a row must have.
    width: usize,
    tally: Tally,
    key: Key,
    cells: Vec<Range<usize>>,
    rows: u64,
    last_settings: Vec<u8>,
    /// The number of stretches of rows with the same settings.
    stretches: u64,
    last_count: Option<u64>,
    counts_step_by_one: bool,
    /// The first line with a count such as `1.23E+05`.
    first_rounded: Option<u64>,
    first_row: Vec<String>,
    /// For each kind of [`Aside`], the number of lines and the first of them.
    skipped: [(u64, u64); 5],
}

/// A line among the rows that holds no trials.
#[derive(Clone, Copy)]
enum Aside {
    Comment,
    Header,
    Total,
    Units,
    CommentedRow,
}

impl RowReader<'_> {
    /// Takes one line, or tells that it ends inside quotes.
    fn row(&mut self, number: u64, line: &str) -> Result<bool> {
        let columns = &self.layout.columns;
        let closed = table::split(line, self.layout.separator, &mut self.cells);
        let plain = closed
            && (self.width..=columns.names.len()).contains(&self.cells.len())
            && line.as_bytes()[0].is_ascii_digit()
            && matches!(line.as_bytes()[self.cells[columns.settings[0]].clone()], [b'0'..=b'9', ..]);
        if !plain && (self.is_aside(number, line) || !closed) {
            return Ok(closed || is_comment(line));
        }
        if self.cells.len() > columns.names.len() || self.cells.len() < self.width {
            let (found, wanted) = (self.cells.len(), columns.names.len());
            let row = quoted(&table::cleaned(line));
            return Err(Error::malformed(format!("{row} fills {found} of the table's {wanted} columns"))
                .at_line(number));
        }

        let cells = &self.cells;
        let cell = |&column: &usize| &line[cells[column].clone()];
        let mut count = |column: &usize| {
            if cell(column).len() > 4 && number::may_be_rounded(cell(column)) {
                self.first_rounded.get_or_insert(number);
            }
            number::count(cell(column), self.thousands)
                .map_err(|error| error.at_line(number).at_cell(*column))
        };
        let any_cell = |column: usize| cells.get(column).map_or("", |cell| &line[cell.clone()]);
        let Some(group) = self.runs.group(any_cell)? else { return Ok(true) };
        if self.rows == 0 {
            self.first_row = table::cells_of(line, self.layout.separator);
        }
        self.rows += 1;
        self.key.set_settings(group, columns.settings.iter().map(cell));
        self.runs.observe(any_cell, self.key.bytes());
        if self.key.bytes() != self.last_settings {
            self.last_settings.clear();
            self.last_settings.extend(self.key.bytes());
            self.stretches += 1;
        }
        for (column, outcomes) in &columns.wide {
            self.key.set_settings(group, columns.settings.iter().map(cell));
            self.key.add_outcomes([outcomes.as_str()].into_iter());
            self.tally.add(&self.key, count(column)?, number)?;
        }
        if columns.wide.is_empty() {
            let trials = columns.count.as_ref().map_or(Ok(1), count)?;
            self.counts_step_by_one &= self.last_count.replace(trials).is_none_or(|last| trials == last + 1);
            self.key.add_outcomes(columns.outcomes.iter().map(cell));
            self.tally.add(&self.key, trials, number)?;
        }
        Ok(true)
    }

    /// Whether a line holds no trials. All but empty ones are counted, to be reported.
    fn is_aside(&mut self, number: u64, line: &str) -> bool {
        if is_blank(line) {
            return true;
        }
        let cell = |column: usize| self.cells.get(column).map_or("", |cell| &line[cell.clone()]);
        let columns = &self.layout.columns;
        let is_header = |column: usize| {
            let name = self.layout.header.get(column);
            name.is_some_and(|name| cell(column).ends_with(name.as_str()) && !name.is_empty())
        };
        let is_unit = |text: &str| matches!(text, "-" | "(-)" | "[-]");
        let aside = if is_comment(line) {
            if self.looks_like_row(table::commented(line)) { Aside::CommentedRow } else { Aside::Comment }
        } else if self.rows == 0 && is_unit(cell(columns.settings[0])) && !line.contains(char::is_numeric) {
            Aside::Units
        } else if columns.used().all(is_header) {
            Aside::Header
        } else if columns.outcomes.iter().all(|&column| column == 0 || cell(column).is_empty())
            && table::is_total(cell(0))
        {
            Aside::Total
        } else {
            return false;
        };
        let (lines, first) = &mut self.skipped[aside as usize];
        *first = if *lines == 0 { number } else { *first };
        *lines += 1;
        true
    }

    fn looks_like_row(&self, line: &str) -> bool {
        let cells = table::cells_of(line, self.layout.separator);
        self.layout
            .columns
            .used()
            .all(|column| cells.get(column).is_some_and(|cell| number::approximate(cell).is_some()))
    }

    fn finish(self, has_coincidences: bool) -> Result<Transcript> {
        let Layout { columns, separator, title_lines, .. } = self.layout;
        let is_log = columns.count.is_none() && columns.wide.is_empty();
        // A count under an unknown name must not turn a table of counts into a short log.
        let mut ignored = columns.ignored();
        ignored.retain(|name| !NOT_COUNTS.iter().any(|known| name.eq_ignore_ascii_case(known)));
        // Wide rows do not repeat in a log either, so there only a number can be a count or a probability.
        let cell = |column: usize| self.first_row.get(column).map_or("", String::as_str);
        let is_wide =
            columns.outcomes.iter().map(|&column| cell(column).len()).max().max(Some(columns.outcomes.len()))
                > Some(MOST_REPEATING);
        let has_number = |name: &&str| {
            let column = columns.names.iter().position(|own| own == name);
            column.is_some_and(|column| cell(column).starts_with(|first: char| first.is_ascii_digit()))
        };
        ignored.retain(|name| !is_wide || has_number(name));
        let named_alike = |name: &&str| name.to_lowercase().replace("counter", "").contains("count");
        if is_log && self.rows == self.tally.distinct() && ignored.iter().any(|name| is_probability(name)) {
            return Err(Error::malformed(PROBABILITIES));
        }
        if is_log
            && self.rows > 0
            && !ignored.is_empty()
            && (self.rows == self.tally.distinct() || ignored.iter().any(named_alike))
        {
            return Err(Error::ambiguous(format!(
                "this looks like a table of counts, but no column is named `count`. Say with the option `columns` whether \
                 it is one of {}",
                listed(ignored.into_iter().map(quoted))
            )));
        }
        if let Some(count) =
            columns.count.filter(|_| self.counts_step_by_one && self.rows > self.tally.distinct().max(4))
        {
            return Err(Error::malformed(format!(
                "{} numbers the rows, and is not a count: write - for it in the option `columns`",
                quoted(&columns.names[count])
            )));
        }

        let name = SEPARATORS.iter().find(|(byte, _)| byte == separator).map_or("", |(_, name)| name);
        let mut notes =
            vec![format!("a table of {} rows, separated by {name}", self.rows), columns.describe()];
        if *title_lines > 0 {
            notes[0] += &format!(", below {title_lines} title line(s)");
        }
        for (&(lines, first), kind) in
            self.skipped.iter().zip(["comment", "repeated header", "total", "units"])
        {
            notes.extend(
                (lines > 0).then(|| format!("{lines} {kind} line(s) skipped, the first at line {first}")),
            );
        }
        if !is_log && self.tally.additions > self.tally.distinct() {
            notes.push(format!(
                "{} counts repeat a combination, and are added to it",
                self.tally.additions - self.tally.distinct()
            ));
        }
        let mut warnings = Vec::new();
        // A table that is made from dicts has no column for an outcome that never came.
        if lacks_outcomes(&self.layout.columns.wide) {
            warnings.push(
                "some combination of outcomes has no column of counts, and is taken as never seen. If it was \
                 only left out, the result is wrong"
                    .into(),
            );
        }
        if let (rows @ 1.., first) = self.skipped[Aside::CommentedRow as usize] {
            warnings.push(format!(
                "{rows} row(s) of data are commented out and not used, the first at line {first}"
            ));
        }
        warnings.extend(self.first_rounded.map(|line| {
            format!("the count at line {line} has too few digits to be exact: has a spreadsheet rounded it?")
        }));
        let repeats = self.tally.additions > self.tally.distinct();
        if is_log && !repeats && !is_wide {
            warnings.push(
                "each row counts as one trial, and no row repeats: is a column of counts missing?".into(),
            );
        }
        let mut transcript = Transcript {
            warnings,
            rows: self.tally.into_rows(),
            notes,
            unnamed_columns: self.layout.unnamed,
            is_table: true,
            has_coincidences,
            is_sorted_log: is_log && self.stretches * SORTED_RUN < self.rows,
            ..Transcript::default()
        };
        let known = transcript.warnings.len();
        self.runs.finish(&mut transcript, is_log, repeats);
        let partings = self.skipped[Aside::Comment as usize].0 + self.skipped[Aside::Header as usize].0;
        if repeats && !is_log && partings > 0 && transcript.warnings.len() == known {
            transcript.warnings.push(STACKED.into());
        }
        Ok(transcript)
    }
}
