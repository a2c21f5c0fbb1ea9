//! The fidelity bound over a range of Bell values, as a table and a plot.

mod named;

use std::fmt;
use std::path::PathBuf;

use serde::Serialize;

pub use self::named::{NamedCurve, NamedCurvePoint, RankCrossing};
use super::{Answer, BellValue, Extracting, Solving, SpecSource};
use crate::{
    BellAxis, Bound, CurveOptions, Error, ExtractionChoice, FidelityOptions, FidelityPlot, Progress, Result,
    RowChoice, Surd, write_text,
};

/// What [`curve`] is asked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CurveRequest {
    /// The specs, of which there is at least one.
    pub specs: Vec<SpecSource>,
    /// The extractions. Each spec gets one curve for each.
    pub extraction: Vec<ExtractionChoice>,
    /// The number of evenly spaced Bell values.
    pub points: usize,
    /// The first Bell value. By default it is the local bound.
    pub from: Option<BellValue>,
    /// The last Bell value. By default it is the target's.
    pub to: Option<BellValue>,
    /// A file for the points.
    pub csv: Option<PathBuf>,
    /// A file for the plot.
    pub svg: Option<PathBuf>,
    /// Whether the plot shows the ceiling.
    pub ceiling: bool,
    /// Whether to bound each party's measurements too.
    pub measurements: bool,
    /// The plot's horizontal axis.
    pub axis: Option<BellAxis>,
    /// A name for each curve in turn, or none at all.
    pub label: Vec<String>,
    /// The value that an experiment found for the first spec.
    pub mark: Option<BellValue>,
    /// The name of that experiment. By default it is `experiment`.
    pub mark_label: Option<String>,
    /// For `best` and `optimised`, the number of values at which the extraction is optimised.
    pub searches: usize,
    /// The work to spend on each of those, in seconds.
    pub effort: f64,
    /// The products of observables that index the moment matrix.
    pub rows: RowChoice,
    /// How to solve the programs.
    pub solving: Solving,
}

impl CurveRequest {
    /// The request for one spec, with its defaults. More can be added to [`specs`](Self::specs).
    pub fn new(spec: impl Into<SpecSource>) -> Self {
        Self {
            specs: vec![spec.into()],
            extraction: vec![ExtractionChoice::Best],
            points: CurveOptions::DEFAULT_POINTS,
            from: None,
            to: None,
            csv: None,
            svg: None,
            ceiling: false,
            measurements: false,
            axis: None,
            label: Vec::new(),
            mark: None,
            mark_label: None,
            searches: CurveOptions::DEFAULT_SEARCHES,
            effort: FidelityOptions::DEFAULT_EFFORT,
            rows: RowChoice::default(),
            solving: Solving::default(),
        }
    }

    fn check(&self) -> Result<()> {
        let count = self.specs.len() * self.extraction.len();
        match () {
            () if self.specs.is_empty() => Err(Error::option("specs", "a curve needs a spec")),
            () if self.extraction.is_empty() => {
                Err(Error::option("extraction", "a curve needs an extraction"))
            }
            () if !self.label.is_empty() && self.label.len() != count => Err(Error::option(
                "label",
                format!("give one for each curve: {count}, not {}", self.label.len()),
            )),
            () if self.mark_label.is_some() && self.mark.is_none() => {
                Err(Error::option("mark_label", "it needs the option `mark`"))
            }
            () => Ok(()),
        }
    }

    fn compute(&self, progress: &dyn Progress) -> Result<Vec<NamedCurve>> {
        let specs = self.specs.iter().map(|spec| spec.load(progress)).collect::<Result<Vec<_>>>()?;
        let extracting = Extracting { rows: self.rows, effort: self.effort, ..Extracting::default() };
        let options = CurveOptions::from(self.solving.fidelity(&extracting, progress));
        let options = options.points(self.points).searches(self.searches);
        let (mut curves, mut labels) = (Vec::new(), self.label.iter().cloned());
        for (index, (name, spec)) in self.specs.iter().map(SpecSource::name).zip(&specs).enumerate() {
            let number = |value: Option<&BellValue>| value.map(|value| value.in_spec(spec)).transpose();
            let options =
                number(self.from.as_ref())?.into_iter().fold(options.clone(), CurveOptions::starting_at);
            let options = number(self.to.as_ref())?.into_iter().fold(options, CurveOptions::ending_at);
            let mark = number(self.mark.as_ref().filter(|_| index == 0))?;
            let options = mark.into_iter().fold(options, CurveOptions::through);
            for &extraction in &self.extraction {
                let label = labels.next().unwrap_or_else(|| format!("{name}, {extraction}"));
                // The measurements do not depend on the extraction, so a spec's first curve has them.
                let measurements = self.measurements && extraction == self.extraction[0];
                let options = options.clone().extraction(extraction).measurements(measurements);
                curves.push(NamedCurve::compute(&name, label, spec, &options, progress)?);
            }
        }
        Ok(curves)
    }
}

