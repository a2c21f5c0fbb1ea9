//! A sparse inequality for a graph state of any size, which [patches](crate::fidelity::patches) can certify.
//!
//! It is a sum of cells and of the generators of the other vertices. Each test is weighted by the load that the
//! patches put on it, which gives the highest fidelity at a given share of the maximum.

mod centres;

use std::collections::BTreeMap;
use std::f64::consts::SQRT_2;

use super::checks::{Check, Verdict};
use super::options::DesignOptions;
use super::result::{Design, listed};
use crate::fidelity::patches::{Cells, Role, Test, offer};
use crate::program::SolveOptions;
use crate::strategy::structure::Graph;
use crate::{
    Error, Expression, Letter, Measurement, Party, Result, Scenario, Sense, Setting, Spec, State, Surd,
};

/// The lightest term gets this coefficient before the others are rounded to whole numbers.
const LEAST_COEFFICIENT: f64 = 4.0;

/// Whether a state is a graph state that the other methods do not take.
pub(super) fn is_for(state: &State) -> bool {
    let is_small = |limit| state.qubits() <= limit;
    state.edges().is_some()
        && !is_small(Design::MAX_GENERAL_QUBITS)
        && !(is_small(Design::MAX_QUBITS) && state.dicke_amplitudes().is_some())
}

pub(super) fn design(state: &State, options: &DesignOptions) -> Result<Design> {
    let neighbours = neighbours(state)?;
    let max_bodies = check_options(&neighbours, options)?;
    options.progress.stage("choosing the cells", None);
    let cells = centres::choose(neighbours, max_bodies, options.progress)?;
    let tests = cells.tests();
    let offer =
        offer(&cells, &tests, SolveOptions { progress: options.progress, ..SolveOptions::default() })?;
    let coefficients = whole_coefficients(&tests, &offer.loads(&offer.lightest()));
    let weights: Vec<_> =
        tests.iter().zip(&coefficients).map(|(test, &own)| own as f64 * maximum(test)).collect();
    let (quantum, local) = (weights.iter().sum::<f64>(), local_bound(&tests, &coefficients));
    let loads = offer.loads(&offer.balanced(&weights));
    let slope = quantum * loads.iter().zip(&weights).map(|(load, weight)| load / weight).fold(0.0, f64::max);
    let (expression, measurements) =
        (expression(state.qubits(), &tests, &coefficients)?, measurements(&cells)?);
    let (coefficients, terms) = listed(&expression.scaled(&Surd::fraction(1, local).unwrap_or_default()));
    let spec = Spec::new(expression, Sense::Maximise)?.with_state(state.clone())?;
    let detail = format!(
        "no strategy exceeds the target's value, and the share v of it proves a fidelity of about 1 - {slope:.1}*(1 - v)"
    );
    Ok(Design {
        is_symmetric: false,
        spec: Some(spec.with_measurements(measurements.clone())?.with_declared_bound(local.into())?),
        measurements,
        angle_over_pi: match cells.roles[0] {
            Role::Turned(_) => Surd::fraction(1, 4).unwrap_or_default(),
            _ => Surd::default(),
        },
        ratio: quantum / local as f64,
        exact_ratio: None,
        coefficients,
        terms,
        checks: vec![Check {
            name: "patches",
            verdict: Verdict::Passed,
            value: Some(quantum / local as f64),
            detail,
        }],
        scan: Vec::new(),
        passed_over: None,
    })
}

fn neighbours(state: &State) -> Result<Vec<Vec<usize>>> {
    let Graph { neighbours } = Graph::new(state.qubits(), &state.edges().unwrap_or_default());
    match neighbours.iter().position(Vec::is_empty) {
        None => Ok(neighbours),
        Some(lone) => Err(Error::Unsupported(format!(
            "party {} has no edge, so it shares no entanglement and no Bell test can say anything about it: leave it out of the graph",
            Party(lone)
        ))),
    }
}

