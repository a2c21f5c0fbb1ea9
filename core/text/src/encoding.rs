//! Which encoding some bytes have, and what they say in it.

use crate::{BinaryFormat, DecodeError};

/// The encoding is told from this many bytes.
pub(crate) const TELLING_BYTES: usize = 64;

/// What Windows-1252 puts at 0x80 to 0x9F. Elsewhere it agrees with Unicode.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// How a file spells its characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// UTF-8, with Windows-1252 for any byte that is not.
    Utf8,
    /// UTF-16, the low byte first.
    Utf16Le,
    /// UTF-16, the high byte first.
    Utf16Be,
    /// UTF-32, the low byte first.
    Utf32Le,
    /// UTF-32, the high byte first.
    Utf32Be,
}

impl Encoding {
    /// The usual name, without the order of the bytes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Utf16Le | Self::Utf16Be => "UTF-16",
            Self::Utf32Le | Self::Utf32Be => "UTF-32",
        }
    }

    /// The encoding of a text that starts with these bytes, and the length of its byte-order mark.
    pub(crate) fn detect(bytes: &[u8]) -> Result<(Self, usize), DecodeError> {
        let start = &bytes[..bytes.len().min(TELLING_BYTES)];
        if let Some(format) = BinaryFormat::of(start) {
            return Err(DecodeError::Format(format));
        }
        // Without a mark, the zeros in the upper halves of ASCII characters give UTF-16 away.
        let zeros = |offset| start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
        Ok(match start {
            [0xEF, 0xBB, 0xBF, ..] => (Self::Utf8, 3),
            [0xFF, 0xFE, 0, 0, ..] => (Self::Utf32Le, 4),
            [0, 0, 0xFE, 0xFF, ..] => (Self::Utf32Be, 4),
            [0xFF, 0xFE, ..] => (Self::Utf16Le, 2),
            [0xFE, 0xFF, ..] => (Self::Utf16Be, 2),
            [1..=0x7F, 0, 0, 0, ..] => (Self::Utf32Le, 0),
            [0, 0, 0, 1..=0x7F, ..] => (Self::Utf32Be, 0),
            [1..=0xFF, 0, ..] => (Self::Utf16Le, 0),
            [0, 1..=0xFF, ..] => (Self::Utf16Be, 0),
            _ if 4 * zeros(1) > start.len() => (Self::Utf16Le, 0),
            _ if 4 * zeros(0) > start.len() => (Self::Utf16Be, 0),
            _ => (Self::Utf8, 0),
        })
    }

    /// Appends the text in `bytes`, and tells how many of them it took. Unless these are the `last`, it
    /// leaves a character that is cut short.
    pub(crate) fn decode(self, bytes: &[u8], last: bool, text: &mut String) -> Result<usize, DecodeError> {
        let before = text.len();
        let taken = match self {
            Self::Utf8 => utf8(bytes, last, text),
            Self::Utf16Le => utf16(bytes, last, text, u16::from_le_bytes)?,
            Self::Utf16Be => utf16(bytes, last, text, u16::from_be_bytes)?,
            Self::Utf32Le => utf32(bytes, last, text, u32::from_le_bytes)?,
            Self::Utf32Be => utf32(bytes, last, text, u32::from_be_bytes)?,
        };
        if text.as_bytes()[before..].contains(&0) { Err(DecodeError::Binary) } else { Ok(taken) }
    }
}

fn utf8(bytes: &[u8], last: bool, text: &mut String) -> usize {
    if let Ok(valid) = str::from_utf8(bytes) {
        text.push_str(valid);
        return bytes.len();
    }
    let mut taken = 0;
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        taken += chunk.valid().len();
        if last || taken + chunk.invalid().len() < bytes.len() {
            text.extend(chunk.invalid().iter().map(windows_1252));
            taken += chunk.invalid().len();
        }
    }
    taken
}

fn windows_1252(&byte: &u8) -> char {
    let special = byte.checked_sub(0x80).and_then(|place| WINDOWS_1252.chars().nth(place.into()));
    special.unwrap_or(byte.into())
}

fn utf16(
    bytes: &[u8],
    last: bool,
    text: &mut String,
    unit: impl Fn([u8; 2]) -> u16,
) -> Result<usize, DecodeError> {
    let (mut pairs, odd) = bytes.as_chunks();
    if last && !odd.is_empty() {
        return Err(DecodeError::BrokenUtf16);
    }
    if let [before @ .., end] = pairs
        && !last
        && (0xD800..0xDC00).contains(&unit(*end))
    {
        pairs = before;
    }
    for character in char::decode_utf16(pairs.iter().map(|&pair| unit(pair))) {
        text.push(character.map_err(|_| DecodeError::BrokenUtf16)?);
    }
    Ok(2 * pairs.len())
}

fn utf32(
    bytes: &[u8],
    last: bool,
    text: &mut String,
    unit: impl Fn([u8; 4]) -> u32,
) -> Result<usize, DecodeError> {
    let (units, odd) = bytes.as_chunks();
    if last && !odd.is_empty() {
        return Err(DecodeError::BrokenUtf32);
    }
    for &code in units {
        text.push(char::from_u32(unit(code)).ok_or(DecodeError::BrokenUtf32)?);
    }
    Ok(4 * units.len())
}
