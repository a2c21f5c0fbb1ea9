//! The words that index a moment matrix, before any symmetry is used.

use crate::moments::{Algebra, Alphabet, Monomial, ProofError, Symmetry, Word, within};
use rustc_hash::FxHashSet;

use crate::{Scenario, Spec, Term};

/// The most rows of a moment matrix, counted up to permutations of alike parties.
pub const MAX_ROWS: usize = 100_000;

/// The number of words at each party in the paper: 1, Z, X, ZX and XZ.
pub const PAPER_WORDS: usize = 5;

/// The rows of a moment matrix.
#[derive(Clone, Debug, PartialEq)]
pub enum RowSet {
    /// All products of one word from each party's list. A renaming that aligns two parties keeps the lists.
    Product(Vec<Vec<Word>>),
    /// All short words, and some more.
    Level {
        /// The most letters in a short word.
        length: usize,
        /// The further words, each given party by party.
        extra: Vec<Vec<Word>>,
    },
}

/// The rows up to permutations within classes.
pub(super) struct Contents {
    /// For each class, the words that occur.
    pub words: Vec<Vec<Word>>,
    /// Each row as indices into `words`, sorted within each class.
    pub rows: Vec<Monomial>,
}

impl RowSet {
    /// The number of rows with no symmetry used.
    pub fn plain_order(&self, scenario: &Scenario) -> f64 {
        match self {
            Self::Product(local) => local.iter().map(|words| words.len() as f64).product(),
            Self::Level { length, extra } => count_words(scenario, *length)[0] + extra.len() as f64,
        }
    }

    /// The number of moments with no symmetry used, where it can be counted without listing them.
    pub fn plain_moments(&self, scenario: &Scenario) -> Option<f64> {
        let [all, self_adjoint] = match self {
            Self::Level { length, extra } => extra.is_empty().then(|| count_words(scenario, 2 * length))?,
            Self::Product(local) => {
                scenario.parties().zip(local).fold([1.0; 2], |[all, self_adjoint], (party, rows)| {
                    let products = products(&Alphabet::new(scenario, party), rows);
                    let palindromes =
                        products.iter().filter(|word| word.iter().eq(word.iter().rev())).count();
                    [all * products.len() as f64, self_adjoint * palindromes as f64]
                })
            }
        };
        Some((all + self_adjoint) / 2.0 - 1.0)
    }

    /// Every row, party by party.
    ///
    /// # Errors
    /// If there are too many.
    pub fn written_out(&self, scenario: &Scenario) -> Result<Vec<Vec<Word>>, ProofError> {
        let symmetry = Symmetry::trivial(scenario);
        let Contents { words, rows } = self.contents(&symmetry, &Algebra::new(scenario, &symmetry)?)?;
        let written =
            |row: &Monomial| row.iter().zip(&words).map(|(&k, own)| own[k as usize].clone()).collect();
        Ok(rows.iter().map(written).collect())
    }

    pub(super) fn contents(&self, symmetry: &Symmetry, algebra: &Algebra) -> Result<Contents, ProofError> {
        let (mut words, mut budget, mut extra) = (Vec::new(), usize::MAX, [].as_slice());
        for class in &algebra.classes {
            words.push(match self {
                Self::Product(local) => local[class.parties[0].0].clone(),
                Self::Level { length, extra: more } => {
                    (budget, extra) = (*length, more);
                    words_up_to(class.lexicon.alphabet(), *length)?
                }
            });
        }
        let mut rows = vec![(Monomial::new(), 0)];
        for (class, words) in algebra.classes.iter().zip(&words) {
            for place in class.places.clone() {
                let mut longer = Vec::new();
                for (row, length) in &rows {
                    // Descending indices let every partial row be completed, with identities.
                    let last =
                        if place > class.places.start { row[place - 1] as usize } else { words.len() - 1 };
                    for (index, word) in
                        (0..).zip(&words[..=last]).take_while(|(_, word)| length + word.len() <= budget)
                    {
                        longer.push((row.iter().copied().chain([index]).collect(), length + word.len()));
                    }
                    within(longer.len(), MAX_ROWS, "rows")?;
                }
                rows = longer;
            }
        }
        let mut rows: Vec<_> = rows.into_iter().map(|(row, _)| row).collect();
        for row in extra {
            let mut indices = Monomial::new();
            for (class, words) in algebra.classes.iter().zip(&mut words) {
                for party in &class.parties {
                    let (word, _) = symmetry.alignment[party.0].word(&row[party.0]);
                    indices.push(words.iter().position(|known| *known == word).unwrap_or(words.len()) as u32);
                    words.extend((indices.last() == Some(&(words.len() as u32))).then_some(word));
                }
            }
            rows.push(indices);
        }
        rows.iter_mut().for_each(|row| algebra.sort(row));
        rows.sort();
        rows.dedup();
        Ok(Contents { words, rows })
    }
}

