//! Finding the counts in a tree: maps from bit strings to counts, labelled or not, or flat records.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::header::setting_columns;
use super::label::{as_settings, splittings};
use super::options::Options;
use crate::error::quoted;
use crate::formats::REGISTERS;
use crate::table::with_primes;
use crate::tree::{Kind, Value, is_outcome};
use crate::{Error, Result};

/// Beside one of these keys, everything else describes the run.
pub(super) const CONTENT_KEYS: [&str; 8] = [
    "counts",
    "coincidences",
    "measurement_counts",
    "measurementCounts",
    "histogram",
    "results",
    "data",
    "experiments",
];
const LABEL_KEYS: [&str; 11] = [
    "setting",
    "settings",
    "basis",
    "bases",
    "observable",
    "pauli",
    "measurement",
    "label",
    "labels",
    "name",
    "circuit",
];
/// So many of them, from the first, name nothing but settings.
const SURE_LABEL_KEYS: usize = 4;
/// The column for an outer level of keys. The next level has `key2`.
pub(super) const KEY: &str = "key";
/// The most fields that describe one set of counts.
const MAX_FIELDS: usize = 64;

/// A map from outcomes to counts, or a flat record, with what the maps around it say.
pub(super) struct Set<'a> {
    pub value: &'a Value,
    pub is_record: bool,
    pub context: Context<'a>,
}

#[derive(Clone, Default)]
pub(super) struct Context<'a> {
    pub label: Option<String>,
    /// The number, from 1, of the map whose key gave the label, or 0.
    pub owner: usize,
    /// Names with values: the columns that the counts would have in a table.
    pub fields: Vec<Rc<(String, String)>>,
    /// The names of the parts of each bit string.
    pub registers: &'a [Value],
}

impl Context<'_> {
    pub fn field(&self, name: &str) -> Option<&str> {
        self.fields.iter().rfind(|field| field.0 == name).map(|field| field.1.as_str())
    }

    fn add(&mut self, name: &str, value: String) {
        if self.fields.len() < MAX_FIELDS {
            self.fields.push(Rc::new((name.to_owned(), value)));
        }
    }

    /// Adds a key that gives no settings.
    fn add_key(&mut self, key: String) {
        let mut names = (1..).map(|level| if level == 1 { KEY.into() } else { format!("{KEY}{level}") });
        let free = names.find(|name| self.field(name).is_none());
        self.add(&free.unwrap_or_default(), key);
    }

    /// Takes a label. One from a key further out then names a run.
    fn relabel(&mut self, label: Option<String>, owner: usize) {
        self.owner = owner;
        if let Some(outer) = std::mem::replace(&mut self.label, label) {
            self.add_key(outer);
        }
    }
}

pub(super) struct Search<'a> {
    parties: Option<usize>,
    options: &'a Options<'a>,
    maps: usize,
    pub sets: Vec<Set<'a>>,
    pub ignored: BTreeSet<&'a str>,
}

impl<'a> Search<'a> {
    pub fn of(values: &'a [Value], parties: Option<usize>, options: &'a Options) -> Result<Self> {
        let mut search = Self { parties, options, maps: 0, sets: Vec::new(), ignored: BTreeSet::new() };
        values.iter().try_for_each(|value| search.visit(value, &Context::default()))?;
        Ok(search)
    }

    /// The settings in a name, if it has some. They may be those of the option `setting_names`.
    fn label(&self, name: &str) -> Option<String> {
        let is_known = |piece: &&str| {
            self.options
                .setting_names
                .into_iter()
                .flatten()
                .flatten()
                .any(|own| own.trim().eq_ignore_ascii_case(piece))
        };
        let is_named = self.options.setting_names.is_some()
            && splittings(&with_primes(name)).any(|pieces| pieces.len() > 1 && pieces.iter().all(is_known));
        if is_named { Some(name.to_owned()) } else { as_settings(name) }
    }

    fn visit(&mut self, value: &'a Value, outer: &Context<'a>) -> Result<()> {
        let entries = match &value.kind {
            Kind::Text(text) => {
                return Err(Error::malformed(format!("expected counts, but found {}", quoted(text)))
                    .at_line(value.line));
            }
            Kind::List(items) => {
                // A pair of a label and its counts, as `zip` makes it.
                if let [label, counts @ Value { kind: Kind::Map(_), .. }] = &items[..]
                    && let Some(label) = label.as_label()
                {
                    let mut context = outer.clone();
                    context.relabel(Some(label), 0);
                    return self.visit(counts, &context);
                }
                return items.iter().try_for_each(|item| self.visit(item, outer));
            }
            Kind::Map(entries) => entries,
        };
        if entries.iter().any(|(_, value)| value.holds_map()) {
            return self.record_of_counts(entries, outer.clone());
        }
        let is_record = !entries.is_empty() && !entries.iter().any(|(key, _)| is_outcome(key));
        let has_labels =
            entries.iter().all(|(key, value)| value.as_text().is_none() && as_settings(key).is_some());
        if let Some((_, list)) =
            entries.iter().find(|(_, value)| (!is_record || has_labels) && value.as_text().is_none())
        {
            let why =
                "a list does not say which outcome each count is for: use a map from bit strings to counts";
            return Err(Error::malformed(why).at_line(list.line));
        }
        self.sets.push(Set { value, is_record, context: outer.clone() });
        Ok(())
    }

