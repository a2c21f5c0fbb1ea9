//! Curves as CSV.

use super::{Curve, rounded_up};
use crate::{Error, Party, Result};

const COLUMNS: [&str; 7] = ["value", "fidelity", "proven", "ceiling", "extraction", "curve", "given"];

/// The points of named curves as CSV, with the columns `value`, `fidelity`, `proven`, `ceiling`,
/// `extraction` and `curve`. If a curve has side constraints, a column `given` lists them. Bounds on the
/// measurements follow, as `measurement_fidelity_A`, `incompatibility_A` and so on.
///
/// `proven` is about the fidelity, which is then rounded down. The ceiling is always numerical. It is rounded
/// up, and empty where there is none. A name that a spreadsheet would run as a formula gets a `'` in front.
///
/// # Errors
/// [`Error::Failed`] if the CSV writer fails.
pub fn curves_to_csv<'a>(curves: impl IntoIterator<Item = (&'a str, &'a Curve)>) -> Result<String> {
    let failed =
        |error: &dyn std::fmt::Display| Error::Failed(format!("the table could not be written: {error}"));
    let curves: Vec<_> = curves.into_iter().collect();
    let width = COLUMNS.len() - usize::from(curves.iter().all(|(_, curve)| curve.conditions().is_empty()));
    let parties = curves.iter().map(|(_, curve)| curve.points()[0].measurements.len()).max().unwrap_or(0);
    let of_party =
        |party| ["measurement_fidelity", "incompatibility"].map(|name| format!("{name}_{}", Party(party)));
    let mut rows = vec![
        COLUMNS[..width].iter().map(ToString::to_string).chain((0..parties).flat_map(of_party)).collect(),
    ];
    for (name, curve) in curves {
        let given: Vec<_> = curve.conditions().iter().map(ToString::to_string).collect();
        rows.extend(curve.points().iter().map(|point| {
            let ceiling =
                curve.why_no_ceiling().is_none().then(|| format!("{:.9}", rounded_up(point.ceiling, 9)));
            let mut row = vec![
                curve.value_text(&point.value),
                point.fidelity.to_f64().to_string(),
                point.fidelity.is_proven().to_string(),
                ceiling.unwrap_or_default(),
                point.extraction.clone(),
                inert(name),
                inert(&given.join(", ")),
            ];
            row.truncate(width);
            let measured = point.measurements.iter().flat_map(|own| [own.fidelity(), own.incompatibility()]);
            row.extend(measured.map(|bound| bound.to_f64().to_string()));
            row.resize(width + 2 * parties, String::new());
            row
        }));
    }
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows.iter().try_for_each(|row| writer.write_record(row)).map_err(|error| failed(&error))?;
    String::from_utf8(writer.into_inner().map_err(|error| failed(&error))?).map_err(|error| failed(&error))
}

/// A text as a cell that no spreadsheet takes for a formula. A negative number stays a number.
fn inert(text: &str) -> String {
    let opens_formula = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    let is_negative_number = text.starts_with('-') && text.parse::<f64>().is_ok_and(f64::is_finite);
    if opens_formula && !is_negative_number { format!("'{text}") } else { text.to_owned() }
}
