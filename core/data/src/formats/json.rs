//! JSON, and Python's way of printing the same data, with the line of every value.
//!
//! A JSON library would refuse single quotes, and would drop a repeated key without a word.

use bellspec_text::LINE_ENDS;
use rustc_hash::FxHashSet;

use super::Match;
use crate::error::quoted;
use crate::table::is_comment;
use crate::tree::{Kind, Tree, Value};
use crate::{Error, Result};

/// The deepest nesting of brackets.
const MAX_DEPTH: usize = 64;
/// The most values in one file.
const MAX_VALUES: usize = 10_000_000;

/// Calls that Python prints around a number, and that leave it as it is.
const NUMBER_TYPES: [&str; 5] = ["int", "uint", "float", "decimal", "array"];

/// What stands for an argument with a keyword, until its call drops it.
const KEYWORD: &str = "keyword=";

pub(super) fn recognise(beginning: &str) -> Match {
    start(beginning).map_or(Match::No, |(_, found)| found)
}

/// The values of a text: usually one, or one for each line.
pub(crate) fn parse(text: &str) -> Result<Tree> {
    let (before, rest) = text.split_at(start(text).map_or(0, |(start, _)| start));
    let line = bellspec_text::lines(&format!("{before}.")).count() as u64;
    let mut parser = Parser { rest, line, values: 0 };
    let mut values = Vec::new();
    while parser.peek().is_some() {
        values.push(parser.value(0)?);
        let _ = parser.take(',') || parser.take(';');
    }
    Ok(Tree { preamble: before.trim().to_owned(), ..Tree::new(values, "JSON") })
}

/// The value that a text on this line begins with, the text after it, and the line on which that stands.
pub(super) fn first_value(text: &str, line: u64) -> Result<(Value, &str, u64)> {
    let mut parser = Parser { rest: text, line, values: 0 };
    Ok((parser.value(0)?, parser.rest, parser.line))
}

/// The value that fills a text on this line.
pub(super) fn one_value(text: &str, line: u64) -> Result<Value> {
    let mut parser = Parser { rest: text, line, values: 0 };
    let value = parser.value(0)?;
    if parser.peek().is_some() { Err(parser.expected("the end of the cell")) } else { Ok(value) }
}

/// Where the values begin. That is sure if only comments and a `name =` stand before a map or a list of
/// lists, and possible if a map follows other text.
fn start(text: &str) -> Option<(usize, Match)> {
    let is_name = |letter: char| letter.is_alphanumeric() || "_.".contains(letter);
    let (mut offset, mut is_first) = (0, true);
    for line in text.split_inclusive(LINE_ENDS) {
        if let Some(place) = line.find(['[', '{']).filter(|_| !is_comment(line)) {
            let (before, value) = (&line[..place], &text[offset + place..]);
            let outside_call = before.strip_suffix('(').map_or(before, |call| call.trim_end_matches(is_name));
            let name = outside_call.trim().strip_suffix('=').map(str::trim);
            let is_bare =
                outside_call.trim().is_empty() || name.is_some_and(|name| name.chars().all(is_name));
            let inside = value.trim_start_matches(|letter: char| letter == '[' || letter.is_whitespace());
            let is_map = inside.starts_with('{') && !before.ends_with(['_', '^']);
            let is_nested = value[1..].trim_start().starts_with(['[', '(']);
            let is_list = inside.starts_with(|letter: char| letter.is_numeric() || "-\"']".contains(letter));
            match (is_first && is_bare, is_map) {
                (true, _) if is_map || is_nested => return Some((offset + outside_call.len(), Match::Sure)),
                (true, _) if is_list => return Some((offset + outside_call.len(), Match::Possible)),
                _ if (is_map && inside.contains(':')) || (is_bare && is_nested) => {
                    return Some((offset + outside_call.len(), Match::Possible));
                }
                _ => {}
            }
        }
        is_first &= line.trim().is_empty() || is_comment(line);
        offset += line.len();
    }
    None
}

struct Parser<'a> {
    rest: &'a str,
    line: u64,
    values: usize,
}

