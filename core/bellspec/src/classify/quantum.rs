//! Whether linear data are quantum: the hierarchy from outside, and an explicit strategy from inside.

use num_traits::Zero;

use super::realisation::Realisation;
use super::witness::{Witness, roundings};
use crate::linear_data::{LinearData, Row};
use crate::npa::{Feasibility, Tested, linear_refutation};
use crate::{
    Bound, Certificate, Constraint, Error, Expression, NpaLevel, NpaOptions, QuantumBound, Relation, Result,
    Sense, Spec, Surd, quantum_upper_bound,
};

/// A level that misses the data by less than this passes them, as far as a solver can tell.
const PASSES: f64 = 1e-9;
/// One that misses them by more than this does not, even where no proof was found.
const FAILS: f64 = 1e-7;

/// A lowest level that takes longer than so many seconds waits for the search for a strategy,
const QUICK: f64 = 0.5;
/// and one that takes longer than this is solved only if it is asked for.
const SLOW: f64 = 120.0;

pub(crate) enum Quantumness {
    /// A local model is a quantum strategy.
    Local,
    Realised(Realisation),
    Excluded(Box<Exclusion>),
    /// The data break a linear relation, which this certificate shows.
    Contradictory(Box<Certificate>),
    /// Neither is shown. The level is the last that the data pass.
    Open {
        level: Option<NpaLevel>,
        why: String,
    },
}

/// An expression with a proven quantum limit, which the data pass.
pub(crate) struct Exclusion {
    pub spec: Spec,
    pub bound: QuantumBound,
    /// The least value that the data allow, with the stated confidence if they are statistical.
    pub value: Surd,
    /// The weights of the rows in the expression, if it was made from those of the data.
    pub weights: Vec<Surd>,
}

impl Exclusion {
    /// `None` unless the value lies past a limit that the options prove.
    pub fn of(spec: &Spec, value: Surd, options: &NpaOptions) -> Result<Option<Self>> {
        let bound = quantum_upper_bound(spec, options)?;
        let is_past = matches!(bound.value(), Bound::Proven(limit) if value > *limit.exact());
        Ok(is_past.then(|| Self { spec: spec.clone(), bound, value, weights: Vec::new() }))
    }
}

/// One search for a verdict.
pub(super) struct Search<'a> {
    /// The intervals that each level is tried on.
    pub data: &'a LinearData,
    /// An inequality to try before the level's own, since its coefficients are simple.
    pub hint: Option<&'a Witness>,
    /// The value that an expression is known to reach.
    pub assured: &'a dyn Fn(&Witness) -> Surd,
    /// Looks for a strategy.
    pub realise: &'a dyn Fn() -> Result<Option<Realisation>>,
    pub options: &'a NpaOptions<'a>,
}

/// The levels that are left, and what the others have shown.
struct Ladder<'a> {
    levels: Option<Feasibility<'a>>,
    passed: Option<NpaLevel>,
    /// Why there is no verdict yet.
    why: String,
}

