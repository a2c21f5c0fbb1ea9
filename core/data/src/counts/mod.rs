//! The counts of an experiment, from a table, a log of trials, a workbook, JSON or notes.
//!
//! A file is read once, into a [`Transcript`] that adds up its rows by their spelling. Only then do the
//! spellings get a meaning for a spec, so one transcript can be tried with several specs. Every convention
//! that fits gives one of the [`Readings`], and the caller says whether they come to the same.
//!
//! ```
//! use bellspec_data::counts::{Options, Transcript};
//!
//! let spec = "inequality: A1*B1 - A2*B2;".parse().unwrap();
//! let options = Options::default();
//! let transcript = Transcript::read(&b"x;y;a;b;N\n0;0;+1;+1;7\n1;1;+1;-1;5"[..], 2, &options)?;
//! let experiment = transcript.readings(&spec, &options)?.settle(|counts| counts.trials(), |a, b| a == b)?;
//! assert_eq!(experiment.readings[0].trials(), 12);
//! # Ok::<(), bellspec_data::Error>(())
//! ```

mod angles;
mod array;
mod diagnosis;
mod from_table;
mod from_tree;
mod header;
mod interpret;
mod label;
mod layout;
mod naming;
mod options;
mod outcomes;
mod record;
mod recorded;
mod reshape;
mod runs;
mod sets;
mod setting_bits;
mod sheets;
mod source;
mod tally;
mod tokens;
mod transcript;

use std::io::Read;

pub use self::interpret::{Experiment, Readings};
pub use self::options::{Options, Order};
pub use self::record::{Counts, Histogram, OTHER_SETTING, settings_label, settings_name};
use self::source::Source;
pub use self::transcript::Transcript;
use crate::{Error, Result};

impl Transcript {
    /// Reads a file of an experiment with so many parties. A table is read as a stream, in constant memory.
    ///
    /// # Errors
    /// If the file holds no counts, has a faulty row, or does not say what its columns hold.
    pub fn read(bytes: impl Read, parties: usize, options: &Options) -> Result<Self> {
        Self::read_for(bytes, Some(parties), options)
    }

    /// Reads a file as [`read`](Self::read) does, and finds the number of parties from it.
    ///
    /// # Errors
    /// As for [`read`](Self::read).
    pub fn read_any(bytes: impl Read, options: &Options) -> Result<Self> {
        Self::read_for(bytes, None, options)
    }

    fn read_for(bytes: impl Read, parties: Option<usize>, options: &Options) -> Result<Self> {
        let mut transcript = Source { parties, options }.read(bytes)?;
        if !transcript.has_trials() {
            return Err(transcript.no_match.unwrap_or_else(|| Error::malformed("the file holds no trials")));
        }
        if let Some(bits) = options.setting_bits {
            setting_bits::take(&mut transcript, bits, parties, options)?;
        }
        Ok(Self { parties, ..transcript })
    }
}
