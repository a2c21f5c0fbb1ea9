//! Tables that are better read as trees, and trees that are better read as tables.

use std::collections::{BTreeMap, BTreeSet};

use super::diagnosis::is_probability;
use super::header::{Columns, LACKS_OUTCOMES, is_count_name, is_outcome_name, lacks_outcomes, wide_outcomes};
use super::label::as_settings;
use crate::error::quoted;
use crate::table::{Head, Line, SEPARATORS, cells_of, is_comment, is_total};
use crate::tree::{Tree, Value, is_outcome};
use crate::{Error, Result};

/// The entries of a map.
type Entries = Vec<(String, Value)>;

/// A table of outcomes and counts with no column of settings.
pub(super) struct Histograms {
    start: u64,
    separator: u8,
    names: Vec<String>,
    shape: Shape,
}

enum Shape {
    /// Each row is a set of counts, and these columns have these outcomes.
    InRows(Vec<(usize, String)>),
    /// This column has the outcomes, and those have the counts for the settings that name them.
    InColumns(usize, Vec<usize>),
    /// This column has the outcomes, and that one the counts, unless each row is one trial.
    Listed(usize, Option<usize>),
}

impl Histograms {
    pub fn find(head: &Head) -> Option<Self> {
        let lines: Vec<&Line> = head.lines.iter().filter(|(_, line)| !is_comment(line)).take(30).collect();
        lines.windows(2).find_map(|pair| {
            SEPARATORS.iter().find_map(|&(separator, _)| {
                let (names, row) = (cells_of(&pair[0].1, separator), cells_of(&pair[1].1, separator));
                let shape = shape(&names, &row).filter(|_| names.len() == row.len())?;
                Some(Self { start: pair[0].0, separator, names, shape })
            })
        })
    }

    /// One record for each set of counts. `name` is that of the table, which may give the settings.
    pub fn into_tree(self, lines: &[Line], name: Option<&str>) -> Result<Tree> {
        let Self { start, separator, names, shape } = self;
        if matches!(&shape, Shape::InRows(columns) if lacks_outcomes(columns)) {
            return Err(Error::malformed(LACKS_OUTCOMES).at_line(start));
        }
        let mut records = Vec::new();
        let mut sets: Vec<(Entries, Entries)> = Vec::new();
        let (mut places, below) =
            (BTreeMap::new(), lines.iter().filter(|(line, text)| *line > start && !is_comment(text)));
        let rows: Vec<_> = below.map(|(line, text)| (line, text, cells_of(text, separator))).collect();
        // Where a set of counts takes several rows, a column that changes with each of them does not describe it.
        let describes = |&column: &usize| {
            let values: BTreeSet<_> = rows.iter().map(|(_, _, row)| row.get(column)).collect();
            matches!(shape, Shape::InRows(_))
                || (2 * values.len() <= rows.len()
                    && !names[column].is_empty()
                    && !is_probability(&names[column]))
        };
        let describing: Vec<usize> = (0..names.len()).filter(describes).collect();
        for (line, text, mut row) in rows {
            if row == names || row.first().is_some_and(|first| is_total(first)) {
                continue;
            }
            if row.len() > names.len() {
                return Err(Error::malformed(format!("{} has more cells than the header", quoted(text)))
                    .at_line(*line));
            }
            row.resize(names.len(), String::new());
            let cell = |column: usize| Value::text(&row[column], *line);
            let fields = |used: &[usize]| -> Entries {
                let others = describing.iter().copied().filter(|column| !used.contains(column));
                others
                    .map(|column| {
                        (
                            if names[column].is_empty() { "name".into() } else { names[column].clone() },
                            cell(column),
                        )
                    })
                    .collect()
            };
            let mut add = |fields: Entries, outcomes: &str, count: Value| {
                let texts: Vec<_> = fields.iter().map(|(_, value)| value.as_label()).collect();
                let place = *places.entry(texts).or_insert(sets.len());
                if place == sets.len() {
                    sets.push((fields, Vec::new()));
                }
                sets[place].1.push((outcomes.to_owned(), count));
            };
            match &shape {
                Shape::InRows(columns) => {
                    let mut fields = fields(&columns.iter().map(|(column, _)| *column).collect::<Vec<_>>());
                    // An index that pandas wrote is no label.
                    fields.retain(|(name, value)| {
                        name != "name" || value.as_text().is_some_and(|text| text.parse::<u64>().is_err())
                    });
                    records.push((
                        fields,
                        columns.iter().map(|(column, outcomes)| (outcomes.clone(), cell(*column))).collect(),
                    ));
                }
                Shape::InColumns(outcomes, columns) => {
                    for &column in columns {
                        let mut fields = fields(&[&columns[..], &[*outcomes]].concat());
                        fields.push(("setting".into(), Value::text(&names[column], start)));
                        add(fields, &row[*outcomes], cell(column));
                    }
                }
                Shape::Listed(outcomes, count) => {
                    let fields = fields(&[*outcomes, count.unwrap_or(*outcomes)]);
                    add(fields, &row[*outcomes], count.map_or(Value::text(1, *line), cell));
                }
            }
        }
        let record = |(mut fields, counts): (Entries, Entries)| {
            let line = counts.first().map_or(start, |(_, count)| count.line);
            let label = name.and_then(|name| {
                as_settings(name).or_else(|| {
                    name.split(' ').filter(|word| word.parse::<u64>().is_err()).find_map(as_settings)
                })
            });
            fields.extend(label.map(|label| ("name".into(), Value::text(label, line))));
            fields.push(("counts".into(), Value::map(counts, line)));
            Value::map(fields, line)
        };
        let mut tree = Tree::new(records.into_iter().chain(sets).map(record).collect(), "a table");
        tree.names =
            lines.iter().take_while(|(line, _)| *line <= start).map(|(_, text)| text.clone()).collect();
        Ok(tree)
    }
}

