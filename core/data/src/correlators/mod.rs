//! A set of correlators: lines such as `A1*B2 = 0.69`, a table with a product and a number in each row, the
//! same in JSON, or a matrix with one party in its rows and another in its columns.

mod product;
mod rows;

use std::collections::BTreeMap;
use std::io::Read;

use bellspec_exact::{Scenario, Surd, Term};

use self::rows::RowReader;
use crate::formats::Document;
use crate::{Error, Result};

/// The most lines of a file.
const MAX_LINES: usize = 1_000_000;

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
        let mut reader = RowReader::new(scenario);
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
