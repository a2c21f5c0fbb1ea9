//! A spec's local bound, kept once it is found, and the check of the bound that the spec declares.

use std::fmt::Display;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

use super::stop::Stop;
use super::{LocalBound, LocalBoundError, LocalModel, StrategyTable};
use crate::{Budget, Sense, Spec, SpecError, SpecWarning, Surd};

impl Spec {
    /// The exact local bound of the expression alone: its maximum over all local models, or its minimum
    /// for a minimised spec. It is computed once, by the macro or on first use. For the bound under side
    /// constraints, use [`best_local_model`](Self::best_local_model).
    ///
    /// # Errors
    /// If the search is past its budget.
    pub fn local_bound(&self) -> Result<&LocalBound, LocalBoundError> {
        self.local_bound_within(Budget::RunTime)
    }

    /// Like [`local_bound`](Self::local_bound), with a choice of how much work it may take.
    #[doc(hidden)]
    pub fn local_bound_within(&self, budget: Budget) -> Result<&LocalBound, LocalBoundError> {
        self.find_local_bound(budget, Stop::NEVER)
    }

    /// Like [`local_bound`](Self::local_bound), for a search that another thread may cancel by setting `stop`,
    /// which must then stay set. A later call starts afresh.
    ///
    /// # Errors
    /// If the search is past its budget, or [`LocalBoundError::Cancelled`].
    pub fn local_bound_until(&self, stop: &AtomicBool) -> Result<&LocalBound, LocalBoundError> {
        self.find_local_bound(Budget::RunTime, Stop(Some(stop)))
    }

    pub(super) fn find_local_bound(
        &self,
        budget: Budget,
        stop: Stop,
    ) -> Result<&LocalBound, LocalBoundError> {
        kept(&self.0.local_bound, budget, stop, || {
            LocalBound::find(self.expression(), self.sense(), budget, stop)
        })
    }

    /// The local model with the highest value, or the lowest for a minimised spec, among those that meet
    /// the side constraints. Its value is the exact local bound of the whole spec. It is `None` if no local
    /// model meets the constraints.
    ///
    /// # Errors
    /// If the search is past its budget.
    pub fn best_local_model(&self) -> Result<Option<&LocalModel>, LocalBoundError> {
        self.best_local_model_within(Budget::RunTime)
    }

    /// Like [`best_local_model`](Self::best_local_model), with a choice of how much work it may take.
    #[doc(hidden)]
    pub fn best_local_model_within(&self, budget: Budget) -> Result<Option<&LocalModel>, LocalBoundError> {
        self.find_local_model(budget, Stop::NEVER)
    }

    /// Like [`best_local_model`](Self::best_local_model), and cancelled as
    /// [`local_bound_until`](Self::local_bound_until) is.
    ///
    /// # Errors
    /// If the search is past its budget, or [`LocalBoundError::Cancelled`].
    pub fn best_local_model_until(&self, stop: &AtomicBool) -> Result<Option<&LocalModel>, LocalBoundError> {
        self.find_local_model(Budget::RunTime, Stop(Some(stop)))
    }

    fn find_local_model(&self, budget: Budget, stop: Stop) -> Result<Option<&LocalModel>, LocalBoundError> {
        kept(&self.0.local_model, budget, stop, || LocalModel::find(self, budget, stop)).map(Option::as_ref)
    }

    /// The deterministic strategies, up to permutation if the expression is symmetric. Side constraints
    /// play no part in it.
    ///
    /// # Errors
    /// Past [`StrategyTable::MAX_ENTRIES`].
    pub fn strategy_table(&self) -> Result<&StrategyTable, LocalBoundError> {
        self.0
            .strategy_table
            .get_or_init(|| StrategyTable::of(self.expression()))
            .as_ref()
            .map_err(Clone::clone)
    }

    /// Checks that the declared bound holds for every local model that meets the side constraints. A bound
    /// that holds but is not attained gives a warning.
    ///
    /// # Errors
    /// If the bound is false, with the true one and a local model that reaches it, or too large to check.
    pub fn check_declared_bound(&self) -> Result<Option<SpecWarning>, SpecError> {
        self.check_declared_bound_within(Budget::RunTime)
    }

    /// Like [`check_declared_bound`](Self::check_declared_bound), with a choice of how much work it may take.
    #[doc(hidden)]
    pub fn check_declared_bound_within(&self, budget: Budget) -> Result<Option<SpecWarning>, SpecError> {
        let Some(declared) = self.declared_bound() else { return Ok(None) };
        let remark = |message: String| SpecError::new(message).or_at(self.0.bound_span.clone());
        let unchecked = |error| remark(format!("this bound cannot be checked: {error}"));
        let stated = format!("{} {declared}", self.sense().relation());
        let holds = |bound: &Surd| match self.sense() {
            Sense::Maximise => bound <= declared,
            Sense::Minimise => bound >= declared,
        };
        let slack = |local: &dyn Display| {
            Some(remark(format!("`{stated}` holds but is not attained: the local bound is {local}")))
        };
        // The bound of the expression alone is a natural one to declare, with side constraints too.
        let plain = self.local_bound_within(budget).map_err(unchecked)?;
        if plain.value() == declared {
            return Ok(None);
        }
        match self.best_local_model_within(budget) {
            Ok(None) => Ok(None),
            Ok(Some(model)) if model.value() == declared => Ok(None),
            Ok(Some(model)) if holds(model.value()) => Ok(slack(model)),
            Ok(Some(model)) => Err(remark(format!(
                "`{stated}` is false: the local bound is {model}, reached by the {} {}",
                if model.mixture().len() == 1 { "strategy" } else { "mixture" },
                model.strategies()
            ))),
            Err(_) if holds(plain.value()) => Ok(slack(&format!("{plain} without the side constraints"))),
            Err(error) => Err(unchecked(error)),
        }
    }
}

/// A result that is computed once. A refusal under a small budget is not kept, as a larger one may succeed,
/// and neither is a search that was cancelled.
fn kept<'a, T>(
    cell: &'a OnceLock<Result<T, LocalBoundError>>,
    budget: Budget,
    stop: Stop,
    compute: impl FnOnce() -> Result<T, LocalBoundError>,
) -> Result<&'a T, LocalBoundError> {
    let result = match cell.get() {
        None if budget == Budget::CompileTime || stop.0.is_some() => match compute() {
            Err(error) if budget == Budget::CompileTime || error == LocalBoundError::Cancelled => {
                return Err(error);
            }
            result => cell.get_or_init(|| result),
        },
        _ => cell.get_or_init(compute),
    };
    result.as_ref().map_err(Clone::clone)
}
