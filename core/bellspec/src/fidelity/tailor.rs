//! Self-testing from all the statistics: the inequality that proves the most from a set of correlators.
//!
//! Minimise ⟨F⟩ with every known correlator held at its mean cₜ. The dual is F ≥ Σ λₜ(⟨t⟩ − cₜ) + f, so
//! Σ λₜ·t is a Bell expression whose value alone proves f. That expression is then certified as any other.
//! A sum takes the place of a correlator, and for an interval the value is the least that the data allow.

use std::sync::Arc;

use super::arrangement::Arrangement;
use super::means_program::{FromMeans, MeansProgram};
use super::plan::Planner;
use super::region::Region;
use super::target::with_target;
use super::{Correlators, FidelityBound, FidelityOptions, SelfTest};
use crate::{Error, Ideal, Measurement, Result, Sense, Spec, Surd};

/// Two bounds that are this close differ by the solver's noise.
const NOISE: f64 = 1e-7;

/// The user hears of a bound that falls faster than this with an error in the means.
const STEEP: f64 = 1e3;

/// An inequality made for a set of correlators, and what it proves from them.
#[derive(Clone, Debug)]
pub struct Tailored {
    spec: Spec,
    bound: FidelityBound,
    /// The value that the correlators give the inequality, or the weakest that their intervals allow.
    pub(crate) value: Surd,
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
        let value = correlators.assured_value(&spec)?;
        Self::at(spec, value.ok_or_else(|| Error::Failed("a correlator is missing".into()))?, options)
    }

    fn at(spec: Spec, value: Surd, options: &FidelityOptions) -> Result<Self> {
        let bound = SelfTest::new(&spec, options)?.for_any_target().bound(&value).map_err(|error| match error {
            Error::AboveQuantumMaximum { value, limit } => Error::Invalid(format!(
                "no quantum strategy has these correlators: they give {} the value {value}, beyond its proven \
                 quantum limit {limit}",
                spec.expression()
            )),
            other => other,
        })?;
        Ok(Self { bound, spec, value })
    }

    /// Whichever proves more.
    pub(crate) fn or(self, other: Self) -> Self {
        if other.bound.fidelity().to_f64() > self.bound.fidelity().to_f64() { other } else { self }
    }
}

/// The most that a set of correlators proves about the fidelity with a spec's target, under its side
/// constraints. It is never less than the spec's own inequality proves, if the data determine its
/// value. Where they are intervals, the bound holds for every behaviour inside them.
///
/// The search for an inequality needs a target of qubits that the swap circuit can extract. For any other
/// target the spec's own inequality is certified.
///
/// # Errors
/// [`Error::Invalid`] if it is proven that no quantum strategy has the correlators, and otherwise as for
/// [`SelfTest::new`].
pub fn tailor(spec: &Spec, correlators: &Correlators, options: &FidelityOptions) -> Result<Tailored> {
    let own = || {
        correlators.assured_value(spec)?.map(|value| Tailored::at(spec.clone(), value, options)).transpose()
    };
    match fitted(spec, correlators, options) {
        // The inequality is the best for a fixed extraction. With an optimised one the spec's may do better.
        Ok(best) if options.may_optimise() => Ok(own()?.into_iter().fold(best, Tailored::or)),
        Err(Error::Unsupported(why)) => own()?.ok_or_else(|| {
            Error::Unsupported(format!(
                "the data do not determine the value of the spec's inequality, and no other can be fitted: {why}"
            ))
        }),
        other => other,
    }
}

/// The same as [`tailor`], with the spec's own inequality left aside.
pub(crate) fn fitted(spec: &Spec, correlators: &Correlators, options: &FidelityOptions) -> Result<Tailored> {
    check(spec, correlators, options)?;
    let FromMeans { bound: direct, least } = from_the_dual(spec, correlators, options)?;
    let mut best = Tailored::at(direct.spec.clone(), least, options)?;
    // On the edge of the quantum set the first program's own proof is the more accurate one.
    let stands_in = options.extraction != super::ExtractionChoice::Optimised;
    if stands_in && direct.fidelity().to_f64() > best.bound.fidelity().to_f64() + NOISE {
        best.bound = direct;
    }
    let steepness = (best.bound.line.slope.abs() * best.spec.expression().reach()).to_f64();
    if steepness > STEEP {
        best.bound.warnings.push(format!(
            "the means lie near the edge of the quantum set and are taken as exact: an error of {:.0e} in each \
             could lower the bound by about 0.01",
            0.01 / steepness
        ));
    }
    Ok(best)
}

