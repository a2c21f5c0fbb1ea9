//! The program min ⟨F⟩ with every known correlator at its mean, and the inequality that its dual is.
//!
//! Each correlator may miss its mean by a slack, at a price in fidelity. That keeps an interior where the
//! means lie on the edge of the quantum set. The price caps the inequality's coefficients, so it is raised
//! for as long as the solver buys slack and the proof gains.

use std::sync::Arc;

use bellspec_sdp::Solution;
use rustc_hash::FxHashMap;

use super::plan::FidelityPlan;
use super::program::FidelityProgram;
use super::result::Line;
use super::{Correlators, FidelityBound, FidelityOptions};
use crate::bound::{decimal, nearest_decimal, shortened, significant};
use crate::program::{Program, lost_accuracy};
use crate::reduction::{monomial, term_words};
use crate::{Error, Expression, Ideal, LocalBound, Result, Rounding, Sense, Spec, Surd, Term};

const PRICES: [f64; 4] = [1e3, 2e4, 4e5, 8e6];

/// Slack that costs less fidelity than this is not worth a higher price.
const NEGLIGIBLE_COST: f64 = 2e-6;

/// Means that lie no further than this outside the quantum set are quantum ones, rounded.
const ROUNDED: f64 = 2e-7;

/// Multipliers whose local bound is below this are the solver's noise.
const LEAST_LOCAL_BOUND: f64 = 1e-7;

pub(super) struct MeansProgram<'a> {
    /// The target, the measurements and the side constraints, with the means as coefficients.
    data: &'a Spec,
    ideal: &'a Arc<Ideal>,
    correlators: &'a Correlators,
    options: &'a FidelityOptions<'a>,
    built: FidelityProgram,
    orbits: Vec<Orbit>,
}

/// Correlators that the symmetry makes one moment, up to their signs. They share its multiplier evenly.
struct Orbit {
    moment: usize,
    mean: f64,
    terms: Vec<(Term, f64)>,
}

impl<'a> MeansProgram<'a> {
    pub fn new(
        data: &'a Spec,
        ideal: &'a Arc<Ideal>,
        plan: FidelityPlan,
        correlators: &'a Correlators,
        options: &'a FidelityOptions,
    ) -> Result<Self> {
        let built = FidelityProgram::new(data, plan, &options.settings)?;
        let mut quotient = built.relaxation.quotient().clone();
        let (mut orbits, mut places) = (Vec::new(), FxHashMap::default());
        for (term, _) in correlators.known.expanded_terms()? {
            let words = term_words(data.scenario(), &term);
            let (monomial, odd) = monomial(&words, &built.plan.layout.symmetry, &mut quotient.algebra);
            let Some((moment, negated)) = quotient.moment(&monomial)? else { continue };
            let sign = if odd ^ negated { -1.0 } else { 1.0 };
            let place = *places.entry(moment).or_insert_with(|| {
                let mean = sign * correlators.means.coefficient(&term).map_or(0.0, Surd::to_f64);
                orbits.push(Orbit { moment: moment as usize, mean, terms: Vec::new() });
                orbits.len() - 1
            });
            orbits[place].terms.push((term, sign));
        }
        Ok(Self { data, ideal, correlators, options, built, orbits })
    }

    /// The best bound over the prices. Its spec is the dual's inequality.
    pub fn bound(&self) -> Result<FidelityBound> {
        let mut best: Option<FidelityBound> = None;
        for price in PRICES {
            let (next, slack) = match (self.at_price(price), &best) {
                (Err(Error::Failed(_)), Some(_)) => break,
                (outcome, _) => outcome?,
            };
            if best.as_ref().is_some_and(|best| next.fidelity().to_f64() <= best.fidelity().to_f64()) {
                break;
            }
            best = Some(next);
            if slack * price < NEGLIGIBLE_COST {
                break;
            }
        }
        best.ok_or_else(|| Error::Failed("no inequality was found".into()))
    }

