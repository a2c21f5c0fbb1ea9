//! From statements to a spec: the scenario that they imply, and the checks that span several of them.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use num_traits::Zero;

use super::error::{Span, SpecError, SpecWarning, counted};
use super::formula::{Formula, Symbol};
use super::lines::lines;
use super::operator::{Operator, OperatorSum};
use super::parser::{Parsed, Parser};
use super::statements::{Outcomes, PerParty, Statements};
use crate::{BareTarget, Constraint, Expression, Measurement, Party, Scenario, Setting, Spec};

impl Parser<'_> {
    /// The spec, with the `earlier` warnings before its own.
    pub fn spec(&mut self, earlier: &[SpecWarning]) -> Parsed<Spec> {
        let mut all = self.statements()?;
        let Some((inequality, span)) = all.inequality.take() else {
            return Err(SpecError::new(
                "a spec needs an inequality, as in `inequality: A1*B1 + A2*B2 <= 2;`",
            ));
        };
        let place = |span: &Span| {
            let span = span.clone();
            move |error: SpecError| error.or_at(Some(span))
        };
        let symmetric =
            has_orbits(&inequality.formula) || all.given.iter().any(|((formula, _), _)| has_orbits(formula));
        let scenario = self.scenario(&all, symmetric).map_err(place(&span))?;
        let sum = self.operator_sum(inequality.formula, &scenario).map_err(place(&span))?;
        let written = sum.if_it_has_events();
        let expression = sum.into_expression(&scenario, &mut self.meter).map_err(place(&span))?;
        let mut spec = Spec::new(expression, inequality.sense).map_err(place(&span))?.with_written(written);
        let bound_span = inequality.bound.as_ref().map(|(_, span)| span.clone());
        if let Some((bound, _)) = inequality.bound {
            spec = spec.with_declared_bound(bound)?;
        }
        let warnings = [earlier, &self.warnings(&all, &scenario, symmetric)].concat();
        let mut constraints = Vec::new();
        for ((formula, relation), span) in all.given {
            let expression = self.expression(formula, &scenario).map_err(place(&span))?;
            constraints.push(Constraint { expression, relation });
        }
        spec = spec.with_constraints(constraints)?;
        if let Some((state, span)) = all.state {
            spec = spec.with_state(state).map_err(place(&span))?;
        }
        if let Some((lists, span)) = all.measurements {
            let lists = measurements(&lists, &scenario).map_err(place(&span))?;
            spec = spec.with_measurements(lists).map_err(place(&span))?;
        }
        Ok(spec.with_description(&leading_comments(self.text)).with_origin(bound_span, warnings))
    }

    /// The statements, if they are well formed and have a state but no inequality.
    pub fn bare_target(&mut self) -> Parsed<Option<BareTarget>> {
        let Some(mut all) = self.statements().ok().filter(|all| all.inequality.is_none()) else {
            return Ok(None);
        };
        let Some((state, span)) = all.state.take() else { return Ok(None) };
        let at_state = |error: SpecError| error.or_at(Some(span.clone()));
        let is_open = all.settings.is_none()
            && all.outcomes.is_none()
            && all.measurements.is_none()
            && all.given.is_empty();
        all.parties.get_or_insert((state.qubits(), span.clone()));
        let mut shape = self.scenario(&all, true).map_err(at_state)?.shape();
        for (party, outcomes) in (0..).map(Party).zip(&mut shape) {
            let is_stated = all.settings.as_ref().is_some_and(|(stated, _)| stated.of(party).is_some());
            let list = all.measurements.as_ref().and_then(|(lists, _)| lists.of(party)).map(|(list, _)| list);
            if !is_stated {
                outcomes.resize(list.map_or(outcomes.len().max(2), Vec::len), outcomes[0]);
            }
            let measured =
                outcomes.iter_mut().zip(list.filter(|_| all.outcomes.is_none()).into_iter().flatten());
            measured.for_each(|(count, measurement)| *count = measurement.outcomes());
        }
        let scenario = Scenario::new(&shape).map_err(|error| at_state(SpecError::new(error)))?;
        if scenario.party_count() != state.qubits() {
            let parties = counted(state.qubits(), "party");
            return Err(at_state(SpecError::new(format!(
                "the state has {parties}, and `parties` states another number"
            ))));
        }
        let mut constraints = Vec::new();
        for ((formula, relation), span) in all.given {
            let expression = self.expression(formula, &scenario).map_err(|error| error.or_at(Some(span)))?;
            constraints.push(Constraint { expression, relation });
        }
        let lists = all
            .measurements
            .map(|(lists, span)| measurements(&lists, &scenario).map_err(|e| e.or_at(Some(span))));
        let (measurements, scenario) = (lists.transpose()?, (!is_open).then_some(scenario));
        Ok(Some(BareTarget { state, scenario, measurements, constraints }))
    }

    /// The smallest scenario that holds all that is mentioned and agrees with all that is stated.
    fn scenario(&self, all: &Statements, symmetric: bool) -> Parsed<Scenario> {
        let mut shape = Vec::new();
        let last_of_all = self.mentions.keys().filter_map(|(_, operator)| operator.setting()).max();
        for party in (0..self.party_count(all, symmetric)?).map(Party) {
            let last = if symmetric { last_of_all } else { self.used_by(party).map(|(own, _)| own).max() };
            let used = last.map_or(1, |last| usize::from(last.0) + 1);
            let used = used.max(if self.symmetric_rows.is_empty() { 1 } else { 2 });
            let settings =
                all.settings.as_ref().and_then(|(stated, _)| stated.of(party)).map(|entry| entry.0);
            shape.push(match all.outcomes.as_ref().and_then(|(stated, _)| stated.of(party)) {
                None => vec![2; settings.unwrap_or(used)],
                Some((Outcomes::Uniform(count), _)) => vec![*count; settings.unwrap_or(used)],
                Some((Outcomes::BySetting(list), _)) if settings.is_none_or(|n| n == list.len()) => {
                    list.clone()
                }
                Some((_, span)) => {
                    let message =
                        format!("`settings` gives party {party} another number of settings than this list");
                    return Err(SpecError::at(span.clone(), message));
                }
            });
        }
        Scenario::new(&shape).map_err(SpecError::new)
    }

    /// The setting and the place of each of a party's mentions.
    fn used_by(&self, party: Party) -> impl Iterator<Item = (Setting, &Span)> {
        let own = self.mentions.range((party, Operator::Identity)..(Party(party.0 + 1), Operator::Identity));
        own.filter_map(|((_, operator), span)| Some((operator.setting()?, span)))
    }

    fn party_count(&self, all: &Statements, symmetric: bool) -> Parsed<usize> {
        let mut named: Vec<_> =
            self.mentions.iter().map(|(&(party, _), span)| (party, span.clone())).collect();
        named.extend(all.settings.iter().flat_map(|(stated, _)| stated.named()));
        named.extend(all.outcomes.iter().flat_map(|(stated, _)| stated.named()));
        named.sort_by_key(|(party, span)| (*party, span.start));
        let rows = self.symmetric_rows.iter().map(|(rows, _)| *rows).max();
        let count = match (&all.parties, rows, named.last()) {
            (Some((count, _)), ..) => *count,
            (None, Some(rows), _) => rows,
            (None, None, _) if symmetric => {
                return Err(SpecError::new(
                    "symmetric(...) needs the number of parties, as in `parties: 5;`",
                ));
            }
            (None, None, None) => return Err(Spec::constant_expression()),
            (None, None, Some((last, _))) => {
                let present: BTreeSet<_> = named.iter().map(|(party, _)| party.0).collect();
                let gap = (0..last.0).find(|party| !present.contains(party)).map(Party);
                let after = gap.and_then(|gap| named.iter().find(|(party, _)| *party > gap));
                if let (Some(gap), Some((party, span))) = (gap, after) {
                    let message = format!(
                        "there is a party {party} but no party {gap}: name the parties A, B, C, ... with no \
                         gap, or state `parties: {};`",
                        last.0 + 1
                    );
                    return Err(self.doubtful_e(*party).unwrap_or(SpecError::at(span.clone(), message)));
                }
                last.0 + 1
            }
        };
        if let Some((party, span)) = named.iter().find(|(party, _)| party.0 >= count) {
            return Err(self.doubtful_e(*party).unwrap_or_else(|| no_such_party(*party, count, span)));
        }
        Ok(count)
    }

    /// A remark on `2E1`, if `party` is E and nothing else speaks of it.
    fn doubtful_e(&self, party: Party) -> Option<SpecError> {
        let span = self.number_before_e.clone().filter(|_| party == Party(4) && !self.plain_e)?;
        let typed = &self.text[span.clone()];
        let (product, power) = (typed.replace('E', "*E"), typed.replace('E', "e"));
        let message = format!(
            "`{typed}` means {product}, but party E stands nowhere else: for a power of ten, write {power}"
        );
        Some(SpecError::at(span, message))
    }

    fn warnings(&self, all: &Statements, scenario: &Scenario, symmetric: bool) -> Vec<SpecWarning> {
        let mut warnings = Vec::from_iter(self.doubtful_e(Party(4)));
        if symmetric || all.settings.is_some() {
            return warnings;
        }
        for party in scenario.parties() {
            if let Some((Outcomes::BySetting(_), _)) =
                all.outcomes.as_ref().and_then(|(stated, _)| stated.of(party))
            {
                continue;
            }
            let used: Vec<_> = self.used_by(party).collect();
            let present: BTreeSet<_> = used.iter().map(|(setting, _)| *setting).collect();
            let gap = scenario.settings(party).find(|setting| !present.contains(setting));
            if let (Some(gap), Some((last, span))) = (gap, used.iter().max_by_key(|(setting, _)| *setting)) {
                let message = format!(
                    "{party}{last} is used but {party}{gap} is not: if that is meant, state `settings`"
                );
                warnings.push(SpecError::at((*span).clone(), message));
            }
        }
        warnings
    }

    /// The formula in the letters of the scenario, which must have all that was mentioned.
    pub fn expression(&mut self, formula: Formula, scenario: &Scenario) -> Parsed<Expression> {
        self.operator_sum(formula, scenario)?.into_expression(scenario, &mut self.meter)
    }

    /// The same in the products that it was written with.
    pub fn operator_sum(&mut self, formula: Formula, scenario: &Scenario) -> Parsed<OperatorSum> {
        let parties = scenario.party_count();
        for ((party, operator), span) in std::mem::take(&mut self.mentions) {
            if party.0 >= parties {
                return Err(no_such_party(party, parties, &span));
            }
            operator.check(scenario, party).map_err(|message| SpecError::at(span, message))?;
        }
        for (rows, span) in std::mem::take(&mut self.symmetric_rows) {
            let fits = |setting| Operator::Observable(Setting(setting)).check(scenario, Party(0));
            fits(0).and(fits(1)).map_err(|message| SpecError::at(span.clone(), message))?;
            if rows > parties {
                return Err(no_such_party(Party(rows - 1), parties, &span));
            }
        }
        if let Some((own, span)) = self.full_rows.drain(..).find(|(own, _)| *own != parties) {
            let (parties, needed, found) = (counted(parties, "party"), parties + 1, own + 1);
            let message =
                format!("for {parties}, symmetric full [...] needs {needed} coefficients, not {found}");
            return Err(SpecError::at(span, message));
        }
        let (mut products, mut orbits) = (Vec::new(), Vec::new());
        for (monomial, value) in formula.terms.into_iter().filter(|(_, value)| !value.is_zero()) {
            self.meter.spend(parties as u64 / 16)?;
            match monomial.symbol {
                Symbol::Orbit(mut operators) => {
                    operators.resize(parties, Operator::Identity);
                    orbits.push((operators, value));
                }
                Symbol::Product(factors) => products.push((factors, value)),
                _ => products.push((Vec::new(), value)),
            }
        }
        // This is the order of the map. It is far quicker to find before the identities are filled in.
        products.sort_by_cached_key(|(factors, _)| {
            Vec::from_iter(factors.iter().map(|&(party, operator)| (Reverse(party), operator)))
        });
        let filled = products.into_iter().map(|(factors, value)| {
            let mut product = vec![Operator::Identity; parties];
            factors.into_iter().for_each(|(party, operator)| product[party.0] = operator);
            (product, value)
        });
        Ok(OperatorSum { products: filled.collect(), orbits: orbits.into_iter().collect() })
    }
}

