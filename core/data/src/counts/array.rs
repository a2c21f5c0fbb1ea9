//! A bare array of counts, whose axes the option `axes` names.

use bellspec_exact::{Party, Scenario};

use super::options::Options;
use super::runs::Runs;
use super::sets::CONTENT_KEYS;
use super::tally::{Key, Tally};
use super::transcript::{Transcript, speaks_of_coincidences};
use crate::coefficients::{Index, parse_axis};
use crate::error::quoted;
use crate::table::{Line, SEPARATORS, cells_of, is_comment, without_remark};
use crate::tree::{Kind, Tree, Value};
use crate::{Error, Result, number};

/// The nested lists of numbers that a tree is, or that it holds beside plain remarks.
pub(super) fn in_tree(tree: &Tree) -> Option<&Value> {
    let is_array = |value: &&Value| {
        !value.holds_map() && number::is_meant_as_number(first_text(value)) && !value.items().is_empty()
    };
    let [value] = &tree.values[..] else { return None };
    let lists: Vec<_> = value.entries().iter().filter(|(_, inner)| inner.as_text().is_none()).collect();
    let named =
        lists.iter().find(|(key, _)| CONTENT_KEYS.iter().any(|known| known.eq_ignore_ascii_case(key)));
    let inner = named
        .or(lists.first().filter(|(key, _)| lists.len() == 1 && !crate::tree::is_outcome(key)))
        .map(|(_, inner)| inner);
    Some(inner.unwrap_or(value)).filter(is_array)
}

fn first_text(value: &Value) -> &str {
    value.items().first().map_or(value.as_text().unwrap_or_default(), first_text)
}

/// The rows of a table that has only numbers, below any titles.
pub(super) fn in_lines(lines: &[Line]) -> Result<Value> {
    let numbers = |line: &str| {
        let ways = SEPARATORS.iter().map(|&(separator, _)| cells_of(without_remark(line), separator));
        let ways = ways.map(|cells| cells.into_iter().skip_while(String::is_empty).collect::<Vec<_>>());
        ways.filter(|cells| cells.iter().all(|cell| number::is_meant_as_number(cell)))
            .reduce(|first, next| if first.len() > 1 { first } else { next })
    };
    let mut rows = Vec::new();
    for (number, line) in lines.iter().filter(|(_, line)| !is_comment(line)) {
        match numbers(line).filter(|cells| !cells.is_empty()) {
            Some(cells) => rows.push(Value {
                line: *number,
                kind: Kind::List(cells.iter().map(|cell| Value::text(cell, *number)).collect()),
            }),
            None if rows.is_empty()
                && line
                    .split([',', ';', '\t', ' '])
                    .filter(|cell| number::approximate(cell).is_some())
                    .count()
                    < 2 => {}
            None => {
                let why = format!(
                    "the option `axes` is for numbers with no labels, and {} has other text: leave the option out",
                    quoted(line)
                );
                return Err(Error::malformed(why).at_line(*number));
            }
        }
    }
    Ok(Value { line: lines.first().map_or(1, |(number, _)| *number), kind: Kind::List(rows) })
}

/// The array that a table is, if no names stand above it, and its first column is too large for settings.
pub(super) fn bare(lines: &[Line]) -> Option<Value> {
    let array = in_lines(lines).ok()?;
    let first = array.items().first()?;
    let above = lines.iter().rfind(|(number, line)| *number < first.line && !is_comment(line));
    let has_names =
        above.is_some_and(|(_, line)| line.split([',', ';', '\t']).count() == first.items().len());
    let is_no_setting = |row: &Value| {
        number::approximate(first_text(row)).is_some_and(|number| number > 9.0 || number.fract() != 0.0)
    };
    (!has_names && array.items().len() * first.items().len() >= 4 && array.items().iter().any(is_no_setting))
        .then_some(array)
}

/// The error for an array whose axes are not named, with axes that fit its shape.
pub(super) fn needs_axes(array: &Value, parties: Option<usize>) -> Error {
    let shape = shape(array);
    let mut pending = vec![array];
    while let Some(value) = pending.pop() {
        pending.extend(value.items());
        if value
            .as_text()
            .and_then(number::approximate)
            .is_some_and(|number| number < 0.0 || number.fract() != 0.0)
        {
            return Error::malformed(
                "these numbers are not all whole and positive, so they are no counts of trials: give the raw counts. If they \
                 are correlators, write them as lines such as `A1*B2 = 0.69` for the option `correlators`",
            );
        }
    }
    let example = match (shape.len(), parties == Some(3) || shape.contains(&8) || shape.len() == 6) {
        (1, false) => "xyab",
        (1, true) => "xyzabc",
        (2, false) => "xy,ab",
        (2, true) => "xyz,abc",
        (3, false) => "x,y,ab",
        (4, true) => "x,y,z,abc",
        (6, _) => "x,y,z,a,b,c",
        _ => "x,y,a,b",
    };
    let shape: Vec<String> = shape.iter().map(usize::to_string).collect();
    Error::ambiguous(format!(
        "this is a bare array of {} numbers: say what its axes are, outermost first, as with the option `axes={example}`, where \
         x, y, z are the parties' settings and a, b, c their outcomes",
        shape.join(" by ")
    ))
}

