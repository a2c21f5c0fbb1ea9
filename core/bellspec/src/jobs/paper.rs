//! Table I and the four figures of Pál, Vértesi and Navascués (2014), recomputed.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use serde::Serialize;

use super::Answer;
use super::curve::NamedCurve;
use super::design::DesignedForRatio;
use crate::{
    BellAxis, CurveOptions, Design, DesignOptions, Error, ExtractionChoice, Progress, Result, State, Surd,
    load_spec, parse_angle, parse_number, ratio_plot, write_text,
};

/// A plot of fidelities: its file, its axis, and its specs with their names in the legend.
type Figure = (&'static str, BellAxis, &'static [(&'static str, &'static str)]);

const FIGURES: [Figure; 3] = [
    ("figure2-w", BellAxis::Ratio, &[("w3-b1", "B1"), ("w3-b2", "B2"), ("w3-b3", "B3")]),
    ("figure3-ghz", BellAxis::Ratio, &[("mermin3", "Mermin"), ("mabk4", "MABK")]),
    ("figure4-cluster", BellAxis::Value, &[("cluster4-toth", "Tóth")]),
];

/// The Mermin value of DiCarlo et al., Nature 467, 574 (2010), which the paper discusses.
const DICARLO: &str = "3.4";

/// What [`paper`] is asked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PaperRequest {
    /// The folder to write to, which is created if need be.
    pub output: PathBuf,
    /// The number of Bell values of each curve.
    pub points: usize,
    /// Whether to plot the best extraction and the ceiling beside the paper's swap circuit.
    pub compare: bool,
}

impl PaperRequest {
    /// The request with its defaults.
    pub fn new(output: impl Into<PathBuf>) -> Self {
        Self { output: output.into(), points: CurveOptions::DEFAULT_POINTS, compare: false }
    }
}

/// The answer of [`paper`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PaperResults {
    /// The inequalities B1, B2 and B3 of Table I.
    pub table: Vec<DesignedForRatio>,
    /// The curves of figures 2 to 4, by the name of the figure's files.
    pub figures: BTreeMap<&'static str, Vec<NamedCurve>>,
    /// The names of the files that were written.
    pub files: Vec<String>,
    #[serde(skip)]
    rows: Vec<Vec<String>>,
    #[serde(skip)]
    folder: PathBuf,
}

/// Recomputes the paper's table and figures, and writes them as CSV, SVG and specs once all are computed. The
/// answer has not [passed](Answer::passed) if an inequality of the table fails a check.
///
/// # Errors
/// [`Error::File`] if the folder or a file cannot be written, [`Error::BadOption`] for too few or too many points,
/// and [`Error::Failed`] if a program is not solved.
pub fn paper(request: &PaperRequest, progress: &dyn Progress) -> Result<Answer<PaperResults>> {
    let answer = Answer::of(progress, |progress| {
        let folder = request.output.clone();
        CurveOptions::default().points(request.points).check()?;
        std::fs::create_dir_all(&folder).map_err(|source| Error::File { path: folder.clone(), source })?;
        let designs = table_one(progress)?;
        let rows = table_rows(&designs);
        let mut files = vec![
            ("table1.csv".to_owned(), rows.iter().map(|row| row.join(",") + "\n").collect()),
            ("figure1-ratio.svg".to_owned(), ratio_plot("the W state", &designs[0])?),
            ("figure1-ratio.csv".to_owned(), scan_csv(&designs[0])),
        ];
        let numbered = (1..).zip(&designs);
        files.extend(
            numbered.filter_map(|(n, design)| Some((format!("table1-b{n}.bell"), design.to_source()?))),
        );
        let mut figures = BTreeMap::new();
        for figure @ (name, ..) in FIGURES {
            let (curves, svg) = draw(request, figure, progress)?;
            files.extend([
                (format!("{name}.svg"), svg),
                (format!("{name}.csv"), NamedCurve::to_csv(&curves)?),
            ]);
            figures.insert(name, curves);
        }
        files.iter().try_for_each(|(name, contents)| write_text(&folder.join(name), contents))?;
        let table = designs.into_iter().map(|design| DesignedForRatio::new(design, None)).collect();
        Ok(PaperResults {
            table,
            figures,
            files: files.into_iter().map(|(name, _)| name).collect(),
            rows,
            folder,
        })
    });
    Ok(answer?.failed_if(|results| results.table.iter().any(|column| column.design().fails_a_check())))
}

