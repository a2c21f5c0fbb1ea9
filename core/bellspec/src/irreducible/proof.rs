//! The solver's sum of squares as the rows and the factors of a certificate.
//!
//! The certificate keeps the relabellings that permute its letters. The squares are averaged over the whole
//! group, so that the identity which they prove needs no more than those.

use bellspec_exact::certificate::Factor;
use bellspec_exact::moments::{LetterMap, Operator, Relabelling, Rows, Symmetry, within};
use bellspec_sdp::{BlockMatrix, BlockShape};
use num_complex::Complex64;
use rustc_hash::{FxHashMap, FxHashSet};

use super::sector::Products;
use super::{Action, Decomposition, Element, Gram, Labels, Part, Sector, Sparse, Symmetries, meet_targets};
use crate::program::{Form, integer_factor};
use crate::{Error, Party, Result};

/// The multiples of the identity that are tried in turn, until rounding leaves the squares positive.
const SHIFTS: [f64; 7] = [1e-15, 1e-13, 1e-12, 1e-11, 1e-10, 1e-9, 1e-7];

/// The most entries in the factors, which is about 100 MB of certificate.
const MAX_FACTOR_ENTRIES: usize = 5_000_000;

/// The symmetry and the rows of a certificate, and the way there from the solver's blocks.
#[derive(Debug)]
pub(crate) struct Proof {
    pub symmetry: Symmetry,
    pub rows: Rows,
    images: Vec<Image>,
}

/// A sector that the certificate holds, as the image of one that the solver has.
#[derive(Debug)]
struct Image {
    part: usize,
    /// The factor that each row gets on the way here.
    phases: Vec<Sparse>,
    /// The number of sectors that it stands for, and that the solver's does.
    copies: (usize, usize),
    /// The change to the certificate's letters, party by party.
    changes: Vec<Vec<Sparse>>,
    /// The rows of each of its blocks.
    blocks: Vec<Vec<usize>>,
}

impl Proof {
    pub fn new(whole: &Decomposition) -> Result<Self> {
        let (all, labels) = (&whole.symmetries, whole.symmetries.labels());
        let kept = all.subgroup(|action| relabelling(all, &action.element).is_some());
        let flips = kept.subgroup(|action| flip(all, &action.element).is_some());
        let others = kept.group.generators.iter().filter(|element| flip(all, element).is_none());
        let symmetry = Symmetry {
            flips: flips.group.generators.iter().filter_map(|element| flip(all, element)).collect(),
            relabellings: others.filter_map(|element| relabelling(all, element)).collect(),
            ..Symmetry::trivial(&labels.scenario)
        };
        let rows = Rows { operators: vec![Vec::new(); all.unitaries.len()], blocks: Vec::new() };
        let mut proof = Self { symmetry, rows, images: Vec::new() };
        for (part, Part { sector, permutations, .. }) in whole.parts.iter().enumerate() {
            let mut seen = FxHashSet::default();
            for action in &all.actions {
                if !seen.contains(&sector.image_spaces(labels, action)) {
                    let ((sector, factors), before) = (sector.image(labels, action), seen.len());
                    seen.extend(kept.actions.iter().map(|action| sector.image_spaces(labels, action)));
                    let changes = sector.in_letters(&all.unitaries);
                    let blocks = by_parity(&sector, labels, &flips.actions);
                    proof.add_rows(&sector, &blocks, all);
                    proof.images.push(Image {
                        part,
                        phases: factors.into_iter().enumerate().map(|term| vec![term]).collect(),
                        copies: (seen.len() - before, all.actions.len() / permutations.len()),
                        changes: changes
                            .ok_or_else(|| Error::Failed("the rows leave out shorter words".into()))?,
                        blocks,
                    });
                    within(proof.rows.triangle_size(), MAX_FACTOR_ENTRIES, "numbers in its proof")?;
                }
            }
        }
        Ok(proof)
    }

