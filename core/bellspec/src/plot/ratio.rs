//! The ratio Q/L of designed inequalities against the measurement angle.

use super::canvas::{Chart, Series, Stroke};
use crate::{Design, Error, Result};

/// Q/L against the angle φ, with the chosen design marked. `state` names the state in the legend.
///
/// # Errors
/// [`Error::Invalid`] if the design was made for a given angle, and so has no scan.
pub fn ratio_plot(state: &str, design: &Design) -> Result<String> {
    let Some(&(last_angle, _)) = design.scan().last() else {
        return Err(Error::Invalid(
            "a design for a given angle, or for a large graph state, has no scan to plot".into(),
        ));
    };
    let chosen = (design.angle_over_pi().to_f64(), design.ratio());
    let mut points = design.scan().to_vec();
    points.extend([chosen].into_iter().chain(design.passed_over()));
    points.sort_by(|first, second| first.0.total_cmp(&second.0));
    let ratios = points.iter().map(|point| point.1);
    let (low, high) = (ratios.clone().fold(1.0, f64::min), ratios.fold(1.0, f64::max));
    let margin = 0.06 * (high - low).max(0.1);
    let local = vec![(0.0, 1.0), (last_angle, 1.0)];
    let mut series = vec![
        Series { label: "local bound".into(), points: local, colour: None, stroke: Stroke::Dotted },
        Series {
            label: format!("highest Q/L for {state} (numerical)"),
            points,
            colour: Some(0),
            stroke: Stroke::Solid,
        },
    ];
    if design.spec().is_some() {
        let label = format!("the design: Q/L = {:.6} at φ = {:.6}π", chosen.1, chosen.0);
        series.push(Series { label, points: vec![chosen], colour: None, stroke: Stroke::Marker });
    }
    let turned = if design.is_symmetric() { "" } else { " of A1, as all measurements turn together" };
    let (x_label, y_label) =
        (format!("Measurement angle φ / π{turned}"), "Quantum value / local bound".into());
    Chart { x_label, y_label, x: 0.0..last_angle, y: low - margin..high + margin, series }.to_svg()
}
