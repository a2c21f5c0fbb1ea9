//! Finds a problem's symmetry and splits its moment matrix into blocks.
//!
//! **Nothing here is trusted.** This module only proposes a [`Layout`] and an extraction, as plain data.
//! The modules `moments` and `certificate` check them, and import nothing from here. It belongs to this
//! crate so that `bell!` can run it at compile time.
//!
//! 1. `levels` and `row_set`: the words that index the moment matrix.
//! 2. `classes`: which parties may be permuted, perhaps after renaming their letters.
//! 3. `flips`: which observables may be negated together.
//! 4. `relabellings`: what else permutes classes, settings and outcomes.
//! 5. `sectors`: the blocks that classes and flips give. `involutions` splits them by the relabellings.
//!
//! `layout` takes these steps in turn. For a fidelity, `fidelity` adds one of the fixed `extractions`, in the
//! `frames` of the ideal measurements. `outcomes` finds the larger group that only the solver can use.

mod classes;
mod extractions;
mod fidelity;
mod flips;
mod frames;
mod invariants;
mod involutions;
mod labels;
mod layout;
mod levels;
mod outcomes;
mod relabellings;
mod renaming;
mod row_set;
mod sectors;

pub use extractions::FixedExtraction;
pub use fidelity::{FidelityError, fidelity_layout, ratio};
pub use frames::Frames;
pub use invariants::Invariants;
pub use layout::Layout;
pub use levels::Level;
pub use outcomes::{Outcome, outcome_permutations};
pub use row_set::{
    MAX_ROWS, PAPER_WORDS, RowSet, monomial, path_rows, path_words, product_name, products, term_words,
};
