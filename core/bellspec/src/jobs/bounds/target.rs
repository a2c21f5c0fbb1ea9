//! The target and its measurements, as statements that a spec can take over.

use std::fmt;

use serde::Serialize;

use crate::bound::nearest_text;
use crate::{Ideal, Measurement, Party, Result, SeeSawOptions, Spec, Surd};

/// The state and the measurements that `certify` works with: the spec's own, or else those that were worked out.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BoundsTarget {
    /// The state, in the spec language.
    pub state: String,
    /// Each party's measurements, in the spec language.
    pub measurements: Vec<Vec<String>>,
    /// The dimension of each party.
    pub dimensions: Vec<usize>,
    /// The squared Schmidt coefficients between each party and the others, largest first.
    pub schmidt_weights: Vec<Vec<f64>>,
    /// The Bell value of this state and these measurements, which is numerical.
    pub target_value: f64,
    /// The text of the whole spec, with both stated.
    pub spec: String,
    #[serde(skip)]
    statements: String,
    #[serde(skip)]
    value: Surd,
}

impl BoundsTarget {
    pub(super) fn of(spec: &Spec, options: &SeeSawOptions) -> Result<Self> {
        let ideal = Ideal::searched(spec, options)?;
        let state = spec.state().map_or_else(|| ideal.to_state(), |stated| Ok(stated.clone()))?;
        let lists =
            spec.measurements().map_or_else(|| ideal.to_measurements(), |stated| Ok(stated.to_vec()))?;
        let (text, measurements) = (
            state.to_string(),
            lists.iter().map(|list| list.iter().map(Measurement::to_string).collect()).collect(),
        );
        let complete = spec.clone().with_state(state)?.with_measurements(lists)?;
        Ok(Self {
            state: text,
            measurements,
            dimensions: ideal.dimensions().to_vec(),
            schmidt_weights: (0..ideal.dimensions().len())
                .map(|party| ideal.schmidt_weights(Party(party)))
                .collect(),
            target_value: ideal.value(),
            spec: complete.to_written_source(),
            statements: complete.target_source(),
            value: spec.expression().constant() + Surd::from_f64_decimal(ideal.excess()).unwrap_or_default(),
        })
    }
}

impl fmt::Display for BoundsTarget {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "// This target gives {} (numerical).", nearest_text(&self.value, 7))?;
        if let [weights, _] = self.schmidt_weights.as_slice() {
            let weights: Vec<_> = weights.iter().map(|weight| format!("{weight:.6}")).collect();
            writeln!(out, "// Its Schmidt weights are {}.", weights.join(", "))?;
        }
        out.write_str(self.statements.trim_end())
    }
}
