//! The command line, run as its users run it.

mod certify;
mod classify;
mod completions;
mod curve;
mod design;
mod experiment;
mod laboratory;
mod manual;
mod other_solvers;
mod paper;
mod qudits;
mod sandbox;
mod solve;
mod specs;
