//! The parts of a request that concern an experiment: where its data are, and how it was run.

use std::io::Read;
use std::path::{Path, PathBuf};

use bellspec_data::correlators::Means;

use crate::experiment::{
    AnalysisOptions, Assumption, Dataset, ReadOptions, Recording, SettingDistribution, watched,
};
use crate::{Correlators, Error, Progress, Result, Scenario, Spec};

/// Where an experiment's data come from. A path converts to [`File`](Self::File), or to
/// [`StandardInput`](Self::StandardInput) if it is `-`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum DataSource {
    /// A file.
    File(PathBuf),
    /// The standard input of this process.
    StandardInput,
    /// The contents of a file, in any encoding.
    Bytes(Vec<u8>),
    /// The contents of a file, as text.
    Text(String),
}

impl DataSource {
    /// Reads the counts of an experiment on `spec`. A table is read as a stream, in constant memory.
    ///
    /// # Errors
    /// [`Error::Contents`] if the data cannot be read or have several meanings, [`Error::File`] if the file
    /// cannot be opened, [`Error::TooLarge`] past a limit, and [`Error::Cancelled`].
    pub fn counts(&self, spec: &Spec, options: &ReadOptions, progress: &dyn Progress) -> Result<Dataset> {
        options.check_single()?;
        self.read(progress, |bytes| Dataset::read(bytes, spec, options))
    }

    pub(super) fn recording(
        &self,
        parties: Option<usize>,
        options: &ReadOptions,
        progress: &dyn Progress,
    ) -> Result<Recording> {
        let file = if let Self::File(path) = self { Some(path.display().to_string()) } else { None };
        self.read(progress, |bytes| Recording::read(bytes, file, parties, options))
    }

    /// Reads a set of correlators, of this scenario or else of the one that their names imply. What is doubtful
    /// in it goes to [`Progress::warning`].
    ///
    /// # Errors
    /// As for [`counts`](Self::counts).
    pub fn correlators(&self, scenario: Option<&Scenario>, progress: &dyn Progress) -> Result<Correlators> {
        let (scenario, means) = self.means(scenario, progress)?;
        Correlators::from_means(&scenario, means, progress)
    }

    pub(super) fn means(
        &self,
        scenario: Option<&Scenario>,
        progress: &dyn Progress,
    ) -> Result<(Scenario, Means)> {
        let (scenario, means) = self.read(progress, |bytes| match scenario {
            Some(scenario) => Ok((scenario.clone(), Means::read(bytes, scenario)?)),
            None => Means::read_any(bytes),
        })?;
        means.warnings().iter().for_each(|warning| progress.warning(warning));
        Ok((scenario, means))
    }

    pub(super) fn read<T>(
        &self,
        progress: &dyn Progress,
        read: impl FnOnce(&mut dyn Read) -> bellspec_data::Result<T>,
    ) -> Result<T> {
        let bytes = match self {
            Self::File(path) => return watched::read_file(path, progress, read),
            Self::StandardInput => {
                return watched::read_stream(std::io::stdin().lock(), None, progress, read);
            }
            Self::Bytes(bytes) => bytes,
            Self::Text(text) => text.as_bytes(),
        };
        watched::read_stream(bytes, Some(bytes.len() as u64), progress, read)
    }

    /// The file's name without its folder, for a title. Data that come from elsewhere have none.
    pub fn name(&self) -> Option<String> {
        let Self::File(path) = self else { return None };
        Some(path.file_name()?.to_string_lossy().into_owned())
    }
}

impl From<PathBuf> for DataSource {
    fn from(path: PathBuf) -> Self {
        if path == Path::new("-") { Self::StandardInput } else { Self::File(path) }
    }
}

impl From<&Path> for DataSource {
    fn from(path: &Path) -> Self {
        path.to_owned().into()
    }
}

impl From<&str> for DataSource {
    fn from(path: &str) -> Self {
        Path::new(path).into()
    }
}

/// How the experiment was run. The default holds whatever the order and the numbers of the settings.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Analysing {
    /// The model of the rounds: [`Assumption::Blocks`], unless `probabilities` says that the settings were
    /// random.
    pub assume: Option<Assumption>,
    /// The distribution of random settings, as [`SettingDistribution::parse`] reads it.
    pub probabilities: Option<String>,
    /// The number of lists of settings that the request's seed drew, as [`plan`](super::plan) does, for many shots
    /// each. It implies [`Assumption::Sampled`].
    pub lists: Option<usize>,
}

impl Analysing {
    /// The same for [`Evidence`](crate::experiment::Evidence). With `lists`, set their seed in the result.
    ///
    /// # Errors
    /// [`Error::BadOption`] if `probabilities` does not fit the spec, or contradicts `assume`.
    pub fn options(&self, spec: &Spec, confidence: f64) -> Result<AnalysisOptions> {
        self.options_in(spec.scenario(), confidence)
    }

    pub(super) fn options_in(&self, scenario: &Scenario, confidence: f64) -> Result<AnalysisOptions> {
        let parse = |text: &String| match self.assume {
            Some(Assumption::Blocks) => Err(Error::option(
                "probabilities",
                "it is for random settings, and contradicts the option `assume=blocks`",
            )),
            _ => SettingDistribution::parse(text, scenario)
                .map_err(|error| Error::option("probabilities", error)),
        };
        let distribution = self.probabilities.as_ref().map(parse).transpose()?;
        Ok(AnalysisOptions {
            confidence,
            assumption: self.assume,
            distribution,
            lists: self.lists,
            ..AnalysisOptions::default()
        })
    }
}

/// Refuses a visibility that is no weight, before any long work.
pub(super) fn check_visibility(visibility: f64) -> Result<()> {
    match visibility {
        0.0..=1.0 => Ok(()),
        _ => Err(Error::option("visibility", format!("it lies between 0 and 1, and {visibility} does not"))),
    }
}

/// Each party's chance of being depolarised, or nothing if the option is not given.
pub(super) fn depolarising(text: Option<&str>, spec: &Spec) -> Result<Vec<f64>> {
    text.map_or(Ok(Vec::new()), |text| crate::experiment::parse_depolarising(text, spec.scenario()))
}
