//! The job of `bellspec export`.
