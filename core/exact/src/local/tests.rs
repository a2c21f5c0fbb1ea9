//! Each search against the plain enumeration of all strategies, in every type of number.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::{Scenario, Spec, parse_number};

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
        let terms = expression.expanded_terms().unwrap();
        let values = Coefficients::new(terms.iter().map(|(_, value)| (*value, 1.0)), sense);
        let mut found = vec![
            values.run(&Levels::plan(&scenario, &terms)),
            values.run(&Elimination::plan(&scenario, &terms).unwrap()),
        ];
        found.extend(Multisets::plan(&expression).map(|plan| plan.coefficients(sense).run(&plan)));
        for strategy in found {
            assert_eq!(plain_value(&strategy, &expression), expected, "{expression}");
        }
        assert_eq!(*LocalBound::of(&expression, sense).unwrap().value(), expected, "{expression}");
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
        let terms = expression.expanded_terms().unwrap();
        let values = Coefficients::new(terms.iter().map(|(_, value)| (*value, 1.0)), Sense::Maximise);
        let enumerated = values.run(&Levels::plan(&scenario, &terms));
        let eliminated = values.run(&Elimination::plan(&scenario, &terms).unwrap());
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
