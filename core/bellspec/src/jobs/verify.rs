//! The job of `bellspec verify`.
