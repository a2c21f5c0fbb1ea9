//! Sums of correlators and probabilities, such as `2*A1*B1 - E(A2, B2)`, `P(A1=0, B2=1)` or `P(01|12)`.
//!
//! A probability holds the very marks that part the cells of a row. So it is first rewritten as
//! `P(A1→0*B2→1)`, and becomes the spec language's again once the whole file shows how outcomes are named.

use bellspec_exact::{Party, Scenario};

use crate::error::quoted;
use crate::{Error, Result};

/// Stands before an outcome that is numbered as in a spec,
const GIVES: char = '→';
/// and before one that has the file's own label.
const LABELLED: char = '⇒';

const FUNCTIONS: [&str; 7] = ["sqrt", "cos", "sin", "tan", "cot", "pi", "symmetric"];

/// A line in which no separator parts a probability.
pub(super) fn with_closed_probabilities(line: &str) -> String {
    let (mut text, mut rest) = (String::new(), line);
    while let Some(open) = rest.find('(') {
        let (before, after) = (&rest[..open], &rest[open + 1..]);
        let stem = before.strip_suffix(['P', 'p']).filter(|stem| !stem.ends_with(char::is_alphabetic));
        let found = stem.zip(after.split_once(')')).and_then(|(stem, (inside, tail))| {
            Some((format!("{stem}P({})", events(&inside.replace('−', "-"))?), tail))
        });
        let (closed, tail) = found.unwrap_or_else(|| (format!("{before}("), after));
        (text, rest) = (text + &closed, tail);
    }
    text + rest
}

/// A text for a message, without the marks of that rewriting.
pub(super) fn as_typed(text: &str) -> String {
    text.replace([GIVES, LABELLED], "=")
}

/// The events of `A1=0, B2=1`, or of the outcomes given the settings: `0,1|1,2`, `+-|12` or `a=0,b=1|x=1,y=2`.
fn events(inside: &str) -> Option<String> {
    let Some((outcomes, settings)) = inside.split_once('|') else {
        let event = |event: &str| {
            let (setting, outcome) = event.split_once('=')?;
            Some(format!("{}{GIVES}{}", setting.trim().to_uppercase(), outcome.trim()))
        };
        return Some(inside.split(',').map(event).collect::<Option<Vec<_>>>()?.join("*"));
    };
    joint_events(&labels(outcomes, "abcd")?, &labels(settings, "xyzw")?)
}

/// One label for each party. Those that are named must come in the order of `names`.
fn labels(list: &str, names: &str) -> Option<Vec<String>> {
    let list = list.trim();
    if !list.contains([',', ' ', '=']) {
        return Some(list.chars().map(String::from).collect());
    }
    let label = |(place, entry): (usize, &str)| match entry.split_once('=') {
        Some((name, label)) => {
            names.get(place..=place)?.eq_ignore_ascii_case(name.trim()).then(|| label.trim().to_owned())
        }
        None => Some(entry.trim().to_owned()),
    };
    list.split(if list.contains(',') { ',' } else { ' ' }).enumerate().map(label).collect()
}

/// The probability of these outcomes at these settings, one of each for every party.
pub(super) fn probability(outcomes: &[String], settings: &[String]) -> Option<String> {
    joint_events(outcomes, settings).map(|events| format!("P({events})"))
}

fn joint_events(outcomes: &[String], settings: &[String]) -> Option<String> {
    let event = |(party, (outcome, setting)): (usize, (&String, &String))| {
        let is_label = matches!(outcome.as_str(), "+" | "-" | "+1" | "-1") || outcome.parse::<u8>().is_ok();
        let setting = setting.parse::<u16>().ok().filter(|_| is_label)?;
        Some(format!("{}{setting}{LABELLED}{outcome}", Party(party)))
    };
    let events = outcomes.iter().zip(settings).enumerate().map(event).collect::<Option<Vec<_>>>()?;
    (outcomes.len() == settings.len() && !events.is_empty()).then(|| events.join("*"))
}

/// A piece of a sum.
#[derive(Clone, PartialEq)]
enum Piece {
    Number(String),
    Observable(Party, u32),
    /// The mark before an outcome, and its label.
    Outcome(char, String),
    Function(String),
    Mark(char),
}

