//! The scenario of a file that comes with no spec.

use std::collections::{BTreeMap, BTreeSet};

use bellspec_exact::{Party, Scenario};

use super::sum::mentions;
use crate::{Error, Result};

/// The outcome of each setting that a quantity names, where it names one.
type Outcomes = Vec<Option<usize>>;

/// The least scenario that has all the settings and outcomes of these quantities, or so many `outcomes`.
pub(super) fn least_scenario(quantities: &[String], outcomes: Option<usize>) -> Result<Scenario> {
    let mut shape: Vec<Vec<usize>> = Vec::new();
    for (party, setting, outcome) in quantities.iter().flat_map(|quantity| mentions(quantity)) {
        shape.resize(shape.len().max(party.0 + 1), Vec::new());
        // The parser names a setting that is past the limit, with its line.
        let (own, setting) = (&mut shape[party.0], setting.clamp(1, Scenario::MAX_SETTINGS));
        own.resize(own.len().max(setting), outcomes.unwrap_or(2));
        if let (Some(outcome), None) = (outcome, outcomes) {
            own[setting - 1] = own[setting - 1].max(outcome + 1).min(Scenario::MAX_OUTCOMES);
        }
    }
    if let Some(skipped) = shape.iter().position(Vec::is_empty) {
        return Err(Error::malformed(format!(
            "no correlator has party {}: name the parties A, B, C, in order",
            Party(skipped)
        )));
    }
    Scenario::new(&shape).map_err(Error::malformed)
}

/// A warning if the data rest on there being no further outcome, and no whole table of probabilities can show it.
pub(super) fn doubt(quantities: &[String], scenario: &Scenario) -> Option<String> {
    let (shape, mut tables) = (scenario.shape(), BTreeMap::<Vec<_>, BTreeSet<Outcomes>>::new());
    for events in quantities.iter().map(|quantity| mentions(quantity)) {
        let settings = events.iter().map(|&(party, setting, _)| (party.0, setting)).collect();
        tables.entry(settings).or_default().insert(events.iter().map(|event| event.2).collect());
    }
    let is_doubtful = |(settings, rows): (&Vec<(usize, usize)>, &BTreeSet<Outcomes>)| {
        let outcomes =
            settings.iter().filter_map(|&(party, setting)| shape[party].get(setting.checked_sub(1)?));
        let size = outcomes.fold(1usize, |size, &count| size.saturating_mul(count));
        rows.len() < size && rows.iter().flatten().any(|outcome| *outcome > Some(0))
    };
    tables.iter().any(is_doubtful).then(|| {
        format!(
            "the file is taken to have {scenario}. If there are more outcomes, state their number in a line such as \
             `outcomes: 3`"
        )
    })
}

/// The number in a line such as `outcomes: 3`.
pub(super) fn stated_outcomes(line: &str) -> Option<usize> {
    let (name, count) = line.split_once([':', '='])?;
    name.trim().eq_ignore_ascii_case("outcomes").then(|| count.trim().trim_end_matches(';').parse().ok())?
}
