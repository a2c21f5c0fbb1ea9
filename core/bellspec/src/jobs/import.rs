//! The job of `bellspec import`.
