//! Whether a file's lists of settings could be the random draw that they are said to be, where the lists are too
//! many for a χ² test. Each test is a Chernoff bound. They decide what is refused, and enter no bound.

use std::collections::BTreeMap;

use super::score::Weights;
use crate::experiment::sampling::{Class, Sampling};
use crate::{Party, Setting};

/// The least likely thing about some lists.
pub(super) struct Doubt {
    /// At least the chance that a true draw gives as much cause for doubt.
    pub chance: f64,
    /// What is unlikely, as a clause.
    pub what: String,
}

const REPEATS: &str = "the same lists come back too often";

/// Tests the lists that measure a term against a sampling.
pub(super) fn of_sampled(sampling: &Sampling, sizes: &Weights) -> Doubt {
    let in_class = |(settings, &size): (&Vec<Setting>, &f64)| Some((sampling.class_of(settings)?, size));
    let used = || sizes.iter().filter_map(|list| Some((list.0, in_class(list)?)));
    let trials: f64 = used().map(|(_, (_, size))| size).sum();
    let ln_of_list = |class: usize| sampling.classes[class].ln_chance - sampling.classes[class].ln_lists;

    let mut by_class = vec![0.0; sampling.classes.len()];
    used().for_each(|(_, (class, size))| by_class[class] += size);
    let of_class = |(class, &count): (&Class, &f64)| {
        let tests = 2.0 * by_class.len() as f64;
        (ln_tail(count, trials, class.ln_chance) + tests.ln(), class.sizes[0], count)
    };
    let classes =
        sampling.classes.iter().zip(&by_class).map(of_class).min_by(|one, other| one.0.total_cmp(&other.0));
    let classes = classes.map(|(ln_chance, parties, count)| {
        (ln_chance, format!("{count} of {trials} have {parties} parties at setting 1"))
    });

    // Each list's test gets the share of the error probability that is its own chance.
    let of_list = |(_, (class, size)): (_, (usize, f64))| match size > trials * ln_of_list(class).exp() {
        true => ln_tail(size, trials, ln_of_list(class)) - ln_of_list(class),
        false => 0.0,
    };
    let lists = (used().map(of_list).fold(0.0, f64::min), REPEATS.to_owned());
    let likeliest = (0..sampling.classes.len()).map(ln_of_list).fold(f64::NEG_INFINITY, f64::max);

    let mut seen = vec![0.0; sampling.classes.len()];
    used().for_each(|(_, (class, _))| seen[class] += 1.0);
    let lacks_some = |&class: &usize| seen[class] < sampling.classes[class].ln_lists.exp().round();
    let ln_of_lacking = |class: usize| {
        (seen.len() as f64).ln() + sampling.classes[class].ln_lists - trials * ln_of_list(class).exp()
    };
    let lacking = (0..seen.len()).filter(lacks_some).map(ln_of_lacking).fold(0.0, f64::min);
    let lacking = (lacking, "some list is missing that so many trials would have met".to_owned());

    let parties: usize = sampling.classes[0].sizes.iter().sum();
    let share = |setting: usize| {
        let each = sampling.classes.iter().map(|class| class.ln_chance.exp() * class.sizes[setting] as f64);
        each.sum::<f64>() / parties as f64
    };
    let chances = vec![(0..sampling.classes[0].sizes.len()).map(share).collect(); parties];
    let used: Vec<_> = used().map(|(settings, (_, size))| (&settings[..], size)).collect();
    least([repeats(&used, likeliest), lists, lacking, by_party(&used, &chances)].into_iter().chain(classes))
}

/// Tests lists against parties that each draw with their own `chances`.
pub(super) fn of_parties(chances: &[Vec<f64>], sizes: &Weights) -> Doubt {
    let likeliest = chances.iter().map(|own| own.iter().copied().fold(0.0, f64::max).ln()).sum();
    let lists: Vec<_> = sizes.iter().map(|(settings, &size)| (&settings[..], size)).collect();
    least([repeats(&lists, likeliest), by_party(&lists, chances)].into_iter())
}

fn least(tests: impl Iterator<Item = (f64, String)>) -> Doubt {
    let tests: Vec<_> = tests.collect();
    let count = tests.len() as f64;
    let (ln_chance, what) =
        tests.into_iter().min_by(|one, other| one.0.total_cmp(&other.0)).unwrap_or_default();
    Doubt { chance: count * ln_chance.exp(), what }
}

/// Draw number i repeats an earlier list with at most i times the chance of the likeliest list.
fn repeats(lists: &[(&[Setting], f64)], ln_likeliest: f64) -> (f64, String) {
    let trials: f64 = lists.iter().map(|(_, size)| size).sum();
    let (repeats, ln_rate) = (trials - lists.len() as f64, ln_likeliest + (trials / 2.0).ln());
    (if repeats > trials * ln_rate.exp() { ln_tail(repeats, trials, ln_rate) } else { 0.0 }, REPEATS.into())
}

fn by_party(lists: &[(&[Setting], f64)], chances: &[Vec<f64>]) -> (f64, String) {
    let trials: f64 = lists.iter().map(|(_, size)| size).sum();
    let mut counts: Vec<Vec<f64>> = chances.iter().map(|own| vec![0.0; own.len()]).collect();
    for (settings, size) in lists {
        for (own, setting) in counts.iter_mut().zip(*settings) {
            own.get_mut(usize::from(setting.0)).into_iter().for_each(|count| *count += size);
        }
    }
    let mut tests = BTreeMap::new();
    for (party, (counts, chances)) in counts.iter().zip(chances).enumerate() {
        for (setting, (&count, chance)) in (0..).map(Setting).zip(counts.iter().zip(chances)) {
            tests.insert((Party(party), setting), (ln_tail(count, trials, chance.ln()), count));
        }
    }
    let ln_tests = (2.0 * tests.len() as f64).ln();
    let worst = tests.into_iter().min_by(|one, other| one.1.0.total_cmp(&other.1.0));
    worst.map_or_else(Default::default, |((party, setting), (ln_chance, count))| {
        (ln_chance + ln_tests, format!("{count} of {trials} have the setting {party}{setting}"))
    })
}

/// ln of a bound on the chance that a binomial count lies as far from its mean, on its side, as `count` does.
fn ln_tail(count: f64, trials: f64, ln_rate: f64) -> f64 {
    let part =
        |count: f64, ln_rate: f64| if count > 0.0 { count * (ln_rate - (count / trials).ln()) } else { 0.0 };
    (part(count, ln_rate) + part(trials - count, (-ln_rate.min(0.0).exp_m1()).ln())).min(0.0)
}
