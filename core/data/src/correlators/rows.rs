//! From the lines of a table, or the values of a tree, to products with their means.

use bellspec_exact::{Scenario, Surd, Term, parse_expression, parse_number};

use super::Means;
use super::product::{bare_product, is_product};
use crate::error::quoted;
use crate::table::{self, cells_of, cleaned};
use crate::tree::{Kind, Value};
use crate::{Error, Result, number};

/// What may stand between a product and its mean, in the order in which it is tried.
const SEPARATORS: &[u8] = b"=;\t|,: ";
/// Names of columns whose numbers are neither means nor their errors.
const OTHER_COLUMNS: [&str; 14] =
    ["", "#", "index", "id", "no", "no.", "nr", "row", "n", "shots", "trials", "counts", "date", "time"];

pub(super) struct RowReader<'a> {
    scenario: &'a Scenario,
    pub found: Means,
    /// Whether the rows are lines. In a tree, other keys may well hold numbers.
    in_lines: bool,
    /// The last row of names.
    header: Vec<String>,
    /// For a matrix: its separator, and the observable of each column.
    matrix: Option<(u8, Vec<String>)>,
}

impl<'a> RowReader<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self { scenario, found: Means::default(), in_lines: false, header: Vec::new(), matrix: None }
    }

    /// Lines are typed by hand, so each may have its own separator.
    pub fn line(&mut self, number: u64, line: &str) -> Result<()> {
        self.in_lines = true;
        let is_commented = table::is_comment(line);
        let line = table::without_remark(if is_commented { table::commented(line) } else { line });
        if !is_commented && self.matrix_line(number, line)? {
            return Ok(());
        }
        let ways =
            SEPARATORS.iter().filter(|&&mark| line.as_bytes().contains(&mark)).map(|&mark| cells(line, mark));
        let ways: Vec<Vec<String>> = ways.collect();
        let clear = ways.iter().find(|cells| self.product_and_mean(cells).is_some());
        if is_commented {
            let warning = format!("the correlator at line {number} is commented out, and is not used");
            self.found.warnings.extend(clear.map(|_| warning));
            return Ok(());
        }
        let nearest = clear.or(ways.iter().find(|cells| cells.iter().any(|cell| is_product(cell))));
        self.row(number, nearest.or(ways.first()).unwrap_or(&vec![cleaned(line)]))
    }

    /// Takes a line if it is the header or a row of a matrix. An empty cell is a correlator that is not known.
    fn matrix_line(&mut self, number: u64, line: &str) -> Result<bool> {
        let Some((separator, columns)) = self.matrix.clone() else {
            let mut separators = table::SEPARATORS.iter().filter(|_| self.found.means.is_empty());
            let header = separators
                .find_map(|&(mark, _)| Some((mark, observables_of_one_party(cells_of(line, mark))?)));
            self.matrix = header.filter(|(_, columns)| self.term(&columns[0]).is_ok());
            return Ok(self.matrix.is_some());
        };
        let cells: Vec<String> = cells_of(line, separator).into_iter().skip_while(String::is_empty).collect();
        let Some((row, means)) = cells.split_first().filter(|(row, _)| is_product(row) && !row.contains('='))
        else {
            return Ok(false);
        };
        if means.len() > columns.len()
            || (means.len() < columns.len() && !line.trim_end().ends_with([',', ';']))
        {
            let why = format!("the matrix has {} columns, and this row fills {}", columns.len(), means.len());
            return Err(Error::malformed(why).at_line(number));
        }
        for (column, mean) in columns.iter().zip(means).filter(|(_, mean)| !mean.is_empty()) {
            self.row(number, &[format!("{row}*{column}"), mean.clone()])?;
        }
        Ok(true)
    }

    pub fn value(&mut self, value: &Value) -> Result<()> {
        self.in_lines = false;
        let texts = |values: &mut dyn Iterator<Item = &Value>| -> Option<Vec<String>> {
            values.map(|value| value.as_text().map(cleaned)).collect()
        };
        match &value.kind {
            Kind::Text(text) => self.line(value.line, text),
            Kind::List(items) => match texts(&mut items.iter()) {
                Some(cells) if cells.iter().any(|cell| is_product(cell)) => self.row(value.line, &cells),
                Some(cells) if cells.iter().all(|cell| number::is_meant_as_number(cell)) => Ok(()),
                _ => items.iter().try_for_each(|item| self.value(item)),
            },
            Kind::Map(entries) => {
                let record = texts(&mut entries.iter().map(|(_, value)| value));
                if let Some(cells) = record.filter(|cells| cells.iter().any(|cell| is_product(cell)))
                    && !entries.iter().any(|(key, _)| is_product(key))
                {
                    self.header = entries.iter().map(|(key, _)| key.clone()).collect();
                    return self.row(value.line, &cells);
                }
                entries.iter().try_for_each(|(key, value)| self.entry(key, value))
            }
        }
    }

    fn entry(&mut self, key: &str, value: &Value) -> Result<()> {
        self.header.clear();
        self.in_lines = false;
        match value.as_text() {
            Some(text) => self.row(value.line, &[cleaned(key), cleaned(text)]),
            None if is_product(key) => {
                Err(Error::malformed(format!("expected one number for {}", quoted(key))).at_line(value.line))
            }
            None => self.value(value),
        }
    }

    fn row(&mut self, line: u64, cells: &[String]) -> Result<()> {
        if let Some((product, mean)) = self.product_and_mean(cells) {
            let entry = self
                .term(&cells[product])
                .and_then(|term| Ok((term, exact(&cells[mean]).map_err(|error| error.at_cell(mean))?)));
            return entry
                .and_then(|(term, mean)| self.found.insert(term, mean))
                .map_err(|error| error.at_line(line));
        }
        let text =
            cells.iter().map(String::as_str).filter(|cell| !cell.is_empty()).collect::<Vec<_>>().join(", ");
        let has_mean = cells.iter().any(|cell| exact(cell).is_ok_and(|mean| mean.abs() <= Surd::from(1)));
        let is_of_a_party =
            |cell: &str| self.scenario.parties().any(|party| bare_product(cell).contains(&party.to_string()));
        let is_faulty_product = |cell: &String| {
            let words = cell.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
            is_product(cell) && (has_mean || is_of_a_party(cell) || !self.found.means.is_empty())
                || (has_mean && words.into_iter().any(is_product))
        };
        let is_total = cells.iter().any(|cell| table::is_total(cell));
        let is_mistyped_row = has_mean && !is_total && !self.found.means.is_empty() && self.in_lines;
        if is_mistyped_row || cells.iter().any(is_faulty_product) {
            let why =
                format!("expected one product and one number, as in `A1*B2 = 0.69`, not {}", quoted(&text));
            return Err(Error::malformed(why).at_line(line));
        }
        let is_among_rows =
            !self.found.means.is_empty() && text.contains(|letter: char| letter.is_ascii_digit());
        if (has_mean || is_among_rows) && !is_total {
            let warning =
                format!("line {line} has no product such as A1*B2, and is not read: {}", quoted(&text));
            self.found.warnings.push(warning);
        } else if self.found.means.is_empty() {
            self.header = cells.to_vec();
        }
        Ok(())
    }

    /// The places of the one product and the one number of a row. Other cells are notes.
    fn product_and_mean(&self, cells: &[String]) -> Option<(usize, usize)> {
        let is_other = |place: usize| {
            cells.len() == self.header.len()
                && cells.len() > 2
                && OTHER_COLUMNS.contains(&self.header[place].to_lowercase().as_str())
                && (cells[place].parse::<u64>().is_ok() || number::is_date(&cells[place]))
        };
        let (mut products, mut means) = (Vec::new(), Vec::new());
        for (place, cell) in
            cells.iter().enumerate().filter(|(place, cell)| !cell.is_empty() && !is_other(*place))
        {
            match cell {
                _ if is_product(cell) => products.push(place),
                _ if number::is_meant_as_number(cell) => means.push(place),
                _ if cell.contains(char::is_alphabetic) => {}
                _ => return None,
            }
        }
        if let ([product], [mean]) = (&products[..], &means[..]) { Some((*product, *mean)) } else { None }
    }

    fn term(&self, cell: &str) -> Result<Term> {
        let expression = parse_expression(&bare_product(cell), self.scenario).map_err(Error::malformed)?;
        match expression.expanded_terms().map_err(Error::malformed)?.as_slice() {
            [(term, coefficient)] if **coefficient == Surd::from(1) => Ok(term.clone()),
            _ => Err(Error::malformed(format!(
                "{} is not one product of observables, such as A1*B2",
                quoted(cell)
            ))),
        }
    }
}

