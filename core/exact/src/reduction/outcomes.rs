//! All relabellings of a problem, those that move a setting's last outcome included.
//!
//! Letters leave the last projector out, so such a relabelling does not permute them. Here every setting gets
//! all of its projectors, and each is written as P − (ΣP)/d + 1/d. The coefficients are then unique, and a
//! relabelling permutes them. What is found is for the solver alone: no certificate holds it.

use std::collections::BTreeMap;

use super::invariants::Invariants;
use super::labels::LabelledTerms;
use super::row_set::RowSet;
use super::{flips, relabellings};
use crate::moments::{Algebra, Alphabet, ProofError, Symmetry, within};
use crate::{Budget, Expression, Letter, Party, Scenario, ScenarioError, Setting, Surd, Term};

/// The most terms once all projectors are written out.
const MAX_TERMS: usize = 200_000;

/// An outcome of a setting of a party. The setting is counted among those that are in use.
pub type Outcome = (usize, usize, usize);

/// Generators of the relabellings of `settings` that fix each expression. Each lists the outcomes that it
/// moves, with their images. `settings` must hold all that the expressions use.
///
/// # Errors
/// If there are too many terms or outcomes.
pub fn outcome_permutations(
    expressions: &[&Expression],
    settings: &[Vec<Setting>],
) -> Result<Vec<Vec<(Outcome, Outcome)>>, ProofError> {
    let scenario = expressions[0].scenario();
    let widened = |(party, own): (Party, &Vec<Setting>)| {
        own.iter().map(|&setting| scenario.outcomes(party, setting)).map(|d| d + usize::from(d > 2)).collect()
    };
    let wide = Scenario::new(&scenario.parties().zip(settings).map(widened).collect::<Vec<_>>())
        .map_err(|error: ScenarioError| ProofError::Invalid(error.to_string()))?;
    let centred = expressions
        .iter()
        .map(|expression| centred(expression, settings, &wide))
        .collect::<Result<Vec<_>, _>>()?;
    let symmetry = Symmetry::trivial(&wide);
    let mut algebra = Algebra::new(&wide, &symmetry)?;
    let rows = RowSet::Level { length: 1, extra: Vec::new() };
    let invariants =
        Invariants { expressions: &centred.iter().collect::<Vec<_>>(), supports: &[], rows: &rows };
    let labels = LabelledTerms::new(invariants, &symmetry, &mut algebra)?;
    let alphabets: Vec<_> = wide.parties().map(|party| Alphabet::new(&wide, party)).collect();
    let moves = |(party, number): (usize, u16), image: (usize, u16), negated: bool| {
        let outcome = |(party, number): (usize, u16), shift: usize| {
            let letter = alphabets[party].letter(number);
            (party, usize::from(letter.setting.0), usize::from(letter.outcome) + shift)
        };
        let shifts = 0..1 + usize::from(alphabets[party].is_observable(number));
        shifts
            .map(move |shift| (outcome((party, number), shift), outcome(image, shift ^ usize::from(negated))))
    };
    let mut generators: Vec<Vec<_>> = Vec::new();
    for flip in flips::find(&algebra, &labels) {
        generators.push(flip.into_iter().flat_map(|letter| moves(letter, letter, true)).collect());
    }
    for relabelling in relabellings::find(&algebra, &labels, Budget::RunTime)?.0 {
        let mut generator = Vec::new();
        for (party, (to, map)) in relabelling.iter().enumerate() {
            for number in alphabets[party].numbers() {
                let (image, negated) = map.letter(number);
                generator.extend(moves((party, number), (*to, image), negated));
            }
        }
        generators.push(generator);
    }
    Ok(generators)
}

fn centred(
    expression: &Expression,
    settings: &[Vec<Setting>],
    wide: &Scenario,
) -> Result<Expression, ProofError> {
    let scenario = expression.scenario();
    let mut terms: BTreeMap<Term, Surd> =
        expression.expanded_terms()?.into_iter().map(|(term, value)| (term, value.clone())).collect();
    for party in scenario.parties() {
        let mut next = BTreeMap::<Term, Surd>::new();
        for (term, value) in terms {
            let mut add = |letter: Option<Letter>, value: &Surd| {
                let mut image = term.clone();
                image[party.0] = letter;
                *next.entry(image).or_default() += value;
            };
            let Some(letter) = term[party.0] else {
                add(None, &value);
                continue;
            };
            let place = settings[party.0].iter().position(|&setting| setting == letter.setting);
            let setting = Setting(place.unwrap_or(0) as u16);
            add(Some(Letter { setting, ..letter }), &value);
            let outcomes = scenario.outcomes(party, letter.setting);
            if outcomes > 2 {
                let share = &value * &Surd::fraction(1, outcomes as i64).unwrap_or_default();
                add(None, &share);
                (0..outcomes as u8).for_each(|outcome| add(Some(Letter { setting, outcome }), &-&share));
            }
            within(next.len(), MAX_TERMS, "terms with all outcomes written out")?;
        }
        terms = next;
    }
    Ok(Expression::new(wide.clone(), terms)?)
}
