//! What a file gives each product of outcomes, and so each form of an inequality.

use bellspec_exact::Operator;
use rustc_hash::FxHashMap;

use super::relabelling::Relabelling;
use crate::{Letter, Scenario, Term};

/// With more lists of settings than this, they are not counted.
const MOST_LISTS: f64 = 1e5;

/// The means of a file, in its own labels.
pub(super) struct FileMeans<'a> {
    pub scenario: &'a Scenario,
    /// A product's mean, or `None` if the file does not measure it.
    mean: &'a dyn Fn(&[Operator]) -> Option<f64>,
    known: FxHashMap<Vec<Operator>, Option<f64>>,
}

impl<'a> FileMeans<'a> {
    pub fn new(scenario: &'a Scenario, mean: &'a dyn Fn(&[Operator]) -> Option<f64>) -> Self {
        Self { scenario, mean, known: FxHashMap::default() }
    }

    /// Whether fewer than so many lists of settings are measured, as far as that is quickly known.
    pub fn has_fewer_lists(&mut self, needed: usize) -> bool {
        let scenario = self.scenario;
        if scenario.parties().map(|party| scenario.settings(party).len() as f64).product::<f64>() > MOST_LISTS
        {
            return false;
        }
        let lists = scenario.parties().fold(vec![Vec::new()], |lists: Vec<Term>, party| {
            let longer = |list| {
                scenario.settings(party).map(move |s| [list, &[Some(Letter::observable(s))][..]].concat())
            };
            lists.iter().map(Vec::as_slice).flat_map(longer).collect()
        });
        lists.iter().filter(|list| self.of(&Operator::of_term(scenario, list)).is_some()).take(needed).count()
            < needed
    }

    pub fn of(&mut self, product: &[Operator]) -> Option<f64> {
        if let Some(&mean) = self.known.get(product) {
            return mean;
        }
        *self.known.entry(product.to_vec()).or_insert((self.mean)(product))
    }

    /// A form's value, and whether the file measures all of it. A term that it does not counts at its worst.
    pub fn value(&mut self, form: &Relabelling, terms: &[(Vec<Operator>, f64)]) -> (f64, bool) {
        let (mut image, mut value) = (terms[0].0.clone(), 0.0);
        let mut measured = form.fits(self.scenario);
        for (product, coefficient) in terms {
            let sign = if form.product(product, &mut image) { -1.0 } else { 1.0 };
            let mean = self.of(&image);
            measured &= mean.is_some();
            value += mean.map_or(-coefficient.abs(), |mean| sign * coefficient * mean);
        }
        (value, measured)
    }
}
