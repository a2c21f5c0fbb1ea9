//! The job of `bellspec bounds`.
