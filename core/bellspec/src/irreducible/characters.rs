//! Numbers each setting's outcomes by an abelian group, so that relabellings permute its characters.
//!
//! A permutation of d outcomes takes characters to multiples of characters exactly if it is affine. Four
//! outcomes get the group Z₂ × Z₂, and any other number Z_d. So up to four outcomes every permutation is affine.
//! For more, the numbering that makes the most of them affine is chosen.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rustc_hash::FxHashSet;

use super::group::Group;

/// Up to this many outcomes, every numbering is tried.
const MOST_TRIED: usize = 6;

/// The element of the abelian group that stands for each outcome of a setting.
#[derive(Clone, Debug)]
pub(super) struct Characters(Vec<usize>);

impl Characters {
    /// A numbering for each party and setting.
    pub fn for_group(group: &Group) -> Vec<Vec<Self>> {
        let labels = &group.labels;
        let mut chosen: Vec<Vec<Self>> =
            labels.settings.iter().map(|own| vec![Self(Vec::new()); own.len()]).collect();
        for (party, setting) in labels.all_settings() {
            let count = labels.outcomes(party, setting);
            if count <= 4 {
                chosen[party][setting] = Self((0..count).collect());
            } else if chosen[party][setting].0.is_empty() {
                let images: Vec<_> =
                    group.elements.iter().map(|g| labels.setting_image(g, party, setting)).collect();
                let own =
                    images.iter().filter(|(to, _)| *to == (party, setting)).map(|(_, outcomes)| outcomes);
                let best = Self::best(count, &own.collect());
                for ((party, setting), outcomes) in images.iter().rev() {
                    let mut moved = best.clone();
                    outcomes.iter().zip(&best.0).for_each(|(&image, &number)| moved.0[image] = number);
                    chosen[*party][*setting] = moved;
                }
            }
        }
        chosen
    }

    fn best(count: usize, permutations: &FxHashSet<&Vec<usize>>) -> Self {
        let along = |cycle: &&Vec<usize>| {
            let mut numbers = vec![count; count];
            let outcomes = std::iter::successors(Some(0), |&outcome| Some(cycle[outcome]));
            outcomes.take(count).enumerate().for_each(|(number, outcome)| numbers[outcome] = number);
            (!numbers.contains(&count)).then_some(numbers)
        };
        let mut candidates: Vec<Vec<usize>> = permutations.iter().filter_map(along).collect();
        candidates.push((0..count).collect());
        if count <= MOST_TRIED {
            candidates.extend((1..count).fold(vec![vec![0]], |shorter: Vec<Vec<usize>>, number| {
                let inserted =
                    |list: &Vec<usize>, place: usize| [&list[..place], &[number], &list[place..]].concat();
                shorter.iter().flat_map(|list| (1..=number).map(move |place| inserted(list, place))).collect()
            }));
        }
        candidates.sort();
        let affine =
            |own: &Self| permutations.iter().filter(|outcomes| own.image(1, outcomes, own).is_some()).count();
        candidates.into_iter().map(Self).rev().max_by_key(affine).unwrap_or(Self(Vec::new()))
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// The value of the character `power` on an outcome.
    pub fn value(&self, power: usize, outcome: usize) -> Complex64 {
        let (number, count) = (self.0[outcome], self.count());
        match count {
            2 | 4 => {
                Complex64::from(if (power & number).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 })
            }
            _ => Complex64::from_polar(1.0, TAU * (power * number % count) as f64 / count as f64),
        }
    }

    pub fn product(&self, left: usize, right: usize) -> usize {
        if self.count() == 4 { left ^ right } else { (left + right) % self.count() }
    }

    pub fn inverse(&self, power: usize) -> usize {
        if self.count() == 4 { power } else { (self.count() - power) % self.count() }
    }

    /// The character of `to`, and its factor, that a character becomes when each outcome goes to its image.
    pub fn image(&self, power: usize, outcomes: &[usize], to: &Self) -> Option<(usize, Complex64)> {
        (1..self.count()).find_map(|other| {
            let ratio =
                |outcome: usize| self.value(power, outcome) * to.value(other, outcomes[outcome]).conj();
            (1..self.count())
                .all(|outcome| (ratio(outcome) - ratio(0)).norm_sqr() < 1e-12)
                .then(|| (other, ratio(0)))
        })
    }
}
