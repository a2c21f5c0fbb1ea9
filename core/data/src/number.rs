//! Numbers as people and spreadsheets write them.
//!
//! No number passes through floating point on its way to a count or a coefficient. What could mean two
//! numbers is refused: `1,234`, a spreadsheet's `(1)`, a date that was once a fraction, `0.68(2)`.

use crate::error::quoted;
use crate::table::cleaned;
use crate::{Error, Result};

/// The largest count. Up to here a double holds every whole number.
pub(crate) const MAX_COUNT: u64 = 1_000_000_000_000_000;

const FUNCTIONS: [&str; 8] = ["sqrt", "cos", "sin", "tan", "cot", "exp", "log", "pi"];
/// What programs write where a number is missing.
const MISSING: [&str; 11] = ["nan", "na", "n/a", "inf", "infinity", "null", "none", "true", "false", "?", ""];
const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// A number whose point or comma may separate decimals or thousands.
struct TwoMeanings;

/// A finite number, roughly, with a decimal point or comma. It serves to tell numbers from names.
pub(crate) fn approximate(cell: &str) -> Option<f64> {
    cell.replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
}

/// A whole number of trials. `thousands` is the mark, if it is known, that `1.234` or `1,234` groups with.
#[inline]
pub(crate) fn count(cell: &str, thousands: Option<char>) -> Result<u64> {
    if (1..16).contains(&cell.len()) && cell.bytes().all(|byte| byte.is_ascii_digit()) {
        return Ok(cell.bytes().fold(0, |count, digit| 10 * count + u64::from(digit - b'0')));
    }
    let cell = cleaned(cell);
    let refusal = |why: &str| Error::malformed(format!("the count {} {why}", quoted(&cell)));
    let plain = match decimal(&cell, thousands) {
        Ok(Some(plain)) => plain,
        Ok(None) if cell.is_empty() => {
            return Err(Error::malformed("the count is empty: write 0 if there was no such trial"));
        }
        Ok(None) => return Err(refusal("is not a number")),
        Err(TwoMeanings) => {
            return Err(Error::ambiguous(format!(
                "the count {} may have a decimal mark or a thousands separator: give the separator, `,` or \
                 `.`, with the option `thousands`",
                quoted(&cell)
            )));
        }
    };
    let (digits, last_place) = digits_and_power(&plain);
    let zeros = digits.len() - digits.trim_end_matches('0').len();
    match plain.parse::<f64>().unwrap_or(f64::INFINITY) {
        _ if zeros == digits.len() => Ok(0),
        _ if plain.starts_with('-') => Err(refusal("is negative")),
        count if count > MAX_COUNT as f64 => Err(refusal("is past the limit of 1e15")),
        _ if last_place + (zeros as i64) < 0 => Err(refusal(
            "is not a whole number: the statistics need raw counts, not probabilities, rates or corrected counts",
        )),
        count => Ok(count as u64),
    }
}

/// Whether a count has lost its last digits, as `1.23E+05` may have in a narrow column of a spreadsheet.
pub(crate) fn may_be_rounded(cell: &str) -> bool {
    cell.contains(['e', 'E'])
        && matches!(decimal(&cleaned(cell), None), Ok(Some(plain)) if plain.contains('.') && digits_and_power(&plain).1 > 0)
}

/// An exact number, rewritten in the spec language: a decimal, a percentage, a fraction or a formula.
pub(crate) fn spelled(cell: &str, thousands: Option<char>) -> Result<String> {
    let ambiguous = |why: &str| Err(Error::ambiguous(format!("{} {why}", quoted(cell))));
    let (body, before, after) = match (cell.strip_suffix('%'), cell.strip_suffix('-')) {
        (Some(share), _) => (share.trim_end(), "", "/100"),
        (_, Some(size)) if !size.starts_with(['+', '-']) => (size, "-", ""),
        _ => (cell, "", ""),
    };
    match decimal(body, thousands) {
        Ok(Some(plain)) => return Ok(format!("{before}{plain}{after}")),
        Ok(None) => {}
        Err(TwoMeanings) => {
            return ambiguous(
                "may have a decimal mark or a thousands separator: write it as 1234 or as 1.2340",
            );
        }
    }
    let is_size = |text: &str| {
        text.starts_with(|letter: char| letter.is_ascii_digit() || letter == '.')
            && text.chars().all(|letter| letter.is_ascii_digit() || ".,/% ".contains(letter))
    };
    match cell.strip_suffix(')').and_then(|rest| rest.split_once('(')) {
        Some(("", inside)) if is_size(inside.trim()) => {
            ambiguous("may be a negative number from a spreadsheet: write it without brackets, with its sign")
        }
        Some((value, inside)) if approximate(value.trim()).is_some() && approximate(inside).is_some() => {
            ambiguous(UNCERTAIN)
        }
        _ if ["±", "+-", "+/-"].iter().any(|mark| cell.contains(mark)) => ambiguous(UNCERTAIN),
        _ if cell.contains('#')
            || cell.contains("//")
            || MISSING.contains(&cell.to_lowercase().trim_start_matches(['+', '-'])) =>
        {
            Err(Error::malformed(format!("{} is not a number", quoted(cell))))
        }
        _ if is_date(cell) => ambiguous("looks like a date, which a spreadsheet may have made of a fraction"),
        _ if has_two_numbers(cell) => ambiguous("holds two numbers side by side: write one, such as 3/2"),
        _ if thousands == Some('.') => Ok(cell.replace('E', "e").replace(',', ".")),
        _ => Ok(cell.replace('E', "e")),
    }
}

