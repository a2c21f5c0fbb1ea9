//! How the parts of a moment matrix are packed.

use super::{Pack, PackAs};
use crate::moments::{Block, Entry, LetterMap, Monomial, ReducedIndexMap, Rows, Symmetry};
use crate::reduction::Layout;

/// Packs a struct as its fields, in order.
macro_rules! pack_fields {
    ($($name:ident { $($field:tt),* })*) => {$(
        impl Pack for $name {
            fn write(&self, out: &mut Vec<u8>) {
                $(Pack::write(&self.$field, out);)*
            }

            fn read(bytes: &mut &[u8]) -> Option<Self> {
                Some(Self { $($field: Pack::read(bytes)?),* })
            }
        }
    )*};
}

pack_fields! {
    LetterMap { 0 }
    Symmetry { alignment, classes, flips, relabellings }
    Rows { operators, blocks }
    Layout { symmetry, rows, relabelling_order }
    Entry { row, column, moment, coefficient }
    Block { order, entries }
    ReducedIndexMap { words, moments, zeros, blocks }
}

impl PackAs for Monomial {
    type Parts = Vec<u32>;

    fn to_parts(&self) -> Vec<u32> {
        self.to_vec()
    }

    fn from_parts(words: Vec<u32>) -> Option<Self> {
        Some(words.into())
    }
}

impl PackAs for f64 {
    type Parts = i64;

    fn to_parts(&self) -> i64 {
        self.to_bits() as i64
    }

    fn from_parts(bits: i64) -> Option<Self> {
        Some(Self::from_bits(bits as u64))
    }
}
