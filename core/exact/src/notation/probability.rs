//! Expressions to and from correlators and probabilities as Rust values.

use num_traits::One;

use crate::language::operator::{Operator, OperatorSum, Products, reading_order, substitute};
use crate::language::{Meter, counted};
use crate::{Budget, Expression, Party, Scenario, Setting, SpecError, Surd};

/// A joint or marginal event: for each party a setting with its outcome, or `None` if it is left out.
pub type Event = Vec<Option<(Setting, usize)>>;

impl Expression {
    /// Σ c·⟨correlator⟩. A correlator has for each party a setting, or `None` if it is left out.
    ///
    /// # Errors
    /// If a correlator has the wrong length, or a setting that is missing or has more than two outcomes.
    pub fn from_correlators(
        scenario: &Scenario,
        terms: impl IntoIterator<Item = (Vec<Option<Setting>>, Surd)>,
    ) -> Result<Self, SpecError> {
        let operator = |setting: Option<Setting>| setting.map_or(Operator::Identity, Operator::Observable);
        from_operators(
            scenario,
            terms.into_iter().map(|(term, value)| (term.into_iter().map(operator).collect(), value)),
        )
    }

    /// Σ c·P(event). An event that leaves out every party is the constant 1.
    ///
    /// # Errors
    /// If an event has the wrong length, or a setting or an outcome that the scenario lacks.
    pub fn from_probabilities(
        scenario: &Scenario,
        terms: impl IntoIterator<Item = (Event, Surd)>,
    ) -> Result<Self, SpecError> {
        let operator = |part: Option<(Setting, usize)>| {
            part.map_or(Operator::Identity, |(setting, outcome)| {
                Operator::Projector(setting, outcome.min(u8::MAX.into()) as u8)
            })
        };
        from_operators(
            scenario,
            terms.into_iter().map(|(event, value)| (event.into_iter().map(operator).collect(), value)),
        )
    }

    /// The coefficients that are not 0 in the Collins–Gisin basis: joint and marginal probabilities
    /// without the last outcome of any setting, and a constant.
    ///
    /// # Errors
    /// If there would be too many terms.
    pub fn collins_gisin(&self) -> Result<Vec<(Event, Surd)>, SpecError> {
        self.collins_gisin_products().map(events)
    }

    /// The coefficients that are not 0 of the joint probabilities of all parties.
    ///
    /// Many such tables agree on all no-signalling boxes. This is the one that spreads each marginal
    /// evenly over the other parties' settings, so it has every symmetry of the expression.
    ///
    /// # Errors
    /// If there would be too many terms.
    pub fn probability_table(&self) -> Result<Vec<(Event, Surd)>, SpecError> {
        self.probability_products().map(events)
    }

    pub(super) fn letter_products(&self, meter: &mut Meter) -> Result<Products, SpecError> {
        let terms = self.all_terms().map_err(SpecError::new)?;
        meter.spend((terms.len() * (2 + self.scenario().party_count() / 4)) as u64)?;
        Ok(terms
            .into_iter()
            .map(|(term, value)| (Operator::of_term(self.scenario(), &term), value.clone()))
            .collect())
    }

    /// A = 2Π₀ − 1.
    pub(super) fn collins_gisin_products(&self) -> Result<Products, SpecError> {
        let meter = &mut Meter::new(Budget::RunTime);
        substitute(self.letter_products(meter)?, self.scenario(), meter, |operator, _| match operator {
            Operator::Observable(setting) => {
                Some(vec![(Operator::Projector(setting, 0), 2.into()), (Operator::Identity, (-1).into())])
            }
            _ => None,
        })
    }

    /// A = Π₀ − Π₁, and Πₐ = (Πₐ − Σ_b Π_b / d) + 1/d, where 1 is the mean over the settings of Σ_b Π_b.
    pub(super) fn probability_products(&self) -> Result<Products, SpecError> {
        let (scenario, meter) = (self.scenario(), &mut Meter::new(Budget::RunTime));
        let share = |count: usize| Surd::fraction(1, count as i64).unwrap_or_default();
        let projectors = |party, setting, weight: Surd| {
            let outcomes = 0..scenario.outcomes(party, setting) as u8;
            outcomes.map(move |outcome| (Operator::Projector(setting, outcome), weight.clone()))
        };
        let identity = |party: Party, weight: Surd| {
            let weight = weight * share(scenario.settings(party).len());
            scenario.settings(party).flat_map(move |setting| projectors(party, setting, weight.clone()))
        };
        substitute(self.letter_products(meter)?, scenario, meter, |operator, party| {
            Some(match operator {
                Operator::Identity => identity(party, Surd::one()).collect(),
                Operator::Observable(s) => {
                    vec![(Operator::Projector(s, 0), 1.into()), (Operator::Projector(s, 1), (-1).into())]
                }
                Operator::Projector(setting, _) => {
                    let mean = share(scenario.outcomes(party, setting));
                    projectors(party, setting, -&mean)
                        .chain(identity(party, mean))
                        .chain([(operator, Surd::one())])
                        .collect()
                }
            })
        })
    }
}

pub(super) fn from_operators(
    scenario: &Scenario,
    terms: impl Iterator<Item = (Vec<Operator>, Surd)>,
) -> Result<Expression, SpecError> {
    let (mut sum, meter) = (OperatorSum::default(), &mut Meter::new(Budget::RunTime));
    for (product, value) in terms {
        if product.len() != scenario.party_count() {
            let (entries, parties) =
                (counted(product.len(), "entry"), counted(scenario.party_count(), "party"));
            return Err(SpecError::new(format!("a term has {entries}, but the scenario has {parties}")));
        }
        for (party, operator) in scenario.parties().zip(&product) {
            operator.check(scenario, party).map_err(SpecError::new)?;
        }
        meter.add(sum.products.entry(product).or_default(), &value)?;
    }
    sum.into_expression(scenario, meter)
}

pub(super) fn in_reading_order(products: Products) -> Vec<(Vec<Operator>, Surd)> {
    let mut terms = Vec::from_iter(products);
    terms.sort_by_cached_key(|(product, _)| reading_order(product));
    terms
}

fn events(products: Products) -> Vec<(Event, Surd)> {
    let part = |operator| match operator {
        Operator::Projector(setting, outcome) => Some((setting, usize::from(outcome))),
        _ => None,
    };
    in_reading_order(products)
        .into_iter()
        .map(|(product, value)| (product.into_iter().map(part).collect(), value))
        .collect()
}
