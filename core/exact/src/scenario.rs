//! Who measures what: the parties, their settings and the number of outcomes of each.
//!
//! Every expression is written in one basis, whose operators are the *letters*. A setting with two
//! outcomes has one letter, its ±1 observable. A setting with d > 2 outcomes has d − 1, the projectors
//! on all outcomes but the last.

use std::fmt;
use std::sync::Arc;

/// A party, counted from 0 and printed as `A`, `B`, ..., `Z`, `AA`, `AB`, ...
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Party(pub usize);

/// One of a party's measurements, counted from 0 and printed from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Setting(pub u16);

/// One party's basis operator: the observable of a two-outcome setting, or else a projector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Letter {
    /// The measurement that it belongs to.
    pub setting: Setting,
    /// The outcome that a projector selects; 0 for an observable.
    pub outcome: u8,
}

/// The shape of a Bell experiment.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Scenario {
    outcomes: Arc<[Vec<u8>]>,
}

/// Why a shape is not a scenario.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ScenarioError {
    /// No party, or too many.
    #[error("a scenario has from 1 to {limit} parties, not {0}", limit = Scenario::MAX_PARTIES)]
    Parties(usize),
    /// A party with no setting, or too many.
    #[error("party {0} needs from 1 to {limit} settings, not {1}", limit = Scenario::MAX_SETTINGS)]
    Settings(Party, usize),
    /// A setting with too few or too many outcomes.
    #[error("{0}{1} needs from 2 to {limit} outcomes, not {2}", limit = Scenario::MAX_OUTCOMES)]
    Outcomes(Party, Setting, usize),
}

impl Scenario {
    /// The most parties in a scenario.
    pub const MAX_PARTIES: usize = 1000;
    /// The most settings of one party.
    pub const MAX_SETTINGS: usize = 1000;
    /// The most outcomes of one setting.
    pub const MAX_OUTCOMES: usize = 64;

    /// A scenario from the number of outcomes of each setting of each party.
    pub fn new(outcomes: &[Vec<usize>]) -> Result<Self, ScenarioError> {
        if !(1..=Self::MAX_PARTIES).contains(&outcomes.len()) {
            return Err(ScenarioError::Parties(outcomes.len()));
        }
        for (party, settings) in outcomes.iter().enumerate() {
            if !(1..=Self::MAX_SETTINGS).contains(&settings.len()) {
                return Err(ScenarioError::Settings(Party(party), settings.len()));
            }
            if let Some(bad) = settings.iter().position(|count| !(2..=Self::MAX_OUTCOMES).contains(count)) {
                return Err(ScenarioError::Outcomes(Party(party), Setting(bad as u16), settings[bad]));
            }
        }
        Ok(Self { outcomes: outcomes.iter().map(|party| party.iter().map(|&d| d as u8).collect()).collect() })
    }

    /// A scenario in which all parties and all settings are alike.
    pub fn uniform(parties: usize, settings: usize, outcomes: usize) -> Result<Self, ScenarioError> {
        if parties > Self::MAX_PARTIES {
            return Err(ScenarioError::Parties(parties));
        }
        if settings > Self::MAX_SETTINGS {
            return Err(ScenarioError::Settings(Party(0), settings));
        }
        Self::new(&vec![vec![outcomes; settings]; parties])
    }

    /// The number of parties.
    pub fn party_count(&self) -> usize {
        self.outcomes.len()
    }

    /// The parties, in order.
    pub fn parties(&self) -> impl ExactSizeIterator<Item = Party> + DoubleEndedIterator + Clone + use<> {
        (0..self.outcomes.len()).map(Party)
    }

    /// A party's settings, in order.
    pub fn settings(&self, party: Party) -> impl ExactSizeIterator<Item = Setting> + Clone + use<> {
        (0..self.outcomes[party.0].len() as u16).map(Setting)
    }

    /// The number of outcomes of a setting.
    pub fn outcomes(&self, party: Party, setting: Setting) -> usize {
        self.outcomes[party.0][usize::from(setting.0)].into()
    }

    /// Whether every setting has two outcomes.
    pub fn is_binary(&self) -> bool {
        self.outcomes.iter().flatten().all(|&count| count == 2)
    }

    /// Whether two parties have the same settings and outcomes.
    pub fn alike(&self, first: Party, second: Party) -> bool {
        self.outcomes[first.0] == self.outcomes[second.0]
    }

    /// The number of outcomes of each setting of each party, as [`Scenario::new`] takes them.
    pub fn shape(&self) -> Vec<Vec<usize>> {
        self.outcomes.iter().map(|party| party.iter().map(|&count| count.into()).collect()).collect()
    }

    /// A party's letters, in increasing order.
    pub fn letters(&self, party: Party) -> impl Iterator<Item = Letter> + Clone + '_ {
        self.settings(party).flat_map(move |setting| {
            (0..self.outcomes(party, setting) as u8 - 1).map(move |outcome| Letter { setting, outcome })
        })
    }

    /// Whether a letter is one of this party's.
    pub fn has_letter(&self, party: Party, letter: Letter) -> bool {
        let outcomes = self.outcomes.get(party.0).and_then(|all| all.get(usize::from(letter.setting.0)));
        outcomes.is_some_and(|&count| letter.outcome < count - 1)
    }

    /// The letter's value when its setting gives `outcome`: ±1 for an observable, else 0 or 1.
    pub fn letter_value(&self, party: Party, letter: Letter, outcome: usize) -> i8 {
        match self.outcomes(party, letter.setting) {
            2 if outcome == 0 => 1,
            2 => -1,
            _ => (usize::from(letter.outcome) == outcome).into(),
        }
    }

    /// A letter as a spec writes it: `A1`, or `P(A1=0)`.
    pub fn letter_name(&self, party: Party, letter: Letter) -> String {
        match self.outcomes(party, letter.setting) {
            2 => format!("{party}{}", letter.setting),
            _ => format!("P({party}{}={})", letter.setting, letter.outcome),
        }
    }
}

impl Letter {
    /// The ±1 observable of a two-outcome setting.
    pub const fn observable(setting: Setting) -> Self {
        Self { setting, outcome: 0 }
    }
}

impl Party {
    /// The party of a name in capitals: the inverse of printing.
    pub fn from_name(name: &str) -> Option<Self> {
        let ordinal = name.bytes().try_fold(0usize, |ordinal, byte| {
            let digit = byte.is_ascii_uppercase().then(|| usize::from(byte - b'A') + 1)?;
            ordinal.checked_mul(26)?.checked_add(digit)
        })?;
        ordinal.checked_sub(1).map(Self)
    }
}

impl fmt::Display for Party {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 >= 26 {
            write!(out, "{}", Party(self.0 / 26 - 1))?;
        }
        write!(out, "{}", char::from(b'A' + (self.0 % 26) as u8))
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", usize::from(self.0) + 1)
    }
}
