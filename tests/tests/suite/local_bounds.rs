//! Local bounds and facets against closed forms and published results.

use bellspec::{LocalBoundError, Party, Spec, Surd, catalog, load_spec, parse_number};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn local(text: &str) -> Surd {
    Spec::parse(text).unwrap().local_bound().unwrap().value().clone()
}

fn dense(settings: usize, mut coefficient: impl FnMut(usize, usize) -> i64) -> Spec {
    let pairs = (1..=settings).flat_map(|x| (1..=settings).map(move |y| (x, y)));
    let terms: Vec<_> = pairs.map(|(x, y)| format!("{}*A{x}*B{y}", coefficient(x, y))).collect();
    Spec::parse(&format!("inequality: {}", terms.join(" + "))).unwrap()
}

#[test]
fn fifty_symmetric_parties() {
    assert_eq!(*catalog::mermin(50).unwrap().local_bound().unwrap().value(), Surd::from(1 << 25));
    // Tura and others (2014): −2S₁ + S₁₁/2 − S₁₂ + S₂₂/2 ≥ −2N, with sums over ordered pairs.
    assert_eq!(local("parties: 50; minimise: symmetric [-2, 0; 1, -1, 1]"), Surd::from(-100));
    assert_eq!(local("parties: 20; minimise: symmetric(A1*B1 + A2*B2 + A3*B3)"), Surd::from(-30));
    assert_eq!(local("parties: 50; outcomes: 3; maximise: symmetric(P(A1=0, B1=2))"), Surd::from(25 * 25));
}

#[test]
fn a_long_chain_and_a_ring_of_parties_are_searched_sparsely() {
    assert_eq!(catalog::chained(500).unwrap().check_declared_bound(), Ok(None));
    let link = |party: usize| format!("{}1*{}1", Party(party), Party((party + 1) % 61));
    assert_eq!(
        local(&format!("minimise: {}", (0..61).map(link).collect::<Vec<_>>().join(" + "))),
        Surd::from(-59)
    );
}

#[test]
fn a_hadamard_matrix_reaches_its_known_excess() {
    let sylvester = dense(16, |x, y| 1 - 2 * i64::from(((x - 1) & (y - 1)).count_ones() % 2));
    assert_eq!(*sylvester.local_bound().unwrap().value(), Surd::from(64));
}

#[test]
fn a_dense_26_by_26_finds_a_planted_optimum() {
    let rng = &mut ChaCha8Rng::seed_from_u64(5);
    let signs: Vec<i64> = (0..54).map(|_| [1, -1][rng.random_range(0..2)]).collect();
    let mut total = 0;
    let spec = dense(26, |x, y| {
        let size = rng.random_range(1..10);
        total += size;
        size * signs[x] * signs[27 + y]
    });
    assert_eq!(*spec.local_bound().unwrap().value(), Surd::from(total));
}

#[test]
fn the_largest_party_is_never_enumerated() {
    let terms: String = (1..=900).map(|x| format!(" + A{x}*(B1 {} B2)", ["+", "-"][x % 2])).collect();
    assert_eq!(local(&format!("inequality: {terms}")), Surd::from(900));
}

#[test]
fn a_dense_90_by_90_is_refused() {
    let rng = &mut ChaCha8Rng::seed_from_u64(6);
    let spec = dense(90, |_, _| rng.random_range(1..10));
    assert!(matches!(spec.local_bound(), Err(LocalBoundError::TooLarge { .. })));
    let declared = spec.with_declared_bound(parse_number("1e9").unwrap()).unwrap();
    assert!(declared.check_declared_bound().unwrap_err().to_string().contains("cannot be checked"));
}

#[test]
fn published_facets_are_facets() {
    let sliwa = (1..=46).map(|number| format!("sliwa{number}"));
    for name in
        sliwa.chain(["chsh", "i3322", "cglmp3", "cglmp(7)", "mermin3", "mermin5", "mabk4"].map(String::from))
    {
        assert!(load_spec(&name).unwrap().face().unwrap().is_facet(), "{name}");
    }
    assert_eq!(catalog::CGLMP3.face().unwrap().polytope_dimension, 24);
}

#[test]
fn other_faces_have_their_dimension() {
    // The chain is tight on 2·2n strategies, which are affinely independent up to the sign of all outcomes.
    let chain = catalog::chained(3).unwrap().face().unwrap();
    assert_eq!((chain.dimension, chain.polytope_dimension, chain.vertices), (11, 15, 12));
    let vertex = Spec::parse("inequality: A1 + A2 + B1 + sqrt(2)*B2").unwrap().face().unwrap();
    assert_eq!((vertex.dimension, vertex.vertices), (0, 1));
    assert!(!catalog::MERMIN4.face().unwrap().is_facet());
    assert!(Spec::parse("settings: 2; minimise: P(A1=0, B1=0)").unwrap().face().unwrap().is_facet());
    assert_eq!(catalog::MERMIN8.face(), Err(LocalBoundError::PolytopeTooLarge));
}

