//! A spec as plain lists, in the letters of a certificate, for a checker that does not read the spec language.

use std::collections::BTreeMap;
use std::fmt;

use bellspec_exact::moments::Alphabet;
use serde::Serialize;

use crate::{Expression, ExpressionError, Party, Relation, Spec, State, Surd};

/// The inequality, the side constraints and the target, written out in full.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ShownTerms {
    /// For each party, the names of its letters 1, 2, ...: `A1` for an observable, `P(A1=0)` for a projector.
    pub letters: Vec<Vec<String>>,
    /// The terms of the Bell expression, unless there are too many.
    pub terms: Option<Vec<ShownTerm>>,
    /// The side constraints in the spec's order, unless they have too many terms.
    pub constraints: Option<Vec<ShownConstraint>>,
    /// The target's amplitudes that are not 0, if it is stated and not too large. They are not normalised.
    pub amplitudes: Option<Vec<ShownAmplitude>>,
}

/// A coefficient times a product of letters.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ShownTerm {
    /// The number of each party's letter, or 0 for the identity.
    pub letters: Vec<u16>,
    /// The coefficient.
    pub coefficient: ShownNumber,
}

/// A side constraint, with everything moved to the left.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ShownConstraint {
    /// `= 0` or `>= 0`.
    pub relation: &'static str,
    /// The terms of the left side.
    pub terms: Vec<ShownTerm>,
}

/// The amplitude of one ket.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ShownAmplitude {
    /// A digit for each party, with party A first.
    pub ket: String,
    /// The real part.
    pub re: ShownNumber,
    /// The imaginary part.
    pub im: ShownNumber,
}

/// An exact number, in three forms.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ShownNumber {
    /// In the spec language.
    pub exact: String,
    /// To the nearest float.
    pub float: f64,
    /// As a sum, which is empty for 0.
    pub roots: Vec<ShownRoot>,
}

/// numerator / denominator · √radicand. The integers are text, since they can have any length.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ShownRoot {
    /// The numerator, with the sign.
    pub numerator: String,
    /// The denominator.
    pub denominator: String,
    /// A square-free integer, which is 1 for the rational part.
    pub radicand: String,
}

impl ShownTerms {
    /// Adds to `omitted` the reason for each list that is too long.
    pub(super) fn new(spec: &Spec, omitted: &mut BTreeMap<&'static str, String>) -> Self {
        let scenario = spec.scenario();
        let names =
            |party| scenario.letters(party).map(|letter| scenario.letter_name(party, letter)).collect();
        let constraints = spec.constraints().iter().map(|given| {
            let relation = if given.relation == Relation::Zero { "= 0" } else { ">= 0" };
            terms(&given.expression).map(|terms| ShownConstraint { relation, terms })
        });
        let constraints: Result<_, _> = constraints.collect();
        let mut omit = |key, reason: &dyn fmt::Display| drop(omitted.insert(key, reason.to_string()));
        Self {
            letters: scenario.parties().map(names).collect(),
            terms: terms(spec.expression()).map_err(|error| omit("terms", &error)).ok(),
            constraints: constraints.map_err(|error| omit("constraints", &error)).ok(),
            amplitudes: spec
                .state()
                .and_then(|state| amplitudes(state).map_err(|error| omit("amplitudes", &error)).ok()),
        }
    }

    /// The lists as comments.
    pub(super) fn write(
        &self,
        omitted: &BTreeMap<&str, String>,
        out: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        let list = |terms: &[ShownTerm], out: &mut fmt::Formatter<'_>| {
            terms
                .iter()
                .try_for_each(|term| writeln!(out, "//   {:?}  {}", term.letters, term.coefficient.exact))
        };
        writeln!(out, "\n// The letters of each party. The letter 0 is the identity.")?;
        for (party, names) in (0..).map(Party).zip(&self.letters) {
            let numbered: Vec<_> =
                (1..).zip(names).map(|(number, name)| format!("{number}: {name}")).collect();
            writeln!(out, "//   {party}  {}", numbered.join(", "))?;
        }
        if let Some(terms) = &self.terms {
            writeln!(
                out,
                "// The terms of the Bell expression: a letter for each party, and the coefficient."
            )?;
            list(terms, out)?;
        }
        for (number, given) in (1..).zip(self.constraints.iter().flatten()) {
            writeln!(out, "// The terms of side constraint {number}, whose sum is {}.", given.relation)?;
            list(&given.terms, out)?;
        }
        if let Some(amplitudes) = &self.amplitudes {
            writeln!(
                out,
                "// The amplitudes of the target, not normalised: the real part, and the imaginary part."
            )?;
            for ShownAmplitude { ket, re, im } in amplitudes {
                writeln!(out, "//   |{ket}>  {}, {}", re.exact, im.exact)?;
            }
        }
        let mut left_out =
            ["terms", "constraints", "amplitudes"].into_iter().filter_map(|key| omitted.get_key_value(key));
        left_out.try_for_each(|(key, reason)| writeln!(out, "// The {key} are left out: {reason}."))
    }
}

fn terms(expression: &Expression) -> Result<Vec<ShownTerm>, ExpressionError> {
    let scenario = expression.scenario();
    let alphabets: Vec<_> = scenario.parties().map(|party| Alphabet::new(scenario, party)).collect();
    let mut expanded = expression.expanded_terms()?;
    expanded.sort_by(|(first, _), (second, _)| first.cmp(second));
    let shown = expanded.into_iter().map(|(term, coefficient)| {
        let numbers =
            term.iter().zip(&alphabets).map(|(letter, own)| letter.map_or(0, |letter| own.number(letter)));
        ShownTerm { letters: numbers.collect(), coefficient: coefficient.into() }
    });
    Ok(shown.collect())
}

fn amplitudes(state: &State) -> Result<Vec<ShownAmplitude>, crate::SpecError> {
    let dimensions = state.dimensions();
    let shown = state.amplitudes()?.into_iter().map(|(index, amplitude)| ShownAmplitude {
        ket: State::ket_label(&dimensions, index),
        re: (&amplitude.re).into(),
        im: (&amplitude.im).into(),
    });
    Ok(shown.collect())
}

impl From<&Surd> for ShownNumber {
    fn from(number: &Surd) -> Self {
        let roots = number.terms().map(|(radicand, coefficient)| ShownRoot {
            numerator: coefficient.numer().to_string(),
            denominator: coefficient.denom().to_string(),
            radicand: radicand.to_string(),
        });
        Self { exact: number.to_string(), float: number.to_f64(), roots: roots.collect() }
    }
}
