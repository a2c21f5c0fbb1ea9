//! The numbers of a table with two axes, freed of its titles, labels and totals.

use super::labels::Label;
use super::separator::{numbers_in_row, separator};
use crate::error::quoted;
use crate::number::{self, is_meant_as_number};
use crate::table::{self, Line, cells_of};
use crate::{Error, Result};

/// One line's cells.
pub(super) struct Row {
    pub line: u64,
    pub cells: Vec<String>,
    /// Whether empty cells follow.
    is_open: bool,
}

/// Rows of what should be numbers.
pub(super) struct Grid {
    pub rows: Vec<Row>,
    /// The label of each row and of each column, or none.
    pub labels: [Vec<String>; 2],
    /// The cells of each line that stand before its numbers.
    pub indent: usize,
    pub warnings: Vec<String>,
}

impl Grid {
    pub fn new(lines: &[Line], limit: usize) -> Result<Self> {
        let (comments, lines): (Vec<_>, Vec<_>) = lines.iter().partition(|(_, line)| table::is_comment(line));
        let lines: Vec<_> =
            lines.iter().map(|(number, line)| (*number, table::without_remark(line))).collect();
        let separator = separator(&lines);
        let mut grid = Self { rows: Vec::new(), labels: Default::default(), indent: 0, warnings: Vec::new() };
        let mut room = 2 * limit;
        for (line, text) in lines {
            // Counted before the cells are made, which is where the memory goes.
            let mut places = Vec::new();
            if !table::split(text, separator, &mut places) {
                return Err(Error::malformed("a quotation mark is not closed").at_line(line));
            }
            room = room.checked_sub(places.len()).ok_or_else(|| super::too_many(limit))?;
            let is_open = text.trim_end_matches([' ', '"']).ends_with(char::from(separator));
            grid.rows.push(Row { line, cells: cells_of(text, separator), is_open });
        }
        if let Some((line, _)) =
            comments.iter().find(|(_, line)| numbers_in_row(table::commented(line), separator) > 1)
        {
            grid.warnings.push(format!("a row of numbers is commented out and not used, at line {line}"));
        }
        // Semicolons are the separator where a point marks thousands.
        let cells = || grid.rows.iter().flat_map(Row::filled).filter(|cell| is_meant_as_number(cell));
        let doubt = number::may_have_thousands_point(cells()).filter(|_| separator == b';').map(|cell| {
            format!(
                "the point in {} is read as a decimal one: remove it if it separates thousands",
                quoted(cell)
            )
        });
        grid.warnings.extend(doubt);
        let header = grid.remove_titles(separator);
        let totals: Vec<Row> =
            grid.rows.extract_if(.., |row| row.first().is_some_and(table::is_total)).collect();
        grid.take_labels(header, separator);
        grid.remove_totals(&totals)?;
        grid.remove_notes();
        grid.warn_of_unlabelled_totals();
        Ok(grid)
    }

    /// Removes the text above and below the numbers, and gives the line of names right above them.
    fn remove_titles(&mut self, separator: u8) -> Option<Row> {
        let fullest =
            self.rows.iter().rev().filter(|row| row.words() <= 2).max_by_key(|row| row.numbers())?;
        let (width, label) = (fullest.filled().count(), fullest.first().map(first_word));
        let is_header = |row: &Row| {
            row.words() > 0
                && row.filled().any(|cell| Label::of(cell).is_some())
                && row.filled().filter(|cell| is_meant_as_number(cell)).eq(["1"])
                && row.first().is_some_and(|first| first == "1" || Some(first_word(first)) != label)
        };
        // A row with a slip of the pen must not pass for text, so it takes a word of some length to do so.
        let is_text = |row: &Row| {
            let is_prose = row.filled().any(|cell| !is_meant_as_number(cell) && longest_word(cell) > 2)
                && row
                    .first()
                    .is_some_and(|first| Some(first_word(first)) != label || is_meant_as_number(first));
            // Between spaces, a title such as `Run 4` may happen to be as wide as the table.
            let is_numbered_title = separator == b' '
                && row.first().is_some_and(|first| !is_meant_as_number(first))
                && row.filled().all(|cell| !cell.starts_with(['+', '-']));
            let is_odd = row.filled().count() != width || is_numbered_title;
            let is_dateline = width > 1 && row.filled().count() == 1 && row.filled().all(number::is_date);
            row.numbers() == 0 || is_dateline || (is_prose && is_odd && row.numbers() <= row.words())
        };
        let is_total = |row: &Row| row.first().is_some_and(table::is_total);
        let mut start = self.rows.iter().position(|row| !is_text(row))?;
        start += usize::from(start + 1 < self.rows.len() && is_header(&self.rows[start]));
        let is_label_alone = |row: &Row| row.numbers() == 0 && row.first().map(first_word) == label;
        let end = self.rows.iter().rposition(|row| !is_text(row) || is_total(row) || is_label_alone(row))?;
        let below = self.rows.split_off(end.max(start) + 1);
        let mut above: Vec<Row> = self.rows.drain(..start).collect();
        let header = above.pop_if(|row| row.numbers() == 0 || is_header(row));
        for row in above.iter().chain(&below).filter(|row| row.numbers() > 0) {
            let text = quoted(&row.filled().collect::<Vec<_>>().join(" "));
            self.warnings.push(format!("line {} is taken for text, and is not read: {text}", row.line));
        }
        header
    }

