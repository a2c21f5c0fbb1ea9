//! What ends a line. Comments, descriptions and the places of errors all ask here.

/// Whether Unicode breaks a line after this character.
pub(super) fn ends_line(character: char) -> bool {
    matches!(character, '\n' | '\r' | '\u{B}' | '\u{C}' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// The lines without their ends, of which CR LF is one. There is always a last line, which may be empty.
pub(super) fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split("\r\n").flat_map(|part| part.split(ends_line))
}
