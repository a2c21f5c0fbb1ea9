//! Text as editors and spreadsheets save it, and names as people mistype them.

pub use bellspec_text::{DecodeError, LINE_ENDS, lines, read_file};

/// Reads UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and otherwise Windows-1252.
///
/// # Errors
/// [`DecodeError::Binary`] for any file that is no text, and the other variants for a damaged one.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    match bellspec_text::decode(bytes) {
        Err(DecodeError::Format(_)) => Err(DecodeError::Binary),
        decoded => decoded.map(Into::into),
    }
}

/// The known name that `typed` is most likely a slip for, if any is close.
pub fn closest<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed: String = typed.chars().take(64).flat_map(char::to_lowercase).collect();
    let scored = known.into_iter().map(|name| (strsim::osa_distance(&typed, &name.to_lowercase()), name));
    let close = scored.filter(|&(distance, name)| {
        3 * distance <= name.len().max(typed.len()) || (typed.len() >= 3 && name.starts_with(&typed))
    });
    close.min_by_key(|&(distance, _)| distance).map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn damaged_and_binary_files_are_refused() {
        assert_eq!(decode(b"\xFF\xFEA\0B"), Err(DecodeError::BrokenUtf16));
        assert_eq!(decode(b"PK\x03\x04\0\0"), Err(DecodeError::Binary));
    }

    #[test]
    fn only_a_close_name_is_suggested() {
        assert_eq!(closest("Mermn3", ["chsh", "mermin3", "mermin4"]), Some("mermin3"));
        assert_eq!(closest("banana", ["chsh", "mermin3"]), None);
    }
}
