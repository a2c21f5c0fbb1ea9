//! Coincidences behind polarisers, with one detector for each party.
//!
//! A polariser at θ + 90° passes what it blocks at θ, so the two angles are the outcomes of one setting. The four
//! counts of a pair of settings are taken one after another, and are a sample of one distribution only if all
//! four are there, and were counted for the same time.

mod angle;
mod columns;
mod grid;
mod list;

use std::collections::BTreeMap;

use bellspec_exact::Party;

use self::angle::Dial;
use super::options::Options;
use super::runs::{Group, Runs};
use super::tally::{Key, Tally};
use super::transcript::Transcript;
use crate::error::quoted;
use crate::table::{Head, Line};
use crate::{Error, Result, listed};

/// The most distinct angles of one party.
const MAX_ANGLES: usize = 2000;

/// Where a table keeps its angles and its counts.
pub(super) enum Layout {
    Grid(grid::Grid),
    List(list::List),
}

/// One count.
struct Entry {
    /// Each party's angle, as its dial shows it.
    angles: Vec<f64>,
    count: u64,
    /// For how long it was counted, if the file says.
    time: Option<f64>,
    line: u64,
    group: Group,
}

/// The counts for one list of settings, by whether each party's outcome is −1.
type Block<'a> = BTreeMap<Vec<bool>, Vec<&'a Entry>>;

/// A table's entries, and what was noticed on the way.
struct Entries<'a> {
    dials: Vec<Dial>,
    entries: Vec<Entry>,
    runs: Runs<'a>,
    notes: Vec<String>,
    warnings: Vec<String>,
}

impl Layout {
    /// A matrix with one party's angles above it and the other's beside it. It begins above the line `end`.
    pub fn grid(head: &Head, end: u64) -> Option<Self> {
        grid::Grid::find(&head.lines, end).map(Self::Grid)
    }

    /// A row for each count. It is an error if the table has angles, but its columns are not clear.
    pub fn list(head: &Head, parties: Option<usize>, options: &Options) -> Option<Result<Self>> {
        Some(list::List::find(&head.lines, parties, options)?.map(Self::List))
    }

    pub fn read(&self, lines: &[Line], options: &Options) -> Result<Transcript> {
        let Entries { dials, mut entries, runs, mut notes, mut warnings } = match self {
            Self::Grid(grid) => grid.read(lines, options)?,
            Self::List(list) => list.read(lines, options)?,
        };
        let named =
            |party: usize| options.setting_names.and_then(|names| names.get(party % names.len().max(1)));
        let mut settings = Vec::new();
        for (party, dial) in dials.iter().enumerate() {
            let own = Settings::new(*dial, named(party), entries.iter().map(|entry| entry.angles[party]))?;
            if options.skip_other_settings && named(party).is_some() {
                let before = entries.len();
                entries.retain(|entry| own.place(entry.angles[party]).0 < own.named);
                let set_aside = before - entries.len();
                notes.extend((set_aside > 0).then(|| {
                    format!("{set_aside} counts at other angles of {} are set aside", Party(party))
                }));
            }
            settings.push(own);
        }

        let mut blocks: BTreeMap<(Group, Vec<usize>), Block> = BTreeMap::new();
        for entry in &entries {
            let (places, outcomes) =
                settings.iter().zip(&entry.angles).map(|(own, &angle)| own.place(angle)).unzip();
            blocks.entry((entry.group, places)).or_default().entry(outcomes).or_default().push(entry);
        }
        let (mut tally, mut key, mut extra) = (Tally::default(), Key::default(), Vec::new());
        for ((group, places), block) in &blocks {
            let visits = checked_visits(block, &settings, places, warnings.first())?;
            for (outcomes, entries) in block {
                key.set_settings(
                    *group,
                    settings.iter().zip(places).map(|(own, &place)| own.plus[place].1.as_str()),
                );
                key.add_outcomes(outcomes.iter().map(|&is_minus| if is_minus { "-" } else { "+" }));
                entries[..visits].iter().try_for_each(|entry| tally.add(&key, entry.count, entry.line))?;
                extra.extend(entries[visits..].iter().map(|entry| entry.line));
            }
        }
        if let Some(first) = extra.iter().min() {
            warnings.push(format!(
                "{} count(s) are not used, the first at line {first}: they repeat angles more often than the other outcomes \
                 of their settings do",
                extra.len()
            ));
        }
        for (party, own) in settings.iter().enumerate() {
            let used =
                (0..own.plus.len()).filter(|place| blocks.keys().any(|(_, places)| places[party] == *place));
            let angles: Vec<String> = used.map(|place| own.plus[place].1.clone()).collect();
            notes.push(format!(
                "the outcome of {} is +1 at {}, and -1 {}",
                Party(party),
                listed(angles.into_iter()),
                own.dial.describe()
            ));
        }
        let repeats = tally.additions > tally.distinct();
        notes.extend(repeats.then(|| "counts that repeat their angles are added up".into()));
        let mut transcript = Transcript {
            rows: tally.into_rows(),
            notes,
            warnings,
            is_table: true,
            has_coincidences: true,
            has_angles: true,
            ..Transcript::default()
        };
        runs.finish(&mut transcript, false, repeats);
        Ok(transcript)
    }
}

