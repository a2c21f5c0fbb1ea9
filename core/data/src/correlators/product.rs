//! Products of observables, as people write them.

use bellspec_exact::{Party, Scenario};

use crate::number;

/// A product as the spec language writes it, from `E(A1, B2)`, `<a1 b2>` or the like.
pub(super) fn bare_product(cell: &str) -> String {
    let cell = cell.to_uppercase();
    let inside = [("E(", ")"), ("E[", "]"), ("(", ")")]
        .iter()
        .find_map(|(before, after)| cell.strip_prefix(before)?.strip_suffix(after));
    inside
        .filter(|inside| !inside.contains(['(', ')']))
        .map_or(cell.clone(), |inside| inside.replace(',', "*"))
}

/// Whether a cell holds nothing but observables such as `A1` or `B_2`, with any marks between them.
pub(super) fn is_product(cell: &str) -> bool {
    let bare = bare_product(cell).replace(['_', '{', '}'], "");
    let mut pieces = bare
        .split_inclusive(|letter: char| !letter.is_alphabetic())
        .filter(|piece| piece.starts_with(char::is_alphabetic))
        .peekable();
    let is_observable = |piece: &str| {
        let name = piece.strip_suffix(char::is_numeric);
        name.is_some_and(|name| {
            !name.is_ascii() || Party::from_name(name).is_some_and(|party| party.0 < Scenario::MAX_PARTIES)
        })
    };
    let has_loose_number =
        bare.split(|letter: char| !letter.is_alphanumeric()).any(|word| word.starts_with(char::is_numeric));
    !has_loose_number
        && !number::is_meant_as_number(cell)
        && pieces.peek().is_some()
        && pieces.all(is_observable)
}
