//! A program's moment matrix from its table. A result of `None` means that it is not what the macro writes.

use super::names::{read_monomial, read_numbers, read_word};
use super::packing::{PackAs, read_table};
use crate::Scenario;
use crate::moments::{Block, Entry, LetterMap, ReducedIndexMap, Row, Rows, Symmetry};
use crate::reduction::Layout;
use crate::tables::{self, List, MomentMatrix, Name, Table};

/// A moment matrix in blocks, written out in the moments.
#[derive(Clone, Debug, PartialEq)]
pub struct ReducedMatrix {
    /// The symmetry and the rows.
    pub layout: Layout,
    /// The entries.
    pub index_map: ReducedIndexMap,
}

impl ReducedMatrix {
    pub(super) fn from_table(scenario: &Scenario, table: Table<MomentMatrix>) -> Option<Self> {
        read_table(table, |matrix| {
            let symmetry = symmetry(scenario, matrix.symmetry)?;
            let words = each(matrix.words, |list| each(list, |name| read_word(scenario, name)))?;
            let monomials = |names| each(names, |name| read_monomial(scenario, &symmetry, &words, name));
            let (moments, zeros) = (monomials(matrix.moments)?, monomials(matrix.zeros)?);
            let blocks = each(matrix.blocks, |written| block(written, matrix.moments))?;
            let (rows, relabelling_order) = (rows(scenario, matrix)?, matrix.symmetry.relabelling_order);
            Some(Self {
                layout: Layout { symmetry, rows, relabelling_order },
                index_map: ReducedIndexMap { words, moments, zeros, blocks },
            })
        })
    }
}

impl PackAs for ReducedMatrix {
    type Parts = (Layout, ReducedIndexMap);

    fn to_parts(&self) -> Self::Parts {
        (self.layout.clone(), self.index_map.clone())
    }

    fn from_parts((layout, index_map): Self::Parts) -> Option<Self> {
        Some(Self { layout, index_map })
    }
}

fn each<T: Copy, U>(list: List<T>, read: impl Fn(T) -> Option<U>) -> Option<Vec<U>> {
    list.iter().copied().map(read).collect()
}

fn symmetry(scenario: &Scenario, written: tables::Symmetry) -> Option<Symmetry> {
    let letter_map = |images: List<i32>| LetterMap(images.to_vec());
    Some(Symmetry {
        alignment: written.alignment.iter().copied().map(letter_map).collect(),
        classes: written.classes.iter().map(|class| class.to_vec()).collect(),
        flips: each(written.flips, |flip| each(flip, |name| read_numbers(scenario, name)?.pop()))?,
        relabellings: each(written.relabellings, |list| {
            each(list, |(to, images)| Some((to, letter_map(images))))
        })?,
    })
}

fn rows(scenario: &Scenario, matrix: MomentMatrix) -> Option<Rows> {
    let operator = |terms| each(terms, |(coefficient, name)| Some((coefficient, read_word(scenario, name)?)));
    let tableau = |lines: &tables::Tableau| lines.0.iter().map(|line| line.to_vec()).collect();
    let row = |products: &List<(i64, List<tables::Tableau>)>| -> Row {
        products.iter().map(|(sign, product)| (*sign, product.iter().map(tableau).collect())).collect()
    };
    Some(Rows {
        operators: each(matrix.operators, |list| each(list, operator))?,
        blocks: matrix.blocks.iter().map(|block| block.rows.iter().map(row).collect()).collect(),
    })
}

fn block(written: tables::Block, moments: List<Name>) -> Option<Block> {
    let mut entries = Vec::new();
    for &tables::Entry(row, column, sum) in written.entries {
        for &(coefficient, name) in sum {
            let moment = moments.iter().position(|&known| known == name)? as u32;
            entries.push(Entry { row, column, moment, coefficient });
        }
    }
    Some(Block { order: written.rows.len(), entries })
}
