//! The data that several jobs read, and how to analyse them.
