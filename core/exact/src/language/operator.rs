//! Products of observables and projectors, and their change of basis one party at a time.
//!
//! With two outcomes Π₀ = (1 + A)/2 and Π₁ = (1 − A)/2. With more, the last projector is 1 minus the others.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_rational::BigRational;
use num_traits::Zero;

use super::error::counted;
use super::limits::Meter;
use crate::expression::{all_alike, arrangement_count, sorted};
use crate::{Expression, ExpressionError, Letter, Party, Scenario, Setting, SpecError, Surd, Term};

/// One party's factor in a product.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Operator {
    /// The party is left out.
    Identity,
    /// The ±1 outcome of a setting.
    Observable(Setting),
    /// The event that a setting gives an outcome.
    Projector(Setting, u8),
}

/// Products with one operator for each party, and their coefficients.
pub(crate) type Products = BTreeMap<Vec<Operator>, Surd>;

/// An expression before it is put in the basis of letters.
#[derive(Clone, Debug, Default)]
pub(crate) struct OperatorSum {
    pub products: Products,
    /// Each of these stands for the sum of its distinct arrangements.
    pub orbits: Products,
}

impl Operator {
    /// The setting that is measured, if any is.
    pub fn setting(self) -> Option<Setting> {
        match self {
            Self::Identity => None,
            Self::Observable(setting) | Self::Projector(setting, _) => Some(setting),
        }
    }

    /// The factors of a product of letters.
    pub fn of_term(scenario: &Scenario, term: &[Option<Letter>]) -> Vec<Self> {
        let operator = |(party, letter): (Party, &Option<Letter>)| match *letter {
            None => Self::Identity,
            Some(letter) if scenario.outcomes(party, letter.setting) == 2 => Self::Observable(letter.setting),
            Some(letter) => Self::Projector(letter.setting, letter.outcome),
        };
        scenario.parties().zip(term).map(operator).collect()
    }

    /// Says why the party has no such operator, if it has not.
    pub fn check(self, scenario: &Scenario, party: Party) -> Result<(), String> {
        let (Some(setting), settings) = (self.setting(), scenario.settings(party).len()) else {
            return Ok(());
        };
        if usize::from(setting.0) >= settings {
            return Err(format!(
                "there is no {party}{setting}: party {party} has {}",
                counted(settings, "setting")
            ));
        }
        match (self, scenario.outcomes(party, setting)) {
            (Self::Observable(_), outcomes @ 3..) => Err(format!(
                "{party}{setting} has {outcomes} outcomes, so it is no ±1 observable: use probabilities, as in \
                 P({party}{setting}=0)"
            )),
            (Self::Projector(_, outcome), outcomes) if usize::from(outcome) >= outcomes => Err(format!(
                "{party}{setting} has no outcome {outcome}: its {outcomes} outcomes count from 0. If there are \
                 more, state `outcomes: {};`",
                outcome + 1
            )),
            _ => Ok(()),
        }
    }

    /// The operator as a sum of letters and the identity, or `None` if it is one of them.
    fn in_letters(self, scenario: &Scenario, party: Party) -> Option<Vec<(Self, Surd)>> {
        let Self::Projector(setting, outcome) = self else { return None };
        let last = scenario.outcomes(party, setting) as u8 - 1;
        if last == 1 {
            let half = |sign| Surd::fraction(sign, 2).unwrap_or_default();
            return Some(vec![
                (Self::Identity, half(1)),
                (Self::Observable(setting), half(1 - 2 * i64::from(outcome))),
            ]);
        }
        let others = (0..last).map(|other| (Self::Projector(setting, other), Surd::from(-1)));
        (outcome == last).then(|| others.chain([(Self::Identity, Surd::from(1))]).collect())
    }

    /// The letter of an operator that is one, or `None` for the identity.
    pub fn letter(self) -> Option<Letter> {
        let outcome = if let Self::Projector(_, outcome) = self { outcome } else { 0 };
        self.setting().map(|setting| Letter { setting, outcome })
    }
}

impl OperatorSum {
    /// The sum, if it holds a probability. Any other is as its letters say.
    pub fn if_it_has_events(&self) -> Option<Arc<Self>> {
        self.products
            .keys()
            .chain(self.orbits.keys())
            .any(|product| has_events(product))
            .then(|| Arc::new(self.clone()))
    }

