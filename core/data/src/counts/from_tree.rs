//! Finding the counts in a tree: maps from bit strings to counts, labelled or not, or flat records.

use std::collections::{BTreeMap, BTreeSet};

use super::header::{Columns, setting_columns};
use super::options::Options;
use super::tally::{Key, Tally};
use super::transcript::{Transcript, speaks_of_coincidences};
use crate::error::quoted;
use crate::tree::{Kind, Tree, Value};
use crate::{Error, Result, listed, number};

/// Beside one of these keys, everything else describes the run.
const CONTENT_KEYS: [&str; 5] = ["counts", "coincidences", "results", "data", "experiments"];
const LABEL_KEYS: [&str; 7] = ["setting", "settings", "label", "labels", "basis", "bases", "name"];

pub(super) fn read(tree: &Tree, parties: Option<usize>, options: &Options) -> Result<Transcript> {
    let Tree { values, preamble: before, .. } = tree;
    let mut search = Search {
        parties,
        blocks: Vec::new(),
        tally: Tally::default(),
        ignored: BTreeSet::new(),
        owners: BTreeMap::new(),
        columns: None,
    };
    for value in values {
        search.visit(value, None, 0)?;
    }

    let mut notes = vec![match &search.columns {
        Some(columns) => format!("JSON with {} records; {}", search.tally.additions, columns.describe()),
        None => format!("JSON with {} sets of counts", search.blocks.len()),
    }];
    if !before.trim().is_empty() {
        notes.push(format!("not read, before the first bracket: {}", quoted(before.trim())));
    }
    if !search.ignored.is_empty() {
        notes.push(format!("keys not read: {}", listed(search.ignored.iter().map(|key| quoted(key)))));
    }
    if let Some(labels) = options.settings {
        if labels.len() != search.blocks.len() {
            let (given, found) = (labels.len(), search.blocks.len());
            return Err(Error::malformed(format!(
                "the option `settings` has {given} labels for {found} sets of counts"
            )));
        }
        search
            .blocks
            .iter_mut()
            .zip(labels)
            .for_each(|(block, label)| block.label = Some(label.replace(['\n', '\r'], " ")));
        notes.push(format!("their settings, from the option `settings`: {}", listed(labels.iter().cloned())));
    }

    let (mut tally, mut key) = (search.tally, Key::default());
    for block in &search.blocks {
        let Some(label) = &block.label else {
            return Err(Error::malformed(format!(
                    "these counts have no label: give the settings of all {} sets, in order, with the option `settings`, \
                     such as `11,12,21,22` or `XXY,XYX,YXX,YYY`",
                    search.blocks.len()
                )).at_line(block.line));
        };
        for (outcomes, value) in block.counts {
            key.set_settings([label.as_str()].into_iter());
            key.add_outcomes([outcomes.as_str()].into_iter());
            tally.add(&key, count(value)?, value.line)?;
        }
    }
    if tally.additions > tally.distinct() && search.columns.is_none() {
        notes.push("sets of counts with the same settings are added up".into());
    }
    Ok(Transcript {
        rows: tally.into_rows(),
        notes,
        warnings: Vec::new(),
        has_coincidences: speaks_of_coincidences(before) || values.iter().any(names_coincidences),
        ..Transcript::default()
    })
}

fn count(value: &Value) -> Result<u64> {
    let text = value.as_text().ok_or_else(|| Error::malformed("expected a count"));
    text.and_then(|text| number::count(text, Some(','))).map_err(|error| error.at_line(value.line))
}

fn names_coincidences(value: &Value) -> bool {
    match &value.kind {
        Kind::Text(text) => text.len() > 2 && speaks_of_coincidences(text),
        Kind::List(items) => items.iter().any(names_coincidences),
        Kind::Map(entries) => {
            entries.iter().any(|(key, value)| speaks_of_coincidences(key) || names_coincidences(value))
        }
    }
}

/// The counts for one list of settings.
struct Block<'a> {
    label: Option<String>,
    line: u64,
    counts: &'a [(String, Value)],
}

struct Search<'a> {
    parties: Option<usize>,
    blocks: Vec<Block<'a>>,
    /// The flat records, and the keys of the last of them.
    tally: Tally,
    columns: Option<Columns>,
    ignored: BTreeSet<&'a str>,
    /// For each label that is a key, the map that it stands in.
    owners: BTreeMap<String, usize>,
}

