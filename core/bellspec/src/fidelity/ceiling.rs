//! A fidelity that no method can prove more than, because an explicit strategy has no more.
//!
//! A deterministic strategy needs only a product state, from which local channels get the trivial
//! fidelity at most. If one party alone is deterministic, the state is a product across that cut, and
//! they get the target's largest Schmidt weight there at most. Mixing either with the ideal strategy
//! gives a straight line to the fidelity 1, and the ceiling is the lower edge of all such mixtures.
//! Under side constraints only strategies that meet them are mixed. All of this is numerical.

use crate::{Expression, Ideal, Party, Scenario, SeeSawOptions, Spec, Surd, see_saw};

/// With more settings than this, a party's 2^m deterministic strategies are not tried.
const MOST_SETTINGS: usize = 3;

/// The restarts of each see-saw. Any strategy that it finds gives a true ceiling.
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
        let parties =
            spec.scenario().parties().filter(|&party| spec.scenario().settings(party).len() <= MOST_SETTINGS);
        for party in parties.take(if expression.is_symmetric() { 1 } else { usize::MAX }) {
            let weight = ideal.schmidt_weight(party);
            // With two parties this is a deterministic strategy again.
            let strategies = if spec.scenario().party_count() > 2 {
                1 << spec.scenario().settings(party).len()
            } else {
                0
            };
            let values = (0..strategies).filter_map(|negated| best_without(&expression, party, negated));
            corners.extend(values.map(|value| (value, weight)));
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

/// The best value that the others reach when a party answers −1 on the settings in `negated`, else +1.
fn best_without(expression: &Expression, party: Party, negated: usize) -> Option<f64> {
    let scenario = expression.scenario();
    let others = scenario.parties().filter(|&other| other != party);
    let others =
        Scenario::new(&others.map(|other| vec![2; scenario.settings(other).len()]).collect::<Vec<_>>())
            .ok()?;
    let answered = |term: &crate::Term, place: usize, value: &Surd| {
        let mut rest = term.clone();
        let odd = rest.remove(place).is_some_and(|letter| negated >> letter.setting.0 & 1 == 1);
        (rest, if odd { -value } else { value.clone() })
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
    see_saw(&spec, &SeeSawOptions::default().dimension(2).restarts(RESTARTS)).ok().map(|found| found.value())
}
