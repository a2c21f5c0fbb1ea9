//! The job of `bellspec simulate`.
