//! The statements of a spec, `name: ...;`, read in any order and kept until the scenario is known.

use std::collections::BTreeMap;

use super::arithmetic::Context;
use super::error::{Span, SpecError, quoted};
use super::formula::{Formula, Monomial, Symbol};
use super::lexer::Token;
use super::limits::MAX_CONSTRAINTS;
use super::parser::{Parsed, Parser};
use crate::{Measurement, Party, Relation, Scenario, Sense, State, Surd, text};

const NAMES: [&str; 7] = ["inequality", "state", "measurements", "outcomes", "settings", "parties", "given"];
/// Statements that stand for an inequality with no bound.
const OBJECTIVES: [&str; 4] = ["maximise", "minimise", "maximize", "minimize"];

/// The statement that a name is, or is a slip for.
pub(super) fn closest_statement(name: &str) -> Option<&'static str> {
    text::closest(name, NAMES.into_iter().chain(OBJECTIVES))
}

pub(super) struct Inequality {
    pub formula: Formula,
    pub sense: Sense,
    pub bound: Option<(Surd, Span)>,
}

/// One entry for all parties, or one for each party that is named and perhaps one for the rest.
pub(super) enum PerParty<T> {
    All((T, Span)),
    Each(BTreeMap<Party, (T, Span)>, Option<(T, Span)>),
}

impl<T> PerParty<T> {
    pub fn of(&self, party: Party) -> Option<&(T, Span)> {
        match self {
            Self::All(entry) => Some(entry),
            Self::Each(entries, rest) => entries.get(&party).or(rest.as_ref()),
        }
    }

    /// The parties that are named, each with the place of its entry.
    pub fn named(&self) -> Vec<(Party, Span)> {
        let Self::Each(entries, _) = self else { return Vec::new() };
        entries.iter().map(|(&party, (_, span))| (party, span.clone())).collect()
    }
}

pub(super) enum Outcomes {
    Uniform(usize),
    BySetting(Vec<usize>),
}

#[derive(Default)]
pub(super) struct Statements {
    pub inequality: Option<(Inequality, Span)>,
    pub given: Vec<((Formula, Relation), Span)>,
    pub state: Option<(State, Span)>,
    pub measurements: Option<(PerParty<Vec<Measurement>>, Span)>,
    pub parties: Option<(usize, Span)>,
    pub settings: Option<(PerParty<usize>, Span)>,
    pub outcomes: Option<(PerParty<Outcomes>, Span)>,
}

