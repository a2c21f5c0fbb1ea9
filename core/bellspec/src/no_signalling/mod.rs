//! The no-signalling bound: the best value over all probabilities P(a|x) ≥ 0 in which no party's
//! setting affects the others' outcomes. It is a linear program.

mod moments;
mod tallies;

use bellspec_exact::{Constraint, Expression, Relation, Spec};

use crate::linear::{Form, LinearProgram};
use crate::{Error, Result, Silent, echelon};

/// The bound is refused unless a behaviour comes this close to it, relative to the expression's size.
const ACCURACY: f64 = 1e-7;
/// With fewer parties, exchanging them saves nothing worth having.
const LEAST_SYMMETRIC_PARTIES: usize = 4;

/// A description of the no-signalling set by variables of size at most 1.
trait Polytope {
    /// The program with the set's rows and an objective of 0.
    fn program(&self) -> LinearProgram;

    /// An expression as a linear form, without its constant.
    fn form(&self, expression: &Expression) -> Result<Form>;
}

/// The largest value of the expression under no-signalling and the spec's side constraints, or the
/// smallest for a `>=` inequality. It is a numerical result, good to about nine digits.
pub fn no_signalling_bound(spec: &Spec) -> Result<f64> {
    let (expression, constraints) = (spec.oriented(), spec.constraints());
    let sign = spec.sense().sign();
    let constant = expression.constant().to_f64();
    if constraints.is_empty() && has_only_full_correlators(&expression) {
        // With uniform marginals, each full correlator can be ±1 whatever the others are.
        return Ok(sign * (expression.reach() + expression.constant()).to_f64());
    }
    let symmetric = expression.is_symmetric()
        && constraints.iter().all(|constraint| constraint.expression.is_symmetric())
        && spec.scenario().party_count() >= LEAST_SYMMETRIC_PARTIES;
    let polytope: Box<dyn Polytope> = match symmetric {
        true => Box::new(tallies::Tallies::new(spec.scenario())?),
        false => Box::new(moments::Moments::new(spec.scenario())?),
    };
    let mut program = polytope.program();
    let (objective, scale) = normalised(polytope.form(&expression)?)?;
    objective.iter().for_each(|&(variable, factor)| program.objective[variable] += factor);
    let mut given = LinearProgram::maximising(Vec::new());
    for constraint in well_conditioned(spec, symmetric)? {
        let (form, scale) = normalised(polytope.form(&constraint.expression)?)?;
        let negated = form.into_iter().map(|(variable, factor)| (variable, -factor)).collect();
        let rows = match constraint.relation {
            Relation::Zero => &mut given.equalities,
            Relation::NonNegative => &mut given.inequalities,
        };
        rows.push((negated, constraint.expression.constant().to_f64() / scale));
    }
    program.equalities.extend(given.equalities.iter().cloned());
    program.inequalities.extend(given.inequalities.iter().cloned());
    let optimum = match program.solve() {
        Ok(Some(optimum)) => optimum,
        _ if !constraints.is_empty() && is_proven_empty(polytope.program(), &given) => {
            return Err(Error::Invalid(
                "the side constraints contradict one another: no probabilities meet them all".into(),
            ));
        }
        Ok(None) => {
            return Err(Error::Failed(
                "the side constraints leave too little room for the no-signalling program to be solved"
                    .into(),
            ));
        }
        Err(error) => return Err(error),
    };
    let attained: f64 = objective.iter().map(|&(variable, factor)| factor * optimum.point[variable]).sum();
    let bound = program.upper_bound(&optimum);
    if (bound - attained).abs() > ACCURACY * bound.abs().max(1.0) {
        let (low, high) = (sign * (constant + scale * attained), sign * (constant + scale * bound));
        return Err(Error::Failed(format!(
            "the no-signalling bound is only known to lie between {low} and {high}"
        )));
    }
    let uncertainty = scale * (2.0 * (bound - attained).abs() + 1e-12 * bound.abs().max(1.0));
    Ok(sign * simplest_near(constant + scale * bound, uncertainty))
}

