//! All the different forms that relabelling gives one inequality.
//!
//! Forms are told apart by their value, modulo a large prime, at one fixed point whose "probabilities" are
//! pseudo-random. Two different forms agree there with a chance of about 10⁻¹⁷ (Schwartz and Zippel).

use bellspec_exact::{Operator, Written};
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::FxHashSet;

use super::relabelling::{Exchange, PartyImage, Relabelling};
use crate::{Party, Progress, Result, Scenario, Setting, Spec, Surd};

const PRIME: u64 = (1 << 61) - 1;

/// The most multiplications for listing the forms of one inequality, which take about a third of a second.
const MOST_WORK: usize = 100_000_000;

/// Copying a setting and finding its point cost as much as this many of them.
const SETTING_WORK: usize = 150;

/// With more parties than this, they keep their places.
const MOST_PERMUTED_PARTIES: usize = 6;

/// The relabellings of one spec into one file's scenario. Nothing here depends on an outcome.
pub(super) struct Relabellings {
    /// One for each way to assign the parties.
    pub starts: Vec<Relabelling>,
    pub exchanges: Vec<Exchange>,
    /// The expression and the side constraints as one sum, with coefficients modulo the prime.
    terms: Vec<(Vec<Operator>, u64)>,
}

impl Relabellings {
    pub fn new(spec: &Spec, file: &Scenario) -> Result<Self> {
        let (own, mut terms) = (spec.scenario(), Vec::new());
        let constraints = spec.constraints().iter().map(|given| Written::of(&given.expression));
        for (index, written) in (0..).zip([spec.written()].into_iter().chain(constraints)) {
            let weighted =
                |(product, value): &(Vec<_>, Surd)| (product.clone(), times(residue(value), random(index)));
            terms.extend(written?.terms().iter().map(weighted));
        }
        let in_place: Vec<Party> = own.parties().collect();
        let alike = spec.expressions().iter().all(|expression| expression.is_symmetric());
        let orders = match alike || in_place.len() > MOST_PERMUTED_PARTIES {
            true => vec![in_place],
            false => permutations(&in_place),
        };
        let has_room = |order: &Vec<Party>| {
            own.parties()
                .zip(order)
                .all(|(party, &image)| own.settings(party).len() <= file.settings(image).len())
        };
        let starts =
            orders.into_iter().filter(has_room).map(|order| Relabelling::of_parties(own, &order)).collect();
        let most_outcomes = own.shape().into_iter().flatten().max().unwrap_or(2);
        let mut exchanges = Vec::new();
        for (party, setting) in file.parties().flat_map(|party| file.settings(party).map(move |s| (party, s)))
        {
            exchanges.extend(
                setting.0.checked_sub(1).map(|before| Exchange::Settings(party, Setting(before), setting)),
            );
            exchanges
                .extend((1..most_outcomes).map(|a| Exchange::Outcomes(party, setting, a as u8 - 1, a as u8)));
        }
        Ok(Self { starts, exchanges, terms })
    }

    /// One relabelling for each different form, the nearest to the spec's own labels first. `None` if there
    /// are too many to list.
    pub fn distinct(&self, progress: &dyn Progress) -> Result<Option<Vec<Relabelling>>> {
        let settings: usize =
            self.starts.iter().take(1).flat_map(|start| &start.0).map(|own| own.settings.len()).sum();
        let each =
            (self.terms.len() * self.terms[0].0.len() + SETTING_WORK * settings) * self.exchanges.len();
        let (mut seen, mut forms, mut done) = (FxHashSet::default(), self.starts.clone(), 0);
        forms.retain(|form| seen.insert(self.fingerprint(form)));
        while let Some(form) = forms.get(done).cloned() {
            if forms.len() * each > MOST_WORK {
                return Ok(None);
            }
            progress.proceed()?;
            let neighbours = self.exchanges.iter().map(|&exchange| form.exchanged(exchange));
            forms.extend(neighbours.filter(|next| seen.insert(self.fingerprint(next))));
            done += 1;
        }
        Ok(Some(forms))
    }

    /// The number of all relabellings, which is at least that of the different forms.
    pub fn count(&self, file: &Scenario) -> f64 {
        let ways = |PartyImage { party, settings }: &PartyImage| -> f64 {
            let factorial = |n: usize| (1..=n).map(|k| k as f64).product::<f64>();
            let choices = (0..).map(|taken| (file.settings(*party).len() - taken) as f64);
            settings
                .iter()
                .zip(choices)
                .map(|((_, outcomes), choices)| choices * factorial(outcomes.len()))
                .product()
        };
        self.starts.iter().map(|start| start.0.iter().map(ways).product::<f64>()).sum()
    }

