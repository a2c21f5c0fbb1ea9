//! The job of `bellspec curve`.
