//! What to measure, and how often, to certify a wanted fidelity.

use std::fmt;
use std::path::PathBuf;

use serde::Serialize;

use super::{Analysis, Answer, Extracting, Schedule, Solving, SpecSource};
use crate::experiment::{Assumption, Plan, PlanOptions, six_decimals, value_text};
use crate::{Error, Progress, Result, Rounding, SelfTest, Sense};

/// What [`plan`] aims for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlanRequest {
    /// The spec that the experiment will test.
    pub spec: SpecSource,
    /// The fidelity to certify.
    pub fidelity: f64,
    /// The weight of the target state against white noise.
    pub visibility: f64,
    /// The confidence of the claim.
    pub confidence: f64,
    /// The chance that the experiment reaches the claim.
    pub power: f64,
    /// The model under which the counts will be analysed. Blocks that are too many to measure are sampled.
    pub assume: Assumption,
    /// The number of lists of settings to draw. It implies [`Assumption::Sampled`]. By default the plan chooses it.
    pub lists: Option<usize>,
    /// The seed of those lists. Without one, a random one is taken and reported.
    pub seed: Option<u64>,
    /// The noise on each qubit, as for [`SimulateRequest::depolarising`](super::SimulateRequest::depolarising).
    pub depolarising: Option<String>,
    /// The folder to write the measurements to as OpenQASM 3, one program for each list.
    pub qasm: Option<PathBuf>,
    /// The fidelity program that will be used.
    pub extracting: Extracting,
}

impl PlanRequest {
    /// A source without noise, run in equal blocks, with a confidence of 0.99 and a power of 0.9.
    pub fn new(spec: impl Into<SpecSource>, fidelity: f64) -> Self {
        let PlanOptions { visibility, confidence, power, assumption: assume, .. } = PlanOptions::default();
        let (spec, extracting) = (spec.into(), Extracting::default());
        let (lists, seed, depolarising, qasm) = Default::default();
        Self {
            spec,
            fidelity,
            visibility,
            confidence,
            power,
            assume,
            lists,
            seed,
            depolarising,
            qasm,
            extracting,
        }
    }
}

/// An experiment that is expected to certify a fidelity. It is a forecast, and proves nothing.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Planned {
    /// The number of trials in all.
    pub trials: u64,
    /// The trials at each combination of settings, or their mean if the settings are random. In a sample it is the
    /// trials of each draw, and it is 1 if each trial draws from too many.
    pub trials_per_setting: u64,
    /// The trials at each of the schedule's lists of settings.
    pub shots: Vec<u64>,
    /// What to measure.
    #[serde(flatten)]
    pub schedule: Schedule,
    /// The Bell value of the noisy source.
    pub expected_value: f64,
    /// The Bell value that the confidence bound must reach.
    pub needed_value: f64,
    /// The fidelity that endless trials would certify.
    pub fidelity_limit: f64,
    /// The wanted fidelity.
    pub fidelity: f64,
    /// The weight of the target state against white noise.
    pub visibility: f64,
    /// The confidence of the claim.
    pub confidence: f64,
    /// The chance, roughly, that the experiment reaches the claim.
    pub power: f64,
    #[serde(skip)]
    sense: Sense,
}

/// Finds the settings and the number of trials that a wanted fidelity needs.
///
/// # Errors
/// [`Error::BadOption`] for an option out of range. [`Error::Invalid`] if the source is too noisy for any
/// number of trials, or breaks a side constraint. [`Error::Unsupported`] for a spec without a self-test.
pub fn plan(request: &PlanRequest, progress: &dyn Progress) -> Result<Answer<Planned>> {
    Answer::of(progress, |progress| {
        let &PlanRequest { fidelity, visibility, confidence, power, assume: assumption, lists, .. } = request;
        super::data::check_visibility(visibility)?;
        for (name, chance) in [("confidence", confidence), ("power", power)] {
            if !(0.5..1.0).contains(&chance) {
                return Err(Error::option(name, format!("it is at least 0.5 and below 1, not {chance}")));
            }
        }
        let (spec, solving) = (request.spec.load(progress)?, Solving::default());
        let depolarising = super::data::depolarising(request.depolarising.as_deref(), &spec)?;
        let self_test = SelfTest::new(&spec, &solving.fidelity(&request.extracting, progress))?;
        let seed = super::schedule::seed_or_random(request.seed);
        let options = PlanOptions { visibility, confidence, power, assumption, lists, seed, depolarising };
        let plan = Plan::new(&spec, &self_test, fidelity, &options)?;
        if !spec.constraints().is_empty() {
            progress.warning(
                "the plan takes the side constraints to hold exactly, and has no trials to test them",
            );
        }
        let analysis = Analysis::new(&plan.chosen, assumption, plan.lists.unwrap_or(0), seed);
        analysis.warn_of_unused(request.seed, progress);
        let schedule = Schedule::new(
            &spec,
            self_test.ideal(),
            &plan.chosen,
            analysis,
            request.qasm.as_deref(),
            progress,
        )?;
        Ok(Planned {
            trials: plan.trials,
            trials_per_setting: plan.trials.checked_div(schedule.draws.iter().sum()).unwrap_or(1),
            shots: plan.shots,
            schedule,
            expected_value: plan.expected_value,
            needed_value: plan.needed_value,
            fidelity_limit: plan.fidelity_limit,
            fidelity,
            visibility,
            confidence,
            power,
            sense: spec.sense(),
        })
    })
}

impl fmt::Display for Planned {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { trials, trials_per_setting, fidelity, visibility, confidence, power, schedule, .. } = self;
        writeln!(out, "Run {trials} trials, {}", schedule.sharing(&trials_per_setting.to_string()))?;
        schedule.write_details(out)?;
        let demanding = if self.sense == Sense::Maximise { Rounding::Up } else { Rounding::Down };
        write!(
            out,
            "\nThen `certify`, with {} and the option `confidence={confidence}`, \
             is expected to prove\na fidelity of {fidelity}, with a chance of about {power}.\n\n  \
             expected Bell value      {}, at a visibility of {visibility}\n  \
             confidence bound needed  {}\n  \
             fidelity in the limit    {}, with endless trials",
            schedule.analysis,
            value_text(self.expected_value, None),
            value_text(self.needed_value, Some(demanding)),
            six_decimals(self.fidelity_limit, Rounding::Down)
        )
    }
}
