//! A Bell expression that is a combination of the quantities in the data, so that the data bound its value.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed};

use super::arithmetic::common_denominator;
use crate::bound::nearest_decimal;
use crate::linear_data::{LinearData, on_white_noise};
use crate::{Result, Sense, Spec, Surd, no_signalling_bound};

/// Weights count as whole multiples of a unit if they are this close, and the largest is at most so many units.
const WHOLE: (f64, u32) = (1e-6, 20_000);
/// Otherwise they are tried with these decimals, the largest being 1.
const DECIMALS: [u32; 3] = [3, 6, 12];

/// The coefficients are made whole unless one of them would then be larger than this.
const LARGEST_WHOLE: i64 = 100_000;

/// Two bounds that are this close, relative to the coefficients, are one as far as a solver can tell.
const SAME: f64 = 1e-8;

/// The expression Σ yₖEₖ less its constant, to be maximised.
#[derive(Clone)]
pub(crate) struct Witness {
    pub spec: Spec,
    pub weights: Vec<Surd>,
    constant: Surd,
}

/// Exact weights in about the proportion of the floats, the shortest first.
pub(super) fn roundings(floats: &[f64]) -> impl Iterator<Item = Vec<Surd>> + use<> {
    let largest = floats.iter().fold(f64::MIN_POSITIVE, |largest, float| float.abs().max(largest));
    let shares: Vec<f64> = floats.iter().map(|float| float / largest).collect();
    let is_whole =
        |units: &f64| shares.iter().all(|share| (share * units - (share * units).round()).abs() < WHOLE.0);
    let whole = (1..=WHOLE.1).map(f64::from).find(is_whole).map(|units| (units, 0));
    let ways = whole.into_iter().chain(DECIMALS.map(|decimals| (1.0, decimals)));
    ways.map(move |(units, decimals)| {
        shares.iter().map(|share| nearest_decimal(share * units, decimals)).collect()
    })
}

impl Witness {
    /// `None` if the quantities add up to a constant.
    pub fn new(data: &LinearData, weights: Vec<Surd>) -> Result<Option<Self>> {
        let whole = data.combined(&weights)?;
        let varying = whole.without_constant();
        if varying.stored_terms().len() == 0 {
            return Ok(None);
        }
        let coefficients: Option<Vec<_>> =
            varying.stored_terms().map(|(_, value)| value.to_rational()).collect();
        let scale = coefficients.and_then(|all| least_whole_scale(&all)).map_or_else(Surd::one, Surd::from);
        Ok(Some(Self {
            spec: Spec::new(varying.scaled(&scale), Sense::Maximise)?,
            weights: weights.iter().map(|weight| weight * &scale).collect(),
            constant: whole.constant() * scale,
        }))
    }

    /// The same with its exact local bound declared.
    pub fn with_local_bound(self) -> Result<Self> {
        Ok(Self { spec: with_local_bound(self.spec)?, ..self })
    }

    /// The same expression as a combination of other rows.
    pub fn with_weights(self, weights: Vec<Surd>) -> Self {
        Self { weights, ..self }
    }

    /// The least value that the data allow, with any errors left out.
    pub fn value(&self, data: &LinearData) -> Surd {
        &data.least(&self.weights) - &self.constant
    }

    pub fn is_violated_by(&self, value: &Surd) -> bool {
        self.spec.declared_bound().is_some_and(|bound| value > bound)
    }

    pub fn critical_visibility(&self, value: &Surd) -> Option<Surd> {
        critical_visibility(&self.spec, value)
    }

    /// Whether a value is, numerically, one that only negative probabilities give.
    pub fn needs_negative_probabilities(&self, value: &Surd) -> bool {
        let Ok(limit) = no_signalling_bound(&self.spec) else { return false };
        let (margin, local) = (SAME * self.spec.expression().reach().to_f64(), self.spec.declared_bound());
        value.to_f64() > limit + margin
            || (self.is_violated_by(value) && local.is_some_and(|local| limit < local.to_f64() + margin))
    }

    /// Whether, numerically, no behaviour without signalling violates the inequality at all.
    pub fn is_trivial(&self) -> bool {
        let margin = SAME * self.spec.expression().reach().to_f64();
        let bounds = no_signalling_bound(&self.spec).ok().zip(self.spec.declared_bound());
        bounds.is_some_and(|(limit, local)| limit < local.to_f64() + margin)
    }
}

pub(super) fn with_local_bound(spec: Spec) -> Result<Spec> {
    let bound = spec.local_bound()?.value().clone();
    Ok(spec.with_declared_bound(bound)?)
}

/// The weight of the data, in a mixture with white noise, at which a value falls to the declared bound.
pub(super) fn critical_visibility(spec: &Spec, value: &Surd) -> Option<Surd> {
    let noise = on_white_noise(spec.expression());
    let above_noise = Some(value - &noise).filter(|excess| excess.sign().is_gt())?;
    // A float serves where the value has too many square roots to be inverted.
    let inverse = above_noise.inverse().or_else(|| Surd::from_f64(above_noise.to_f64().recip()))?;
    Some((spec.declared_bound()? - &noise) * inverse)
}

/// The factor that makes the numbers whole, with no common divisor, if they then stay short.
fn least_whole_scale(numbers: &[BigRational]) -> Option<BigRational> {
    let first = numbers.first()?.abs();
    let ratios: Vec<_> = numbers.iter().map(|number| number / &first).collect();
    let scale = BigRational::from_integer(common_denominator(&ratios)) / first;
    let largest = BigRational::from_integer(BigInt::from(LARGEST_WHOLE));
    numbers.iter().all(|number| (number * &scale).abs() <= largest).then_some(scale)
}