fn draw(
    request: &PaperRequest,
    (_, axis, specs): Figure,
    progress: &dyn Progress,
) -> Result<(Vec<NamedCurve>, String)> {
    let extractions =
        [ExtractionChoice::Swap].into_iter().chain(request.compare.then_some(ExtractionChoice::Best));
    let (mut curves, mut mark) = (Vec::new(), None);
    for &(spec, name) in specs {
        let experiment = (spec == "mermin3").then(|| parse_number(DICARLO)).transpose()?;
        let options = CurveOptions::default().points(request.points).progress(progress);
        let options = experiment.iter().cloned().fold(options, CurveOptions::through);
        for extraction in extractions.clone() {
            let (label, options) = (format!("{name}, {extraction}"), options.clone().extraction(extraction));
            let named = NamedCurve::compute(spec, label, &load_spec(spec)?, &options, progress)?;
            mark = experiment.as_ref().map(|value| (value.to_f64(), named.curve().at(value))).or(mark);
            curves.push(named);
        }
    }
    let mut plot = NamedCurve::plot(&curves).axis(axis).ceiling(request.compare);
    if let Some((value, fidelity)) = mark {
        plot = plot.experiment(&format!("DiCarlo et al.: F ≥ {fidelity:.3}"), value, None, fidelity.to_f64());
    }
    let svg = plot.to_svg()?;
    Ok((curves, svg))
}

/// B1 at the best angle, B2 at π/4, and B3 at π/4 without marginals.
fn table_one(progress: &dyn Progress) -> Result<Vec<Design>> {
    let (state, best) = (State::dicke(3, 1)?, DesignOptions::default().progress(progress));
    let diagonal = best.clone().angle_over_pi(parse_angle("pi/4")?);
    [best, diagonal.clone(), diagonal.no_marginals(true)]
        .iter()
        .map(|options| crate::design(&state, options))
        .collect()
}

/// The table for the local bound 1, with exact numbers where there are any.
fn table_rows(designs: &[Design]) -> Vec<Vec<String>> {
    let column = |(number, design): (usize, &Design)| -> Vec<String> {
        let entry = |value: &Surd| {
            design.exact_ratio().map_or_else(|| format!("{:.8}", value.to_f64()), |_| value.to_string())
        };
        let ratio = design.exact_ratio().map_or_else(|| format!("{:.8}", design.ratio()), Surd::to_string);
        let ends = [entry(design.angle_over_pi()), ratio];
        [format!("B{number}")]
            .into_iter()
            .chain(design.coefficients().iter().flatten().map(entry))
            .chain(ends)
            .collect()
    };
    let columns: Vec<_> = (1..).zip(designs).map(column).collect();
    let coefficients = (1..=designs[0].coefficients().concat().len()).map(|index| format!("b{index}"));
    let names =
        ["quantity".into()].into_iter().chain(coefficients).chain(["angle_over_pi".into(), "ratio".into()]);
    names
        .enumerate()
        .map(|(row, name)| [name].into_iter().chain(columns.iter().map(|cells| cells[row].clone())).collect())
        .collect()
}

fn scan_csv(design: &Design) -> String {
    let rows = design.scan().iter().map(|(angle, ratio)| format!("{angle:.8},{ratio:.8}\n"));
    format!("angle_over_pi,ratio\n{}", rows.collect::<String>())
}

impl fmt::Display for PaperResults {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "Table I, for the local bound 1")?;
        for row in &self.rows {
            writeln!(out, "{:<13}  {:>11}  {:>32}  {:>13}", row[0], row[1], row[2], row[3])?;
        }
        for (number, column) in (1..).zip(&self.table) {
            let kind = if column.ratio_exact.is_some() {
                "exact, and proven optimal at its angle"
            } else {
                "numerical"
            };
            writeln!(out, "B{number} is {kind}.")?;
        }
        for curve in self.figures.values().flatten() {
            writeln!(out, "\n{}", curve.label)?;
            curve.write_crossings(out)?;
        }
        writeln!(out, "\nWrote {} files to {}.", self.files.len(), self.folder.display())
    }
}
