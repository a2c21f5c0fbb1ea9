//! Progress on standard error: a bar on a terminal, and a line now and then in a log.

use std::io::IsTerminal;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use bellspec::Progress;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::output::{to_stderr, with_flags};

/// Work shorter than this shows no bar on a terminal.
const QUIET_START: Duration = Duration::from_millis(500);
/// A log keeps its lines, so it gets none for work shorter than this, and one in each such time after it.
const LOG_INTERVAL: Duration = Duration::from_secs(8);

pub struct Terminal {
    bar: ProgressBar,
    interactive: bool,
    next_report: Mutex<Instant>,
}

impl Terminal {
    pub fn new() -> Self {
        let interactive = std::io::stderr().is_terminal();
        let first_report = Instant::now() + if interactive { QUIET_START } else { LOG_INTERVAL };
        Self { bar: ProgressBar::hidden(), interactive, next_report: Mutex::new(first_report) }
    }

    /// Clears the bar.
    pub fn finish(self) {
        self.bar.finish_and_clear();
    }

    fn report(&self) {
        let Ok(mut due) = self.next_report.try_lock() else { return };
        if Instant::now() < *due {
            return;
        }
        *due = Instant::now() + LOG_INTERVAL;
        if !self.interactive {
            let total = self.bar.length().map(|total| format!(" of {total}")).unwrap_or_default();
            to_stderr(&format!("{}: step {}{total}", self.bar.message(), self.bar.position()));
        } else if self.bar.is_hidden() {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
            // The ticker is a thread, and its start would panic where none can start.
            if std::thread::Builder::new().spawn(|| ()).is_ok_and(|thread| thread.join().is_ok()) {
                self.bar.enable_steady_tick(Duration::from_millis(120));
            }
        }
    }
}

impl Progress for Terminal {
    fn stage(&self, name: &str, steps: Option<u64>) {
        let template = match steps {
            Some(_) => "{msg} {bar:30} {percent}%, {eta} left",
            None => "{spinner} {msg}, step {pos}, {elapsed}",
        };
        if let Ok(style) = ProgressStyle::with_template(template) {
            self.bar.set_style(style);
        }
        match steps {
            Some(steps) => self.bar.set_length(steps),
            None => self.bar.unset_length(),
        }
        self.bar.set_message(name.to_owned());
        self.bar.reset();
        self.report();
    }

    fn reached(&self, steps: u64) {
        self.bar.set_position(steps);
        self.report();
    }

    fn notice(&self, message: &str) {
        self.bar.suspend(|| to_stderr(&format!("note: {}", with_flags(message))));
    }
}
