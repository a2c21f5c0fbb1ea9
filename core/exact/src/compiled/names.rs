//! The names of products in the tables, such as `A1*A2*B1` and `P(A1=0)*B1`, written and read back.

use crate::moments::{Alphabet, Monomial, Symmetry, Word};
use crate::reduction::product_name;
use crate::{Letter, Party, Scenario, Setting, Term};

/// The name of a term. One that stands for all its arrangements is named by the first parties.
pub fn term(scenario: &Scenario, term: &Term, symmetric: bool) -> String {
    let letters = scenario.parties().zip(term.iter().filter(|letter| letter.is_some() || !symmetric));
    let names = letters.filter_map(|(party, letter)| Some(scenario.letter_name(party, (*letter)?)));
    names.reduce(|name, letter| format!("{name}*{letter}")).unwrap_or_else(|| "1".into())
}

/// The name of one party's word.
pub fn word(scenario: &Scenario, party: usize, word: &[u16]) -> String {
    let mut words = vec![Word::new(); party];
    words.push(word.to_vec());
    product_name(scenario, &words)
}

/// The name of a monomial in each class's `words`. Its last word in a class goes to the first party.
pub fn monomial(
    scenario: &Scenario,
    symmetry: &Symmetry,
    words: &[Vec<Word>],
    monomial: &Monomial,
) -> String {
    let mut product = vec![Word::new(); scenario.party_count()];
    for ((party, class), &id) in places(symmetry).zip(monomial) {
        product[party] = words[class][id as usize].clone();
    }
    product_name(scenario, &product)
}

/// For each place of a monomial, the party that names it and its class.
fn places(symmetry: &Symmetry) -> impl Iterator<Item = (usize, usize)> {
    let classes = symmetry.classes.iter().enumerate();
    classes.flat_map(|(class, parties)| parties.iter().rev().map(move |&party| (party, class)))
}

pub(super) fn read_term(scenario: &Scenario, name: &str) -> Option<Term> {
    let mut term = vec![None; scenario.party_count()];
    for (party, letter) in read_letters(name)? {
        *term.get_mut(party.0)? = Some(letter);
    }
    Some(term)
}

/// The letters of a product by their numbers, each with its party.
pub(super) fn read_numbers(scenario: &Scenario, name: &str) -> Option<Vec<(usize, u16)>> {
    let number = |(party, letter): (Party, Letter)| (party.0, Alphabet::new(scenario, party).number(letter));
    Some(read_letters(name)?.into_iter().map(number).collect())
}

pub(super) fn read_word(scenario: &Scenario, name: &str) -> Option<Word> {
    Some(read_numbers(scenario, name)?.into_iter().map(|(_, letter)| letter).collect())
}

pub(super) fn read_monomial(
    scenario: &Scenario,
    symmetry: &Symmetry,
    words: &[Vec<Word>],
    name: &str,
) -> Option<Monomial> {
    let letters = read_numbers(scenario, name)?;
    let id = |(party, class): (usize, usize)| {
        let word: Word =
            letters.iter().filter(|(owner, _)| *owner == party).map(|(_, letter)| *letter).collect();
        Some(words.get(class)?.iter().position(|known| *known == word)? as u32)
    };
    places(symmetry).map(id).collect()
}

fn read_letters(name: &str) -> Option<Vec<(Party, Letter)>> {
    let letter = |text: &str| {
        let (measurement, outcome) = match text.strip_prefix("P(") {
            Some(event) => event.strip_suffix(')')?.split_once('=')?,
            None => (text, "0"),
        };
        let (party, setting) = measurement.split_at(measurement.find(|c: char| c.is_ascii_digit())?);
        let setting = Setting(setting.parse::<u16>().ok()?.checked_sub(1)?);
        Some((Party::from_name(party)?, Letter { setting, outcome: outcome.parse().ok()? }))
    };
    name.split('*').filter(|factor| *factor != "1").map(letter).collect()
}
