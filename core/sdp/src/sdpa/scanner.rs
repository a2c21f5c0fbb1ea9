//! Numbers out of SDPA text, whatever its encoding and punctuation.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use crate::Error;

/// The text in some bytes, with ASCII in the place of the minus signs, spaces and line ends of word processors.
pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, [u8]>, Error> {
    // No one line is at fault in a file that is no text.
    let text = bellspec_text::decode(bytes)
        .map_err(|error| Error::Syntax { line: 1, message: error.to_string() })?;
    let plain = |character: char| match character {
        '\u{2212}' => '-',
        '\u{A0}' | '\u{2009}' | '\u{202F}' | '\u{FEFF}' => ' ',
        _ if !character.is_ascii() && bellspec_text::LINE_ENDS.contains(&character) => '\n',
        _ => character,
    };
    Ok(match text {
        Cow::Borrowed(text) if text.is_ascii() => text.as_bytes().into(),
        text => text.chars().map(plain).collect::<String>().into_bytes().into(),
    })
}

/// A remark is looked for only behind a number of fewer bytes than this.
const LONGEST_NUMBER: usize = 64;

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Word,
    Separator,
    LineEnd,
    Comment,
}

const CLASSES: [Class; 256] = {
    let mut classes = [Class::Word; 256];
    let mut byte = 0;
    while byte < 256 {
        classes[byte] = match byte as u8 {
            b'\n' | b'\r' => Class::LineEnd,
            b'"' | b'*' | b'#' | b'%' | b'=' => Class::Comment,
            b' ' | b'\t' | 0x0C | 0x1A | b',' | b';' | b'(' | b')' | b'{' | b'}' | b'[' | b']' => {
                Class::Separator
            }
            _ => Class::Word,
        };
        byte += 1;
    }
    classes
};

