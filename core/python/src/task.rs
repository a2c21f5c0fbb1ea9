//! Work on threads of its own, which Python watches without holding its lock, and can cancel.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use bellspec::{Error, Progress, Result};
use bellspec_cli::Output;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::answer::Answer;
use crate::errors::{ComputationError, raised, with_keywords};

/// As much as the main thread of the command has.
const STACK_BYTES: usize = 8 << 20;

/// What work comes to.
pub enum Done {
    Answer(Output),
    Text(String),
}

/// Work that has been started.
#[pyclass(frozen, module = "bellspec._native")]
pub struct Task(Arc<Shared>);

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    ended: Condvar,
    cancelled: AtomicBool,
}

#[derive(Default)]
struct State {
    stage: String,
    step: u64,
    steps: Option<u64>,
    notices: Vec<String>,
    warnings: Vec<String>,
    outcome: Option<Result<Done>>,
}

/// Locks a mutex. None here is held while its contents are half changed, so poison does not matter.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Task {
    pub fn start(work: impl FnOnce(&dyn Progress) -> Result<Done> + Send + 'static) -> PyResult<Self> {
        let shared = Arc::new(Shared::default());
        let task = Self(Arc::clone(&shared));
        let run = move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| in_own_pool(|| work(&*shared))));
            locked(&shared.state).outcome = Some(outcome.unwrap_or_else(|panic| {
                let text = panic.downcast_ref::<String>().map(String::as_str);
                let why = text.or(panic.downcast_ref().copied()).unwrap_or("no reason is given");
                Err(Error::Failed(format!("this is a bug in bellspec: {why}")))
            }));
            shared.ended.notify_all();
        };
        let started = thread::Builder::new().stack_size(STACK_BYTES).spawn(run);
        started.map_err(|error| ComputationError::new_err(format!("no thread could be started: {error}")))?;
        Ok(task)
    }
}

/// A global pool would not survive a fork, as `multiprocessing` makes one, and a job in the child would hang.
fn in_own_pool<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    match rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build() {
        Ok(pool) => pool.install(work),
        Err(_) => {
            bellspec::sdp::start_threads();
            work()
        }
    }
}

#[pymethods]
impl Task {
    /// Waits for at most this long, and says whether the work has ended.
    fn wait(&self, py: Python<'_>, milliseconds: u64) -> bool {
        let Shared { state, ended, .. } = &*self.0;
        py.detach(|| {
            let patience = Duration::from_millis(milliseconds);
            let waited = ended.wait_timeout_while(locked(state), patience, |state| state.outcome.is_none());
            waited.unwrap_or_else(PoisonError::into_inner).0.outcome.is_some()
        })
    }

    /// The name of the stage, the steps that are done, and the steps in all if they are known.
    fn stage(&self) -> (String, u64, Option<u64>) {
        let state = locked(&self.0.state);
        (state.stage.clone(), state.step, state.steps)
    }

    /// The notices since the last call.
    fn notices(&self) -> Vec<String> {
        std::mem::take(&mut locked(&self.0.state).notices)
    }

    /// The warnings of work that is no job. A job has its own in its answer.
    fn warnings(&self) -> Vec<String> {
        std::mem::take(&mut locked(&self.0.state).warnings)
    }

    /// Asks the work to stop at its next step.
    fn cancel(&self) {
        self.0.cancelled.store(true, Ordering::Relaxed);
    }

    /// Hands over what the work came to, once it has ended.
    fn result(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        let outcome = locked(&self.0.state).outcome.take();
        match outcome.ok_or_else(|| ComputationError::new_err("the work has not ended"))? {
            Ok(Done::Answer(output)) => Answer::new(output).into_py_any(py),
            Ok(Done::Text(text)) => text.into_py_any(py),
            Err(error) => Err(raised(&error)),
        }
    }
}

impl Progress for Shared {
    fn stage(&self, name: &str, steps: Option<u64>) {
        let mut state = locked(&self.state);
        (state.stage, state.step, state.steps) = (name.into(), 0, steps);
    }

    fn reached(&self, steps: u64) {
        locked(&self.state).step = steps;
    }

    fn notice(&self, message: &str) {
        locked(&self.state).notices.push(with_keywords(message));
    }

    fn warning(&self, message: &str) {
        locked(&self.state).warnings.push(with_keywords(message));
    }

    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}
