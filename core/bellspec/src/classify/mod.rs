//! Is a behaviour local, and is it quantum?
//!
//! `locality` solves the linear program over local models, and `quantum` climbs the NPA hierarchy and looks for a
//! strategy. Both take intervals. `exact`, `estimates` and `counts` turn the three kinds of data into those, and
//! say what follows.

mod arithmetic;
mod counts;
mod estimates;
mod exact;
mod fit;
mod locality;
mod model;
mod pooled;
mod quantum;
mod realisation;
mod simplex;
mod table;
mod verdict;
mod witness;

pub(crate) use self::counts::of_counts;
pub(crate) use self::estimates::of_estimates;
pub(crate) use self::exact::of_exact_data;
pub(crate) use self::locality::Mixture;
pub(crate) use self::quantum::{Exclusion, Quantumness};
pub(crate) use self::realisation::measurements_for;
pub use self::realisation::{PureStrategy, Realisation};
pub(crate) use self::verdict::{Local, Verdict, Violation};
