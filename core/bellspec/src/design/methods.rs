//! The choice between the paper's symmetric design and the search for each party's own measurements.

use super::general::{Choice, General};
use super::options::DesignOptions;
use super::result::Design;
use super::target::{self, Target};
use super::{LEAST_VIOLATION, symmetric};
use crate::{Error, Result, State};

/// A symmetric inequality is shorter and far cheaper to certify, so it is given up only for this share more of Q/L.
const WORTHWHILE: f64 = 0.01;

/// The methods that suit a state and the options.
pub(super) enum Methods<'a> {
    Symmetric(Target),
    General(General<'a>),
    Both(Target, General<'a>),
}

impl<'a> Methods<'a> {
    pub fn new(state: &'a State, options: &'a DesignOptions<'a>) -> Result<Self> {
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
                "{}, design needs a state {need}, such as w({qubits}){}",
                if options.symmetric { "with the option `symmetric`".into() } else { past_limit() },
                if options.symmetric { "" } else { ", or one that is written as a graph state" }
            ))),
            Err(_) => General::new(state, options).map(Self::General),
        }
    }

    /// The design with the highest Q/L, and its measurements as the general search has them, if it is that one's.
    pub fn for_ratio(&self, state: &State, options: &DesignOptions) -> Result<(Design, Option<Choice>)> {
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
