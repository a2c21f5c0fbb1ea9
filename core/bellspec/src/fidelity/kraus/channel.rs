//! A channel as the Gram matrix of its Kraus operators, over the pairs (level, operator) of each of its spaces.

use bellspec_exact::certificate::{KrausChannel, KrausSet};
use nalgebra::DMatrix;
use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::covariance::Covariance;
use crate::irreducible::{Gram, Space, Sparse, Unitaries, Word};
use crate::{Error, Result};

/// The largest Kraus coefficient gets this many bits.
const BITS: i32 = 52;

/// Kraus operators with less weight than this are rounding noise.
const NOISE: f64 = 1e-15;

/// For each word, its coefficient in the pull-back of each |a′⟩⟨a|, at a′·d + a.
pub(super) type PullBacks = Vec<(Word, Vec<Complex64>)>;

#[derive(Clone, Debug)]
pub(super) struct Channel {
    pub dimension: usize,
    /// Level a and operator u stand at a·n + u.
    pub parts: Vec<(Space, Gram)>,
}

impl Channel {
    /// For each party, the map with no Kraus operator.
    pub fn none(dimensions: &[usize]) -> Vec<Self> {
        dimensions.iter().map(|&dimension| Self { dimension, parts: Vec::new() }).collect()
    }

    fn part(&mut self, space: &Space) -> &mut Gram {
        let place = self.parts.iter().position(|(own, _)| own == space).unwrap_or_else(|| {
            self.parts.push((space.clone(), Gram::zeros(self.dimension * space.words.len())));
            self.parts.len() - 1
        });
        &mut self.parts[place].1
    }

    /// Adds to each party of this map's orbit the mean of the map's images there, which is covariant.
    pub fn spread(&self, covariance: &Covariance, channels: &mut [Self]) {
        let (symmetries, party) = (&covariance.symmetries, self.parts[0].0.party);
        // Elements that differ only at other parties give the same image.
        let mut distinct = FxHashMap::default();
        for action in &symmetries.actions {
            let letters = symmetries.unitaries[party].outcomes();
            let images =
                letters.map(|(setting, a)| symmetries.labels().image(&action.element, (party, setting, a)));
            distinct.entry(images.collect::<Vec<_>>()).or_insert(action);
        }
        let staying = distinct.values().filter(|action| action.parties[party].0 == party).count();
        for action in distinct.into_values() {
            let rotation = covariance.rotation(action, party);
            for (space, gram) in &self.parts {
                let (image, places) = space.image(symmetries.labels(), action);
                let images = self
                    .on_levels(&places.into_iter().map(|term| vec![term]).collect::<Vec<_>>(), |to, from| {
                        rotation[(to, from)]
                    });
                channels[image.party].part(&image).add(1.0 / staying as f64, gram, &images);
            }
        }
    }

    /// A change of the operators together with one of the levels.
    fn on_levels(&self, images: &[Sparse], rotation: impl Fn(usize, usize) -> Complex64) -> Vec<Sparse> {
        let image = |place: usize| {
            let (level, own) = (place / images.len(), &images[place % images.len()]);
            let levels = (0..self.dimension)
                .map(|to| (to, rotation(to, level)))
                .filter(|(_, turn)| *turn != Complex64::ZERO);
            levels
                .flat_map(|(to, turn)| {
                    own.iter().map(move |&(word, factor)| (to * images.len() + word, turn * factor))
                })
                .collect()
        };
        (0..self.dimension * images.len()).map(image).collect()
    }

    /// Becomes the mixture with a share of another channel.
    pub fn mix_in(&mut self, share: f64, other: &Self) {
        self.parts.retain(|_| share < 1.0);
        self.parts.iter_mut().flat_map(|(_, gram)| &mut gram.entries).for_each(|entry| *entry *= 1.0 - share);
        for (space, gram) in &other.parts {
            self.part(space)
                .entries
                .iter_mut()
                .zip(&gram.entries)
                .for_each(|(own, other)| *own += other * share);
        }
    }

    pub fn pull_backs(&self, letters: &Unitaries) -> PullBacks {
        let (mut sums, levels) = (FxHashMap::<Word, Vec<Complex64>>::default(), self.dimension);
        for (space, gram) in &self.parts {
            let count = space.words.len();
            for (place, product) in space.products(letters).into_iter().enumerate() {
                for (word, factor) in product {
                    for (pair, sum) in sums
                        .entry(word)
                        .or_insert_with(|| vec![Complex64::ZERO; levels * levels])
                        .iter_mut()
                        .enumerate()
                    {
                        *sum += factor
                            * gram.at(
                                pair / levels * count + place / count,
                                pair % levels * count + place % count,
                            );
                    }
                }
            }
        }
        let mut sums: PullBacks = sums.into_iter().collect();
        sums.sort_by_key(|(word, _)| *word);
        sums
    }

    /// The Kraus operators in a certificate's letters, for `share` times the channel.
    pub fn written(&self, letters: &Unitaries, share: f64) -> Result<KrausChannel> {
        let mut sets = Vec::new();
        for (space, gram) in &self.parts {
            let (operators, images) = space
                .in_letters(letters)
                .ok_or_else(|| Error::Failed("a channel leaves out shorter words".into()))?;
            let gram = gram.rewritten(&self.on_levels(&images, |to, from| f64::from(to == from).into()));
            let eigen = DMatrix::from_fn(gram.order, gram.order, |row, column| gram.at(row, column).re)
                .symmetric_eigen();
            let weights = eigen.eigenvalues.iter().enumerate().filter(|(_, weight)| **weight > NOISE);
            let vector = |(k, weight): (usize, &f64)| {
                eigen.eigenvectors.column(k).iter().map(|own| own * (share * weight).sqrt()).collect()
            };
            sets.push((operators, weights.map(vector).collect::<Vec<Vec<f64>>>()));
        }
        let largest = sets
            .iter()
            .flat_map(|(_, vectors)| vectors)
            .flatten()
            .fold(1e-9, |largest, own| own.abs().max(largest));
        let exponent = largest.log2().ceil() as i32 - BITS;
        let rounded =
            |level: &[f64]| level.iter().map(|own| (own * 2f64.powi(-exponent)).round() as i64).collect();
        let set = |(operators, vectors): (Vec<_>, Vec<Vec<f64>>)| {
            let coefficients =
                vectors.iter().map(|vector| vector.chunks(operators.len()).map(rounded).collect()).collect();
            KrausSet { operators, coefficients }
        };
        Ok(KrausChannel { exponent, sets: sets.into_iter().map(set).collect() })
    }
}
