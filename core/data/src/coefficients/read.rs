//! From a file to a table of exact numbers. A cell holds any number of the spec language, with all its digits.

use std::io::Read;

use bellspec_exact::{SpecError, parse_numbers};

use super::grid::Grid;
use super::labels::Label;
use super::{Cell, Table, place, too_many};
use crate::error::quoted;
use crate::formats::{Document, Sheet, json, other_text};
use crate::table::cleaned;
use crate::tree::{Kind, Tree, Value};
use crate::{Error, Result, listed, number};

/// The most axes of nested lists.
const MAX_AXES: usize = 24;

/// A cell as it is written.
struct Written {
    index: Vec<usize>,
    text: String,
    line: u64,
    /// Its place in the line, in a table with separators.
    cell: Option<usize>,
}

impl Table {
    /// Reads a table with separators, or nested lists. Where these stand inside a larger document, `key`
    /// leads to them: `table`, or `0/table` for that of a list's first item. In a workbook it names the sheet.
    ///
    /// # Errors
    /// If a cell is no exact number or could mean two, or past [`MAX_ENTRIES`](Self::MAX_ENTRIES).
    pub fn read(bytes: impl Read, key: Option<&str>) -> Result<Self> {
        Self::from_document(Document::open(bytes, |_| false)?, key)
    }

    fn from_document(document: Document, key: Option<&str>) -> Result<Self> {
        match document {
            Document::Sheets(sheets) => Self::from_sheets(&sheets, key),
            Document::Tree(tree) => Self::from_tree(&tree, key),
            Document::Table(_) if key.is_some() => {
                Err(Error::malformed("the option `key` is for JSON, and this is not valid JSON"))
            }
            Document::Table(table) if let Some(error) = other_text(&table.head) => Err(error),
            Document::Table(table) => {
                Self::from_grid(Grid::new(&table.into_lines(2 * Self::MAX_ENTRIES)?, Self::MAX_ENTRIES)?)
            }
        }
    }

    /// Reads a text that must be JSON, or Python's form of the same.
    ///
    /// # Errors
    /// As for [`read`](Self::read).
    pub fn from_json(text: &str, key: Option<&str>) -> Result<Self> {
        let refusal = |error: Error| {
            Error::malformed(format!("the table is not valid JSON: {}", error.cause())).at_line(error.line())
        };
        Self::from_tree(&json::parse(text).map_err(refusal)?, key)
    }

    /// The sheet that `key` names, or the only one that has numbers.
    fn from_sheets(sheets: &[Sheet], key: Option<&str>) -> Result<Self> {
        let has_numbers = |sheet: &Sheet| sheet.text.split(['\t', '\n']).any(number::is_meant_as_number);
        let wanted: Vec<&Sheet> = sheets
            .iter()
            .filter(|sheet| key.map_or_else(|| has_numbers(sheet), |key| sheet.name == key))
            .collect();
        match wanted[..] {
            [sheet] => Self::from_document(sheet.open(|_| false)?, None),
            [] if key.is_none() => Err(Error::malformed("the workbook has no numbers")),
            _ => Err(Error::ambiguous(format!(
                "the workbook has the sheets {}: name the one with the table, as with the option `key={}`",
                listed(sheets.iter().map(|sheet| quoted(&sheet.name))),
                wanted.first().copied().unwrap_or(&sheets[0]).name
            ))),
        }
    }

    fn from_tree(tree: &Tree, key: Option<&str>) -> Result<Self> {
        let document = match &tree.values[..] {
            [document] => document,
            [] => return Err(Error::malformed("the table has no numbers")),
            [_, second, ..] => {
                return Err(Error::malformed("the JSON goes on after its end").at_line(second.line));
            }
        };
        let missing =
            || Error::malformed(format!("the JSON has nothing at {}", quoted(key.unwrap_or_default())));
        let table = key.map_or(Some(document), |key| document.at(key)).ok_or_else(missing)?;
        let mut written = Vec::new();
        collect(table, &mut Vec::new(), &mut written)?;
        Ok(Self { cells: numbers(written)?, ..Self::default() })
    }

    fn from_grid(mut grid: Grid) -> Result<Self> {
        let numbering = numbering(&mut grid);
        let Grid { rows, labels, indent, mut warnings } = grid;
        for (labels, side) in labels.iter().zip(["column", "row"]) {
            if !labels.is_empty()
                && !labels.concat().contains(char::is_numeric)
                && !labels.iter().any(|label| Label::of(label).is_some())
            {
                warnings
                    .push(format!("the first {side}, {}, is taken for labels", quoted(&labels.join(", "))));
            }
        }
        let written = rows.into_iter().enumerate().flat_map(|(place, row)| {
            let cell = move |(column, text)| Written {
                index: vec![place, column],
                text,
                line: row.line,
                cell: Some(indent + column),
            };
            row.cells.into_iter().enumerate().map(cell)
        });
        Ok(Self { cells: numbers(written.collect())?, labels, numbering, warnings })
    }
}

