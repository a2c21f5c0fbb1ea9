//! From the sets of counts in a tree to rows.

use std::collections::{BTreeMap, BTreeSet};

use super::header::{Columns, outcome_columns};
use super::label::as_settings;
use super::options::Options;
use super::runs::{Group, Runs, keep_apart};
use super::sets::{KEY, Search, Set};
use super::tally::{Key, Tally};
use super::transcript::{Transcript, speaks_of_coincidences};
use crate::error::quoted;
use crate::tree::{Kind, Tree, Value};
use crate::{Error, Result, listed, number};

/// The column that numbers the maps of labels, where nothing else tells them apart.
const PART: &str = "part";
/// The most names of fields that can serve as columns.
const MAX_COLUMNS: usize = 256;

pub(super) fn read(tree: &Tree, parties: Option<usize>, options: &Options) -> Result<Transcript> {
    let Search { sets: found, ignored, .. } = Search::of(&tree.values, parties, options)?;
    let records: Vec<Option<Vec<Value>>> = found.iter().map(|set| as_records(set, parties)).collect();
    let mut sets = Vec::new();
    for (set, records) in found.into_iter().zip(&records) {
        match records {
            Some(records) => sets.extend(records.iter().map(|value| Set {
                value,
                is_record: true,
                context: set.context.clone(),
            })),
            None => sets.push(set),
        }
    }
    let mut reader = Reader::new(&sets, parties, options)?;
    let kept = reader.kept(&sets)?;
    let labels = reader.labels(&sets, &kept)?;
    for (&(place, group), label) in kept.iter().zip(&labels) {
        let set = &sets[place];
        let added = if set.is_record { reader.record(set, group) } else { reader.counts(set, group, label) };
        added.map_err(|error| error.or_at_line(set.value.line))?;
    }

    let Reader { tally, runs, columns, mut notes, .. } = reader;
    notes.insert(
        0,
        match &columns {
            Some(columns) => {
                format!("{} with {} records; {}", tree.format, tally.additions, columns.describe())
            }
            None => format!("{} with {} set(s) of counts", tree.format, kept.len()),
        },
    );
    if !tree.preamble.trim().is_empty() {
        notes.push(format!("not read, before the counts: {}", quoted(tree.preamble.trim())));
    }
    if !ignored.is_empty() {
        notes.push(format!("keys not read: {}", listed(ignored.iter().map(|key| quoted(key)))));
    }
    if let Some(Set { context, .. }) =
        sets.first().filter(|set| !set.is_record && set.context.registers.len() > 1)
    {
        let names = listed(context.registers.iter().map(|name| quoted(name.as_text().unwrap_or_default())));
        notes.push(format!("the outcomes are those of the registers {names}, from left to right"));
    }
    let repeats = tally.additions > tally.distinct();
    if repeats && columns.is_none() {
        notes.push("sets of counts with the same settings are added up".into());
    }
    let mut words = tree.names.iter().chain([&tree.preamble]);
    let mut transcript = Transcript {
        rows: tally.into_rows(),
        notes,
        warnings: tree.warnings.clone(),
        has_coincidences: words.any(|text| speaks_of_coincidences(text))
            || tree.values.iter().any(names_coincidences),
        is_from_processor: tree.is_from_processor,
        ..Transcript::default()
    };
    runs.finish(&mut transcript, columns.is_some_and(|columns| columns.count.is_none()), repeats);
    Ok(transcript)
}

struct Reader<'a> {
    parties: Option<usize>,
    options: &'a Options<'a>,
    /// The names of all fields, as the columns of a table.
    names: Vec<String>,
    runs: Runs<'a>,
    tally: Tally,
    key: Key,
    /// What the keys of the last flat record hold.
    columns: Option<Columns>,
    notes: Vec<String>,
}

