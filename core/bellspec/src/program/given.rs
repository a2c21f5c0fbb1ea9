//! A spec's side constraints as rows of a program, and their multipliers in its proof.

use bellspec_exact::certificate::Relaxation;

use super::{Equalities, Form, Normalised};
use crate::bound::{decimal, significant};
use crate::{Progress, Relation, Result, Rounding, Spec, Surd};

/// The side constraints in the moments of a relaxation.
#[derive(Clone, Default)]
pub(crate) struct Given {
    /// For each constraint, its relation and its largest coefficient.
    scales: Vec<(Relation, f64)>,
    /// Forms that must not be negative, each divided by its scale.
    pub(super) inequalities: Vec<Form>,
    pub(super) equalities: Equalities,
}

impl Given {
    /// `None` if a constraint holds a moment that the relaxation's blocks do not.
    pub fn new(spec: &Spec, relaxation: &Relaxation, progress: &dyn Progress) -> Result<Option<Self>> {
        let (mut scales, mut inequalities, mut equalities) = (Vec::new(), Vec::new(), Vec::new());
        for (linear, given) in relaxation.constraints().iter().zip(spec.constraints()) {
            let Some(normalised) = Normalised::new(linear, relaxation.matrix_moments()) else {
                return Ok(None);
            };
            scales.push((given.relation, normalised.scale));
            match given.relation {
                Relation::Zero => equalities.push(linear),
                Relation::NonNegative => inequalities.push(normalised.at_least(-normalised.constant)),
            }
        }
        Ok(Some(Self { scales, inequalities, equalities: Equalities::new(&equalities, progress)? }))
    }

    /// One short decimal for each constraint, from the program's own multipliers times `weight`.
    pub(super) fn multipliers(&self, signed: &[f64], free: Vec<Surd>, weight: f64) -> Vec<Surd> {
        let (mut signed, mut free) = (signed.iter(), free.into_iter());
        let multiplier = |&(relation, scale): &(Relation, f64)| match relation {
            Relation::NonNegative => decimal(signed.next().unwrap_or(&0.0) * weight / scale),
            Relation::Zero => {
                let exact = free.next().unwrap_or_default();
                // Large multipliers cancel, so they keep as many decimals as small ones do.
                let digits = 14 + (exact.to_f64() * scale).abs().log10().clamp(0.0, 300.0) as i32;
                significant(&(exact * Surd::from_f64(weight).unwrap_or_default()), digits, Rounding::Down)
            }
        };
        self.scales.iter().map(multiplier).collect()
    }
}