    /// The expression, for operators that the scenario is known to have.
    pub fn into_expression(self, scenario: &Scenario, meter: &mut Meter) -> Result<Expression, SpecError> {
        let mut terms = in_letters(self.products, scenario, meter)?;
        if self.orbits.is_empty() {
            return Expression::new(scenario.clone(), terms).map_err(SpecError::new);
        }
        if !all_alike(scenario) {
            return Err(SpecError::new(ExpressionError::UnlikeParties));
        }
        let mut orbits = orbits_in_letters(self.orbits, scenario, meter)?;
        if terms.iter().all(|(term, _)| term.iter().all(Option::is_none)) {
            orbits.append(&mut terms);
            return Expression::symmetric(scenario.clone(), orbits).map_err(SpecError::new);
        }
        for (orbit, _) in &orbits {
            let steps = arrangement_count(&sorted(orbit)) * (2 + orbit.len() / 4);
            meter.spend(u64::try_from(steps).unwrap_or(u64::MAX))?;
        }
        let symmetric = Expression::symmetric(scenario.clone(), orbits).map_err(SpecError::new)?;
        let expanded = symmetric.expanded_terms().map_err(SpecError::new)?;
        terms.extend(expanded.into_iter().map(|(term, value)| (term, value.clone())));
        Expression::new(scenario.clone(), terms).map_err(SpecError::new)
    }
}

fn has_events(product: &[Operator]) -> bool {
    product.iter().any(|factor| matches!(factor, Operator::Projector(..)))
}

fn in_letters(
    products: Products,
    scenario: &Scenario,
    meter: &mut Meter,
) -> Result<Vec<(Term, Surd)>, SpecError> {
    let letters = match products.keys().any(|product| has_events(product)) {
        true => {
            substitute(products, scenario, meter, |operator, party| operator.in_letters(scenario, party))?
        }
        false => products,
    };
    Ok(letters
        .into_iter()
        .map(|(term, value)| (term.into_iter().map(Operator::letter).collect(), value))
        .collect())
}

/// An orbit's sum is its size times the mean of one member over all permutations, and that mean is linear.
fn orbits_in_letters(
    orbits: Products,
    scenario: &Scenario,
    meter: &mut Meter,
) -> Result<Vec<(Term, Surd)>, SpecError> {
    let mut terms = Vec::new();
    for (orbit, value) in orbits {
        if !has_events(&orbit) {
            terms.push((orbit.into_iter().map(Operator::letter).collect(), value));
            continue;
        }
        let size = arrangement_count(&sorted(&orbit));
        for (term, value) in in_letters([(orbit, value)].into(), scenario, meter)? {
            meter.spend(term.len() as u64 / 4)?;
            let ratio = BigRational::new(size.clone(), arrangement_count(&sorted(&term)));
            terms.push((term, meter.multiply(&value, &ratio.into())?));
        }
    }
    Ok(terms)
}

/// Replaces each operator by the sum that `rule` gives for it, if any. Merging equal products after each
/// party keeps a full table from growing exponentially on the way.
pub(crate) fn substitute(
    mut products: Products,
    scenario: &Scenario,
    meter: &mut Meter,
    rule: impl Fn(Operator, Party) -> Option<Vec<(Operator, Surd)>>,
) -> Result<Products, SpecError> {
    for party in scenario.parties() {
        let mut images = BTreeMap::new();
        let changes = |product: &Vec<Operator>, _: &mut Surd| {
            images.entry(product[party.0]).or_insert_with(|| rule(product[party.0], party)).is_some()
        };
        let changing: Vec<_> = products.extract_if(.., changes).collect();
        for (mut product, value) in changing {
            for (operator, factor) in images[&product[party.0]].iter().flatten() {
                product[party.0] = *operator;
                meter.spend(product.len() as u64 / 16)?;
                let part = meter.multiply(&value, factor)?;
                meter.add(products.entry(product.clone()).or_default(), &part)?;
            }
        }
        products.retain(|_, value| !value.is_zero());
    }
    Ok(products)
}

/// A product as a spec writes it: `A1*B2`, `P(A1=0, B2=1)` or `A1*P(B2=1)`. The identity is empty.
pub(crate) fn product_text(product: &[Operator]) -> String {
    let (mut factors, mut events) = (Vec::new(), Vec::new());
    for (party, operator) in (0..).map(Party).zip(product) {
        match operator {
            Operator::Identity => {}
            Operator::Observable(setting) => factors.push(format!("{party}{setting}")),
            Operator::Projector(setting, outcome) => events.push(format!("{party}{setting}={outcome}")),
        }
    }
    if !events.is_empty() {
        factors.push(format!("P({})", events.join(", ")));
    }
    factors.join("*")
}

/// Sorts products as papers list them: by the number of parties, the parties, their settings and their
/// outcomes, with the constant last.
pub(crate) fn reading_order(product: &[Operator]) -> impl Ord + use<> {
    let active = product.iter().copied().enumerate().filter(|(_, operator)| *operator != Operator::Identity);
    let (parties, operators): (Vec<_>, Vec<_>) = active.unzip();
    let settings: Vec<_> = operators.iter().map(|operator| operator.setting()).collect();
    (parties.is_empty(), parties.len(), parties, settings, operators)
}
