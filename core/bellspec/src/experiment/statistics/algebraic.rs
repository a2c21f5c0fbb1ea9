//! The algebraic limits of a Bell expression: its values if every list of settings had its worst, or its
//! best, outcomes. No behaviour without signalling passes them, quantum or not.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::{Expression, Party, Setting, Surd};

/// Past this many joint probabilities, the sizes of the coefficients give the limits.
const MAX_PROBABILITIES: f64 = 2e4;
/// Relative to those sizes: more than the rounding errors of the limits.
const MARGIN: f64 = 1e-12;

/// The limits of an expression that has no constant term, rounded outward.
pub(super) fn range(expression: &Expression) -> RangeInclusive<f64> {
    let reach = expression.reach();
    let (least, most) = by_outcomes(expression).unwrap_or((-&reach, reach.clone()));
    let (reach, margin) = (reach.to_f64(), MARGIN * reach.to_f64());
    least.to_f64().max(-reach) - margin..=most.to_f64().min(reach) + margin
}

fn by_outcomes(expression: &Expression) -> Option<(Surd, Surd)> {
    let scenario = expression.scenario();
    let events = |outcomes: &Vec<usize>| outcomes.iter().sum::<usize>() as f64;
    if !(1.0..=MAX_PROBABILITIES).contains(&scenario.shape().iter().map(events).product::<f64>()) {
        return None;
    }
    let mut lists = BTreeMap::<Vec<Setting>, Vec<Surd>>::new();
    for (event, coefficient) in expression.probability_table().ok()? {
        let settings = event.iter().map(|part| Some(part.as_ref()?.0)).collect::<Option<_>>()?;
        lists.entry(settings).or_default().push(coefficient);
    }
    for (settings, coefficients) in &mut lists {
        let outcomes =
            settings.iter().enumerate().map(|(party, &setting)| scenario.outcomes(Party(party), setting));
        coefficients.resize(outcomes.product(), Surd::default());
    }
    let least = lists.values().filter_map(|coefficients| coefficients.iter().min().cloned()).sum();
    Some((least, lists.values().filter_map(|coefficients| coefficients.iter().max().cloned()).sum()))
}
