//! Pearson's χ² tests: of the settings against their distribution, and of the marginals for signalling.
//!
//! They are asymptotic. They decide what is refused and what is warned of, and enter no bound.

use std::collections::BTreeMap;

use statrs::function::gamma::checked_gamma_ur;

use super::score::Weights;
use crate::experiment::counts::{Counts, OTHER_SETTING, settings_name};
use crate::{Party, Setting};

/// The chance of a false warning of signalling.
const FALSE_ALARM: f64 = 1e-3;
/// A cell that expects fewer trials is left out of a test, as χ² would not hold for it.
const LEAST_EXPECTED: f64 = 5.0;
/// Signalling to all the other parties together is tested for up to this many parties.
const MAX_PARTIES_TOGETHER: usize = 8;

/// The chance that settings drawn with these weights fit them as badly as `sizes` do.
pub(super) fn chance_of_sizes(sizes: &Weights, weights: &Weights) -> f64 {
    let per_weight = sizes.values().sum::<f64>() / weights.values().sum::<f64>();
    let deviation = |(settings, weight): (&Vec<Setting>, &f64)| {
        let expected = weight * per_weight;
        (sizes.get(settings).unwrap_or(&0.0) - expected).powi(2) / expected.max(1.0)
    };
    chi_square_tail(weights.iter().map(deviation).sum(), weights.len() - 1)
}

/// A warning, if the outcomes of one party, or of all but one, depend on the settings of the rest.
pub(crate) fn signalling(counts: &Counts) -> Option<String> {
    let parties = counts.scenario().party_count();
    let mut groups: Vec<Vec<usize>> = (0..parties).map(|party| vec![party]).collect();
    if (3..=MAX_PARTIES_TOGETHER).contains(&parties) {
        groups.extend((0..parties).map(|absent| (0..parties).filter(|&party| party != absent).collect()));
    }
    let mut tests = Vec::new();
    for group in &groups {
        let mut tables = BTreeMap::<Vec<Setting>, Vec<BTreeMap<Vec<u8>, f64>>>::new();
        for (settings, histogram) in counts.histograms() {
            let mut marginal = BTreeMap::new();
            for (outcomes, &count) in histogram {
                *marginal.entry(group.iter().map(|&party| outcomes[party]).collect()).or_default() +=
                    count as f64;
            }
            tables.entry(group.iter().map(|&party| settings[party]).collect()).or_default().push(marginal);
        }
        tables.retain(|settings, rows| rows.len() > 1 && !settings.contains(&OTHER_SETTING));
        tests.extend(tables.into_iter().map(|(settings, rows)| (chance_of_table(&rows), group, settings)));
    }
    let (chance, group, settings) = tests.iter().min_by(|first, second| first.0.total_cmp(&second.0))?;
    let chance = chance * tests.len() as f64;
    let names: Vec<String> =
        group.iter().zip(settings).map(|(&party, setting)| format!("{}{setting}", Party(party))).collect();
    (chance < FALSE_ALARM).then(|| {
        format!(
            "the marginals show signalling: the outcomes of {} depend on the settings of the rest (χ² test, \
             p about {:.0e} or less). Crosstalk, drift between blocks or a misread file would do that, and the claim \
             assumes that there is none",
            names.join(" "),
            10f64.powf(chance.max(1e-300).log10().ceil())
        )
    })
}

/// The first list of settings that was used although it has no weight.
pub(super) fn first_impossible(sizes: &Weights, weights: &Weights) -> Option<String> {
    sizes.keys().find(|settings| !weights.contains_key(*settings)).map(|settings| settings_name(settings))
}

/// The chance that samples of one distribution differ as much as these rows do.
fn chance_of_table(rows: &[BTreeMap<Vec<u8>, f64>]) -> f64 {
    let mut columns = BTreeMap::<&[u8], f64>::new();
    rows.iter().flatten().for_each(|(outcomes, count)| *columns.entry(outcomes).or_default() += count);
    let total: f64 = columns.values().sum();
    let (mut statistic, mut cells) = (0.0, 0usize);
    for row in rows {
        let share = row.values().sum::<f64>() / total;
        for (&outcomes, column) in columns.iter().filter(|(_, column)| *column * share >= LEAST_EXPECTED) {
            statistic += (row.get(outcomes).unwrap_or(&0.0) - column * share).powi(2) / (column * share);
            cells += 1;
        }
    }
    chi_square_tail(statistic, cells.min((rows.len() - 1) * (columns.len() - 1)))
}

fn chi_square_tail(statistic: f64, freedom: usize) -> f64 {
    checked_gamma_ur(freedom as f64 / 2.0, statistic / 2.0).unwrap_or(1.0)
}
