//! The library's one error type.

use std::path::PathBuf;

use crate::huge::float_text;
use crate::{LocalBoundError, SpecError};

/// A result whose error is bellspec's.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a question got no answer.
///
/// The [jobs](crate#jobs) report bad input with its facts, as [`Spec`](Self::Spec),
/// [`Contents`](Self::Contents) or [`BadOption`](Self::BadOption), where it has a place or belongs to one
/// option. The other functions report the same as [`Invalid`](Self::Invalid). A message that names an option
/// does so in a form that [`spell_options`](crate::spell_options) can rewrite.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument or a file that makes no sense. The text names the cause and the place.
    #[error("{0}")]
    Invalid(String),
    /// A sound question that the method does not cover.
    #[error("{0}")]
    Unsupported(String),
    /// A problem past a stated limit, or past this machine's memory.
    #[error("{0}")]
    TooLarge(String),
    /// A Bell value that quantum theory does not allow.
    #[error("the Bell value {} lies beyond the quantum limit {} of this inequality", float_text(*value), float_text(*limit))]
    AboveQuantumMaximum {
        /// The value that was given.
        value: f64,
        /// The most that quantum theory allows, or the least for a `>=` inequality.
        limit: f64,
    },
    /// A file that could not be read or written.
    #[error("{}: {source}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: std::io::Error,
    },
    /// A computation that did not converge, or a check that did not pass.
    #[error("{0}")]
    Failed(String),
    /// A mistake in the text of a spec, or a declared bound that is false.
    #[error("{shown}")]
    #[non_exhaustive]
    Spec {
        /// The mistake, with its span in the text.
        mistake: Box<SpecError>,
        /// Where it stands.
        place: Box<Place>,
        /// The message, and under it the line with the mistake marked.
        shown: String,
    },
    /// A file or a text whose contents cannot be read as what was asked for.
    #[error("{cause}")]
    #[non_exhaustive]
    Contents {
        /// Where the fault stands.
        place: Box<Place>,
        /// The reader's own error, whose message names the place. It can be downcast to the reader's type.
        cause: Box<dyn std::error::Error + Send + Sync>,
    },
    /// An option whose value makes no sense, or does not go with the others.
    #[error("option `{name}`: {problem}")]
    #[non_exhaustive]
    BadOption {
        /// The option, named as the request's field is.
        name: &'static str,
        /// What is wrong with it.
        problem: String,
    },
    /// Work that was stopped because [`Progress::is_cancelled`](crate::Progress::is_cancelled) said so.
    #[error("cancelled")]
    Cancelled,
}

/// A place in a file or a text, as far as it is known. Lines and columns count from 1.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Place {
    /// The file, unless the text came from elsewhere.
    pub file: Option<String>,
    /// The line, or the row of a sheet.
    pub line: Option<u64>,
    /// The character in that line, or the cell in that row.
    pub column: Option<u64>,
}

impl Error {
    /// Whether the input is at fault, as opposed to the computation.
    pub fn is_bad_input(&self) -> bool {
        !matches!(self, Self::Failed(_) | Self::Cancelled)
    }

    /// Where in the input the fault stands, if it stands in one place.
    pub fn place(&self) -> Option<&Place> {
        match self {
            Self::Spec { place, .. } | Self::Contents { place, .. } => Some(place),
            _ => None,
        }
    }

    #[cfg(feature = "solvers")]
    pub(crate) fn option(name: &'static str, problem: impl ToString) -> Self {
        Self::BadOption { name, problem: problem.to_string() }
    }

    /// The error of the reader of data files, with its place.
    pub(crate) fn contents(error: bellspec_data::Error) -> Self {
        if error.kind() == bellspec_data::ErrorKind::TooLarge {
            return Self::TooLarge(error.to_string());
        }
        let place = Place { file: error.file().map(Into::into), line: error.line(), column: error.cell() };
        Self::Contents { place: Box::new(place), cause: Box::new(error) }
    }

    /// The same, for the functions that promise [`Invalid`](Self::Invalid).
    pub(crate) fn invalid_contents(error: bellspec_data::Error) -> Self {
        Self::contents(error).into_invalid()
    }

    /// Bad input as [`Invalid`](Self::Invalid), for the functions that promise that variant.
    pub(crate) fn into_invalid(self) -> Self {
        match self {
            Self::Spec { .. } | Self::Contents { .. } | Self::BadOption { .. } => {
                Self::Invalid(self.to_string())
            }
            other => other,
        }
    }
}

impl From<SpecError> for Error {
    fn from(error: SpecError) -> Self {
        Self::Invalid(error.to_string())
    }
}

impl From<LocalBoundError> for Error {
    fn from(error: LocalBoundError) -> Self {
        Self::TooLarge(error.to_string())
    }
}

impl From<bellspec_exact::ExpressionError> for Error {
    fn from(error: bellspec_exact::ExpressionError) -> Self {
        Self::Invalid(error.to_string())
    }
}

impl From<bellspec_exact::ScenarioError> for Error {
    fn from(error: bellspec_exact::ScenarioError) -> Self {
        Self::Invalid(error.to_string())
    }
}

impl From<bellspec_catalog::FamilyError> for Error {
    fn from(error: bellspec_catalog::FamilyError) -> Self {
        Self::Invalid(error.to_string())
    }
}

impl From<bellspec_exact::ProofError> for Error {
    fn from(error: bellspec_exact::ProofError) -> Self {
        match error {
            bellspec_exact::ProofError::TooLarge { .. } => Self::TooLarge(error.to_string()),
            _ => Self::Failed(error.to_string()),
        }
    }
}

#[cfg(feature = "solvers")]
impl From<bellspec_sdp::Error> for Error {
    fn from(error: bellspec_sdp::Error) -> Self {
        match error {
            bellspec_sdp::Error::Cancelled => Self::Cancelled,
            bellspec_sdp::Error::TooLarge { .. } => Self::TooLarge(format!(
                "{error}; `export` writes the program out, to be solved on a larger machine"
            )),
            _ if error.is_bad_input() => Self::Invalid(error.to_string()),
            _ => Self::Failed(error.to_string()),
        }
    }
}
