//! What a file of counts says, before it has a meaning.

use super::tally::Row;

/// A file's rows, added up by their spelling, with what was noticed on the way.
#[derive(Clone, Default)]
pub struct Transcript {
    pub(super) rows: Vec<Row>,
    /// How the file was read. The first note names its format.
    pub(super) notes: Vec<String>,
    pub(super) warnings: Vec<String>,
    /// Whether only their number tells what the columns hold.
    pub(super) unnamed_columns: bool,
    pub(super) is_table: bool,
    pub(super) is_sorted_log: bool,
    pub(super) has_coincidences: bool,
    /// The number of parties, if the caller stated it.
    pub(super) parties: Option<usize>,
    /// With the option `by`, the rows of each value of that column.
    pub(super) groups: Option<Vec<(String, Transcript)>>,
}

impl Transcript {
    /// With the option `by`, one transcript for each value of that column, in the order of the file.
    pub fn groups(&self) -> Option<Vec<(String, Transcript)>> {
        self.groups.clone()
    }
}

/// Whether a name or a title says that the counts are coincidences, in any of the usual languages.
pub(super) fn speaks_of_coincidences(text: &str) -> bool {
    let text = text.to_lowercase();
    text == "cc" || ["coinc", "coïnc", "koinz", "coins"].iter().any(|word| text.contains(word))
}
