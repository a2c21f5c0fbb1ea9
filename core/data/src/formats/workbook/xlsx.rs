//! The sheets of Office Open XML.

use std::collections::BTreeMap;

use super::xml::{self, Event};
use super::zip::Archive;
use super::{Book, damaged, number};
use crate::Result;

/// Stands for a formula whose value was never computed, as a spreadsheet's own errors do.
const NO_VALUE: &str = "#FORMULA!";

pub(super) fn read(archive: &mut Archive, book: &mut Book) -> Result<()> {
    let paths: BTreeMap<String, String> =
        pairs(&archive.text("xl/_rels/workbook.xml.rels")?, "Relationship", ["Id", "Target"])?
            .into_iter()
            .collect();
    let strings = shared_strings(&archive.text("xl/sharedStrings.xml")?)?;
    let dates = date_styles(&archive.text("xl/styles.xml")?)?;
    for (name, id) in pairs(&archive.text("xl/workbook.xml")?, "sheet", ["name", "id"])? {
        let path = paths.get(&id).ok_or_else(damaged)?;
        let sheet = archive.text(&path.strip_prefix('/').map_or(format!("xl/{path}"), str::to_owned))?;
        if sheet.is_empty() {
            return Err(damaged());
        }
        cells(&sheet, &strings, &dates, book)?;
        book.end_sheet(name)?;
    }
    Ok(())
}

/// Two attributes of every element of a name.
fn pairs(xml: &str, element: &str, [first, second]: [&str; 2]) -> Result<Vec<(String, String)>> {
    let mut pairs = Vec::new();
    xml::for_each(xml, |event| {
        if let Event::Open(name, attributes) = event
            && name == element
        {
            pairs.push((attributes.get(first), attributes.get(second)));
        }
        Ok(())
    })?;
    Ok(pairs)
}

fn shared_strings(xml: &str) -> Result<Vec<String>> {
    let (mut strings, mut text, mut in_text, mut is_phonetic) = (Vec::new(), String::new(), false, false);
    xml::for_each(xml, |event| {
        match event {
            Event::Open(name, _) => (in_text, is_phonetic) = (name == "t", is_phonetic || name == "rPh"),
            Event::Text(part) if in_text && !is_phonetic => text += part,
            Event::Close("si") => strings.push(std::mem::take(&mut text)),
            Event::Close(name) => (in_text, is_phonetic) = (false, is_phonetic && name != "rPh"),
            Event::Text(_) => {}
        }
        Ok(())
    })?;
    Ok(strings)
}

/// For each style of a cell, whether it shows a date or a time.
fn date_styles(xml: &str) -> Result<Vec<bool>> {
    let codes: BTreeMap<String, String> =
        pairs(xml, "numFmt", ["numFmtId", "formatCode"])?.into_iter().collect();
    let is_date = |id: String| match codes.get(&id) {
        // Quotes and brackets hold literal text and colours, and a backslash makes the next letter literal.
        Some(code) => code.split(['"', '[', ']']).step_by(2).any(|part| {
            part.char_indices().any(|(at, letter)| {
                "dmyhs".contains(letter.to_ascii_lowercase()) && !part[..at].ends_with(['\\', '_'])
            })
        }),
        None => matches!(id.parse(), Ok(14..=22 | 27..=36 | 45..=47 | 50..=58u32)),
    };
    let (mut styles, mut in_cells) = (Vec::new(), false);
    xml::for_each(xml, |event| {
        match event {
            Event::Open("cellXfs", _) => in_cells = true,
            Event::Close("cellXfs") => in_cells = false,
            Event::Open("xf", attributes) if in_cells => styles.push(is_date(attributes.get("numFmtId"))),
            _ => {}
        }
        Ok(())
    })?;
    Ok(styles)
}

fn cells(xml: &str, strings: &[String], dates: &[bool], book: &mut Book) -> Result<()> {
    // Rows and columns count from 1 here, and each may leave its number out.
    let (mut row, mut column) = (0usize, 0usize);
    let (mut kind, mut value, mut is_date, mut is_formula, mut in_value) =
        (String::new(), String::new(), false, false, false);
    xml::for_each(xml, |event| {
        match event {
            Event::Open("row", attributes) => {
                (row, column) = (attributes.get("r").parse().unwrap_or(row.saturating_add(1)), 0)
            }
            Event::Open("c", attributes) => {
                let letters = attributes
                    .get("r")
                    .bytes()
                    .take_while(u8::is_ascii_uppercase)
                    .take(4)
                    .fold(0, |column, letter| 26 * column + usize::from(letter - b'A') + 1);
                column = if letters == 0 { column + 1 } else { letters };
                is_date =
                    attributes.get("s").parse().is_ok_and(|style: usize| dates.get(style) == Some(&true));
                (kind, is_formula) = (attributes.get("t"), false);
                value.clear();
            }
            Event::Open(name, _) => {
                (in_value, is_formula) = (matches!(name, "v" | "t"), is_formula || name == "f")
            }
            Event::Text(text) if in_value => value += text,
            Event::Close("c") => {
                let text = match kind.as_str() {
                    "" | "n" if value.is_empty() && is_formula => NO_VALUE.into(),
                    _ if value.is_empty() => String::new(),
                    "s" => value
                        .parse()
                        .ok()
                        .and_then(|place: usize| strings.get(place).cloned())
                        .ok_or_else(damaged)?,
                    "b" => if value == "0" { "FALSE" } else { "TRUE" }.into(),
                    "" | "n" if is_date => date(value.parse().map_err(|_| damaged())?),
                    "" | "n" => number(&value),
                    _ => value.clone(),
                };
                book.add(
                    row.checked_sub(1).ok_or_else(damaged)?,
                    column.checked_sub(1).ok_or_else(damaged)?,
                    &text,
                )?;
            }
            Event::Close(_) => in_value = false,
            Event::Text(_) => {}
        }
        Ok(())
    })
}

/// A number of days since the end of 1899, as a date, a time of day, or both.
fn date(serial: f64) -> String {
    let seconds = (serial.clamp(0.0, 3e6) * 86_400.0).round() as u64;
    let time = format!("{:02}:{:02}:{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
    // Years are counted from March of the year 0, so that a leap day ends one.
    let days = seconds / 86_400 + 693_899;
    let (era, in_era) = (days / 146_097, days % 146_097);
    let year = (in_era - in_era / 1460 + in_era / 36_524 - in_era / 146_096) / 365;
    let in_year = in_era - (365 * year + year / 4 - year / 100);
    let month = (5 * in_year + 2) / 153;
    let day = format!(
        "{}-{:02}-{:02}",
        400 * era + year + month / 10,
        (month + 2) % 12 + 1,
        in_year - (153 * month + 2) / 5 + 1
    );
    match seconds {
        ..86_400 => time,
        _ if seconds.is_multiple_of(86_400) => day,
        _ => format!("{day}T{time}"),
    }
}
