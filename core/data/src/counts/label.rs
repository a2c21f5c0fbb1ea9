//! From one label for all parties, such as `XXY`, to one token for each.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use bellspec_exact::Party;
use rustc_hash::FxHashMap;

use super::options::Order;
use super::tally::{Cells, Row};
use super::tokens::Tokens;
use crate::table::with_primes;
use crate::{Result, number};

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

/// Each party's setting in each row.
pub(super) struct SettingTokens {
    /// One row for each different list of settings.
    pub lists: Tokens,
    list_of: Vec<usize>,
}

impl SettingTokens {
    /// Where a party has both `A` and `a`, the second is its primed setting.
    pub fn of(rows: &[Row], parties: usize, order: Order) -> Result<Self> {
        let (mut lists, mut list_of) = (Tokens::new(parties, 0), Vec::with_capacity(rows.len()));
        let mut known = FxHashMap::<&Cells, usize>::default();
        for (place, row) in rows.iter().enumerate() {
            let next = known.len();
            list_of.push(*known.entry(&row.settings).or_insert(next));
            if list_of[place] < next {
                continue;
            }
            let label = row.settings.only().filter(|_| parties > 1).map(with_primes);
            let mut pieces = match &label {
                Some(label) => splittings(label).find(|pieces| pieces.len() == parties).unwrap_or_default(),
                None => row.settings.iter().collect(),
            };
            if pieces.len() != parties {
                let label = row.settings.quoted();
                let why =
                    format!("the label {label} does not give one setting to each of the {parties} parties");
                return Err(row.settings.refusal(why).at_line(row.line));
            }
            if label.is_some() && order == Order::RightToLeft {
                pieces.reverse();
            }
            lists.push(place, row.line, pieces.into_iter())?;
        }
        for (party, tokens) in (0..).map(Party).zip(&mut lists.columns) {
            tokens.iter_mut().for_each(|token| token.text = with_primes(&token.text));
            let (capital, small) = (party.to_string(), party.to_string().to_lowercase());
            let has = |name: &String| tokens.iter().any(|token| token.text == *name);
            let case_counts =
                has(&capital) && has(&small) && !has(&format!("{small}'")) && !has(&format!("{capital}'"));
            for token in tokens {
                let is_primed = case_counts && token.text == small;
                token.text = if is_primed { format!("{small}'") } else { setting_token(party, &token.text) };
            }
        }
        Ok(Self { lists, list_of })
    }

    /// For each party, the place of this row's setting among its tokens.
    pub fn row(&self, row: usize) -> &[u16] {
        self.lists.row(self.list_of[row])
    }
}

/// The ways to part a label such as `XXY`, `112`, `A1B2`, `a'b`, `(0, 1)`, `x=0,y=1` or `0_22.5`, the plainest first.
/// Its primes must be [spelled as such](with_primes).
pub(super) fn splittings(label: &str) -> impl Iterator<Item = Vec<&str>> {
    let label =
        label.strip_prefix("E(").unwrap_or(label).trim_matches(|letter| "()[]{}<>⟨⟩ ".contains(letter));
    let is_one_word = !label.is_empty() && label.bytes().all(|byte| byte.is_ascii_alphanumeric());
    let between = move |marks: &str| match is_one_word {
        true => vec![label],
        false => {
            let pieces = label.split(|letter| marks.contains(letter)).map(|piece| piece.trim_matches('"'));
            pieces.filter(|piece| !piece.is_empty()).collect()
        }
    };
    let by_letter = move || {
        if !label.starts_with(char::is_alphabetic) {
            return Vec::new();
        }
        let starts: Vec<usize> =
            label.match_indices(char::is_alphabetic).map(|(start, _)| start).chain([label.len()]).collect();
        starts.windows(2).map(|pair| &label[pair[0]..pair[1]]).collect()
    };
    (0..4).map(move |way| match way {
        0 => between(",;_/|:*⊗ "),
        1 => between("-"),
        2 => by_letter(),
        _ => label.split_inclusive(|_| true).collect(),
    })
}

/// The label in a name that may be one, or may name a circuit or a run: `XXY` of `mermin_XXY`, and none of `circuit-12`.
pub(super) fn as_settings(name: &str) -> Option<String> {
    const INTRODUCTIONS: [&str; 9] =
        ["setting", "settings", "basis", "bases", "counts", "chsh", "bell", "mermin", "ghz"];
    if name.len() > 1 && name.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'X'..=b'Z')) {
        return Some(name.to_owned());
    }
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
