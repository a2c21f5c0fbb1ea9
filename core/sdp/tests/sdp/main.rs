//! The solvers and the file formats, through the public interface.

mod backends;
mod files;
mod fuzz;
mod moments;
mod problems;
mod rays;
mod solver;
