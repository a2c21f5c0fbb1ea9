//! What is known of an inequality's quantum maximum, to show beside an observed value.

use std::fmt;

use crate::bound::Side;
use crate::progress::WithoutStages;
use crate::{NpaOptions, Progress, SeeSawOptions, Sense, Spec, Surd, quantum_upper_bound, see_saw};

/// The quantum maximum, or the minimum of a `>=` inequality, lies between these.
#[derive(Clone, Debug)]
pub(crate) struct QuantumRange {
    pub sense: Sense,
    /// The best value that a strategy is known to reach, which is numerical.
    pub attained: Option<Surd>,
    /// A proven limit.
    pub limit: Surd,
}

impl QuantumRange {
    /// The range that a second or two can find, if any.
    pub fn of(spec: &Spec, progress: &dyn Progress) -> Option<Self> {
        let quiet = WithoutStages(progress);
        let attained =
            see_saw(spec, &SeeSawOptions::default().progress(&quiet)).ok().map(|found| found.value());
        let options = attained.into_iter().fold(NpaOptions::default().progress(&quiet), NpaOptions::attained);
        let limit = Surd::from_f64_decimal(quantum_upper_bound(spec, &options).ok()?.value().to_f64())?;
        Some(Self { sense: spec.sense(), attained: attained.and_then(Surd::from_f64), limit })
    }
}

/// Seven decimals, unless a precision is given.
impl fmt::Display for QuantumRange {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = out.precision().unwrap_or(7);
        let side = if self.sense == Sense::Maximise { "at most" } else { "at least" };
        write!(out, "{side} {} (proven)", self.limit.to_decimal(decimals, self.sense.toward_violation()))?;
        let visibly_short =
            |value: &&Surd| (&self.limit - value).abs().to_f64() > 10f64.powi(-(decimals as i32)).max(1e-5);
        match self.attained.as_ref().filter(visibly_short) {
            Some(value) => {
                write!(out, ", and {} is attained", value.to_decimal(decimals, self.sense.toward_local()))
            }
            None => Ok(()),
        }
    }
}
