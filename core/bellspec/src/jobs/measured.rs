//! One party's measurements, as the jobs report them.

use serde::Serialize;

use crate::{Bound, MeasurementBound, MeasurementStatement, Rounding, Surd};

/// Proven lower bounds on one party's measurements, rounded down. [`MeasurementBound`] defines them.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MeasuredParty {
    /// The party's name.
    pub party: String,
    /// The names of the settings that the bounds are about.
    pub settings: Vec<String>,
    /// The measurement fidelity. It is not clamped, and may be below the classical one.
    pub fidelity: f64,
    /// The incompatibility, which is 0 for a classical device.
    pub incompatibility: f64,
    /// The ideal measurements, in words.
    pub ideal: String,
    /// Whether the fidelity may be that with their complex conjugates.
    pub up_to_conjugation: bool,
    /// What the bounds are worth. A certificate does not hold this.
    #[serde(flatten)]
    pub comparison: Option<MeasuredComparison>,
}

/// The numbers that show what bounds on measurements are worth.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MeasuredComparison {
    /// The highest measurement fidelity of a classical device, which is numerical.
    pub classical_fidelity: f64,
    /// The incompatibility of the ideal measurements, which is numerical.
    pub ideal_incompatibility: f64,
    /// The kind of the party's channel: `jordan` or `kraus`.
    pub channel: &'static str,
    /// Whether the state's bound is proven for the same channel.
    pub is_channel_of_state: bool,
}

impl MeasuredParty {
    /// What a statement gives at a Bell value.
    pub(super) fn stated(own: &MeasurementStatement, value: &Surd) -> Self {
        let float = |exact: Surd| Bound::proven(exact, Rounding::Down).to_f64();
        Self {
            party: own.party.to_string(),
            settings: own.settings.iter().map(|setting| format!("{}{setting}", own.party)).collect(),
            fidelity: float(own.fidelity.at(value)),
            incompatibility: float(own.incompatibility.at(value)).max(0.0),
            ideal: own.ideal.clone(),
            up_to_conjugation: own.up_to_conjugation,
            comparison: None,
        }
    }

    pub(super) fn of(bound: &MeasurementBound) -> Self {
        let comparison = MeasuredComparison {
            classical_fidelity: bound.classical_fidelity(),
            ideal_incompatibility: bound.ideal_incompatibility(),
            channel: bound.channel(),
            is_channel_of_state: false,
        };
        Self { comparison: Some(comparison), ..Self::stated(bound.statement(), bound.value()) }
    }
}
