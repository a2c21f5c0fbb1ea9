//! From counts to estimates of a behaviour that does not signal.

use std::collections::BTreeMap;

use super::locality::{MAX_ROWS, check_size};
use crate::experiment::Counts;
use crate::linear_data::{LinearData, Row};
use crate::{Surd, Term};

/// Each product's mean over all the trials that measure it, or the reason why there are too many. A marginal
/// then has one value whatever the others' settings, so the noise that looks like signalling is gone.
pub(super) fn pooled_means(counts: &Counts) -> Result<LinearData, String> {
    let scenario = counts.scenario();
    let too_many =
        || format!("the counts measure more than {MAX_ROWS} correlators, which is the limit for a model");
    let mut sums = BTreeMap::<Term, [i64; 3]>::new();
    for (settings, outcomes, count) in counts.iter() {
        let mut products = vec![(Term::new(), 1)];
        for (party, (&setting, &outcome)) in scenario.parties().zip(settings.iter().zip(outcomes)) {
            let letters = scenario.letters(party).filter(|letter| letter.setting == setting);
            let values =
                letters.map(|letter| (Some(letter), scenario.letter_value(party, letter, outcome.into())));
            let factors = [(None, 1)].into_iter().chain(values);
            let longer = |(letter, factor): (_, i8)| {
                products
                    .iter()
                    .map(move |(term, value)| ([&term[..], &[letter]].concat(), value * i64::from(factor)))
            };
            products = factors.flat_map(longer).collect();
            if products.len().max(sums.len()) > MAX_ROWS + 1 {
                return Err(too_many());
            }
        }
        for (term, value) in products.into_iter().skip(1) {
            let sum = sums.entry(term).or_default();
            (0..3).for_each(|power| sum[power] += count as i64 * value.pow(power as u32));
        }
    }
    check_size(scenario, sums.len()).map_err(|error| error.to_string())?;
    let row = |(term, [trials, sum, squares]): (Term, [i64; 3])| {
        let (n, mean) = (trials as f64, Surd::fraction(sum, trials)?);
        // A sample in which nothing varies still has the error of about one trial.
        let variance = (squares as f64 / n - mean.to_f64().powi(2)).max(0.0) + 1.0 / n;
        Row::of_term(scenario, term, mean, Some((variance / n).sqrt())).ok()
    };
    Ok(LinearData { scenario: scenario.clone(), rows: sums.into_iter().filter_map(row).collect() })
}