    /// A map with counts further in: under one of the [`CONTENT_KEYS`], or under keys that label them.
    fn record_of_counts(&mut self, entries: &'a [(String, Value)], mut context: Context<'a>) -> Result<()> {
        let named = |key: &str| entries.iter().find(|(name, _)| name.trim().eq_ignore_ascii_case(key));
        let content = CONTENT_KEYS.iter().find_map(|key| named(key).filter(|(_, value)| value.holds_map()));
        let inner: Vec<_> = content.map_or_else(
            || entries.iter().filter(|(_, value)| value.holds_counts()).collect(),
            |content| vec![content],
        );
        let (own, label, is_sure) = self.own_label(entries);
        for (key, value) in entries.iter().filter(|(_, value)| !value.holds_counts()) {
            if key == REGISTERS {
                context.registers = value.items();
            } else if !own.contains(&key.as_str()) && content.is_none_or(|(name, _)| name != key) {
                self.ignored.insert(key);
            }
            // Metadata often keep the back end one level down.
            let nested = value.entries().iter().filter(|_| key.to_lowercase().starts_with("meta"));
            for (key, value) in nested.map(|(key, value)| (key, value)).chain([(key, value)]) {
                if let Some(text) = value.as_label().filter(|_| key != REGISTERS) {
                    context.add(key, text);
                }
            }
        }
        let unread = entries
            .iter()
            .filter(|(key, value)| content.is_some_and(|(name, _)| name != key) && value.holds_counts());
        self.ignored.extend(unread.map(|(key, _)| key.as_str()));

        if let Some((_, content)) = content {
            let labels =
                LABEL_KEYS.iter().filter_map(|key| named(key)).map(|(key, labels)| (key, labels.items()));
            if let Some((key, labels)) = labels
                .into_iter()
                .find(|(_, labels)| !labels.is_empty() && labels.len() == content.items().len())
            {
                self.ignored.remove(key.as_str());
                context.fields.retain(|field| field.0 != *key);
                return labels.iter().zip(content.items()).try_for_each(|(label, item)| {
                    let mut context = context.clone();
                    context.relabel(label.as_label(), 0);
                    self.visit(item, &context)
                });
            }
        }
        let is_labelled = context.label.as_deref().is_some_and(|label| self.label(label).is_some());
        if label.is_some() && (is_sure || !is_labelled) {
            context.relabel(label, 0);
        }
        if let Some((_, content)) = content {
            return self.visit(content, &context);
        }
        self.maps += 1;
        let owner = self.maps;
        for (key, value) in inner {
            let mut context = context.clone();
            match (self.label(key), context.label.clone()) {
                (Some(label), _) => context.relabel(Some(label), owner),
                // One level of keys for each party.
                (None, Some(outer)) if key.len() == 1 && outer.split(',').all(|part| part.len() == 1) => {
                    context.label = Some(format!("{outer},{key}"));
                }
                (None, Some(outer)) if self.label(&outer).is_some() => context.add_key(key.clone()),
                (None, _) => context.relabel(Some(key.clone()), owner),
            }
            self.visit(value, &context)?;
        }
        Ok(())
    }

    /// The keys that give a record's settings, the label that they make, and whether they can mean nothing else.
    fn own_label(&self, entries: &'a [(String, Value)]) -> (Vec<&'a str>, Option<String>, bool) {
        let plain: Vec<_> =
            entries.iter().filter_map(|(key, value)| Some((key, value.as_label()?))).collect();
        if let Some(columns) = setting_columns(plain.iter().map(|(key, _)| *key), self.parties) {
            let (keys, parts): (Vec<&str>, Vec<&str>) =
                columns.iter().map(|&column| (plain[column].0.as_str(), plain[column].1.as_str())).unzip();
            return (keys, Some(parts.join(",")), true);
        }
        let found = LABEL_KEYS.iter().enumerate().find_map(|(rank, wanted)| {
            let (key, text) = plain.iter().find(|(key, _)| key.trim().eq_ignore_ascii_case(wanted))?;
            let is_sure = rank < SURE_LABEL_KEYS;
            // A circuit's number is no label.
            let label = self.label(text).filter(|_| *wanted != "circuit" || text.parse::<u64>().is_err());
            Some((vec![key.as_str()], Some(label.or(is_sure.then(|| text.clone()))?), is_sure))
        });
        found.unwrap_or_default()
    }
}
