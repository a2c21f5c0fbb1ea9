//! The results of several experiments side by side.

use super::canvas::{Chart, Series, Stroke};
use crate::Result;

/// A quantity of each experiment, against the column that tells them apart.
pub(crate) struct GroupPlot<'a> {
    pub column: &'a str,
    pub quantity: &'a str,
    pub legend: &'a str,
    /// Each group's name, and unless it has no result, its value and the end of its bar.
    pub groups: Vec<(&'a str, Option<(f64, f64)>)>,
    /// A level to compare with, and its name.
    pub level: Option<(&'a str, f64)>,
}

impl GroupPlot<'_> {
    /// Groups whose names are numbers stand at those numbers, and others in the order of the table.
    pub fn to_svg(&self) -> Result<String> {
        let number = |name: &str| name.trim().replace(',', ".").parse::<f64>().ok().filter(|x| x.abs() < 1e6);
        let numbers: Option<Vec<f64>> = self.groups.iter().map(|(name, _)| number(name)).collect();
        let (places, x_label) = match numbers {
            Some(numbers) => (numbers, self.column.to_owned()),
            None => (
                (1..=self.groups.len()).map(|row| row as f64).collect(),
                format!("{}, by its row in the table", self.column),
            ),
        };
        let bars = places
            .iter()
            .zip(&self.groups)
            .filter_map(|(&x, (_, bar))| bar.map(|(y, end)| [(x, y), (x, end)]));
        let points: Vec<_> = bars.flatten().collect();
        let range = |values: &mut dyn Iterator<Item = f64>| {
            let (low, high) =
                values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| (x.min(low), x.max(high)));
            let margin = if high > low { (0.08 * (high - low)).max(1e-5 * high.abs()) } else { 0.5 };
            if low <= high { low - margin..high + margin } else { 0.0..1.0 }
        };
        let x = range(&mut places.iter().copied());
        let y = range(&mut points.iter().map(|point| point.1).chain(self.level.map(|level| level.1)));
        let level = self.level.map(|(label, height)| Series {
            label: label.into(),
            points: vec![(x.start, height), (x.end, height)],
            colour: None,
            stroke: Stroke::Dotted,
        });
        let marks = Series { label: self.legend.into(), points, colour: Some(0), stroke: Stroke::Marker };
        Chart {
            x_label,
            y_label: self.quantity.into(),
            x,
            y,
            series: level.into_iter().chain([marks]).collect(),
        }
        .to_svg()
    }
}