fn shape(names: &[String], row: &[String]) -> Option<Shape> {
    let wide = |parties: usize| -> Option<Vec<(usize, String)>> {
        let columns: Vec<_> = names
            .iter()
            .enumerate()
            .filter_map(|(column, name)| Some((column, wide_outcomes(name, parties)?)))
            .collect();
        let is_plain = |outcomes: &str| outcomes.bytes().all(|byte| b"01+-".contains(&byte));
        let has_zeros = columns.iter().any(|(_, outcomes)| outcomes.starts_with(['0', '+']));
        (columns.len() > 2 && has_zeros && columns.iter().all(|(_, outcomes)| is_plain(outcomes)))
            .then_some(columns)
    };
    let outcomes = (0..names.len().min(row.len())).find(|&column| {
        let name = names[column].to_lowercase();
        is_outcome(&row[column])
            && (is_outcome_name(&name)
                || name == "state"
                || (name.is_empty()
                    && row[column].len() > 1
                    && row[column].bytes().all(|byte| b"01+- ".contains(&byte))))
    });
    let Some(outcomes) = outcomes else { return (2..=16).find_map(wide).map(Shape::InRows) };
    let labelled: Vec<usize> = (0..names.len())
        .filter(|&column| column != outcomes && as_settings(&names[column]).is_some())
        .collect();
    let count = names.iter().position(|name| is_count_name(name));
    if let Some(columns) = (2..=16).find_map(wide).filter(|_| names[outcomes].is_empty()) {
        return Some(Shape::InRows(columns));
    }
    match count {
        None if labelled.len() > 1 => Some(Shape::InColumns(outcomes, labelled)),
        None if names.len() > 1 => None,
        _ => Some(Shape::Listed(outcomes, count)),
    }
}

/// The text of a table, if a tree is one in all but its brackets: a list of rows under a header, a map of columns, or
/// records that only a table's reader knows. `is_named` is whether the option `columns` stands for a header.
pub(super) fn as_table(tree: &Tree, parties: Option<usize>, is_named: bool) -> Option<String> {
    let items = if let [only] = &tree.values[..] { std::slice::from_ref(only) } else { &tree.values[..] };
    let rows = if let [only] = items { only.items() } else { items };
    let line =
        |cells: &mut dyn Iterator<Item = Option<String>>| Some(cells.collect::<Option<Vec<_>>>()?.join("\t"));
    let keys = |record: &Value| record.entries().iter().map(|(key, _)| key.clone()).collect::<Vec<_>>();
    let lines: Vec<Option<String>> = match rows.first() {
        None => {
            let columns = items.first()?.entries();
            let length = columns.first()?.1.items().len();
            let is_even = length > 0 && columns.iter().all(|(_, column)| column.items().len() == length);
            let is_header = columns.len() > 2
                && columns
                    .iter()
                    .any(|(key, _)| key.len() == 1 || as_settings(key).is_none() && !is_outcome(key));
            let row =
                |row: usize| line(&mut columns.iter().map(|(_, column)| column.items()[row].as_label()));
            (is_even && is_header).then(|| {
                [Some(keys(&items[0]).join("\t"))].into_iter().chain((0..length).map(row)).collect()
            })?
        }
        Some(first) if !first.entries().is_empty() => {
            let names = keys(first);
            let is_known = Columns::from_names(&names, parties).is_ok_and(|columns| columns.wide.is_empty());
            let is_record =
                names.len() > 2 && !names.iter().all(|name| is_outcome(name)) && (is_named || !is_known);
            let row = |row: &Value| {
                line(&mut names.iter().map(|name| row.get(name)?.as_label()))
                    .filter(|_| row.entries().len() == names.len())
            };
            is_record.then(|| [Some(names.join("\t"))].into_iter().chain(rows.iter().map(row)).collect())?
        }
        Some(first) => {
            let has_header = first
                .items()
                .iter()
                .all(|name| name.as_text().is_some_and(|name| name.starts_with(char::is_alphabetic)));
            let row = |row: &Value| line(&mut row.items().iter().map(Value::as_label));
            (first.items().len() > 2 && (has_header || is_named)).then(|| rows.iter().map(row).collect())?
        }
    };
    Some(lines.into_iter().collect::<Option<Vec<_>>>()?.join("\n"))
}
