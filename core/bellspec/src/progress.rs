//! How long work tells its caller that it is alive, and how the caller stops it.

use crate::{Error, Result};

/// A listener for long work. Every method does nothing by default.
pub trait Progress: Sync {
    /// A new stage begins, of `steps` steps if that is known.
    fn stage(&self, _name: &str, _steps: Option<u64>) {}

    /// The current stage has done `steps` steps in all.
    fn reached(&self, _steps: u64) {}

    /// Something that the user should know before the work ends, such as how long it will take.
    fn notice(&self, _message: &str) {}

    /// Something doubtful in the input, which did not stop the work.
    fn warning(&self, _message: &str) {}

    /// Whether the work should stop. Long work asks between its steps, from any thread, and then fails with
    /// [`Error::Cancelled`]. Once this has said yes, it must go on saying so.
    fn is_cancelled(&self) -> bool {
        false
    }
}

impl dyn Progress + '_ {
    /// Fails if the work has been cancelled.
    pub(crate) fn proceed(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}

/// The listener that ignores everything.
#[derive(Clone, Copy, Debug, Default)]
pub struct Silent;

impl Progress for Silent {}

/// Passes on a request to stop and what the user must read, but not the stages of the work.
#[cfg(feature = "solvers")]
pub(crate) struct WithoutStages<'a>(pub &'a dyn Progress);

#[cfg(feature = "solvers")]
impl Progress for WithoutStages<'_> {
    fn notice(&self, message: &str) {
        self.0.notice(message);
    }

    fn warning(&self, message: &str) {
        self.0.warning(message);
    }

    fn is_cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}
