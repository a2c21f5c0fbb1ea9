//! Problems from SDPA files, sparse or dense.
//!
//! After the comments come the number of variables, the number of blocks, the block sizes and c. The sparse
//! format then has one entry to a line; the dense format has every matrix in full.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use rayon::prelude::*;

use super::scanner::{Scanner, decode};
use super::triangles::drop_mirror_images;
use crate::threads::start_threads;
use crate::{BlockShape, Entry, Error, MAX_BLOCKS, MAX_ORDER, MAX_VARIABLES, Problem, memory};

/// The largest problem file or solution file.
pub const MAX_FILE_BYTES: u64 = 4 << 30;
/// A long sparse file is read by several threads, in pieces of this size.
const PIECE_BYTES: usize = 64 << 10;
const PIECES_AT_ONCE: usize = 32;

/// Reads a problem from a file of either format, whatever its name.
///
/// # Errors
/// [`Error::File`] for a file that cannot be read, and those of [`read`].
pub fn read_file(path: impl AsRef<Path>) -> Result<Problem, Error> {
    read(&load(path.as_ref())?)
}

/// Reads a problem in the sparse or the dense format.
///
/// A sparse matrix may list either triangle, or both if they agree.
///
/// ```
/// let problem = bellspec_sdp::sdpa::read(b"1 variable\n1 block\n2\n1.0\n0 1 1 2 -3\n1 1 1 1 1\n1 1 2 2 1\n")?;
/// assert_eq!((problem.variables(), problem.nonzeros()), (1, 3));
/// # Ok::<(), bellspec_sdp::Error>(())
/// ```
///
/// # Errors
/// [`Error::Syntax`] with the line of the first mistake, and [`Error::TooLarge`] for a problem that does not fit in
/// memory.
pub fn read(bytes: &[u8]) -> Result<Problem, Error> {
    let text = decode(bytes)?;
    let scanner = Scanner::new(&text, 0);
    // The format gives each count a line of its own, but some programs run the header together.
    let mut header = scanner.clone();
    let is_run_together = (0..2).any(|_| {
        let numbers = if header.more() { header.numbers_on_line() } else { 0 };
        header.skip_line();
        numbers > 1
    });
    match read_from(scanner.clone(), Counts::OneToALine) {
        Err(error @ Error::Syntax { .. }) if is_run_together => {
            read_from(scanner, Counts::RunTogether).map_err(|_| error)
        }
        outcome => outcome,
    }
}

/// How the numbers of variables and of blocks are laid out.
#[derive(Clone, Copy, PartialEq)]
enum Counts {
    /// Whatever follows each on its line is a remark.
    OneToALine,
    RunTogether,
}

fn read_from(mut scanner: Scanner, counts: Counts) -> Result<Problem, Error> {
    let mut count = |what: &str, least: i64, most: usize| {
        let count = scanner.labelled_integer(what, least..=most as i64)?;
        if counts == Counts::OneToALine || scanner.numbers_on_line() == 0 {
            scanner.skip_line();
        }
        Ok::<_, Error>(count as usize)
    };
    let variables = count("the number of variables", 0, MAX_VARIABLES)?;
    let block_count = count("the number of blocks", 1, MAX_BLOCKS)?;
    let blocks = list(&mut scanner, block_count, "block sizes", block_shape)?;
    let objective = list(&mut scanner, variables, "objective coefficients", |scanner, is_last| {
        let what = "an objective coefficient";
        if is_last { scanner.labelled_number(what) } else { scanner.number(what) }
    })?;
    let entries = match sparse_entries(scanner.clone(), &blocks, variables) {
        Ok(mut entries) => {
            drop_mirror_images(&mut entries).map_err(|clash| clash_error(scanner, clash))?;
            entries
        }
        Err(sparse_error) => {
            let looks_sparse = scanner.more() && scanner.words_on_line() == 5;
            let looks_dense = !looks_sparse && scanner.rest().iter().any(|byte| matches!(byte, b'{' | b'}'));
            let dense = dense_entries(scanner, &blocks, variables);
            dense.map_err(|dense_error| if looks_dense { dense_error } else { sparse_error })?
        }
    };
    Problem::new(blocks, objective, entries)
}

/// The error for two entries that should be equal, on the line of the lower one.
fn clash_error(mut scanner: Scanner, [upper, lower]: [Entry; 2]) -> Error {
    while scanner.more() && sparse_entry(&mut scanner).is_ok_and(|entry| entry.indices() != lower.indices()) {
    }
    let (block, row, column) = (upper.block + 1, upper.row + 1, upper.column + 1);
    scanner.error(format!(
        "block {block} of matrix {} is not symmetric: entry ({row}, {column}) is {:?} and entry ({column}, {row}) is \
         {:?}; give one of them, or make them equal",
        upper.matrix, upper.value, lower.value
    ))
}

