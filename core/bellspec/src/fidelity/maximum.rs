//! Where a Bell value stands against the quantum maximum, and whether the target reaches that maximum.
//!
//! A value is refused only past a proven limit. Floats here are *oriented excesses*: the value less the
//! expression's constant, negated for a `>=` inequality, so that larger is always better.

use std::sync::OnceLock;

use crate::bound::{Side, float_toward, significant};
use crate::experiment::QuantumRange;
use crate::progress::WithoutStages;
use crate::{
    Error, Ideal, NpaOptions, Progress, Result, Rounding, SeeSawOptions, Sense, Spec, Surd, npa,
    quantum_upper_bound, see_saw,
};

/// A value this far above the maximum, relatively, is the maximum rounded up.
const ROUNDED_UP: f64 = 2e-7;

/// Values this close, relatively, are one and the same maximum as far as a user cares.
const SAME: f64 = 1e-6;

/// A proven limit comes about this close to a maximum that it meets.
const TIGHT: f64 = 2e-8;

/// At the maximum the program has no interior, so it is solved this far below. Its line holds all the same.
const MARGIN: f64 = 1e-6;

/// No level of the hierarchy is tried for more parties.
const MOST_PARTIES: usize = 20;

pub(super) struct Maximum<'a> {
    /// The oriented excess, with the side constraints.
    spec: Spec,
    sense: Sense,
    constant: Surd,
    /// No behaviour of any kind is further than this from the constant.
    reach: Surd,
    /// The target's value.
    target: f64,
    /// A side constraint that the target misses, in which case its value shows nothing.
    missed: Option<String>,
    /// Whether the target is too large for the see-saw, and for all but a symmetric hierarchy.
    is_large: bool,
    progress: WithoutStages<'a>,
    quick_limit: OnceLock<f64>,
    see_saw: OnceLock<f64>,
    limit: OnceLock<f64>,
}

/// A Bell value that no proof at hand excludes.
pub(super) struct Admitted {
    /// The value that the bound is stated for, as the spec counts it.
    pub stated: Surd,
    /// The same less the constant.
    pub excess: f64,
    /// The excess at which to solve.
    pub interior: f64,
}

impl<'a> Maximum<'a> {
    pub fn new(spec: &Spec, ideal: &Ideal, progress: &'a dyn Progress) -> Result<Self> {
        Ok(Self {
            spec: spec.oriented_excess()?,
            sense: spec.sense(),
            constant: spec.expression().constant(),
            reach: spec.expression().reach(),
            target: spec.sense().sign() * ideal.excess(),
            missed: ideal.first_missed(spec)?.map(ToString::to_string),
            is_large: !ideal.is_written_out(),
            progress: WithoutStages(progress),
            quick_limit: OnceLock::new(),
            see_saw: OnceLock::new(),
            limit: OnceLock::new(),
        })
    }

    /// The same with a proven limit on the oriented excess, if one is known already.
    pub fn with_limit(self, limit: Option<f64>) -> Self {
        Self { quick_limit: limit.map_or_else(OnceLock::new, OnceLock::from), ..self }
    }

    fn has_hierarchy(&self) -> bool {
        !self.is_large
            || (self.spec.expression().is_symmetric() && self.spec.scenario().party_count() <= MOST_PARTIES)
    }

    fn orient(&self, value: &Surd) -> Surd {
        let excess = value - &self.constant;
        if self.sense == Sense::Maximise { excess } else { -excess }
    }

    /// The Bell value of an oriented excess.
    fn value_at(&self, oriented: Surd) -> Surd {
        self.constant.clone() + if self.sense == Sense::Maximise { oriented } else { -oriented }
    }

    /// The size that tolerances are relative to.
    fn size(&self) -> f64 {
        self.target.abs().max(1e-3 * self.reach.to_f64())
    }

    fn within(&self, tolerance: f64, limit: f64, value: f64) -> bool {
        limit <= value + tolerance * self.size()
    }

    /// A value that the target is known to reach.
    fn attained(&self) -> f64 {
        if self.missed.is_some() { f64::NEG_INFINITY } else { self.target }
    }

    /// A proven limit from a cheap level.
    fn quick_limit(&self) -> f64 {
        *self.quick_limit.get_or_init(|| {
            let algebraic = float_toward(&self.reach, Rounding::Up);
            match self.within(TIGHT, algebraic, self.attained()) || !self.has_hierarchy() {
                true => algebraic,
                false => npa::quick_bound(&self.spec).map_or(algebraic, |bound| bound.min(algebraic)),
            }
        })
    }

    /// The best value found. The see-saw runs only if the target's is further than `tolerance` from the limit.
    fn best(&self, tolerance: f64) -> f64 {
        if self.is_large || self.within(tolerance, self.quick_limit(), self.attained()) {
            return self.attained();
        }
        *self.see_saw.get_or_init(|| {
            let found = see_saw(&self.spec, &SeeSawOptions::default().progress(&self.progress));
            found.map_or(self.attained(), |found| found.value().max(self.attained()))
        })
    }

