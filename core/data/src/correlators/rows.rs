//! From the lines of a table, or the values of a tree, to products with their means.

use bellspec_exact::{Party, Surd};

use super::header::Header;
use super::interval::Interval;
use super::product::{Product, bare_product, is_product};
use super::shape::stated_outcomes;
use super::sum::{as_typed, with_closed_probabilities};
use super::uncertainty::{self, is_error_name, mean_and_error, tightened};
use crate::error::quoted;
use crate::table::{self, cells_of, cleaned};
use crate::tree::{Kind, Value};
use crate::{Error, Result, number};

/// What may stand between a product and its mean, in the order in which it is tried.
const SEPARATORS: &[u8] = b"=;\t|,: ";
/// Names of columns whose numbers are neither means nor their errors.
const OTHER_COLUMNS: [&str; 14] =
    ["", "#", "index", "id", "no", "no.", "nr", "row", "n", "shots", "trials", "counts", "date", "time"];

/// What a file says of one product. Its mean and its error may stand in different places.
pub(super) struct Entry {
    pub product: Product,
    pub mean: Option<Surd>,
    pub error: Option<f64>,
    pub interval: Option<Interval>,
    pub line: u64,
}

pub(super) struct RowReader {
    parties: usize,
    pub entries: Vec<Entry>,
    pub warnings: Vec<String>,
    /// The number of outcomes, if the file states it.
    pub outcomes: Option<usize>,
    /// Whether the rows are lines. In a tree, other keys may well hold numbers.
    in_lines: bool,
    /// The last row of names.
    header: Vec<String>,
    /// The header, if it gives the products.
    table: Option<Header>,
}

impl RowReader {
    pub fn new(parties: usize) -> Self {
        Self {
            parties,
            entries: Vec::new(),
            warnings: Vec::new(),
            outcomes: None,
            in_lines: false,
            header: Vec::new(),
            table: None,
        }
    }

    /// Lines are typed by hand, so each may have its own separator.
    pub fn line(&mut self, number: u64, line: &str) -> Result<()> {
        self.in_lines = true;
        let is_commented = table::is_comment(line);
        let line = table::without_remark(if is_commented { table::commented(line) } else { line });
        let line = with_closed_probabilities(&line.replace("**", "").replace(['`', '$'], ""));
        if !is_commented
            && let Some(header) = Header::of_probabilities(&line).filter(|_| self.entries.is_empty())
        {
            self.table = Some(header);
            return Ok(());
        }
        // In a table of probabilities, `+` and `-` are outcomes.
        let has_signs = self.table.as_ref().is_some_and(Header::has_outcomes);
        let line = &without_inner_commas(&if has_signs { line } else { tightened(&line) });
        if !is_commented && self.statement(number, line).map_err(|error| error.at_line(number))? {
            return Ok(());
        }
        if !is_commented && self.table_line(number, line).map_err(|error| error.at_line(number))? {
            return Ok(());
        }
        let ways =
            SEPARATORS.iter().filter(|&&mark| line.as_bytes().contains(&mark)).map(|&mark| cells(line, mark));
        let ways: Vec<Vec<String>> = ways.collect();
        let clear = ways.iter().find(|cells| self.product_and_ends(cells).is_some());
        let clear = clear.or(ways.iter().find(|cells| self.product_and_mean(cells).is_some()));
        if is_commented {
            let warning = format!("the correlator at line {number} is commented out, and is not used");
            self.warnings.extend(clear.map(|_| warning));
            return Ok(());
        }
        let nearest = clear.or(ways.iter().find(|cells| cells.iter().any(|cell| is_product(cell))));
        self.row(number, nearest.or(ways.first()).unwrap_or(&vec![cleaned(line)]))
    }

    /// Takes a line if it gives an interval, or the number of outcomes.
    fn statement(&mut self, number: u64, line: &str) -> Result<bool> {
        if let Some(count) = stated_outcomes(line) {
            self.outcomes = Some(count);
            return Ok(true);
        }
        match Interval::in_line(line).filter(|(quantity, _)| is_product(quantity)) {
            Some((quantity, interval)) => self.add_interval(&quantity, interval?, number).map(|()| true),
            None => Ok(false),
        }
    }

    fn add_interval(&mut self, quantity: &str, interval: Interval, line: u64) -> Result<()> {
        self.add(quantity, None, None, line)?;
        self.entries.iter_mut().last().into_iter().for_each(|entry| entry.interval = Some(interval.clone()));
        Ok(())
    }

