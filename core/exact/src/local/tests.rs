//! Each search against the plain enumeration of all strategies, in every type of number.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::elimination::{Elimination, MAX_ENTRIES};
use super::integers::Coefficients;
use super::levels::Levels;
use super::multisets::Multisets;
use super::ties::{Rule, Ties};
use super::*;
use crate::{Party, Scenario, Spec, parse_number};

/// Factors that lead to i16, i32, i64, i128, big integers, embedded roots and the sums of roots themselves.
const SCALES: [&[&str]; 8] = [
    &["1"],
    &["1", "1000"],
    &["1/3", "1e9"],
    &["1", "1e25"],
    &["1e-30", "1e30/7"],
    &["1", "sqrt(2)"],
    &["665857", "470832*sqrt(2)", "sqrt(3)", "sqrt(6)/5"],
    &[
        "sqrt(2) + sqrt(3) + sqrt(5) + sqrt(7)",
        "sqrt(11) + sqrt(13) - sqrt(17)",
        "sqrt(19) - sqrt(23) + sqrt(29) - sqrt(31)",
    ],
];

fn random_expression(
    rng: &mut ChaCha8Rng,
    scenario: &Scenario,
    scales: &[&str],
    symmetric: bool,
) -> Expression {
    let scales: Vec<_> = scales.iter().map(|scale| parse_number(scale).unwrap()).collect();
    let absent = [0.0, 0.4][rng.random_range(0..2)];
    let mut terms = Vec::new();
    for _ in 0..rng.random_range(1..20) {
        let mut letter = |party| {
            let letters: Vec<_> = scenario.letters(party).collect();
            (!rng.random_bool(absent)).then(|| letters[rng.random_range(0..letters.len())])
        };
        let term = scenario.parties().map(&mut letter).collect();
        terms.push((term, &scales[rng.random_range(0..scales.len())] * &rng.random_range(-3..=3).into()));
    }
    if symmetric {
        Expression::symmetric(scenario.clone(), terms)
    } else {
        Expression::new(scenario.clone(), terms)
    }
    .unwrap()
}

fn plain_value(strategy: &Strategy, expression: &Expression) -> Surd {
    let terms = expression.expanded_terms().unwrap();
    terms.iter().map(|(term, value)| *value * &i64::from(strategy.term_value(term)).into()).sum()
}

fn brute_force(expression: &Expression, sense: Sense) -> Surd {
    let mut strategy = Strategy::first(expression.scenario());
    let mut values = vec![plain_value(&strategy, expression)];
    while strategy.advance() {
        values.push(plain_value(&strategy, expression));
    }
    if sense == Sense::Maximise { values.into_iter().max() } else { values.into_iter().min() }.unwrap()
}

#[test]
fn every_search_agrees_with_brute_force() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    for round in 0..240 {
        let party = |rng: &mut ChaCha8Rng| {
            (0..rng.random_range(1..4)).map(|_| [2, 2, 2, 3, 4][rng.random_range(0..5)]).collect()
        };
        let (parties, symmetric) = (rng.random_range(1..5), round % 3 == 0);
        let mut shape: Vec<Vec<_>> = (0..parties).map(|_| party(rng)).collect();
        if symmetric {
            shape = vec![shape[0].clone(); parties];
        }
        while Scenario::new(&shape).unwrap().strategy_count() > 300.0 {
            shape.pop();
        }
        let scenario = Scenario::new(&shape).unwrap();
        let expression = random_expression(rng, &scenario, SCALES[round % SCALES.len()], symmetric);
        let sense = [Sense::Maximise, Sense::Minimise][rng.random_range(0..2)];
        let expected = brute_force(&expression, sense);
        let terms = expression.all_terms().unwrap();
        let values = Coefficients::new(terms.iter().map(|(_, value)| (*value, 1.0)), sense);
        let mut found = vec![values.run(&Levels::plan(&scenario, &terms))];
        let ties = Ties::new(&scenario, &terms);
        found.extend(Rule::ALL.map(|rule| values.run(&Elimination::new(&ties, ties.order(rule).unwrap()))));
        found.extend(Multisets::plan(&expression).map(|plan| plan.coefficients(sense).run(&plan)));
        for strategy in found {
            assert_eq!(plain_value(&strategy, &expression), expected, "{expression}");
        }
        assert_eq!(*LocalBound::of(&expression, sense).unwrap().value(), expected, "{expression}");
    }
}

