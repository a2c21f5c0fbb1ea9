//! One function for each job, from a request to a typed result.
//!
//! These are the commands of the command line, which only builds the request and shows the result. A
//! request's fields are named as the flags are, and hold their defaults once it is made with `new`. A result
//! prints as the command's text, and serialises as its JSON.
//!
//! Every job reports to a [`Progress`](crate::Progress), which can also cancel it.

mod answer;
mod bounds;
mod certify;
mod classify;
mod curve;
mod data;
mod design;
mod export;
mod import;
mod list;
mod measured;
mod paper;
mod plan;
mod request;
mod schedule;
mod show;
mod simulate;
mod solve;
mod value;
mod verify;

pub use self::answer::Answer;
pub use self::bounds::*;
pub use self::certify::*;
pub use self::classify::*;
pub use self::curve::*;
pub use self::data::*;
pub use self::design::*;
pub use self::export::*;
pub use self::import::*;
pub use self::list::*;
pub use self::measured::*;
pub use self::paper::*;
pub use self::plan::*;
pub use self::request::{Extracting, Solving, SpecSource};
pub use self::schedule::*;
pub use self::show::*;
pub use self::simulate::*;
pub use self::solve::*;
pub use self::value::BellValue;
pub use self::verify::*;