/// Constraints that say the same as the spec's, with the equalities in echelon form. A solver would take
/// two that differ by little for one.
fn well_conditioned(spec: &Spec, symmetric: bool) -> Result<Vec<Constraint>> {
    let (equalities, mut constraints): (Vec<_>, Vec<_>) =
        spec.constraints().iter().cloned().partition(|given| given.relation == Relation::Zero);
    let row = |given: &Constraint| -> Result<_> {
        let terms = match symmetric {
            true => given.expression.stored_terms().map(|(term, value)| (term.clone(), value)).collect(),
            false => given.expression.expanded_terms().map_err(|error| Error::TooLarge(error.to_string()))?,
        };
        Ok(terms.into_iter().map(|(term, value)| (term, value.clone())).collect())
    };
    let (rows, scenario) = (equalities.iter().map(row).collect::<Result<_>>()?, spec.scenario());
    for solved in echelon::solve(rows, &vec![None; scenario.party_count()], &Silent)? {
        let build = if symmetric { Expression::symmetric } else { Expression::new };
        constraints
            .push(Constraint { expression: build(scenario.clone(), solved.row)?, relation: Relation::Zero });
    }
    Ok(constraints)
}

/// Whether every point of the polytope misses one of the `given` rows, by more than rounding can explain.
fn is_proven_empty(mut program: LinearProgram, given: &LinearProgram) -> bool {
    // The new variable is the largest miss. A point that met the rows would have the objective 0.
    let miss = program.objective.len();
    program.objective.push(-1.0);
    let sides = given.equalities.iter().map(|row| (row, -1.0));
    let sides = sides.chain(given.equalities.iter().chain(&given.inequalities).map(|row| (row, 1.0)));
    for ((form, limit), side) in sides {
        let form = form.iter().map(|&(variable, factor)| (variable, side * factor)).chain([(miss, -1.0)]);
        program.inequalities.push((form.collect(), side * limit));
    }
    let Ok(Some(optimum)) = program.solve() else { return false };
    let rows = || program.equalities.iter().chain(&program.inequalities);
    let size = |(form, limit): &(Form, f64)| limit.abs() + form.iter().map(|(_, x)| x.abs()).sum::<f64>();
    let total: f64 = rows().zip(&optimum.multipliers).map(|(row, y)| size(row) * y.abs()).sum();
    let operations = (rows().count() + program.objective.len() + 100) as f64;
    program.upper_bound(&optimum) + f64::EPSILON * operations * (1.0 + total) < 0.0
}

fn has_only_full_correlators(expression: &Expression) -> bool {
    let is_uniform = |term: &[Option<_>]| term.iter().all(|letter| letter.is_some() == term[0].is_some());
    expression.scenario().is_binary() && expression.stored_terms().all(|(term, _)| is_uniform(term))
}

/// The form divided by its largest factor, and that factor.
fn normalised(form: Form) -> Result<(Form, f64)> {
    let scale = form.iter().map(|(_, factor)| factor.abs()).reduce(f64::max).filter(|&size| size > 0.0);
    let scale = scale.unwrap_or(1.0);
    if !scale.is_finite() {
        return Err(Error::TooLarge("a coefficient is too large for floating point".into()));
    }
    Ok((form.into_iter().map(|(variable, factor)| (variable, factor / scale)).collect(), scale))
}

/// A simple fraction within the solver's uncertainty if there is one, since vertices usually give one.
fn simplest_near(value: f64, uncertainty: f64) -> f64 {
    let mut fractions =
        (1..=100).map(|denominator| (value * f64::from(denominator)).round() / f64::from(denominator));
    fractions.find(|fraction| (fraction - value).abs() <= uncertainty).unwrap_or(value)
}
