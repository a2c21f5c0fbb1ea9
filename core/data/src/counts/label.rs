//! From one string for all parties, such as `XXY` or `011`, to one token for each.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use bellspec_exact::Party;

use super::options::{Options, Order};
use super::tally::Row;
use crate::error::quoted;
use crate::table::with_primes;
use crate::{Error, Result, number};

/// The widest bit string.
const MAX_BITS: usize = 10_000;
/// The most bits in all the distinct rows, once they have the same width.
const MAX_TOTAL_BITS: usize = 64_000_000;

/// A setting or an outcome in one spelling: `1.0`, `+1` and `TRUE` all give `1`. Accountants write −1
/// as `(1)` or `1-`.
pub(super) fn token(cell: &str) -> String {
    let cell = cell.trim().trim_end_matches(['°', 'º']).to_lowercase();
    match (cell.as_str(), number::approximate(&cell)) {
        ("true", _) => "1".into(),
        ("(1)" | "1-", _) => "-1".into(),
        ("false", _) => "0".into(),
        (_, Some(number)) if number.abs() < 1e15 => (number + 0.0).to_string(),
        _ => cell,
    }
}

/// Each party's setting in each row. Where a party has both `A` and `a`, the second is its primed setting.
pub(super) fn setting_tokens(rows: &[Row], parties: usize, order: Order) -> Result<Vec<Vec<String>>> {
    let pieces = |row: &Row| {
        let pieces = match &row.settings[..] {
            [label] if parties > 1 => {
                splittings(label).into_iter().find(|pieces| pieces.len() == parties).map(|mut pieces| {
                    if order == Order::RightToLeft {
                        pieces.reverse();
                    }
                    pieces
                })
            }
            cells => (cells.len() == parties).then(|| cells.iter().map(|cell| with_primes(cell)).collect()),
        };
        pieces.ok_or_else(|| {
            let label = quoted(&row.settings.join(","));
            let why = format!("the label {label} does not give one setting to each of the {parties} parties");
            Error::malformed(why).at_line(row.line)
        })
    };
    let mut labels = rows.iter().map(pieces).collect::<Result<Vec<_>>>()?;
    for party in (0..parties).map(Party) {
        let (capital, small) = (party.to_string(), party.to_string().to_lowercase());
        let has = |name: &String| labels.iter().any(|pieces| pieces[party.0] == *name);
        let case_counts =
            has(&capital) && has(&small) && !has(&format!("{small}'")) && !has(&format!("{capital}'"));
        for piece in labels.iter_mut().map(|pieces| &mut pieces[party.0]) {
            *piece = if case_counts && *piece == small {
                format!("{small}'")
            } else {
                setting_token(party, piece)
            };
        }
    }
    Ok(labels)
}

/// The ways to part a label such as `XXY`, `112`, `A1B2`, `a'b`, `(0, 1)`, `x=0,y=1` or `0_22.5`, the plainest first.
pub(super) fn splittings(label: &str) -> [Vec<String>; 4] {
    let label = with_primes(label);
    let label =
        label.strip_prefix("E(").unwrap_or(&label).trim_matches(|letter| "()[]{}<>⟨⟩ ".contains(letter));
    let between = |marks: &str| -> Vec<&str> {
        label
            .split(|letter| marks.contains(letter))
            .map(|piece| piece.trim_matches('"'))
            .filter(|piece| !piece.is_empty())
            .collect()
    };
    let starts: Vec<usize> =
        label.match_indices(char::is_alphabetic).map(|(start, _)| start).chain([label.len()]).collect();
    let by_letter =
        starts.windows(2).map(|pair| &label[pair[0]..pair[1]]).filter(|_| starts[0] == 0).collect();
    let by_character = label.split_inclusive(|_| true).collect();
    [between(",;_/|:*⊗ "), between("-"), by_letter, by_character]
        .map(|pieces| pieces.into_iter().map(str::to_owned).collect())
}

