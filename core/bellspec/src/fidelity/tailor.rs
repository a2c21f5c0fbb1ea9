//! Self-testing from all the statistics: the inequality that proves the most from a set of correlators.
//!
//! Minimise ⟨F⟩ with every known correlator held at its mean cₜ. The dual is F ≥ Σ λₜ(⟨t⟩ − cₜ) + f, so
//! Σ λₜ·t is a Bell expression whose value alone proves f. That expression is then certified as any other.

use rustc_hash::FxHashMap;

use super::plan::{FidelityPlan, Planner};
use super::program::FidelityProgram;
use super::self_test::with_target;
use super::{Correlators, FidelityBound, FidelityOptions, SelfTest};
use crate::bound::nearest_decimal;
use crate::program::Program;
use crate::reduction::{monomial, term_words};
use crate::{Error, Expression, Ideal, LocalBound, Measurement, Result, Sense, Spec, Surd};

/// Each correlator may miss its mean by a slack, at this price in fidelity. That keeps an interior
/// where the means lie on the edge of the quantum set.
const SLACK_PRICE: f64 = 1e3;

/// Means that need more slack than this are not quantum.
const MOST_SLACK: f64 = 1e-5;

/// An inequality made for a set of correlators, and what it proves from them.
#[derive(Clone, Debug)]
pub struct Tailored {
    spec: Spec,
    bound: FidelityBound,
}

impl Tailored {
    /// The inequality, with its exact local bound, the target and the measurements.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// The bound at the value that the correlators give the inequality.
    pub fn bound(&self) -> &FidelityBound {
        &self.bound
    }

    /// Certifies an inequality at the correlators' value, which must be known.
    pub(crate) fn certify(spec: Spec, correlators: &Correlators, options: &FidelityOptions) -> Result<Self> {
        let value = correlators
            .value_of(spec.expression())
            .ok_or_else(|| Error::Failed("a correlator is missing".into()))?;
        Ok(Self { bound: SelfTest::new(&spec, options)?.bound_for_any_target(&value)?, spec })
    }

    /// Whichever proves more.
    pub(crate) fn or(self, other: Self) -> Self {
        if other.bound.fidelity().to_f64() > self.bound.fidelity().to_f64() { other } else { self }
    }
}

/// The most that a set of correlators proves about the fidelity with a spec's target. It is never less
/// than the spec's own inequality proves, if that has no other terms.
pub fn tailor(spec: &Spec, correlators: &Correlators, options: &FidelityOptions) -> Result<Tailored> {
    let tailored = Tailored::certify(best_inequality(spec, correlators, options)?.1, correlators, options)?;
    // The inequality is the best for a fixed extraction. With an optimised one the spec's may do better.
    if options.may_optimise() && correlators.value_of(spec.expression()).is_some() {
        return Ok(tailored.or(Tailored::certify(spec.clone(), correlators, options)?));
    }
    Ok(tailored)
}

/// The solver's fidelity and the inequality, for the best of the fixed extractions that the options allow.
pub(crate) fn best_inequality(
    spec: &Spec,
    correlators: &Correlators,
    options: &FidelityOptions,
) -> Result<(f64, Spec)> {
    options.check()?;
    if correlators.known.scenario() != spec.scenario() {
        return Err(Error::Invalid("the correlators belong to another scenario than the spec".into()));
    }
    let (spec, ideal) = with_target(spec)?;
    let data = with_ideal(correlators.means.clone(), &spec, &ideal)?;
    let (plans, _) =
        Planner { spec: &data, ideal: &ideal, supports: &[&correlators.known] }.affordable_plans(options)?;
    let results = plans.into_iter().map(|plan| dual_inequality(&data, plan, correlators, options));
    let best = results.collect::<Result<Vec<_>>>()?.into_iter().max_by(|a, b| a.0.total_cmp(&b.0));
    let (fidelity, expression) = best.ok_or_else(|| Error::Failed("no extraction is left".into()))?;
    let tailored = with_ideal(expression, &spec, &ideal)?;
    let local = tailored.local_bound()?.value().clone();
    Ok((fidelity, tailored.with_declared_bound(local)?))
}