#[test]
fn elimination_agrees_with_brute_force_on_sparse_expressions() {
    let rng = &mut ChaCha8Rng::seed_from_u64(3);
    for round in 0..60 {
        let mut shape = vec![vec![2]; 8];
        shape[rng.random_range(0..8)].push(2);
        shape[rng.random_range(0..8)][0] = 2 + round % 2;
        let scenario = Scenario::new(&shape).unwrap();
        let scales: Vec<_> = SCALES[round % 7].iter().map(|scale| parse_number(scale).unwrap()).collect();
        let mut terms = Vec::new();
        // With few terms most settings are redundant, and with many none is.
        for index in 0..rng.random_range(3..18) {
            let mut term = vec![None; 8];
            for _ in 0..rng.random_range(1..5) {
                let party = Party(rng.random_range(0..8));
                term[party.0] =
                    scenario.letters(party).nth(rng.random_range(0..scenario.letters(party).count()));
            }
            terms.push((term, &scales[index % scales.len()] * &rng.random_range(-3..=3).into()));
        }
        let expression = Expression::new(scenario.clone(), terms).unwrap();
        let sense = [Sense::Maximise, Sense::Minimise][rng.random_range(0..2)];
        let (terms, expected) = (expression.all_terms().unwrap(), brute_force(&expression, sense));
        let values = Coefficients::new(terms.iter().map(|(_, value)| (*value, 1.0)), sense);
        let ties = Ties::new(&scenario, &terms);
        for rule in Rule::ALL {
            let strategy = values.run(&Elimination::new(&ties, ties.order(rule).unwrap()));
            assert_eq!(plain_value(&strategy, &expression), expected, "{rule:?}: {expression}");
        }
    }
}

#[test]
fn threads_and_pruning_agree_with_elimination() {
    let rng = &mut ChaCha8Rng::seed_from_u64(2);
    for (parties, settings, outcomes) in [(2, 19, 2), (2, 11, 3), (3, 9, 2), (3, 6, 3), (9, 2, 2)] {
        let scenario = Scenario::uniform(parties, settings, outcomes).unwrap();
        let parts: Vec<_> = (0..8).map(|_| random_expression(rng, &scenario, &["1", "7"], false)).collect();
        let terms = parts.iter().flat_map(|part| part.expanded_terms().unwrap());
        let terms = terms.map(|(term, value)| (term, value.clone())).take(if parties == 2 { 70 } else { 30 });
        let expression = Expression::new(scenario.clone(), terms).unwrap();
        let terms = expression.all_terms().unwrap();
        let values = Coefficients::new(terms.iter().map(|(_, value)| (*value, 1.0)), Sense::Maximise);
        let enumerated = values.run(&Levels::plan(&scenario, &terms));
        let eliminated = values.run(&Elimination::plan(&Ties::new(&scenario, &terms), MAX_ENTRIES).unwrap());
        assert_eq!(enumerated.value_of(&expression), eliminated.value_of(&expression), "{scenario}");
    }
}

#[test]
fn pruning_keeps_the_optimum_of_dense_matrices() {
    let rng = &mut ChaCha8Rng::seed_from_u64(8);
    for round in 0..40 {
        let (rows, columns) = (rng.random_range(5..13), rng.random_range(13..40));
        let entry = |rng: &mut ChaCha8Rng, marginal| {
            if marginal && round % 2 == 0 { 0 } else { rng.random_range(-9..=9) }
        };
        let matrix: Vec<Vec<i64>> =
            (0..=rows).map(|x| (0..=columns).map(|y| entry(rng, x * y == 0)).collect()).collect();
        let value = |signs: usize| {
            let faced = |y: usize| {
                (0..=rows).map(|x| matrix[x][y] * (1 - 2 * ((2 * signs) >> x & 1) as i64)).sum::<i64>()
            };
            faced(0) + (1..=columns).map(|y| faced(y).abs()).sum::<i64>()
        };
        let setting = |index: usize| index.checked_sub(1).map(|setting| crate::Setting(setting as u16));
        let places = (0..=rows).flat_map(|x| (0..=columns).map(move |y| (x, y)));
        let terms = places.map(|(x, y)| (vec![setting(x), setting(y)], matrix[x][y].into()));
        let scenario = Scenario::new(&[vec![2; rows], vec![2; columns]]).unwrap();
        let bound = LocalBound::of(&Expression::from_correlators(&scenario, terms).unwrap(), Sense::Maximise)
            .unwrap();
        assert_eq!(*bound.value(), (0..1 << rows).map(value).max().unwrap().into());
    }
}

