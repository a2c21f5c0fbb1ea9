//! Divides the effort between the search and the final program, by counting and not by the clock.

use super::super::plan::{FidelityPlan, cheapest, enough};
use crate::linear::binomial;
use crate::{Error, ExtractionChoice, FidelityOptions, Result, RowChoice, Spec};

/// The shares of the effort for the final program and for looking at the grid.
const PROGRAM_SHARE: f64 = 0.6;
const GRID_SHARE: f64 = 0.25;

/// The numbers of angles a party to choose from. Each has 0, π/2 and π among them.
const GRIDS: [usize; 6] = [33, 25, 17, 13, 9, 7];
const MOST_GRID_POINTS: f64 = 2500.0;

/// The steps of the ascent at the default effort. They grow with its square root.
const STEPS: f64 = 40.0;

/// The length of the shortest words that improve on the fixed extractions.
const SHORTEST_WORDS: usize = 3;

pub(super) struct Budget {
    /// The longest word in a pull-back.
    pub word_length: usize,
    /// The number of angles a party.
    pub grid: usize,
    pub steps: usize,
}

impl Budget {
    /// The budget, and a plan whose rows hold words of its length.
    pub fn divide(
        spec: &Spec,
        mixed: &FidelityPlan,
        options: &FidelityOptions,
    ) -> Result<(Self, FidelityPlan)> {
        let scenario = spec.scenario();
        if scenario.parties().any(|party| scenario.settings(party).len() != 2) {
            return Err(Error::Unsupported(
                "an optimised extraction needs exactly two settings a party".into(),
            ));
        }
        let too_large = || {
            Error::TooLarge(format!(
                "optimising the extraction needs an effort above {} here",
                options.effort
            ))
        };
        let growth = (options.effort / FidelityOptions::DEFAULT_EFFORT).sqrt();
        let steps = (STEPS * growth).clamp(10.0, 1000.0);
        let points = |grid: usize| -> f64 {
            mixed
                .layout
                .symmetry
                .classes
                .iter()
                .map(|class| binomial(grid + class.len() - 1, class.len()))
                .product()
        };
        let seconds = |grid: usize| steps * (points(grid) + 500.0) * seconds_a_point(scenario.party_count());
        let affordable = GRIDS.into_iter().filter(|&grid| seconds(grid) <= GRID_SHARE * options.effort);
        let coarsest = affordable.clone().next_back().ok_or_else(too_large)?;
        let grid = affordable
            .clone()
            .find(|&grid| points(grid) <= MOST_GRID_POINTS * growth.max(1.0))
            .unwrap_or(coarsest);
        // The grid must be fine enough to follow the polynomials.
        let longest = (grid - 2).min(if growth >= 2.0 { 15 } else { 11 });
        let with = |words| mixed.with_words(spec, words);
        let (word_length, plan) = match options.rows {
            RowChoice::Words(words) => {
                let words = enough(words, SHORTEST_WORDS + 2, ExtractionChoice::Optimised)?;
                (longest.min((words - 3) | 1), with(words)?)
            }
            RowChoice::Auto | RowChoice::Smallest => {
                let plans = (SHORTEST_WORDS..=longest).step_by(2).map_while(|length| {
                    let plan = cheapest(length + 2, with).ok()?;
                    (plan.seconds <= PROGRAM_SHARE * options.effort).then_some((length, plan))
                });
                plans.last().ok_or_else(too_large)?
            }
        };
        Ok((Self { word_length, grid, steps: steps as usize }, plan))
    }
}

/// The time to build a matrix of order 2^N and find its lowest eigenvalue, shared between two cores.
fn seconds_a_point(parties: usize) -> f64 {
    1e-6 + 3e-8 * 4f64.powi(parties as i32) + 3e-10 * 8f64.powi(parties as i32)
}
