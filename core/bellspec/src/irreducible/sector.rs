//! One diagonal block of a moment matrix before the group splits it: products of one space from each party.

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::group::Labels;
use super::moments::multiply_out;
use super::space::{Space, Sparse};
use super::words::{Action, Sum, Unitaries, Word};

#[derive(Clone, Debug)]
pub(crate) struct Sector {
    pub spaces: Vec<Space>,
    /// Each row as the place of its word in each space.
    pub rows: Vec<Vec<usize>>,
}

impl Sector {
    /// All products.
    pub fn of_spaces(spaces: Vec<Space>) -> Self {
        let rows = product_of(spaces.iter().map(|space| (0..space.words.len()).collect()));
        Self { spaces, rows }
    }

    /// These products alone, with no projector in front.
    pub fn of_rows(rows: &[Vec<Word>]) -> Self {
        let space = |party: usize| {
            let mut words: Vec<_> = rows.iter().map(|row| row[party]).collect();
            words.sort_unstable();
            words.dedup();
            Space { party, projector: None, words }
        };
        let spaces: Vec<_> = (0..rows[0].len()).map(space).collect();
        let places = |row: &Vec<Word>| {
            row.iter().zip(&spaces).map(|(&word, own)| own.place(word).unwrap_or(0)).collect()
        };
        Self { rows: rows.iter().map(places).collect(), spaces }
    }

    /// The spaces that a relabelling makes of these.
    pub fn image_spaces(&self, labels: &Labels, action: &Action) -> Vec<Space> {
        let mut spaces: Vec<_> = self.spaces.iter().map(|space| space.image(labels, action).0).collect();
        spaces.sort_by_key(|space| space.party);
        spaces
    }

    /// The sector that a relabelling makes of this one, row by row, and the factor of each row.
    pub fn image(&self, labels: &Labels, action: &Action) -> (Self, Vec<Complex64>) {
        let local: Vec<_> = self.spaces.iter().map(|space| space.image(labels, action)).collect();
        let image = |row: &Vec<usize>| {
            let (mut image, mut factor) = (row.clone(), Complex64::ONE);
            for (&place, (space, places)) in row.iter().zip(&local) {
                (image[space.party], factor) = (places[place].0, factor * places[place].1);
            }
            (image, factor)
        };
        let (rows, factors) = self.rows.iter().map(image).unzip();
        (Self { spaces: self.image_spaces(labels, action), rows }, factors)
    }

    /// The number of each row.
    pub fn index(&self) -> FxHashMap<&[usize], usize> {
        self.rows.iter().enumerate().map(|(number, row)| (row.as_slice(), number)).collect()
    }

    /// The row and the factor to which each of some relabellings takes each row, or `None` for one that does not
    /// take the sector to itself.
    pub fn permutations<'a>(
        &'a self,
        labels: &'a Labels,
        actions: impl Iterator<Item = &'a Action>,
    ) -> impl Iterator<Item = Option<Sparse>> {
        let index = self.index();
        actions.map(move |action| {
            let (image, factors) =
                (self.image_spaces(labels, action) == self.spaces).then(|| self.image(labels, action))?;
            image
                .rows
                .iter()
                .zip(factors)
                .map(|(row, factor)| Some((*index.get(row.as_slice())?, factor)))
                .collect()
        })
    }

    /// The number of each row's conjugate.
    pub fn conjugates(&self, unitaries: &[Unitaries]) -> Vec<usize> {
        let local: Vec<_> =
            self.spaces.iter().zip(unitaries).map(|(space, own)| space.conjugates(own)).collect();
        let index = self.index();
        let conjugate = |row: &Vec<usize>| {
            let image: Vec<_> = row.iter().zip(&local).map(|(&place, own)| own[place]).collect();
            index.get(image.as_slice()).copied().unwrap_or(0)
        };
        self.rows.iter().map(conjugate).collect()
    }

    /// For each party, the rows written with that party's operators replaced by those of a certificate. `None`
    /// if the rows then span another space.
    pub fn in_letters(&self, unitaries: &[Unitaries]) -> Option<Vec<Vec<Sparse>>> {
        let index = self.index();
        let of_party = |(space, letters): (&Space, &Unitaries)| {
            let (_, local) = space.in_letters(letters)?;
            let written = |row: &Vec<usize>| {
                let mut other = row.clone();
                let term = |&(place, factor): &(usize, Complex64)| {
                    other[space.party] = place;
                    Some((*index.get(other.as_slice())?, factor))
                };
                local[row[space.party]].iter().map(term).collect()
            };
            self.rows.iter().map(written).collect()
        };
        self.spaces.iter().zip(unitaries).map(of_party).collect()
    }
}

/// The entries u†w of a sector, as sums of products of words.
pub(super) struct Products<'a> {
    sector: &'a Sector,
    local: Vec<Vec<Sum>>,
}

impl<'a> Products<'a> {
    pub fn new(sector: &'a Sector, unitaries: &[Unitaries]) -> Self {
        Self {
            sector,
            local: sector.spaces.iter().zip(unitaries).map(|(space, own)| space.products(own)).collect(),
        }
    }

    pub fn visit(&self, left: usize, right: usize, visit: &mut dyn FnMut(&[Word], Complex64)) {
        let Sector { spaces, rows } = self.sector;
        let sum = |party: usize| {
            &self.local[party][rows[left][party] * spaces[party].words.len() + rows[right][party]]
        };
        multiply_out(&(0..spaces.len()).map(sum).collect::<Vec<_>>(), Complex64::ONE, &mut Vec::new(), visit);
    }
}

/// Every way to take one item from each list, the first list changing slowest.
pub(crate) fn product_of<T: Clone>(lists: impl IntoIterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    lists.into_iter().fold(vec![Vec::new()], |choices, list| {
        let longer = |choice: &Vec<T>| -> Vec<_> {
            list.iter().map(|item| [choice.as_slice(), std::slice::from_ref(item)].concat()).collect()
        };
        choices.iter().flat_map(longer).collect()
    })
}

/// Every two of so many items, the smaller first.
pub(crate) fn pairs(count: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..count).flat_map(|second| (0..second).map(move |first| [first, second]))
}
