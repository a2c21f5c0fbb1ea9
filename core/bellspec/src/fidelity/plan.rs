//! A fidelity program before its matrix is written out: extraction, symmetry, rows, and what it will cost.

use std::fmt::Display;

use bellspec_exact::Budget;
use bellspec_exact::certificate::{Extraction, MAX_QUBITS};
use bellspec_exact::moments::Symmetry;
use bellspec_exact::reduction::{
    FidelityError, FixedExtraction, Frames, Invariants, Layout, PAPER_WORDS, RowSet, fidelity_layout,
    path_rows,
};

use super::options::{ExtractionChoice, FidelityOptions, RowChoice};
use crate::reduction::cost;
use crate::{Error, Expression, Ideal, Letter, Party, Result, Setting, Spec};

/// The paper's own range, in which its rows are worth a wait so that results can be compared.
const PAPER_PARTIES: usize = 4;

/// The paper's rows are kept while they take no longer than this: in its range, and beyond it.
const PAPER_SECONDS: f64 = 10.0;
const LARGER_SECONDS: f64 = 1.0;

/// `Best` leaves out a fixed extraction that takes this many times the effort, and the cheapest one's time.
const MOST_TIME_RATIO: f64 = 3.0;

/// The means of two settings must differ in size by this much, to tell which circuit is the better.
const CLEAR_LEAD: f64 = 0.25;

#[derive(Clone)]
pub(super) struct FidelityPlan {
    pub choice: ExtractionChoice,
    pub extraction: Extraction,
    pub rows: RowSet,
    pub layout: Layout,
    pub seconds: f64,
}

/// Plans the fidelity programs of one spec.
#[derive(Clone, Copy)]
pub(super) struct Planner<'a> {
    /// The spec, with its target stated.
    pub spec: &'a Spec,
    pub ideal: &'a Ideal,
    /// Terms that a symmetry must permute among themselves.
    pub supports: &'a [&'a Expression],
}

impl FidelityPlan {
    /// The same extraction and symmetry on another number of words at each party.
    pub fn with_words(&self, spec: &Spec, words: usize) -> Result<Self> {
        let rows = rows(spec, words, 2)?;
        Ok(self.with_layout(spec, self.layout.with_rows(spec.scenario(), &rows)?, rows))
    }

    /// The same program as one moment matrix, with no symmetry used.
    pub fn plain(&self, spec: &Spec) -> Result<Self> {
        let scenario = spec.scenario();
        let symmetry =
            Symmetry { alignment: self.layout.symmetry.alignment.clone(), ..Symmetry::trivial(scenario) };
        let mut plan =
            self.with_layout(spec, Layout::plain(scenario, symmetry, &self.rows)?, self.rows.clone());
        plan.extraction.channels =
            self.layout.class_of_each().map(|class| self.extraction.channels[class].clone()).collect();
        Ok(plan)
    }

    fn with_layout(&self, spec: &Spec, layout: Layout, rows: RowSet) -> Self {
        let seconds = cost::seconds(&layout, spec.scenario(), &rows);
        Self { choice: self.choice, extraction: self.extraction.clone(), rows, layout, seconds }
    }
}

