//! The certificate file, versions 1 and 2. docs/certificate.md describes it field by field.

use serde::{Deserialize, Deserializer, Serialize};

use super::{
    Channel, ComplexMatrix, Extraction, GhzClaim, KrausChannel, KrausExtraction, MAX_QUBITS,
    MeasurementProofs, PatchClaim,
};
use crate::language::Syntax;
use crate::moments::{ProofError, Rows, Symmetry, require};
use crate::{Spec, Surd};

const FORMAT: &str = "bellspec-certificate";
const NEWEST_VERSION: u64 = 2;

/// A bound with its proof, as it is stored. Nothing in it counts until it is [verified](Self::verify).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    format: String,
    version: u64,
    pub(super) spec: String,
    pub(crate) claim: Claim,
    /// These three are the claim's sum of squares. A claim that holds its own proof has none of them.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "present")]
    pub(crate) symmetry: Option<Symmetry>,
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "present")]
    pub(crate) rows: Option<Rows>,
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "present")]
    pub(crate) factors: Option<Vec<Factor>>,
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "present")]
    pub(super) measurements: Option<MeasurementProofs>,
}

/// What a certificate sets out to prove.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Claim {
    /// F ≥ slope·B + intercept.
    Fidelity {
        /// The line's slope.
        slope: Number,
        /// The line's value at B = 0.
        intercept: Number,
        /// The Bell value at which the theorem is read off.
        value: Number,
        /// What F is the fidelity of.
        extraction: AnyExtraction,
        /// One weight for each side constraint. Without them the line holds whatever the constraints say.
        #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "present")]
        multipliers: Option<Vec<Number>>,
    },
    /// B ≤ limit, or B ≥ limit for a `>=` inequality.
    QuantumBound {
        /// The bound.
        limit: Number,
        /// One weight for each side constraint.
        multipliers: Vec<Number>,
    },
    /// F ≥ slope·B + intercept, by the theorem for GHZ states.
    Ghz(GhzClaim),
    /// F ≥ slope·B + intercept for a graph state, by patches.
    Patches(PatchClaim),
}

impl Claim {
    /// The oldest format that can express the claim about so many parties, which is the one that it is written in.
    fn version(&self, parties: usize) -> u64 {
        match self {
            Self::Fidelity { multipliers: None, extraction: AnyExtraction::Qubits(_), .. }
                if parties <= MAX_QUBITS =>
            {
                1
            }
            Self::QuantumBound { .. } if parties <= Syntax::ORIGINAL_PARTIES => 1,
            _ => 2,
        }
    }

    /// Whether the certificate's `symmetry`, `rows` and `factors` are its proof.
    fn is_one_sum_of_squares(&self) -> bool {
        matches!(self, Self::Fidelity { .. } | Self::QuantumBound { .. })
    }
}

/// The two ways to write an extraction down.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "ExtractionFields", into = "ExtractionFields")]
pub enum AnyExtraction {
    /// Channels to qubits, from two observables each.
    Qubits(Extraction),
    /// Channels of any dimension, from any measurements.
    Kraus(KrausExtraction),
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct ExtractionFields {
    #[serde(skip_serializing_if = "Option::is_none", deserialize_with = "present")]
    channels: Option<Vec<Channel>>,
    #[serde(skip_serializing_if = "Option::is_none", deserialize_with = "present")]
    rotations: Option<Vec<[i64; 4]>>,
    #[serde(skip_serializing_if = "Option::is_none", deserialize_with = "present")]
    kraus: Option<Vec<KrausChannel>>,
    #[serde(skip_serializing_if = "Option::is_none", deserialize_with = "present")]
    frames: Option<Vec<ComplexMatrix>>,
    #[serde(skip_serializing_if = "Option::is_none", deserialize_with = "present")]
    margin: Option<ComplexMatrix>,
}

impl TryFrom<ExtractionFields> for AnyExtraction {
    type Error = &'static str;

    fn try_from(fields: ExtractionFields) -> Result<Self, Self::Error> {
        match ((fields.channels, fields.rotations), (fields.kraus, fields.frames, fields.margin)) {
            ((Some(channels), Some(rotations)), (None, None, None)) => {
                Ok(Self::Qubits(Extraction { channels, rotations }))
            }
            ((None, None), (Some(channels), Some(frames), Some(margin))) => {
                Ok(Self::Kraus(KrausExtraction { channels, frames, margin }))
            }
            _ => {
                Err("an extraction has either `channels` and `rotations`, or `kraus`, `frames` and `margin`")
            }
        }
    }
}

impl From<AnyExtraction> for ExtractionFields {
    fn from(extraction: AnyExtraction) -> Self {
        match extraction {
            AnyExtraction::Qubits(Extraction { channels, rotations }) => {
                Self { channels: Some(channels), rotations: Some(rotations), ..Self::default() }
            }
            AnyExtraction::Kraus(KrausExtraction { channels, frames, margin }) => {
                Self { kraus: Some(channels), frames: Some(frames), margin: Some(margin), ..Self::default() }
            }
        }
    }
}

/// A field that may be left out, but may not be `null`.
pub(super) fn present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    field: D,
) -> Result<Option<T>, D::Error> {
    T::deserialize(field).map(Some)
}

/// An exact number, stored as a string in the spec language.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Number(pub Surd);

/// A lower-triangular matrix L = 2^exponent · rows. Column k gives the square of g = Σᵢ Lᵢₖ vᵢ.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Factor {
    /// The power of two that scales every entry.
    pub exponent: i32,
    /// Row i has i + 1 integers.
    pub rows: Vec<Vec<i64>>,
}

