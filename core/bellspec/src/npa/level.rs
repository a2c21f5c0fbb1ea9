//! Levels of the NPA hierarchy as people write them, and the rows that they stand for.

use std::fmt;
use std::str::FromStr;

use bellspec_exact::moments::{Alphabet, Word, within};
use bellspec_exact::reduction::{Level, MAX_ROWS, RowSet};

use super::ladder::{MANY_PARTIES, within_reach};
use crate::{Error, Party, Result, Scenario, Spec};

/// The most rows times parties that are laid out in about a second.
const MOST_QUICK_FACTORS: f64 = 150_000.0;

/// The rows of an NPA moment matrix.
///
/// | text | rows |
/// |---|---|
/// | `2` | all words of up to two letters |
/// | `1+AB` | level 1, and every product of a letter of A and a letter of B |
/// | `A1, B, A1*A2, AB2` | the identity and these; a party without a setting stands for each of its letters |
/// | `local1`, `almost-quantum` | all products with up to one letter at each party |
/// | `path4` | all products of each party's four shortest words in its first two observables, and its other letters |
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NpaLevel(Kind);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Kind {
    Words { length: usize, extra: Vec<Pattern> },
    Local(usize),
    Path(usize),
}

/// A product of parties' letters. A setting is counted from 1, and `None` stands for any.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Pattern(Vec<(Party, Option<usize>)>);

impl NpaLevel {
    /// The highest level.
    pub const MAX: usize = 16;

    /// All words of up to `length` letters.
    pub fn words(length: usize) -> Result<Self> {
        Ok(Self(Kind::Words { length: checked(length)?, extra: Vec::new() }))
    }

    /// All products of words of up to `length` letters at each party.
    pub fn local(length: usize) -> Result<Self> {
        Ok(Self(Kind::Local(checked(length)?)))
    }

    /// All products of each party's `count` shortest words in its first two observables, and its other letters.
    pub fn path(count: usize) -> Result<Self> {
        match count.checked_sub(3) {
            Some(_) => checked(count / 2).map(|_| Self(Kind::Path(count))),
            None => Err(Error::Invalid("a path needs at least three words".into())),
        }
    }

    /// A low level that contains every term of a spec.
    pub fn lowest(spec: &Spec) -> Self {
        Self(Level::lowest(spec).into())
    }

    /// One of the default levels, unless it is past [`MAX`](Self::MAX).
    pub(super) fn of(level: Level) -> Option<Self> {
        let fits = !matches!(level, Level::Words(length) if length > Self::MAX);
        fits.then(|| Self(level.into()))
    }

    /// Refuses a level whose program takes long to lay out, as that of many parties does.
    pub(crate) fn check_quick(&self, spec: &Spec) -> Result<()> {
        let (scenario, rows) = (spec.scenario(), within_reach(spec, self.rows(spec)?)?);
        let is_sparse = scenario.party_count() > MANY_PARTIES && !spec.expression().is_symmetric();
        match is_sparse && rows.plain_order(scenario) * scenario.party_count() as f64 > MOST_QUICK_FACTORS {
            true => {
                Err(Error::TooLarge("left out, since it takes seconds: option `level` asks for it".into()))
            }
            false => Ok(()),
        }
    }

    pub(super) fn rows(&self, spec: &Spec) -> Result<RowSet> {
        let scenario = spec.scenario();
        let rows_of = |level: Level| {
            level.rows(spec)?.ok_or_else(|| {
                Error::Unsupported(format!(
                    "the level {self} needs two settings, of two outcomes each, at every party"
                ))
            })
        };
        match &self.0 {
            Kind::Local(length) => rows_of(Level::Local(*length)),
            Kind::Path(count) => rows_of(Level::Path(*count)),
            Kind::Words { length, extra: patterns } => {
                let mut extra = Vec::new();
                for pattern in patterns {
                    extra.extend(pattern.products(scenario)?);
                    within(extra.len(), MAX_ROWS, "rows")?;
                }
                extra.retain(|row: &Vec<Word>| row.iter().map(Vec::len).sum::<usize>() > *length);
                extra.sort();
                extra.dedup();
                Ok(RowSet::Level { length: *length, extra })
            }
        }
    }
}

impl From<Level> for Kind {
    fn from(level: Level) -> Self {
        match level {
            Level::Words(length) => Self::Words { length, extra: Vec::new() },
            Level::Local(length) => Self::Local(length),
            Level::Path(count) => Self::Path(count),
        }
    }
}

fn checked(length: usize) -> Result<usize> {
    match length {
        0 => Err(Error::Invalid("levels count from 1".into())),
        1..=NpaLevel::MAX => Ok(length),
        _ => Err(Error::TooLarge(format!("level {length} is past the limit, which is {}", NpaLevel::MAX))),
    }
}