/// The `count` shortest words in the letters 1 and 2. Of two words of one length, `lead` starts the first.
pub fn path_words(count: usize, lead: u16) -> impl Iterator<Item = Word> {
    let alternating =
        |first: u16, length: usize| [first, 3 - first].into_iter().cycle().take(length).collect();
    (1..=count).map(move |k| alternating(if k % 2 == 0 { lead } else { 3 - lead }, k / 2))
}

/// At each party, the [`path_words`] and any further letters. Five words are the paper's rows.
pub fn path_rows(spec: &Spec, count: usize, lead: u16) -> Option<RowSet> {
    let of_party = |party| {
        if let Some(map) = spec.index_map().filter(|_| count == PAPER_WORDS) {
            return Some(map.rows(party).to_vec());
        }
        let alphabet = Alphabet::new(spec.scenario(), party);
        let words = path_words(count, lead).chain(alphabet.numbers().skip(2).map(|letter| vec![letter]));
        (alphabet.is_observable(1) && alphabet.is_observable(2)).then(|| words.collect())
    };
    spec.scenario().parties().map(of_party).collect::<Option<_>>().map(RowSet::Product)
}

/// The words u†w for all rows u and w of one party.
pub fn products(alphabet: &Alphabet, rows: &[Word]) -> FxHashSet<Word> {
    let pairs = rows.iter().flat_map(|left| rows.iter().map(move |right| (left, right)));
    pairs.filter_map(|(left, right)| alphabet.reduce(left.iter().rev().chain(right).copied())).collect()
}

/// The number of products of at most `length` letters, and of those that are their own adjoint.
fn count_words(scenario: &Scenario, length: usize) -> [f64; 2] {
    let mut totals = [vec![1.0], vec![1.0]];
    for party in scenario.parties() {
        let letters: Vec<_> =
            scenario.settings(party).map(|setting| scenario.outcomes(party, setting) as f64 - 1.0).collect();
        // The words of each length, counted by the setting that they end in.
        let (mut all, mut by_last) = (vec![1.0], vec![0.0; letters.len()]);
        for shorter in 0..length {
            by_last
                .iter_mut()
                .zip(&letters)
                .for_each(|(ending, letters)| *ending = (all[shorter] - *ending) * letters);
            all.push(by_last.iter().sum());
        }
        // A palindrome has an odd length, and is fixed by its first half.
        let palindromes =
            (0..=length).map(|k| if k == 0 || k % 2 == 1 { all[k.div_ceil(2)] } else { 0.0 }).collect();
        for (total, own) in totals.iter_mut().zip([all, palindromes]) {
            *total = (0..=length)
                .map(|k| total.iter().zip(own[..=k].iter().rev()).map(|(a, b)| a * b).sum())
                .collect();
        }
    }
    totals.map(|total| total.iter().sum())
}

/// A party's reduced words of at most `length` letters, the shorter ones first.
pub(super) fn words_up_to(alphabet: &Alphabet, length: usize) -> Result<Vec<Word>, ProofError> {
    let (mut words, mut next) = (vec![Word::new()], 0);
    while let Some(word) = words.get(next).filter(|word| word.len() < length).cloned() {
        next += 1;
        let follows = |&letter: &u16| word.last().is_none_or(|&last| !alphabet.same_setting(last, letter));
        words.extend(alphabet.numbers().filter(follows).map(|letter| [word.as_slice(), &[letter]].concat()));
        within(words.len(), MAX_ROWS, "rows")?;
    }
    Ok(words)
}

/// The monomial of a product that is given party by party in the spec's names, and whether it is negated.
pub fn monomial(row: &[Word], symmetry: &Symmetry, algebra: &mut Algebra) -> (Monomial, bool) {
    let (mut monomial, mut odd) = (Monomial::new(), false);
    for class in &mut algebra.classes {
        for party in &class.parties {
            let (word, negated) = symmetry.alignment[party.0].word(&row[party.0]);
            monomial.push(class.lexicon.intern(&word));
            odd ^= negated;
        }
    }
    algebra.sort(&mut monomial);
    (monomial, odd)
}

/// A term of an expression, party by party.
pub fn term_words(scenario: &Scenario, term: &Term) -> Vec<Word> {
    let word = |(party, letter): (_, &Option<_>)| {
        letter.iter().map(|&l| Alphabet::new(scenario, party).number(l)).collect()
    };
    scenario.parties().zip(term).map(word).collect()
}

/// The name of a product that is given party by party, such as `A1*A2*B1`.
pub fn product_name(scenario: &Scenario, words: &[Word]) -> String {
    let letters = scenario.parties().zip(words).flat_map(|(party, word)| {
        let alphabet = Alphabet::new(scenario, party);
        word.iter().map(move |&number| scenario.letter_name(party, alphabet.letter(number)))
    });
    letters.reduce(|name, letter| format!("{name}*{letter}")).unwrap_or_else(|| "1".into())
}
