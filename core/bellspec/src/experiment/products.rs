//! The terms of an expression by the parties that they involve, so that a trial of a thousand parties costs a
//! term of six no more than one of six would.

use bellspec_exact::Operator;
use rustc_hash::FxHashMap;

use crate::Setting;

/// A product of observables and of events.
#[derive(Clone, Debug)]
pub(super) struct Product {
    /// The parties that take part, in order, each with its setting.
    pub settings: Vec<(usize, Setting)>,
    /// The parties whose factor is ±1.
    observables: Vec<usize>,
    /// The others, each with the outcome that counts as 1, and a number that is taken off.
    events: Vec<(usize, u8, f64)>,
}

impl Product {
    pub fn new(factors: &[Operator]) -> Self {
        Self::centred(factors, |_, _| 0.0)
    }

    /// The product in which each event is less the `offset` of its party and setting.
    pub fn centred(factors: &[Operator], offset: impl Fn(usize, Setting) -> f64) -> Self {
        let mut product = Self { settings: Vec::new(), observables: Vec::new(), events: Vec::new() };
        for (party, factor) in factors.iter().enumerate() {
            match *factor {
                Operator::Identity => {}
                Operator::Observable(_) => product.observables.push(party),
                Operator::Projector(setting, outcome) => {
                    product.events.push((party, outcome, offset(party, setting)));
                }
            }
            product.settings.extend(factor.setting().map(|setting| (party, setting)));
        }
        product
    }

    /// Whether trials with these settings measure it.
    pub fn is_measured_by(&self, settings: &[Setting]) -> bool {
        self.settings.iter().all(|&(party, own)| settings[party] == own)
    }

    /// Its value in a trial with these outcomes.
    #[inline]
    pub fn at(&self, outcomes: &[u8]) -> f64 {
        let parity = self.observables.iter().fold(0, |parity, &party| parity ^ outcomes[party]);
        let factor = |product: f64, &(party, outcome, offset): &(usize, u8, f64)| {
            product * (f64::from(outcomes[party] == outcome) - offset)
        };
        self.events.iter().fold(1.0 - 2.0 * f64::from(parity), factor)
    }
}

/// Products that can be looked up by the lists of settings that measure them. A constant is measured by none.
pub(super) struct Products {
    pub all: Vec<Product>,
    /// The places of those that involve every party, by their settings.
    full: FxHashMap<Vec<Setting>, Vec<usize>>,
    /// The places of the others.
    pub marginals: Vec<usize>,
}

impl Products {
    pub fn new(parties: usize, products: impl IntoIterator<Item = Product>) -> Self {
        let (all, mut full, mut marginals) = (Vec::from_iter(products), FxHashMap::default(), Vec::new());
        for (place, product) in all.iter().enumerate() {
            if product.settings.len() == parties {
                let settings = product.settings.iter().map(|&(_, setting)| setting).collect();
                full.entry(settings).or_insert_with(Vec::new).push(place);
            } else if !product.settings.is_empty() {
                marginals.push(place);
            }
        }
        Self { all, full, marginals }
    }

    /// The places of the products that these settings measure, in order.
    pub fn measured_by(&self, settings: &[Setting]) -> Vec<usize> {
        let marginals = self.marginals.iter().filter(|&&place| self.all[place].is_measured_by(settings));
        let mut places: Vec<usize> =
            marginals.chain(self.full.get(settings).into_iter().flatten()).copied().collect();
        places.sort_unstable();
        places
    }
}