/// The bytes of a file or a pipe, within the limits.
pub(super) fn load(path: &Path) -> Result<Vec<u8>, Error> {
    const STEP_BYTES: u64 = 64 << 20;
    let mut file = File::open(path).map_err(Error::file(path))?;
    let stated = file.metadata().map_err(Error::file(path))?.len();
    let mut bytes = Vec::new();
    // A pipe states no length, so the limits are checked again as it grows.
    loop {
        let length = stated.max(bytes.len() as u64);
        if length > MAX_FILE_BYTES {
            return Err(Error::Invalid(format!(
                "the file is over the limit of {} GiB",
                MAX_FILE_BYTES >> 30
            )));
        }
        memory::require(4 * length)?;
        bytes.reserve(length as usize - bytes.len());
        let count = file.by_ref().take(STEP_BYTES).read_to_end(&mut bytes).map_err(Error::file(path))?;
        // Text has no run of zeros, so the decoder will refuse what we have.
        if (count as u64) < STEP_BYTES || bytes.ends_with(&[0; 8]) {
            return Ok(bytes);
        }
    }
}

/// A list of the header. It grows as it is read, so that a false count allocates nothing. `item` is told whether it
/// reads the last, which any remark may follow. Numbers alone are no remark: they show that the count is wrong.
fn list<T>(
    scanner: &mut Scanner,
    count: usize,
    what: &str,
    item: impl Fn(&mut Scanner, bool) -> Result<T, Error>,
) -> Result<Vec<T>, Error> {
    let mut items = Vec::new();
    while items.len() < count {
        items.push(item(scanner, items.len() + 1 == count)?);
    }
    if count > 0 {
        if scanner.more_on_line() && scanner.numbers_on_line() == scanner.words_on_line() {
            return Err(scanner.error(format!("expected {count} {what}, which do not end with this line")));
        }
        scanner.skip_line();
    }
    Ok(items)
}

fn block_shape(scanner: &mut Scanner, is_last: bool) -> Result<BlockShape, Error> {
    let read = if is_last { Scanner::labelled_integer } else { Scanner::integer };
    match read(scanner, "a block size", -(MAX_ORDER as i64)..=MAX_ORDER as i64)? {
        0 => Err(scanner.error("a block size cannot be 0".into())),
        size @ 1.. => Ok(BlockShape::Dense(size as usize)),
        size => Ok(BlockShape::Diagonal(-size as usize)),
    }
}

/// One line `matrix block row column value`, with the indices that a file counts from 1 counted from 0.
pub(super) fn sparse_entry(scanner: &mut Scanner) -> Result<Entry, Error> {
    const LAYOUT: &str = "an entry is five numbers on one line: matrix, block, row, column and value";
    let mut index = |what: &str, first: i64| {
        let index = scanner.integer(what, first..=MAX_ORDER.max(MAX_VARIABLES) as i64)?;
        if scanner.more_on_line() { Ok((index - first) as u32) } else { Err(scanner.error(LAYOUT.into())) }
    };
    let (matrix, block) = (index("the matrix number", 0)?, index("the block number", 1)?);
    let (row, column) = (index("the row", 1)?, index("the column", 1)?);
    let value = scanner.number("the value of an entry")?;
    if scanner.more_on_line() {
        return Err(scanner.error(LAYOUT.into()));
    }
    Ok(Entry { matrix, block, row, column, value })
}

fn sparse_entries(
    mut scanner: Scanner,
    blocks: &[BlockShape],
    variables: usize,
) -> Result<Vec<Entry>, Error> {
    if variables > 0 && !scanner.more() {
        return Err(scanner.error("the file ends before its first matrix entry".into()));
    }
    let read_piece = |mut piece: Scanner| {
        let mut entries = Vec::with_capacity(piece.remaining() / 16);
        while piece.more() {
            let entry = sparse_entry(&mut piece)?;
            entry.check(blocks, variables).map_err(|message| piece.error(message))?;
            entries.push(entry);
        }
        Ok::<_, Error>(entries)
    };
    let mut entries = read_piece(scanner.take_lines(PIECE_BYTES))?;
    while scanner.remaining() > 0 {
        start_threads();
        let pieces: Vec<_> = (0..PIECES_AT_ONCE).map(|_| scanner.take_lines(PIECE_BYTES)).collect();
        for piece in pieces.into_par_iter().map(read_piece).collect::<Vec<_>>() {
            append(&mut entries, &piece?)?;
        }
    }
    Ok(entries)
}

fn dense_entries(mut scanner: Scanner, blocks: &[BlockShape], variables: usize) -> Result<Vec<Entry>, Error> {
    let mut entries = Vec::new();
    let mut values = Vec::new();
    for matrix in 0..=variables as u32 {
        for (block, &shape) in (0..).zip(blocks) {
            values.clear();
            for index in 0..shape.stored() {
                let value = scanner.number("an entry of a dense matrix")?;
                values.push(value);
                let (row, column) = shape.position(index);
                if row > column && value != values[column * shape.order() + row] {
                    return Err(
                        scanner.error(format!("block {} of matrix {matrix} is not symmetric", block + 1))
                    );
                }
                if row <= column && value != 0.0 {
                    append(
                        &mut entries,
                        &[Entry { matrix, block, row: row as u32, column: column as u32, value }],
                    )?;
                }
            }
        }
    }
    if scanner.more() {
        return Err(scanner.error("there is more text after the last dense matrix".into()));
    }
    Ok(entries)
}

fn append(entries: &mut Vec<Entry>, more: &[Entry]) -> Result<(), Error> {
    if entries.len() + more.len() > entries.capacity() {
        memory::require(3 * size_of_val(entries.as_slice()) as u64)?;
    }
    entries.extend_from_slice(more);
    Ok(())
}
