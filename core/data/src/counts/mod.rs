//! The counts of an experiment, from a table of counts, a log of trials or JSON.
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

mod from_table;
mod from_tree;
mod header;
mod interpret;
mod label;
mod layout;
mod naming;
mod options;
mod record;
mod recorded;
mod tally;
mod transcript;

use std::io::Read;

use bellspec_text::Encoding;

pub use self::interpret::{Experiment, Readings};
use self::layout::Layout;
pub use self::options::{Options, Order};
pub use self::record::{Counts, Histogram, OTHER_SETTING, settings_name};
pub use self::transcript::Transcript;
use crate::formats::Document;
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
        let document = Document::open(bytes, |head| Layout::find(head, parties, options).is_ok())?;
        let (encoding, mut transcript) = match document {
            Document::Table(table) => {
                let layout = Layout::find(&table.head, parties, options)?;
                if options.settings.is_some() {
                    let why = "the option `settings` labels the counts of a JSON file, and this is a table";
                    return Err(Error::malformed(why));
                }
                (table.encoding(), from_table::read(table, &layout, options)?)
            }
            Document::Tree(_) if options.columns.is_some() => {
                return Err(Error::malformed("the option `columns` is for a table, and this is JSON"));
            }
            Document::Tree(tree) => (tree.encoding, from_tree::read(&tree, parties, options)?),
        };
        if encoding != Encoding::Utf8 {
            transcript.notes[0] += &format!(", in {}", encoding.name());
        }
        if transcript.rows.iter().all(|row| row.count == 0) {
            return Err(Error::malformed("the file holds no trials"));
        }
        Ok(Self { parties, ..transcript })
    }
}
