//! Notes in Markdown, with tables among their prose.

use super::Sheet;
use crate::table::{Head, is_blank, is_rule};
use crate::{Error, Result};

/// The most tables in one file.
const MAX_TABLES: usize = 256;

/// Whether a text has a table with a rule under its header, or a fenced block, and anything else.
pub(crate) fn recognise(head: &Head) -> bool {
    let lines = || head.lines.iter().map(|(_, line)| line.trim());
    let is_fenced = lines().any(|line| line.starts_with("```"));
    let is_marked = |line: &str| line.contains(['*', '`', '$', '\\']);
    let has_tables =
        head.rules > 1 || (head.rules == 1 && lines().any(|line| !line.contains('|') || is_marked(line)));
    head.is_whole && (is_fenced || has_tables)
}

/// The tables and the fenced blocks, each named by the heading above it.
pub(crate) fn tables(text: &str) -> Result<Vec<Sheet>> {
    let lines: Vec<&str> = bellspec_text::lines(text).map(str::trim).collect();
    let (mut sheets, mut heading, mut place): (Vec<Sheet>, _, _) = (Vec::new(), "", 0);
    while place < lines.len() {
        let until = |ends: &dyn Fn(&str) -> bool| {
            (place + 1..lines.len()).find(|&end| ends(lines[end])).unwrap_or(lines.len())
        };
        let (start, end, rows): (usize, usize, Vec<String>) = if lines[place].starts_with("```") {
            let end = until(&|line| line.starts_with("```"));
            (place + 1, end + 1, lines[place + 1..end].iter().map(|&line| line.to_owned()).collect())
        } else if lines[place].contains('|') && lines.get(place + 1).is_some_and(|line| is_rule(line)) {
            // An empty line ends a table, unless rows with no header of their own follow it.
            let goes_on = |at: usize| {
                let is_header =
                    lines[at - 1].is_empty() && lines.get(at + 1).is_some_and(|line| is_rule(line));
                lines[at].is_empty()
                    || (lines[at].contains('|')
                        && !is_header
                        && (lines[at].starts_with('|') || !lines[at - 1].is_empty()))
            };
            let end = (place + 2..lines.len()).find(|&at| !goes_on(at)).unwrap_or(lines.len());
            (place, end, lines[place..end].iter().map(|line| row(line)).collect())
        } else {
            if lines[place].starts_with('|') && !is_blank(lines[place]) {
                return Err(Error::malformed(
                    "this row stands outside its table: move the text above it away",
                )
                .at_line(place as u64 + 1));
            }
            if lines[place].starts_with('#')
                || (lines[place].starts_with("**") && lines[place].ends_with("**"))
            {
                heading = lines[place].trim_matches(['#', '*', ' ', ':']);
            }
            place += 1;
            continue;
        };
        if sheets.len() == MAX_TABLES {
            return Err(Error::too_large(format!(
                "the notes have more than the limit of {MAX_TABLES} tables"
            )));
        }
        let is_new = !heading.is_empty() && sheets.iter().all(|sheet| sheet.name != heading);
        let name = if is_new { heading.to_owned() } else { format!("table {}", sheets.len() + 1) };
        sheets.push(Sheet { name, text: "\n".repeat(start) + &rows.join("\n") });
        place = end;
    }
    Ok(sheets)
}

/// A row with tabs between its cells, and without the marks of emphasis, code and formulas.
fn row(line: &str) -> String {
    if is_rule(line) {
        return String::new();
    }
    let line = line
        .replace("\\|", "")
        .replace("\\rangle", ">")
        .replace("^\\circ", "°")
        .replace("**", "")
        .replace(['`', '$', '\t'], "");
    let line = line.strip_prefix('|').unwrap_or(&line);
    if is_blank(line) { String::new() } else { line.replace('|', "\t").replace("\\_", "_") }
}
