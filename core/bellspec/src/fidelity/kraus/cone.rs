//! One party's channels of some degree, as the dual side of a semidefinite program.
//!
//! The Gram matrix C is positive, and Σ K†K = 1 is linear in it. So the best C for a linear objective ⟨C, M⟩ is the
//! dual of: minimise z₁ subject to 1 ⊗ Γ(z) − M ⪰ 0, where z holds one number for each of the party's words.
//! Only one space of each orbit is written out, and the result is then made covariant.

use bellspec_sdp::BlockMatrix;
use nalgebra::DMatrix;
use num_complex::Complex64;
use rustc_hash::{FxHashMap, FxHashSet};

use super::channel::Channel;
use super::covariance::Covariance;
use super::witness::line;
use crate::irreducible::{Gram, Space, Sparse, Sum, Unitaries, Word, meet_targets, merged, real_basis};
use crate::program::{FloatBlock, Given, Program, SolveOptions};
use crate::strategy::jacobi::Matrix;
use crate::{Error, Result};

/// Coefficients below this are what is left of a sum that cancels.
const NOISE: f64 = 1e-13;

/// The share of the cone's centre that every channel gets at least, so that rounding leaves it positive.
const LEAST_NOISE: f64 = 1e-11;

/// A linear function of a channel. For each word, the form that its coefficient in the pull-back of each |a′⟩⟨a|
/// is multiplied by.
pub(super) type Gradient = FxHashMap<Word, Vec<Vec<Complex64>>>;

#[derive(Debug)]
pub(super) struct Cone {
    /// An orbit of parties. The channels are those of the first.
    pub parties: Vec<usize>,
    dimension: usize,
    parts: Vec<Part>,
    /// 1 ⊗ Γ(z) for each part, where z₁ is variable 0.
    traces: Vec<FloatBlock>,
    variables: usize,
    /// A channel well inside the cone, and its lowest eigenvalue.
    centre: (Vec<BlockMatrix>, f64),
}

#[derive(Debug)]
struct Part {
    space: Space,
    products: Vec<Sum>,
    /// The real Kraus operators that are allowed, over the pairs (level, operator).
    basis: Vec<Sparse>,
}

impl Cone {
    /// The channels on some spaces that read a setting, if one is given.
    pub fn new(
        covariance: &Covariance,
        spaces: &[Space],
        read: Option<usize>,
        parties: Vec<usize>,
        settings: &SolveOptions,
    ) -> Result<Self> {
        let (party, labels) = (parties[0], covariance.symmetries.labels());
        let own = covariance.symmetries.subgroup(|action| action.parties[party].0 == party);
        let (letters, projectors) = (&own.unitaries[party], &covariance.ideal.projectors[party]);
        let dimension = covariance.ideal.frames[party].nrows();
        let (mut seen, mut parts) = (FxHashSet::default(), Vec::new());
        for space in spaces {
            if !seen.contains(space) {
                seen.extend(own.actions.iter().map(|action| space.image(labels, action).0));
                let read = read.map(|setting| (setting, projectors[setting].as_slice()));
                parts.push(Part::new(space, letters, dimension, read));
            }
        }
        parts.retain(|part| !part.basis.is_empty());
        let (mut moments, mut words) = (own.moments(), vec![Word::ONE; labels.settings.len()]);
        let mut traces = Vec::new();
        for part in &parts {
            for &(word, _) in part.products.iter().flatten() {
                words[party] = word;
                moments.meet(&words)?;
            }
            traces.push(part.block(moments.variables(), |word, (left, right), factor, form| {
                words[party] = word;
                let value = moments.get(&words).into_iter().filter(|_| left == right);
                value.for_each(|(variable, own)| form[variable as usize] += (factor * own).re);
            }));
        }
        let mut cone = Self {
            parties,
            dimension,
            parts,
            traces,
            variables: moments.variables(),
            centre: (Vec::new(), 1.0),
        };
        let mut centre = cone.solve_alone(&Gradient::default(), settings)?.1;
        let change = cone.keep_trace(&mut centre);
        let lowest = |block: &BlockMatrix| {
            DMatrix::from_fn(block.order(), block.order(), |i, j| block.get(i, j))
                .symmetric_eigenvalues()
                .min()
        };
        let lowest = centre.iter().map(lowest).fold(1.0, f64::min);
        cone.centre = (centre, lowest);
        (lowest > 1e-7 && change < 1e-6)
            .then_some(cone)
            .ok_or_else(|| Error::Failed("no channel has this degree".into()))
    }

