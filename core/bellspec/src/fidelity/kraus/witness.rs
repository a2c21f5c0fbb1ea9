//! The operator on the extracted systems whose mean is bounded: the target's projector, or one below it.
//!
//! With three parties or more, the projector's pull-back may need too large a moment matrix. Take projectors Π that
//! fix the target. If the sum of 1 − Π is at least g on every state orthogonal to it, then F ≥ 1 − Σ(1 − Π)/g.
//! Two kinds of Π need long words at one pair of parties only:
//!
//! - The others measure one setting each, and the pair holds the state that the target leaves for their outcomes.
//!   Their channels must then *read* that setting: they pull its ideal projectors back to the box's own.
//! - The pair lies in the support of its reduced state.

use num_complex::Complex64;

use super::frames::RealIdeal;
use super::matrices::{adjoint, imaginary_length};
use crate::irreducible::{Action, Labels, pairs, product_of};
use crate::strategy::jacobi::{Matrix, eigenpairs};
use crate::{Expression, Result};

/// The most ways to choose a setting for each party that are tried.
const MOST_CHOICES: f64 = 256.0;

/// With more parties than this, even the supports of pairs need too many rows.
const MOST_PARTIES: usize = 5;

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

/// `weight` times a real projector at some parties, times an operator at each other one.
#[derive(Clone, Debug)]
pub(super) struct Term {
    pub weight: f64,
    pub roles: Vec<Role>,
    /// Orthonormal vectors of the parties that are held, which span the projector.
    pub vectors: Vec<Vec<f64>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// The projector acts on this party.
    Held,
    /// The ideal projector of this setting and outcome does.
    Measures((usize, usize)),
    /// The identity does.
    Absent,
}

impl Witness {
    /// The projector on the target.
    pub fn whole(ideal: &RealIdeal) -> Self {
        let parties = ideal.frames.len();
        let vector = ideal.state.iter().map(|amplitude| amplitude.re).collect();
        let terms = vec![Term { weight: 1.0, roles: vec![Role::Held; parties], vectors: vec![vector] }];
        Self { constant: 0.0, terms, read: vec![None; parties] }
    }

    /// The sum over the supports of all pairs, if they single the target out.
    pub fn of_supports(ideal: &RealIdeal) -> Option<Self> {
        let parties = ideal.frames.len();
        let term = |pair: [usize; 2]| {
            Term::left_by(
                ideal,
                (0..parties)
                    .map(|party| if pair.contains(&party) { Role::Held } else { Role::Absent })
                    .collect(),
            )
        };
        let terms: Vec<_> =
            pairs(parties).filter(|_| (3..=MOST_PARTIES).contains(&parties)).map(term).collect();
        Self { constant: -(terms.len() as f64), terms, read: vec![None; parties] }.over_its_gap(ideal)
    }

    /// The sum over measured pairs with the largest gap, if the inequality tests enough pairs to single the target out.
    pub fn of_measured_pairs(
        ideal: &RealIdeal,
        expression: &Expression,
        labels: &Labels,
    ) -> Result<Option<Self>> {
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
        let pairs: Vec<_> = pairs(read.len()).filter(|&pair| is_tested(terms, &read, pair)).collect();
        let mut witness = Self { constant: -(pairs.len() as f64), terms: Vec::new(), read };
        for pair in &pairs {
            let roles = |(party, setting): (usize, &Option<usize>)| match *setting {
                Some(own) if !pair.contains(&party) => {
                    (0..ideal.projectors[party][own].len()).map(|a| Role::Measures((own, a))).collect()
                }
                _ => vec![Role::Held],
            };
            let terms = product_of(witness.read.iter().enumerate().map(roles));
            witness.terms.extend(terms.into_iter().map(|roles| Term::left_by(ideal, roles)));
        }
        witness.over_its_gap(ideal)
    }

    /// Turns Σ(Π − 1) into 1 + Σ(Π − 1)/g.
    fn over_its_gap(mut self, ideal: &RealIdeal) -> Option<Self> {
        self.terms.first()?;
        let gap = -eigenpairs(&self.matrix(ideal)).iter().nth_back(1)?.0;
        self.constant = 1.0 + self.constant / gap;
        self.terms.iter_mut().for_each(|term| term.weight /= gap);
        (gap > LEAST_GAP).then_some(self)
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
        let size = ideal.state.len();
        let mut sum = Matrix::from_diagonal_element(size, size, self.constant.into());
        for term in &self.terms {
            let places = Place::all(ideal, &term.roles);
            sum += Matrix::from_fn(size, size, |row, column| {
                let (left, right) = (&places[row], &places[column]);
                let others = f64::from(left.absent == right.absent) * left.measured * right.measured;
                (others * term.entry(left.held, right.held)).into()
            });
        }
        sum
    }
}

impl Term {
    /// The projector on the support of the state that the target leaves to the parties that are held.
    fn left_by(ideal: &RealIdeal, roles: Vec<Role>) -> Self {
        let places = Place::all(ideal, &roles);
        let last = &places[places.len() - 1];
        let mut left = Matrix::zeros(last.held + 1, last.absent + 1);
        places
            .iter()
            .zip(&ideal.state)
            .for_each(|(own, amplitude)| left[(own.held, own.absent)] += amplitude * own.measured);
        let support = eigenpairs(&(&left * adjoint(&left))).into_iter().filter(|(weight, _)| *weight > 1e-12);
        Self {
            weight: 1.0,
            roles,
            vectors: support.map(|(_, vector)| vector.iter().map(|own| own.re).collect()).collect(),
        }
    }

    /// An entry of the weighted projector.
    pub fn entry(&self, row: usize, column: usize) -> f64 {
        self.weight * self.vectors.iter().map(|vector| vector[row] * vector[column]).sum::<f64>()
    }

    pub fn holds(&self, party: usize) -> bool {
        self.roles[party] == Role::Held
    }
}

/// A ket of all parties, taken apart by their roles.
#[derive(Clone)]
struct Place {
    /// Its index among the kets of the parties that are held, and of those that are absent.
    held: usize,
    absent: usize,
    /// Its overlap with the outcomes of the others.
    measured: f64,
}

impl Place {
    fn all(ideal: &RealIdeal, roles: &[Role]) -> Vec<Self> {
        let mut places = vec![Self { held: 0, absent: 0, measured: 1.0 }];
        for ((role, projectors), count) in roles.iter().zip(&ideal.projectors).zip(ideal.dimensions()) {
            let outcome = if let Role::Measures((setting, a)) = *role {
                line(&projectors[setting][a])
            } else {
                Vec::new()
            };
            let longer = |(own, level): (&Self, usize)| match role {
                Role::Held => Self { held: own.held * count + level, ..own.clone() },
                Role::Absent => Self { absent: own.absent * count + level, ..own.clone() },
                Role::Measures(_) => Self { measured: own.measured * outcome[level], ..own.clone() },
            };
            places =
                places.iter().flat_map(|own| (0..count).map(move |level| (own, level))).map(longer).collect();
        }
        places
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