/// An expression with the target and the measurements of a spec.
fn with_ideal(expression: Expression, spec: &Spec, ideal: &Ideal) -> Result<Spec> {
    let worked_out = |axes: &Vec<nalgebra::Vector3<f64>>| {
        axes.iter().map(|&axis| Measurement::from_bloch(axis.into())).collect()
    };
    let measurements = match spec.measurements() {
        Some(given) => given.to_vec(),
        None => ideal.measurements().iter().map(worked_out).collect::<Result<_, _>>()?,
    };
    let bare = Spec::new(expression, Sense::Maximise)?.with_measurements(measurements)?;
    Ok(spec.state().into_iter().cloned().try_fold(bare, Spec::with_state)?)
}

/// The minimum, and the dual's expression scaled to a local bound near 1.
fn dual_inequality(
    data: &Spec,
    plan: FidelityPlan,
    correlators: &Correlators,
    options: &FidelityOptions,
) -> Result<(f64, Expression)> {
    let built = FidelityProgram::new(data, plan, &options.settings)?;
    let (scenario, slack) = (data.scenario(), built.fidelity.len());
    let mut quotient = built.relaxation.quotient().clone();
    // Symmetry makes some correlators one moment. They share its multiplier evenly.
    let (mut orbits, mut places) = (Vec::<(usize, f64, Vec<_>)>::new(), FxHashMap::default());
    for (term, _) in correlators.known.expanded_terms()? {
        let (monomial, odd) =
            monomial(&term_words(scenario, &term), &built.plan.layout.symmetry, &mut quotient.algebra);
        let Some((moment, negated)) = quotient.moment(&monomial)? else { continue };
        let sign = if odd ^ negated { -1.0 } else { 1.0 };
        let place = *places.entry(moment).or_insert_with(|| {
            orbits.push((
                moment as usize,
                sign * correlators.means.coefficient(&term).map_or(0.0, Surd::to_f64),
                Vec::new(),
            ));
            orbits.len() - 1
        });
        orbits[place].2.push((term, sign));
    }
    let within_slack = |&(moment, mean, _): &(usize, f64, Vec<_>)| {
        [1.0, -1.0].map(|side| {
            let mut form = vec![0.0; slack + 1];
            (form[0], form[moment], form[slack]) = (-side * mean, side, 1.0);
            form
        })
    };
    let objective = [built.fidelity.as_slice(), &[SLACK_PRICE]].concat();
    let program = Program::new(
        built.relaxation.blocks(),
        objective,
        orbits.iter().flat_map(within_slack).collect(),
        &[],
    )?;
    let solution = program.solve("for the best inequality", &options.settings)?;
    let needed = program.moments(&solution)[slack];
    if needed > MOST_SLACK {
        return Err(Error::Invalid(format!(
            "no quantum strategy has these correlators: they are about {needed:.1e} away from any"
        )));
    }
    let multipliers = program.inequality_multipliers(&solution);
    let expression = |scale: f64| {
        let weighted = orbits.iter().zip(multipliers.chunks(2)).flat_map(|((.., terms), sides)| {
            let share = (sides[0] - sides[1]) * scale / terms.len() as f64;
            terms.iter().map(move |(term, sign)| (term.clone(), nearest_decimal(share * sign, 11)))
        });
        Expression::new(scenario.clone(), weighted)
    };
    let local = LocalBound::of(&expression(1.0)?, Sense::Maximise)?.value().to_f64();
    if local < 1e-7 {
        return Err(Error::Unsupported(
            "these correlators say nothing about the fidelity with the target".into(),
        ));
    }
    Ok((program.minimum(&solution), expression(1.0 / local)?))
}
