//! A set of correlators: lines such as `A1*B2 = 0.69 ± 0.01`, a table with a product and a number in each row,
//! products above one row of numbers, a matrix with a party on each side, or the same in JSON or a workbook.
//! A sum or a probability may stand in the place of a product, and an interval in that of a number.

mod assemble;
mod datum;
mod header;
mod interval;
mod numbering;
mod probabilities;
mod product;
mod rows;
mod shape;
mod sum;
mod uncertainty;

use std::collections::BTreeMap;
use std::io::Read;

use bellspec_exact::{Party, Scenario, Surd, Term};

pub use self::datum::Datum;
use self::rows::RowReader;
use crate::error::quoted;
use crate::formats::{self, Document};
use crate::table::{Head, words_of};
use crate::tree::Tree;
use crate::{Error, Result};

const COUNTS: &str = "these are counts, and no correlators: give the file with the option `data`";
const NONE: &str = "there is no correlator: write one on each line, as in `A1*B2 = 0.69`";
/// The most parties that a file may name with no spec, which have one letter each.
const MAX_PARTIES: usize = 26;
/// The most lines of a file.
const MAX_LINES: usize = 1_000_000;

/// A product with the text of its mean, or of its error, or of both.
type Cells = (String, Option<String>, Option<String>);

/// Products of observables with their means, and any other linear data.
#[derive(Clone, Debug, Default)]
pub struct Means {
    means: BTreeMap<Term, Surd>,
    errors: BTreeMap<Term, f64>,
    others: Vec<Datum>,
    /// The scenario that a file with other data implies, if none was given.
    implied: Option<Scenario>,
    warnings: Vec<String>,
}

impl Means {
    /// Reads a file. Every number keeps all its digits.
    ///
    /// # Errors
    /// If a row has no clear product or no clear mean, if an error is negative or only some means have one, or as
    /// for [`insert`](Self::insert).
    pub fn read(bytes: impl Read, scenario: &Scenario) -> Result<Self> {
        Self::from_document(Document::open(bytes, |_| false)?, Some(scenario))
    }

    /// Reads a file, and takes the least scenario that has all its observables.
    ///
    /// # Errors
    /// As for [`read`](Self::read), or if the file skips a party.
    pub fn read_any(bytes: impl Read) -> Result<(Scenario, Self)> {
        let found = Self::from_document(Document::open(bytes, |_| false)?, None)?;
        if let Some(scenario) = found.implied.clone() {
            return Ok((scenario, found));
        }
        let settings = |party: usize| {
            found.means.keys().filter_map(|term| Some(usize::from(term[party]?.setting.0) + 1)).max()
        };
        let parties = (0..MAX_PARTIES).rfind(|&party| settings(party).is_some()).map_or(1, |last| last + 1);
        let skipped = |party| {
            Error::malformed(format!(
                "no correlator has party {}: name the parties A, B, C, in order",
                Party(party)
            ))
        };
        let shape = (0..parties).map(|party| Ok(vec![2; settings(party).ok_or_else(|| skipped(party))?]));
        let scenario = Scenario::new(&shape.collect::<Result<Vec<_>>>()?).map_err(Error::malformed)?;
        let means = found.means.into_iter().map(|(term, mean)| (term[..parties].to_vec(), mean)).collect();
        let errors =
            found.errors.into_iter().map(|(term, error)| (term[..parties].to_vec(), error)).collect();
        Ok((scenario, Self { means, errors, ..found }))
    }

    fn from_document(document: Document, scenario: Option<&Scenario>) -> Result<Self> {
        match document {
            Document::Tree(tree) if tree.values.iter().any(formats::is_result) => {
                Err(formats::with_plain_counts(tree).map_or_else(|error| error, |_| Error::malformed(COUNTS)))
            }
            Document::Tree(tree) => Self::from_tree(&tree, scenario).map_err(|error| {
                let has_counts =
                    tree.values.iter().any(|value| value.holds_counts() || value.at("0/count").is_some());
                if has_counts { Error::malformed(COUNTS) } else { error }
            }),
            Document::Table(table) => {
                let other = formats::other_text(&table.head)
                    .or(has_counts(&table.head).then(|| Error::malformed(COUNTS)));
                let read = || {
                    let mut reader = RowReader::new(scenario.map_or(MAX_PARTIES, Scenario::party_count));
                    table
                        .into_lines(MAX_LINES)?
                        .iter()
                        .try_for_each(|(number, line)| reader.line(*number, line))?;
                    Self::from_entries(reader, scenario)
                };
                read().map_err(|error| other.unwrap_or(error))
            }
            Document::Sheets(sheets) => {
                let (mut found, mut nothing) = (Vec::new(), Error::malformed(NONE));
                for sheet in &sheets {
                    match sheet.open(|_| false).and_then(|document| Self::from_document(document, scenario)) {
                        Ok(means) => found.push((&sheet.name, means)),
                        Err(error) if error.cause() == COUNTS => nothing = error,
                        Err(error) if error.cause() == NONE => {}
                        Err(error) => return Err(error.within("sheet", &sheet.name)),
                    }
                }
                if let [(first, _), (second, _), ..] = found[..] {
                    let (first, second) = (quoted(first), quoted(second));
                    return Err(Error::ambiguous(format!(
                        "the sheets {first} and {second} both hold correlators: save one of them as CSV"
                    )));
                }
                found.pop().map(|(_, means)| means).ok_or(nothing)
            }
        }
    }

    /// With no scenario, the terms have a place for every party that has a letter.
    pub(crate) fn from_tree(tree: &Tree, scenario: Option<&Scenario>) -> Result<Self> {
        let mut reader = RowReader::new(scenario.map_or(MAX_PARTIES, Scenario::party_count));
        tree.values.iter().try_for_each(|value| reader.value(value))?;
        Self::from_entries(reader, scenario)
    }

    /// The sums, the probabilities and the intervals.
    pub fn others(&self) -> &[Datum] {
        &self.others
    }

    /// The standard error of each mean. It is empty if the file gives none.
    pub fn errors(&self) -> &BTreeMap<Term, f64> {
        &self.errors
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

/// Whether a table begins as one of counts or a log does: with no decimals but those of angles, and whole numbers
/// in at least three columns.
fn has_counts(head: &Head) -> bool {
    let is_row = |line: &str| {
        line.split([',', ';', '\t', '|', ' ']).filter(|cell| cell.parse::<i64>().is_ok()).count() >= 3
    };
    let is_named =
        |line: &str| words_of(line).iter().any(|word| word.starts_with("coinc") || word.starts_with("count"));
    let has_means = head.lines.iter().any(|(_, line)| {
        line.contains("0.")
            && line
                .split([',', ';', '\t', '|', ' ', '=', '-'])
                .skip(1)
                .any(|cell| cell.starts_with("0.") && cell.len() > 3)
    });
    !has_means
        && (head.lines.iter().filter(|(_, line)| is_row(line)).count() >= 4
            || head.lines.first().is_some_and(|(_, line)| is_named(line)))
}