    /// Takes the labels off the left side, and lays the header over the columns.
    fn take_labels(&mut self, header: Option<Row>, separator: u8) {
        let width = self.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        for row in self.rows.iter_mut().filter(|row| row.is_open) {
            row.cells.resize(width, String::new());
        }
        let mut names = header.as_ref().map_or(Vec::new(), |header| header.cells.clone());
        // A printed table has no cell in its corner.
        if names.len() + 1 == width && header.is_some_and(|header| !header.is_open || separator == b' ') {
            names.insert(0, String::new());
        }
        let is_title = names.iter().filter(|name| !name.is_empty()).count() < 2
            && names.iter().all(|name| Label::of(name).is_none());
        if is_title
            || (separator == b' ' && names.len() != width && names.iter().any(|name| longest_word(name) > 2))
        {
            names.clear();
        }
        while self.indent + 1 < width {
            let column: Vec<&str> =
                self.rows.iter().map(|row| row.cells.first().map_or("", String::as_str)).collect();
            let is_margin =
                column.iter().all(|cell| cell.is_empty()) && (self.rows.len() > 1 || separator == b'|');
            if !is_margin && !are_labels(&column) {
                break;
            }
            if !is_margin && self.labels[0].is_empty() {
                self.labels[0] = column.into_iter().map(str::to_owned).collect();
            }
            self.rows.iter_mut().for_each(|row| drop(row.cells.drain(..row.cells.len().min(1))));
            self.indent += 1;
        }
        if !names.is_empty() {
            names.resize(names.len().max(width), String::new());
            self.labels[1] = names.split_off(self.indent);
        }
        // A corner such as `x\y` makes labels of the first row and column, even if they are numbers.
        let corner = self.rows.first().and_then(|row| row.cells.first());
        if self.rows.len() > 1
            && corner.is_some_and(|corner| corner.contains(['\\', '/']) && !is_meant_as_number(corner))
        {
            self.rows.remove(0);
            self.rows.iter_mut().for_each(|row| drop(row.cells.drain(..row.cells.len().min(1))));
            self.indent += 1;
        }
    }

