//! A spec, its local bound and its strategies as a value of `tables::Tables`.

use bellspec_exact::compiled::{Tabulated, names};
use bellspec_exact::tables::Constant;
use bellspec_exact::{
    Constraint, Expression, LocalBound, Measurement, Relation, Scenario, Sense, State, StrategyTable,
};
use proc_macro2::TokenStream;
use quote::quote;

use super::literals::{Integers, list, number, option, pair, table};
use super::program::program;

/// More terms or settings than this are packed. An inequality with a strategy table has fewer terms, so
/// the compiler can read them for its check.
const MOST_LISTED: usize = 150;

/// A larger strategy table is packed.
const MOST_LISTED_ENTRIES: usize = 512;

/// A state or a measurement whose text is longer is packed.
const LONGEST_TEXT: usize = 400;

pub fn tables(tabulated: &Tabulated) -> TokenStream {
    let spec = tabulated.spec;
    let (scenario, inequality) = (spec.scenario(), spec.expression());
    let description = spec.description();
    let outcomes = for_each_setting(&scenario.shape());
    let terms = table(inequality, inequality.stored_terms().len() <= MOST_LISTED, || expression(inequality));
    let as_written = option(spec.written_text().map(|text| quote!(#text)));
    let sense =
        if spec.sense() == Sense::Maximise { quote!(Sense::Maximise) } else { quote!(Sense::Minimise) };
    let declared_bound = option(spec.declared_bound().map(number));
    let constraints = constraints(spec.constraints());
    let state = option(spec.state().map(state));
    let measurements = option(spec.measurements().map(measurements));
    let local_bound = option(tabulated.local_bound.map(|bound| local_bound(scenario, bound)));
    let constant = constant(tabulated.constant);
    let strategies = option(tabulated.strategies.as_ref().map(|table| strategies(inequality, table)));
    let programs =
        list(tabulated.programs.iter().map(|(purpose, matrix)| program(scenario, *purpose, matrix)));
    quote! {
        Tables {
            description: #description,
            outcomes: #outcomes,
            inequality: #terms,
            as_written: #as_written,
            sense: #sense,
            declared_bound: #declared_bound,
            constraints: #constraints,
            state: #state,
            measurements: #measurements,
            local_bound: #local_bound,
            constant: #constant,
            strategies: #strategies,
            programs: #programs,
        }
    }
}

/// A number for each setting of each party.
fn for_each_setting(numbers: &Vec<Vec<usize>>) -> TokenStream {
    table(numbers, numbers.iter().map(Vec::len).sum::<usize>() <= MOST_LISTED, || numbers.tokens())
}

fn expression(expression: &Expression) -> TokenStream {
    let name = |term| names::term(expression.scenario(), term, expression.is_symmetric());
    let terms = list(expression.stored_terms().map(|(term, value)| pair(name(term), number(value))));
    if expression.is_symmetric() { quote!(SymmetricTerms(#terms)) } else { quote!(Terms(#terms)) }
}

fn constraints(constraints: &[Constraint]) -> TokenStream {
    let listed = |given: &Constraint| match given.relation {
        Relation::Zero => pair(expression(&given.expression), quote!(Relation::Zero)),
        Relation::NonNegative => pair(expression(&given.expression), quote!(Relation::NonNegative)),
    };
    let terms: usize = constraints.iter().map(|given| given.expression.stored_terms().len()).sum();
    table(&constraints.to_vec(), terms <= MOST_LISTED, || list(constraints.iter().map(listed)))
}

fn state(state: &State) -> TokenStream {
    let text = state.to_string();
    // A state may print in a tidier form than it has, and the spec must come back exactly.
    let is_readable = text.len() <= LONGEST_TEXT && State::parse(&text).as_ref() == Ok(state);
    table(state, is_readable, || quote!(#text))
}

fn measurements(measurements: &[Vec<Measurement>]) -> TokenStream {
    let reads_back = |measurement: &Measurement| {
        let text = measurement.to_string();
        text.len() <= LONGEST_TEXT && Measurement::parse(&text).as_ref() == Ok(measurement)
    };
    let mut all = measurements.iter().flatten();
    let is_readable = all.clone().count() <= MOST_LISTED && all.all(reads_back);
    let of_party = |own: &Vec<Measurement>| list(own.iter().map(Measurement::to_string));
    table(&measurements.to_vec(), is_readable, || list(measurements.iter().map(of_party)))
}

fn local_bound(scenario: &Scenario, bound: &LocalBound) -> TokenStream {
    let of_party =
        |party| scenario.settings(party).map(|setting| bound.strategy().outcome(party, setting)).collect();
    let (value, strategy) =
        (number(bound.value()), for_each_setting(&scenario.parties().map(of_party).collect()));
    quote!(LocalBound { value: #value, strategy: #strategy })
}

fn constant(constant: Constant) -> TokenStream {
    match constant {
        Constant::Exactly(numerator, denominator) => {
            let (numerator, denominator) = (numerator.tokens(), denominator.tokens());
            quote!(Exactly(#numerator, #denominator))
        }
        Constant::Irrational => quote!(Irrational),
        Constant::TooManyDigits => quote!(TooManyDigits),
        Constant::NoLocalModel => quote!(NoLocalModel),
        Constant::NotSearched => quote!(NotSearched),
    }
}

fn strategies(inequality: &Expression, strategies: &StrategyTable) -> TokenStream {
    let name = |term| names::term(inequality.scenario(), term, inequality.is_symmetric());
    let columns = list(strategies.columns().iter().map(name));
    let entries: Vec<i64> = strategies.rows().flatten().copied().collect();
    let rows = table(&entries, entries.len() <= MOST_LISTED_ENTRIES, || {
        list(strategies.rows().map(Integers::tokens))
    });
    quote!(Strategies { columns: #columns, rows: #rows })
}
