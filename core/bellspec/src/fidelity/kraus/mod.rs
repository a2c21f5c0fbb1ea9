//! Channels of any dimension from any measurements, whose Kraus operators are polynomials in a party's letters.
//!
//! 1. `frames`: bases in which the target is real, so that real polynomials are enough.
//! 2. `covariance`: the symmetry that the channels can share with the inequality.
//! 3. `witness`: the operator to bound, which is the target's projector where that is affordable.
//! 4. `degrees` and `cone`: the lowest degree with a channel that is exact on the ideal measurements.
//! 5. `search`: better channels for a Bell value.
//! 6. `stage` and `program`: the relaxation, and the proof.
//!
//! `measurements` uses the same parts for a party's measurement fidelity.

mod channel;
mod cone;
mod covariance;
mod degrees;
mod frames;
mod matrices;
mod measurements;
mod program;
mod pull_back;
mod search;
mod stage;
mod witness;

use std::sync::Arc;

use bellspec_exact::certificate::MAX_AMPLITUDES;

use self::covariance::Covariance;
use self::degrees::{Degrees, Start};
pub(super) use self::frames::RealIdeal;
pub(super) use self::measurements::KrausMeasurements;
use self::program::KrausProgram;
use self::search::Search;
use self::stage::Stage;
use self::witness::Witness;
use super::bounding::Bounding;
use super::{FidelityOptions, RowChoice};
use crate::irreducible::{Group, Labels, Symmetries};
use crate::program::SolveOptions;
use crate::progress::WithoutStages;
use crate::{Error, Ideal, Result, Setting, Spec};

/// One solve may take the effort, or a second, where other extractions exist. Where none does, it may take this
/// many times as long,
const PATIENCE: f64 = 6.0;
/// and at the lowest degree this many seconds in any case.
const LOWEST_SECONDS: f64 = 60.0;

/// Channels that are further from exact than this must fit into half of the effort.
const WORTH_WAITING: f64 = 0.99;

/// The Kraus channels of one spec.
pub(super) struct Kraus {
    /// The program for the channels that are nearest to exact.
    pub fixed: Arc<dyn Bounding>,
    /// Whether those are exact.
    pub is_exact: bool,
    search: Option<Search>,
    /// What had to be left out for its size.
    pub omissions: Vec<String>,
}

impl Kraus {
    /// Finds the first channels. If they are `optional`, they must fit into the effort.
    pub fn new(
        spec: &Spec,
        ideal: &Ideal,
        used: &[Vec<Setting>],
        options: &FidelityOptions,
        optional: bool,
    ) -> Result<Self> {
        let (quiet, effort) = (WithoutStages(options.settings.progress), options.effort);
        options.settings.progress.stage("finding channels for the ideal measurements", None);
        // A certificate does not depend on these small programs, so they need no other solver.
        let own = SolveOptions { progress: &quiet, ..SolveOptions::default() };
        let limit = effort.max(1.0) * if optional { 1.0 } else { PATIENCE };
        let first_limit = if optional { limit } else { limit.max(LOWEST_SECONDS) };
        let mut choices = witnesses(spec, ideal, used, first_limit)?;
        let mut start = best_start(&choices, limit, effort, &own)?;
        let quick = effort.max(1.0) / 2.0;
        if start.exactness < WORTH_WAITING && start.degrees.seconds() > quick {
            let refusal = too_large(start.degrees.moments(), true);
            choices.retain(|degrees| degrees.seconds() <= quick);
            start = if choices.is_empty() {
                return Err(refusal);
            } else {
                best_start(&choices, quick, effort, &own)?
            };
        }
        let (mut omissions, is_exact) = (Vec::new(), start.is_exact());
        if !is_exact && !optional {
            omissions.push(format!(
                "no channel that is exact on the ideal measurements was found within the effort, so the bound stays \
                 below 1 even at the maximum: the nearest has the fidelity {:.4} with the identity",
                start.exactness
            ));
        }
        if options.rows != RowChoice::Auto && !optional {
            omissions.push(
                "the option `rows` has no effect on Kraus channels, whose rows follow from the effort".into(),
            );
        }
        let stage = Arc::new(Stage::new(spec, &start.degrees, &options.settings)?);
        let fixed = Arc::new(KrausProgram::new(&stage, start.channels.clone())?);
        let lowest = Degrees::lowest(start.degrees.covariance.clone(), start.degrees.witness.clone());
        let orbits = lowest.covariance.symmetries.group.party_orbits().len();
        // Away from the maximum, channels of a lower degree may be the best that the effort can buy.
        let search = match Search::new(spec, start, effort) {
            None if effort > 0.0 => {
                Search::new(spec, lowest.start(Search::solve_seconds(effort, orbits), &own)?, effort)
            }
            found => found,
        };
        if search.is_none() && effort > 0.0 {
            omissions
                .push(format!("the channels were not optimised: that needs an effort above {effort} here"));
        }
        Ok(Self { fixed, is_exact, search, omissions })
    }