    /// The bound at one price, and the slack that the solver bought.
    fn at_price(&self, price: f64) -> Result<(FidelityBound, f64)> {
        let slack = self.built.fidelity.len();
        let within_slack = |orbit: &Orbit| {
            [1.0, -1.0].map(|side| {
                let mut form = vec![0.0; slack + 1];
                (form[0], form[orbit.moment], form[slack]) = (-side * orbit.mean, side, 1.0);
                form
            })
        };
        let objective = [self.built.fidelity.as_slice(), &[price]].concat();
        let rows = self.orbits.iter().flat_map(within_slack).collect();
        let program = Program::new(self.built.relaxation.blocks(), objective, rows, &self.built.given)?;
        let solution = program.solve("for the best inequality", &self.options.settings)?;
        let bought = program.moments(&solution)[slack];
        Ok((self.conclude(&program, &solution, bought)?, bought))
    }

    fn conclude(&self, program: &Program, solution: &Solution, slack: f64) -> Result<FidelityBound> {
        let (slope, spec) = self.inequality(&program.inequality_multipliers(solution))?;
        let value = self.correlators.value_of(spec.expression());
        let mut value = value.ok_or_else(|| Error::Failed("a correlator is missing".into()))?;
        let minimum = Surd::from_f64(program.minimum(solution)).unwrap_or_default();
        let intercept = shortened(&(minimum - &slope * &value), Rounding::Down);
        let (mut line, mut certificate) = (Line { slope, intercept, proven: false }, None);
        if line.passes_one(&value) && slack <= ROUNDED {
            // The bound is then for all means within the rounding, the quantum ones among them.
            value = significant(&(value - decimal(ROUNDED) * spec.expression().reach()), 14, Rounding::Down);
        }
        let numerical = line.at(&value).to_f64();
        // Only a proof can show that the means are not quantum, even where none was asked for.
        if self.options.settings.prove || line.passes_one(&value) {
            let own = FidelityProgram::new(&spec, self.built.plan.clone(), &self.options.settings)?;
            let proof = own.prove(self.built.dual(program, solution), line.slope.clone(), &value)?;
            if proof.0.passes_one(&value) {
                return Err(self.not_quantum(slack));
            }
            if self.options.settings.prove {
                (line, certificate) = (proof.0, Some(proof.1));
            }
        }
        let fidelity = line.at(&value);
        Ok(FidelityBound {
            warnings: lost_accuracy(solution, numerical - fidelity.to_f64(), &fidelity)?,
            given_spec: spec.clone(),
            spec,
            ideal: self.ideal.clone(),
            line,
            value,
            numerical,
            extraction: self.built.plan.choice,
            certificate,
            reduction: self.built.reduction.clone(),
        })
    }

    /// The dual's expression scaled to a local bound near 1, and the slope that undoes the scaling.
    fn inequality(&self, multipliers: &[f64]) -> Result<(Surd, Spec)> {
        let expression = |scale: f64, decimals: u32| {
            let weighted = self.orbits.iter().zip(multipliers.chunks(2)).flat_map(|(orbit, sides)| {
                let share = (sides[0] - sides[1]) * scale / orbit.terms.len() as f64;
                orbit
                    .terms
                    .iter()
                    .map(move |(term, sign)| (term.clone(), nearest_decimal(share * sign, decimals)))
            });
            Expression::new(self.data.scenario().clone(), weighted)
        };
        let local = LocalBound::of(&expression(1.0, 11)?, Sense::Maximise)?.value().to_f64();
        let (slope, expression) = match local < LEAST_LOCAL_BOUND {
            // The means say nothing about the fidelity, and any inequality will do.
            true => (Surd::default(), self.correlators.means.clone()),
            // The rounding of the coefficients is paid for times the slope.
            false => (decimal(local), expression(1.0 / local, 11.max(9 + local.log10() as u32))?),
        };
        let mut spec =
            Spec::new(expression, Sense::Maximise)?.with_constraints(self.data.constraints().to_vec())?;
        spec = self.data.state().into_iter().cloned().try_fold(spec, Spec::with_state)?;
        spec = self
            .data
            .measurements()
            .into_iter()
            .map(<[_]>::to_vec)
            .try_fold(spec, Spec::with_measurements)?;
        let local = match spec.best_local_model() {
            Ok(Some(model)) => model.value().clone(),
            _ => spec.local_bound()?.value().clone(),
        };
        Ok((slope, spec.with_declared_bound(local)?))
    }

    fn not_quantum(&self, slack: f64) -> Error {
        let given = if self.data.constraints().is_empty() { "" } else { " that meets the side constraints" };
        Error::Invalid(format!(
            "no quantum strategy{given} has these correlators. That is proven; numerically, they are about \
             {slack:.1e} away from any"
        ))
    }
}
