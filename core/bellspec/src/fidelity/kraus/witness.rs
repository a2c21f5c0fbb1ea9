//! The operator on the extracted systems whose mean is bounded: the target's projector, or one below it.
//!
//! With three parties or more, the projector's pull-back may need too large a moment matrix. Let all but two
//! parties measure one setting each. The projector Π on "the two hold the state that the target leaves for these
//! outcomes" fixes the target. If the sum of 1 − Π over several pairs is at least g on every state orthogonal to the
//! target, then F ≥ 1 − Σ(1 − Π)/g. Each Π needs long words at two parties only, provided that the others' channels
//! *read* their setting: they pull its ideal projectors back to the box's own.

use num_complex::Complex64;

use super::frames::RealIdeal;
use super::matrices::{after_each, imaginary_length, length, stride};
use crate::irreducible::{Action, Labels, product_of};
use crate::strategy::jacobi::{Matrix, eigenpairs};
use crate::{Expression, Result};

/// The most ways to choose a setting for each party that are tried.
const MOST_CHOICES: f64 = 256.0;

/// A smaller gap than this magnifies the losses too much to be of use.
const LEAST_GAP: f64 = 0.02;

/// `constant` plus the terms.
#[derive(Clone, Debug)]
pub(super) struct Witness {
    pub constant: f64,
    pub terms: Vec<Term>,
    /// The setting that each party's channel must read, if any.
    pub read: Vec<Option<usize>>,
}

/// `weight` times the projector on a real vector at some parties, times an ideal projector at each other one.
#[derive(Clone, Debug)]
pub(super) struct Term {
    pub weight: f64,
    /// The setting and the outcome of each party that only measures.
    pub outcomes: Vec<Option<(usize, usize)>>,
    /// A unit vector, or 0 for outcomes that never occur.
    pub vector: Vec<f64>,
}

impl Witness {
    /// The projector on the target.
    pub fn whole(ideal: &RealIdeal) -> Self {
        let parties = ideal.frames.len();
        let vector = ideal.state.iter().map(|amplitude| amplitude.re).collect();
        let terms = vec![Term { weight: 1.0, outcomes: vec![None; parties], vector }];
        Self { constant: 0.0, terms, read: vec![None; parties] }
    }

    /// The sum over pairs with the largest gap, if the inequality tests enough pairs to single the target out.
    pub fn of_pairs(ideal: &RealIdeal, expression: &Expression, labels: &Labels) -> Result<Option<Self>> {
        let is_basis = |setting: &Vec<Matrix>| {
            let is_real_line = |projector: &Matrix| {
                projector.diagonal().iter().map(|entry| entry.re).sum::<f64>() < 1.5
                    && imaginary_length(projector.as_slice()) < 1e-12
            };
            setting.iter().all(is_real_line)
        };
        let readable = |own: &Vec<Vec<Matrix>>| -> Vec<_> {
            (0..own.len()).filter(|&setting| is_basis(&own[setting])).map(Some).chain([None]).collect()
        };
        let lists: Vec<_> = ideal.projectors.iter().map(readable).collect();
        if lists.len() < 3 || lists.iter().map(|list| list.len() as f64).product::<f64>() > MOST_CHOICES {
            return Ok(None);
        }
        let place = |party: usize, letter: &crate::Letter| {
            labels.settings[party].iter().position(|&own| own == letter.setting)
        };
        let settings_of = |(term, _): &(crate::Term, _)| {
            term.iter().enumerate().map(|(party, letter)| place(party, letter.as_ref()?)).collect()
        };
        let mut terms: Vec<Vec<Option<usize>>> =
            expression.expanded_terms()?.iter().map(settings_of).collect();
        terms.sort();
        terms.dedup();
        let found = product_of(lists).into_iter().filter_map(|read| Self::with_settings(ideal, &terms, read));
        // A channel that reads nothing is freer, so it wins a tie.
        let merit = |own: &Self| own.terms[0].weight + 1e-6 * own.read.iter().flatten().count() as f64;
        Ok(found.min_by(|a, b| merit(a).total_cmp(&merit(b))))
    }