/// A place in the text. A word is what stands between separators; a comment runs to the end of its line.
#[derive(Clone)]
pub(super) struct Scanner<'a> {
    text: &'a [u8],
    position: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a [u8], position: usize) -> Self {
        Self { text, position }
    }

    pub fn remaining(&self) -> usize {
        self.text.len() - self.position
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.text[self.position..]
    }

    /// Splits off the next `length` bytes, and the rest of the line they end in.
    pub fn take_lines(&mut self, length: usize) -> Self {
        let start = self.position;
        self.position += length.min(self.remaining());
        self.skip_line();
        Self { text: &self.text[..self.position], position: start }
    }

    fn class(&self) -> Option<Class> {
        self.text.get(self.position).map(|&byte| CLASSES[byte as usize])
    }

    fn skip_while(&mut self, skip: impl Fn(Class) -> bool) {
        while self.class().is_some_and(&skip) {
            self.position += 1;
        }
    }

    /// Goes to the next word of this line, if there is one.
    pub fn more_on_line(&mut self) -> bool {
        self.skip_while(|class| class == Class::Separator);
        self.class() == Some(Class::Word)
    }

    /// Goes to the next word, if there is one.
    pub fn more(&mut self) -> bool {
        loop {
            self.skip_while(|class| matches!(class, Class::Separator | Class::LineEnd));
            match self.class() {
                Some(Class::Comment) => self.skip_line(),
                class => return class.is_some(),
            }
        }
    }

    pub fn skip_line(&mut self) {
        self.skip_while(|class| class != Class::LineEnd);
    }

    fn word(&mut self) -> &'a [u8] {
        let start = self.position;
        // A mark within a word starts no comment: `2*3` must not be read as 2.
        while let Some(&byte) = self.text.get(self.position)
            && byte != b'='
            && matches!(CLASSES[byte as usize], Class::Word | Class::Comment)
        {
            self.position += 1;
        }
        &self.text[start..self.position]
    }

    /// Whether the next word is a number, finite or not.
    pub fn at_number(&mut self) -> bool {
        self.more() && parse_number(self.clone().word()).is_some()
    }

    /// The number of words from here to the end of the line.
    pub fn words_on_line(&self) -> usize {
        let mut scanner = self.clone();
        std::iter::from_fn(|| scanner.more_on_line().then(|| scanner.word())).count()
    }

    /// The number of words that are numbers, from here to the first that is not or to the end of the line.
    pub fn numbers_on_line(&self) -> usize {
        let mut scanner = self.clone();
        std::iter::from_fn(|| scanner.more_on_line().then(|| parse_number(scanner.word()))?).count()
    }

    /// A finite number, which a remark may follow with no space, as in `1.0:costs`. The remark must not look like
    /// more of a formula, since `2*pi` or `1/3` is not to be read as its first number.
    pub fn labelled_number(&mut self, what: &str) -> Result<f64, Error> {
        let is_remark =
            |rest: &[u8]| matches!(rest, [b':' | b'"' | b'#' | b'!', ..] | [b'/', b'/' | b'*', ..]);
        self.before_remark(is_remark, |scanner| scanner.number(what))
    }

    /// A whole number within `range`, which a remark may follow with no space, as in `3mDIM`.
    pub fn labelled_integer(&mut self, what: &str, range: RangeInclusive<i64>) -> Result<i64, Error> {
        let is_remark = |rest: &[u8]| !matches!(rest, [b'.', ..] | [_, b'0'..=b'9', ..]);
        self.before_remark(is_remark, |scanner| scanner.integer(what, range))
    }

    /// Reads the longest number that starts the next word, and skips the line if a remark follows that number.
    fn before_remark<T>(
        &mut self,
        is_remark: impl Fn(&[u8]) -> bool,
        read: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.more();
        let word = self.clone().word();
        let length =
            (1..=word.len().min(LONGEST_NUMBER)).rfind(|&length| parse_number(&word[..length]).is_some());
        match length {
            Some(length) if length < word.len().min(LONGEST_NUMBER) && is_remark(&word[length..]) => {
                let mut number = Self { text: &self.text[..self.position + length], position: self.position };
                self.skip_line();
                read(&mut number)
            }
            _ => read(self),
        }
    }

    /// The next word, as a finite number. `what` names it in an error.
    pub fn number(&mut self, what: &str) -> Result<f64, Error> {
        self.more();
        let word = self.word();
        match parse_number(word) {
            Some(value) if value.is_finite() => Ok(value),
            Some(_) => Err(self.error(format!("{what} is `{}`, which is not a finite number", quote(word)))),
            None if word.is_empty() => Err(self.error(format!("the file ends where {what} should be"))),
            None => Err(self.error(format!("expected {what}, found `{}`", quote(word)))),
        }
    }

    /// The next word, as a whole number within `range`.
    #[inline]
    pub fn integer(&mut self, what: &str, range: RangeInclusive<i64>) -> Result<i64, Error> {
        // Nearly every word of a file is a few digits before a space.
        let (mut end, mut value) = (self.position, 0);
        while let Some(digit @ b'0'..=b'9') = self.text.get(end)
            && value <= *range.end()
        {
            (end, value) = (end + 1, 10 * value + i64::from(digit - b'0'));
        }
        if end > self.position && self.text.get(end) == Some(&b' ') && range.contains(&value) {
            self.position = end;
            return Ok(value);
        }
        self.unusual_integer(what, range)
    }

    #[cold]
    fn unusual_integer(&mut self, what: &str, range: RangeInclusive<i64>) -> Result<i64, Error> {
        let value = self.number(what)?;
        if value as i64 as f64 == value && range.contains(&(value as i64)) {
            return Ok(value as i64);
        }
        let found = format!("{value:?}");
        let (first, last, found) = (range.start(), range.end(), found.trim_end_matches(".0"));
        Err(self.error(format!("{what} must be a whole number from {first} to {last}, not {found}")))
    }

    /// An error on the present line, or on the last one that is not empty.
    pub fn error(&self, message: String) -> Error {
        let before = &self.text[..self.position];
        let before = if self.remaining() == 0 { before.trim_ascii_end() } else { before };
        let count = |end: u8| before.iter().filter(|&&byte| byte == end).count();
        Error::Syntax { line: 1 + count(b'\n').max(count(b'\r')), message }
    }
}

fn parse_number(word: &[u8]) -> Option<f64> {
    let word = str::from_utf8(word).ok()?;
    // Fortran writes 1.5D+02.
    word.parse().or_else(|_| word.replace(['D', 'd'], "e").parse()).ok()
}

fn quote(word: &[u8]) -> String {
    String::from_utf8_lossy(&word[..word.len().min(40)]).escape_debug().collect()
}
