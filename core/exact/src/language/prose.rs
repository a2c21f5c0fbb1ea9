//! Comments that were pasted with an unusual line end in the middle of a sentence.
//!
//! Many editors show no break at a character such as U+2028, so stored specs have prose on the line that it
//! starts. If that line is a mistake and does not begin like a part of a spec, the character is replaced by
//! a space, with a warning.

use super::arithmetic::Context;
use super::lexer::{Lexer, Token};
use super::lines::{ends_line, lines};
use super::parser::{Parsed, Parser};
use super::statements::closest_statement;
use super::{Budget, Span, SpecError};
use crate::Spec;

/// The most comments that are mended, since the text is read again for each.
const MAX_MENDED: usize = 32;

pub(super) fn parse(text: &str, budget: Budget) -> Parsed<Spec> {
    let (mut text, mut warnings) = (std::borrow::Cow::from(text), Vec::new());
    loop {
        let error = match Parser::new(&text, budget).and_then(|mut parser| parser.spec(&warnings)) {
            Ok(spec) => return Ok(spec),
            Err(error) => error,
        };
        let Some(line) = prose_after_comment(&text, &error).filter(|_| warnings.len() < MAX_MENDED) else {
            return Err(error);
        };
        let line_end = text[..line.start].chars().next_back().unwrap_or('\n');
        let message = format!(
            "this line follows the unusual line end U+{:04X} in a comment, and is read as more of that comment",
            u32::from(line_end)
        );
        // As many spaces as it has bytes, so that every span stays where it is.
        let width = line_end.len_utf8();
        text.to_mut().replace_range(line.start - width..line.start, &" ".repeat(width));
        warnings.push(SpecError::at(line, message));
    }
}

/// The line of the error, if it is prose and follows a comment with an unusual line end.
fn prose_after_comment(text: &str, error: &SpecError) -> Option<Span> {
    let line = error.line_span(text)?;
    let before = text[..line.start].strip_suffix(|end| ends_line(end) && !matches!(end, '\n' | '\r'))?;
    let after_comment = lines(before).last().is_some_and(|above| above.contains("//") || above.contains('#'));
    (after_comment && is_prose(&text[line.clone()])).then_some(line)
}

/// Whether the first thing on a line, past brackets and numbers, is a word that the language lacks.
fn is_prose(line: &str) -> bool {
    let mut lexer = Lexer::new(line);
    loop {
        match lexer.next_token() {
            Ok((Token::Number(_) | Token::Mark('(' | ')' | '[' | ']' | ','), _)) => {}
            Ok((Token::Name(name), _)) => {
                let known = closest_statement(&name).is_some_and(|_| line.contains(':'))
                    || [Context::Inequality, Context::State, Context::Measurement]
                        .iter()
                        .any(|context| context.names().any(|known| known == name));
                return !known && !line.trim_end().ends_with(';');
            }
            Ok((token, _)) => return token == Token::End,
            Err(_) => return !line.trim_end().ends_with(';'),
        }
    }
}
