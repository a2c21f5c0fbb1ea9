//! From spellings to counts. Every convention that fits the file is tried, and all must give one answer.

use std::cell::LazyCell;

use bellspec_exact::{Party, Spec};
use rustc_hash::FxHashSet;

use super::label::{SettingTokens, in_natural_order};
use super::naming::{Meaning, Naming};
use super::options::{Options, Order};
use super::outcomes::Outcomes;
use super::record::{Counts, OTHER_SETTING};
use super::tally::Row;
use super::tokens::Token;
use super::transcript::Transcript;
use crate::error::quoted;
use crate::{Error, Result, listed};

/// The things that a file may leave open, and what settles each.
pub(super) const QUESTIONS: [&str; 4] = [
    "which columns are settings and which are outcomes: add a header, or give the option `columns`, such as `x,y,a,b` or `x,a,y,b`",
    "whether the settings count from 0 or from 1: give the option `first_setting=0` or the option `first_setting=1`",
    "what the outcomes mean: list them in order with the option `outcome_names`, such as `0,1` or `1,-1`",
    "which bit belongs to which party: give the option `bit_order=right-to-left` (Qiskit's: party A has the last bit) or \
     the option `bit_order=left-to-right`, or name the bits with the option `bits`",
];
pub(super) const INTERLEAVED: &str = "each party's setting stands beside its outcome";
const CHIP_WARNING: &str = "these are bit strings, as a quantum processor gives them. Qubits on one chip are not \
    separated: crosstalk or a shared compiler can pass one party's setting to another, so the claim is \
    device-independent only if you trust that they do not";

/// One way to read the file.
pub(super) struct Reading {
    /// The answer to each of the [`QUESTIONS`], in words.
    pub choices: [String; 4],
    pub counts: Counts,
    pub has_bit_strings: bool,
}

impl Reading {
    /// The question on which the nearest of some other readings differs from this one.
    fn question<'a>(&self, others: impl Iterator<Item = &'a Self>) -> Option<&'static str> {
        let differences = |other: &Self| {
            (0..QUESTIONS.len()).filter(|&q| other.choices[q] != self.choices[q]).collect::<Vec<_>>()
        };
        let nearest = others.map(differences).min_by_key(Vec::len)?;
        Some(QUESTIONS[nearest.first().copied().unwrap_or(0)])
    }
}

/// Every way to read a file for one spec. There is at least one.
pub struct Readings<'a> {
    transcript: &'a Transcript,
    readings: Vec<Reading>,
}

/// The counts in a file, and how they were read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Experiment {
    /// The counts under every reading that fits. There is at least one, and the likeliest is first.
    pub readings: Vec<Counts>,
    /// How the file was read, and what in it was not.
    pub notes: Vec<String>,
    /// What is doubtful in it.
    pub warnings: Vec<String>,
    /// Whether it is a log in which the trials stand sorted by their settings.
    pub is_sorted_log: bool,
    /// Whether it calls its counts coincidences.
    pub has_coincidences: bool,
    /// For each party, the file's label of each setting, with Paulis as `X`, `Y` and `Z`. It is empty if a
    /// spec gave the settings.
    pub setting_names: Vec<Vec<String>>,
    /// If the readings differ: the words that follow "the answer depends on ", with the option that settles it.
    pub open_question: Option<String>,
}

impl Transcript {
    /// Gives the spellings a meaning, under every convention that fits all the rows.
    ///
    /// # Errors
    /// If there is none: at the first row that the nearest convention does not fit.
    pub fn readings(&self, spec: &Spec, options: &Options) -> Result<Readings<'_>> {
        let angles = (self.has_angles && options.setting_names.is_none()).then(|| self.angles());
        let options = &Options { setting_names: angles.as_deref().or(options.setting_names), ..*options };
        let read = |rows: &[Row]| readings_of(rows, spec, options, self.is_table);
        let mut readings = read(&self.rows);
        if self.unnamed_columns
            && let Ok(mut others) = read(&interleaved(&self.rows))
        {
            others.iter_mut().for_each(|other| other.choices[0] = INTERLEAVED.into());
            readings = Ok(readings.into_iter().flatten().chain(others).collect());
        }
        Ok(Readings { transcript: self, readings: readings? })
    }

    /// Each party's angles, in ascending order.
    fn angles(&self) -> Vec<Vec<String>> {
        let own = |party: usize| {
            in_natural_order(&self.rows.iter().filter_map(|row| row.settings.iter().nth(party)).collect())
        };
        (0..self.rows[0].settings.len()).map(own).collect()
    }

    /// The experiment with these readings. A note on a choice that is still open ends with `if_open`.
    pub(super) fn experiment(&self, readings: &[Reading], if_open: &str) -> Experiment {
        let first = &readings[0];
        let (mut notes, mut warnings) = (self.notes.clone(), self.warnings.clone());
        for (question, choice) in first.choices.iter().enumerate().filter(|(_, choice)| !choice.is_empty()) {
            let open = readings.iter().any(|other| other.choices[question] != *choice);
            notes.push(format!("{choice}{}", if open { if_open } else { "" }));
        }
        warnings.extend((first.has_bit_strings || self.is_from_processor).then(|| CHIP_WARNING.to_owned()));
        let different = readings.iter().filter(|other| other.counts != first.counts);
        Experiment {
            readings: readings.iter().map(|reading| reading.counts.clone()).collect(),
            notes,
            warnings,
            is_sorted_log: self.is_sorted_log,
            has_coincidences: self.has_coincidences,
            setting_names: Vec::new(),
            open_question: first.question(different).map(str::to_owned),
        }
    }
}

