//! From one string of outcomes for all parties, such as `011` or `+-`, to one token for each.

use std::borrow::Cow;

use num_bigint::BigUint;

use super::label::token;
use super::options::{Options, Order};
use super::tally::{Cells, Row};
use super::tokens::Tokens;
use crate::{Error, Result, listed};

/// The widest bit string.
const MAX_BITS: usize = 10_000;
/// The most bits in all the distinct rows, once they have the same width.
const MAX_TOTAL_BITS: usize = 1_000_000_000;

/// The outcomes of every row, before it is known which party each belongs to.
pub(super) struct Outcomes {
    pub tokens: Tokens,
    pub form: Form,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    /// One column for each party.
    Columns,
    /// One cell, such as `+-` or `(1, -1)`, with a token for each party.
    Listed,
    /// Strings of digits, all of one width.
    Digits,
}

impl Outcomes {
    pub fn of(rows: &[Row], parties: usize, is_table: bool) -> Result<Self> {
        let form = if rows.iter().all(|row| row.outcomes.len() == parties) {
            Form::Columns
        } else if let Some(strings) = from_decimal(rows, parties, is_table) {
            return Self::padded(rows, strings, parties, is_table);
        } else if let Some(strings) = rows.iter().map(|row| digits(&row.outcomes)).collect() {
            return Self::padded(rows, strings, parties, is_table);
        } else {
            Form::Listed
        };
        // Among bit strings, the fault is that of the one that is not.
        if form == Form::Listed
            && rows.iter().any(|row| digits(&row.outcomes).is_some())
            && let Some(row) = rows.iter().find(|row| digits(&row.outcomes).is_none())
        {
            let why = format!("{} is not a bit string", row.outcomes.quoted());
            return Err(row.outcomes.refusal(why).at_line(row.line));
        }
        let mut tokens = Tokens::new(parties, if form == Form::Columns { rows.len() } else { 0 });
        for (place, row) in rows.iter().enumerate() {
            let pieces = match row.outcomes.only().filter(|_| form == Form::Listed) {
                Some(one) => split_outcomes(one),
                None => row.outcomes.iter().collect(),
            };
            if pieces.len() != parties {
                return Err(wrong_width(row, pieces.len(), &format!("there are {parties} parties")));
            }
            tokens.push(place, row.line, pieces.into_iter())?;
        }
        tokens.columns.iter_mut().flatten().for_each(|own| own.text = token(&own.text));
        Ok(Self { tokens, form })
    }

    /// Restores the leading zeros that hexadecimal numbers lack, or that a spreadsheet took from every string.
    fn padded(rows: &[Row], strings: Vec<Digits>, parties: usize, is_table: bool) -> Result<Self> {
        let longest = strings.iter().map(|(digits, _)| digits.len()).max().unwrap_or(0);
        let stripped = is_table
            && longest >= parties
            && strings.iter().all(|(digits, _)| digits.len() == 1 || !digits.starts_with('0'));
        let width = if stripped || strings[0].1 { longest } else { strings[0].0.len() }.max(parties);
        if width * rows.len() > MAX_TOTAL_BITS {
            return Err(Error::too_large(format!(
                "the distinct bit strings pass the limit of {MAX_TOTAL_BITS} bits"
            )));
        }
        let mut tokens = Tokens::new(width, rows.len());
        for (place, (row, (digits, short))) in rows.iter().zip(strings).enumerate() {
            if digits.len() > width || (digits.len() < width && !short && !stripped) {
                return Err(wrong_width(row, digits.len(), &format!("{width} digits are expected")));
            }
            let zeros = width - digits.len();
            let digit = |at: usize| if at < zeros { "0" } else { &digits[at - zeros..][..1] };
            tokens.push(place, row.line, (0..width).map(digit))?;
        }
        Ok(Self { tokens, form: Form::Digits })
    }

