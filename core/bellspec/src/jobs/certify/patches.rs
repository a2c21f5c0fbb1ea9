//! Each patch's own bound in a result: from the counts where there are any, and in words and as a table.

use super::Certified;
use crate::plot::{graph_plot, rounded_down};
use crate::{ExtractionChoice, PatchBound, Result};

/// A longer table shows only this many patches, the weakest. The JSON has them all.
const MOST_PRINTED: usize = 40;

impl Certified {
    /// Replaces the bounds that follow from the Bell value by those from each patch's own terms. The evidence must
    /// have spent half of the error probability, and the patches share the other half.
    pub(super) fn bound_patches_by_counts(&mut self) -> Result<()> {
        let regions = self.claim.as_ref().and_then(|claim| claim.bound().regions.as_ref());
        if let (Some(regions), Some(statistics), Some(dataset)) = (regions, &self.statistics, &self.dataset) {
            self.patches = regions.in_experiment(|shares| {
                let parts = statistics.evidence.of_parts(shares, dataset.counts())?;
                Ok(parts.into_iter().map(|part| (part.value, part.bound)).collect())
            })?;
        }
        Ok(())
    }

    pub(super) fn has_observed_patches(&self) -> bool {
        self.patches.iter().any(|patch| patch.observed.is_some())
    }

    /// What the patches' bounds mean, if there are any.
    pub(super) fn verdict_of_patches(&self) -> String {
        let bounds = || self.patches.iter().map(|patch| patch.bound);
        let Some((lowest, highest)) = bounds().reduce(f64::min).zip(bounds().reduce(f64::max)) else {
            return String::new();
        };
        let range = match (rounded_down(lowest), rounded_down(highest)) {
            (lowest, highest) if lowest == highest => format!("is {lowest}"),
            (lowest, highest) => format!("lies between {lowest} and {highest}"),
        };
        let source = match self.statistics.as_ref().filter(|_| self.has_observed_patches()) {
            Some(statistics) => format!(
                "Each bound comes from the patch's own terms, and holds for the average state. With {}, all of\n\
                 them and the bound on the whole state hold at once.",
                statistics.evidence.confidence_level()
            ),
            None => "The Bell value alone allows all of its shortfall to lie in any one patch.".into(),
        };
        let channels = match self.extraction.as_deref() == Some(ExtractionChoice::Patches.name()) {
            true => "",
            false => "\nThe patches have channels of their own, and not those of the fidelity above.",
        };
        format!(
            "The bound of each patch {range}. With at least that probability, the extracted qubits give +1 for\n\
             the stabilisers of all the patch's parties. Above 1/2, that shows entanglement, if the patch has several parties.\n\
             {source}{channels}"
        )
    }

    /// The headings and a row for each patch, or for the weakest of more than `most`.
    pub(super) fn table_of_patches(&self, most: Option<usize>) -> Vec<Vec<String>> {
        if !self.has_observed_patches() {
            return Vec::new();
        }
        let (mut shown, most): (Vec<_>, _) = (self.patches.iter().collect(), most.unwrap_or(usize::MAX));
        let left_out = shown.len().saturating_sub(most);
        if left_out > 0 {
            let weakness = |patch: &PatchBound| (patch.bound, patch.observed.unwrap_or(f64::INFINITY));
            shown.sort_by(|a, b| weakness(a).partial_cmp(&weakness(b)).unwrap_or(std::cmp::Ordering::Equal));
            shown.truncate(most);
        }
        let row = |patch: &&PatchBound| {
            let numbers: Vec<_> = patch.vertices.iter().map(|vertex| (vertex + 1).to_string()).collect();
            let observed = patch.observed.map_or("too far from a cell".into(), |share| format!("{share:.4}"));
            vec![patch.parties.join(", "), numbers.join(", "), observed, rounded_down(patch.bound)]
        };
        let headings =
            ["patch", "qubits, from 1", "share of its maximum", "bound"].map(String::from).to_vec();
        let more = (left_out > 0).then(|| vec![format!("{left_out} more, none lower")]);
        [headings].into_iter().chain(shown.iter().map(row)).chain(more).collect()
    }

    /// The table for a terminal.
    pub(super) fn short_table_of_patches(&self) -> Vec<Vec<String>> {
        self.table_of_patches(Some(MOST_PRINTED))
    }

    /// The graph as SVG, if there are patches.
    pub(super) fn picture_of_patches(&self) -> Option<String> {
        let regions = self.claim.as_ref()?.bound().regions.as_ref()?;
        Some(graph_plot(regions.neighbours(), &self.patches))
    }
}
