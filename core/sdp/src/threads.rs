//! A pool of threads that is sure to exist.
//!
//! Left to itself, rayon panics if one of its threads cannot start, as happens under the `ulimit -v` or the
//! `ulimit -u` of a batch system, and it cannot try again. So the threads are started here first, and rayon is given
//! those that there are.

use std::sync::{OnceLock, mpsc};
use std::{env, io, thread};

use rayon::{ThreadBuilder, ThreadPoolBuilder};

use crate::memory::ProcessLimits;

const STACK_BYTES: u64 = 2 << 20;
/// The address space that the GNU allocator reserves for each thread.
const ARENA_BYTES: u64 = 64 << 20;

/// Makes sure that rayon can work from this thread, and gives its number of threads. Call it before a parallel
/// loop: it costs nothing after the first time.
///
/// A pool that the caller has set up is left as it is. Where no second thread can be had, the calling thread does
/// all the work.
#[doc(hidden)]
pub fn start_threads() -> usize {
    static HAS_GLOBAL_POOL: OnceLock<bool> = OnceLock::new();
    if rayon::current_thread_index().is_none() && !*HAS_GLOBAL_POOL.get_or_init(start_global_pool) {
        // This thread stays the pool's one worker for as long as it lives.
        std::mem::forget(ThreadPoolBuilder::new().num_threads(1).use_current_thread().build());
    }
    rayon::current_num_threads()
}

fn start_global_pool() -> bool {
    let mut idle: Vec<_> = (0..wanted().min(affordable())).map_while(|_| start_idle_thread()).collect();
    if idle.is_empty() {
        return false;
    }
    let builder = ThreadPoolBuilder::new().num_threads(idle.len()).spawn_handler(|worker| {
        let sent = idle.pop().and_then(|thread| thread.send(worker).ok());
        sent.ok_or_else(|| io::Error::other("a thread has ended"))
    });
    // This fails where the pool exists already, and then the idle threads end.
    let _ = builder.build_global();
    true
}

/// A thread that waits to be made a worker.
fn start_idle_thread() -> Option<mpsc::Sender<ThreadBuilder>> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || receiver.recv().map(ThreadBuilder::run)).ok()?;
    Some(sender)
}

/// The number that rayon would choose.
fn wanted() -> usize {
    let asked = env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok());
    let cores = || thread::available_parallelism().map_or(1, usize::from);
    asked.filter(|&count| count > 0).unwrap_or_else(cores).min(rayon::max_num_threads())
}

/// The number that leaves three quarters of this process's allowance to the work.
fn affordable() -> usize {
    let left = ProcessLimits::left();
    let counts = [(left.address_space, STACK_BYTES + ARENA_BYTES), (left.data, STACK_BYTES)];
    let count = counts.into_iter().filter_map(|(left, each)| Some(left? / 4 / each)).min();
    count.and_then(|count| count.try_into().ok()).unwrap_or(usize::MAX)
}
