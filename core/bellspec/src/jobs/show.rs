//! The job of `bellspec show`.
