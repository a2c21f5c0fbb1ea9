//! A set of correlators: lines such as `A1*B2 = 0.69`, a table with a product and a number in each row, or
//! the same in JSON.

use std::collections::BTreeMap;
use std::io::Read;

use bellspec_exact::{Party, Scenario, Surd, Term, parse_expression, parse_number};

use crate::error::quoted;
use crate::formats::Document;
use crate::table::{self, cells_of, cleaned};
use crate::tree::{Kind, Value};
use crate::{Error, Result, number};

/// The most lines of a file.
const MAX_LINES: usize = 1_000_000;
/// What may stand between a product and its mean, in the order in which it is tried.
const SEPARATORS: &[u8] = b"=;\t|,: ";
/// Names of a column that numbers the rows.
const INDEX_NAMES: [&str; 8] = ["", "#", "index", "id", "no", "no.", "nr", "row"];

/// Products of observables with their means.
#[derive(Clone, Debug, Default)]
pub struct Means {
    means: BTreeMap<Term, Surd>,
    warnings: Vec<String>,
}

impl Means {
    /// Reads a file. Every number keeps all its digits.
    ///
    /// # Errors
    /// If a row has no clear product or no clear mean, or as for [`insert`](Self::insert).
    pub fn read(bytes: impl Read, scenario: &Scenario) -> Result<Self> {
        let mut reader = RowReader { scenario, found: Self::default(), header: Vec::new() };
        match Document::open(bytes, |_| false)? {
            Document::Table(table) => table
                .into_lines(MAX_LINES)?
                .iter()
                .try_for_each(|(number, line)| reader.line(*number, line))?,
            Document::Tree(tree) => tree.values.iter().try_for_each(|value| reader.value(value))?,
        }
        if reader.found.means.is_empty() {
            return Err(Error::malformed(
                "there is no correlator: write one on each line, as in `A1*B2 = 0.69`",
            ));
        }
        Ok(reader.found)
    }

    /// Adds one correlator.
    ///
    /// # Errors
    /// If the product is empty or is there already, or if the mean lies outside −1 to 1.
    pub fn insert(&mut self, product: Term, mean: Surd) -> Result<()> {
        if product.iter().all(Option::is_none) {
            return Err(Error::malformed("a correlator needs at least one observable"));
        }
        if mean.abs() > Surd::from(1) {
            return Err(Error::malformed(format!("a correlator lies between -1 and 1, and {mean} does not")));
        }
        self.means
            .insert(product, mean)
            .map_or(Ok(()), |_| Err(Error::malformed("this correlator is given twice")))
    }

    /// The lines that may hold data and were not read.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Each product with its mean.
    pub fn into_map(self) -> BTreeMap<Term, Surd> {
        self.means
    }
}

struct RowReader<'a> {
    scenario: &'a Scenario,
    found: Means,
    /// The last row of names.
    header: Vec<String>,
}

impl RowReader<'_> {
    /// Lines are typed by hand, so each may have its own separator.
    fn line(&mut self, number: u64, line: &str) -> Result<()> {
        let is_commented = table::is_comment(line);
        let line = table::without_remark(if is_commented { table::commented(line) } else { line });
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

    fn value(&mut self, value: &Value) -> Result<()> {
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
        if cells.iter().any(is_faulty_product) {
            let why =
                format!("expected one product and one number, as in `A1*B2 = 0.69`, not {}", quoted(&text));
            return Err(Error::malformed(why).at_line(line));
        }
        let is_among_rows =
            !self.found.means.is_empty() && text.contains(|letter: char| letter.is_ascii_digit());
        if (has_mean || is_among_rows) && !cells.iter().any(|cell| table::is_total(cell)) {
            let warning =
                format!("line {line} has no product such as A1*B2, and is not read: {}", quoted(&text));
            self.found.warnings.push(warning);
        } else if self.found.means.is_empty() {
            self.header = cells.to_vec();
        }
        Ok(())
    }

    /// The places of the one product and the one number of a row. Other cells are notes, or number the rows.
    fn product_and_mean(&self, cells: &[String]) -> Option<(usize, usize)> {
        let is_index = |place: usize| {
            cells.len() == self.header.len()
                && cells.len() > 2
                && INDEX_NAMES.contains(&self.header[place].to_lowercase().as_str())
                && cells[place].parse::<u32>().is_ok()
        };
        let (mut products, mut means) = (Vec::new(), Vec::new());
        for (place, cell) in
            cells.iter().enumerate().filter(|(place, cell)| !cell.is_empty() && !is_index(*place))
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

/// A number between −1 and 1 has no thousands, so a comma in it is a decimal one.
fn exact(cell: &str) -> Result<Surd> {
    let spelled = number::spelled(cell, Some(if cell.contains(',') { '.' } else { ',' }))?;
    parse_number(&spelled).map_err(|error| Error::malformed(format!("{}: {error}", quoted(cell))))
}

/// A product as the spec language writes it, from `E(A1, B2)`, `<a1 b2>` or the like.
fn bare_product(cell: &str) -> String {
    let cell = cell.to_uppercase();
    let inside = [("E(", ")"), ("E[", "]"), ("(", ")")]
        .iter()
        .find_map(|(before, after)| cell.strip_prefix(before)?.strip_suffix(after));
    inside
        .filter(|inside| !inside.contains(['(', ')']))
        .map_or(cell.clone(), |inside| inside.replace(',', "*"))
}

/// Whether a cell holds nothing but observables such as `A1` or `B_2`, with any marks between them.
fn is_product(cell: &str) -> bool {
    let bare = bare_product(cell).replace(['_', '{', '}'], "");
    let mut pieces = bare
        .split_inclusive(|letter: char| !letter.is_alphabetic())
        .filter(|piece| piece.starts_with(char::is_alphabetic))
        .peekable();
    let is_observable = |piece: &str| {
        let name = piece.strip_suffix(char::is_numeric);
        name.is_some_and(|name| {
            !name.is_ascii() || Party::from_name(name).is_some_and(|party| party.0 < Scenario::MAX_PARTIES)
        })
    };
    let has_loose_number =
        bare.split(|letter: char| !letter.is_alphanumeric()).any(|word| word.starts_with(char::is_numeric));
    !has_loose_number
        && !number::is_meant_as_number(cell)
        && pieces.peek().is_some()
        && pieces.all(is_observable)
}