impl<'a> Search<'a> {
    /// `owner` identifies the map whose key gave the label, or is 0.
    fn visit(&mut self, value: &'a Value, label: Option<&str>, owner: usize) -> Result<()> {
        let entries = match &value.kind {
            Kind::Text(text) => {
                return Err(Error::malformed(format!("expected counts, but found {}", quoted(text)))
                    .at_line(value.line));
            }
            Kind::List(items) => return items.iter().try_for_each(|item| self.visit(item, label, owner)),
            Kind::Map(entries) => entries,
        };
        let field = |keys: &[&str], wanted: fn(&Value) -> bool| {
            keys.iter().find_map(|key| {
                entries.iter().find(|(name, value)| name.trim().eq_ignore_ascii_case(key) && wanted(value))
            })
        };
        if let Some((content_key, content)) = field(&CONTENT_KEYS, holds_map) {
            let by_party = setting_columns(entries.iter().map(|(key, _)| key), self.parties);
            let own: Vec<&(String, Value)> = match by_party {
                Some(columns) => columns.into_iter().map(|column| &entries[column]).collect(),
                None => field(&LABEL_KEYS, |value| value.as_label().is_some()).into_iter().collect(),
            };
            let is_read = |key: &str| key == content_key || own.iter().any(|(own, _)| own == key);
            self.ignored.extend(entries.iter().map(|(key, _)| key.as_str()).filter(|key| !is_read(key)));
            return match (&own[..], &content.kind) {
                ([(_, Value { kind: Kind::List(labels), .. })], Kind::List(items))
                    if labels.len() == items.len() =>
                {
                    labels
                        .iter()
                        .zip(items)
                        .try_for_each(|(label, item)| self.visit(item, label.as_label().as_deref(), 0))
                }
                ([_, ..], Kind::Map(_)) if label.is_none() => {
                    let parts: Option<Vec<String>> = own.iter().map(|(_, part)| part.as_label()).collect();
                    self.visit(content, parts.map(|parts| parts.join(",")).as_deref(), 0)
                }
                _ => self.visit(content, label, owner),
            };
        }
        if entries.iter().any(|(_, value)| holds_map(value)) {
            for (key, inner) in entries {
                if holds_counts(inner) {
                    self.visit(inner, Some(key), entries.as_ptr().addr())?;
                } else {
                    self.ignored.insert(key);
                }
            }
            return Ok(());
        }
        if entries.is_empty() || entries.iter().any(|(key, _)| is_outcome(key)) {
            if let Some((_, list)) = entries.iter().find(|(_, value)| value.as_text().is_none()) {
                let why = "a list does not say which outcome each count is for: use a map from bit strings to counts";
                return Err(Error::malformed(why).at_line(list.line));
            }
            // Two runs side by side, such as a simulation and a device, are not one experiment.
            if let Some(label) =
                label.filter(|label| *self.owners.entry((*label).to_owned()).or_insert(owner) != owner)
            {
                let why = format!(
                    "{} stands in more than one place: keep one experiment in the file",
                    quoted(label)
                );
                return Err(Error::malformed(why).at_line(value.line));
            }
            self.blocks.push(Block { label: label.map(str::to_owned), line: value.line, counts: entries });
            return Ok(());
        }
        self.record(entries, value.line)
    }

    /// A row of a table, written as a map.
    fn record(&mut self, entries: &[(String, Value)], line: u64) -> Result<()> {
        let names: Vec<String> = entries.iter().map(|(key, _)| key.clone()).collect();
        let invalid = |why: &str| Error::malformed(why).at_line(line);
        let known = self.columns.take();
        let had_count = known.as_ref().map(|columns| columns.count.is_some());
        let columns = known
            .filter(|columns| columns.names == names)
            .or_else(|| Columns::from_names(&names, self.parties).ok());
        let columns = columns.filter(|columns| columns.wide.is_empty()).ok_or_else(|| {
            invalid("expected a map from bit strings to counts, or a record such as {\"x\": 0, \"y\": 1, \"a\": 0, \"b\": 0, \"count\": 5}")
        })?;
        if had_count.is_some_and(|had| had != columns.count.is_some()) {
            return Err(invalid("some records have a count and others have none"));
        }
        let cells = |columns: &[usize]| -> Result<Vec<String>> {
            columns
                .iter()
                .map(|&column| {
                    entries[column].1.as_label().ok_or_else(|| invalid("expected a setting or an outcome"))
                })
                .collect()
        };
        let mut key = Key::default();
        key.set_settings(cells(&columns.settings)?.iter().map(String::as_str));
        key.add_outcomes(cells(&columns.outcomes)?.iter().map(String::as_str));
        self.tally.add(&key, columns.count.map_or(Ok(1), |column| count(&entries[column].1))?, line)?;
        self.columns = Some(columns);
        Ok(())
    }
}

fn holds_map(value: &Value) -> bool {
    match &value.kind {
        Kind::Text(_) => false,
        Kind::List(items) => items.iter().any(holds_map),
        Kind::Map(_) => true,
    }
}

/// Whether there is a map from outcomes to numbers somewhere inside.
fn holds_counts(value: &Value) -> bool {
    match &value.kind {
        Kind::Text(_) => false,
        Kind::List(items) => items.iter().any(holds_counts),
        Kind::Map(entries) => entries
            .iter()
            .any(|(key, value)| if holds_map(value) { holds_counts(value) } else { is_outcome(key) }),
    }
}

fn is_outcome(key: &str) -> bool {
    let key = key.trim();
    key.starts_with("0x")
        || key.starts_with("0b")
        || (!key.is_empty()
            && key.chars().all(|letter| letter.is_ascii_digit() || "+-−,()[]|<>⟩ ".contains(letter)))
}