/// The fidelity and the inequality, for the best of the fixed extractions that the options allow.
pub(crate) fn best_inequality(
    spec: &Spec,
    correlators: &Correlators,
    options: &FidelityOptions,
) -> Result<(f64, Spec)> {
    check(spec, correlators, options)?;
    from_the_dual(spec, correlators, options).map(|found| (found.bound.numerical, found.bound.spec))
}

fn check(spec: &Spec, correlators: &Correlators, options: &FidelityOptions) -> Result<()> {
    options.check()?;
    if correlators.known.scenario() != spec.scenario() {
        return Err(Error::Invalid("the correlators belong to another scenario than the spec".into()));
    }
    if correlators.has_errors() {
        return Err(Error::Invalid(
            "these means have errors, and would be taken as exact here: `jobs::certify` makes a claim that uses them".into(),
        ));
    }
    for given in spec.constraints() {
        if correlators.value_of(&given.expression).is_some_and(|value| !given.holds_at(&value)) {
            return Err(Error::Invalid(format!("the correlators do not meet the side constraint {given}")));
        }
    }
    Ok(())
}

/// The bound that the program of all the means proves by itself.
fn from_the_dual(spec: &Spec, correlators: &Correlators, options: &FidelityOptions) -> Result<FromMeans> {
    if !spec.scenario().is_binary() {
        return Err(Error::Unsupported("the fit needs measurements with two outcomes".into()));
    }
    let (spec, ideal) = with_target(spec)?;
    if options.extraction == super::ExtractionChoice::Kraus {
        return Err(Error::Unsupported("the fit needs one of the extractions for qubits".into()));
    }
    ideal.require_qubits("the fit of an inequality")?;
    let (arrangement, as_given) = (Arrangement::for_data(&spec, &ideal, options.extraction)?, ideal);
    let region = Region::of(&arrangement.renamed(correlators)?)?;
    let (data, ideal) =
        (with_means(&region, &arrangement.spec, &arrangement.ideal)?, Arc::new(arrangement.ideal.clone()));
    let fixed = data.constraints().iter().cloned().chain(region.fixed_sums()).collect();
    let (with_sums, supports) = (data.clone().with_constraints(fixed)?, Vec::from_iter(&region.supports));
    let (plans, _) =
        Planner { spec: &with_sums, ideal: &ideal, supports: &supports }.affordable_plans(options)?;
    let results =
        plans.into_iter().map(|plan| MeansProgram::new(&data, &ideal, plan, &region, options)?.bound());
    let results = results.collect::<Result<Vec<_>>>()?.into_iter();
    let best = results.max_by(|a, b| a.fidelity().total_cmp(&b.fidelity()));
    let FromMeans { bound, least } = best.ok_or_else(|| Error::Failed("no extraction is left".into()))?;
    Ok(FromMeans { bound: arrangement.restored_bound(bound, as_given)?, least })
}

/// A spec with the means as its coefficients, so that it has their symmetry.
fn with_means(region: &Region, spec: &Spec, ideal: &Ideal) -> Result<Spec> {
    let worked_out = |axes: &Vec<nalgebra::Vector3<f64>>| {
        axes.iter().map(|&axis| Measurement::from_bloch(axis.into())).collect()
    };
    let measurements = match spec.measurements() {
        Some(given) => given.to_vec(),
        None => ideal.measurements().iter().map(worked_out).collect::<Result<_, _>>()?,
    };
    let bare = Spec::new(region.centres.clone(), Sense::Maximise)?.with_measurements(measurements)?;
    let bare = bare.with_constraints(spec.constraints().to_vec())?;
    Ok(spec.state().into_iter().cloned().try_fold(bare, Spec::with_state)?)
}