/// The label in a name that may be one, or may name a circuit or a run: `XXY` of `mermin_XXY`, and none of `circuit-12`.
pub(super) fn as_settings(name: &str) -> Option<String> {
    const INTRODUCTIONS: [&str; 9] =
        ["setting", "settings", "basis", "bases", "counts", "chsh", "bell", "mermin", "ghz"];
    let is_word = |word: &str| {
        let letters: Vec<char> = word.chars().filter(|letter| letter.is_alphabetic()).collect();
        let is_of =
            |allowed: &str| letters.iter().all(|letter| allowed.contains(letter.to_ascii_lowercase()));
        let is_parties = "abcdefgh".starts_with(&String::from_iter(&letters).to_lowercase());
        let is_long = word.split(|letter: char| !letter.is_alphabetic()).any(|run| run.len() > 1);
        INTRODUCTIONS.contains(&word.to_lowercase().as_str())
            || (is_long && !is_of("xyziwvh") && !is_parties && word.contains(char::is_lowercase))
    };
    let name = with_primes(name);
    let parts: Vec<&str> = name.split_inclusive(['_', '-', ' ', ':']).collect();
    let bare = |part: &str| part.trim_end_matches(['_', '-', ' ', ':']).to_owned();
    let start = parts.iter().take_while(|part| is_word(&bare(part))).count();
    let length = parts[start..].iter().take_while(|part| !is_word(&bare(part))).count();
    let label =
        if length == parts.len() { name.clone() } else { bare(&parts[start..start + length].concat()) };
    let is_introduced = start == 0 || INTRODUCTIONS.contains(&bare(parts[start - 1]).to_lowercase().as_str());
    let is_rest_words = parts[start + length..].iter().all(|part| is_word(&bare(part)));
    let has_letters = label.chars().filter(|letter| letter.is_alphabetic()).count() > 1;
    (label.chars().count() > 1 && is_rest_words && (is_introduced || has_letters)).then_some(label)
}

/// Numbers ascending, and then names by the alphabet, with `m2` before `m10` and `a` before `a'`.
pub(super) fn in_natural_order(labels: &BTreeSet<&str>) -> Vec<String> {
    let key = |label: &str| {
        let stem = label.trim_end_matches(|letter: char| letter.is_ascii_digit());
        (stem.to_owned(), label.len(), label.to_owned())
    };
    let mut labels: Vec<String> = labels.iter().map(|&label| label.to_owned()).collect();
    labels.sort_by(|one, other| match (number::approximate(one), number::approximate(other)) {
        (Some(one), Some(other)) => one.total_cmp(&other),
        (Some(_), None) => Ordering::Less,
        (None, Some(_)) => Ordering::Greater,
        (None, None) => key(one).cmp(&key(other)),
    });
    labels
}

/// A setting without the party's name before it: `A2` and `x=2` give `2`.
pub(super) fn setting_token(party: Party, piece: &str) -> String {
    let piece =
        piece.strip_prefix('\'').and_then(|inner| inner.strip_suffix('\'')).unwrap_or(piece).to_lowercase();
    let name = party.to_string().to_lowercase();
    let variable = ["x=", "y=", "z="].get(party.0).and_then(|variable| piece.strip_prefix(variable));
    let variable = variable.or_else(|| {
        piece.strip_prefix(["x", "y", "z"].get(party.0)?).filter(|rest| rest.parse::<u16>().is_ok())
    });
    let numbered = piece
        .strip_prefix(&name)
        .map(|rest| rest.trim_matches(['=', '_', ' ']))
        .filter(|rest| rest.parse::<u16>().is_ok());
    token(variable.or(numbered).unwrap_or(&piece))
}

/// The outcomes of every row, before it is known which party each belongs to.
pub(super) enum Outcomes {
    /// One column for each party.
    Columns(Vec<Vec<String>>),
    /// One cell, such as `+-` or `(1, -1)`, with a token for each party.
    Listed(Vec<Vec<String>>),
    /// Strings of digits, all of one width.
    Digits(Vec<Vec<u8>>),
}

