//! The source that plans and simulations assume: the ideal measurements on v |ψ⟩⟨ψ| + (1 − v) 1/D, where D is the
//! product of the dimensions. Each qubit may also be depolarised: replaced by 1/2 with a chance p, which flips its
//! outcome with the chance p/2.

use rand::Rng;

use super::sampling::symmetric_means;
use super::shots::Sampler;
use super::statistics::terms_of;
use crate::{Error, Expression, Ideal, Party, Relation, Result, Scenario, Setting, Spec, Surd, Term};

/// A side constraint is broken if it is missed by this much, relative to its coefficients.
const CONSTRAINT_TOLERANCE: f64 = 1e-6;

#[derive(Clone, Copy)]
pub(super) struct NoisySource<'a> {
    pub spec: &'a Spec,
    pub ideal: &'a Ideal,
    pub visibility: f64,
    /// Each party's chance of being depolarised, or nothing.
    depolarising: &'a [f64],
}

impl<'a> NoisySource<'a> {
    pub fn new(spec: &'a Spec, ideal: &'a Ideal, visibility: f64, depolarising: &'a [f64]) -> Result<Self> {
        if !(0.0..=1.0).contains(&visibility) {
            return Err(Error::Invalid(format!(
                "the visibility lies between 0 and 1, and {visibility} does not"
            )));
        }
        let shape = ideal.projectors().iter().map(|own| own.iter().map(Vec::len).collect::<Vec<_>>());
        if !shape.eq(spec.scenario().shape()) {
            return Err(Error::Invalid("the ideal experiment is that of another spec".into()));
        }
        if !depolarising.is_empty() {
            ideal.require_qubits("depolarising noise")?;
            let parties = spec.scenario().party_count();
            if depolarising.len() != parties
                || !depolarising.iter().all(|chance| (0.0..=1.0).contains(chance))
            {
                let why = format!("it needs a chance between 0 and 1 for each of the {parties} parties");
                return Err(Error::option("depolarising", why));
            }
        }
        Ok(Self { spec, ideal, visibility, depolarising })
    }

    pub fn with_visibility(self, visibility: f64) -> Self {
        Self { visibility, ..self }
    }

    /// The probability of each list of outcomes, party A the most significant digit. `None` unless the target is
    /// written out.
    pub fn probabilities(self, settings: &[Setting]) -> Option<Vec<f64>> {
        let Self { ideal, visibility, .. } = self;
        let pure = ideal.is_written_out().then(|| ideal.probabilities(settings))?;
        let mixed = |(pure, noise): (f64, f64)| visibility * pure + (1.0 - visibility) * noise;
        let mut table: Vec<f64> =
            pure.into_iter().zip(ideal.probabilities_on_noise(settings)).map(mixed).collect();
        for (bit, chance) in self.depolarising.iter().rev().enumerate() {
            let flipped =
                |index: usize| table[index] + chance / 2.0 * (table[index ^ 1 << bit] - table[index]);
            table = (0..table.len()).map(flipped).collect();
        }
        Some(table)
    }

