//! The job of `bellspec certify`.
