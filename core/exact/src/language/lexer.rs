//! Text to tokens. Characters pasted from a PDF are read as their plain equivalents.
//!
//! A capital `E` before a digit is always the party, so `2E1` is 2·E1. A power of ten is `2e1`, or has a
//! sign as in `2E+1`, which no observable has.

use num_bigint::BigInt;

use super::error::{Span, SpecError, quoted};
use super::limits::{MAX_DIGITS, MAX_POWER};
use super::lines::ends_line;
use crate::{Party, Scenario, Setting, Surd};

pub(super) const KET_RULE: &str = "a ket holds one of 0, 1, ..., 9, + and - for each party, as in |011>, or a higher level in brackets, as in |(10)(11)>";

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Number(Surd),
    /// `A1`.
    Observable(Party, Setting),
    /// A keyword, a function, a Pauli matrix or a party's name.
    Name(String),
    /// What stands between `|` and `>`.
    Ket(String),
    /// Punctuation; `<=` and `>=` are `≤` and `≥`.
    Mark(char),
    End,
}

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    offset: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0 }
    }

    pub fn next_token(&mut self) -> Result<(Token, Span), SpecError> {
        self.skip_blanks()?;
        let start = self.offset;
        let token = self.token().map_err(|message| SpecError::at(start..self.offset, message))?;
        Ok((token, start..self.offset))
    }

    fn token(&mut self) -> Result<Token, String> {
        let Some(first) = self.peek(0) else { return Ok(Token::End) };
        if first.is_ascii_digit() || (first == '.' && self.digit_at(1)) {
            return self.number();
        }
        if first.is_ascii_uppercase()
            && let Some(observable) = self.observable()?
        {
            return Ok(observable);
        }
        if first.is_ascii_alphabetic() {
            return Ok(self.name());
        }
        self.advance();
        Ok(match first {
            '|' => return self.ket(),
            '<' if self.eat('=') => Token::Mark('≤'),
            '>' if self.eat('=') => Token::Mark('≥'),
            '=' if self.eat('=') => Token::Mark('='),
            '*' if self.eat('*') => Token::Mark('^'),
            '¼'..='¾' => {
                Token::Number(Surd::fraction(first as i64 - '¼' as i64 + 1, 4).unwrap_or_default())
            }
            'π' => Token::Name("pi".into()),
            '√' => Token::Name("sqrt".into()),
            _ if "+-*/^()[]{},;:=<>≤≥⟨⟩".contains(first) => Token::Mark(first),
            '\'' | '′' | '’' => return Err("settings are numbered: write A1 for A, and A2 for A′".into()),
            _ => {
                let (shown, code) = (first.escape_debug(), u32::from(first));
                return Err(format!("the character `{shown}` (U+{code:04X}) has no meaning in a spec"));
            }
        })
    }

    fn number(&mut self) -> Result<Token, String> {
        let mut digits = self.digits();
        let fraction = if self.eat('.') { self.digits() } else { String::new() };
        digits += &fraction;
        let signed = matches!(self.peek(1), Some('+' | '-')) && self.digit_at(2);
        let mut exponent = Some(0);
        if matches!((self.peek(0), signed), (Some('e' | 'E'), true))
            || (self.peek(0) == Some('e') && self.digit_at(1))
        {
            self.advance();
            let sign = if !self.eat('+') && self.eat('-') { -1 } else { 1 };
            exponent = self
                .digits()
                .parse::<i32>()
                .ok()
                .filter(|&size| size <= MAX_POWER as i32)
                .map(|size| sign * size);
        }
        match exponent {
            Some(exponent) if digits.len() <= MAX_DIGITS => {
                let digits: BigInt = digits.parse().map_err(|_| "this is not a number")?;
                Ok(Token::Number(Surd::decimal(digits, exponent - fraction.len() as i32)))
            }
            _ => Err(format!(
                "this number is too large or too long: the limit is {MAX_DIGITS} digits, and a power of ten \
                 within ±{MAX_POWER}"
            )),
        }
    }

    /// Digits, which Rust programmers may group with underscores.
    fn digits(&mut self) -> String {
        let mut digits = self.take_while(|character| character.is_ascii_digit());
        while self.peek(0) == Some('_') && self.digit_at(1) {
            self.advance();
            digits += &self.take_while(|character| character.is_ascii_digit());
        }
        digits
    }

    /// `A1`, `A_1` or `A_{1}`, or nothing if the capitals have no number.
    fn observable(&mut self) -> Result<Option<Token>, String> {
        let start = self.offset;
        let name = self.take_while(|character| character.is_ascii_uppercase());
        let braced = self.eat('_') && self.eat('{');
        let digits = self.take_while(|character| character.is_ascii_digit());
        if digits.is_empty() || (braced && !self.eat('}')) {
            self.offset = start;
            return Ok(None);
        }
        let Some(party) = Party::from_name(&name).filter(|party| party.0 < Scenario::MAX_PARTIES) else {
            let (name, limit) = (quoted(&name), Scenario::MAX_PARTIES);
            return Err(format!(
                "{name} is not a party: they are A, B, ..., Z, AA, AB, ..., up to the limit of {limit}"
            ));
        };
        match digits.parse::<u16>() {
            Ok(0) => Err(format!(
                "settings count from 1, not 0: add 1 to every setting, so that {party}0 becomes {party}1 and \
                 {party}1 becomes {party}2"
            )),
            Ok(number) if usize::from(number) <= Scenario::MAX_SETTINGS => {
                Ok(Some(Token::Observable(party, Setting(number - 1))))
            }
            _ => Err(format!("party {party} has too many settings: the limit is {}", Scenario::MAX_SETTINGS)),
        }
    }

    fn name(&mut self) -> Token {
        let mut name = self.take_while(|character| character.is_ascii_alphabetic());
        if name != "sqrt" {
            name += &self.take_while(|character| character.is_ascii_alphanumeric() || character == '_');
        }
        Token::Name(name)
    }

    fn ket(&mut self) -> Result<Token, String> {
        let mut label =
            self.take_while(|character| character.is_ascii_alphanumeric() || "+-,() ".contains(character));
        label.retain(|character| !", ".contains(character));
        if !(self.eat('>') || self.eat('⟩')) {
            return Err("`|` opens a ket, such as |011>, and this one has no closing `>`".into());
        }
        if label.is_empty() || label.contains(|character: char| character.is_ascii_alphabetic()) {
            return Err(KET_RULE.into());
        }
        Ok(Token::Ket(label))
    }

    fn skip_blanks(&mut self) -> Result<(), SpecError> {
        loop {
            while self.peek(0).is_some_and(char::is_whitespace) {
                self.advance();
            }
            let rest = &self.text[self.offset..];
            if rest.starts_with("//") || rest.starts_with('#') {
                self.offset += rest.find(ends_line).unwrap_or(rest.len());
            } else if let Some(comment) = rest.strip_prefix("/*") {
                let unclosed =
                    || SpecError::at(self.offset..self.offset + 2, "this comment has no closing `*/`");
                self.offset += comment.find("*/").ok_or_else(unclosed)? + 4;
            } else {
                return Ok(());
            }
        }
    }

    fn peek(&self, ahead: usize) -> Option<char> {
        self.text[self.offset..].chars().nth(ahead).map(plain)
    }

    fn digit_at(&self, ahead: usize) -> bool {
        self.peek(ahead).is_some_and(|character| character.is_ascii_digit())
    }

    fn advance(&mut self) {
        self.offset += self.text[self.offset..].chars().next().map_or(0, char::len_utf8);
    }

    fn eat(&mut self, wanted: char) -> bool {
        let found = self.peek(0) == Some(wanted);
        if found {
            self.advance();
        }
        found
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> String {
        let mut taken = String::new();
        while let Some(character) = self.peek(0).filter(|&character| wanted(character)) {
            taken.push(character);
            self.advance();
        }
        taken
    }
}

