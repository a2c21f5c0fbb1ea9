//! Fidelity against Bell value, for one curve or several.

use std::str::FromStr;

use super::canvas::{Chart, Series, Stroke};
use crate::bound::rounded_up;
use crate::{Curve, Error, Result, Surd};

/// The strokes of the curves of one spec, when colours tell the specs apart.
const STROKES: [Stroke; 3] = [Stroke::Solid, Stroke::Dashed, Stroke::DashDotted];

/// What a plot's horizontal axis shows of the Bell value B.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BellAxis {
    /// B itself.
    Value,
    /// B over the local bound L.
    Ratio,
    /// (B − L)/(Q − L), where Q is the target's value: 0 at the local bound and 1 for a perfect experiment.
    Relative,
}

impl FromStr for BellAxis {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "value" => Ok(Self::Value),
            "ratio" => Ok(Self::Ratio),
            "relative" => Ok(Self::Relative),
            _ => Err(Error::Invalid(format!("the axis is `value`, `ratio` or `relative`, not `{text}`"))),
        }
    }
}

/// A horizontal axis, with what it needs to place a Bell value.
#[derive(Clone, Copy)]
struct Axis {
    kind: BellAxis,
    /// Whether the values are shown less the expression's constant, which would hide their differences.
    less_constant: bool,
}

impl Axis {
    fn new(kind: Option<BellAxis>, curves: &[&Curve]) -> Result<Self> {
        let constant = |curve: &Curve| curve.spec().expression().constant();
        let alike = curves.iter().all(|curve| curve.frame() == curves[0].frame());
        let all_local = curves.iter().all(|curve| curve.local_bound().is_some());
        // The ticks of a huge value would have no room.
        let fits = curves.iter().all(|curve| (curve.frame().1 - curve.frame().0).to_f64().abs() < 1e15);
        let kind =
            kind.unwrap_or(if (alike && fits) || !all_local { BellAxis::Value } else { BellAxis::Relative });
        if kind != BellAxis::Value && !all_local {
            return Err(Error::Invalid(
                "this axis needs a local bound, and none is known under the side constraints".into(),
            ));
        }
        if kind == BellAxis::Ratio && curves.iter().any(|curve| curve.frame().0.sign().is_eq()) {
            return Err(Error::Invalid("the axis `ratio` needs a local bound other than 0".into()));
        }
        let less_constant = curves.iter().all(|curve| {
            let (start, end) = curve.frame();
            constant(curve) == constant(curves[0])
                && constant(curve).to_f64().abs() > 1e5 * (end - start).to_f64().abs()
        });
        Ok(Self { kind, less_constant })
    }

    fn label(self) -> &'static str {
        match self.kind {
            BellAxis::Value if self.less_constant => "Bell value less its constant term",
            BellAxis::Value => "Bell value",
            BellAxis::Ratio => "Bell value / local bound",
            BellAxis::Relative => "Relative violation (B − L) / (Q − L)",
        }
    }

    fn place(self, curve: &Curve, points: &[(Surd, f64)]) -> Vec<(f64, f64)> {
        let (local, ideal) = curve.frame();
        let (origin, unit) = match self.kind {
            BellAxis::Value if self.less_constant => (curve.spec().expression().constant(), 1.0),
            BellAxis::Value => (Surd::default(), 1.0),
            BellAxis::Ratio => (Surd::default(), local.to_f64()),
            BellAxis::Relative => (local.clone(), (ideal - local).to_f64()),
        };
        points.iter().map(|(value, fidelity)| ((value - &origin).to_f64() / unit, *fidelity)).collect()
    }
}

/// A plot of curves, with the trivial fidelity and the threshold of genuine multipartite entanglement.
#[derive(Clone, Debug, Default)]
pub struct FidelityPlot<'a> {
    curves: Vec<(String, &'a Curve)>,
    ceiling: bool,
    axis: Option<BellAxis>,
    experiments: Vec<(String, Vec<(Surd, f64)>)>,
}

impl<'a> FidelityPlot<'a> {
    /// Adds a curve, with its label in the legend.
    pub fn curve(mut self, label: &str, curve: &'a Curve) -> Self {
        self.curves.push((label.to_owned(), curve));
        self
    }

    /// Whether to show each spec's ceiling, where it has one: the numerical fidelity of an explicit strategy,
    /// which limits what any method can prove.
    pub fn ceiling(self, ceiling: bool) -> Self {
        Self { ceiling, ..self }
    }

    /// The horizontal axis. By default it is the Bell value if all curves have the same range of them,
    /// and the relative violation otherwise.
    pub fn axis(self, axis: BellAxis) -> Self {
        Self { axis: Some(axis), ..self }
    }

    /// Marks an experiment on the first curve's inequality: a dot at its Bell value and certified
    /// fidelity, and a bar to the confidence bound that the fidelity rests on, if there is one.
    pub fn experiment(self, label: &str, value: f64, confidence_bound: Option<f64>, fidelity: f64) -> Self {
        let values: Vec<_> = [value].into_iter().chain(confidence_bound).filter_map(Surd::from_f64).collect();
        self.exact_experiment(label, &values, fidelity)
    }

    /// The same for the value and then perhaps its confidence bound, with all their digits.
    pub(crate) fn exact_experiment(mut self, label: &str, values: &[Surd], fidelity: f64) -> Self {
        let points = values.iter().map(|value| (value.clone(), fidelity.max(0.0))).collect();
        self.experiments.push((label.to_owned(), points));
        self
    }

