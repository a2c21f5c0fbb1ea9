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
    errors: BTreeMap<Term, f64>,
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

    /// Reads a file, and takes the least scenario that has all its observables.
    ///
    /// # Errors
    /// As for [`read`](Self::read).
    pub fn read_any(bytes: impl Read) -> Result<(Scenario, Self)> {
        let widest = Scenario::uniform(26, Scenario::MAX_SETTINGS, 2).map_err(Error::malformed)?;
        let found = Self::read(bytes, &widest)?;
        let settings = |party: usize| {
            found.means.keys().filter_map(|term| Some(usize::from(term[party]?.setting.0) + 1)).max()
        };
        let parties = (0..26).rfind(|&party| settings(party).is_some()).map_or(1, |last| last + 1);
        let shape: Vec<_> = (0..parties).map(|party| vec![2; settings(party).unwrap_or(1)]).collect();
        let means = found.means.into_iter().map(|(term, mean)| (term[..parties].to_vec(), mean)).collect();
        Ok((Scenario::new(&shape).map_err(Error::malformed)?, Self { means, ..found }))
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
