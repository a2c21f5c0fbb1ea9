//! Correlators for a spec that has only a state.

use bellspec_exact::BareTarget;

use crate::classify::measurements_for;
use crate::jobs::DataSource;
use crate::linear_data::{LinearData, Row};
use crate::{Correlators, Error, Expression, Progress, Result, Scenario, Spec};

/// The data, and a spec with the target and its measurements. Its inequality only holds the place of one.
pub(super) fn with_data(
    target: &BareTarget,
    source: &DataSource,
    progress: &dyn Progress,
) -> Result<(Spec, Correlators)> {
    let (scenario, means) = source.means(target.scenario.as_ref(), progress)?;
    let data = LinearData::of_means(&scenario, means)?;
    let data = if target.scenario.is_some() { data } else { padded(data, target.state.qubits())? };
    if !data.scenario.is_binary() || !target.state.is_qubits() {
        return Err(Error::Unsupported(
            "an inequality is fitted only for a state of qubits and two outcomes: state one in the spec"
                .into(),
        ));
    }
    let correlators = Correlators::from_data(&data, progress)?;
    let mut spec = target.with_expression(data.rows[0].expression.clone())?;
    if target.measurements.is_none() {
        spec = spec.with_measurements(measurements_for(&target.state, &data, progress)?)?;
    }
    Ok((spec, correlators))
}

/// The same data with a party for each qubit, and at each the two settings that an extraction needs.
fn padded(data: LinearData, parties: usize) -> Result<LinearData> {
    let mut shape = data.scenario.shape();
    if shape.len() > parties {
        return Err(Error::Invalid(format!(
            "the data have {} parties, and the state has {parties}",
            shape.len()
        )));
    }
    shape.resize(parties, Vec::new());
    shape.iter_mut().for_each(|settings| settings.resize(settings.len().max(2), 2));
    let scenario = Scenario::new(&shape)?;
    let pad = |row: &Row| -> Result<Row> {
        let terms = row.expression.expanded_terms()?.into_iter().map(|(mut term, value)| {
            term.resize(parties, None);
            (term, value.clone())
        });
        Ok(Row { expression: Expression::new(scenario.clone(), terms)?, ..row.clone() })
    };
    Ok(LinearData { rows: data.rows.iter().map(pad).collect::<Result<_>>()?, scenario })
}
