//! A spec from its tables. A result of `None` means that they are not what the macro writes.

use super::names::read_term;
use super::packing::{read_table, unpack};
use super::programs::CompiledPrograms;
use crate::expression::sorted;
use crate::tables::{self, List, Number, Sqrt, Table, Tables};
use crate::{
    ConstFraction, Constraint, Expression, LocalBound, Measurement, Scenario, Spec, State, Strategy,
    StrategyTable, Surd,
};

impl Tables {
    pub(super) fn to_spec(self) -> Option<Spec> {
        let scenario = Scenario::new(&nested(self.outcomes)?).ok()?;
        let inequality = read_table(self.inequality, |terms| expression(&scenario, terms))?;
        let constraint =
            |&(terms, relation)| Some(Constraint { expression: expression(&scenario, terms)?, relation });
        let constraints = read_table(self.constraints, |list| list.iter().map(constraint).collect())?;
        let mut spec = Spec::new(inequality, self.sense).ok()?.with_description(self.description);
        spec = spec.with_constraints(constraints).ok()?;
        let written = self.as_written.and_then(|text| crate::language::parse_products(text, &scenario).ok());
        spec = spec.with_written(written.map(Into::into));
        if let Some(bound) = self.declared_bound {
            spec = spec.with_declared_bound(number(bound)?).ok()?;
        }
        if let Some(state) = self.state {
            spec = spec.with_state(read_table(state, |text| State::parse(text).ok())?).ok()?;
        }
        if let Some(table) = self.measurements {
            let of_party =
                |list: &List<&str>| list.iter().map(|text| Measurement::parse(text).ok()).collect();
            spec = spec
                .with_measurements(read_table(table, |lists| lists.iter().map(of_party).collect())?)
                .ok()?;
        }
        if let Some(bound) = self.local_bound {
            let (value, strategy) = (number(bound.value)?, Strategy::new(&scenario, nested(bound.strategy)?));
            spec.0.local_bound.get_or_init(|| Ok(LocalBound { value, strategy }));
        }
        if let Some(strategies) = self.strategies {
            let table = strategy_table(spec.expression(), strategies)?;
            spec.0.strategy_table.get_or_init(|| Ok(table));
        }
        Some(spec.with_programs(CompiledPrograms::new(self.programs)))
    }
}

fn nested<T: Clone + super::packing::Pack>(table: Table<List<List<T>>>) -> Option<Vec<Vec<T>>> {
    read_table(table, |lists| Some(lists.iter().map(|list| list.to_vec()).collect()))
}

fn number(written: Number) -> Option<Surd> {
    match written {
        Number::Integer(integer) => Some(ConstFraction::new(integer, 1).into()),
        Number::Fraction(numerator, denominator) => Some(ConstFraction::new(numerator, denominator).into()),
        Number::Sum(terms) => {
            let term =
                |&(factor, Sqrt(radicand))| Some((u128::into(radicand), number(factor)?.to_rational()?));
            Some(Surd::from_terms(terms.iter().map(term).collect::<Option<Vec<_>>>()?))
        }
        Number::Large(bytes) => unpack(bytes),
    }
}

fn expression(scenario: &Scenario, written: tables::Expression) -> Option<Expression> {
    let (tables::Terms(list) | tables::SymmetricTerms(list)) = written;
    let term = |&(name, coefficient)| Some((read_term(scenario, name)?, number(coefficient)?));
    let terms = list.iter().map(term).collect::<Option<Vec<_>>>()?;
    match written {
        tables::Terms(_) => Expression::new(scenario.clone(), terms).ok(),
        tables::SymmetricTerms(_) => Expression::symmetric(scenario.clone(), terms).ok(),
    }
}

fn strategy_table(inequality: &Expression, written: tables::Strategies) -> Option<StrategyTable> {
    let column = |name: &&str| {
        let term = read_term(inequality.scenario(), name)?;
        Some(if inequality.is_symmetric() { sorted(&term) } else { term })
    };
    let columns = written.columns.iter().map(column).collect::<Option<_>>()?;
    Some(StrategyTable { columns, entries: read_table(written.rows, |rows| Some(rows.concat()))? })
}
