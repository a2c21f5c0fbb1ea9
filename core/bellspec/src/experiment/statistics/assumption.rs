//! What is assumed about how the settings were chosen and how the rounds depend on each other.

use std::fmt;
use std::str::FromStr;

use super::score::Weights;
use crate::{Error, Result, Scenario, Setting};

/// A statistical model of the rounds of an experiment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Assumption {
    /// Independent, identical rounds, with the settings in any order and any proportion. The default.
    Blocks,
    /// Settings drawn at random. The p-value holds for devices with memory, and the confidence bound
    /// for independent rounds, which may drift.
    Random,
    /// Settings drawn at random. Both hold for devices with memory.
    Memory,
    /// Independent, identical rounds at a few lists of settings, which were drawn at random from too many to
    /// measure. The lists count as the independent draws, and not the trials.
    Sampled,
}

impl Assumption {
    /// The assumption in a sentence. `distribution` names that of the settings, or says in sentences how a sample
    /// was drawn.
    pub(in crate::experiment) fn describe(self, distribution: &str) -> String {
        let drawn =
            format!("The settings were drawn afresh in each round, {distribution}, unknown to the devices.");
        match self {
            Self::Blocks => "The rounds are independent and identical. The settings may have had any order and \
                             any numbers of trials that did not depend on the outcomes. Drift and devices with \
                             memory are not covered: that needs settings drawn at random."
                .to_owned(),
            Self::Random => format!(
                "{drawn} The p-value then holds for devices with memory. The confidence bound also needs \
                 independent rounds, which may drift."
            ),
            Self::Memory => format!("{drawn} The source may drift, and the devices may have memory."),
            Self::Sampled => format!(
                "{distribution} The rounds are independent and identical, and their numbers did not depend on the \
                 outcomes. Drift and devices with memory are not covered."
            ),
        }
    }
}

impl FromStr for Assumption {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let named = [Self::Blocks, Self::Random, Self::Memory, Self::Sampled]
            .into_iter()
            .find(|known| known.to_string() == text);
        named.ok_or_else(|| {
            Error::Invalid(format!("the assumption is blocks, random, memory or sampled, not `{text}`"))
        })
    }
}

impl fmt::Display for Assumption {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Blocks => "blocks",
            Self::Random => "random",
            Self::Memory => "memory",
            Self::Sampled => "sampled",
        })
    }
}

/// The distribution that the settings were drawn from.
#[derive(Clone, Debug, PartialEq)]
pub struct SettingDistribution(pub(super) Chances);

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Chances {
    Lists(Weights),
    /// Each party's chance of each of its settings.
    Parties(Vec<Vec<f64>>),
    /// As [`Sampling::weighted`](crate::experiment::sampling::Sampling::weighted) draws them.
    Weighted,
}

impl SettingDistribution {
    /// The name of the distribution in which a term is drawn in proportion to the size of its coefficient, and the
    /// parties that it leaves out choose uniformly.
    pub const WEIGHTED: &str = "weighted";

    /// The most lists of settings that are given a weight each.
    pub(super) const MAX_LISTS: usize = 1 << 18;

    /// From weights for lists of settings, in any unit. A list that is left out is never drawn.
    ///
    /// # Errors
    /// [`Error::Invalid`] if a weight is negative or given twice, or if all are 0.
    pub fn new(weights: impl IntoIterator<Item = (Vec<Setting>, f64)>) -> Result<Self> {
        let mut all = Weights::new();
        for (settings, weight) in weights {
            if weight != 0.0 && !(1e-30..1e30).contains(&weight) {
                return Err(Error::Invalid(format!("{weight} is not the probability of a setting")));
            }
            if all.insert(settings, weight).is_some() {
                return Err(Error::Invalid("a list of settings is given two probabilities".into()));
            }
        }
        all.retain(|_, weight| *weight > 0.0);
        if all.is_empty() {
            return Err(Error::Invalid("the probabilities of the settings are all 0".into()));
        }
        Ok(Self(Chances::Lists(all)))
    }