    pub fn optimises(&self) -> bool {
        self.search.is_some()
    }

    /// The program with the best channels found for a value.
    pub fn optimised(&self, excess: f64, settings: &SolveOptions) -> Result<Arc<dyn Bounding>> {
        let search =
            self.search.as_ref().ok_or_else(|| Error::Failed("no extraction is searched for".into()))?;
        settings.progress.stage("optimising the extraction", None);
        let own = SolveOptions { progress: &WithoutStages(settings.progress), ..SolveOptions::default() };
        let (stage, channels) = search.run(excess, &own)?;
        Ok(Arc::new(KrausProgram::new(&stage, channels)?))
    }
}

/// The ideal strategy in real bases, with the symmetry that it shares with the inequality.
fn covariance(spec: &Spec, ideal: &Ideal, used: &[Vec<Setting>]) -> Result<Covariance> {
    let amplitudes: f64 = ideal.dimensions().iter().map(|&dimension| dimension as f64).product();
    if amplitudes > MAX_AMPLITUDES as f64 {
        return Err(Error::TooLarge(format!(
            "the target has {amplitudes} amplitudes, and the limit for Kraus channels is {MAX_AMPLITUDES}"
        )));
    }
    let labels = Arc::new(Labels::new(spec.scenario(), used.to_vec()));
    let all = Symmetries::new(&Group::of(&spec.expressions(), labels)?)?;
    // Finding the rotations takes long in a high dimension, so what cannot fit with any symmetry is refused first.
    let pair =
        all.unitaries.iter().take(2).map(|letters| letters.word_count(degrees::LOWEST)).product::<f64>();
    if pair > degrees::MOST_PRODUCTS {
        return Err(too_large(pair / (2 * all.actions.len()) as f64, false));
    }
    Covariance::best(RealIdeal::candidates(ideal, used), &all).ok_or_else(|| {
        Error::Unsupported(
            "the complex conjugate of the ideal strategy has the same statistics, and no local bases were found that \
             make the target real and suit the measurements, so no channel could extract it from both: check the \
             state against the measurements"
                .into(),
        )
    })
}

/// The target's projector, and then any sums over pairs, each at the lowest degree. Those are left out for
/// which a solve takes longer than `limit`.
fn witnesses(spec: &Spec, ideal: &Ideal, used: &[Vec<Setting>], limit: f64) -> Result<Vec<Degrees>> {
    let covariance = covariance(spec, ideal, used)?;
    let labels = covariance.symmetries.group.labels.clone();
    let ideal = &covariance.ideal;
    let measured = Witness::of_measured_pairs(ideal, spec.expression(), &labels)?;
    let witnesses = [Witness::whole(ideal)].into_iter().chain(measured).chain(Witness::of_supports(ideal));
    let lowest =
        |own: Witness| Degrees::lowest(covariance.subgroup(|action| own.is_kept_by(&labels, action)), own);
    let mut all: Vec<_> = witnesses.map(lowest).collect();
    let refusal = too_large(all[0].moments(), all.iter().any(|own| own.seconds().is_finite()));
    all.retain(|degrees| degrees.seconds() <= limit);
    if all.is_empty() { Err(refusal) } else { Ok(all) }
}

fn too_large(moments: f64, is_within_limits: bool) -> Error {
    let advice = if is_within_limits { "needs a larger effort" } else { "is past the limits" };
    Error::TooLarge(format!("the program for Kraus channels has about {moments:.0} moments, and {advice}"))
}

/// The first witness whose channels are exact and can be optimised, or else the one that comes nearest to that.
fn best_start(choices: &[Degrees], limit: f64, effort: f64, settings: &SolveOptions) -> Result<Start> {
    let starts =
        choices.iter().map(|degrees| degrees.clone().start(limit, settings)).collect::<Result<Vec<_>>>()?;
    let merit = |start: &Start| {
        let orbits = start.degrees.covariance.symmetries.group.party_orbits().len();
        let is_quick = start.degrees.seconds()
            <= Search::solve_seconds(effort.max(FidelityOptions::DEFAULT_EFFORT), orbits);
        if start.is_exact() { 1.0 + f64::from(is_quick) } else { start.exactness }
    };
    let best = starts.into_iter().rev().max_by(|a, b| merit(a).total_cmp(&merit(b)));
    best.ok_or_else(|| Error::Failed("no witness is left".into()))
}
