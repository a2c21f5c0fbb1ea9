//! The tables that `bell!` emits.
