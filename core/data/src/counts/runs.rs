//! The columns that are neither settings, outcomes nor counts, and may tell several experiments apart.
//!
//! The option `where` picks rows by them, and the option `by` makes groups. Where rows are added up across such
//! a column, a warning names it.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::options::Options;
use super::transcript::Transcript;
use crate::error::quoted;
use crate::table::{cleaned, words_of};
use crate::{Error, Result, listed, number};

/// The most groups.
pub(super) const MAX_GROUPS: usize = 1000;
/// A column with more values, or with longer ones, is not taken to tell runs apart.
const MAX_VALUES: usize = 2000;
const MAX_LENGTH: usize = 200;
/// So many columns are watched.
const MAX_WATCHED: usize = 64;
/// In a log, a run has at least this many trials on average.
const LEAST_TRIALS: u64 = 8;

const REMARKS: [&str; 8] =
    ["remark", "remarks", "note", "notes", "comment", "comments", "bemerkung", "description"];
/// Words for what numbers or times the trials of a log. In a table of counts they may name runs after all.
const COUNTERS: [&str; 19] = [
    "trial",
    "round",
    "shot",
    "shots",
    "index",
    "event",
    "row",
    "t",
    "time",
    "timestamp",
    "tag",
    "timetag",
    "when",
    "clock",
    "delay",
    "total",
    "duration",
    "singles",
    "accidentals",
];

/// The number of a group, from 0.
pub(super) type Group = u16;

pub(super) struct Runs<'a> {
    filters: Vec<Filter<'a>>,
    by: Option<Column>,
    /// The name of each group as the file first spells it, and the group of each value.
    groups: (Vec<String>, FxHashMap<String, Group>),
    watched: Vec<Watched>,
    rows: u64,
    kept: u64,
}

struct Column {
    place: usize,
    name: String,
    /// The value above, where an empty cell repeats it, as one of several merged cells does.
    above: Option<String>,
    was_filled_down: bool,
}

struct Filter<'a> {
    column: Column,
    wanted: &'a str,
    is_met: bool,
    /// The first values, for a message.
    seen: Vec<String>,
}

struct Watched {
    place: usize,
    name: String,
    /// For each value: its number, the settings that it first had, and whether it had others.
    values: FxHashMap<Box<str>, (usize, u64, bool)>,
    last: Box<str>,
    /// For each list of settings, the number of the value that it first had.
    settings: FxHashMap<u64, usize>,
    do_settings_repeat: bool,
}