    /// The ways to give each party a place in a row's outcomes, counted from the left.
    pub fn placements(&self, parties: usize, options: &Options) -> Result<Vec<Vec<usize>>> {
        let in_order = |places: Vec<usize>, order| match order {
            Order::LeftToRight => places,
            Order::RightToLeft => places.into_iter().rev().collect(),
        };
        match self.form {
            Form::Digits => {}
            _ if options.bits.is_some() => {
                return Err(Error::malformed("the option `bits` is for bit strings, and the file has none"));
            }
            Form::Columns => return Ok(vec![(0..parties).collect()]),
            Form::Listed => {
                return Ok(vec![in_order(
                    (0..parties).collect(),
                    options.bit_order.unwrap_or(Order::LeftToRight),
                )]);
            }
        }
        let width = self.tokens.columns.len();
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
        let active: Vec<usize> = (0..width)
            .filter(|&place| self.tokens.columns[place].iter().any(|token| token.text != "0"))
            .collect();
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

    /// A placement in words, if the outcomes are strings of digits.
    pub fn describe(&self, places: &[usize]) -> Option<String> {
        let width = (self.form == Form::Digits).then_some(self.tokens.columns.len())?;
        let bits = places.iter().map(|place| (width - 1 - place).to_string());
        Some(match places {
            _ if width == places.len() && places.is_sorted() => {
                "bit strings read left to right from party A".into()
            }
            _ if width == places.len() && places.iter().rev().is_sorted() => {
                "bit strings read right to left from party A".into()
            }
            _ => {
                format!("of {width} bits, counted from 0 at the right, the parties have {}", listed(bits))
            }
        })
    }
}

/// A string of digits, and whether leading zeros may be missing.
type Digits<'a> = (Cow<'a, str>, bool);

/// The digits of `011`, `0 11`, `|011>`, `0b011` or `0x3`.
fn digits(cells: &Cells) -> Option<Digits<'_>> {
    let cell = cells.only()?.trim_matches(['|', '>', '⟩']);
    let (digits, short) = match (cell.strip_prefix("0x"), cell.strip_prefix("0b").unwrap_or(cell)) {
        (Some(""), _) => ("0".into(), true),
        (Some(hex), _) if hex.bytes().all(|byte| byte.is_ascii_hexdigit()) => {
            (BigUint::parse_bytes(hex.as_bytes(), 16)?.to_str_radix(2).into(), true)
        }
        (_, bits) if bits.contains(' ') => (bits.replace(' ', "").into(), cell.starts_with("0b")),
        (_, bits) => (Cow::from(bits), cell.starts_with("0b")),
    };
    let sound = (1..=MAX_BITS).contains(&digits.len()) && digits.bytes().all(|byte| byte.is_ascii_digit());
    sound.then_some((digits, short))
}

/// The bits of outcomes that are decimal numbers, as in Cirq's histograms, if they can be no strings of digits.
fn from_decimal(rows: &[Row], parties: usize, is_table: bool) -> Option<Vec<Digits<'static>>> {
    let cells: Vec<&str> = rows.iter().map(|row| row.outcomes.only()).collect::<Option<_>>()?;
    let is_short = |cell: &&str| cell.len() < parties;
    let has_short = if is_table { cells.iter().all(is_short) } else { cells.iter().any(is_short) };
    let bits = |cell: &&str| {
        let is_number = cell.len() <= parties
            && cell.bytes().all(|byte| byte.is_ascii_digit())
            && (*cell == "0" || !cell.starts_with('0'));
        let number = is_number.then(|| BigUint::parse_bytes(cell.as_bytes(), 10))??;
        (number.bits() <= parties as u64).then(|| (number.to_str_radix(2).into(), true))
    };
    let is_decimal = has_short && cells.iter().any(|cell| cell.bytes().any(|digit| digit > b'1'));
    is_decimal.then(|| cells.iter().map(bits).collect())?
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

fn wrong_width(row: &Row, length: usize, why: &str) -> Error {
    let why = format!("the outcomes {} have the wrong length, {length}: {why}", row.outcomes.quoted());
    row.outcomes.refusal(why).at_line(row.line)
}
