//! What to measure, and how often, to certify a wanted fidelity.

use std::fmt;

use serde::Serialize;

use super::{Answer, Extracting, Solving, SpecSource};
use crate::experiment::{Assumption, Plan, PlanOptions, six_decimals};
use crate::{Error, Ideal, Measurement, Party, Progress, Result, Rounding, SelfTest, Sense, Setting, Spec};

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
    /// The model under which the counts will be analysed.
    pub assume: Assumption,
    /// The fidelity program that will be used.
    pub extracting: Extracting,
}

impl PlanRequest {
    /// A source without noise, run in equal blocks, with a confidence of 0.99 and a power of 0.9.
    pub fn new(spec: impl Into<SpecSource>, fidelity: f64) -> Self {
        let PlanOptions { visibility, confidence, power, assumption: assume } = PlanOptions::default();
        let (spec, extracting) = (spec.into(), Extracting::default());
        Self { spec, fidelity, visibility, confidence, power, assume, extracting }
    }
}

/// An experiment that is expected to certify a fidelity. It is a forecast, and proves nothing.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Planned {
    /// The number of trials in all.
    pub trials: u64,
    /// The trials at each combination of settings, or their mean if the settings are random.
    pub trials_per_setting: u64,
    /// The combinations to measure: each party's setting, counted from 1.
    pub settings: Vec<Vec<u16>>,
    /// Each party's measurements, in the spec language.
    pub measurements: Vec<Vec<String>>,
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
    /// The model of the rounds.
    pub assumption: Assumption,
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
        let &PlanRequest { fidelity, visibility, confidence, power, assume: assumption, .. } = request;
        super::data::check_visibility(visibility)?;
        for (name, chance) in [("confidence", confidence), ("power", power)] {
            if !(0.5..1.0).contains(&chance) {
                return Err(Error::option(name, format!("it is at least 0.5 and below 1, not {chance}")));
            }
        }
        let (spec, solving) = (request.spec.load(progress)?, Solving::default());
        let self_test = SelfTest::new(&spec, &solving.fidelity(&request.extracting, progress))?;
        let options = PlanOptions { visibility, confidence, power, assumption };
        let plan = Plan::new(&spec, &self_test, fidelity, &options)?;
        if !spec.constraints().is_empty() {
            progress.warning(
                "the plan takes the side constraints to hold exactly, and has no trials to test them",
            );
        }
        let numbers = |list: &Vec<Setting>| list.iter().map(|setting| setting.0 + 1).collect();
        Ok(Planned {
            trials: plan.trials,
            trials_per_setting: plan.trials / plan.settings.len() as u64,
            settings: plan.settings.iter().map(numbers).collect(),
            measurements: measurements(&spec, self_test.ideal())?,
            expected_value: plan.expected_value,
            needed_value: plan.needed_value,
            fidelity_limit: plan.fidelity_limit,
            fidelity,
            visibility,
            confidence,
            power,
            assumption,
            sense: spec.sense(),
        })
    })
}

/// Each party's measurements as the spec writes them, or else as they were worked out.
fn measurements(spec: &Spec, ideal: &Ideal) -> Result<Vec<Vec<String>>> {
    let lists = spec.measurements().map_or_else(|| ideal.to_measurements(), |stated| Ok(stated.to_vec()))?;
    Ok(lists.iter().map(|list| list.iter().map(Measurement::to_string).collect()).collect())
}

impl fmt::Display for Planned {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { trials, trials_per_setting, fidelity, visibility, confidence, power, assumption, .. } =
            self;
        let lists = self.settings.len();
        let how = match assumption {
            Assumption::Blocks => format!("{trials_per_setting} at each of these {lists} combinations"),
            _ => format!("each at one of these {lists} combinations, drawn uniformly at random"),
        };
        writeln!(out, "Run {trials} trials, {how}:")?;
        for list in &self.settings {
            let names = list.iter().enumerate().map(|(party, setting)| format!("{}{setting}", Party(party)));
            writeln!(out, "  {}", names.collect::<Vec<_>>().join(" "))?;
        }
        writeln!(out, "\nwith the measurements")?;
        for (party, own) in self.measurements.iter().enumerate() {
            let named = (1..).zip(own).map(|(setting, name)| format!("{}{setting} = {name}", Party(party)));
            let named: Vec<_> = named.collect();
            let is_long = named.iter().any(|text| text.contains("basis("));
            writeln!(out, "  {}", named.join(if is_long { "\n  " } else { ",  " }))?;
        }
        let demanding = if self.sense == Sense::Maximise { Rounding::Up } else { Rounding::Down };
        write!(
            out,
            "\nThen `certify`, with the option `assume={assumption}` and the option `confidence={confidence}`, \
             is expected to prove\na fidelity of {fidelity}, with a chance of about {power}.\n\n  \
             expected Bell value      {:.6}, at a visibility of {visibility}\n  \
             confidence bound needed  {}\n  \
             fidelity in the limit    {}, with endless trials",
            self.expected_value,
            six_decimals(self.needed_value, demanding),
            six_decimals(self.fidelity_limit, Rounding::Down)
        )
    }
}