    /// Reads `0.7,0.3` (each party draws on its own), `0.7,0.3;0.5,0.5` (party by party),
    /// `11=3,12=1,21=1,22=1` (weights of lists of settings, which count from 1), or [`WEIGHTED`](Self::WEIGHTED).
    ///
    /// # Errors
    /// [`Error::Invalid`] if the text does not fit the scenario.
    pub fn parse(text: &str, scenario: &Scenario) -> Result<Self> {
        let number = |text: &str| {
            let (above, below) = text.split_once('/').unwrap_or((text, "1"));
            match (above.trim().parse::<f64>(), below.trim().parse::<f64>()) {
                (Ok(above), Ok(below)) if above / below >= 0.0 => Ok(above / below),
                _ => Err(Error::Invalid(format!("`{text}` is not a probability"))),
            }
        };
        if text.trim() == Self::WEIGHTED {
            return Ok(Self(Chances::Weighted));
        }
        if text.contains('=') {
            let entry = |entry: &str| {
                let (label, weight) = entry.split_once('=').unwrap_or((entry, ""));
                Ok((numbered_settings(label.trim(), scenario)?, number(weight)?))
            };
            return Self::new(text.split(',').map(entry).collect::<Result<Vec<_>>>()?);
        }
        let lists: Vec<&str> = text.split(';').collect();
        let mut chances = Vec::new();
        for party in scenario.parties() {
            let list = if lists.len() == scenario.party_count() { lists[party.0] } else { text };
            let own = list.split(',').map(number).collect::<Result<Vec<f64>>>()?;
            if own.len() != scenario.settings(party).len() {
                let wanted = scenario.settings(party).len();
                return Err(Error::Invalid(format!(
                    "party {party} needs {wanted} probabilities, not `{list}`"
                )));
            }
            // This checks the numbers.
            Self::new(scenario.settings(party).map(|setting| vec![setting]).zip(own.iter().copied()))?;
            let total: f64 = own.iter().sum();
            chances.push(own.iter().map(|weight| weight / total).collect());
        }
        Ok(Self(Chances::Parties(chances)))
    }

    /// The weight of each list that can be drawn.
    pub(super) fn listed(&self) -> Result<Weights> {
        let chances = match &self.0 {
            Chances::Lists(weights) => return Ok(weights.clone()),
            Chances::Parties(chances)
                if chances.iter().map(|own| own.len() as f64).product::<f64>() <= Self::MAX_LISTS as f64 =>
            {
                chances
            }
            _ => {
                return Err(Error::option(
                    "probabilities",
                    "with settings that are sampled, the spec is tested as it stands, and no form is looked for",
                ));
            }
        };
        let mut joint = vec![(Vec::new(), 1.0)];
        for own in chances {
            let extend = |(settings, weight): &(Vec<Setting>, f64)| {
                let extended = |(setting, own)| ([&settings[..], &[setting]].concat(), weight * own);
                (0..).map(Setting).zip(own).map(extended).collect::<Vec<_>>()
            };
            joint = joint.iter().flat_map(extend).collect();
        }
        Ok(joint.into_iter().filter(|(_, weight)| *weight > 0.0).collect())
    }
}

/// `121`, or `1-12-1` where a number has two digits.
fn numbered_settings(label: &str, scenario: &Scenario) -> Result<Vec<Setting>> {
    let numbers: Vec<&str> = if label.contains('-') {
        label.split('-').collect()
    } else {
        label.split_inclusive(|_| true).collect()
    };
    let setting =
        |(party, number): (_, &&str)| scenario.settings(party).find(|setting| setting.to_string() == *number);
    let settings: Option<Vec<Setting>> = scenario.parties().zip(&numbers).map(setting).collect();
    settings.filter(|_| numbers.len() == scenario.party_count()).ok_or_else(|| {
        Error::Invalid(format!("`{label}` does not give each party one of its settings, counted from 1"))
    })
}
