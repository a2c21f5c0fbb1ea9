//! The parser's place in the tokens, and the small steps that every rule of the grammar uses.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::error::{Span, SpecError, quoted};
use super::lexer::{Lexer, Token};
use super::limits::{Budget, MAX_NESTING, MAX_SPEC_BYTES, Meter};
use super::operator::Operator;
use crate::{Party, Scenario, Surd};

pub(super) type Parsed<T> = Result<T, SpecError>;

pub(super) struct Parser<'a> {
    pub text: &'a str,
    pub token: Token,
    pub span: Span,
    pub meter: Meter,
    /// The square roots found so far, since a long one is slow to factor.
    pub roots: BTreeMap<BigRational, Option<Surd>>,
    /// Where each observable and each outcome first stands. The scenario is worked out from these.
    pub mentions: BTreeMap<(Party, Operator), Span>,
    /// The number of rows of each `symmetric [...]`.
    pub symmetric_rows: Vec<(usize, Span)>,
    /// The number of parties of each `symmetric full [...]`.
    pub full_rows: Vec<(usize, Span)>,
    /// The first place like `2E1`, which could have been meant as a power of ten.
    pub number_before_e: Option<Span>,
    /// Whether party E also stands where it cannot be a power of ten.
    pub plain_e: bool,
    lexer: Lexer<'a>,
    previous_end: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, budget: Budget) -> Parsed<Self> {
        if text.len() > MAX_SPEC_BYTES {
            return Err(SpecError::new(format!(
                "the spec is longer than the limit of {} MiB",
                MAX_SPEC_BYTES >> 20
            )));
        }
        let mut lexer = Lexer::new(text);
        let (token, span) = lexer.next_token()?;
        Ok(Self {
            text,
            token,
            span,
            meter: Meter::new(budget),
            roots: BTreeMap::new(),
            mentions: BTreeMap::new(),
            symmetric_rows: Vec::new(),
            full_rows: Vec::new(),
            number_before_e: None,
            plain_e: false,
            lexer,
            previous_end: 0,
            depth: 0,
        })
    }

    /// Reads a whole text by one rule.
    pub fn whole<T>(text: &'a str, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let mut parser = Self::new(text, Budget::RunTime)?;
        let value = rule(&mut parser)?;
        if parser.token == Token::End { Ok(value) } else { Err(parser.expected("nothing more")) }
    }

    /// Moves on, and returns the token left behind.
    pub fn advance(&mut self) -> Parsed<Token> {
        let (token, span) = self.lexer.next_token()?;
        if let Token::Observable(Party(4), _) = token {
            if matches!(self.token, Token::Number(_)) && span.start == self.span.end {
                self.number_before_e.get_or_insert(self.span.start..span.end);
            } else {
                self.plain_e = true;
            }
        }
        self.meter.earn(self.span.len());
        self.previous_end = std::mem::replace(&mut self.span, span).end;
        Ok(std::mem::replace(&mut self.token, token))
    }

    /// The token after the current one.
    pub fn lookahead(&self) -> Token {
        self.lexer.clone().next_token().map_or(Token::End, |(token, _)| token)
    }

    /// The token after the next closing bracket.
    pub fn after_brackets(&self) -> Token {
        let mut lexer = self.lexer.clone();
        let tokens = std::iter::repeat_with(|| lexer.next_token().map_or(Token::End, |(token, _)| token));
        tokens
            .skip_while(|token| !matches!(token, Token::Mark(')') | Token::End))
            .nth(1)
            .unwrap_or(Token::End)
    }

    pub fn at(&self, mark: char) -> bool {
        self.token == Token::Mark(mark)
    }

    /// Whether a name and a colon come next, as at the start of a statement or of a party's entry.
    pub fn at_label(&self) -> bool {
        matches!(self.token, Token::Name(_)) && self.lookahead() == Token::Mark(':')
    }

    pub fn eat(&mut self, mark: char) -> Parsed<bool> {
        let found = self.at(mark);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn eat_name(&mut self, name: &str) -> Parsed<bool> {
        let found = matches!(&self.token, Token::Name(own) if own == name);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn expect(&mut self, mark: char, what: &str) -> Parsed<()> {
        if self.eat(mark)? { Ok(()) } else { Err(self.expected(what)) }
    }

    pub fn expected(&self, what: &str) -> SpecError {
        if self.token == Token::End {
            let last =
                self.text[..self.previous_end].char_indices().next_back().map_or(0, |(start, _)| start);
            return SpecError::at(
                last..self.previous_end,
                format!("expected {what}, but the text ends here"),
            );
        }
        self.error(format!("expected {what}, found {}", quoted(&self.text[self.span.clone()])))
    }

    /// An error on the current token.
    pub fn error(&self, message: impl std::fmt::Display) -> SpecError {
        SpecError::at(self.span.clone(), message)
    }

    /// The text from `start` to the last token read.
    pub fn since(&self, start: usize) -> Span {
        start..self.previous_end.max(start)
    }

    /// Applies a rule and tells what it read. An error with no place of its own is put there.
    pub fn spanned<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<(T, Span)> {
        let start = self.span.start;
        match rule(self) {
            Ok(value) => Ok((value, self.since(start))),
            Err(error) => Err(error.or_at(Some(self.since(start)))),
        }
    }

    /// Applies a rule that may call itself.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return Err(self.error(format!("brackets are nested too deeply: the limit is {MAX_NESTING}")));
        }
        self.depth += 1;
        let result = rule(self);
        self.depth -= 1;
        result
    }

    /// One or more items with commas between them, and perhaps one after the last.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(',')? && !matches!(self.token, Token::End | Token::Mark(';' | ']' | ')')) {
            self.meter.spend(1).map_err(|error| error.or_at(Some(self.span.clone())))?;
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// A whole number in a range. `what` names it, as in "the number of qubits".
    pub fn count(&mut self, what: &str, least: usize, most: usize) -> Parsed<usize> {
        let Token::Number(number) = &self.token else { return Err(self.expected(what)) };
        let whole =
            number.to_rational().filter(|number| number.is_integer()).and_then(|number| number.to_usize());
        let Some(count) = whole.filter(|count| (least..=most).contains(count)) else {
            return Err(
                self.error(format!("{what} must be a whole number from {least} to the limit of {most}"))
            );
        };
        self.advance()?;
        Ok(count)
    }

    /// A party's name with no setting.
    pub fn party(&mut self) -> Parsed<Party> {
        let party = if let Token::Name(name) = &self.token { Party::from_name(name) } else { None };
        let party = party.filter(|party| party.0 < Scenario::MAX_PARTIES);
        let party = party.ok_or_else(|| self.expected("a party, such as A or B"))?;
        self.advance()?;
        Ok(party)
    }
}