impl Planner<'_> {
    /// The fixed extractions that the options ask for, and a line for each that `Best` cannot afford.
    pub fn affordable_plans(self, options: &FidelityOptions) -> Result<(Vec<FidelityPlan>, Vec<String>)> {
        if options.extraction == ExtractionChoice::Patches {
            return Err(Error::Unsupported(
                "this needs one program for the whole state, which the extraction `patches` lacks".into(),
            ));
        }
        self.ideal.require_qubits("this extraction")?;
        let wanted = |fixed: &FixedExtraction| match options.extraction {
            ExtractionChoice::Best => true,
            ExtractionChoice::Optimised => *fixed == FixedExtraction::Mixed,
            choice => choice == choice_of(*fixed),
        };
        let weaker = self.weaker_circuit(options)?;
        let attempts: Vec<_> = FixedExtraction::ALL
            .into_iter()
            .filter(wanted)
            .map(|fixed| (fixed, self.plan(fixed, options.rows)))
            .collect();
        let cheapest =
            attempts.iter().flat_map(|(_, plan)| plan).map(|plan| plan.seconds).fold(f64::INFINITY, f64::min);
        let allowed = MOST_TIME_RATIO * cheapest.max(options.effort).max(FidelityOptions::DEFAULT_EFFORT);
        let is_alone = attempts.iter().all(|(fixed, plan)| {
            Some(*fixed) == weaker || !plan.as_ref().is_ok_and(|plan| plan.seconds <= allowed)
        });
        let (mut plans, mut omissions) = (Vec::new(), Vec::new());
        for (fixed, attempt) in attempts {
            let omission = |reason: &dyn Display| {
                format!("the extraction `{}` was not tried: {reason}", choice_of(fixed))
            };
            match attempt {
                Ok(plan) if Some(fixed) == weaker && plan.seconds > options.effort && !is_alone => {
                    omissions.push(omission(
                        &"it suits this target less than its reverse, and would take as long",
                    ));
                }
                Ok(plan) if plan.seconds <= allowed => plans.push(plan),
                Ok(_) => omissions.push(omission(&"its program is too large")),
                Err(error) if cheapest.is_infinite() => return Err(error),
                Err(error) => omissions.push(omission(&error)),
            }
        }
        Ok((plans, omissions))
    }

    /// For a large target, the swap circuit that is likely to prove less. A circuit passes one setting on as it is and
    /// dephases the other, so it does best with the setting whose outcome the target nearly fixes.
    fn weaker_circuit(self, options: &FidelityOptions) -> Result<Option<FixedExtraction>> {
        let scenario = self.spec.scenario();
        if scenario.party_count() <= MAX_QUBITS || options.extraction != ExtractionChoice::Best {
            return Ok(None);
        }
        let bias = |setting| -> Result<f64> {
            let mut term = vec![None; scenario.party_count()];
            term[0] = Some(Letter::observable(Setting(setting)));
            Ok(self.ideal.excess_of(&Expression::new(scenario.clone(), [(term, 1.into())])?)?.abs())
        };
        let lead = if scenario.settings(Party(0)).len() < 2 { 0.0 } else { bias(0)? - bias(1)? };
        let weaker = if lead > 0.0 { FixedExtraction::Reversed } else { FixedExtraction::Swap };
        Ok((lead.abs() > CLEAR_LEAD).then_some(weaker))
    }

    /// The plan for a fixed extraction.
    pub fn plan(self, fixed: FixedExtraction, rows: RowChoice) -> Result<FidelityPlan> {
        let (fewest, _) = fixed.smallest_rows();
        let with = |count| self.plan_with(fixed, count);
        let paper_within = |seconds| with(PAPER_WORDS).ok().filter(|plan| plan.seconds <= seconds);
        match rows {
            RowChoice::Words(count) => with(enough(count, fewest, choice_of(fixed))?),
            RowChoice::Smallest => cheapest(fewest, with),
            RowChoice::Auto if self.spec.scenario().party_count() <= PAPER_PARTIES => {
                paper_within(PAPER_SECONDS).map_or_else(|| cheapest(fewest, with), Ok)
            }
            RowChoice::Auto => match cheapest(fewest, with) {
                // Merely planning the paper's rows takes long here, and they cannot be quicker.
                Ok(smallest) if smallest.seconds > LARGER_SECONDS => Ok(smallest),
                smallest => paper_within(LARGER_SECONDS).map_or(smallest, Ok),
            },
        }
    }

    fn plan_with(self, fixed: FixedExtraction, words: usize) -> Result<FidelityPlan> {
        let rows = rows(self.spec, words, fixed.smallest_rows().1)?;
        let frames = frames(self.ideal, fixed);
        let layout = self.layout(&frames, &rows)?;
        let extraction = frames.extraction_for(&layout.symmetry);
        let seconds = cost::seconds(&layout, self.spec.scenario(), &rows);
        Ok(FidelityPlan { choice: choice_of(fixed), extraction, rows, layout, seconds })
    }

    /// The layout that `bell!` compiled, or else the one that a search finds.
    fn layout(self, frames: &Frames, rows: &RowSet) -> Result<Layout> {
        if frames.extraction == FixedExtraction::Swap
            && self.supports.is_empty()
            && let Some(compiled) = self.spec.compiled_swap_layout(rows)
        {
            return Ok(compiled.clone());
        }
        let target = self.spec.state().ok_or_else(|| Error::Invalid("the spec states no target".into()))?;
        let invariants = Invariants { expressions: &self.spec.expressions(), supports: self.supports, rows };
        let found = fidelity_layout(invariants, target, frames, Budget::RunTime);
        found.map_err(|error| match error {
            FidelityError::ComplexTarget if self.ideal.measurements().iter().any(|own| own.len() > 2) => {
                Error::Unsupported(format!(
                    "{error}, or use all the settings with the option `extraction=kraus`"
                ))
            }
            FidelityError::ComplexTarget => Error::Unsupported(error.to_string()),
            FidelityError::Proof(error) => error.into(),
        })
    }
}

/// The frames in which a fixed extraction sees the ideal experiment.
pub(super) fn frames(ideal: &Ideal, extraction: FixedExtraction) -> Frames<'_> {
    let measurements = ideal.measurements().iter().map(|axes| axes.iter().map(|&axis| axis.into()).collect());
    let state = (ideal.dimensions().len() <= MAX_QUBITS).then(|| ideal.state().as_slice());
    Frames { state, measurements: measurements.collect(), extraction }
}

fn choice_of(fixed: FixedExtraction) -> ExtractionChoice {
    match fixed {
        FixedExtraction::Swap => ExtractionChoice::Swap,
        FixedExtraction::Reversed => ExtractionChoice::SwapReversed,
        FixedExtraction::Mixed => ExtractionChoice::Mixed,
    }
}

fn rows(spec: &Spec, words: usize, lead: u16) -> Result<RowSet> {
    let unfit =
        || Error::Unsupported("a fidelity needs two settings, of two outcomes each, at every party".into());
    path_rows(spec, words, lead).ok_or_else(unfit)
}

/// The number of words, if it is enough for the extraction.
pub(super) fn enough(words: usize, fewest: usize, choice: ExtractionChoice) -> Result<usize> {
    let too_few = || {
        Error::Invalid(format!(
            "the extraction `{choice}` needs at least {fewest} words a party, not {words}"
        ))
    };
    (words >= fewest).then_some(words).ok_or_else(too_few)
}

/// The plan with the fewest words, or with one more if that makes their number even and so halves the blocks.
pub(super) fn cheapest(fewest: usize, plan: impl Fn(usize) -> Result<FidelityPlan>) -> Result<FidelityPlan> {
    match (plan(fewest), (fewest % 2 == 1).then(|| plan(fewest + 1))) {
        (Ok(odd), Some(Ok(even))) => Ok(if even.seconds < odd.seconds { even } else { odd }),
        (Err(_), Some(Ok(even))) => Ok(even),
        (first, _) => first,
    }
}