/// A sum whose settings and outcomes still have the file's numbers.
#[derive(Clone, PartialEq)]
pub(super) struct Sum(Vec<Piece>);

impl Sum {
    /// The sum in a cell. A number that multiplies nothing may be an index or a mean, so it makes no sum.
    pub fn of(cell: &str) -> Option<Self> {
        let pieces = pieces(&with_plain_brackets(cell))?;
        let is_sign = |piece: &Piece| matches!(piece, Piece::Mark('+' | '-'));
        let first = pieces.iter().position(|piece| matches!(piece, Piece::Observable(..)))?;
        let has_several_terms = pieces[first..].iter().any(is_sign);
        let is_loose = |(place, piece): (usize, &Piece)| match (piece, pieces.get(place + 1)) {
            (Piece::Number(_), _) if place > 0 && matches!(pieces[place - 1], Piece::Mark('/' | '*')) => {
                false
            }
            (Piece::Number(_), None | Some(Piece::Number(_) | Piece::Mark('+' | '-'))) => {
                let depth =
                    |mark| pieces[..place].iter().filter(|piece| **piece == Piece::Mark(mark)).count();
                depth('(') == depth(')')
            }
            (Piece::Number(_), Some(Piece::Observable(..) | Piece::Function(_))) => !has_several_terms,
            _ => false,
        };
        let is_finished = !matches!(pieces.last(), Some(Piece::Mark('+' | '-' | '*' | '/')));
        (is_finished && !pieces.iter().enumerate().any(is_loose)).then_some(Self(pieces))
    }

    pub fn has_setting_zero(&self) -> bool {
        self.0.iter().any(|piece| matches!(piece, Piece::Observable(_, 0)))
    }

    /// The outcomes that have the file's own labels.
    fn labels(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(|piece| match piece {
            Piece::Outcome(mark, label) if *mark == LABELLED || label.starts_with(['+', '-']) => {
                Some(&**label)
            }
            _ => None,
        })
    }

    /// The sum in the spec language.
    pub fn text(&self, settings_from_zero: bool, outcomes: Outcomes) -> Result<String> {
        let (mut text, mut previous) = (String::new(), None);
        for piece in &self.0 {
            let follows_outcome = matches!(previous, Some(&Piece::Outcome(..)));
            let follows_factor = matches!(previous, Some(Piece::Number(_) | Piece::Observable(..)));
            text += match piece {
                Piece::Number(_) | Piece::Function(_) | Piece::Observable(..) if follows_factor => "*",
                _ => "",
            };
            text += &match piece {
                Piece::Number(word) | Piece::Function(word) => word.clone(),
                Piece::Observable(party, setting) => {
                    format!("{party}{}", u64::from(*setting) + u64::from(settings_from_zero))
                }
                Piece::Outcome(mark, label) => format!("={}", outcomes.number(*mark, label)?),
                Piece::Mark('*') if follows_outcome => ", ".into(),
                Piece::Mark(sign @ ('+' | '-')) if previous.is_some() => format!(" {sign} "),
                Piece::Mark(mark) => mark.to_string(),
            };
            previous = Some(piece);
        }
        Ok(text)
    }
}

/// How a file labels its outcomes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcomes {
    FromZero,
    FromOne,
    /// +1 is the first and −1 the second.
    Signed,
}

impl Outcomes {
    pub fn of<'a>(sums: impl Iterator<Item = &'a Sum>) -> Self {
        let labels: Vec<&str> = sums.flat_map(Sum::labels).collect();
        match labels.iter().any(|label| label.starts_with(['+', '-'])) {
            true => Self::Signed,
            false if !labels.contains(&"0") && labels.contains(&"2") => Self::FromOne,
            false => Self::FromZero,
        }
    }

    /// The convention in words, unless it is a plain one.
    pub fn remark(self) -> Option<String> {
        (self == Self::FromOne).then(|| "the file counts outcomes from 1, so its 1 is 0 here".into())
    }

    fn number(self, mark: char, label: &str) -> Result<u8> {
        let number = match (self, label) {
            (Self::Signed, "+" | "+1" | "1") => Some(0),
            (Self::Signed, "-" | "-1") => Some(1),
            (Self::Signed, _) => None,
            (Self::FromOne, _) if mark == LABELLED => label.parse::<u8>().ok().map(|number| number - 1),
            _ => label.parse().ok(),
        };
        number.ok_or_else(|| {
            Error::ambiguous(format!(
                "the outcome {} does not go with the others: write all as +1 and -1, or number them from 0",
                quoted(label)
            ))
        })
    }
}

