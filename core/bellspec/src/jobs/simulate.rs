//! Seeded counts of the ideal experiment with noise.

use std::fmt;
use std::path::PathBuf;

use serde::Serialize;

use super::{Analysis, Answer, SpecSource};
use crate::experiment::{Assumption, Lists, Simulation, SimulationOptions, value_text};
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
    /// The number of lists of settings that the seed draws, as [`plan`](super::plan) does, for many shots each.
    pub lists: Option<usize>,
    /// The chance that a qubit is replaced by white noise. In `0.001,50=0.3`, that is 0.3 for qubit 50, counted from
    /// 1, and 0.001 for the others. A party's name will do for its number.
    pub depolarising: Option<String>,
    /// Whether to write one row for each trial, instead of a table of counts. It needs `output`.
    pub log: bool,
    /// The CSV file to write. Without it the result holds the table.
    pub output: Option<PathBuf>,
}

impl SimulateRequest {
    /// 10,000 trials without noise, in equal blocks.
    pub fn new(spec: impl Into<SpecSource>) -> Self {
        let SimulationOptions { trials, visibility, seed, random_settings, .. } =
            SimulationOptions::default();
        Self {
            spec: spec.into(),
            trials,
            visibility,
            seed,
            random: random_settings,
            lists: None,
            depolarising: None,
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
    /// The model under which to analyse the counts.
    pub assumption: Assumption,
    /// The number of lists of settings that the seed drew, if they are a sample.
    pub lists: Option<usize>,
    /// The distribution of random settings, unless it is uniform.
    pub probabilities: Option<&'static str>,
    /// The options that the analysis cannot do without.
    #[serde(skip)]
    needs: Option<Analysis>,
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
/// [`Error::BadOption`] for an option out of range, as [`Ideal::of_any_size`] for a spec that has no target,
/// and [`Error::File`]. A cancelled log leaves no file behind.
pub fn simulate(request: &SimulateRequest, progress: &dyn Progress) -> Result<Answer<Simulated>> {
    Answer::of(progress, |progress| {
        let &SimulateRequest { trials, visibility, seed, random, lists, log, .. } = request;
        if log && request.output.is_none() {
            return Err(Error::option("log", "a log goes to a file: name it with the option `output`"));
        }
        super::data::check_visibility(visibility)?;
        let spec = request.spec.load(progress)?;
        let depolarising = super::data::depolarising(request.depolarising.as_deref(), &spec)?;
        let options =
            SimulationOptions { trials, visibility, seed, random_settings: random, lists, depolarising };
        // A target that is written out can be drawn from any number of times at once.
        let ideal = match Ideal::of(&spec) {
            Err(Error::TooLarge(_)) => Ideal::of_any_size(&spec)?,
            other => other?,
        };
        let simulation = Simulation::with_progress(&spec, &ideal, &options, progress)?;
        let analysis = Analysis::new(&simulation.lists, simulation.assumption, lists.unwrap_or(0), seed);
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
            assumption: analysis.assumption,
            lists,
            probabilities: analysis.probabilities,
            needs: (!matches!(simulation.lists, Lists::All(_))).then_some(analysis),
            csv: request.output.is_none().then(|| simulation.to_csv()),
            file: request.output.as_ref().map(|path| path.display().to_string()),
        })
    })
}

impl fmt::Display for Simulated {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (trials, value) = (self.trials, value_text(self.expected_value, None));
        match &self.file {
            Some(file) => {
                write!(out, "wrote {trials} trials to {file}; the source's Bell value is {value}")?;
                self.needs.iter().try_for_each(|needs| write!(out, "\ngive `certify` the file with {needs}"))
            }
            None => out.write_str(self.csv.as_deref().unwrap_or_default()),
        }
    }
}
