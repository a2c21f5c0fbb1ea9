//! The counts in a file's own scenario: its labels, in their natural order, are the settings and the outcomes.

use std::collections::BTreeSet;

use bellspec_exact::{Party, Scenario, Setting};

use super::interpret::{Experiment, INTERLEAVED, QUESTIONS, Reading, direction_of_labels, interleaved};
use super::label::{SettingTokens, as_settings, in_natural_order, setting_token, splittings, token};
use super::naming::{Naming, by_party};
use super::options::Options;
use super::outcomes::Outcomes;
use super::record::{Counts, OTHER_SETTING};
use super::tally::Row;
use super::tokens::Token;
use super::transcript::Transcript;
use crate::error::quoted;
use crate::table::with_primes;
use crate::{Error, Result, listed};

/// A party's labels, in order.
type Labels = Vec<String>;

/// A token of a setting, and the first line that has trials with it.
type Spelled = (String, Option<u64>);

/// The readings for one meaning of the columns.
struct Recorded {
    readings: Vec<Reading>,
    setting_names: Vec<Labels>,
    /// Whether all parties write their outcomes in one of the usual ways.
    has_usual_outcomes: bool,
}

impl Transcript {
    /// The counts with no spec. Each party's settings are its labels in their natural order, and so are its
    /// outcomes, of which there are at least two. The label `I` is [`OTHER_SETTING`].
    ///
    /// The [readings](Experiment::readings) share one scenario. They differ in which bit or column is whose,
    /// and the caller must see whether that changes its answer.
    ///
    /// # Errors
    /// If a label does not fit the others or the options, or if the readings have different scenarios.
    pub fn as_recorded(&self, options: &Options) -> Result<Experiment> {
        let parties = self.parties.map_or_else(|| party_count(&self.rows, options), Ok)?;
        let read = |rows: &[Row]| recorded(rows, parties, options, self.is_table);
        let other =
            self.unnamed_columns.then(|| read(&interleaved(&self.rows)).ok()).flatten().map(|mut other| {
                other.readings.iter_mut().for_each(|reading| reading.choices[0] = INTERLEAVED.into());
                other
            });
        let mut found = match (read(&self.rows), other) {
            (Ok(first), Some(other)) if first.has_usual_outcomes != other.has_usual_outcomes => {
                if first.has_usual_outcomes { first } else { other }
            }
            (Ok(mut first), Some(other)) => {
                first.readings.extend(other.readings);
                first
            }
            (first, other) => first.or_else(|error| other.ok_or(error))?,
        };
        let mut distinct: Vec<Reading> = Vec::new();
        for reading in found.readings.drain(..) {
            if let Some(first) =
                distinct.first().filter(|first| first.counts.scenario() != reading.counts.scenario())
            {
                let question = QUESTIONS[if first.choices[0] == reading.choices[0] { 3 } else { 0 }];
                return Err(Error::ambiguous(format!("the answer depends on {question}")));
            }
            if distinct.iter().all(|known| known.counts != reading.counts) {
                distinct.push(reading);
            }
        }
        Ok(Experiment { setting_names: found.setting_names, ..self.experiment(&distinct, "") })
    }
}

/// The number of parties: that of the columns, or of the pieces of every label.
fn party_count(rows: &[Row], options: &Options) -> Result<usize> {
    let Row { settings, outcomes, line, .. } = &rows[0];
    let stated = [settings.len(), outcomes.len(), options.bits.map_or(0, <[_]>::len)];
    let label = with_primes(settings.only().unwrap_or_default());
    let pieces = || splittings(&label).map(|pieces| pieces.len()).find(|&pieces| pieces > 1);
    let parties = stated.into_iter().find(|&parties| parties > 1);
    let is_clear =
        || as_settings(&label).is_some() || splittings(&label).next().is_some_and(|pieces| pieces.len() > 1);
    let parties = parties.or_else(|| pieces().filter(|_| is_clear()));
    parties.filter(|&parties| parties <= Scenario::MAX_PARTIES).ok_or_else(|| {
        let why = format!(
            "the label {} does not give each party's setting: label the counts as in `12` or `XXY`",
            settings.quoted()
        );
        Error::malformed(why).at_line(*line)
    })
}