impl Parser<'_> {
    pub fn statements(&mut self) -> Parsed<Statements> {
        let mut statements = Statements::default();
        while self.token != Token::End {
            if self.eat(';')? {
                continue;
            }
            self.statement(&mut statements)?;
            if self.at_label() {
                return Err(self.error("a `;` is missing before this statement"));
            }
            if self.token != Token::End {
                self.expect(';', "`;`")?;
            }
        }
        Ok(statements)
    }

    fn statement(&mut self, all: &mut Statements) -> Parsed<()> {
        let name_span = self.span.clone();
        let name = self.statement_name()?;
        self.advance()?;
        self.expect(':', &format!("`:` after `{name}`"))?;
        let repeated = match name {
            "given" => {
                all.given.extend(self.list(|parser| parser.spanned(Self::constraint))?);
                if let Some((_, span)) = all.given.get(MAX_CONSTRAINTS) {
                    let message = format!("there are more than the limit of {MAX_CONSTRAINTS} constraints");
                    return Err(SpecError::at(span.clone(), message));
                }
                false
            }
            "state" => all.state.replace(self.spanned(Self::state)?).is_some(),
            "measurements" => self.per_party(&mut all.measurements, Self::measurement_list)?,
            "outcomes" => self.per_party(&mut all.outcomes, Self::outcomes)?,
            "settings" => self.per_party(&mut all.settings, |parser| {
                parser.count("the number of settings", 1, Scenario::MAX_SETTINGS)
            })?,
            "parties" => {
                let count =
                    self.spanned(|parser| parser.count("the number of parties", 1, Scenario::MAX_PARTIES))?;
                all.parties.replace(count).is_some()
            }
            _ => all.inequality.replace(self.spanned(|parser| parser.inequality(name))?).is_some(),
        };
        if repeated {
            let name = if OBJECTIVES.contains(&name) { "inequality" } else { name };
            return Err(SpecError::at(
                name_span,
                format!("`{name}` is given twice, and a spec has only one"),
            ));
        }
        Ok(())
    }

    fn statement_name(&self) -> Parsed<&'static str> {
        let start = "a statement, such as `inequality: A1*B1 + A2*B2 <= 2;`";
        let Token::Name(name) = &self.token else { return Err(self.expected(start)) };
        match closest_statement(name) {
            Some(known) if known.eq_ignore_ascii_case(name) => Ok(known),
            Some(known) => {
                Err(self.error(format!("unknown statement {}: did you mean `{known}`?", quoted(name))))
            }
            None if self.at_label() => {
                Err(self.error(format!("unknown statement {}: there are {}", quoted(name), NAMES.join(", "))))
            }
            None => Err(self.expected(start)),
        }
    }

    fn inequality(&mut self, name: &str) -> Parsed<Inequality> {
        let mut left = self.spanned(|parser| parser.sum(Context::Inequality))?;
        if name != "inequality" {
            let sense = if name.starts_with("max") { Sense::Maximise } else { Sense::Minimise };
            return Ok(Inequality { formula: left.0, sense, bound: None });
        }
        let mut at_most = match self.token {
            Token::Mark('≤') => true,
            Token::Mark('≥') => false,
            Token::Mark('<' | '>' | '=') => return Err(self.error("a bound is stated with `<=` or `>=`")),
            _ => return Ok(Inequality { formula: left.0, sense: Sense::Maximise, bound: None }),
        };
        self.advance()?;
        let mut right = self.spanned(|parser| parser.sum(Context::Inequality))?;
        if self.at('≤') || self.at('≥') {
            return Err(
                self.error("an inequality has one bound: keep the side whose violation you want to study")
            );
        }
        if left.0.is_scalar() && !right.0.is_scalar() {
            (left, right, at_most) = (right, left, !at_most);
        }
        let bound =
            right.0.terms.remove(&Monomial { symbol: Symbol::One, imaginary: false }).unwrap_or_default();
        left.0.add(right.0.negated(), &mut self.meter)?;
        let sense = if at_most { Sense::Maximise } else { Sense::Minimise };
        Ok(Inequality { formula: left.0, sense, bound: Some((bound, right.1)) })
    }

    /// A comparison, with everything moved to the side that is 0 or at least 0.
    pub fn constraint(&mut self) -> Parsed<(Formula, Relation)> {
        let mut difference = self.sum(Context::Inequality)?;
        let Token::Mark(mark @ ('=' | '≤' | '≥')) = self.token else {
            return Err(self.expected("`=`, `>=` or `<=`, as in P(A1=0, B1=0) = 0"));
        };
        self.advance()?;
        difference.add(self.sum(Context::Inequality)?.negated(), &mut self.meter)?;
        Ok(match mark {
            '=' => (difference, Relation::Zero),
            '≥' => (difference, Relation::NonNegative),
            _ => (difference.negated(), Relation::NonNegative),
        })
    }

    /// Fills `place`, and tells whether it was full already.
    fn per_party<T>(
        &mut self,
        place: &mut Option<(PerParty<T>, Span)>,
        entry: fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<bool> {
        let entries = self.spanned(|parser| {
            if !parser.at_label() {
                return Ok(PerParty::All(parser.spanned(entry)?));
            }
            let (mut entries, mut rest) = (BTreeMap::new(), None);
            parser.list(|parser| {
                let label = |parser: &mut Self| match parser.eat_name("rest")? {
                    true => Ok(None),
                    false => parser.party().map(Some),
                };
                let (party, span) = parser.spanned(label)?;
                parser.expect(':', "`:`")?;
                let entry = parser.spanned(entry)?;
                let repeated = match party {
                    Some(party) => entries.insert(party, entry).map(|_| format!("party {party}")),
                    None => rest.replace(entry).map(|_| "`rest`".into()),
                };
                repeated.map_or(Ok(()), |name| Err(SpecError::at(span, format!("{name} is listed twice"))))
            })?;
            Ok(PerParty::Each(entries, rest))
        })?;
        Ok(place.replace(entries).is_some())
    }

    fn measurement_list(&mut self) -> Parsed<Vec<Measurement>> {
        self.expect('[', "a list in square brackets, as in [Z, X]")?;
        let list = self.list(Self::measurement)?;
        self.expect(']', "`,` or `]`")?;
        Ok(list)
    }

    fn outcomes(&mut self) -> Parsed<Outcomes> {
        let count = |parser: &mut Self| parser.count("the number of outcomes", 2, Scenario::MAX_OUTCOMES);
        if !self.eat('[')? {
            return count(self).map(Outcomes::Uniform);
        }
        let list = self.list(count)?;
        self.expect(']', "`,` or `]`")?;
        Ok(Outcomes::BySetting(list))
    }
}
