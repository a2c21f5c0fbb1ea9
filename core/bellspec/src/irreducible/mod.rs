//! Moment matrices split by the irreducible representations of all their relabellings, in floating point.
//!
//! A certificate's symmetry must permute its letters, and its rows must have integer coefficients. The solver is
//! under neither rule. It works with unitary `words`, which every relabelling permutes up to phases, and with
//! one block for each representation (`split`). Its sum of squares is then averaged over the group and written
//! in the certificate's letters (`proof`). So nothing here is trusted, and the checker needs no new rule.

mod characters;
mod gram;
mod group;
mod moments;
mod proof;
mod sector;
mod space;
mod split;
mod words;

use bellspec_exact::moments::{MAX_ENTRIES, Word as LetterWord, within};
use bellspec_sdp::{BlockShape, Cost};
use num_complex::Complex64;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::gram::{Gram, meet_targets};
pub(crate) use self::group::{Element, Group, Labels};
pub(crate) use self::moments::{Moments, multiply_out};
pub(crate) use self::proof::Proof;
use self::sector::Products;
pub(crate) use self::sector::{Sector, pairs, product_of};
pub(crate) use self::space::{Space, Sparse, real_basis};
use self::split::Row;
pub(crate) use self::words::{Action, Sum, Unitaries, Word, merged};
use crate::program::{FloatBlock, Form, Normalised};
use crate::reduction::term_words;
use crate::{Error, Expression, Progress, Reduction, Result};

/// The most rows of a sector. Its sum of squares is a dense matrix, in memory and in the certificate.
pub(crate) const MAX_SECTOR_ROWS: usize = 2500;

/// Coefficients below this are what is left of a sum that cancels.
const NOISE: f64 = 1e-13;

/// A group with the letters that it permutes.
#[derive(Clone, Debug)]
pub(crate) struct Symmetries {
    pub group: Group,
    pub unitaries: Vec<Unitaries>,
    /// The action of each element, in the group's order.
    pub actions: Vec<Action>,
}

impl Symmetries {
    /// The elements of a group that permute unitary letters.
    pub fn new(group: &Group) -> Result<Self> {
        let unitaries = Unitaries::for_group(group)?;
        Ok(Self::with_letters(
            group.subgroup(|element| Action::new(&unitaries, element).is_some()),
            unitaries,
        ))
    }

    fn with_letters(group: Group, unitaries: Vec<Unitaries>) -> Self {
        let actions = group.elements.iter().filter_map(|element| Action::new(&unitaries, element)).collect();
        Self { group, unitaries, actions }
    }

    /// The elements that pass a test.
    pub fn subgroup(&self, mut passes: impl FnMut(&Action) -> bool) -> Self {
        let mut actions = self.actions.iter();
        Self::with_letters(
            self.group.subgroup(|_| actions.next().is_some_and(&mut passes)),
            self.unitaries.clone(),
        )
    }

    pub fn labels(&self) -> &Labels {
        &self.group.labels
    }

    /// The moments of the strategies that the group leaves alone, with none met yet.
    pub fn moments(&self) -> Moments {
        let generators =
            self.group.generators.iter().filter_map(|element| Action::new(&self.unitaries, element));
        Moments::new(&self.unitaries, generators.collect())
    }
}

/// A moment matrix in its smallest blocks.
#[derive(Debug)]
pub(crate) struct Decomposition {
    pub symmetries: Symmetries,
    pub moments: Moments,
    pub blocks: Vec<FloatBlock>,
    /// One sector of each orbit. Their blocks follow one another in `blocks`.
    parts: Vec<Part>,
    /// The number of rows of all sectors.
    rows: usize,
}

#[derive(Debug)]
struct Part {
    sector: Sector,
    /// The action of each element of the stabiliser.
    permutations: Vec<Sparse>,
    /// Rows that some element multiplies by different phases, and moves no row, get different numbers. The
    /// entry between them is 0.
    charges: Vec<usize>,
    blocks: Vec<Vec<Row>>,
}

impl Decomposition {
    /// Splits the moment matrix of some sectors, which the group must permute.
    pub fn new(
        symmetries: Symmetries,
        sectors: impl IntoIterator<Item = Sector>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        progress.stage("building the relaxation", None);
        let moments = symmetries.moments();
        let mut whole = Self { symmetries, moments, blocks: Vec::new(), parts: Vec::new(), rows: 0 };
        let mut seen = FxHashSet::default();
        for sector in sectors {
            whole.rows += sector.rows.len();
            if !seen.contains(&sector.spaces) {
                progress.proceed()?;
                within(sector.rows.len(), MAX_SECTOR_ROWS, "rows in one block of its proof")?;
                let Symmetries { actions, group, .. } = &whole.symmetries;
                seen.extend(actions.iter().map(|action| sector.image_spaces(&group.labels, action)));
                whole.add(Part::new(sector, &whole.symmetries))?;
            }
        }
        Ok(whole)
    }