/// The inequality of Baccari et al. with every vertex turned that is three edges from those before it, and its
/// local bound: of C1 + C2 and C1 − C2 one vanishes, so a turned vertex of degree d gives 2d with its neighbours.
fn stabiliser_inequality(state: &str) -> (Spec, i64) {
    let state = crate::State::parse(state).unwrap();
    let mut around = vec![Vec::new(); state.qubits()];
    for (a, b) in state.edges().unwrap() {
        around[a.0].push(b.0);
        around[b.0].push(a.0);
    }
    let mut turned = vec![false; around.len()];
    for vertex in 0..around.len() {
        turned[vertex] =
            around[vertex].iter().all(|&near| !turned[near] && around[near].iter().all(|&far| !turned[far]));
    }
    let pauli = |vertex: usize, is_x: bool| match (Party(vertex), turned[vertex]) {
        (party, true) => format!("({party}1 {} {party}2)", if is_x { '+' } else { '-' }),
        (party, false) => format!("{party}{}", if is_x { 2 } else { 1 }),
    };
    let (mut terms, mut bound) = (Vec::new(), 0);
    for (vertex, neighbours) in around.iter().enumerate() {
        let weight = if turned[vertex] { neighbours.len() } else { 1 };
        let others: Vec<_> = neighbours.iter().map(|&other| pauli(other, false)).collect();
        terms.push(format!("{weight}*{}*{}", pauli(vertex, true), others.join("*")));
        bound += if turned[vertex] {
            2 * weight
        } else {
            usize::from(!neighbours.iter().any(|&near| turned[near]))
        };
    }
    (Spec::parse(&format!("maximise: {}", terms.join(" + "))).unwrap(), bound as i64)
}

#[test]
fn inequalities_for_graph_states_are_within_the_budget_of_the_macro() {
    for state in
        ["cluster(1000)", "ring(1000)", "grid(7, 7)", "grid(31, 31)", "heavy_hex(6, 3)", "heavy_hex(12, 6)"]
    {
        let (spec, bound) = stabiliser_inequality(state);
        assert_eq!(*spec.local_bound_within(Budget::CompileTime).unwrap().value(), bound.into(), "{state}");
    }
}

/// All marginals and all correlators along the edges, with the signs of one strategy, and the value that it gives.
/// The parties are renumbered by a stride.
fn planted(state: &str, stride: usize) -> (Spec, Surd) {
    let (rng, state) = (&mut ChaCha8Rng::seed_from_u64(4), crate::State::parse(state).unwrap());
    let signs: Vec<i64> = (0..2 * state.qubits()).map(|_| [1, -1][rng.random_range(0..2)]).collect();
    let name = |place: usize| format!("{}{}", Party(place / 2 * stride % state.qubits()), 1 + place % 2);
    let pairs = state
        .edges()
        .unwrap()
        .into_iter()
        .flat_map(|(a, b)| (0..4).map(move |k| vec![2 * a.0 + k / 2, 2 * b.0 + k % 2]));
    let (mut text, mut total) = (String::from("maximise: 0"), 0);
    for places in pairs.chain((0..signs.len()).map(|place| vec![place])) {
        let size = rng.random_range(1..10);
        total += size;
        text += &format!(" + {}", places.iter().fold(size, |value, &place| value * signs[place]));
        places.iter().for_each(|&place| text += &format!("*{}", name(place)));
    }
    (Spec::parse(&text).unwrap(), total.into())
}

