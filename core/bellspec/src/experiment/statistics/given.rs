//! What counts say about a spec's side constraints. The statistics of the Bell value do not use them.

use super::score::{Scored, Weights};
use super::{Assumption, LossModel};
use crate::experiment::Counts;
use crate::{Constraint, Expression, Relation, Spec, Surd};

/// The chance of a false warning, for all the constraints together.
const FALSE_ALARM: f64 = 1e-3;

/// What a claim about a spec with side constraints rests on.
pub(super) fn assumption(spec: &Spec) -> Option<String> {
    let sentences = "A fidelity bound takes the spec's side constraints to hold exactly, which no finite \
        experiment can show. The local bound and the p-value here are those of the inequality without them.";
    (!spec.constraints().is_empty()).then(|| sentences.to_owned())
}

/// A warning for each side constraint that the counts break significantly.
pub(super) fn broken(spec: &Spec, counts: &Counts, sizes: &Weights) -> Vec<String> {
    let risk = FALSE_ALARM / (2 * spec.constraints().len()) as f64;
    let is_surely_positive = |expression: &Expression| {
        Scored::of_counts(expression, sizes, &counts.0).is_ok_and(|scored| {
            let trials = scored.blocks.iter().map(|block| block.weight).sum();
            let model = LossModel::new(&scored, trials, Assumption::Blocks);
            scored.best - model.mean_at_most(model.losses(&scored, |block| block.weight), risk)
                > scored.margin
        })
    };
    let is_broken = |given: &Constraint| {
        is_surely_positive(&given.expression.scaled(&Surd::from(-1)))
            || (given.relation == Relation::Zero && is_surely_positive(&given.expression))
    };
    let warning = |(number, _)| {
        format!(
            "the counts break side constraint {number} of the spec, so a fidelity bound that rests on it does \
             not hold for this experiment"
        )
    };
    (1..).zip(spec.constraints()).filter(|(_, given)| is_broken(given)).map(warning).collect()
}