impl Outcomes {
    pub fn of(rows: &[Row], parties: usize, is_table: bool) -> Result<Self> {
        if rows.iter().all(|row| row.outcomes.len() == parties) {
            let tokens = |row: &Row| row.outcomes.iter().map(|cell| token(cell)).collect();
            return Ok(Self::Columns(rows.iter().map(tokens).collect()));
        }
        if let Some(strings) = rows.iter().map(|row| digits(&row.outcomes)).collect() {
            return padded(rows, strings, parties, is_table).map(Self::Digits);
        }
        let listed = |row: &Row| {
            let pieces: Vec<&str> = match &row.outcomes[..] {
                [one] => split_outcomes(one),
                cells => cells.iter().map(String::as_str).collect(),
            };
            if pieces.len() != parties {
                return Err(wrong_width(row, &format!("there are {parties} parties")));
            }
            Ok(pieces.into_iter().map(token).collect())
        };
        // Among bit strings, the fault is that of the one that is not.
        let odd = rows.iter().find(|row| digits(&row.outcomes).is_none());
        match odd.filter(|_| rows.iter().any(|row| digits(&row.outcomes).is_some())) {
            Some(row) => {
                Err(Error::malformed(format!("{} is not a bit string", quoted(&row.outcomes.join(","))))
                    .at_line(row.line))
            }
            None => rows.iter().map(listed).collect::<Result<_>>().map(Self::Listed),
        }
    }

    /// The ways to give each party a place in a row's outcomes, counted from the left.
    pub fn placements(&self, parties: usize, options: &Options) -> Result<Vec<Vec<usize>>> {
        let in_order = |places: Vec<usize>, order| match order {
            Order::LeftToRight => places,
            Order::RightToLeft => places.into_iter().rev().collect(),
        };
        let strings = match self {
            Self::Digits(strings) => strings,
            _ if options.bits.is_some() => {
                return Err(Error::malformed("the option `bits` is for bit strings, and the file has none"));
            }
            Self::Columns(_) => return Ok(vec![(0..parties).collect()]),
            Self::Listed(_) => {
                return Ok(vec![in_order(
                    (0..parties).collect(),
                    options.bit_order.unwrap_or(Order::LeftToRight),
                )]);
            }
        };
        let width = strings[0].len();
        if let Some(bits) = options.bits {
            let distinct =
                bits.iter().enumerate().all(|(place, bit)| *bit < width && !bits[..place].contains(bit));
            if bits.len() != parties || !distinct {
                return Err(Error::malformed(format!(
                    "the option `bits` needs {parties} different numbers below {width}, one for each party"
                )));
            }
            return Ok(vec![bits.iter().map(|bit| width - 1 - bit).collect()]);
        }
        let active: Vec<usize> =
            (0..width).filter(|&place| strings.iter().any(|string| string[place] != b'0')).collect();
        let mut choices: Vec<Vec<usize>> = vec![(width - parties..width).collect(), (0..parties).collect()];
        choices.retain(|places| active.iter().all(|place| places.contains(place)));
        choices.dedup();
        if choices.is_empty() && active.len() != parties {
            return Err(Error::malformed(format!(
                "the bit strings have {} bits in use, and there are {parties} parties: name each party's \
                 bit with the option `bits`, counting from 0 at the right",
                active.len()
            )));
        }
        let choices = if choices.is_empty() { vec![active] } else { choices };
        let orders =
            options.bit_order.map_or(vec![Order::RightToLeft, Order::LeftToRight], |order| vec![order]);
        Ok(choices
            .iter()
            .flat_map(|places| orders.iter().map(|&order| in_order(places.clone(), order)))
            .collect())
    }

