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
use self::general::General;
pub use self::options::DesignOptions;
pub use self::result::Design;
pub(crate) use self::result::listed;
use self::target::Target;
pub use self::visibility::{RobustDesign, design_for_visibility};
use crate::{Error, Result, State};

/// A ratio Q/L that exceeds 1 by less than this is no violation.
const LEAST_VIOLATION: f64 = 1e-7;
/// A symmetric inequality is shorter and far cheaper to certify, so it is given up only for this share more of Q/L.
const WORTHWHILE: f64 = 0.01;

/// Designs an inequality for a state of qubits that is real, or that local unitaries make real.
///
/// Each party gets two orthogonal measurements in a plane in which the state is real, chosen for the highest Q/L at
/// which no other state does as well. They are not orthogonal if the options say so, or if nothing else gives a
/// violation. A symmetric real state keeps the [symmetric](Design::is_symmetric) design unless that fails a check or
/// the search gains 1%. If the amplitudes miss a real state by no more than their rounding, the spec has that real
/// state in their place.
///
/// Use it to get a self-test for a state that the catalogue lacks. Under known noise,
/// [`design_for_visibility`] can certify more. Finding no violation is no error: [`Design::spec`] is then `None`.
///
/// # Errors
/// [`Error::Unsupported`] for qudits, for a state with no real form, and past [`Design::MAX_GENERAL_QUBITS`] for one
/// that is not symmetric and real. [`Error::TooLarge`] past [`Design::MAX_QUBITS`], [`Error::Invalid`] for one qubit
/// or for options that leave no term, [`Error::BadOption`] for options that conflict, [`Error::Failed`] if the linear
/// program is not solved, and [`Error::Cancelled`].
///
/// ```
/// use bellspec::{DesignOptions, State, design};
///
/// let mermin = design(&State::parse("|000> + i*|111>")?, &DesignOptions::default())?;
/// assert_eq!(mermin.ratio(), 2.0);
/// # Ok::<(), bellspec::Error>(())
/// ```
pub fn design(state: &State, options: &DesignOptions) -> Result<Design> {
    Ok(Methods::new(state, options)?.for_ratio(state, options)?.0)
}

/// The methods that suit a state and the options.
enum Methods<'a> {
    Symmetric(Target),
    General(General<'a>),
    Both(Target, General<'a>),
}

impl<'a> Methods<'a> {
    fn new(state: &'a State, options: &'a DesignOptions<'a>) -> Result<Self> {
        target::check(state)?;
        options.check()?;
        let (qubits, limit) = (state.qubits(), Design::MAX_GENERAL_QUBITS);
        let past_limit = || format!("for more than {limit} qubits");
        let keeps_to_paper = options.symmetric || options.angle_over_pi.is_some() || options.exchangeable;
        match Target::new(state) {
            _ if qubits > limit && options.non_orthogonal => {
                Err(Error::option("non_orthogonal", format!("there is no such search {}", past_limit())))
            }
            Ok(target) if qubits > limit || (keeps_to_paper && !options.non_orthogonal) => {
                Ok(Self::Symmetric(target))
            }
            Ok(target) => Ok(Self::Both(target, General::new(state, options)?)),
            Err(need) if qubits > limit || options.symmetric => Err(Error::Unsupported(format!(
                "{}, design needs a state {need}, such as w({qubits})",
                if options.symmetric { "with the option `symmetric`".into() } else { past_limit() }
            ))),
            Err(_) => General::new(state, options).map(Self::General),
        }
    }

    /// The design with the highest Q/L, and its measurements as the general search has them, if it is that one's.
    fn for_ratio(&self, state: &State, options: &DesignOptions) -> Result<(Design, Option<general::Choice>)> {
        let (paper, general) = match self {
            Self::Symmetric(target) => return Ok((symmetric::design(state, target, options)?, None)),
            Self::General(general) => (None, general),
            Self::Both(target, general) => (Some(symmetric::design(state, target, options)?), general),
        };
        let holds = |design: &Design| design.spec.is_some() && !design.fails_a_check();
        let floor =
            paper.as_ref().filter(|paper| holds(paper)).map_or(1.0, |paper| paper.ratio * (1.0 + WORTHWHILE));
        let found = general.best_ratio(floor)?;
        Ok(match paper {
            Some(paper) if found.ratio() <= floor + LEAST_VIOLATION => (paper, None),
            paper => match (paper, general.design(&found)?) {
                (Some(paper), design) if paper.spec.is_some() && !holds(&design) => (paper, None),
                (_, design) => (design, Some(found.choice())),
            },
        })
    }
}