    fn add_rows(&mut self, sector: &Sector, blocks: &[Vec<usize>], all: &Symmetries) {
        let mut numbers = Vec::new();
        for ((space, letters), known) in
            sector.spaces.iter().zip(&all.unitaries).zip(&mut self.rows.operators)
        {
            let number = |operator: Operator| {
                known.iter().position(|other| *other == operator).unwrap_or_else(|| {
                    known.push(operator);
                    known.len() - 1
                }) as u32
            };
            numbers.push(
                space.in_letters(letters).unwrap_or_default().0.into_iter().map(number).collect::<Vec<_>>(),
            );
        }
        let row = |&row: &usize| {
            vec![(
                1,
                sector.rows[row].iter().zip(&numbers).map(|(&place, own)| vec![vec![own[place]]]).collect(),
            )]
        };
        self.rows.blocks.extend(blocks.iter().map(|rows| rows.iter().map(row).collect()));
    }

    /// The factors of `weight` times the squares in `dual`, which should add up to `target` but for a constant.
    pub fn factors(
        &self,
        whole: &Decomposition,
        dual: &[BlockMatrix],
        target: &Form,
        weight: f64,
    ) -> Vec<Factor> {
        let grams = corrected(whole, averaged(whole, dual), target);
        let in_letters = |image: &Image, gram: Gram| {
            image.changes.iter().fold(gram, |gram, change| gram.rewritten(change))
        };
        let written: Vec<_> = (self.images.iter())
            .map(|image| {
                let gram = &grams[image.part];
                (
                    in_letters(image, gram.rewritten(&image.phases)),
                    in_letters(image, Gram::identity(gram.order)),
                )
            })
            .collect();
        // The squares of all rows of all sectors add up to a constant, so a shift costs only that.
        let shifted = |shift: f64| {
            self.images.iter().zip(&written).flat_map(move |(image, (gram, identity))| {
                let (own, all) = (weight * image.copies.0 as f64, image.copies.1 as f64);
                image.blocks.iter().map(move |rows| {
                    let mut matrix = BlockMatrix::zeros(BlockShape::Dense(rows.len()));
                    for (i, j) in (0..rows.len()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                        let entry =
                            gram.at(rows[i], rows[j]).re / all + shift * identity.at(rows[i], rows[j]).re;
                        matrix.set(i, j, own * entry);
                    }
                    matrix
                })
            })
        };
        let definite = SHIFTS
            .into_iter()
            .find_map(|shift| shifted(shift).map(|matrix| matrix.definite_factor()).collect());
        let factors: Vec<_> =
            definite.unwrap_or_else(|| shifted(0.0).map(|matrix| matrix.factor()).collect());
        factors.iter().map(|rows| integer_factor(rows)).collect()
    }
}

/// Each sector's squares in its own rows, averaged over its stabiliser.
fn averaged(whole: &Decomposition, dual: &[BlockMatrix]) -> Vec<Gram> {
    let mut dual = dual.iter();
    let of_part = |part: &Part| {
        let order = part.sector.rows.len();
        let (mut sum, mut mean) = (Gram::zeros(order), Gram::zeros(order));
        for (rows, block) in part.blocks.iter().zip(dual.by_ref()) {
            let vectors: Vec<_> = rows.iter().map(|row| row.vector.clone()).collect();
            sum.add(1.0, &Gram::real(rows.len(), |row, column| block.get(row, column)), &vectors);
        }
        for (row, column) in part.pairs() {
            if column >= row && mean.at(row, column) == Complex64::ZERO {
                // One pass over the group finds the mean of a whole orbit of entries.
                let orbit = || part.permutations.iter().map(|images| (images[row], images[column]));
                let total: Complex64 = orbit().map(|((u, p), (w, q))| p * q.conj() * sum.at(u, w)).sum();
                for ((u, p), (w, q)) in orbit() {
                    let entry = p.conj() * q * total / part.permutations.len() as f64;
                    (mean.entries[u * order + w], mean.entries[w * order + u]) = (entry, entry.conj());
                }
            }
        }
        mean
    };
    whole.parts.iter().map(of_part).collect()
}

