//! From one string of outcomes for all parties, such as `011` or `+-`, to one token for each.

use super::label::token;
use super::options::{Options, Order};
use super::tally::Row;
use crate::error::quoted;
use crate::{Error, Result};

/// The widest bit string.
const MAX_BITS: usize = 10_000;
/// The most bits in all the distinct rows, once they have the same width.
const MAX_TOTAL_BITS: usize = 64_000_000;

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
        if let Some(strings) = from_decimal(rows, parties, is_table) {
            return Ok(Self::Digits(strings));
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

/// The bits of outcomes that are decimal numbers, as in Cirq's histograms, if they can be no strings of digits.
fn from_decimal(rows: &[Row], parties: usize, is_table: bool) -> Option<Vec<Vec<u8>>> {
    let number = |row: &Row| match &row.outcomes[..] {
        [cell] => cell.parse::<u32>().ok().filter(|number| {
            number.to_string() == *cell && number.checked_shr(parties as u32).is_none_or(|rest| rest == 0)
        }),
        _ => None,
    };
    let numbers: Vec<u32> = rows.iter().map(number).collect::<Option<_>>()?;
    let cells = || rows.iter().map(|row| &row.outcomes[0]);
    let is_short = |cell: &String| cell.len() < parties;
    let is_decimal = cells().any(|cell| cell.contains(|digit| digit > '1'))
        && if is_table { cells().all(is_short) } else { cells().any(is_short) };
    is_decimal.then(|| numbers.iter().map(|number| format!("{number:0parties$b}").into_bytes()).collect())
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