    /// The tightest proven limit at hand. It may take higher levels, so only a value that needs it asks.
    fn limit(&self) -> f64 {
        *self.limit.get_or_init(|| {
            let (limit, best) = (self.quick_limit(), self.best(TIGHT));
            if self.within(SAME, limit, best) || !self.has_hierarchy() {
                return limit;
            }
            let options = NpaOptions::default().progress(&self.progress);
            let options = if best.is_finite() { options.attained(best) } else { options };
            quantum_upper_bound(&self.spec, &options).map_or(limit, |bound| bound.value().to_f64().min(limit))
        })
    }

    /// What cheap methods know of the maximum.
    pub fn range(&self) -> QuantumRange {
        let at = |oriented| Surd::from_f64_decimal(oriented).map(|oriented| self.value_at(oriented));
        QuantumRange {
            sense: self.sense,
            attained: at(self.best(SAME)),
            limit: at(self.quick_limit()).unwrap_or_default(),
        }
    }

    /// Refuses a value that no quantum strategy has.
    pub fn admit(&self, value: &Surd) -> Result<Admitted> {
        let (exact, sign) = (self.orient(value), self.sense.sign());
        if exact < -&self.reach {
            return Err(Error::Invalid(format!(
                "no experiment gives the Bell value {value:#}: the terms cannot add up beyond {:#}",
                self.value_at(-&self.reach)
            )));
        }
        let (oriented, margin) = (exact.to_f64(), MARGIN * self.size());
        if oriented <= self.attained() - margin {
            return Ok(Admitted {
                stated: value.clone(),
                excess: sign * oriented,
                interior: sign * oriented,
            });
        }
        let (limit, best) = (self.limit(), self.best(TIGHT));
        self.progress.0.proceed()?;
        if !self.within(ROUNDED_UP, oriented, limit) {
            return Err(self.beyond(value, &Surd::from_f64_decimal(limit).unwrap_or_default()));
        }
        let maximum = if self.within(SAME, limit, best) { best } else { limit };
        // A bound for a weaker violation holds for this one too.
        let stated = match self.within(1e-13, oriented, maximum) {
            true => exact,
            false => significant(&Surd::from_f64(maximum).unwrap_or_default(), 12, Rounding::Down),
        };
        let (excess, interior) = (sign * stated.to_f64(), sign * oriented.min(maximum - margin));
        Ok(Admitted { stated: self.value_at(stated), excess, interior })
    }

    /// The error for a value past a Bell value that is proven to be the limit.
    pub fn past(&self, value: &Surd, limit: &Surd) -> Error {
        self.beyond(value, &self.orient(limit))
    }

    fn beyond(&self, value: &Surd, oriented_limit: &Surd) -> Error {
        let rounded = |digits| self.value_at(significant(oriented_limit, digits, Rounding::Up));
        let is_past = |limit: &Surd| self.orient(value) > self.orient(limit);
        let limit = [9, 15, 40].into_iter().map(rounded).find(is_past);
        let limit = limit.unwrap_or_else(|| self.value_at(oriented_limit.clone()));
        let float = float_toward(&limit, self.sense.toward_violation());
        let given = if self.spec.constraints().is_empty() { "" } else { " under its side constraints" };
        if given.is_empty() && self.sense.sign() * (value.to_f64() - float) > 0.0 {
            return Error::AboveQuantumMaximum { value: value.to_f64(), limit: float };
        }
        Error::Invalid(format!(
            "the Bell value {value:#} lies beyond the quantum limit {limit:#} of this inequality{given}"
        ))
    }

    /// Says so if a value would be a violation with the opposite sign. With more than two outcomes there is no such
    /// slip to make.
    pub fn sign_warning(&self, value: &Surd, local_bound: &Surd) -> Option<String> {
        (self.spec.scenario().is_binary() && -self.orient(value) > self.orient(local_bound)).then(|| {
            "the value has the opposite sign to the inequality's violation: check which outcomes count as +1".into()
        })
    }

    /// Says so if the target and its measurements are not the best strategy.
    pub fn warning(&self) -> Option<String> {
        let advice = "the bound holds, but other measurements or another target may prove more";
        if let Some(missed) = &self.missed {
            return Some(format!(
                "the target and its measurements do not meet the side constraint {missed}; {advice}"
            ));
        }
        let shown = |oriented| {
            self.value_at(Surd::from_f64(oriented).unwrap_or_default())
                .to_decimal(7, self.sense.toward_local())
        };
        // The see-saw cannot keep to side constraints, so under them no better strategy is known.
        let best = if self.spec.constraints().is_empty() { self.best(SAME) } else { self.target };
        (!self.within(SAME, best, self.target)).then(|| {
            format!(
                "the target and its measurements give {}, and do not reach the {} that another quantum strategy \
                 gives (both numerical); {advice}",
                shown(self.target),
                shown(best)
            )
        })
    }
}