impl Factor {
    /// The largest exponent, of either sign.
    pub const MAX_EXPONENT: i32 = 1000;

    pub(super) fn check(&self, order: usize) -> Result<(), ProofError> {
        let triangular = self.rows.iter().map(Vec::len).eq(1..=order);
        require(triangular, "a factor is not a lower triangle of its block's size")?;
        // Every JSON reader keeps integers of this size exact.
        let small = self.rows.iter().flatten().all(|entry| entry.unsigned_abs() < 1 << 53);
        let in_range = (-Self::MAX_EXPONENT..=Self::MAX_EXPONENT).contains(&self.exponent);
        require(small && in_range, "a factor's entry or exponent is out of range")
    }
}

impl Certificate {
    /// The largest certificate file that is read, in bytes.
    pub const MAX_BYTES: usize = 128 << 20;

    /// Puts the parts together, without checking them.
    #[doc(hidden)]
    pub fn new(spec: &Spec, claim: Claim, symmetry: Symmetry, rows: Rows, factors: Vec<Factor>) -> Self {
        Self {
            symmetry: Some(symmetry),
            rows: Some(rows),
            factors: Some(factors),
            ..Self::of_claim(spec, claim)
        }
    }

    /// The same for a claim that holds its own proof.
    #[doc(hidden)]
    pub fn of_claim(spec: &Spec, claim: Claim) -> Self {
        let version = claim.version(spec.scenario().party_count());
        Self {
            format: FORMAT.into(),
            version,
            spec: if version == 1 { spec.to_version_1_source() } else { spec.to_source() },
            claim,
            symmetry: None,
            rows: None,
            factors: None,
            measurements: None,
        }
    }

    /// The sum of squares of a claim that has one.
    pub(crate) fn squares(&self) -> Result<(&Symmetry, &Rows, &[Factor]), ProofError> {
        match (&self.symmetry, &self.rows, &self.factors) {
            (Some(symmetry), Some(rows), Some(factors)) => Ok((symmetry, rows, factors)),
            _ => Err(ProofError::Invalid(
                "not a bellspec certificate: its claim needs the fields `symmetry`, `rows` and `factors`"
                    .into(),
            )),
        }
    }

    /// The same with proofs about the measurements, which are not checked here.
    #[doc(hidden)]
    #[must_use]
    pub fn with_measurements(self, measurements: MeasurementProofs) -> Self {
        Self { version: 2, measurements: Some(measurements), ..self }
    }

    /// Reads a certificate, without checking its proof.
    pub fn from_json(text: &str) -> Result<Self, ProofError> {
        #[derive(Deserialize)]
        struct Header {
            format: String,
            version: u64,
        }
        let unreadable =
            |error: serde_json::Error| ProofError::Invalid(format!("not a bellspec certificate: {error}"));
        let header: Header = serde_json::from_str(text).map_err(unreadable)?;
        require(header.format == FORMAT, "not a bellspec certificate: its `format` is another")?;
        let certificate: Self = match header.version {
            // Version 2 only adds fields.
            1 | 2 => serde_json::from_str(text).map_err(unreadable)?,
            other => {
                return Err(ProofError::Invalid(format!(
                    "the certificate has format version {other}, and this bellspec reads versions 1 to {NEWEST_VERSION}"
                )));
            }
        };
        certificate.check_version().map(|()| certificate)
    }

    /// Each claim has one version and one set of fields, so that no two checkers read one file differently.
    pub(super) fn check_version(&self) -> Result<(), ProofError> {
        if self.claim.is_one_sum_of_squares() {
            self.squares()?;
        } else {
            require(
                self.symmetry.is_none() && self.rows.is_none() && self.factors.is_none(),
                "not a bellspec certificate: its claim has no use for `symmetry`, `rows` or `factors`",
            )?;
        }
        // The proof holds only if the alignment has one entry for each of the spec's parties.
        let parties = self.symmetry.as_ref().map_or(0, |symmetry| symmetry.alignment.len());
        let (stated, needed) =
            (self.version, if self.measurements.is_some() { 2 } else { self.claim.version(parties) });
        require(
            stated == needed,
            &format!(
                "the certificate has format version {stated}, and its claim belongs to version {needed}"
            ),
        )
    }

    /// The file's text: one line for each top-level field, so that the claim can be read at a glance.
    pub fn to_json(&self) -> String {
        fn field(name: &str, value: &impl Serialize) -> String {
            // Plain data with string keys always serialises.
            format!("\"{name}\": {}", serde_json::to_string(value).unwrap_or_default())
        }
        let fields = [
            Some(field("format", &self.format)),
            Some(field("version", &self.version)),
            Some(field("spec", &self.spec)),
            Some(field("claim", &self.claim)),
            self.symmetry.as_ref().map(|own| field("symmetry", own)),
            self.rows.as_ref().map(|own| field("rows", own)),
            self.factors.as_ref().map(|own| field("factors", own)),
            self.measurements.as_ref().map(|own| field("measurements", own)),
        ];
        format!("{{\n{}\n}}\n", fields.into_iter().flatten().collect::<Vec<_>>().join(",\n"))
    }
}

impl TryFrom<String> for Number {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        crate::parse_number(&text).map(Self).map_err(|error| error.to_string())
    }
}

impl From<Number> for String {
    fn from(number: Number) -> Self {
        number.0.to_string()
    }
}
