//! Linear data as the fidelity program takes them: an interval for each of some products, and some sums.
//!
//! A symmetry may exchange products whose intervals match. It must fix each sum by itself.

use std::collections::BTreeMap;

use num_traits::{One, Zero};

use super::Correlators;
use crate::linear_data::Row;
use crate::{Constraint, Expression, Relation, Result, Surd, Term};

pub(super) struct Region {
    /// The centre and the radius of each product's interval.
    pub products: BTreeMap<Term, (Surd, Surd)>,
    pub sums: Vec<Row>,
    /// An expression that has all the symmetry of the centres.
    pub centres: Expression,
    /// For each radius, the products that have it.
    pub supports: Vec<Expression>,
}

impl Region {
    pub fn of(correlators: &Correlators) -> Result<Self> {
        let scenario = correlators.known.scenario();
        let exact = correlators.all()?.into_iter().map(|(term, mean)| (term, (mean, Surd::zero())));
        let (mut products, mut sums): (BTreeMap<_, _>, Vec<Row>) = (exact.collect(), Vec::new());
        let mut ends = BTreeMap::<Term, Row>::new();
        for row in correlators.further_rows() {
            let Some((term, row)) = row.about_its_term().filter(|(term, _)| !products.contains_key(term))
            else {
                sums.push(row.clone());
                continue;
            };
            // The two ends of an interval may come from two lines.
            let known = ends.entry(term).or_insert_with(|| row.clone());
            match (known.lower.clone().max(row.lower.clone()), known.upper.clone().min(row.upper.clone())) {
                (lower, upper) if lower <= upper => (known.lower, known.upper) = (lower, upper),
                _ => sums.push(row.clone()),
            }
        }
        products
            .extend(ends.into_iter().map(|(term, row)| (term, (row.centre(), &row.upper - &row.centre()))));
        let mut by_radius = BTreeMap::<&Surd, Vec<(Term, Surd)>>::new();
        for (term, (_, radius)) in &products {
            by_radius.entry(radius).or_default().push((term.clone(), Surd::one()));
        }
        let supports = by_radius.into_values().map(|terms| Expression::new(scenario.clone(), terms));
        let supports = supports.collect::<Result<Vec<_>, _>>()?;
        let centres = products.iter().map(|(term, (centre, _))| (term.clone(), centre.clone()));
        let centres = Expression::new(scenario.clone(), centres)?;
        let centres = match (centres.reach().is_zero(), sums.first(), supports.first()) {
            (true, Some(sum), _) => sum.expression.clone(),
            (true, None, Some(support)) => support.clone(),
            _ => centres,
        };
        Ok(Self { products, sums, centres, supports })
    }

    /// The sums as side constraints, for the search for a symmetry. Only their expressions count there.
    pub fn fixed_sums(&self) -> impl Iterator<Item = Constraint> {
        let fixed = |sum: &Row| Constraint { expression: sum.expression.clone(), relation: Relation::Zero };
        self.sums.iter().map(fixed)
    }

    /// The [centres](Self::centres) less their constant, and their least value.
    pub fn any_expression(&self) -> Result<(Expression, Surd)> {
        match self.sums.first().is_some_and(|sum| sum.expression == self.centres) {
            true => self.combined(Vec::new(), &[Surd::one()]),
            false => {
                let terms = self.centres.expanded_terms()?.into_iter();
                self.combined(terms.map(|(term, value)| (term, value.clone())).collect(), &[])
            }
        }
    }

    /// The expression with these weights on products and on the sums, less its constant, and its least value.
    pub fn combined(&self, on_products: Vec<(Term, Surd)>, on_sums: &[Surd]) -> Result<(Expression, Surd)> {
        let least_of_product = |(term, weight): &(Term, Surd)| {
            let (centre, radius) = &self.products[term];
            weight * centre - &weight.abs() * radius
        };
        let least = on_products.iter().map(least_of_product).sum::<Surd>()
            + self.sums.iter().zip(on_sums).map(|(sum, weight)| sum.least(weight)).sum();
        let scenario = self.centres.scenario();
        let products = Expression::new(scenario.clone(), on_products)?;
        let sums = on_sums.iter().cloned().zip(self.sums.iter().map(|sum| &sum.expression));
        let parts: Vec<_> = sums.chain([(Surd::one(), &products)]).collect();
        let whole = Expression::weighted_sum(scenario, &parts)?;
        Ok((whole.without_constant(), least - whole.constant()))
    }
}
