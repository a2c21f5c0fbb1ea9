//! A Bell expression without the settings that no term uses.

use std::collections::BTreeSet;

use crate::{Expression, Letter, Party, Result, Scenario, Setting, Spec, Term};

/// The settings of each party that the spec's expressions use, filled up to two with the first of the others.
pub(crate) fn used_settings(spec: &Spec) -> Vec<Vec<Setting>> {
    let (symmetric, others): (Vec<_>, Vec<_>) =
        spec.expressions().into_iter().partition(|own| own.is_symmetric());
    let shared =
        symmetric.iter().flat_map(|own| own.stored_terms()).flat_map(|(term, _)| term.iter().flatten());
    let shared: BTreeSet<_> = shared.map(|letter| letter.setting).collect();
    let of_party = |party: Party| {
        let mut used = shared.clone();
        let letters = others.iter().flat_map(|own| own.stored_terms()).filter_map(|(term, _)| term[party.0]);
        used.extend(letters.map(|letter| letter.setting));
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
