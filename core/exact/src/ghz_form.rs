//! Inequalities of Mermin's kind, recognised by their coefficients.
//!
//! They are B = constant + Re[w·∏ (A + iA′)], where A and A′ are two observables of each party and w is a complex
//! number. Mermin's, Svetlichny's, Ardehali's and the MABK inequalities have this form under every relabelling.

use num_bigint::BigInt;
use num_complex::Complex;
use num_rational::BigRational;
use num_traits::Zero;

use crate::{Amplitude, Expression, Letter, LocalBound, Scenario, Sense, Setting, Strategy, Surd, Term};

/// An expression that is a constant plus Re[w·∏ (A + iA′)].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GhzForm {
    scenario: Scenario,
    constant: Surd,
    weight: Amplitude,
    pairs: Vec<ObservablePair>,
}

/// One party's observables in a [`GhzForm`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ObservablePair {
    /// The settings of A and A′.
    pub settings: [Setting; 2],
    /// Whether A′ is minus its setting's observable.
    pub negated: bool,
}

impl GhzForm {
    /// The form of an expression, if it has one. Every coefficient is compared exactly.
    pub fn of(expression: &Expression) -> Option<Self> {
        let scenario = expression.scenario();
        let settings = two_observables(expression)?;
        let coefficient = |primed: &[usize]| {
            let letter = |(party, own): (usize, &[Setting; 2])| {
                Some(Letter::observable(own[usize::from(primed.contains(&party))]))
            };
            let term: Term = settings.iter().enumerate().map(letter).collect();
            expression.coefficient(&term).cloned().unwrap_or_default()
        };
        // Exchanging A and A′ is negating A′ and turning w. Conjugation negates every A′, so the first is kept.
        let weight = Amplitude { re: coefficient(&[]), im: -coefficient(&[0]) };
        let is_negated = |party: usize| match weight.im.is_zero() {
            _ if party == 0 => false,
            true => coefficient(&[0, party]) == weight.re,
            false => coefficient(&[party]) == weight.im,
        };
        // Where all parties are alike, so are their signs.
        let negated = |party| !expression.is_symmetric() && is_negated(party);
        let pairs = (0..)
            .zip(&settings)
            .map(|(party, &settings)| ObservablePair { settings, negated: negated(party) });
        let form = Self {
            scenario: scenario.clone(),
            constant: expression.constant(),
            pairs: pairs.collect(),
            weight,
        };
        form.is_all_of(expression).then_some(form)
    }

    /// Whether the expression's terms are those of the form, with none missing.
    fn is_all_of(&self, expression: &Expression) -> bool {
        let (Amplitude { re, im }, parties) = (&self.weight, self.pairs.len());
        // Re(w·iᵏ), for k = 0 to 3.
        let turned = [re.clone(), -im, -re, im.clone()];
        let quarter_turns = |term: &Term| -> usize {
            let own = |(letter, pair): (&Option<Letter>, &ObservablePair)| match letter {
                Some(letter) if letter.setting == pair.settings[1] => 1 + 2 * usize::from(pair.negated),
                _ => 0,
            };
            term.iter().zip(&self.pairs).map(own).sum()
        };
        let expected: BigInt = match expression.is_symmetric() {
            true => (0..=parties).filter(|primed| !turned[primed % 4].is_zero()).count().into(),
            false => BigInt::from([re, im].iter().filter(|part| !part.is_zero()).count()) << (parties - 1),
        };
        expected == varying(expression).count().into()
            && varying(expression).all(|(term, value)| *value == turned[quarter_turns(term) % 4])
    }

    /// The constant term.
    pub fn constant(&self) -> &Surd {
        &self.constant
    }

    /// The complex number w.
    pub fn weight(&self) -> &Amplitude {
        &self.weight
    }

    /// Each party's observables.
    pub fn pairs(&self) -> &[ObservablePair] {
        &self.pairs
    }

    /// Q², where Q = 2^(N − 1)·|w| is the furthest that quantum strategies take the expression from its constant.
    pub fn squared_maximum(&self) -> Surd {
        let Amplitude { re, im } = &self.weight;
        (re * re + im * im).scaled(&BigRational::from_integer(BigInt::from(1) << (2 * self.pairs.len() - 2)))
    }

    /// Q as a float, which is infinite if it does not fit.
    pub fn maximum(&self) -> f64 {
        self.weight.re.to_f64().hypot(self.weight.im.to_f64()) * 2f64.powi(self.pairs.len() as i32 - 1)
    }

    /// The local bound. Each A + iA′ is then 1 + i times a power of i, so one party's four answers give every value.
    pub(crate) fn local_bound(&self, sense: Sense) -> LocalBound {
        let others = Complex::new(BigInt::from(1), BigInt::from(1)).powu(self.pairs.len() as u32 - 1);
        let with_first = |[a, primed]: [i8; 2]| {
            let product = &others * Complex::new(BigInt::from(a), BigInt::from(primed));
            let value = &self.weight.re * &Surd::from(product.re) - &self.weight.im * &Surd::from(product.im);
            (value + self.constant.clone(), [a, primed])
        };
        let mut values = [[1, 1], [1, -1], [-1, 1], [-1, -1]].map(with_first);
        values.sort();
        let [least, .., most] = values;
        let (value, first) = if sense == Sense::Maximise { most } else { least };
        let mut strategy = Strategy::first(&self.scenario);
        for (party, pair) in self.pairs.iter().enumerate() {
            let [a, primed] = if party == 0 { first } else { [1, 1] };
            for (setting, is_minus) in pair.settings.into_iter().zip([a < 0, (primed < 0) != pair.negated]) {
                strategy.outcomes[party][usize::from(setting.0)] = is_minus.into();
            }
        }
        LocalBound { value, strategy }
    }
}

fn varying(expression: &Expression) -> impl Iterator<Item = (&Term, &Surd)> {
    expression.stored_terms().filter(|(term, _)| term.iter().any(Option::is_some))
}

/// Each party's two settings in order, if every term has an observable of every party and no party has a third.
fn two_observables(expression: &Expression) -> Option<Vec<[Setting; 2]>> {
    let scenario = expression.scenario();
    let parties = Some(scenario.party_count()).filter(|&parties| parties > 2)?;
    // A stored term of a symmetric expression stands for all its arrangements, so the parties share one list.
    let list_of = |party: usize| if expression.is_symmetric() { 0 } else { party };
    let mut lists = vec![Vec::new(); parties];
    for (term, _) in varying(expression) {
        for (party, letter) in term.iter().enumerate() {
            let (list, setting) = (&mut lists[list_of(party)], (*letter)?.setting);
            if !list.contains(&setting) {
                (list.len() < 2).then(|| list.push(setting))?;
            }
        }
    }
    let pair = |party: crate::Party| {
        let &[one, other] = lists[list_of(party.0)].as_slice() else { return None };
        let is_binary = [one, other].iter().all(|&setting| scenario.outcomes(party, setting) == 2);
        is_binary.then_some([one.min(other), one.max(other)])
    };
    scenario.parties().map(pair).collect()
}