fn recorded(rows: &[Row], parties: usize, options: &Options, is_table: bool) -> Result<Recorded> {
    let labels = SettingTokens::of(rows, parties, options.label_order)?;
    let used = || (0..rows.len()).filter(|&row| rows[row].count > 0);
    let mut first_uses: Vec<_> = labels.lists.columns.iter().map(|own| vec![None; own.len()]).collect();
    for row in used().rev() {
        for (own, &cell) in first_uses.iter_mut().zip(labels.row(row)) {
            own[usize::from(cell)] = Some(rows[row].line);
        }
    }
    let spelled = |(tokens, lines): (&'_ Vec<Token>, Vec<Option<u64>>)| -> Vec<Spelled> {
        tokens.iter().map(|token| token.text.clone()).zip(lines).collect()
    };
    let spelled: Vec<_> = labels.lists.columns.iter().zip(first_uses).map(spelled).collect();
    let names = setting_labels(&spelled, options)?;
    let setting = |party: usize, (label, line): &Spelled| match (
        names[party].iter().position(|name| name == label),
        line,
    ) {
        (Some(place), _) => Ok(Setting(place as u16)),
        (None, Some(line)) if label != "i" && !options.skip_other_settings => {
            Err(unknown(party, "setting", label, &names[party]).at_line(*line))
        }
        (None, _) => Ok(OTHER_SETTING),
    };
    let meanings = (0..parties).map(|party| spelled[party].iter().map(|own| setting(party, own)).collect());
    let meanings = meanings.collect::<Result<Vec<Vec<Setting>>>>()?;
    let settings =
        |row: usize| meanings.iter().zip(labels.row(row)).map(|(own, &cell)| own[usize::from(cell)]);
    let setting_names: Vec<Labels> = names.iter().map(|own| shown(own)).collect();
    let lists = setting_names.iter().map(|own| listed(own.iter().cloned())).collect();
    let direction = direction_of_labels(rows, parties, options.label_order);
    let described = format!("settings named, in order, {}{direction}", by_party(lists));

    let outcomes = Outcomes::of(rows, parties, is_table)?;
    let (mut readings, mut has_usual_outcomes) = (Vec::new(), true);
    let mut placements = outcomes.placements(parties, options)?;
    // A table with a column for each party's setting runs from party A in its outcomes too.
    if is_table && rows[0].settings.len() == parties && options.setting_bits.is_none() {
        placements.sort_by_key(|places| !places.is_sorted());
    }
    for places in placements {
        let tokens = |party: usize| &outcomes.tokens.columns[places[party]];
        let cell = |row: usize, party: usize| usize::from(outcomes.tokens.row(row)[places[party]]);
        // For each party, setting and token, its outcome once it has been seen. The last setting is any other.
        let mut numbers: Vec<Vec<Vec<Option<u8>>>> =
            (0..parties).map(|party| vec![Vec::new(); names[party].len() + 1]).collect();
        let slot = |party: usize, setting: Setting| usize::from(setting.0).min(names[party].len());
        let mut seen: Vec<Vec<BTreeSet<&str>>> =
            names.iter().map(|own| vec![BTreeSet::new(); own.len()]).collect();
        let mut firsts = Vec::new();
        for row in used() {
            for (party, setting) in settings(row).enumerate() {
                let (slot, cell) = (slot(party, setting), cell(row, party));
                let own = &mut numbers[party][slot];
                if own.len() <= cell {
                    own.resize(cell + 1, None);
                }
                if own[cell].replace(0).is_some() {
                    continue;
                }
                let label = tokens(party)[cell].text.as_str();
                if is_missing(label) && options.outcome_names.is_none() {
                    return Err(missing(party, "outcome", label).at_line(rows[row].line));
                }
                if let Some(own) = seen[party].get_mut(slot) {
                    own.insert(label);
                    firsts.push((party, slot, cell, rows[row].line));
                }
            }
        }
        let alphabets = outcome_labels(&seen, options)?;
        let shape: Vec<Vec<usize>> =
            alphabets.iter().map(|own| own.iter().map(|labels| labels.len().max(2)).collect()).collect();
        let mut counts = Counts::new(&Scenario::new(&shape).map_err(wrong_columns)?);
        for (party, slot, cell, line) in firsts {
            let (own, label) = (&alphabets[party][slot], &tokens(party)[cell].text);
            let place = own.iter().position(|name| name == label);
            let place = place.ok_or_else(|| unknown(party, "outcome", label, own).at_line(line))?;
            numbers[party][slot][cell] = Some(place as u8);
        }
        for row in used() {
            let own: Vec<Setting> = settings(row).collect();
            let outcome =
                |party: usize| numbers[party][slot(party, own[party])][cell(row, party)].unwrap_or(0);
            let outcomes: Vec<u8> = (0..parties).map(outcome).collect();
            counts.add(&own, &outcomes, rows[row].count).map_err(|error| error.at_line(rows[row].line))?;
        }
        let all = || alphabets.iter().flatten().flatten().map(String::as_str);
        has_usual_outcomes &= !(all().any(|label| label == "0") && all().any(|label| label == "-1"));
        let placement = outcomes.describe(&places);
        readings.push(Reading {
            has_bit_strings: placement.is_some() && (!is_table || rows[0].settings.len() < parties),
            choices: [
                String::new(),
                described.clone(),
                describe(&alphabets, &counts),
                placement.unwrap_or_default(),
            ],
            counts,
        });
    }
    Ok(Recorded { readings, setting_names, has_usual_outcomes })
}