/// The text with round brackets for those of a mean: `<A1 B1>`, `⟨A1 B1⟩` and `E(A1*B1)`.
pub(super) fn with_plain_brackets(text: &str) -> String {
    let letters: Vec<char> = text.chars().collect();
    let (mut plain, mut is_open) = (String::new(), false);
    for (place, &letter) in letters.iter().enumerate() {
        let next = letters.get(place + 1).copied().unwrap_or(' ');
        let starts_word = || {
            letters[place + 1..].iter().find(|next| **next != ' ').is_some_and(|next| next.is_alphabetic())
        };
        match letter {
            '<' if starts_word() && letters[place..].contains(&'>') => {
                is_open = true;
                plain.push('(');
            }
            '>' if std::mem::take(&mut is_open) => plain.push(')'),
            '⟨' => plain.push('('),
            '⟩' => plain.push(')'),
            'E' if next == '(' && !plain.ends_with(char::is_alphabetic) => {}
            '₀'..='₉' => plain.push(char::from(b'0' + (letter as u32 - '₀' as u32) as u8)),
            '·' | '×' => plain.push('*'),
            '−' => plain.push('-'),
            '√' => plain += "sqrt",
            _ => plain.push(letter),
        }
    }
    plain
}

fn pieces(text: &str) -> Option<Vec<Piece>> {
    let (mut pieces, mut rest) = (Vec::new(), text.trim());
    let run =
        |text: &str, wanted: fn(char) -> bool| text.find(|letter| !wanted(letter)).unwrap_or(text.len());
    while let Some(first) = rest.chars().next() {
        let (piece, length) = match first {
            GIVES | LABELLED => {
                let end = rest.find(['*', ')'])?;
                (Piece::Outcome(first, rest[first.len_utf8()..end].into()), end)
            }
            '0'..='9' | '.' => {
                let mut end = run(rest, |letter| letter.is_ascii_digit() || letter == '.');
                if rest[end..].starts_with("e-") || rest[end..].starts_with("e+") {
                    end += 2 + run(&rest[end + 2..], |letter| letter.is_ascii_digit());
                }
                (Piece::Number(rest[..end].into()), end)
            }
            '+' | '-' | '*' | '/' | '(' | ')' => (Piece::Mark(first), 1),
            _ => {
                let name = &rest[..run(rest, |letter| letter.is_ascii_alphabetic())];
                if FUNCTIONS.contains(&name) || (name == "P" && rest[1..].starts_with('(')) {
                    (Piece::Function(name.into()), name.len())
                } else {
                    let party = Party::from_name(&name.to_uppercase())
                        .filter(|party| party.0 < Scenario::MAX_PARTIES)?;
                    let start = name.len() + usize::from(rest[name.len()..].starts_with('_'));
                    let end = start + run(&rest[start..], |letter| letter.is_ascii_digit());
                    (Piece::Observable(party, rest[start..end].parse().ok()?), end)
                }
            }
        };
        pieces.push(piece);
        rest = rest[length..].trim_start();
    }
    Some(pieces)
}

/// Each setting that a text of the spec language names, counted from 1, with the outcome if it names one.
pub(super) fn mentions(text: &str) -> Vec<(Party, usize, Option<usize>)> {
    let plain = with_plain_brackets(text).replace(['{', '}'], "").replace(',', "*").replace('=', "→");
    let pieces = pieces(&plain).unwrap_or_default();
    let mention = |(place, piece): (usize, &Piece)| {
        let Piece::Observable(party, setting) = piece else { return None };
        let outcome = match pieces.get(place + 1) {
            Some(Piece::Outcome(_, label)) => label.parse().ok(),
            _ => None,
        };
        Some((*party, *setting as usize, outcome))
    };
    pieces.iter().enumerate().filter_map(mention).collect()
}
