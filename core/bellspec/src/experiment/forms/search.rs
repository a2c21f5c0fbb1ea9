//! The form of one inequality that has the highest value on a file's means.

use bellspec_exact::{Operator, Written};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

use super::means::FileMeans;
use super::orbit::Relabellings;
use super::outcomes::reordered;
use super::relabelling::Relabelling;
use crate::{Ideal, Progress, Result, Spec};

/// Where the forms are too many to list, this many terms are evaluated in all, over so many starts.
const ANNEALING_WORK: usize = 3_000_000;
const ANNEALING_STARTS: usize = 8;

/// What the search for one inequality came to.
pub(super) struct Found {
    /// The best form that the file measures, with its value. It is negated for a `>=` inequality.
    pub best: Option<(Relabelling, f64)>,
    /// How many forms could have been picked, or more. The outcomes have no part in it.
    pub forms: f64,
}

pub(super) fn best_form(spec: &Spec, means: &mut FileMeans, progress: &dyn Progress) -> Result<Found> {
    let (all, written) = (Relabellings::new(spec, means.scenario)?, spec.written()?);
    let oriented =
        |(product, value): &(Vec<_>, crate::Surd)| (product.clone(), spec.sense().sign() * value.to_f64());
    let varying =
        |(product, _): &&(Vec<Operator>, _)| product.iter().any(|factor| *factor != Operator::Identity);
    let terms: Vec<_> = written.terms().iter().filter(varying).map(oriented).collect();
    let whole_list =
        |(product, _): &(Vec<Operator>, f64)| product.iter().map(|f| f.setting()).collect::<Option<Vec<_>>>();
    if means.has_fewer_lists(terms.iter().filter_map(whole_list).collect::<FxHashSet<_>>().len()) {
        return Ok(Found { best: None, forms: 0.0 });
    }
    let Some(forms) = all.distinct(progress)? else {
        let guide = pair_correlations(spec, &terms);
        let near = if guide.is_empty() {
            None
        } else {
            Search { terms: &guide, means }.anneal(&all, None, progress)?
        };
        let best = Search { terms: &terms, means }.anneal(&all, near.map(|(form, _)| form), progress)?;
        let best = best.map(|found| reordered(found, &terms, means, progress)).transpose()?;
        return Ok(Found { best, forms: all.count(means.scenario) });
    };
    let mut found = Found { best: None, forms: 0.0 };
    for form in forms {
        if let (value, true) = means.value(&form, &terms) {
            found.forms += 1.0;
            keep_higher(&mut found.best, &form, value);
        }
    }
    Ok(found)
}

/// The target's own means of the terms of one or two parties, in an inequality of more. Matching the file to
/// those is a smooth problem, where the products of many signs in the inequality itself are not.
fn pair_correlations(spec: &Spec, terms: &[(Vec<Operator>, f64)]) -> Vec<(Vec<Operator>, f64)> {
    let is_short =
        |product: &&Vec<Operator>| product.iter().filter_map(|factor| factor.setting()).count() <= 2;
    let short: Vec<_> = terms.iter().map(|(product, _)| product).filter(is_short).collect();
    let ideal = (!short.is_empty() && short.len() < terms.len()).then(|| Ideal::of(spec).ok()).flatten();
    let with_mean = |product: &Vec<Operator>| {
        let term = Written::new(spec.scenario(), [(product.clone(), 1.into())]).to_expression().ok()?;
        Some((product.clone(), term.constant().to_f64() + ideal.as_ref()?.excess_of(&term).ok()?))
    };
    short.into_iter().filter_map(with_mean).collect()
}

/// Among forms of one value the earlier stays, which is nearer to the spec's own labels.
fn keep_higher(best: &mut Option<(Relabelling, f64)>, form: &Relabelling, value: f64) {
    if best.as_ref().is_none_or(|(_, highest)| value > highest + 1e-12 * highest.abs()) {
        *best = Some((form.clone(), value));
    }
}

struct Search<'a, 'b> {
    terms: &'a [(Vec<Operator>, f64)],
    means: &'a mut FileMeans<'b>,
}

impl Search<'_, '_> {
    /// Simulated annealing, which may miss the best form. That costs power and no soundness. It first looks
    /// around `near`, or else around the spec's own labels.
    fn anneal(
        &mut self,
        all: &Relabellings,
        near: Option<Relabelling>,
        progress: &dyn Progress,
    ) -> Result<Option<(Relabelling, f64)>> {
        let (mut random, mut best) = (ChaCha8Rng::seed_from_u64(0), None);
        let steps = (ANNEALING_WORK / ANNEALING_STARTS / self.terms.len())
            .min(100 * self.terms.len() * all.exchanges.len())
            .max(100);
        let size: f64 = self.terms.iter().map(|(_, coefficient)| coefficient.abs()).sum();
        let hot = size / (self.terms.len() as f64).min(all.exchanges.len() as f64);
        for start in 0..ANNEALING_STARTS {
            progress.proceed()?;
            let first = if start == 0 {
                near.as_ref().or(all.starts.first())
            } else {
                all.starts.choose(&mut random)
            };
            let Some(mut form) = first.cloned() else { break };
            let mut height = f64::NEG_INFINITY;
            for step in 0..steps {
                let temperature =
                    hot * if start == 0 { 0.002 } else { 0.005f64.powf(step as f64 / steps as f64) };
                // Neighbours in the list are exchanges of one party, which often gain only together.
                let (place, count) =
                    (random.random_range(0..all.exchanges.len()), random.random_range(1..=4));
                // A symmetric inequality has peaks that only an exchange at all parties leads away from.
                let apply =
                    if step % 8 == 7 { Relabelling::exchanged_everywhere } else { Relabelling::exchanged };
                let mut next = form.clone();
                for _ in 0..count.min(step) {
                    next = apply(
                        &next,
                        all.exchanges[(place + random.random_range(0..6)) % all.exchanges.len()],
                    );
                }
                let (value, measured) = self.means.value(&next, self.terms);
                if measured {
                    keep_higher(&mut best, &next, value);
                }
                if value - height >= temperature * random.random::<f64>().ln() {
                    (form, height) = (next, value);
                }
            }
        }
        Ok(best)
    }
}