    fn fingerprint(&self, form: &Relabelling) -> u64 {
        let of_setting = |party: Party, (setting, outcomes): &(Setting, Vec<u8>)| -> Vec<u64> {
            let label = (party.0 as u64 + 1) << 32 | u64::from(setting.0) << 16;
            let mut point: Vec<_> =
                (1..outcomes.len() as u64).map(|outcome| random(label | outcome)).collect();
            point.push(point.iter().fold(1, |rest, &other| plus(rest, PRIME - other)));
            outcomes.iter().map(|&outcome| point[usize::from(outcome)]).collect()
        };
        let of_party =
            |image: &PartyImage| image.settings.iter().map(|s| of_setting(image.party, s)).collect();
        let points: Vec<Vec<Vec<u64>>> = form.0.iter().map(of_party).collect();
        let factor = |product: u64, (factor, point): (&Operator, &Vec<Vec<u64>>)| match *factor {
            Operator::Identity => product,
            Operator::Observable(Setting(s)) => {
                times(product, plus(point[usize::from(s)][0], PRIME - point[usize::from(s)][1]))
            }
            Operator::Projector(Setting(s), outcome) => {
                times(product, point[usize::from(s)][usize::from(outcome)])
            }
        };
        self.terms
            .iter()
            .map(|(product, value)| product.iter().zip(&points).fold(*value, factor))
            .fold(0, plus)
    }
}

fn permutations(items: &[Party]) -> Vec<Vec<Party>> {
    if items.len() < 2 {
        return vec![items.to_vec()];
    }
    let starting_with = |first: usize| {
        let rest = [&items[..first], &items[first + 1..]].concat();
        permutations(&rest).into_iter().map(move |order| [&items[first..=first], &order[..]].concat())
    };
    (0..items.len()).flat_map(starting_with).collect()
}

/// A map that is linear over the rationals, with a pseudo-random image for each square root.
fn residue(number: &Surd) -> u64 {
    let reduced = |integer: &BigInt| ((integer % PRIME + PRIME) % PRIME).to_u64().unwrap_or(0);
    let inverse = |x: u64| {
        let step = |power: u64, bit: u32| {
            times(times(power, power), if (PRIME - 2) >> bit & 1 == 1 { x } else { 1 })
        };
        (0..61).rev().fold(1, step)
    };
    let parts = number.terms().map(|(radicand, rational)| {
        let root = random(!reduced(&radicand.clone().into()));
        times(root, times(reduced(rational.numer()), inverse(reduced(rational.denom()))))
    });
    parts.fold(0, plus)
}

/// A fixed pseudo-random residue for each label, by the finaliser of SplitMix64.
fn random(label: u64) -> u64 {
    let mix = |x: u64, (shift, factor): (u32, u64)| (x ^ x >> shift).wrapping_mul(factor);
    let rounds = [(30, 0xbf58_476d_1ce4_e5b9), (27, 0x94d0_49bb_1331_11eb), (31, 1)];
    rounds.into_iter().fold(label.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15), mix) % PRIME
}

fn plus(a: u64, b: u64) -> u64 {
    (a + b) % PRIME
}

fn times(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    plus(product as u64 & PRIME, (product >> 61) as u64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Silent, load_spec};

    /// Relabelled facets, as Collins and Gisin (2004) and Śliwa (2003) count them.
    #[test]
    fn the_forms_of_known_facets_are_counted() {
        for (name, settings, forms) in
            [("chsh", 2, 8), ("chsh", 3, 72), ("i3322", 3, 576), ("cglmp3", 2, 432), ("mermin3", 2, 16)]
        {
            let spec = load_spec(name).unwrap();
            let outcomes = spec.scenario().outcomes(Party(0), Setting(0));
            let file = Scenario::uniform(spec.scenario().party_count(), settings, outcomes).unwrap();
            let all = Relabellings::new(&spec, &file).unwrap();
            assert_eq!(all.distinct(&Silent).unwrap().unwrap().len(), forms, "{name}");
            assert!(all.count(&file) >= forms as f64);
        }
    }
}
