//! A Bell expression without the settings that no term uses.

use std::collections::BTreeSet;

use crate::{Expression, Letter, Party, Result, Scenario, Setting, Spec, Term};

/// The settings of each party that the spec's expressions use, filled up to two with the first of the others.
pub(crate) fn used_settings(spec: &Spec) -> Vec<Vec<Setting>> {
    let of_party = |party: Party| {
        let mut used = BTreeSet::new();
        for expression in spec.expressions() {
            let places = if expression.is_symmetric() {
                0..spec.scenario().party_count()
            } else {
                party.0..party.0 + 1
            };
            let letters =
                expression.stored_terms().flat_map(|(term, _)| term[places.clone()].iter().flatten());
            used.extend(letters.map(|letter| letter.setting));
        }
        for setting in spec.scenario().settings(party) {
            if used.len() < 2 {
                used.insert(setting);
            }
        }
        used.into_iter().collect()
    };
    spec.scenario().parties().map(of_party).collect()
}

/// The expression in the scenario that has only these settings.
pub(super) fn on_settings(expression: &Expression, kept: &[Vec<Setting>]) -> Result<Expression> {
    let scenario = expression.scenario();
    let outcomes =
        |(party, own): (_, &Vec<Setting>)| own.iter().map(|&s| scenario.outcomes(party, s)).collect();
    let smaller = Scenario::new(&scenario.parties().zip(kept).map(outcomes).collect::<Vec<_>>())?;
    if smaller == *scenario {
        return Ok(expression.clone());
    }
    let renumbered = |term: &Term| -> Term {
        let place =
            |letter: Letter, own: &[Setting]| Setting(own.partition_point(|&s| s < letter.setting) as u16);
        term.iter()
            .zip(kept)
            .map(|(letter, own)| letter.map(|l| Letter { setting: place(l, own), ..l }))
            .collect()
    };
    Ok(if expression.is_symmetric() && kept.iter().all(|own| *own == kept[0]) {
        Expression::symmetric(
            smaller,
            expression.stored_terms().map(|(term, value)| (renumbered(term), value.clone())),
        )?
    } else {
        let terms = expression.expanded_terms()?;
        Expression::new(smaller, terms.iter().map(|(term, value)| (renumbered(term), (*value).clone())))?
    })
}
