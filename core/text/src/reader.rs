//! Text as a stream, in constant memory.

use std::io::{self, Read};

use crate::encoding::TELLING_BYTES;
use crate::{Encoding, LINE_ENDS, error};

/// The bytes that are decoded at a time.
const CHUNK: u64 = 1 << 16;

/// A text of any length, read line by line. Its beginning can be looked at first.
///
/// Every method fails with the source's own error, or with [`io::ErrorKind::InvalidData`] around a
/// [`DecodeError`](crate::DecodeError). Line ends other than a carriage return all become line feeds.
///
/// ```
/// let mut reader = bellspec_text::Reader::new(&b"x,y\r\n0,1"[..])?;
/// assert_eq!(reader.next_line(100)?, Some((1, "x,y")));
/// assert_eq!(reader.next_line(100)?, Some((2, "0,1")));
/// assert_eq!(reader.next_line(100)?, None);
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Reader<R> {
    source: R,
    encoding: Encoding,
    undecoded: Vec<u8>,
    text: String,
    /// How much of `text` has been handed out.
    position: usize,
    lines: u64,
    ended: bool,
}

impl<R: Read> Reader<R> {
    /// Reads a few bytes, to find the encoding.
    pub fn new(mut source: R) -> io::Result<Self> {
        let mut undecoded = Vec::new();
        source.by_ref().take(TELLING_BYTES as u64).read_to_end(&mut undecoded)?;
        let (encoding, mark) = Encoding::detect(&undecoded)?;
        undecoded.drain(..mark);
        Ok(Self { source, encoding, undecoded, text: String::new(), position: 0, lines: 0, ended: false })
    }

    /// The encoding that was found.
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// At least the next `length` bytes of text, or all that is left. They stay to be read.
    pub fn peek(&mut self, length: usize) -> io::Result<&str> {
        while !self.ended && self.text.len() - self.position < length {
            self.fill()?;
        }
        Ok(&self.text[self.position..])
    }

    /// All the text that is left. More than `limit` bytes of it are an [`io::ErrorKind::FileTooLarge`].
    pub fn into_string(mut self, limit: usize) -> io::Result<String> {
        if self.peek(limit.saturating_add(1))?.len() > limit {
            return Err(error::too_large(limit));
        }
        self.text.drain(..self.position);
        Ok(self.text)
    }

    /// The next line with its number, counted from 1. A line that is still unfinished after `limit` bytes
    /// is an [`io::ErrorKind::FileTooLarge`].
    #[inline]
    pub fn next_line(&mut self, limit: usize) -> io::Result<Option<(u64, &str)>> {
        let (length, end) = loop {
            let rest = &self.text.as_bytes()[self.position..];
            let length = rest.iter().position(|&byte| byte == b'\n' || byte == b'\r').unwrap_or(rest.len());
            match (&rest[length..], self.ended) {
                ([b'\r', b'\n', ..], _) => break (length, 2),
                ([b'\n', ..] | [_, _, ..], _) | ([_], true) => break (length, 1),
                (_, true) if length == 0 => return Ok(None),
                (_, true) => break (length, 0),
                _ if length > limit => return Err(self.long_line(limit)),
                _ => self.fill()?,
            }
        };
        let start = self.position;
        self.position += length + end;
        self.lines += 1;
        Ok(Some((self.lines, &self.text[start..start + length])))
    }

    #[cold]
    fn long_line(&self, limit: usize) -> io::Error {
        let message = format!("line {} is longer than the limit of {limit} bytes", self.lines + 1);
        io::Error::new(io::ErrorKind::FileTooLarge, message)
    }

    fn fill(&mut self) -> io::Result<()> {
        self.text.drain(..std::mem::take(&mut self.position));
        self.ended = self.source.by_ref().take(CHUNK).read_to_end(&mut self.undecoded)? < CHUNK as usize;
        let before = self.text.len();
        let taken = self.encoding.decode(&self.undecoded, self.ended, &mut self.text)?;
        self.undecoded.drain(..taken);
        if !self.text[before..].is_ascii() {
            let fresh = self.text.split_off(before);
            self.text +=
                &fresh.replace(|letter: char| !letter.is_ascii() && LINE_ENDS.contains(&letter), "\n");
        }
        Ok(())
    }
}
