//! The work of compile time. A macro runs unoptimised, so each table has a budget, past which it is left to
//! its first use. Budgets count work and not time, so that every build gives the same tables.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed};

use super::check::MAX_COLUMNS;
use super::read_matrix::ReducedMatrix;
use crate::moments::{Quotient, ReducedIndexMap};
use crate::reduction::{FixedExtraction, Frames, Invariants, Layout, Level, fidelity_layout};
use crate::tables::{Constant, Purpose};
use crate::{Budget, ConstFraction, Expression, LocalBound, LocalModel, Measurement, Spec, StrategyTable};

/// The most entries of a strategy table. It has no more columns than rows, so the compiler can check it.
const MAX_STRATEGY_ENTRIES: usize = 20_000;
const _: () = assert!(MAX_STRATEGY_ENTRIES < MAX_COLUMNS * MAX_COLUMNS);

/// No symmetry is searched for with more letters, terms, or bits in the coefficients than this.
const MAX_LETTERS: usize = 32;
const MAX_TERMS: usize = 256;
const MAX_BITS: u64 = 100_000;

/// The most rows of a moment matrix before its symmetry is used: the paper's rows for four parties.
const MAX_ROWS: f64 = 625.0;

/// The most multiplications in writing out the blocks of one program.
const MAX_MULTIPLICATIONS: usize = 400_000;

/// What the macro works out for a spec.
#[derive(Clone, Debug)]
pub struct Tabulated<'a> {
    /// The spec.
    pub spec: &'a Spec,
    /// The local bound of the inequality alone.
    pub local_bound: Option<&'a LocalBound>,
    /// The best local model under the side constraints.
    pub local_model: Option<&'a LocalModel>,
    /// Its value as a constant.
    pub constant: Constant,
    /// The deterministic strategies.
    pub strategies: Option<StrategyTable>,
    /// The default NPA programs, and the swap program.
    pub programs: Vec<(Purpose, ReducedMatrix)>,
}

impl<'a> Tabulated<'a> {
    /// Works out all that is within the budgets.
    pub fn new(spec: &'a Spec) -> Self {
        let local_model = spec.best_local_model_within(Budget::CompileTime);
        let constant = match &local_model {
            Ok(Some(model)) => constant(model),
            Ok(None) => Constant::NoLocalModel,
            Err(_) => Constant::NotSearched,
        };
        Self {
            spec,
            local_bound: spec.local_bound_within(Budget::CompileTime).ok(),
            local_model: local_model.ok().flatten(),
            constant,
            strategies: StrategyTable::within(spec.expression(), MAX_STRATEGY_ENTRIES).ok(),
            programs: if is_small(spec) { programs(spec) } else { Vec::new() },
        }
    }

    /// Whether the compiler can check the local bound against the strategies. That needs rational coefficients,
    /// and sums that stay within 128 bits over their common denominator.
    pub fn is_checkable(&self) -> bool {
        let (Some(table), Some(_)) = (&self.strategies, self.local_bound) else { return false };
        let coefficients = self.spec.expression().stored_terms().map(|(_, value)| value.to_rational());
        let Some(coefficients) = coefficients.collect::<Option<Vec<_>>>() else { return false };
        let denominator = coefficients.iter().fold(BigInt::one(), |common, value| common.lcm(value.denom()));
        let total: BigInt = coefficients.iter().map(|q| q.numer().abs() * (&denominator / q.denom())).sum();
        let largest_entry = table.rows().flatten().map(|entry| entry.unsigned_abs()).fold(1, u64::max);
        (total * largest_entry).bits().max(denominator.bits()) < u64::from(i128::BITS)
    }
}

fn constant(model: &LocalModel) -> Constant {
    match model.value().to_rational().as_ref().map(ConstFraction::of) {
        Some(Some(fraction)) => Constant::Exactly(fraction.numerator(), fraction.denominator()),
        Some(None) => Constant::TooManyDigits,
        None => Constant::Irrational,
    }
}

fn is_small(spec: &Spec) -> bool {
    let (scenario, expressions) = (spec.scenario(), spec.expressions());
    let letters = scenario.parties().flat_map(|party| scenario.letters(party));
    let stored = || expressions.iter().copied().flat_map(Expression::stored_terms);
    let written_out = expressions.iter().flat_map(|e| e.stored_terms().map(|(term, _)| e.multiplicity(term)));
    letters.take(MAX_LETTERS + 1).count() <= MAX_LETTERS
        && stored().count() <= MAX_TERMS
        && written_out.sum::<BigInt>() <= MAX_TERMS.into()
        && stored().map(|(_, value)| value.bits()).sum::<u64>() <= MAX_BITS
}

fn programs(spec: &Spec) -> Vec<(Purpose, ReducedMatrix)> {
    let swap = swap_layout(spec).map(|layout| (Purpose::Swap, layout));
    let layouts = npa_layouts(spec).into_iter().chain(swap);
    layouts.filter_map(|(purpose, layout)| Some((purpose, written_out(spec, layout)?))).collect()
}

/// The lowest level, and the level that a quantum bound solves first: the one with the fewest entries.
fn npa_layouts(spec: &Spec) -> Vec<(Purpose, Layout)> {
    let searched = |level: Level| {
        let purpose = Purpose::Npa(level);
        let rows = purpose.rows(spec).filter(|rows| rows.plain_order(spec.scenario()) <= MAX_ROWS)?;
        let invariants = Invariants { expressions: &spec.expressions(), supports: &[], rows: &rows };
        Some((purpose, Layout::search(invariants, Budget::CompileTime).ok()?))
    };
    let mut layouts: Vec<_> = Level::families(spec).iter().filter_map(|family| searched(family[0])).collect();
    let first =
        layouts.iter().min_by_key(|(_, layout)| layout.rows.triangle_size()).map(|(purpose, _)| *purpose);
    let lowest = Purpose::Npa(Level::lowest(spec));
    layouts.retain(|(purpose, _)| *purpose == lowest || Some(*purpose) == first);
    layouts
}

/// A target or measurements that the spec leaves out take a numerical search, which a macro cannot afford.
fn swap_layout(spec: &Spec) -> Option<Layout> {
    let (target, measurements) = (spec.state().filter(|state| state.is_qubits())?, spec.measurements()?);
    let rows = Purpose::Swap.rows(spec).filter(|rows| rows.plain_order(spec.scenario()) <= MAX_ROWS)?;
    let amplitudes = target.to_f64().ok()?;
    let frames = Frames {
        state: Some(&amplitudes),
        measurements: measurements
            .iter()
            .map(|list| list.iter().map(Measurement::axis).collect())
            .collect::<Option<_>>()?,
        extraction: FixedExtraction::Swap,
    };
    let invariants = Invariants { expressions: &spec.expressions(), supports: &[], rows: &rows };
    fidelity_layout(invariants, target, &frames, Budget::CompileTime).ok()
}

fn written_out(spec: &Spec, layout: Layout) -> Option<ReducedMatrix> {
    // Starting on what cannot be finished would waste the whole budget.
    if layout.rows.least_multiplications() > MAX_MULTIPLICATIONS {
        return None;
    }
    let mut quotient = Quotient::for_spec(spec, &layout.symmetry).ok()?;
    let blocks = layout.rows.expand_within(&mut quotient, MAX_MULTIPLICATIONS, &|_| ()).ok()?;
    Some(ReducedMatrix { index_map: ReducedIndexMap::new(&quotient, blocks), layout })
}
