//! The catalogue's inequalities that are tried on a file which comes with no spec.

use crate::{Result, Scenario, Spec, load_spec};

/// The tilts that are tried. A confidence level pays for each, so they are few.
const TILTS: [&str; 4] = ["1/4", "1/2", "1", "3/2"];

const MOST_CHAINED_SETTINGS: usize = 12;
const MOST_OUTCOMES: usize = 8;
const MOST_GHZ_PARTIES: usize = 14;

/// Families of named inequalities that have a file's parties and outcomes, and at most its settings.
pub(super) fn for_scenario(file: &Scenario) -> Result<Vec<Vec<(String, Spec)>>> {
    let settings = file.parties().map(|party| file.settings(party).len()).min().unwrap_or(0);
    let outcomes = file.shape().into_iter().flatten().max().unwrap_or(2);
    let named = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect::<Vec<_>>();
    let families = match (file.party_count(), outcomes) {
        (2, 2) => vec![
            named(&["chsh"]),
            TILTS.iter().map(|tilt| format!("tilted-chsh({tilt})")).collect(),
            // One setting may serve another purpose, such as making a key.
            (settings.max(4) - 1..=settings.min(MOST_CHAINED_SETTINGS))
                .map(|count| format!("chained({count})"))
                .collect(),
            named(if settings >= 3 { &["elegant"] } else { &[] }),
        ],
        (2, ..=MOST_OUTCOMES) => vec![vec![format!("cglmp{outcomes}")], vec![format!("satwap{outcomes}")]],
        (3, 3) => vec![named(&["ghz3-qutrit"])],
        (parties @ 3..=MOST_GHZ_PARTIES, 2) => vec![
            vec![format!("mermin{parties}")],
            // For an odd number of parties MABK is Mermin's inequality, and for an even one Svetlichny's.
            vec![if parties % 2 == 0 { format!("mabk{parties}") } else { format!("svetlichny{parties}") }],
            match parties {
                3 => named(&["w3-b1", "w3-b2", "w3-b3"]),
                4..=8 => vec![format!("w{parties}")],
                _ => Vec::new(),
            },
            named(if parties == 4 { &["cluster4-toth", "cluster4-guhne", "dicke4-2"] } else { &[] }),
        ],
        _ => Vec::new(),
    };
    let load = |name: String| load_spec(&name).map(|spec| (name, spec));
    families.into_iter().map(|names| names.into_iter().map(load).collect()).collect()
}