/// Each party's settings, in order.
fn setting_labels(spelled: &[Vec<Spelled>], options: &Options) -> Result<Vec<Labels>> {
    let parties = spelled.len();
    if let Some(names) = options.setting_names {
        return Naming::given(names, parties, "the option `setting_names`", setting_token);
    }
    let own = |party: usize| {
        let used = || spelled[party].iter().filter_map(|(label, line)| Some(((*line)?, label.as_str())));
        if let Some((line, label)) = used().find(|(_, label)| is_missing(label)) {
            return Err(missing(party, "setting", label).at_line(line));
        }
        let seen: BTreeSet<&str> = used().map(|(_, label)| label).filter(|&label| label != "i").collect();
        if seen.len() > Scenario::MAX_SETTINGS {
            return Err(wrong_columns(format!("party {} has {} settings", Party(party), seen.len())));
        }
        let last = seen.iter().filter_map(|label| label.parse::<usize>().ok()).max();
        Ok(match options.first_setting {
            Some(first) => (first..=last.unwrap_or(first))
                .take(Scenario::MAX_SETTINGS)
                .map(|number| number.to_string())
                .collect(),
            None => in_natural_order(&seen),
        })
    };
    (0..parties).map(own).collect()
}

/// The outcomes of each setting of each party, in order, from those that were `seen`.
fn outcome_labels(seen: &[Vec<BTreeSet<&str>>], options: &Options) -> Result<Vec<Vec<Labels>>> {
    if let Some(names) = options.outcome_names {
        let names = Naming::given(names, seen.len(), "the option `outcome_names`", |_, name| token(name))?;
        return Ok(seen.iter().zip(names).map(|(own, names)| vec![names; own.len()]).collect());
    }
    let in_order = |labels: &BTreeSet<&str>| {
        let mut labels = in_natural_order(labels);
        if labels.iter().any(|label| label == "-1") {
            labels.sort_by_key(|label| ["1", "-1"].iter().position(|sign| sign == label).unwrap_or(2));
        }
        labels
    };
    let of_all: BTreeSet<&str> = seen.iter().flatten().flatten().copied().collect();
    let own = |own: &Vec<BTreeSet<&str>>| {
        let of_party: BTreeSet<&str> = own.iter().flatten().copied().collect();
        // Each basis may have its own pair of names, such as H, V and D, A.
        let is_own_pair = |one: &BTreeSet<&str>| {
            one.len() == 2 && own.iter().all(|other| one == other || one.is_disjoint(other))
        };
        match of_all.len() {
            ..=2 => vec![in_order(&of_all); own.len()],
            _ if own.iter().all(is_own_pair) => own.iter().map(in_order).collect(),
            _ => vec![in_order(&of_party); own.len()],
        }
    };
    Ok(seen.iter().map(own).collect())
}

/// Tokens are in lower case, and bases such as X or H are known by their capitals.
fn shown(labels: &[String]) -> Labels {
    let is_basis = |label: &String| label.len() == 1 && !labels.iter().any(|other| other.ends_with('\''));
    labels.iter().map(|label| if is_basis(label) { label.to_uppercase() } else { label.clone() }).collect()
}

fn describe(alphabets: &[Vec<Labels>], counts: &Counts) -> String {
    let own = |own: &Vec<Labels>| {
        let mut lists: Vec<String> = own.iter().map(|labels| listed(shown(labels).into_iter())).collect();
        lists.dedup();
        lists.join(" or ")
    };
    let plus = if counts.scenario().is_binary() { ", the first being +1" } else { "" };
    format!("outcomes named, in order, {}{plus}", by_party(alphabets.iter().map(own).collect()))
}

/// Whether a cell is empty, or holds what a program writes where it has no value.
fn is_missing(label: &str) -> bool {
    matches!(label, "" | "nan" | "na" | "n/a" | "null" | "none" | "?") || label.starts_with('#')
}

fn missing(party: usize, what: &str, label: &str) -> Error {
    Error::malformed(format!(
        "party {} has {} in place of its {what}: give every trial one, a missed detection too",
        Party(party),
        if label.is_empty() { "an empty cell".into() } else { quoted(label) }
    ))
}

fn unknown(party: usize, what: &str, label: &str, known: &[String]) -> Error {
    Error::malformed(format!(
        "party {} has no {what} {}: the options give it {}. List them all with the option `{what}_names`",
        Party(party),
        quoted(label),
        listed(known.iter().map(|name| quoted(name)))
    ))
}

fn wrong_columns(why: impl std::fmt::Display) -> Error {
    Error::malformed(format!(
        "{why}. If a column holds something else, name the columns with the option `columns`"
    ))
}