/// The cells of a line. Spaces part only the product from the number, since both may hold more of them.
fn cells(line: &str, separator: u8) -> Vec<String> {
    let line = line.trim_end().trim_end_matches([';', ',']);
    if separator != b' ' {
        return cells_of(line, separator);
    }
    let words = cells_of(line, b' ');
    match &words[..] {
        [product @ .., mean] if number::is_meant_as_number(mean) => vec![product.join(" "), mean.clone()],
        [mean, product @ ..] if number::is_meant_as_number(mean) => vec![mean.clone(), product.join(" ")],
        _ => words,
    }
}

/// The header of a matrix, such as `B1`, `B2`, without its corner.
fn observables_of_one_party(mut cells: Vec<String>) -> Option<Vec<String>> {
    let party =
        |cell: &String| is_product(cell).then(|| cell.replace(|letter: char| !letter.is_alphabetic(), ""));
    let corner =
        cells.iter().take_while(|cell| !is_product(cell) && !number::is_meant_as_number(cell)).count();
    let columns = cells.split_off(corner);
    let first = party(columns.first()?).filter(|name| name.len() == 1 && columns.len() > 1)?;
    columns.iter().all(|cell| party(cell).as_ref() == Some(&first)).then_some(columns)
}

/// A number between −1 and 1 has no thousands, so a comma in it is a decimal one.
fn exact(cell: &str) -> Result<Surd> {
    let spelled = number::spelled(cell, Some(if cell.contains(',') { '.' } else { ',' }))?;
    parse_number(&spelled).map_err(|error| Error::malformed(format!("{}: {error}", quoted(cell))))
}
