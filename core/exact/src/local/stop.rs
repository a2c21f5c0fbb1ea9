//! How another thread tells a search to give up.

use std::sync::atomic::{AtomicBool, Ordering};

/// The flag that a search watches, if it has one.
#[derive(Clone, Copy)]
pub(super) struct Stop<'a>(pub Option<&'a AtomicBool>);

impl Stop<'_> {
    pub const NEVER: Self = Self(None);

    #[inline]
    pub fn is_requested(self) -> bool {
        self.0.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}
