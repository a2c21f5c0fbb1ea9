//! Sparse matrices that list both triangles.
//!
//! An entry stands for its mirror image too, so a file that lists both must not have them added up.

use crate::Entry;

/// Mirror images that a program worked out apart may differ by this share.
const ROUNDING: f64 = 1e-12;

/// Leaves one of each two entries that mirror each other, or gives the first two that differ, the upper one first.
/// Entries at the very same place add up, and zeros count as not listed.
pub(super) fn drop_mirror_images(entries: &mut Vec<Entry>) -> Result<(), [Entry; 2]> {
    let is_lower = |entry: &Entry| entry.row > entry.column;
    if !entries.iter().any(is_lower) {
        return Ok(());
    }
    let place =
        |entry: &Entry| (entry.matrix, entry.block, entry.row.min(entry.column), entry.row.max(entry.column));
    entries.sort_by_key(place);
    for pair in entries.chunk_by_mut(|one, other| place(one) == place(other)) {
        let total = |lower: bool| {
            let listed = pair.iter().copied().filter(|entry| is_lower(entry) == lower && entry.value != 0.0);
            listed.reduce(|sum, entry| Entry { value: sum.value + entry.value, ..sum })
        };
        let (Some(upper), Some(lower)) = (total(false), total(true)) else { continue };
        if (upper.value - lower.value).abs() > ROUNDING * upper.value.abs() {
            return Err([upper, lower]);
        }
        pair.iter_mut().filter(|entry| is_lower(entry)).for_each(|entry| entry.value = 0.0);
    }
    entries.retain(|entry| entry.value != 0.0);
    Ok(())
}
