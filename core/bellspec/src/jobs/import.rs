//! A table of coefficients as a spec.

use std::fmt;
use std::path::PathBuf;

use bellspec_data::coefficients::Table;
use serde::Serialize;

use super::{Answer, DataSource};
use crate::{
    Error, Marginals, Notation, Progress, Result, Sense, Spec, Surd, TableLayout, local_bound, write_text,
};

/// The table that [`import`] reads, and what its axes mean.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ImportRequest {
    /// The table, as CSV or JSON.
    pub file: DataSource,
    /// What the numbers multiply: correlators, Collins–Gisin probabilities or joint probabilities.
    pub notation: Notation,
    /// What each axis runs over, the rows first, as [`TableLayout`] takes it.
    pub axes: String,
    /// Where each axis has the terms without its party. Only joint probabilities can do without it.
    pub marginals: Option<Marginals>,
    /// The number of outcomes, for all parties or for each. It is empty if the table shows it.
    pub outcomes: Vec<usize>,
    /// The same for the settings.
    pub settings: Vec<usize>,
    /// Where the table stands in a JSON document, such as `table` or `0/table`.
    pub key: Option<String>,
    /// A factor for all coefficients.
    pub scale: Surd,
    /// Whether local models obey a lower bound, and not an upper one.
    pub minimise: bool,
    /// The `.bell` file to write.
    pub output: Option<PathBuf>,
}

impl ImportRequest {
    /// A table of an inequality with an upper bound, taken as it stands.
    pub fn new(file: impl Into<DataSource>, notation: Notation, axes: &str) -> Self {
        Self {
            file: file.into(),
            notation,
            axes: axes.into(),
            marginals: None,
            outcomes: Vec::new(),
            settings: Vec::new(),
            key: None,
            scale: Surd::from(1),
            minimise: false,
            output: None,
        }
    }

    fn layout(&self) -> Result<TableLayout> {
        let refusal = |name, problem| Err(Error::option(name, problem));
        let layout = match (self.notation, self.marginals) {
            (Notation::Probability, None | Some(Marginals::None)) => TableLayout::probability(&self.axes),
            (Notation::Probability, Some(_)) => {
                return refusal("marginals", "a table of joint probabilities has none: is it collins-gisin?");
            }
            (Notation::Correlator | Notation::CollinsGisin, None) => {
                return refusal("marginals", "state where the table has its marginals: first, last or none");
            }
            (Notation::Correlator, Some(marginals)) => TableLayout::correlator(&self.axes, marginals),
            (Notation::CollinsGisin, Some(_)) if self.outcomes.is_empty() => {
                return refusal("outcomes", "a Collins–Gisin table needs the number of outcomes, such as 2");
            }
            (Notation::CollinsGisin, Some(marginals)) => {
                TableLayout::collins_gisin(&self.axes, marginals, &self.outcomes)
            }
            _ => {
                return refusal(
                    "notation",
                    "a table is in correlator, collins-gisin or probability notation",
                );
            }
        };
        let layout = layout.map_err(|error| Error::option("axes", error))?.settings(&self.settings);
        Ok(if self.outcomes.is_empty() { layout } else { layout.outcomes(&self.outcomes) })
    }
}

/// The spec that a table states.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Imported {
    /// The spec, with its local bound declared.
    #[serde(skip)]
    pub spec: Spec,
    /// Its text, in the notation of the table.
    pub source: String,
    /// The local bound to the nearest float, unless it is past the limits of the search.
    pub local: Option<f64>,
    /// The same as an exact number of the spec language.
    pub local_exact: Option<String>,
    /// The file that was written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
}

/// Turns a published table of coefficients into a spec, with its local bound.
///
/// ```
/// use bellspec::jobs::{self, DataSource, ImportRequest};
/// use bellspec::{Marginals, Notation, Silent};
///
/// let mut request = ImportRequest::new(DataSource::Text("1, 1\n1, -1".into()), Notation::Correlator, "A,B");
/// request.marginals = Some(Marginals::None);
/// assert_eq!(jobs::import(&request, &Silent)?.local, Some(2.0));
/// # Ok::<(), bellspec::Error>(())
/// ```
///
/// # Errors
/// [`Error::BadOption`] if the options do not say what the axes mean, [`Error::Contents`] if the table cannot
/// be read or does not fit them, and [`Error::File`].
pub fn import(request: &ImportRequest, progress: &dyn Progress) -> Result<Answer<Imported>> {
    Answer::of(progress, |progress| {
        let layout = request.layout()?;
        let expression = request.file.read(progress, |bytes| {
            let table = Table::read(bytes, request.key.as_deref())?;
            table.warnings().iter().for_each(|warning| progress.warning(warning));
            layout.0.expression(&table)
        })?;
        let sense = if request.minimise { Sense::Minimise } else { Sense::Maximise };
        let name = request.file.name().unwrap_or("a table".into());
        let origin = format!("From {name}: {} notation, axes {}", request.notation, request.axes);
        let spec = Spec::new(expression.scaled(&request.scale), sense)?.with_description(&origin);
        let local = local_bound(&spec, progress).map(|bound| bound.value().clone());
        progress.proceed()?;
        let local = local.inspect_err(|error| progress.warning(&error.to_string())).ok();
        let spec = match &local {
            Some(bound) => spec.with_declared_bound(bound.clone())?,
            None => spec,
        };
        let source = spec.to_source_in(request.notation)?;
        if let Some(path) = &request.output {
            write_text(path, &source)?;
        }
        Ok(Imported {
            spec,
            source,
            local: local.as_ref().map(Surd::to_f64),
            local_exact: local.as_ref().map(Surd::to_string),
            file: request.output.as_ref().map(|path| path.display().to_string()),
        })
    })
}

impl fmt::Display for Imported {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.file {
            Some(file) => write!(out, "Wrote {file}: {}.", self.spec.scenario()),
            None => out.write_str(&self.source),
        }
    }
}