pub(super) fn read(array: &Value, text: &str, title: &str, options: &Options) -> Result<Transcript> {
    let axes: Vec<Vec<Index>> =
        text.split(',').map(|axis| parse_axis(axis, true)).collect::<Option<_>>().unwrap_or_default();
    let mut indices = axes.concat();
    let parties = indices.len() / 2;
    indices.sort();
    if parties == 0
        || !indices.into_iter().eq((0..parties)
            .map(Party)
            .map(Index::Setting)
            .chain((0..parties).map(Party).map(Index::Outcome)))
    {
        return Err(Error::malformed(format!(
            "the axes {} must name each party's setting and outcome once, as in x,y,a,b or xy,ab",
            quoted(text)
        )));
    }
    let whole_shape = shape(array);
    let mut shape = whole_shape.clone();
    if shape.len() > axes.len() {
        shape.retain(|&extent| extent != 1);
    }
    if shape.len() != axes.len() {
        let why = format!(
            "the array has {} axes, and the option `axes` names {}, which commas separate",
            shape.len(),
            axes.len()
        );
        return Err(Error::malformed(why));
    }
    let mut radices = Vec::new();
    for (axis, &extent) in axes.iter().zip(&shape) {
        radices.extend(axis.iter().copied().zip(sizes(axis, extent, options)?));
    }
    let mut leaves = Vec::new();
    collect(array, &whole_shape, &mut leaves)?;
    Runs::new(&[], 0..0, false, options)?;

    let (mut tally, mut key) = (Tally::default(), Key::default());
    let name = |names: Option<&[Vec<String>]>, party: Party, digit: usize, first: usize| {
        let own = names.and_then(|names| names.get(party.0 % names.len().max(1))?.get(digit));
        own.map_or((digit + first).to_string(), |name| name.replace(['\n', '\r'], " "))
    };
    for (mut place, leaf) in leaves.into_iter().enumerate() {
        let (mut settings, mut outcomes) = (vec![String::new(); parties], vec![String::new(); parties]);
        for &(index, size) in radices.iter().rev() {
            match index {
                Index::Setting(party) => {
                    settings[party.0] =
                        name(options.setting_names, party, place % size, options.first_setting.unwrap_or(0))
                }
                Index::Outcome(party) => {
                    outcomes[party.0] = name(options.outcome_names, party, place % size, 0)
                }
            }
            place /= size;
        }
        key.set_settings(0, settings.iter().map(String::as_str));
        key.add_outcomes(outcomes.iter().map(String::as_str));
        let count = number::count(leaf.as_text().unwrap_or_default(), options.thousands);
        tally.add(&key, count.map_err(|error| error.at_line(leaf.line))?, leaf.line)?;
    }
    Ok(Transcript {
        rows: tally.into_rows(),
        notes: vec![format!("an array with the axes {text}, in each of which the last index runs fastest")],
        has_coincidences: speaks_of_coincidences(title),
        is_table: true,
        ..Transcript::default()
    })
}

/// The number of values of each index of an axis. Unless the options name them, settings are equally many,
/// and beside a setting there are two outcomes.
fn sizes(axis: &[Index], extent: usize, options: &Options) -> Result<Vec<usize>> {
    let named =
        |names: Option<&[Vec<String>]>, party: Party| Some(names?.get(party.0 % names?.len().max(1))?.len());
    let has_open_setting =
        options.setting_names.is_none() && axis.iter().any(|index| matches!(index, Index::Setting(_)));
    let stated = |index: &Index| match *index {
        Index::Setting(party) => named(options.setting_names, party),
        Index::Outcome(party) => named(options.outcome_names, party).or(has_open_setting.then_some(2)),
    };
    let sizes = |open: usize| axis.iter().map(move |index| stated(index).unwrap_or(open));
    let open =
        (1..=Scenario::MAX_SETTINGS).find(|&open| sizes(open).fold(1, usize::saturating_mul) == extent);
    open.map(|open| sizes(open).collect()).ok_or_else(|| {
        Error::ambiguous(format!(
            "an axis with {extent} places does not split evenly among its indices: list each party's values with the option \
             `setting_names`, such as `0,1;0,1,2`, and with the option `outcome_names`"
        ))
    })
}

fn shape(array: &Value) -> Vec<usize> {
    std::iter::successors(Some(array), |value| value.items().first())
        .map(|value| value.items().len())
        .filter(|&extent| extent > 0)
        .collect()
}

fn collect<'a>(value: &'a Value, shape: &[usize], leaves: &mut Vec<&'a Value>) -> Result<()> {
    if value.items().len() != shape.first().copied().unwrap_or(0) {
        return Err(Error::malformed("the rows of the array differ in length").at_line(value.line));
    }
    if shape.is_empty() {
        leaves.push(value);
    }
    value.items().iter().try_for_each(|item| collect(item, &shape[1..], leaves))
}
