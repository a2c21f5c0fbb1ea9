//! Permutations of classes, settings and outcomes that fix the problem.
//!
//! The letters of all classes are points. A backtracking search gives them images one at a time, and
//! tests each term as soon as all its points have one. Signs are not searched: each term adds an equation
//! for them over GF(2). Only one element is sought for each coset of a chain of stabilisers.

use std::hash::{BuildHasher, Hash};

use crate::moments::{Algebra, LetterMap, Monomial, ProofError, Relabelling, within};
use rustc_hash::FxBuildHasher;

use super::labels::{Label, LabelledTerms};
use crate::Budget;

/// The search keeps what it has found after this many steps, which is about a second.
const RUN_TIME_STEPS: usize = 3_000_000;

/// A macro runs unoptimised. It gives up after this many steps, so as never to find less than run time would.
const COMPILE_TIME_STEPS: usize = 30_000;

/// Generators, and the order of their group up to flips.
pub(super) fn find(
    algebra: &Algebra,
    labels: &LabelledTerms,
    budget: Budget,
) -> Result<(Vec<Relabelling>, f64), ProofError> {
    let letters = algebra.classes.iter().enumerate().flat_map(|(class, members)| {
        members.lexicon.alphabet().numbers().map(move |letter| Point { letter, class })
    });
    let mut points: Vec<_> = letters.collect();
    if points.len() > u128::BITS as usize {
        return Ok((Vec::new(), 1.0));
    }
    // Taking the classes in turn completes terms early.
    points.sort();
    let most_steps = if budget == Budget::CompileTime { COMPILE_TIME_STEPS } else { RUN_TIME_STEPS };
    let mut search = Search::new(algebra, labels, points, most_steps);
    search.extend_chain();
    if budget == Budget::CompileTime {
        within(search.steps, most_steps, "steps in its search for symmetry")?;
    }
    Ok((search.found.into_iter().map(|(_, relabelling)| relabelling).collect(), search.order))
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Point {
    letter: u16,
    class: usize,
}

struct Search<'a> {
    algebra: &'a Algebra,
    labels: &'a LabelledTerms,
    points: Vec<Point>,
    /// For each class and letter, its point.
    index: Vec<Vec<usize>>,
    /// A hash of what a symmetry cannot change about a point.
    fingerprints: Vec<u64>,
    /// The terms, by their last point.
    completed: Vec<Vec<(usize, &'a Monomial, Label)>>,
    /// The images of the first points.
    images: Vec<usize>,
    /// Equations for the signs, as (points, whether an odd number of them are negated).
    signs: Vec<(u128, bool)>,
    steps: usize,
    most_steps: usize,
    found: Vec<(Vec<usize>, Relabelling)>,
    order: f64,
}

impl<'a> Search<'a> {
    fn new(algebra: &'a Algebra, labels: &'a LabelledTerms, points: Vec<Point>, most_steps: usize) -> Self {
        fn hash(value: impl Hash) -> u64 {
            FxBuildHasher.hash_one(value).wrapping_pow(3)
        }
        let mut index = vec![vec![0]; algebra.classes.len()];
        points.iter().enumerate().for_each(|(number, point)| index[point.class].push(number));
        let fingerprint = |point: &Point| {
            let class = &algebra.classes[point.class];
            let alphabet = class.lexicon.alphabet();
            hash((class.places.len(), alphabet.numbers().len(), alphabet.outcomes(point.letter)))
        };
        let mut fingerprints: Vec<_> = points.iter().map(fingerprint).collect();
        let mut completed = vec![Vec::new(); points.len()];
        for (set, monomial, label) in labels.terms() {
            let mut last = None;
            for (class, index) in algebra.classes.iter().zip(&index) {
                for word in monomial[class.places.clone()].iter().map(|&word| class.lexicon.word(word)) {
                    for point in word.iter().map(|&letter| index[usize::from(letter)]) {
                        fingerprints[point] =
                            fingerprints[point].wrapping_add(hash((set, label.size, word.len())));
                        last = last.max(Some(point));
                    }
                }
            }
            last.into_iter().for_each(|last| completed[last].push((set, monomial, label)));
        }
        let (images, signs, found) = (Vec::new(), Vec::new(), Vec::new());
        Self {
            algebra,
            labels,
            points,
            index,
            fingerprints,
            completed,
            images,
            signs,
            steps: 0,
            most_steps,
            found,
            order: 1.0,
        }
    }

    /// Finds generators for the group that fixes the points assigned so far, each to itself.
    fn extend_chain(&mut self) {
        let point = self.images.len();
        if point == self.points.len() {
            return;
        }
        self.with_image(point, |search| {
            search.extend_chain();
            Some(())
        });
        for image in point + 1..self.points.len() {
            if !self.orbit(point).contains(&image) {
                let element = self.with_image(image, Self::complete);
                self.found.extend(element);
            }
        }
        self.order *= self.orbit(point).len() as f64;
    }

    /// Any element that agrees with the images so far.
    fn complete(&mut self) -> Option<(Vec<usize>, Relabelling)> {
        if self.images.len() == self.points.len() {
            return Some((self.images.clone(), self.relabelling()));
        }
        (0..self.points.len()).find_map(|image| self.with_image(image, Self::complete))
    }

    /// Runs `then` with the next point sent to `image`, if nothing speaks against that.
    fn with_image<T>(&mut self, image: usize, then: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let (point, equations) = (self.images.len(), self.signs.len());
        self.steps += 1;
        if self.steps > self.most_steps
            || self.fingerprints[point] != self.fingerprints[image]
            || !self.keeps_structure(point, image)
        {
            return None;
        }
        self.images.push(image);
        let fits = (0..self.completed[point].len()).all(|term| self.keeps_term(self.completed[point][term]));
        let result = if fits { then(self) } else { None };
        self.images.pop();
        self.signs.truncate(equations);
        result
    }

    /// Whether letters share a class, or a setting, exactly when their images do.
    fn keeps_structure(&self, point: usize, image: usize) -> bool {
        let relation = |first: usize, second: usize| {
            let (first, second) = (self.points[first], self.points[second]);
            let alphabet = self.algebra.classes[first.class].lexicon.alphabet();
            (first.class == second.class).then(|| alphabet.same_setting(first.letter, second.letter))
        };
        let mut earlier = self.images.iter().enumerate();
        earlier.all(|(other, &taken)| taken != image && relation(point, other) == relation(image, taken))
    }

    fn keeps_term(&mut self, (set, monomial, label): (usize, &Monomial, Label)) -> bool {
        self.steps += 1;
        let (mut image, mut signed, mut letters) = (self.algebra.one(), 0u128, Vec::new());
        for (class, index) in self.algebra.classes.iter().zip(&self.index) {
            for (offset, &word) in
                monomial[class.places.clone()].iter().enumerate().filter(|(_, word)| **word != 0)
            {
                let mut target = class;
                letters.clear();
                for &letter in class.lexicon.word(word) {
                    let point = index[usize::from(letter)];
                    signed ^= u128::from(class.lexicon.alphabet().is_observable(letter)) << point;
                    letters.push(self.points[self.images[point]].letter);
                    target = &self.algebra.classes[self.points[self.images[point]].class];
                }
                match (target.lexicon.find(&letters), target.places.clone().nth(offset)) {
                    (Some(word), Some(place)) => image[place] = word,
                    _ => return false,
                }
            }
        }
        self.algebra.sort(&mut image);
        match self.labels.0[set].get(&image) {
            Some(other) if other.size == label.size => {
                label.negative.is_none() || self.add_equation(signed, label.negative != other.negative)
            }
            _ => false,
        }
    }

    /// Whether the signs can still be chosen.
    fn add_equation(&mut self, mut points: u128, mut odd: bool) -> bool {
        for &(known, known_odd) in &self.signs {
            if points >> known.trailing_zeros() & 1 == 1 {
                (points, odd) = (points ^ known, odd ^ known_odd);
            }
        }
        self.signs.extend((points != 0).then_some((points, odd)));
        points != 0 || !odd
    }

    fn relabelling(&self) -> Relabelling {
        let negated = self.signs.iter().rev().fold(0u128, |negated, &(points, odd)| {
            negated | u128::from(odd ^ ((points & negated).count_ones() % 2 == 1)) << points.trailing_zeros()
        });
        let of_class = |(class, index): (usize, &Vec<usize>)| {
            let image = |point: usize| self.points[self.images[point]];
            let signed = |&point: &usize| {
                i32::from(image(point).letter) * if negated >> point & 1 == 1 { -1 } else { 1 }
            };
            (
                index.get(1).map_or(class, |&point| image(point).class),
                LetterMap(index[1..].iter().map(signed).collect()),
            )
        };
        self.index.iter().enumerate().map(of_class).collect()
    }

    fn orbit(&self, point: usize) -> Vec<usize> {
        let (mut orbit, mut next) = (vec![point], 0);
        while let Some(&member) = orbit.get(next) {
            next += 1;
            for (images, _) in &self.found {
                if !orbit.contains(&images[member]) {
                    orbit.push(images[member]);
                }
            }
        }
        orbit
    }
}
