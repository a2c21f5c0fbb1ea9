//! Where a table begins, what separates its cells, and what its columns hold.

use super::header::{Columns, NoHeader};
use super::options::Options;
use crate::error::quoted;
use crate::table::{Head, Line, SEPARATORS, cells_of, cleaned, commented, is_comment};
use crate::{Error, Result, number};

const NAME_THE_COLUMNS: &str =
    "Say what the columns hold with the option `columns`, such as `x,a,y,b,-,count`";

pub(super) struct Layout {
    pub separator: u8,
    pub columns: Columns,
    /// The cells of the header, if there is one, to know it if it comes again.
    pub header: Vec<String>,
    /// The first line that may hold data.
    pub start: u64,
    /// Whether nothing says what the columns hold.
    pub unnamed: bool,
    pub title_lines: usize,
}

impl Layout {
    /// The layout, by the option `columns`, by a header, or else by the number of columns.
    pub fn find(head: &Head, parties: Option<usize>, options: &Options) -> Result<Self> {
        FirstLines(&head.lines).layout(parties, options)
    }

    /// Whether columns named `A` and `B` hold each party's own counts, which are far too large for outcomes.
    pub fn has_singles_for_outcomes(&self, head: &Head) -> bool {
        self.columns.outcomes.len() > 1 && self.are_large(&self.columns.outcomes, head)
    }

    /// Whether a table with no header has counts where its last outcome would stand.
    pub fn has_counts_for_outcomes(&self, head: &Head) -> bool {
        self.unnamed && self.columns.outcomes.last().is_some_and(|&column| self.are_large(&[column], head))
    }

    /// Whether the header, or a cell that would be read, is in truth a map.
    pub fn reads_maps(&self, head: &Head) -> bool {
        let first = head.lines.iter().find(|(number, line)| *number >= self.start && !is_comment(line));
        let cells = first.map(|(_, line)| cells_of(line, self.separator)).unwrap_or_default();
        is_map(&self.header.concat())
            || self.columns.used().any(|column| cells.get(column).is_some_and(|cell| is_map(cell)))
    }

    /// Whether one of the first rows has numbers past any outcome in all these columns.
    fn are_large(&self, columns: &[usize], head: &Head) -> bool {
        let rows = head.lines.iter().filter(|(number, line)| *number >= self.start && !is_comment(line));
        rows.take(4).map(|(_, line)| cells_of(line, self.separator)).any(|cells| {
            let size = |&column: &usize| number::approximate(cells.get(column)?);
            columns.iter().all(|column| size(column).is_some_and(|size| size > 16.0 || size.fract() != 0.0))
        })
    }

    /// The file's own name for each column, which the options `where` and `by` use.
    pub fn file_names(&self) -> Vec<String> {
        let is_own =
            self.header.len() >= self.columns.names.len() && self.columns.names.contains(&"-".into());
        let name = |(column, name): (usize, &String)| match name.as_str() {
            "" | "-" => format!("column {}", column + 1),
            _ => name.clone(),
        };
        if is_own { &self.header } else { &self.columns.names }.iter().enumerate().map(name).collect()
    }
}

struct FirstLines<'a>(&'a [Line]);

