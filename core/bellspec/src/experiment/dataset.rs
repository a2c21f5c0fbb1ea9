//! Reading an experiment's file as it is: a table of counts, a log of trials, or JSON.

use std::cell::LazyCell;
use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use bellspec_data::counts::{self, Transcript};

use super::sampling::{ListScore, Sampling};
use super::statistics::Scored;
use super::{Counts, watched};
use crate::{Error, Progress, Result, Spec};

/// The direction in which a string runs through the parties, from party A.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Order {
    /// Party A is first.
    #[default]
    LeftToRight,
    /// Party A is last, as in Qiskit.
    RightToLeft,
}

impl FromStr for Order {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "left-to-right" => Ok(Self::LeftToRight),
            "right-to-left" | "qiskit" => Ok(Self::RightToLeft),
            _ => Err(Error::Invalid(format!("the order is left-to-right or right-to-left, not `{text}`"))),
        }
    }
}

/// What a file does not say for itself. An ordinary file needs none of it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// What each column of a table holds, as a header would name it, or `-` to skip it.
    pub columns: Option<Vec<String>>,
    /// The label of each set of counts in a JSON file, in order.
    pub settings: Option<Vec<String>>,
    /// The number that the file gives to the spec's setting 1.
    pub first_setting: Option<usize>,
    /// The file's names for the settings, in the spec's order: one list, or one for each party.
    pub setting_names: Option<Vec<Vec<String>>>,
    /// The same for the outcomes. The first of two is +1.
    pub outcome_names: Option<Vec<Vec<String>>>,
    /// Whether a setting that the spec lacks is set aside, with a warning, instead of being an error.
    pub skip_other_settings: bool,
    /// The direction of a label such as `XXY`.
    pub label_order: Order,
    /// The direction of a bit string.
    pub bit_order: Option<Order>,
    /// Each party's bit, counted from 0 at the right. It overrides `bit_order`.
    pub bits: Option<Vec<usize>>,
    /// The mark that separates thousands in a count.
    pub thousands: Option<char>,
    /// The bit that holds each party's setting, numbered as for `bits`.
    pub setting_bits: Option<Vec<usize>>,
    /// What the axes of a bare array run over, such as `xy,ab`.
    pub axes: Option<String>,
    /// Pairs of a column and a value. Only the rows that have all of them are read.
    pub r#where: Vec<(String, String)>,
    /// A column that tells experiments apart, for [`jobs::certify`](crate::jobs::certify) to analyse each.
    pub by: Option<String>,
}

impl Order {
    fn for_reader(self) -> counts::Order {
        match self {
            Self::LeftToRight => counts::Order::LeftToRight,
            Self::RightToLeft => counts::Order::RightToLeft,
        }
    }
}

impl ReadOptions {
    /// Refuses to pool the experiments that `by` tells apart.
    pub(crate) fn check_single(&self) -> Result<()> {
        let why = "the option `by` gives several experiments, and this reads one: use the option `where`";
        self.by.as_ref().map_or(Ok(()), |_| Err(Error::Invalid(why.into())))
    }

    pub(super) fn for_reader(&self) -> counts::Options<'_> {
        counts::Options {
            columns: self.columns.as_deref(),
            settings: self.settings.as_deref(),
            first_setting: self.first_setting,
            setting_names: self.setting_names.as_deref(),
            outcome_names: self.outcome_names.as_deref(),
            skip_other_settings: self.skip_other_settings,
            label_order: self.label_order.for_reader(),
            bit_order: self.bit_order.map(Order::for_reader),
            bits: self.bits.as_deref(),
            thousands: self.thousands,
            setting_bits: self.setting_bits.as_deref(),
            axes: self.axes.as_deref(),
            r#where: &self.r#where,
            by: self.by.as_deref(),
        }
    }
}

/// The counts in a file, and how they were read. [`Evidence`](super::Evidence) analyses them.
///
/// ```
/// use bellspec::experiment::{Dataset, ReadOptions};
/// use bellspec::{Silent, catalog};
///
/// let file = "x,y,N++,N+-,N-+,N--\n0,0,43,7,7,43\n0,1,43,7,7,43\n1,0,43,7,7,43\n1,1,7,43,43,7";
/// let dataset = Dataset::from_reader(file.as_bytes(), &catalog::CHSH, &ReadOptions::default(), &Silent)?;
/// assert_eq!(dataset.counts().trials(), 400);
/// # Ok::<(), bellspec::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Dataset {
    /// The counts under every reading that fits. All give the same Bell value and bounds.
    readings: Vec<Counts>,
    notes: Vec<String>,
    warnings: Vec<String>,
    is_sorted_log: bool,
    has_coincidences: bool,
    setting_names: Vec<Vec<String>>,
    open_question: Option<String>,
    /// The columns by which these trials were picked from the file.
    picked_by: Vec<String>,
}

