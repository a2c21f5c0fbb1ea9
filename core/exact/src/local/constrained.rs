//! The local bound under side constraints: a linear program over mixtures of deterministic strategies.
//!
//! Maximise Σ wₛ·B(s) over weights wₛ ≥ 0 with Σ wₛ = 1 and Σ wₛ·Cₖ(s) = 0 or ≥ 0. The simplex method
//! solves it in exact arithmetic. The strategies are never listed: the one to bring into the basis is an
//! optimum of B − Σ yₖ·Cₖ, which the search for a plain local bound finds.

use std::fmt;

use num_traits::{One, Zero};

use super::integers::field_degree;
use super::stop::Stop;
use super::{LocalBoundError, Strategy, optimal_strategy, write_exactly};
use crate::{Budget, Constraint, Expression, Relation, Sense, Spec, Surd, Term};

/// The most factors in a term of a symmetric expression. Its value on a strategy takes a time cubic in them.
const MAX_ORBIT_DEGREE: usize = 200;

/// The best local model that meets a spec's side constraints: a mixture of deterministic strategies.
///
/// [`Spec::best_local_model`] finds it. It prints as its value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LocalModel {
    value: Surd,
    mixture: Vec<(Surd, Strategy)>,
}

impl LocalModel {
    /// The model's Bell value, which is the exact local bound under the side constraints.
    pub fn value(&self) -> &Surd {
        &self.value
    }

    /// The strategies with their weights, which are positive and add up to 1.
    pub fn mixture(&self) -> &[(Surd, Strategy)] {
        &self.mixture
    }

    /// The mixture in words: `A1=+1, B1=-1` for one strategy, and `1/2 of (…) + 1/2 of (…)` for more.
    pub fn strategies(&self) -> String {
        match self.mixture.as_slice() {
            [(_, only)] => only.to_string(),
            several => {
                let shares = several.iter().map(|(weight, strategy)| match weight.terms().len() {
                    1 => format!("{weight} of ({strategy})"),
                    _ => format!("({weight}) of ({strategy})"),
                });
                shares.collect::<Vec<_>>().join(" + ")
            }
        }
    }

    pub(super) fn find(spec: &Spec, budget: Budget, stop: Stop) -> Result<Option<Self>, LocalBoundError> {
        let plain = spec.find_local_bound(budget, stop)?;
        let start = plain.strategy();
        spec.constraints().iter().try_for_each(|given| check_degree(&given.expression))?;
        if spec.constraints().iter().all(|given| given.holds_at(&start.value_of(&given.expression))) {
            return Ok(Some(Self {
                value: plain.value().clone(),
                mixture: vec![(Surd::one(), start.clone())],
            }));
        }
        check_degree(spec.expression())?;
        let objective = spec.oriented();
        let mut simplex = Simplex::new(&objective, spec.constraints(), start, budget, stop)?;
        simplex.optimise(&Surd::zero())?;
        if !simplex.is_feasible() {
            return Ok(None);
        }
        // Once the objective weighs little enough, missing a constraint no longer pays.
        let mut weight = Surd::one();
        loop {
            simplex.optimise(&weight)?;
            if simplex.is_feasible() {
                break;
            }
            weight = &weight * &Surd::fraction(1, 1 << 32).unwrap_or_default();
        }
        let mixture = simplex.mixture();
        let value = mixture.iter().map(|(weight, s)| weight * &s.value_of(spec.expression())).sum();
        Ok(Some(Self { value, mixture }))
    }
}

fn check_degree(expression: &Expression) -> Result<(), LocalBoundError> {
    let is_long = |term: &Term| term.iter().flatten().count() > MAX_ORBIT_DEGREE;
    match expression.is_symmetric() && expression.stored_terms().any(|(term, _)| is_long(term)) {
        true => Err(LocalBoundError::ConstraintsTooLarge),
        false => Ok(()),
    }
}

impl fmt::Display for LocalModel {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_exactly(&self.value, out)
    }
}

enum Variable {
    /// The weight of a strategy, with the strategy's objective.
    Weight(Strategy, Surd),
    /// How far a constraint lies above 0, or below. Only an inequality may lie above for free.
    Deviation { constraint: usize, above: bool },
}

/// A basic variable, with its value and its row of the basis's inverse.
struct Basic {
    variable: Variable,
    row: Vec<Surd>,
}

/// Row 0 adds up the weights. Row k + 1 is ±(constraint k less its value at the start), with the sign that
/// makes the first basis the identity.
struct Simplex<'a> {
    objective: &'a Expression,
    constraints: &'a [Constraint],
    at_start: Vec<Surd>,
    basis: Vec<Basic>,
    search_steps: f64,
    /// What is left of the budget, in products of machine words.
    work: f64,
    stop: Stop<'a>,
}

