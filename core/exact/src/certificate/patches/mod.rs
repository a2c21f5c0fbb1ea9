//! The fidelity with a graph state of any size, from proofs about a few parties each.
//!
//! The generators g_v = X_v·Π Z_u of the graph commute, and the target is the one state that all of them fix. Let Π_p
//! project on what the generators of patch p fix. If the weights w_p of the patches that hold a generator add up to
//! at least 1, for every generator, then 1 − F ≤ Σ w_p·(1 − Π_p), as each joint eigenspace shows. That is an
//! inequality between operators on the extracted qubits, so it needs **one channel for each party**.
//!
//! Each patch has a sum of squares for 1 − Π_p ≤ a line in its share of the Bell expression. When the patches are
//! added, whatever differs from slope·B is paid for by its size.
//!
//! A patch may have a *guard* t, and then bounds only (1 − A_t)·(1 − Π_p). Here A_t = {Z_t, X_t}²/4 lies between 0 and
//! 1, and commutes with every party's Z and X. With G = Π (1 − A_t) over all guards,
//!
//!   1 − F ≤ (1 − G) + G·(1 − F),    1 − G = Σ_t A_t·Π_{s before t} (1 − A_s).
//!
//! So it is enough that each guard's A_t be bounded too, by earlier patches, which may have earlier guards.

mod kind;
mod placement;
mod sum;

use serde::{Deserialize, Serialize};

pub use self::kind::{Axes, PatchKind, PatchOperator, PatchQubit};
pub use self::placement::PatchGraph;
use super::format::present;
use super::{Channel, Number};
use crate::moments::{Alphabet, LetterMap, MAX_ENTRIES, ProofError, require, within};
use crate::{Spec, Surd};

const MAX_KINDS: usize = 4096;
const MAX_CHANNELS: usize = 512;
const MAX_PATCHES: usize = 100_000;

/// The multiplications that all kinds may take to write out their blocks.
const MAX_MULTIPLICATIONS: f64 = 4e9;

/// A proof of F ≥ slope·B + intercept for a graph state.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PatchClaim {
    /// The line's slope.
    pub slope: Number,
    /// The line's value at B = 0.
    pub intercept: Number,
    /// The Bell value at which the theorem is read off.
    pub value: Number,
    /// For a GHZ target, which is a star up to local unitaries: the party at the star's centre.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "present")]
    pub hub: Option<usize>,
    /// New names for each party's letters. The patches use the letters 1 and 2 in these names.
    pub alignment: Vec<LetterMap>,
    /// The sums of squares.
    pub kinds: Vec<PatchKind>,
    /// Where they apply.
    pub patches: Vec<Patch>,
}

/// One use of a kind's inequality.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Patch {
    /// Its place in the list of kinds.
    pub kind: usize,
    /// What the inequality is multiplied by.
    pub weight: Number,
    /// The party that takes the place of each of the kind's.
    pub parties: Vec<usize>,
    /// For the two letters of each of them, the parties outside the patch whose letter 1 multiplies it.
    pub outside: Vec<[Vec<usize>; 2]>,
}

impl PatchClaim {
    pub(super) fn check(&self, spec: &Spec) -> Result<(), ProofError> {
        self.check_channels()?;
        require(self.intercept.0 <= self.sum(spec)?, "the patches do not add up to the line")?;
        self.check_kinds()
    }

    /// The intercept that the patches add up to, if the channels are channels and each kind's inequality holds.
    ///
    /// # Errors
    /// If the patches do not fit the target or one another, or are past a limit.
    pub fn sum(&self, spec: &Spec) -> Result<Surd, ProofError> {
        within(self.kinds.len(), MAX_KINDS, "kinds of patch")?;
        within(self.patches.len(), MAX_PATCHES, "patches")?;
        let graph = PatchGraph::of(spec, self.hub)?;
        self.check_alignment(spec)?;
        self.kinds.iter().try_for_each(PatchKind::check_shape)?;
        placement::check(self, &graph)?;
        sum::intercept(self, spec)
    }

    fn check_alignment(&self, spec: &Spec) -> Result<(), ProofError> {
        let scenario = spec.scenario();
        require(self.alignment.len() == scenario.party_count(), "the alignment needs one entry a party")?;
        scenario.parties().zip(&self.alignment).try_for_each(|(party, map)| {
            let alphabet = Alphabet::new(scenario, party);
            map.check(&alphabet, &alphabet)?;
            let has_observables = alphabet.is_observable(1) && alphabet.is_observable(2);
            require(has_observables, "patches need two outcomes for each party's first two settings")
        })
    }

    fn check_channels(&self) -> Result<(), ProofError> {
        let mut checked: Vec<&Channel> = Vec::new();
        for PatchQubit { channel, .. } in self.kinds.iter().flat_map(|kind| &kind.qubits) {
            if !checked.contains(&channel) {
                checked.push(channel);
                within(checked.len(), MAX_CHANNELS, "different channels")?;
                channel.check()?;
            }
        }
        Ok(())
    }

    /// The kinds share the limits that one relaxation has.
    fn check_kinds(&self) -> Result<(), ProofError> {
        let total =
            |size: fn(&PatchKind) -> usize| self.kinds.iter().map(size).fold(0, usize::saturating_add);
        let entries = total(|kind| kind.rows.triangle_size());
        within(entries, MAX_ENTRIES, "matrix entries")?;
        within(total(PatchKind::most_terms), MAX_ENTRIES, "terms in its projectors")?;
        let mut products = 0;
        for kind in &self.kinds {
            let share = kind.rows.triangle_size() as f64 / entries as f64;
            products += kind.check((share * MAX_MULTIPLICATIONS) as usize)?;
            within(products, MAX_ENTRIES, "products of words")?;
        }
        Ok(())
    }
}