impl<'a> Reader<'a> {
    fn new(sets: &[Set], parties: Option<usize>, options: &'a Options<'a>) -> Result<Self> {
        let mut names: Vec<String> = Vec::new();
        for set in sets {
            let own = set.value.entries().iter().filter(|_| set.is_record).map(|(key, _)| key.as_str());
            let key = is_key_a_field(set, options).then_some(KEY);
            for name in set.context.fields.iter().map(|field| field.0.as_str()).chain(own).chain(key) {
                if names.len() < MAX_COLUMNS && names.iter().all(|known| known != name) {
                    names.push(name.to_owned());
                }
            }
        }
        let first_record = sets
            .iter()
            .find(|set| set.is_record)
            .and_then(|set| Columns::from_names(&keys(set.value), parties).ok());
        let used: Vec<&String> = first_record
            .iter()
            .flat_map(|columns| columns.used().map(|column| &columns.names[column]))
            .collect();
        let watched: Vec<usize> = (0..names.len()).filter(|&place| !used.contains(&&names[place])).collect();
        let read: Vec<usize> = (0..names.len()).filter(|place| !watched.contains(place)).collect();
        if sets.iter().any(|set| set.context.owner > 1) {
            names.push(PART.into());
        }
        let runs = Runs::new(&names, watched.into_iter(), false, options)?
            .apart_from(|place| read.contains(&place))?;
        Ok(Self {
            parties,
            options,
            names,
            runs,
            tally: Tally::default(),
            key: Key::default(),
            columns: None,
            notes: Vec::new(),
        })
    }

    /// A set's value in each column.
    fn cells(&self, set: &Set) -> Vec<String> {
        let cell = |name: &String| {
            let own = set.value.get(name).filter(|_| set.is_record).and_then(Value::as_label);
            own.or_else(|| set.context.field(name).map(str::to_owned)).or_else(|| match name.as_str() {
                KEY if is_key_a_field(set, self.options) => set.context.label.clone(),
                PART => Some(set.context.owner.to_string()),
                _ => None,
            })
        };
        self.names.iter().map(|name| cell(name).unwrap_or_default()).collect()
    }

    /// The places of the sets that the option `where` keeps, each with its group.
    fn kept(&mut self, sets: &[Set]) -> Result<Vec<(usize, Group)>> {
        let mut kept = Vec::new();
        for (place, set) in sets.iter().enumerate() {
            let cells = self.cells(set);
            kept.extend(self.runs.group(|column| &cells[column])?.map(|group| (place, group)));
        }
        Ok(kept)
    }

    /// The label of each set that is kept.
    fn labels(&mut self, sets: &[Set], kept: &[(usize, Group)]) -> Result<Vec<String>> {
        if let Some(labels) = self.options.settings {
            return self.given_labels(sets, kept, labels);
        }
        let mut owners: BTreeMap<(Group, &str), &Set> = BTreeMap::new();
        let mut labels = Vec::new();
        for &(place, group) in kept {
            let set = &sets[place];
            if set.is_record || self.options.setting_bits.is_some() {
                labels.push(String::new());
                continue;
            }
            let label = set.context.label.as_deref().filter(|_| !is_key_a_field(set, self.options));
            let label = label.ok_or_else(|| unlabelled(kept.len()).at_line(set.value.line))?;
            // Two runs side by side, such as a simulation and a device, are not one experiment.
            let first = *owners.entry((group, label)).or_insert(set);
            if first.context.owner != set.context.owner && first.context.owner.min(set.context.owner) > 0 {
                let (one, other) = (self.cells(first), self.cells(set));
                let column =
                    (0..one.len()).find(|&column| one[column] != other[column]).unwrap_or(one.len() - 1);
                if self.names[column].starts_with(KEY) || self.names[column] == PART {
                    let advice = keep_apart(&self.names[column], &one[column]);
                    let why = format!(
                        "{} stands in more than one place, so the file has several runs: {advice}",
                        quoted(label)
                    );
                    return Err(Error::ambiguous(why).at_line(set.value.line));
                }
            }
            labels.push(label.to_owned());
        }
        Ok(labels)
    }

