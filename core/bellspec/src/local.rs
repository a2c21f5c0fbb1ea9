//! The local bound, with signs of life while a long search runs, and a way to cancel it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use crate::{LocalBound, LocalBoundError, LocalModel, Progress, Result, Spec};

/// How often in a second the listener is asked whether to stop.
const POLLS_PER_SECOND: u64 = 20;

/// [`Spec::local_bound`] for a search that may be long: it tells `progress` of each second that it takes, and
/// stops when that cancels it. Side constraints play no part in it.
///
/// # Errors
/// [`Error::TooLarge`](crate::Error::TooLarge) if the search is past its budget, and
/// [`Error::Cancelled`](crate::Error::Cancelled).
pub fn local_bound<'a>(spec: &'a Spec, progress: &dyn Progress) -> Result<&'a LocalBound> {
    watched(progress, |stop| spec.local_bound_until(stop))
}

/// The same for [`Spec::best_local_model`], which keeps to the side constraints.
pub(crate) fn best_local_model<'a>(
    spec: &'a Spec,
    progress: &dyn Progress,
) -> Result<Option<&'a LocalModel>> {
    watched(progress, |stop| spec.best_local_model_until(stop))
}

fn watched<T>(
    progress: &dyn Progress,
    search: impl FnOnce(&AtomicBool) -> Result<T, LocalBoundError>,
) -> Result<T> {
    progress.proceed()?;
    let (running, watch) = mpsc::channel::<()>();
    let stop = &AtomicBool::new(false);
    let found = thread::scope(|scope| {
        // If no thread can be started, the search runs to its end in silence.
        let _ = thread::Builder::new().spawn_scoped(scope, move || {
            let pause = Duration::from_millis(1000 / POLLS_PER_SECOND);
            for poll in (1..).take_while(|_| watch.recv_timeout(pause) == Err(RecvTimeoutError::Timeout)) {
                if progress.is_cancelled() {
                    return stop.store(true, Ordering::Relaxed);
                }
                if poll == POLLS_PER_SECOND {
                    progress.stage("searching the deterministic strategies", None);
                }
                if poll % POLLS_PER_SECOND == 0 {
                    progress.reached(poll / POLLS_PER_SECOND);
                }
            }
        });
        let found = search(stop);
        drop(running);
        found
    });
    progress.proceed()?;
    Ok(found?)
}