impl FirstLines<'_> {
    fn layout(&self, parties: Option<usize>, options: &Options) -> Result<Layout> {
        if self.0.is_empty() {
            return Err(Error::malformed("the file is empty"));
        }
        if let Some(names) = options.columns {
            return self.with_given_columns(names, parties, options);
        }
        if let Some(layout) = self.with_header(parties)? {
            return Ok(layout);
        }
        let no_header = || {
            let header = if parties == Some(3) { "x,y,z,a,b,c,count" } else { "x,y,a,b,count" };
            Error::malformed(format!(
                "no header such as `{header}` names the settings and outcomes. {NAME_THE_COLUMNS}"
            ))
        };
        let all_numbers = |cells: &[String]| {
            cells.len() >= 2 * parties.unwrap_or(2) && cells.iter().all(|cell| is_value(cell))
        };
        let (place, separator, cells) = self.find(all_numbers).ok_or_else(no_header)?;
        let names_above =
            self.0[..place].last().is_some_and(|(_, line)| cells_of(line, separator).len() == cells.len());
        let parties = parties.unwrap_or(cells.len() / 2);
        let columns =
            Columns::unnamed(cells.len(), parties).filter(|_| !names_above).ok_or_else(no_header)?;
        Ok(Layout {
            separator,
            columns,
            header: Vec::new(),
            start: self.0[place].0,
            unnamed: true,
            title_lines: place,
        })
    }

    /// The layout, if some line is a header. Of a commented header and a plain one, the plain one counts.
    fn with_header(&self, parties: Option<usize>) -> Result<Option<Layout>> {
        let (mut found, mut unfit) = (None, None);
        for (place, (number, line)) in self.0.iter().enumerate() {
            let is_commented = is_comment(line);
            for (separator, names) in spellings(line) {
                match Columns::from_names(&names, parties) {
                    Ok(columns) => {
                        let header = cells_of(line, separator);
                        found = Some(Layout {
                            separator,
                            columns,
                            header,
                            start: number + 1,
                            unnamed: false,
                            title_lines: place,
                        });
                        break;
                    }
                    Err(NoHeader::Unfit(why)) => {
                        unfit = unfit
                            .or(Some(Error::malformed(format!("{why}. {NAME_THE_COLUMNS}")).at_line(*number)))
                    }
                    Err(NoHeader::Unlike) => {}
                }
            }
            if found.is_some() && !is_commented {
                break;
            }
        }
        let Some(mut layout) = found else { return unfit.map_or(Ok(None), Err) };
        let width = layout.columns.used().count();
        for (number, line) in &self.0[..layout.title_lines] {
            let cells = cells_of(line, layout.separator);
            if cells.len() >= width
                && layout.columns.used().all(|column| cells.get(column).is_some_and(|cell| is_value(cell)))
            {
                return Err(Error::malformed("a row of data stands above the header").at_line(*number));
            }
        }
        // A commented header is prose, and need not be separated as the rows are.
        if is_comment(&self.0[layout.title_lines].1) {
            let first_row = self.0[layout.title_lines..].iter().find(|(_, line)| !is_comment(line));
            let rows = FirstLines(first_row.map_or(&[], std::slice::from_ref));
            layout.separator = rows
                .find(|cells| cells.len() >= width)
                .map_or(layout.separator, |(_, separator, _)| separator);
        }
        Ok(Some(layout))
    }

    fn with_given_columns(
        &self,
        names: &[String],
        parties: Option<usize>,
        options: &Options,
    ) -> Result<Layout> {
        let columns = Columns::from_names(names, parties).map_err(|why| {
            Error::malformed(match why {
                NoHeader::Unfit(why) => format!("the option `columns`: {why}"),
                NoHeader::Unlike => {
                    "the option `columns` needs names for the settings and the outcomes, such as x,y,a,b,count".into()
                }
            })
        })?;
        let is_of_runs =
            |name: &str| options.by == Some(name) || options.r#where.iter().any(|(own, _)| own == name);
        if let Some(unknown) = columns.ignored().into_iter().find(|name| *name != "-" && !is_of_runs(name)) {
            return Err(Error::malformed(format!(
                "the option `columns`: {} is not known: write - for a column to skip",
                quoted(unknown)
            )));
        }
        let width = columns.used().max().unwrap_or(0) + 1;
        let is_row =
            |cells: &[String]| cells.len() >= width && columns.used().any(|column| is_value(&cells[column]));
        let is_wide_header =
            |cells: &[String]| !columns.wide.is_empty() && cells.ends_with(&names[columns.wide[0].0..]);
        let Some((place, separator, _)) = self.find(|cells| is_row(cells) && !is_wide_header(cells)) else {
            return Err(Error::malformed(format!(
                "no row has numbers in the {} columns of the option `columns`",
                names.len()
            )));
        };
        // Rows of letters alone, such as `H,V,H,H`, could not be told from title lines.
        let above: Vec<_> =
            self.0[..place].iter().map(|(number, line)| (number, cells_of(line, separator))).collect();
        if let [(number, _), _, ..] =
            above.iter().filter(|(_, cells)| cells.len() >= width).collect::<Vec<_>>()[..]
        {
            return Err(Error::ambiguous("this may be a title or a row of data: start a title with #")
                .at_line(**number));
        }
        let header = above.last().map(|(_, cells)| cells.clone()).unwrap_or_default();
        Ok(Layout { separator, columns, header, start: self.0[place].0, unnamed: false, title_lines: place })
    }

    /// The first line, by its place here, whose cells are `wanted` under some separator.
    fn find(&self, wanted: impl Fn(&[String]) -> bool) -> Option<(usize, u8, Vec<String>)> {
        self.0.iter().enumerate().filter(|(_, (_, line))| !is_comment(line)).find_map(|(place, (_, line))| {
            SEPARATORS
                .iter()
                .map(|&(separator, _)| (place, separator, cells_of(line, separator)))
                .find(|(_, _, cells)| wanted(cells))
        })
    }
}

/// The ways to read a line as names. Between spaces a name may have two words, as `Input Alice` has.
pub(super) fn spellings(line: &str) -> impl Iterator<Item = (u8, Vec<String>)> {
    let text = cleaned(line);
    let line = if is_comment(line) { commented(&text) } else { line };
    let words = cells_of(line, b' ');
    let gapped = text.split("  ").map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned).collect();
    let paired = words.chunks(2).map(|pair| pair.join(" ")).collect();
    let separated = SEPARATORS.map(|(separator, _)| (separator, cells_of(line, separator)));
    separated.into_iter().chain([(b' ', gapped), (b' ', paired)])
}

fn is_value(cell: &str) -> bool {
    number::approximate(cell).is_some() || matches!(cell, "+" | "-")
}

pub(super) fn is_map(text: &str) -> bool {
    text.split_once('{').is_some_and(|(_, inside)| inside.contains(':'))
}
