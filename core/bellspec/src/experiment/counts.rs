//! The record of a Bell experiment: how often each outcome followed each choice of settings.

use std::collections::BTreeMap;

use bellspec_data::counts;
pub(super) use bellspec_data::counts::{Histogram, OTHER_SETTING, settings_name};

use crate::{Error, Result, Scenario, Setting};

/// The number of trials for each list of settings and of outcomes. Fill one with [`add`](Self::add) if the
/// data are in memory, and use [`Dataset`](super::Dataset) if they are in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counts(pub(super) counts::Counts);

impl Counts {
    /// The most trials in one experiment. Up to here a double holds every count exactly.
    pub const MAX_TRIALS: u64 = counts::Counts::MAX_TRIALS;

    /// An experiment with no trials yet.
    pub fn new(scenario: &Scenario) -> Self {
        Self(counts::Counts::new(scenario))
    }

    /// Records `count` more trials. Outcomes count from 0, and outcome 0 is +1.
    ///
    /// # Errors
    /// [`Error::Invalid`] for a setting or an outcome that the scenario lacks, and [`Error::TooLarge`] past
    /// [`MAX_TRIALS`](Self::MAX_TRIALS).
    pub fn add(&mut self, settings: &[Setting], outcomes: &[u8], count: u64) -> Result<()> {
        self.0.add(settings, outcomes, count).map_err(Error::invalid_contents)
    }

    /// The shape of the experiment.
    pub fn scenario(&self) -> &Scenario {
        self.0.scenario()
    }

    /// The number of trials.
    pub fn trials(&self) -> u64 {
        self.0.trials()
    }

    /// Every list of settings and outcomes that was seen, with its count, in order.
    pub fn iter(&self) -> impl Iterator<Item = (&[Setting], &[u8], u64)> {
        self.histograms().iter().flat_map(|(settings, histogram)| {
            histogram.iter().map(|(outcomes, &count)| (settings.as_slice(), outcomes.as_slice(), count))
        })
    }

    pub(super) fn histograms(&self) -> &BTreeMap<Vec<Setting>, Histogram> {
        self.0.histograms()
    }

    pub(super) fn sizes(&self) -> BTreeMap<Vec<Setting>, f64> {
        self.0.sizes()
    }
}
