//! The edges of a graph: a table with two vertices in each row, or a list of pairs such as a coupling map.

use std::collections::BTreeSet;
use std::io::Read;

use bellspec_exact::Party;

use crate::error::quoted;
use crate::formats::Document;
use crate::table::{cleaned, commented, is_comment, is_total, without_remark};
use crate::tree::{Kind, Value};
use crate::{Error, Result, listed};

/// A complete graph of a thousand vertices, with each edge in both directions, fits.
const MAX_LINES: usize = 1_000_000;

/// What a header may call the two ends of an edge, without any digits.
const END_NAMES: [&str; 14] = [
    "source", "target", "from", "to", "control", "u", "v", "i", "j", "q", "qubit", "node", "vertex", "party",
];

/// The keys under which a map may hold its edges.
const LIST_NAMES: [&str; 5] = ["edges", "coupling_map", "couplingmap", "links", "edge_list"];

/// A graph whose vertices are numbered from 0, in the order of the file's numbers or names.
#[derive(Clone, Debug)]
pub struct Edges {
    /// The number of vertices.
    pub vertices: usize,
    /// Each edge once, with its smaller end first.
    pub edges: BTreeSet<(usize, usize)>,
    /// What in the file was passed over or renumbered.
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Vertex {
    Number(usize),
    Name(Party),
}

/// An edge, with its line.
type Edge = (Vertex, Vertex, u64);

impl Edges {
    /// Reads a file. An edge may stand in both directions.
    ///
    /// # Errors
    /// If a row is no edge, if an edge is a loop, or if there is no edge.
    pub fn read(bytes: impl Read) -> Result<Self> {
        let (mut edges, mut warnings) = (Vec::new(), Vec::new());
        add_document(Document::open(bytes, |_| true)?, &mut edges, &mut warnings)?;
        let is_name = |vertex: &Vertex| matches!(vertex, Vertex::Name(_));
        let Some(&(first, ..)) = edges.first() else {
            return Err(Error::malformed(
                "there is no edge: write two vertices in each row, as in `0 1` or `A B`",
            ));
        };
        for (from, to, line) in &edges {
            if is_name(from) != is_name(&first) || is_name(to) != is_name(&first) {
                return Err(Error::malformed("the vertices are numbers in one place and names in another")
                    .at_line(*line));
            }
            if from == to {
                return Err(Error::malformed(format!("the edge joins vertex {} to itself", from.text()))
                    .at_line(*line));
            }
        }
        let vertices: Vec<_> =
            edges.iter().flat_map(|edge| [edge.0, edge.1]).collect::<BTreeSet<_>>().into_iter().collect();
        warnings.extend(renumbering(&vertices));
        let place = |vertex| vertices.partition_point(|&other| other < vertex);
        let edges = edges.iter().map(|&(from, to, _)| (place(from.min(to)), place(from.max(to)))).collect();
        Ok(Self { vertices: vertices.len(), edges, warnings })
    }
}

impl Vertex {
    /// `7`, `7.0`, `q7` or `G`.
    fn parse(word: &str) -> Option<Self> {
        let digits = word.strip_prefix(['q', 'Q']).map_or(word, |rest| rest.trim_start_matches('_'));
        let (whole, decimals) = digits.split_once('.').unwrap_or((digits, ""));
        let number = whole.parse().ok().filter(|_| decimals.bytes().all(|digit| digit == b'0'));
        number
            .map(Self::Number)
            .or_else(|| Party::from_name(word).filter(|_| word.len() <= 3).map(Self::Name))
    }

    fn text(self) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Name(party) => party.to_string(),
        }
    }
}

