//! From the products of a whole file to those of the spec language. Only all of them show how settings are named.

use std::collections::BTreeMap;
use std::mem::discriminant;

use bellspec_exact::Party;

use super::product::Product;
use super::rows::Entry;
use super::sum::Outcomes;
use crate::{Error, Result, listed};

/// Each entry's product as in `A1*B2`, and the conventions in words that are not plain ones.
pub(super) fn numbered(entries: &[Entry], has_spec: bool) -> Result<(Vec<String>, Vec<String>)> {
    let first = &entries[0];
    let way = |entry: &Entry| match entry.product {
        Product::Numbered(_) | Product::Sum(_) => None,
        _ => Some(discriminant(&entry.product)),
    };
    if let Some(other) = entries.iter().find(|entry| way(entry) != way(first)) {
        let why = format!(
            "this product is written in another way than that at line {}: write all as in `A1*B2`",
            first.line
        );
        return Err(Error::ambiguous(why).at_line(other.line));
    }
    if has_spec && matches!(first.product, Product::Paulis(_)) {
        let why = "a Pauli does not say which of the spec's settings it is: write the products as in `A1*B2`";
        return Err(Error::ambiguous(why).at_line(first.line));
    }
    if way(first).is_none() {
        return renumbered(entries, has_spec);
    }

    let factors: Vec<Vec<(Party, String, f64)>> =
        entries.iter().map(|entry| factors(&entry.product)).collect();
    let mut settings: BTreeMap<Party, Vec<(f64, &str)>> = BTreeMap::new();
    for (party, name, rank) in factors.iter().flatten() {
        settings.entry(*party).or_default().push((*rank, name));
    }
    for own in settings.values_mut() {
        own.sort_by(|one, other| one.0.total_cmp(&other.0).then(one.1.cmp(other.1)));
        own.dedup();
    }
    let all = || settings.values().flatten();
    // Primes and small whole numbers say which setting they are, even where the file leaves one out.
    let has_cases = settings.values().any(|own| own.windows(2).any(|pair| pair[0].0 == pair[1].0));
    let offset = match first.product {
        Product::Lettered(_) if has_cases && all().any(|(primes, _)| *primes > 0.0) => {
            let why =
                "both capitals and primes may tell the settings apart: write the products as in `A1*B2`";
            return Err(Error::ambiguous(why).at_line(first.line));
        }
        Product::Lettered(_) if !has_cases => Some(1.0),
        Product::Indexed(_)
            if all().all(|(number, _)| number.fract() == 0.0 && (0.0..10.0).contains(number)) =>
        {
            Some(f64::from(u8::from(all().any(|(number, _)| *number == 0.0))))
        }
        _ => None,
    };
    let is_lettered = matches!(first.product, Product::Lettered(_));
    let factor = |(party, name, rank): &(Party, String, f64)| {
        let number = match offset {
            Some(offset) => (rank + offset) as usize,
            None if is_lettered => 1 + usize::from(name.starts_with(char::is_lowercase)),
            None => 1 + settings[party].partition_point(|(other, _)| other < rank),
        };
        format!("{party}{number}")
    };
    let products = factors.iter().map(|own| own.iter().map(factor).collect::<Vec<_>>().join("*")).collect();
    let own = |(party, own): (&Party, &Vec<(f64, &str)>)| {
        format!("{party}: {}", listed(own.iter().map(|(_, name)| (*name).to_owned())))
    };
    let convention = match offset {
        Some(_) => None,
        None if is_lettered => {
            Some("a capital is taken for a party's first setting, and a small letter for its second".into())
        }
        None => Some(format!(
            "the settings are taken in the order {}",
            settings.iter().map(own).collect::<Vec<_>>().join("; ")
        )),
    };
    // With no spec, the order of the settings means nothing.
    Ok((products, convention.into_iter().filter(|_| has_spec).collect()))
}

/// The same for a file that numbers its settings as the spec language does, though perhaps from 0.
fn renumbered(entries: &[Entry], has_spec: bool) -> Result<(Vec<String>, Vec<String>)> {
    let from_zero = entries.iter().any(|entry| match &entry.product {
        Product::Numbered(text) => shifted(text).1,
        Product::Sum(sum) => sum.has_setting_zero(),
        _ => false,
    });
    let outcomes = Outcomes::of(
        entries
            .iter()
            .filter_map(|entry| if let Product::Sum(sum) = &entry.product { Some(sum) } else { None }),
    );
    let text = |entry: &Entry| match &entry.product {
        Product::Numbered(text) if from_zero => Ok(shifted(text).0),
        Product::Numbered(text) => Ok(text.clone()),
        Product::Sum(sum) => sum.text(from_zero, outcomes).map_err(|error| error.at_line(entry.line)),
        _ => Ok(String::new()),
    };
    let settings =
        (from_zero && has_spec).then(|| "the file counts settings from 0, so its A0 is A1 here".to_owned());
    Ok((
        entries.iter().map(text).collect::<Result<_>>()?,
        settings.into_iter().chain(outcomes.remark()).collect(),
    ))
}

/// Each party of a product, with its setting's name and a number that orders it.
fn factors(product: &Product) -> Vec<(Party, String, f64)> {
    match product {
        Product::Numbered(_) | Product::Sum(_) => Vec::new(),
        Product::Lettered(letters) => {
            letters.iter().map(|(party, name)| (*party, name.clone(), (name.len() - 1) as f64)).collect()
        }
        Product::Indexed(numbers) => numbers
            .iter()
            .enumerate()
            .map(|(party, number)| (Party(party), (number + 0.0).to_string(), number + 0.0))
            .collect(),
        Product::Paulis(letters) => {
            let measured = letters.char_indices().filter(|(_, letter)| *letter != 'I');
            measured.map(|(party, letter)| (Party(party), letter.into(), u32::from(letter).into())).collect()
        }
    }
}

/// A product with 1 added to each setting's number, and whether one of them was 0.
fn shifted(product: &str) -> (String, bool) {
    let plain = |letter| {
        "₀₁₂₃₄₅₆₇₈₉".chars().zip('0'..).find(|(low, _)| *low == letter).map_or(letter, |(_, digit)| digit)
    };
    let letters: Vec<char> = product.chars().map(plain).collect();
    let (mut text, mut has_zero) = (String::new(), false);
    for run in
        letters.chunk_by(|one, other| one.is_ascii_digit() == other.is_ascii_digit()).map(String::from_iter)
    {
        let number = run.parse::<u32>().ok();
        has_zero |= number == Some(0);
        text += &number.map_or(run, |number| (u64::from(number) + 1).to_string());
    }
    (text, has_zero)
}
