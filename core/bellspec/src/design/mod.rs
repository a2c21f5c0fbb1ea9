//! From a state to an inequality: the two-setting inequality with the highest ratio Q/L of quantum to local value
//! among those that are maximal on a given real state.
//!
//! The method is that of Pál, Vértesi and Navascués, "Device-independent tomography of multipartite quantum states",
//! section II. `symmetric` follows it to the letter, and `general` gives each party its own measurements.

mod checks;
mod conditions;
mod equations;
mod exact;
mod general;
mod graph;
mod methods;
mod noisy;
mod options;
mod program;
mod result;
mod scan;
mod symmetric;
mod target;
mod ties;
mod visibility;

pub use self::checks::{Check, Verdict};
use self::methods::Methods;
pub use self::options::DesignOptions;
pub use self::result::Design;
pub(crate) use self::result::listed;
pub use self::visibility::{RobustDesign, design_for_visibility};
use crate::{Result, State};

/// A ratio Q/L that exceeds 1 by less than this is no violation.
const LEAST_VIOLATION: f64 = 1e-7;

/// Designs an inequality for a state of qubits that is real, or that local unitaries make real.
///
/// Each party gets two orthogonal measurements in a plane in which the state is real, chosen for the highest Q/L at
/// which no other state does as well. They are not orthogonal if the options say so, or if nothing else gives a
/// violation. A symmetric real state keeps the [symmetric](Design::is_symmetric) design unless that fails a check or
/// the search gains 1%. If the amplitudes miss a real state by no more than their rounding, the spec has that real
/// state in their place.
///
/// A graph state that is too large for that gets a sparse inequality, which is certified by patches.
///
/// Use it to get a self-test for a state that the catalogue lacks. Under known noise,
/// [`design_for_visibility`] can certify more. Finding no violation is no error: [`Design::spec`] is then `None`.
///
/// # Errors
/// [`Error::Unsupported`](crate::Error::Unsupported) for qudits, for a state with no real form, and past
/// [`Design::MAX_GENERAL_QUBITS`] for one that is neither a graph state nor symmetric and real.
/// [`Error::TooLarge`](crate::Error::TooLarge) past [`Design::MAX_QUBITS`],
/// [`Error::Invalid`](crate::Error::Invalid) for one qubit or for options that leave no term,
/// [`Error::BadOption`](crate::Error::BadOption) for options that conflict, [`Error::Failed`](crate::Error::Failed)
/// if the linear program is not solved, and [`Error::Cancelled`](crate::Error::Cancelled).
///
/// ```
/// use bellspec::{DesignOptions, State, design};
///
/// let mermin = design(&State::parse("|000> + i*|111>")?, &DesignOptions::default())?;
/// assert_eq!(mermin.ratio(), 2.0);
/// # Ok::<(), bellspec::Error>(())
/// ```
pub fn design(state: &State, options: &DesignOptions) -> Result<Design> {
    if graph::is_for(state) {
        return graph::design(state, options);
    }
    Ok(Methods::new(state, options)?.for_ratio(state, options)?.0)
}
