//! The order of many outcomes, which exchanges of single labels seldom find.
//!
//! Inequalities such as CGLMP tie the outcomes of all settings together. So one setting's order is changed at
//! random, and each other setting in turn takes the order that best fits those before it.

use bellspec_exact::Operator;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::means::FileMeans;
use super::relabelling::Relabelling;
use crate::{Progress, Result};

/// This many means are looked up in all, in at most so many attempts.
const WORK: usize = 12_000_000;
const MOST_ATTEMPTS: usize = 2000;

/// A party of the spec and one of its settings.
type Place = (usize, usize);

/// The best form that is found from `start`, which the file measures, with its value.
pub(super) fn reordered(
    start: (Relabelling, f64),
    terms: &[(Vec<Operator>, f64)],
    means: &mut FileMeans,
    progress: &dyn Progress,
) -> Result<(Relabelling, f64)> {
    let images = start.0.0.iter().enumerate();
    let places: Vec<Place> =
        images.flat_map(|(party, own)| (0..own.settings.len()).map(move |s| (party, s))).collect();
    let outcomes = |(party, setting): &Place| start.0.0[*party].settings[*setting].1.len();
    let many: Vec<Place> = places.iter().copied().filter(|place| outcomes(place) > 2).collect();
    let each = terms.len() * start.0.0.len() * many.iter().map(outcomes).max().unwrap_or(1);
    let (mut random, mut best, mut current) = (ChaCha8Rng::seed_from_u64(0), start.clone(), start);
    for attempt in 0..(WORK / each).min(MOST_ATTEMPTS) {
        progress.proceed()?;
        let Some(&first) = many.choose(&mut random) else { break };
        let mut form = current.0.clone();
        let order = &mut form.0[first.0].settings[first.1].1;
        let (from, to) = (random.random_range(0..order.len()), random.random_range(0..order.len()));
        match attempt % 3 {
            0 => order[from.min(to)..=from.max(to)].reverse(),
            1 => order[from.min(to)..=from.max(to)].rotate_left(1),
            _ => order.swap(from, to),
        }
        // The other parties go first, since no term joins two settings of one party.
        let mut open: Vec<Place> = places.iter().copied().filter(|&place| place != first).collect();
        open.sort_by_key(|place| place.0 != first.0);
        while let Some(place) = open.pop() {
            fit(&mut form, place, &open, terms, means);
        }
        fit(&mut form, first, &[], terms, means);
        let (value, measured) = means.value(&form, terms);
        if measured && value > best.1 + 1e-12 * best.1.abs() {
            best = (form.clone(), value);
        }
        // Now and then a worse form is taken, to leave a peak that is not the highest.
        if value >= current.1 || attempt % 50 == 49 {
            current = (form, value);
        }
    }
    Ok(best)
}

/// Improves one setting's order of outcomes, on the terms that hold none of the `open` settings.
fn fit(
    form: &mut Relabelling,
    place: Place,
    open: &[Place],
    terms: &[(Vec<Operator>, f64)],
    means: &mut FileMeans,
) {
    let holds = |product: &[Operator], (party, setting): Place| {
        product[party].setting().is_some_and(|s| usize::from(s.0) == setting)
    };
    let (party, (setting, order)) = (form.0[place.0].party, &form.0[place.0].settings[place.1]);
    // What the spec's outcome adds to the value as each of the file's.
    let (mut gains, mut image) = (vec![vec![0.0; order.len()]; order.len()], terms[0].0.clone());
    for (product, coefficient) in terms.iter().filter(|(product, _)| holds(product, place)) {
        let Operator::Projector(_, outcome) = product[place.0] else { return };
        if open.iter().any(|&other| holds(product, other)) {
            continue;
        }
        let coefficient = if form.product(product, &mut image) { -coefficient } else { *coefficient };
        for (label, gain) in (0..).zip(&mut gains[usize::from(outcome)]) {
            image[party.0] = Operator::Projector(*setting, label);
            *gain += coefficient * means.of(&image).unwrap_or(0.0);
        }
    }
    let order = &mut form.0[place.0].settings[place.1].1;
    let pairs = (0..order.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
    let sum = |a: usize, first: u8, b: usize, second: u8| {
        gains[a][usize::from(first)] + gains[b][usize::from(second)]
    };
    for _ in 0..order.len() {
        for (a, b) in pairs.clone() {
            if sum(a, order[b], b, order[a]) > sum(a, order[a], b, order[b]) {
                order.swap(a, b);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::SliceRandom;

    use super::super::search::best_form;
    use super::*;
    use crate::{Ideal, Silent, load_spec};

    #[test]
    fn shuffled_outcomes_are_put_back_in_order() {
        let (spec, mut random) = (load_spec("satwap(6)").unwrap(), ChaCha8Rng::seed_from_u64(1));
        let (ideal, mut orders) = (Ideal::of(&spec).unwrap(), [[0, 1, 2, 3, 4, 5]; 4]);
        orders.iter_mut().for_each(|order| order.shuffle(&mut random));
        let mean = |product: &[Operator]| {
            let &[Operator::Projector(x, a), Operator::Projector(y, b)] = product else { return None };
            let (a, b) =
                (orders[usize::from(x.0)][usize::from(a)], orders[2 + usize::from(y.0)][usize::from(b)]);
            Some(ideal.probabilities(&[x, y])[6 * a + b])
        };
        let found = best_form(&spec, &mut FileMeans::new(spec.scenario(), &mean), &Silent).unwrap();
        assert!((found.best.unwrap().1 - 10.0).abs() < 1e-9);
    }
}
