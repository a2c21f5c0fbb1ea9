//! The lines of a table that hold no data: blank ones, comments and totals.

use super::cell::cleaned;

const TOTAL_WORDS: [&str; 11] =
    ["total", "totals", "sum", "sums", "grand total", "σ", "∑", "summe", "gesamt", "totale", "somme"];

/// A line without the quotes that a spreadsheet puts around it when a whole row stands in one cell.
#[inline]
pub(crate) fn unwrapped(line: &str) -> &str {
    match line.as_bytes() {
        [b'"', inside @ .., b'"'] if !inside.contains(&b'"') => &line[1..line.len() - 1],
        _ => line,
    }
}

pub(crate) fn is_comment(line: &str) -> bool {
    let line = line.trim_start().as_bytes();
    // A spreadsheet's `#DIV/0!` or `###` in the first cell must not make a comment of its row.
    let first_cell = line.split(|byte| b",;\t ".contains(byte)).next().unwrap_or_default();
    let is_error = matches!(first_cell, [b'#', b'A'..=b'Z', .., b'!' | b'?'] | b"#N/A" | b"#NV")
        || (first_cell.iter().all(|&byte| byte == b'#')
            && matches!(line.get(first_cell.len()), Some(b',' | b';')));
    matches!(line, [b'#' | b'%', ..] | [b'/', b'/', ..] | [b'`', b'`', b'`', ..]) && !is_error
}

/// What a comment says, without its mark.
pub(crate) fn commented(line: &str) -> &str {
    line.trim_start_matches(['#', '%', '/', ' ', '\t'])
}

/// A line without a remark at its end, as in `1, -1  # second row`.
pub(crate) fn without_remark(line: &str) -> &str {
    let starts_remark = |&(place, _): &(usize, &str)| {
        let (before, rest) = line.split_at(place);
        is_comment(rest) && !rest.starts_with("##") && !before.trim().is_empty()
    };
    line.match_indices(['#', '/']).find(starts_remark).map_or(line, |(place, _)| line[..place].trim_end())
}

/// Whether a line is empty, holds only separators, or is a rule such as `---+---`.
pub(crate) fn is_blank(line: &str) -> bool {
    if line.bytes().any(|byte| byte.is_ascii_alphanumeric()) {
        return false;
    }
    let is_rule = (line.contains("---") || line.contains("===") || is_rule(line) || line.contains(":-"))
        && !line.contains([',', ';']);
    let filler = |letter: char| {
        letter.is_whitespace() || ",;|\"".contains(letter) || (is_rule && "-=+:".contains(letter))
    };
    cleaned(line).chars().all(filler)
}

/// Whether a line is the rule under a header in Markdown.
pub(crate) fn is_rule(line: &str) -> bool {
    line.bytes().all(|byte| b"|-: \t".contains(&byte))
        && line.contains('|')
        && (line.contains("--") || line.contains("|-|") || line.contains(":-"))
}

/// Whether a cell names a row or a column of sums.
pub(crate) fn is_total(cell: &str) -> bool {
    TOTAL_WORDS.contains(&cleaned(cell).trim_end_matches(':').to_lowercase().as_str())
}