    /// Takes a line if it is the header or a row of a table whose header gives the products.
    fn table_line(&mut self, number: u64, line: &str) -> Result<bool> {
        if self.entries.is_empty()
            && let Some(header) = Header::of(line, |party| party.0 < self.parties)
        {
            self.table = Some(header);
            return Ok(true);
        }
        let Some(Some(found)) = self.table.as_mut().map(|table| table.row(line)).transpose()? else {
            return Ok(false);
        };
        for (product, mean, error) in found {
            self.add(&product, mean.as_deref(), error.as_deref(), number)?;
        }
        Ok(true)
    }

    fn add(&mut self, product: &str, mean: Option<&str>, error: Option<&str>, line: u64) -> Result<()> {
        let no_product = || {
            Error::malformed(format!("{} is not one product of observables, such as A1*B2", quoted(product)))
        };
        let (mean, own_error) = mean.map(mean_and_error).transpose()?.unzip();
        let error = match (own_error.flatten(), error) {
            (Some(_), Some(_)) => return Err(Error::malformed("this mean has two errors")),
            (own, error) => own.or(error.map(uncertainty::error).transpose()?),
        };
        let product = Product::of(product).ok_or_else(no_product)?;
        self.entries.push(Entry { product, mean, error, interval: None, line });
        Ok(())
    }

    pub fn value(&mut self, value: &Value) -> Result<()> {
        self.in_lines = false;
        let texts = |values: &mut dyn Iterator<Item = &Value>| -> Option<Vec<String>> {
            values.map(|value| value.as_text().map(in_tree)).collect()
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
                    && !entries.iter().any(|(key, _)| is_product(&in_tree(key)))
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
        let key = &in_tree(key);
        let (names, ends): (Vec<String>, Vec<&str>) = value
            .entries()
            .iter()
            .map(|(name, end)| (name.clone(), end.as_text().unwrap_or_default()))
            .unzip();
        if let Some((lower, upper)) = Interval::columns(&names).filter(|_| is_product(key)) {
            let added = Interval::between(ends[lower], ends[upper])
                .and_then(|interval| self.add_interval(key, interval, value.line));
            return added.map_err(|error| error.at_line(value.line));
        }
        match value.as_text() {
            Some(text) => {
                let stated = self.statement(value.line, &format!("{key} = {text}"));
                match stated.map_err(|error| error.at_line(value.line))? {
                    true => Ok(()),
                    false => self.row(value.line, &[key.clone(), cleaned(text)]),
                }
            }
            None if is_product(key) => {
                let texts = value.entries().iter().filter_map(|(name, value)| Some((name, value.as_text()?)));
                let (errors, means): (Vec<_>, Vec<_>) = texts.partition(|(name, _)| is_error_name(name));
                let added = match (&means[..], &errors[..]) {
                    ([(_, mean)], [(_, error)]) => self.add(key, Some(mean), Some(error), value.line),
                    _ => Err(Error::malformed(format!(
                        "expected one number for {}, or {{\"mean\": 0.68, \"error\": 0.01}}, or {{\"min\": 0.6, \"max\": 0.7}}",
                        quoted(key)
                    ))),
                };
                added.map_err(|error| error.at_line(value.line))
            }
            None if is_error_name(key)
                && value.entries().iter().all(|(key, _)| is_product(&in_tree(key))) =>
            {
                value.entries().iter().try_for_each(|(product, size)| {
                    self.add(&in_tree(product), None, Some(size.as_text().unwrap_or_default()), size.line)
                        .map_err(|error| error.at_line(size.line))
                })
            }
            None => self.value(value),
        }
    }

    fn row(&mut self, line: u64, cells: &[String]) -> Result<()> {
        if let Some((product, lower, upper)) = self.product_and_ends(cells) {
            let added =
                Interval::between(lower, upper).and_then(|ends| self.add_interval(product, ends, line));
            return added.map_err(|error| error.at_line(line));
        }
        if let Some((product, mean, error)) = self.product_and_mean(cells) {
            let added =
                self.add(&cells[product], Some(&cells[mean]), error.map(|error| cells[error].as_str()), line);
            return added.map_err(|error| error.at_line(line).at_cell(mean));
        }
        let text =
            cells.iter().map(String::as_str).filter(|cell| !cell.is_empty()).collect::<Vec<_>>().join(", ");
        let has_mean =
            cells.iter().any(|cell| mean_and_error(cell).is_ok_and(|(mean, _)| mean.abs() <= Surd::from(1)));
        let is_of_a_party = |cell: &str| {
            (0..self.parties).map(Party).any(|party| bare_product(cell).contains(&party.to_string()))
        };
        let is_faulty_product = |cell: &String| {
            let words = cell.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
            let is_numbered = matches!(Product::of(cell), Some(Product::Numbered(_) | Product::Sum(_)));
            is_product(cell) && (has_mean || (is_numbered && is_of_a_party(cell)) || !self.entries.is_empty())
                || (has_mean && words.into_iter().any(is_product))
        };
        let is_total = cells.iter().any(|cell| table::is_total(cell));
        let is_mistyped_row = has_mean && !is_total && !self.entries.is_empty() && self.in_lines;
        if is_mistyped_row || cells.iter().any(is_faulty_product) {
            let why = format!(
                "expected one product and one number, as in `A1*B2 = 0.69`, not {}",
                quoted(&as_typed(&text))
            );
            return Err(Error::malformed(why).at_line(line));
        }
        let is_among_rows = !self.entries.is_empty() && text.contains(|letter: char| letter.is_ascii_digit());
        if (has_mean || is_among_rows) && !is_total {
            let warning =
                format!("line {line} has no product such as A1*B2, and is not read: {}", quoted(&text));
            self.warnings.push(warning);
        } else if self.entries.is_empty() {
            self.header = cells.to_vec();
        }
        Ok(())
    }

    /// The product of a row and the ends of its interval, if the header names those. An open end is empty.
    fn product_and_ends<'a>(&self, cells: &'a [String]) -> Option<(&'a str, &'a str, &'a str)> {
        let (lower, upper) = Interval::columns(&self.header).filter(|_| cells.len() <= self.header.len())?;
        let cell = |place: usize| cells.get(place).map_or("", String::as_str);
        let is_end = |place| cell(place).is_empty() || number::is_meant_as_number(cell(place));
        let product = cells.iter().find(|cell| is_product(cell))?;
        (is_end(lower) && is_end(upper) && cell(lower).len() + cell(upper).len() > 0)
            .then(|| (product.as_str(), cell(lower), cell(upper)))
    }

