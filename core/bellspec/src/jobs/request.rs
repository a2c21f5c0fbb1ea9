//! The parts that several requests share.

use std::path::{Path, PathBuf};

use crate::load::{Loaded, Unchecked, load_unchecked};
use crate::{
    Backend, ExtractionChoice, FidelityOptions, NpaOptions, Progress, Result, RowChoice, Spec, StaticSpec,
};

/// The spec that a job is about. A string or a path converts to [`Named`](Self::Named).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum SpecSource {
    /// A name in the catalogue, a family's member such as `chained(5)`, or a `.bell` file.
    Named(PathBuf),
    /// The text of a spec.
    Text(String),
    /// A spec that is already built.
    Spec(Spec),
}

impl SpecSource {
    /// The spec, with its declared bound checked.
    ///
    /// # Errors
    /// [`Error::Spec`](crate::Error::Spec) for a mistake in its text or a false bound, and
    /// [`Error::File`](crate::Error::File) for a file that cannot be read.
    pub fn load(&self, progress: &dyn Progress) -> Result<Spec> {
        self.load_unchecked(progress)?.checked(progress)
    }

    pub(super) fn load_unchecked(&self, progress: &dyn Progress) -> Result<Unchecked> {
        match self {
            Self::Named(name) => load_unchecked(name, progress),
            Self::Text(text) => Unchecked::parse(text.clone(), None, progress),
            Self::Spec(spec) => Ok(Unchecked::built(spec.clone())),
        }
    }

    /// The same as [`load`](Self::load), except that the spec may have a state and no inequality.
    pub(super) fn load_for_data(&self, progress: &dyn Progress) -> Result<Loaded> {
        match self {
            Self::Named(name) => Loaded::named(name, progress),
            Self::Text(text) => Loaded::parse(text.clone(), None, progress),
            Self::Spec(spec) => Ok(Loaded::Spec(spec.clone())),
        }
    }

    /// What to call the spec in a title or a legend.
    pub(super) fn name(&self) -> String {
        match self {
            Self::Named(name) => name.display().to_string(),
            Self::Text(_) | Self::Spec(_) => "the inequality".into(),
        }
    }
}

impl From<&str> for SpecSource {
    fn from(name: &str) -> Self {
        Self::Named(name.into())
    }
}

impl From<String> for SpecSource {
    fn from(name: String) -> Self {
        Self::Named(name.into())
    }
}

impl From<&Path> for SpecSource {
    fn from(path: &Path) -> Self {
        Self::Named(path.into())
    }
}

impl From<Spec> for SpecSource {
    fn from(spec: Spec) -> Self {
        Self::Spec(spec)
    }
}

impl From<&StaticSpec> for SpecSource {
    fn from(spec: &StaticSpec) -> Self {
        Self::Spec(spec.to_spec())
    }
}

/// Which fidelity program to build.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Extracting {
    /// The local channels that take a qubit out of each device.
    pub extraction: ExtractionChoice,
    /// The products of observables that index the moment matrix.
    pub rows: RowChoice,
    /// The work to spend on optimising the extraction, in seconds. With 0 it is not optimised.
    pub effort: f64,
}

impl Default for Extracting {
    fn default() -> Self {
        Self {
            extraction: Default::default(),
            rows: Default::default(),
            effort: FidelityOptions::DEFAULT_EFFORT,
        }
    }
}

/// How to solve a semidefinite program.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Solving {
    /// The solver. The proof does not trust it.
    pub solver: Backend,
    /// Whether to use one plain moment matrix, in place of the blocks that the symmetry gives.
    pub no_symmetry: bool,
    /// Whether to give the solver's result without proving it.
    pub no_proof: bool,
}

impl Solving {
    /// Refuses to promise a certificate where nothing is to be proven.
    pub(super) fn check_certificate(&self, certificate: Option<&Path>) -> Result<()> {
        match certificate.is_some() && self.no_proof {
            true => Err(crate::Error::option("certificate", "it does not go with the option `no_proof`")),
            false => Ok(()),
        }
    }

    pub(super) fn fidelity<'a>(
        &'a self,
        extracting: &Extracting,
        progress: &'a dyn Progress,
    ) -> FidelityOptions<'a> {
        let options = FidelityOptions::default().extraction(extracting.extraction).rows(extracting.rows);
        let options = options.effort(extracting.effort).solver(&self.solver).progress(progress);
        options.symmetry(!self.no_symmetry).prove(!self.no_proof)
    }

    pub(super) fn npa<'a>(&'a self, progress: &'a dyn Progress) -> NpaOptions<'a> {
        let options = NpaOptions::default().solver(&self.solver).progress(progress);
        options.symmetry(!self.no_symmetry).prove(!self.no_proof)
    }
}
