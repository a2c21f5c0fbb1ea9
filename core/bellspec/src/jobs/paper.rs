//! The job of `bellspec paper`.