impl<'a> Runs<'a> {
    /// `others` are the places in `names` that are not read. In a table, an empty cell repeats the one above.
    pub fn new(
        names: &[String],
        others: impl Iterator<Item = usize>,
        is_table: bool,
        options: &Options<'a>,
    ) -> Result<Self> {
        let column = |name: &str| {
            let place = place_of(name, names).ok_or_else(|| {
                let known: Vec<String> =
                    names.iter().filter(|name| !name.is_empty()).map(|name| quoted(name)).collect();
                let known =
                    if known.is_empty() { "none with a name".into() } else { listed(known.into_iter()) };
                Error::malformed(format!("the file has no column {}: it has {known}", quoted(name)))
            })?;
            Ok::<_, Error>(Column {
                place,
                name: names[place].clone(),
                above: is_table.then(String::new),
                was_filled_down: false,
            })
        };
        let filter = |(name, wanted): &'a (String, String)| {
            Ok(Filter { column: column(name)?, wanted, is_met: false, seen: Vec::new() })
        };
        let watched = others
            .filter(|&place| !names[place].is_empty() && !has_word(&names[place], &REMARKS))
            .map(|place| Watched {
                place,
                name: names[place].clone(),
                values: FxHashMap::default(),
                last: "".into(),
                settings: FxHashMap::default(),
                do_settings_repeat: false,
            });
        Ok(Self {
            filters: options.r#where.iter().map(filter).collect::<Result<_>>()?,
            by: options.by.map(column).transpose()?,
            groups: Default::default(),
            watched: watched.take(MAX_WATCHED).collect(),
            rows: 0,
            kept: 0,
        })
    }

    /// Refuses to pick or group rows by one of these columns, which hold the trials themselves.
    pub fn apart_from(self, is_read: impl Fn(usize) -> bool) -> Result<Self> {
        let mut chosen = self.filters.iter().map(|filter| &filter.column).chain(&self.by);
        match chosen.find(|column| is_read(column.place)) {
            Some(column) => Err(Error::malformed(format!(
                "{} is read as a setting, an outcome or a count, so it does not tell runs apart. Trials that are \
                 picked by their outcomes can show a violation where there is none",
                quoted(&column.name)
            ))),
            None => Ok(self),
        }
    }

    /// The group of the row with these cells, or none if it is not to be read.
    #[inline]
    pub fn group<'c>(&mut self, cell: impl Fn(usize) -> &'c str) -> Result<Option<Group>> {
        self.rows += 1;
        if self.filters.is_empty() && self.by.is_none() {
            self.kept += 1;
            return Ok(Some(0));
        }
        self.chosen_group(&cell)
    }

    fn chosen_group<'c>(&mut self, cell: &dyn Fn(usize) -> &'c str) -> Result<Option<Group>> {
        let mut is_kept = true;
        for filter in &mut self.filters {
            let value = filter.column.value(cell(filter.column.place));
            let is_met = is_same(&value, filter.wanted);
            (filter.is_met, is_kept) = (filter.is_met || is_met, is_kept && is_met);
            if filter.seen.len() < 50 && !filter.seen.contains(&value) {
                filter.seen.push(value);
            }
        }
        self.kept += u64::from(is_kept);
        let Some(by) = &mut self.by else { return Ok(is_kept.then_some(0)) };
        let (value, (names, numbers)) = (by.value(cell(by.place)), &mut self.groups);
        if !is_kept {
            return Ok(None);
        }
        let group = *numbers.entry(canonical(&value)).or_insert(names.len() as Group);
        if usize::from(group) == MAX_GROUPS {
            return Err(Error::too_large(format!(
                "the column {} has more than the limit of {MAX_GROUPS} values: give the option `by` one that names the runs",
                quoted(&by.name)
            )));
        }
        if usize::from(group) == names.len() {
            names.push(value);
        }
        Ok(Some(group))
    }

    /// Takes note of a row that is read. `settings` spells its group and its settings.
    #[inline]
    pub fn observe<'c>(&mut self, cell: impl Fn(usize) -> &'c str, settings: &[u8]) {
        if !self.watched.is_empty() {
            let settings = FxBuildHasher.hash_one(settings);
            self.watched.retain_mut(|watched| watched.observe(cell(watched.place), settings));
        }
    }

    /// Tells a transcript of its groups, its filters and its runs. `repeats` is whether some counts were added up.
    pub fn finish(self, transcript: &mut Transcript, is_log: bool, repeats: bool) {
        for Filter { column, wanted, .. } in &self.filters {
            transcript.notes.push(format!(
                "only the rows in which {} is {} are read: {} of {}",
                quoted(&column.name),
                quoted(wanted),
                self.kept,
                self.rows
            ));
        }
        if self.kept == 0 && self.rows > 0 {
            transcript.no_match = Some(self.filters.iter().find(|filter| !filter.is_met).map_or_else(
                || Error::malformed("no row has all the values of the option `where` at once"),
                |filter| no_value(&filter.column.name, filter.wanted, &filter.seen),
            ));
        }
        for column in self
            .filters
            .iter()
            .map(|filter| &filter.column)
            .chain(&self.by)
            .filter(|column| column.was_filled_down)
        {
            transcript
                .notes
                .push(format!("an empty cell of {} has the value above it", quoted(&column.name)));
        }
        let tells_runs = |watched: &&Watched| {
            let whole_runs = watched.values.values().filter(|(_, _, has_others)| *has_others).count();
            let is_long = !is_log || self.kept >= LEAST_TRIALS * watched.values.len() as u64;
            repeats && watched.do_settings_repeat && 2 * whole_runs >= watched.values.len() && is_long
        };
        let (counters, mut named): (Vec<_>, Vec<_>) =
            self.watched.iter().filter(tells_runs).partition(|watched| watched.is_counter());
        if named.is_empty() && !is_log {
            named.extend(counters.first());
        }
        for watched in named.into_iter().take(3) {
            let mut values: Vec<_> =
                watched.values.iter().map(|(value, (number, ..))| (number, cleaned(value))).collect();
            values.sort_unstable();
            transcript
                .warnings
                .push(pooled(&watched.name, &values.into_iter().map(|(_, value)| value).collect::<Vec<_>>()));
        }
        transcript.group_names = self.by.map(|_| self.groups.0);
    }
}

