//! What the axes of a coefficient table mean.

use std::str::FromStr;

use bellspec_data::coefficients::{self, Layout};

use crate::{Error, Notation, Result};

/// Where a table keeps the terms that leave a party out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marginals {
    /// At the first place of each axis. The corner is the constant term.
    First,
    /// At the last place of each axis.
    Last,
    /// Nowhere: every term holds all parties.
    None,
}

impl FromStr for Marginals {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        match word {
            "first" => Ok(Self::First),
            "last" => Ok(Self::Last),
            "none" => Ok(Self::None),
            _ => Err(Error::Invalid(
                "the marginals stand `first` or `last` on each axis, or there are `none`".into(),
            )),
        }
    }
}

/// The meaning of a table's axes, outermost first: for CSV, the rows and then the columns.
#[derive(Clone, Debug)]
pub struct TableLayout(pub(crate) Layout);

impl TableLayout {
    /// Correlators. `axes` names the party of each axis: `"A,B"` if the rows are A's settings.
    ///
    /// # Errors
    /// [`Error::Invalid`] unless `axes` names each party once.
    pub fn correlator(axes: &str, marginals: Marginals) -> Result<Self> {
        Ok(Self::new(Notation::Correlator, axes, marginals)?.outcomes(&[2]))
    }

    /// Collins–Gisin coefficients. Each axis runs over a party's settings, and within each over all its
    /// outcomes but the last. `outcomes` has one number for all parties, or one for each.
    ///
    /// # Errors
    /// [`Error::Invalid`] unless `axes` names each party once.
    pub fn collins_gisin(axes: &str, marginals: Marginals, outcomes: &[usize]) -> Result<Self> {
        Ok(Self::new(Notation::CollinsGisin, axes, marginals)?.outcomes(outcomes))
    }

    /// Joint probabilities. `x`, `y`, `z` are the settings of A, B, C and `a`, `b`, `c` their outcomes;
    /// for any party there are `D.setting` and `D.outcome`. An axis may run over several, the slowest
    /// first, as in `"xa,yb"` or `"A.setting:A.outcome,B.setting:B.outcome"`.
    ///
    /// # Errors
    /// [`Error::Invalid`] unless `axes` names the setting and the outcome of each party once.
    pub fn probability(axes: &str) -> Result<Self> {
        Self::new(Notation::Probability, axes, Marginals::None)
    }

    /// States the number of outcomes, for all parties or for each. An axis over several indices needs it.
    pub fn outcomes(mut self, outcomes: &[usize]) -> Self {
        self.0.outcomes = outcomes.to_vec();
        self
    }

    /// States the number of settings, for all parties or for each. An axis over several parties needs it.
    pub fn settings(mut self, settings: &[usize]) -> Self {
        self.0.settings = settings.to_vec();
        self
    }

    fn new(notation: Notation, axes: &str, marginals: Marginals) -> Result<Self> {
        let marginals = match marginals {
            Marginals::First => coefficients::Marginals::First,
            Marginals::Last => coefficients::Marginals::Last,
            Marginals::None => coefficients::Marginals::None,
        };
        Layout::new(notation, axes, marginals).map(Self).map_err(Error::invalid_contents)
    }
}
