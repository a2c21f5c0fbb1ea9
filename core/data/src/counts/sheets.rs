//! Several tables in one file: the sheets of a workbook, or the sections of notes. Their name is one more column.

use super::options::Options;
use super::runs::{self, Group, MAX_GROUPS};
use super::transcript::Transcript;
use crate::error::quoted;
use crate::formats::Sheet;
use crate::{Error, Result, listed};

/// What reading one table came to.
pub(super) enum Found {
    Counts(Result<Transcript>),
    /// The table does not look like counts, for this reason.
    Nothing(Error),
}

/// Reads the tables that hold counts, and adds them up. `part` is the word for one, such as `sheet`.
pub(super) fn read(
    sheets: &[Sheet],
    part: &str,
    options: &Options,
    read: impl Fn(&Sheet, &Options) -> Found,
) -> Result<Found> {
    let is_part = |column: &str| column.trim().eq_ignore_ascii_case(part);
    let (picks, filters): (Vec<_>, Vec<_>) =
        options.r#where.iter().cloned().partition(|(column, _)| is_part(column));
    let is_by_part = options.by.is_some_and(is_part);
    let inner = Options { r#where: &filters, by: options.by.filter(|_| !is_by_part), ..*options };
    let names: Vec<String> = sheets.iter().map(|sheet| sheet.name.clone()).collect();
    if let Some((_, wanted)) =
        picks.iter().find(|(_, wanted)| !names.iter().any(|name| runs::is_same(name, wanted)))
    {
        return Err(runs::no_value(part, wanted, &names));
    }

    let (mut found, mut others) = (Vec::new(), Vec::new());
    for sheet in
        sheets.iter().filter(|sheet| picks.iter().all(|(_, wanted)| runs::is_same(&sheet.name, wanted)))
    {
        match read(sheet, &inner) {
            Found::Counts(transcript) => found.push((sheet, transcript)),
            Found::Nothing(why) => others.push((sheet, why)),
        }
    }
    // Beside a table with a header, bare numbers are more likely a calculation.
    let is_bare = |transcript: &Result<Transcript>| {
        transcript.as_ref().is_ok_and(|transcript| transcript.unnamed_columns)
    };
    if !found.iter().all(|(_, transcript)| is_bare(transcript)) {
        let bare = found.extract_if(.., |(_, transcript)| is_bare(transcript));
        others.extend(bare.map(|(sheet, _)| (sheet, Error::malformed("no header names its columns"))));
    }
    let within =
        |sheet: &Sheet, error: Error| if sheets.len() > 1 { error.within(part, &sheet.name) } else { error };
    if found.is_empty() {
        let fullest = others.into_iter().max_by_key(|(sheet, _)| digits(sheet));
        return Ok(Found::Nothing(
            fullest.map_or(Error::malformed("the file holds no table"), |(sheet, why)| within(sheet, why)),
        ));
    }
    let sound = found.iter().find(|(_, transcript)| transcript.is_ok()).map(|(sheet, _)| sheet.name.clone());
    let mut parts = Vec::new();
    for (sheet, transcript) in found {
        let transcript = transcript.map_err(|error| match &sound {
            Some(name) => within(sheet, error)
                .advising(&format!("To read another {part} alone, give the option `where={part}={name}`")),
            None => within(sheet, error),
        })?;
        parts.push((sheet.name.clone(), transcript));
    }
    let least =
        sheets.iter().filter(|sheet| parts.iter().any(|(name, _)| *name == sheet.name)).map(digits).min();
    let mut whole = joined(parts, part, is_by_part)?;
    for (sheet, why) in others {
        let remark = format!("the {part} {} is not read", quoted(&sheet.name));
        if Some(2 * digits(sheet)) >= least {
            whole.warnings.push(format!("{remark}, though it is full of numbers: {}", why.cause()));
        } else {
            whole.notes.push(format!("{remark}, since it holds no counts"));
        }
    }
    Ok(Found::Counts(Ok(whole)))
}

fn digits(sheet: &Sheet) -> usize {
    sheet.text.bytes().filter(u8::is_ascii_digit).count()
}

/// One transcript from those of the parts, of which there is at least one.
fn joined(mut parts: Vec<(String, Transcript)>, part: &str, is_by_part: bool) -> Result<Transcript> {
    if parts.iter().any(|(_, transcript)| !transcript.rows.is_empty()) {
        parts.retain(|(_, transcript)| !transcript.rows.is_empty());
    }
    let names: Vec<String> = parts.iter().map(|(name, _)| name.clone()).collect();
    let shape = |transcript: &Transcript| {
        (transcript.has_angles, transcript.rows.first().map(|row| (row.settings.len(), row.outcomes.len())))
    };
    if let Some((other, _)) = parts.iter().find(|(_, transcript)| shape(transcript) != shape(&parts[0].1)) {
        return Err(Error::ambiguous(format!(
            "the {part}s {} and {} hold different kinds of tables: pick one with the option `where={part}={other}`",
            quoted(&names[0]),
            quoted(other)
        )));
    }
    let mut whole =
        Transcript { rows: Vec::new(), warnings: Vec::new(), group_names: None, ..parts[0].1.clone() };
    whole.notes[0] += &format!(", in the {part} {}", quoted(&names[0]));
    let (mut groups, mut owners, mut repeats) =
        (Vec::<String>::new(), std::collections::BTreeMap::new(), false);
    for (number, (name, transcript)) in parts.into_iter().enumerate() {
        let own = if is_by_part { Some(vec![name.clone()]) } else { transcript.group_names };
        let place = |own: &String| {
            let known = groups.iter().position(|group| runs::canonical(group) == runs::canonical(own));
            known.unwrap_or_else(|| {
                groups.push(own.clone());
                groups.len() - 1
            })
        };
        let places: Vec<usize> = own.iter().flatten().map(place).collect();
        if groups.len() > MAX_GROUPS {
            return Err(Error::too_large(format!(
                "the option `by` makes more than the limit of {MAX_GROUPS} groups"
            )));
        }
        for mut row in transcript.rows {
            row.group = places.get(usize::from(row.group)).map_or(0, |&place| place as Group);
            let settings: Vec<String> = row.settings.iter().map(super::label::token).collect();
            repeats |= *owners.entry((row.group, settings)).or_insert(number) != number;
            whole.rows.push(row);
        }
        let place = |warning| {
            if names.len() > 1 { format!("in the {part} {}, {warning}", quoted(&name)) } else { warning }
        };
        whole.warnings.extend(transcript.warnings.into_iter().map(place));
        whole.has_coincidences |= transcript.has_coincidences;
        whole.is_sorted_log |= transcript.is_sorted_log;
    }
    if names.len() > 1 {
        whole.notes.push(format!(
            "other {part}s that are read: {}",
            listed(names[1..].iter().map(|name| quoted(name)))
        ));
    }
    whole.warnings.extend(repeats.then(|| runs::pooled(part, &names)));
    whole.group_names = (!groups.is_empty()).then_some(groups);
    Ok(whole)
}