impl Readings<'_> {
    /// Accepts the readings if each one's `answer` is the `same` as the first one's.
    ///
    /// # Errors
    /// [`ErrorKind::Ambiguous`](crate::ErrorKind::Ambiguous), with the option that would settle it.
    pub fn settle<T>(
        &self,
        answer: impl Fn(&Counts) -> T,
        same: impl Fn(&T, &T) -> bool,
    ) -> Result<Experiment> {
        let Self { transcript, readings } = self;
        let (first, first_answer) = (&readings[0], LazyCell::new(|| answer(&readings[0].counts)));
        let dissenting = readings[1..].iter().filter(|other| !same(&first_answer, &answer(&other.counts)));
        match first.question(dissenting) {
            Some(question) => Err(Error::ambiguous(format!("the answer depends on {question}"))),
            None => Ok(transcript.experiment(readings, " (any other reading gives the same answer)")),
        }
    }

    /// The error for counts that do not suit the inequality: `why`, and what the file measures instead.
    pub fn unsuitable(&self, why: &str) -> Error {
        let mut seen = FxHashSet::default();
        let rows = self.transcript.rows.iter();
        let measured: Vec<&Row> = rows.filter(|row| row.count > 0 && seen.insert(&row.settings)).collect();
        Error::malformed(format!(
            "{why}. The file measures {}, with {}. If that tests another form of the inequality, write that form \
             in a .bell file; if the names mean other settings, list them in order with the option `setting_names`",
            listed(measured.iter().map(|row| format!("{} (line {})", row.settings.quoted(), row.line))),
            self.readings[0].choices[1]
        ))
    }
}

/// The rows of a table without a header, if its columns were x, a, y, b and not x, y, a, b.
pub(super) fn interleaved(rows: &[Row]) -> Vec<Row> {
    let regrouped = |row: &Row| {
        let cells = |first| row.settings.iter().chain(row.outcomes.iter()).skip(first).step_by(2).collect();
        Row { settings: cells(0), outcomes: cells(1), ..*row }
    };
    rows.iter().map(regrouped).collect()
}

