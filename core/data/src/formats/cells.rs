//! A table that has a map of counts in a cell of each row, as pandas writes a column of dicts.

use super::{Match, json};
use crate::error::quoted;
use crate::table::{SEPARATORS, cleaned, filled_lines, is_comment, is_total};
use crate::tree::{Tree, Value};
use crate::{Error, Result};

pub(super) fn recognise(beginning: &str) -> Match {
    if header(beginning).is_some() { Match::Possible } else { Match::No }
}

/// One record for each row. A lone column of maps is named `counts` there.
pub(super) fn read(text: &str) -> Result<Tree> {
    let Some((start, separator, names)) = header(text) else { return json::parse(text) };
    let mut values = Vec::new();
    for (number, line) in filled_lines(text).filter(|(number, line)| *number > start && !is_comment(line)) {
        let row = cells(&line, separator);
        if row == names || (!line.contains('{') && row.first().is_some_and(|first| is_total(first))) {
            continue;
        }
        let maps = row.iter().filter(|cell| is_map(cell)).count();
        if maps == 0 || row.len() > names.len() {
            let why =
                format!("expected a row of {} cells with its counts, not {}", names.len(), quoted(&line));
            return Err(Error::malformed(why).at_line(number));
        }
        let entry = |(name, cell): (&String, &String)| match is_map(cell) {
            true => Ok((if maps == 1 { "counts" } else { name }.to_owned(), json::one_value(cell, number)?)),
            false => Ok((name.clone(), Value::text(cell, number))),
        };
        let entries =
            names.iter().zip(&row).filter(|(name, cell)| !name.is_empty() || is_map(cell)).map(entry);
        values.push(Value::map(entries.collect::<Result<_>>()?, number));
    }
    let preamble =
        filled_lines(text).take_while(|(number, _)| *number < start).map(|(_, line)| line + " ").collect();
    let mut tree = Tree { preamble, ..Tree::new(values, "a table") };
    tree.names = names;
    Ok(tree)
}

/// The line, the separator and the names of a header that stands right above the first map, and is as wide.
fn header(text: &str) -> Option<(u64, u8, Vec<String>)> {
    let mut above = None;
    for (number, line) in filled_lines(text).filter(|(_, line)| !is_comment(line)) {
        if !line.contains('{') {
            above = Some((number, line));
            continue;
        }
        let (start, names) = above?;
        return SEPARATORS.iter().filter(|(separator, _)| *separator != b' ').find_map(|&(separator, _)| {
            let (names, row) = (cells(&names, separator), cells(&line, separator));
            let fits = row.len() > 1 && (row.len()..row.len() + 3).contains(&names.len());
            (fits && row.iter().any(|cell| is_map(cell))).then_some((start, separator, names))
        });
    }
    None
}

fn is_map(cell: &str) -> bool {
    let before = cell.split('{').next().unwrap_or_default();
    cell.ends_with(['}', ')']) && before.len() < cell.len() && (before.is_empty() || before.contains('('))
}

/// The cells of a line, in which brackets protect a separator as quotes do.
fn cells(line: &str, separator: u8) -> Vec<String> {
    let (mut cells, mut start, mut depth, mut is_quoted) = (Vec::new(), 0, 0usize, false);
    for (place, byte) in line.bytes().chain([separator]).enumerate() {
        match byte {
            b'"' => is_quoted = !is_quoted,
            b'{' | b'(' | b'[' if !is_quoted => depth += 1,
            b'}' | b')' | b']' if !is_quoted => depth = depth.saturating_sub(1),
            _ if byte == separator && ((depth == 0 && !is_quoted) || place == line.len()) => {
                cells.push(cleaned(line[start..place].trim().trim_matches('`')).replace("\"\"", "\""));
                start = place + 1;
            }
            _ => {}
        }
    }
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}