    /// Removes columns of text on the right: notes, or labels of the rows.
    fn remove_notes(&mut self) {
        for place in (1..self.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)).rev() {
            let column: Vec<&str> =
                self.rows.iter().map(|row| row.cells.get(place).map_or("", String::as_str)).collect();
            let name = self.labels[1].get(place);
            let are_settings = are_labels(&column) && column.iter().any(|cell| Label::of(cell).is_some());
            let are_notes = name.is_some() && !column.iter().any(|cell| is_meant_as_number(cell));
            if name.is_some_and(|name| Label::of(name).is_some() && name.contains(char::is_numeric))
                || !(are_settings || are_notes)
            {
                return;
            }
            if are_settings && self.labels[0].is_empty() {
                self.labels[0] = column.into_iter().map(str::to_owned).collect();
            } else {
                self.warnings
                    .push(format!("column {} has no numbers, and is not read", self.indent + place + 1));
            }
            self.labels[1].truncate(place);
            self.rows.iter_mut().for_each(|row| row.cells.truncate(place));
        }
    }

    /// Removes a last column of totals. Totals must be the sums, or they may be coefficients after all.
    fn remove_totals(&mut self, rows: &[Row]) -> Result<()> {
        let mut sums: Vec<(u64, &str, Vec<&str>)> = Vec::new();
        let width = self.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        for total in rows {
            let cells = total.cells.iter().skip(self.indent).take(width).enumerate();
            let column =
                |place: usize| self.rows.iter().filter_map(move |row| Some(row.cells.get(place)?.as_str()));
            sums.extend(cells.map(|(place, cell)| (total.line, cell.as_str(), column(place).collect())));
        }
        let last_is_total = self.labels[1].last().is_some_and(|label| table::is_total(label));
        let kept = self.labels[1].len().saturating_sub(1);
        for row in self.rows.iter().filter(|row| last_is_total && row.cells.len() > kept) {
            sums.push((row.line, &row.cells[kept], row.cells[..kept].iter().map(String::as_str).collect()));
        }
        if let Some((line, total, _)) = sums.iter().find(|(_, total, parts)| differs_from_sum(total, parts)) {
            let why = format!(
                "the total {} is not the sum of its numbers: remove the totals, or rename them if they are \
                 coefficients",
                quoted(total)
            );
            return Err(Error::ambiguous(why).at_line(*line));
        }
        if last_is_total {
            self.labels[1].pop();
            self.rows.iter_mut().for_each(|row| row.cells.truncate(kept));
        }
        Ok(())
    }

    /// Without a label, nothing tells totals from coefficients that happen to be the sums.
    fn warn_of_unlabelled_totals(&mut self) {
        let values = |row: &Row| row.filled().map(number::approximate).collect::<Option<Vec<_>>>();
        let Some(rows) = self.rows.iter().map(values).collect::<Option<Vec<_>>>() else { return };
        let column = |place: usize| rows.iter().filter_map(|row| row.get(place).copied()).collect();
        let columns: Vec<Vec<f64>> = (0..rows.first().map_or(0, Vec::len)).map(column).collect();
        for ((name, lists), labels) in [("row", &columns), ("column", &rows)].into_iter().zip(&self.labels) {
            if labels.last().is_none_or(String::is_empty) && end_in_their_sums(lists) {
                self.warnings.push(format!(
                    "the last {name} is the sum of the others, and is read as coefficients: remove it if it holds \
                     totals"
                ));
            }
        }
    }
}

impl Row {
    fn filled(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(String::as_str).filter(|cell| !cell.is_empty())
    }

    fn first(&self) -> Option<&str> {
        self.filled().next()
    }

    fn numbers(&self) -> usize {
        self.filled().filter(|cell| is_meant_as_number(cell)).count()
    }

    fn words(&self) -> usize {
        self.filled().count() - self.numbers()
    }
}

/// Whether the cells are names, with at most a `1` for the marginals among them.
fn are_labels(cells: &[&str]) -> bool {
    let (numbers, names): (Vec<&str>, Vec<&str>) =
        cells.iter().filter(|cell| !cell.is_empty()).partition(|cell| is_meant_as_number(cell));
    !names.is_empty() && matches!(numbers[..], [] | ["1"])
}

/// Whether plain numbers miss their total by more than its rounding could explain.
fn differs_from_sum(total: &str, parts: &[&str]) -> bool {
    let parts = parts.iter().filter(|part| !part.is_empty()).map(|part| number::approximate(part));
    let both = number::approximate(total).zip(parts.sum::<Option<f64>>());
    both.is_some_and(|(total, sum)| (total - sum).abs() > 0.01 * sum.abs().max(1.0))
}

/// Whether there are several lists, each ending in the sum of two numbers or more, and not all in 0.
fn end_in_their_sums(lists: &[Vec<f64>]) -> bool {
    let ends_in_sum = |list: &Vec<f64>| match &list[..] {
        [parts @ .., total] if parts.len() > 1 => (parts.iter().sum::<f64>() - total).abs() < 1e-9,
        _ => false,
    };
    lists.len() > 1 && lists.iter().all(ends_in_sum) && lists.iter().any(|list| list.last() != Some(&0.0))
}

/// What the labels of one axis have in common: `A` for `A1` and `A2`, and nothing for numbers.
fn first_word(label: &str) -> String {
    label.chars().take_while(|letter| letter.is_alphabetic() && !is_meant_as_number(label)).collect()
}

fn longest_word(cell: &str) -> usize {
    cell.split(|letter: char| !letter.is_alphabetic()).map(|word| word.chars().count()).max().unwrap_or(0)
}