    /// The labels of the option `settings`: one for each set of the file, or repeated within each group.
    fn given_labels(
        &mut self,
        sets: &[Set],
        kept: &[(usize, Group)],
        given: &[String],
    ) -> Result<Vec<String>> {
        if sets.iter().any(|set| set.is_record) {
            return Err(Error::malformed(
                "the file gives each trial its settings: leave the option `settings` out",
            ));
        }
        let mut sizes: BTreeMap<Group, usize> = BTreeMap::new();
        let mut positions = Vec::new();
        for &(place, group) in kept {
            let size = sizes.entry(group).or_default();
            positions.push(if given.len() == sets.len() { place } else { *size });
            *size += 1;
        }
        let misfit = sizes.values().find(|size| given.is_empty() || !size.is_multiple_of(given.len()));
        if let Some(found) = misfit.filter(|_| given.len() != sets.len()) {
            return Err(Error::malformed(format!(
                "the option `settings` has {} labels for {found} sets of counts",
                given.len()
            )));
        }
        let repeats = positions.iter().any(|&position| position >= given.len());
        if repeats {
            self.check_cycles(sets, kept, &positions, given.len())?;
        }
        let ending = if repeats { ", over and over" } else { "" };
        self.notes.push(format!(
            "their settings, from the option `settings`: {}{ending}",
            listed(given.iter().cloned())
        ));
        Ok(positions
            .iter()
            .map(|position| given[position % given.len()].replace(['\n', '\r'], " "))
            .collect())
    }

    /// Labels that repeat run through one run after another. If the runs take turns, they would be the wrong ones.
    fn check_cycles(
        &self,
        sets: &[Set],
        kept: &[(usize, Group)],
        positions: &[usize],
        period: usize,
    ) -> Result<()> {
        let rows: Vec<Vec<String>> = kept.iter().map(|&(place, _)| self.cells(&sets[place])).collect();
        for (column, name) in self.names.iter().enumerate() {
            let (mut runs, mut cycles) = (BTreeMap::<_, Vec<usize>>::new(), BTreeSet::new());
            for ((row, &(_, group)), position) in rows.iter().zip(kept).zip(positions) {
                runs.entry((group, &row[column])).or_default().push(position % period);
                cycles.insert((group, position / period, &row[column]));
            }
            let is_whole = runs.values().all(|labels| labels.len().is_multiple_of(period));
            // A column that follows the labels names the circuits, unless it counts a sweep.
            let follows_labels = cycles.len() == rows.len()
                && runs.values().all(|labels| labels.iter().all(|label| *label == labels[0]));
            if is_whole
                && cycles.len() > rows.len() / period
                && (!follows_labels || name.starts_with("parameter"))
            {
                let advice = keep_apart(name, &rows[0][column]);
                return Err(Error::ambiguous(format!(
                    "the runs of {} take turns, so the labels of the option `settings` cannot simply repeat: {advice}",
                    quoted(name)
                )));
            }
        }
        Ok(())
    }

    fn counts(&mut self, set: &Set, group: Group, label: &str) -> Result<()> {
        let (cells, names) = (self.cells(set), register_names(set));
        let by_party = outcome_columns(&names, self.parties).filter(|_| self.options.bits.is_none());
        for (place, (outcomes, value)) in set.value.entries().iter().enumerate() {
            self.key.set_settings(group, [label].into_iter());
            if place == 0 && !label.is_empty() {
                self.runs.observe(|column| &cells[column], self.key.bytes());
            }
            let parts: Vec<&str> = by_party.iter().flat_map(|_| outcomes.split(' ')).collect();
            match by_party
                .as_ref()
                .filter(|_| parts.len() == names.len() && parts.iter().all(|part| part.len() == 1))
            {
                Some(columns) => self.key.add_outcomes(columns.iter().map(|&column| parts[column])),
                None => self.key.add_outcomes([outcomes.as_str()].into_iter()),
            }
            if label.is_empty() {
                self.runs.observe(|column| &cells[column], self.key.bytes());
            }
            self.tally.add(&self.key, count(value)?, value.line)?;
        }
        Ok(())
    }

