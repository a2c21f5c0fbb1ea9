//! The verdict on data that are exact numbers or intervals.

use super::locality::{Locality, Mixture, locality};
use super::quantum::{Quantumness, Search, contradictory};
use super::realisation::realise;
use super::verdict::{Local, Verdict, Violation};
use super::witness::Witness;
use crate::linear_data::{LinearData, Settled};
use crate::{Bound, NpaOptions, Result, Surd};

/// With no more rows than this, all of them go into the program, which gives the exact critical visibility.
const FEW_ROWS: usize = 100;

/// Numbers that no behaviour has, but only for their last digits, are taken as rounded.
pub(crate) fn of_exact_data(data: &LinearData, options: &NpaOptions) -> Result<Verdict> {
    let progress = options.settings.progress;
    let independent = match data.settled(progress)? {
        Settled::Exact(independent) => independent,
        Settled::Rounded(intervals) => return as_rounded(&intervals, options),
        Settled::Broken(weights) => return of_contradiction(data, &weights),
    };
    let found = locality(&independent, progress)?;
    if let (Locality::Nonlocal(witness), Some(digits)) = (&found, independent.last_digits())
        && digits.excuse_a_miss()
        && !witness.is_violated_by(&(witness.value(&independent) - digits.effect_on(&witness.weights)))
        && witness.is_trivial()
    {
        return as_rounded(&data.within_last_digits(), options);
    }
    conclude(&independent, found, options)
}

fn as_rounded(intervals: &LinearData, options: &NpaOptions) -> Result<Verdict> {
    let progress = options.settings.progress;
    progress.warning(LinearData::TAKEN_AS_ROUNDED);
    // A table of probabilities has far more rows than it needs, and those that it needs often settle the question.
    let needed = intervals.independent_rows(progress)?;
    match locality(&intervals.filtered(|place, _| needed.contains(&place)).at_centres(), progress)? {
        Locality::Local(model, _) => {
            if let Some(model) = Mixture::checked(model.strategies, intervals) {
                return conclude(intervals, Locality::Local(model, None), options);
            }
        }
        Locality::Nonlocal(witness) if intervals.rows.len() > FEW_ROWS => {
            let mut weights = vec![Surd::default(); intervals.rows.len()];
            needed.iter().zip(&witness.weights).for_each(|(&place, weight)| weights[place] = weight.clone());
            let witness = witness.with_weights(weights);
            if witness.is_violated_by(&witness.value(intervals)) {
                return conclude(intervals, Locality::Nonlocal(witness), options);
            }
        }
        _ => {}
    }
    conclude(intervals, locality(intervals, progress)?, options)
}

pub(super) fn of_contradiction(data: &LinearData, weights: &[Surd]) -> Result<Verdict> {
    let local = Local::Contradictory {
        relation: data.contradiction_text(weights)?,
        signals: data.may_signal(weights),
    };
    Ok(Verdict::new(local, contradictory(data, weights)?))
}

fn conclude(data: &LinearData, found: Locality, options: &NpaOptions) -> Result<Verdict> {
    let progress = options.settings.progress;
    let digits = data.last_digits();
    // Rounding to the nearest moves a number by half a unit at most.
    let warn_if_near = |edge: &str, weights: &[Surd], gap: Surd| {
        if digits.as_ref().is_some_and(|digits| gap.abs() * Surd::from(2) < digits.effect_on(weights)) {
            progress.warning(&format!(
                "the numbers are taken as exact, but they lie so near the edge of the {edge} set that rounding in \
                 their last digit could decide the answer: if they are rounded, give more digits or intervals"
            ));
        }
    };
    let near_local = |witness: &Witness| {
        let bound = witness.spec.declared_bound().cloned().unwrap_or_default();
        warn_if_near("local", &witness.weights, witness.value(data) - bound);
    };
    let witness = match found {
        Locality::Contradictory(weights) => return of_contradiction(data, &weights),
        Locality::Local(model, nearest) => {
            nearest.iter().filter(|nearest| digits.is_some() && !nearest.is_trivial()).for_each(near_local);
            return Ok(Verdict::new(Local::Model(model), Quantumness::Local));
        }
        Locality::Nonlocal(witness) => witness,
    };
    near_local(&witness);
    let (assured, realise) = (&|witness: &Witness| witness.value(data), &|| realise(data, progress));
    let quantum = Search { data, hint: Some(&witness), assured, realise, options }.run()?;
    if let Quantumness::Excluded(exclusion) = &quantum
        && let Bound::Proven(limit) = exclusion.bound.value()
    {
        warn_if_near("quantum", &exclusion.weights, &exclusion.value - limit.exact());
    }
    let mut violation = Violation::new(witness.spec.clone(), witness.value(data));
    violation.is_impossible = !matches!(quantum, Quantumness::Realised(_))
        && witness.needs_negative_probabilities(&violation.value);
    Ok(Verdict::new(Local::Violated(violation), quantum))
}
