//! The job of `bellspec plan`.