impl Search<'_> {
    /// Tries the lowest level if that is quick, then a strategy, and only then the other levels.
    pub fn run(&self) -> Result<Quantumness> {
        let (spec, owners) = as_constraints(self.data)?;
        let mut ladder = Ladder { levels: None, passed: None, why: "the search found no strategy".into() };
        ladder.levels = self.unless_out_of_reach(Feasibility::new(&spec, self.options), &mut ladder.why)?;
        let seconds = ladder.levels.as_ref().map_or(0.0, Feasibility::next_seconds);
        if seconds > SLOW && self.options.level.is_none() {
            ladder.why += ", and the lowest NPA level would take minutes: name one with the option `level`";
            ladder.levels = None;
        }
        if seconds < QUICK
            && let Some(exclusion) = self.climb(&mut ladder, &owners)?
        {
            return Ok(Quantumness::Excluded(Box::new(exclusion)));
        }
        if let Some(strategy) = (self.realise)()? {
            return Ok(Quantumness::Realised(strategy));
        }
        while ladder.levels.is_some() {
            if let Some(exclusion) = self.climb(&mut ladder, &owners)? {
                return Ok(Quantumness::Excluded(Box::new(exclusion)));
            }
        }
        Ok(Quantumness::Open { level: ladder.passed, why: ladder.why })
    }

    /// Tries one more level, if there is one.
    fn climb(&self, ladder: &mut Ladder, owners: &[(usize, f64)]) -> Result<Option<Exclusion>> {
        let next = ladder.levels.as_mut().map_or(Ok(None), Feasibility::next_level);
        let Some(tested) = self.unless_out_of_reach(next, &mut ladder.why)?.flatten() else {
            ladder.levels = None;
            return Ok(None);
        };
        match tested.miss > FAILS {
            true => {
                ladder.why =
                    format!("the data lie outside NPA level {}, but not by enough to show it", tested.level)
            }
            false => ladder.passed = Some(tested.level.clone()),
        }
        if tested.miss > PASSES { self.exclusion(&tested, owners) } else { Ok(None) }
    }

    /// A level that nobody named may be out of reach, and that is added to the reason.
    fn unless_out_of_reach<T>(&self, result: Result<T>, why: &mut String) -> Result<Option<T>> {
        match result {
            Err(error @ (Error::TooLarge(_) | Error::Failed(_))) if self.options.level.is_none() => {
                *why += &format!(", and {error}");
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    fn exclusion(&self, tested: &Tested, owners: &[(usize, f64)]) -> Result<Option<Exclusion>> {
        let mut weights = vec![0.0; self.data.rows.len()];
        for (multiplier, &(row, sign)) in tested.multipliers.iter().zip(owners) {
            weights[row] += sign * multiplier.to_f64();
        }
        let own = roundings(&weights).map(|weights| Witness::new(self.data, weights));
        let options = self.options.clone().level(tested.level.clone());
        for witness in self.hint.map(|hint| Ok(Some(hint.clone()))).into_iter().chain(own) {
            let Some(witness) = witness? else { continue };
            if let Some(exclusion) = Exclusion::of(&witness.spec, (self.assured)(&witness), &options)? {
                return Ok(Some(Exclusion { weights: witness.weights, ..exclusion }));
            }
        }
        Ok(None)
    }
}

/// sign·(E − end) ≥ 0 at the lower end for the sign 1 and at the upper for −1, or the same as an equality.
fn constraint(row: &Row, sign: i64, relation: Relation) -> Result<Constraint> {
    let (scenario, sign) = (row.expression.scenario(), Surd::from(sign));
    let end = Expression::new(scenario.clone(), [(vec![None; scenario.party_count()], row.least(&sign))])?;
    let expression = Expression::weighted_sum(scenario, &[(sign, &row.expression), (Surd::from(-1), &end)])?;
    Ok(Constraint { expression, relation })
}

/// A spec whose side constraints are the data, and for each constraint its row and its sign.
fn as_constraints(data: &LinearData) -> Result<(Spec, Vec<(usize, f64)>)> {
    let (mut constraints, mut owners) = (Vec::new(), Vec::new());
    for (place, row) in data.rows.iter().enumerate() {
        let (signs, relation): (&[i64], _) =
            if row.is_point() { (&[1], Relation::Zero) } else { (&[1, -1], Relation::NonNegative) };
        for &sign in signs {
            constraints.push(constraint(row, sign, relation)?);
            owners.push((place, sign as f64));
        }
    }
    Ok((with_constraints(constraints)?, owners))
}

fn with_constraints(constraints: Vec<Constraint>) -> Result<Spec> {
    let mut varying = constraints.iter().map(|given| given.expression.without_constant());
    let first = varying.find(|expression| !expression.reach().is_zero());
    let first = first.ok_or_else(|| Error::Invalid("the data say nothing of the devices".into()))?;
    Ok(Spec::new(first, Sense::Maximise)?.with_constraints(constraints)?)
}

/// The verdict on data whose quantities, with these weights, add up to a constant that the data pass.
pub(super) fn contradictory(data: &LinearData, weights: &[Surd]) -> Result<Quantumness> {
    let used = || data.rows.iter().zip(weights).filter(|(_, weight)| !weight.is_zero());
    let constraints = used().map(|(row, weight)| {
        constraint(row, if weight.sign().is_lt() { -1 } else { 1 }, Relation::NonNegative)
    });
    let spec = with_constraints(constraints.collect::<Result<_>>()?)?;
    let certificate = linear_refutation(&spec, used().map(|(_, weight)| weight.abs()).collect())?;
    Ok(Quantumness::Contradictory(Box::new(certificate)))
}