#[test]
fn a_narrow_graph_is_searched_however_it_is_numbered_and_a_wide_one_is_refused() {
    for (state, stride) in [("ring(1000)", 7), ("grid(7, 7)", 1), ("grid(7, 7)", 20), ("heavy_hex(6, 3)", 50)]
    {
        let (spec, total) = planted(state, stride);
        assert_eq!(*spec.local_bound_within(Budget::CompileTime).unwrap().value(), total, "{state}");
    }
    assert_eq!(planted("grid(20, 20)", 1).0.local_bound(), Err(LocalBoundError::TooWide));
}

#[test]
fn an_orbit_may_hold_one_letter_hundreds_of_times() {
    let product: Vec<_> = (0..299).map(|party| format!("{}1", Party(party))).collect();
    let spec =
        Spec::parse(&format!("parties: 300; minimise: symmetric({} + A1)", product.join("*"))).unwrap();
    let bound = spec.local_bound().unwrap();
    assert_eq!(*bound.value(), (-600).into());
    assert!(bound.strategy().to_string().ends_with("KN1=-1, +1 for every other setting"));
}

#[test]
fn a_difference_below_floating_point_decides_the_strategy() {
    // (√2 − 1)^40 is 5e-16, written as the difference of two numbers near 1e15.
    let spec = Spec::parse("inequality: (sqrt(2) - 1)^40*A1*B1 - A1 + A2*B2").unwrap();
    assert_eq!(*spec.local_bound().unwrap().value(), parse_number("2 + (sqrt(2) - 1)^40").unwrap());
}

#[test]
fn sums_at_the_edge_of_each_integer_type_do_not_overflow() {
    for bits in [12, 13, 14, 15, 28, 29, 30, 31, 60, 61, 62, 63, 124, 125, 126, 127] {
        for text in ["A1*B1 + A1*B2 + A2*B1 + A2*B2", "A1*B1 + A1*B2 + A2*B3 + B1"] {
            let spec =
                Spec::parse(&format!("inequality: (2^{bits} - 1)*({text}) <= 4*(2^{bits} - 1)")).unwrap();
            assert_eq!(spec.check_declared_bound(), Ok(None));
        }
    }
}

#[test]
fn the_symmetric_table_has_one_row_for_each_multiset() {
    let table = StrategyTable::symmetric(3).unwrap();
    assert_eq!(table.rows().len(), 20);
    assert_eq!(table.rows().next().unwrap(), [3, 3, 3, 6, 3, 1, 3, 3, 1]);
    let mermin = |row: &[i64]| row[5] - row[7];
    assert_eq!(table.rows().map(mermin).max(), Some(2));
    assert_eq!(StrategyTable::symmetric(8).unwrap().rows().len(), 165);
    assert_eq!(StrategyTable::symmetric(60), Err(LocalBoundError::TableTooLarge));
}

#[test]
fn every_search_gives_up_when_told_to_and_keeps_nothing() {
    use std::sync::atomic::AtomicBool;
    let ring: Vec<_> = (1..=40).map(|x| format!("A{x}*B{x} + 2*A{x}*B{}", x % 40 + 1)).collect();
    for (text, bound) in [
        ("maximise: A1*B1 + A1*B2 + A2*B1 - 3*A2*B2".to_owned(), 4),
        ("parties: 30; maximise: symmetric(A1*B1 - A2)".into(), 465),
        (format!("maximise: {}", ring.join(" + ")), 120),
    ] {
        let (spec, stop) = (Spec::parse(&text).unwrap(), AtomicBool::new(true));
        assert_eq!(spec.local_bound_until(&stop), Err(LocalBoundError::Cancelled));
        assert_eq!(spec.best_local_model_until(&stop), Err(LocalBoundError::Cancelled));
        assert_eq!(*spec.local_bound_until(&AtomicBool::new(false)).unwrap().value(), bound.into());
    }
    let spec = Spec::parse("maximise: A1 + B1; given: A1*B1 = -1").unwrap();
    assert_eq!(*spec.local_bound().unwrap().value(), 2.into());
    assert_eq!(spec.best_local_model_until(&AtomicBool::new(true)), Err(LocalBoundError::Cancelled));
    assert_eq!(*spec.best_local_model().unwrap().unwrap().value(), 0.into());
}
