//! The terms of a sparse inequality, and the names under which they become stabilisers.

use std::collections::BTreeMap;

use bellspec_exact::moments::LetterMap;

use crate::{Party, Spec};

/// Coefficients that differ by less than this share are equal.
pub(super) const TOLERANCE: f64 = 1e-9;

/// A product of observables, as (party, 1 or 2) in the order of the parties.
pub(crate) type Product = Vec<(usize, u16)>;

/// A combination of a party's two observables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Combination {
    First,
    Second,
    Sum,
    Difference,
}

/// An inequality that is maximised and has no constant, in names for the observables that can be changed.
pub(super) struct Terms {
    /// The terms, with the lower of each party's settings as 1.
    list: Vec<(Product, f64)>,
    places: BTreeMap<Product, usize>,
    /// The places of the terms that hold each party.
    holding: Vec<Vec<usize>>,
    /// Each party's two settings.
    settings: Vec<[usize; 2]>,
    /// What each party's letters 1 and 2 now stand for: ±1 or ±2.
    pub names: Vec<[i32; 2]>,
}

impl Terms {
    /// The error says why the inequality is not of this form.
    pub fn of(spec: &Spec) -> Result<Self, String> {
        let (scenario, sign) = (spec.scenario(), spec.sense().sign());
        if !scenario.is_binary() {
            return Err("a setting has more than two outcomes".into());
        }
        let terms = spec.expression().all_terms().map_err(|error| error.to_string())?;
        let (mut list, mut used) = (Vec::new(), vec![Vec::new(); scenario.party_count()]);
        for (term, value) in terms {
            let held =
                term.iter().enumerate().filter_map(|(party, own)| Some((party, own.as_ref()?.setting.0)));
            let product: Product = held.collect();
            for &(party, setting) in &product {
                let own: &mut Vec<usize> = &mut used[party];
                own.extend((!own.contains(&setting.into())).then_some(usize::from(setting)));
            }
            list.extend((!product.is_empty()).then(|| (product, sign * value.to_f64())));
        }
        let pair = |(party, own): (usize, &Vec<usize>)| match own[..] {
            [first, second] => Ok([first.min(second), first.max(second)]),
            _ => Err(format!("the terms hold {} of party {}'s settings, and not 2", own.len(), Party(party))),
        };
        let settings: Vec<_> = used.iter().enumerate().map(pair).collect::<Result<_, _>>()?;
        let mut holding = vec![Vec::new(); settings.len()];
        for (place, (product, _)) in list.iter_mut().enumerate() {
            for (party, letter) in product {
                *letter = 1 + u16::from(usize::from(*letter) == settings[*party][1]);
                holding[*party].push(place);
            }
        }
        let places = list.iter().enumerate().map(|(place, term)| (term.0.clone(), place)).collect();
        Ok(Self { list, places, holding, names: vec![[1, 2]; settings.len()], settings })
    }

    /// The terms that hold a party, in the first names.
    pub fn holding(&self, party: usize) -> impl ExactSizeIterator<Item = &Product> {
        self.holding[party].iter().map(|&place| &self.list[place].0)
    }

    /// The combination of a party's observables that most of the given terms multiply, in the first names.
    pub fn commonest<'a>(
        &self,
        party: usize,
        terms: impl Iterator<Item = &'a Product>,
    ) -> Option<Combination> {
        use Combination::{Difference, First, Second, Sum};
        let mut votes = [(Sum, 0), (Difference, 0), (Second, 0), (First, 0)];
        for term in terms {
            let [first, second] = [1, 2].map(|letter| {
                let other: Product =
                    term.iter().map(|&own| if own.0 == party { (party, letter) } else { own }).collect();
                self.places.get(&other).map_or(0.0, |&place| self.list[place].1)
            });
            let gaps = [first - second, first + second, first, second];
            let fits = gaps.map(|gap| gap.abs() <= TOLERANCE * first.abs().max(second.abs()));
            votes.iter_mut().zip(fits).for_each(|(vote, fits)| vote.1 += usize::from(fits));
        }
        votes.into_iter().filter(|vote| vote.1 > 0).max_by_key(|vote| vote.1).map(|vote| vote.0)
    }

    /// The coefficient of a product in the present names.
    pub fn coefficient(&self, product: &Product) -> f64 {
        let name = |&(party, letter): &(usize, u16)| self.names[party][usize::from(letter) - 1];
        let first: Product = product.iter().map(|own| (own.0, name(own).unsigned_abs() as u16)).collect();
        let sign: i32 = product.iter().map(|own| name(own).signum()).product();
        self.places.get(&first).map_or(0.0, |&place| f64::from(sign) * self.list[place].1)
    }

    /// The size of a product's coefficient. If that is negative, a party's names are changed as `negated` says.
    pub fn make_positive(
        &mut self,
        product: &Product,
        party: usize,
        negated: fn([i32; 2]) -> [i32; 2],
    ) -> f64 {
        let coefficient = self.coefficient(product);
        if coefficient < 0.0 {
            self.names[party] = negated(self.names[party]);
        }
        coefficient.abs()
    }

    /// The sum of the sizes of all coefficients.
    pub fn reach(&self) -> f64 {
        self.list.iter().map(|term| term.1.abs()).sum()
    }

    /// For each party, the settings from 0 that are its letters 1 and 2, each with its sign.
    pub fn observables(&self) -> Vec<[(usize, i32); 2]> {
        let of_party = |(names, settings): (&[i32; 2], &[usize; 2])| {
            names.map(|name| (settings[name.unsigned_abs() as usize - 1], name.signum()))
        };
        self.names.iter().zip(&self.settings).map(of_party).collect()
    }
}

/// The renaming that makes two of so many settings the letters 1 and 2.
pub(super) fn alignment(observables: &[(usize, i32); 2], settings: usize) -> LetterMap {
    let mut unused = 3..;
    let image = |setting| match observables.iter().position(|own| own.0 == setting) {
        Some(place) => (place as i32 + 1) * observables[place].1,
        None => unused.next().unwrap_or_default(),
    };
    LetterMap((0..settings).map(image).collect())
}

/// The parties that occur an odd number of times, in increasing order.
pub(super) fn odd_ones(parties: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut parties: Vec<_> = parties.into_iter().collect();
    parties.sort_unstable();
    parties.chunk_by(PartialEq::eq).filter(|run| run.len() % 2 == 1).map(|run| run[0]).collect()
}
