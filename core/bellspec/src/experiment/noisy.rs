//! The experiment that plans and simulations assume: the ideal measurements, at the settings that the
//! inequality needs, on v |ψ⟩⟨ψ| + (1 − v) 1/D, where D is the product of the dimensions.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::statistics::measures;
use crate::{Error, Expression, Ideal, Relation, Result, Scenario, Setting, Spec};

/// The most probabilities: lists of settings times lists of outcomes.
const MAX_PROBABILITIES: usize = 1 << 22;

/// A side constraint is broken if it is missed by this much, relative to its coefficients.
const CONSTRAINT_TOLERANCE: f64 = 1e-6;

/// For each list of settings, the probability of each list of outcomes, party A the most significant digit.
pub(super) fn probabilities(
    spec: &Spec,
    ideal: &Ideal,
    visibility: f64,
) -> Result<Vec<(Vec<Setting>, Vec<f64>)>> {
    if !(0.0..=1.0).contains(&visibility) {
        return Err(Error::Invalid(format!(
            "the visibility lies between 0 and 1, and {visibility} does not"
        )));
    }
    let shape = spec.scenario().shape();
    if !ideal
        .projectors()
        .iter()
        .map(|own| own.iter().map(Vec::len).collect::<Vec<_>>())
        .eq(shape.iter().cloned())
    {
        return Err(Error::Invalid("the ideal experiment is that of another spec".into()));
    }
    let outcomes =
        shape.iter().filter_map(|own| own.iter().max()).fold(1usize, |all, &own| all.saturating_mul(own));
    let noisy = |settings: Vec<Setting>| {
        let mixed = |(ideal, noise): (f64, f64)| visibility * ideal + (1.0 - visibility) * noise;
        let both = ideal.probabilities(&settings).into_iter().zip(ideal.probabilities_on_noise(&settings));
        (settings, both.map(mixed).collect())
    };
    Ok(settings_to_measure(spec, MAX_PROBABILITIES / outcomes)?.into_iter().map(noisy).collect())
}

/// The first side constraint that the noisy source breaks, in words.
pub(super) fn broken_constraint(spec: &Spec, ideal: &Ideal, visibility: f64) -> Result<Option<String>> {
    for (number, given) in (1..).zip(spec.constraints()) {
        let value = mean(&given.expression, ideal, visibility)?;
        let miss = if given.relation == Relation::Zero { value.abs() } else { -value };
        if miss > CONSTRAINT_TOLERANCE * given.expression.reach().to_f64() {
            return Ok(Some(format!(
                "at a visibility of {visibility} the source misses side constraint {number} of the spec by about \
                 {miss:.1e}"
            )));
        }
    }
    Ok(None)
}

/// The value of an expression for the noisy source.
pub(super) fn mean(expression: &Expression, ideal: &Ideal, visibility: f64) -> Result<f64> {
    let excess =
        visibility * ideal.excess_of(expression)? + (1.0 - visibility) * ideal.excess_on_noise(expression)?;
    Ok(expression.constant().to_f64() + excess)
}

/// The outcomes that an index into the probabilities of these settings stands for.
pub(super) fn outcomes(mut index: usize, scenario: &Scenario, settings: &[Setting]) -> Vec<u8> {
    let mut outcomes = vec![0; settings.len()];
    for party in scenario.parties().rev() {
        let count = scenario.outcomes(party, settings[party.0]);
        (outcomes[party.0], index) = ((index % count) as u8, index / count);
    }
    outcomes
}

/// Lists of settings that measure every term: those of the full correlators, and a few more, found
/// greedily, for the marginals that they miss.
fn settings_to_measure(spec: &Spec, limit: usize) -> Result<BTreeSet<Vec<Setting>>> {
    let scenario = spec.scenario();
    if let Some(idle) = scenario.parties().find(|&party| scenario.settings(party).len() == 0) {
        return Err(Error::Unsupported(format!("party {idle} has no setting to measure")));
    }
    let mut terms = spec.expression().expanded_terms()?;
    terms.sort_by_key(|(term, _)| Reverse(term.iter().flatten().count()));
    let mut lists = BTreeSet::<Vec<Setting>>::new();
    for (place, (term, _)) in terms.iter().enumerate() {
        if term.contains(&None) && lists.iter().any(|settings| measures(settings, term)) {
            continue;
        }
        let mut list = term.clone();
        for (other, _) in &terms[place..] {
            if !list.contains(&None) {
                break;
            }
            let pending = || !lists.iter().any(|settings| measures(settings, other));
            if list.iter().zip(other).all(|(own, other)| own.is_none() || other.is_none() || own == other)
                && pending()
            {
                list.iter_mut().zip(other).for_each(|(own, other)| *own = own.or(*other));
            }
        }
        lists.insert(list.iter().map(|letter| letter.map_or(Setting(0), |letter| letter.setting)).collect());
        if lists.len() > limit {
            return Err(Error::TooLarge(format!(
                "the experiment has more than the limit of {MAX_PROBABILITIES} probabilities"
            )));
        }
    }
    Ok(lists)
}