/// The plain character that a typographic one stands for.
fn plain(character: char) -> char {
    let code = u32::from(character);
    let ascii = |first: u8, steps: u32| char::from(first + steps as u8);
    match character {
        '\0'..='\x7F' => character,
        '−' | '‐'..='—' | '﹣' => '-',
        '×' | '·' | '⋅' | '∙' | '•' | '∗' | '⊗' => '*',
        '÷' | '⁄' | '∕' => '/',
        '⩽' | '≦' => '≤',
        '⩾' | '≧' => '≥',
        '\u{2329}' | '\u{3008}' => '⟨',
        '\u{232A}' | '\u{3009}' => '⟩',
        '∣' | '│' => '|',
        '𝜋' => 'π',
        'ℎ' => 'h',
        '₀'..='₉' => ascii(b'0', code - 0x2080),
        '！'..='～' => ascii(b'!', code - 0xFF01),
        // The bold, italic and other alphabets of mathematical type.
        '\u{1D400}'..='\u{1D6A3}' => match (code - 0x1D400) % 52 {
            capital @ ..26 => ascii(b'A', capital),
            small => ascii(b'a', small - 26),
        },
        '\u{1D7CE}'..='\u{1D7FF}' => ascii(b'0', (code - 0x1D7CE) % 10),
        '\u{200B}'..='\u{200F}' | '\u{2060}'..='\u{2063}' | '\u{FEFF}' => ' ',
        _ if character.is_whitespace() => ' ',
        _ => character,
    }
}
