//! One line to cells.

use std::ops::Range;

/// The separators that are tried, in order. A space stands for any run of spaces and tabs.
pub(crate) const SEPARATORS: [(u8, &str); 5] =
    [(b'\t', "tabs"), (b';', "semicolons"), (b',', "commas"), (b'|', "bars"), (b' ', "spaces")];

/// Puts the place of each cell in `cells`, without its padding and quotes, and leaves out empty
/// cells at the end. Tells whether every quote was closed.
pub(crate) fn split(line: &str, separator: u8, cells: &mut Vec<Range<usize>>) -> bool {
    let line = line.as_bytes();
    let is_padding = |byte: u8| byte == b' ' || (byte == b'\t' && separator != b'\t');
    let is_separator = |byte: u8| byte == separator || (byte == b'\t' && separator == b' ');
    cells.clear();
    let mut place = 0;
    while place < line.len() {
        while place < line.len() && is_padding(line[place]) {
            place += 1;
        }
        let mut start = place;
        let quoted = line.get(place) == Some(&b'"');
        let mut open = false;
        while place < line.len() && (open || !is_separator(line[place])) {
            open ^= quoted && line[place] == b'"';
            place += 1;
        }
        if open {
            return false;
        }
        let mut end = place;
        while end > start && is_padding(line[end - 1]) {
            end -= 1;
        }
        if quoted && line[end - 1] == b'"' {
            (start, end) = (start + 1, end - 1);
        }
        cells.push(start..end);
        place += 1;
    }
    while cells.last().is_some_and(Range::is_empty) {
        cells.pop();
    }
    true
}

/// The cells of a line as text, or none if a quote is left open.
pub(crate) fn cells_of(line: &str, separator: u8) -> Vec<String> {
    let mut cells = Vec::new();
    if !split(line, separator, &mut cells) {
        cells.clear();
    }
    cells.into_iter().map(|cell| cleaned(&line[cell])).collect()
}

/// A cell without what spreadsheets and word processors put around it, and with plain signs and digits.
pub(crate) fn cleaned(cell: &str) -> String {
    if cell.bytes().all(is_plain) {
        return cell.to_owned();
    }
    let cell = cell
        .replace(['−', '–', '‐', '‑', '‒', '—'], "-")
        .replace(['′', '’'], "'")
        .replace(['\u{feff}', '\u{200b}', '\u{1a}'], "");
    let narrow = |letter| match letter {
        '！'..='～' => char::from((u32::from(letter) - 0xfee0) as u8),
        _ => letter,
    };
    let cell: String = cell.chars().map(narrow).collect();
    let cell = cell.trim();
    let unwrapped = [("=\"", "\""), ("\"", "\""), ("“", "”"), ("'", "'"), ("'", "")]
        .iter()
        .find_map(|(before, after)| cell.strip_prefix(before)?.strip_suffix(after));
    unwrapped.unwrap_or(cell).trim().to_owned()
}

/// Whether a byte is one that [`cleaned`] leaves as it is, wherever it stands.
pub(crate) fn is_plain(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-')
}

/// A label with `'` for each prime that it spells out, as `A_primeB` and `a^\prime` do.
pub(crate) fn with_primes(label: &str) -> String {
    if label.is_ascii() && !label.contains('r') {
        return label.to_owned();
    }
    let spellings =
        ["^{\\prime}", "^\\prime", "_prime", " prime", "-prime", "prime", "_Prime", "Prime", "′", "’"];
    spellings.iter().fold(label.replace('″', "''"), |label, prime| label.replace(prime, "'"))
}

/// The runs of letters in a name, in lower case.
pub(crate) fn words_of(name: &str) -> Vec<String> {
    name.split(|letter: char| !letter.is_alphabetic())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_protect_separators() {
        assert_eq!(cells_of(r#" 1 ,"a,""b""", ,5" disk,,"#, b','), ["1", r#"a,""b"""#, "", "5\" disk"]);
        assert_eq!(cells_of("  1 \t 2  ", b' '), ["1", "2"]);
        assert!(cells_of("1,\"2", b',').is_empty());
    }
}