impl Pattern {
    /// The products that fit the pattern and are not 0, each party by party.
    pub fn products(&self, scenario: &Scenario) -> Result<Vec<Vec<Word>>> {
        let mut products = vec![vec![Word::new(); scenario.party_count()]];
        for &(party, setting) in &self.0 {
            if party.0 >= scenario.party_count()
                || setting.is_some_and(|s| s > scenario.settings(party).len())
            {
                let missing = Self(vec![(party, setting)]);
                return Err(Error::Invalid(format!(
                    "the word {self} holds {missing}, which the inequality does not have"
                )));
            }
            let alphabet = Alphabet::new(scenario, party);
            let fits = |&letter: &u16| {
                setting.is_none_or(|s| usize::from(alphabet.letter(letter).setting.0) + 1 == s)
            };
            let mut longer = Vec::new();
            for (product, letter) in
                products.iter().flat_map(|p| alphabet.numbers().filter(fits).map(move |l| (p, l)))
            {
                if let Some(word) = alphabet.reduce(product[party.0].iter().copied().chain([letter])) {
                    longer.push([&product[..party.0], &[word], &product[party.0 + 1..]].concat());
                }
                within(longer.len(), MAX_ROWS, "rows")?;
            }
            products = longer;
        }
        Ok(products)
    }
}

impl FromStr for Pattern {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let unreadable = || {
            Error::Invalid(format!(
                "`{text}` is no level and no word: write 2, 1+AB, local1, or words such as A1*B2"
            ))
        };
        let mut rest = text.trim_start_matches([' ', '*']);
        let mut factors = Vec::new();
        while let Some(name) = rest.chars().next() {
            let party = name.to_ascii_uppercase();
            let tail = rest.get(1..).filter(|_| party.is_ascii_uppercase()).ok_or_else(unreadable)?;
            let (digits, tail) =
                tail.split_at(tail.find(|c: char| !c.is_ascii_digit()).unwrap_or(tail.len()));
            let setting =
                (!digits.is_empty()).then(|| digits.parse().map_err(|_| unreadable())).transpose()?;
            if setting == Some(0) {
                return Err(Error::Invalid(format!("in the word `{text}`: settings count from 1")));
            }
            factors.push((Party(usize::from(party as u8 - b'A')), setting));
            rest = tail.trim_start_matches([' ', '*']);
        }
        within(factors.len(), 2 * NpaLevel::MAX, "letters in a word")?;
        if factors.is_empty() { Err(unreadable()) } else { Ok(Self(factors)) }
    }
}

impl FromStr for NpaLevel {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |text: &str| {
            let digits = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
            digits.then(|| text.parse().unwrap_or(usize::MAX))
        };
        let lower = text.trim().to_ascii_lowercase();
        if lower == "almost-quantum" {
            return Self::local(1);
        }
        if let Some(length) = lower.strip_prefix("local").and_then(|rest| number(rest.trim())) {
            return Self::local(length);
        }
        if let Some(count) = lower.strip_prefix("path").and_then(|rest| number(rest.trim())) {
            return Self::path(count);
        }
        let (mut length, mut extra) = (0, Vec::new());
        for part in text.trim().trim_matches(['[', ']', '{', '}']).split(['+', ',']).map(str::trim) {
            match number(part) {
                // In a list with commas, 1 is the identity, which is always a row.
                Some(1) if text.contains(',') && !text.contains('+') => {}
                Some(level) => length = length.max(checked(level)?),
                None => extra.push(part.parse()?),
            }
        }
        Ok(Self(Kind::Words { length, extra }))
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(party, setting)| {
            write!(out, "{party}{}", setting.map(|s| s.to_string()).unwrap_or_default())
        })
    }
}

impl fmt::Display for NpaLevel {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Local(length) => Level::Local(*length).fmt(out),
            Kind::Path(count) => Level::Path(*count).fmt(out),
            Kind::Words { length, extra } => {
                let level = (*length > 0).then(|| length.to_string());
                let parts: Vec<_> = level.into_iter().chain(extra.iter().map(Pattern::to_string)).collect();
                out.write_str(&parts.join("+"))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(level: &str, settings: usize, outcomes: usize) -> f64 {
        let scenario = Scenario::uniform(2, settings, outcomes).unwrap();
        let spec =
            Spec::new(crate::parse_expression("P(A1=0, B1=0)", &scenario).unwrap(), crate::Sense::Maximise);
        level.parse::<NpaLevel>().unwrap().rows(&spec.unwrap()).unwrap().plain_order(&scenario)
    }

    #[test]
    fn levels_have_the_known_numbers_of_rows() {
        assert_eq!(
            ["1", "1+AB", "local1", "2", "3", "4"].map(|level| rows(level, 3, 2)),
            [7., 16., 16., 28., 88., 244.]
        );
        assert_eq!([rows("1+AB", 2, 3), rows("2", 2, 3)], [25., 41.]);
        assert_eq!([rows("path4", 2, 2), rows("path4", 3, 2)], [16., 25.]);
        assert_eq!(rows("1, A1, B, A1*A2, A1 A1", 2, 2), 5.);
    }

    #[test]
    fn nonsense_is_refused() {
        for text in ["", "0", "40", "1+", "1.5", "A0", "é", "-1", "99999999999999999999999"] {
            assert!(text.parse::<NpaLevel>().is_err(), "{text}");
        }
    }
}
