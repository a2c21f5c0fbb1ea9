//! What every job hands back: its result, and what the user should know about it.

use std::fmt;
use std::ops::Deref;
use std::sync::{Mutex, PoisonError};

use serde::Serialize;

use crate::{Progress, Result};

/// A job's result with its warnings. It dereferences to the result, and prints as the result does.
#[derive(Clone, Debug, Serialize)]
pub struct Answer<T> {
    #[serde(flatten)]
    result: T,
    warnings: Vec<String>,
    #[serde(skip)]
    passed: bool,
}

impl<T> Answer<T> {
    /// Runs a job. Whatever it hands to [`Progress::warning`] becomes a warning of the answer.
    pub(super) fn of(progress: &dyn Progress, job: impl FnOnce(&dyn Progress) -> Result<T>) -> Result<Self> {
        progress.proceed()?;
        let listener = Listener { outer: progress, warnings: Mutex::default() };
        let result = job(&listener);
        // A job may go on past a step that failed, and must not take a cancelled step for such a one.
        progress.proceed()?;
        let warnings = listener.warnings.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(Self { result: result?, warnings, passed: true })
    }

    /// Marks an answer that reports a failed check.
    pub(super) fn failed_if(mut self, failed: impl FnOnce(&T) -> bool) -> Self {
        self.passed &= !failed(&self.result);
        self
    }

    /// What is doubtful in the input or in the result. Show these with the result.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// False if the answer is that a check failed, as for a certificate that is not valid.
    pub fn passed(&self) -> bool {
        self.passed
    }

    /// The result alone.
    pub fn into_result(self) -> T {
        self.result
    }
}

impl<T> Deref for Answer<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.result
    }
}

impl<T: fmt::Display> fmt::Display for Answer<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.result.fmt(out)
    }
}

/// Keeps the warnings, each once, and passes on the rest.
struct Listener<'a> {
    outer: &'a dyn Progress,
    warnings: Mutex<Vec<String>>,
}

impl Progress for Listener<'_> {
    fn stage(&self, name: &str, steps: Option<u64>) {
        self.outer.stage(name, steps);
    }

    fn reached(&self, steps: u64) {
        self.outer.reached(steps);
    }

    fn notice(&self, message: &str) {
        self.outer.notice(message);
    }

    fn warning(&self, message: &str) {
        let mut warnings = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        if !warnings.iter().any(|known| known == message) {
            warnings.push(message.to_owned());
        }
    }

    fn is_cancelled(&self) -> bool {
        self.outer.is_cancelled()
    }
}
