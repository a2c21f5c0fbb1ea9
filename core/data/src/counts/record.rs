//! The record of a Bell experiment: how often each outcome followed each choice of settings.

use std::collections::BTreeMap;
use std::sync::Arc;

use bellspec_exact::{Party, Scenario, Setting};

use crate::{Error, Result};

/// A measurement that the spec does not list. A trial with one still informs the terms that leave
/// that party out.
pub const OTHER_SETTING: Setting = Setting(u16::MAX);

/// How often each list of outcomes, one for each party, was seen.
pub type Histogram = BTreeMap<Vec<u8>, u64>;

/// The number of trials for each list of settings and of outcomes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counts {
    scenario: Scenario,
    /// Shared, since a wide experiment fills hundreds of megabytes.
    histograms: Arc<BTreeMap<Vec<Setting>, Histogram>>,
    trials: u64,
}

impl Counts {
    /// The most trials in one experiment.
    pub const MAX_TRIALS: u64 = crate::number::MAX_COUNT;

    /// An experiment with no trials yet.
    pub fn new(scenario: &Scenario) -> Self {
        Self { scenario: scenario.clone(), histograms: Arc::default(), trials: 0 }
    }

    /// Records `count` more trials. Outcomes count from 0, and outcome 0 is +1.
    ///
    /// # Errors
    /// If the scenario has no such settings or outcomes, or past [`MAX_TRIALS`](Self::MAX_TRIALS).
    pub fn add(&mut self, settings: &[Setting], outcomes: &[u8], count: u64) -> Result<()> {
        let parties = self.scenario.party_count();
        if settings.len() != parties || outcomes.len() != parties {
            return Err(Error::malformed(format!("a trial needs {parties} settings and {parties} outcomes")));
        }
        for (party, (&setting, &outcome)) in self.scenario.parties().zip(settings.iter().zip(outcomes)) {
            if setting == OTHER_SETTING {
                continue;
            }
            if usize::from(setting.0) >= self.scenario.settings(party).len() {
                return Err(Error::malformed(format!("the inequality has no setting {party}{setting}")));
            }
            if usize::from(outcome) >= self.scenario.outcomes(party, setting) {
                return Err(Error::malformed(format!("{party}{setting} has no outcome {outcome}")));
            }
        }
        if count > Self::MAX_TRIALS - self.trials {
            return Err(Error::too_large("the counts add up to more than the limit of 1e15 trials"));
        }
        if count > 0 {
            self.trials += count;
            let histogram = Arc::make_mut(&mut self.histograms).entry(settings.to_vec()).or_default();
            *histogram.entry(outcomes.to_vec()).or_default() += count;
        }
        Ok(())
    }

    /// The shape of the experiment.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// The number of trials.
    pub fn trials(&self) -> u64 {
        self.trials
    }

    /// The outcomes that were seen at each list of settings.
    pub fn histograms(&self) -> &BTreeMap<Vec<Setting>, Histogram> {
        &self.histograms
    }

    /// The number of trials for each list of settings that was used.
    pub fn sizes(&self) -> BTreeMap<Vec<Setting>, f64> {
        let size = |histogram: &Histogram| histogram.values().sum::<u64>() as f64;
        self.histograms.iter().map(|(settings, histogram)| (settings.clone(), size(histogram))).collect()
    }
}

/// A list of settings as a spec writes it, such as `A1 B2 C1`. A long one is the beginning of its [label](settings_label).
pub fn settings_name(settings: &[Setting]) -> String {
    const LONGEST_NAMED: usize = 16;
    const LONGEST_LABEL: usize = 48;
    if settings.len() > LONGEST_NAMED {
        let shown = &settings[..settings.len().min(LONGEST_LABEL)];
        return settings_label(shown) + if shown.len() < settings.len() { "..." } else { "" };
    }
    let name = |(party, &setting): (usize, &Setting)| match setting {
        OTHER_SETTING => format!("{}?", Party(party)),
        _ => format!("{}{setting}", Party(party)),
    };
    settings.iter().enumerate().map(name).collect::<Vec<_>>().join(" ")
}

/// A list of settings as one word, with party A first: `121`, or `1-12-1` where a number has two digits.
pub fn settings_label(settings: &[Setting]) -> String {
    let digit = |setting: &Setting| match *setting {
        OTHER_SETTING => Some('?'),
        Setting(number) => char::from_digit(u32::from(number) + 1, 10),
    };
    let parted = || settings.iter().map(Setting::to_string).collect::<Vec<_>>().join("-");
    settings.iter().map(digit).collect::<Option<_>>().unwrap_or_else(parted)
}
