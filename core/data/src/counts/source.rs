//! Which reader a file needs.

use std::io::Read;

use bellspec_text::Encoding;

use super::layout::{Layout, is_map};
use super::options::Options;
use super::reshape::{self, Histograms};
use super::sheets::{self, Found};
use super::transcript::{Transcript, speaks_of_coincidences};
use super::{angles, array, diagnosis, from_table, from_tree};
use crate::formats::{self, Document, Sheet, markdown};
use crate::table::{Head, Table};
use crate::tree::Tree;
use crate::{Error, Result};

/// The most lines of a table that is looked at as a whole.
const MAX_LINES: usize = 1_000_000;

const UNNAMED_COUNTS: &str = "no header says which outcomes the columns of counts are for: name the columns with the option \
    `columns`, such as `x,y,N++,N+-,N-+,N--`";

/// What a table holds.
enum Kind {
    /// Settings, outcomes and perhaps counts. It is read as a stream.
    Rows(Layout),
    Angles(angles::Layout),
    Histograms(Histograms),
    Array,
    /// Counts, whose columns are not clear.
    Unclear(Error),
    Other(Error),
}

#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub parties: Option<usize>,
    pub options: &'a Options<'a>,
}

impl Source<'_> {
    pub fn read(self, bytes: impl Read) -> Result<Transcript> {
        let found = match Document::open(bytes, |head| markdown::recognise(head) || self.is_wanted(head))? {
            Document::Table(table) if markdown::recognise(&table.head) => self.notes(&table.into_text()?)?,
            document => self.document(document, None),
        };
        match found {
            Found::Counts(transcript) => transcript,
            Found::Nothing(why) => Err(why),
        }
    }

    /// The tables of Markdown, or else the text as a whole.
    fn notes(self, text: &str) -> Result<Found> {
        let whole = || self.sheet(&Sheet { name: String::new(), text: text.to_owned() });
        let tables = markdown::tables(text)?;
        Ok(match self.sheets(&tables, "section") {
            Found::Counts(Ok(transcript)) => {
                let has_coincidences = transcript.has_coincidences || speaks_of_coincidences(text);
                Found::Counts(Ok(Transcript { has_coincidences, ..transcript }))
            }
            // The text around a block of counts may hold their labels.
            Found::Counts(Err(error)) if text.contains('{') => match whole() {
                found @ Found::Counts(Ok(_)) => found,
                _ => Found::Counts(Err(error)),
            },
            Found::Nothing(why) => match whole() {
                Found::Nothing(other) => Found::Nothing(if tables.is_empty() { other } else { why }),
                found => found,
            },
            found => found,
        })
    }

    fn sheets(self, sheets: &[Sheet], part: &str) -> Found {
        let read = |sheet: &Sheet, options: &Options| Source { options, ..self }.sheet(sheet);
        sheets::read(sheets, part, self.options, read).unwrap_or_else(|error| Found::Counts(Err(error)))
    }

    fn sheet(self, sheet: &Sheet) -> Found {
        sheet
            .open(|head| self.is_wanted(head))
            .map_or_else(Found::Nothing, |document| self.document(document, Some(&sheet.name)))
    }

    /// `name` is that of the sheet or the section.
    fn document(self, document: Document, name: Option<&str>) -> Found {
        let (encoding, found) = match document {
            Document::Sheets(sheets) => return self.sheets(&sheets, "sheet"),
            Document::Table(table) => (table.encoding(), self.table(table, name)),
            Document::Tree(tree) => (tree.encoding, self.tree(tree)),
        };
        match found {
            Found::Counts(Ok(mut transcript)) if encoding != Encoding::Utf8 => {
                transcript.notes[0] += &format!(", in {}", encoding.name());
                Found::Counts(Ok(transcript))
            }
            found => found,
        }
    }

    /// Whether a text that has brackets is a table all the same.
    fn is_wanted(self, head: &Head) -> bool {
        match self.kind(head) {
            Kind::Rows(layout) => !layout.reads_maps(head),
            Kind::Angles(_) | Kind::Histograms(_) => {
                !head.lines.iter().any(|(_, line)| is_map(line) || line.starts_with('['))
            }
            Kind::Array | Kind::Unclear(_) | Kind::Other(_) => false,
        }
    }

    fn kind(self, head: &Head) -> Kind {
        let Self { parties, options } = self;
        if options.axes.is_some() {
            return Kind::Array;
        }
        let layout = Layout::find(head, parties, options);
        let rows =
            layout.as_ref().ok().filter(|layout| !layout.unnamed && !layout.has_singles_for_outcomes(head));
        // A grid's own header may look like one of outcomes, but a row below a header is no grid.
        let end = rows.map_or(u64::MAX, |layout| layout.start);
        if let Some(grid) = angles::Layout::grid(head, end).filter(|_| options.columns.is_none()) {
            return Kind::Angles(grid);
        }
        if rows.is_some() {
            return layout.map_or_else(Kind::Other, Kind::Rows);
        }
        if let Some(list) = angles::Layout::list(head, parties, options) {
            return list.map_or_else(Kind::Unclear, Kind::Angles);
        }
        if options.columns.is_some() {
            return layout.map_or_else(Kind::Other, Kind::Rows);
        }
        if let Some(histograms) = Histograms::find(head) {
            return Kind::Histograms(histograms);
        }
        let layout = layout.and_then(|layout| {
            match layout.has_counts_for_outcomes(head) && options.outcome_names.is_none() {
                true => Err(Error::malformed(UNNAMED_COUNTS)),
                false => Ok(layout),
            }
        });
        match layout {
            Ok(layout) => Kind::Rows(layout),
            Err(_) if let Some(error) = diagnosis::of_table(head) => Kind::Other(error),
            Err(_) if let Some(array) = array::bare(&head.lines) => {
                Kind::Other(array::needs_axes(&array, parties))
            }
            Err(error) if error.line().is_some() => Kind::Unclear(error),
            Err(error) => Kind::Other(error),
        }
    }

    fn table(self, table: Table, name: Option<&str>) -> Found {
        let options = self.options;
        let kind = self.kind(&table.head);
        if options.settings.is_some() && matches!(kind, Kind::Rows(_) | Kind::Angles(_) | Kind::Array) {
            return Found::Counts(Err(Error::malformed(
                "this table gives each count its settings: leave the option `settings` out",
            )));
        }
        Found::Counts(match kind {
            Kind::Rows(layout) => from_table::read(table, &layout, options),
            Kind::Angles(layout) => {
                table.into_lines(MAX_LINES).and_then(|lines| layout.read(&lines, options))
            }
            Kind::Histograms(histograms) => table.into_lines(MAX_LINES).and_then(|lines| {
                let transcript =
                    from_tree::read(&histograms.into_tree(&lines, name)?, self.parties, options)?;
                Ok(Transcript { is_table: true, ..transcript })
            }),
            Kind::Array => {
                match table.into_lines(MAX_LINES).and_then(|lines| Ok((array::in_lines(&lines)?, lines))) {
                    Ok((array, _)) if array.items().is_empty() => {
                        return Found::Nothing(Error::malformed("there is no array of numbers"));
                    }
                    Ok((array, lines)) => {
                        array::read(&array, options.axes.unwrap_or_default(), &lines[0].1, options)
                    }
                    Err(error) => return Found::Nothing(error),
                }
            }
            Kind::Unclear(error) => Err(error),
            Kind::Other(error) => return Found::Nothing(error),
        })
    }

    fn tree(self, tree: Tree) -> Found {
        let Self { parties, options } = self;
        let tree = match formats::with_plain_counts(tree) {
            Ok(tree) => tree,
            Err(error) => return Found::Counts(Err(error)),
        };
        if let Some(axes) = options.axes {
            let no_array = || {
                Error::malformed(
                    "the option `axes` is for a bare array of numbers, and the file has none: leave it out",
                )
            };
            let keys = tree.values.iter().flat_map(|value| value.entries()).map(|(key, _)| key.as_str());
            let title: String = keys.chain([tree.preamble.as_str()]).collect();
            return Found::Counts(
                array::in_tree(&tree)
                    .ok_or_else(no_array)
                    .and_then(|array| array::read(array, axes, &title, options)),
            );
        }

        if let Some(text) = reshape::as_table(&tree, parties, options.columns.is_some())
            && let Ok(Document::Table(table)) = Document::open(text.as_bytes(), |_| true)
            && let Found::Counts(transcript) = self.table(table, None)
        {
            // The lines of that table are not those of the file.
            return Found::Counts(transcript.map(Transcript::without_lines).map_err(Error::in_rows));
        }
        match array::in_tree(&tree) {
            Some(array) => Found::Nothing(array::needs_axes(array, parties)),
            None if options.columns.is_some() => Found::Counts(Err(Error::malformed(
                "the option `columns` is for a table, and these are maps of counts: leave it out",
            ))),
            None => match from_tree::read(&tree, parties, options) {
                Err(_) if let Some(error) = diagnosis::of_tree(&tree) => Found::Nothing(error),
                Ok(transcript)
                    if transcript.rows.is_empty()
                        && let Some(error) = diagnosis::of_tree(&tree) =>
                {
                    Found::Nothing(error)
                }
                Err(error) if !tree.values.iter().any(|value| value.holds_map()) => Found::Nothing(error),
                transcript => Found::Counts(transcript),
            },
        }
    }
}
