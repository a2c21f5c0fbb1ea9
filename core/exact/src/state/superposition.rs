//! Superpositions of Dicke states. In a sum, each named state has length 1.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_rational::BigRational;

use super::{Amplitude, Form, State, digits};
use crate::certificate::MAX_QUBITS;
use crate::surd::sum_over_denominator;
use crate::{SpecError, Surd};

impl State {
    /// The most qubits in a superposition, for which the roots of all binomial coefficients are exact.
    pub(crate) const MAX_SUPERPOSED_QUBITS: usize = 60;

    /// Σₖ cₖ·|Dₖ⟩ from the n + 1 coefficients, where |Dₖ⟩ is the normalised Dicke state with k ones.
    ///
    /// # Errors
    /// Unless there are from 1 to 60 qubits, or if all coefficients are 0.
    pub fn dicke_sum(coefficients: Vec<Amplitude>) -> Result<Self, SpecError> {
        let qubits = coefficients.len().saturating_sub(1);
        Self::check_superposed(qubits)?;
        if coefficients.iter().all(Amplitude::is_zero) {
            return Err(Self::zero_state());
        }
        let state = Self::of(qubits, Form::DickeSum(coefficients))?;
        // Kets are what every checker of a certificate for so few qubits reads.
        if qubits <= MAX_QUBITS { Self::from_digits(state.kets()?) } else { Ok(state) }
    }

    pub(crate) fn check_superposed(qubits: usize) -> Result<(), SpecError> {
        match qubits {
            1..=Self::MAX_SUPERPOSED_QUBITS => Ok(()),
            _ => Err(SpecError::new(format!(
                "a sum of named states has from 1 to the limit of {} qubits",
                Self::MAX_SUPERPOSED_QUBITS
            ))),
        }
    }

    /// The amplitudes that are not 0, by their digits.
    pub(crate) fn kets(&self) -> Result<BTreeMap<Vec<u8>, Amplitude>, SpecError> {
        Ok(self
            .amplitudes()?
            .into_iter()
            .map(|(index, value)| (digits(&self.dimensions, index), value))
            .collect())
    }
}

/// The amplitude of one ket of each weight.
pub(super) fn by_weight(coefficients: &[Amplitude]) -> Option<Vec<Amplitude>> {
    let (qubits, mut kets) = (coefficients.len() - 1, BigInt::from(1));
    let of_weight = |(ones, Amplitude { re, im }): (usize, &Amplitude)| {
        let share = Surd::sqrt(&BigRational::new(1.into(), kets.clone()))?;
        kets = &kets * (qubits - ones) / (ones + 1);
        Some(Amplitude { re: re * &share, im: im * &share })
    };
    coefficients.iter().enumerate().map(of_weight).collect()
}

/// The sum in the spec language. A single term keeps its factor, since a name alone is not normalised.
pub(super) fn text(coefficients: &[Amplitude]) -> String {
    let terms = coefficients.iter().enumerate().flat_map(|(ones, Amplitude { re, im })| {
        let name = format!("dicke({}, {ones})", coefficients.len() - 1);
        [(re, name.clone()), (im, format!("i*{name}"))]
    });
    let terms = Vec::from_iter(terms);
    match sum_over_denominator(&terms) {
        sum if terms.iter().any(|(_, name)| *name == sum) => format!("1*{sum}"),
        sum => sum,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_named_state_in_a_sum_has_length_one() {
        let state = |text: &str| State::parse(text).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(
            state("sqrt(3)*w(3) + i*sqrt(2)*ghz(3)"),
            state("|001> + |010> + |100> + i*|000> + i*|111>")
        );
        assert_eq!(state("w(2) - |01>/sqrt(2) + |11>"), state("|10>/sqrt(2) + |11>"));
        let vector = state("0.6*w(12) + 0.8*dicke(12, 3)").to_f64().unwrap();
        let weight = |ones| -> f64 {
            vector
                .iter()
                .enumerate()
                .filter(|(ket, _)| ket.count_ones() == ones)
                .map(|(_, a)| a.norm_sqr())
                .sum()
        };
        assert!((weight(1) - 0.36).abs() < 1e-12 && (weight(3) - 0.64).abs() < 1e-12);
        assert!(state("w(12) + |000000000000>").dicke_amplitudes().is_some());
        for text in
            ["(dicke(60, 1) - i*dicke(60, 30))/sqrt(2)", "1*dicke(12, 2)", "dicke(12, 0) + 2*dicke(12, 2)"]
        {
            assert_eq!(state(text).to_string(), text);
            assert!(state(text).dicke_amplitudes().is_some());
        }
        for (text, cause) in [
            ("w(3) + w(4)", "same number of qubits"),
            ("w(3) + |00>", "same number of qubits"),
            ("w(12) - dicke(12, 1)", "zero"),
            ("w(61) + ghz(61)", "limit of 60"),
            ("w(13) + |0000000000000>", "dicke(13, 0)"),
            ("2*ghz(3, 3)", "of qubits"),
            ("w(2)*|0>", "only be multiplied by a number"),
            ("w(3) + cluster(3)", "cannot be part of a sum"),
        ] {
            assert!(State::parse(text).unwrap_err().to_string().contains(cause), "{text}");
        }
    }
}
