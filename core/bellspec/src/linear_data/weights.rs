//! The weights with which linear data say the most about a given expression.

use std::collections::BTreeMap;

use num_traits::One;

use super::{LinearData, Row};
use crate::bound::nearest_decimal;
use crate::linear::{Form, LinearProgram};
use crate::{Expression, Result, Surd, Term};

/// A small price on every weight, which keeps them bounded where rows repeat one another.
const PRICE: f64 = 1e-10;
const DECIMALS: u32 = 10;

/// Weights yₖ and a number with B ≥ Σ yₖEₖ + rest for every behaviour.
pub(crate) struct Cover {
    pub weights: Vec<Surd>,
    pub rest: Surd,
}

impl LinearData {
    /// The cover of B that proves the highest value, unless the rows do not add up to B.
    pub fn best_cover(&self, expression: &Expression) -> Result<Option<Cover>> {
        self.cover(expression, |row| {
            let constant = row.expression.constant();
            [(&row.lower - &constant).to_f64(), (&constant - &row.upper).to_f64()]
        })
    }

    /// The cover of B with the least sum of errors and widths. It does not depend on the means.
    pub fn surest_cover(&self, expression: &Expression) -> Result<Option<Cover>> {
        self.cover(expression, |row| [-row.error.unwrap_or(0.0) - (&row.upper - &row.lower).to_f64(); 2])
    }

    /// `gains` are those of a positive and of a negative unit of a row's weight.
    fn cover(&self, expression: &Expression, gains: impl Fn(&Row) -> [f64; 2]) -> Result<Option<Cover>> {
        let mut equations = BTreeMap::<Term, (Form, f64)>::new();
        let mut program = LinearProgram::maximising(Vec::new());
        for (place, row) in self.rows.iter().enumerate() {
            program.objective.extend(gains(row).map(|gain| gain - PRICE));
            program.inequalities.extend([0, 1].map(|side| (vec![(2 * place + side, -1.0)], 0.0)));
            for (term, value) in row.expression.without_constant().expanded_terms()? {
                let form = &mut equations.entry(term).or_default().0;
                form.extend([(2 * place, value.to_f64()), (2 * place + 1, -value.to_f64())]);
            }
        }
        let varying = expression.without_constant();
        let terms = varying.expanded_terms()?;
        let largest = terms.iter().map(|(_, value)| value.abs()).max().unwrap_or_else(Surd::one);
        for (term, value) in terms {
            let Some(equation) = equations.get_mut(&term) else { return Ok(None) };
            equation.1 = value.to_f64() / largest.to_f64();
        }
        program.equalities = equations.into_values().collect();
        // Data that contradict one another make the program unbounded, and give no value.
        let Ok(Some(optimum)) = program.solve() else { return Ok(None) };
        let weight = |sides: &[f64]| &nearest_decimal(sides[0] - sides[1], DECIMALS) * &largest;
        let weights: Vec<_> = optimum.point.chunks(2).map(weight).collect();
        let parts = [(Surd::one(), expression), (-Surd::one(), &self.combined(&weights)?)];
        let left = Expression::weighted_sum(&self.scenario, &parts)?;
        Ok(Some(Cover { weights, rest: left.constant() - left.reach() }))
    }
}
