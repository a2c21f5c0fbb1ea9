//! Workbooks: Office Open XML (.xlsx, ECMA-376) and OpenDocument (.ods). Both are ZIP archives of XML.
//!
//! Each sheet becomes a text with tabs between its cells. A number has its stored value, and not the rounded
//! one that is shown. A date stays a date, so that it is not taken for a number.

mod ods;
mod xlsx;
mod xml;
mod zip;

use std::io::Read;

use self::zip::Archive;
use super::Sheet;
use super::binary::unreadable;
use crate::{Error, Result};

/// The largest archive, the most that it may unpack to, and the most text in its sheets, in bytes.
const MAX_SIZE: usize = 128 << 20;
/// The most rows and columns of a sheet, which are those of Excel.
const MAX_ROWS: usize = 1 << 20;
const MAX_COLUMNS: usize = 1 << 14;

pub(super) fn read(bytes: impl Read) -> Result<Vec<Sheet>> {
    let mut all = Vec::new();
    bytes.take(MAX_SIZE as u64 + 1).read_to_end(&mut all)?;
    if all.len() > MAX_SIZE {
        return Err(too_large());
    }
    let mut archive = Archive::open(&all)?;
    let has = |name: &str| archive.names().any(|own| own == name);
    let mut book = Book { sheets: Vec::new(), cells: Vec::new(), room: MAX_SIZE };
    if has("xl/workbook.xml") {
        xlsx::read(&mut archive, &mut book)?;
    } else if has("content.xml") {
        ods::read(&mut archive, &mut book)?;
    } else if archive.names().any(|name| name.ends_with(".npy")) {
        return Err(unreadable(
            "an archive of NumPy (.npz): write the array as JSON, with `json.dump(numpy.load(FILE)[NAME].tolist(), \
             open(\"data.json\", \"w\"))`",
        ));
    } else if has("word/document.xml") || has("ppt/presentation.xml") {
        return Err(unreadable("a document or a presentation: copy its table into a workbook"));
    } else if has("xl/workbook.bin") || archive.names().any(|name| name.ends_with(".iwa")) {
        return Err(unreadable(
            "a workbook of Numbers, or a binary one of Excel: save it as .xlsx or as CSV",
        ));
    } else {
        return Err(unreadable("a ZIP archive: unpack it, and give the file with the data"));
    }
    if book.sheets.is_empty() {
        return Err(Error::malformed("the workbook is empty"));
    }
    Ok(book.sheets)
}

/// The sheets so far, and the filled cells of the next, by row and column from 0.
struct Book {
    sheets: Vec<Sheet>,
    cells: Vec<(usize, usize, String)>,
    room: usize,
}

impl Book {
    fn take(&mut self, bytes: usize) -> Result<()> {
        self.room = self.room.checked_sub(bytes).ok_or_else(too_large)?;
        Ok(())
    }

    fn add(&mut self, row: usize, column: usize, text: &str) -> Result<()> {
        let text = text.trim();
        if text.is_empty() {
            return Ok(());
        }
        if row >= MAX_ROWS || column >= MAX_COLUMNS {
            return Err(too_large());
        }
        self.take(text.len() + 16)?;
        let text = text
            .replace(|letter: char| letter.is_control() || bellspec_text::LINE_ENDS.contains(&letter), " ");
        let text = if text.starts_with('"') { text.replace('"', "") } else { text };
        self.cells.push((row, column, text));
        Ok(())
    }

    /// Ends a sheet. Its rows are all as wide, as those of an exported table are.
    fn end_sheet(&mut self, name: String) -> Result<()> {
        let mut cells = std::mem::take(&mut self.cells);
        cells.sort_by_key(|&(row, column, _)| (row, column));
        let Some(last) = cells.iter().map(|&(_, column, _)| column).max() else { return Ok(()) };
        let (mut text, mut line) = (String::new(), 0);
        for row in cells.chunk_by(|one, other| one.0 == other.0) {
            self.take(last + row[0].0 - line)?;
            text += &"\n".repeat(row[0].0 - line);
            let mut at = 0;
            for (place, (_, column, cell)) in row.iter().enumerate() {
                if place > 0 && *column == at {
                    return Err(damaged());
                }
                text += &"\t".repeat(column - at);
                text += cell;
                at = *column;
            }
            text += &"\t".repeat(last - at);
            line = row[0].0;
        }
        self.sheets.push(Sheet { name, text });
        Ok(())
    }
}

/// A stored number in its shortest form. A fourth decimal tells `1.234` from a number of thousands.
fn number(stored: &str) -> String {
    let Ok(number) = stored.trim().parse::<f64>() else { return stored.to_owned() };
    let text = number.to_string();
    if text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3) { text + "0" } else { text }
}

fn too_large() -> Error {
    Error::too_large(format!(
        "the workbook unpacks to more than the limit of {} MiB: save the sheet as CSV, which may have any size",
        MAX_SIZE >> 20
    ))
}

fn damaged() -> Error {
    unreadable("a workbook or an archive that is damaged or cut short: save it again, as .xlsx or as CSV")
}
