//! What a file of counts says, before it has a meaning.

use super::tally::Row;
use crate::Error;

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
    /// Whether the settings are angles of polarisers, which stand in ascending order.
    pub(super) has_angles: bool,
    pub(super) is_from_processor: bool,
    /// With the option `by`, the name of each group of rows.
    pub(super) group_names: Option<Vec<String>>,
    /// Why the option `where` kept no row.
    pub(super) no_match: Option<Error>,
}

impl Transcript {
    /// With the option `by`, one transcript for each value of that column, in the order of the file. A value
    /// that has no trials is left out.
    pub fn groups(&self) -> Option<Vec<(String, Transcript)>> {
        let empty = Self { rows: Vec::new(), group_names: None, ..self.clone() };
        let mut groups: Vec<_> =
            self.group_names.as_ref()?.iter().map(|name| (name.clone(), empty.clone())).collect();
        for row in &self.rows {
            groups[usize::from(row.group)].1.rows.push(row.clone());
        }
        groups.retain(|(_, group)| group.has_trials());
        Some(groups)
    }

    pub(super) fn has_trials(&self) -> bool {
        self.rows.iter().any(|row| row.count > 0)
    }

    /// The same for a table that was made from JSON, whose rows are no lines of the file.
    pub(super) fn without_lines(mut self) -> Self {
        self.rows.iter_mut().for_each(|row| row.line = 1);
        self.notes[0] = "JSON that holds a table".into();
        self
    }
}

/// Whether a name or a title says that the counts are coincidences, in any of the usual languages.
pub(super) fn speaks_of_coincidences(text: &str) -> bool {
    let text = text.to_lowercase();
    text == "cc" || ["coinc", "coïnc", "koinz", "coins"].iter().any(|word| text.contains(word))
}
