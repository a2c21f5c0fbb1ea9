//! The library, end to end.

mod catalogue;
mod certificates;
mod classify;
mod compiled;
mod curve;
mod data_files;
mod design;
mod extraction;
mod fidelity;
mod forms;
mod given;
mod ideal;
mod invariance;
mod jobs;
mod language;
mod linear_data;
mod local_bounds;
mod no_signalling;
mod npa;
mod oracle;
mod qudits;
mod see_saw;
mod statistics;
mod tables;
mod training;
mod truth;