    fn add(&mut self, part: Part) -> Result<()> {
        let products = Products::new(&part.sector, &self.symmetries.unitaries);
        let (mut sums, mut failure) = (FxHashMap::<u32, f64>::default(), None);
        for rows in &part.blocks {
            let mut entries = Vec::new();
            for (row, column) in (0..rows.len()).flat_map(|row| (0..=row).map(move |column| (row, column))) {
                for &(left, p) in &rows[row].seed {
                    for &(right, q) in rows[column]
                        .vector
                        .iter()
                        .filter(|(right, _)| part.charges[*right] == part.charges[left])
                    {
                        products.visit(left, right, &mut |words, factor| match self.moments.meet(words) {
                            Ok(value) => value.iter().for_each(|(variable, own)| {
                                *sums.entry(*variable).or_default() += (p.conj() * q * factor * own).re;
                            }),
                            Err(error) => failure = Some(error),
                        });
                    }
                }
                failure.take().map_or(Ok(()), Err)?;
                let terms = sums.drain().filter(|(_, sum)| sum.abs() > NOISE);
                entries.extend(terms.map(|(variable, sum)| (row as u32, column as u32, variable, sum)));
                within(entries.len(), MAX_ENTRIES, "matrix entries")?;
            }
            self.blocks.push(FloatBlock { order: rows.len(), entries });
        }
        self.parts.push(part);
        Ok(())
    }

    /// The number of moments, the identity included.
    pub fn variables(&self) -> usize {
        self.moments.variables()
    }

    /// A rough time for one solve.
    pub fn seconds(&self) -> f64 {
        let shapes: Vec<_> = self.blocks.iter().map(|block| BlockShape::Dense(block.order)).collect();
        Cost::estimate(self.variables(), &shapes, self.blocks.iter().map(|block| block.entries.len()).sum())
            .seconds
    }

    /// Adds `weight` times a product of a certificate's words to a form. It fails if a moment is outside the matrix.
    pub fn add_product(&self, form: &mut Form, words: &[LetterWord], weight: f64) -> Result<()> {
        let outside = || Error::Failed("the rows do not hold the inequality".into());
        let sums = words.iter().zip(&self.symmetries.unitaries).map(|(word, letters)| letters.expanded(word));
        let sums = sums.collect::<Option<Vec<_>>>().ok_or_else(outside)?;
        let (mut unmet, mut inside) = (self.symmetries.moments(), true);
        multiply_out(
            &sums.iter().collect::<Vec<_>>(),
            weight.into(),
            &mut Vec::new(),
            &mut |words, factor| match self.moments.find(words) {
                Some(value) => {
                    value.iter().for_each(|(variable, own)| form[*variable as usize] += (factor * own).re)
                }
                None => inside &= unmet.meet(words).is_ok_and(|value| value[0].1 == Complex64::ZERO),
            },
        );
        inside.then_some(()).ok_or_else(outside)
    }

    /// An expression in the moments.
    pub fn normalised(&self, expression: &Expression) -> Result<Normalised> {
        let mut form = vec![0.0; self.variables()];
        for (term, value) in expression.without_constant().expanded_terms()? {
            self.add_product(&mut form, &term_words(expression.scenario(), &term), value.to_f64())?;
        }
        let largest = form.iter().fold(0.0, |largest, value| value.abs().max(largest));
        form.iter_mut().filter(|value| value.abs() < NOISE * largest).for_each(|value| *value = 0.0);
        Ok(Normalised::of_form(form, expression.constant().to_f64()))
    }

    /// The symmetry and the sizes, for the user.
    pub fn reduction(&self, plain_moments: Option<f64>) -> Reduction {
        let Group { labels, elements, generators } = &self.symmetries.group;
        Reduction::of_parts(
            generators.iter().map(|generator| labels.describe(generator)).collect(),
            elements.len() as f64,
            (self.rows as f64, plain_moments),
            (self.blocks.iter().map(|block| block.order).collect(), self.variables() - 1),
        )
    }
}

impl Part {
    fn new(sector: Sector, symmetries: &Symmetries) -> Self {
        let permutations: Vec<_> =
            sector.permutations(symmetries.labels(), symmetries.actions.iter()).flatten().collect();
        let is_diagonal = |images: &&Sparse| images.iter().enumerate().all(|(row, image)| image.0 == row);
        let diagonal: Vec<_> = permutations.iter().filter(is_diagonal).collect();
        let mut numbers = FxHashMap::default();
        let charge = |row: usize| {
            let rounded = |images: &&Sparse| {
                [images[row].1.re, images[row].1.im].map(|part| (part * 1e4).round() as i32)
            };
            let next = numbers.len();
            *numbers.entry(diagonal.iter().map(rounded).collect::<Vec<_>>()).or_insert(next)
        };
        let charges = (0..sector.rows.len()).map(charge).collect();
        let blocks = split::blocks(&permutations, &sector.conjugates(&symmetries.unitaries));
        Self { sector, permutations, charges, blocks }
    }
}
