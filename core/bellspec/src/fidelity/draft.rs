//! A fidelity program before its matrix is written out: extraction, symmetry, rows, and what it will cost.

use std::fmt::Display;

use bellspec_exact::certificate::{Extraction, Fidelity};
use bellspec_exact::moments::{Algebra, Polynomial, Symmetry};
use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::fixed::Fixed;
use super::frames::Frames;
use super::{ExtractionChoice, FidelityOptions, RowChoice};
use crate::reduction::{Invariants, Plan, RowSet, path_rows};
use crate::{Error, Expression, Ideal, Result, Spec};

/// The number of words a party in the paper.
const PAPER_WORDS: usize = 5;

/// The paper's own range, in which its rows are worth a wait so that results can be compared.
const PAPER_PARTIES: usize = 4;

/// The paper's rows are kept while they take no longer than this: in its range, and beyond it.
const PAPER_SECONDS: f64 = 10.0;
const LARGER_SECONDS: f64 = 1.0;

/// `Best` leaves out a fixed extraction that takes this many times the effort, and the cheapest one's time.
const PATIENCE: f64 = 3.0;

/// A larger error than this in the fidelity is not from rounding.
const ROUNDING: f64 = 1e-6;

#[derive(Clone)]
pub(super) struct Draft {
    pub choice: ExtractionChoice,
    pub extraction: Extraction,
    pub rows: RowSet,
    pub plan: Plan,
    pub seconds: f64,
}

/// What a draft is for.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    /// The spec, with its target stated.
    pub spec: &'a Spec,
    pub ideal: &'a Ideal,
    /// Terms that a symmetry must permute among themselves.
    pub supports: &'a [&'a Expression],
}

impl Draft {
    /// The same extraction and symmetry on another number of words a party.
    pub fn with_words(&self, spec: &Spec, words: usize) -> Result<Self> {
        let rows = rows(spec, words, 2)?;
        Ok(self.with_plan(spec, self.plan.with_rows(spec.scenario(), &rows)?, rows))
    }

    /// The same program as one moment matrix, with no symmetry used.
    pub fn plain(&self, spec: &Spec) -> Result<Self> {
        let scenario = spec.scenario();
        let symmetry =
            Symmetry { alignment: self.plan.symmetry.alignment.clone(), ..Symmetry::trivial(scenario) };
        let mut draft = self.with_plan(spec, Plan::plain(scenario, symmetry, &self.rows)?, self.rows.clone());
        draft.extraction.channels =
            self.plan.class_of_each().map(|class| self.extraction.channels[class].clone()).collect();
        Ok(draft)
    }

    fn with_plan(&self, spec: &Spec, plan: Plan, rows: RowSet) -> Self {
        let seconds = plan.seconds(spec.scenario(), &rows);
        Self { choice: self.choice, extraction: self.extraction.clone(), rows, plan, seconds }
    }
}

impl Subject<'_> {
    /// The fixed extractions that the options ask for, and a line for each that `Best` cannot afford.
    pub fn affordable_drafts(self, options: &FidelityOptions) -> Result<(Vec<Draft>, Vec<String>)> {
        let wanted = |fixed: &Fixed| match options.extraction {
            ExtractionChoice::Best => true,
            ExtractionChoice::Optimised => *fixed == Fixed::Mixed,
            choice => choice == fixed.choice(),
        };
        let attempts: Vec<_> = Fixed::ALL
            .into_iter()
            .filter(wanted)
            .map(|fixed| (fixed, self.draft(fixed, options.rows)))
            .collect();
        let cheapest = attempts
            .iter()
            .flat_map(|(_, draft)| draft)
            .map(|draft| draft.seconds)
            .fold(f64::INFINITY, f64::min);
        let allowed = PATIENCE * cheapest.max(options.effort).max(FidelityOptions::DEFAULT_EFFORT);
        let (mut drafts, mut omissions) = (Vec::new(), Vec::new());
        for (fixed, attempt) in attempts {
            let omission =
                |reason: &dyn Display| format!("the extraction `{}` was not tried: {reason}", fixed.choice());
            match attempt {
                Ok(draft) if draft.seconds <= allowed => drafts.push(draft),
                Ok(_) => omissions.push(omission(&"its program is too large")),
                Err(error) if cheapest.is_infinite() => return Err(error),
                Err(error) => omissions.push(omission(&error)),
            }
        }
        Ok((drafts, omissions))
    }

    /// The draft for a fixed extraction.
    pub fn draft(self, fixed: Fixed, rows: RowChoice) -> Result<Draft> {
        let (fewest, _) = fixed.smallest_rows();
        let with = |count| self.draft_with(fixed, count);
        let paper_within = |seconds| with(PAPER_WORDS).ok().filter(|draft| draft.seconds <= seconds);
        match rows {
            RowChoice::Words(count) => with(enough(count, fewest, fixed.choice())?),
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

    fn draft_with(self, fixed: Fixed, words: usize) -> Result<Draft> {
        let scenario = self.spec.scenario();
        let rows = rows(self.spec, words, fixed.smallest_rows().1)?;
        let expressions = self.spec.expressions();
        let invariants = Invariants { expressions: &expressions, supports: self.supports, rows: &rows };
        let frames = Frames { ideal: self.ideal, extraction: fixed };
        let symmetry =
            invariants.classes(&|first, second, renaming| frames.admit(first, second, renaming))?;
        let extraction = Extraction {
            channels: vec![fixed.channel(); symmetry.classes.len()],
            rotations: scenario
                .parties()
                .map(|party| frames.rotation(party, &symmetry.alignment[party.0]))
                .collect(),
        };
        let mut algebra = Algebra::new(scenario, &symmetry)?;
        let fidelity = self.fidelity(&extraction, &mut algebra)?;
        let plan = invariants.reduce(symmetry, algebra, &fidelity)?;
        Ok(Draft { choice: fixed.choice(), extraction, seconds: plan.seconds(scenario, &rows), rows, plan })
    }

    fn fidelity(self, extraction: &Extraction, algebra: &mut Algebra) -> Result<Polynomial<f64>> {
        let target = self.spec.state().ok_or_else(|| Error::Invalid("the spec states no target".into()))?;
        let Fidelity { polynomial, denominator, error } = Fidelity::new(target, extraction, algebra)?;
        if ratio(&error, &denominator) > ROUNDING {
            return Err(Error::Unsupported(
                "in the frame of each party's first two measurements the target differs from its complex conjugate, \
                 which gives the same statistics, so no extraction from those two can certify it: \
                 check the state against the measurements"
                    .into(),
            ));
        }
        Ok(polynomial.into_iter().map(|(monomial, value)| (monomial, ratio(&value, &denominator))).collect())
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

/// The draft with the fewest words, or with one more if that makes their number even and so halves the blocks.
pub(super) fn cheapest(fewest: usize, draft: impl Fn(usize) -> Result<Draft>) -> Result<Draft> {
    match (draft(fewest), (fewest % 2 == 1).then(|| draft(fewest + 1))) {
        (Ok(odd), Some(Ok(even))) => Ok(if even.seconds < odd.seconds { even } else { odd }),
        (Err(_), Some(Ok(even))) => Ok(even),
        (first, _) => first,
    }
}

/// A quotient of integers that may both be too large for a float.
pub(super) fn ratio(numerator: &BigInt, denominator: &BigInt) -> f64 {
    let excess = denominator.bits().saturating_sub(200);
    let float = |integer: &BigInt| (integer >> excess).to_f64().unwrap_or(f64::NAN);
    float(numerator) / float(denominator)
}
