//! XML as a stream of elements and text, with no regard to namespaces.

use xmlparser::{ElementEnd, Token, Tokenizer};

use super::damaged;
use crate::Result;

pub(super) enum Event<'a> {
    Open(&'a str, Attributes<'a>),
    Text(&'a str),
    Close(&'a str),
}

#[derive(Clone, Copy)]
pub(super) struct Attributes<'a>(&'a [(&'a str, &'a str)]);

impl Attributes<'_> {
    /// An attribute's value, which is empty if it is absent.
    pub fn get(self, name: &str) -> String {
        self.0.iter().find(|(own, _)| *own == name).map_or(String::new(), |(_, value)| unescaped(value))
    }
}

pub(super) fn for_each(xml: &str, mut visit: impl FnMut(Event) -> Result<()>) -> Result<()> {
    let (mut name, mut attributes) = ("", Vec::new());
    for token in Tokenizer::from(xml) {
        match token.map_err(|_| damaged())? {
            Token::ElementStart { local, .. } => {
                name = local.as_str();
                attributes.clear();
            }
            Token::Attribute { local, value, .. } => attributes.push((local.as_str(), value.as_str())),
            Token::ElementEnd { end: ElementEnd::Close(_, local), .. } => {
                visit(Event::Close(local.as_str()))?
            }
            Token::ElementEnd { end, .. } => {
                visit(Event::Open(name, Attributes(&attributes)))?;
                if end == ElementEnd::Empty {
                    visit(Event::Close(name))?;
                }
            }
            Token::Text { text } => visit(Event::Text(&unescaped(&text)))?,
            Token::Cdata { text, .. } => visit(Event::Text(&text))?,
            _ => {}
        }
    }
    Ok(())
}

/// A text with its standard entities resolved. Declared ones are never expanded.
fn unescaped(text: &str) -> String {
    let letter = |name: &str| match name {
        "lt" => Some('<'),
        "gt" => Some('>'),
        "amp" => Some('&'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        _ => match name.strip_prefix("#x") {
            Some(hex) => char::from_u32(u32::from_str_radix(hex, 16).ok()?),
            None => char::from_u32(name.strip_prefix('#')?.parse().ok()?),
        },
    };
    let mut pieces = text.split('&');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |mut text, piece| {
        let (letter, rest) = piece
            .split_once(';')
            .and_then(|(name, rest)| Some((letter(name)?, rest)))
            .unwrap_or(('&', piece));
        text.push(letter);
        text + rest
    })
}