    /// The plot as one `<svg>` element, for a file or a web page. It says which curves are not proven or
    /// rest on side constraints.
    ///
    /// # Errors
    /// [`Error::Invalid`] if there is no curve, if the range is too narrow to draw, or if the axis needs a local
    /// bound that a curve lacks.
    pub fn to_svg(&self) -> Result<String> {
        let curves: Vec<_> = self.curves.iter().map(|(_, curve)| *curve).collect();
        let &first = curves.first().ok_or_else(|| Error::Invalid("a plot needs a curve".into()))?;
        let axis = Axis::new(self.axis, &curves)?;
        let mut series = self.bounds(axis);
        let marks = self.experiments.iter().map(|(label, points)| Series {
            label: label.clone(),
            points: axis.place(first, points),
            colour: None,
            stroke: Stroke::Marker,
        });
        let marks: Vec<Series> = marks.collect();
        let values = series.iter().chain(&marks).flat_map(|series| &series.points).map(|point| point.0);
        let (left, right) =
            (values.clone().fold(f64::INFINITY, f64::min), values.fold(f64::NEG_INFINITY, f64::max));
        let x = left..right + 0.01 * (right - left);
        series.extend(self.thresholds(x.start, x.end).into_iter().chain(marks));
        let proven = curves.iter().all(|curve| curve.is_proven());
        let y_label = if proven { "Certified fidelity" } else { "Estimated fidelity (not proven)" }.into();
        Chart { x_label: axis.label().into(), y_label, x, y: 0.0..1.02, series }.to_svg()
    }

    /// The curves and their ceilings. Colours tell the specs apart, or the curves if there is one spec.
    fn bounds(&self, axis: Axis) -> Vec<Series> {
        let mut specs = Vec::<Vec<&(String, &Curve)>>::new();
        for named in &self.curves {
            match specs.iter_mut().find(|group| group[0].1.spec() == named.1.spec()) {
                Some(group) => group.push(named),
                None => specs.push(vec![named]),
            }
        }
        let mut series = Vec::new();
        for (spec, group) in specs.iter().enumerate() {
            for (index, (label, curve)) in group.iter().enumerate() {
                let (colour, stroke) =
                    if specs.len() == 1 { (index, 0) } else { (spec, index % STROKES.len()) };
                let points = axis.place(curve, &curve.outline());
                let remark = match (curve.is_proven(), curve.conditions().is_empty()) {
                    (true, true) => "",
                    (true, false) => " (given the constraints)",
                    (false, true) => " (not proven)",
                    (false, false) => " (constrained, not proven)",
                };
                series.push(Series {
                    label: format!("{label}{remark}"),
                    points,
                    colour: Some(colour),
                    stroke: STROKES[stroke],
                });
                let points = axis.place(curve, &curve.measurement_outline());
                let given = if curve.conditions().is_empty() { "" } else { ", given the constraints" };
                let label = format!("measurement fidelity of the worst party{given}");
                series.extend((!points.is_empty()).then_some(Series {
                    label,
                    points,
                    colour: Some(colour),
                    stroke: Stroke::Dashed,
                }));
            }
            if self.ceiling && group[0].1.why_no_ceiling().is_none() {
                let (label, colour, stroke) = match specs.len() {
                    1 => ("ceiling for any method (numerical)", None, Stroke::Band),
                    _ => ("its ceiling (numerical)", Some(spec), Stroke::Dotted),
                };
                let points = axis.place(group[0].1, &group[0].1.ceiling_outline());
                series.push(Series { label: label.into(), points, colour, stroke });
            }
        }
        series
    }

    /// One horizontal line for each distinct threshold.
    fn thresholds(&self, left: f64, right: f64) -> Vec<Series> {
        let mut lines = Vec::<Series>::new();
        for (_, curve) in &self.curves {
            let (trivial, entangled) = (curve.trivial().fidelity, curve.entanglement().fidelity);
            let kind =
                if curve.spec().scenario().party_count() > 2 { "genuinely entangled" } else { "entangled" };
            let named = match entangled - trivial > 1e-6 {
                true => vec![
                    (format!("{kind} above"), entangled, Stroke::DashDotted),
                    ("trivial fidelity".into(), trivial, Stroke::Dotted),
                ],
                false => vec![(format!("trivial fidelity; {kind} above"), trivial, Stroke::Dotted)],
            };
            // The lower ranks of a large dimension would only crowd the legend.
            let highest = curve.schmidt_ranks().last();
            let highest = highest
                .map(|(rank, above)| (format!("Schmidt rank {rank} above"), above.fidelity, Stroke::Dashed));
            let classical =
                curve.points()[0].measurements.iter().map(|own| own.classical_fidelity()).reduce(f64::max);
            let classical =
                classical.map(|level| ("classical measurements reach".into(), level, Stroke::DashDotted));
            for (name, level, stroke) in named.into_iter().chain(highest).chain(classical) {
                let label = format!("{name} {:.3} (numerical)", rounded_up(level, 3));
                if lines.iter().all(|line| line.label != label) {
                    lines.push(Series {
                        label,
                        points: vec![(left, level), (right, level)],
                        colour: None,
                        stroke,
                    });
                }
            }
        }
        lines
    }
}