/// One party's settings.
struct Settings {
    dial: Dial,
    /// The angle of each that is +1, with its name.
    plus: Vec<(f64, String)>,
    /// So many of them, from the first, are those of the option `setting_names`.
    named: usize,
}

impl Settings {
    /// The angles that are named are +1, and of any other pair the lower one is.
    fn new(dial: Dial, names: Option<&Vec<String>>, angles: impl Iterator<Item = f64>) -> Result<Self> {
        let mut plus: Vec<(f64, String)> = Vec::new();
        for name in names.into_iter().flatten() {
            let angle = angle::parse(name)
                .filter(|&angle| plus.iter().all(|(known, _)| dial.outcome(*known, angle).is_none()));
            let why = || {
                format!(
                    "the option `setting_names` needs one angle for each setting, the one that is +1, and {} is not",
                    quoted(name)
                )
            };
            plus.push((
                angle.ok_or_else(|| Error::malformed(why()))?,
                name.trim().replace(['\n', '\r'], " "),
            ));
        }
        let (named, mut angles) = (plus.len(), angles.collect::<Vec<_>>());
        angles.sort_by(f64::total_cmp);
        angles.dedup();
        if angles.len() > MAX_ANGLES {
            return Err(Error::too_large(format!("a party has more than the limit of {MAX_ANGLES} angles")));
        }
        for angle in angles {
            if plus.iter().all(|(known, _)| dial.outcome(*known, angle).is_none()) {
                plus.push((angle, (angle + 0.0).to_string()));
            }
        }
        Ok(Self { dial, plus, named })
    }

    /// The setting of an angle, and whether its outcome is −1.
    fn place(&self, angle: f64) -> (usize, bool) {
        let found = self
            .plus
            .iter()
            .enumerate()
            .find_map(|(place, (plus, _))| Some((place, self.dial.outcome(*plus, angle)?)));
        found.unwrap_or_default()
    }
}

/// How often all the outcomes of some settings were counted. The first so many counts of each are used.
/// `unread` tells of a faulty row, which would explain a gap.
fn checked_visits(
    block: &Block,
    settings: &[Settings],
    places: &[usize],
    unread: Option<&String>,
) -> Result<usize> {
    let (visits, first) = (block.values().map(Vec::len).min().unwrap_or(0), block.values().flatten().next());
    let outcomes = |number: usize| {
        (0..places.len())
            .rev()
            .map(|party| number.checked_shr(party as u32).is_some_and(|rest| rest & 1 == 1))
            .collect::<Vec<_>>()
    };
    let all = 1usize.checked_shl(places.len() as u32).unwrap_or(usize::MAX);
    if let Some(missing) = (0..all).map(outcomes).find(|outcomes| !block.contains_key(outcomes)) {
        let angle = |((own, &place), &is_minus): ((&Settings, &usize), &bool)| {
            own.dial.turned(own.plus[place].0, is_minus).to_string()
        };
        let angles: Vec<String> = settings.iter().zip(places).zip(&missing).map(angle).collect();
        let halved = |own: &Settings| {
            Dial { is_plate: true, ..own.dial }
                .pairs_up(&own.plus.iter().map(|(angle, _)| *angle).collect::<Vec<_>>())
        };
        let advice = match settings {
            _ if let Some(unread) = unread => &format!("Mend the file, in which {unread}"),
            _ if block.len() == 1
                && settings.iter().all(|own| !own.dial.is_plate && own.plus.len() >= 4 && halved(own)) =>
            {
                "If the angles are those of half-wave plates, write HWP in the header"
            }
            _ if settings.iter().any(|own| own.plus.len() > 2) => {
                "To use some of the angles, list them with the option `setting_names`, such as `0,45;22.5,67.5`, and give the \
                 option `skip_other_settings`"
            }
            _ => "Add that count to the table",
        };
        return Err(Error::malformed(format!(
            "there is no count at the angles {}, which belongs with this one: each angle needs its partner {}. {advice}",
            angles.join(", "),
            settings[0].dial.describe()
        ))
        .at_line(first.map(|entry| entry.line)));
    }
    let time = |entries: &Vec<&Entry>| entries[..visits].iter().filter_map(|entry| entry.time).sum::<f64>();
    let times: Vec<(f64, u64)> = block.values().map(|entries| (time(entries), entries[0].line)).collect();
    match times.iter().find(|(time, _)| (time - times[0].0).abs() > 1e-9 * time.abs()) {
        Some((time, line)) => Err(Error::malformed(format!(
            "the counting time is {time} here and {} at line {}, for outcomes of the same settings. Counts over different \
             times are no sample of one distribution, and rescaled ones are no trials: count all for the same time",
            times[0].0, times[0].1
        ))
        .at_line(*line)),
        None => Ok(visits),
    }
}