/// A warning, unless the vertices count up from 0, 1 or A.
fn renumbering(vertices: &[Vertex]) -> Option<String> {
    let is_in_place = |&(place, vertex): &(usize, &Vertex)| match (*vertex, vertices[0]) {
        (Vertex::Number(number), first) => number == place + usize::from(first == Vertex::Number(1)),
        (Vertex::Name(party), _) => party.0 == place,
    };
    let moved: Vec<_> = vertices.iter().enumerate().skip_while(is_in_place).collect();
    let names = moved.iter().map(|(place, vertex)| format!("{} is party {}", vertex.text(), Party(*place)));
    (!moved.is_empty()).then(|| {
        format!("vertices with no edge are left out, and the others keep their order: {}", listed(names))
    })
}

fn add_document(document: Document, edges: &mut Vec<Edge>, warnings: &mut Vec<String>) -> Result<()> {
    match document {
        Document::Table(table) => add_rows(&table.into_lines(MAX_LINES)?, edges, warnings),
        Document::Tree(tree) => tree.values.iter().try_for_each(|value| add_value(value, edges)),
        Document::Sheets(sheets) => match sheets.as_slice() {
            [sheet] => add_document(sheet.open(|_| true)?, edges, warnings),
            _ => Err(Error::ambiguous(
                "the workbook needs exactly one sheet that is not empty, with the edges",
            )),
        },
    }
}

fn add_value(value: &Value, edges: &mut Vec<Edge>) -> Result<()> {
    let vertex = |text: &str| Vertex::parse(text.trim()).ok_or_else(|| no_vertex(text).at_line(value.line));
    let no_edge = || Error::malformed("an edge is a pair of vertices, as in [0, 1]").at_line(value.line);
    let ends = |first: &Value, second: &Value| {
        let (first, second) = first.as_text().zip(second.as_text()).ok_or_else(no_edge)?;
        Ok::<_, Error>((vertex(first)?, vertex(second)?, value.line))
    };
    let named = value.entries().iter().find(|(key, _)| LIST_NAMES.contains(&key.to_lowercase().as_str()));
    match (&value.kind, named, value.get("source").zip(value.get("target"))) {
        (_, Some((_, list)), _) => add_value(list, edges)?,
        (_, _, Some((source, target))) => edges.push(ends(source, target)?),
        // Each vertex with its neighbours.
        (Kind::Map(entries), ..) => {
            for (key, neighbours) in entries {
                let Kind::List(neighbours) = &neighbours.kind else { return Err(no_edge()) };
                for neighbour in neighbours {
                    edges.push(ends(&Value::text(key, value.line), neighbour)?);
                }
            }
        }
        (Kind::List(items), ..) => match items.as_slice() {
            [first, second] if first.as_text().is_some_and(|text| words(text).len() == 1) => {
                edges.push(ends(first, second)?)
            }
            _ => items.iter().try_for_each(|item| add_value(item, edges))?,
        },
        (Kind::Text(text), ..) => match words(text).as_slice() {
            [first, second] => edges.push((vertex(first)?, vertex(second)?, value.line)),
            _ => return Err(no_edge()),
        },
    }
    Ok(())
}

