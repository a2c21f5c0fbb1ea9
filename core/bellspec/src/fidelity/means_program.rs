//! The program min ⟨F⟩ with every known correlator or sum at its mean, or in its interval, and the inequality that its dual is.
//!
//! Each correlator may miss its mean by a slack, at a price in fidelity. That keeps an interior where the
//! means lie on the edge of the quantum set. The price caps the inequality's coefficients, so it is raised
//! for as long as the solver buys slack and the proof gains.

use std::sync::Arc;

use bellspec_sdp::Solution;
use rustc_hash::FxHashMap;

use super::plan::FidelityPlan;
use super::program::FidelityProgram;
use super::region::Region;
use super::result::Line;
use super::{FidelityBound, FidelityOptions};
use crate::bound::{decimal, nearest_decimal, shortened, significant};
use crate::linear_data::Row;
use crate::program::{Normalised, Program, lost_accuracy};
use crate::reduction::{monomial, term_words};
use crate::{Error, Ideal, LocalBound, Result, Rounding, Sense, Spec, Surd, Term};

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
    region: &'a Region,
    options: &'a FidelityOptions<'a>,
    built: FidelityProgram,
    orbits: Vec<Orbit>,
    sums: Vec<Normalised>,
}

/// Correlators that the symmetry makes one moment, up to their signs. They share its multiplier evenly.
struct Orbit {
    moment: usize,
    centre: f64,
    radius: f64,
    terms: Vec<(Term, f64)>,
}

/// The bound of the dual's inequality.
pub(super) struct FromMeans {
    pub bound: FidelityBound,
    /// The least value that the data allow the inequality.
    pub least: Surd,
}

impl FromMeans {
    pub fn fidelity(&self) -> f64 {
        self.bound.fidelity().to_f64()
    }
}

fn outside() -> Error {
    Error::Failed("the rows of the moment matrix do not hold all the correlators".into())
}

impl<'a> MeansProgram<'a> {
    pub fn new(
        data: &'a Spec,
        ideal: &'a Arc<Ideal>,
        plan: FidelityPlan,
        region: &'a Region,
        options: &'a FidelityOptions,
    ) -> Result<Self> {
        let built = FidelityProgram::new(data, plan, &options.settings)?;
        let mut quotient = built.relaxation.quotient().clone();
        let (mut orbits, mut places) = (Vec::new(), FxHashMap::default());
        for (term, (centre, radius)) in &region.products {
            let words = term_words(data.scenario(), term);
            let (monomial, odd) = monomial(&words, &built.plan.layout.symmetry, &mut quotient.algebra);
            let Some((moment, negated)) = quotient.moment(&monomial)? else { continue };
            let sign = if odd ^ negated { -1.0 } else { 1.0 };
            let place = *places.entry(moment).or_insert_with(|| {
                let (centre, radius) = (sign * centre.to_f64(), radius.to_f64());
                orbits.push(Orbit { moment: moment as usize, centre, radius, terms: Vec::new() });
                orbits.len() - 1
            });
            orbits[place].terms.push((term.clone(), sign));
        }
        let mut sums = Vec::new();
        for sum in &region.sums {
            let linear = quotient.invariant(&built.plan.layout.symmetry.aligned(&sum.expression)?)?;
            sums.push(Normalised::new(&linear, built.fidelity.len()).ok_or_else(outside)?);
        }
        if orbits.iter().any(|orbit| orbit.moment >= built.fidelity.len()) {
            return Err(outside());
        }
        Ok(Self { data, ideal, region, options, built, orbits, sums })
    }

