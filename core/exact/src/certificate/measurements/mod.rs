//! What a Bell value proves about each party's measurements: their incompatibility and their fidelity.
//!
//! Each is the mean of an operator of that party alone, and is bounded by a line in the Bell value. The fidelity has
//! two rules. Either a Kraus channel makes it a polynomial (`operators`), or it follows from lines that bound the
//! angle between two observables (`jordan`).

mod ideal;
mod jordan;
mod operators;

use std::cmp::Ordering;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use self::ideal::IdealMeasurement;
pub use self::jordan::{AngleFunction, AngleLine, JordanProof};
pub use self::operators::PartyOperator;
use super::format::present;
use super::{ComplexMatrix, Factor, KrausChannel, Number, Relaxation};
use crate::moments::{LetterMap, ProofError, Rows, Symmetry, require, within};
use crate::{Expression, Party, Sense, Setting, Spec, Surd};

/// The part of a certificate that is about the measurements.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MeasurementProofs {
    /// A spec with the certificate's inequality and side constraints. Its unused settings may differ.
    pub spec: String,
    /// The parties, in increasing order.
    pub parties: Vec<PartyEntry>,
    /// The proofs, which parties may share.
    pub proofs: Vec<PartyProof>,
}

/// How a proof applies to one party.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PartyEntry {
    /// The party, which must be a class of its own.
    pub party: usize,
    /// Its settings that the claim is about, counted from 0 and in increasing order.
    pub settings: Vec<u16>,
    /// The symmetry.
    pub symmetry: Symmetry,
    /// The number of the proof.
    pub proof: usize,
}

/// The sums of squares for one party, which all have the same rows.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PartyProof {
    /// The rows.
    pub rows: Rows,
    /// A lower bound on the incompatibility.
    pub incompatibility: Part,
    /// A lower bound on the measurement fidelity.
    pub fidelity: FidelityProof,
}

/// The two ways to bound a measurement fidelity.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum FidelityProof {
    /// By the angle between two observables.
    Jordan(JordanProof),
    /// By a channel whose Kraus operators are polynomials.
    Kraus {
        /// The channel, and what it aims at.
        extraction: MeasuringChannel,
        /// The bound.
        part: Part,
    },
}

/// A channel under which a box's measurements are compared with ideal ones.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MeasuringChannel {
    /// The ideal measurement of each setting.
    pub ideal: Vec<IdealMeasurement>,
    /// The matrix that takes them to the channel's basis.
    pub frame: ComplexMatrix,
    /// The channel.
    pub channel: KrausChannel,
}

/// A sum of squares which proves that an operator is at least slope·B + intercept.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Part {
    /// The line's slope.
    pub slope: Number,
    /// The line's value at B = 0.
    pub intercept: Number,
    /// One weight for each side constraint. Without them the line holds whatever the constraints say.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "present")]
    pub multipliers: Option<Vec<Number>>,
    /// The squares.
    pub factors: Vec<Factor>,
}

/// A lower bound slope·B + intercept on a mean value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProvenLine {
    /// The slope.
    pub slope: Surd,
    /// The value at B = 0.
    pub intercept: Surd,
}

/// What is proven about one party's measurements.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MeasurementStatement {
    /// The party.
    pub party: Party,
    /// Its settings that the statement is about.
    pub settings: Vec<Setting>,
    /// The ideal measurements, in words.
    pub ideal: String,
    /// Whether the fidelity may be that with their complex conjugates.
    pub up_to_conjugation: bool,
    /// The bound on the measurement fidelity.
    pub fidelity: ProvenLine,
    /// The bound on the incompatibility.
    pub incompatibility: ProvenLine,
}

impl ProvenLine {
    /// The bound at a Bell value.
    pub fn at(&self, value: &Surd) -> Surd {
        &self.slope * value + self.intercept.clone()
    }
}

impl Part {
    /// The line, if the squares prove it. A relaxation with side constraints takes no multipliers as zeros.
    fn check(&self, relaxation: &Relaxation) -> Result<ProvenLine, ProofError> {
        let multipliers: Vec<_> = match &self.multipliers {
            Some(given) => given.iter().map(|number| number.0.clone()).collect(),
            None => vec![Surd::default(); relaxation.constraints().len()],
        };
        let proven = relaxation.intercept(&self.slope.0, &multipliers, &self.factors)?;
        require(self.intercept.0 <= proven, "the sum of squares does not prove a line for the measurements")?;
        Ok(ProvenLine { slope: self.slope.0.clone(), intercept: self.intercept.0.clone() })
    }
}

impl MeasurementProofs {
    /// Whether a proof rests on the side constraints.
    pub(super) fn has_multipliers(&self) -> bool {
        self.proofs.iter().any(|proof| {
            let kraus =
                matches!(&proof.fidelity, FidelityProof::Kraus { part, .. } if part.multipliers.is_some());
            kraus || proof.incompatibility.multipliers.is_some()
        })
    }

