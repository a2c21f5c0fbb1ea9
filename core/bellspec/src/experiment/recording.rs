//! A file of counts that has been read once, and can be given a meaning for any spec or for none.

use std::io::Read;

use bellspec_data::counts::Transcript;

use super::{Dataset, ReadOptions};
use crate::{Error, Result, Spec};

pub(crate) struct Recording {
    transcript: Transcript,
    options: ReadOptions,
    /// The file, for errors.
    file: Option<String>,
}

impl Recording {
    /// Without a number of `parties`, it is found from the file.
    pub fn read(
        bytes: &mut dyn Read,
        file: Option<String>,
        parties: Option<usize>,
        options: &ReadOptions,
    ) -> bellspec_data::Result<Self> {
        let transcript = match parties {
            Some(parties) => Transcript::read(bytes, parties, &options.for_reader()),
            None => Transcript::read_any(bytes, &options.for_reader()),
        };
        Ok(Self { transcript: transcript?, options: options.clone(), file })
    }

    /// The counts in a spec's labels.
    pub fn dataset(&self, spec: &Spec) -> Result<Dataset> {
        Dataset::for_spec(&self.transcript, spec, &self.options).map_err(|error| self.located(error))
    }

    /// The counts in the file's own scenario.
    pub fn as_recorded(&self) -> Result<Dataset> {
        let experiment = self.transcript.as_recorded(&self.options.for_reader());
        experiment
            .map(|experiment| Dataset::of(experiment, &self.options))
            .map_err(|error| self.located(error))
    }

    /// The experiments that the option `by` tells apart, if it is given.
    pub fn groups(&self) -> Option<Vec<(String, Self)>> {
        let part = |(name, transcript)| {
            (name, Self { transcript, options: self.options.clone(), file: self.file.clone() })
        };
        Some(self.transcript.groups()?.into_iter().map(part).collect())
    }

    fn located(&self, error: bellspec_data::Error) -> Error {
        Error::contents(self.file.iter().fold(error, |error, file| error.in_file(file)))
    }
}
