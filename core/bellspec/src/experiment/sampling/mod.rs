//! Random lists of settings, for a symmetric inequality that has too many to measure them all.
//!
//! The *class* of a list is the number of parties at each setting. The lists of one class have the same chance,
//! and the same score up to the order of the parties. So Mermin's 2^(N−1) lists make about N/2 classes, and
//! nothing larger is formed. Chances are kept as logarithms, and scores in units of the expression's reach.

mod score;

use std::collections::BTreeMap;

use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(super) use self::score::{ListScore, symmetric_means};
use crate::{Error, Expression, Party, Result, Setting, Term};

/// An inequality with no more lists than this is not sampled.
const FEWEST_LISTS: f64 = 16.0;
/// The most pairs of an orbit of terms and a class that measures it.
const MAX_PAIRS: f64 = 1e6;
/// The most lists in one sample, and the most settings in all of them.
const MAX_DRAWS: (usize, usize) = (1_000_000, 100_000_000);

/// How many parties have each setting.
type Sizes = Vec<usize>;

/// A distribution of the lists that measure a term, with a score whose mean is the expression less its constant.
#[derive(Clone, Debug)]
pub(crate) struct Sampling {
    parties: usize,
    /// The unit of the scores: the sum of the sizes of all terms.
    pub(super) reach: f64,
    /// Whether every term involves all parties.
    pub(super) is_full: bool,
    /// Whether they all have one size too, so that drawing by weight is drawing uniformly.
    pub(super) is_even: bool,
    /// In the order of their sizes.
    pub(super) classes: Vec<Class>,
}

#[derive(Clone, Debug)]
pub(super) struct Class {
    pub sizes: Sizes,
    pub ln_chance: f64,
    /// ln of the number of its lists.
    pub ln_lists: f64,
    /// The orbits of terms that it measures, each with the factor of their mean in the score.
    orbits: Vec<(Sizes, f64)>,
    /// No score lies above this.
    pub best: f64,
    /// No score lies further than this below the best.
    pub range: f64,
    /// Whether the score takes no value in between.
    pub all_or_nothing: bool,
}

impl Sampling {
    /// A term is drawn in proportion to the size of its coefficient, and the parties that it leaves out choose
    /// uniformly. `None` unless the expression is symmetric, has two outcomes, and is measured by many lists.
    pub fn weighted(expression: &Expression) -> Option<Self> {
        Self::new(expression, None)
    }

    /// Every party draws its setting with these `chances`, and lists that measure no term are left out.
    pub(super) fn independent(expression: &Expression, chances: &[f64]) -> Option<Self> {
        let is_uniform = chances.iter().all(|&chance| chance == chances[0]);
        let weighted = Self::weighted(expression)?;
        if is_uniform && weighted.is_even { Some(weighted) } else { Self::new(expression, Some(chances)) }
    }