    /// The token at a place of a row.
    pub fn token(&self, row: usize, place: usize) -> &str {
        match self {
            Self::Columns(rows) | Self::Listed(rows) => &rows[row][place],
            Self::Digits(strings) => str::from_utf8(&strings[row][place..=place]).unwrap_or_default(),
        }
    }

    /// A placement in words, if the outcomes are strings of digits.
    pub fn describe(&self, places: &[usize]) -> Option<String> {
        let Self::Digits(strings) = self else { return None };
        let width = strings[0].len();
        let bits: Vec<String> = places.iter().map(|place| (width - 1 - place).to_string()).collect();
        Some(match places {
            _ if width == places.len() && places.is_sorted() => {
                "bit strings read left to right from party A".into()
            }
            _ if width == places.len() && places.iter().rev().is_sorted() => {
                "bit strings read right to left from party A".into()
            }
            _ => {
                format!("of {width} bits, counted from 0 at the right, the parties have {}", bits.join(", "))
            }
        })
    }
}

/// The digits of `011`, `0 11`, `|011>`, `0b011` or `0x3`, and whether leading zeros may be missing.
fn digits(cells: &[String]) -> Option<(Vec<u8>, bool)> {
    let [cell] = cells else { return None };
    let cell = cell.trim_matches(['|', '>', '⟩']);
    let (digits, short) = match cell.strip_prefix("0x") {
        Some(hex) => {
            let bits: String = hex
                .chars()
                .map(|digit| Some(format!("{:04b}", digit.to_digit(16)?)))
                .collect::<Option<_>>()?;
            (format!("{:0>1}", bits.trim_start_matches('0')), true)
        }
        None => (cell.strip_prefix("0b").unwrap_or(cell).replace(' ', ""), cell.starts_with("0b")),
    };
    let sound = (1..=MAX_BITS).contains(&digits.len()) && digits.bytes().all(|byte| byte.is_ascii_digit());
    sound.then_some((digits.into_bytes(), short))
}

/// Restores the leading zeros that hexadecimal numbers lack, or that a spreadsheet took from every string.
fn padded(
    rows: &[Row],
    strings: Vec<(Vec<u8>, bool)>,
    parties: usize,
    is_table: bool,
) -> Result<Vec<Vec<u8>>> {
    let longest = strings.iter().map(|(digits, _)| digits.len()).max().unwrap_or(0);
    let stripped = is_table
        && longest >= parties
        && strings.iter().all(|(digits, _)| digits.len() == 1 || digits[0] != b'0');
    let width = if stripped || strings[0].1 { longest } else { strings[0].0.len() }.max(parties);
    if width * rows.len() > MAX_TOTAL_BITS {
        return Err(Error::too_large(format!(
            "the distinct bit strings pass the limit of {MAX_TOTAL_BITS} bits"
        )));
    }
    let pad = |(row, (digits, short)): (&Row, (Vec<u8>, bool))| {
        if digits.len() > width || (digits.len() < width && !short && !stripped) {
            return Err(wrong_width(row, &format!("{width} digits are expected")));
        }
        Ok([vec![b'0'; width - digits.len()], digits].concat())
    };
    rows.iter().zip(strings).map(pad).collect()
}

/// The pieces of `(1, -1)`, `+1-1` or `+-`.
fn split_outcomes(cell: &str) -> Vec<&str> {
    let cell = cell.trim_matches(|letter| "()[]|>⟩ ".contains(letter));
    if cell.contains([',', ' ', ';']) {
        cell.split([',', ' ', ';']).filter(|piece| !piece.is_empty()).collect()
    } else if cell.contains('1') && cell.contains(['+', '-']) {
        cell.split_inclusive('1').collect()
    } else {
        cell.split_inclusive(|_| true).collect()
    }
}

fn wrong_width(row: &Row, why: &str) -> Error {
    Error::malformed(format!("the outcomes {} have the wrong length: {why}", quoted(&row.outcomes.join(","))))
        .at_line(row.line)
}