impl Column {
    fn value(&mut self, cell: &str) -> String {
        let is_plain = cell.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte));
        let value = if is_plain { cell.to_owned() } else { cleaned(cell) };
        match &mut self.above {
            // A column that begins empty is one of occasional marks, and not of merged cells.
            Some(above) if value.is_empty() && above.is_empty() => self.above = None,
            Some(above) if value.is_empty() => {
                self.was_filled_down = true;
                return above.clone();
            }
            Some(above) => above.clone_from(&value),
            None => {}
        }
        value
    }
}

impl Watched {
    /// Tells whether the column is still worth watching.
    fn observe(&mut self, cell: &str, settings: u64) -> bool {
        let cell = if cell.is_empty() { &self.last } else { cell };
        let number = match self.values.get_mut(cell) {
            Some((number, first, has_others)) => {
                *has_others |= *first != settings;
                *number
            }
            None => {
                self.values.insert(cell.into(), (self.values.len(), settings, false));
                self.values.len() - 1
            }
        };
        if *cell != *self.last {
            self.last = cell.into();
        }
        if !self.do_settings_repeat && self.settings.len() < 50 * MAX_VALUES {
            self.do_settings_repeat = *self.settings.entry(settings).or_insert(number) != number;
        }
        self.values.len() <= MAX_VALUES && self.last.len() <= MAX_LENGTH
    }

    fn is_counter(&self) -> bool {
        let is_time = self.last.matches(':').count() == 2
            && self.last.starts_with(|letter: char| letter.is_ascii_digit());
        is_time || has_word(&self.name, &COUNTERS)
    }
}

/// The place of a column by its name, whatever its case, and with or without a unit in brackets.
pub(super) fn place_of(wanted: &str, names: &[String]) -> Option<usize> {
    let wanted = cleaned(wanted);
    let short = |name: &str| name.split(['(', '[']).next().unwrap_or(name).trim().to_lowercase();
    let exact = names.iter().position(|name| *name == wanted);
    exact.or_else(|| {
        names.iter().position(|name| {
            name.to_lowercase() == wanted.to_lowercase() || short(name) == wanted.to_lowercase()
        })
    })
}

/// Whether a cell has the value that is wanted. Numbers compare as numbers.
pub(super) fn is_same(value: &str, wanted: &str) -> bool {
    let as_number = |text: &str| number::approximate(text.trim_end_matches('°')).filter(|_| text.len() < 16);
    // Two commas may be those of pairs, such as `1,2` and `1,20`.
    let are_pairs = value.contains(',') && wanted.contains(',');
    let is_truth = ["true", "false"]
        .iter()
        .any(|word| value.eq_ignore_ascii_case(word) && wanted.eq_ignore_ascii_case(word));
    value == wanted.trim()
        || is_truth
        || (!are_pairs && as_number(value).is_some_and(|number| Some(number) == as_number(wanted.trim())))
}

/// One spelling for all the values of a group.
pub(super) fn canonical(value: &str) -> String {
    match value.parse::<f64>() {
        Ok(number) if value.len() < 16 && number.is_finite() => (number + 0.0).to_string(),
        _ => value.to_owned(),
    }
}

pub(super) fn no_value(column: &str, wanted: &str, seen: &[String]) -> Error {
    let seen = listed(seen.iter().map(|value| quoted(value)));
    Error::malformed(format!("{} is never {}: its values are {seen}", quoted(column), quoted(wanted)))
}

/// The warning for runs that are added up.
pub(super) fn pooled(column: &str, values: &[String]) -> String {
    format!(
        "{} tells {} runs apart ({}), and their counts are added up as one experiment: {}",
        quoted(column),
        values.len(),
        listed(values.iter().map(|value| quoted(value))),
        keep_apart(column, &values[0])
    )
}

/// The options that keep the runs of a column apart.
pub(super) fn keep_apart(column: &str, value: &str) -> String {
    let plain = |text: &str| text.replace(|letter: char| letter == '`' || letter.is_control(), " ");
    let (column, value) = (plain(column), plain(value));
    format!(
        "if it does not depend on the outcomes, get a result for each with the option `by={column}`, or pick one \
         with the option `where={column}={value}`"
    )
}

fn has_word(name: &str, words: &[&str]) -> bool {
    words_of(name).iter().any(|word| words.contains(&word.as_str()))
}
