//! Tables of correlators whose header gives the products, or a part of each.

use bellspec_exact::Party;

use super::Cells;
use super::probabilities::Probabilities;
use super::product::{is_product, party_of};
use super::uncertainty::{is_error_name, mean_and_error};
use crate::error::quoted;
use crate::table::{SEPARATORS, cells_of, is_total, words_of};
use crate::{Error, Result, number};

pub(super) struct Header {
    separator: u8,
    shape: Shape,
}

enum Shape {
    /// One party's observables, with another's before each row. An empty cell is a correlator that is not known.
    Matrix(Vec<String>),
    /// Products, with their means in the one row below. It is known whether that row has been.
    Row(Vec<String>, bool),
    /// The columns of each party's setting, of the mean and of its error.
    Settings(Vec<usize>, usize, Option<usize>),
    Probabilities(Probabilities),
}

impl Header {
    /// `is_party` tells a party from another letter with a number, such as a qubit's `Q1`.
    pub fn of(line: &str, is_party: impl Fn(Party) -> bool) -> Option<Self> {
        SEPARATORS.iter().find_map(|&(separator, _)| {
            let names = cells_of(line, separator);
            if names.iter().any(|name| number::is_meant_as_number(name) || name.contains('=')) {
                return None;
            }
            let columns = &names
                [names.iter().take_while(|name| party_of(name).is_none() && !is_product(name)).count()..];
            let party = columns.first().and_then(|first| party_of(first));
            let is_whole = |name: &&String| is_product(name) && party_of(name).is_none();
            let shape = if columns.len() > 1
                && party.is_some_and(&is_party)
                && columns.iter().all(|name| party_of(name) == party)
            {
                Shape::Matrix(columns.to_vec())
            } else if names.iter().filter(is_whole).count() > 1 {
                Shape::Row(names, false)
            } else {
                settings(&names)?
            };
            Some(Self { separator, shape })
        })
    }

    /// The header of a table of probabilities.
    pub fn of_probabilities(line: &str) -> Option<Self> {
        // The name of a column may hold separators, as `P(a,b|x,y)` does.
        let line = match line.split_once('(').zip(line.rsplit_once(')')).filter(|_| line.contains('|')) {
            Some(((before, _), (_, after))) => format!("{before}{after}"),
            None => line.into(),
        };
        SEPARATORS.iter().find_map(|&(separator, _)| {
            Some(Self {
                separator,
                shape: Shape::Probabilities(Probabilities::of(&cells_of(&line, separator))?),
            })
        })
    }

    /// Whether the rows may name outcomes.
    pub fn has_outcomes(&self) -> bool {
        matches!(self.shape, Shape::Probabilities(_))
    }