    /// The places of the one product and the one number of a row, and of the error that the header names. Other cells are notes.
    fn product_and_mean(&self, cells: &[String]) -> Option<(usize, usize, Option<usize>)> {
        let is_other = |place: usize| {
            cells.len() == self.header.len()
                && cells.len() > 2
                && OTHER_COLUMNS.contains(&self.header[place].to_lowercase().as_str())
                && (cells[place].parse::<u64>().is_ok() || number::is_date(&cells[place]))
        };
        let has_header = cells.len() == self.header.len() && cells.len() > 2;
        let error = self
            .header
            .iter()
            .position(|name| is_error_name(name))
            .filter(|&place| has_header && !cells[place].is_empty());
        let (mut products, mut means) = (Vec::new(), Vec::new());
        for (place, cell) in cells
            .iter()
            .enumerate()
            .filter(|(place, cell)| !cell.is_empty() && !is_other(*place) && Some(*place) != error)
        {
            match cell {
                _ if is_product(cell) => products.push(place),
                _ if number::is_meant_as_number(cell) => means.push(place),
                _ if cell.contains(char::is_alphabetic) => {}
                _ => return None,
            }
        }
        if let ([product], [mean]) = (&products[..], &means[..]) {
            Some((*product, *mean, error))
        } else {
            None
        }
    }
}

/// A key or a text of a tree, as a cell of a line would have it.
fn in_tree(text: &str) -> String {
    without_inner_commas(&with_closed_probabilities(&cleaned(text)))
}

/// The cells of a line. Spaces part only the product from the number, since both may hold more of them.
fn cells(line: &str, separator: u8) -> Vec<String> {
    let line = line.trim_end().trim_end_matches([';', ',']);
    if separator != b' ' {
        return cells_of(line, separator);
    }
    let words = cells_of(line, b' ');
    let numbers = words.iter().rev().take_while(|word| number::is_meant_as_number(word)).count();
    match &words[..] {
        _ if numbers > 0 => {
            [&[words[..words.len() - numbers].join(" ")], &words[words.len() - numbers..]].concat()
        }
        [mean, product @ ..] if number::is_meant_as_number(mean) => vec![mean.clone(), product.join(" ")],
        _ => words,
    }
}

/// A line with `E(a*b)` for `E(a, b)` and `E(a; b)`, so that no separator parts a product.
fn without_inner_commas(line: &str) -> String {
    let mut pieces = line.split("E(");
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| {
        let (inside, rest) = piece.split_at(piece.find(')').unwrap_or(0));
        let parts: Vec<&str> =
            inside.split(if inside.contains(';') { ';' } else { ',' }).map(str::trim).collect();
        text + "E(" + &parts.join("*") + rest
    })
}
