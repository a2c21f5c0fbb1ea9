//! The choice between the searches for an optimal strategy: the one with the fewest steps runs.

use std::borrow::Cow;

use super::Strategy;
use super::elimination::{Elimination, MAX_ENTRIES};
use super::integers::{Coefficients, Search};
use super::levels::Levels;
use super::multisets::Multisets;
use super::redundant::letters;
use super::stop::Stop;
use super::ties::Ties;
use crate::{Expression, Sense, Surd, Term};

/// Below this many steps, about a millisecond, a search is not worth comparing with another.
const FEW_STEPS: f64 = 1e6;
/// With more parties than this, the plan of an enumeration is itself costly, so it is made only if it has a chance.
const FEW_PARTIES: usize = 32;

/// Why there was no search.
pub(super) enum Refusal {
    /// The binary logarithm of the steps that it would take.
    Steps(f64),
    /// The expression is sparse, but its graph is too wide for elimination.
    Width,
}

/// A strategy with the best value, if that takes at most `limit` steps. It means nothing once `stop` is requested.
pub(super) fn optimal_strategy(
    expression: &Expression,
    sense: Sense,
    limit: f64,
    stop: Stop,
) -> Result<Strategy, Refusal> {
    let (scenario, rough_bits) = (expression.scenario(), Levels::rough_bits(expression.scenario()));
    if let Some(plan) =
        Multisets::plan(expression).filter(|plan| plan.steps() < rough_bits.exp2().max(FEW_STEPS))
    {
        // Far past the limit, not even the sizes of the orbits fit a float.
        if plan.steps() > 4.0 * limit {
            return Err(Refusal::Steps(plan.steps().log2()));
        }
        return run(&plan, plan.steps(), &plan.coefficients(sense), limit, stop);
    }
    let terms = expression.all_terms().map_err(|_| Refusal::Steps(rough_bits))?;
    let values = Coefficients::new(terms.iter().map(|(_, value)| (*value, 1.0)), sense);
    let mut levels = (scenario.party_count() <= FEW_PARTIES).then(|| Levels::plan(scenario, &terms));
    if let Some(levels) = levels.as_ref().filter(|levels| levels.steps() <= FEW_STEPS) {
        return run(levels, levels.steps(), &values, limit, stop);
    }
    let ties = Ties::new(scenario, &terms);
    let sparse = Elimination::plan(&ties, MAX_ENTRIES / values.cost().min(8.0));
    let least_bits = ties.strategy_bits() - Levels::most_bits_of_a_party(scenario);
    let sparse_steps = sparse.as_ref().map_or(f64::INFINITY, Elimination::steps);
    if levels.is_none() && least_bits <= sparse_steps.min(limit).log2() {
        levels = Some(Levels::plan(scenario, &terms));
    }
    let found = match (levels.filter(|levels| levels.steps() <= sparse_steps), sparse) {
        (Some(levels), _) => run(&levels, levels.steps(), &values, limit, stop),
        (None, Some(plan)) => return run(&plan, sparse_steps, &values, limit, stop),
        (None, None) => Err(Refusal::Steps(least_bits)),
    };
    found.map_err(|refusal| match refusal {
        _ if sparse_steps.is_infinite() && !expression.is_symmetric() && is_sparse(&terms) => Refusal::Width,
        Refusal::Steps(bits) if bits.is_infinite() => Refusal::Steps(rough_bits),
        refusal => refusal,
    })
}

fn run(
    search: &impl Search<Found = Strategy>,
    steps: f64,
    values: &Coefficients,
    limit: f64,
    stop: Stop,
) -> Result<Strategy, Refusal> {
    let steps = steps * values.cost();
    if steps <= limit { Ok(values.run_until(search, stop)) } else { Err(Refusal::Steps(steps.log2())) }
}

/// Whether every term leaves out most of the parties.
fn is_sparse(terms: &[(Cow<Term>, &Surd)]) -> bool {
    terms.iter().all(|(term, _)| 4 * letters(term).count() <= term.len())
}
