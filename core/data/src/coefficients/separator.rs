//! What separates the cells of a table that has no known header to show it.

use crate::number::{self, is_meant_as_number};
use crate::table::{SEPARATORS, cells_of};

/// The separator is chosen from this many lines.
const SAMPLE: usize = 200;

/// The separator that makes the longest rows of numbers, or else the first that occurs.
pub(super) fn separator(lines: &[(u64, &str)]) -> u8 {
    let sample = || lines.iter().take(SAMPLE).map(|(_, line)| *line);
    let merit = |&separator: &u8| {
        // Spaces also stand inside numbers, as in `1 500`, so any other separator has the first claim to a line.
        let is_claimed = |line: &&str| {
            separator == b' '
                && SEPARATORS.iter().any(|&(other, _)| other != b' ' && numbers_in_row(line, other) > 1)
        };
        let rows: usize = sample()
            .filter(|line| !is_claimed(line))
            .map(|line| numbers_in_row(line, separator).pow(2))
            .sum();
        (rows, sample().any(|line| line.as_bytes().contains(&separator)))
    };
    SEPARATORS.iter().rev().map(|(separator, _)| *separator).max_by_key(merit).unwrap_or(b' ')
}

/// How many numbers a line has under a separator. It is 0 unless there are several cells, and each is a
/// sound number or one of at most two labels.
pub(super) fn numbers_in_row(line: &str, separator: u8) -> usize {
    let is_sound = |cell: &String| {
        let commas = usize::from(number::approximate(cell).is_some() || cell.contains('.'));
        number::spelled(cell, Some('.')).is_ok()
            && !cell.ends_with(',')
            && cell.matches(',').count() <= commas
    };
    let mut cells = cells_of(&line[..line.floor_char_boundary(1 << 12)], separator);
    cells.retain(|cell| !cell.is_empty());
    let numbers: Vec<_> = cells.iter().filter(|cell| is_meant_as_number(cell)).collect();
    let is_row = (2..=numbers.len() + 2).contains(&cells.len())
        && !cells.iter().any(|cell| cell.contains([';', '|', '\t']))
        && numbers.iter().all(|cell| is_sound(cell));
    if is_row { numbers.len() } else { 0 }
}
