//! The fidelity with a graph state of any size, from small programs for its patches.
//!
//! | step | module |
//! |---|---|
//! | read the inequality as a weighted sum of tests | `terms`, `cells`, `reading` |
//! | give each party a channel | `channels` |
//! | list the patches on offer | `placing`, `outside` |
//! | prove each kind of patch once | `kinds` |
//! | choose among them | `balance` |
//! | bound each patch by itself | `regions` |
//!
//! All of this only proposes. The module `certificate::patches` of `bellspec-exact` has the argument.

mod balance;
mod cells;
mod channels;
mod kinds;

mod outside;
mod placing;
mod reading;
mod regions;
mod terms;

use std::sync::Arc;

use bellspec_exact::certificate::{Certificate, Claim, Number, Patch, PatchClaim};

pub(crate) use self::balance::Offer;
pub(crate) use self::cells::{Cells, Role, Test};
use self::kinds::{Kinds, short};
use self::placing::{Placed, Placer};
use self::reading::Reading;
pub use self::regions::PatchBound;
pub(crate) use self::regions::Regions;
use super::maximum::Admitted;
use super::result::Line;
use super::rule::{Proof, Rule};
use super::target::check_size;
use super::{ExtractionChoice, FidelityOptions};
use crate::bound::{decimal, shortened, significant};
use crate::program::SolveOptions;
use crate::{Error, Reduction, Result, Rounding, Spec, Surd};

/// A spare share of a test below this is rounding, and gets no patch.
const ROUNDING: f64 = 1e-12;

/// For fewer parties the program for the whole state is as quick, and proves more.
const FEWEST_PARTIES: usize = 5;

/// A line F ≥ slope·B + intercept that is proven by patches.
pub(super) struct Patches {
    spec: Spec,
    /// The claim, but for its Bell value.
    claim: PatchClaim,
    /// Whether the options rule out a program for the whole state.
    is_asked_for: bool,
    /// That of the largest kind.
    reduction: Reduction,
    regions: Arc<Regions>,
}

/// The Bloch vectors of the measurements that give a graph state its highest value, if the inequality has patches.
pub(crate) fn ideal_axes(spec: &Spec) -> Option<Vec<Vec<[f64; 3]>>> {
    Reading::of(spec).ok().map(|reading| reading.axes(spec))
}

/// Whether a self-test with these options has patches.
pub(crate) fn are_used(spec: &Spec, options: &FidelityOptions) -> bool {
    let is_open = options.extraction == ExtractionChoice::Best
        && (options.settings.symmetry || check_size(spec).is_err())
        && spec.scenario().party_count() >= FEWEST_PARTIES;
    (is_open || options.extraction == ExtractionChoice::Patches) && Reading::of(spec).is_ok()
}

/// The patches that a graph's cells offer, with every kind solved.
pub(crate) fn offer(cells: &Cells, tests: &[Test], settings: SolveOptions) -> Result<Offer> {
    Placer::new(cells, tests, Kinds::new(settings)).offer()
}

impl Patches {
    /// The patches, unless the options or the inequality rule them out. Where nothing else could give a bound, or
    /// they were asked for, the reason is an error.
    pub fn for_spec(spec: &Spec, options: &FidelityOptions) -> Result<Option<Self>> {
        let is_large_graph =
            spec.state().is_some_and(|state| state.edges().is_some()) && check_size(spec).is_err();
        let are_needed = options.extraction == ExtractionChoice::Patches
            || (is_large_graph && options.extraction == ExtractionChoice::Best);
        match (are_needed || are_used(spec, options)).then(|| Self::new(spec, options)) {
            Some(Err(Error::Unsupported(_) | Error::Failed(_))) if !are_needed => Ok(None),
            found => found.transpose(),
        }
    }

    fn new(spec: &Spec, options: &FidelityOptions) -> Result<Self> {
        let reading = Reading::of(spec).map_err(|reason| {
            Error::Unsupported(format!("the inequality does not split into patches: {reason}"))
        })?;
        let Reading { cells, tests, weights, .. } = &reading;
        let mut placer = Placer::new(cells, tests, Kinds::new(options.settings));
        let offer = placer.offer()?;
        let maxima = (0..tests.len()).map(|test| placer.maximum(test)).collect::<Result<Vec<_>>>()?;
        let mut chosen = offer.balanced(weights);
        let loads = offer.loads(&chosen);
        let slope = loads.iter().zip(weights).map(|(load, weight)| load / weight).fold(0.0, f64::max);
        // What a single product has to spare, the checker pays for by its size. A CHSH test needs its maximum.
        let spare = maxima.iter().zip(loads.iter().zip(weights)).filter_map(|(maximum, (load, weight))| {
            Some((maximum.as_ref()?, slope * weight - load)).filter(|own| own.1 > ROUNDING * load)
        });
        chosen.extend(spare);
        let scenario = spec.scenario();
        let alignment = |(party, own)| terms::alignment(own, scenario.settings(party).len());
        let alignment = scenario.parties().zip(&reading.observables).map(alignment).collect();
        let mut claim = PatchClaim {
            slope: Number(decimal(spec.sense().sign() * slope)),
            intercept: Number(Surd::default()),
            value: Number(Surd::default()),
            hub: reading.hub,
            alignment,
            kinds: Vec::new(),
            patches: Vec::new(),
        };
        add_patches(&mut claim, &chosen, &placer.kinds);
        claim.intercept = Number(shortened(&claim.sum(spec)?, Rounding::Down));
        let reductions = chosen.iter().map(|(own, _)| &placer.kinds.solved[own.patch.kind].reduction);
        let reduction = reductions.max_by_key(|own| own.moments()).cloned();
        Ok(Self {
            spec: spec.clone(),
            claim,
            is_asked_for: options.extraction == ExtractionChoice::Patches,
            reduction: reduction.ok_or_else(|| Error::Failed("there is no patch".into()))?,
            regions: Regions::new(spec, reading.clone(), &offer, &maxima).into(),
        })
    }
}

impl Rule for Patches {
    fn limit(&self) -> f64 {
        self.regions.limit()
    }

    fn is_tight(&self) -> bool {
        self.is_asked_for
    }

    fn prove(&self, value: &Admitted, _: &FidelityOptions) -> Result<Proof> {
        let claim = PatchClaim { value: Number(value.stated.clone()), ..self.claim.clone() };
        Ok(Proof {
            line: Line { slope: claim.slope.0.clone(), intercept: claim.intercept.0.clone(), proven: true },
            certificate: Certificate::of_claim(&self.spec, Claim::Patches(claim)),
            extraction: ExtractionChoice::Patches.name(),
            reduction: self.reduction.clone(),
            warnings: Vec::new(),
        })
    }

    fn regions(&self) -> Option<Arc<Regions>> {
        Some(self.regions.clone())
    }
}

/// Adds the chosen patches and their kinds. The weights are rounded up, so that each generator stays covered.
fn add_patches(claim: &mut PatchClaim, chosen: &[(&Placed, f64)], kinds: &Kinds) {
    let mut places = vec![None; kinds.solved.len()];
    for (Placed { patch, .. }, weight) in chosen {
        let kind = *places[patch.kind].get_or_insert_with(|| {
            claim.kinds.push(kinds.solved[patch.kind].kind.clone());
            claim.kinds.len() - 1
        });
        let raised = if weight.fract() == 0.0 { *weight } else { weight * (1.0 + 1e-14) };
        let weight = significant(&Surd::from_f64(raised).unwrap_or_default(), 16, Rounding::Up);
        claim.patches.push(Patch { kind, weight: short(&weight, Rounding::Up), ..patch.clone() });
    }
}