/// The nearest squares that add up to `target`, to the last digit.
fn corrected(whole: &Decomposition, mut grams: Vec<Gram>, target: &Form) -> Vec<Gram> {
    let (mut terms, mut values, mut places) = (Vec::new(), Vec::new(), Vec::new());
    for (number, part) in whole.parts.iter().enumerate() {
        let products = Products::new(&part.sector, &whole.symmetries.unitaries);
        for (row, column) in part.pairs().filter(|(row, column)| column <= row) {
            // An entry stands for its mirror image too, and is scaled so that lengths are those of the matrix.
            let (scale, mut sums) = (if row == column { 1.0 } else { 2f64.sqrt() }, Vec::new());
            products.visit(row, column, &mut |words, factor| {
                sums.extend(whole.moments.get(words).map(|(variable, own)| (variable, factor * own * scale)));
            });
            for (variable, sum) in super::merged(sums).into_iter().filter(|(variable, _)| *variable > 0) {
                let parts = [(values.len(), sum.re), (values.len() + 1, -sum.im)].into_iter();
                terms.extend(
                    parts.filter(|part| part.1 != 0.0).map(|(place, part)| (variable, place as u32, part)),
                );
            }
            let entry = grams[number].at(row, column) * scale;
            values.extend([entry.re, entry.im]);
            places.push((number, row, column, scale));
        }
    }
    meet_targets(&terms, &mut values, target);
    for (&(number, row, column, scale), parts) in places.iter().zip(values.chunks(2)) {
        let (gram, entry) = (&mut grams[number], Complex64::new(parts[0], parts[1]) / scale);
        (gram.entries[row * gram.order + column], gram.entries[column * gram.order + row]) =
            (entry, entry.conj());
    }
    grams
}

impl Part {
    /// The entries that symmetry does not make 0 by their charges.
    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        let rows = 0..self.charges.len();
        let pairs = rows.clone().flat_map(move |row| rows.clone().map(move |column| (row, column)));
        pairs.filter(|&(row, column)| self.charges[row] == self.charges[column])
    }
}

/// The rows that the flips treat alike.
fn by_parity(sector: &Sector, labels: &Labels, flips: &[Action]) -> Vec<Vec<usize>> {
    let signs: Vec<_> = sector.permutations(labels, flips.iter()).flatten().collect();
    let (mut numbers, mut blocks) = (FxHashMap::default(), Vec::<Vec<usize>>::new());
    for row in 0..sector.rows.len() {
        let parity: Vec<_> = signs.iter().map(|images| images[row].1.re < 0.0).collect();
        let number = *numbers.entry(parity).or_insert(blocks.len());
        blocks.resize(blocks.len().max(number + 1), Vec::new());
        blocks[number].push(row);
    }
    blocks
}

/// The element as a certificate writes it, if it can.
fn relabelling(all: &Symmetries, element: &Element) -> Option<Relabelling> {
    let labels = all.labels();
    let unused = |party: usize| {
        let alphabet = &all.unitaries[party].alphabet;
        alphabet
            .numbers()
            .filter(move |&number| !labels.settings[party].contains(&alphabet.letter(number).setting))
    };
    let of_party = |party: Party| {
        let to = labels.party_image(element, party.0);
        let (from_letters, to_letters) = (&all.unitaries[party.0], &all.unitaries[to]);
        let mut map = vec![0; from_letters.alphabet.numbers().len()];
        unused(party.0).zip(unused(to)).for_each(|(from, to)| map[usize::from(from) - 1] = to.into());
        for (setting, outcome) in from_letters.outcomes() {
            let (_, image, moved) = labels.image(element, (party.0, setting, outcome));
            let last = labels.outcomes(party.0, setting) - 1;
            let (moved, sign) = if last == 1 { (0, 1 - 2 * moved as i32) } else { (moved, 1) };
            if outcome < last {
                let image = (moved < last).then(|| to_letters.number((image, moved)))?;
                map[usize::from(from_letters.number((setting, outcome))) - 1] = sign * i32::from(image);
            }
        }
        let map = LetterMap(map);
        map.check(&from_letters.alphabet, &to_letters.alphabet).is_ok().then_some((to, map))
    };
    labels.scenario.parties().map(of_party).collect()
}

/// The observables that the element negates, if it does nothing else.
fn flip(all: &Symmetries, element: &Element) -> Option<Vec<(usize, u16)>> {
    let mut negated = Vec::new();
    for (party, (to, map)) in relabelling(all, element)?.into_iter().enumerate() {
        for (image, letter) in map.0.into_iter().zip(1..) {
            (to == party && image.abs() == i32::from(letter)).then_some(())?;
            negated.extend((image < 0).then_some((party, letter)));
        }
    }
    Some(negated)
}
