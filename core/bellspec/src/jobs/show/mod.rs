//! A spec in any notation, with what is quick to know about it.

mod facts;
mod terms;

use std::fmt;
use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};

pub use self::facts::{ShownReduction, ShownSpec};
pub use self::terms::{ShownAmplitude, ShownConstraint, ShownNumber, ShownRoot, ShownTerm, ShownTerms};
use super::{Answer, SpecSource};
use crate::load::Unchecked;
use crate::{Error, Notation, NpaLevel, Progress, Result, catalog, read_certificate};

/// What [`show`] is asked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ShowRequest {
    /// The spec. A path may also lead to a certificate, whose spec is then shown with its `terms`.
    pub spec: SpecSource,
    /// The notation of the inequality. By default it is the shortest.
    pub notation: Option<Notation>,
    /// Whether to give only the inequality, as LaTeX.
    pub latex: bool,
    /// The NPA level whose symmetry and size to give. By default it is a low one.
    pub level: Option<NpaLevel>,
    /// Whether to list every term and every amplitude, as a checker of certificates needs them.
    pub terms: bool,
}

impl ShowRequest {
    /// The request with its defaults.
    pub fn new(spec: impl Into<SpecSource>) -> Self {
        Self { spec: spec.into(), notation: None, latex: false, level: None, terms: false }
    }
}

/// The answer of [`show`].
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Shown {
    /// The spec with its facts. It prints as a spec, with the facts as comments.
    Spec(Box<ShownSpec>),
    /// The inequality alone.
    #[non_exhaustive]
    Latex {
        /// The formula.
        latex: String,
    },
}

/// Writes a spec out, with its local bound, whether it is a facet, and its symmetry. Use it to convert
/// between notations, or to see how large a problem is before solving it.
///
/// A fact that is too large to compute, or that cannot honour the side constraints, is left out with its reason.
/// With `terms`, a spec is written out even if its declared bound is false, since that bound is no part of a
/// certificate. The answer then says so, and has not [passed](Answer::passed).
///
/// ```
/// use bellspec::jobs::{ShowRequest, Shown, show};
///
/// let Shown::Spec(shown) = show(&ShowRequest::new("chsh"), &bellspec::Silent)?.into_result() else { panic!() };
/// assert_eq!((shown.local, shown.facet), (Some(2.0), Some(true)));
/// # Ok::<(), bellspec::Error>(())
/// ```
///
/// # Errors
/// As [`SpecSource::load`]. Also [`Error::BadOption`] if the notation cannot state the inequality, or for `terms`
/// together with `latex`.
pub fn show(request: &ShowRequest, progress: &dyn Progress) -> Result<Answer<Shown>> {
    let answer = Answer::of(progress, |progress| {
        if request.latex && request.terms {
            return Err(Error::option("terms", "it does not go with the option `latex`"));
        }
        let (loaded, terms) = match &request.spec {
            SpecSource::Named(path) if is_certificate(path) => {
                (spec_of_certificate(path, progress)?, !request.latex)
            }
            source => (source.load_unchecked(progress)?, request.terms),
        };
        let bound_error = match loaded.checked(progress) {
            Ok(_) => None,
            Err(Error::Spec { mistake, shown, .. }) if terms => {
                progress.warning(&shown);
                Some(mistake.to_string())
            }
            Err(error) => return Err(error),
        };
        let (spec, unfit) = (&loaded.spec, |error| Error::option("notation", error));
        if request.latex {
            let notation = request.notation.unwrap_or(Notation::natural(spec.expression()));
            return Ok(Shown::Latex { latex: spec.to_latex(notation).map_err(unfit)? });
        }
        let source =
            request.notation.map_or_else(|| Ok(spec.to_source()), |notation| spec.to_source_in(notation));
        let mut shown = ShownSpec::new(spec, source.map_err(unfit)?, bound_error);
        shown.find_facts(spec, request.level.as_ref(), progress)?;
        if terms {
            shown.written_out = Some(ShownTerms::new(spec, &mut shown.omitted));
        }
        Ok(Shown::Spec(Box::new(shown)))
    });
    Ok(answer?.failed_if(|shown| matches!(shown, Shown::Spec(spec) if spec.declared_bound_error.is_some())))
}

/// Whether a file opens as JSON does, in any encoding. No spec does.
fn is_certificate(path: &Path) -> bool {
    let mut start = Vec::new();
    catalog::get(&path.to_string_lossy()).is_none()
        && path.is_file()
        && std::fs::File::open(path).and_then(|file| file.take(4096).read_to_end(&mut start)).is_ok()
        && start.into_iter().find(u8::is_ascii_graphic) == Some(b'{')
}

fn spec_of_certificate(path: &Path, progress: &dyn Progress) -> Result<Unchecked> {
    #[derive(Deserialize)]
    struct Stored {
        spec: String,
    }
    let stored: Stored = serde_json::from_str(&read_certificate(path)?.to_json())
        .map_err(|error| Error::Invalid(format!("{}: {error}", path.display())))?;
    Unchecked::parse(stored.spec, Some(format!("the spec in {}", path.display())), progress)
}

impl fmt::Display for Shown {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Spec(spec) => spec.fmt(out),
            Self::Latex { latex } => out.write_str(latex),
        }
    }
}