impl<'a> Simplex<'a> {
    fn new(
        objective: &'a Expression,
        constraints: &'a [Constraint],
        start: &Strategy,
        budget: Budget,
        stop: Stop<'a>,
    ) -> Result<Self, LocalBoundError> {
        let (search_steps, work) = match budget {
            Budget::RunTime => (34f64.exp2(), 2e7),
            Budget::CompileTime => (26f64.exp2(), 5e5),
        };
        let order = constraints.len() + 1;
        if (order as f64).powi(3) > work {
            return Err(LocalBoundError::ConstraintsTooLarge);
        }
        let at_start: Vec<_> = constraints.iter().map(|given| start.value_of(&given.expression)).collect();
        let deviations = at_start.iter().enumerate().map(|(constraint, value)| {
            (Variable::Deviation { constraint, above: *value >= Surd::zero() }, value.abs())
        });
        let first = (Variable::Weight(start.clone(), start.value_of(objective)), Surd::one());
        let basic = |(place, (variable, value))| {
            let unit = (0..order).map(|column| Surd::from(i64::from(column == place)));
            Basic { variable, row: [value].into_iter().chain(unit).collect() }
        };
        let basis = [first].into_iter().chain(deviations).enumerate().map(basic).collect();
        Ok(Self { objective, constraints, at_start, basis, search_steps, work, stop })
    }

    /// Maximises `weight` × the objective, less the amount by which the constraints are missed.
    fn optimise(&mut self, weight: &Surd) -> Result<(), LocalBoundError> {
        self.spend(1.0)?;
        while let Some(entering) = self.improving(weight)? {
            self.pivot(entering)?;
        }
        Ok(())
    }

    fn is_feasible(&self) -> bool {
        self.basis.iter().all(|basic| basic.row[0].is_zero() || !self.is_miss(&basic.variable))
    }

    fn mixture(self) -> Vec<(Surd, Strategy)> {
        let weighted = self.basis.into_iter().filter_map(|mut basic| match basic.variable {
            Variable::Weight(strategy, _) => Some((basic.row.swap_remove(0), strategy)),
            Variable::Deviation { .. } => None,
        });
        weighted.filter(|(weight, _)| !weight.is_zero()).collect()
    }

    fn is_miss(&self, variable: &Variable) -> bool {
        matches!(*variable, Variable::Deviation { constraint, above }
            if !above || self.constraints[constraint].relation == Relation::Zero)
    }

    /// The sign of constraint k in its row.
    fn sign(&self, constraint: usize) -> Surd {
        Surd::from(if self.at_start[constraint] >= Surd::zero() { -1 } else { 1 })
    }

    fn column(&self, variable: &Variable) -> Vec<Surd> {
        let entry = |k: usize| match *variable {
            Variable::Weight(ref strategy, _) => {
                &strategy.value_of(&self.constraints[k].expression) - &self.at_start[k]
            }
            Variable::Deviation { constraint, above } if constraint == k => {
                (if above { -1 } else { 1 }).into()
            }
            Variable::Deviation { .. } => Surd::zero(),
        };
        let total = Surd::from(i64::from(matches!(variable, Variable::Weight(..))));
        [total].into_iter().chain((0..self.constraints.len()).map(|k| self.sign(k) * entry(k))).collect()
    }

    /// A variable whose entry into the basis gains, if there is one.
    fn improving(&self, weight: &Surd) -> Result<Option<Variable>, LocalBoundError> {
        let worth = |variable: &Variable| match variable {
            Variable::Weight(_, value) => weight * value,
            miss if self.is_miss(miss) => -Surd::one(),
            Variable::Deviation { .. } => Surd::zero(),
        };
        let worths: Vec<_> = self.basis.iter().map(|basic| worth(&basic.variable)).collect();
        let prices: Vec<Surd> = (1..=self.basis.len())
            .map(|place| worths.iter().zip(&self.basis).map(|(worth, basic)| worth * &basic.row[place]).sum())
            .collect();
        let gains = |variable: &Variable| worth(variable) > dot(&prices, &self.column(variable));
        let mut deviations = (0..self.constraints.len())
            .flat_map(|constraint| [true, false].map(|above| Variable::Deviation { constraint, above }));
        if let Some(deviation) = deviations.find(gains) {
            return Ok(Some(deviation));
        }
        let priced = self.constraints.iter().enumerate();
        let priced = priced.map(|(k, given)| (-(&self.sign(k) * &prices[k + 1]), &given.expression));
        let terms: Vec<_> = [(weight.clone(), self.objective)].into_iter().chain(priced).collect();
        let net = Expression::weighted_sum(self.objective.scenario(), &terms).ok();
        let best =
            net.and_then(|net| optimal_strategy(&net, Sense::Maximise, self.search_steps, self.stop).ok());
        if self.stop.is_requested() {
            return Err(LocalBoundError::Cancelled);
        }
        let best = best.ok_or(LocalBoundError::ConstraintsTooLarge)?;
        let value = best.value_of(self.objective);
        Ok(Some(Variable::Weight(best, value)).filter(gains))
    }