fn add_rows(lines: &[(u64, String)], edges: &mut Vec<Edge>, warnings: &mut Vec<String>) -> Result<()> {
    let is_numbered = |word: &String| matches!(Vertex::parse(word), Some(Vertex::Number(_)));
    let rows = || {
        lines
            .iter()
            .filter(|(_, line)| !is_comment(line))
            .map(|(number, line)| (*number, without_remark(line)))
    };
    let has_numbers =
        rows().any(|(_, line)| words(line).iter().take(2).filter(|word| is_numbered(word)).count() == 2);
    // Names such as `q1, q2` or `A, B` above plain numbers are a header.
    let is_plain = |word: &String| word.starts_with(|first: char| first.is_ascii_digit());
    let has_plain = has_numbers && rows().any(|(_, line)| words(line).iter().take(2).all(is_plain));
    let starts_data = |line: &str| {
        let words = words(line);
        let is_vertex = |word: &String| Vertex::parse(word).is_some() && (is_plain(word) || !has_plain);
        words.len() >= 2 && words[..2].iter().all(is_vertex)
    };
    let Some((first, _)) = rows().find(|(_, line)| starts_data(line)) else { return Ok(()) };
    for (number, line) in rows().take_while(|(number, _)| *number < first) {
        // A title may hold a number, but a cell that is a number belongs to a damaged edge.
        let cells: Vec<_> = line.split([',', ';', '\t', '|']).map(cleaned).collect();
        if cells.len() > 1 && cells.iter().take(2).any(|cell| is_plain(cell) && is_numbered(cell)) {
            return Err(no_pair(line).at_line(number));
        }
        if words(line).len() <= 3 && words(line).iter().any(|word| is_plain(word) && is_numbered(word)) {
            warnings.push(format!("line {number} is no edge, and was passed over: {}", quoted(line.trim())));
        }
    }
    let header =
        lines.iter().take_while(|(number, _)| *number < first).last().map(|(_, line)| commented(line));
    let mut has_more = false;
    for (number, line) in rows()
        .filter(|(number, line)| *number >= first && !words(line).first().is_some_and(|word| is_total(word)))
    {
        let words = words(line);
        let are_vertices = words.iter().all(|word| Vertex::parse(word).is_some());
        let marks =
            line.matches(['(', '[']).count().max(cleaned(line).replace("--", "-").matches('-').count());
        let pairs = match header.and_then(|header| named_columns(header, words.len())) {
            _ if words.len() == 2
                || (are_vertices && words.len().is_multiple_of(2) && 2 * marks >= words.len()) =>
            {
                words.as_slice()
            }
            Some(first) => &words[first..first + 2],
            None if words.len() > 2 && Vertex::parse(&words[2]).is_none() => &words[..2],
            None => return Err(no_pair(line).at_line(number)),
        };
        has_more |= pairs.len() < words.len();
        let vertex = |word: &String| Vertex::parse(word).ok_or_else(|| no_vertex(word).at_line(number));
        for pair in pairs.chunks(2) {
            edges.push((vertex(&pair[0])?, vertex(&pair[1])?, number));
        }
    }
    warnings.extend(has_more.then(|| {
        "only the two vertices of each row were read: every row is an edge, whatever its other cells say"
            .into()
    }));
    Ok(())
}

/// The first of two neighbouring columns that a header names as the ends of an edge, in a row of so many cells.
fn named_columns(header: &str, cells: usize) -> Option<usize> {
    let is_end = |name: &String| {
        END_NAMES.contains(
            &name.to_lowercase().trim_end_matches(|last: char| last.is_ascii_digit() || last == '_'),
        )
    };
    let names = words(header);
    // A column of row numbers may have no name.
    let unnamed = cells.checked_sub(names.len()).filter(|&unnamed| {
        unnamed == 0 || (unnamed == 1 && header.starts_with([',', ';', '\t', ' ', '"']))
    })?;
    names.windows(2).position(|pair| pair.iter().all(is_end)).map(|first| first + unnamed)
}

/// The names and numbers in a text. A minus sign stays only where it cannot join two of them.
fn words(text: &str) -> Vec<String> {
    let (text, mut words) = (cleaned(text), vec![String::new()]);
    for (place, letter) in text.char_indices() {
        let is_sign = letter == '-'
            && text[place + 1..].starts_with(|next: char| next.is_ascii_digit())
            && !text[..place].ends_with(|last: char| last.is_alphanumeric() || last == '-');
        match words.last_mut() {
            Some(word) if letter.is_alphanumeric() || "._".contains(letter) || is_sign => word.push(letter),
            _ => words.push(String::new()),
        }
    }
    words.retain(|word| word.contains(char::is_alphanumeric));
    words
}

fn no_pair(line: &str) -> Error {
    Error::malformed(format!(
        "{} is not a pair of vertices: write one edge in each row, or name the columns `source` and `target`",
        quoted(line.trim())
    ))
}

fn no_vertex(text: &str) -> Error {
    Error::malformed(format!(
        "{} is no vertex: use whole numbers from 0 or 1, or party names in capitals",
        quoted(text)
    ))
}