impl Dataset {
    /// Reads a file for a spec. A table is read as a stream, in constant memory.
    ///
    /// # Errors
    /// [`Error::File`] if it cannot be opened. [`Error::Invalid`] for a fault in it, with the line, or if it
    /// has several meanings, with the option that settles it. [`Error::TooLarge`] and [`Error::Cancelled`].
    pub fn from_file(
        path: &Path,
        spec: &Spec,
        options: &ReadOptions,
        progress: &dyn Progress,
    ) -> Result<Self> {
        options.check_single()?;
        watched::read_file(path, progress, |bytes| Self::read(bytes, spec, options))
            .map_err(Error::into_invalid)
    }

    /// Reads the same from any source of bytes.
    ///
    /// # Errors
    /// As for [`from_file`](Self::from_file).
    pub fn from_reader(
        reader: impl Read,
        spec: &Spec,
        options: &ReadOptions,
        progress: &dyn Progress,
    ) -> Result<Self> {
        options.check_single()?;
        watched::read_stream(reader, None, progress, |bytes| Self::read(bytes, spec, options))
            .map_err(Error::into_invalid)
    }

    /// The counts.
    pub fn counts(&self) -> &Counts {
        &self.readings[0]
    }

    /// How the file was read, and what in it was not.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(crate) fn readings(&self) -> &[Counts] {
        &self.readings
    }

    /// Each party's own labels for its settings, if the file was read without a spec.
    pub(crate) fn setting_names(&self) -> &[Vec<String>] {
        &self.setting_names
    }

    /// What the readings differ in, and the option that settles it.
    pub(crate) fn open_question(&self) -> Option<&str> {
        self.open_question.as_deref()
    }

    /// The same file with other counts in place of each reading's, and perhaps one more note.
    pub(crate) fn with_counts(
        &self,
        change: impl Fn(&Counts) -> Result<Counts>,
        note: Option<String>,
    ) -> Result<Self> {
        let readings = self.readings.iter().map(change).collect::<Result<_>>()?;
        Ok(Self { readings, notes: self.notes.iter().cloned().chain(note).collect(), ..self.clone() })
    }

    pub(super) fn picked_by(&self) -> &[String] {
        &self.picked_by
    }

    pub(crate) fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(super) fn is_sorted_log(&self) -> bool {
        self.is_sorted_log
    }

    pub(super) fn has_coincidences(&self) -> bool {
        self.has_coincidences
    }

    pub(crate) fn read(
        bytes: &mut dyn Read,
        spec: &Spec,
        options: &ReadOptions,
    ) -> bellspec_data::Result<Self> {
        Self::for_spec(
            &Transcript::read(bytes, spec.scenario().party_count(), &options.for_reader())?,
            spec,
            options,
        )
    }

    pub(super) fn for_spec(
        transcript: &Transcript,
        spec: &Spec,
        options: &ReadOptions,
    ) -> bellspec_data::Result<Self> {
        let expression = spec.oriented().without_constant();
        let readings = transcript.readings(spec, &options.for_reader())?;
        // Counts that lack some lists may be a sample. Whether they are is for the analysis to say.
        let sampling = LazyCell::new(|| Sampling::weighted(&expression));
        let score = |counts: &counts::Counts| Scored::of_counts(&expression, &counts.sizes(), counts);
        let experiment = readings.settle(
            |counts| score(counts).map_err(|_| counts.clone()),
            |first, other| match (first, other) {
                (Ok(first), Ok(other)) => first.gives_the_same_as(other),
                (Err(first), Err(other)) => sampling.as_ref().is_none_or(|sampling| {
                    let (first, other) = (sampling.scores(first), sampling.scores(other));
                    first.len() == other.len()
                        && first.iter().zip(&other).all(|(one, other)| ListScore::agree(one, other))
                }),
                _ => false,
            },
        )?;
        let sizes = experiment.readings[0].sizes();
        let is_sample =
            || sampling.as_ref().is_some_and(|own| sizes.keys().any(|list| own.class_of(list).is_some()));
        // Any other failure is not the file's, and comes again in the analysis.
        match Scored::check(&expression, &sizes) {
            Err(Error::Invalid(_)) if is_sample() => {}
            Err(Error::Invalid(_)) if sampling.as_ref().is_some_and(|own| own.lists() > 4096.0) => {
                return Err(readings.unsuitable("no trial measures a term of the inequality"));
            }
            Err(Error::Invalid(why)) => return Err(readings.unsuitable(&why)),
            _ => {}
        }
        Ok(Self::of(experiment, options))
    }

    pub(super) fn of(experiment: counts::Experiment, options: &ReadOptions) -> Self {
        Self {
            readings: experiment.readings.into_iter().map(Counts).collect(),
            notes: experiment.notes,
            warnings: experiment.warnings,
            is_sorted_log: experiment.is_sorted_log,
            has_coincidences: experiment.has_coincidences,
            setting_names: experiment.setting_names,
            open_question: experiment.open_question,
            picked_by: options.r#where.iter().map(|(column, _)| column).chain(&options.by).cloned().collect(),
        }
    }
}
