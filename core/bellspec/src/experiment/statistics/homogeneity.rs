//! Pearson's χ² tests: of the settings against their distribution, and of the marginals for signalling.
//!
//! They are asymptotic. They decide what is refused and what is warned of, and enter no bound.

use std::collections::{BTreeMap, BTreeSet};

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
    let mut tests = of_each_party(counts);
    for absent in (0..parties).filter(|_| (3..=MAX_PARTIES_TOGETHER).contains(&parties)) {
        tests.extend(of_group((0..parties).filter(|&party| party != absent).collect(), counts));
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

/// A test's chance, the parties whose outcomes it compares, and their settings.
type Test = (f64, Vec<usize>, Vec<Setting>);

/// The tests of all single parties, in two passes over the trials.
fn of_each_party(counts: &Counts) -> Vec<Test> {
    let shape = counts.scenario().shape();
    let width = shape.iter().flatten().copied().max().unwrap_or(2);
    let mut tables: Vec<Vec<Table>> =
        shape.iter().map(|own| own.iter().map(|&outcomes| Table::new(outcomes)).collect()).collect();
    for pass in [Table::add, Table::compare] {
        for (settings, histogram) in counts.histograms() {
            let mut rows = vec![0.0; shape.len() * width];
            for (outcomes, &count) in histogram {
                for (row, &outcome) in rows.chunks_mut(width).zip(outcomes) {
                    row[usize::from(outcome).min(width - 1)] += count as f64;
                }
            }
            for ((own, setting), row) in tables.iter_mut().zip(settings).zip(rows.chunks(width)) {
                own.get_mut(usize::from(setting.0)).into_iter().for_each(|table| pass(table, row));
            }
        }
    }
    let of_party = |(party, own): (usize, Vec<Table>)| {
        let tables = (0..).map(Setting).zip(own);
        tables.filter_map(move |(setting, table)| Some((table.chance()?, vec![party], vec![setting])))
    };
    tables.into_iter().enumerate().flat_map(of_party).collect()
}

/// The tests of the joint outcomes of some parties.
fn of_group(group: Vec<usize>, counts: &Counts) -> Vec<Test> {
    let mut tables = BTreeMap::<Vec<Setting>, Vec<BTreeMap<Vec<u8>, f64>>>::new();
    for (settings, histogram) in counts.histograms() {
        let mut marginal = BTreeMap::new();
        for (outcomes, &count) in histogram {
            *marginal.entry(group.iter().map(|&party| outcomes[party]).collect()).or_default() +=
                count as f64;
        }
        tables.entry(group.iter().map(|&party| settings[party]).collect()).or_default().push(marginal);
    }
    tables.retain(|settings, _| !settings.contains(&OTHER_SETTING));
    let test = |(settings, rows): (_, Vec<BTreeMap<Vec<u8>, f64>>)| {
        let columns: BTreeSet<&Vec<u8>> = rows.iter().flat_map(BTreeMap::keys).collect();
        let mut table = Table::new(columns.len());
        for pass in [Table::add, Table::compare] {
            for row in &rows {
                pass(
                    &mut table,
                    &Vec::from_iter(columns.iter().map(|&own| row.get(own).copied().unwrap_or(0.0))),
                );
            }
        }
        Some((table.chance()?, group.clone(), settings))
    };
    tables.into_iter().filter_map(test).collect()
}

/// The first list of settings that was used although it has no weight.
pub(super) fn first_impossible(sizes: &Weights, weights: &Weights) -> Option<String> {
    sizes.keys().find(|settings| !weights.contains_key(*settings)).map(|settings| settings_name(settings))
}

/// A contingency table whose rows are not kept: all are added, and then all are compared with their sum.
struct Table {
    columns: Vec<f64>,
    rows: usize,
    statistic: f64,
    cells: usize,
}

impl Table {
    fn new(columns: usize) -> Self {
        Self { columns: vec![0.0; columns], rows: 0, statistic: 0.0, cells: 0 }
    }

    fn add(&mut self, row: &[f64]) {
        self.columns.iter_mut().zip(row).for_each(|(column, count)| *column += count);
        self.rows += 1;
    }

    fn compare(&mut self, row: &[f64]) {
        let share = row.iter().sum::<f64>() / self.columns.iter().sum::<f64>();
        for (column, count) in
            self.columns.iter().zip(row).filter(|(column, _)| *column * share >= LEAST_EXPECTED)
        {
            self.statistic += (count - column * share).powi(2) / (column * share);
            self.cells += 1;
        }
    }

    /// The chance that samples of one distribution differ as much as the rows do, if there are several.
    fn chance(&self) -> Option<f64> {
        let seen = self.columns.iter().filter(|&&column| column > 0.0).count();
        (self.rows > 1).then(|| chi_square_tail(self.statistic, self.cells.min((self.rows - 1) * (seen - 1))))
    }
}

fn chi_square_tail(statistic: f64, freedom: usize) -> f64 {
    checked_gamma_ur(freedom as f64 / 2.0, statistic / 2.0).unwrap_or(1.0)
}