/// The answer of [`curve`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Curves {
    /// The first curve again, whose keys stand at the top level of the JSON.
    #[serde(flatten)]
    pub first: NamedCurve,
    /// A curve for each spec and each extraction, the extractions running fastest.
    pub curves: Vec<NamedCurve>,
    /// The marked experiment, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mark: Option<CurveMark>,
}

/// An experiment on the first spec, with the best of that spec's bounds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CurveMark {
    /// Its Bell value.
    pub value: f64,
    /// The bound on the fidelity there.
    pub fidelity: f64,
    /// Whether that is proven.
    pub proven: bool,
    #[serde(skip)]
    caption: String,
    #[serde(skip)]
    exact_value: Surd,
}

/// Bounds the fidelity over a range of Bell values, and writes the table and the plot that are asked for. For
/// one value, the job `certify` is quicker and gives a certificate.
///
/// # Errors
/// As [`SpecSource::load`] and [`Curve::new`](crate::Curve::new). Also [`Error::BadOption`] for options that do not
/// fit together, and [`Error::File`] for a file that cannot be written.
pub fn curve(request: &CurveRequest, progress: &dyn Progress) -> Result<Answer<Curves>> {
    Answer::of(progress, |progress| {
        request.check()?;
        let curves = request.compute(progress)?;
        let name = request.mark_label.as_deref().unwrap_or("experiment");
        let of_first_spec = &curves[..request.extraction.len()];
        let mark = request.mark.as_ref().map(|value| value.in_spec(curves[0].curve().spec())).transpose()?;
        let mark = mark.map(|value| CurveMark::new(name, &value, of_first_spec));
        let found = Curves { first: curves[0].clone(), curves, mark };
        // Both texts are made first, so that a plot that is refused leaves no table behind.
        let files = [
            request.csv.as_ref().map(|path| NamedCurve::to_csv(&found.curves).map(|text| (path, text))),
            request.svg.as_ref().map(|path| found.to_svg(request).map(|text| (path, text))),
        ];
        for (path, text) in files.into_iter().flatten().collect::<Result<Vec<_>>>()? {
            write_text(path, &text)?;
        }
        Ok(found)
    })
}

impl Curves {
    /// The plot that the option `svg` writes, for the request that gave these curves.
    ///
    /// # Errors
    /// As [`FidelityPlot::to_svg`].
    pub fn to_svg(&self, request: &CurveRequest) -> Result<String> {
        let mut plot = NamedCurve::plot(&self.curves).ceiling(request.ceiling);
        if let Some(mark) = &self.mark {
            plot =
                plot.exact_experiment(&mark.caption, std::slice::from_ref(&mark.exact_value), mark.fidelity);
        }
        request.axis.into_iter().fold(plot, FidelityPlot::axis).to_svg()
    }
}

impl CurveMark {
    fn new(name: &str, value: &Surd, curves: &[NamedCurve]) -> Self {
        let first = curves[0].curve();
        let higher = |best: Bound, next: Bound| if next.to_f64() > best.to_f64() { next } else { best };
        let best = curves.iter().map(|named| named.curve().at(value)).fold(first.at(value), higher);
        let relation = if best.is_proven() { '≥' } else { '≈' };
        let given = if first.conditions().is_empty() { "" } else { " under the constraints" };
        Self {
            value: first.value_float(value),
            fidelity: best.to_f64(),
            proven: best.is_proven(),
            exact_value: value.clone(),
            caption: format!("{name}: {value:#} gives F {relation} {best:.3}{given}"),
        }
    }
}

impl fmt::Display for Curves {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.curves.iter().try_for_each(|curve| writeln!(out, "{curve}"))?;
        self.mark.iter().try_for_each(|mark| writeln!(out, "{}", mark.caption))
    }
}