fn has_orbits(formula: &Formula) -> bool {
    formula.terms.keys().any(|monomial| matches!(monomial.symbol, Symbol::Orbit(_)))
}

fn no_such_party(party: Party, parties: usize, span: &Span) -> SpecError {
    SpecError::at(
        span.clone(),
        format!("there is no party {party}: the inequality has {}", counted(parties, "party")),
    )
}

/// A list for each party. Of a list for all, a party with fewer settings than others takes the start.
fn measurements(lists: &PerParty<Vec<Measurement>>, scenario: &Scenario) -> Parsed<Vec<Vec<Measurement>>> {
    if let Some((party, span)) =
        lists.named().into_iter().find(|(party, _)| party.0 >= scenario.party_count())
    {
        return Err(no_such_party(party, scenario.party_count(), &span));
    }
    let most = scenario.parties().map(|party| scenario.settings(party).len()).max();
    let list_of = |party| {
        let missing = || SpecError::new(format!("the measurements of party {party} are missing"));
        let (list, span) = lists.of(party).ok_or_else(missing)?;
        let shared = matches!(lists, PerParty::All(_)) && Some(list.len()) == most;
        let list = if shared { &list[..scenario.settings(party).len()] } else { list };
        Spec::check_measurements(scenario, party, list).map_err(|error| error.or_at(Some(span.clone())))?;
        Ok(list.to_vec())
    };
    scenario.parties().map(list_of).collect()
}

fn leading_comments(text: &str) -> String {
    let lines = lines(text.trim_start_matches('\u{FEFF}').trim_start());
    let comments = lines.map(str::trim).map_while(|line| line.strip_prefix("//").or(line.strip_prefix('#')));
    comments.map(|comment| comment.trim_start_matches('/').trim()).collect::<Vec<_>>().join("\n")
}
