//! Products of observables, as people write them.

use bellspec_exact::{Party, Scenario};

use super::sum::Sum;
use crate::number;
use crate::table::with_primes;

/// A product whose settings are not yet numbers of the spec language.
#[derive(Clone, PartialEq)]
pub(super) enum Product {
    /// `A1*B2`, as the spec language writes it, though it may count from 0.
    Numbered(String),
    /// `ab'` or `<Ab>`: each party with its letter and its primes.
    Lettered(Vec<(Party, String)>),
    /// `E(0,1)`, `E12` or `E(0, 22.5)`: a number for each party.
    Indexed(Vec<f64>),
    /// `XZ` or `<XI>`: a Pauli for each party.
    Paulis(String),
    /// A probability, or a sum with coefficients.
    Sum(Sum),
}

impl Product {
    pub fn of(cell: &str) -> Option<Self> {
        let cell = with_primes(cell);
        let (inside, is_marked) = unwrapped(&cell);
        let paulis = inside.replace(['*', ' ', '⊗'], "");
        if let Some(indices) = indices(&cell, inside) {
            Some(Self::Indexed(indices))
        } else if is_numbered(&cell) {
            Some(Self::Numbered(bare_product(&cell)))
        } else if let Some(sum) = Sum::of(&cell) {
            Some(Self::Sum(sum))
        } else if paulis.len() > 1
            && paulis.chars().all(|letter| "IXYZ".contains(letter))
            && paulis.contains(['X', 'Y', 'Z'])
        {
            Some(Self::Paulis(paulis))
        } else {
            // A lone letter, or a word such as `be`, is a product only within brackets.
            let is_first = |letters: &Vec<(Party, String)>| {
                letters.len() > 1 && letters[letters.len() - 1].0.0 + 1 == letters.len()
            };
            letters(inside)
                .filter(|letters| is_marked || inside.contains('\'') || is_first(letters))
                .map(Self::Lettered)
        }
    }
}

pub(super) fn is_product(cell: &str) -> bool {
    Product::of(cell).is_some()
}

/// The party of a lone observable, such as `B2`, `b` or `b'`.
pub(super) fn party_of(cell: &str) -> Option<Party> {
    match letters(&with_primes(cell)).as_deref() {
        Some([(party, _)]) => Some(*party),
        _ => {
            let name = cell.to_uppercase().replace(|letter: char| !letter.is_alphabetic(), "");
            Party::from_name(&name).filter(|_| name.len() == 1 && is_numbered(cell))
        }
    }
}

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

/// What stands within the marks of a mean, and whether there are any.
fn unwrapped(cell: &str) -> (&str, bool) {
    let marks =
        [("E(", ")"), ("E[", "]"), ("C(", ")"), ("<", ">"), ("⟨", "⟩"), ("E_{", "}"), ("E_", ""), ("E ", "")];
    let inside = marks.iter().find_map(|(before, after)| cell.strip_prefix(before)?.strip_suffix(after));
    (inside.unwrap_or(cell).trim(), inside.is_some())
}

fn indices(cell: &str, inside: &str) -> Option<Vec<f64>> {
    let inside = cell.strip_prefix('E').map(|rest| if inside == cell { rest } else { inside })?;
    let pieces: Vec<&str> = match inside.find(['*', ',']) {
        Some(_) => inside.split(if inside.contains('*') { '*' } else { ',' }).collect(),
        None => inside.split_inclusive(|_| true).collect(),
    };
    pieces
        .iter()
        .map(|piece| number::approximate(piece.trim().trim_end_matches('°')))
        .collect::<Option<Vec<_>>>()
        .filter(|indices| indices.len() > 1)
}

/// The letters from a to d of a product, in the order of the parties, each with its primes.
fn letters(text: &str) -> Option<Vec<(Party, String)>> {
    let mut letters: Vec<(Party, String)> = Vec::new();
    for letter in text.chars().filter(|letter| !"*, _".contains(*letter)) {
        match "abcd".find(letter.to_ascii_lowercase()).map(Party) {
            Some(party) if letters.last().is_none_or(|(last, _)| *last < party) => {
                letters.push((party, letter.into()))
            }
            None if letter == '\'' => letters.last_mut()?.1.push(letter),
            _ => return None,
        }
    }
    (!letters.is_empty()).then_some(letters)
}

/// Whether a cell holds nothing but observables such as `A1` or `B_2`, with any marks between them.
fn is_numbered(cell: &str) -> bool {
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