    fn new(expression: &Expression, chances: Option<&[f64]>) -> Option<Self> {
        let scenario = expression.scenario();
        if !(expression.is_symmetric() && scenario.is_binary()) {
            return None;
        }
        let (parties, settings) = (scenario.party_count(), scenario.settings(Party(0)).len());
        let factorials = Factorials::up_to(parties + settings);
        let orbits = expression.stored_terms().map(|(term, value)| (sizes_of(term, settings), value));
        let orbits: Vec<_> = orbits.filter(|(sizes, _)| sizes.iter().any(|&size| size > 0)).collect();
        let left_out = |sizes: &Sizes| parties - sizes.iter().sum::<usize>();
        let ways =
            |(sizes, _): &(Sizes, _)| factorials.ln_arrangements(&[left_out(sizes), settings - 1]).exp();
        let reach = expression.reach().to_f64();
        if orbits.iter().map(ways).sum::<f64>() * settings as f64 > 2.0 * MAX_PAIRS || !reach.is_normal() {
            return None;
        }

        let ln_own = |sizes: &[usize]| -> f64 {
            let ln_chance = |setting: usize| chances.map_or(1.0 / settings as f64, |own| own[setting]).ln();
            let each = sizes.iter().enumerate().map(|(setting, &size)| size as f64 * ln_chance(setting));
            factorials.ln_arrangements(sizes) + each.sum::<f64>()
        };
        // For each class and orbit: ln of the orbit's weight times the chance that the other parties complete it.
        let mut shares = BTreeMap::<Sizes, Vec<(&Sizes, f64, f64)>>::new();
        for (sizes, value) in &orbits {
            let terms = factorials.ln_arrangements(&[&sizes[..], &[left_out(sizes)]].concat());
            let ln_weight = value.to_f64().abs().ln() + terms - reach.ln();
            for rest in compositions(left_out(sizes), settings) {
                let class = sizes.iter().zip(&rest).map(|(own, rest)| own + rest).collect();
                shares.entry(class).or_default().push((
                    sizes,
                    value.to_f64().signum(),
                    ln_weight + ln_own(&rest),
                ));
            }
        }
        let ln_kept = ln_sum(shares.keys().map(|sizes| ln_own(sizes)));
        let classes = shares.len();
        let class = |(sizes, shares): (Sizes, Vec<(&Sizes, f64, f64)>)| {
            let ln_chance = match chances {
                Some(_) => ln_own(&sizes) - ln_kept,
                None => ln_sum(shares.iter().map(|share| share.2)),
            };
            let factor = |(orbit, sign, ln_share): (&Sizes, f64, f64)| {
                (orbit.clone(), sign * (ln_share - ln_chance).exp())
            };
            let (ln_lists, orbits) =
                (factorials.ln_arrangements(&sizes), shares.into_iter().map(factor).collect());
            Class { sizes, ln_chance, ln_lists, orbits, best: 0.0, range: 0.0, all_or_nothing: false }
                .with_range(classes)
        };
        let is_full = orbits.iter().all(|(sizes, _)| left_out(sizes) == 0);
        let is_even = is_full && orbits.iter().all(|(_, value)| value.abs() == orbits[0].1.abs());
        let sampling =
            Self { parties, reach, is_full, is_even, classes: shares.into_iter().map(class).collect() };
        let is_finite =
            sampling.classes.iter().all(|class| class.range < 1e100 && class.ln_chance.is_finite());
        (is_finite && sampling.lists() > FEWEST_LISTS + 0.5).then_some(sampling)
    }

    /// The number of lists that measure a term, which may be too large for a float to hold.
    pub fn lists(&self) -> f64 {
        self.classes.iter().map(|class| class.ln_lists.exp()).sum::<f64>().round()
    }

    /// That number for a sentence.
    pub fn lists_text(&self) -> String {
        let power = ln_sum(self.classes.iter().map(|class| class.ln_lists)) / std::f64::consts::LN_2;
        match power {
            ..20.0 => self.lists().to_string(),
            _ if (power - power.round()).abs() < 1e-9 => format!("2^{power:.0}"),
            _ => format!("about 2^{power:.0}"),
        }
    }

    /// How a [weighted](Self::weighted) sampling draws a list, to follow "drawn".
    pub fn describe(&self) -> String {
        match self.is_even {
            true => format!("uniformly from the {} that measure a term", self.lists_text()),
            false => "by picking a term in proportion to its size, and the other parties' settings uniformly"
                .into(),
        }
    }

    /// The most lists in a [sample](Self::sample).
    pub(super) fn most_draws(&self) -> usize {
        MAX_DRAWS.0.min(MAX_DRAWS.1 / self.parties)
    }

    /// The class of a list, unless it measures no term.
    pub(super) fn class_of(&self, settings: &[Setting]) -> Option<usize> {
        let mut sizes = vec![0; self.classes[0].sizes.len()];
        for setting in settings {
            *sizes.get_mut(usize::from(setting.0))? += 1;
        }
        self.classes.binary_search_by(|class| class.sizes.cmp(&sizes)).ok()
    }

