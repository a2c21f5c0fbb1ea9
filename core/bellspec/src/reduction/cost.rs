//! What a planned program will cost, before its entries are written out.

use bellspec_exact::moments::{Alphabet, MAX_MOMENTS, within};
use bellspec_exact::reduction::{Layout, RowSet, products};
use bellspec_sdp::{BlockShape, Cost};

use crate::linear::binomial;
use crate::{Party, Result, Scenario};

/// Refuses, before the long work of writing it out, a program that cannot be solved in this machine's memory.
pub(crate) fn check_memory(layout: &Layout, scenario: &Scenario, rows: &RowSet) -> Result<()> {
    // No orbit is larger than the group, so this is about the least that there can be.
    let moments = (rows.plain_moments(scenario).unwrap_or(0.0) / layout.group_order()) as usize;
    within(moments, MAX_MOMENTS, "moments")?;
    Ok(Cost::estimate(moments, &shapes(layout), 0).check()?)
}

fn shapes(layout: &Layout) -> Vec<BlockShape> {
    layout.rows.blocks.iter().map(|rows| BlockShape::Dense(rows.len())).collect()
}

/// A rough time for the built-in solver, good for comparing plans.
pub(crate) fn seconds(layout: &Layout, scenario: &Scenario, rows: &RowSet) -> f64 {
    let places = layout.rows.triangle_size() as f64;
    let (mut monomials, mut unreduced) = (places, places);
    if let RowSet::Product(local) = rows {
        (monomials, unreduced) = (1.0, 1.0);
        for class in &layout.symmetry.classes {
            let words = &local[class[0]];
            let products = products(&Alphabet::new(scenario, Party(class[0])), words);
            monomials *= binomial(products.len() + class.len() - 1, class.len());
            unreduced *= binomial(words.len().pow(2) + class.len() - 1, class.len());
        }
    }
    // A flip halves the moments, but far less so among permuted parties, where flips come in orbits.
    let classes = layout.symmetry.classes.len();
    let flipped = 2f64.powi(layout.symmetry.flips.len().min(2 * classes + 2) as i32);
    let moments = (monomials / (2.0 * flipped * layout.relabelling_order)).max(1.0);
    let largest_class = layout.symmetry.classes.iter().map(Vec::len).max().unwrap_or(1) as f64;
    let nonzeros = (places.max(unreduced / (2.0 * flipped)) * largest_class).min(places * moments);
    Cost::estimate(moments as usize, &shapes(layout), nonzeros as usize).seconds
}