impl Parser<'_> {
    fn value(&mut self, depth: usize) -> Result<Value> {
        self.values += 1;
        if depth > MAX_DEPTH || self.values > MAX_VALUES {
            let limits =
                format!("past the limit of {MAX_DEPTH} nested brackets or {MAX_VALUES} values in JSON");
            return Err(Error::too_large(limits).at_line(self.line));
        }
        let (next, line) = (self.peek(), self.line);
        let kind = match next {
            Some('{') => self.map(depth)?,
            Some('[') => Kind::List(self.items(']', |parser| parser.value(depth + 1))?),
            Some('(') => Kind::List(self.items(')', |parser| parser.value(depth + 1))?),
            Some('"') => self.string(&['"'])?,
            Some('\'') => self.string(&['\''])?,
            Some('“' | '”') => self.string(&['“', '”'])?,
            Some('‘' | '’') => self.string(&['‘', '’'])?,
            // Python prints a class or a member of an enumeration in this way.
            Some('<') => self.string(&['>'])?,
            _ => return self.word(depth),
        };
        Ok(Value { line, kind })
    }

    /// A number, a name, a formula such as `1/sqrt(2)`, or what Python wraps as `Counter({...})` or `np.int64(5)`.
    fn word(&mut self, depth: usize) -> Result<Value> {
        let (whole, line) = (self.rest, self.line);
        loop {
            let is_part = |letter: char| letter.is_alphanumeric() || "+-−._/*^√".contains(letter);
            let word = &self.rest[..self.rest.find(|letter| !is_part(letter)).unwrap_or(self.rest.len())];
            let word = word.split("//").next().unwrap_or(word);
            let is_outermost = self.rest.len() == whole.len();
            if word.is_empty() && is_outermost {
                return Err(self.expected("a value"));
            }
            self.rest = &self.rest[word.len()..];
            // A keyword, as in `dtype=int64`, says nothing of the data.
            if depth > 0
                && is_outermost
                && word.starts_with(char::is_alphabetic)
                && let Some(rest) = self.rest.strip_prefix('=')
            {
                self.rest = rest;
                self.value(depth + 1)?;
                return Ok(Value::text(KEYWORD, line));
            }
            if word.is_empty() || !self.rest.starts_with('(') {
                return Ok(Value {
                    line,
                    kind: Kind::Text(whole[..whole.len() - self.rest.len()].to_owned()),
                });
            }
            let mut arguments = self.items(')', |parser| parser.value(depth + 1))?;
            arguments.retain(|argument| !matches!(argument.as_text(), Some(KEYWORD | "class 'int'")));
            let name = word
                .rsplit('.')
                .next()
                .unwrap_or(word)
                .trim_end_matches(|letter: char| letter.is_ascii_digit());
            match &arguments[..] {
                _ if !is_outermost || !word.starts_with(char::is_alphabetic) => {}
                [Value { kind: Kind::Text(_), .. }]
                    if !NUMBER_TYPES.contains(&name.to_lowercase().as_str()) && name != "str_" => {}
                [_] => return Ok(arguments.remove(0)),
                _ => return Ok(Value { line, kind: Kind::List(arguments) }),
            }
        }
    }

    fn map(&mut self, depth: usize) -> Result<Kind> {
        let mut seen = FxHashSet::default();
        let entry = |parser: &mut Self| {
            let key = parser.value(depth + 1)?.as_label().ok_or_else(|| parser.expected("a key"))?;
            if !seen.insert(key.clone()) {
                return Err(
                    Error::malformed(format!("the key {} stands twice", quoted(&key))).at_line(parser.line)
                );
            }
            if !parser.take(':') {
                return Err(parser.expected("`:`"));
            }
            Ok((key, parser.value(depth + 1)?))
        };
        Ok(Kind::Map(self.items('}', entry)?))
    }

    /// What stands between the bracket that comes next and `close`.
    fn items<T>(&mut self, close: char, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.advance();
        let (mut items, mut has_commas) = (Vec::new(), None);
        while !self.take(close) {
            items.push(item(self)?);
            // NumPy prints a list with spaces alone. A list that mixes both has lost a comma.
            let has_comma = self.take(',');
            let is_numpy = close == ']' && self.peek().is_some_and(|next| !":;})".contains(next));
            if self.peek() != Some(close)
                && (*has_commas.get_or_insert(has_comma) != has_comma || !(has_comma || is_numpy))
            {
                return Err(self.expected(&format!("`,` between all the items, or `{close}`")));
            }
        }
        Ok(items)
    }

    fn string(&mut self, closers: &[char]) -> Result<Kind> {
        self.advance();
        // A bit string is taken in one piece.
        let plain = self.rest.bytes().take_while(u8::is_ascii_alphanumeric).count();
        let mut text = self.rest[..plain].to_owned();
        self.rest = &self.rest[plain..];
        loop {
            match self.advance() {
                None | Some('\n' | '\r') => {
                    return Err(Error::malformed("a quotation mark is not closed").at_line(self.line));
                }
                Some(letter) if closers.contains(&letter) => return Ok(Kind::Text(text)),
                Some('\\') => text.extend(self.escaped()),
                Some(letter) => text.push(letter),
            }
        }
    }

    /// The letter that a backslash begins. Control characters become spaces.
    fn escaped(&mut self) -> Option<char> {
        let letter = self.advance()?;
        let code = self.rest.get(..4).and_then(|digits| u32::from_str_radix(digits, 16).ok());
        let letter = match (letter, code) {
            ('u', Some(code)) => {
                self.rest = &self.rest[4..];
                char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)
            }
            ('n' | 'r' | 't', _) => ' ',
            _ => letter,
        };
        Some(if letter.is_control() { ' ' } else { letter })
    }

    fn advance(&mut self) -> Option<char> {
        let letter = self.rest.chars().next()?;
        self.rest = &self.rest[letter.len_utf8()..];
        Some(letter)
    }

    /// The next letter that is neither space nor comment.
    fn peek(&mut self) -> Option<char> {
        loop {
            let letter = self.rest.chars().next()?;
            if letter == '#' || self.rest.starts_with("//") || self.rest.starts_with("```") {
                self.rest = self.rest.trim_start_matches(|letter| letter != '\n' && letter != '\r');
            } else if letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{1a}') {
                self.advance();
                self.line += u64::from(letter == '\n' || (letter == '\r' && !self.rest.starts_with('\n')));
            } else {
                return Some(letter);
            }
        }
    }

    fn take(&mut self, wanted: char) -> bool {
        self.peek() == Some(wanted) && self.advance().is_some()
    }

    fn expected(&mut self, what: &str) -> Error {
        let found = self.peek().map_or("the end of the file".into(), |letter| quoted(&letter.to_string()));
        Error::malformed(format!("expected {what}, but found {found}")).at_line(self.line)
    }
}
