//! Chooses the level: the cheapest first, until the bound is met or the next one would take long.

use bellspec_exact::reduction::Level;

use super::{NpaLevel, NpaOptions, NpaProgram, QuantumBound};
use crate::program::SolveOptions;
use crate::reduction::{Layout, RowSet, cost, npa_layout};
use crate::{Error, Result, Spec};

/// No further level is solved whose estimate is above this many seconds,
pub(super) const BUDGET: f64 = 1.5;
/// and none is built that has more entries than this.
pub(super) const MOST_ENTRIES: usize = 60_000;

/// The most rows of a quick bound with more than two outcomes.
const MOST_QUICK_ROWS: f64 = 130.0;

/// The most rows before the reduction: in general, and for more parties than this that are not all alike.
const MOST_ROWS: (f64, f64) = (1e15, 15_000.0);
pub(super) const MANY_PARTIES: usize = 24;

/// The relative distance at which a bound meets an attained value.
const MET: f64 = 1e-7;

/// A level, laid out.
pub(super) struct Rung {
    /// The number of entries of its blocks.
    pub entries: usize,
    pub level: NpaLevel,
    pub rows: RowSet,
    pub layout: Layout,
}

/// The default levels that fit, the smallest first.
pub(super) fn rungs(spec: &Spec, use_symmetry: bool) -> Result<Vec<Rung>> {
    let (mut rungs, mut refusal) = (Vec::new(), None);
    for family in Level::families(spec) {
        for level in family.into_iter().flat_map(NpaLevel::of) {
            let rows = level.rows(spec).and_then(|rows| within_reach(spec, rows));
            match rows.and_then(|rows| Ok((npa_layout(spec, &rows, use_symmetry)?, rows))) {
                Ok((layout, rows)) => {
                    rungs.push(Rung { entries: layout.rows.triangle_size(), level, rows, layout })
                }
                Err(error) => {
                    refusal.get_or_insert(error);
                    break;
                }
            }
            if rungs.last().is_some_and(|rung| rung.entries > MOST_ENTRIES / 4) {
                break;
            }
        }
    }
    rungs.sort_by_key(|rung| rung.entries);
    if rungs.is_empty() { Err(refusal.unwrap_or_else(nothing_fits)) } else { Ok(rungs) }
}

/// Refuses at once the rows of many parties, for which merely finding out that they do not fit takes minutes.
pub(super) fn within_reach(spec: &Spec, rows: RowSet) -> Result<RowSet> {
    let (scenario, is_symmetric) = (spec.scenario(), spec.expression().is_symmetric());
    let most = if is_symmetric || scenario.party_count() <= MANY_PARTIES { MOST_ROWS.0 } else { MOST_ROWS.1 };
    match rows.plain_order(scenario) <= most {
        true => Ok(rows),
        false => Err(Error::TooLarge(format!(
            "no level that holds all the terms is within reach for {} parties",
            scenario.party_count()
        ))),
    }
}

fn nothing_fits() -> Error {
    Error::TooLarge("no level of the hierarchy fits".into())
}

pub(super) fn climb(spec: &Spec, options: &NpaOptions) -> Result<QuantumBound> {
    let sign = spec.sense().sign();
    let mut best: Option<QuantumBound> = None;
    for Rung { entries, level, rows, layout } in rungs(spec, options.settings.symmetry)? {
        let so_far = best.as_ref().map(|bound| bound.value.to_f64());
        let met = so_far
            .zip(options.attained)
            .is_some_and(|(bound, value)| sign * (bound - value) <= MET * value.abs());
        if met || (best.is_some() && entries > MOST_ENTRIES) {
            break;
        }
        let program = match NpaProgram::build(spec, level, &rows, layout, options.settings) {
            Ok(program) if best.is_none() || program.seconds() <= BUDGET => program,
            Err(error) if best.is_none() => return Err(error),
            _ => continue,
        };
        let bound = program.solve()?;
        // A higher level is worth naming only if it gains more than rounding.
        if so_far.is_none_or(|old| sign * (old - bound.value.to_f64()) > 1e-9 * old.abs()) {
            best = Some(bound);
        }
    }
    best.ok_or_else(nothing_fits)
}

/// The bound at the level `path4`, or `local1` for more outcomes, if that is cheap. It is often tight.
pub(crate) fn quick_bound(spec: &Spec) -> Option<f64> {
    let level = if spec.scenario().is_binary() { NpaLevel::path(4) } else { NpaLevel::local(1) };
    let (level, settings) = (level.ok()?, SolveOptions::default());
    let rows = level.rows(spec).ok()?;
    (spec.scenario().is_binary() || rows.plain_order(spec.scenario()) <= MOST_QUICK_ROWS).then_some(())?;
    let layout = npa_layout(spec, &rows, true)
        .ok()
        .filter(|layout| cost::seconds(layout, spec.scenario(), &rows) <= 20.0 * BUDGET)?;
    Some(NpaProgram::build(spec, level, &rows, layout, settings).ok()?.solve().ok()?.value.to_f64())
}
