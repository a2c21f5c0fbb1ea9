//! The choices behind a fidelity bound.

use std::fmt;
use std::str::FromStr;

use crate::program::{SolveOptions, solve_options_methods};
use crate::{Error, Result};

/// The local channel that takes the target's system out of each box.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExtractionChoice {
    /// The paper's circuit, with setting 1 as Z.
    Swap,
    /// The same with setting 2 as Z.
    SwapReversed,
    /// The even mixture of the two.
    Mixed,
    /// A polynomial channel, optimised for the spec and the Bell value. Unless each party has a qubit and two
    /// settings, this is [`Kraus`](Self::Kraus).
    Optimised,
    /// Whichever of these proves the most.
    #[default]
    Best,
    /// Channels of any dimension, whose Kraus operators are polynomials in all of a party's measurements. They
    /// are exact on the ideal ones, and are then optimised within the effort.
    Kraus,
    /// For a sparse inequality on a graph state: small programs for its patches, and none for the whole state.
    Patches,
}

/// The words of each party that index the moment matrix.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RowChoice {
    /// The paper's five words, unless the problem is large, and then as few as hold the fidelity.
    #[default]
    Auto,
    /// As few as hold the fidelity.
    Smallest,
    /// This many words in the first two observables. Five are the paper's: 1, Z, X, ZX and XZ.
    Words(usize),
}

/// How to bound a fidelity.
#[derive(Clone, Copy)]
pub struct FidelityOptions<'a> {
    pub(crate) extraction: ExtractionChoice,
    pub(super) rows: RowChoice,
    pub(crate) effort: f64,
    pub(crate) settings: SolveOptions<'a>,
}

impl Default for FidelityOptions<'_> {
    fn default() -> Self {
        let (extraction, rows, settings) = Default::default();
        Self { extraction, rows, effort: Self::DEFAULT_EFFORT, settings }
    }
}

impl<'a> FidelityOptions<'a> {
    /// The default [effort](Self::effort).
    pub const DEFAULT_EFFORT: f64 = 10.0;

    /// Uses this extraction.
    pub fn extraction(self, extraction: ExtractionChoice) -> Self {
        Self { extraction, ..self }
    }

    /// Uses these rows. More of them may give a higher bound.
    pub fn rows(self, rows: RowChoice) -> Self {
        Self { rows, ..self }
    }

    /// The work to spend on finding a good extraction, in seconds on two cores. It is counted, not timed,
    /// so the result is the same on every run. With 0, `Best` keeps to the fixed extractions.
    pub fn effort(self, effort: f64) -> Self {
        Self { effort, ..self }
    }

    solve_options_methods!('a);

    /// Whether an extraction may be searched for.
    pub(crate) fn may_optimise(&self) -> bool {
        self.extraction == ExtractionChoice::Optimised
            || (self.extraction == ExtractionChoice::Best && self.effort > 0.0)
    }

    /// The extraction, with another in the place of `Best`.
    pub(crate) fn fixed_or(&self, other: ExtractionChoice) -> ExtractionChoice {
        if self.extraction == ExtractionChoice::Best { other } else { self.extraction }
    }

    pub(super) fn check(&self) -> Result<()> {
        match self.rows {
            _ if !(self.effort >= 0.0 && self.effort.is_finite()) => Err(Error::Invalid(format!(
                "the effort is a number of seconds, 0 or more, not {}",
                self.effort
            ))),
            RowChoice::Words(count) if count > RowChoice::MAX_WORDS => Err(Error::TooLarge(format!(
                "{count} words a party are past the limit, which is {}",
                RowChoice::MAX_WORDS
            ))),
            _ => Ok(()),
        }
    }
}

impl ExtractionChoice {
    const ALL: [Self; 7] = [
        Self::Swap,
        Self::SwapReversed,
        Self::Mixed,
        Self::Optimised,
        Self::Kraus,
        Self::Patches,
        Self::Best,
    ];

    /// The name that the command line uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Swap => "swap",
            Self::SwapReversed => "swap-reversed",
            Self::Mixed => "mixed",
            Self::Optimised => "optimised",
            Self::Kraus => "kraus",
            Self::Patches => "patches",
            Self::Best => "best",
        }
    }
}

impl fmt::Display for ExtractionChoice {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

impl FromStr for ExtractionChoice {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = text.to_ascii_lowercase().replace('_', "-").replace("optimized", "optimised");
        Self::ALL.into_iter().find(|choice| choice.name() == name).ok_or_else(|| {
            Error::Invalid(format!(
                "no extraction is called `{text}`: there are {}",
                Self::ALL.map(Self::name).join(", ")
            ))
        })
    }
}

impl RowChoice {
    /// The most words a party.
    pub const MAX_WORDS: usize = 33;
}

impl FromStr for RowChoice {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "auto" => Ok(Self::Auto),
            "smallest" => Ok(Self::Smallest),
            "paper" => Ok(Self::Words(5)),
            _ => text.parse().map(Self::Words).map_err(|_| {
                Error::Invalid(format!(
                    "the rows are `auto`, `smallest`, `paper` or a number of words, not `{text}`"
                ))
            }),
        }
    }
}