    /// The best bound over the prices. Its spec is the dual's inequality.
    pub fn bound(&self) -> Result<FromMeans> {
        let mut best: Option<FromMeans> = None;
        for price in PRICES {
            let (next, slack) = match (self.at_price(price), &best) {
                (Err(Error::Failed(_)), Some(_)) => break,
                (outcome, _) => outcome?,
            };
            if best.as_ref().is_some_and(|best| next.fidelity() <= best.fidelity()) {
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
    fn at_price(&self, price: f64) -> Result<(FromMeans, f64)> {
        let slack = self.built.fidelity.len();
        let within_slack = |orbit: &Orbit| {
            [1.0, -1.0].map(|side| {
                let mut form = vec![0.0; slack + 1];
                (form[0], form[orbit.moment], form[slack]) = (orbit.radius - side * orbit.centre, side, 1.0);
                form
            })
        };
        let objective = [self.built.fidelity.as_slice(), &[price]].concat();
        let sum_within_slack = |(form, sum): (&Normalised, &Row)| {
            [(1.0, &sum.lower), (-1.0, &sum.upper)].map(|(side, end)| {
                let form = form.at_least(end.to_f64() - form.constant);
                form.iter().map(|value| side * value).chain([1.0]).collect()
            })
        };
        let sums = self.sums.iter().zip(&self.region.sums).flat_map(sum_within_slack);
        // With intervals a negative slack would be feasible, and would gain.
        let not_negative = [vec![0.0; slack], vec![1.0]].concat();
        let has_room = self.region.sums.iter().all(|sum| !sum.is_point())
            && self.orbits.iter().all(|orbit| orbit.radius > 0.0);
        let rows =
            self.orbits.iter().flat_map(within_slack).chain(sums).chain(has_room.then_some(not_negative));
        let rows = rows.collect();
        let program = Program::new(self.built.relaxation.blocks(), objective, rows, &self.built.given)?;
        let solution = program.solve("for the best inequality", &self.options.settings)?;
        let bought = program.moments(&solution)[slack];
        Ok((self.conclude(&program, &solution, bought)?, bought))
    }

    fn conclude(&self, program: &Program, solution: &Solution, slack: f64) -> Result<FromMeans> {
        let (slope, spec, least) = self.inequality(&program.inequality_multipliers(solution), slack)?;
        let mut value = least.clone();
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
        let bound = FidelityBound {
            regions: None,
            warnings: lost_accuracy(solution, numerical - fidelity.to_f64(), &fidelity)?,
            given_spec: spec.clone(),
            spec,
            ideal: self.ideal.clone(),
            line,
            value,
            numerical,
            extraction: self.built.plan.choice.name(),
            certificate,
            reduction: self.built.reduction.clone(),
        };
        Ok(FromMeans { bound, least })
    }

    /// The dual's expression scaled to a local bound near 1, the slope that undoes the scaling, and the least
    /// value that the data allow the expression.
    fn inequality(&self, multipliers: &[f64], slack: f64) -> Result<(Surd, Spec, Surd)> {
        let net: Vec<f64> = multipliers.chunks_exact(2).map(|sides| sides[0] - sides[1]).collect();
        let expression = |scale: f64, decimals: u32| {
            let on_products = self.orbits.iter().zip(&net).flat_map(|(orbit, net)| {
                let share = net * scale / orbit.terms.len() as f64;
                orbit
                    .terms
                    .iter()
                    .map(move |(term, sign)| (term.clone(), nearest_decimal(share * sign, decimals)))
            });
            let on_sums = self.sums.iter().zip(&net[self.orbits.len()..]).map(|(sum, net)| {
                nearest_decimal(net * scale / sum.scale, decimals + sum.scale.log10().max(0.0) as u32)
            });
            self.region.combined(on_products.collect(), &on_sums.collect::<Vec<_>>())
        };
        let (unscaled, least) = expression(1.0, 11)?;
        // Intervals that contradict one another give the expression more than its terms can add up to.
        if slack > ROUNDED && least > unscaled.reach() {
            return Err(self.not_quantum(slack));
        }
        let local = LocalBound::of(&unscaled, Sense::Maximise)?.value().to_f64();
        let (slope, (expression, least)) = match local < LEAST_LOCAL_BOUND {
            // The means say nothing about the fidelity, and any inequality will do.
            true => (Surd::default(), self.region.any_expression()?),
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
        Ok((slope, spec.with_declared_bound(local)?, least))
    }

    fn not_quantum(&self, slack: f64) -> Error {
        let given = if self.data.constraints().is_empty() { "" } else { " that meets the side constraints" };
        Error::Invalid(format!(
            "no quantum strategy{given} has these correlators. That is proven; numerically, they are about \
             {slack:.1e} away from any"
        ))
    }
}