    /// A function that draws the outcomes of one shot at these settings.
    pub fn shots<R: Rng>(self, settings: &[Setting]) -> Result<impl FnMut(&mut R) -> Vec<u8> + use<'a, R>> {
        let (mut sampler, parties) =
            (Sampler::new(self.spec.scenario(), self.ideal, settings)?, settings.len());
        Ok(move |rng: &mut R| {
            let mut outcomes = vec![0; parties];
            if rng.random_bool(self.visibility) {
                sampler.draw(rng, &mut outcomes);
                for (outcome, chance) in
                    outcomes.iter_mut().zip(self.depolarising).filter(|(_, chance)| **chance > 0.0)
                {
                    *outcome ^= u8::from(rng.random_bool(chance / 2.0));
                }
            } else {
                outcomes.fill_with(|| u8::from(rng.random::<bool>()));
            }
            outcomes
        })
    }

    /// The first side constraint that the source breaks, in words.
    pub fn broken_constraint(self) -> Result<Option<String>> {
        for (number, given) in (1..).zip(self.spec.constraints()) {
            let value = self.mean(&given.expression)?;
            let miss = if given.relation == Relation::Zero { value.abs() } else { -value };
            if miss > CONSTRAINT_TOLERANCE * given.expression.reach().to_f64() {
                return Ok(Some(format!(
                    "at a visibility of {} the source misses side constraint {number} of the spec by about {miss:.1e}",
                    self.visibility
                )));
            }
        }
        Ok(None)
    }

    /// The value of an expression.
    pub fn mean(self, expression: &Expression) -> Result<f64> {
        let pure = match self.depolarising {
            [] => self.ideal.excess_of(expression)?,
            _ => self.ideal.excess_of(&self.depolarised(expression)?)?,
        };
        let excess =
            self.visibility * pure + (1.0 - self.visibility) * self.ideal.excess_on_noise(expression)?;
        Ok(expression.constant().to_f64() + excess)
    }

    /// The expression with each term times 1 − p for each of its parties.
    fn depolarised(self, expression: &Expression) -> Result<Expression> {
        let kept = || self.depolarising.iter().map(|chance| 1.0 - chance);
        let scaled = |term: Term, value: &Surd, factor: f64| {
            (term, value * &Surd::from_f64(factor).unwrap_or_default())
        };
        let scenario = expression.scenario().clone();
        // Where all parties measure alike on a symmetric state, the terms of an orbit have one value.
        let is_alike = kept().all(|own| own == 1.0 - self.depolarising[0])
            || expression
                .stored_terms()
                .all(|(term, _)| term.iter().all(|own| own.is_some() == term[0].is_some()))
            || self.ideal.structure().is_some_and(super::shots::is_symmetric);
        if expression.is_symmetric() && is_alike {
            let means = symmetric_means(kept(), scenario.party_count());
            let orbit =
                |(term, value): (&Term, _)| scaled(term.clone(), value, means[term.iter().flatten().count()]);
            return Ok(Expression::symmetric(scenario, expression.stored_terms().map(orbit))?);
        }
        let term = |(term, value): (Term, _)| {
            let factor = term.iter().zip(kept()).filter_map(|(letter, kept)| letter.map(|_| kept)).product();
            scaled(term, value, factor)
        };
        Ok(Expression::new(scenario, terms_of(expression, f64::INFINITY)?.into_iter().map(term))?)
    }
}

/// Each party's chance of being depolarised, from a text such as `0.001,50=0.3`: a number for every party, and
/// others for the parties that are named, or numbered from 1.
pub(crate) fn parse_depolarising(text: &str, scenario: &Scenario) -> Result<Vec<f64>> {
    let (parties, fault) = (scenario.party_count(), |why: String| Error::option("depolarising", why));
    // The last is for all the parties that have none of their own.
    let mut chances = vec![None; parties + 1];
    for entry in text.split(',') {
        let (name, number) =
            entry.split_once('=').map_or((None, entry), |(name, number)| (Some(name.trim()), number));
        let chance = number.trim().parse::<f64>().ok().filter(|chance| (0.0..=1.0).contains(chance));
        let chance = chance.ok_or_else(|| fault(format!("`{number}` is no chance between 0 and 1")))?;
        let place = |name: &str| {
            let party = Party::from_name(name)
                .map(|party| party.0)
                .or_else(|| name.parse::<usize>().ok()?.checked_sub(1));
            party.filter(|&party| party < parties).ok_or_else(|| {
                fault(format!(
                    "there is no party `{name}`: they are 1 to {parties}, or A to {}",
                    Party(parties - 1)
                ))
            })
        };
        if chances[name.map_or(Ok(parties), place)?].replace(chance).is_some() {
            return Err(fault(format!(
                "`{}` gives a party its second chance: write 0.01,3=0.2",
                entry.trim()
            )));
        }
    }
    Ok(chances[..parties].iter().map(|own| own.or(chances[parties]).unwrap_or(0.0)).collect())
}

/// The outcomes that an index into the probabilities of these settings stands for.
pub(super) fn outcomes(mut index: usize, scenario: &Scenario, settings: &[Setting]) -> Vec<u8> {
    let mut outcomes = vec![0; settings.len()];
    for party in scenario.parties().rev() {
        let count = scenario.outcomes(party, settings[party.0]);
        (outcomes[party.0], index) = ((index % count) as u8, index / count);
    }
    outcomes
}
