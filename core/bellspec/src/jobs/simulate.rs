//! Seeded counts of the ideal experiment with white noise.

use std::fmt;
use std::path::PathBuf;

use serde::Serialize;

use super::{Answer, SpecSource};
use crate::experiment::{Simulation, SimulationOptions};
use crate::{Error, Ideal, Progress, Result, write_text};

/// What [`simulate`] draws, and where it goes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SimulateRequest {
    /// The spec whose target and measurements make the source.
    pub spec: SpecSource,
    /// The number of trials in all.
    pub trials: u64,
    /// The weight of the target state against white noise.
    pub visibility: f64,
    /// The same seed gives the same counts.
    pub seed: u64,
    /// Whether the settings are drawn uniformly at random, instead of being run in equal blocks.
    pub random: bool,
    /// Whether to write one row for each trial, instead of a table of counts. It needs `output`.
    pub log: bool,
    /// The CSV file to write. Without it the result holds the table.
    pub output: Option<PathBuf>,
}

impl SimulateRequest {
    /// 10,000 trials without noise, in equal blocks.
    pub fn new(spec: impl Into<SpecSource>) -> Self {
        let SimulationOptions { trials, visibility, seed, random_settings } = SimulationOptions::default();
        Self {
            spec: spec.into(),
            trials,
            visibility,
            seed,
            random: random_settings,
            log: false,
            output: None,
        }
    }
}

/// A simulated experiment: its table of counts, or the file that it went to.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Simulated {
    /// The number of trials.
    pub trials: u64,
    /// The seed.
    pub seed: u64,
    /// The weight of the target state against white noise.
    pub visibility: f64,
    /// The true Bell value of the source.
    pub expected_value: f64,
    /// The table of counts, unless it was written to a file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub csv: Option<String>,
    /// The file that was written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
}

/// Draws the counts of a noisy source, to try an analysis before the experiment is run.
///
/// ```
/// use bellspec::{Silent, jobs};
///
/// let simulated = jobs::simulate(&jobs::SimulateRequest::new("chsh"), &Silent)?;
/// assert!(simulated.to_string().starts_with("x,y,a,b,count"));
/// # Ok::<(), bellspec::Error>(())
/// ```
///
/// # Errors
/// [`Error::BadOption`] for an option out of range, as [`Ideal::of`] for a spec that has no target,
/// and [`Error::File`]. A cancelled log leaves no file behind.
pub fn simulate(request: &SimulateRequest, progress: &dyn Progress) -> Result<Answer<Simulated>> {
    Answer::of(progress, |progress| {
        let &SimulateRequest { trials, visibility, seed, random, log, .. } = request;
        if log && request.output.is_none() {
            return Err(Error::option("log", "a log goes to a file: name it with the option `output`"));
        }
        super::data::check_visibility(visibility)?;
        let spec = request.spec.load(progress)?;
        let options = SimulationOptions { trials, visibility, seed, random_settings: random };
        let simulation = Simulation::new(&spec, &Ideal::of(&spec)?, &options)?;
        simulation.warnings().iter().for_each(|warning| progress.warning(warning));
        progress.proceed()?;
        match &request.output {
            Some(path) if log => simulation.write_log(path, progress)?,
            Some(path) => write_text(path, &simulation.to_csv())?,
            None => {}
        }
        Ok(Simulated {
            trials,
            seed,
            visibility,
            expected_value: simulation.expected_value(),
            csv: request.output.is_none().then(|| simulation.to_csv()),
            file: request.output.as_ref().map(|path| path.display().to_string()),
        })
    })
}

impl fmt::Display for Simulated {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { trials, expected_value, .. } = self;
        match &self.file {
            Some(file) => {
                write!(out, "wrote {trials} trials to {file}; the source's Bell value is {expected_value:.6}")
            }
            None => out.write_str(self.csv.as_deref().unwrap_or_default()),
        }
    }
}
