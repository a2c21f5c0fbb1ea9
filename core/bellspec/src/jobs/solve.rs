//! The job of `bellspec solve`.
