//! A fidelity that no method can prove more than, because an explicit strategy has no more.
//!
//! A deterministic strategy needs only a product state, from which local channels get the trivial
//! fidelity at most. If one party alone is deterministic, the state is a product across that cut, and
//! they get the target's largest Schmidt weight there at most. If one party has only k levels, they get the
//! sum of the k largest at most. Mixing any of these with the ideal strategy gives a straight line to the
//! fidelity 1, and the ceiling is the lower edge of all such mixtures. Under side constraints only strategies
//! that meet them are mixed. All of this is numerical.

use std::f64::consts::FRAC_1_SQRT_2;

use bellspec_exact::GhzForm;

use crate::strategy::structure::{Compact, Structure};
use crate::strategy::value_in_dimensions;
use crate::{Expression, Ideal, Party, Scenario, SeeSawOptions, Spec, Surd, see_saw};

/// A party with more deterministic strategies than this does not have them tried.
const MOST_STRATEGIES: usize = 9;

/// The most levels that a party is cut down to.
const MOST_LEVELS: usize = 7;

/// The restarts of a see-saw with one party cut down, where the ranks of the measurements must be found too.
const QUDIT_RESTARTS: usize = 16;

/// The restarts of any other see-saw. Any strategy that it finds gives a true ceiling.
const RESTARTS: usize = 2;

pub(super) struct Ceiling {
    sign: f64,
    /// Strategies as (oriented Bell value less the constant, the most fidelity that they hold).
    corners: Vec<(f64, f64)>,
}

impl Ceiling {
    /// The ceiling, or the reason why there is none.
    pub fn new(spec: &Spec, ideal: &Ideal) -> Result<Self, String> {
        if let Some(missed) = ideal.first_missed(spec).map_err(|error| error.to_string())? {
            return Err(format!("the target and its measurements do not meet the side constraint {missed}"));
        }
        let (sign, expression) = (spec.sense().sign(), spec.oriented().without_constant());
        let mut corners = vec![(sign * ideal.excess(), 1.0)];
        let local = spec.best_local_model().ok().flatten();
        let local = local.map(|model| (model.value() - &spec.expression().constant()).to_f64());
        corners.extend(local.map(|excess| (sign * excess, ideal.trivial_fidelity())));
        if !spec.constraints().is_empty() {
            let none = "no local model is known that meets the side constraints, to mix with the target";
            return local.map(|_| Self { sign, corners }).ok_or_else(|| none.into());
        }
        if let Some(form) = GhzForm::of(&expression).filter(|_| ideal.is_qubits()) {
            // A deterministic party turns its A + iA′ into a number, and the others make up for its phase.
            let weights = spec.scenario().parties().map(|party| ideal.schmidt_weights(party)[0]);
            corners.push((form.maximum() * FRAC_1_SQRT_2, weights.fold(1.0, f64::min)));
            return Ok(Self { sign, corners });
        }
        if let Some(Structure { state: Compact::Graph(graph), axes }) = ideal.structure() {
            let value =
                graph.with_one_party_measured(&expression, axes).ok().filter(|value| value.is_finite());
            corners.extend(value.map(|value| (value, 0.5)));
        }
        if !ideal.is_written_out() {
            return Ok(Self { sign, corners });
        }
        // With two parties either one makes the same cut, and a deterministic one makes a deterministic strategy.
        let (scenario, dimensions) = (spec.scenario(), ideal.dimensions());
        let many = scenario.party_count() > 2;
        for party in scenario.parties().take(if many && !expression.is_symmetric() { usize::MAX } else { 1 })
        {
            let weights = ideal.schmidt_weights(party);
            let held = |levels: usize| weights[..levels].iter().sum::<f64>().min(1.0);
            let strategies = if many { deterministic_strategies(scenario, party) } else { Vec::new() };
            let values = strategies
                .iter()
                .filter_map(|outcomes| best_without(&expression, party, outcomes, dimensions));
            corners.extend(values.map(|value| (value, held(1))));
            for levels in 2..weights.len().min(MOST_LEVELS + 1) {
                let mut cut = dimensions.to_vec();
                cut[party.0] = levels;
                corners.extend(
                    value_in_dimensions(&expression, cut, QUDIT_RESTARTS).map(|value| (value, held(levels))),
                );
            }
        }
        Ok(Self { sign, corners })
    }

    /// The ceiling at a Bell value less the expression's constant.
    pub fn at(&self, excess: f64) -> f64 {
        let value = self.sign * excess;
        let pairs = self.corners.iter().flat_map(|low| self.corners.iter().map(move |high| (low, high)));
        let mixtures = pairs.filter(|(_, high)| high.0 >= value).map(|(low, high)| match low.0 < value {
            true => low.1 + (high.1 - low.1) * (value - low.0) / (high.0 - low.0),
            false => low.1,
        });
        mixtures.fold(1.0, f64::min)
    }
}

/// Each way for a party to give one outcome to each of its settings, or none if there are too many.
fn deterministic_strategies(scenario: &Scenario, party: Party) -> Vec<Vec<usize>> {
    let longer = |lists: Vec<Vec<usize>>, setting| {
        let outcomes = 0..scenario.outcomes(party, setting);
        let lists: Vec<_> =
            outcomes.flat_map(|a| lists.iter().map(move |list| [list.as_slice(), &[a]].concat())).collect();
        (lists.len() <= MOST_STRATEGIES).then_some(lists)
    };
    scenario.settings(party).try_fold(vec![Vec::new()], longer).unwrap_or_default()
}

/// The best value that the others reach when a party gives these outcomes.
fn best_without(
    expression: &Expression,
    party: Party,
    outcomes: &[usize],
    dimensions: &[usize],
) -> Option<f64> {
    let scenario = expression.scenario();
    let mut shape = scenario.shape();
    shape.remove(party.0);
    let others = Scenario::new(&shape).ok()?;
    let answered = |term: &crate::Term, place: usize, value: &Surd| {
        let mut rest = term.clone();
        let answer = |letter: crate::Letter| {
            scenario.letter_value(party, letter, outcomes[usize::from(letter.setting.0)])
        };
        let factor = i64::from(rest.remove(place).map_or(1, answer));
        (rest, value * &Surd::from(factor))
    };
    let rest = if expression.is_symmetric() {
        let orbits = expression.stored_terms().flat_map(|(term, value)| {
            let distinct = (0..term.len()).filter(|&place| place == 0 || term[place] != term[place - 1]);
            distinct.map(move |place| answered(term, place, value))
        });
        Expression::symmetric(others, orbits)
    } else {
        Expression::new(others, expression.stored_terms().map(|(term, value)| answered(term, party.0, value)))
    };
    let spec = Spec::new(rest.ok()?, crate::Sense::Maximise).ok()?;
    let options = SeeSawOptions::default().dimension(*dimensions.iter().max()?).restarts(RESTARTS);
    see_saw(&spec, &options).ok().map(|found| found.value())
}
