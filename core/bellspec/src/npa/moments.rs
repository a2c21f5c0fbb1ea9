//! The moments of a solved relaxation, by their names.

use std::sync::Arc;

use bellspec_exact::moments::{Monomial, Quotient, Symmetry, Word};
use bellspec_exact::reduction::{monomial, product_name, term_words};

use super::level::Pattern;
use crate::irreducible::Decomposition;
use crate::{Error, Expression, Result, Scenario};

/// The real parts ⟨w⟩ at a relaxation's optimum, averaged over its symmetry. They are not proven, and
/// need not come from a quantum strategy.
#[derive(Clone, Debug)]
pub struct Moments {
    pub(super) scenario: Scenario,
    pub(super) symmetry: Symmetry,
    pub(super) quotient: Quotient,
    pub(super) values: Vec<f64>,
    /// Where the values are those of unitary words, the matrix that they belong to.
    pub(super) unitary: Option<Arc<Decomposition>>,
}

impl Moments {
    /// The moment of a product of observables, such as `A1*A2*B1`.
    pub fn word(&self, word: &str) -> Result<f64> {
        match word.parse::<Pattern>()?.products(&self.scenario)?.as_slice() {
            [product] => self.product(product, &mut self.quotient.clone()),
            _ => Err(Error::Invalid(format!("`{word}` is not one product of observables"))),
        }
    }

    /// The mean value of an expression in the same scenario, such as a probability.
    pub fn expectation(&self, expression: &Expression) -> Result<f64> {
        if *expression.scenario() != self.scenario {
            return Err(Error::Invalid("the expression belongs to another scenario".into()));
        }
        let mut quotient = self.quotient.clone();
        let terms = expression.expanded_terms()?;
        terms
            .iter()
            .map(|(term, value)| {
                Ok(value.to_f64() * self.product(&term_words(&self.scenario, term), &mut quotient)?)
            })
            .sum()
    }

    /// Every moment with its name, the shorter words first. Of those that differ only by a permutation of
    /// alike parties, one is listed.
    pub fn all(&self) -> Vec<(String, f64)> {
        let named = |(monomial, moment): (&Monomial, &Option<(u32, bool)>)| {
            let (mut words, mut odd) = (vec![Word::new(); self.scenario.party_count()], false);
            for class in &self.quotient.algebra.classes {
                for (party, &word) in class.parties.iter().zip(monomial[class.places.clone()].iter().rev()) {
                    let (word, negated) =
                        self.symmetry.alignment[party.0].inverse().word(class.lexicon.word(word));
                    (words[party.0], odd) = (word, odd ^ negated);
                }
            }
            Some((
                words.concat().len(),
                product_name(&self.scenario, &words),
                self.value(&words, *moment, odd)?,
            ))
        };
        let mut all: Vec<_> = self.quotient.known().iter().filter_map(named).collect();
        all.sort_by(|a, b| (a.0, &a.1).cmp(&(b.0, &b.1)));
        all.into_iter().map(|(_, name, value)| (name, value)).collect()
    }

    fn product(&self, words: &[Word], quotient: &mut Quotient) -> Result<f64> {
        let (monomial, odd) = monomial(words, &self.symmetry, &mut quotient.algebra);
        let outside = || {
            Error::Invalid(format!("the moment matrix does not hold {}", product_name(&self.scenario, words)))
        };
        self.value(words, quotient.moment(&monomial)?, odd).ok_or_else(outside)
    }

    fn value(&self, words: &[Word], moment: Option<(u32, bool)>, odd: bool) -> Option<f64> {
        let Some((moment, negated)) = moment else { return Some(0.0) };
        if let Some(whole) = &self.unitary {
            let mut form = vec![0.0; self.values.len()];
            whole.add_product(&mut form, words, 1.0).ok()?;
            return Some(form.iter().zip(&self.values).map(|(weight, value)| weight * value).sum());
        }
        self.values.get(moment as usize).map(|value| if odd ^ negated { -value } else { *value })
    }
}