    /// A row of a table, written as a map.
    fn record(&mut self, set: &Set, group: Group) -> Result<()> {
        let (entries, names) = (set.value.entries(), keys(set.value));
        let known = self.columns.take();
        let had_count = known.as_ref().map(|columns| columns.count.is_some());
        let columns = known
            .filter(|columns| columns.names == names)
            .or_else(|| Columns::from_names(&names, self.parties).ok());
        let columns = columns.filter(|columns| columns.wide.is_empty()).ok_or_else(|| {
            Error::malformed("expected a map from bit strings to counts, or a record such as {\"x\": 0, \"y\": 1, \"a\": 0, \"b\": 0, \"count\": 5}")
        })?;
        if had_count.is_some_and(|had| had != columns.count.is_some()) {
            return Err(Error::malformed("some records have a count and others have none"));
        }
        let texts = |columns: &[usize]| -> Result<Vec<String>> {
            let text = |&column: &usize| {
                entries[column]
                    .1
                    .as_label()
                    .ok_or_else(|| Error::malformed("expected a setting or an outcome"))
            };
            columns.iter().map(text).collect()
        };
        let cells = self.cells(set);
        self.key.set_settings(group, texts(&columns.settings)?.iter().map(String::as_str));
        self.runs.observe(|column| &cells[column], self.key.bytes());
        self.key.add_outcomes(texts(&columns.outcomes)?.iter().map(String::as_str));
        self.tally.add(
            &self.key,
            columns.count.map_or(Ok(1), |column| count(&entries[column].1))?,
            set.value.line,
        )?;
        self.columns = Some(columns);
        Ok(())
    }
}

/// Whether the key above a set gives no settings, and so may name a run.
fn is_key_a_field(set: &Set, options: &Options) -> bool {
    let names_no_settings = |label: &String| options.setting_names.is_none() && as_settings(label).is_none();
    set.context.owner > 0
        && set
            .context
            .label
            .as_ref()
            .is_some_and(|label| set.is_record || options.setting_bits.is_some() || names_no_settings(label))
}

/// Counts as flat records, if their registers are named as the columns of settings and outcomes are.
fn as_records(set: &Set, parties: Option<usize>) -> Option<Vec<Value>> {
    let names = register_names(set);
    Columns::from_names(&names, parties).ok()?;
    let record = |(string, count): &(String, Value)| {
        let parts = names.iter().cloned().zip(string.split(' ').map(|part| Value::text(part, count.line)));
        Value::map(parts.chain([("count".into(), count.clone())]).collect(), count.line)
    };
    Some(set.value.entries().iter().map(record).collect())
}

fn register_names(set: &Set) -> Vec<String> {
    set.context.registers.iter().filter_map(Value::as_label).collect()
}

fn keys(record: &Value) -> Vec<String> {
    record.entries().iter().map(|(key, _)| key.clone()).collect()
}

fn unlabelled(sets: usize) -> Error {
    Error::malformed(match sets {
        1 => "there is one set of counts, and a Bell test needs several settings. If bits of each string chose them, name \
              those with the option `setting_bits`, counting from 0 at the right. If not, save the counts of all settings \
              in one file"
            .into(),
        _ => format!(
            "these counts have no label: give the settings of all {sets} sets, in order, with the option `settings`, such as \
             `11,12,21,22` or `XXY,XYX,YXX,YYY`"
        ),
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
            let has_word = |key: &str| key.bytes().any(|byte| byte.is_ascii_alphabetic());
            entries
                .iter()
                .any(|(key, value)| has_word(key) && speaks_of_coincidences(key) || names_coincidences(value))
        }
    }
}
