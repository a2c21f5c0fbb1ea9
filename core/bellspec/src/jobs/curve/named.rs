//! One curve as the jobs report it.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use crate::bound::rounded_up;
use crate::curve::DECIMALS;
use crate::jobs::MeasuredParty;
use crate::{
    Bound, Curve, CurveOptions, FidelityPlot, MeasurementBound, Progress, Result, Spec, Surd, Threshold,
    curves_to_csv,
};

/// A curve with its names. Bell values are rounded toward the stronger violation, and proven fidelities down.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct NamedCurve {
    /// The name of the spec.
    pub spec: String,
    /// The name of the curve in the table and the legend.
    pub label: String,
    /// The extraction that was asked for.
    pub extraction: String,
    /// Whether the fidelities and the crossings are proven.
    pub proven: bool,
    /// The points, from the weakest violation to the strongest.
    pub points: Vec<NamedCurvePoint>,
    /// The fidelity of the best product state.
    pub trivial_fidelity: f64,
    /// A Bell value from which on the bound is above that, unless not even the target's value gets there.
    pub trivial_crossing: Option<f64>,
    /// The fidelity above which the state has genuine multipartite entanglement.
    pub entanglement_threshold: f64,
    /// A Bell value from which on the bound is above that, unless not even the target's value gets there.
    pub entanglement_crossing: Option<f64>,
    /// `trivial_crossing` with all its digits, for a value that a float cannot hold.
    pub trivial_crossing_exact: Option<String>,
    /// The same for `entanglement_crossing`.
    pub entanglement_crossing_exact: Option<String>,
    /// The same for each Schmidt rank from 3 up that the target has across every cut.
    pub schmidt_ranks: Vec<RankCrossing>,
    /// The side constraints. The curve holds only for strategies that meet them.
    pub given: Vec<String>,
    /// The names of the fields that are floating-point results, whether or not the curve is proven.
    pub numerical_keys: [&'static str; 3],
    /// The reason for each result that is left out, by the name of its field.
    pub omitted: BTreeMap<&'static str, String>,
    #[serde(skip)]
    curve: Curve,
}

/// Where a curve starts to show a Schmidt rank.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RankCrossing {
    /// The rank.
    pub rank: usize,
    /// The fidelity above which a state has it, which is numerical.
    pub threshold: f64,
    /// A Bell value from which on the bound is above that, unless not even the target's value gets there.
    pub crossing: Option<f64>,
    /// The same with all its digits.
    pub crossing_exact: Option<String>,
}

/// A curve at one Bell value.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct NamedCurvePoint {
    /// The Bell value.
    pub value: f64,
    /// The bound on the fidelity.
    pub fidelity: f64,
    /// Whether that is proven.
    pub proven: bool,
    /// The numerical fidelity of an explicit strategy with this value, if one is known.
    pub ceiling: Option<f64>,
    /// The extraction that gave the bound.
    pub extraction: String,
    /// The Bell value, as an exact number of the spec language.
    pub value_exact: String,
    /// The bounds on each party's measurements, if they were asked for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub measurements: Vec<MeasuredParty>,
}

impl NamedCurve {
    /// Computes the curve, and hands its warnings to `progress`.
    pub(in crate::jobs) fn compute(
        name: &str,
        label: String,
        spec: &Spec,
        options: &CurveOptions,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let curve = Curve::compute(spec, options)?;
        curve.warnings().iter().for_each(|warning| progress.warning(&format!("{label}: {warning}")));
        let points = curve.points().iter().map(|point| NamedCurvePoint {
            value: curve.value_float(&point.value),
            fidelity: point.fidelity.to_f64(),
            proven: point.fidelity.is_proven(),
            ceiling: curve.why_no_ceiling().is_none().then_some(point.ceiling),
            extraction: point.extraction.clone(),
            value_exact: exact(&point.value),
            measurements: point.measurements.iter().map(MeasuredParty::of).collect(),
        });
        let (trivial, entanglement) = (curve.trivial(), curve.entanglement());
        let float = |threshold: &Threshold| threshold.crossing.as_ref().map(|value| curve.value_float(value));
        let ranks = curve.schmidt_ranks().map(|(rank, threshold)| RankCrossing {
            rank,
            threshold: threshold.fidelity,
            crossing: float(threshold),
            crossing_exact: threshold.crossing.as_ref().map(exact),
        });
        Ok(Self {
            schmidt_ranks: ranks.collect(),
            spec: name.into(),
            label,
            extraction: curve.extraction().to_string(),
            proven: curve.is_proven(),
            points: points.collect(),
            trivial_fidelity: trivial.fidelity,
            trivial_crossing: float(trivial),
            entanglement_threshold: entanglement.fidelity,
            entanglement_crossing: float(entanglement),
            trivial_crossing_exact: trivial.crossing.as_ref().map(exact),
            entanglement_crossing_exact: entanglement.crossing.as_ref().map(exact),
            given: curve.conditions().iter().map(ToString::to_string).collect(),
            numerical_keys: ["ceiling", "trivial_fidelity", "entanglement_threshold"],
            omitted: curve
                .why_no_ceiling()
                .map(|reason| ("ceiling", reason.to_owned()))
                .into_iter()
                .collect(),
            curve,
        })
    }

