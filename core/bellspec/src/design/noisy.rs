//! The correlators of a target that is mixed with white noise.

use crate::bound::nearest_decimal;
use crate::{
    Correlators, Error, Expression, Ideal, Measurement, Result, Sense, Setting, Spec, State, Surd, Term,
};

/// A noisy target under some measurements.
pub(super) struct NoisyTarget {
    /// It holds the target and the measurements.
    pub spec: Spec,
    pub correlators: Correlators,
    /// These two are as in a [`Design`](crate::Design).
    pub angle_over_pi: Surd,
    pub is_symmetric: bool,
}

/// A spec that holds the target and the measurements, and the means of the terms that `known` has.
pub(super) fn correlators(
    known: Expression,
    state: &State,
    measurements: Vec<Vec<Measurement>>,
    visibility: &Surd,
) -> Result<(Spec, Correlators)> {
    let spec = Spec::new(known.clone(), Sense::Maximise)?
        .with_state(state.clone())?
        .with_measurements(measurements.clone())?;
    let ideal = Ideal::of(&spec)?;
    let mean = |term: &Term| {
        let settings: Vec<_> =
            term.iter().map(|letter| letter.map_or(Setting(0), |letter| letter.setting)).collect();
        let measured = term.iter().fold(0, |bits, letter| 2 * bits + usize::from(letter.is_some()));
        let signed = |(outcomes, chance): (usize, f64)| {
            if (outcomes & measured).count_ones() % 2 == 1 { -chance } else { chance }
        };
        visibility
            * &nearest_decimal(ideal.probabilities(&settings).into_iter().enumerate().map(signed).sum(), 12)
    };
    let with_mean = |(term, _): (Term, &Surd)| (term.clone(), mean(&term));
    let alike = measurements.iter().all(|own| *own == measurements[0]);
    let scenario = known.scenario().clone();
    let means = match alike && known.is_symmetric() && state.dicke_amplitudes().is_some() {
        true => Expression::symmetric(
            scenario,
            known.stored_terms().map(|(term, one)| with_mean((term.clone(), one))),
        )?,
        false => Expression::new(scenario, known.expanded_terms()?.into_iter().map(with_mean))?,
    };
    // With the means as its coefficients the spec has their symmetry, on which the cost of a bound depends.
    let spec = Spec::new(means.clone(), Sense::Maximise)
        .map_err(|_| Error::Invalid("the target's mean is 0 for every term that the options allow".into()))?
        .with_state(state.clone())?
        .with_measurements(measurements)?;
    Ok((spec, Correlators::of_expressions(means, known)))
}