    fn with_settings(
        ideal: &RealIdeal,
        terms: &[Vec<Option<usize>>],
        read: Vec<Option<usize>>,
    ) -> Option<Self> {
        let pairs = (0..read.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
        let pairs: Vec<_> = pairs.filter(|&pair| is_tested(terms, &read, pair)).collect();
        let mut witness = Self { constant: -(pairs.len() as f64), terms: Vec::new(), read };
        for pair in &pairs {
            let outcomes = |(party, setting): (usize, &Option<usize>)| match *setting {
                Some(own) if !pair.contains(&party) => {
                    (0..ideal.projectors[party][own].len()).map(|a| Some((own, a))).collect()
                }
                _ => vec![None],
            };
            let terms = product_of(witness.read.iter().enumerate().map(outcomes));
            witness.terms.extend(terms.into_iter().map(|outcomes| Term::left_by(ideal, outcomes)));
        }
        let spectrum = eigenpairs(&witness.matrix(ideal));
        let gap = -spectrum.iter().nth_back(1)?.0;
        witness.constant = 1.0 + witness.constant / gap;
        witness.terms.iter_mut().for_each(|term| term.weight /= gap);
        (gap > LEAST_GAP).then_some(witness)
    }

    /// Whether a relabelling permutes the terms.
    pub fn is_kept_by(&self, labels: &Labels, action: &Action) -> bool {
        self.read.iter().enumerate().all(|(party, setting)| {
            let image = setting.map(|setting| labels.image(&action.element, (party, setting, 0)).1);
            self.read[action.parties[party].0] == image
        })
    }

    /// The operator on all extracted systems.
    pub fn matrix(&self, ideal: &RealIdeal) -> Matrix {
        let (dimensions, size) = (ideal.dimensions(), ideal.state.len());
        let mut sum = Matrix::from_diagonal_element(size, size, self.constant.into());
        for term in &self.terms {
            let lines = term.lines(ideal);
            let amplitude = |index: usize| {
                let (mut place, mut factor) = (0, 1.0);
                for (party, line) in lines.iter().enumerate() {
                    let level = index / stride(&dimensions, party) % dimensions[party];
                    match line {
                        Some(line) => factor *= line[level],
                        None => place = place * dimensions[party] + level,
                    }
                }
                factor * term.vector[place]
            };
            let vector: Vec<_> = (0..size).map(amplitude).collect();
            sum += Matrix::from_fn(size, size, |row, column| {
                (term.weight * vector[row] * vector[column]).into()
            });
        }
        sum
    }
}

impl Term {
    /// The projector on the state that the target leaves for some outcomes.
    fn left_by(ideal: &RealIdeal, outcomes: Vec<Option<(usize, usize)>>) -> Self {
        let (mut term, dimensions) = (Self { weight: 1.0, outcomes, vector: Vec::new() }, ideal.dimensions());
        let bra = |(line, &order): (Option<Vec<f64>>, &usize)| match line {
            Some(line) => {
                Matrix::from_fn(order, order, |row, column| (f64::from(row == 0) * line[column]).into())
            }
            None => Matrix::identity(order, order),
        };
        let left = after_each(
            &term.lines(ideal).into_iter().zip(&dimensions).map(bra).collect::<Vec<_>>(),
            &ideal.state,
        );
        let is_kept = |index: &usize| {
            let mut measuring = (0..dimensions.len()).filter(|&party| term.outcomes[party].is_some());
            measuring.all(|party| (index / stride(&dimensions, party)).is_multiple_of(dimensions[party]))
        };
        let scale = if length(&left) > 1e-6 { length(&left).recip() } else { 0.0 };
        term.vector = (0..left.len()).filter(is_kept).map(|index| left[index].re * scale).collect();
        term
    }

    /// The vector of each measuring party's outcome.
    fn lines(&self, ideal: &RealIdeal) -> Vec<Option<Vec<f64>>> {
        let of_party = |(outcome, own): (&Option<(usize, usize)>, &Vec<Vec<Matrix>>)| {
            outcome.map(|(setting, a)| line(&own[setting][a]))
        };
        self.outcomes.iter().zip(&ideal.projectors).map(of_party).collect()
    }
}

/// The vector of a real projector of rank one, or 0 for the projector 0.
pub(super) fn line(projector: &Matrix) -> Vec<f64> {
    let (value, vector) = eigenpairs(projector).pop().unwrap_or_default();
    vector.iter().map(|entry: &Complex64| entry.re * value.round()).collect()
}

/// Whether the terms in which all other parties keep to their settings are a Bell test of a pair. For that, the
/// pairs of its settings that occur must close a cycle.
fn is_tested(terms: &[Vec<Option<usize>>], read: &[Option<usize>], pair: [usize; 2]) -> bool {
    let others = || (0..read.len()).filter(|party| !pair.contains(party));
    let fitting =
        terms.iter().filter(|term| others().all(|party| term[party].is_none() || term[party] == read[party]));
    let mut edges: Vec<_> = fitting.filter_map(|term| Some([term[pair[0]]?, term[pair[1]]?])).collect();
    edges.sort_unstable();
    edges.dedup();
    loop {
        let is_leaf = |edge: &[usize; 2]| {
            [0, 1].iter().any(|&end| edges.iter().filter(|other| other[end] == edge[end]).count() == 1)
        };
        let Some(leaf) = edges.iter().position(is_leaf) else { break };
        edges.swap_remove(leaf);
    }
    !edges.is_empty() && others().all(|party| read[party].is_some())
}
