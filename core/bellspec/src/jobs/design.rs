//! The job of `bellspec design`.
