//! The sheets of OpenDocument, in which equal rows and cells are written once with a number of repeats.

use super::xml::{self, Attributes, Event};
use super::zip::Archive;
use super::{Book, MAX_COLUMNS, number, too_large};
use crate::Result;

pub(super) fn read(archive: &mut Archive, book: &mut Book) -> Result<()> {
    let (mut name, mut row, mut column) = (String::new(), 0usize, 0usize);
    let (mut rows, mut columns, mut filled) = (1, 1, Vec::<(usize, usize, String)>::new());
    let (mut stored, mut shown, mut in_text, mut in_note) = (String::new(), String::new(), false, false);
    let repeats = |attributes: Attributes, name: &str| attributes.get(name).parse::<usize>().unwrap_or(1);
    xml::for_each(&archive.text("content.xml")?, |event| {
        match event {
            Event::Open("table", attributes) => (name, row) = (attributes.get("name"), 0),
            Event::Open("table-row", attributes) => {
                (rows, column) = (repeats(attributes, "number-rows-repeated"), 0)
            }
            Event::Open("table-cell" | "covered-table-cell", attributes) => {
                columns = repeats(attributes, "number-columns-repeated");
                stored = number(&attributes.get("value")) + &attributes.get("date-value");
                shown.clear();
            }
            Event::Open("annotation", _) => in_note = true,
            Event::Close("annotation") => in_note = false,
            Event::Open("p" | "s" | "tab" | "line-break", _) if !in_note => {
                shown.push(' ');
                in_text = true;
            }
            Event::Close("p") => in_text = false,
            Event::Text(text) if in_text => shown += text,
            Event::Close("table-cell" | "covered-table-cell") => {
                // A formula that failed stores 0, and shows its error.
                let is_error = shown.trim().starts_with("Err:")
                    || (shown.trim().starts_with('#') && !shown.contains("##"));
                let text = if stored.is_empty() || is_error { shown.trim() } else { &stored };
                if !text.is_empty() && columns > 0 {
                    filled.push((column, columns, text.to_owned()));
                }
                column = column.saturating_add(columns);
            }
            Event::Close("table-row") => {
                for (first, columns, text) in filled.drain(..) {
                    if first.saturating_add(columns) > MAX_COLUMNS {
                        return Err(too_large());
                    }
                    for row in row..row.saturating_add(rows) {
                        (first..first + columns).try_for_each(|column| book.add(row, column, &text))?;
                    }
                }
                row = row.saturating_add(rows);
            }
            Event::Close("table") => book.end_sheet(std::mem::take(&mut name))?,
            _ => {}
        }
        Ok(())
    })
}
