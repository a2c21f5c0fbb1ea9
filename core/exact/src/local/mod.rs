//! Local bounds: the extreme value of a Bell expression over the deterministic strategies.
//!
//! The coefficients become integers that order the strategies exactly as they do (`integers`). The
//! cheapest search that applies (`choice`) then finds an optimal strategy, and the bound is its exact value.

mod choice;
mod constrained;
mod declared;
mod elimination;
mod enumerate;
mod facet;
mod integers;
mod levels;
mod multisets;
mod redundant;
mod respond;
mod stop;
mod strategy;
mod table;
#[cfg(test)]
mod tests;
mod ties;

use std::fmt;

pub use constrained::LocalModel;
pub use facet::Face;
pub use strategy::Strategy;
pub use table::StrategyTable;

use crate::{Budget, Expression, Sense, Surd};
use choice::{Refusal, optimal_strategy};
use stop::Stop;

/// Up to here the searches are quick for any form of expression.
const FEW_PARTIES: usize = 10;

/// The exact bound of an expression over local models, with a strategy that reaches it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LocalBound {
    pub(crate) value: Surd,
    pub(crate) strategy: Strategy,
}

/// Why a question about the deterministic strategies was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LocalBoundError {
    /// The search is past the budget.
    #[error(
        "the local bound is too large to compute{when}: the search over deterministic strategies takes about \
         2^{needed} steps, and the limit is 2^{limit}",
        when = if *.at_compile_time { " at compile time" } else { "" }
    )]
    TooLarge {
        /// The binary logarithm of the steps needed.
        needed: u32,
        /// The binary logarithm of the steps allowed.
        limit: u32,
        /// Whether the macro's lower limit applied.
        at_compile_time: bool,
    },
    /// The inequality is sparse, but its graph is too wide for elimination.
    #[error(
        "the local bound is too large to compute: there are too many strategies to try, and the graph of the terms is \
         too wide to eliminate the settings one by one, within the limits of 2^{} table entries at a time and 2^{} in all",
        elimination::MAX_ENTRIES.log2(),
        elimination::MAX_ANSWERS.log2()
    )]
    TooWide,
    /// The table of strategies would not fit.
    #[error(
        "the table of deterministic strategies is too large: the limit is {} entries",
        StrategyTable::MAX_ENTRIES
    )]
    TableTooLarge,
    /// The facet test is past its budget.
    #[error(
        "too large for the facet test, whose limits are {} dimensions, {} strategies and a few seconds",
        facet::MAX_DIMENSION,
        facet::MAX_STRATEGIES
    )]
    PolytopeTooLarge,
    /// The linear program for the side constraints is past its budget.
    #[error("the local bound under these side constraints is too large to compute exactly")]
    ConstraintsTooLarge,
    /// The search was told to stop.
    #[error("the search for the local bound was cancelled")]
    Cancelled,
}

impl LocalBound {
    /// The maximum or minimum of the expression over local models. For a spec,
    /// [`Spec::local_bound`](crate::Spec::local_bound) gives the same and keeps it.
    ///
    /// # Errors
    /// [`LocalBoundError::TooLarge`] or [`LocalBoundError::TooWide`], at once, if the search is past its budget.
    pub fn of(expression: &Expression, sense: Sense) -> Result<Self, LocalBoundError> {
        Self::find(expression, sense, Budget::RunTime, Stop::NEVER)
    }

    fn find(
        expression: &Expression,
        sense: Sense,
        budget: Budget,
        stop: Stop,
    ) -> Result<Self, LocalBoundError> {
        if expression.scenario().party_count() > FEW_PARTIES
            && let Some(form) = crate::GhzForm::of(expression)
        {
            return Ok(form.local_bound(sense));
        }
        let limit = match budget {
            Budget::RunTime => 40,
            Budget::CompileTime => 30,
        };
        let refusal = |refusal| match refusal {
            Refusal::Steps(bits) => LocalBoundError::TooLarge {
                needed: bits.ceil() as u32,
                limit,
                at_compile_time: budget == Budget::CompileTime,
            },
            Refusal::Width => LocalBoundError::TooWide,
        };
        let strategy = optimal_strategy(expression, sense, f64::from(limit).exp2(), stop).map_err(refusal)?;
        if stop.is_requested() {
            return Err(LocalBoundError::Cancelled);
        }
        Ok(Self { value: strategy.value_of(expression), strategy })
    }

    /// The bound.
    pub fn value(&self) -> &Surd {
        &self.value
    }

    /// A deterministic strategy whose value is the bound.
    pub fn strategy(&self) -> &Strategy {
        &self.strategy
    }
}

impl fmt::Display for LocalBound {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_exactly(&self.value, out)
    }
}

/// Prints an exact value, and its decimals where they are not plain to see.
fn write_exactly(value: &Surd, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    let exact = value.to_string();
    if exact.contains(['/', '(']) {
        let decimal = format!("{:.8}", value.to_f64());
        let sign = if crate::parse_number(&decimal).as_ref() == Ok(value) { '=' } else { '≈' };
        write!(out, "{exact} {sign} {}", decimal.trim_end_matches('0').trim_end_matches('.'))
    } else {
        out.write_str(&exact)
    }
}