/// Every reading that fits all rows. There is at least one.
fn readings_of(rows: &[Row], spec: &Spec, options: &Options, is_table: bool) -> Result<Vec<Reading>> {
    let scenario = spec.scenario();
    let parties = scenario.party_count();
    let labels = SettingTokens::of(rows, parties, options.label_order)?;
    let setting = |naming: &Naming, party: Party, token: &str| {
        let meaning = naming.meaning(party, token, scenario.settings(party).len());
        meaning.or(options.skip_other_settings.then_some(Meaning::OTHER))
    };
    let no_setting = |(naming, party, token): Misfit| {
        let why = format!(
            "party {party} has no setting {}: it has {}, here {}. Name them in order with the option `setting_names`, \
             set other settings aside with the option `skip_other_settings`, or correct the columns with the option `columns`",
            quoted(&token.text),
            scenario.settings(party).len(),
            naming.describe()
        );
        Error::malformed(why).at_line(rows[token.row].line)
    };
    let columns: Vec<&[Token]> = labels.lists.columns.iter().map(Vec::as_slice).collect();
    let setting_namings =
        fitting(Naming::for_settings(spec, options)?, &columns, setting).map_err(no_setting)?;

    let outcomes = Outcomes::of(rows, parties, is_table)?;
    let most_outcomes =
        |party| scenario.settings(party).map(|setting| scenario.outcomes(party, setting)).max().unwrap_or(2);
    let limits: Vec<usize> = scenario.parties().map(most_outcomes).collect();
    let outcome = |naming: &Naming, party: Party, token: &str| naming.meaning(party, token, limits[party.0]);
    let no_outcome = |(naming, party, token): Misfit| {
        let why = format!(
            "party {party} has no outcome {}: it has {}, here {}. Every trial must give one of them, a \
             missed detection too. Other names go in the option `outcome_names`",
            quoted(&token.text),
            limits[party.0],
            naming.describe()
        );
        Error::malformed(why).at_line(rows[token.row].line)
    };
    let (mut readings, mut misfit) = (Vec::new(), None);
    for places in outcomes.placements(parties, options)? {
        let columns: Vec<&[Token]> =
            places.iter().map(|&place| &outcomes.tokens.columns[place][..]).collect();
        let outcome_namings = fitting(Naming::for_outcomes(spec, options)?, &columns, outcome)
            .unwrap_or_else(|fault| {
                misfit.get_or_insert(no_outcome(fault));
                Vec::new()
            });
        for ((for_settings, of_setting), (for_outcomes, of_outcome)) in
            setting_namings.iter().flat_map(|one| outcome_namings.iter().map(move |other| (one, other)))
        {
            let mut counts = Counts::new(scenario);
            let (mut own_settings, mut own_outcomes) = (vec![OTHER_SETTING; parties], vec![0; parties]);
            for (place, row) in rows.iter().enumerate() {
                let (setting_cells, outcome_cells) = (labels.row(place), outcomes.tokens.row(place));
                for party in 0..parties {
                    let setting = of_setting[party][usize::from(setting_cells[party])];
                    let outcome = of_outcome[party][usize::from(outcome_cells[places[party]])];
                    own_settings[party] = setting.setting();
                    own_outcomes[party] = outcome.number as u8 ^ u8::from(setting.negated);
                }
                counts
                    .add(&own_settings, &own_outcomes, row.count)
                    .map_err(|error| Error::malformed(error.cause()).at_line(row.line))?;
            }
            let labelled = direction_of_labels(rows, parties, options.label_order);
            let plus = if scenario.is_binary() && *for_outcomes != Naming::Signs {
                ", the first being +1"
            } else {
                ""
            };
            let placement = outcomes.describe(&places);
            readings.push(Reading {
                has_bit_strings: placement.is_some() && (!is_table || rows[0].settings.len() < parties),
                choices: [
                    String::new(),
                    format!("settings {}{labelled}", for_settings.describe()),
                    format!("outcomes {}{plus}", for_outcomes.describe()),
                    placement.unwrap_or_default(),
                ],
                counts,
            });
        }
    }
    misfit.filter(|_| readings.is_empty()).map_or(Ok(readings), Err)
}

/// How labels for all parties were read, to end a note. It is empty if each party has its own column.
pub(super) fn direction_of_labels(rows: &[Row], parties: usize, order: Order) -> &'static str {
    match (rows[0].settings.len() < parties, order) {
        (false, _) => "",
        (true, Order::LeftToRight) => ", in labels read left to right from party A",
        (true, Order::RightToLeft) => ", in labels read right to left from party A",
    }
}

/// A naming, with its meaning of each token of each party.
type Fit = (Naming, Vec<Vec<Meaning>>);

/// A naming, and the first token that it has no meaning for.
type Misfit<'a> = (Naming, Party, &'a Token);

/// The namings that fit every party's tokens. If there is none: the one that fits most, and where it first fails.
fn fitting<'a>(
    namings: Vec<Naming>,
    columns: &[&'a [Token]],
    meaning: impl Fn(&Naming, Party, &str) -> Option<Meaning>,
) -> Result<Vec<Fit>, Misfit<'a>> {
    let (mut fitting, mut misfits) = (Vec::new(), Vec::new());
    for naming in namings {
        let (mut meanings, mut faults) = (vec![Vec::new(); columns.len()], Vec::new());
        for (party, tokens) in (0..).map(Party).zip(columns) {
            for token in *tokens {
                match meaning(&naming, party, &token.text) {
                    Some(meaning) => meanings[party.0].push(meaning),
                    None => faults.push((party, token)),
                }
            }
        }
        let cells: usize = faults.iter().map(|(_, token)| token.uses).sum();
        match faults.into_iter().min_by_key(|(party, token)| (token.row, *party)) {
            Some((party, token)) => misfits.push((cells, (naming, party, token))),
            None => fitting.push((naming, meanings)),
        }
    }
    let nearest = misfits.into_iter().min_by_key(|(cells, _)| *cells).filter(|_| fitting.is_empty());
    nearest.map_or(Ok(fitting), |(_, misfit)| Err(misfit))
}
