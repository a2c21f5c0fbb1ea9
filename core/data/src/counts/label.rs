//! From one label for all parties, such as `XXY`, to one token for each.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use bellspec_exact::Party;

use super::options::Order;
use super::tally::Row;
use crate::error::quoted;
use crate::table::with_primes;
use crate::{Error, Result, number};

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
