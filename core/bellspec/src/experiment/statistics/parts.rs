//! Confidence bounds on parts of an inequality, such as the patches of a graph state, that hold all at once.

use super::Evidence;
use super::design::Draw;
use super::evidence::below;
use super::tested::Tested;
use crate::experiment::Counts;
use crate::{Error, Expression, Result, Surd};

/// The parts may be hundreds, so the exact range of a score is found only up to this many outcomes.
const MAX_TABLE: f64 = 16384.0;

/// What an experiment shows about one of several expressions.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PartEvidence {
    /// The mean score of the trials, which estimates the expression.
    pub value: f64,
    /// One standard error of that value. The bound does not rest on it.
    pub error: f64,
    /// The true average value is at least this.
    pub bound: Surd,
    /// The trials that measure one of its terms.
    pub trials: u64,
}

impl Evidence {
    /// Lower bounds on expressions that were fixed before the outcomes were seen, from the same `counts` and under
    /// the same assumptions as this evidence. They share one error probability, so all of them hold at once with
    /// its confidence. The bound on the whole inequality has an error probability of its own.
    ///
    /// # Errors
    /// [`Error::Invalid`] if a part is of another scenario, or if the counts do not measure it.
    /// [`Error::Unsupported`] if this evidence is not from counts, or if its settings were sampled.
    pub fn of_parts(&self, parts: &[Expression], counts: &Counts) -> Result<Vec<PartEvidence>> {
        let analysis = self.analysis.as_deref();
        let Some((design, risk)) =
            analysis.filter(|own| matches!(own.0.draw, Draw::Listed(_) | Draw::ByParty(_)))
        else {
            return Err(Error::Unsupported(
                "a part of an inequality is bounded from counts that measure all its terms".into(),
            ));
        };
        let evidence = |part: &Expression| {
            if part.scenario() != counts.scenario() || part.scenario() != self.expression.scenario() {
                return Err(Error::Invalid(
                    "the counts and a part have different settings or outcomes".into(),
                ));
            }
            let tested = Tested::new(&part.without_constant(), design, counts, MAX_TABLE)?;
            let bound = tested.bound(risk / parts.len() as f64).min(tested.value - tested.margin);
            Ok(PartEvidence {
                value: part.constant().to_f64() + tested.unit * tested.value,
                error: tested.unit * tested.error,
                bound: below(tested.unit * bound, part),
                trials: tested.trials as u64,
            })
        };
        parts.iter().map(evidence).collect()
    }
}
