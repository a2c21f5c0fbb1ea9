//! The blocks that flips and permutations of parties give.
//!
//! Two rows have a zero entry if a flip negates one of them alone. Within a class, the operators that
//! flips tell apart form *sectors*; the parties that hold one sector can only be permuted among
//! themselves, and Schur–Weyl duality gives them a block for each Young diagram, with a row for each
//! semistandard tableau. A block is thus a diagram for each sector and a parity.
//!
//! One more split needs no symmetry of the problem. If multiplying by an observable S from the left
//! permutes a party's words, as X does with {1, Z, X, XZ}, then the rows (1 + S)w and (1 − S)w′ have the
//! entry w†(1 − S²)w′ = 0. Each such party halves the blocks, and that is what makes eight qubits cheap.

use std::collections::BTreeMap;

use crate::moments::{Alphabet, Operator, ProofError, Quotient, Row, Rows, Symmetry, Tableau, Word, within};

use super::row_set::{Contents, MAX_ROWS, RowSet};

/// Halving makes the entries denser, so it must save this factor in their number.
const WORTH_HALVING: usize = 3;

/// The parity under the flips that tell a class's parties apart, and whether the operator starts with 1 − S.
type Sector = (u128, bool);

/// The diagram of each sector of each class.
type Diagrams = Vec<Vec<(Sector, Vec<usize>)>>;

pub(super) fn lay_out(
    set: &RowSet,
    symmetry: &Symmetry,
    quotient: &Quotient,
    may_halve: bool,
) -> Result<Rows, ProofError> {
    let contents = set.contents(symmetry, &quotient.algebra)?;
    let whole = blocks(&contents, quotient, &vec![None; contents.words.len()]);
    let classes = quotient.algebra.classes.iter().zip(&contents.words);
    let observables: Vec<_> =
        classes.map(|(class, words)| permuting_observable(class.lexicon.alphabet(), words)).collect();
    if !may_halve || !matches!(set, RowSet::Product(_)) || observables.iter().all(Option::is_none) {
        return whole;
    }
    match (whole, blocks(&contents, quotient, &observables)) {
        (Ok(whole), Ok(halved)) if whole.triangle_size() < WORTH_HALVING * halved.triangle_size() => {
            Ok(whole)
        }
        (whole, halved) => halved.or(whole),
    }
}

/// An observable S that permutes the words when it multiplies them from the left.
fn permuting_observable(alphabet: &Alphabet, words: &[Word]) -> Option<u16> {
    let closed = |letter| words.iter().all(|word| words.contains(&times(letter, word)));
    alphabet.numbers().find(|&letter| alphabet.is_observable(letter) && closed(letter))
}

fn times(observable: u16, word: &[u16]) -> Word {
    word.strip_prefix(&[observable]).map_or_else(|| [&[observable], word].concat(), <[u16]>::to_vec)
}

/// The operator that stands for a word, and whether it starts with 1 − S.
fn operator(word: &Word, observable: Option<u16>) -> (Operator, bool) {
    match observable {
        None => (vec![(1, word.clone())], false),
        Some(letter) if word.first() == Some(&letter) => {
            (vec![(1, times(letter, word)), (-1, word.clone())], true)
        }
        Some(letter) => (vec![(1, word.clone()), (1, times(letter, word))], false),
    }
}

fn blocks(contents: &Contents, quotient: &Quotient, observables: &[Option<u16>]) -> Result<Rows, ProofError> {
    let classes = &quotient.algebra.classes;
    let operators: Vec<Vec<_>> = contents
        .words
        .iter()
        .zip(observables)
        .map(|(words, &s)| words.iter().map(|word| operator(word, s)).collect())
        .collect();
    // A flip of S exchanges 1 + S and 1 − S, so parities count only modulo those of each S.
    let mut ignored: Vec<u128> = Vec::new();
    let modulo =
        |parity: u128, basis: &[u128]| basis.iter().fold(parity, |parity, &known| parity.min(parity ^ known));
    for (class, observable) in classes.iter().zip(observables) {
        for place in class.places.clone() {
            ignored.push(modulo(quotient.parity(place, observable.as_slice()), &ignored));
        }
    }
    let parity = |class: usize, place, index: u32| {
        modulo(quotient.parity(place, &contents.words[class][index as usize]), &ignored)
    };
    let mut blocks = BTreeMap::<(Diagrams, u128), Vec<Row>>::new();
    let mut count = 0;
    for content in &contents.rows {
        let mut rows = vec![(Diagrams::new(), 0, Vec::new())];
        for (index, class) in classes.iter().enumerate() {
            let mut sectors = BTreeMap::<Sector, Vec<u32>>::new();
            for &held in &content[class.places.clone()] {
                let local =
                    class.places.clone().take(2).fold(0, |odd, place| odd ^ parity(index, place, held));
                let sector =
                    (if class.places.len() > 1 { local } else { 0 }, operators[index][held as usize].1);
                sectors.entry(sector).or_default().push(held);
            }
            let (mut longer, fillings) = (Vec::new(), fillings(&sectors)?);
            for (number, filling) in (1..).zip(&fillings) {
                let held = filling.iter().flat_map(|(_, tableau)| tableau.iter().flatten());
                let odd = class
                    .places
                    .clone()
                    .zip(held)
                    .fold(0, |odd, (place, &held)| odd ^ parity(index, place, held));
                // A copy at every class would take a time quadratic in the parties.
                let shorter = if number == fillings.len() { std::mem::take(&mut rows) } else { rows.clone() };
                for (mut diagrams, total, mut tableaux) in shorter {
                    diagrams.push(diagram(filling));
                    tableaux.extend(filling.iter().map(|(_, tableau)| tableau.clone()));
                    longer.push((diagrams, total ^ odd, tableaux));
                }
                within(count + longer.len(), MAX_ROWS, "rows")?;
            }
            rows = longer;
        }
        count += rows.len();
        for (diagrams, odd, tableaux) in rows {
            blocks.entry((diagrams, odd)).or_default().push(vec![(1, tableaux)]);
        }
    }
    let operators =
        operators.into_iter().map(|list| list.into_iter().map(|(operator, _)| operator).collect());
    Ok(Rows { operators: operators.collect(), blocks: blocks.into_values().collect() })
}