/// The best vertex of {w ≥ 0 : Σ wₖ·columnₖ = right}, by trying every set of independent columns.
fn best_vertex(columns: &[(f64, Vec<f64>)], right: &[f64], chosen: &mut Vec<usize>) -> Option<f64> {
    use bellspec::nalgebra::{DMatrix, DVector};
    let mut best = None;
    if !chosen.is_empty() {
        let matrix = DMatrix::from_fn(right.len(), chosen.len(), |row, k| columns[chosen[k]].1[row]);
        let (gram, right) = (matrix.transpose() * &matrix, DVector::from_column_slice(right));
        // The entries are integers, so the determinant is 0 or at least 1.
        if gram.determinant() < 0.5 {
            return None;
        }
        let weights = gram.lu().solve(&(matrix.transpose() * &right))?;
        if weights.min() > -1e-9 && (matrix * &weights - right).norm() < 1e-9 {
            best = Some(chosen.iter().zip(&weights).map(|(&k, weight)| columns[k].0 * weight).sum());
        }
    }
    for next in (chosen.last().map_or(0, |last| last + 1)..columns.len())
        .filter(|_| chosen.len() < right.len())
        .collect::<Vec<_>>()
    {
        chosen.push(next);
        best = best.into_iter().chain(best_vertex(columns, right, chosen)).reduce(f64::max);
        chosen.pop();
    }
    best
}

#[test]
fn the_bound_under_side_constraints_is_the_best_vertex_of_their_polytope() {
    let rng = &mut ChaCha8Rng::seed_from_u64(5);
    let (mut binding, mut infeasible) = (0, 0);
    for round in 0..150 {
        // A has two settings, and B has two as well or one with three outcomes. A strategy lists their outcomes.
        let shape: &[usize] = if round % 3 == 0 { &[2, 2, 3] } else { &[2, 2, 2, 2] };
        let count: usize = shape.iter().product();
        let outcome = |strategy: usize, place: usize| {
            strategy / shape[..place].iter().product::<usize>() % shape[place]
        };
        let sum = |rng: &mut ChaCha8Rng| {
            let (mut text, mut values) = (String::new(), vec![0.0; count]);
            for _ in 0..4 {
                let (x, y, factor) =
                    (rng.random_range(0..2), rng.random_range(2..shape.len()), rng.random_range(-3..4));
                let (a, b) = (rng.random_range(0..2), rng.random_range(0..shape[y]));
                text += &format!(" + {factor}*P(A{}={a}, B{}={b})", x + 1, y - 1);
                let hits = (0..count).filter(|&s| (outcome(s, x), outcome(s, y)) == (a, b));
                hits.for_each(|s| values[s] += f64::from(factor));
            }
            (text, values)
        };
        let (objective, values) = sum(rng);
        let (name, sign) = [("maximise", 1.0), ("minimise", -1.0)][round % 2];
        let mut text = format!("outcomes: A: [2, 2], B: {:?}; {name}: {objective};", &shape[2..]);
        let mut columns: Vec<_> = values.iter().map(|value| (sign * value, vec![1.0])).collect();
        let mut right = vec![1.0];
        for _ in 0..rng.random_range(1..4) {
            let ((left, values), halves) = (sum(rng), rng.random_range(-2..3));
            let (relation, slack) = [("=", 0.0), ("<=", 1.0), (">=", -1.0)][rng.random_range(0..3)];
            text += &format!("given: {left} {relation} {halves}/2;");
            let entries = values.into_iter().chain(std::iter::repeat(0.0));
            columns.iter_mut().zip(entries).for_each(|(column, entry)| column.1.push(entry));
            columns.push((0.0, [vec![0.0; right.len()], vec![slack]].concat()));
            right.push(f64::from(halves) / 2.0);
        }
        let Ok(spec) = Spec::parse(&text) else { continue };
        let found = spec.best_local_model().unwrap().map(|model| sign * model.value().to_f64());
        match (found, best_vertex(&columns, &right, &mut Vec::new())) {
            (None, None) => infeasible += 1,
            (Some(found), Some(expected)) if (found - expected).abs() < 1e-8 => {
                binding += usize::from(found < sign * spec.local_bound().unwrap().value().to_f64());
            }
            pair => panic!("{pair:?} for {text}"),
        }
    }
    assert!(binding > 20 && infeasible > 5, "{binding} {infeasible}");
}

#[test]
fn a_long_search_is_cancelled_while_it_runs() {
    use std::sync::atomic::{AtomicUsize, Ordering};
    struct Impatient(AtomicUsize);
    impl bellspec::Progress for Impatient {
        fn is_cancelled(&self) -> bool {
            self.0.fetch_add(1, Ordering::Relaxed) > 0
        }
    }
    let sign = |x: u64, y: u64| if ((x * 37 + y).pow(5) % 1009).is_multiple_of(2) { '+' } else { '-' };
    let terms: String =
        (1..=34).flat_map(|x| (1..=34).map(move |y| format!("{} A{x}*B{y}", sign(x, y)))).collect();
    let spec = Spec::parse(&format!("maximise: {terms}")).unwrap();
    assert!(matches!(bellspec::local_bound(&spec, &Impatient(0.into())), Err(bellspec::Error::Cancelled)));
    let stop = true.into();
    assert_eq!(spec.local_bound_until(&stop), Err(LocalBoundError::Cancelled));
}

#[test]
fn side_constraints_on_a_thousand_parties_are_met_or_refused() {
    let source = catalog::mermin(1000).unwrap().to_source();
    let given = |constraint| Spec::parse(&format!("{source} given: {constraint}")).unwrap();
    let free = given("symmetric(A1) <= 1000");
    assert_eq!(Some(free.best_local_model().unwrap().unwrap().value()), free.declared_bound());
    assert_eq!(given("A1 = 0").best_local_model(), Err(LocalBoundError::ConstraintsTooLarge));
}
