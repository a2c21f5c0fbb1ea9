//! Searches for the extraction that proves the most at one Bell value.
//!
//! With two settings a party, every strategy is a mixture of qubit strategies with one angle θₚ a party
//! (Jordan's lemma). So the best that channels can prove is
//!
//!   max over the channels and a ≥ 0 of min over θ of the lowest eigenvalue of F(θ) − a(B(θ) − Q).
//!
//! The search is a heuristic on a grid of angles. What it finds is rounded, shown to be a channel for
//! every angle, and given to the same program and the same proof as any fixed extraction.

mod ansatz;
mod ascent;
mod budget;
mod goal;
mod jordan;
mod step;

use bellspec_exact::reduction::FixedExtraction;

use self::ansatz::Ansatz;
use self::budget::Budget;
pub(super) use self::goal::Goal;
use self::jordan::Landscape;
use super::plan::{FidelityPlan, frames};
use super::{ExtractionChoice, FidelityOptions};
use crate::{Ideal, Progress, Result, Spec, State};

/// The search for one spec, ready for any Bell value.
pub(super) struct Optimiser {
    /// The final program but for its channels, which keep the symmetry of `mixed`.
    plan: FidelityPlan,
    budget: Budget,
    ideal_angles: Vec<f64>,
}

impl Optimiser {
    pub fn new(spec: &Spec, ideal: &Ideal, mixed: &FidelityPlan, options: &FidelityOptions) -> Result<Self> {
        let (budget, plan) = Budget::divide(spec, mixed, options)?;
        let symmetry = &plan.layout.symmetry;
        let frames = frames(ideal, FixedExtraction::Mixed);
        let ideal_angles = spec
            .scenario()
            .parties()
            .map(|party| frames.angle(party, &symmetry.alignment[party.0]))
            .collect();
        Ok(Self { plan: FidelityPlan { choice: ExtractionChoice::Optimised, ..plan }, budget, ideal_angles })
    }

    /// The plan with the best channels found for a value of the goal.
    pub fn plan(
        &self,
        target: &State,
        goal: &Goal,
        value: f64,
        progress: &dyn Progress,
    ) -> Result<FidelityPlan> {
        let ansatz = Ansatz::new(&self.plan.layout.symmetry, self.budget.word_length);
        let landscape = Landscape::new(target, goal, &self.plan, ansatz)?;
        let parameters = ascent::climb(&landscape, &self.budget, &self.ideal_angles, value, progress)?;
        let mut plan = self.plan.clone();
        plan.extraction.channels = landscape.ansatz.channels(&parameters)?;
        Ok(plan)
    }
}
