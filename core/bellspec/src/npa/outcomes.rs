//! An NPA level under relabellings that move a setting's last outcome, which only the solver can use.

use std::sync::Arc;

use bellspec_exact::moments::Word as LetterWord;

use crate::irreducible::{Decomposition, Group, Labels, MAX_SECTOR_ROWS, Proof, Sector, Symmetries, Word};
use crate::program::SolveOptions;
use crate::reduction::{Layout, RowSet};
use crate::{Error, Result, Spec};

/// Whether a level could gain from such relabellings.
pub(super) fn may_apply(spec: &Spec, rows: &RowSet, settings: &SolveOptions) -> bool {
    let scenario = spec.scenario();
    // Equalities are solved exactly, which needs the certificate's own moments.
    settings.symmetry
        && !scenario.is_binary()
        && spec.constraints().is_empty()
        && rows.plain_order(scenario) <= MAX_SECTOR_ROWS as f64
}

/// The level in its smallest blocks, if its group is larger than that of `layout` and it is within the limits.
pub(super) fn decomposed(
    spec: &Spec,
    rows: &RowSet,
    layout: &Layout,
    settings: &SolveOptions,
) -> Result<Option<(Decomposition, Proof)>> {
    if !may_apply(spec, rows, settings) {
        return Ok(None);
    }
    match attempt(spec, rows, layout.group_order(), settings) {
        Err(Error::Cancelled) => Err(Error::Cancelled),
        found => Ok(found.ok().flatten()),
    }
}

fn attempt(
    spec: &Spec,
    rows: &RowSet,
    known: f64,
    settings: &SolveOptions,
) -> Result<Option<(Decomposition, Proof)>> {
    let scenario = spec.scenario();
    let labels =
        Labels::new(scenario, scenario.parties().map(|party| scenario.settings(party).collect()).collect());
    let all = Symmetries::new(&Group::of(&spec.expressions(), Arc::new(labels))?)?;
    let unitary = |row: &Vec<LetterWord>| {
        let short = row.iter().all(|word| 2 * word.len() <= Word::MAX_LENGTH);
        row.iter()
            .zip(&all.unitaries)
            .map(|(word, letters)| letters.with_counterpart(word).filter(|_| short))
            .collect()
    };
    let Some(rows) = rows.written_out(scenario)?.iter().map(unitary).collect::<Option<Vec<_>>>() else {
        return Ok(None);
    };
    let sector = Sector::of_rows(&rows);
    let mut kept = sector.permutations(all.labels(), all.actions.iter()).map(|images| images.is_some());
    let kept = all.subgroup(|_| kept.next() == Some(true));
    if kept.actions.len() as f64 <= known || sector.in_letters(&kept.unitaries).is_none() {
        return Ok(None);
    }
    let whole = Decomposition::new(kept, [sector.clone()], settings.progress)?;
    let proof = Proof::new(&whole)?;
    Ok(Some((whole, proof)))
}
