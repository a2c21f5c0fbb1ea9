//! Problems as sparse SDPA files, in the form that SDPA, SDPARA and CSDP all accept.

use std::fmt::Write as _;
use std::io::{self, Write};

use bellspec_templates::{Template, render};
use serde::Serialize;

use crate::{BlockShape, Problem};

/// SDPA reads 254 bytes of a comment, with its mark and its line end, and takes the rest for data.
const COMMENT_BYTES: usize = 240;
/// The entries are formatted in pieces of about this many bytes.
const PIECE_BYTES: usize = 1 << 16;

#[derive(Serialize)]
struct Header<'a> {
    comments: Vec<&'a str>,
    variables: usize,
    blocks: Vec<i64>,
    objective: Vec<String>,
}

/// Writes the sparse format, with every number exact to the last bit. Long comments are folded. Use it to
/// hand a problem to another solver, with [`write_atomically`](crate::write_atomically) if it goes to a file.
///
/// # Errors
/// Those of `writer`.
pub fn write(problem: &Problem, comments: &[String], mut writer: impl Write) -> io::Result<()> {
    let size = |shape: &BlockShape| match *shape {
        BlockShape::Dense(order) => order as i64,
        BlockShape::Diagonal(order) => -(order as i64),
    };
    let header = Header {
        comments: comments.iter().flat_map(|comment| comment.split(['\n', '\r'])).flat_map(fold).collect(),
        variables: problem.variables(),
        blocks: problem.blocks().iter().map(size).collect(),
        objective: problem.objective().iter().map(|value| format!("{value:?}")).collect(),
    };
    let mut text = render(Template::SDPA, &header).map_err(io::Error::other)?;
    // A template engine would hold all the entries in memory, several times over.
    for entry in problem.entries() {
        let [block, row, column] = [entry.block, entry.row, entry.column].map(|index| index + 1);
        writeln!(text, "{} {block} {row} {column} {:?}", entry.matrix, entry.value)
            .map_err(io::Error::other)?;
        if text.len() >= PIECE_BYTES {
            writer.write_all(text.as_bytes())?;
            text.clear();
        }
    }
    writer.write_all(text.as_bytes())?;
    writer.flush()
}

/// Cuts a line into pieces that SDPA can read, at spaces where there are any.
fn fold(mut line: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    while line.len() > COMMENT_BYTES {
        let limit = line.floor_char_boundary(COMMENT_BYTES);
        let (piece, rest) = line.split_at(line[..limit].rfind(' ').map_or(limit, |space| space + 1));
        pieces.push(piece.trim_end());
        line = rest;
    }
    pieces.push(line);
    pieces
}