    /// The channel that is nearest to the identity on the ideal measurements, and its fidelity with the identity.
    pub fn nearest_to_identity(
        &self,
        covariance: &Covariance,
        settings: &SolveOptions,
    ) -> Result<(f64, Channel)> {
        let (letters, order) = (&covariance.symmetries.unitaries[self.parties[0]], self.dimension);
        let projectors = &covariance.ideal.projectors[self.parties[0]];
        let of_word = |word: Word| {
            let product =
                letters.factors(word).fold(Matrix::identity(order, order), |product, (setting, values)| {
                    let terms = projectors[setting]
                        .iter()
                        .zip(values)
                        .map(|(projector, value)| projector.map(|entry| entry * value));
                    product * terms.fold(Matrix::zeros(order, order), |sum, term| sum + term)
                });
            (
                word,
                (0..order * order)
                    .map(|pair| vec![product[(pair / order, pair % order)] / (order * order) as f64])
                    .collect(),
            )
        };
        let (fidelity, dual) =
            self.solve_alone(&self.words().into_iter().map(of_word).collect(), settings)?;
        Ok((fidelity, self.channel(&dual)))
    }

    /// The words of its pull-backs.
    pub fn words(&self) -> FxHashSet<Word> {
        self.parts.iter().flat_map(|part| &part.products).flatten().map(|(word, _)| *word).collect()
    }

    fn solve_alone(&self, gradient: &Gradient, settings: &SolveOptions) -> Result<(f64, Vec<BlockMatrix>)> {
        let (blocks, objective) = (self.blocks(gradient, 1), self.objective(vec![0.0]));
        let program =
            Program::of_floats(&blocks.iter().collect::<Vec<_>>(), objective, Vec::new(), &Given::default())?;
        let solution = program.solve("for a channel", settings)?;
        Ok((program.minimum(&solution), solution.dual))
    }

    /// A form in the moments, with z₁ added.
    pub fn objective(&self, mut form: Vec<f64>) -> Vec<f64> {
        form.extend((0..self.variables).map(|variable| f64::from(variable == 0)));
        form
    }

    /// The blocks 1 ⊗ Γ(z) − M, where the z follow so many moments.
    pub fn blocks(&self, gradient: &Gradient, moments: usize) -> Vec<FloatBlock> {
        let block = |(part, trace): (&Part, &FloatBlock)| {
            let mut block = part.block(moments, |word, (left, right), factor, form| {
                if let Some(forms) = gradient.get(&word) {
                    form.iter_mut()
                        .zip(&forms[left * self.dimension + right])
                        .for_each(|(sum, own)| *sum -= (factor * own).re);
                }
            });
            block.entries.extend(
                trace.entries.iter().map(|&(row, column, z, value)| (row, column, z + moments as u32, value)),
            );
            block
        };
        self.parts.iter().zip(&self.traces).map(block).collect()
    }

    /// The map in the dual of [`blocks`](Self::blocks). Once it is made covariant, it is a channel to the last digit.
    pub fn channel(&self, dual: &[BlockMatrix]) -> Channel {
        let mut own = dual[..self.parts.len()].to_vec();
        let (centre, lowest) = &self.centre;
        let share = (2.0 * self.keep_trace(&mut own) / lowest).clamp(LEAST_NOISE, 1.0);
        let part = |((part, own), centre): ((&Part, &BlockMatrix), &BlockMatrix)| {
            let mut gram = Gram::zeros(self.dimension * part.space.words.len());
            gram.add(
                1.0,
                &Gram::real(own.order(), |i, j| (1.0 - share) * own.get(i, j) + share * centre.get(i, j)),
                &part.basis,
            );
            (part.space.clone(), gram)
        };
        Channel {
            dimension: self.dimension,
            parts: self.parts.iter().zip(&own).zip(centre).map(part).collect(),
        }
    }

    /// Moves Gram matrices to the nearest with Σ K†K = 1, and returns the distance.
    fn keep_trace(&self, blocks: &mut [BlockMatrix]) -> f64 {
        let (mut terms, mut values) = (Vec::new(), Vec::new());
        let scale = |row: usize, column: usize| if row == column { 1.0 } else { 2f64.sqrt() };
        let triangle = |order: usize| (0..order).flat_map(|row| (0..=row).map(move |column| (row, column)));
        for (trace, block) in self.traces.iter().zip(&*blocks) {
            terms.extend(trace.entries.iter().map(|&(row, column, z, value)| {
                (
                    z,
                    values.len() as u32 + row * (row + 1) / 2 + column,
                    value * scale(row as usize, column as usize),
                )
            }));
            values.extend(
                triangle(block.order()).map(|(row, column)| block.get(row, column) * scale(row, column)),
            );
        }
        let change = meet_targets(&terms, &mut values, &self.objective(Vec::new()));
        let mut values = values.into_iter();
        for block in blocks {
            triangle(block.order())
                .zip(values.by_ref())
                .for_each(|((i, j), value)| block.set(i, j, value / scale(i, j)));
        }
        change
    }
}