const UNCERTAIN: &str = "has an uncertainty, and only exact numbers are read here: write the number alone";

/// The mark that separates thousands in a table with these cells. `1.234` has a decimal point, unless
/// other cells have a decimal comma, and `1,234` stays open until other cells settle it.
pub(crate) fn thousands_mark<'a>(cells: impl Iterator<Item = &'a str>) -> impl Fn(&str) -> Option<char> {
    let (mut point, mut comma) = (false, false);
    for cell in cells.filter(|cell| cell.contains(['.', ','])) {
        if let Ok(Some(plain)) = decimal(cell, None)
            && plain.contains('.')
        {
            *(if cell.rfind(',') > cell.rfind('.') { &mut comma } else { &mut point }) = true;
        }
    }
    move |cell| match (point, comma) {
        (true, false) => Some(','),
        (false, false) if !cell.contains(',') => Some(','),
        (false, true) if cell.contains(',') => Some('.'),
        _ => None,
    }
}

/// A cell such as `1.500`, if every point in a table could separate thousands.
pub(crate) fn may_have_thousands_point<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> Option<&'a str> {
    let mut with_point = cells.filter(|cell| cell.contains('.'));
    with_point.clone().all(|cell| decimal(cell, None).is_err()).then(|| with_point.next())?
}

/// Whether a cell is meant as a number, be it a faulty or a missing one. Such a cell is never a label.
pub(crate) fn is_meant_as_number(cell: &str) -> bool {
    let lower = cell.to_lowercase();
    let bare = lower.trim_start_matches(['+', '-', '(', ' ']);
    let mut words = bare.split(|letter: char| !letter.is_alphabetic()).filter(|word| !word.is_empty());
    let starts_so = bare
        .trim_start_matches(['.', ','])
        .starts_with(|letter: char| letter.is_numeric() || "√π".contains(letter))
        || words.clone().next().is_some_and(|word| FUNCTIONS.contains(&word));
    let is_missing =
        MISSING.contains(&bare) || (cell.starts_with('#') && !cell.contains(' ') && cell.len() > 2);
    let has_only_formula_words = words.all(|word| word.chars().count() < 3 || FUNCTIONS.contains(&word));
    !cell.is_empty() && (is_missing || has_month(&lower) || (starts_so && has_only_formula_words))
}

/// A plain number with a point for its decimals and no mark for thousands, if the cell holds one.
fn decimal(cell: &str, thousands: Option<char>) -> Result<Option<String>, TwoMeanings> {
    let size = cell.strip_prefix(['+', '-']).unwrap_or(cell);
    let mut plain = size.to_owned();
    for mark in [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '_', ',', '.'] {
        let Some((groups, has_decimals)) = grouped(size, mark) else { continue };
        let could_be_decimal = groups == 2 && !has_decimals && matches!(mark, ',' | '.');
        match thousands {
            None if could_be_decimal => return Err(TwoMeanings),
            Some(known) if could_be_decimal && known != mark => {}
            _ => plain = size.replace(mark, ""),
        }
    }
    let plain = plain.replace(',', ".").replace('E', "e");
    let is_plain = plain.starts_with(|letter: char| letter.is_ascii_digit() || letter == '.')
        && plain.parse::<f64>().is_ok();
    Ok(is_plain.then(|| if cell.starts_with('-') { format!("-{plain}") } else { plain }))
}

