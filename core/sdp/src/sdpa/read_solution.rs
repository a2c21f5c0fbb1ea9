//! Solutions as CSDP and SDPA write them. Only x and Y are read; the rest is worked out from the problem.
//!
//! CSDP writes x on one line, then sparse entries of X (matrix 1) and Y (matrix 2). SDPA and SDPARA write a log
//! that ends with `xVec =`, `xMat =` and `yMat =`, in full and in braces.

use std::path::Path;

use super::read::{load, sparse_entry};
use super::scanner::{Scanner, decode};
use crate::{BlockMatrix, Error, Problem, Solution, memory, ray};

/// Reads the solution file of CSDP, or the output file of SDPA or SDPARA. See [`read_solution`].
///
/// # Errors
/// [`Error::File`] for a file that cannot be read, and those of [`read_solution`].
pub fn read_solution_file(problem: &Problem, path: impl AsRef<Path>) -> Result<Solution, Error> {
    read_bytes(problem, &load(path.as_ref())?)
}

/// Reads the solution of CSDP, or the output of SDPA or SDPARA, and measures it against the problem.
///
/// One that does not solve this problem to 1e-6 has the status [`Inaccurate`](crate::Status::Inaccurate), and its
/// gap and infeasibilities say by how much. The problem is called infeasible only if the solution holds a ray that
/// shows it: the file's own verdict, such as SDPA's `phase.value`, is a guess and is not read.
///
/// # Errors
/// [`Error::Syntax`] for text of neither format, [`Error::Mismatch`] for a solution of another shape than the
/// problem's, and [`Error::TooLarge`] for one that does not fit in memory.
pub fn read_solution(problem: &Problem, text: &str) -> Result<Solution, Error> {
    read_bytes(problem, text.as_bytes())
}

fn read_bytes(problem: &Problem, bytes: &[u8]) -> Result<Solution, Error> {
    let text = decode(bytes)?;
    // Y, X, and the work space of their eigenvalues.
    let stored = problem.blocks().iter().map(|shape| shape.stored() as u64).fold(0, u64::saturating_add);
    memory::require(stored.saturating_mul(48))?;
    let dual = problem.blocks().iter().map(|&shape| BlockMatrix::zeros(shape)).collect();
    let point = if ["phase.value", "xVec", "SDPA start"].iter().any(|label| after(&text, label).is_some()) {
        read_sdpa(problem, &text, dual)
    } else {
        read_csdp(problem, &text, dual)
    };
    Ok(ray::judged(problem, point?))
}

fn read_csdp(problem: &Problem, text: &[u8], mut dual: Vec<BlockMatrix>) -> Result<Solution, Error> {
    let mut scanner = Scanner::new(text, 0);
    if !scanner.at_number() {
        return Err(
            scanner.error("this is neither a solution file of CSDP nor an output file of SDPA".into())
        );
    }
    let count = scanner.words_on_line();
    let x = variables(problem, &mut scanner, count)?;
    let mut last_rows = vec![0; dual.len()];
    while scanner.more() {
        let entry = sparse_entry(&mut scanner)?;
        if !matches!(entry.matrix, 1 | 2) {
            return Err(scanner.error(format!("CSDP writes matrices 1 and 2, not {}", entry.matrix)));
        }
        entry.check(problem.blocks(), 2).map_err(Error::Mismatch)?;
        let [block, row, column] = [entry.block, entry.row, entry.column].map(|index| index as usize);
        if entry.matrix == 2 {
            dual[block].set(row, column, entry.value);
            last_rows[block] = last_rows[block].max(row.min(column) + 1);
        }
    }
    // The format states no sizes, but an interior point has no zero on its diagonal.
    if let Some(block) = (0..dual.len()).find(|&block| last_rows[block] < dual[block].order()) {
        let (found, order, block) = (last_rows[block], dual[block].order(), block + 1);
        return Err(Error::Mismatch(format!(
            "its block {block} has {found} rows and the problem's has {order} (or the file is cut short)"
        )));
    }
    Ok(Solution::measure(problem, x, dual, 0))
}

fn read_sdpa(problem: &Problem, text: &[u8], mut dual: Vec<BlockMatrix>) -> Result<Solution, Error> {
    let section = |label: &str, parameter: &str| {
        let found = after(text, label).map(|start| Scanner::new(text, start));
        found.and_then(|mut scanner| scanner.at_number().then_some(scanner)).ok_or_else(|| {
            let message =
                format!("SDPA's output has no {label}: let it finish, with {parameter} set to %+.16e");
            Scanner::new(text, text.len()).error(message)
        })
    };
    let mut scanner = section("xVec", "xPrint")?;
    let count = count_numbers(scanner.clone());
    let x = variables(problem, &mut scanner, count)?;
    let mut scanner = section("yMat", "YPrint")?;
    for (number, block) in (1..).zip(&mut dual) {
        let order = block.order();
        for index in 0..block.shape().stored() {
            // SDPA writes each row, and each diagonal block, on a line of its own.
            if index % order == 0 {
                let found = if scanner.at_number() { scanner.words_on_line() } else { 0 };
                if found != order {
                    let message = format!("its block {number} has a row of {found} entries, not {order}");
                    return Err(Error::Mismatch(message));
                }
            }
            let (row, column) = block.shape().position(index);
            let (value, mirrored) = (scanner.number("an entry of yMat")?, block.get(row, column));
            if row > column && (value - mirrored).abs() > 1e-3 * (1.0 + value.abs()) {
                return Err(Error::Mismatch(format!("its block {number} is not symmetric")));
            }
            block.set(row, column, value);
        }
    }
    if scanner.at_number() {
        return Err(Error::Mismatch(format!("it has more blocks than the problem's {}", dual.len())));
    }
    let iterations = after(text, "Iteration").and_then(|start| Scanner::new(text, start).number("").ok());
    Ok(Solution::measure(problem, x, dual, iterations.unwrap_or(0.0) as usize))
}

fn variables(problem: &Problem, scanner: &mut Scanner, count: usize) -> Result<Vec<f64>, Error> {
    if count != problem.variables() {
        return Err(Error::Mismatch(format!(
            "it has {count} variables and the problem has {}",
            problem.variables()
        )));
    }
    (0..count).map(|_| scanner.number("a variable")).collect()
}

fn count_numbers(mut scanner: Scanner) -> usize {
    std::iter::from_fn(|| scanner.at_number().then(|| scanner.number("").is_ok())).count()
}

/// The place after `label` and its `=`, on the first line that starts with it.
fn after(text: &[u8], label: &str) -> Option<usize> {
    let mut end = 0;
    text.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')).find_map(|line| {
        end += line.len();
        let rest = line.trim_ascii_start().strip_prefix(label.as_bytes())?.trim_ascii_start();
        Some(end - rest.strip_prefix(b"=").unwrap_or(rest).len())
    })
}