    /// The curve itself, which gives the bound at any value.
    pub fn curve(&self) -> &Curve {
        &self.curve
    }

    pub(in crate::jobs) fn plot(curves: &[Self]) -> FidelityPlot<'_> {
        curves.iter().fold(FidelityPlot::default(), |plot, named| plot.curve(&named.label, &named.curve))
    }

    pub(in crate::jobs) fn to_csv(curves: &[Self]) -> Result<String> {
        curves_to_csv(curves.iter().map(|named| (named.label.as_str(), &named.curve)))
    }

    /// A second table, with the lowest of the parties' bounds.
    fn write_measurements(&self, width: usize, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let points = self.curve.points();
        let Some(classical) =
            points[0].measurements.iter().map(|own| own.classical_fidelity()).reduce(f64::max)
        else {
            return Ok(());
        };
        let classical = rounded_up(classical, DECIMALS);
        writeln!(out, "\nEvery party's measurements, each with a channel that need not be the state's:")?;
        writeln!(out, "{:>width$}  fidelity ≥  incompatibility ≥", "Bell value")?;
        for point in points {
            let lowest = |of: fn(&MeasurementBound) -> Bound| {
                let lowest =
                    point.measurements.iter().map(of).min_by(|a, b| a.to_f64().total_cmp(&b.to_f64()));
                lowest.map(|bound| bound.to_string()).unwrap_or_default()
            };
            let (fidelity, incompatibility) =
                (lowest(MeasurementBound::fidelity), lowest(MeasurementBound::incompatibility));
            writeln!(
                out,
                "{:>width$}  {fidelity:>10}  {incompatibility:>17}",
                self.curve.value_text(&point.value)
            )?;
        }
        if points[0].measurements.iter().any(|own| own.statement().up_to_conjugation) {
            writeln!(
                out,
                "The fidelity is that with the ideal measurements or with their complex conjugates."
            )?;
        }
        writeln!(
            out,
            "A classical device has the incompatibility 0, and a fidelity of up to {classical:.DECIMALS$} (numerical)."
        )
    }

    /// A sentence for each threshold, which is true of the numbers as they are printed.
    pub(in crate::jobs) fn write_crossings(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let subject = if self.proven { "The bound" } else { "The estimate, which is not proven," };
        let mut sentence = |name: &str, threshold: &Threshold| {
            let level =
                format!("{name}, {:.DECIMALS$} (numerical),", rounded_up(threshold.fidelity, DECIMALS));
            match &threshold.crossing {
                Some(value) => writeln!(
                    out,
                    "{subject} passes {level} at the Bell value {}.",
                    self.curve.value_text(value)
                ),
                None => writeln!(out, "{subject} does not pass {level} up to the target's Bell value."),
            }
        };
        let (trivial, entanglement) = (self.curve.trivial(), self.curve.entanglement());
        if entanglement.fidelity - trivial.fidelity < 1e-9 {
            sentence("the trivial fidelity and the threshold of genuine entanglement", entanglement)?;
        } else {
            sentence("the trivial fidelity", trivial)?;
            sentence("the threshold of genuine multipartite entanglement", entanglement)?;
        }
        let mut ranks = self.curve.schmidt_ranks();
        ranks.try_for_each(|(rank, threshold)| {
            sentence(&format!("the threshold of Schmidt rank {rank}"), threshold)
        })
    }
}

fn exact(value: &Surd) -> String {
    format!("{value:#}")
}

/// The table, and the crossings under it.
impl fmt::Display for NamedCurve {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}", self.label)?;
        if !self.given.is_empty() {
            writeln!(out, "This curve holds only given {}.", self.given.join(" and "))?;
        }
        let values: Vec<_> =
            self.curve.points().iter().map(|point| self.curve.value_text(&point.value)).collect();
        let width = values.iter().map(String::len).fold(16, usize::max);
        let (heading, column) = if self.proven { ("fidelity ≥", 10) } else { ("estimated fidelity", 23) };
        writeln!(out, "{:>width$}  {heading:>column$}  ceiling (numerical)  extraction", "Bell value")?;
        for ((point, shown), value) in self.curve.points().iter().zip(&self.points).zip(values) {
            let ceiling = shown
                .ceiling
                .map_or("none".into(), |ceiling| format!("{:.DECIMALS$}", rounded_up(ceiling, DECIMALS)));
            let fidelity = point.fidelity.to_string();
            writeln!(out, "{value:>width$}  {fidelity:>column$}  {ceiling:>19}  {}", point.extraction)?;
        }
        self.omitted
            .iter()
            .try_for_each(|(key, reason)| writeln!(out, "The {key} is left out: {reason}."))?;
        self.write_crossings(out)?;
        self.write_measurements(width, out)
    }
}
