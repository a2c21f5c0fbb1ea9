//! Writes a program as an SDPA file, for another solver.

use std::fmt;
use std::path::PathBuf;

use serde::Serialize;

use super::{Answer, BellValue, Extracting, Solving, SpecSource};
use crate::{Error, NpaLevel, NpaProgram, Progress, Result, SelfTest};

/// Which program [`export`] is to write. Give either `value` or `level`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExportRequest {
    /// The inequality.
    pub spec: SpecSource,
    /// The file to write. SDPA needs its name to end in `.dat-s`.
    pub output: PathBuf,
    /// The Bell value at which to bound the fidelity.
    pub value: Option<BellValue>,
    /// The NPA level at which to bound the quantum value.
    pub level: Option<NpaLevel>,
    /// With `value`, which fidelity program to build.
    pub extracting: Extracting,
    /// Whether to write one plain moment matrix, in place of the blocks that the symmetry gives.
    pub no_symmetry: bool,
}

impl ExportRequest {
    /// A request that still needs its `value` or its `level`.
    pub fn new(spec: impl Into<SpecSource>, output: impl Into<PathBuf>) -> Self {
        let (spec, output) = (spec.into(), output.into());
        Self { spec, output, value: None, level: None, extracting: Extracting::default(), no_symmetry: false }
    }
}

/// A program that was written. Its answer is `offset` + `scale` × the file's optimum.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Exported {
    /// The constant, which the format cannot hold.
    pub offset: f64,
    /// The factor of the optimum.
    pub scale: f64,
    /// The number of variables.
    pub moments: usize,
    /// The sizes of the blocks.
    pub blocks: Vec<usize>,
    #[serde(skip)]
    path: PathBuf,
    #[serde(skip)]
    answer: &'static str,
}

/// Writes a fidelity program or an NPA program, to solve it elsewhere. [`certify`](super::certify) and
/// [`bounds`](super::bounds) can then prove the bound from the other solver's `solution`.
///
/// # Errors
/// If the program cannot be built, as for those two jobs, or the file cannot be written.
pub fn export(request: &ExportRequest, progress: &dyn Progress) -> Result<Answer<Exported>> {
    Answer::of(progress, |progress| {
        let spec = request.spec.load(progress)?;
        let solving = Solving { no_symmetry: request.no_symmetry, ..Solving::default() };
        let (answer, export) = match (&request.level, &request.value) {
            (Some(level), None) => {
                ("quantum bound", NpaProgram::new(&spec, level, &solving.npa(progress))?.export())
            }
            (None, Some(value)) => {
                let self_test = SelfTest::new(&spec, &solving.fidelity(&request.extracting, progress))?;
                ("fidelity bound", self_test.export(&value.in_spec(&spec)?)?)
            }
            _ => return Err(Error::option("value", "give either it or the option `level`")),
        };
        progress.proceed()?;
        export.save(&request.output)?;
        if request.output.extension().is_none_or(|extension| extension != "dat-s") {
            progress.warning("SDPA reads a file as sparse only if its name ends in .dat-s");
        }
        Ok(Exported {
            offset: export.offset(),
            scale: export.scale(),
            moments: export.problem().variables(),
            blocks: export.problem().blocks().iter().map(|shape| shape.order()).collect(),
            path: request.output.clone(),
            answer,
        })
    })
}

impl fmt::Display for Exported {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { offset, scale, moments, blocks, path, answer } = self;
        let largest = blocks.iter().max().unwrap_or(&0);
        writeln!(
            out,
            "Wrote {}: {moments} variables, {} blocks of up to {largest}.",
            path.display(),
            blocks.len()
        )?;
        write!(out, "The {answer} is {offset} + {scale} * (the file's optimum).")
    }
}