/// The most parties that a term may have.
fn check_options(neighbours: &[Vec<usize>], options: &DesignOptions) -> Result<usize> {
    let given = [
        ("angle", options.angle_over_pi.is_some()),
        ("exchangeable", options.exchangeable),
        ("symmetric", options.symmetric),
        ("non_orthogonal", options.non_orthogonal),
    ];
    if let Some((name, _)) = given.into_iter().find(|own| own.1) {
        let problem =
            format!("it does not apply to a graph state of more than {} qubits", Design::MAX_GENERAL_QUBITS);
        return Err(Error::option(name, problem));
    }
    let needed = 1 + neighbours.iter().map(Vec::len).max().unwrap_or(0);
    match options.max_bodies.unwrap_or(neighbours.len()) {
        allowed if allowed >= needed => Ok(allowed),
        _ => Err(Error::option("max_bodies", format!("a stabiliser of this graph has {needed} parties"))),
    }
}

/// A test's quantum maximum, if its terms have the coefficients ±1.
fn maximum(test: &Test) -> f64 {
    if test.terms.len() == 1 { 1.0 } else { 2.0 * SQRT_2 }
}

/// For each test the size of its terms' coefficients, such that its weight is nearly in proportion to its load.
fn whole_coefficients(tests: &[Test], loads: &[f64]) -> Vec<i64> {
    let wanted = || tests.iter().zip(loads).map(|(test, load)| load / maximum(test));
    let unit = wanted().fold(f64::INFINITY, f64::min) / LEAST_COEFFICIENT;
    // The slope is set by the test that is loaded most, so rounding down costs far more than rounding up.
    let rounded: Vec<_> = wanted().map(|own| (own / unit - 0.1).ceil() as i64).collect();
    let divides_all = |divisor: &i64| rounded.iter().all(|own| own % divisor == 0);
    let common = (1..=LEAST_COEFFICIENT as i64).rfind(divides_all).unwrap_or(1);
    rounded.iter().map(|own| own / common).collect()
}

/// No local model passes 2 in a CHSH test or in Mermin's four terms, which have equal coefficients, or 1 in a
/// generator. The one whose outcomes are all +1 reaches each of these.
fn local_bound(tests: &[Test], coefficients: &[i64]) -> i64 {
    let of_test = |(test, size): (&Test, &i64)| {
        test.terms.iter().map(|term| size * term.0.signum() as i64).sum::<i64>()
    };
    tests.iter().zip(coefficients).map(of_test).sum()
}

fn expression(parties: usize, tests: &[Test], coefficients: &[i64]) -> Result<Expression> {
    let mut sums = BTreeMap::<_, i64>::new();
    for (test, size) in tests.iter().zip(coefficients) {
        test.terms
            .iter()
            .for_each(|(share, product)| *sums.entry(product).or_default() += size * share.signum() as i64);
    }
    let terms = sums.into_iter().map(|(product, value)| {
        let mut term = vec![None; parties];
        product
            .iter()
            .for_each(|&(party, letter)| term[party] = Some(Letter::observable(Setting(letter - 1))));
        (term, value.into())
    });
    let scenario = Scenario::uniform(parties, 2, 2).map_err(super::result::not_a_spec)?;
    Ok(Expression::new(scenario, terms)?)
}

fn measurements(cells: &Cells) -> Result<Vec<Vec<Measurement>>> {
    let of_party = |party: usize| {
        let is_turned = matches!(cells.roles[party], Role::Turned(_));
        let size = if is_turned {
            Surd::fraction(1, 4).and_then(|turn| turn.cos_pi()).unwrap_or_default()
        } else {
            1.into()
        };
        let exact = |axis: [f64; 3]| {
            Measurement::from_paulis(axis.map(|own| &size * &Surd::from(own.round() as i64)))
        };
        cells.axes(party).into_iter().map(exact).collect()
    };
    Ok((0..cells.roles.len()).map(of_party).collect::<Result<_, _>>()?)
}