    fn pivot(&mut self, entering: Variable) -> Result<(), LocalBoundError> {
        let column = self.column(&entering);
        let entries = || self.basis.iter().flat_map(|basic| &basic.row);
        // A quotient can hold every product of the roots, and a product of two such numbers their square.
        let roots = entries().chain(&column).flat_map(Surd::terms).map(|(radicand, _)| radicand);
        let degree = field_degree(roots).ok_or(LocalBoundError::ConstraintsTooLarge)? as f64;
        let words: f64 = entries().map(|entry| 1.0 + (entry.bits() as f64 / 64.0).powi(2)).sum();
        self.spend(degree.powi(2) * words + degree.powi(4))?;
        let steps: Vec<_> = self.basis.iter().map(|basic| dot(&basic.row[1..], &column)).collect();
        // The lexicographically least ratio never cycles, however degenerate the program.
        let ratios = |&a: &usize, &b: &usize| {
            let [first, second] = [(a, b), (b, a)]
                .map(|(own, other)| (&self.basis[own].row, &steps[other]))
                .map(|(row, step)| row.iter().map(move |entry| entry * step));
            first.cmp(second)
        };
        let leaving = (0..steps.len()).filter(|&place| steps[place] > Surd::zero()).min_by(ratios);
        let (leaving, inverse) = leaving
            .and_then(|place| Some((place, steps[place].inverse()?)))
            .ok_or(LocalBoundError::ConstraintsTooLarge)?;
        let row: Vec<_> = self.basis[leaving].row.iter().map(|entry| entry * &inverse).collect();
        for (basic, step) in self.basis.iter_mut().zip(&steps).filter(|(_, step)| !step.is_zero()) {
            basic.row.iter_mut().zip(&row).for_each(|(entry, pivot)| *entry -= &(step * pivot));
        }
        self.basis[leaving] = Basic { variable: entering, row };
        Ok(())
    }

    fn spend(&mut self, work: f64) -> Result<(), LocalBoundError> {
        self.work -= work;
        if self.work < 0.0 { Err(LocalBoundError::ConstraintsTooLarge) } else { Ok(()) }
    }
}

fn dot(first: &[Surd], second: &[Surd]) -> Surd {
    first.iter().zip(second).filter(|(_, b)| !b.is_zero()).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parse_number;

    const CHSH: &str = "A1*B1 + A1*B2 + A2*B1 - A2*B2";

    fn bound(text: &str) -> Option<Surd> {
        let spec = Spec::parse(text).unwrap();
        let model = spec.best_local_model().unwrap()?;
        let mean =
            |expression| model.mixture().iter().map(|(w, s)| w * &s.value_of(expression)).sum::<Surd>();
        assert_eq!(model.mixture().iter().map(|(weight, _)| weight.clone()).sum::<Surd>(), Surd::one());
        assert!(model.mixture().iter().all(|(weight, _)| *weight > Surd::zero()));
        assert!(spec.constraints().iter().all(|given| given.holds_at(&mean(&given.expression))));
        assert_eq!(&mean(spec.expression()), model.value());
        Some(model.value().clone())
    }

    #[test]
    fn closed_forms_are_met_by_a_mixture_that_keeps_to_the_constraints() {
        let hardy = "P(A1=0, B1=0); given: P(A1=0, B2=0) = 0, P(A2=0, B1=0) = 0, P(A2=1, B2=1) = 0";
        for (text, value) in [
            ("maximise: A1 + B1; given: A1*B1 = -1".to_owned(), "0"),
            ("minimise: A1 + B1 + 5; given: A1*B1 <= 1/3".into(), "5 - 4/3"),
            (format!("maximise: {hardy}"), "0"),
            ("maximise: A1*B1 + A1*B2; given: A2*B1 - A2*B2 >= sqrt(2)".into(), "2 - sqrt(2)"),
            ("maximise: 1e30*A1*B1; given: 1e-30*(A1 - B1) = 1e-30".into(), "0"),
            (format!("maximise: A1; given: {CHSH} = 2, A1 + B1 <= 1/2, A1 = B1"), "1/4"),
            ("maximise: symmetric(A1*B1); parties: 30; given: symmetric(A1) = 0".into(), "435"),
            ("maximise: symmetric(A1); parties: 30; given: symmetric(A1*B1) = -15".into(), "0"),
            ("outcomes: 3; maximise: P(A1=0, B1=0); given: P(A1=1) = 1/4, P(A1=2) >= 1/2".into(), "1/4"),
        ] {
            assert_eq!(bound(&text), Some(parse_number(value).unwrap()), "{text}");
        }
    }

    #[test]
    fn constraints_that_no_local_model_meets_give_none() {
        assert_eq!(bound(&format!("maximise: A1; given: {CHSH} >= 2.000000000000000000001")), None);
        assert_eq!(bound("maximise: A1*B1; given: A1 = 1, A1 = 0"), None);
    }

    #[test]
    fn a_declared_bound_may_rest_on_the_constraints() {
        let check = |bound| {
            let text = format!("inequality: A1 + B1 <= {bound}; given: A1*B1 = -1");
            Spec::parse(&text).unwrap().check_declared_bound().map(|slack| slack.is_some()).ok()
        };
        assert_eq!([-1, 0, 1, 2, 3].map(check), [None, Some(false), Some(true), Some(false), Some(true)]);
    }
}