    /// Checks every party's proof, for the inequality of the certificate's spec.
    ///
    /// # Errors
    /// If a proof does not hold, or is past one of the checker's limits.
    pub fn verify(&self, outer: &Spec) -> Result<Vec<MeasurementStatement>, ProofError> {
        let spec = Spec::parse(&self.spec)
            .map_err(|error| ProofError::Invalid(format!("the spec of its measurements: {error}")))?;
        let (own, others) = (spec.expressions(), outer.expressions());
        let relations =
            |spec: &Spec| spec.constraints().iter().map(|given| given.relation).collect::<Vec<_>>();
        let same = own.iter().zip(&others).all(|(own, other)| is_same(own, other))
            && relations(&spec) == relations(outer);
        require(same, "the measurements are proven for another inequality or other side constraints")?;
        require(
            self.parties.is_sorted_by(|a, b| a.party < b.party),
            "the parties of the measurements are not in order",
        )?;
        self.parties.iter().map(|entry| self.verify_party(&spec, outer, entry)).collect()
    }

    fn verify_party(
        &self,
        spec: &Spec,
        outer: &Spec,
        entry: &PartyEntry,
    ) -> Result<MeasurementStatement, ProofError> {
        let PartyEntry { symmetry, .. } = entry;
        let (party, settings) =
            (Party(entry.party), entry.settings.iter().copied().map(Setting).collect::<Vec<_>>());
        let is_setting = |setting: &Setting| {
            let has = |spec: &Spec| {
                party.0 < spec.scenario().party_count()
                    && spec.scenario().settings(party).any(|own| own == *setting)
            };
            has(spec)
                && has(outer)
                && spec.scenario().outcomes(party, *setting) == outer.scenario().outcomes(party, *setting)
        };
        let fits =
            settings.len() > 1 && settings.is_sorted_by(|a, b| a < b) && settings.iter().all(is_setting);
        require(fits, "a claim about measurements needs two or more of a party's settings, in order")?;
        let outcomes = settings.iter().map(|&setting| spec.scenario().outcomes(party, setting));
        within(outcomes.sum(), PartyOperator::MAX_OUTCOMES, "outcomes in one party's measurements")?;
        let proof = self
            .proofs
            .get(entry.proof)
            .ok_or_else(|| ProofError::Invalid("a party's proof is missing".into()))?;
        // This checks the alignment, in whose names the operators are written.
        symmetry.aligned(spec.expression())?;
        let alignment: &LetterMap = &symmetry.alignment[party.0];
        let relaxation = |operator: PartyOperator| {
            Relaxation::new(spec, symmetry, &proof.rows, &operator.renamed(alignment), &|_| ())
        };
        let incompatibility = proof.incompatibility.check(&relaxation(PartyOperator::incompatibility(
            spec.scenario(),
            party,
            &settings,
        ))?)?;
        let (fidelity, ideal, up_to_conjugation) = match &proof.fidelity {
            FidelityProof::Jordan(jordan) => {
                (jordan.check(spec, party, &settings, &relaxation)?, jordan.ideal(), false)
            }
            FidelityProof::Kraus { extraction, part } => {
                let (operator, is_complex) =
                    PartyOperator::fidelity(spec.scenario(), party, &settings, extraction)?;
                let line = part.check(&relaxation(operator)?)?;
                let (names, levels) =
                    (extraction.ideal.iter().map(IdealMeasurement::text), extraction.frame.rows.len());
                (
                    line,
                    format!("about [{}] in dimension {levels}", names.collect::<Vec<_>>().join(", ")),
                    is_complex,
                )
            }
        };
        let wrong_way = if outer.sense() == Sense::Maximise { Ordering::Less } else { Ordering::Greater };
        let rise = [&fidelity, &incompatibility].iter().all(|line| line.slope.sign() != wrong_way);
        require(rise, "a line for the measurements falls as the violation grows")?;
        Ok(MeasurementStatement { party, settings, ideal, up_to_conjugation, fidelity, incompatibility })
    }
}

/// Whether two expressions have the same terms, in scenarios that differ only in settings which they do not use.
fn is_same(first: &Expression, second: &Expression) -> bool {
    let alike = |(party, letter): (usize, &Option<crate::Letter>)| {
        let outcomes =
            |own: &Expression| letter.map(|letter| own.scenario().outcomes(Party(party), letter.setting));
        outcomes(first) == outcomes(second)
    };
    let sorted = |own: &Expression| {
        let terms = own.expanded_terms().ok()?.into_iter();
        Some(terms.map(|(term, value)| (term, value.clone())).collect::<BTreeMap<_, _>>())
    };
    first == second
        || sorted(first).zip(sorted(second)).is_some_and(|(own, others)| {
            own == others && own.keys().all(|term| term.iter().enumerate().all(alike))
        })
}