/// If `mark` splits a number into thousands: the number of groups, and whether decimals follow.
fn grouped(cell: &str, mark: char) -> Option<(usize, bool)> {
    let whole = cell.split(|letter| letter != mark && matches!(letter, '.' | ',')).next()?;
    let groups: Vec<&str> = whole.contains(mark).then(|| whole.split(mark).collect())?;
    let sound = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3)
        && groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
    sound.then_some((groups.len(), whole.len() < cell.len()))
}

/// The digits of a plain number, and the power of ten of the last of them.
fn digits_and_power(plain: &str) -> (String, i64) {
    let (mantissa, exponent) = plain.trim_start_matches('-').split_once('e').unwrap_or((plain, "0"));
    let (whole, decimals) = mantissa.trim_start_matches('-').split_once('.').unwrap_or((mantissa, ""));
    let past_range = if exponent.starts_with('-') { i32::MIN } else { i32::MAX };
    let digits = whole.trim_start_matches('-').to_owned() + decimals;
    (digits, i64::from(exponent.parse().unwrap_or(past_range)) - decimals.len() as i64)
}

pub(crate) fn is_date(cell: &str) -> bool {
    let parts = |mark| {
        let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
        if cell.split(mark).all(is_digits) { cell.split(mark).count() } else { 0 }
    };
    let is_padded = |part: &str| part.len() == 2 && part.starts_with('0');
    parts('-') > 1
        || parts('.') > 2
        || parts('/') > 2
        || (parts('/') == 2 && cell.split('/').any(is_padded))
        || has_month(&cell.to_lowercase())
}

/// Whether a cell in lower case is as `2-jan` or `jan-02`.
fn has_month(cell: &str) -> bool {
    let word = cell.trim_matches(|letter: char| letter.is_ascii_digit() || "-./ ".contains(letter));
    word.len() < cell.len() && MONTHS.contains(&word)
}

/// Whether the spec language would multiply or subtract what is more likely two numbers: `1 1/2`, `1½`, `1 -1`.
fn has_two_numbers(cell: &str) -> bool {
    let words: Vec<&str> = cell.split_whitespace().collect();
    let starts_number = |word: &str| word.starts_with(|letter: char| letter.is_numeric() || letter == '.');
    let side_by_side = |pair: &[&str]| {
        pair[0].ends_with(|letter: char| letter.is_numeric() || letter == '.' || letter == ')')
            && (starts_number(pair[1]) || (pair[1].len() > 1 && pair[1].starts_with(['+', '-'])))
    };
    let mixed_fraction = |(place, _): (usize, &str)| cell[..place].ends_with(char::is_numeric);
    words.windows(2).any(side_by_side) || cell.match_indices(['¼', '½', '¾']).any(mixed_fraction)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_read_as_spreadsheets_write_them_or_refused() {
        for cell in [
            "1234", "1234.0", "1234,00", "1.234e3", "1 234", "1'234", "1,234.00", "1.234,0", "'1234", "+1234",
        ] {
            assert_eq!(count(cell, None).ok(), Some(1234), "{cell}");
        }
        assert_eq!(count("1.234.567", None).ok(), Some(1_234_567));
        assert_eq!(count("1.000", Some('.')).ok(), Some(1000));
        assert_eq!(count("1.000", Some(',')).ok(), Some(1));
        assert_eq!(count("-0.0", None).ok(), Some(0));
        for cell in ["1.234", "1,000", "0.234", "12 34", "-1", "", "nan", "inf", "1e16", "12.5", "1,23,4"] {
            assert!(count(cell, None).is_err(), "{cell}");
        }
    }

    #[test]
    fn a_count_that_only_rounds_to_a_whole_number_is_refused() {
        for cell in ["1234.00000000000000001", "0.99999999999999999999", "1e-999", "1e-99999999999"] {
            assert!(count(cell, None).unwrap_err().cause().contains("whole number"), "{cell}");
        }
        assert!(may_be_rounded("1.23E+05") && !may_be_rounded("1.230000e+05") && !may_be_rounded("1e6"));
    }

    #[test]
    fn what_could_mean_two_numbers_is_refused() {
        for cell in [
            "(1)",
            "(1/2)",
            "0.34(2)",
            "0.68 +- 0.01",
            "1/2/2024",
            "2-Jan",
            "1-2",
            "1 1/2",
            "1½",
            "1 -1",
            "1,234",
        ] {
            assert!(spelled(cell, None).is_err(), "{cell}");
        }
        for (cell, plain) in
            [("-0,5", "-0.5"), ("50 %", "50/100"), ("1-", "-1"), ("1 - sqrt(2)", "1 - sqrt(2)")]
        {
            assert_eq!(spelled(cell, None).unwrap(), plain);
        }
    }
}
