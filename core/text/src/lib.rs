//! Bytes to text, however an editor or a spreadsheet saved the file.
//!
//! UTF-8, UTF-16 and UTF-32 are read with or without a byte-order mark. Bytes that are not UTF-8 are read as
//! Windows-1252, which keeps digits and signs right in every code page that extends ASCII. A file that is no
//! text is refused, by the name of its format if that is known.
//!
//! Use [`decode`] or [`read_file`] for a text that fits in memory, and [`Reader`] for one that may not.
//!
//! ```
//! assert_eq!(bellspec_text::decode(b"\xFF\xFEA\x001\x00")?, "A1");
//! assert_eq!(bellspec_text::lines("a\r\nb\rc").collect::<Vec<_>>(), ["a", "b", "c"]);
//! # Ok::<(), bellspec_text::DecodeError>(())
//! ```

mod encoding;
mod error;
mod reader;

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

pub use encoding::Encoding;
pub use error::{BinaryFormat, DecodeError};
pub use reader::Reader;

/// The text in some bytes, without its byte-order mark. UTF-8 is not copied.
///
/// # Errors
/// If the bytes are no text, or are UTF-16 or UTF-32 that is damaged.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, DecodeError> {
    let (encoding, mark) = Encoding::detect(bytes)?;
    let bytes = &bytes[mark..];
    if encoding == Encoding::Utf8
        && !bytes.contains(&0)
        && let Ok(text) = str::from_utf8(bytes)
    {
        return Ok(text.into());
    }
    let mut text = String::with_capacity(bytes.len());
    encoding.decode(bytes, true, &mut text)?;
    Ok(text.into())
}

/// Reads and [`decode`]s a file of at most `limit` bytes.
///
/// # Errors
/// The system's, or [`io::ErrorKind::FileTooLarge`], or [`io::ErrorKind::InvalidData`] around a
/// [`DecodeError`].
pub fn read_file(path: &Path, limit: usize) -> io::Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?.take((limit as u64).saturating_add(1)).read_to_end(&mut bytes)?;
    if bytes.len() > limit {
        return Err(error::too_large(limit));
    }
    Ok(decode(&bytes)?.into_owned())
}

/// The characters that end a line. A carriage return with a line feed behind it ends only one.
pub const LINE_ENDS: [char; 5] = ['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}'];

/// The lines of a text, without their [ends](LINE_ENDS).
pub fn lines(mut text: &str) -> impl Iterator<Item = &str> + Clone {
    std::iter::from_fn(move || {
        let (line, rest) = text.split_at(text.find(LINE_ENDS).unwrap_or(text.len()));
        let any = !text.is_empty();
        text = rest.strip_prefix("\r\n").or(rest.strip_prefix(LINE_ENDS)).unwrap_or(rest);
        any.then_some(line)
    })
}