/// Whether the first row, and the first column, may only number the others, as pandas and R write them.
fn numbering(grid: &mut Grid) -> [bool; 2] {
    let counts_up = |cells: &[&str]| {
        cells.len() > 1
            && [0u32, 1]
                .iter()
                .any(|&first| (first..).zip(cells).all(|(number, cell)| cell.parse() == Ok(number)))
    };
    let Some(top) = grid.rows.first().filter(|row| !row.cells.is_empty()) else { return [false; 2] };
    let row: Vec<&str> = top.cells.iter().map(String::as_str).collect();
    let column: Vec<&str> =
        grid.rows.iter().map(|row| row.cells.first().map_or("", String::as_str)).collect();
    if !number::is_meant_as_number(row[0]) && counts_up(&row[1..]) && counts_up(&column[1..]) {
        grid.rows[0].cells[0].clear();
        return [true; 2];
    }
    let stands_out = |labels: &[String]| {
        let has_digit = |label: &String| label.contains(char::is_numeric);
        matches!(labels, [first, rest @ ..] if first.is_empty() || (!has_digit(first) && rest.iter().all(has_digit)))
    };
    let [side, header] = &grid.labels;
    for (cells, name, own_labels, across) in [(&row, "row", header, side), (&column, "column", side, header)]
    {
        if counts_up(cells) && own_labels.is_empty() && across.is_empty() {
            grid.warnings.push(format!(
                "the first {name} counts up from {}, and is read as coefficients: remove it if it only numbers the \
                 others",
                cells[0]
            ));
        }
    }
    [counts_up(&row) && stands_out(side), counts_up(&column) && stands_out(header)]
}

fn numbers(written: Vec<Written>) -> Result<Vec<Cell>> {
    if written.len() > Table::MAX_ENTRIES {
        return Err(too_many(Table::MAX_ENTRIES));
    }
    let fault = |cell: &Written, error: Error| {
        let cause = format!("{} of the table: {}", place(&cell.index), error.cause());
        let error = Error::new(error.kind(), cause).at_line(cell.line);
        if let Some(place) = cell.cell { error.at_cell(place) } else { error }
    };
    let thousands = number::thousands_mark(written.iter().map(|cell| cell.text.as_str()));
    let spell = |cell: &Written| match cell.text.as_str() {
        "" => Ok("0".into()),
        text => number::spelled(text, thousands(text)).map_err(|error| fault(cell, error)),
    };
    let spelled = written.iter().map(spell).collect::<Result<Vec<String>>>()?;
    let cell = |(number, cell): (Result<_, _>, &Written)| {
        let cause = |error: SpecError| match number::is_meant_as_number(&cell.text) || cell.cell.is_none() {
            true => error.to_string(),
            false => {
                format!("{} is not a number. If the line is a remark, start it with #", quoted(&cell.text))
            }
        };
        let number = number.map_err(|error| fault(cell, Error::malformed(cause(error))))?;
        Ok(Cell {
            index: cell.index.clone(),
            value: (!cell.text.is_empty()).then_some(number),
            line: Some(cell.line),
        })
    };
    parse_numbers(spelled.iter().map(String::as_str)).zip(&written).map(cell).collect()
}

fn collect(value: &Value, index: &mut Vec<usize>, written: &mut Vec<Written>) -> Result<()> {
    let fault = match &value.kind {
        _ if written.len() == Table::MAX_ENTRIES => return Err(too_many(Table::MAX_ENTRIES)),
        Kind::List(_) if index.len() == MAX_AXES => {
            format!("the table has lists nested deeper than the limit of {MAX_AXES}")
        }
        Kind::List(items) if items.is_empty() => {
            format!("the table has `[]` in place of numbers {}", place(index))
        }
        Kind::List(items) => {
            return items.iter().enumerate().try_for_each(|(digit, item)| {
                index.push(digit);
                collect(item, index, written).map(|()| index.truncate(index.len() - 1))
            });
        }
        Kind::Text(text) => {
            let text = if matches!(text.as_str(), "null" | "None") { String::new() } else { cleaned(text) };
            written.push(Written { index: index.clone(), text, line: value.line, cell: None });
            return Ok(());
        }
        Kind::Map(fields) => {
            let path: String = index.iter().map(|digit| format!("{digit}/")).collect();
            let list = fields.iter().find(|(_, field)| matches!(field.kind, Kind::List(_)));
            format!(
                "the JSON holds an object: give the way to the table in it, such as {}, with the option `key`",
                quoted(&(path + list.map_or("table", |(name, _)| name)))
            )
        }
    };
    Err(Error::malformed(fault).at_line(value.line))
}
