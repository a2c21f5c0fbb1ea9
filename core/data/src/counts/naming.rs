//! The conventions by which a file may name settings and outcomes.

use bellspec_exact::{Party, Setting, Spec};

use super::label::{setting_token, token};
use super::options::Options;
use super::record::OTHER_SETTING;
use crate::{Error, Result};

/// One way to turn tokens into numbers from 0.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Naming {
    /// Whole numbers, from this one up.
    From(usize),
    /// +1 and −1, or + and −.
    Signs,
    /// The party's letter with primes: a, a′, a″.
    Primes,
    /// X, Y and Z. For each party and setting, its letter and whether the spec has a minus sign before it.
    Paulis(Vec<Vec<Option<(char, bool)>>>),
    /// The user's names for each party.
    Names(Vec<Vec<String>>),
}

/// What a token stands for.
#[derive(Clone, Copy)]
pub(super) struct Meaning {
    pub number: usize,
    /// Whether the outcomes of this setting are exchanged.
    pub negated: bool,
}

impl Naming {
    /// The conventions for settings that the options leave open.
    pub fn for_settings(spec: &Spec, options: &Options) -> Result<Vec<Self>> {
        let parties = spec.scenario().party_count();
        Ok(match (&options.setting_names, options.first_setting) {
            (Some(names), _) => {
                vec![Self::Names(Self::given(names, parties, "the option `setting_names`", setting_token)?)]
            }
            (None, Some(first)) => vec![Self::From(first)],
            (None, None) if options.skip_other_settings => {
                return Err(Error::malformed(
                    "the option `skip_other_settings` needs the option `first_setting` or the option `setting_names`",
                ));
            }
            (None, None) => vec![Self::From(0), Self::From(1), Self::Primes, Self::paulis(spec)],
        })
    }

    /// The conventions for outcomes that the options leave open.
    pub fn for_outcomes(spec: &Spec, options: &Options) -> Result<Vec<Self>> {
        let parties = spec.scenario().party_count();
        Ok(match &options.outcome_names {
            Some(names) => {
                vec![Self::Names(Self::given(names, parties, "the option `outcome_names`", |_, name| {
                    token(name)
                })?)]
            }
            None if spec.scenario().is_binary() => vec![Self::From(0), Self::Signs, Self::From(1)],
            None => vec![Self::From(0), Self::From(1)],
        })
    }

    /// The names of an option, as `spell` makes tokens of them.
    pub fn given(
        names: &[Vec<String>],
        parties: usize,
        option: &str,
        spell: fn(Party, &str) -> String,
    ) -> Result<Vec<Vec<String>>> {
        if names.len() != 1 && names.len() != parties {
            return Err(Error::malformed(format!("{option} needs one list, or {parties} separated by `;`")));
        }
        let own = |party: Party| {
            let own: Vec<String> =
                names[party.0 % names.len()].iter().map(|name| spell(party, name.trim())).collect();
            match (0..own.len()).find(|&place| own[..place].contains(&own[place])) {
                Some(place) => Err(Error::malformed(format!("{option} has `{}` twice", own[place]))),
                None => Ok(own),
            }
        };
        (0..parties).map(Party).map(own).collect()
    }

    /// The spec's measurements that are Paulis. A letter that fits two settings of a party names neither.
    pub fn paulis(spec: &Spec) -> Self {
        let letter = |bloch: [f64; 3]| {
            let axis = bloch.iter().position(|component| component.abs() > 1.0 - 1e-12)?;
            Some((['x', 'y', 'z'][axis], bloch[axis] < 0.0))
        };
        let all = |party: Party| -> Vec<Option<(char, bool)>> {
            match spec.measurements() {
                Some(measurements) => {
                    measurements[party.0].iter().map(|measurement| letter(measurement.bloch())).collect()
                }
                None if spec.state().is_none() && spec.scenario().settings(party).len() == 2 => {
                    vec![Some(('z', false)), Some(('x', false))]
                }
                None => Vec::new(),
            }
        };
        let unique = |all: Vec<Option<(char, bool)>>| {
            let uses = |letter: char| all.iter().flatten().filter(|other| other.0 == letter).count();
            all.iter().map(|pauli| pauli.filter(|(letter, _)| uses(*letter) == 1)).collect()
        };
        Self::Paulis(spec.scenario().parties().map(all).map(unique).collect())
    }

    /// The meaning of a party's token, if it is one of the first `limit`, or a Pauli that the spec lacks.
    pub fn meaning(&self, party: Party, token: &str, limit: usize) -> Option<Meaning> {
        let number = match self {
            Self::From(first) => token.parse::<usize>().ok()?.checked_sub(*first)?,
            Self::Signs => {
                [["1", "+"], ["-1", "-"]].iter().position(|spellings| spellings.contains(&token))?
            }
            Self::Primes => {
                let primes = token.strip_prefix(&party.to_string().to_lowercase())?;
                primes.bytes().all(|byte| byte == b'\'').then_some(primes.len())?
            }
            Self::Names(names) => names[party.0].iter().position(|name| name == token)?,
            Self::Paulis(paulis) => {
                let letter = token.parse::<char>().ok().filter(|letter| "xyzi".contains(*letter))?;
                let found = paulis[party.0].iter().enumerate().find_map(|(number, pauli)| {
                    pauli.filter(|pauli| pauli.0 == letter).map(|(_, negated)| Meaning { number, negated })
                });
                return found.or(Some(Meaning::OTHER));
            }
        };
        (number < limit).then_some(Meaning { number, negated: false })
    }

    /// The convention in words, to follow "settings" or "outcomes".
    pub fn describe(&self) -> String {
        match self {
            Self::From(first) => format!("counted from {first}"),
            Self::Signs => "written +1 and -1".into(),
            Self::Primes => "counted by their primes".into(),
            Self::Names(names) => {
                format!("named, in order, {}", by_party(names.iter().map(|own| own.join(", ")).collect()))
            }
            Self::Paulis(paulis) => {
                let entry = |(setting, pauli): (usize, &Option<(char, bool)>)| {
                    let (letter, negated) = (*pauli)?;
                    let remark = if negated { " with its outcomes exchanged" } else { "" };
                    Some(format!("{} is {}{remark}", letter.to_ascii_uppercase(), setting + 1))
                };
                let list = |own: &Vec<_>| {
                    own.iter().enumerate().filter_map(entry).reduce(|list, next| list + ", " + &next)
                };
                let lists = paulis.iter().map(|own| list(own).unwrap_or("none is X, Y or Z".into()));
                format!("matched to the spec's measurements ({})", by_party(lists.collect()))
            }
        }
    }
}

/// One list if the parties share it, and else each party's own.
pub(super) fn by_party(lists: Vec<String>) -> String {
    const SHOWN: usize = 8;
    let own = |(party, list): (usize, &String)| format!("{}: {list}", Party(party));
    match &lists[..] {
        [first, rest @ ..] if rest.iter().all(|list| list == first) => first.clone(),
        _ if lists.len() > SHOWN => {
            let first: Vec<_> = lists.iter().enumerate().take(SHOWN / 2).map(own).collect();
            format!("{}; and so on for {} more parties", first.join("; "), lists.len() - first.len())
        }
        _ => lists.iter().enumerate().map(own).collect::<Vec<_>>().join("; "),
    }
}

impl Meaning {
    /// A setting that the spec does not have.
    pub const OTHER: Self = Self { number: OTHER_SETTING.0 as usize, negated: false };

    pub fn setting(self) -> Setting {
        Setting(self.number as u16)
    }
}