impl Part {
    fn new(space: &Space, letters: &Unitaries, dimension: usize, read: Option<(usize, &[Matrix])>) -> Self {
        let count = space.words.len();
        let real = real_basis(0..count, &space.conjugates(letters));
        let on_level = |level: &[f64], vector: &Sparse| -> Sparse {
            let levels = level.iter().enumerate().filter(|(_, own)| **own != 0.0);
            levels
                .flat_map(|(a, own)| {
                    vector.iter().map(move |&(word, factor)| (a * count + word, factor * own))
                })
                .collect()
        };
        let mut basis = Vec::new();
        match read {
            None => {
                for level in 0..dimension {
                    let level: Vec<_> = (0..dimension).map(|a| f64::from(a == level)).collect();
                    basis.extend(real.iter().map(|vector| on_level(&level, vector)));
                }
            }
            Some((setting, projectors)) => {
                for (outcome, level) in projectors
                    .iter()
                    .map(line)
                    .enumerate()
                    .filter(|(_, level)| level.iter().any(|own| *own != 0.0))
                {
                    basis.extend(
                        ending_in(space, letters, &real, (setting, outcome))
                            .iter()
                            .map(|vector| on_level(&level, vector)),
                    );
                }
            }
        }
        Self { space: space.clone(), products: space.products(letters), basis }
    }

    /// The matrix of a linear function of the pull-backs. `add` adds a multiple of one word's share in the
    /// pull-back of one pair of levels to a form.
    fn block(
        &self,
        length: usize,
        mut add: impl FnMut(Word, (usize, usize), Complex64, &mut [f64]),
    ) -> FloatBlock {
        let (count, mut entries, mut form) = (self.space.words.len(), Vec::new(), vec![0.0; length]);
        for (row, left) in self.basis.iter().enumerate() {
            for (column, right) in self.basis[..=row].iter().enumerate() {
                let mut terms = Vec::new();
                for (&(u, p), &(w, q)) in left.iter().flat_map(|l| right.iter().map(move |r| (l, r))) {
                    let product = self.products[u % count * count + w % count].iter();
                    terms.extend(
                        product
                            .map(|&(word, factor)| ((word, (u / count, w / count)), p.conj() * q * factor)),
                    );
                }
                merged(terms)
                    .into_iter()
                    .for_each(|((word, levels), factor)| add(word, levels, factor, &mut form));
                let values =
                    (0..).zip(form.iter_mut().map(std::mem::take)).filter(|(_, value)| value.abs() > NOISE);
                entries.extend(values.map(|(variable, value)| (row as u32, column as u32, variable, value)));
            }
        }
        FloatBlock { order: self.basis.len(), entries }
    }
}

/// An orthonormal basis of the real operators v in a space with v·P = v, for the projector P of an outcome.
fn ending_in(space: &Space, letters: &Unitaries, real: &[Sparse], outcome: (usize, usize)) -> Vec<Sparse> {
    let one = vec![(Word::ONE, Complex64::ONE)];
    let front = space.projector.map_or(one.clone(), |own| letters.projector(own));
    let rest: Sum =
        letters.projector(outcome).into_iter().map(|(word, factor)| (word, -factor)).chain(one).collect();
    let lost = |vector: &Sparse| -> FxHashMap<_, _> {
        let own = vector.iter().map(|&(place, factor)| (space.words[place], factor)).collect();
        letters.sum_product(&letters.sum_product(&front, &own), &rest).into_iter().collect()
    };
    let lost: Vec<_> = real.iter().map(lost).collect();
    let overlap = |i: usize, j: usize| {
        lost[i].iter().filter_map(|(word, p)| Some((p.conj() * lost[j].get(word)?).re)).sum()
    };
    let eigen = DMatrix::<f64>::from_fn(real.len(), real.len(), overlap).symmetric_eigen();
    let vector = |k: usize| {
        let terms = real.iter().zip(eigen.eigenvectors.column(k).iter().copied().collect::<Vec<_>>());
        merged(
            terms
                .flat_map(|(own, weight)| own.iter().map(move |&(place, factor)| (place, factor * weight)))
                .collect(),
        )
    };
    (0..real.len()).filter(|&k| eigen.eigenvalues[k] < 1e-9).map(vector).collect()
}