    /// The sample of a seed: each list, with the number of times that it was drawn. A laboratory's data depend on
    /// it, so it uses nothing of the generator but its words, which no release changes.
    ///
    /// # Errors
    /// [`Error::BadOption`] if `draws` is 0 or too large.
    pub fn sample(&self, seed: u64, draws: usize) -> Result<BTreeMap<Vec<Setting>, u64>> {
        let most = self.most_draws();
        if !(1..=most).contains(&draws) {
            return Err(Error::option(
                "lists",
                format!("it lies between 1 and {most}, and {draws} does not"),
            ));
        }
        Ok(self.draw(seed, draws as u64))
    }

    /// The same for any number of draws.
    pub(super) fn draw(&self, seed: u64, draws: u64) -> BTreeMap<Vec<Setting>, u64> {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        // A simulation draws its outcomes from the first stream of the same seed.
        rng.set_stream(1);
        let add = |sum: &mut f64, class: &Class| {
            *sum += class.ln_chance.exp();
            Some(*sum)
        };
        let ends: Vec<f64> = self.classes.iter().scan(0.0, add).collect();
        let mut sample = BTreeMap::new();
        for _ in 0..draws {
            let point = (rng.next_u64() >> 11) as f64 / (1u64 << 53) as f64 * ends[ends.len() - 1];
            let class = &self.classes[ends.partition_point(|&end| end <= point).min(ends.len() - 1)];
            let runs =
                (0..).zip(&class.sizes).map(|(setting, &size)| std::iter::repeat_n(Setting(setting), size));
            let mut list: Vec<Setting> = runs.flatten().collect();
            for last in 1..list.len() {
                list.swap(last, ((u128::from(rng.next_u64()) * (last as u128 + 1)) >> 64) as usize);
            }
            *sample.entry(list).or_default() += 1;
        }
        sample
    }
}

/// Why an expression cannot be sampled, for the option that asks for it.
pub(super) fn not_sampled(option: &'static str) -> Error {
    Error::option(
        option,
        format!(
            "settings are sampled for an inequality that no exchange of parties changes, with two outcomes and more \
             than {FEWEST_LISTS} lists of settings. For this one, measure all the lists that `plan` gives"
        ),
    )
}

/// The number of an expression's terms that involve every party, and of all its terms.
pub(super) fn count_terms(expression: &Expression) -> (f64, f64) {
    let factorials = Factorials::up_to(expression.scenario().party_count());
    let (mut full, mut all) = (0.0, 0.0);
    for (term, _) in expression.stored_terms() {
        let runs = || term.chunk_by(PartialEq::eq).map(<[_]>::len).collect::<Vec<_>>();
        let count =
            if expression.is_symmetric() { factorials.ln_arrangements(&runs()).exp().round() } else { 1.0 };
        (full, all) = (full + if term.contains(&None) { 0.0 } else { count }, all + count);
    }
    (full, all)
}

fn sizes_of(term: &Term, settings: usize) -> Sizes {
    let mut sizes = vec![0; settings];
    term.iter().flatten().for_each(|letter| sizes[usize::from(letter.setting.0)] += 1);
    sizes
}

/// All the ways to write `total` as a sum of so many `parts`.
fn compositions(total: usize, parts: usize) -> Vec<Sizes> {
    if parts == 1 || total == 0 {
        return vec![vec![total; parts]];
    }
    let ending_in = |last| {
        compositions(total - last, parts - 1).into_iter().map(move |first| [first, vec![last]].concat())
    };
    (0..=total).flat_map(ending_in).collect()
}

/// ln Σ exp.
fn ln_sum(logarithms: impl Iterator<Item = f64> + Clone) -> f64 {
    let largest = logarithms.clone().fold(f64::NEG_INFINITY, f64::max);
    largest + logarithms.map(|logarithm| (logarithm - largest).exp()).sum::<f64>().ln()
}

/// ln n! for each n.
struct Factorials(Vec<f64>);

impl Factorials {
    fn up_to(last: usize) -> Self {
        let mut table = vec![0.0];
        (1..=last).for_each(|n| table.push(table[n - 1] + (n as f64).ln()));
        Self(table)
    }

    /// ln of the multinomial coefficient.
    fn ln_arrangements(&self, sizes: &[usize]) -> f64 {
        self.0[sizes.iter().sum::<usize>()] - sizes.iter().map(|&size| self.0[size]).sum::<f64>()
    }
}
