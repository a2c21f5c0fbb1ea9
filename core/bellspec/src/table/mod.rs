//! Coefficient tables from CSV and JSON. What their axes mean is stated by the user and never guessed,
//! because a transposed table is just another inequality.

mod layout;

use std::path::Path;

use bellspec_data::coefficients::Table;
use bellspec_exact::text;
pub use layout::{Marginals, TableLayout};

use crate::{Error, Expression, Result, Surd};

/// The longest file, in bytes.
const MAX_BYTES: usize = 16 << 20;

/// An array of exact numbers with any number of axes. Use it to bring in an inequality that was published
/// as a table.
///
/// ```
/// use bellspec::{CoefficientTable, Marginals, TableLayout, catalog};
///
/// let table = CoefficientTable::from_csv(";B1;B2\nA1;1;1\nA2;1;-1")?;
/// let layout = TableLayout::correlator("A,B", Marginals::None)?;
/// assert_eq!(&table.to_expression(&layout)?, catalog::CHSH.expression());
/// # Ok::<(), bellspec::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct CoefficientTable(Table);

impl CoefficientTable {
    /// The most numbers in a table.
    pub const MAX_ENTRIES: usize = Table::MAX_ENTRIES;

    /// A table with two axes, from Rust values.
    pub fn from_rows<T: Into<Surd>>(rows: impl IntoIterator<Item = impl IntoIterator<Item = T>>) -> Self {
        Self(Table::from_rows(rows.into_iter().map(|row| row.into_iter().map(T::into).collect()).collect()))
    }

    /// Reads a file as CSV or as JSON, whichever it holds. `key` is for [`from_json`](Self::from_json).
    ///
    /// # Errors
    /// [`Error::File`] if it cannot be read as text, and else [`Error::Invalid`] with the place of the fault.
    pub fn read(path: impl AsRef<Path>, key: Option<&str>) -> Result<Self> {
        let path = path.as_ref();
        let text =
            text::read_file(path, MAX_BYTES).map_err(|source| Error::File { path: path.into(), source })?;
        let table = Table::read(text.as_bytes(), key);
        table.map(Self).map_err(|error| Error::Invalid(error.in_file(path.display()).to_string()))
    }

    /// Reads rows whose cells are parted by commas, semicolons, tabs, bars or spaces.
    ///
    /// Titles, comments and totals are left out. So is a first row or column of labels such as `B1`, `B2`,
    /// which must agree with the layout.
    ///
    /// # Errors
    /// [`Error::Invalid`] for a cell that is no exact number or could mean two, such as `(1)` or `1,234`.
    /// [`Error::TooLarge`] past [`MAX_ENTRIES`](Self::MAX_ENTRIES).
    pub fn from_csv(text: &str) -> Result<Self> {
        Table::read(text.as_bytes(), None).map(Self).map_err(Error::invalid_contents)
    }

    /// Reads nested lists of numbers, or of strings such as `"1/3"`. Where they stand inside a larger
    /// document, `key` leads to them: `table`, or `0/table` for that of a list's first item.
    ///
    /// # Errors
    /// As for [`from_csv`](Self::from_csv).
    pub fn from_json(text: &str, key: Option<&str>) -> Result<Self> {
        Table::from_json(text, key).map(Self).map_err(Error::invalid_contents)
    }

    /// What in the text was passed over although it has numbers, or may have another meaning.
    pub fn warnings(&self) -> &[String] {
        self.0.warnings()
    }

    /// The expression that the table states under a layout.
    ///
    /// # Errors
    /// [`Error::Invalid`] if a number is missing, or if the table's size or labels do not fit the layout.
    pub fn to_expression(&self, layout: &TableLayout) -> Result<Expression> {
        layout.0.expression(&self.0).map_err(Error::invalid_contents)
    }
}