    /// The correlators in a line, or none if it is no row of this table.
    pub fn row(&mut self, line: &str) -> Result<Option<Vec<Cells>>> {
        let mut cells = cells_of(line, self.separator);
        let filled = |cell: Option<&String>| cell.filter(|cell| !cell.is_empty()).cloned();
        match &mut self.shape {
            Shape::Probabilities(columns) => match columns.row(&cells) {
                None if cells.iter().any(|cell| number::is_meant_as_number(cell)) && !is_total(&cells[0]) => {
                    Err(Error::malformed(format!(
                        "{} does not give each party's setting and outcome as a number",
                        quoted(line)
                    )))
                }
                found => Ok(found),
            },
            Shape::Matrix(columns) => {
                cells.drain(..cells.iter().take_while(|cell| cell.is_empty()).count());
                let is_label = |row: &str| (is_product(row) || party_of(row).is_some()) && !row.contains('=');
                let Some((row, means)) = cells.split_first().filter(|(row, _)| is_label(row)) else {
                    return Ok(None);
                };
                if means.len() > columns.len()
                    || (means.len() < columns.len()
                        && !line.trim_end_matches(' ').ends_with([',', ';', '\t']))
                {
                    return Err(Error::malformed(format!(
                        "the matrix has {} columns, and this row fills {}",
                        columns.len(),
                        means.len()
                    )));
                }
                let product = |column: &String| {
                    if party_of(row) > party_of(column) {
                        format!("<{column}*{row}>")
                    } else {
                        format!("<{row}*{column}>")
                    }
                };
                let known = columns.iter().zip(means).filter(|(_, mean)| !mean.is_empty());
                Ok(Some(known.map(|(column, mean)| (product(column), Some(mean.clone()), None)).collect()))
            }
            Shape::Row(names, has_means) => {
                if cells.first().is_some_and(|first| is_total(first))
                    || cells.iter().skip(1).any(|cell| is_product(cell))
                    || cells.iter().filter(|cell| number::is_meant_as_number(cell)).count() < 2
                {
                    return Ok(None);
                }
                // A printed table has no name over the labels of its rows.
                if cells.len() > names.len()
                    && cells.last().is_some_and(|last| !number::is_meant_as_number(last))
                {
                    cells.pop();
                }
                let extra = cells.len().saturating_sub(names.len());
                if extra > usize::from(self.separator == b' ' || !number::is_meant_as_number(&cells[0]))
                    || (self.separator == b' ' && cells.len() < names.len())
                {
                    return Err(Error::malformed(format!(
                        "the header has {} columns, and this row fills {}",
                        names.len(),
                        cells.len()
                    )));
                }
                let are_errors = is_error_name(&cells[0]);
                if !are_errors && std::mem::replace(has_means, true) {
                    return Err(Error::ambiguous(
                        "this is a second row of correlators, and they are of one run each: keep one row in the file",
                    ));
                }
                let mut found: Vec<Cells> = Vec::new();
                for (column, name) in names.iter().enumerate() {
                    let cell = filled(cells.get(column + extra));
                    if is_product(name) {
                        found.push(if are_errors {
                            (name.clone(), None, cell)
                        } else {
                            (name.clone(), cell, None)
                        });
                    } else if is_error_name(name)
                        && let Some(product) = product_of_error(names, column)
                    {
                        found.push((product.clone(), None, cell));
                    }
                }
                found.retain(|(_, mean, error)| mean.is_some() || error.is_some());
                Ok(Some(found))
            }
            Shape::Settings(settings, mean, error) => {
                let own: Vec<String> =
                    settings.iter().filter_map(|&column| filled(cells.get(column))).collect();
                let product = format!("E({})", own.join("*"));
                if own.len() < settings.len() || !is_product(&product) {
                    let has_mean = cells.get(*mean).is_some_and(|cell| {
                        mean_and_error(cell).is_ok_and(|(mean, _)| mean.abs() <= 1.into())
                    });
                    let why =
                        || Error::malformed(format!("{} does not give each party's setting", quoted(line)));
                    return if has_mean && !is_total(&cells[0]) { Err(why()) } else { Ok(None) };
                }
                let no_mean = || Error::malformed(format!("{} has no mean", quoted(line)));
                Ok(Some(vec![(
                    product,
                    Some(filled(cells.get(*mean)).ok_or_else(no_mean)?),
                    error.and_then(|error| filled(cells.get(error))),
                )]))
            }
        }
    }
}

/// The product that a column of errors is for: the one in its name, or else the one before it.
fn product_of_error(names: &[String], column: usize) -> Option<&String> {
    let bare = |name: &str| name.replace(|letter: char| "<>⟨⟩*".contains(letter), "");
    let own = bare(&names[column]);
    let named = names
        .iter()
        .filter(|name| is_product(name) && own.contains(&bare(name)))
        .max_by_key(|name| name.len());
    named.or(names[..column].last().filter(|name| is_product(name)))
}

/// The shape of a header such as `x,y,E,error` or `angle A,angle B,correlation`.
fn settings(names: &[String]) -> Option<Shape> {
    let has = |column: usize, wanted: &[&str]| {
        words_of(&names[column]).iter().any(|word| wanted.contains(&word.as_str()))
    };
    let all = || 0..names.len();
    let error = all().find(|&column| is_error_name(&names[column]));
    let means = ["correlator", "correlation", "corr", "mean", "expectation", "ev", "expval"];
    let mean = all().find(|&column| {
        Some(column) != error
            && (has(column, &means)
                || names[column].eq_ignore_ascii_case("E")
                || names[column].starts_with("E("))
    })?;
    let words = [
        "x", "y", "z", "a", "b", "c", "alpha", "beta", "α", "β", "alice", "bob", "setting", "basis", "input",
        "angle", "pol",
    ];
    let settings: Vec<usize> =
        all().filter(|&column| column != mean && Some(column) != error && has(column, &words)).collect();
    let is_reversed = settings.len() > 1 && has(settings[0], &["y", "b", "beta", "β", "bob"]);
    let settings = if is_reversed { settings.into_iter().rev().collect() } else { settings };
    (settings.len() > 1).then_some(Shape::Settings(settings, mean, error))
}