type Filling = Vec<(Sector, Tableau)>;

fn diagram(filling: &Filling) -> Vec<(Sector, Vec<usize>)> {
    filling.iter().map(|(sector, tableau)| (*sector, tableau.iter().map(Vec::len).collect())).collect()
}

/// The rows of one class with a given content: a tableau for each sector.
///
/// Flips come in pairs of parties, so rows whose sectors all differ by one parity share a block. Each row
/// is shifted to the least diagram that it can have, and comes once for each shift that gets there.
fn fillings(sectors: &BTreeMap<Sector, Vec<u32>>) -> Result<Vec<Filling>, ProofError> {
    let mut fillings = vec![Filling::new()];
    for (&sector, content) in sectors {
        let tableaux = semistandard(content)?;
        within(fillings.len() * tableaux.len(), MAX_ROWS, "rows")?;
        let extended = |filling: &Filling| -> Vec<_> {
            tableaux
                .iter()
                .map(|tableau| [filling.as_slice(), &[(sector, tableau.clone())]].concat())
                .collect()
        };
        fillings = fillings.iter().flat_map(extended).collect();
    }
    let mut shifts: Vec<_> = sectors.keys().map(|(parity, _)| *parity).collect();
    shifts.dedup();
    let least_shifts = |filling: &Filling| {
        let shifted = |shift: &u128| {
            let mut moved: Filling =
                filling.iter().map(|((odd, half), t)| ((odd ^ shift, *half), t.clone())).collect();
            moved.sort();
            moved
        };
        let all: Vec<_> = shifts.iter().map(shifted).collect();
        let least = all.iter().map(diagram).min();
        all.into_iter().filter(move |filling| Some(diagram(filling)) == least)
    };
    Ok(fillings.iter().flat_map(least_shifts).collect())
}

/// The semistandard tableaux of any shape with a sorted content: each value adds a horizontal strip.
fn semistandard(content: &[u32]) -> Result<Vec<Tableau>, ProofError> {
    let mut tableaux = vec![Tableau::new()];
    for run in content.chunk_by(|a, b| a == b) {
        let mut grown = Vec::new();
        for tableau in &tableaux {
            // From the bottom up, so that each line is measured against the old line above it.
            let mut partial = vec![([tableau.as_slice(), &[Vec::new()]].concat(), run.len())];
            for line in (1..=tableau.len()).rev() {
                let room = tableau[line - 1].len() - tableau.get(line).map_or(0, Vec::len);
                let choices = |(tableau, left): &(Tableau, usize)| -> Vec<_> {
                    let with = |added: usize| {
                        let mut tableau = tableau.clone();
                        tableau[line].extend(&run[..added]);
                        (tableau, left - added)
                    };
                    (0..=room.min(*left)).map(with).collect()
                };
                partial = partial.iter().flat_map(choices).collect();
            }
            for (mut tableau, left) in partial {
                tableau[0].extend(&run[..left]);
                tableau.retain(|line| !line.is_empty());
                grown.push(tableau);
            }
            within(grown.len(), MAX_ROWS, "rows")?;
        }
        tableaux = grown;
    }
    Ok(tableaux)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distinct_values_give_as_many_tableaux_as_there_are_involutions() {
        assert_eq!(semistandard(&[0, 1, 2, 3, 4]).unwrap().len(), 26);
        assert_eq!(semistandard(&[0, 0, 1]).unwrap(), [vec![vec![0, 0, 1]], vec![vec![0, 0], vec![1]]]);
    }
}
